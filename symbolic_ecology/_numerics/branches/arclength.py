"""Pseudo-arclength continuation (Keller 1977; Allgower and Georg, Numerical Continuation Methods, 1990).

A step goes along the tangent, and Newton's method returns to the curve at right angles to it. A curve may be missed.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from ..._algebra.clock import check_time
from ..._algebra.rational import RationalFunction
from ..._analysis.flow import Flow
from ..._definitions.field import Face
from ..._proofs.formula import TRUE, both
from ..evaluation import Array, Evaluator, holds_at
from ..shapes import Window

# How far rounding may have moved a point of a curve, and a bifurcation on it.
ROUNDING, MISPLACEMENT = 1e-12, 1e-9
# Two places that differ by less than this are the same. It is well above the error of Newton's method at a fold.
SAME_PLACE = 1e-6
# Enough that 1 - exp(-x) keeps its digits for any x that a curve can reach.
PRECISE_DIGITS = 120

# The values of a parameter that are tried, and the guesses at each. A curve is met at many of them.
_STARTS = 10
# Guesses lie between these logarithms, which cover populations from 0.007 to 400.
_GUESSES = (-5, 6)
# At this, a curve looks smooth when it is drawn.
_LONGEST_STEP = 0.03
# Enough to cross the whole reach of the logarithms several times.
_MOST_STEPS = 4000
# The cosine of 8 degrees. A step that turns more than that may have jumped to another curve.
_LEAST_ALIGNMENT = 0.99
# Two curves that come nearer than this are taken to cross.
_RESOLUTION = 1e-4
# Bounds on the logarithm of a positive state. Beyond the first, its curve ends once the parameters stand still.
_FAR, _REACH = 18.0, 60.0
# A state of either sign is followed in equal steps up to this size, and in equal ratios beyond it.
_LINEAR = 10.0


class SolutionCurve:
    """The equilibria on a face at which `conditions` vanish, with one parameter more than there are conditions.

    A place has the logarithms of the positive states, and then each parameter as a fraction of its window. Without a
    face, the conditions are on the parameters alone.
    """

    def __init__(
        self, flow: Flow, face: Face | None, windows: Mapping[str, Window], conditions: Sequence[RationalFunction] = ()
    ) -> None:
        self.flow, self.names = flow, (*flow.states, *windows)
        absent, present = (face.absent, face.present) if face else (flow.states, ())
        self.moving = [state for state in flow.states if state not in absent]
        self.logarithmic = np.array([state in present for state in self.moving], dtype=bool)
        self.free = np.array([name not in absent for name in self.names])
        self._size, self._lows = len(self.moving), np.array([low for low, _ in windows.values()])
        self._widths = np.array([high - low for low, high in windows.values()])
        self._allowed = flow.region_of(windows)
        self._region = both(self._allowed, flow.state_region) if face else TRUE
        # A direction that no symmetry of a model shares.
        self.askew = np.sqrt(np.arange(self._size + len(windows)) + np.pi) / 2
        growth = [flow.rates[s].value / (RationalFunction.variable(s) if s in present else 1) for s in self.moving]
        equations = [*growth, *conditions]
        slopes = [flow.kernels.derivative(f, name) for f in equations for name in (*self.moving, *windows)]
        self._system = self.evaluator([*equations, *slopes])
        self._inflow = self.evaluator([flow.rates[state].value for state in absent] if face else [])

    def evaluator(self, functions: Iterable[RationalFunction]) -> Evaluator:
        return Evaluator([*map(self.flow.written, functions)], self.names)

    def values(self, place: Array) -> list[float]:
        """The states, and then the parameters."""
        values, (states, fractions) = np.zeros(len(self.names)), self._split(place)
        states = np.where(self.logarithmic, np.exp(states), _LINEAR * np.sinh(states / _LINEAR))
        values[self.free] = np.append(states, self._lows + fractions * self._widths)
        return [*values.tolist()]

    def named(self, place: Array) -> dict[str, float]:
        return dict(zip(self.names, self.values(place), strict=True))

    def place(self, named: Mapping[str, float]) -> Array:
        states, parameters = self._split(np.array([named[name] for name in self.names])[self.free])
        states = np.where(self.logarithmic, np.log(states), _LINEAR * np.arcsinh(states / _LINEAR))
        return np.append(states, (parameters - self._lows) / self._widths)

    def _split(self, place: Array) -> tuple[Array, Array]:
        return place[: self._size], place[self._size :]

    def _depth(self, place: Array) -> float:
        return float(np.abs(place[: self._size][self.logarithmic]).max(initial=0))

    def _pace(self, direction: Array) -> float:
        return float(np.abs(direction[self._size :]).max())

    def _linearised(self, place: Array, *, precisely: bool = False) -> tuple[Array, Array]:
        count, values, states = len(place) - 1, self.values(place), place[: self._size]
        entries = self._system.precisely(values, PRECISE_DIGITS) if precisely else self._system(values)
        scales = np.where(self.logarithmic, np.exp(states), np.cosh(states / _LINEAR))
        slopes = entries[count:].reshape(count, count + 1) * np.append(scales, self._widths)
        # Equations of very different sizes would hide each other from the tangent.
        weights = np.abs(slopes).max(axis=1)
        return entries[:count] / weights, slopes / weights[:, None]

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
            if size < 100 * ROUNDING:
                return place
        return None

    def tangent(self, place: Array, before: Array) -> tuple[Array, bool]:
        """The direction that continues `before`, and its handedness, which changes where another curve crosses."""
        slopes = self._linearised(place)[1]
        if not np.isfinite(slopes).all():
            return 0 * before, False
        direction: Array = np.linalg.svd(np.vstack([slopes, 0 * before]))[2][-1]
        direction = direction if direction @ before >= 0 else -direction
        return direction, bool(np.linalg.det(np.vstack([slopes, direction])) > 0)

    def is_inside(self, place: Array) -> bool:
        if not (all(0 < fraction < 1 for fraction in place[self._size :]) and self._depth(place) < _REACH):
            return False
        # The equations leave out the absent states. Their rates must be zero too, as far as rounding can tell.
        inflow, beside = (self._inflow(self.values(there)) for there in (place, place + ROUNDING * self.askew))
        if not (np.abs(inflow) <= 10 * np.abs(beside - inflow)).all():
            return False
        return not self.flow.system.assumptions or holds_at(self.flow, self._region, self.named(place))

    def _follow(self, start: Array, direction: Array) -> list[Array]:
        path, step = [start], _LONGEST_STEP / 8
        direction, handedness = self.tangent(start, direction)
        while len(path) < _MOST_STEPS and step > MISPLACEMENT:
            check_time()
            # A window is crossed in over a hundred steps, and a state alone may move twenty times as fast.
            stride = step / max(self._pace(direction) * 4, 0.2)
            following = self.settle(path[-1] + stride * direction, direction)
            if following is None or not self.is_inside(following):
                step /= 2
                continue
            onwards, after = self.tangent(following, direction)
            # A long step that seems to cross another curve may have jumped on to it.
            if onwards @ direction < _LEAST_ALIGNMENT or (after != handedness and stride > _RESOLUTION):
                step /= 2
                continue
            path.append(following)
            if len(path) > 10 and np.linalg.norm(following - start) < stride / 2:
                return [*path, start]
            if self._depth(following) > _FAR and max(self._pace(direction), self._pace(onwards)) < MISPLACEMENT:
                break
            direction, handedness, step = onwards, after, min(_LONGEST_STEP, step * 1.5)
        return path

    def _fractions(self) -> list[float]:
        """Evenly spread over the values that a lone parameter may take, or over the window."""
        allowed = [*(np.arange(25 * _STARTS) + 0.5) / (25 * _STARTS)]
        if len(self._lows) == 1:
            states = np.zeros(self._size)
            allowed = [f for f in allowed if holds_at(self.flow, self._allowed, self.named(np.append(states, f)))]
        return sorted({allowed[len(allowed) * (2 * i + 1) // (2 * _STARTS)] for i in range(_STARTS) if allowed})

    def _guesses(self, fractions: Sequence[float]) -> Iterator[tuple[Array, Array]]:
        """Places, each with the normal of the hyperplane in which to seek the curve."""
        generator, count = np.random.default_rng(0), len(self._lows)
        tries = _STARTS if self.moving else 2 * count - 1
        for number, fraction in enumerate((*self._fractions(), *fractions)):
            for index, states in enumerate(generator.uniform(*_GUESSES, (tries, self._size))):
                axis = (number + index) % count
                others = generator.uniform(size=count - 1)
                yield (
                    np.append(states, np.insert(others, axis, fraction)),
                    np.eye(self._size + count)[self._size + axis],
                )

    def paths(self, fractions: Sequence[float] = (), through: Sequence[Array] = ()) -> Iterator[list[Array]]:
        """Each curve that is found, once. It is sought at these `fractions` of a window too, and `through` places."""
        known: list[list[Array]] = []
        beside = [(p + _RESOLUTION * (along := self.tangent(p, self.askew)[0]), along) for p in through]
        for guess, normal in (*self._guesses(fractions), *beside):
            check_time()
            start = self.settle(guess, normal, steps=60)
            if (
                start is not None
                and self.is_inside(start)
                and not any(self._lies_on(path, start, normal) for path in known)
                # Rounding has zeros of its own, such as that of 1 - exp(-x) for a tiny x.
                and self.settle(start, normal, steps=2, precisely=True) is not None
            ):
                forwards = self._follow(start, normal)
                is_closed = len(forwards) > 1 and forwards[-1] is start
                known.append(forwards if is_closed else [*self._follow(start, -normal)[:0:-1], *forwards])
                yield known[-1]

    def _lies_on(self, path: list[Array], place: Array, normal: Array) -> bool:
        heights = ((np.array(path) - place) @ normal).tolist()
        for (a, below), (b, above) in pairwise(zip(path, heights, strict=True)):
            if below * above <= 0 and below != above:
                there = self.settle(a + (b - a) * below / (below - above), normal, steps=30)
                if there is not None and np.abs(there - place).max() < SAME_PLACE:
                    return True
        return any(np.abs(end - place).max() < SAME_PLACE for end in (path[0], path[-1]))
