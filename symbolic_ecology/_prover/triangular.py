"""Solving a formula's equations for chosen unknowns, case by case, without losing a special case."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from .._algebra.matrix import determinant, with_column
from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction, solve_linear
from .._proofs.formula import (
    FALSE,
    NONZERO,
    ZERO,
    Atom,
    Formula,
    Or,
    both,
    clauses,
    conjunction,
    equations,
    has_sign,
    leaves,
    polynomials,
    substitute,
)
from .._proofs.signs import Facts, simplify_fully


@dataclass(frozen=True)
class Branch:
    """The solutions that satisfy `formula` in the `unknowns` that are left.

    `solved` gives the others in the order they were solved for, each in terms of those still left then.
    `choices` are the case distinctions that led here.
    """

    formula: Formula
    unknowns: tuple[str, ...]
    solved: tuple[tuple[str, RationalFunction], ...] = ()
    choices: tuple[Formula, ...] = ()

    def solving(self, variable: str, value: RationalFunction) -> Branch:
        left = tuple(name for name in self.unknowns if name != variable)
        return Branch(substitute(self.formula, variable, value), left, (*self.solved, (variable, value)), self.choices)

    def choosing(self, choice: Formula, dropping: Formula | None = None, *adding: Formula) -> Branch:
        kept = conjunction(clause for clause in clauses(self.formula) if clause != dropping)
        return replace(self, formula=both(kept, choice, *adding), choices=(*self.choices, choice))

    def restrict(self, formula: Formula) -> Formula:
        """The formula on this branch, in the unknowns that are left."""
        for variable, value in self.solved:
            formula = substitute(formula, variable, value)
        return formula

    @property
    def equations(self) -> list[Polynomial]:
        return [equation for equation in equations(self.formula) if not equation.variables.isdisjoint(self.unknowns)]

    def coordinates(self) -> dict[str, RationalFunction]:
        """Each solved unknown in terms of the unknowns that are left."""
        found: dict[str, RationalFunction] = {}
        for variable, value in reversed(self.solved):
            found[variable] = value.substitute_each(found)
        return found


@dataclass(frozen=True)
class Pivot:
    """`equation` is `slope*variable + rest`. It is `safe` when the slope is known not to vanish."""

    equation: Polynomial
    variable: str
    slope: Polynomial
    rest: Polynomial
    safe: bool

    @property
    def value(self) -> RationalFunction:
        return solve_linear(self.equation, self.variable)


def best_pivot(formula: Formula, variables: Collection[str], facts: Facts) -> Pivot | None:
    """The linear equation to solve next: safe ones first, then whichever makes the formula grow least."""
    present = polynomials(formula)
    options: list[tuple[tuple[int, ...], Pivot]] = []
    for equation in equations(formula):
        for name, degree in equation.degrees.items():
            if degree == 1 and name in variables:
                rest, slope = equation.coefficients(name)
                safe = not facts.signs(slope) & ZERO
                width = max(len(rest), len(slope))
                growth = sum(len(p) * width ** p.degree(name) for p in present if name in p.degrees and p != equation)
                cost = (not safe, width > 1, 0 if safe else len(slope), growth, len(options))
                options.append((cost, Pivot(equation, name, slope, rest, safe)))
    return min(options)[1] if options else None


def branches(branch: Branch, facts: Facts, *, disjoint: bool = True, triangular: bool = True) -> Iterator[Branch]:
    """Branches that together have exactly the solutions of `branch` where `facts` hold.

    No equation that is left is linear in an unknown. With `triangular`, each has its own last unknown.
    Without `disjoint`, the cases of an `or` may overlap, which spares them side conditions.
    """
    waiting = [branch]
    while waiting:
        branch = waiting.pop()
        branch = replace(branch, formula=simplify_fully(branch.formula, facts))
        if branch.formula == FALSE:
            continue
        following = _next_cases(branch, facts.given(branch.formula), disjoint, triangular)
        if following is None:
            yield branch
        else:
            waiting += reversed(following)


def _next_cases(branch: Branch, facts: Facts, disjoint: bool, triangular: bool) -> list[Branch] | None:
    pivot = best_pivot(branch.formula, branch.unknowns, facts)
    if pivot and pivot.safe:
        return [branch.solving(pivot.variable, pivot.value)]
    for clause in clauses(branch.formula):
        if isinstance(clause, Or) and any(_fixes_unknown(leaf, branch) for leaf in leaves(clause)):
            return [
                branch.choosing(arg, clause, *(~before for before in clause.args[:i] if disjoint))
                for i, arg in enumerate(clause.args)
            ]
    if pivot:
        return _by_cramer(branch, facts) or [
            branch.choosing(has_sign(pivot.slope, NONZERO)).solving(pivot.variable, pivot.value),
            branch.choosing(has_sign(pivot.slope, ZERO), has_sign(pivot.equation, ZERO), has_sign(pivot.rest, ZERO)),
        ]
    return _by_remainder(branch) if triangular else None


def _fixes_unknown(leaf: Formula, branch: Branch) -> bool:
    return isinstance(leaf, Atom) and leaf.signs == ZERO and not leaf.variables.isdisjoint(branch.unknowns)


def _by_cramer(branch: Branch, facts: Facts) -> list[Branch] | None:
    """A square linear system has one special case, a zero determinant, where pivots would give many."""
    system = branch.equations
    names = [name for name in branch.unknowns if any(name in equation.degrees for equation in system)]
    matrix = [[RationalFunction(equation.derivative(name)) for name in names] for equation in system]
    if not 1 < len(system) == len(names) or any(entry.variables & set(names) for row in matrix for entry in row):
        return None
    whole = determinant(matrix)
    if facts.signs(whole) == ZERO or any(choice == has_sign(whole, ZERO) for choice in branch.choices):
        return None
    origin = dict.fromkeys(names, whole.numerator.leading * 0)
    right = [RationalFunction(-equation.assign(origin)) for equation in system]
    regular = branch.choosing(has_sign(whole, NONZERO))
    for index, name in enumerate(names):
        regular = regular.solving(name, determinant(with_column(matrix, index, right)) / whole)
    return [regular, branch.choosing(has_sign(whole, ZERO))]


def last_unknown(polynomial: Polynomial, unknowns: tuple[str, ...]) -> str:
    return next(name for name in reversed(unknowns) if name in polynomial.degrees)


def _by_remainder(branch: Branch) -> list[Branch] | None:
    """One step of Euclid's algorithm on two equations that have the same last unknown."""
    for name in reversed(branch.unknowns):
        sharing = [e for e in branch.equations if last_unknown(e, branch.unknowns) == name]
        if len(sharing) > 1:
            divisor, dividend, *_ = sorted(sharing, key=lambda equation: equation.degree(name))
            *lower, lead = divisor.coefficients(name)
            remainder, _ = dividend.pseudo_remainder(divisor, name)
            shorter = Polynomial.from_coefficients(lower, name)
            return [
                branch.choosing(has_sign(lead, NONZERO), has_sign(dividend, ZERO), has_sign(remainder, ZERO)),
                branch.choosing(has_sign(lead, ZERO), has_sign(divisor, ZERO), has_sign(shorter, ZERO)),
            ]
    return None
