"""The contents of a phase portrait. A curve is an array with a column for each state."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..._algebra.rational import RationalFunction, to_fmpq
from ..._algebra.reals import approximation
from ..._analysis.flow import Flow
from ..._errors import InputError, suggestion
from ..evaluation import Array
from ..symbolic import float_function
from .fates import Course, follow, start_fault
from .field import Field, check_start
from .fixed_points import FixedPoint, as_start, fixed_points, is_allowed, jacobian_at
from .integration import quietly
from .shooting import Lap

Ranges = Mapping[str, tuple[Fraction, Fraction] | None]

# A drawn orbit needs fewer digits and fewer steps than one whose fate is reported.
_TOLERANCE, _MOST_STEPS = 1e-8, 5000
# The points to a side on which nullclines are contoured: about one for each half millimetre of a figure.
_GRID = 241
# Shares of each range. They are uneven, so that no start lies on a line of symmetry.
_STARTS: dict[int, list[tuple[float, ...]]] = {
    2: [(0.9, 0.88), (0.92, 0.3), (0.5, 0.93), (0.07, 0.6), (0.08, 0.06), (0.55, 0.05)],
    3: [(0.85, 0.8, 0.75), (0.8, 0.15, 0.1), (0.2, 0.75, 0.15), (0.15, 0.1, 0.7)],
}


@dataclass(frozen=True)
class Cycle:
    stable: bool
    curve: Array


@dataclass(frozen=True)
class Plane:
    """What only a model with two states has. A state's nullcline is where its entry of `levels` is zero."""

    grid: tuple[Array, Array]
    rates: list[Array]
    levels: list[Array]
    separatrices: list[Array]
    outsets: list[Array]


@dataclass(frozen=True)
class Portrait:
    """Every column and position is in the order of `windows`, which has the states that are shown."""

    windows: dict[str, tuple[float, float]]
    fixed_points: list[FixedPoint]
    orbits: list[Array]
    cycles: list[Cycle]
    plane: Plane | None


class _Backwards(Field):
    """With time reversed, what repels in the plane attracts."""

    def rate(self, place: Array) -> Array:
        return -super().rate(place)

    def slopes(self, place: Array) -> Array:
        return -super().slopes(place)


class _Explorer:
    """Follows orbits, and keeps the cycles and singular points that they lead to."""

    def __init__(self, flow: Flow) -> None:
        self.flow = flow
        self.cycles: list[Cycle] = []
        self.singular: list[FixedPoint] = []
        self._fields: dict[tuple[object, ...], Field] = {}

    def orbit(self, start: Mapping[str, Fraction], kind: type[Field] = Field) -> Array:
        key = (kind, *((start[state] > 0) - (start[state] < 0) for state in self.flow.states))
        if key not in self._fields:
            self._fields[key] = kind(self.flow, start)
        course = follow(self._fields[key], start, _TOLERANCE, _MOST_STEPS)
        self._keep(course, forwards=kind is Field)
        return _curve(course.field, course.places)

    def orbits(self, positions: Iterable[Array], kind: type[Field] = Field) -> list[Array]:
        return [self.orbit(as_start(self.flow, p), kind) for p in positions if is_allowed(self.flow, p)]

    def _keep(self, course: Course, *, forwards: bool) -> None:
        fate = course.fate
        if fate.lap is not None and fate.lap.attracts:
            curve = _closed(fate.lap)
            if not any(_is_same(curve, known.curve) for known in self.cycles):
                self.cycles.append(Cycle(forwards, curve))
        elif fate.kind == "singular point" and fate.point is not None:
            position = np.array([float(approximation(fate.point[state])) for state in self.flow.states])
            if not any(np.allclose(position, known.position) for known in self.singular):
                self.singular.append(FixedPoint("singular point", position))


def _is_same(cycle: Array, other: Array) -> bool:
    """By their ranges, since mirror images have the same size."""
    apart = np.maximum(np.abs(cycle.min(axis=0) - other.min(axis=0)), np.abs(cycle.max(axis=0) - other.max(axis=0)))
    spans = np.ptp(cycle, axis=0)
    return bool((apart <= 2e-3 * spans + 1e-6 * np.abs(cycle).max(axis=0) + 1e-9 * spans.max()).all())


def _curve(field: Field, places: Array) -> Array:
    """A long step is straight in the logarithms, and so curved in the states."""
    steps, between = np.arange(len(places)), np.linspace(0, len(places) - 1, 3 * len(places) - 2)
    finer = np.array([np.interp(between, steps, column) for column in places.T]).reshape(-1, len(between)).T
    return np.column_stack([*field.states(finer).values()])


def _closed(lap: Lap) -> Array:
    curve = _curve(lap.field, lap.places)
    vanished = [state for state, lives in zip(lap.field.moving, lap.living, strict=True) if not lives]
    return np.where(np.isin(lap.field.flow.states, vanished), 0, curve)


def _shown(flow: Flow, within: Ranges) -> list[str]:
    for state, limits in within.items():
        if state not in flow.states:
            raise InputError(f"'{state}' is not a state.{suggestion(state, flow.states)}")
        if limits is not None and limits[0] >= limits[1]:
            raise InputError(f"{state} needs a range (low, high), with low below high")
    shown = [*within] if len(within) > 1 else [*flow.states]
    if len(shown) not in (2, 3):
        advice = "Draw a time series" if len(shown) == 1 else "Name the states to show with `within`"
        raise InputError(f"a phase portrait shows two or three states, not {len(shown)}. {advice}")
    return shown


def _box(flow: Flow, points: Sequence[Array], within: Ranges, margin: float) -> Array:
    """A row of lows and a row of highs that hold the points and the origin, unless a range was given."""
    cloud = np.vstack([np.zeros(len(flow.states)), *points])
    box: Array = margin * np.array([cloud.min(axis=0), cloud.max(axis=0)])
    usual = np.abs(box).max() or 1.0
    for index, state in enumerate(flow.states):
        if (limits := within.get(state)) is not None:
            box[:, index] = limits
            continue
        if state not in flow.system.real:
            box[0, index] = 0
        if box[1, index] - box[0, index] <= 1e-9 * usual:
            box[1, index] = usual
        if state in flow.system.real:
            box[:, index] += np.ptp(box[:, index]) * np.array([-0.3, 0.3])
    return box


def _within_assumptions(flow: Flow, box: Array, within: Ranges) -> Array:
    """Each side is shortened for as long as its far half lies outside what the model assumes."""
    box = box.copy()
    for index in (index for index, state in enumerate(flow.states) if within.get(state) is None):
        for halvings in range(12):
            shares = np.full(len(flow.states), 1e-4)
            shares[index] = 0.5 ** (halvings + 1)
            if is_allowed(flow, box[0] + shares * (box[1] - box[0])):
                box[1, index] = box[0, index] + (box[1, index] - box[0, index]) * 0.5**halvings
                break
    return box


def _spread(box: Array) -> Iterator[Array]:
    count = box.shape[1]
    for shares in _STARTS.get(count, np.random.default_rng(0).uniform(0.1, 0.9, (4, count))):
        yield box[0] + np.array(shares) * (box[1] - box[0])


def _beside(flow: Flow, saddles: Iterable[FixedPoint], size: Array, sign: int) -> Iterator[Array]:
    """A start on each branch of the manifold whose eigenvalue has this sign, unless it lies along an axis."""
    for saddle in saddles:
        values, vectors = np.linalg.eig(jacobian_at(flow, saddle.position))
        direction = vectors[:, np.argmax(sign * values.real)].real / size
        direction /= np.abs(direction).max()
        along_axis = (saddle.position == 0) & (np.abs(direction) < 1e-9)
        if not (along_axis & ~np.isin(flow.states, [*flow.system.real])).any():
            yield from (saddle.position + step * direction * size for step in (1e-5, -1e-5))


def _search_cycles(explorer: _Explorer, marks: Sequence[FixedPoint], size: Array) -> None:
    """In the plane, cycles round a point alternate in stability, so each is reached from just outside the last."""
    flow = explorer.flow
    for mark in marks:
        off_axes = all(
            value or state in flow.system.real for state, value in zip(flow.states, mark.position, strict=True)
        )
        if not off_axes or not mark.kind.endswith(("node", "focus")):
            continue
        forwards, edge = mark.kind.startswith("unstable"), mark.position
        for _ in range(4):
            (curve,) = explorer.orbits([edge + size * (0.01, 0)], Field if forwards else _Backwards) or [edge[None]]
            reached = [
                cycle.curve
                for cycle in explorer.cycles
                if cycle.stable == forwards and np.abs((cycle.curve - curve[-1]) / size).max(axis=1).min() < 0.02
            ]
            if not reached:
                break
            forwards, edge = not forwards, reached[0][np.argmax(reached[0][:, 0])]


def _level(flow: Flow, state: str) -> RationalFunction:
    """The rate without its poles, where the sign changes too, and without the factor that vanishes on an axis."""
    level = RationalFunction(flow.rates[state].value.numerator)
    while level and state not in flow.system.real and not level.numerator.assign({state: to_fmpq(Fraction(0))}):
        level = level / RationalFunction.variable(state)
    return level


def _on_grid(flow: Flow, functions: Sequence[RationalFunction], grid: Mapping[str, Array]) -> list[Array]:
    values = float_function([*map(flow.written, functions)], [*grid])(*grid.values())
    return [np.broadcast_to(np.asarray(value, dtype=float), (_GRID, _GRID)) for value in values]


def portrait(flow: Flow, starts: Sequence[Mapping[str, Fraction]] | None, within: Ranges) -> Portrait:
    """Without `starts`, orbits start from points spread over the picture."""
    shown = _shown(flow, within)
    if flow.system.free_parameters:
        raise InputError(f"a phase portrait needs values for {', '.join(flow.system.free_parameters)}")
    flow.check_assumptions()
    for start in starts or ():
        check_start(flow.system, start)
        if fault := start_fault(flow, start):
            raise InputError(fault)
    with quietly():
        return _portrait(flow, starts, within, shown)


def _portrait(
    flow: Flow, starts: Sequence[Mapping[str, Fraction]] | None, within: Ranges, shown: Sequence[str]
) -> Portrait:
    marks, explorer, is_planar = fixed_points(flow), _Explorer(flow), len(flow.states) == 2
    orbits = [explorer.orbit(start) for start in starts or ()]
    anchors = [*(mark.position for mark in marks), *(orbit[0] for orbit in orbits)]
    first = _within_assumptions(flow, _box(flow, anchors, within, 1.3), within)
    size = first[1] - first[0]
    if is_planar:
        _search_cycles(explorer, marks, size)
    if starts is None:
        orbits = explorer.orbits(_spread(first))
    saddles = [mark for mark in marks if mark.kind == "saddle" and is_planar]
    separatrices = explorer.orbits(_beside(flow, saddles, size, -1), _Backwards)
    outsets = explorer.orbits(_beside(flow, saddles, size, 1))
    # An orbit that runs far away must not shrink everything else to a dot.
    nearby = [orbit for orbit in (*orbits, *outsets) if (np.abs(orbit - first[0]) < 5 * size).all()]
    held = [*anchors, *(orbit[0] for orbit in orbits), *nearby, *(cycle.curve for cycle in explorer.cycles)]
    box = _box(flow, held, within, 1.08) if orbits else _box(flow, [*held, first / 1.08], within, 1.08)
    box = _within_assumptions(flow, box, within)
    columns = [flow.states.index(state) for state in shown]
    plane = None
    if is_planar:
        # The grid starts a hair inside, because a rate may be undefined on an axis.
        across, up = np.meshgrid(*(box[0, c] + np.ptp(box[:, c]) * np.linspace(1e-6, 1, _GRID) for c in columns))
        grid = dict(zip(shown, (across, up), strict=True))
        plane = Plane(
            (across, up),
            _on_grid(flow, [flow.rates[state].value for state in shown], grid),
            _on_grid(flow, [_level(flow, state) for state in shown], grid),
            [curve[::-1, columns] for curve in separatrices],
            [curve[:, columns] for curve in outsets],
        )
    return Portrait(
        {state: (box[0, column], box[1, column]) for state, column in zip(shown, columns, strict=True)},
        [FixedPoint(mark.kind, mark.position[columns]) for mark in (*marks, *explorer.singular)],
        [orbit[:, columns] for orbit in orbits],
        [Cycle(cycle.stable, cycle.curve[:, columns]) for cycle in explorer.cycles],
        plane,
    )
