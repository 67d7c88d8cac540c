"""Pseudo-arclength continuation, for rates that elimination cannot handle. It may miss a branch."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby, pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._algebra.clock import check_time
from .._algebra.rational import RationalFunction, to_fmpq
from .._algebra.reals import Point
from .._analysis.bifurcations import PointBifurcation
from .._analysis.flow import Face, Flow
from .._prover.points import holds
from .shapes import Branch
from .symbolic import float_function

Array: TypeAlias = NDArray[np.float64]

_STARTS = 10
_LONGEST_STEP = 0.03
_MOST_STEPS = 4000
# How far the logarithm of a positive state may go before its branch counts as having left the face.
_REACH = 18.0


class _FaceCurve:
    """A face's equilibria. Coordinates are logarithms of positive states, and the parameter's share of its range."""

    def __init__(self, flow: Flow, face: Face, parameter: str, window: tuple[float, float]) -> None:
        self.flow, self.face, self.parameter, self.window = flow, face, parameter, window
        self.moving = [state for state in flow.states if state not in face.absent]
        self.logarithmic = np.array([state in face.present for state in self.moving], dtype=bool)
        growth = [flow.rates[s].value / (RationalFunction.variable(s) if s in face.present else 1) for s in self.moving]
        slopes = [flow.kernels.derivative(rate, name) for rate in growth for name in (*self.moving, parameter)]
        names = (*flow.states, parameter)
        self._system = float_function([flow.written(part) for part in (*growth, *slopes)], names)
        self._jacobian = float_function([flow.written(entry) for row in flow.jacobian_on(face) for entry in row], names)

    def values(self, place: Array) -> dict[str, float]:
        states = np.where(self.logarithmic, np.exp(np.minimum(place[:-1], 700)), place[:-1])
        found = dict.fromkeys(self.flow.states, np.float64(0)) | dict(zip(self.moving, states, strict=True))
        return {**found, self.parameter: self.window[0] + place[-1] * (self.window[1] - self.window[0])}

    def point(self, place: Array) -> Point:
        return {name: to_fmpq(Fraction(float(value))) for name, value in self.values(place).items()}

    def _linearised(self, place: Array) -> tuple[Array, Array]:
        values, size = self.values(place), len(self.moving)
        entries = np.array(self._system(*values.values()), dtype=float)
        scales = [
            *np.where(self.logarithmic, [values[state] for state in self.moving], 1),
            self.window[1] - self.window[0],
        ]
        return entries[:size], entries[size:].reshape(size, size + 1) * scales

    def settle(self, place: Array, normal: Array, steps: int = 8) -> Array | None:
        """Newton's method within the hyperplane through `place`."""
        for _ in range(steps):
            residual, slopes = self._linearised(place)
            try:
                step = np.linalg.solve(np.vstack([slopes, normal]), np.append(-residual, 0))
            except np.linalg.LinAlgError:
                return None
            if not np.isfinite(size := np.abs(step).max()):
                return None
            place = place + step / max(1, size)
            if size < 1e-11:
                return place
        return None

    def tangent(self, place: Array, before: Array) -> Array:
        direction: Array = np.linalg.svd(np.vstack([self._linearised(place)[1], 0 * before]))[2][-1]
        return direction if direction @ before >= 0 else -direction

    def unstable(self, place: Array) -> int:
        matrix = np.array(self._jacobian(*self.values(place).values()), dtype=float).reshape(len(self.flow.states), -1)
        return int((np.linalg.eigvals(matrix).real >= 0).sum()) if np.isfinite(matrix).all() else -1

    def is_inside(self, place: Array) -> bool:
        near = 0 < place[-1] < 1 and np.abs(place[:-1][self.logarithmic]).max(initial=0) < _REACH
        if not near or not self.flow.system.assumptions:
            return bool(near)
        return holds(self.flow.state_region, self.flow.kernels.completed(self.point(place)))

    def follow(self, start: Array, direction: Array) -> list[Array]:
        path, step = [start], _LONGEST_STEP / 8
        while len(path) < _MOST_STEPS and step > 1e-9:
            check_time()
            direction = self.tangent(path[-1], direction)
            stride = step / max(abs(direction[-1]) * 4, 0.2)
            following = self.settle(path[-1] + stride * direction, direction)
            if (
                following is None
                or not self.is_inside(following)
                or self.tangent(following, direction) @ direction < 0.99
            ):
                step /= 2
                continue
            path.append(following)
            step = min(_LONGEST_STEP, step * 1.5)
            if len(path) > 10 and np.linalg.norm(following - start) < stride / 2:
                return [*path, start]
        return path

    def paths(self) -> Iterator[list[Array]]:
        generator = np.random.default_rng(0)
        upwards = np.eye(len(self.moving) + 1)[-1]
        known: list[list[Array]] = []
        for share in (np.arange(_STARTS) + 0.5) / _STARTS:
            for guess in generator.uniform(-5, 6, (_STARTS if self.moving else 1, len(self.moving))):
                start = self.settle(np.append(guess, share), upwards, steps=60)
                if (
                    start is not None
                    and self.is_inside(start)
                    and not any(self._lies_on(path, start) for path in known)
                ):
                    forwards = self.follow(start, upwards)
                    closed = len(forwards) > 1 and forwards[-1] is start
                    known.append(forwards if closed else [*self.follow(start, -upwards)[:0:-1], *forwards])
                    yield known[-1]

    def _lies_on(self, path: list[Array], place: Array) -> bool:
        for a, b in pairwise(path):
            if min(a[-1], b[-1]) <= place[-1] <= max(a[-1], b[-1]) and a[-1] != b[-1]:
                there = self.settle(a + (b - a) * (place[-1] - a[-1]) / (b[-1] - a[-1]), np.eye(len(a))[-1], steps=30)
                if there is not None and np.abs(there - place).max() < 1e-6:
                    return True
        return False

    def crossing(self, before: Array, after: Array) -> tuple[Array, str]:
        """Where the number of unstable eigenvalues changes, by bisection along the curve."""
        chord, count = after - before, self.unstable(before)
        turns = self.tangent(before, chord)[-1] * self.tangent(after, chord)[-1] < 0
        kind = "hopf" if abs(self.unstable(after) - count) == 2 else "saddle-node" if turns else "branch point"
        for _ in range(45):
            middle = self.settle((before + after) / 2, chord)
            if middle is None:
                break
            before, after = (middle, after) if self.unstable(middle) == count else (before, middle)
        return before, kind


def continue_branches(
    flow: Flow, parameter: str, window: tuple[float, float]
) -> tuple[list[PointBifurcation], list[Branch]]:
    points, branches = [], []
    with np.errstate(all="ignore"):
        for face in flow.faces():
            curve = _FaceCurve(flow, face, parameter, window)
            for path in curve.paths():
                runs = [(count, list(run)) for count, run in groupby(path, key=curve.unstable)]
                for (first, before), (second, after) in pairwise(runs):
                    if -1 not in (first, second):
                        place, kind = curve.crossing(before[-1], after[0])
                        points.append(PointBifurcation(flow, face, curve.point(place), parameter, kind))
                        before.append(place)
                        after.insert(0, place)
                for count, run in runs:
                    columns = {
                        name: tuple(float(curve.values(place)[name]) for place in run)
                        for name in (*flow.states, parameter)
                    }
                    branches.append(Branch(flow.name_of(face), count == 0, columns.pop(parameter), columns))
    return sorted(points, key=lambda point: point.point[parameter]), branches  # type: ignore[arg-type, return-value]
