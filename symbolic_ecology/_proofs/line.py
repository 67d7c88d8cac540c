"""Sets of values of one variable: finding them cell by cell, and describing them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations, groupby

from .._algebra.algebraic import Algebraic, Exact
from .._algebra.polynomial import Polynomial
from .._algebra.reals import sign, value_at
from .formula import NEGATIVE, POSITIVE, TRUE, ZERO, Formula, both, disjunction, either, has_sign, mask
from .points import isolation, line_cells


def projection(curves: Iterable[Polynomial], variable: str) -> list[Polynomial]:
    """For polynomials in two variables: where their roots in `variable` can appear, meet or escape."""
    factors = sorted({factor for curve in curves for factor, _ in curve.factors})
    moving = [factor for factor in factors if variable in factor.degrees]
    cuts = [factor for factor in factors if variable not in factor.degrees]
    cuts += [factor.coefficients(variable)[-1] for factor in moving]
    cuts += [factor.discriminant(variable) for factor in moving if factor.degree(variable) > 1]
    cuts += [left.resultant(right, variable) for left, right in combinations(moving, 2)]
    return sorted({factor for cut in cuts for factor, _ in cut.factors})


@dataclass(frozen=True)
class Interval:
    """A run of cells. An end that is None is infinite."""

    low: Exact | None
    high: Exact | None
    low_closed: bool
    high_closed: bool


def intervals(cells: Sequence[Exact], truth: Sequence[bool]) -> list[Interval]:
    """The union of the true cells, for cells as `line_cells` gives them."""
    found = []
    for value, run in groupby(range(len(cells)), key=truth.__getitem__):
        if value:
            first, last = (places := list(run))[0], places[-1]
            low = None if first == 0 else cells[first if first % 2 else first - 1]
            high = None if last == len(cells) - 1 else cells[last if last % 2 else last + 1]
            found.append(Interval(low, high, first % 2 == 1, last % 2 == 1))
    return found


def solution_set(cuts: Iterable[Polynomial], variable: str, test: Callable[[Exact], bool]) -> list[Interval]:
    """Where `test` holds, given that it can change only at a root of one of `cuts`."""
    cells = line_cells(cuts, variable, {})
    return intervals(cells, [test(value) for value in cells])


def compared_with(variable: str, value: Exact, signs: int) -> Formula:
    """The sign of `variable - value` is among `signs`, in polynomials with rational coefficients."""
    position = Polynomial.variable(variable)
    if not isinstance(value, Algebraic):
        return has_sign(position - value, signs)
    minimal, low, high = isolation(value.canonical(), variable)
    rising = minimal * sign(value_at(minimal, {variable: high}))
    above_low, below_high = has_sign(position - low, POSITIVE), has_sign(position - high, NEGATIVE)
    if signs == ZERO:
        return both(above_low, below_high, has_sign(rising, ZERO))
    if signs & mask(1):
        return either(~below_high, both(above_low, has_sign(rising, signs)))
    return either(~above_low, both(below_high, has_sign(rising, signs)))


def membership(variable: str, pieces: Iterable[Interval]) -> Formula:
    def inside(piece: Interval) -> Formula:
        if piece.low is piece.high and piece.low is not None:
            return compared_with(variable, piece.low, ZERO)
        return both(
            TRUE if piece.low is None else compared_with(variable, piece.low, POSITIVE | ZERO * piece.low_closed),
            TRUE if piece.high is None else compared_with(variable, piece.high, NEGATIVE | ZERO * piece.high_closed),
        )

    return disjunction(map(inside, pieces))
