"""The rules that count solutions, once the partitions have brought the equations to a triangular form."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction
from .._errors import UndecidedError
from .counting import Counter, CountingRule, Tally
from .formula import (
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Formula,
    atoms,
    both,
    clauses,
    conjunction,
    disjunction,
    either,
    exists,
    has_sign,
    is_quantified,
    mirror,
    polynomials,
    rename,
    sign_of,
    without,
)
from .line import intervals, membership, projection
from .partitions import Branch, bound_on
from .points import candidates, line_cells, solutions_on_line, truth
from .proof import require
from .signs import Facts


@dataclass(frozen=True)
class Conditions(CountingRule):
    """Set aside the clauses that name no unknown, and count where they hold."""

    def tally(self, branch: Branch, facts: Facts, counter: Counter) -> Tally:
        outside = [clause for clause in clauses(branch.formula) if clause.variables.isdisjoint(branch.unknowns)]
        inside = replace(branch, formula=without(branch.formula, *outside))
        return counter.tally(inside, facts.given(*outside)).when(both(*outside), facts)


@dataclass(frozen=True)
class LastUnknown(CountingRule):
    """Count over the last unknown, and then count the values of the others that have each number of solutions."""

    def tally(self, branch: Branch, facts: Facts, counter: Counter) -> Tally:
        *outer, variable = branch.unknowns
        inner = counter.tally(Branch(branch.formula, (variable,)), facts)
        endless = Tally((), counter.solvable(inner.infinite, outer, facts))
        return counter.total([endless, *(counter.tally(Branch(k, tuple(outer)), facts) for k in inner.finite)], facts)


@dataclass(frozen=True)
class IsolatedRoots(CountingRule):
    """With no parameter, isolate the real solutions of the equations, and test each."""

    def tally(self, branch: Branch, facts: Facts, counter: Counter) -> Tally:
        require(branch.formula.variables <= set(branch.unknowns), "the formula has parameters")
        points = candidates(branch.formula, branch.unknowns)
        return Tally((TRUE,) * sum(truth(branch.formula, point, counter.has_solution) for point in points))


def _only_unknown(branch: Branch) -> str:
    require(len(branch.unknowns) == 1, "the rule is for one unknown")
    return branch.unknowns[0]


@dataclass(frozen=True)
class Cells(CountingRule):
    """With one unknown and at most one parameter, the count is constant on each cell of a cylindrical decomposition."""

    def tally(self, branch: Branch, facts: Facts, counter: Counter) -> Tally:
        formula, variable = branch.formula, _only_unknown(branch)
        parameter, *others = sorted(formula.variables - {variable}) or [f"{variable}#"]
        require(not others and not is_quantified(formula), "the formula has a quantifier, or several parameters")
        cuts = projection(polynomials(formula), variable) if parameter in formula.variables else []
        cells = line_cells(cuts, parameter, {})
        found = [list(solutions_on_line(formula, variable, {parameter: value})) for value in cells]
        endless = [any(interval for _, interval in solutions) for solutions in found]
        finite = [[len(solutions) > k for solutions in found] for k in range(max(map(len, found)))]
        infinite, *rest = (membership(parameter, intervals(cells, holding)) for holding in (endless, *finite))
        return Tally(tuple(rest), infinite)


@dataclass(frozen=True)
class Descartes(CountingRule):
    """The roots of at most one equation between strict linear bounds, by the rule of signs and the discriminant."""

    def tally(self, branch: Branch, facts: Facts, counter: Counter) -> Tally:
        variable, system = _only_unknown(branch), branch.equations[:1]
        bounds = clauses(without(branch.formula, *(has_sign(equation, ZERO) for equation in system)))
        ends = dict(bound_on(branch, bound, variable, facts) for bound in bounds)
        require(len(ends) == len(bounds) and (ends or not system), "it needs one bound, or one on each side")
        low, high = ends.get(POSITIVE), ends.get(NEGATIVE)
        room = TRUE if low is None or high is None else has_sign(high - low, POSITIVE)
        if not system:
            return Tally((), room)
        return _roots_between(system[0], variable, low, high, counter.counting).when(room, facts)


@dataclass(frozen=True)
class Unresolved(CountingRule):
    """Keep the quantifier. An equation of degree n allows at most n solutions, and an open set has infinitely many."""

    def tally(self, branch: Branch, facts: Facts, counter: Counter) -> Tally:
        formula, variable = branch.formula, _only_unknown(branch)
        if not counter.counting:
            return Tally((_in_a_row(formula, variable, 1),))
        if not branch.equations:
            if is_quantified(formula) or any(atom.signs & ZERO for atom in atoms(formula)):
                raise UndecidedError("the solutions could not be counted")
            return Tally((), _in_a_row(formula, variable, 1))
        equation = branch.equations[0]
        finite = [_in_a_row(formula, variable, k) for k in range(1, equation.degree(variable) + 1)]
        vanishing = conjunction(has_sign(coefficient, ZERO) for coefficient in equation.coefficients(variable))
        flat = counter.tally(branch.choosing(vanishing, has_sign(equation, ZERO)), facts)
        return Tally(tuple(finite)).when(~vanishing, facts) | flat


def _roots_between(
    equation: Polynomial, variable: str, low: RationalFunction | None, high: RationalFunction | None, counting: bool
) -> Tally:
    """Map the interval onto the positive axis, where Descartes' rule of signs applies."""
    step = RationalFunction.variable(variable)
    if low is not None and high is not None:
        position = (low + high * step) / (step + 1)
    else:
        position = low + step if low is not None else (high or 0) - step
    moved = equation.substitute(variable, position.numerator, position.denominator)
    degree = equation.degree(variable)
    coefficients = [*moved.coefficients(variable), *[moved * 0] * degree][: degree + 1]
    vanishing = conjunction(has_sign(coefficient, ZERO) for coefficient in equation.coefficients(variable))
    changes = [_sign_changes(coefficients, k) for k in range(1, degree + 1)]
    odd = sign_of([coefficients[0], coefficients[-1]], NEGATIVE)
    if degree > 3:
        positive_root = both(has_sign(moved, ZERO), has_sign(variable, POSITIVE))
        roots = [_in_a_row(positive_root, variable, k) for k in range(1, degree + 1 if counting else 2)]
        finite = [both(enough, several) for enough, several in zip(changes, roots, strict=False)]
        return Tally((either(odd, both(changes[0], either(~changes[1], roots[0]))), *finite[1:]), vanishing)
    # Where the discriminant is not negative all roots are real, and the rule of signs is exact.
    discriminant = equation.discriminant(variable)
    finite = [either(odd, both(changes[0], has_sign(discriminant, NONNEGATIVE)))]
    finite += [both(enough, has_sign(discriminant, POSITIVE)) for enough in changes[1:]]
    if degree == 3:
        not_triple = has_sign(coefficients[2] ** 2 - coefficients[1] * coefficients[3] * 3, NONZERO)
        finite[1] = either(finite[1], both(changes[2], has_sign(discriminant, ZERO), not_triple))
    return Tally(tuple(finite), vanishing)


def _in_a_row(formula: Formula, variable: str, count: int) -> Formula:
    """There are `count` ascending values of `variable` that satisfy the formula."""
    copies = [f"{variable}#{i}" for i in range(count)]
    require(formula.variables.isdisjoint(copies), "a variable has the name of a copy of the unknown")
    rising = [has_sign(Polynomial.variable(b) - Polynomial.variable(a), POSITIVE) for a, b in pairwise(copies)]
    return exists(copies, both(*rising, *(rename(formula, {variable: copy}) for copy in copies)), stuck=True)


def _sign_changes(coefficients: Sequence[Polynomial], least: int) -> Formula:
    """The sequence changes sign at least this often."""

    def alternating(start: int, length: int, signs: int) -> Formula:
        if length == 0:
            return TRUE
        return disjunction(
            both(has_sign(coefficients[i], signs), alternating(i + 1, length - 1, mirror(signs)))
            for i in range(start, len(coefficients) - length + 1)
        )

    return either(alternating(0, least + 1, POSITIVE), alternating(0, least + 1, NEGATIVE))
