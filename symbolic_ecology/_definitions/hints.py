"""What the definitions cannot work out without search. The prover supplies it, and it is checked here."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from .._algebra.rational import RationalFunction
from .._proofs.counting import Counter, Tally, following
from .._proofs.formula import (
    FALSE,
    Formula,
)
from .._proofs.partitions import Branch, Solve
from .._proofs.proof import Proof, Replay, Rule
from .._proofs.record import Record
from .._proofs.signs import Facts, simplify_fully
from .kernels import Kernels

_Answer = TypeVar("_Answer", bound=Record)


@dataclass(frozen=True)
class Hint(Record):
    """`question` names the method of `Hints` that asks about the formula."""

    question: str
    formula: Formula
    answer: tuple[Record, ...]


@dataclass(frozen=True)
class Candidate(Record):
    """Values that may solve some equations. Whoever uses them checks that they do."""

    values: tuple[tuple[str, RationalFunction], ...]


@dataclass(frozen=True)
class Enclosures(Record):
    """Interval arithmetic found this many solutions, and if `is_complete` there are no more. It is an oracle."""

    found: int
    is_complete: bool


class Hints:
    """The checker's side: it only looks up answers. The prover's side overrides `_answer`."""

    def __init__(self, given: Iterable[Hint] = (), replay: Replay | None = None) -> None:
        self.given = {(hint.question, hint.formula): hint for hint in given}
        self.used: dict[Hint, None] = {}
        self.replay = replay or Replay()

    def _answer(self, question: str, formula: Formula, *context: Any) -> tuple[Record, ...]:
        if (hint := self.given.get((question, formula))) is None:
            return ()
        self.used[hint] = None
        return hint.answer

    def _ask(self, kind: type[_Answer], question: str, formula: Formula, *context: Any) -> list[_Answer]:
        return [part for part in self._answer(question, formula, *context) if isinstance(part, kind)]

    def refutes(self, formula: Formula, rounds: int = 2) -> bool:
        """True only if the formula is proved to have no solution. `rounds` limits the prover's search."""
        if simplify_fully(formula, Facts()) == FALSE:
            return True
        for proof in self._ask(Proof, "refutes", formula, rounds):
            self.replay.refute(formula, proof, "of a hint, ")
            return True
        return False

    def pivot(self, branch: Branch, facts: Facts) -> Solve | None:
        """The linear equation that is best solved next."""
        return next(iter(self._ask(Solve, "pivot", branch.formula, branch, facts)), None)

    def candidates(self, formula: Formula, unknowns: Sequence[str]) -> list[Candidate]:
        return self._ask(Candidate, "candidates", formula, unknowns)

    def tally(self, formula: Formula, unknowns: Sequence[str], facts: Facts) -> Tally:
        guide = following(self._ask(Rule, "tally", formula, unknowns, facts))
        return Counter(guide, counting=True).count(formula, unknowns, facts)

    def enclosures(self, formula: Formula, unknowns: Sequence[str], kernels: Kernels) -> Enclosures | None:
        for found in self._ask(Enclosures, "enclosures", formula, unknowns, kernels):
            self.replay.trust("interval arithmetic, with Krawczyk's test")
            return found
        return None
