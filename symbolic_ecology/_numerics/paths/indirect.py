"""Multiple shooting on the states and the costates, with the switching times as further unknowns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import lstsq

from ..._algebra.clock import check_time
from .arcs import Schedule
from .problem import FREE, HIGH, LOW, Array, Path, Problem, runge_kutta

# The costate equations are unstable forwards in time, so each piece must be short.
_PIECES = 48
_FIRST_STEPS, _MOST_STEPS = 8, 256
_NEWTON_STEPS, _HALVINGS, _REORDERINGS = 20, 8, 8
# Relative to the size of each variable: where Newton's method stops, and the error that a result may have.
_CONVERGED, TOLERANCE = 1e-10, 1e-6
# Of a forward difference: near the root of the rounding error.
_SHIFT = 1e-7


class _Shooting:
    """The unknowns are the states and costates at the nodes, over their sizes, and the switching times over T."""

    def __init__(self, problem: Problem, plans: Sequence[Schedule], guess: Path, scales: Array, steps: int) -> None:
        self.problem, self.plans, self.scales, self.steps = problem, plans, scales, steps
        self.events = sorted(
            (time, index, k) for index, plan in enumerate(plans) for k, time in enumerate(plan.switches)
        )
        self.arcs = [tuple(plan.modes[0] for plan in plans)]
        for _, index, k in self.events:
            self.arcs.append((*self.arcs[-1][:index], plans[index].modes[k + 1], *self.arcs[-1][index + 1 :]))
        switches = np.array([time for time, _, _ in self.events]) / problem.horizon
        self.counts = np.maximum(1, np.ceil(np.diff([0, *switches, 1]) * _PIECES)).astype(int)
        self.modes = np.repeat(self.arcs, self.counts, 0).T
        known = np.concatenate([guess.states, guess.costates])
        sizes = np.abs(known).max(1)
        # A costate that is always zero takes its size from the payoff, and a state from nothing.
        sizes[: problem.size] = np.where(sizes[: problem.size] > 0, sizes[: problem.size], 1)
        sizes[problem.size :] = np.maximum(
            sizes[problem.size :], 1e-6 * (abs(guess.payoff) or 1) / sizes[: problem.size]
        )
        self.sizes = sizes[:, None]
        self.slope_sizes = np.abs(sizes[: problem.size] @ sizes[problem.size :]) / problem.horizon / scales
        nodes = np.array([np.interp(self._times(switches), guess.times, row) for row in known]) / self.sizes
        self.guess = np.concatenate([nodes.T.ravel(), switches])

    def _times(self, switches: Array) -> Array:
        """The times of the nodes. Those between two arcs are exactly the switching times, with no rounding."""
        ends = np.cumsum([0, *self.counts])
        return np.asarray(np.interp(np.arange(ends[-1] + 1), ends, [0, *switches, 1]) * self.problem.horizon)

    def _split(self, unknowns: Array) -> tuple[Array, Array]:
        cut = len(unknowns) - len(self.events)
        return unknowns[:cut].reshape(-1, len(self.sizes)).T * self.sizes, unknowns[cut:]

    def _pieces(self, trials: Sequence[Array], steps: int) -> list[Array]:
        """Every piece of every trial at once, since numpy's cost is in the calls. The last row is the payoff."""
        problem, modes = self.problem, np.tile(self.modes, len(trials))
        nodes = np.hstack([self._split(trial)[0][:, :-1] for trial in trials])
        times = np.array([self._times(self._split(trial)[1]) for trial in trials])
        starts = times[:, :-1].ravel()

        def rate(time: Array, value: Array) -> Array:
            found = problem.canonical(value[:-1], problem.controls(value[:-1], modes, self.scales))
            found[-1] *= np.exp(-problem.discount * (starts + time))
            return found

        check_time()
        return runge_kutta(rate, np.vstack([nodes, starts * 0]), np.diff(times).ravel(), steps)

    def _deflation(self, switches: Array, index: int, k: int) -> float:
        """dH/du has a double zero at a singular arc. Dividing it out keeps the switch beside it from falling in."""
        plan, places = self.plans[index], [event[1:] for event in self.events]
        for other, beyond in (
            ((k + 1, k + 2), (k - 1, k - 1)) if plan.is_padded and FREE not in plan.modes[k : k + 2] else ()
        ):
            if 0 <= beyond < len(plan.modes) and plan.modes[beyond] == FREE:
                return (
                    float(_PIECES * (switches[places.index((index, k))] - switches[places.index((index, other))])) ** -2
                )
        return 1.0

    def _conditions(self, nodes: Array, switches: Array) -> list[tuple[int, float]]:
        """At the two ends and at the switches, each with the one node that it depends on."""
        problem, size, last, sizes = self.problem, self.problem.size, nodes.shape[1] - 1, self.sizes[:, 0]
        wanted = np.concatenate([nodes[:size, -1], problem.terminal(nodes[:size, -1])[1:]])
        wanted[problem.fixed] = problem.end
        ends = [row if row in problem.fixed else size + row for row in range(size)]
        found = [(0, gap) for gap in (nodes[:size, 0] - problem.start) / sizes[:size]]
        found += [(last, gap) for gap in ((nodes[:, -1] - wanted) / sizes)[ends]]
        controls = problem.controls(nodes[:, :-1], self.modes, self.scales)
        tests = [
            problem.slopes[order](nodes[:, :-1], controls) * (problem.horizon / _PIECES) ** order for order in (0, 1)
        ]
        changes = [(0, i, FREE, FREE, 1.0) for i, mode in enumerate(self.arcs[0]) if mode == FREE and problem.linear[i]]
        for node, (_, i, k) in zip(np.cumsum(self.counts), self.events, strict=False):
            changes.append(
                (node, i, self.plans[i].modes[k], self.plans[i].modes[k + 1], self._deflation(switches, i, k))
            )
        for node, index, before, after, factor in changes:
            # A switch needs dH/du = 0, entering a singular arc needs its derivative too, and leaving one needs nothing.
            orders = 2 if after == FREE else 0 if before == FREE else 1
            found += [(node, factor * test[index, node] / self.slope_sizes[index]) for test in tests[:orders]]
        return found

    def _reached(self, trials: Sequence[Array], steps: int) -> tuple[Array, Array]:
        """For each trial, where each piece ends, and the conditions. Also the node that each of those depends on."""
        ends = (self._pieces(trials, steps)[-1][:-1] / self.sizes).T.reshape(len(trials), -1)
        conditions = np.array([self._conditions(*self._split(trial)) for trial in trials])
        owners = np.concatenate([np.repeat(range(self.modes.shape[1]), len(self.sizes)), conditions[0, :, 0]])
        return np.hstack([ends, conditions[:, :, 1]]), owners.astype(int)

    def _residuals(self, trials: Sequence[Array], steps: int) -> Array:
        found, cut = self._reached(trials, steps)[0], len(self.guess) - len(self.events)
        found[:, : cut - len(self.sizes)] -= np.array(trials)[:, len(self.sizes) : cut]
        return found

    def residual(self, unknowns: Array, steps: int) -> Array:
        return np.asarray(self._residuals([unknowns], steps)[0])

    def _jacobian(self, unknowns: Array) -> Array:
        """Each row depends on one node, so one difference serves a variable at all the nodes together."""
        width, cut = len(self.sizes), len(unknowns) - len(self.events)
        columns = [*range(width), *range(cut, len(unknowns))]
        trials = [unknowns.copy() for _ in columns]
        for column, trial in zip(columns, trials, strict=True):
            trial[slice(column, cut, width) if column < cut else column] += _SHIFT
        (base, *moved), owners = self._reached([unknowns, *trials], self.steps)
        matrix = np.zeros((len(base), len(unknowns)))
        matrix[range(cut - width), range(width, cut)] = -1
        for column, values in zip(columns, moved, strict=True):
            places = owners * width + column if column < cut else column
            matrix[np.arange(len(base)), places] += (values - base) / _SHIFT
        return matrix

    def solved(self, unknowns: Array) -> Array:
        """By the Gauss-Newton method, since a path that starts or ends on a singular arc has spare conditions."""
        residual = self.residual(unknowns, self.steps)
        for _ in range(_NEWTON_STEPS):
            if not np.abs(residual).max() > _CONVERGED or not np.isfinite(matrix := self._jacobian(unknowns)).all():
                break
            step = lstsq(matrix, -residual, lapack_driver="gelsy")[0]
            trials = [unknowns + step / 2**k for k in range(_HALVINGS)]
            found = self._residuals(trials, self.steps)
            if not len(better := np.flatnonzero(np.linalg.norm(found, axis=1) < np.linalg.norm(residual))):
                break
            unknowns, residual = trials[better[0]], found[better[0]]
        return unknowns

    def error(self, unknowns: Array) -> float:
        """The residual with half the step, so that it holds the error of the integration too."""
        return float(np.abs(self.residual(unknowns, 2 * self.steps)).max())

    def replanned(self, unknowns: Array) -> list[Schedule]:
        times = {
            event[1:]: float(share * self.problem.horizon)
            for event, share in zip(self.events, self._split(unknowns)[1], strict=True)
        }
        return [
            replace(plan, switches=tuple(times[index, k] for k in range(len(plan.switches))))
            for index, plan in enumerate(self.plans)
        ]

    def path(self, unknowns: Array) -> Path:
        problem, (nodes, switches) = self.problem, self._split(unknowns)
        pieces, times = np.stack(self._pieces([unknowns], 2 * self.steps), -1), self._times(switches)
        # Within an arc, each piece ends where the next begins, and that point is kept once.
        kept = np.ones(pieces.shape[1:], bool)
        kept[:, -1] = np.isin(range(len(kept)), np.cumsum(self.counts) - 1)
        points, modes = pieces[:-1, kept], np.repeat(self.modes, kept.sum(1), 1)
        final = np.exp(-problem.discount * problem.horizon) * problem.terminal(nodes[: problem.size, -1])[0]
        return Path(
            np.linspace(times[:-1], times[1:], pieces.shape[-1], axis=-1)[kept],
            points[: problem.size],
            points[problem.size :],
            problem.controls(points, modes, self.scales),
            float(pieces[-1, :, -1].sum() + final),
            tuple(float(share * problem.horizon) for share in switches),
            tuple(self.arcs),
        )


def indirect_path(problem: Problem, plans: Sequence[Schedule], guess: Path, scales: Array) -> tuple[Path, float] | None:
    """A solution of the boundary value problem and its relative error, if one is found near the guess."""
    for _ in range(_REORDERINGS):
        shooting = _Shooting(problem, plans, guess, scales, _FIRST_STEPS)
        unknowns = shooting.solved(shooting.guess)
        while shooting.steps < _MOST_STEPS and _needs_finer_steps(shooting, unknowns):
            shooting.steps *= 2
            unknowns = shooting.solved(unknowns)
        plans = shooting.replanned(unknowns)
        mended = [plan.mended(problem.horizon) for plan in plans]
        order = [event[1:] for event in _Shooting(problem, mended, guess, scales, 1).events]
        if mended == plans and order == [event[1:] for event in shooting.events]:
            if not (error := shooting.error(unknowns)) <= TOLERANCE:
                return None
            mended = _within_bounds(problem, plans, path := shooting.path(unknowns), scales)
            if mended == plans:
                return path, error
        # A path with a spare arc is still a better guess than the direct one.
        if shooting.error(unknowns) <= TOLERANCE:
            path = shooting.path(unknowns)
            rising = np.argsort(path.times, kind="stable")
            guess = replace(
                path, times=path.times[rising], states=path.states[:, rising], costates=path.costates[:, rising]
            )
        plans = mended
    return None


def _within_bounds(problem: Problem, plans: Sequence[Schedule], path: Path, scales: Array) -> list[Schedule]:
    """Where a singular control passes a bound, the arc must be entered or left by way of that bound.

    If the control is linear in time there, the arc on the bound is half as long again as the time past it.
    """
    found = [*plans]
    for bound, excess in ((LOW, problem.low[:, None] - path.controls), (HIGH, path.controls - problem.high[:, None])):
        for index in np.flatnonzero(excess.max(1) > TOLERANCE * scales):
            worst = path.times[excess[index].argmax()]
            inside = path.times[(excess[index] <= 0) & (path.times != worst)]
            onwards = inside[
                (inside > worst) == (excess[index][np.searchsorted(path.times, worst, "right") % len(path.times)] > 0)
            ]
            found[index] = found[index].padded(worst, 1.5 * np.abs(onwards - worst).min(initial=problem.horizon), bound)
    return found


def _needs_finer_steps(shooting: _Shooting, unknowns: Array) -> bool:
    error, residual = shooting.error(unknowns), np.abs(shooting.residual(unknowns, shooting.steps)).max()
    return bool(error > max(TOLERANCE / 2, 2 * residual) or (np.isfinite(error) and not np.isfinite(residual)))
