"""Simulated orbits, basins of attraction and branches of cycles as the user sees them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from .._analysis.bifurcation.local import PointBifurcation
from .._analysis.flow import Flow
from .._errors import InputError, suggestion
from .._jobs.grids import check_grid, limit_sets_from
from .._numerics.kinds.following import time_series
from .._numerics.orbits.cycle_branches import CyclePath, from_hopf_points, from_start
from .._numerics.orbits.field import check_start
from .._numerics.orbits.limit_sets import LimitSet, labelled
from .._numerics.orbits.simulation import course_from
from .._processes.executors import Processes
from .._study.varying import Varied
from .declaration import reading
from .symbolic.conversion import Symbols, exact_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Fate:
    """Where an orbit goes: equilibrium, singular point, cycle, blow-up, unbounded, irregular or undecided.

    `equilibrium` is the name of the exact one that was matched, and `point` is then exact too.
    """

    kind: str
    _text: str = field(repr=False)
    point: dict[sp.Symbol, sp.Expr | float] | None = None
    equilibrium: str | None = None
    # For a cycle. The multipliers come largest first, without the 1 that every cycle has.
    period: float | None = None
    ranges: dict[sp.Symbol, tuple[float, float]] | None = None
    multipliers: tuple[complex, ...] = ()

    def __repr__(self) -> str:
        return f"<Fate: {self._text}>"


@dataclass(frozen=True)
class CycleBranch:
    """Cycles in their order along a branch, as arrays. `low` and `high` have one for each state.

    Each of the two `ends` is hopf, end of the range, long period, closed or lost.
    """

    parameter: NDArray[np.float64]
    period: NDArray[np.float64]
    low: dict[sp.Symbol, NDArray[np.float64]]
    high: dict[sp.Symbol, NDArray[np.float64]]
    stable: NDArray[np.bool_]
    ends: tuple[str, str]


def _fate(found: LimitSet, symbols: Symbols) -> Fate:
    if found.period is not None:
        ranges = {symbols.symbol(state): ends for state, ends in (found.ranges or {}).items()}
        return Fate(found.kind, found.text, period=found.period, ranges=ranges, multipliers=found.multipliers)
    if found.position is None:
        return Fate(found.kind, found.text)
    point = {
        symbols.symbol(state): symbols.write(found.exact_position[state]) if found.exact_position else value
        for state, value in found.position.items()
    }
    return Fate(found.kind, found.text, point, found.equilibrium or None)


def read_start(start: Any, symbols: Symbols) -> dict[str, Fraction]:
    if not isinstance(start, Mapping):
        raise InputError(f"give a value for each state as a mapping, such as {{'x': 1}}, not {start!r}")
    found = {}
    for state, value in start.items():
        with reading(f"the start of {state}"):
            found[symbols.name_of(state)] = exact_number(value)
    return found


class Orbit:
    """One simulated orbit. `orbit[x]` is the array of a state's values at `times`. Get it from `Model.simulate`."""

    def __init__(self, flow: Flow, symbols: Symbols, start: Any, until: Any) -> None:
        with reading("`until`"):
            end = None if until is None else exact_number(until)
        self._times, self._states, found = time_series(flow, read_start(start, symbols), end)
        self._symbols, self._found = symbols, found.limit_set

    @property
    def times(self) -> NDArray[np.float64]:
        """The integrator's steps, which are closest where the orbit changes fastest."""
        return self._times

    @property
    def values(self) -> dict[sp.Symbol, NDArray[np.float64]]:
        """Each state's values at `times`."""
        return {self._symbols.symbol(state): values for state, values in self._states.items()}

    @property
    def fate(self) -> Fate:
        """Where the orbit goes in the end, whatever `until` was.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> orbit = se.Model({"x": "x*(1 - x/10)"}).simulate({"x": 1})
        >>> orbit.fate.kind, orbit.fate.point
        ('equilibrium', {x: 10})
        """
        return _fate(self._found, self._symbols)

    def __getitem__(self, state: sp.Symbol | str) -> NDArray[np.float64]:
        name = self._symbols.name_of(state)
        if name not in self._states:
            raise InputError(f"'{name}' is not a state.{suggestion(name, self._states)}")
        return self._states[name]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Each state against time.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default a new figure is made.
        """
        from .._figures.orbits import draw_series

        return draw_series(self._times, self._states, ax)

    def __repr__(self) -> str:
        return f"<Orbit that {self._found.text}>"


class Basins:
    """Where the orbits from a grid of starts go. Get it from `Model.basins`."""

    def __init__(
        self, flow: Flow, symbols: Symbols, within: Varied, fixed: Any, points: int, processes: Processes
    ) -> None:
        others = read_start({} if fixed is None else fixed, symbols)
        if len(within) != 2:
            raise InputError("basins need two states, each with its range: {x: (low, high), y: (low, high)}")
        axes = {}
        for state, (low, high) in check_grid(within, points).items():
            if state in others:
                raise InputError(f"{state} has both a range and a fixed value")
            # The middles of the cells, because an edge of the range is often an invariant face.
            axes[state] = [low + (high - low) * (2 * k + 1) / (2 * int(points)) for k in range(points)]
        (first, across), (second, up) = axes.items()
        rows = [[{**others, first: a, second: b} for a in across] for b in up]
        for corner in (rows[0][0], rows[-1][-1]):
            check_start(flow.system, corner)
        flow.check_assumptions()
        labels, self._fates = labelled(limit_sets_from(flow.system, rows, processes))
        self._labels, self._symbols = np.reshape(labels, (points, points)), symbols
        self._grid = {state: np.array(values, dtype=float) for state, values in axes.items()}

    @property
    def grid(self) -> dict[sp.Symbol, NDArray[np.float64]]:
        """The initial values of each of the two states."""
        return {self._symbols.symbol(state): values for state, values in self._grid.items()}

    @property
    def labels(self) -> NDArray[np.int_]:
        """An index into `fates`, with a row for each value of the second state. -1 is undecided, or not allowed."""
        return self._labels

    @property
    def fates(self) -> tuple[Fate, ...]:
        """The different attractors, and other fates, that the orbits from the grid have."""
        return tuple(_fate(found, self._symbols) for found in self._fates)

    def plot(self, ax: Axes | None = None) -> Axes:
        """The grid, coloured by fate.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default a new figure is made.
        """
        from .._figures.orbits import draw_basins

        return draw_basins(self._grid, self._labels, self._fates, ax)

    def __repr__(self) -> str:
        texts = {**{i: fate.text for i, fate in enumerate(self._fates)}, -1: "undecided, or not an allowed start"}
        counts = {index: int((self._labels == index).sum()) for index in texts}
        return "\n".join(f"{i}: {texts[i]} ({n} of {self._labels.size} starts)" for i, n in counts.items() if n)


class DiagramCycles:
    """The branches of cycles in one diagram. Each is followed once, when it is first asked for."""

    def __init__(
        self, flow: Flow, symbols: Symbols, window: tuple[float, float], points: Sequence[PointBifurcation]
    ) -> None:
        self._flow, self._symbols, self._window, self._points = flow, symbols, window, points
        (self._parameter,) = flow.system.free_parameters
        self._paths: dict[frozenset[tuple[str, Fraction]] | None, list[CyclePath]] = {}

    def paths(self, start: Any) -> list[CyclePath]:
        values = None if start is None else read_start(start, self._symbols)
        key = None if values is None else frozenset(values.items())
        if key not in self._paths:
            self._paths[key] = (
                from_hopf_points(self._flow, self._parameter, self._window, self._points)
                if values is None
                else [self._through(values)]
            )
        return self._paths[key]

    def _through(self, start: dict[str, Fraction]) -> CyclePath:
        (low, high), value = self._window, start.pop(self._parameter, None)
        if value is None or not low <= float(value) <= high:
            raise InputError(f"the start needs a value for {self._parameter} too, from {low:g} to {high:g}")
        fixed = Flow(self._flow.system.with_parameter_values({self._parameter: value}))
        return from_start(self._flow, course_from(fixed, start), self._parameter, self._window, start)

    def branches(self, start: Any) -> tuple[CycleBranch, ...]:
        def ends(path: CyclePath, side: int) -> dict[Any, Any]:
            return {
                self._symbols.symbol(state): np.array([sample.ranges[state][side] for sample in path.samples])
                for state in self._flow.states
            }

        return tuple(
            CycleBranch(
                np.array([sample.parameter for sample in path.samples]),
                np.array([sample.period for sample in path.samples]),
                ends(path, 0),
                ends(path, 1),
                np.array([sample.stable for sample in path.samples]),
                path.ends,
            )
            for path in self.paths(start)
        )
