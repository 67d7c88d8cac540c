"""The direct method: the best control that is constant on each of many equal intervals. It uses no costate."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy.optimize import minimize

from ..._algebra.clock import check_time
from ..._errors import UndecidedError
from .problem import Array, Path, Problem, runge_kutta

# A few coarse searches from different constant controls choose the start of one fine search.
_COARSE, _FINE = 20, 80
_MOST_STEPS, _STEP_ERROR = 128, 1e-5
_ITERATIONS = 250
# The weight of a linear control's jumps, which stops it from chattering along a singular arc.
_SMOOTHING = 1e-5
# How closely the end states must be met, as a share of their size.
_END_ERROR = 1e-5
# What a trial whose path leaves the domain costs, on a scale on which payoffs are near the number of intervals.
_PENALTY = 1e9


class _Grid:
    def __init__(self, problem: Problem, intervals: int, steps: int = 1) -> None:
        self.problem, self.steps = problem, steps
        self.times = np.linspace(0, problem.horizon, intervals + 1)
        self.weights = np.exp(-problem.discount * self.times)

    def _step(self, state: Array, control: Array) -> Array:
        """The state after one interval, and below it the profit on the way, discounted to the interval's start."""
        problem = self.problem

        def rate(time: float, value: Array) -> Array:
            found = problem.motion(value[:-1], control)
            found[-1] *= np.exp(-problem.discount * time)
            return found

        return runge_kutta(rate, np.concatenate([state, state[:1] * 0]), self.times[1], self.steps)[-1]

    def follow(self, controls: Array) -> tuple[Array, float]:
        check_time()
        states, payoff = [self.problem.start], 0.0
        for control, weight in zip(controls.T, self.weights, strict=False):
            after = self._step(states[-1], control)
            states.append(after[:-1])
            payoff += weight * after[-1]
        return np.transpose(states), float(payoff + self.weights[-1] * self.problem.terminal(states[-1])[0])

    def refine(self, controls: Array) -> None:
        """Take enough steps in each interval for these controls."""
        coarse = self.follow(controls)[0]
        while self.steps < _MOST_STEPS:
            fine = _Grid(self.problem, len(self.times) - 1, 2 * self.steps).follow(controls)[0]
            if np.all(np.abs(fine - coarse) <= _STEP_ERROR * np.abs(fine).max(1, keepdims=True)):
                return
            self.steps, coarse = 2 * self.steps, fine

    def gradients(self, states: Array, controls: Array, scales: Array) -> tuple[Array, Array]:
        """Of the payoff and of each fixed end state: by the controls, and by the state at each time."""
        problem, size = self.problem, self.problem.size
        inputs = np.concatenate([states[:, :-1], controls])
        sizes = np.concatenate([np.abs(states).max(1) + 1e-300, scales])
        shifts = 1e-6 * (np.abs(inputs) + 1e-3 * sizes[:, None])
        moved = np.eye(len(inputs))[:, :, None] * shifts[None]
        above, below = (
            self._step(each[:size], each[size:]) for each in (inputs[:, None] + moved, inputs[:, None] - moved)
        )
        middle = self._step(inputs[:size], inputs[size:])[:, None]
        # On the edge of the domain, only one side has a value.
        slopes = np.where(np.isfinite(below), (above - below) / 2, above - middle) / shifts
        prices = [np.vstack([self.weights[-1] * problem.terminal(states[:, -1])[1:], np.eye(size)[problem.fixed]])]
        by_control = []
        for index in reversed(range(controls.shape[1])):
            whole = prices[-1] @ slopes[:-1, :, index]
            whole[0] += self.weights[index] * slopes[-1, :, index]
            prices.append(whole[:, :size])
            by_control.append(whole[:, size:])
        return np.stack(by_control[::-1], -1), np.stack(prices[::-1], -1)

    def miss(self, states: Array) -> Array:
        problem = self.problem
        return np.asarray((states[problem.fixed, -1] - problem.end) / _end_sizes(problem))

    def improved(self, controls: Array, scales: Array) -> Array:
        """By sequential quadratic programming, in variables in which the discounted payoff is evenly curved."""
        problem, shape = self.problem, controls.shape
        self.refine(controls)
        units = scales[:, None] / np.sqrt(np.maximum(self.weights[:-1] / self.weights.max(), 1e-8))
        states, payoff = self.follow(controls)
        worth = (
            max(abs(payoff), np.abs(self.gradients(states, controls, scales)[0][0] * scales[:, None]).sum(), 1e-300)
            / shape[1]
        )

        @lru_cache(1)
        def followed(key: bytes) -> tuple[Array, Array, float]:
            chosen = np.frombuffer(key).reshape(shape) * units
            return chosen, *self.follow(chosen)

        @lru_cache(1)
        def slopes(key: bytes) -> Array:
            chosen, states, _ = followed(key)
            return np.asarray(np.nan_to_num(self.gradients(states, chosen, scales)[0] * units, posinf=0, neginf=0))

        def jumps(point: Array) -> Array:
            return np.asarray(np.diff(point.reshape(shape) * units / scales[:, None]) * problem.linear[:, None])

        def cost(point: Array) -> float:
            found = _SMOOTHING * (self.weights[1:-1] * jumps(point) ** 2).sum() - followed(point.tobytes())[2] / worth
            return float(found) if np.isfinite(found) else _PENALTY

        def cost_slope(point: Array) -> Array:
            rough = -2 * _SMOOTHING * np.diff(np.pad(self.weights[1:-1] * jumps(point), [(0, 0), (1, 1)]))
            return np.ravel(rough * units / scales[:, None] - slopes(point.tobytes())[0] / worth)

        ends = {
            "type": "eq",
            "fun": lambda point: np.nan_to_num(self.miss(followed(point.tobytes())[1]), nan=_PENALTY),
            "jac": lambda point: (
                slopes(point.tobytes())[1:].reshape(len(problem.fixed), -1) / _end_sizes(problem)[:, None]
            ),
        }
        # A logarithm or a root of the control has no slope on its bound.
        inset = 1e-9 * scales * ~problem.linear
        low, high = (np.ravel(end[:, None] / units) for end in (problem.low + inset, problem.high - inset))
        options = {"maxiter": _ITERATIONS, "ftol": 1e-9}
        found = minimize(
            cost, np.ravel(controls / units), jac=cost_slope, method="SLSQP", bounds=[*zip(low, high, strict=True)],
            constraints=[ends] if problem.fixed else [], options=options,
        )  # fmt: skip
        return np.asarray(np.clip(found.x, low, high).reshape(shape) * units)

    def merit(self, controls: Array) -> tuple[float, float]:
        """Greater is better: first by meeting the end states, and then by the payoff."""
        states, payoff = self.follow(controls)
        miss = np.abs(self.miss(states)).max(initial=_END_ERROR)
        return (-float(miss), payoff) if np.isfinite(payoff + miss + states.sum()) else (-np.inf, -np.inf)

    def path(self, controls: Array, scales: Array) -> Path:
        """The costates are the payoff's slopes by the states, with the multipliers of the end states."""
        problem = self.problem
        states, payoff = self.follow(controls)
        by_control, by_state = self.gradients(states, controls, scales)
        margin = 1e-6 * scales[:, None]
        inside = (controls > problem.low[:, None] + margin) & (controls < problem.high[:, None] - margin)
        multipliers = (
            np.linalg.lstsq(by_control[1:, inside].T, -by_control[0, inside], rcond=None)[0] if problem.fixed else []
        )
        costates = np.tensordot([1, *multipliers], by_state, 1) / self.weights
        times, states, costates = (np.repeat(each, 2, -1)[..., 1:-1] for each in (self.times, states, costates))
        return Path(times, states, costates, np.repeat(controls, 2, -1), payoff)


def _end_sizes(problem: Problem) -> Array:
    sizes = np.maximum(np.abs(problem.end), np.abs(problem.start[problem.fixed]))
    return np.where(sizes > 0, sizes, 1.0)


def _constants(problem: Problem) -> list[Array]:
    """Constant controls of many sizes, within the bounds."""
    low, high = problem.low, problem.high
    base, way = (
        np.where(np.isfinite(low), low, np.where(np.isfinite(high), high, 0)),
        np.where(np.isinf(low) & np.isfinite(high), -1, 1),
    )
    shares = (1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9)
    return [base + way * np.where(np.isfinite(high - low), share * (high - low), (10 * share) ** 2) for share in shares]


def direct_path(problem: Problem) -> tuple[Path, Array]:
    """The path, and a typical size of each control. It is a local maximum, the best of those from a few starts."""
    grid, trials = _Grid(problem, _COARSE), [np.tile(each[:, None], _COARSE) for each in _constants(problem)]
    grid.refine(trials[len(trials) // 2])
    trials = sorted((each for each in trials if np.isfinite(grid.merit(each)[1])), key=grid.merit, reverse=True)
    if not trials:
        raise UndecidedError("every constant control that was tried leads where the rates or the profit have no value")
    span = problem.high - problem.low
    scales = np.minimum(span, np.maximum(3 * np.abs(trials[0][:, 0]), np.where(np.isfinite(span), span / 100, 1e-2)))
    best = max((grid.improved(each, scales) for each in (trials[0], trials[len(trials) // 2])), key=grid.merit)
    return _refined(problem, np.repeat(best, _FINE // _COARSE, 1), scales), scales


def finer_path(problem: Problem, path: Path, scales: Array) -> Path:
    """With twice as many intervals. A path holds each interval's control at both of its ends, which is the guess."""
    return _refined(problem, path.controls, scales)


def _refined(problem: Problem, guess: Array, scales: Array) -> Path:
    grid = _Grid(problem, guess.shape[1])
    best = grid.improved(guess, scales)
    grid.refine(best)
    miss, payoff = grid.merit(best)
    if not np.isfinite(payoff) or -miss > 10 * _END_ERROR:
        raise UndecidedError(
            "no control within the bounds was found that reaches the end states"
            if problem.fixed
            else "the direct method found no path"
        )
    return grid.path(best, scales)
