"""Results about one equilibrium, as plain data: a sentence, its formulas, why it holds, and a claim that checks it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from .._algebra.expression import Expr
from .._language.claim import Claim


@dataclass(frozen=True)
class Result:
    """In `text`, each {name} stands for one of `parts`. Several formulas in one part are a list."""

    topic: str
    text: str
    parts: Mapping[str, Expr | tuple[Expr, ...]] = field(default_factory=dict)
    reason: str = ""
    claim: Claim | None = None

    @property
    def condition(self) -> Expr | None:
        found = self.parts.get("condition")
        return found if isinstance(found, Expr) else None


@dataclass(frozen=True)
class Example:
    """The results at one named set of values, for each equilibrium with its name and position."""

    name: str
    values: Mapping[str, Fraction]
    equilibria: tuple[tuple[str, Mapping[str, Expr], tuple[Result, ...]], ...]
