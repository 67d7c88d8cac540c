"""Where the eigenvalues of a matrix lie, as exact conditions on its entries.

Throughout, det(zI - J) = z^n + a_1 z^(n-1) + ... + a_n, and a polynomial is the list [1, a_1, ..., a_n].
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import combinations
from math import comb

from .._algebra.clock import remembered
from .._algebra.matrix import Matrix, Vector, characteristic, determinant, diagonal_blocks, submatrix
from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction, quotient
from .._proofs.formula import (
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
    either,
    exists,
    has_sign,
)
from .._proofs.signs import Facts
from .structure import is_cooperative, is_sign_stable, is_symmetrisable

_ZERO, _ONE = RationalFunction.of(0), RationalFunction.of(1)
_FACTOR_LIMIT = 3000
_W2, _V2 = "frequency squared", "other frequency squared"


def hurwitz(polynomial: Vector, order: int) -> RationalFunction:
    """The Hurwitz determinant of this order: det(a_(2j - i)), which is a_1, a_1 a_2 - a_3, ..."""

    def entry(index: int) -> RationalFunction:
        return polynomial[index] if 0 <= index < len(polynomial) else _ZERO

    if order == 2:
        return entry(1) * entry(2) - entry(3)
    return determinant([[entry(2 * j - i + 1) for j in range(order)] for i in range(order)])


def routh_hurwitz(polynomial: Vector) -> list[RationalFunction]:
    """Quantities that are all positive if and only if every root has a negative real part.

    This is the form of Liénard and Chipart: a_n, a_(n-2), ... and the determinants of order n - 1, n - 3, ...
    """
    degree = len(polynomial) - 1
    coefficients = [polynomial[k] for k in range(degree, 0, -2)]
    return [*reversed(coefficients), *(hurwitz(polynomial, k) for k in reversed(range(degree - 1, 0, -2)))]


def power_sums(polynomial: Vector, count: int) -> list[RationalFunction]:
    """s_0, ..., s_count, where s_k is the sum of the k-th powers of the roots, by Newton's identities."""
    degree = len(polynomial) - 1
    sums = [RationalFunction.of(degree)]
    for k in range(1, count + 1):
        earlier = sum((polynomial[i] * sums[k - i] for i in range(1, min(k - 1, degree) + 1)), _ZERO)
        sums.append(-earlier - (polynomial[k] * k if k <= degree else 0))
    return sums


@remembered(16)
def generic_polynomial(degree: int) -> tuple[RationalFunction, ...]:
    return (_ONE, *(RationalFunction.variable(f"coefficient {k}") for k in range(1, degree + 1)))


def _specialised(generic: RationalFunction, polynomial: Vector) -> RationalFunction:
    return generic.substitute_each({f"coefficient {k}": polynomial[k] for k in range(1, len(polynomial))})


@remembered(16)
def _pair_sums(degree: int) -> tuple[RationalFunction, ...]:
    """The polynomial whose roots are the sums of two roots of the generic polynomial of this degree."""
    size = comb(degree, 2)
    single = power_sums(generic_polynomial(degree), size)
    paired = [
        (sum((single[i] * single[k - i] * comb(k, i) for i in range(k + 1)), _ZERO) - single[k] * 2**k) / 2
        for k in range(size + 1)
    ]
    found = [_ONE]
    for k in range(1, size + 1):
        found.append(-sum((found[k - i] * paired[i] for i in range(1, k + 1)), _ZERO) / k)
    return tuple(found)


def _has_root_on_right(polynomial: Vector) -> Formula:
    """Routh's test: no real part is positive if and only if neither p nor its pair sums have a negative coefficient."""
    degree = len(polynomial) - 1
    paired = _pair_sums(degree)[1 if degree > 3 else -1 :] if degree > 2 else ()
    return disjunction(has_sign(c, NEGATIVE) for c in [*polynomial[1:], *(_specialised(c, polynomial) for c in paired)])


def even_and_odd(polynomial: Vector, square: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
    """(e, o) with p(iw) = e + i w o, where `square` is w^2."""
    rising = list(reversed(polynomial))
    even, odd = (sum((c * (-square) ** k for k, c in enumerate(rising[start::2])), _ZERO) for start in (0, 1))
    return even, odd


def _has_imaginary_pair(polynomial: Vector) -> Formula:
    degree = len(polynomial) - 1
    if degree == 1:
        return FALSE
    # By Orlando's formula, this determinant is zero if and only if two roots sum to zero.
    balanced = has_sign(hurwitz(polynomial, degree - 1), ZERO)
    if degree <= 3:
        return both(balanced, has_sign(polynomial[2], POSITIVE))
    parts = even_and_odd(polynomial, RationalFunction.variable(_W2))
    return both(balanced, exists([_W2], both(has_sign(_W2, POSITIVE), *(has_sign(part, ZERO) for part in parts))))


def frequency_squared(polynomial: Vector) -> tuple[RationalFunction, RationalFunction]:
    """w^2 for a simple pair of roots +-iw, and a quantity that must not be zero for the formula to hold.

    From the Routh array, w^2 = a_n D_(n-3)/D_(n-2). D_(n-2) is zero only if two other roots sum to zero too.
    """
    degree = len(polynomial) - 1
    if degree <= 3:
        return polynomial[2] if degree > 1 else _ZERO, _ONE
    below = hurwitz(polynomial, degree - 2)
    return polynomial[-1] * hurwitz(polynomial, degree - 3) / below if below else _ZERO, below


def _has_one_simple_pair(polynomial: Vector) -> Formula:
    """The only roots on the imaginary axis are one simple pair. This extends Liu's criterion to unstable cases."""
    degree = len(polynomial) - 1
    nonsingular = has_sign(polynomial[-1], NONZERO)
    if degree <= 3:
        return both(_has_imaginary_pair(polynomial), nonsingular)
    square, regular = frequency_squared(polynomial)
    first, second = (even_and_odd(polynomial, RationalFunction.variable(name)) for name in (_W2, _V2))
    root = both(has_sign(_W2, POSITIVE), *(has_sign(part, ZERO) for part in first))
    double = both(root, *(has_sign(part.derivative(_W2), ZERO) for part in first))
    larger = has_sign(RationalFunction.variable(_V2) - RationalFunction.variable(_W2), POSITIVE)
    another = both(root, larger, *(has_sign(part, ZERO) for part in second))
    special = both(exists([_W2], root), ~exists([_W2], double), ~exists([_W2, _V2], another))
    cases = both(has_sign(regular, NONZERO), has_sign(square, POSITIVE)), both(has_sign(regular, ZERO), special)
    return both(nonsingular, has_sign(hurwitz(polynomial, degree - 1), ZERO), either(*cases))


def _has_one_simple_zero(polynomial: Vector) -> Formula:
    rest = polynomial[:-1]
    return both(has_sign(polynomial[-1], ZERO), _is_hyperbolic(rest) if len(rest) > 1 else TRUE)


def _is_hyperbolic(polynomial: Vector) -> Formula:
    return both(has_sign(polynomial[-1], NONZERO), ~_has_imaginary_pair(polynomial))


def _has_complex_root(polynomial: Vector) -> Formula:
    """Hermite's test: all roots are real if and only if the Hankel matrix of power sums is positive semidefinite."""
    degree = len(polynomial) - 1
    sums = power_sums(generic_polynomial(degree), 2 * degree - 2)
    signed = characteristic([[sums[i + j] for j in range(degree)] for i in range(degree)])
    orders = range(1, degree + 1) if degree > 3 else [degree]
    return disjunction(has_sign(_specialised(signed[k], polynomial) * (-1) ** k, NEGATIVE) for k in orders)


def _reflected(polynomial: Vector) -> Vector:
    return [c * (-1) ** k for k, c in enumerate(polynomial)]


def _all_on_left(polynomial: Vector) -> Formula:
    return conjunction(has_sign(quantity, POSITIVE) for quantity in routh_hurwitz(polynomial))


def _factors(polynomial: Vector) -> list[Vector]:
    if len(polynomial) <= 2 or sum(map(len, polynomial)) > _FACTOR_LIMIT:
        return [polynomial]
    z = RationalFunction.variable("eigenvalue z")
    whole: Polynomial = sum((c * z**k for k, c in enumerate(reversed(polynomial))), _ZERO).numerator
    found: list[Vector] = []
    for factor, power in whole.factors:
        if len(parts := factor.coefficients("eigenvalue z")) > 1:
            found += [[quotient(part, parts[-1]) for part in reversed(parts)]] * power
    return found


def in_one_factor(
    factors: Sequence[Vector], condition: Callable[[Vector], Formula], is_hyperbolic: Callable[[Vector], Formula]
) -> Formula:
    """Some factor meets the condition, and all the others are hyperbolic, in the sense of flows or of maps."""
    return disjunction(
        both(condition(factor), *(is_hyperbolic(other) for j, other in enumerate(factors) if j != i))
        for i, factor in enumerate(factors)
    )


class Spectrum:
    """The conditions are necessary and sufficient wherever the matrix is defined and `facts` hold."""

    def __init__(self, matrix: Matrix, facts: Facts | None = None) -> None:
        self.matrix, self._facts = matrix, facts or Facts()
        self.blocks = [submatrix(matrix, block) for block in diagonal_blocks(matrix)]

    @cached_property
    def polynomial(self) -> Vector:
        return characteristic(self.matrix)

    @cached_property
    def factors(self) -> Sequence[Vector]:
        """Monic polynomials whose product is the characteristic polynomial."""
        return [factor for block in self.blocks for factor in _factors(characteristic(block))]

    def _factors_of(self, blocks: Sequence[Matrix]) -> Sequence[Vector]:
        if len(blocks) == len(self.blocks):
            return self.factors
        return [factor for block in blocks for factor in _factors(characteristic(block))]

    @cached_property
    def _open_blocks(self) -> Sequence[Matrix]:
        """Those that their signs alone do not show to be stable."""
        return [block for block in self.blocks if len(block) < 3 or not is_sign_stable(block, self._facts)]

    @cached_property
    def _open_factors(self) -> Sequence[Vector]:
        return self._factors_of(self._open_blocks)

    @cached_property
    def _symmetrisable(self) -> Sequence[Matrix]:
        return [block for block in self.blocks if len(block) > 2 and is_symmetrisable(block, self._facts)]

    @cached_property
    def stable(self) -> Formula:
        """Every eigenvalue has a negative real part."""
        cooperative = [block for block in self.blocks if len(block) > 2 and is_cooperative(block, self._facts)]
        by_minors = [*self._symmetrisable, *cooperative]
        minors = [
            determinant(submatrix(block, range(order))) * (-1) ** order
            for block in by_minors
            for order in range(1, len(block) + 1)
        ]
        others = self._factors_of([block for block in self._open_blocks if block not in by_minors])
        return both(*(has_sign(minor, POSITIVE) for minor in minors), *map(_all_on_left, others))

    @cached_property
    def unstable(self) -> Formula:
        """Some eigenvalue has a positive real part."""
        return disjunction(map(_has_root_on_right, self._open_factors))

    @cached_property
    def source(self) -> Formula:
        """Every eigenvalue has a positive real part."""
        return conjunction(_all_on_left(_reflected(factor)) for factor in self.factors)

    @cached_property
    def hyperbolic(self) -> Formula:
        """No eigenvalue lies on the imaginary axis."""
        return conjunction(map(_is_hyperbolic, self._open_factors))

    def _in_one_factor(self, condition: Callable[[Vector], Formula]) -> Formula:
        return in_one_factor(self.factors, condition, _is_hyperbolic)

    @cached_property
    def hopf(self) -> Formula:
        """The only eigenvalues on the imaginary axis are one simple pair."""
        return self._in_one_factor(_has_one_simple_pair)

    @cached_property
    def simple_zero(self) -> Formula:
        """The only eigenvalue on the imaginary axis is a simple zero."""
        return self._in_one_factor(_has_one_simple_zero)

    @cached_property
    def double_zero(self) -> Formula:
        """The only eigenvalue on the imaginary axis is a zero of multiplicity two."""

        def double(polynomial: Vector) -> Formula:
            if len(polynomial) < 3:
                return FALSE
            return both(has_sign(polynomial[-1], ZERO), _has_one_simple_zero(polynomial[:-1]))

        shared = (
            conjunction((_has_one_simple_zero if k in pair else _is_hyperbolic)(f) for k, f in enumerate(self.factors))
            for pair in combinations(range(len(self.factors)), 2)
        )
        return either(self._in_one_factor(double), *shared)

    @cached_property
    def saddle(self) -> Formula:
        """Eigenvalues lie on both sides of the imaginary axis, and none on it."""
        if len(self.matrix) == 2:
            return has_sign(determinant(self.matrix), NEGATIVE)
        return both(self.hyperbolic, ~self.stable, ~self.source)

    @cached_property
    def spirals(self) -> Formula:
        """Some eigenvalue is not real."""
        others = [block for block in self.blocks if block not in self._symmetrisable]
        return disjunction(map(_has_complex_root, self._factors_of(others)))

    @cached_property
    def kinds(self) -> dict[str, Formula]:
        """The types, of which exactly one holds. A node has only real eigenvalues."""
        return {
            "stable node": both(self.stable, ~self.spirals),
            "stable focus": both(self.stable, self.spirals),
            "unstable node": both(self.source, ~self.spirals),
            "unstable focus": both(self.source, self.spirals),
            "saddle": self.saddle,
            "non-hyperbolic": ~self.hyperbolic,
        }
