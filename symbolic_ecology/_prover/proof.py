"""The record of a proof, and its wording."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from .._algebra.notation import as_text
from .._algebra.rational import RationalFunction
from .._algebra.shaping import short_form
from .combination import Combination
from .counting import eliminate
from .formula import FALSE, NONNEGATIVE, TRUE, Atom, Exists, Formula, clauses, equations, substitute
from .phrasing import phrase
from .positivity import Refutation
from .signs import Facts, conflict, simplify
from .steps import Step

# The longest polynomial that a step writes out.
_SHOWN_TERMS = 24
_METHODS = (
    "exact evaluation",
    "algebraic identity",
    "signs of factors",
    "root isolation",
    "signs of coefficients",
    "z3",
)


def quote(formula: Formula) -> str:
    if formula.size > 2 * _SHOWN_TERMS or (isinstance(formula, Atom) and formula.size > _SHOWN_TERMS):
        return f"a condition of {formula.size} terms in `{'`, `'.join(sorted(formula.variables))}`"
    return f"`{as_text(phrase(formula))}`"


def _quote_all(formulas: Sequence[Formula]) -> str:
    return "; ".join(map(quote, formulas))


def _quote_value(variable: str, value: RationalFunction) -> str:
    if len(value) > _SHOWN_TERMS:
        return f"a rational function of {len(value)} terms for `{variable}`"
    return f"`{as_text(short_form(value))}` for `{variable}`"


class Proof:
    """Steps are worded only when asked for, because most proofs are never read."""

    def __init__(self) -> None:
        self._steps: list[Callable[[], Step]] = []
        self._assumed: Formula | None = None
        self._identity = False
        self.method = _METHODS[0]

    def steps(self) -> tuple[Step, ...]:
        return tuple(word() for word in self._steps)

    def _add(self, text: Callable[[], str], method: str = _METHODS[0]) -> None:
        self._steps.append(lambda: Step(text()))
        self.method = max(self.method, method, key=_METHODS.index)

    def assuming(self, choice: Formula) -> None:
        self._assumed = choice

    def solving(self, variable: str, value: RationalFunction, contradicted: Formula | None) -> None:
        self._add(lambda: f"An equation is linear in `{variable}`: put {_quote_value(variable, value)}.")
        if contradicted is not None:
            self._identity = True

            def text() -> str:
                broken = [c for c in clauses(contradicted) if substitute(c, variable, value) == FALSE]
                return (
                    f"That contradicts {_quote_all(broken[:1])} identically." if broken else "That is a contradiction."
                )

            self._add(text, "algebraic identity" if contradicted.variables - {variable} else _METHODS[0])

    def eliminating(self, quantified: Exists, facts: Facts) -> None:
        def text() -> str:
            result = eliminate(quantified, facts)
            outcome = "always" if result == TRUE else "never" if result == FALSE else f"just when {quote(result)}"
            names = "`, `".join(name.rstrip("'") for name in quantified.bound)
            return f"Solve for `{names}` case by case, and count the roots: a solution exists {outcome}."

        self._add(text)

    def by_signs(self, formula: Formula) -> None:
        if formula != FALSE:
            self._add(lambda: _by_signs(formula), "signs of factors")
        elif not self._identity:
            self._add(
                lambda: "Expanding both sides over a common denominator shows that this cannot be.",
                "algebraic identity",
            )

    def by_roots(self, formula: Formula) -> None:
        def text() -> str:
            system = [c for c in clauses(formula) if equations(c)]
            others = _quote_all([c for c in clauses(formula) if c not in system])
            if system:
                return f"Isolate every real solution of {_quote_all(system)}. None meets {others or 'the rest'}."
            return f"Isolate the real roots, and test each root and each interval between. None meets {others}."

        self._add(text, "root isolation")

    def by_absorbing(self, refutation: Refutation) -> None:
        for move in refutation.absorbed:
            sign = "non-negative" if move.signs == NONNEGATIVE else "positive"
            self._add(
                lambda move=move, sign=sign: (  # type: ignore[misc]
                    f"Build in {quote(move.premise)}: write {_quote_value(move.variable, move.value)}, "
                    f"where the new `{move.variable}` is {sign}."
                )
            )
        if refutation.grouped:
            self._add(
                lambda: (
                    f"Collect {quote(refutation.formula)} in powers of `{refutation.grouped}`. "
                    "Each coefficient factors with the wrong sign, so it fails."
                ),
                "signs of coefficients",
            )
        elif refutation.cancelled:
            self._add(
                lambda: (
                    f"Add non-negative multiples of {' and '.join(map(quote, clauses(refutation.formula)))} so that "
                    f"`{refutation.cancelled}` cancels. The sum factors with the wrong sign."
                ),
                "signs of coefficients",
            )
        else:
            self._add(lambda: _by_signs(refutation.formula), "signs of coefficients")

    def by_combination(self, combination: Combination) -> None:
        def text() -> str:
            blocks = [
                f"`{as_text(short_form(block))}`" for block in combination.blocks if len(block) <= 4 * _SHOWN_TERMS
            ]
            return (
                f"The wrong side of {quote(combination.target)} exceeds the other by a sum of positive monomials and "
                f"of such monomials times {', '.join(blocks) or 'premises and squares'}. None of those is negative."
            )

        self._add(text, "signs of coefficients")

    def by_z3(self, formula: Formula, units: Sequence[str]) -> None:
        if units:
            self._add(lambda: f"Choose units that make `{'`, `'.join(units)}` equal to 1.")
        remaining = [clause for clause in clauses(formula) if clause.size > 1]
        self._add(
            lambda: f"z3's exact procedure for real closed fields finds no solution of: {_quote_all(remaining)}.", "z3"
        )

    def by_cases(self, cases: Sequence[Proof]) -> None:
        for case in cases:
            self._steps.append(lambda case=case: Step(f"Case {quote(case._assumed or TRUE)}:", case.steps()))  # type: ignore[misc]
            self.method = max(self.method, case.method, key=_METHODS.index)


def _by_signs(formula: Formula) -> str:
    if formula == FALSE:
        return "A premise then fails identically."
    variables = Facts(*(clause for clause in clauses(formula) if clause.size == 1))
    # Each clause is shown without its positive factors, unless nothing would be left of it.
    core = [
        clause if (short := simplify(clause, variables)) in (TRUE, FALSE) or short.size > clause.size else short
        for clause in conflict(clauses(formula))
    ]
    verb = "is impossible" if len(core) == 1 else "cannot hold together"
    return f"By the signs of factors and coefficients, {_quote_all(core)} {verb}."
