"""A proof that a formula has no real solution, and its replay."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from .._algebra.clock import check_time
from .._errors import UndecidedError
from .formula import (
    Formula,
    both,
)
from .record import Record


class ProofError(UndecidedError):
    """A step does not follow."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise ProofError(otherwise)


class Rule(Record):
    def cases(self, formula: Formula) -> Sequence[Formula]:
        """Formulas of which one has a solution if `formula` has. With none, `formula` is refuted."""
        raise ProofError("it is not a rule for refuting a formula")


@dataclass(frozen=True)
class Proof(Record):
    """Each of `steps` but the last leaves one case. `cases` refute those that the last leaves."""

    steps: tuple[Rule, ...]
    cases: tuple[Proof, ...] = ()

    def rules(self) -> Iterator[Rule]:
        yield from self.steps
        for case in self.cases:
            yield from case.rules()


@dataclass(frozen=True)
class Weaken(Rule):
    """Keep only some of the clauses."""

    kept: Formula

    def cases(self, formula: Formula) -> Sequence[Formula]:
        require(both(formula, self.kept) == formula, "a clause that it keeps is not among the premises")
        return [self.kept]


def restricted(proof: Proof, formula: Formula) -> Proof:
    """From a proof for `formula`, one for any formula that has its clauses."""
    return Proof((Weaken(formula), *proof.steps), proof.cases)


@dataclass(frozen=True)
class Oracle(Rule):
    """`source` is trusted when it says that `formula` has no solution."""

    source: str
    formula: Formula

    def cases(self, formula: Formula) -> Sequence[Formula]:
        require(formula == self.formula, "the oracle speaks of another formula")
        return []


class Lemma(Record):
    def established(self, field: Any, replay: Replay) -> Formula:
        """What it shows of the `VectorField`: a formula that holds at all parameter values and all equilibria."""
        raise ProofError("it is not a lemma")


@dataclass
class Replay:
    """One run of the checker. `oracles` lists what it took on trust."""

    oracles: list[str] = field(default_factory=list)
    # For the wording: by the id of each proof, the formula before each step, and then the last step's cases.
    goals: dict[int, list[Formula]] = field(default_factory=dict)

    def trust(self, reason: str) -> None:
        self.oracles.append(reason)

    def refute(self, formula: Formula, proof: Proof, place: str = "") -> None:
        """Raises `ProofError`, which names the step, unless the proof shows that `formula` has no solution."""
        require(proof.steps, f"step {place}1 is missing")
        cases: Sequence[Formula] = [formula]
        goals = self.goals[id(proof)] = [formula]
        for number, rule in enumerate(proof.steps, 1):
            check_time()
            try:
                cases = rule.cases(cases[0])
                expected = len(proof.cases) if number == len(proof.steps) else 1
                require(len(cases) == expected, f"it leaves {len(cases)} cases, and the proof has {expected}")
            except ProofError as error:
                raise ProofError(f"step {place}{number} ({type(rule).__name__}): {error}") from None
            if isinstance(rule, Oracle):
                self.trust(rule.source)
            goals += cases
        for number, (case, refutation) in enumerate(zip(cases, proof.cases, strict=True), 1):
            self.refute(case, refutation, f"{place}{len(proof.steps)}, case {number}, step ")
