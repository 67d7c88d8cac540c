"""The order of the bang-bang and singular arcs of each linear control, read off a direct solution."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from .problem import FREE, HIGH, LOW, Array, Path, Problem

# A control that is within this share of its range from a bound is on it.
_ON_BOUND = 1e-4
# A switch inside an interval leaves this many intervals off the bounds, at most.
_SWITCH_WIDTH = 2
# An arc that is shorter than this share of the horizon is taken not to be there.
_VANISHED = 1e-6


@dataclass(frozen=True)
class Schedule:
    """One control has each of `modes` in turn, and changes at `switches`."""

    modes: tuple[int, ...] = (FREE,)
    switches: tuple[float, ...] = ()
    # The arcs at the ends whose other bound has been tried.
    turned: frozenset[int] = frozenset()
    # Whether the arcs between a switch and a singular arc are known to have a length.
    is_padded: bool = False

    def mended(self, horizon: float) -> Schedule:
        """Without its worst arc, if one has no length. A short arc at an end is first tried on the other bound."""
        ends = [0.0, *self.switches, horizon]
        lengths = np.diff(ends)
        worst = int(np.argmin(lengths))
        if lengths[worst] > _VANISHED * horizon:
            return self
        side = 0 if worst == 0 else -1 if worst == len(self.modes) - 1 else None
        if (
            side is not None
            and side not in self.turned
            and lengths[worst] < -_VANISHED * horizon
            and self.modes[3 * side + 1] == FREE
        ):
            modes, switches = [*self.modes], [*self.switches]
            modes[side], switches[side] = -modes[side], 2 * ends[side] - switches[side]
            return Schedule(tuple(modes), tuple(switches), self.turned | {side})
        starts = [
            (mode, start) for index, (mode, start) in enumerate(zip(self.modes, ends, strict=False)) if index != worst
        ]
        kept = [next(run) for _, run in groupby(starts, key=lambda arc: arc[0])]
        return replace(self, modes=tuple(mode for mode, _ in kept), switches=tuple(start for _, start in kept[1:]))

    def padded(self, time: float, length: float, bound: int) -> Schedule:
        """With an arc on this bound, taken from the singular arc at its end that is nearest to `time`."""
        junctions = [k for k in range(len(self.switches)) if FREE in self.modes[k : k + 2]]
        k = min(junctions, key=lambda k: abs(self.switches[k] - time), default=None)
        if k is None or bound in self.modes[k : k + 2]:
            return self
        ends = sorted([self.switches[k], self.switches[k] + (length if self.modes[k + 1] == FREE else -length)])
        switches = (*self.switches[:k], *ends, *self.switches[k + 1 :])
        return Schedule((*self.modes[: k + 1], bound, *self.modes[k + 1 :]), switches, self.turned, is_padded=True)


def _runs(labels: Array) -> list[tuple[int, int, int]]:
    edges = [0, *np.flatnonzero(np.diff(labels)) + 1, len(labels)]
    return [(int(labels[first]), int(first), int(last)) for first, last in pairwise(edges)]


def _schedule(shares: Array, step: float, smoothed: bool) -> Schedule:
    """`shares` places the control on each interval between its bounds, 0 and 1.

    If `smoothed`, a single interval on a bound between two that are not is taken for chattering.
    """
    labels = np.where(shares < _ON_BOUND, LOW, np.where(shares > 1 - _ON_BOUND, HIGH, FREE))
    runs = _runs(labels)
    for before, (mode, first, last), after in zip(runs, runs[1:], runs[2:], strict=False):
        if smoothed and last - first == 1 and mode != FREE == before[0] == after[0]:
            labels[first] = FREE
    runs, arcs = _runs(labels), list[tuple[int, float]]()
    for index, (mode, first, last) in enumerate(runs):
        if mode != FREE:
            arcs.append((mode, first))
        elif last - first <= _SWITCH_WIDTH:
            left = runs[index - 1][0] if index else -runs[1][0]
            right = runs[index + 1][0] if last < len(shares) else -left
            spent = np.sum(shares[first:last] if left == HIGH else 1 - shares[first:last])
            arcs += [(left, first), (right, first + spent)]
        else:
            arcs += _singular(
                shares, first, last, [runs[k][0] if 0 <= k < len(runs) else None for k in (index - 1, index + 1)]
            )
    kept = [next(run) for _, run in groupby(arcs, key=lambda arc: arc[0])]
    return Schedule(tuple(mode for mode, _ in kept), tuple(float(start * step) for _, start in kept[1:]))


def _singular(shares: Array, first: int, last: int, neighbours: list[int | None]) -> list[tuple[int, float]]:
    """A singular arc is entered and left on a bound, even where that takes less than an interval."""
    ends = []
    for edge, inner, mode in zip((first, last - 1), (first + 2, last - 3), neighbours, strict=True):
        level = float(np.median(shares[max(first, inner - 1) : min(last, inner + 2)]))
        bound = mode or (HIGH if shares[edge] > level else LOW)
        ends.append((bound, float(np.clip((shares[edge] - level) / ((bound == HIGH) - level), 0.01, 1))))
    return [(ends[0][0], first), (FREE, first + ends[0][1]), (ends[1][0], last - ends[1][1])]


def readings(problem: Problem, direct: Path) -> list[tuple[Schedule, ...]]:
    """The ways to read the direct solution, each with a schedule for every control."""
    controls = direct.controls[:, ::2]
    step = problem.horizon / controls.shape[1]
    shares = (controls - problem.low[:, None]) / (problem.high - problem.low)[:, None]
    pairs = [*zip(shares, problem.linear, strict=True)]
    found = (
        tuple(_schedule(row, step, smoothed) if linear else Schedule() for row, linear in pairs)
        for smoothed in (False, True)
    )
    return list(dict.fromkeys(found))
