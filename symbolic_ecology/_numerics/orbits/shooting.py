"""Periodic orbits by Newton's method on the return map, with their Floquet multipliers."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicHermiteSpline

from ..._algebra.clock import check_time
from ..evaluation import Array, Mask
from .field import Field
from .integration import Stepper

# Even a stiff relaxation oscillation takes only a few thousand steps for one lap.
_MOST_STEPS = 20_000
# A multiplier this close to the unit circle cannot be told from one on it.
NEUTRAL = 1e-6


@dataclass(frozen=True)
class Lap:
    """Once round a cycle, or nearly. Only the `living` coordinates move; the other states have died out.

    `sensitivity` is the derivative of the end by the beginning, and then by the field's free parameter.
    """

    field: Field
    living: Mask
    times: Array
    places: Array
    rates: Array
    sensitivity: Array

    @property
    def period(self) -> float:
        return float(self.times[-1])

    @property
    def gap(self) -> Array:
        gap: Array = (self.places[-1] - self.places[0])[self.living]
        return gap

    @cached_property
    def scales(self) -> Array:
        return self.field.scales(self.places)[self.living]

    def length(self, change: Array) -> float:
        return float(np.abs(change / self.scales).max())

    @cached_property
    def amplitude(self) -> float:
        return self.length(np.ptp(self.places, axis=0)[self.living])

    @property
    def monodromy(self) -> Array:
        return self.sensitivity[:, : len(self.sensitivity)]

    @cached_property
    def _scaled(self) -> Array:
        scaled: Array = self.monodromy * self.scales / self.scales[:, None]
        return scaled

    @property
    def magnification(self) -> float:
        """Roughly how much the multipliers magnify an error. It is large beside a saddle, passed or started from."""
        slowness = max(map(self.length, self.rates[:, self.living])) / self.length(self.rates[0, self.living])
        return max(float(np.abs(self._scaled).max()), 30 * slowness)

    @cached_property
    def multipliers(self) -> NDArray[np.complex128]:
        """Largest first, and without the multiplier 1 that belongs to the direction of the flow."""
        first, last = self.rates[[0, -1]][:, self.living] / self.scales
        across = np.linalg.svd(first[None])[2][1:]
        # Near a saddle the shift along the orbit is huge, so it is removed along the flow at the very end of the lap.
        returned = self._scaled - np.outer(last, first @ self._scaled) / (first @ last or 1)
        found = np.linalg.eigvals(across @ returned @ across.T).astype(complex)
        return found[np.argsort(-np.abs(found))]

    @property
    def attracts(self) -> bool:
        return bool(abs(self.multipliers[0]) < 1 - NEUTRAL)

    @property
    def mean_growth(self) -> Array:
        """Over the lap, for each state that has died out."""
        return self.mean(self.rates[:, ~self.living])

    def mean(self, rates: Array) -> Array:
        mean: Array = np.diff(self.times) @ (rates[1:] + rates[:-1]) / (2 * self.period)
        return mean

    @cached_property
    def curve(self) -> CubicHermiteSpline:
        return CubicHermiteSpline(self.times, self.places, self.rates * self.living)

    def ranges(self) -> dict[str, tuple[float, float]]:
        turns = np.concatenate([self.times, *self.curve.derivative().roots(extrapolate=False)])
        vanished = [state for state, lives in zip(self.field.moving, self.living, strict=True) if not lives]
        states = self.field.states(self.curve(turns[np.isfinite(turns)]), vanished)
        return {state: (float(values.min()), float(values.max())) for state, values in states.items()}


def run_lap(field: Field, living: Mask, place: Array, period: float, tolerance: float) -> Lap | None:
    """Integrate the orbit together with its variational equations."""
    size, extra = int(living.sum()), field.slopes(place).shape[1] - len(place)
    block, here = np.ix_(living, np.append(living, [True] * extra).astype(bool)), place.copy()

    def rates(_: float, joined: Array) -> Array:
        here[living] = joined[:size]
        slopes = field.slopes(here)[block]
        change = slopes[:, :size] @ joined[size:].reshape(size, -1)
        change[:, size:] += slopes[:, size:]
        return np.concatenate([field.rate(here)[living], change.ravel()])

    floor = np.where(field.logarithmic, 1, 1e-2 * min(field.size, 1))[living]
    errors = tolerance * np.append(floor, np.full(size * (size + extra), 100.0))
    solver = Stepper(
        rates, 0.0, np.append(place[living], np.eye(size, size + extra)), period, rtol=tolerance, atol=errors
    )
    times, places = [0.0], [place]
    while solver.status == "running":
        check_time()
        solver.step()
        if len(times) > _MOST_STEPS or solver.t <= times[-1] or not np.abs(solver.y).max() < 1e50:
            return None
        here[living] = solver.y[:size]
        times.append(solver.t)
        places.append(here.copy())
    speeds = np.array([field.rate(there) for there in places])
    if solver.status == "failed" or not np.isfinite(speeds).all():
        return None
    return Lap(field, living, np.array(times), np.array(places), speeds, solver.y[size:].reshape(size, -1))


def bordered(lap: Lap, normal: Array) -> Array:
    """The derivative of the gap by the beginning and the period, with a last row that keeps to a section."""
    top = np.column_stack([lap.monodromy - np.eye(len(normal)), lap.rates[-1, lap.living]])
    return np.vstack([top, np.append(normal, 0)])


def close(first: Lap, tolerance: float) -> Lap | None:
    """The cycle near a lap. Where the lap is part of a spiral, Newton's method shrinks it, and there is none."""
    lap, living = first, first.living
    normal = first.rates[0, living] / first.scales**2
    for _ in range(10):
        try:
            step = np.linalg.solve(bordered(lap, normal), np.append(-lap.gap, 0))
        except np.linalg.LinAlgError:
            return None
        length = max(lap.length(step[:-1]) / lap.amplitude, abs(step[-1]) / lap.period)
        if not length < 0.3:
            return None
        place = lap.places[0].copy()
        place[living] += step[:-1]
        following = run_lap(lap.field, living, place, lap.period + step[-1], tolerance)
        if following is None or following.amplitude < first.amplitude / 2:
            return None
        lap = following
        if length < 1e-6:
            return _once_round(lap, tolerance)
    return None


def _once_round(lap: Lap, tolerance: float) -> Lap | None:
    for turns in range(8, 1, -1):
        if lap.length((lap.curve(lap.period / turns) - lap.places[0])[lap.living]) < 1e-4 * lap.amplitude:
            return run_lap(lap.field, lap.living, lap.places[0], lap.period / turns, tolerance)
    return lap
