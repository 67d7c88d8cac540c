"""Exact solutions of formulas that have no free parameter."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from .._algebra.rational import RationalFunction
from .._algebra.reals import Point, Real, value_at
from .._errors import UndecidedError
from .._proofs.formula import (
    Exists,
    Formula,
    clauses,
    conjunction,
    is_quantified,
)
from .._proofs.partitions import Branch
from .._proofs.points import (
    NotIsolatedError,
    Solvable,
    candidates,
    pinned,
    solutions_on_line,
    truth,
)
from .._proofs.signs import Facts
from .triangular import branches


def holds(formula: Formula, point: Mapping[str, Real], solvable: Solvable | None = None) -> bool:
    return truth(formula, point, solvable or _has_solution)


def _has_solution(quantified: Exists, known: Mapping[str, Real]) -> bool:
    if len(quantified.bound) == 1 and not is_quantified(quantified.body):
        return any(solutions_on_line(quantified.body, quantified.bound[0], known))
    return bool(isolated_solutions(quantified.body, quantified.bound, known))


def back_substitute(point: Mapping[str, Real], solved: Sequence[tuple[str, RationalFunction]]) -> Point:
    full = dict(point)
    for variable, value in reversed(solved):
        full[variable] = value_at(value, full)
    return full


def isolated_solutions(
    formula: Formula, unknowns: Sequence[str], known: Mapping[str, Real] | None = None
) -> list[Point]:
    """Every real solution, once each. Raises `NotIsolatedError` unless they are shown to be finitely many."""
    formula = pinned(formula, known or {})
    start = Branch(formula, (*sorted(formula.variables - set(unknowns)), *unknowns))
    found = []
    for branch in branches(start, Facts(), triangular=False):
        try:
            found += _points(branch)
        except NotIsolatedError:
            # Resultants can bring in spurious curves. Remainders are slower, but exact.
            found += [point for finer in branches(branch, Facts()) for point in _points(finer)]
    return [{name: point[name] for name in unknowns} for point in found]


def _points(branch: Branch) -> list[Point]:
    formula, unknowns = branch.formula, branch.unknowns
    if len(unknowns) == 1 and not branch.equations and not is_quantified(formula):
        cells = list(solutions_on_line(formula, unknowns[0], {}))
        if any(interval for _, interval in cells):
            raise NotIsolatedError("the solutions fill an interval")
        found: list[Point] = [{unknowns[0]: value} for value, _ in cells]
    else:
        found = [point for point in candidates(formula, unknowns) if holds(formula, point)]
    return [back_substitute(point, branch.solved) for point in found]


def explicit_solutions(formula: Formula, unknowns: Sequence[str], known: Point) -> list[Point]:
    """Every solution, where linear equations give them all. Then the known values need not be algebraic."""
    found = []
    for branch in branches(Branch(formula, tuple(unknowns)), Facts()):
        fixed = conjunction(clause for clause in clauses(branch.formula) if clause.variables <= known.keys())
        if holds(fixed, known):
            if branch.unknowns:
                raise UndecidedError("an equation has coefficients that are not algebraic")
            found.append(back_substitute(dict(known), branch.solved))
    return found
