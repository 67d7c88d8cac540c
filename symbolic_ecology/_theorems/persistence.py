"""Uniform persistence, from growth on average over the invariant measures of the boundary."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations

from .._algebra.matrix import determinant, diagonal_blocks, submatrix
from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction
from .._proofs.formula import (
    ANY,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Formula,
    both,
    disjunction,
    either,
    has_sign,
)
from .._proofs.proof import require
from .._proofs.record import Record
from .dominance import exclude_unless_negative_in_limit, orders_of
from .knowledge import InvariantSets, Orbits, OrbitTheorem, SetTheorem, jacobian
from .lyapunov import Weighted
from .setting import NOTHING, defined, each_has_sign, variable

# A block has a minor for each of its subsets.
_LARGEST_BLOCK = 10


def measures_on(sets: InvariantSets, boundary: Formula) -> InvariantSets:
    """The supports of the ergodic measures that lie in a closed part of the sets."""
    return replace(sets.where(boundary), recurrent=True, steps=())


def split_by(sets: InvariantSets, name: str) -> tuple[InvariantSets, InvariantSets]:
    """A coordinate that divides its own rate is zero always or never, so an ergodic measure lies on one side."""
    require(name in sets.rates, "it is not a coordinate")
    sets.exclude(f"{name} divides its rate", ~defined(sets.rates[name] / variable(name)))
    sets = replace(sets, steps=())
    return sets.where(has_sign(name, ZERO)), replace(sets.where(has_sign(name, NONZERO)), compact=False)


@dataclass(frozen=True)
class Faces(Record):
    """Where the ergodic measures lie: `steps` narrow that down, and then `cases` have `split` absent and present."""

    steps: tuple[SetTheorem, ...] = ()
    split: str = ""
    cases: tuple[Faces, ...] = ()

    def check(self, sets: InvariantSets, conclude: Callable[[InvariantSets], None]) -> None:
        sets = sets.then(*self.steps)
        if not self.split:
            return conclude(sets)
        require(len(self.cases) == 2, "a face is missing")
        for case, side in zip(self.cases, split_by(sets, self.split), strict=True):
            case.check(side, conclude)
        return None


def mean_may_be(sets: InvariantSets, function: RationalFunction, signs: int) -> Formula:
    """Has a solution if the function's mean has one of `signs`, which are those of a half-line.

    An affine function has its mean at the mean state. Each rate has mean zero, and so has each per-capita rate of a
    coordinate that is present. So those of them that are affine are zero at the mean state.
    """
    setting, function = sets.setting, sets.reduced(function)
    if not setting.is_affine(function, sets.moving) or not setting.moving(function) & {*sets.moving}:
        return both(sets.formula, has_sign(function, signs))
    known = setting.facts.given(sets.formula).variables
    balances = [sets.rates[name] for name in sets.moving]
    balances += [sets.rates[name] / variable(name) for name in sets.moving if not known.get(name, ANY) & ZERO]
    zeros = (has_sign(balance, ZERO) for balance in balances if setting.is_affine(balance, sets.moving))
    return both(sets.hull, *zeros, has_sign(function, signs))


@dataclass(frozen=True)
class AverageLyapunov(OrbitTheorem):
    """Let P be a product of positive powers of polynomials that are positive along the orbits. If P'/P is continuous,
    and has a positive mean under each ergodic measure on P = 0, then P ends up above a positive constant.
    """

    title = "average Lyapunov functions"
    source = "Hutson, A theorem on average Liapunov functions (1984)"
    wording = (
        "{factors} is uniformly persistent: its per-capita growth rate is positive on average wherever it is zero."
    )

    factors: tuple[Weighted, ...]
    faces: Faces

    @staticmethod
    def boundary(orbits: Orbits, factors: tuple[Weighted, ...]) -> tuple[InvariantSets, RationalFunction]:
        """The measures on P = 0, and P'/P."""
        setting, functions = orbits.setting, [each.function for each in factors]
        require(all(f and f.denominator.total_degree == 0 for f in functions), "a factor is not a polynomial")
        require(not setting.has_kernels(*functions), "a factor is not a polynomial")
        setting.exclude_unless_positive("an exponent", (each.weight for each in factors))
        setting.exclude(
            "each factor is positive", orbits.region, disjunction(has_sign(f, NONPOSITIVE) for f in functions)
        )
        growth = sum((each.weight * orbits.rate_of(each.function) / each.function for each in factors), NOTHING)
        orbits.sets.exclude("the growth rate is continuous", ~defined(growth))
        return measures_on(orbits.sets, disjunction(has_sign(f, ZERO) for f in functions)), growth

    @staticmethod
    def exclude_decline(sets: InvariantSets, growth: RationalFunction) -> None:
        sets.setting.exclude("the mean growth rate is positive", mean_may_be(sets, growth, NONPOSITIVE))

    def apply(self, orbits: Orbits) -> Orbits:
        boundary, growth = self.boundary(orbits, self.factors)
        self.faces.check(boundary, lambda sets: self.exclude_decline(sets, growth))
        return replace(orbits, limits=orbits.sets.where(*(has_sign(each.function, POSITIVE) for each in self.factors)))


@dataclass(frozen=True)
class Invasion(OrbitTheorem):
    """Let the rates of a block of coordinates be zero when the whole block is. If under each ergodic measure on that
    face their Jacobian is a constant Metzler matrix, each of whose irreducible blocks has a positive Perron root, then
    the sum of the block ends up above a positive constant.

    A Metzler matrix A has a positive Perron root if and only if some principal minor of -A is negative.
    """

    title = "invasion by the Perron root"
    source = "Hofbauer and Schreiber, J. Differential Equations 248 (2010), 1955-1971"
    wording = (
        "{block} together are uniformly persistent: where all are absent, their Jacobian has a positive Perron root."
    )

    block: tuple[str, ...]
    faces: Faces

    @staticmethod
    def boundary(orbits: Orbits, block: tuple[str, ...]) -> InvariantSets:
        require(block and len({*block} & {*orbits.signed}) == len(block), "a coordinate may be negative")
        absent = each_has_sign(block, ZERO)
        for name in block:
            orbits.setting.exclude("the face is invariant", absent, has_sign(orbits.rates[name], NONZERO))
        return measures_on(orbits.sets, absent)

    @staticmethod
    def exclude_decline(sets: InvariantSets, orbits: Orbits, block: tuple[str, ...]) -> None:
        matrix = [[-sets.reduced(entry) for entry in row] for row in jacobian(sets.setting, orbits.rates, block)]
        varying = {name for row in matrix for entry in row for name in sets.setting.moving(entry)} & {*sets.moving}
        failures = [~both(*(has_sign(sets.rates[name], ZERO) for name in varying))]
        for indices in diagonal_blocks(matrix):
            failures += [
                has_sign(entry, NONNEGATIVE if j in indices else POSITIVE)
                for i in indices
                for j, entry in enumerate(matrix[i])
                if entry and i != j
            ]
            subsets = (subset for size in range(len(indices)) for subset in combinations(indices, size + 1))
            failures.append(~disjunction(has_sign(determinant(submatrix(matrix, s)), NEGATIVE) for s in subsets))
        sets.exclude("the block grows where it is absent", either(*failures))

    def apply(self, orbits: Orbits) -> Orbits:
        require(len(self.block) <= _LARGEST_BLOCK, "the block is too large")
        self.faces.check(self.boundary(orbits, self.block), lambda sets: self.exclude_decline(sets, orbits, self.block))
        return replace(orbits, limits=orbits.sets.where(has_sign(sum(map(variable, self.block), NOTHING), POSITIVE)))


@dataclass(frozen=True)
class Repulsion(OrbitTheorem):
    """Let V be a polynomial, so bounded along the orbits. If log x + V rises wherever x is small, then x is uniformly
    persistent. This reaches a face on which the per-capita growth rate is zero.

    The monomials in `leading` outgrow the others in that rate as x tends to zero, and one is a power of x alone.
    """

    title = "a Lyapunov function near a face"
    wording = "{name} is uniformly persistent: its logarithm plus {correction} rises wherever it is small."

    name: str
    correction: RationalFunction
    leading: tuple[Polynomial, ...]

    @staticmethod
    def fall(orbits: Orbits, name: str, correction: RationalFunction) -> RationalFunction:
        return -orbits.rates[name] / variable(name) - orbits.rate_of(correction)

    def apply(self, orbits: Orbits) -> Orbits:
        setting, name, correction = orbits.setting, self.name, self.correction
        require(name in orbits.signed and any(each.variables <= {name} for each in self.leading), "x may stay small")
        require(not setting.moves(correction.denominator) and not setting.has_kernels(correction), "V may be unbounded")
        require(setting.moving(correction) <= orbits.capped, "V may be unbounded")
        setting.exclude("the function is defined", ~defined(correction))
        orders, fall = {**orders_of(orbits.capped, orbits.floored), name: (-1, -1)}, self.fall(orbits, name, correction)
        exclude_unless_negative_in_limit(orbits, fall, self.leading, orders, by_a_margin=False)
        return replace(orbits, limits=orbits.sets.where(has_sign(name, POSITIVE)))
