"""Functions that never rise along orbits."""

from __future__ import annotations

from dataclasses import dataclass

from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction
from .._proofs.formula import NEGATIVE, NONPOSITIVE, POSITIVE, ZERO, Formula, both, either, has_sign
from .._proofs.proof import require
from .._proofs.record import Record
from .knowledge import InvariantSets
from .setting import NOTHING, defined


@dataclass(frozen=True)
class Weighted(Record):
    weight: RationalFunction
    function: RationalFunction


@dataclass(frozen=True)
class LyapunovFunction(Record):
    """V = `rational` + the sum of c log(f) over `logarithms`.

    `means` helps to show that V' <= 0 by the inequality of the means. If c >= 0 and m > 0 for each of them, and the
    product of the m^c is 1, then the sum of c (1 - m) is at most 0, and is 0 only where each c (1 - m) is.
    """

    rational: RationalFunction
    logarithms: tuple[Weighted, ...] = ()
    means: tuple[Weighted, ...] = ()

    @property
    def parts(self) -> list[RationalFunction]:
        return [self.rational, *(each.function for each in self.logarithms)]

    def rate(self, sets: InvariantSets) -> RationalFunction:
        """V', once V is shown to be smooth on the sets."""
        setting, weights = sets.setting, [each.weight for each in self.logarithms]
        require(not setting.has_kernels(*self.parts) and not any(map(setting.moves, weights)), "it is not elementary")
        require(all(setting.moving(part) <= {*sets.rates, *sets.solved} for part in self.parts), "it has a stray name")
        inside = both(defined(*self.parts, *weights), *(has_sign(part, POSITIVE) for part in self.parts[1:]))
        sets.exclude("the function is defined", ~inside)
        require(all(map(sets.reduced, self.parts[1:])), "it takes the logarithm of zero")
        slopes = (each.weight * sets.rate_of(each.function) / sets.reduced(each.function) for each in self.logarithms)
        return sum(slopes, sets.rate_of(self.rational))

    def stalls(self, sets: InvariantSets) -> Formula:
        """Where V' = 0, once V' <= 0 is shown throughout the sets."""
        setting, rate = sets.setting, self.rate(sets)
        exponents: dict[Polynomial, RationalFunction] = {}
        gaps = []
        for each in self.means:
            require(each.function and not setting.moves(each.weight), "a term of the means is malformed")
            wrong = either(has_sign(each.weight, NEGATIVE), has_sign(each.function, NONPOSITIVE))
            sets.exclude("each term of the means is positive", either(~defined(each.weight, each.function), wrong))
            gaps.append(sets.reduced(each.weight * (1 - each.function)))
            for factor, power in _powers(each.function):
                exponents[factor] = exponents.get(factor, NOTHING) + each.weight * power
        for exponent in exponents.values():
            setting.exclude("the geometric mean is 1", ~has_sign(exponent, ZERO))
        rest = rate - sum(gaps, NOTHING)
        sets.exclude("the function never rises", has_sign(rest, POSITIVE))
        return both(*(has_sign(part, ZERO) for part in (rest, *gaps)))


def _powers(value: RationalFunction) -> list[tuple[Polynomial, int]]:
    """Its factors with their exponents. A constant factor other than 1 or -1 is among them."""
    found = [*value.numerator.factors, *((factor, -power) for factor, power in value.denominator.factors)]
    for factor, power in found:
        value /= RationalFunction(factor) ** power
    return found if value * value == RationalFunction.of(1) else [*found, (value.numerator, 1)]
