"""Telling whether an orbit has come to rest, and at which exact equilibrium."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.linalg import solve_continuous_lyapunov

from ..._algebra.reals import approximation, sign
from ..._analysis.equilibria.family import Family
from ..evaluation import Array, Mask
from .field import Field

# How far, in its logarithm, a state must have fallen before it may count as dying out.
_DEPTH = 25.0
# The relative error of a resting place that is not matched to an exact one.
REST_ERROR = 1e-7


def windows(times: Array, count: int) -> list[slice]:
    """The last `count` stretches in each of which the time doubles, earliest first. They share their ends."""
    ends = np.searchsorted(times, times[-1] / 2.0 ** np.arange(count, -1, -1), side="right") - 1
    return [slice(begin, max(end, begin + 1) + 1) for begin, end in pairwise(ends.tolist())]


def has_converged(times: Array, values: Array) -> bool:
    """Whether values of order one have stopped changing. A slow drift is small too, but grows with the window."""
    spreads = np.array([np.ptp(values[window], axis=0) for window in windows(times, 3)])
    shrinking = (spreads[1:] <= 0.8 * spreads[:-1]) | (spreads[1:] < 1e-13)
    return bool(shrinking.all() and (spreads[-1] < REST_ERROR / 20).all())


def living_states(field: Field, times: Array, places: Array) -> Mask:
    """All but those that have long been tiny, and are still falling."""
    tail = places[windows(times, 1)[0]]
    deep = tail.max(axis=0) < np.minimum(places.max(axis=0), 0) - _DEPTH
    living: Mask = ~(field.logarithmic & deep & (tail[-1] < tail[0]))
    return living


def resting_place(field: Field, times: Array, places: Array, living: Mask) -> Array | None:
    """Where the living states end up, if they are seen to."""
    scales = np.minimum(field.scales(places), 1e3 * field.scales(places[windows(times, 1)[0]]))
    place = _sink(field, places[-1], living, scales) if living.any() else places[-1]
    if place is None and has_converged(times, (places / field.scales(places))[:, living]):
        place = places[-1]
    if place is None:
        place = _crept_up_on(field, times, places, living)
    if place is None or repels(field, place, living) or not _stays_extinct(field, place, living, times[-1], scales):
        return None
    return place


def repels(field: Field, place: Array, living: Mask) -> bool:
    spectrum = np.linalg.eigvals(field.slopes(place)[np.ix_(living, living)])
    return bool(spectrum.real.max(initial=0) > 1e-9 * np.abs(spectrum).max(initial=0))


def _sink(field: Field, latest: Array, living: Mask, scales: Array) -> Array | None:
    """A hyperbolic sink, if a quadratic Lyapunov function falls on the level set through `latest` and inside it."""
    place, block, scales = latest.copy(), np.ix_(living, living), scales[living]
    for _ in range(6):
        matrix = field.slopes(place)[block] * scales / scales[:, None]
        try:
            step = np.linalg.solve(matrix, -field.rate(place)[living] / scales)
        except np.linalg.LinAlgError:
            return None
        if not np.abs(step).max() < 1e-2:
            return None
        place[living] += step * scales
    spectrum = np.linalg.eigvals(matrix)
    if np.abs(step).max() > 1e-11 or spectrum.real.max() >= -1e-9 * np.abs(spectrum).max():
        return None
    form = solve_continuous_lyapunov(matrix.T, -np.eye(len(matrix)))
    offset = (latest - place)[living] / scales
    if np.abs(offset).max() < 1e-10:
        return place
    for direction in [offset, *np.random.default_rng(0).normal(size=(8 * len(matrix), len(matrix)))]:
        for share in (1, -0.8, 0.6, -0.4, 0.2):
            probe = share * direction * np.sqrt((offset @ form @ offset) / (direction @ form @ direction))
            there = place.copy()
            there[living] += probe * scales
            if not 2 * probe @ form @ (field.rate(there)[living] / scales) < -0.5 * probe @ probe:
                return None
    return place


def _crept_up_on(field: Field, times: Array, places: Array, living: Mask) -> Array | None:
    """An exact equilibrium that is approached as a power of time, where rounding would stop the orbit short of it."""
    scales = field.scales(places)
    candidates = [place for _, place in exact_places(field, places[-1], living)]
    near = [place for place in candidates if np.abs((places[-1] - place) / scales).max() < 1e-3]
    if len(near) == 1:
        distances = np.abs((places - near[0]) / scales)[:, living].max(axis=1)
        farthest = np.array([distances[window].max() for window in windows(times, 7)])
        ratios = farthest[1:] / farthest[:-1]
        if ratios.max() < 0.92 and np.ptp(ratios) < 0.1:
            return near[0]
    return None


def _stays_extinct(field: Field, place: Array, living: Mask, time: float, scales: Array) -> bool:
    """Carry the decline far ahead. Near a saddle or a singular point, the ratios of tiny states can turn it round."""
    now = field.rate(place)
    decline = np.where(living, 0, now)
    if living.all() or not (decline[~living] < 0).all():
        return bool(living.all())
    pace = np.abs(np.linalg.eigvals(field.slopes(place))).max()
    for ahead in time * 2.0 ** np.arange(-2, 14):
        rate = field.rate(place + ahead * decline)
        disturbed = np.abs((rate - now) / scales)[living].max(initial=0)
        if not ((rate[~living] <= 0).all() and disturbed <= 1e-9 * pace):
            return False
    return True


def exact_places(field: Field, latest: Array, living: Mask) -> Iterator[tuple[Family, Array]]:
    """The isolated equilibria at which just the living states are present. The others are left as in `latest`."""
    gone = [*field.absent, *(state for state, lives in zip(field.moving, living, strict=True) if not lives)]
    for family in field.equilibria:
        if (point := family.point) is not None and all(sign(point[state]) == 0 for state in gone):
            place = np.where(living, field.place({s: approximation(point[s]) for s in field.moving}), latest)
            if np.isfinite(place).all():
                yield family, place
