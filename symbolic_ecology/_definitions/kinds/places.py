"""The equilibria on a face, in a form in which a number that is not algebraic can be computed at each."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

from ..._algebra.algebraic import ascending
from ..._algebra.rational import RationalFunction, to_fmpq
from ..._algebra.reals import Point, exact, sign, simplest_between
from ..._errors import UndecidedError
from ..._proofs.formula import (
    FALSE,
    TRUE,
    ZERO,
    Formula,
    Or,
    assign,
    both,
    clauses,
    conjunction,
    disjunction,
    equations,
    has_sign,
    mask,
    without,
)
from ..._proofs.partitions import Branch
from ..._proofs.points import candidates, truth
from ..._proofs.signs import Facts, simplify_fully
from ..scope import Scope
from .computed import by_cases, constant, is_constant, settled


@dataclass(frozen=True)
class Place:
    """The equilibria of the face that meet `where`. There `facts` hold, and each variable in `values` has its value."""

    where: Formula
    values: Mapping[str, RationalFunction]
    facts: Facts

    def put(self, function: RationalFunction) -> RationalFunction:
        try:
            return function.substitute_each(self.values)
        except ZeroDivisionError:
            raise UndecidedError("the rates are not known to be smooth enough here") from None


def places(scope: Scope, needed: Iterable[str], ignored: str = "") -> list[Place]:
    """Places that divide the scope's face among them, with as many of the `needed` variables constant as can be.

    A parameter gets its value unless it is `ignored`.
    """
    kernels, needed = scope.kernels, frozenset(needed)
    if scope.point is not None:
        point = kernels.completed(scope.point, needed)
        if not needed <= point.keys():
            raise ZeroDivisionError
        return [Place(TRUE, {name: constant(kernels, point[name]) for name in needed - {ignored}}, Facts())]
    numbers = {n: to_fmpq(v) for n, v in scope.system.values.items() if n != ignored and n not in scope.states}
    values = {name: RationalFunction.of(value) for name, value in numbers.items() if name in needed}
    if scope.face is None:
        return [Place(TRUE, values, scope.facts)]
    inverted = scope.inverted(scope.face.formula, needed)
    needed = needed.union(*(value.variables for value in inverted.values.values())) - inverted.values.keys()
    moving = kernels.depending_on(scope.states, inverted.formula.variables | needed)
    roots = [name for name in moving if kernels.table[name].pinned]
    known = scope.facts.given(
        *(kernels.table[name].facts for name in kernels.among(inverted.formula.variables | needed))
    )
    start = Branch(assign(both(inverted.formula, kernels.facts(roots)), numbers), (*scope.states, *roots))
    branch = _solved(scope, start, known)
    if branch.formula == FALSE:
        return []
    whole = Place(TRUE, {**inverted.values, **values, **branch.coordinates()}, known.given(branch.formula))
    left = {name for each in needed for name in whole.put(RationalFunction.variable(each)).variables}
    if not left.isdisjoint(branch.unknowns):
        with suppress(UndecidedError):
            return [
                Place(where, {**whole.values, **{name: constant(kernels, v) for name, v in point.items()}}, whole.facts)
                for where, point in _isolated(branch)
            ]
    return [whole]


def _solved(scope: Scope, branch: Branch, known: Facts) -> Branch:
    """With each linear equation solved whose coefficient is never zero."""
    while True:
        branch = replace(branch, formula=simplify_fully(branch.formula, known))
        facts = known.given(branch.formula)
        pivot = scope.hints.pivot(branch, facts) if branch.formula != FALSE else None
        if pivot is None:
            return branch
        vanishing = settled(scope.kernels, has_sign(pivot.slope, ZERO))
        if simplify_fully(vanishing, facts) != FALSE:
            return branch
        branch = pivot.parts(branch, facts)[0]


def _solutions(formula: Formula, unknowns: tuple[str, ...]) -> list[Point]:
    """Each once. Where the equations stand among alternatives, these are taken in turn."""
    choices = [clause for clause in clauses(formula) if isinstance(clause, Or) and equations(clause.args[0])]
    if not choices:
        return [point for point in candidates(formula, unknowns) if truth(formula, point)]
    rest, cases = without(formula, choices[0]), choices[0].args
    found = ((k, point) for k, case in enumerate(cases) for point in _solutions(both(rest, case), unknowns))
    return [point for k, point in found if not any(truth(earlier, point) for earlier in cases[:k])]


def _isolated(branch: Branch) -> list[tuple[Formula, Point]]:
    """Each of finitely many solutions, with bounds on one unknown that tell it from the others."""
    own = conjunction(clause for clause in clauses(branch.formula) if clause.variables <= set(branch.unknowns))
    points = _solutions(own, branch.unknowns)
    for name in branch.unknowns:
        ordered = ascending([exact(point[name]) for point in points])
        if len(ordered) == len(points):
            cuts = [simplest_between(*pair) for pair in pairwise(ordered)]
            unknown = RationalFunction.variable(name)
            return [(conjunction(has_sign(unknown - c, mask(sign(p[name] - c))) for c in cuts), p) for p in points]
    raise UndecidedError("no one state tells the equilibria apart")


def at_each(scope: Scope, found: Sequence[Place], condition: Callable[[Place], Formula]) -> Formula:
    return disjunction(both(place.where, settled(scope.kernels, condition(place))) for place in found)


def value_at_each(
    scope: Scope, label: str, found: Sequence[Place], value: Callable[[Place], RationalFunction]
) -> RationalFunction:
    cases = [(place.where, lambda place=place: value(place)) for place in found]
    return by_cases(scope.kernels, label, cases, Facts())


def all_constant(scope: Scope, functions: Iterable[RationalFunction]) -> bool:
    return is_constant(scope.kernels, (name for function in functions for name in function.variables))
