"""The bridge to clarabel, and the prover's only floating point. What comes back is a guess, to be checked exactly."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from flint import fmpq

from .._algebra.clock import METER
from .._algebra.rational import to_fmpq

Gram: TypeAlias = list[list[float]]

# An eigenvalue below this is taken for zero: the solver meets its equations to about 1e-8.
_ZERO_EIGENVALUE = 1e-6
# The entries of a face's basis are short fractions, or else rounding cannot find it.
_NOISE, _DENOMINATORS = 2e-3, (1, 12, 60, 400)
_MOST_ITERATIONS = 60
# Nominal costs in nanoseconds: setting up the solver, and each entry of its dense blocks in one iteration.
_CALL, _ENTRY = 4_000_000, 150


def triangle(size: int) -> list[tuple[int, int]]:
    """The entries of a symmetric matrix, in the order in which they are unknowns."""
    return [(row, column) for column in range(size) for row in range(column + 1)]


def solve(
    columns: Sequence[Mapping[int, fmpq]], right: Sequence[fmpq], sizes: Sequence[int]
) -> tuple[list[Gram], list[float]] | None:
    """Semidefinite matrices of these sizes, and then free unknowns, whose multiples of `columns` add up to `right`.

    With no objective, an interior-point method ends at matrices of the greatest rank that they can have.
    """
    import clarabel  # These are slow to import, and most questions never need them.
    import numpy as np
    from scipy import sparse

    width, height = len(columns), len(right)
    entries = [(row, place, float(value)) for place, column in enumerate(columns) for row, value in column.items()]
    scales = [1.0 if row == column else 2**0.5 for size in sizes for row, column in triangle(size)]
    entries += [(height + place, place, -scale) for place, scale in enumerate(scales)]
    rows, places, values = zip(*entries, strict=True)
    cones = [clarabel.PSDTriangleConeT(size) if size > 1 else clarabel.NonnegativeConeT(1) for size in sizes]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_iter, settings.max_threads = False, _MOST_ITERATIONS, 1
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix((width, width)),
        np.zeros(width),
        sparse.csc_matrix((values, (rows, places)), shape=(height + len(scales), width)),
        np.array([*map(float, right), *[0.0] * len(scales)]),
        [clarabel.ZeroConeT(height), *cones],
        settings,
    ).solve()
    dense = 20 * len(entries) + sum(len(triangle(size)) ** 2 for size in sizes)
    METER.spent += _CALL + _ENTRY * dense * solution.iterations
    if str(solution.status) not in ("Solved", "AlmostSolved"):
        return None
    found, grams = iter(solution.x), []
    for size in sizes:
        grams.append([[0.0] * size for _ in range(size)])
        for row, column in triangle(size):
            grams[-1][row][column] = grams[-1][column][row] = next(found)
    return grams, list(found)


def face_of(gram: Gram) -> list[list[fmpq]] | None:
    """A basis of the range of a singular matrix, in echelon form and short fractions. None if it is not singular."""
    import numpy as np

    values, vectors = np.linalg.eigh(np.array(gram))
    kept = values > _ZERO_EIGENVALUE * max(1.0, values[-1])
    if kept.all():
        return None
    rows: Any = vectors[:, kept].T
    for index in range(len(rows)):
        pivot = abs(rows[index]).argmax()
        rows[index] /= rows[index, pivot]
        for other in {*range(len(rows))} - {index}:
            rows[other] -= rows[other, pivot] * rows[index]
    return [[_short(float(entry)) for entry in row] for row in rows]


def _short(value: float) -> fmpq:
    nearby = [Fraction(value).limit_denominator(most) for most in _DENOMINATORS]
    return to_fmpq(next((each for each in nearby if abs(each - value) * each.denominator < _NOISE), nearby[-1]))
