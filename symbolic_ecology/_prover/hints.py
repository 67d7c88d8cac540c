"""Finding the hints that the definitions ask for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import Any

from .._definitions.hints import Candidate, Enclosures, Hint, Hints
from .._definitions.kernels import Kernels
from .._errors import UndecidedError
from .._proofs.counting import Counter, Tally
from .._proofs.formula import (
    Formula,
)
from .._proofs.partitions import Branch
from .._proofs.record import Record
from .._proofs.signs import Facts
from .boxes import search_boxes
from .counting import Chooser
from .search import decide
from .triangular import best_pivot, branches


class SearchedHints(Hints):
    """It keeps every answer, so that a certificate can hold those that the checker turns out to need."""

    def _answer(self, question: str, formula: Formula, *context: Any) -> tuple[Record, ...]:
        if (question, formula) not in self.given:
            self.given[question, formula] = Hint(question, formula, _SEARCHES[question](formula, *context))
        return self.given[question, formula].answer

    def tally(self, formula: Formula, unknowns: Sequence[str], facts: Facts) -> Tally:
        # Choosing the steps is counting, so following them afterwards would count twice.
        chooser = Chooser()
        found = Counter(chooser, counting=True).count(formula, unknowns, facts)
        self.given["tally", formula] = Hint("tally", formula, tuple(chooser.steps))
        return found


def _refutation(formula: Formula, rounds: int) -> tuple[Record, ...]:
    proof = decide(formula, rounds=rounds).proof
    return (proof,) if proof else ()


def _pivot(formula: Formula, branch: Branch, facts: Facts) -> tuple[Record, ...]:
    pivot = best_pivot(formula, branch.unknowns, facts)
    return (pivot.rule,) if pivot else ()


def _candidates(formula: Formula, unknowns: Sequence[str]) -> tuple[Record, ...]:
    """The solutions that linear equations give, up to the first case in which they do not give every unknown."""
    solved = takewhile(lambda branch: not branch.unknowns, branches(Branch(formula, tuple(unknowns)), Facts()))
    return tuple(Candidate(tuple(branch.coordinates().items())) for branch in solved)


def _enclosures(formula: Formula, unknowns: Sequence[str], kernels: Kernels) -> tuple[Record, ...]:
    try:
        search = search_boxes(formula, unknowns, kernels)
    except UndecidedError:
        return ()
    return (Enclosures(len(search.found), search.is_complete),)


_SEARCHES: dict[str, Callable[..., tuple[Record, ...]]] = {
    "refutes": _refutation,
    "pivot": _pivot,
    "candidates": _candidates,
    "enclosures": _enclosures,
}
