"""Linear algebra on matrices of rational functions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from .clock import check_time
from .polynomial import Polynomial
from .rational import RationalFunction, quotient

Vector: TypeAlias = Sequence[RationalFunction]
Matrix: TypeAlias = Sequence[Vector]

_ZERO, _ONE = RationalFunction.of(0), RationalFunction.of(1)


def dot(left: Vector, right: Vector) -> RationalFunction:
    return sum((a * b for a, b in zip(left, right, strict=True) if a and b), _ZERO)


def characteristic(matrix: Matrix) -> list[RationalFunction]:
    """[1, a_1, ..., a_n] with det(zI - M) = z^n + a_1 z^(n-1) + ... + a_n, by Berkowitz's method."""
    coefficients = [_ONE]
    for size, row in enumerate(matrix):
        column = [matrix[i][size] for i in range(size)]
        toeplitz = [_ONE, -row[size]]
        for step in range(size):
            check_time()
            toeplitz.append(-dot(row[:size], column))
            if step < size - 1:
                column = [dot(matrix[i][:size], column) for i in range(size)]
        coefficients = [
            sum((toeplitz[k - j] * c for j, c in enumerate(coefficients[: k + 1])), _ZERO) for k in range(size + 2)
        ]
    return coefficients


def determinant(matrix: Matrix) -> RationalFunction:
    """By Bareiss's fraction-free elimination, after clearing each row of its denominators."""
    scale = Polynomial.constant(1)
    rows = []
    for row in matrix:
        common = Polynomial.constant(1)
        for entry in row:
            common *= entry.denominator / common.gcd(entry.denominator)
        rows.append([entry.numerator * (common / entry.denominator) for entry in row])
        scale *= common
    previous = Polynomial.constant(1)
    while rows:
        usable = [i for i, row_ in enumerate(rows) if row_[0]]
        if not usable:
            return _ZERO
        index = min(usable, key=lambda i: len(rows[i][0]))
        pivot, *top = rows.pop(index)
        scale *= (-1) ** index
        for place, (first, *rest) in enumerate(rows):
            check_time()
            rows[place] = [(pivot * a - first * b) / previous for a, b in zip(rest, top, strict=True)]
        previous = pivot
    return quotient(previous, scale)


def with_column(matrix: Matrix, index: int, column: Vector) -> Matrix:
    return [[*row[:index], entry, *row[index + 1 :]] for row, entry in zip(matrix, column, strict=True)]


def diagonal_blocks(matrix: Matrix) -> list[list[int]]:
    """The index sets of the irreducible diagonal blocks, whose eigenvalues together are the matrix's."""
    size = len(matrix)
    reach = [{i} | {j for j in range(size) if matrix[i][j]} for i in range(size)]
    for via in range(size):
        for targets in reach:
            if via in targets:
                targets |= reach[via]
    blocks = [sorted(j for j in reach[i] if i in reach[j]) for i in range(size)]
    return [block for i, block in enumerate(blocks) if block[0] == i]


def submatrix(matrix: Matrix, indices: Sequence[int]) -> Matrix:
    return [[matrix[i][j] for j in indices] for i in indices]


def null_space(matrix: Matrix, width: int) -> list[Vector]:
    """A basis of the solutions of Mv = 0, over the field of rational functions."""
    pivots: dict[int, list[RationalFunction]] = {}
    for given in matrix:
        row = list(given)
        for column, pivot in pivots.items():
            row = [entry - row[column] * other for entry, other in zip(row, pivot, strict=True)]
        if (lead := next((j for j, entry in enumerate(row) if entry), None)) is not None:
            row = [entry / row[lead] for entry in row]
            pivots = {j: [a - old[lead] * b for a, b in zip(old, row, strict=True)] for j, old in pivots.items()}
            pivots[lead] = row
    return [
        [-pivots[j][free] if j in pivots else RationalFunction.of(int(j == free)) for j in range(width)]
        for free in range(width)
        if free not in pivots
    ]
