"""One orbit as a time series."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from ..._analysis.flow import Flow
from ..._errors import InputError
from ..evaluation import Array
from .fates import MOST_STEPS, Course, Fate, follow, is_at_rest, start_fault
from .field import Field, check_start
from .integration import Trajectory, quietly

# A time series to a given end may be longer than a search for the fate, but must still fit in memory.
_MOST_ROWS = 20 * MOST_STEPS


def course_from(flow: Flow, start: Mapping[str, Fraction]) -> Course:
    """`InputError` if no orbit starts there."""
    flow.system.require_flow("following a cycle")
    check_start(flow.system, start)
    if fault := start_fault(flow, start):
        raise InputError(fault)
    return follow(Field(flow, start), start)


def simulate(flow: Flow, start: Mapping[str, Fraction], until: Fraction | None) -> tuple[Array, dict[str, Array], Fate]:
    """The times of the integrator's steps, the states at them and the fate. By default it ends once that is clear."""
    if until is not None and not 1e-300 < until < 1e300:
        raise InputError("the time to simulate until must be positive and finite")
    course = course_from(flow, start)
    times, places = course.times, course.places
    if until is not None and is_at_rest(flow, start):
        times = np.array([0, float(until)])
    elif until is not None:
        with quietly():
            path = Trajectory(course.field, places[0], until=float(until))
            path.advance(path.until, _MOST_ROWS)
        if path.time < path.until and not path.stopped:
            raise InputError(f"{len(path)} steps reach only t = {path.time:.6g}. Choose an earlier end")
        times, places = path.arrays()
    # Just before a blow-up, steps are too short to change the time.
    distinct = np.append(True, np.diff(times) > 0)
    states = course.field.states(places[distinct])
    for state, values in states.items():
        values[0] = start[state]  # A logarithm does not give back every digit.
    return times[distinct], states, course.fate
