"""Iterates of a map, their periods, and the largest Lyapunov exponent."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce

import numpy as np

from ..._algebra.clock import check_time
from ..._algebra.rational import RationalFunction
from ..._analysis.flow import Flow
from ..._errors import InputError
from ..evaluation import Array, Mask
from ..orbits.fates import Fate
from ..orbits.integration import HUGE, quietly
from ..symbolic import float_function
from .dynamics import Dynamics, Path

_MOST_ITERATES, _MOST_ROWS = 2**17, 2 * 10**6
_LONGEST_PERIOD = 1024
# Over 2^14 iterates, the estimate of an exponent that is 0 is seldom further from it than this.
_NEUTRAL = 2e-3


class Step:
    """The map and its Jacobian. A place has a row for each state and then for each of `parameters`."""

    def __init__(self, flow: Flow, parameters: Sequence[str] = ()) -> None:
        images = [flow.rates[state].value + RationalFunction.variable(state) for state in flow.states]
        slopes = [flow.kernels.derivative(image, state) for image in images for state in flow.states]
        self.size, names = len(images), [*flow.states, *parameters]
        self.image = float_function([*map(flow.written, images)], names)
        self._slopes = float_function([*map(flow.written, slopes)], names)

    def jacobians(self, places: Sequence[Array]) -> Array:
        """One for each column of `places`."""
        entries = np.broadcast_arrays(places[0], *self._slopes(*places))[1:]
        return np.array(entries, dtype=float).T.reshape(-1, self.size, self.size)


class MapDynamics(Dynamics):
    def __init__(self, flow: Flow, start: Mapping[str, Fraction]) -> None:
        super().__init__(flow, start)
        self.step = Step(flow)

    def paths(self, start: Array, until: float | None) -> Iterator[Path]:
        if until is not None and not (until.is_integer() and until <= _MOST_ROWS):
            raise InputError(f"a map is iterated a whole number of times, up to {_MOST_ROWS:,}")
        places, count = [[*start]], 256 if until is None else int(until)
        while count <= (until or _MOST_ITERATES):
            check_time()
            while len(places) <= count:
                places.append([*map(np.float64, self.step.image(*places[-1]))])
            yield np.arange(len(places), dtype=float), np.array(places)
            count *= 2

    def growth(self, place: Array, living: Mask) -> float:
        return self._growth_round(place[None], living)

    def _growth_round(self, lap: Array, living: Mask) -> float:
        product = reduce(lambda total, each: each @ total, self.step.jacobians([*lap.T])[:, living][:, :, living])
        return float(np.abs(np.linalg.eigvals(product)).max()) - 1 if np.isfinite(product).all() else np.inf

    def cycling(self, times: Array, places: Array) -> Fate | None:
        scales = np.maximum(np.abs(places[len(places) // 2 :]).max(axis=0), 1e-6 * self.size)
        misses = np.abs((places[-2 : -2 - min(_LONGEST_PERIOD, len(places) // 4) : -1] - places[-1]) / scales).max(
            axis=1
        )
        # An orbit that closes in on a shorter cycle from both sides returns nearly, but not so nearly, before.
        period = 1 + int(np.argmax(misses < 1e-6))
        if (
            period == 1
            or misses[period - 1] > 1e-12
            or self._growth_round(places[-period:], np.abs(places).max(axis=0) > 0) > 1e-9
        ):
            return None
        return self.on_cycle(period, places[-period:])

    def unsettled(self, times: Array, places: Array) -> Fate:
        later = places[len(places) // 2 :]
        first, second = np.array_split(later, 2)
        exponents = [
            largest_exponents(self.step.jacobians([*part[-(2**14) :].T])[:, None])[0] for part in (first, second)
        ]
        swings = [np.ptp(part, axis=0) for part in (first, second)]
        is_lasting = np.abs(swings[0] - swings[1]).max() < 1e-3 * swings[1].max() > 1e-7 * self.size
        if min(exponents) > 5 * _NEUTRAL and swings[1].max() > 1e-4 * self.size:
            text = f"is irregular up to n = {times[-1]:.0f}, with a Lyapunov exponent near {np.mean(exponents):.2g}"
            return Fate("irregular", text, ranges=self.ranges(later))
        if (
            is_lasting
            and max(map(abs, exponents)) < _NEUTRAL
            and len(np.unique(np.round(second / swings[1].max(), 2), axis=0)) > 32
        ):
            return Fate("invariant curve", "tends to an invariant curve, with no period", ranges=self.ranges(later))
        return super().unsettled(times, places)


def largest_exponents(jacobians: Array) -> Array:
    """The mean logarithm of the growth of one tangent vector. The axes are the iterate, the orbit, row and column."""
    tangents = np.broadcast_to(np.sqrt(np.arange(2.0, 2 + jacobians.shape[2]))[:, None], (*jacobians.shape[1:3], 1))
    total = np.zeros(jacobians.shape[1])
    for jacobian in jacobians:
        tangents = jacobian @ (tangents / np.linalg.norm(tangents, axis=1, keepdims=True))
        total += np.log(np.maximum(np.linalg.norm(tangents[..., 0], axis=1), 1e-300))
        tangents = np.where(tangents.any(axis=1, keepdims=True), tangents, 1)
    return total / len(jacobians)


def orbit_diagram(
    flow: Flow, parameter: str, values: Array, start: Array, skipped: int = 3000, kept: int = 600
) -> tuple[Array, Array]:
    """Late iterates, by iterate, state and value, with nan where the orbit escapes; and the largest exponents."""
    step, place, found = Step(flow, [parameter]), np.repeat(start[:, None], len(values), axis=1), []
    with quietly():
        for count in range(skipped + kept):
            place = np.array(np.broadcast_arrays(values, *step.image(*place, values))[1:], dtype=float)
            place[:, ~(np.abs(place) < HUGE).all(axis=0)] = np.nan
            found += [place] if count >= skipped else []
        return np.array(found), largest_exponents(np.array([step.jacobians([*each, values]) for each in found]))
