"""Solving a formula's equations for chosen unknowns, case by case, without losing a special case."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from .._algebra.matrix import determinant
from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction, solve_linear
from .._proofs.formula import (
    FALSE,
    ZERO,
    Atom,
    Formula,
    Or,
    clauses,
    equations,
    has_sign,
    leaves,
    polynomials,
)
from .._proofs.partitions import Alternatives, Branch, Cramer, Partition, Remainder, Solve
from .._proofs.signs import Facts, simplify_fully


@dataclass(frozen=True)
class Pivot:
    """`equation` is `slope*variable + rest`. It is `safe` when the slope is known not to vanish."""

    equation: Polynomial
    variable: str
    slope: Polynomial
    rest: Polynomial
    safe: bool

    @property
    def rule(self) -> Solve:
        return Solve(self.equation, self.variable)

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
        known = facts.given(branch.formula)
        if rule := linear_step(branch, known, disjoint=disjoint) or (euclid_step(branch) if triangular else None):
            waiting += reversed(rule.parts(branch, known))
        else:
            yield branch


def linear_step(branch: Branch, facts: Facts, *, disjoint: bool) -> Partition | None:
    """Solve a linear equation, or take apart the alternatives that hide one."""
    pivot = best_pivot(branch.formula, branch.unknowns, facts)
    if pivot and pivot.safe:
        return pivot.rule
    for position, clause in enumerate(clauses(branch.formula)):
        if isinstance(clause, Or) and any(_fixes_unknown(leaf, branch) for leaf in leaves(clause)):
            return Alternatives(position, disjoint)
    return (_cramer(branch, facts) or pivot.rule) if pivot else None


def _fixes_unknown(leaf: Formula, branch: Branch) -> bool:
    return isinstance(leaf, Atom) and leaf.signs == ZERO and not leaf.variables.isdisjoint(branch.unknowns)


def last_unknown(polynomial: Polynomial, unknowns: tuple[str, ...]) -> str:
    return next(name for name in reversed(unknowns) if name in polynomial.degrees)


def _cramer(branch: Branch, facts: Facts) -> Cramer | None:
    """A square linear system has one special case, a zero determinant, where pivots would give many."""
    system = tuple(branch.equations)
    rule = Cramer(system, tuple(name for name in branch.unknowns if any(name in e.degrees for e in system)))
    if len(system) < 2 or not rule.is_linear:
        return None
    whole = determinant(rule.matrix)
    return None if facts.signs(whole) == ZERO or has_sign(whole, ZERO) in branch.choices else rule


def euclid_step(branch: Branch) -> Remainder | None:
    """One step of Euclid's algorithm on two equations that have the same last unknown."""
    for name in reversed(branch.unknowns):
        sharing = [e for e in branch.equations if last_unknown(e, branch.unknowns) == name]
        if len(sharing) > 1:
            divisor, dividend, *_ = sorted(sharing, key=lambda equation: equation.degree(name))
            return Remainder(divisor, name, dividend)
    return None
