"""Pseudo-arclength continuation, for rates that elimination cannot handle. It may miss a branch."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import mpmath
import numpy as np

from .._algebra.clock import check_time
from .._algebra.rational import RationalFunction
from .._algebra.reals import Point, approximation
from .._analysis.bifurcation.local import TOO_MANY_CRITICAL, PointBifurcation
from .._analysis.flow import Flow
from .._definitions.field import Face
from .._definitions.normal_forms import Jet
from .._errors import UndecidedError
from .._proofs.formula import both
from .field import Array, exact_point, holds_at, wide_function
from .shapes import Branch
from .symbolic import float_function

_STARTS = 10
_LONGEST_STEP = 0.03
_MOST_STEPS = 4000
# Two branches that come nearer than this are taken to cross.
_RESOLUTION = 1e-4
# Bounds on the logarithm of a positive state. Beyond the first, its branch ends once the parameter stands still.
_FAR, _REACH = 18.0, 60.0
# A state of either sign is followed in equal steps up to this size, and in equal ratios beyond it.
_LINEAR = 10.0
# How far rounding may have moved a point of a branch, and a bifurcation on it.
_ROUNDING, _MISPLACEMENT = 1e-12, 1e-9


class _Counts(NamedTuple):
    """How many eigenvalues lie to the right of the imaginary axis, and how many too near it to tell."""

    unstable: int
    neutral: int


class _Unreduced(PointBifurcation):
    """An approximate point that has no normal form."""

    def __init__(self, flow: Flow, face: Face, point: Point, parameter: str, kind: str, reason: str) -> None:
        super().__init__(flow, face, point, parameter, kind)
        self.reason = reason

    def _at_zero(self, jet: Jet) -> None:
        pass


class _Functions:
    """Some functions of the states and the parameter, with nan where there is no real value."""

    def __init__(self, flow: Flow, functions: Sequence[RationalFunction], parameter: str) -> None:
        self._written, self._names = [*map(flow.written, functions)], (*flow.states, parameter)
        self._quick = float_function(self._written, self._names)

    @cached_property
    def _wide(self) -> Callable[..., list[Any]]:
        return wide_function(self._written, self._names)

    def __call__(self, values: Array) -> Array:
        with suppress(FloatingPointError), np.errstate(over="raise"):
            return np.array(self._quick(*values), dtype=float)
        return self.precisely(values, digits=20)

    def precisely(self, values: Array, digits: int = 120) -> Array:
        with suppress(ArithmeticError, TypeError, ValueError), mpmath.workdps(digits):
            return np.array([float(entry) for entry in self._wide(*map(mpmath.mpf, values.tolist()))])
        return np.full(len(self._written), np.nan)


class _FaceCurve:
    """A face's equilibria. Coordinates are logarithms of positive states, and the parameter's share of its range."""

    def __init__(self, flow: Flow, face: Face, parameter: str, window: tuple[float, float]) -> None:
        self.flow, self.face, self.parameter, self.window = flow, face, parameter, window
        self.names = (*flow.states, parameter)
        self.moving = [state for state in flow.states if state not in face.absent]
        self.logarithmic = np.array([state in face.present for state in self.moving], dtype=bool)
        self._free = np.array([name not in face.absent for name in self.names])
        self._allowed = flow.region_of([parameter])
        self._region = both(self._allowed, flow.state_region)
        # A direction that no symmetry of a model shares.
        self._askew = np.sqrt(np.arange(len(self.moving) + 1) + np.pi) / 2
        growth = [flow.rates[s].value / (RationalFunction.variable(s) if s in face.present else 1) for s in self.moving]
        slopes = [flow.kernels.derivative(rate, name) for rate in growth for name in (*self.moving, parameter)]
        self._system = _Functions(flow, [*growth, *slopes], parameter)
        self._inflow = _Functions(flow, [flow.rates[state].value for state in face.absent], parameter)
        self._jacobian = _Functions(flow, [entry for row in flow.jacobian_on(face) for entry in row], parameter)

    def values(self, place: Array) -> Array:
        """The states, and then the parameter."""
        values, (low, high) = np.zeros(len(self.names)), self.window
        states = np.where(self.logarithmic, np.exp(place[:-1]), _LINEAR * np.sinh(place[:-1] / _LINEAR))
        values[self._free] = np.append(states, low + place[-1] * (high - low))
        return values

    def named(self, place: Array) -> dict[str, float]:
        return dict(zip(self.names, self.values(place).tolist(), strict=True))

    def _linearised(self, place: Array, *, precisely: bool = False) -> tuple[Array, Array]:
        size = len(self.moving)
        entries = (self._system.precisely if precisely else self._system)(self.values(place))
        scales = np.where(self.logarithmic, np.exp(place[:-1]), np.cosh(place[:-1] / _LINEAR))
        slopes = entries[size:].reshape(size, size + 1) * np.append(scales, self.window[1] - self.window[0])
        # Equations of very different sizes would hide each other from the tangent.
        weights = np.abs(slopes).max(axis=1)
        return entries[:size] / weights, slopes / weights[:, None]

    def settle(self, place: Array, normal: Array, steps: int = 8, *, precisely: bool = False) -> Array | None:
        """Newton's method within the hyperplane through `place`."""
        for _ in range(steps):
            residual, slopes = self._linearised(place, precisely=precisely)
            try:
                step = np.linalg.solve(np.vstack([slopes, normal]), np.append(-residual, 0))
            except np.linalg.LinAlgError:
                return None
            if not np.isfinite(size := np.abs(step).max()):
                return None
            place = place + step / max(1, size)
            if size < 1e-10:
                return place
        return None

    def tangent(self, place: Array, before: Array) -> tuple[Array, bool]:
        """The direction that continues `before`, and its handedness, which changes where another branch crosses."""
        slopes = self._linearised(place)[1]
        if not np.isfinite(slopes).all():
            return 0 * before, False
        direction: Array = np.linalg.svd(np.vstack([slopes, 0 * before]))[2][-1]
        direction = direction if direction @ before >= 0 else -direction
        return direction, bool(np.linalg.det(np.vstack([slopes, direction])) > 0)

    def jacobian(self, place: Array) -> Array:
        values = self.values(place)
        matrix = self._jacobian(values)
        if not np.isfinite(matrix).all():
            # The slope of x^p is written p x^p/x, which at x = 0 has at most a limit.
            near, nearer = (self._jacobian.precisely(np.where(self._free, values, tiny)) for tiny in (1e-150, 1e-300))
            if (np.abs(near - nearer) <= _ROUNDING * np.abs(nearer).max()).all():
                matrix = nearer
        return matrix.reshape(len(self.flow.states), -1)

    def counts(self, place: Array) -> _Counts | None:
        """None where the rates have no derivative."""
        matrix = self.jacobian(place)
        errors = np.abs(self.jacobian(place + _ROUNDING * self._askew) - matrix) + _ROUNDING / 10 * np.abs(matrix)
        if not np.isfinite(errors).all():
            return None
        spectrum, right = np.linalg.eig(matrix)
        # The bound of first order fails at a multiple eigenvalue, which moves by the root of an error.
        doubt = np.full(len(spectrum), np.sqrt((errors * np.abs(matrix.T)).max()) * 10)
        with suppress(np.linalg.LinAlgError):
            doubt = np.fmin(doubt, np.diag(np.abs(np.linalg.inv(right)) @ errors @ np.abs(right)))
        return _Counts(int((spectrum.real > doubt).sum()), int((np.abs(spectrum.real) <= doubt).sum()))

    def is_inside(self, place: Array) -> bool:
        if not (0 < place[-1] < 1 and np.abs(place[:-1][self.logarithmic]).max(initial=0) < _REACH):
            return False
        # The equations leave out the absent states. Their rates must be zero too, as far as rounding can tell.
        inflow, beside = (self._inflow(self.values(there)) for there in (place, place + _ROUNDING * self._askew))
        if not (np.abs(inflow) <= 10 * np.abs(beside - inflow)).all():
            return False
        return not self.flow.system.assumptions or holds_at(self.flow, self._region, self.named(place))

    def follow(self, start: Array, direction: Array) -> list[Array]:
        path, step = [start], _LONGEST_STEP / 8
        direction, handedness = self.tangent(start, direction)
        while len(path) < _MOST_STEPS and step > 1e-9:
            check_time()
            stride = step / max(abs(direction[-1]) * 4, 0.2)
            following = self.settle(path[-1] + stride * direction, direction)
            if following is None or not self.is_inside(following):
                step /= 2
                continue
            onwards, after = self.tangent(following, direction)
            # A long step that seems to cross another branch may have jumped on to it.
            if onwards @ direction < 0.99 or (after != handedness and stride > _RESOLUTION):
                step /= 2
                continue
            path.append(following)
            if len(path) > 10 and np.linalg.norm(following - start) < stride / 2:
                return [*path, start]
            is_far = np.abs(following[:-1][self.logarithmic]).max(initial=0) > _FAR
            if is_far and max(abs(direction[-1]), abs(onwards[-1])) < _MISPLACEMENT:
                break
            direction, handedness, step = onwards, after, min(_LONGEST_STEP, step * 1.5)
        return path

    def _shares(self) -> list[float]:
        """Evenly spread over the values that the parameter may take."""
        fine = (np.arange(25 * _STARTS) + 0.5) / (25 * _STARTS)
        states = np.zeros(len(self.moving))
        allowed = [share for share in fine if holds_at(self.flow, self._allowed, self.named(np.append(states, share)))]
        return sorted({allowed[len(allowed) * (2 * i + 1) // (2 * _STARTS)] for i in range(_STARTS) if allowed})

    def paths(self, forks: Sequence[float]) -> Iterator[list[Array]]:
        """`forks` are the shares at which other faces have branch points, where a short branch may begin."""
        generator = np.random.default_rng(0)
        upwards = np.eye(len(self.moving) + 1)[-1]
        known: list[list[Array]] = []
        for share in (*self._shares(), *(fork + side for fork in forks for side in (-1e-3, 1e-3))):
            for guess in generator.uniform(-5, 6, (_STARTS if self.moving else 1, len(self.moving))):
                check_time()
                start = self.settle(np.append(guess, share), upwards, steps=60)
                if (
                    start is not None
                    and self.is_inside(start)
                    and not any(self._lies_on(path, start) for path in known)
                    # Rounding has zeros of its own, such as that of 1 - exp(-x) for a tiny x.
                    and self.settle(start, upwards, steps=2, precisely=True) is not None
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
        return any(np.abs(end - place).max() < 1e-6 for end in (path[0], path[-1]))

    def _first_change(self, before: Array, after: Array) -> tuple[Array, Array]:
        """By bisection along the curve: the last place with the counts of `before`, and one just beyond it."""
        chord, counts = after - before, self.counts(before)
        for _ in range(45):
            middle = (before + after) / 2
            # Newton's method fails next to a crossing branch, where the chord is short enough to serve.
            settled = self.settle(middle, chord)
            if settled is not None and np.linalg.norm(settled - middle) < np.linalg.norm(after - before):
                middle = settled
            before, after = (middle, after) if self.counts(middle) == counts else (before, middle)
        return before, before + 10 * _MISPLACEMENT * chord / np.linalg.norm(chord)

    def pieces(self, path: list[Array]) -> tuple[list[tuple[_Counts, list[Array]]], list[tuple[Array, str]]]:
        """The stretches of a path on which the counts are constant, and the bifurcations between them."""
        runs = [(counts, list(run)) for counts, run in groupby(path, key=self.counts)]
        usual = min((counts.neutral for counts, _ in runs if counts), default=0)
        pieces: list[tuple[_Counts, list[Array]]] = []
        points: list[tuple[Array, str]] = []
        joined = False
        for counts, run in runs:
            # A step may land on a bifurcation, or on a pole.
            if len(run) == 1 and len(runs) > 1 and (counts is None or counts.neutral > usual):
                continue
            if counts is not None:
                if joined and pieces[-1][0].neutral == counts.neutral:
                    for place, kind, beyond in self._changes(pieces[-1][1][-1], run[0]):
                        pieces[-1][1].append(place)
                        pieces.append((beyond, [place]))
                        points += [(place, kind)] if kind else []
                if not joined or pieces[-1][0] != counts:
                    pieces.append((counts, []))
                pieces[-1][1].extend(run)
            joined = counts is not None
        return pieces, points

    def _changes(self, start: Array, end: Array) -> Iterator[tuple[Array, str, _Counts]]:
        """Each change of the counts within one step, with its kind and the counts beyond it. A pole has no kind."""
        chord, last = end - start, self.counts(end)
        meets_branch = self.tangent(start, chord)[1] != self.tangent(end, chord)[1]
        before, counts = start, self.counts(start)
        for _ in range(2 * len(self.flow.states)):
            if counts is None or counts == last:
                return
            place, beyond = self._first_change(before, end)
            following = self.counts(beyond)
            if following and following.neutral != counts.neutral:
                # The eigenvalues are slow to leave the axis.
                beyond = self._first_change(end, place)[0]
                place, following = (place + beyond) / 2, last
            if following is None or following.neutral != counts.neutral:
                return
            low, high = sorted((counts.unstable, following.unstable))
            if low < high:
                first, critical, second, final = (self._by_real_part(p)[low:high] for p in (start, place, beyond, end))
                if not np.abs((second - critical).real).max() < 0.1 * np.abs((final - first).real).max():
                    kind = ""
                elif high - low == 1 and not counts.neutral:
                    turns = self.tangent(before, chord)[0][-1] * self.tangent(beyond, chord)[0][-1] < 0
                    kind = "saddle-node" if turns and not meets_branch else "branch point"
                else:
                    is_complex = np.abs(critical.imag).min() > 10 * np.abs(second - critical).max()
                    kind = "hopf" if high - low == 2 and is_complex and not counts.neutral else "degenerate"
                yield place, kind, following
            before, counts = beyond, following

    def _by_real_part(self, place: Array) -> Any:
        return np.sort_complex(np.linalg.eigvals(self.jacobian(place)))[::-1]

    def bifurcation(self, place: Array, kind: str) -> PointBifurcation:
        where = self.flow, self.face, exact_point(self.named(place)), self.parameter
        if kind == "degenerate":
            return _Unreduced(*where, kind, TOO_MANY_CRITICAL)
        try:
            found = PointBifurcation(*where, kind)
            if kind == "hopf":
                moved = exact_point(self.named(place + _MISPLACEMENT * self._askew))
                beside = PointBifurcation(self.flow, self.face, moved, self.parameter, kind)
                here, there = (approximation(point.quantities["l1_times_frequency"]) for point in (found, beside))
                if abs(here) <= abs(there - here):
                    return _Unreduced(*where, "degenerate", "the first Lyapunov coefficient cannot be told from zero")
        except (UndecidedError, ZeroDivisionError):
            # A higher derivative has no value, as with x^p at x = 0.
            check_time()
            return _Unreduced(*where, "degenerate" if kind == "hopf" else kind, "its normal form was not found")
        return found


def continue_branches(
    flow: Flow, parameter: str, window: tuple[float, float]
) -> tuple[list[PointBifurcation], list[Branch]]:
    points, branches = [], []
    forks: list[float] = []
    with np.errstate(all="ignore"):
        for face in flow.faces():
            curve = _FaceCurve(flow, face, parameter, window)
            seen: list[tuple[Array, str]] = []
            for path in curve.paths([*forks]):
                pieces, found = curve.pieces(path)
                for place, kind in found:
                    # A branch point is met along each of its branches.
                    if not any(kind == other and np.abs(place - there).max() < 1e-6 for there, other in seen):
                        seen.append((place, kind))
                        forks += [place[-1]] if kind == "branch point" else []
                        points.append(curve.bifurcation(place, kind))
                for counts, run in pieces:
                    rows = [curve.values(place).tolist() for place in run]
                    columns = dict(zip(curve.names, zip(*rows, strict=True), strict=True))
                    branches.append(Branch(flow.name_of(face), not any(counts), columns.pop(parameter), columns))
    return sorted(points, key=lambda point: point.point[parameter]), branches  # type: ignore[arg-type, return-value]
