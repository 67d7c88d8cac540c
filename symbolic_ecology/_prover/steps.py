"""The steps of a proof, as text. Mathematics in a step stands between backticks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    """One step of a proof. `cases` holds the steps that belong under it."""

    text: str
    cases: tuple[Step, ...] = ()

    def lines(self, indent: str = "") -> Iterator[str]:
        yield indent + self.text
        for step in self.cases:
            yield from step.lines(indent + "  ")

    def __str__(self) -> str:
        return "\n".join(self.lines())
