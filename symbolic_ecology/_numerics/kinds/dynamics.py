"""What following an orbit of any kind has in common."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import ClassVar, TypeAlias

import numpy as np
from scipy.interpolate import CubicSpline

from ..._algebra.expression import Expr
from ..._algebra.reals import approximation
from ..._analysis.flow import Flow
from ..._errors import InputError, UndecidedError
from ..evaluation import Array, Mask, exact_point
from ..orbits.fates import Course, Fate, is_at_rest, keeps_swinging
from ..orbits.field import Field
from ..orbits.integration import HUGE, quietly
from ..orbits.rest import REST_ERROR
from ..symbolic import float_function

# All the times so far, and the state at each.
Path: TypeAlias = tuple[Array, Array]

_MOST_LOOPS = 16


def vector_function(expressions: Sequence[Expr], names: Sequence[str]) -> Callable[[Array], Array]:
    """A function of an array, with nan or inf where it has no value."""
    function = float_function(expressions, names)
    return lambda place: np.array(function(*place), dtype=float)


def listed(states: Sequence[str], place: Array) -> str:
    return ", ".join(f"{state} = {value:.7g}" for state, value in zip(states, place, strict=True))


class Dynamics(Field):
    """The orbits of a model that is not a flow. A place is the state itself, and `rate` is zero at an equilibrium."""

    # An orbit that nears a stable equilibrium is taken to tend to it from within this fraction of the states' sizes.
    capture: ClassVar[float] = 1e-5
    # Successive laps of a cycle agree to this fraction of its size. A spiral that shrinks more slowly passes for one.
    agreement: ClassVar[float] = 2e-6

    def __init__(self, flow: Flow, start: Mapping[str, Fraction]) -> None:
        # From a negative start no state is absent, and none is replaced by its logarithm.
        super().__init__(flow, dict.fromkeys(start, -1))
        self.clock = flow.system.kind.clock
        self.size = max(abs(float(value)) for value in start.values()) or 1.0

    def paths(self, start: Array, until: float | None) -> Iterator[Path]:
        """Ever longer beginnings of the orbit. The last ends at `until`, or where the work allowed is used up."""
        raise NotImplementedError

    def growth(self, place: Array, living: Mask) -> float:
        """A number that is negative if an equilibrium is stable among the `living` states, and positive if unstable."""
        raise NotImplementedError

    def follow(self, start: Mapping[str, Fraction]) -> Course:
        with quietly():
            first = self.place(start)
            if is_at_rest(self.flow, start):
                fate = replace(self.at_rest(first), point=exact_point(start), errors={})
                return Course(self, np.array([0.0, 1.0]), np.array([first, first]), fate)
            for times, places in self.paths(first, None):
                if (wild := np.flatnonzero(~(np.abs(places) < HUGE).all(axis=1))).size:
                    end = max(int(wild[0]), 1)
                    return Course(
                        self, times[:end], places[:end], self._cut_short(times[end], places[end - 1 : end + 1])
                    )
                if found := self._resting(places) or self.cycling(times, places):
                    return Course(self, times, places, found)
            return Course(self, times, places, self.unsettled(times, places))

    def series(self, start: Mapping[str, Fraction], until: float) -> Path:
        """Up to `until`, or for as long as the states are finite."""
        with quietly():
            *_, (times, places) = self.paths(self.place(start), until)
        finite = np.logical_and.accumulate((np.abs(places) < HUGE).all(axis=1))
        if finite.all() and times[-1] < until * (1 - 1e-9):
            raise InputError(f"{len(times)} steps reach only {self.clock} = {times[-1]:.6g}. Choose an earlier end")
        return times[finite], places[finite]

    def _cut_short(self, time: float, ends: Array) -> Fate:
        if np.isnan(ends[1]).any() and np.abs(ends[0]).max() < HUGE**0.2:
            return Fate(
                "undecided", f"cannot be followed to {self.clock} = {time:.7g}, after {listed(self.moving, ends[0])}"
            )
        largest = self.moving[int(np.argmax(np.nan_to_num(np.abs(ends[1]))))]
        return Fate("unbounded", f"is unbounded: {largest} passes {HUGE:g} in size by {self.clock} = {time:.7g}")

    def _resting(self, places: Array) -> Fate | None:
        """The orbit closes in on an equilibrium that is stable among the states that it has."""
        scales, rest = np.maximum(np.abs(places).max(axis=0), 1e-300), places[-1].copy()
        for _ in range(40):
            step = np.linalg.lstsq(self.slopes(rest), np.nan_to_num(self.rate(rest)), rcond=None)[0]
            rest -= step
        if (
            not (np.abs(step) <= 1e-11 * scales).all()
            or not (np.abs(self.rate(rest)) < 1e-7 * (1 + scales.max())).all()
        ):
            return None
        rest[np.abs(rest) < 1e-13 * scales] = 0
        near = np.where(rest != 0, np.abs(rest), np.minimum(scales, self.size))
        earlier, later = (np.abs((part - rest) / near).max() for part in np.array_split(places, 4)[2:])
        if later > self.capture or later > max(0.95 * earlier, 1e-8):
            return None
        # A state that was never there cannot invade. One that has only underflowed can.
        growth = self.growth(rest, np.abs(places).max(axis=0) > 0)
        return self.at_rest(rest) if growth < -1e-9 or (growth < 1e-9 and later < 1e-9) else None

    def at_rest(self, place: Array) -> Fate:
        for family in self.equilibria:
            if family.point is not None:
                point = {state: family.point[state] for state in self.moving}
                there = np.array([float(approximation(value)) for value in point.values()])
                if np.allclose(there, place, rtol=REST_ERROR, atol=1e-12 * self.size):
                    text = f"tends to the equilibrium {family.name}, {listed(self.moving, there)}"
                    return Fate("equilibrium", text, point, {}, family.name)
        values = dict(zip(self.moving, place.tolist(), strict=True))
        errors = {state: REST_ERROR * abs(value) for state, value in values.items() if value}
        return Fate(
            "equilibrium", f"tends to an equilibrium at {listed(self.moving, place)}", exact_point(values), errors
        )

    def ranges(self, places: Array) -> dict[str, tuple[float, float]]:
        return {state: (float(v.min()), float(v.max())) for state, v in zip(self.moving, places.T, strict=True)}

    def on_cycle(self, period: float, lap: Array) -> Fate:
        ranges = self.ranges(lap)
        spans = ", ".join(f"{state} from {low:.6g} to {high:.6g}" for state, (low, high) in ranges.items())
        return Fate("cycle", f"tends to a cycle of period {period:.7g}, with {spans}", ranges=ranges, period=period)

    def cycling(self, times: Array, places: Array) -> Fate | None:
        """Three successive laps have one length and one range. A lap may have several loops."""
        times, places = times[len(times) // 2 :], places[len(times) // 2 :]
        swings, sizes = np.ptp(places, axis=0), np.maximum(np.abs(places).max(axis=0), 1e-6 * self.size)
        leader = int(np.argmax(swings / sizes))
        if len(times) < 16 or swings[leader] < 1e-4 * sizes[leader]:
            return None
        spline, curve = CubicSpline(times, places), CubicSpline(times, places[:, leader])
        passes = curve.solve(places[:, leader].min() + swings[leader] / 2, extrapolate=False)
        passes = passes[curve(passes, 1) > 0]
        for loops in range(1, min(_MOST_LOOPS, (len(passes) - 1) // 3) + 1):
            ends = passes[-1 - 3 * loops :: loops]
            laps = np.array([spline(np.linspace(ends[k], ends[k + 1], 400 * loops)) for k in range(3)])
            if (np.abs(laps - laps[-1]) <= self.agreement * np.maximum(swings, 1e-3 * sizes)).all():
                return self.on_cycle(float(ends[-1] - ends[-2]), laps[-1])
        return None

    def unsettled(self, times: Array, places: Array) -> Fate:
        return Fate("undecided", f"has settled on no point or cycle by {self.clock} = {times[-1]:.4g}")

    def limit_on(self, course: Course, function: Expr) -> tuple[float, float] | None:
        """The limit of a function along an orbit that does not come to rest, with its error; or None if it has none."""
        if course.fate.ranges is not None:
            with quietly():
                tail = course.places[len(course.places) // 2 :]
                values = np.broadcast_to(float_function([function], self.moving)(*tail.T)[0], len(tail))
            size = max(float(np.abs(values).max()), min(self.size, 1))
            if np.ptp(values) < REST_ERROR * size / 20:
                return (float(values[-1]), REST_ERROR * size) if np.abs(values).max() > 1e-30 else (0.0, 0.0)
            if np.isfinite(values).all() and np.ptp(values) > 1e-4 * size and keeps_swinging(values):
                return None
        raise UndecidedError("the simulation does not show whether there is a limit")
