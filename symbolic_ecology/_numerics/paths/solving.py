"""An optimal path by two methods, and the checks on it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..._algebra import expression as tree
from ..._errors import UndecidedError
from .arcs import readings
from .direct import direct_path, finer_path
from .indirect import TOLERANCE, indirect_path
from .problem import FREE, Array, Path, Problem

# The values of each control, across its range, at which the Hamiltonian is compared with the path's.
_RIVALS = 41
# The direct method's integration is only this accurate, so it may seem to do better by this share.
_DIRECT_ERROR = 1e-4


@dataclass(frozen=True)
class Solution:
    """`errors` has the relative error in each necessary condition. If `is_direct`, shooting gave no better path."""

    path: Path
    direct_payoff: float
    is_direct: bool
    errors: dict[str, float]
    # Whether the states keep their signs and the assumptions, which the methods do not enforce.
    is_allowed: bool

    @property
    def is_confirmed(self) -> bool:
        return self.is_allowed and not self.is_direct


def _shortfall(problem: Problem, path: Path, scales: Array) -> float:
    """How far H is below its greatest value over a grid of each control, as a share of its range there."""
    point, gains, spans = np.concatenate([path.states, path.costates]), [0.0], [1e-300]
    own = problem.value(point, path.controls)[0]
    for index, values in enumerate(path.controls):
        reach = 3 * (np.abs(values).max() + scales[index])
        for rival in np.linspace(max(problem.low[index], -reach), min(problem.high[index], reach), _RIVALS):
            changed = path.controls.copy()
            changed[index] = rival
            gain = problem.value(point, changed)[0] - own
            gains.append(gain[np.isfinite(gain)].max(initial=0))
            spans.append(np.abs(gain[np.isfinite(gain)]).max(initial=0))
    return float(max(gains) / max(*spans, np.abs(own).max()))


def _errors(problem: Problem, path: Path, scales: Array) -> dict[str, float]:
    outside = np.maximum(problem.low[:, None] - path.controls, path.controls - problem.high[:, None]) / scales[:, None]
    found = {"maximum condition": _shortfall(problem, path, scales), "bounds": float(outside.max(initial=0))}
    gains = problem.singular_gains(np.concatenate([path.states, path.costates]), path.controls)[1]
    for first, last, modes in zip((0, *path.switches), (*path.switches, problem.horizon), path.arcs, strict=False):
        singular = np.flatnonzero((np.array(modes) == FREE) & problem.linear)
        block = gains[(path.times > first) & (path.times < last)][:, singular][:, :, singular]
        if block.size:
            lowest = np.linalg.eigvalsh(block + block.transpose(0, 2, 1)).min() / np.abs(block).max() / 2
            found["Legendre-Clebsch condition"] = max(found.get("Legendre-Clebsch condition", 0.0), float(-lowest))
    return found


def _is_allowed(problem: Problem, path: Path) -> bool:
    system = problem.flow.system
    moving = {*system.states, *problem.conditions.hamiltonian.controls}
    assumed = tree.operands(system.expand(tree.all_of(*system.assumptions)), "and")
    limits = [*map(system.sign_condition, system.states), *(c for c in assumed if not c.names.isdisjoint(moving))]
    return all(problem.holds(limit, path, TOLERANCE).all() for limit in limits)


def _by_shooting(problem: Problem, direct: Path, scales: Array) -> Solution | None:
    for plans in readings(problem, direct):
        with suppress(np.linalg.LinAlgError):
            if found := indirect_path(problem, plans, direct, scales):
                path, errors = (
                    found[0],
                    {"equations and end conditions": found[1], **_errors(problem, found[0], scales)},
                )
                is_best = path.payoff >= direct.payoff - _DIRECT_ERROR * abs(direct.payoff)
                if is_best and all(error <= 10 * TOLERANCE for error in errors.values()):
                    return Solution(path, direct.payoff, False, errors, _is_allowed(problem, path))
    return None


def solve(problem: Problem) -> Solution:
    with np.errstate(all="ignore"):
        direct, scales = direct_path(problem)
        with suppress(UndecidedError):
            if found := _by_shooting(problem, direct, scales):
                return found
            direct = finer_path(problem, direct, scales)
            if found := _by_shooting(problem, direct, scales):
                return found
        errors = {"maximum condition": _shortfall(problem, direct, scales)}
        return Solution(direct, direct.payoff, True, errors, _is_allowed(problem, direct))
