"""Sorting many starts by where their orbits go."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction

from .._analysis.flow import Flow
from .fates import Fate, follow, start_fault
from .field import Field

_TOLERANCE = 1e-8
_MOST_STEPS = 20_000
UNLABELLED = -1


def label_starts(flow: Flow, starts: Iterable[Mapping[str, Fraction]]) -> tuple[list[int], list[Fate]]:
    """For each start, the index of its fate among the different ones, or `UNLABELLED`."""
    fields: dict[tuple[int, ...], Field] = {}
    fates: list[Fate] = []
    labels = []
    for start in starts:
        if start_fault(flow, start):
            labels.append(UNLABELLED)
            continue
        signs = tuple((start[state] > 0) - (start[state] < 0) for state in flow.states)
        if signs not in fields:
            fields[signs] = Field(flow, start)
        fate = follow(fields[signs], start, _TOLERANCE, _MOST_STEPS).fate
        if fate.kind == "undecided":
            labels.append(UNLABELLED)
            continue
        labels.append(next((index for index, known in enumerate(fates) if known.agrees_with(fate)), len(fates)))
        if labels[-1] == len(fates):
            fates.append(fate)
    return labels, fates
