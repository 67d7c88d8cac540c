"""The way to follow the orbits of each kind of model."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from ..._algebra.expression import Expr
from ..._analysis.flow import Flow
from ..._errors import InputError
from ..._model.kinds import Delayed, Fractional, Kind, Map
from ..evaluation import Array
from ..orbits.fates import MOST_STEPS, Course, Fate, follow, start_fault
from ..orbits.field import Field, check_start
from ..orbits.integration import TOLERANCE
from ..orbits.limits import observed_limit
from ..orbits.simulation import simulate
from .delays import DelayDynamics
from .dynamics import Dynamics
from .fractional import FractionalDynamics
from .maps import MapDynamics

_DYNAMICS: Mapping[type[Kind], type[Dynamics]] = {
    Map: MapDynamics,
    Delayed: DelayDynamics,
    Fractional: FractionalDynamics,
}


def field_of(flow: Flow, start: Mapping[str, Fraction]) -> Field:
    kind = flow.system.kind
    return (Field if kind.is_flow else _DYNAMICS[type(kind)])(flow, start)


def course_of(
    field: Field, start: Mapping[str, Fraction], tolerance: float = TOLERANCE, most_steps: int = MOST_STEPS
) -> Course:
    """The tolerance and the steps are those of a flow's integrator. Each other kind has its own."""
    return field.follow(start) if isinstance(field, Dynamics) else follow(field, start, tolerance, most_steps)


def limit_along(course: Course, function: Expr) -> tuple[float, float] | None:
    """The limit of a function and a bound on its error, or None if there is seen to be none."""
    field = course.field
    return field.limit_on(course, function) if isinstance(field, Dynamics) else observed_limit(course, function)


def time_series(
    flow: Flow, start: Mapping[str, Fraction], until: Fraction | None
) -> tuple[Array, dict[str, Array], Fate]:
    """The times, the states at them and the fate. By default it ends once that is clear."""
    if flow.system.kind.is_flow:
        return simulate(flow, start, until)
    check_start(flow.system, start)
    if fault := start_fault(flow, start):
        raise InputError(fault)
    if until is not None and not 1e-300 < until < 1e300:
        raise InputError("the time to simulate until must be positive and finite")
    dynamics = _DYNAMICS[type(flow.system.kind)](flow, start)
    series = None if until is None else dynamics.series(start, float(until))
    course = dynamics.follow(start)
    times, places = series or (course.times, course.places)
    return times, dynamics.states(places), course.fate
