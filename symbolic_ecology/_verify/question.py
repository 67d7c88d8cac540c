"""A claim as formulas for the prover, and as a test on points for the evaluator."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from flint import fmpq

from .._algebra.clock import time_left, time_limit
from .._algebra.expression import Expr
from .._algebra.rational import to_fmpq
from .._algebra.reals import Point
from .._analysis.flow import Flow
from .._definitions import claim_formulas
from .._definitions.claim_formulas import ClaimFormulas
from .._definitions.hamiltonian import costate_name
from .._errors import UndecidedError
from .._language.claim import Claim
from .._model.system import System
from .._proofs.formula import Formula
from .._proofs.proof import Proof, restricted
from .._prover.hints import SearchedHints
from .._prover.search import Decision, decide
from .evaluator import Evaluator, NotRealError, sign
from .words import WORDS

Site: TypeAlias = claim_formulas.Site[Flow]
# A proof that needs no facts is found at once, or not at all.
_BARE_SECONDS = 1.0


class Question(ClaimFormulas[Flow]):
    def __init__(self, system: System, claim: Claim) -> None:
        super().__init__(system, claim, SearchedHints(), lambda named, *more: Flow(named, *more, any_kind=True))
        # The model as it was given, from which the checker starts.
        self.model = system
        self._proofs: dict[Formula, Proof] = {}

    def evaluator(self, point: Point) -> Evaluator:
        """A variable that the search never needed may have any value, and gets 1."""
        system = self.system
        costates = map(costate_name, system.states) if system.control else ()
        full: Point = {name: point.get(name, fmpq(1)) for name in (*system.parameters, *system.states, *costates)}
        return Evaluator(system, WORDS, full | {name: to_fmpq(value) for name, value in system.values.items()})

    def outcome_at(self, point: Point, that: Expr, iff: Expr) -> bool | None:
        """Whether the statement holds at the point, or None if the point is not one that the claim is about."""
        here, claim = self.evaluator(point), self.claim
        try:
            if claim.at is None:
                positive = all(sign(here.point[s]) > 0 for s in self.system.states if s not in self.system.real)
                placed = positive and here.is_allowed()
            else:
                placed = here.is_selected(claim.at)
            return here.truth(that) == here.truth(iff) if placed and here.truth(claim.given) else None
        except (ZeroDivisionError, NotRealError, UndecidedError):
            return None

    def search(
        self, formula: Formula, accept: Callable[[Point], bool], rounds: int | None = None, *, tidy: bool = False
    ) -> Decision:
        """A proof is of the formula with the facts of its kernels, and is left for the checker to replay."""
        bare, formula = formula, self.scope.kernels.with_facts(formula)
        if formula in self._proofs:
            return Decision(proof=self._proofs[formula])
        functions = self.scope.kernels.functions(formula.variables)
        if functions.values and not self.system.kind.is_flow:
            # Critical delays and angles are slow to sample and have long definitions, which many proofs do not need.
            with time_limit(min(time_left() / 8, _BARE_SECONDS)):
                proof = decide(bare, rounds=1, accept=lambda _: True, replayed=False).proof
            if proof:
                return Decision(proof=self._proofs.setdefault(formula, restricted(proof, bare)))
        found = decide(formula, rounds=rounds, functions=functions, accept=accept, tidy=tidy, replayed=False)
        if found.proof:
            self._proofs[formula] = found.proof
        return found
