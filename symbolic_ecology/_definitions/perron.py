"""The spectral radius of a matrix, as a real number.

A polynomial is the list [1, a_1, ..., a_n]. Call the least r at which it and all its derivatives are non-negative its
dominant point. If a root of greatest real part is real, that root is the dominant point, because p(r + t) then has no
root on the right and so no negative coefficient. By Perron and Frobenius, a non-negative matrix has such a root, and
it is the spectral radius.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial, reduce
from typing import Any

from flint import fmpq

from .._algebra import expression as tree
from .._algebra import reals
from .._algebra.algebraic import real_roots
from .._algebra.intervals import Interval
from .._algebra.matrix import Matrix, Vector, characteristic, determinant, diagonal_blocks, submatrix
from .._algebra.rational import RationalFunction
from .._algebra.reals import Real
from .._errors import UndecidedError
from .._proofs.formula import (
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Formula,
    both,
    conjunction,
    disjunction,
    either,
    has_sign,
)
from .kernels import Kernel, Kernels
from .spectrum import power_sums

_ZERO, _ONE = RationalFunction.of(0), RationalFunction.of(1)


def _derivatives(polynomial: Sequence[Any]) -> Iterator[Sequence[Any]]:
    """The polynomial and each derivative that is not constant."""
    while len(polynomial) > 1:
        yield polynomial
        polynomial = [c * (len(polynomial) - 1 - k) for k, c in enumerate(polynomial[:-1])]


def _taylor(polynomial: Vector, point: RationalFunction) -> list[RationalFunction]:
    return [reduce(lambda total, c: total * point + c, each, _ZERO) for each in _derivatives(polynomial)]


def _without_zero_roots(polynomial: Vector) -> Vector:
    return polynomial[: 1 + max(k for k, c in enumerate(polynomial) if c)]


def _moduli(polynomial: Vector) -> Vector:
    """The polynomial whose roots are the square roots of z_i z_j, for i <= j. The largest is the greatest |z_i|."""
    size = len(polynomial) * (len(polynomial) - 1) // 2
    single = power_sums(polynomial, 2 * size)
    paired = [(single[k] ** 2 + single[2 * k]) / 2 for k in range(size + 1)]
    found = [_ONE]
    for k in range(1, size + 1):
        found.append(-sum((found[k - i] * paired[i] for i in range(1, k + 1)), _ZERO) / k)
    return [c for coefficient in found for c in (coefficient, _ZERO)][:-1]


def _product(left: Vector, right: Vector) -> Vector:
    return [
        sum((a * right[k - i] for i, a in enumerate(left) if 0 <= k - i < len(right)), _ZERO)
        for k in range(len(left) + len(right) - 1)
    ]


class Radius:
    """The spectral radius. `is_nonnegative` must be true only if no entry is negative wherever it is used."""

    def __init__(self, matrix: Matrix, is_nonnegative: bool) -> None:
        self.is_nonnegative = is_nonnegative
        self._matrices = [submatrix(matrix, block) for block in diagonal_blocks(matrix)]
        blocks = (_without_zero_roots(characteristic(block)) for block in self._matrices)
        self.blocks = [polynomial for polynomial in blocks if len(polynomial) > 1]

    @property
    def _dominated(self) -> list[Vector]:
        """Polynomials of whose dominant points the radius is the greatest."""
        return [p if self.is_nonnegative else _moduli(p) for p in self.blocks] or [[_ONE, _ZERO]]

    def below(self, level: RationalFunction, *, strictly: bool) -> Formula:
        """The radius is less than `level`, or at most `level`. This needs no root."""
        if strictly and self.is_nonnegative and any(len(polynomial) > 3 for polynomial in self.blocks):
            # level I - K is then a non-singular M-matrix, and these are the minors that stability comes to as well.
            shifted = [
                [[level * int(i == j) - e for j, e in enumerate(row)] for i, row in enumerate(m)]
                for m in self._matrices
            ]
            minors = (determinant(submatrix(m, range(k + 1))) for m in shifted for k in range(len(m)))
            return conjunction(has_sign(minor, POSITIVE) for minor in minors)
        values = (value for polynomial in self._dominated for value in _taylor(polynomial, level))
        return conjunction(has_sign(value, POSITIVE if strictly else NONNEGATIVE) for value in values)

    def equals(self, level: RationalFunction) -> Formula:
        at_root = disjunction(has_sign(_taylor(polynomial, level)[0], ZERO) for polynomial in self._dominated)
        return both(at_root, self.below(level, strictly=False))

    def value(self, kernels: Kernels) -> RationalFunction:
        """In closed form if each block has one, and otherwise as a kernel."""
        closed = [value for polynomial in self.blocks if (value := self._closed(polynomial, kernels)) is not None]
        if len(closed) == len(self.blocks):
            return reduce(lambda a, b: (a + b + kernels.absolute(a - b)) / 2, closed) if closed else _ZERO
        return _dominant_point(kernels, *reduce(_product, self._dominated)[1:])

    def _closed(self, polynomial: Vector, kernels: Kernels) -> RationalFunction | None:
        degree = len(polynomial) - 1
        if not any(polynomial[1:-1]):
            size = -polynomial[-1] if self.is_nonnegative else kernels.absolute(polynomial[-1])
            return size if degree == 1 else kernels.root(size, degree)
        if degree == 2 and self.is_nonnegative:
            return (kernels.root(polynomial[1] ** 2 - polynomial[2] * 4, 2) - polynomial[1]) / 2
        return None


def _dominant_point(kernels: Kernels, *coefficients: RationalFunction) -> RationalFunction:
    written = tree.call("dominant_point", *map(kernels.written, coefficients))

    def build(r: RationalFunction) -> Kernel:
        values = _taylor([_ONE, *coefficients], r)
        finite = conjunction(has_sign(c.denominator, NONZERO) for c in coefficients)
        least = both(*(has_sign(v, NONNEGATIVE) for v in values), disjunction(has_sign(v, ZERO) for v in values))
        facts = either(both(finite, least), both(~finite, has_sign(r, ZERO)))
        slopes = tuple(partial(lambda k: -(r**k) / values[1], k) for k in reversed(range(len(coefficients))))
        rebuild = partial(_dominant_point, kernels)
        return Kernel("dominant point", written, coefficients, facts, slopes, _evaluate, rebuild, _enclose)

    return kernels.add(written, build)


def _evaluate(*coefficients: Real) -> Real:
    polynomial = [fmpq(1), *map(reals.exact, coefficients)]
    roots: list[Real] = [root for each in _derivatives(polynomial) for root in real_roots(each[::-1])[-1:]]
    return reduce(lambda a, b: b if reals.sign(b - a) > 0 else a, roots)


def _enclose(*_: Interval) -> Interval:
    raise UndecidedError("a spectral radius with no closed form cannot be enclosed over a box")
