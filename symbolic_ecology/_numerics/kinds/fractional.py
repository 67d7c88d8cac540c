"""Orbits of equations with Caputo derivatives."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from math import gamma

import numpy as np
from scipy.signal import fftconvolve

from ..._algebra.clock import check_time
from ..._analysis.flow import Flow
from ..evaluation import Array, Mask
from ..orbits.fates import Fate
from .dynamics import Dynamics, Path, vector_function

_MOST_STEPS = 2**16
# The sum over the past is direct within a block of this many steps, and by Fourier transforms beyond it.
_BLOCK = 64
# step^order times the largest eigenvalue. The method is explicit, and stable up to about 1.
_STEP_BY_RATE = 0.12


def caputo(rate: Callable[[Array], Array], order: float, start: Array, step: float, count: int) -> Iterator[Array]:
    """The states at 0, step, 2 step, ..., each time that their number has doubled, and at last all `count` + 1.

    It is the predictor-corrector of Diethelm, Ford and Freed, whose error is of the order step^(1 + order). The sums
    over the past are split into blocks of doubling length as by Hairer, Lubich and Schlichte, at a cost of n log(n)^2.
    """
    k = np.arange(2 * count + 2 * _BLOCK + 2.0)
    rectangle = np.diff(k**order, prepend=0) * step**order / gamma(order + 1)
    scale = step**order / gamma(order + 2)
    trapezoid = np.r_[0, np.diff(k ** (order + 1), 2), 0] * scale
    weights = np.array([rectangle, trapezoid])
    places, rates = np.zeros((count + 1, len(start))), np.zeros((count + 1, len(start)))
    places[0], rates[0] = start, rate(start)
    # What the finished blocks add to the predictor and the corrector. The initial rate has a weight of its own.
    sums, n = np.zeros((2, len(k), len(start))) + start, k[1 : count + 1]
    sums[1, 1 : count + 1] += np.outer(
        ((n - 1) ** (order + 1) - (n - 1 - order) * n**order) * scale - trapezoid[1 : count + 1], rates[0]
    )
    for now in range(1, count + 1):
        if now % _BLOCK == 0:
            check_time()
            length = now & -now
            whole = fftconvolve(weights[:, : 2 * length, None], rates[None, now - length : now], axes=1)
            sums[:, now : now + length] += whole[:, length : 2 * length]
        recent = now % _BLOCK
        predicted, corrected = sums[:, now] + weights[:, recent:0:-1] @ rates[now - recent : now]
        places[now] = corrected + scale * rate(predicted)
        rates[now] = rate(places[now])
        if not np.isfinite(rates[now]).all():
            places[now] = np.nan
            yield places[: now + 1]
            return
        if now == count or (now >= 16 * _BLOCK and now & (now - 1) == 0):
            yield places[: now + 1]


class FractionalDynamics(Dynamics):
    # Memory makes the approach as slow as t^-order, so an orbit never comes very near.
    capture, agreement = 0.05, 3e-4

    def __init__(self, flow: Flow, start: Mapping[str, Fraction]) -> None:
        super().__init__(flow, start)
        order = flow.written(flow.term(flow.system.kind.constants[0]).value)
        self.order = float(vector_function([order], [])(np.array([]))[0])
        self._rates = vector_function([flow.written(rate.value) for rate in flow.rates.values()], flow.states)

    def _fastest(self, places: Array) -> float:
        finite = places[np.isfinite(places).all(axis=1)]
        return max(
            float(np.abs(np.linalg.eigvals(self.slopes(place))).max()) for place in finite[:: 1 + len(finite) // 200]
        )

    def _step(self, start: Array) -> float:
        """Short beside the fastest rate on a first stretch of the orbit."""
        fastest = max(self._fastest(start[None]), float(np.abs(self._rates(start)).max()) / self.size, 1e-6)
        for _ in range(6):
            step = float((_STEP_BY_RATE / fastest) ** (1 / self.order))
            *_, trial = caputo(self._rates, self.order, start, step, 16 * _BLOCK)
            if (found := self._fastest(trial)) < 1.5 * fastest:
                break
            fastest = min(found, 4 * fastest)
        return step

    def paths(self, start: Array, until: float | None) -> Iterator[Path]:
        step, count = self._step(start), _MOST_STEPS
        if until is not None and (needed := max(until / step * 2, 2000)) <= 8 * _MOST_STEPS:
            step, count = until / int(needed), int(needed)
        for places in caputo(self._rates, self.order, start, step, count):
            yield np.linspace(0, step * (len(places) - 1), len(places)), places

    def growth(self, place: Array, living: Mask) -> float:
        eigenvalues = np.linalg.eigvals(self.slopes(place)[living][:, living])
        if np.abs(eigenvalues).min() < 1e-9 * np.abs(eigenvalues).max() + 1e-300:
            return 0.0
        return self.order - float(np.abs(np.angle(eigenvalues)).min()) * 2 / np.pi

    def cycling(self, times: Array, places: Array) -> Fate | None:
        """No orbit is periodic below order 1, but one may become so in the limit, as slowly as the memory fades."""
        fate = super().cycling(times, places) if len(times) > _MOST_STEPS // 8 else None
        # A swing that fades as a power of the time changes little from lap to lap, but much over half the orbit.
        earlier, later = (np.ptp(part, axis=0).max() for part in np.array_split(places, 4)[2:])
        return fate if abs(later - earlier) < 0.01 * later else None
