"""Linear algebra and root counting on the evaluator's numbers, by other methods than the prover's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

from flint import fmpq

from .evaluator import Number, sign

Rows: TypeAlias = Sequence[Sequence[Number]]


def inner(left: Sequence[Number], right: Sequence[Number]) -> Number:
    return sum((a * b for a, b in zip(left, right, strict=True)), fmpq(0))


def leverrier(matrix: Rows) -> tuple[list[Number], Rows]:
    """[1, a_1, ..., a_n] of det(zI - M), and the adjugate of -M, by the Faddeev-LeVerrier recursion."""
    size = len(matrix)
    coefficients: list[Number] = [fmpq(1)]
    product: Rows = [[fmpq(0)] * size for _ in matrix]
    shifted = product
    for k in range(1, size + 1):
        shifted = [
            [entry + coefficients[-1] * int(i == j) for j, entry in enumerate(row)] for i, row in enumerate(product)
        ]
        product = [[inner(row, column) for column in zip(*shifted, strict=True)] for row in matrix]
        coefficients.append(-sum((product[i][i] for i in range(size)), fmpq(0)) / k)
    return coefficients, shifted


def determinant(matrix: Rows) -> Number:
    return leverrier(matrix)[0][-1] * (-1) ** len(matrix)


def solve(matrix: Rows, right: Sequence[Number]) -> list[Number]:
    coefficients, adjugate = leverrier(matrix)
    scale = -1 / coefficients[-1]
    return [inner(row, right) * scale for row in adjugate]


def _trimmed(polynomial: Sequence[Number]) -> list[Number]:
    first = next((i for i, coefficient in enumerate(polynomial) if sign(coefficient)), len(polynomial))
    return list(polynomial[first:])


def _sturm(first: Sequence[Number], second: Sequence[Number]) -> tuple[int, list[Number]]:
    """The Cauchy index of second/first over the real line, and their greatest common divisor."""
    chain = [_trimmed(first)]
    following = _trimmed(second)
    while following:
        rest = chain[-1]
        chain.append(following)
        while len(rest) >= len(following):
            ratio = rest[0] / following[0]
            rest = [c - ratio * following[i] if i < len(following) else c for i, c in enumerate(rest)][1:]
        following = _trimmed([-coefficient for coefficient in rest])
    index = sum(sign(a[0]) * sign(b[0]) for a, b in pairwise(chain) if (len(a) - len(b)) % 2)
    return index, chain[-1]


def real_root_count(polynomial: Sequence[Number]) -> int:
    """With multiplicity. The leading coefficient comes first."""
    if len(polynomial) <= 1:
        return 0
    distinct, repeated = _sturm(polynomial, [c * (len(polynomial) - 1 - i) for i, c in enumerate(polynomial[:-1])])
    return distinct + real_root_count(repeated)


@dataclass(frozen=True)
class Inertia:
    """How many roots lie left of the imaginary axis, on it and right of it."""

    left: int
    axis: int
    right: int


def imaginary_part(polynomial: Sequence[Number]) -> tuple[int, list[Number]]:
    """The Cauchy index of (a_1 w^(n-1) - ...)/(w^n - a_2 w^(n-2) + ...), and the common factor of the two.

    By Routh and Hurwitz, the index is the excess of roots on the left. The real roots of the factor are the w
    for which iw is a root.
    """
    turned = [c * (-1) ** (k // 2) for k, c in enumerate(polynomial)]
    even, odd = ([c * int(k % 2 == parity) for k, c in enumerate(turned)] for parity in (0, 1))
    return _sturm(even, odd)


def inertia(polynomial: Sequence[Number]) -> Inertia:
    excess, common = imaginary_part(polynomial)
    axis = real_root_count(common)
    off_axis = len(polynomial) - 1 - axis
    return Inertia((off_axis + excess) // 2, axis, (off_axis - excess) // 2)
