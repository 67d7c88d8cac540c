"""Shortening expressions and conditions with the equations that hold at an equilibrium."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from typing import TypeAlias

from ..._algebra.abbreviation import reading_cost, shared_count
from ..._algebra.exact_text import exact_tree
from ..._algebra.expression import Expr
from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import RationalFunction, quotient, solve_linear
from ..._algebra.reals import Transcendental, value_at
from ..._errors import UndecidedError
from ..._proofs.formula import FALSE, TRUE, ZERO, Atom, Formula, both, equations, is_quantified, polynomials, substitute
from ..._proofs.partitions import Branch
from ..._proofs.signs import simplify_fully
from ..._prover.counting import eliminate_exactly
from ..._prover.phrasing import phrase
from ..._prover.points import holds
from ..._prover.shortening import SettledSigns, shorten
from ..._prover.triangular import best_pivot
from .family import Family

# Past this many terms, no rewriting makes a polynomial printable, so it is left in the Jacobian's entries.
PRINTABLE_TERMS = 120
# A substitution that multiplies out more pairs of terms than this never ends in a short form.
_MOST_PRODUCTS = 10_000
# A form that is barely shorter is not worth its distance from what the reader would derive.
_WORTHWHILE = 0.75

_Substitution: TypeAlias = Sequence[tuple[str, RationalFunction]]


def _within_reach(value: RationalFunction, substitution: _Substitution) -> RationalFunction | None:
    """The result of the substitution, unless it is on its way to being far too long to print."""
    for variable, replacement in substitution:
        if variable in value.variables:
            if len(value) * len(replacement) > _MOST_PRODUCTS:
                return None
            value = value.substitute(variable, replacement)
    return value if len(value) <= 4 * PRINTABLE_TERMS else None


def _substituted(formula: Formula, substitution: _Substitution) -> Formula | None:
    """The same for a condition."""
    for variable, value in substitution:
        if variable in formula.variables:
            if formula.size * len(value) > _MOST_PRODUCTS:
                return None
            formula = substitute(formula, variable, value)
    return formula if formula.size <= 20 * PRINTABLE_TERMS else None


class Reduction:
    """States in the results stand for the coordinates of a member of `family`."""

    def __init__(self, family: Family) -> None:
        self.family = family
        self.flow = family.flow

    @cached_property
    def _substitutions(self) -> list[_Substitution]:
        """Rewritings that change nothing at a member: all coordinates, or one variable solved from one equation."""
        family = self.family
        found: list[_Substitution] = [family.branch.solved] if family.branch else []
        found.append(self._solved_for_parameters())
        for equation in equations(both(family.face.formula, family.selector)):
            for name, degree in equation.degrees.items():
                if degree == 1 and not family.facts.signs(equation.coefficients(name)[1]) & ZERO:
                    found.append([(name, solve_linear(equation, name))])
        return found

    def _solved_for_parameters(self) -> _Substitution:
        """As authors do, use each equation to remove one parameter, such as a death rate."""
        branch = Branch(both(self.family.face.formula, self.family.selector), self.flow.system.parameters)
        while (pivot := best_pivot(branch.formula, branch.unknowns, self.family.facts)) and pivot.safe:
            branch = branch.solving(pivot.variable, pivot.value)
            branch = replace(branch, formula=simplify_fully(branch.formula, self.flow.facts))
        return branch.solved

    @cached_property
    def _signs(self) -> SettledSigns:
        return SettledSigns(self.family.context)

    def values_of(self, variable: str) -> list[RationalFunction]:
        """What each equation that is linear in `variable` says it is."""
        return [value for (name, value), *more in filter(None, self._substitutions) if name == variable and not more]

    @cached_property
    def _familiar(self) -> set[Polynomial]:
        return {factor for rate in self.flow.rates.values() for factor, _ in rate.value.denominator.factors}

    def _length(self, value: RationalFunction) -> int:
        """A quick guess at how long `value` is when written out."""
        return sum(2 if part in self._familiar else len(part) * (1 + part.total_degree) - 1 for part in value.factors)

    def _reading_cost(self, value: RationalFunction) -> float:
        return reading_cost(self.family.written(value)) if len(value) <= PRINTABLE_TERMS else 4 * len(value)

    def reduced(self, value: RationalFunction, without: str = "", *, roughly: bool = False) -> RationalFunction:
        """The shortest form of `value` that the equilibrium equations lead to, step by step.

        `roughly` compares the forms without writing them out, which is much quicker.
        """
        cost = self._length if roughly else cache(self._reading_cost)
        while value.variables and len(value) <= 10 * PRINTABLE_TERMS:
            options = [form for form in self._rewritten(value) if without not in form.variables]
            promising = [
                form
                for form in sorted(options, key=self._length)[:3]
                if self._length(form) <= 3 * self._length(value) + 12
            ]
            if set(promising) <= {value}:
                break
            best = min(promising, key=cost)
            if cost(best) >= (_WORTHWHILE if self.flow.moves(best.variables) else 1) * cost(value):
                break
            value = best
        return value

    def _rewritten(self, value: RationalFunction) -> Iterator[RationalFunction]:
        for substitution in self._substitutions:
            with suppress(ZeroDivisionError):
                if (option := _within_reach(value, substitution)) is not None:
                    yield option
        for equation in equations(self.family.branch.formula) if self.family.branch else ():
            for name in equation.degrees:
                lead = equation.coefficients(name)[-1]
                if equation.degree(name) == 2 and name in value.variables and not self.family.facts.signs(lead) & ZERO:
                    (top, k), (bottom, j) = (
                        p.pseudo_remainder(equation, name) for p in (value.numerator, value.denominator)
                    )
                    yield from [quotient(top * lead**j, bottom * lead**k)] if bottom else []

    def written(self, value: RationalFunction) -> Expr:
        point = self.family.point
        if point is not None and value.variables <= point.keys():
            if not isinstance(number := value_at(value, point), Transcendental):
                return exact_tree(number)
            there = {state: exact_tree(point[state]) for state in self.flow.states}
            if not any(node.text == "root_of" for coordinate in there.values() for node in coordinate.walk()):
                return self.family.written(value).substitute(there)
        return self.family.written(self.reduced(value))

    def shortened(self, formula: Formula) -> Formula:
        """The same condition at a member, without what is known to hold there."""
        family = self.family
        if family.position is not None and formula.variables <= family.position.keys():
            with suppress(UndecidedError):
                return TRUE if holds(formula, family.position) else FALSE
        formula = simplify_fully(eliminate_exactly(formula, family.facts), family.facts)
        context = both(family.context, self.flow.kernels.facts(self.flow.kernels.among(formula.variables)))
        signs = self._signs if context == family.context else SettledSigns(context)
        settled = signs.of(polynomials(formula)) if not is_quantified(formula) else TRUE
        return shorten(formula, both(context, settled))

    def condition(self, formula: Formula) -> Expr:
        """The exact condition, in its shortest spelling."""
        short = self.shortened(formula)
        if is_quantified(short):
            raise UndecidedError("the condition has no closed form")
        return self.flow.kernels.restore(phrase(short, self.family.facts, self._spelling))

    def _spelling(self, atom: Atom) -> Expr:
        facts = self.family.facts
        forms: list[Formula] = [atom]
        tried: set[Formula] = set()
        seen: set[Formula] = set()
        for _ in self.flow.states if atom.size <= 4 * PRINTABLE_TERMS else ():
            # Rewrite the few shortest forms again: two equations together often help where one does not.
            for form in (form for form in forms[:3] if form not in tried):
                tried.add(form)
                for substitution in self._substitutions:
                    rewritten = _substituted(form, substitution)
                    if rewritten is not None and rewritten not in seen:
                        seen.add(rewritten)
                        forms.append(self._without_known_factors(rewritten, atom))
            forms = sorted(set(forms))
        options = [phrase(form, facts) for form in forms[:6] if form.size <= PRINTABLE_TERMS]
        if not options or min(map(shared_count, options)) > 20:
            options += self._other_spellings(atom)
        return min(
            options or [phrase(atom, facts)],
            key=lambda option: reading_cost(option) + 2 * self.flow.moves(option.names),
        )

    def _without_known_factors(self, formula: Formula, rival: Atom) -> Formula:
        formula = simplify_fully(formula, self.family.facts)
        if (
            isinstance(formula, Atom)
            and len(formula.factors) > 1
            and formula.size <= PRINTABLE_TERMS
            and len(formula.factors[-1]) <= 3 * rival.size + 8
        ):
            known = self._signs.of(formula.factors[:-1])
            return simplify_fully(formula, self.family.facts.given(known))
        return formula

    def _other_spellings(self, atom: Atom) -> list[Expr]:
        return []
