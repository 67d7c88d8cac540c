"""Following one orbit until it is clear where it goes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..._algebra.exact_text import exact_tree
from ..._algebra.reals import Point, approximation, sign, value_at
from ..._analysis.flow import Flow
from ..._prover.points import holds
from ..evaluation import Array, Mask, exact_point
from .field import Field, is_defined
from .integration import HUGE, TOLERANCE, Trajectory, quietly
from .limit_sets import LimitSet
from .rest import REST_ERROR, exact_places, has_converged, living_states, repels, resting_place, windows
from .shooting import NEUTRAL, Lap, close, run_lap

# A few seconds of work, and hundreds of turns of a typical oscillation.
MOST_STEPS = 120_000
# Near the limit of floats, since a multiplier is told from 1 to six digits.
_LAP_TOLERANCE = 1e-12
# Beyond this, a logarithm has too few digits left to follow the state back up.
_DEEPEST = 1e9


@dataclass(frozen=True)
class Fate:
    """`kind` is equilibrium, singular point, cycle, blow-up, unbounded, irregular, invariant curve or undecided.

    An orbit that comes to rest has a `point`, with a bound on the error of each state that is not exact.
    """

    kind: str
    text: str
    point: Point | None = None
    errors: Mapping[str, float] | None = None
    equilibrium: str = ""
    lap: Lap | None = None
    ranges: Mapping[str, tuple[float, float]] | None = None
    # Of a cycle that is not that of a flow, and so has no `lap`.
    period: float | None = None

    @property
    def limit_set(self) -> LimitSet:
        if (lap := self.lap) is not None:
            multipliers = tuple(value if value.imag else value.real for value in lap.multipliers.tolist())
            return LimitSet(self.kind, self.text, period=lap.period, ranges=lap.ranges(), multipliers=multipliers)
        if self.point is None:
            return LimitSet(self.kind, self.text, period=self.period, ranges=self.ranges)
        position = {state: float(approximation(value)) for state, value in self.point.items()}
        exact_position = {state: exact_tree(value) for state, value in self.point.items()} if self.equilibrium else None
        return LimitSet(self.kind, self.text, self.equilibrium, position, exact_position)


@dataclass(frozen=True)
class Course:
    """The steps of an orbit, and where it goes."""

    field: Field
    times: Array
    places: Array
    fate: Fate


def start_fault(flow: Flow, start: Mapping[str, Fraction]) -> str:
    """Why no orbit starts here, or nothing if one does."""
    point = exact_point(start)
    if not is_defined(flow, point):
        return "a rate is undefined at the start"
    for assumption in flow.system.assumptions:
        known = flow.system.expand(assumption).names <= {*start, *flow.system.values}
        if known and not holds(flow.formula(assumption), flow.kernels.completed(point)):
            return "the start or the values break the model's assumptions"
    return ""


def is_at_rest(flow: Flow, start: Mapping[str, Fraction]) -> bool:
    point = flow.kernels.completed(exact_point(start))
    return all(sign(value_at(rate.value, point)) == 0 for rate in flow.rates.values())


def follow(
    field: Field, start: Mapping[str, Fraction], tolerance: float = TOLERANCE, most_steps: int = MOST_STEPS
) -> Course:
    """Integrate until the fate is clear. It is looked at each time that the time or the number of steps has doubled."""
    with quietly():
        place = field.place(start)
        if is_at_rest(field.flow, start):
            fate = _at_rest(field, place, np.ones(len(place), dtype=bool))
            fate = replace(fate, point=exact_point(start), errors={})
            return Course(field, np.array([0.0, 1.0]), np.array([place, place]), fate)
        path = Trajectory(field, place, tolerance)
        horizon, tried = 16 * path.time_scale, 0
        while True:
            path.advance(horizon, min(most_steps, 2 * len(path) + 500))
            horizon = max(horizon, 2 * path.time)
            times, places = path.arrays()
            if path.stopped:
                return Course(field, times, places, _cut_short(field, times, places, path.stopped))
            living = living_states(field, times, places)
            if (rest := resting_place(field, times, places, living)) is not None:
                return Course(field, times, places, _at_rest(field, rest, living))
            if len(path) > 1.3 * tried:
                tried = len(path)
                if lap := _cycle(field, times, places, living):
                    return Course(field, times, places, _on_cycle(lap))
            if len(path) >= most_steps or path.time > 1e250 or (places[-1, field.logarithmic] < -_DEEPEST).any():
                return Course(field, times, places, _unsettled(field, times, places, living))


def _listed(values: Mapping[str, float]) -> str:
    return ", ".join(f"{state} = {value:.7g}" for state, value in values.items())


def _at_rest(field: Field, place: Array, living: Mask) -> Fate:
    scales = field.scales(place[None])
    matches = [(np.abs((there - place) / scales).max(initial=0), f) for f, there in exact_places(field, place, living)]
    distance, family = min(matches, key=lambda match: match[0], default=(1, None))
    if family is not None and family.point is not None and distance < 10 * REST_ERROR:
        point = {state: family.point[state] for state in field.flow.states}
        where = _listed({state: float(approximation(value)) for state, value in point.items()})
        return Fate("equilibrium", f"tends to the equilibrium {family.name}, {where}", point, {}, family.name)
    vanished = [state for state, lives in zip(field.moving, living, strict=True) if not lives]
    values = {state: float(value) for state, value in field.states(place, vanished).items()}
    errors = {
        state: REST_ERROR * (values[state] if logged else max(abs(values[state]), field.size))
        for state, logged in zip(field.moving, field.logarithmic, strict=True)
        if state not in vanished
    }
    point = exact_point(values)
    # A state with a linear coordinate comes only within rounding of zero.
    rounded = exact_point({s: value * (abs(value) > errors.get(s, 0)) for s, value in values.items()})
    if is_defined(field.flow, rounded):
        return Fate("equilibrium", f"tends to an equilibrium at {_listed(values)}", point, errors)
    return Fate("singular point", f"tends to {_listed(values)}, where a rate is undefined", point, errors)


def _cycle(field: Field, times: Array, places: Array, living: Mask) -> Lap | None:
    """A cycle that the orbit lies on, or is so near that it is drawn in as the multipliers predict."""
    if living.sum() < 2:
        return None
    for period in _return_times(field, times, places, living):
        first = run_lap(field, living, places[-1], period, _LAP_TOLERANCE)
        if first is None or first.amplitude < 1e-5:
            continue
        lap = _itself_closed(first) or close(first, _LAP_TOLERANCE)
        if lap is None or not (lap.mean_growth * lap.period < -NEUTRAL).all():
            continue
        neutral = abs(abs(lap.multipliers[0]) - 1) <= NEUTRAL and (lap.places[0] == places[-1]).all()
        if neutral or (lap.attracts and _draws_in(lap, places[-1])):
            return lap
    return None


def _return_times(field: Field, times: Array, places: Array, living: Mask) -> list[float]:
    """How long ago the orbit passed close by its latest place: the last such pass, and the closest of the last few."""
    tail = windows(times, 1)[0]
    scales = field.scales(places[tail])
    offsets, times = ((places[tail] - places[-1]) / scales)[:, living], times[tail]
    heights = offsets @ (field.rate(places[-1]) / scales)[living]
    passes = []
    for index in np.flatnonzero((heights[:-2] < 0) & (heights[1:-1] >= 0))[:-17:-1]:
        share = heights[index] / (heights[index] - heights[index + 1])
        miss = np.abs(offsets[index] + share * (offsets[index + 1] - offsets[index])).max()
        if miss < 0.02 * np.ptp(offsets[index:], axis=0).max():
            passes.append((miss, float(times[-1] - times[index] - share * (times[index + 1] - times[index]))))
    if not passes:
        return []
    return [passes[0][1], *([min(passes)[1]] if min(passes)[0] < passes[0][0] / 10 else [])]


def _along_section(lap: Lap, change: Array, direction: Array) -> Array:
    """What is left of a change after sliding along the flow."""
    normal = direction / lap.scales**2
    across: Array = change - direction * (normal @ change) / (normal @ direction)
    return across


def _itself_closed(lap: Lap) -> Lap | None:
    """Round a centre every orbit is closed, and Newton's method has no isolated cycle to find."""
    if abs(abs(lap.multipliers[0]) - 1) > 0.1 or lap.amplitude < 1e-2:
        return None
    for _ in range(3):
        direction = lap.rates[-1, lap.living] / lap.scales
        period = lap.period - float(direction @ (lap.gap / lap.scales) / (direction @ direction))
        if not abs(period / lap.period - 1) < 0.1:
            return None
        following = run_lap(lap.field, lap.living, lap.places[0], period, _LAP_TOLERANCE / 10)
        if following is None:
            return None
        lap = following
        if lap.length(lap.gap) < 1e-9 * lap.amplitude:
            return lap
    return None


def _draws_in(lap: Lap, place: Array) -> bool:
    """Whether one turn from `place` differs from the linear prediction by much less than the cycle contracts."""
    direction = lap.rates[0, lap.living]
    offset = (place - lap.places[0])[lap.living]
    if lap.length(offset) < 1e-7 * lap.amplitude:
        return True
    turn = run_lap(lap.field, lap.living, place, lap.period, _LAP_TOLERANCE)
    if turn is None or lap.length(offset) > 0.02 * lap.amplitude:
        return False
    surprise = _along_section(lap, offset + turn.gap - lap.monodromy @ offset, direction)
    return bool(lap.length(surprise) < 0.2 * (1 - abs(lap.multipliers[0])) * lap.length(offset))


def _on_cycle(lap: Lap) -> Fate:
    ranges = ", ".join(f"{state} from {low:.6g} to {high:.6g}" for state, (low, high) in lap.ranges().items())
    verb = "tends to a cycle" if lap.attracts else "lies on a neutrally stable cycle"
    return Fate("cycle", f"{verb} of period {lap.period:.7g}, with {ranges}", lap=lap)


def _cut_short(field: Field, times: Array, places: Array, stopped: str) -> Fate:
    states = field.states(places)
    largest = max(states, key=lambda state: abs(states[state][-1]))
    sizes = np.abs(states[largest])
    # In a blow-up, the second half of the growth takes no time to speak of.
    halfway = times[np.argmax(sizes >= sizes[-1] / 2 if stopped == "stalled" else sizes > HUGE**0.5)]
    if times[-1] - halfway <= 1e-9 * times[-1] and sizes[-1] > 10 * max(sizes[0], 1):
        return Fate("blow-up", f"blows up: {largest} becomes infinite at t = {times[-1]:.7g}")
    if stopped == "escaped":
        return Fate("unbounded", f"is unbounded: {largest} passes {HUGE:g} in size at t = {times[-1]:.7g}")
    where = _listed({state: values[-1] for state, values in states.items()})
    return Fate("undecided", f"cannot be followed beyond t = {times[-1]:.7g}, where {where}")


def keeps_swinging(values: Array) -> bool:
    """Whether each quarter of a stretch covers much the same range."""
    quarters = np.array_split(values, 4)
    return bool(min(map(np.max, quarters)) - max(map(np.min, quarters)) > 0.5 * np.ptp(values))


def _unsettled(field: Field, times: Array, places: Array, living: Mask) -> Fate:
    if repels(field, places[-1], living) and has_converged(times, (places / field.scales(places))[:, living]):
        where = _listed(field.states(places[-1]))
        return Fate("undecided", f"rests at {where}, which is unstable, so that rounding may decide its fate")
    # Where a sink exists, irregular motion may be a long transient on the way to it.
    sink = any(not repels(field, place, living) for _, place in exact_places(field, places[-1], living))
    if living.sum() > 2 and not sink and _is_sensitive(field, times, places):
        later = field.states(places[len(places) // 2 :])
        return Fate(
            "irregular",
            f"is irregular up to t = {times[-1]:.4g}: nearby orbits part, and no cycle attracts it",
            ranges={state: (float(values.min()), float(values.max())) for state, values in later.items()},
        )
    return Fate("undecided", f"has settled on no point or cycle by t = {times[-1]:.4g}")


def _is_sensitive(field: Field, times: Array, places: Array) -> bool:
    """Whether a tiny nudge grows a millionfold, in each of the orbit's last three sixths."""
    scales, sixth = field.scales(places), len(times) // 6
    for begin in range(len(times) - 3 * sixth, len(times) - 1, sixth):
        stretch = slice(begin, begin + sixth)
        nudged = Trajectory(field, places[begin] + 1e-8 * scales)
        nudged.advance(times[stretch][-1] - times[begin], 2 * sixth)
        elapsed, there = nudged.arrays()
        here = np.column_stack([np.interp(elapsed + times[begin], times, column) for column in places.T])
        swing = np.ptp(places[stretch] / scales, axis=0).max()
        if not np.abs((there - here) / scales)[:-1].max(initial=0) > max(0.3 * swing, 1e-2):
            return False
    return True
