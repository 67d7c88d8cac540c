"""The record of a proof, and its wording."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

from .._algebra.rational import RationalFunction
from .._proofs.formula import FALSE, NONNEGATIVE, TRUE, Exists, Formula, clauses, equations, substitute
from .._proofs.signs import Facts
from .combination import Combination
from .counting import eliminate
from .positivity import Absorption, Refutation
from .quoting import Briefly, InFull
from .steps import Step

_METHODS = (
    "exact evaluation",
    "algebraic identity",
    "signs of factors",
    "root isolation",
    "signs of coefficients",
    "z3",
)


_Wording: TypeAlias = Callable[[Briefly], str]


class Proof:
    """Steps are worded only when asked for, because most proofs are never read."""

    def __init__(self) -> None:
        self._steps: list[tuple[_Wording, Proof | None]] = []
        self._assumed: Formula = TRUE
        self._identity = False
        self.method = _METHODS[0]

    def steps(self, *, in_full: bool = False) -> tuple[Step, ...]:
        say = InFull() if in_full else Briefly()
        found = (Step(text(say), case.steps(in_full=in_full) if case else ()) for text, case in self._steps)
        return tuple(step for step in found if step.text)

    def _add(self, text: _Wording, method: str = _METHODS[0], case: Proof | None = None) -> None:
        self._steps.append((text, case))
        self.method = max(self.method, method, key=_METHODS.index)

    def assuming(self, choice: Formula) -> None:
        self._assumed = choice

    def restating(self, formula: Formula) -> None:
        self._add(lambda say: say.reminder(formula))

    def solving(self, variable: str, value: RationalFunction, contradicted: Formula | None) -> None:
        self._add(lambda say: f"An equation is linear in `{variable}`: put {say.function(value)} for `{variable}`.")
        if contradicted is not None:
            self._identity = True

            def text(say: Briefly) -> str:
                broken = [c for c in clauses(contradicted) if substitute(c, variable, value) == FALSE]
                return (
                    f"That contradicts {say.formula(broken[0])} identically." if broken else "That is a contradiction."
                )

            self._add(text, "algebraic identity" if contradicted.variables - {variable} else _METHODS[0])

    def eliminating(self, quantified: Exists, facts: Facts) -> None:
        def text(say: Briefly) -> str:
            result = eliminate(quantified, facts)
            outcome = "always" if result == TRUE else "never" if result == FALSE else f"just when {say.formula(result)}"
            names = "`, `".join(name.rstrip("'") for name in quantified.bound)
            return f"Solve for `{names}` case by case, and count the roots: a solution exists {outcome}."

        self._add(text)

    def by_signs(self, formula: Formula) -> None:
        if formula != FALSE:
            self._add(partial(_by_signs, formula), "signs of factors")
        elif not self._identity:
            self._add(
                lambda _: "Expanding both sides over a common denominator shows that this cannot be.",
                "algebraic identity",
            )

    def by_roots(self, formula: Formula) -> None:
        def text(say: Briefly) -> str:
            system = [c for c in clauses(formula) if equations(c)]
            others = say.formulas(c for c in clauses(formula) if c not in system)
            if system:
                return f"Isolate every real solution of {say.formulas(system)}. None meets {others or 'the rest'}."
            return f"Isolate the real roots, and test each root and each interval between. None meets {others}."

        self._add(text, "root isolation")

    def absorbing(self, moves: Sequence[Absorption]) -> None:
        for move in moves:
            self._add(partial(_absorbing, move))

    def by_absorbing(self, refutation: Refutation) -> None:
        self.absorbing(refutation.absorbed)

        def text(say: Briefly) -> str:
            if refutation.grouped:
                return (
                    f"Collect {say.formula(refutation.formula)} in powers of `{refutation.grouped}`. "
                    "Each coefficient factors with the wrong sign, so it fails."
                )
            if refutation.cancelled:
                return (
                    f"Add non-negative multiples of {' and '.join(map(say.formula, clauses(refutation.formula)))} so "
                    f"that `{refutation.cancelled}` cancels. The sum factors with the wrong sign."
                )
            return _by_signs(refutation.formula, say)

        self._add(text, "signs of coefficients")

    def by_combination(self, found: Combination) -> None:
        self._add(
            lambda say: (
                f"The wrong side of {say.formula(found.target)} exceeds the other by {say.combination(found)}. "
                "None of those is negative."
            ),
            "signs of coefficients",
        )

    def by_z3(self, formula: Formula, units: Sequence[str]) -> None:
        if units:
            self._add(lambda _: f"Choose units that make `{'`, `'.join(units)}` equal to 1.")
        remaining = [clause for clause in clauses(formula) if clause.size > 1]
        self._add(
            lambda say: f"z3's exact procedure for real closed fields finds no solution of: {say.formulas(remaining)}.",
            "z3",
        )

    def by_cases(self, cases: Sequence[Proof]) -> None:
        for case in cases:
            self._add(case._heading, case.method, case)

    def _heading(self, say: Briefly) -> str:
        return f"Case {say.formula(self._assumed)}:"


def _absorbing(move: Absorption, say: Briefly) -> str:
    return (
        f"Build in {say.formula(move.premise)}: write {say.function(move.value)} for `{move.variable}`, "
        f"where the new `{move.variable}` is {'non-negative' if move.signs == NONNEGATIVE else 'positive'}."
    )


def _by_signs(formula: Formula, say: Briefly) -> str:
    if formula == FALSE:
        return "A premise then fails identically."
    return f"By the signs of factors and coefficients, {say.contradiction(formula)}."
