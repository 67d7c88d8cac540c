"""What became of a claim, as plain data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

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
    # The claim, the model and the proof as JSON, and what the checker took on trust in replaying them.
    proof: str = ""
    oracles: tuple[str, ...] = ()
    # The verdict as SMT-LIB problems, if they were asked for, or why there are none.
    problems: Mapping[str, str] = field(default_factory=dict)
    no_problems: str = ""
    # The clock, and not the count of work, ended some search. Another run may find more.
    reached_time_limit: bool = False

    @property
    def as_expected(self) -> bool:
        return self.verdict == self.claim.expected
