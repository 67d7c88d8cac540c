"""Exact solutions of formulas that have no free parameter."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import pairwise
from typing import TypeAlias

from flint import fmpq

from .._algebra.algebraic import Algebraic, Exact, NumberField, ascending, common_divisor, real_roots, trimmed
from .._algebra.groebner import real_solutions
from .._algebra.polynomial import Polynomial, product
from .._algebra.rational import RationalFunction
from .._algebra.reals import Point, Real, exact, sign, sign_at, simplest_between, value_at
from .._errors import UndecidedError
from .._proofs.formula import (
    NEGATIVE,
    POSITIVE,
    ZERO,
    And,
    Atom,
    Exists,
    Formula,
    assign,
    both,
    clauses,
    conjunction,
    equations,
    has_sign,
    is_quantified,
    mask,
    polynomials,
    substitute,
)
from .._proofs.signs import Facts
from .triangular import Branch, branches

# Decides a quantified formula whose free variables all have values.
Oracle: TypeAlias = Callable[[Exists, Mapping[str, Real]], bool]


class NotIsolatedError(UndecidedError):
    """The solutions could not be shown to be finitely many."""


def holds(formula: Formula, point: Mapping[str, Real], oracle: Oracle | None = None) -> bool:
    if isinstance(formula, Atom):
        if formula.variable:
            return bool(mask(sign(point[formula.variable])) & formula.signs)
        total = 1
        for factor in formula.factors:
            total *= sign_at(factor, point)
        return bool(mask(total) & formula.signs)
    if isinstance(formula, Exists):
        return (oracle or _has_solution)(formula, point) != formula.negated
    results = (holds(arg, point, oracle) for arg in formula.args)
    return all(results) if isinstance(formula, And) else any(results)


def _has_solution(formula: Exists, point: Mapping[str, Real]) -> bool:
    known = {name: point[name] for name in formula.variables}
    if len(formula.bound) == 1 and not is_quantified(formula.body):
        return any(solutions_on_line(formula.body, formula.bound[0], known))
    return bool(isolated_solutions(formula.body, formula.bound, known))


def coefficients_at(polynomial: Polynomial, variable: str, point: Mapping[str, Real]) -> list[Exact]:
    return [exact(value_at(coefficient, point)) for coefficient in polynomial.coefficients(variable)]


def line_cells(
    cuts: Iterable[Polynomial], variable: str, point: Mapping[str, Real], also: Iterable[Exact] = ()
) -> list[Exact]:
    """One value in each cell of the line: the roots of `cuts` and `also` at odd places, and rationals around them."""
    moving = [cut for cut in cuts if variable in cut.degrees]
    roots = ascending([*also, *(root for cut in moving for root in real_roots(coefficients_at(cut, variable, point)))])
    cells: list[Exact] = []
    for low, high in pairwise([None, *roots, None]):
        cells += [simplest_between(low, high)] if high is None else [simplest_between(low, high), high]
    return cells


def solutions_on_line(formula: Formula, variable: str, point: Mapping[str, Real]) -> Iterator[tuple[Exact, bool]]:
    """A value from each cell on which the quantifier-free formula holds, and whether the cell is an interval."""
    for equation in equations(formula):
        if (
            len(coefficients := trimmed(coefficients_at(equation, variable, point))) > 0
            and variable in equation.degrees
        ):
            yield from ((root, False) for root in real_roots(coefficients) if holds(formula, {**point, variable: root}))
            return
    cells = line_cells(polynomials(formula), variable, point)
    for index in [*range(0, len(cells), 2), *range(1, len(cells), 2)]:
        if holds(formula, {**point, variable: cells[index]}):
            yield cells[index], index % 2 == 0


def pinned(formula: Formula, known: Mapping[str, Real]) -> Formula:
    """The formula at `known`. Each number field becomes one variable, tied down by a polynomial and an interval."""
    formula = assign(formula, {name: value for name, value in known.items() if isinstance(value, fmpq)})
    generators: dict[NumberField, str] = {}
    for name, value in known.items():
        if name in formula.variables and isinstance(value := exact(value), Algebraic):
            generator = generators.setdefault(value.field, f"field of {name}")
            element = Polynomial.from_coefficients(value.polynomial.coeffs(), generator)
            formula = substitute(formula, name, RationalFunction(element))
    pins = []
    for field, generator in generators.items():
        minimal, low, high = isolation(field, generator)
        variable = Polynomial.variable(generator)
        pins += [has_sign(minimal, ZERO), has_sign(variable - low, POSITIVE), has_sign(variable - high, NEGATIVE)]
    return both(formula, *pins)


def isolation(field: NumberField, variable: str) -> tuple[Polynomial, fmpq, fmpq]:
    """The polynomial of the field's generator, and an interval that holds no other root of it."""
    minimal = Polynomial.from_coefficients(field.coefficients, variable)
    low, _, high = line_cells([minimal], variable, {})[2 * field.index : 2 * field.index + 3]
    assert isinstance(low, fmpq)
    assert isinstance(high, fmpq)
    return minimal, low, high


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
        candidates = _candidates(branch.equations, unknowns, Facts(formula))
        found = [point for point in candidates if holds(formula, point)]
    return [back_substitute(point, branch.solved) for point in found]


def _candidates(system: list[Polynomial], unknowns: tuple[str, ...], facts: Facts) -> list[Point]:
    # Repeated resultants multiply their spurious factors, so they serve best for two unknowns.
    tangled = {name for equation in system if len(equation.degrees) > 1 for name in equation.degrees}
    if len(system) >= len(unknowns) and len(tangled) > 2 and (found := real_solutions(system, unknowns)) is not None:
        return [dict(point) for point in found]
    return _common_zeros(system, unknowns, facts)


def _common_zeros(system: list[Polynomial], unknowns: tuple[str, ...], facts: Facts) -> list[Point]:
    """A finite set that holds every common zero at which `facts` hold: project by resultants, then lift."""
    if any(not equation.degrees for equation in system):
        return []
    if not unknowns:
        return [{}]
    if len(system) < len(unknowns) or any(all(name not in e.degrees for e in system) for name in unknowns):
        raise NotIsolatedError("there are fewer equations than unknowns")
    variable = min(unknowns, key=lambda name: sorted(e.degree(name) for e in system if name in e.degrees))
    first, *others = sorted((e for e in system if variable in e.degrees), key=lambda e: (e.degree(variable), e))
    projected = [e for e in system if variable not in e.degrees]
    for other in others:
        if resultant := first.resultant(other, variable):
            projected.append(product(factor for factor, _ in resultant.factors if facts.of_factor(factor) & ZERO))
    lifted = []
    for point in _common_zeros(projected, tuple(name for name in unknowns if name != variable), facts):
        if all(holds(Atom(*fact), point) for fact in facts.atoms.items() if Atom(*fact).variables <= point.keys()):
            common = reduce(common_divisor, (coefficients_at(e, variable, point) for e in [first, *others]))
            if not trimmed(common):
                raise NotIsolatedError("the solutions fill a line")
            lifted += [{**point, variable: root} for root in real_roots(common)]
    return lifted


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
