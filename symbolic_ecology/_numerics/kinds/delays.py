"""Orbits of a delay equation from a constant history, and its rightmost characteristic roots."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import DOP853
from scipy.interpolate import BarycentricInterpolator

from ..._algebra.clock import check_time
from ..._analysis.flow import Flow
from ..._definitions.kinds.delays.linearisation import lagged_sides, slot_name
from ..._definitions.terms import Translator
from ..evaluation import Array, Mask
from .dynamics import Dynamics, Path, vector_function

# Some ten seconds of work in search of the fate. A series to a given end may take longer.
_MOST_STEPS = 8_000
_TOLERANCE = 1e-9
# Within a step of order 8, a cubic through this many samples keeps most of the accuracy.
_SAMPLES = np.linspace(0, 1, 9)[1:]


def characteristic_roots(lags: Sequence[float], matrices: Array, nodes: int = 0) -> NDArray[np.complex128]:
    """The rightmost roots for x' = sum of A_k x(t - lag_k), from the right.

    They are eigenvalues of the generator of the semigroup, collocated at Chebyshev's points (Breda, Maset and
    Vermiglio). Those too large for the points to resolve are dropped; by default none of them is on the right.
    """
    longest, size = max(lags), matrices.shape[1]
    if longest == 0:
        roots: NDArray[np.complex128] = np.linalg.eigvals(matrices.sum(axis=0)).astype(complex)
        return roots[np.argsort(-roots.real)]
    reach = np.abs(np.linalg.eigvals(np.abs(matrices).sum(axis=0))).max()
    nodes = nodes or int(min(10 + 0.75 * reach * longest, 200))
    past = longest * (np.cos(np.pi * np.arange(nodes + 1) / nodes) - 1) / 2
    weights = (-1.0) ** np.arange(nodes + 1) * np.r_[0.5, np.ones(nodes - 1), 0.5]
    slopes = weights / weights[:, None] / (past[:, None] - past + np.eye(nodes + 1))
    generator = np.kron(slopes - np.diag(slopes.sum(axis=1)), np.eye(size))
    basis = BarycentricInterpolator(past, np.eye(nodes + 1))
    generator[:size] = sum(np.kron(basis(-lag), matrix) for lag, matrix in zip(lags, matrices, strict=True))
    roots = np.linalg.eigvals(generator).astype(complex)
    roots = roots[(np.abs(roots) * longest < 1.4 * nodes) | (roots.real > 0)]
    return roots[np.argsort(-roots.real)]


class Lagged:
    """The rates as functions of every state at every lag. `parameters` stay free, and follow the states."""

    def __init__(self, flow: Flow, parameters: Sequence[str] = ()) -> None:
        lags, sides = lagged_sides(flow.system)
        own = Translator(flow.meanings)
        names = [slot_name(state, k) for k in range(len(lags)) for state in flow.states]
        rates = [own.term(side).value for side in sides]
        slopes = [own.kernels.written(own.kernels.derivative(rate, name)) for rate in rates for name in names]
        self.size, self.count = len(rates), len(lags)
        self.lags = vector_function([flow.written(flow.term(lag).value) for lag in lags], parameters)
        self.rates = vector_function([*map(own.kernels.written, rates)], [*names, *parameters])
        self._slopes = vector_function(slopes, [*names, *parameters])

    def matrices(self, place: Array, values: Sequence[float] = ()) -> Array:
        """A_0, A_1, ... at an equilibrium."""
        slopes = self._slopes(np.concatenate([np.tile(place, self.count), values]))
        return slopes.reshape(self.size, self.count, self.size).transpose(1, 0, 2)


class DelayDynamics(Dynamics):
    """By the method of steps: no step is longer than a lag, so the past is always among the steps already taken."""

    capture = 1e-3

    def __init__(self, flow: Flow, start: Mapping[str, Fraction]) -> None:
        super().__init__(flow, start)
        self.lagged = Lagged(flow)
        self.lags: list[float] = self.lagged.lags(np.array([])).tolist()

    def paths(self, start: Array, until: float | None) -> Iterator[Path]:
        ends: list[float] = []
        pieces: list[Any] = []

        def earlier(time: float) -> Array:
            return start if time <= 0 or not ends else pieces[min(bisect_left(ends, time), len(ends) - 1)](time)

        def rate(time: float, place: Array) -> Array:
            return self.lagged.rates(np.concatenate([earlier(time - lag) if lag else place for lag in self.lags]))

        # A population may fall very low and recover, so its error is relative all the way down.
        is_positive = (start > 0) & np.array([state not in self.flow.system.real for state in self.moving])
        floor, shortest = np.where(is_positive, 1e-60, 1e-12) * self.size, min(filter(None, self.lags), default=np.inf)
        solver = DOP853(rate, 0, start, until or 1e250, max_step=shortest, rtol=_TOLERANCE, atol=floor)
        times, places, due = [np.zeros(1)], [start[None]], 100
        while solver.status == "running" and len(ends) < _MOST_STEPS * (20 if until else 1):
            check_time()
            solver.step()
            if solver.status == "failed" or not np.abs(solver.y).max() < 1e200:
                times.append(np.array([np.nextafter(solver.t, np.inf)]))
                places.append(np.full((1, len(start)), np.inf if np.abs(solver.y).max() > 1e10 * self.size else np.nan))
                break
            pieces.append(solver.dense_output())
            ends.append(solver.t)
            if (np.diff(inside := np.append(solver.t_old, solver.t_old + _SAMPLES * solver.step_size)) > 0).all():
                times.append(inside[1:])
                places.append(pieces[-1](inside[1:]).T)
            if until is None and len(ends) >= due and solver.t > 8 * max(self.lags):
                due = len(ends) * 3 // 2
                yield np.concatenate(times), np.concatenate(places)
        yield np.concatenate(times), np.concatenate(places)

    def growth(self, place: Array, living: Mask) -> float:
        matrices = self.lagged.matrices(place)[:, living][:, :, living]
        return float(characteristic_roots(self.lags, matrices)[0].real) if np.isfinite(matrices).all() else np.inf
