"""From the user's arguments to a phase portrait, or to curves of yield and profit."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from matplotlib.axes import Axes

from .._algebra.rational import to_fraction
from .._analysis.control.fishery import Fishery
from .._analysis.flow import Flow
from .._errors import InputError
from .._figures.portraits import draw_portrait
from .._figures.yields import draw_yields
from .._model.system import System
from .._numerics.orbits.portrait import portrait
from .._numerics.yields import yield_curves
from .._study.varying import Varied, freed, study_diagram
from .declaration import reading
from .symbolic.conversion import Symbols, exact_number


def plot_portrait(flow: Flow, symbols: Symbols, starts: Any, within: Varied, ax: Axes | None) -> Axes:
    if isinstance(starts, Mapping):
        starts = [starts]
    if starts is not None and not (hasattr(starts, "__iter__") and not isinstance(starts, str)):
        raise InputError(f"`starts` is a list of starts, not {starts!r}")
    read = None if starts is None else [_start(start, flow.states, symbols) for start in starts]
    return draw_portrait(portrait(flow, read, within), ax)


def _start(start: Any, states: tuple[str, ...], symbols: Symbols) -> dict[str, Fraction]:
    with reading(f"the start {start!r}"):
        if isinstance(start, Mapping):
            return {symbols.name_of(state): exact_number(value) for state, value in start.items()}
        if isinstance(start, str) or not hasattr(start, "__len__") or len(start) != len(states):
            raise InputError(f"give a value for each of {', '.join(states)}, in that order or as a mapping")
        return dict(zip(states, map(exact_number, start), strict=True))


def plot_yields(system: System, fishery: Fishery, symbols: Symbols, control: Any, within: Any, ax: Axes | None) -> Axes:
    assert system.control is not None
    controls = system.control.controls
    name = controls[0] if control is None else symbols.name_of(control)
    if name not in controls:
        raise InputError(f"'{name}' is not a control. The controls are {', '.join(controls)}")
    with reading(f"the range of {name}"):
        if within is not None and (not isinstance(within, list | tuple) or len(within) != 2):
            raise InputError(f"a range is a pair (low, high), not {within!r}")
        varied = {name: None if within is None else (exact_number(within[0]), exact_number(within[1]))}
    flow = Flow(freed(system, varied))
    flow.check_assumptions()
    if missing := sorted(system.expand(system.control.profit).names - {name, *system.states, *system.values}):
        raise InputError(f"the profit needs values for {', '.join(missing)}")
    diagram = study_diagram(flow, varied)[0]
    others = {other: system.values[other] for other in controls if other != name}
    curves = yield_curves(fishery, name, others, diagram.branches)
    low, high = diagram.window
    if within is None:
        # Little is to be seen beyond the last catch, and nothing is allowed beyond a bound.
        high = min(high, 1.1 * max((curve.effort.max() for curve in curves if curve.catch.any()), default=high))
        least, most = (_number(flow, end) for end in system.control.bounds.get(name, (None, None)))
        bounded = low if least is None else max(low, least), high if most is None else min(high, most)
        low, high = bounded if bounded[0] < bounded[1] else (low, high)
    return draw_yields(curves, name, (low, high), ax)


def _number(flow: Flow, bound: Any) -> float | None:
    value = None if bound is None else flow.term(bound).value.constant
    return None if value is None else float(to_fraction(value))
