"""What became of a claim, as plain data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from .._algebra.expression import Expr
from .._language.claim import Claim
from .._prover.steps import Step


@dataclass(frozen=True)
class Value:
    """A number in exact form where it has one, and as the claim format prints it."""

    exact: Expr
    text: str


@dataclass(frozen=True)
class Evaluation:
    """A part of the statement at the witness. `sides` are the two values that a comparison compares."""

    part: Expr
    holds: bool
    sides: tuple[str, ...] = ()


@dataclass(frozen=True)
class Outcome:
    claim: Claim
    verdict: str
    method: str
    seconds: float = 0
    steps: tuple[Step, ...] = ()
    witness: Mapping[str, Value] | None = None
    evaluations: tuple[Evaluation, ...] = ()
    correction: Expr | None = None
    difference: str = ""
    # The steps with every formula written out, if they were asked for.
    derivation: tuple[Step, ...] = ()

    @property
    def as_expected(self) -> bool:
        return self.verdict == self.claim.expected
