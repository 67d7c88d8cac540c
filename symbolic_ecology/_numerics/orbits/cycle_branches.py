"""Following cycles as a parameter changes, by shooting and pseudo-arclength continuation. It passes folds."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from ..._algebra.reals import approximation
from ..._analysis.bifurcation.local import PointBifurcation
from ..._analysis.flow import Flow
from ..._errors import InputError
from ..._proofs.formula import Formula, both
from ..evaluation import Array, Mask, holds_at
from .fates import Course
from .field import Field
from .integration import quietly
from .shooting import Lap, bordered, run_lap

# Of each lap. The multipliers lose several of these digits.
_TOLERANCE = 1e-10
# In arclength. The first keeps to where the normal form holds, and the longest still draws a smooth curve.
_FIRST_STEP, _LONGEST_STEP = 0.02, 0.25
# The integrator's steps that one direction along a branch may take.
_MOST_WORK = 400_000
# A unit of arclength in the parameter, as a fraction of its range.
_PARAMETER_UNIT = 0.1
# A period this many times the first is taken for the approach to a loop through a saddle. An unstable cycle is left
# sooner, because shooting loses its digits as the multiplier grows.
_LONGEST_PERIOD = 20
# Beyond this, the multipliers have too few digits to tell whether a cycle is stable.
_MOST_MAGNIFICATION = 1e7


@dataclass(frozen=True)
class CycleSample:
    parameter: float
    period: float
    ranges: Mapping[str, tuple[float, float]]
    stable: bool


@dataclass(frozen=True)
class CyclePath:
    """Cycles in their order along a branch, and why the branch was left at each end."""

    samples: tuple[CycleSample, ...]
    ends: tuple[str, str]


class _CycleCurve:
    """A point of the curve is a place on the cycle in units of `scales`, the period's logarithm, and the parameter."""

    def __init__(self, field: Field, living: Mask, place: Array, scales: Array, window: tuple[float, float]) -> None:
        self.field, self.living, self.place, self.window = field, living, place, window
        self.work = 0
        self.units = np.append(scales, [1, _PARAMETER_UNIT * (window[1] - window[0])])

    def point(self, period: float, parameter: float) -> Array:
        point: Array = np.append(self.place[self.living], [np.log(period), parameter]) / self.units
        return point

    def lap(self, point: Array) -> Lap | None:
        place, values = self.place.copy(), point * self.units
        place[self.living], self.field.setting = values[:-2], float(values[-1])
        lap = run_lap(self.field, self.living, place, float(np.exp(values[-2])), _TOLERANCE)
        self.work += _MOST_WORK // 40 if lap is None else len(lap.times)
        return lap

    def slopes(self, lap: Lap) -> Array:
        normal = lap.rates[0, self.living] / self.units[:-2] ** 2
        matrix = np.column_stack([bordered(lap, normal / np.linalg.norm(normal)), np.append(lap.sensitivity[:, -1], 0)])
        matrix[:, -2] *= lap.period
        scaled: Array = matrix * self.units
        return scaled

    def settle(self, point: Array, normal: Array) -> tuple[Array, Lap] | None:
        """Newton's method within the hyperplane through `point`."""
        for _ in range(6):
            if (lap := self.lap(point)) is None:
                return None
            try:
                step = np.linalg.solve(np.vstack([self.slopes(lap), normal]), np.append(-lap.gap, [0, 0]))
            except np.linalg.LinAlgError:
                return None
            if not (size := np.abs(step).max()) < 2 * _LONGEST_STEP:
                return None
            if size < 1e-5 and lap.length(lap.gap) < 1e-6:
                return (point, lap) if self.amplitude(lap) > 1e-4 else None
            point = point + step
        return None

    def amplitude(self, lap: Lap) -> float:
        return float((np.ptp(lap.places, axis=0)[self.living] / self.units[:-2]).max())

    def tangent(self, lap: Lap, before: Array) -> Array:
        direction: Array = np.linalg.svd(self.slopes(lap))[2][-1]
        return direction if direction @ before >= 0 else -direction

    @cached_property
    def _region(self) -> Formula:
        flow = self.field.flow
        return both(flow.region_of(flow.system.free_parameters), flow.state_region)

    def is_allowed(self, lap: Lap) -> bool:
        """Whether the parameter, and the states where each is least or greatest, have their signs and bounds."""
        flow, places = self.field.flow, lap.places
        setting = dict.fromkeys(flow.system.free_parameters, self.field.setting)
        for index in {*places.argmin(axis=0), *places.argmax(axis=0)}:
            # A state that stays at zero does so only up to rounding.
            is_zero = ~self.field.logarithmic & (np.abs(places[index]) < 1e-8 * self.field.scales(places))
            states = self.field.states(np.where(is_zero, 0, places[index]))
            values = {state: float(value) for state, value in states.items()}
            if not holds_at(flow, self._region, values | setting):
                return False
        return True

    def hopf_ahead(self, point: Array, lap: Lap, distance: float) -> CycleSample | None:
        """The Hopf point that a shrinking cycle would reach at about this distance in the parameter, if any."""
        field, living, start = self.field, self.living, float(point[-1] * self.units[-1])
        place = np.where(living, lap.mean(lap.places), lap.places[0])
        block = np.ix_(np.flatnonzero(living), np.flatnonzero(living))

        def eigenvalue(setting: float) -> complex:
            field.setting = setting
            for _ in range(6):
                place[living] -= np.linalg.solve(field.slopes(place)[block], field.rate(place)[living])
            spectrum = np.linalg.eigvals(field.slopes(place)[block])
            return complex(spectrum[np.argmin(np.abs(spectrum - 2j * np.pi / lap.period))])

        try:
            value = brentq(lambda p: eigenvalue(p).real, start, start + 2 * distance, xtol=1e-9 * abs(distance))
            critical = eigenvalue(value)
        except (ValueError, RuntimeError, np.linalg.LinAlgError):
            return None
        is_near = np.abs((place - lap.places[0])[living] / self.units[:-2]).max() < 2 * self.amplitude(lap)
        is_due = (value - start) / distance > 1 / 8 and self.window[0] <= value <= self.window[1]
        if not (is_near and is_due and abs(critical * lap.period - 2j * np.pi) < 1):
            return None
        vanished = [state for state, lives in zip(field.moving, living, strict=True) if not lives]
        ranges = {state: (float(x), float(x)) for state, x in field.states(place, vanished).items()}
        return CycleSample(value, 2 * np.pi / critical.imag, ranges, stable=False)

    def sample(self, point: Array, lap: Lap) -> CycleSample:
        invasion = lap.mean(np.array([*map(self.field.invasion, lap.places)]))
        stable = abs(lap.multipliers[0]) < 1 and (np.append(lap.mean_growth, invasion) < 0).all()
        return CycleSample(float(point[-1] * self.units[-1]), lap.period, lap.ranges(), bool(stable))

    def follow(self, start: Array, direction: Array) -> tuple[list[CycleSample], str]:
        """The cycles after `start`, and why there are no more."""
        samples: list[CycleSample] = []
        point, step, amplitude, travelled = start, _FIRST_STEP, 0.0, 0.0
        low, high = np.array(self.window) / self.units[-1]
        self.work = 0
        while step > 1e-4 and self.work < _MOST_WORK:
            guess, normal = point + step * direction, direction
            if last := bool(direction[-1]) and not low < guess[-1] < high:
                guess = point + direction * (np.clip(guess[-1], low, high) - point[-1]) / direction[-1]
                normal = np.eye(len(point))[-1]
            found = self.settle(guess, normal)
            following = None if found is None else self.tangent(found[1], direction)
            outside = found is not None and not (
                low - 1e-9 <= found[0][-1] <= high + 1e-9 and self.is_allowed(found[1])
            )
            if found is None or following is None or following @ direction < 0.9 or outside:
                if (last or outside) and step <= _FIRST_STEP / 4:
                    return samples, "end of the range"
                step /= 2
                continue
            moved = float((found[0][-1] - point[-1]) * self.units[-1])
            (point, lap), direction, travelled = found, following, travelled + step
            if lap.magnification > _MOST_MAGNIFICATION * max(1, abs(lap.multipliers[0])):
                return samples, "long period" if samples and lap.period > 2 * samples[0].period else "lost"
            samples.append(self.sample(point, lap))
            if last:
                return samples, "end of the range"
            if (size := self.amplitude(lap)) < min(amplitude, 2 * _FIRST_STEP):
                # Near a Hopf point, the square of the amplitude is in proportion to the distance from it.
                hopf = self.hopf_ahead(point, lap, moved * size**2 / (amplitude**2 - size**2))
                if hopf is not None:
                    return [*samples, replace(hopf, stable=samples[-1].stable)], "hopf"
            if lap.period / samples[0].period > _LONGEST_PERIOD / np.clip(abs(lap.multipliers[0]) / 5, 1, 4):
                return samples, "long period"
            if travelled > 10 * step and np.linalg.norm(point - start) < step:
                return samples, "closed"
            # A shrinking cycle must not step through the equilibrium, and come back along its own branch.
            amplitude = size
            step = min(_LONGEST_STEP, 1.6 * step, amplitude / 4)
        return samples, "lost"


def from_hopf_points(
    flow: Flow, parameter: str, window: tuple[float, float], points: Iterable[PointBifurcation]
) -> list[CyclePath]:
    """A branch that joins two Hopf points is given once."""
    paths: list[CyclePath] = []
    waiting = [found for found in points if found.kind == "hopf"]
    with quietly():
        while waiting:
            samples, end = _from_hopf(flow, parameter, window, waiting.pop(0))
            if end == "hopf":
                waiting = [found for found in waiting if not _ends_at(samples, found)]
            paths.append(CyclePath(tuple(samples), ("hopf", end)))
    return paths


def _position(found: PointBifurcation) -> tuple[dict[str, float], float]:
    states = {state: float(approximation(found.point[state])) for state in found.flow.states}
    return states, float(approximation(found.point[found.parameter]))


def _ends_at(samples: Sequence[CycleSample], found: PointBifurcation) -> bool:
    """The last sample is a Hopf point, and the one before it a small cycle, which gives the scale."""
    (states, value), (cycle, end) = _position(found), samples[-2:]
    size = max(high - low for low, high in cycle.ranges.values())
    return abs(value - end.parameter) < 1e-2 * abs(cycle.parameter - end.parameter) and all(
        abs(states[state] - level) < 1e-2 * size for state, (level, _) in end.ranges.items()
    )


def _from_hopf(
    flow: Flow, parameter: str, window: tuple[float, float], found: PointBifurcation
) -> tuple[list[CycleSample], str]:
    states, value = _position(found)
    field = Field(flow, states, parameter)
    place, field.setting = field.place(states), value
    spectrum, vectors = np.linalg.eig(field.slopes(place)[:, :-1])
    if not (spectrum.imag > 0).any():
        return [], "lost"
    index = int(np.argmin(np.where(spectrum.imag > 0, np.abs(spectrum.real), np.inf)))
    period, scales = float(2 * np.pi / spectrum[index].imag), np.where(field.logarithmic, 1, field.size)
    # Where the normal form predicts a tiny cycle across the whole range, the first step must be smaller still.
    squares = np.array([abs(float(approximation(found.small_cycle[0][state]))) for state in field.moving])
    sizes = np.where(field.logarithmic, np.exp(place), field.size)
    scales = scales * min(1, 5 * (np.sqrt(squares * _PARAMETER_UNIT * (window[1] - window[0])) / sizes).max())
    swing = vectors[:, index] / scales
    # The long axis of the small ellipse, which is at right angles to the flow there.
    axis = (swing * np.exp(-0.5j * np.angle(swing @ swing))).real
    curve = _CycleCurve(field, np.ones(len(place), dtype=bool), place, scales, window)
    samples, end = curve.follow(curve.point(period, value), np.append(axis / np.linalg.norm(axis), [0, 0]))
    field.setting = value
    pair = np.argsort(np.abs(spectrum.real) + np.abs(np.abs(spectrum.imag) - spectrum[index].imag))[:2]
    others = np.append(np.delete(spectrum.real, pair), field.invasion(place))
    stable = approximation(found.quantities["l1_times_frequency"]) < 0 and (others < 0).all()
    birth = CycleSample(value, period, {s: (x, x) for s, x in states.items()}, bool(stable))
    return [birth, *samples], end


def from_start(
    flow: Flow, course: Course, parameter: str, window: tuple[float, float], start: Mapping[str, Fraction]
) -> CyclePath:
    """Both ways from the cycle that the orbit from `start` tends to, at one value of the parameter."""
    fate = course.fate
    if fate.lap is None or not fate.lap.attracts:
        raise InputError(f"there is no isolated cycle to follow: the orbit {fate.text}")
    with quietly():
        curve = _CycleCurve(Field(flow, start, parameter), fate.lap.living, fate.lap.places[0], fate.lap.scales, window)
        point = curve.point(fate.lap.period, float(course.field.flow.system.values[parameter]))
        lap = curve.lap(point)
        if lap is None:
            return CyclePath((curve.sample(point, fate.lap),), ("lost", "lost"))
        upwards = curve.tangent(lap, np.eye(len(point))[-1])
        after, last = curve.follow(point, upwards)
        before, first = ([], last) if last == "closed" else curve.follow(point, -upwards)
        return CyclePath((*before[::-1], curve.sample(point, lap), *after), (first, last))
