"""The search's only numerical libraries. What comes back is a guess, to be checked exactly."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from flint import fmpq

from .._algebra.clock import METER, check_time
from .._algebra.rational import to_fmpq

Gram: TypeAlias = list[list[float]]

# An eigenvalue below this is taken for zero: the solver meets its equations to about 1e-8.
_ZERO_EIGENVALUE = 1e-6
# The entries of a face's basis are short fractions, or else rounding cannot find it.
_NOISE, _DENOMINATORS = 2e-3, (1, 12, 60, 400)
_MOST_ITERATIONS = 60
# Nominal costs in nanoseconds: setting up the solver, and each entry of its dense blocks in one iteration.
_CALL, _ENTRY = 4_000_000, 150
# An orbit is followed for so many peaks of its first state, or so many evaluations of the rates, at this cost each.
_PEAKS, _MOST_EVALUATIONS, _EVALUATION = 24, 60_000, 40_000
# In logarithms: a smaller swing is taken for an equilibrium, and a larger state for one that escapes or dies out.
_LEAST_SWING, _LARGEST = 1e-3, 40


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


class _LostError(Exception):
    """The orbit settles, escapes or takes too long."""


def periodic_orbit(
    rates: Callable[[Sequence[float]], list[float]], start: Sequence[float], direction: int
) -> tuple[list[float], float, list[list[float]]] | None:
    """A point and the period of a positive cycle that the orbit nears in that direction of time, and its monodromy.

    The orbit is followed in logarithms from peak to peak of the first state, and Newton's method then closes it.
    """
    import numpy as np
    from scipy.integrate import solve_ivp

    size, calls = len(start), iter(range(_MOST_EVALUATIONS))

    def growth(_: float, logs: Any) -> Any:
        METER.spent += _EVALUATION
        if next(calls, None) is None or not abs(logs).max() < _LARGEST * 4:
            raise _LostError
        return direction * np.array(rates((states := np.exp(logs)).tolist())) / states

    def after(logs: Any, time: float, tolerance: float, **options: Any) -> Any:
        check_time()
        return solve_ivp(growth, (0, time), logs, "DOP853", rtol=tolerance, atol=tolerance, **options)

    def peak(time: float, logs: Any) -> float:
        return float(growth(time, logs)[0])

    def lost(_: float, logs: Any) -> float:
        return float(min(_LARGEST - abs(logs).max(), abs(growth(0, logs)).max() - 1e-7 * pace))

    vars(peak).update(direction=-1, terminal=_PEAKS)
    vars(lost).update(terminal=1)
    try:
        pace = abs(growth(0, np.log(start))).max()
        orbit = after(np.log(start), np.inf, 1e-7, events=[peak, lost])
        times, peaks = orbit.t_events[0], orbit.y_events[0]
        if len(times) < _PEAKS:
            return None
        # A cycle may have several peaks.
        gaps = [max(abs(peaks[-1] - peaks[-1 - back]).max(), _LEAST_SWING) * back**2 for back in range(1, 5)]
        logs, period = peaks[-1], times[-1] - times[-2 - gaps.index(min(gaps))]
        for _ in range(8):
            turn = after(logs, period, 1e-11)
            end, normal = turn.y[:, -1], growth(0, logs)
            if np.ptp(turn.y, axis=1).max() < _LEAST_SWING:
                return None
            nudged = [after(logs + 1e-6 * unit, period, 1e-11).y[:, -1] for unit in np.eye(size)]
            monodromy = (np.array(nudged) - end).T / 1e-6
            if abs(end - logs).max() < 1e-9:
                scaled = monodromy * np.exp(logs)[:, None] / np.exp(logs)
                return np.exp(logs).tolist(), float(period), np.linalg.matrix_power(scaled, direction).tolist()
            system = np.block([[monodromy - np.eye(size), growth(0, end)[:, None]], [normal, 0]])
            change = np.linalg.solve(system, [*(logs - end), 0])
            if not abs(change[-1]) < period / 2:
                return None
            logs, period = logs + change[:-1], period + change[-1]
    except (_LostError, ArithmeticError, ValueError):
        pass
    return None
