"""Where the roots of a monic polynomial [1, a_1, ..., a_n] lie with respect to the unit circle."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate
from math import comb

from ...._algebra.matrix import Matrix, Vector, determinant
from ...._algebra.rational import RationalFunction
from ...._proofs.formula import (
    FALSE,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Formula,
    both,
    conjunction,
    disjunction,
    has_sign,
)
from ...spectrum import Spectrum, frequency_squared, in_one_factor, power_sums
from ..polynomials import roots_of, value_at

_ZERO, _ONE = RationalFunction.of(0), RationalFunction.of(1)


def reflected(polynomial: Vector) -> Vector:
    """Its roots are the negatives."""
    return [c * (-1) ** k for k, c in enumerate(polynomial)]


def cayley(polynomial: Vector) -> Vector:
    """(1 - w)^n p((1 + w)/(1 - w)), from w^n down. A root inside the circle becomes one on the left; -1 is lost."""
    n = len(polynomial) - 1

    def weight(k: int, power: int) -> int:
        return sum(comb(n - k, power - j) * comb(k, j) * (-1 if j % 2 else 1) for j in range(power + 1))

    return [sum((c * weight(k, power) for k, c in enumerate(polynomial)), _ZERO) for power in range(n, -1, -1)]


def jury(polynomial: Vector) -> list[RationalFunction]:
    """Quantities that are all positive if and only if every root is inside the unit circle.

    They are p(1), (-1)^n p(-1), and the inner determinants det(X + Y) and det(X - Y) of orders n - 1, n - 3, ...,
    where X is the triangular Toeplitz matrix of 1, a_1, ... and Y the triangular Hankel matrix of a_n, a_(n-1), ...
    (Jury's form of the Schur-Cohn test). For n = 2, 1 + a_2 > 0 follows from the first two.
    """
    n = len(polynomial) - 1

    def inner(order: int, way: int) -> RationalFunction:
        def entry(i: int, j: int) -> RationalFunction:
            mirrored = i + j - order + 1
            return (polynomial[j - i] if j >= i else _ZERO) + (polynomial[n - mirrored] * way if mirrored >= 0 else 0)

        return determinant([[entry(i, j) for j in range(order)] for i in range(order)])

    inners = [inner(order, way) for order in reversed(range(n - 1, 0, -2)) for way in ((-1,) if n == 2 else (-1, 1))]
    return [value_at(polynomial, 1), value_at(reflected(polynomial), 1), *inners]


def _pair_products(polynomial: Vector) -> Vector:
    """The polynomial whose roots are the products of two roots, by Newton's identities."""
    size = comb(len(polynomial) - 1, 2)
    single = power_sums(polynomial, 2 * size)
    found = [_ONE]
    for k in range(1, size + 1):
        found.append(-sum((found[k - i] * (single[i] ** 2 - single[2 * i]) for i in range(1, k + 1)), _ZERO) / (2 * k))
    return found


def _has_root_outside(polynomial: Vector) -> Formula:
    """With all roots in the closed disc, no coefficient of `cayley` is negative, and then no real root is outside.

    The square of the modulus of a complex root is a real root of the pair products.
    """
    paired = cayley(_pair_products(polynomial)) if len(polynomial) > 3 else ()
    return disjunction(has_sign(c, NEGATIVE) for c in (*cayley(polynomial), *paired))


def _on_the_plane(polynomial: Vector, condition: Callable[[Spectrum], Formula]) -> Formula:
    """-1 is not a root, and the condition holds with the imaginary axis in place of the circle."""
    top, *rest = cayley(polynomial)
    return both(has_sign(top, NONZERO), condition(roots_of([_ONE, *(c / top for c in rest)]))) if top else FALSE


def _has_one_simple_pair(polynomial: Vector) -> Formula:
    if len(polynomial) == 3:
        return both(
            has_sign(polynomial[2] - 1, ZERO), *(has_sign(2 + polynomial[1] * way, POSITIVE) for way in (1, -1))
        )
    return _on_the_plane(polynomial, lambda roots: roots.hopf) if len(polynomial) > 3 else FALSE


def _is_hyperbolic(polynomial: Vector) -> Formula:
    if len(polynomial) > 3:
        return _on_the_plane(polynomial, lambda roots: roots.hyperbolic)
    ends = (has_sign(value_at(polynomial, end), NONZERO) for end in (1, -1))
    return both(*ends, ~_has_one_simple_pair(polynomial)) if len(polynomial) > 1 else TRUE


def _has_one_simple_one(polynomial: Vector) -> Formula:
    *quotient, remainder = accumulate(polynomial)
    return both(has_sign(remainder, ZERO), _is_hyperbolic(quotient))


def cosine(polynomial: Vector) -> tuple[RationalFunction, RationalFunction]:
    """cos(theta) for a simple pair exp(+-i theta), and a quantity that must not be zero for the formula to hold."""
    if len(polynomial) <= 4:
        return (sum(polynomial[3:], _ZERO) - polynomial[1]) / 2, _ONE
    top, *rest = cayley(polynomial)
    tangent_squared, regular = frequency_squared([_ONE, *(c / top for c in rest)])
    return (1 - tangent_squared) / (1 + tangent_squared), regular


def one_step(jacobian: Matrix) -> Matrix:
    """The Jacobian of the map, from that of next - state."""
    return [[entry + int(i == j) for j, entry in enumerate(row)] for i, row in enumerate(jacobian)]


class Multipliers:
    """The eigenvalues of a map's Jacobian. The conditions are necessary and sufficient wherever it is defined."""

    def __init__(self, matrix: Matrix) -> None:
        self.spectrum = Spectrum(matrix)

    @property
    def factors(self) -> Sequence[Vector]:
        return self.spectrum.factors

    @cached_property
    def stable(self) -> Formula:
        return conjunction(has_sign(quantity, POSITIVE) for factor in self.factors for quantity in jury(factor))

    @cached_property
    def unstable(self) -> Formula:
        return disjunction(map(_has_root_outside, self.factors))

    @cached_property
    def source(self) -> Formula:
        return conjunction(_on_the_plane(factor, lambda roots: roots.source) for factor in self.factors)

    @cached_property
    def saddle(self) -> Formula:
        if len(self.spectrum.matrix) == 2:
            return has_sign(value_at(self.spectrum.polynomial, 1) * value_at(self.spectrum.polynomial, -1), NEGATIVE)
        return both(*map(_is_hyperbolic, self.factors), ~self.stable, ~self.source)

    def _in_one_factor(self, condition: Callable[[Vector], Formula]) -> Formula:
        return in_one_factor(self.factors, condition, _is_hyperbolic)

    @cached_property
    def simple_one(self) -> Formula:
        """The only eigenvalue on the circle is a simple 1."""
        return self._in_one_factor(_has_one_simple_one)

    @cached_property
    def flip(self) -> Formula:
        """The only eigenvalue on the circle is a simple -1."""
        return self._in_one_factor(lambda factor: _has_one_simple_one(reflected(factor)))

    @cached_property
    def neimark_sacker(self) -> Formula:
        """The only eigenvalues on the circle are one simple pair that is not real."""
        return self._in_one_factor(_has_one_simple_pair)
