"""Formulas at exact points, and the real roots of polynomials."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import reduce
from itertools import pairwise
from typing import TypeAlias

from flint import fmpq

from .._algebra.algebraic import Algebraic, Exact, NumberField, ascending, common_divisor, real_roots, trimmed
from .._algebra.clock import remembered
from .._algebra.groebner import real_solutions
from .._algebra.polynomial import Polynomial, product
from .._algebra.rational import RationalFunction
from .._algebra.reals import Point, Real, Transcendental, exact, sign, sign_at, simplest_between, value_at
from .._errors import UndecidedError
from .formula import (
    NEGATIVE,
    POSITIVE,
    ZERO,
    And,
    Atom,
    Exists,
    Formula,
    assign,
    both,
    equations,
    has_sign,
    is_quantified,
    mask,
    polynomials,
    substitute,
)
from .signs import Facts

# Whether the body of a quantifier has a solution, where its free variables have these values.
Solvable: TypeAlias = Callable[[Exists, Mapping[str, Real]], bool]


class NotIsolatedError(UndecidedError):
    """The solutions could not be shown to be finitely many."""


def truth(formula: Formula, point: Mapping[str, Real], solvable: Solvable | None = None) -> bool:
    """Whether the formula holds at the point. A quantifier over several variables is left to `solvable`."""
    if isinstance(formula, Atom):
        if formula.variable:
            return bool(mask(sign(point[formula.variable])) & formula.signs)
        total = 1
        for factor in formula.factors:
            total *= sign_at(factor, point)
        return bool(mask(total) & formula.signs)
    if isinstance(formula, Exists):
        known = {name: point[name] for name in formula.variables}
        is_exact = not any(isinstance(value, Transcendental) for value in known.values())
        if len(formula.bound) == 1 and is_exact and not formula.loose and not is_quantified(formula.body):
            return any(solutions_on_line(formula.body, formula.bound[0], known)) != formula.negated
        if solvable is None:
            raise UndecidedError("a quantifier is left")
        return solvable(formula, known) != formula.negated
    results = (truth(arg, point, solvable) for arg in formula.args)
    return all(results) if isinstance(formula, And) else any(results)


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
            yield from ((root, False) for root in real_roots(coefficients) if truth(formula, {**point, variable: root}))
            return
    cells = line_cells(polynomials(formula), variable, point)
    for index in [*range(0, len(cells), 2), *range(1, len(cells), 2)]:
        if truth(formula, {**point, variable: cells[index]}):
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


@remembered(64)
def candidates(formula: Formula, unknowns: tuple[str, ...]) -> list[Point]:
    """A finite set that holds every solution, or `NotIsolatedError`. The formula has no other variables."""
    system = equations(formula)
    # Repeated resultants multiply their spurious factors, so they serve best for two unknowns.
    tangled = {name for equation in system if len(equation.degrees) > 1 for name in equation.degrees}
    if len(system) >= len(unknowns) and len(tangled) > 2 and (found := real_solutions(system, unknowns)) is not None:
        return [dict(point) for point in found]
    return _common_zeros(system, unknowns, Facts(formula))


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
        if all(truth(Atom(*fact), point) for fact in facts.atoms.items() if Atom(*fact).variables <= point.keys()):
            common = reduce(common_divisor, (coefficients_at(e, variable, point) for e in [first, *others]))
            if not trimmed(common):
                raise NotIsolatedError("the solutions fill a line")
            lifted += [{**point, variable: root} for root in real_roots(common)]
    return lifted
