"""Theorems that squeeze the invariant sets into a point: by nested regions, or because areas shrink."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, product

from .._algebra.matrix import Matrix
from .._algebra.rational import RationalFunction
from .._proofs.formula import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    conjunction,
    has_sign,
)
from .._proofs.proof import require
from .knowledge import InvariantSets, Orbits, OrbitTheorem, SetTheorem, jacobian
from .lyapunov import LyapunovFunction, Weighted
from .setting import NOTHING, UNIT, defined, located, opened, substituted


@dataclass(frozen=True)
class NestedRegions(SetTheorem):
    """Let M be the greatest value of any of the `functions` on a compact invariant set. Where the first of them to
    reach M does so, its rate is zero. If that cannot happen with M > 0, none of them is positive on the set.

    For the functions x/x* - 1 this holds in a cooperative system that is sublinear, and with 1 - x/x* beside them in
    one whose diagonal dominates.
    """

    title = "comparison with nested regions"
    source = "Lajmanovich and Yorke 1976, Math. Biosci. 28, 221-236"
    wording = "In the limit {functions} is at most zero, because wherever it is positive the flow lowers it."

    functions: tuple[RationalFunction, ...]

    def narrow(self, sets: InvariantSets) -> InvariantSets:
        require(sets.compact, "the set may have no extreme point")
        rates = [LyapunovFunction(function).rate(sets) for function in self.functions]
        for index, (function, rate) in enumerate(zip(self.functions, rates, strict=True)):
            order = (
                has_sign(g - function, NEGATIVE if i < index else NONPOSITIVE) for i, g in enumerate(self.functions)
            )
            sets.exclude("the greatest has no zero rate", has_sign(function, POSITIVE), *order, has_sign(rate, ZERO))
        return sets.where(conjunction(has_sign(function, NONPOSITIVE) for function in self.functions))


def second_compound(matrix: Matrix) -> Matrix:
    """The additive compound, which moves the areas e_i ^ e_j, for i < j in order, as the matrix moves the vectors."""

    def entry(row: tuple[int, int], column: tuple[int, int]) -> RationalFunction:
        (i, j), (k, m) = row, column
        return (
            matrix[i][k] * int(j == m)
            + matrix[j][m] * int(i == k)
            - matrix[i][m] * int(j == k)
            - matrix[j][k] * int(i == m)
        )

    pairs = list(combinations(range(len(matrix)), 2))
    return [[entry(row, column) for column in pairs] for row in pairs]


@dataclass(frozen=True)
class LiMuldowney(OrbitTheorem):
    """Let a smooth flow keep an open convex set, in which one compact set attracts every orbit and x* is the only
    equilibrium. Let B = P'/P + P J2/P, where J2 is the second compound of the Jacobian and P has the positive diagonal
    `scales`. If a Lozinskii measure of B is negative on the attractor, then x* is the whole attractor.

    The norm is the greatest, over the `groups` of coordinates, of the sum of their sizes. The open set is the interior
    of the region, within the affine subspace of the limiting system.
    """

    title = "the criterion of Li and Muldowney"
    source = "Li and Muldowney 1996, SIAM J. Math. Anal. 27, 1070-1083"
    wording = (
        "With the scales {diagonal}, the second compound of the Jacobian has a negative Lozinskii measure. So areas "
        "shrink, and the only equilibrium is the only compact invariant set."
    )

    scales: tuple[RationalFunction, ...]
    groups: tuple[tuple[int, ...], ...]

    @property
    def diagonal(self) -> tuple[tuple[RationalFunction], ...]:
        return tuple((scale,) for scale in self.scales)

    def apply(self, orbits: Orbits) -> Orbits:
        sets = orbits.sets
        self.exclude_other_shapes(orbits)
        sets.exclude("the scales are defined", ~defined(*self.scales))
        for bound in self._measure(sets):
            sets.exclude("the Lozinskii measure is negative", has_sign(bound, NONNEGATIVE))
        there = located({name: orbits.setting.equilibrium[name] for name in sets.rates})
        sets.exclude("no other equilibrium lies there", sets.at_rest, ~there)
        return replace(orbits, limits=sets.where(there))

    @staticmethod
    def exclude_other_shapes(orbits: Orbits) -> None:
        setting, sets, states = orbits.setting, orbits.sets, orbits.setting.states
        require(orbits.uniform and not orbits.ratios and len(sets.rates) > 1, "no compact set is known to attract")
        require(setting.is_convex(orbits.region, states), "the region is not convex")
        require(all(setting.is_affine(value, states) for value in sets.solved.values()), "the subspace is not affine")
        require(not sets.solved or not setting.has_kernels(setting.at_rest), "a function of a solved state remains")
        inside = opened(substituted(orbits.region, sets.solved))
        sets.exclude("the limit sets are inside the region", ~inside)
        setting.exclude("the subspace is defined", ~defined(*sets.solved.values()))
        setting.exclude("the rates are smooth in the region", inside, ~sets.regular)
        for name, value in sets.solved.items():
            leak = sets.reduced(orbits.rates[name]) - sets.rate_of(value)
            setting.exclude("the flow keeps the subspace", inside, has_sign(leak, NONZERO))

    def _measure(self, sets: InvariantSets) -> Iterator[RationalFunction]:
        """Functions whose greatest is at least the measure: in each group, its own measure and the others' norms."""
        compound = second_compound(jacobian(sets.setting, sets.rates, sets.rates))
        places = sorted(place for group in self.groups for place in group)
        require(places == [*range(len(compound))] and len(self.scales) == len(places), "the norm has the wrong size")
        require(all(self.groups), "a group is empty")
        growth = [LyapunovFunction(NOTHING, (Weighted(UNIT, scale),)).rate(sets) for scale in self.scales]
        scales, facts = [*map(sets.reduced, self.scales)], sets.setting.facts.given(sets.formula)

        def sizes(row: int, column: int) -> list[RationalFunction]:
            entry = compound[row][column] * scales[row] / scales[column]
            signs = facts.signs(entry)
            return [entry] if not signs & NEGATIVE else [-entry] if not signs & POSITIVE else [entry, -entry]

        for group, columns in product(self.groups, product(*self.groups)):
            own = next(column for column in columns if column in group)
            for terms in product(*(sizes(row, column) for row in group for column in columns if row != column)):
                yield sum(terms, growth[own] + compound[own][own])
