"""Where an orbit goes, as plain data that can travel between processes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._algebra.expression import Expr

UNLABELLED = -1


@dataclass(frozen=True)
class Ending:
    """An orbit that comes to rest has a `position`, which is also given `exactly` if it is a named `equilibrium`."""

    kind: str
    text: str
    equilibrium: str = ""
    position: Mapping[str, float] | None = None
    exactly: Mapping[str, Expr] | None = None
    period: float | None = None
    # On a cycle, or on the later half of an irregular orbit.
    ranges: Mapping[str, tuple[float, float]] | None = None
    multipliers: tuple[complex, ...] = ()

    def agrees_with(self, other: Ending) -> bool:
        """Whether two orbits end on the same point or cycle, or otherwise go the same way."""
        if (self.kind, self.equilibrium) != (other.kind, other.equilibrium):
            return False
        ours, theirs = self._landmarks(), other._landmarks()
        return np.allclose(ours, theirs, rtol=1e-4, atol=1e-6 * max(map(abs, ours), default=0) + 1e-9)

    def _landmarks(self) -> list[float]:
        if self.period is not None:
            return [self.period, *(end for ends in (self.ranges or {}).values() for end in ends)]
        return [*(self.position or {}).values()]


def labelled(endings: list[Ending]) -> tuple[list[int], list[Ending]]:
    """For each ending, its index among the different ones, or `UNLABELLED` if it is undecided."""
    different: list[Ending] = []
    labels = []
    for ending in endings:
        if ending.kind == "undecided":
            labels.append(UNLABELLED)
            continue
        labels.append(next((i for i, known in enumerate(different) if known.agrees_with(ending)), len(different)))
        if labels[-1] == len(different):
            different.append(ending)
    return labels, different
