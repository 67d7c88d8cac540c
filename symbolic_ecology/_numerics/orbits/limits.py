"""The value that a function of the state tends to along an orbit, where putting in a resting point cannot give it."""

from __future__ import annotations

import numpy as np

from ..._algebra.expression import Expr
from ..._errors import UndecidedError
from ..evaluation import Array
from .fates import Course, keeps_swinging
from .integration import HUGE, Trajectory, quietly
from .rest import REST_ERROR, has_converged, windows

# The function is evaluated at no more places than this, since each may need mpmath.
_SAMPLES = 4000
# Near rest the steps grow geometrically, so these reach far.
_FURTHER_STEPS = 5000


def _prolonged(course: Course) -> tuple[Array, Array]:
    """The ratios of states that die out settle later than the states do."""
    with quietly():
        path = Trajectory(course.field, course.places[-1], until=31 * course.times[-1])
        path.advance(path.until, _FURTHER_STEPS)
    times, places = path.arrays()
    return np.append(course.times, course.times[-1] + times[1:]), np.vstack([course.places, places[1:]])


def observed_limit(course: Course, function: Expr) -> tuple[float, float] | None:
    """The limit and a bound on its error, or None if there is seen to be none."""
    field, fate = course.field, course.fate
    evaluate, unit = field.function([function]), min(field.size, 1)
    if fate.lap is not None:
        times, places = fate.lap.times, np.where(fate.lap.living, fate.lap.places, -np.inf)
    else:
        times, places = (course.times, course.places) if fate.point is None else _prolonged(course)
        stride = -(1 + len(times) // _SAMPLES)
        times, places = times[::stride][::-1], places[::stride][::-1]
    with quietly():
        values = np.array([evaluate(place)[0] for place in places])
        tail = values if fate.lap is not None else values[windows(times, 1)[0]]
        size, spread = max(float(np.abs(tail).max()), unit), float(np.ptp(tail))
        if fate.kind == "unbounded" and size > HUGE**0.2 and size > 1.2 * np.abs(values[: -len(tail)]).max(initial=0):
            return None
        # A state that is not a logarithm has an absolute error, which a ratio of tiny states would magnify.
        error = 1e-14 * unit * ~field.logarithmic
        rivals = [places[-1] + error, np.where(np.abs(places[-1]) < error, 0, places[-1])]
        blur = np.abs(np.concatenate([*map(evaluate, rivals)]) - values[-1]).max()
        if np.isfinite(tail).all() and blur < REST_ERROR * size:
            if spread < REST_ERROR * size / 20 and (fate.lap is not None or has_converged(times, values / size)):
                exact = fate.lap is not None and not tail.any()
                return float(tail[-1]), 0 if exact else REST_ERROR * size
            swings = fate.lap is not None or (fate.kind == "irregular" and keeps_swinging(tail))
            if swings and spread > 10 * REST_ERROR * size:
                return None
    raise UndecidedError("the simulation does not show whether there is a limit")
