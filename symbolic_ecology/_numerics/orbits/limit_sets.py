"""Where an orbit goes, as plain data that can travel between processes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..._algebra.expression import Expr

UNLABELLED = -1


@dataclass(frozen=True)
class LimitSet:
    """An orbit that comes to rest has a `position`, and an `exact_position` if that is a named `equilibrium`."""

    kind: str
    text: str
    equilibrium: str = ""
    position: Mapping[str, float] | None = None
    exact_position: Mapping[str, Expr] | None = None
    period: float | None = None
    # On a cycle, or on the later half of an irregular orbit.
    ranges: Mapping[str, tuple[float, float]] | None = None
    multipliers: tuple[complex, ...] = ()

    def agrees_with(self, other: LimitSet) -> bool:
        """Whether two orbits end on the same point or cycle, or otherwise go the same way."""
        if (self.kind, self.equilibrium) != (other.kind, other.equilibrium):
            return False
        ours, theirs = self._measures(), other._measures()
        return np.allclose(ours, theirs, rtol=1e-4, atol=1e-6 * max(map(abs, ours), default=0) + 1e-9)

    def _measures(self) -> list[float]:
        if self.period is not None:
            return [self.period, *(end for ends in (self.ranges or {}).values() for end in ends)]
        return [*(self.position or {}).values()]


def labelled(limit_sets: list[LimitSet]) -> tuple[list[int], list[LimitSet]]:
    """For each limit set, its index among the different ones, or `UNLABELLED` if it is undecided."""
    different: list[LimitSet] = []
    labels = []
    for limit_set in limit_sets:
        if limit_set.kind == "undecided":
            labels.append(UNLABELLED)
            continue
        labels.append(next((i for i, known in enumerate(different) if known.agrees_with(limit_set)), len(different)))
        if labels[-1] == len(different):
            different.append(limit_set)
    return labels, different
