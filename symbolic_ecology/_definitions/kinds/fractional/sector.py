"""Roots of a monic polynomial [1, a_1, ..., a_n] in a sector abs(arg z) <= phi, for phi from 0 to pi/2.

The conditions are algebraic in g = cos(phi)^2. A pair x +- iy is in the sector if x >= 0 and x^2 >= g (x^2 + y^2).
"""

from __future__ import annotations

from dataclasses import dataclass

from ...._algebra.matrix import Vector
from ...._algebra.rational import RationalFunction
from ...._proofs.formula import (
    NEGATIVE,
    NONNEGATIVE,
    POSITIVE,
    ZERO,
    Formula,
    both,
    conjunction,
    either,
    exists,
    has_sign,
)
from ...spectrum import routh_hurwitz
from ..polynomials import value_at

_ROOT, _REAL, _NORM = "real root", "real part", "modulus squared"


@dataclass(frozen=True)
class Sector:
    """abs(arg z) <= order*pi/2."""

    order: RationalFunction
    g: RationalFunction

    def _is_plainly_clear(self, polynomial: Vector) -> Formula:
        """By Routh and Hurwitz; or because all terms point into the upper half plane, for n phi <= pi."""
        narrow = has_sign(2 - self.order * (len(polynomial) - 1), NONNEGATIVE)
        return either(
            conjunction(has_sign(quantity, POSITIVE) for quantity in routh_hurwitz(polynomial)),
            both(narrow, *(has_sign(c, POSITIVE) for c in polynomial)),
        )

    def is_clear(self, polynomial: Vector) -> Formula:
        """No root is zero or in the closed sector."""
        positive = has_sign(polynomial[-1], POSITIVE)
        if len(polynomial) == 2:
            return positive
        if len(polynomial) == 3:
            return both(positive, ~self._pair_within(polynomial[1], polynomial[2], NONNEGATIVE))
        plain = self._is_plainly_clear(polynomial)
        return both(positive, either(plain, ~self._has_root(polynomial, NONNEGATIVE)))

    def is_entered(self, polynomial: Vector) -> Formula:
        """A root that is not zero is in the open sector, where phi > 0."""
        negative = has_sign(polynomial[-1], NEGATIVE)
        if len(polynomial) == 2:
            return negative
        if len(polynomial) == 3:
            return either(negative, self._pair_within(polynomial[1], polynomial[2], POSITIVE))
        singular = both(has_sign(polynomial[-1], ZERO), self.is_entered(polynomial[:-1]))
        regular = has_sign(polynomial[-1], POSITIVE), ~self._is_plainly_clear(polynomial)
        return either(negative, singular, both(*regular, self._has_root(polynomial, POSITIVE)))

    def _pair_within(self, first: RationalFunction, second: RationalFunction, signs: int) -> Formula:
        """For z^2 + first z + second, where second is not negative."""
        return both(has_sign(-first, signs), has_sign(first * first - self.g * second * 4, signs))

    def _has_root(self, polynomial: Vector, signs: int) -> Formula:
        """Where a_n > 0. A cubic then has a negative root, and the other two are those of its cofactor."""
        root, real, norm = map(RationalFunction.variable, (_ROOT, _REAL, _NORM))
        if len(polynomial) == 4:
            others = self._pair_within(polynomial[1] - root, polynomial[3] / root, signs)
            return exists([_ROOT], both(has_sign(root, POSITIVE), has_sign(value_at(polynomial, -root), ZERO), others))
        remainder = list(polynomial)
        for k in range(len(polynomial) - 2):
            remainder[k + 1] += remainder[k] * real * 2
            remainder[k + 2] -= remainder[k] * norm
        divides = (has_sign(part, ZERO) for part in remainder[-2:])
        return either(
            exists([_ROOT], both(has_sign(root, POSITIVE), has_sign(value_at(polynomial, root), ZERO))),
            exists([_REAL, _NORM], both(*divides, has_sign(norm, POSITIVE), self._pair_within(real * -2, norm, signs))),
        )
