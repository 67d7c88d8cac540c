"""Dulac multipliers B = x^a y^b D^c, where D is the product of the denominators.

div(B f)/B = div f + a x'/x + b y'/y + c D'/D is linear in the exponents.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from operator import mul

from flint import fmpq

from ..._algebra.matrix import determinant, dot, with_column
from ..._algebra.polynomial import Polynomial
from ..._algebra.polynomial import product as multiplied
from ..._algebra.rational import RationalFunction, to_fmpq
from ..._algebra.reals import Point, approximation, value_at
from ..._proofs.formula import NEGATIVE, NONPOSITIVE, POSITIVE, ZERO, clauses, conjunction, has_sign
from ..._prover.points import holds
from ..._prover.search import decide
from ..._prover.smt import ask_z3
from ..._theorems.knowledge import InvariantSets
from ..._theorems.lyapunov import LyapunovFunction, Weighted
from ..._theorems.planar import ENCLOSED, Dulac, IndexTheory, divergence, plane_of
from ..._theorems.setting import NOTHING, stars, variable
from .blow_up import denominators
from .search import MORE_ROUNDS, ROUNDS, narrowed, search_of

# The fit of exponents to samples: how many it may add, and the points from which it takes them first.
_MOST_SAMPLES = 60
_GRID = [fmpq(digit) * fmpq(10) ** power for power in range(-3, 4) for digit in (1, 2, 3, 4, 6, 8)]
_FIRST_MARGIN, _LEAST_MARGIN = fmpq(1, 4), fmpq(1, 1000)
# An irrational exponent is rounded to a fraction with at most this denominator.
_DENOMINATOR = 200


class Multipliers:
    def __init__(self, plane: InvariantSets, *, wide: bool = False) -> None:
        self.plane, self.search = plane, search_of(plane)
        search = self.search
        names = [name for name in search.states if search.moving(plane.reduced(variable(name))) & {*plane.moving}]
        self.states = [variable(name) for name in names if self._is_positive(variable(name))]
        whole = RationalFunction(multiplied(denominators(search, plane.rates)))
        signed = (whole * unit for unit in (1, -1) if search.moves(whole) and not search.has_kernels(whole))
        self.bases = [*self.states, *[base for base in signed if self._is_positive(base)][:1]]
        if wide:
            parts = (RationalFunction(f) * unit for f, _ in whole.numerator.factors for unit in (1, -1))
            sums = [*(state + 1 for state in self.states), sum(self.states, NOTHING)]
            self.bases = [*filter(self._is_positive, dict.fromkeys([*self.states, *parts, *sums]))]
        self.slopes = [plane.rate_of(base) / plane.reduced(base) for base in self.bases]
        self.trace = divergence(plane, LyapunovFunction(NOTHING))

    def _is_positive(self, base: RationalFunction) -> bool:
        return self.search.never(self.plane.where(has_sign(base, NONPOSITIVE)).formula, rounds=1)

    def multiplier(self, exponents: Sequence[RationalFunction | int]) -> LyapunovFunction:
        pairs = zip(map(RationalFunction.of, exponents), self.bases, strict=True)
        return LyapunovFunction(NOTHING, tuple(Weighted(exponent, base) for exponent, base in pairs if exponent))

    @property
    def _lasts(self) -> list[list[int]]:
        return [[0], [1]] if len(self.bases) > len(self.states) else [[]]

    def usual(self) -> Iterator[LyapunovFunction]:
        for powers, last in product(product((-1, 0), repeat=len(self.states)), self._lasts):
            yield self.multiplier([*powers, *last])

    def stationary(self, mark: str) -> Iterator[LyapunovFunction]:
        """Those that make the divergence stationary at the equilibrium with that mark."""
        kernels, names = self.search.kernels, self.plane.moving
        if len(self.states) != 2:
            return
        slopes = [[kernels.derivative(slope, name) for slope in self.slopes[:2]] for name in names]
        for last in reversed(self._lasts):
            rest = self.trace + dot([*map(RationalFunction.of, last)], self.slopes[2:])
            push = [-kernels.derivative(rest, name) for name in names]
            if whole := determinant(slopes):
                fitted = [determinant(with_column(slopes, i, push)) / whole for i in range(2)]
                yield from (self.multiplier([*exponents, *last]) for exponents in self._at_equilibrium(fitted, mark))

    @property
    def _is_numeric(self) -> bool:
        return all(part.variables <= {*self.plane.moving} for part in (self.trace, *self.slopes))

    def _at_equilibrium(self, values: list[RationalFunction], mark: str) -> Iterator[list[RationalFunction]]:
        """Numbers near their true values serve wherever the equilibrium is hyperbolic, and are far simpler."""
        at_rest = self.plane.where(self.plane.at_rest).formula
        point = decide(at_rest, rounds=ROUNDS, replayed=False).point if self._is_numeric else None
        if point is not None and any(not isinstance(value, fmpq) for value in point.values()):
            with suppress(ZeroDivisionError):
                numbers = (approximation(value_at(each, point)).limit_denominator(_DENOMINATOR) for each in values)
                yield [RationalFunction.of(to_fmpq(number)) for number in numbers]
        else:
            yield [each.rename(stars(self.search.field, mark)) for each in values]

    def fitted(self) -> Iterator[LyapunovFunction]:
        """For given values: fit the exponents to samples, and add each point where they fail."""
        names, region = self.plane.moving, self.plane.formula
        if not self._is_numeric:
            return

        def row(at: dict[str, fmpq]) -> list[fmpq]:
            return [part.numerator.at(at) / part.denominator.at(at) for part in (self.trace, *self.slopes)]

        def note(point: Point) -> bool:
            chosen.append(row({name: to_fmpq(approximation(point.get(name, fmpq(1)), 30)) for name in names}))
            return True

        plain = conjunction(clause for clause in clauses(region) if clause.variables <= {*names})
        grid = [row(at) for pair in product(_GRID, repeat=2) if holds(plain, at := dict(zip(names, pair, strict=True)))]
        chosen: list[list[fmpq]] = []
        margin = _FIRST_MARGIN
        while margin > _LEAST_MARGIN and len(chosen) < _MOST_SAMPLES:
            if (exponents := _exponents_for(chosen, margin, len(self.bases))) is None:
                margin /= 2
                continue
            excess = [
                (r[0] + sum(map(mul, exponents, r[1:]), fmpq(0))) / (sum(map(abs, r), fmpq(0)) or 1) for r in grid
            ]
            if excess and max(excess) > 0:
                chosen.append(grid[excess.index(max(excess))])
                continue
            guess = [*map(RationalFunction.of, exponents)]
            rising = self.plane.where(has_sign(self.trace + dot(guess, self.slopes), POSITIVE)).formula
            if decide(rising, rounds=MORE_ROUNDS, accept=note, replayed=False).point is None:
                yield self.multiplier(guess)
                return

    def widely_fitted(self) -> Iterator[LyapunovFunction]:
        """With an exponent for each factor of D, and for x + 1, y + 1 and x + y."""
        wider = self.search.attempt(lambda: Multipliers(self.plane, wide=True)) if self._is_numeric else None
        yield from wider.fitted() if wider else ()


def _exponents_for(rows: list[list[fmpq]], margin: fmpq, count: int) -> list[fmpq] | None:
    """Short rationals that make the divergence negative at each sample, by a margin relative to its terms."""
    unknowns = [f"exponent {index}" for index in range(count)]
    values = (
        sum(
            map(mul, map(Polynomial.variable, unknowns), row[1:]),
            Polynomial.constant(row[0] + margin * sum(map(abs, row))),
        )
        for row in rows
    )
    point = ask_z3(conjunction(has_sign(value, NEGATIVE) for value in values), 1).point
    if point is None:
        return None
    return [to_fmpq(approximation(point.get(name, fmpq(0))).limit_denominator(int(16 / margin))) for name in unknowns]


def without_cycles(sets: InvariantSets, *, thorough: bool = False, alone: bool = False) -> InvariantSets | None:
    """The sets in the plane, shown to be at rest. `alone` says that x* is their only equilibrium."""
    search = search_of(sets)
    plane = search.attempt(lambda: plane_of(sets))
    if plane is None:
        return None
    if found := narrowed(sets, IndexTheory()):
        return found
    multipliers = search.attempt(lambda: Multipliers(plane))
    if multipliers is None or (
        not sets.recurrent and not alone and not search.allows(lambda: IndexTheory().exclude_loops(sets))
    ):
        return None
    families = [multipliers.usual()]
    if thorough:
        families += [multipliers.stationary("*" if alone else ENCLOSED), multipliers.fitted()]
        families.append(multipliers.widely_fitted())
    for multiplier in (each for family in families for each in family):
        for negative in (True, False):
            if found := narrowed(sets, Dulac(multiplier, negative, alone), rounds=MORE_ROUNDS if thorough else 1):
                return found
    return None


def integrating_factors(plane: InvariantSets) -> Iterator[LyapunovFunction]:
    search = search_of(plane)
    for multiplier in Multipliers(plane).usual():
        if search.never(plane.where(~has_sign(divergence(plane, multiplier), ZERO)).formula, rounds=1):
            yield multiplier
