"""What a verdict rests on, and the check that it follows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.reals import Point
from .._definitions.claim_formulas import ClaimFormulas
from .._definitions.hamiltonian import costate_name
from .._definitions.hints import Hint, Hints
from .._definitions.scope import Scope
from .._definitions.words import ClaimScope
from .._language.claim import Claim
from .._model.system import System
from .._proofs.formula import (
    FALSE,
    TRUE,
    Formula,
    both,
    conjunction,
    either,
)
from .._proofs.proof import Lemma, Proof, ProofError, Replay, require
from .._proofs.record import Record
from .witness import TrustedWitness, Witness, failure_at


@dataclass(frozen=True)
class Certificate(Record):
    """The evidence for a verdict. It never states the claim: the checker derives every formula from that itself.

    For `proved`, `refutation` rules out counterexamples and `witness` meets the premises. For `refuted`, `witness` is a
    counterexample. For `vacuous`, `refutation` rules out the premises. With a `refutation` goes a proof of
    `smoothness`: that the claim needs no derivative or power at a point where it is not known to exist.
    """

    hints: tuple[Hint, ...] = ()
    lemmas: tuple[Lemma, ...] = ()
    refutation: Proof | None = None
    smoothness: Proof | None = None
    witness: Witness | TrustedWitness | None = None


def from_lemmas(formulas: ClaimFormulas[Any], established: Sequence[Formula]) -> Formula:
    """What the lemmas say of the points of a claim. They speak of a state only where it is an equilibrium."""
    scope, is_at_rest = formulas.scope, formulas.claim.at is not None
    return conjunction(
        either(~scope.at_rest, each) if scope.moves(each.variables) and not is_at_rest else each for each in established
    )


def witness_failure(formulas: ClaimFormulas[Any], formula: Formula, known: Formula, point: Point) -> Formula:
    """What is left to refute, for the point to satisfy the formula."""
    scope = formulas.scope
    variables = {*scope.system.parameters, *scope.states, *map(costate_name, scope.states)}
    require(point.keys() == variables, "the witness must give each parameter, state and costate, and nothing else")
    if known != TRUE:
        # The formula has yet to show that the point is one of which the lemmas speak.
        at_rest = TRUE if formulas.claim.at is None else scope.at_rest
        known = either(~both(scope.parameter_region, at_rest), known)
    return failure_at(point, formula, known, scope.kernels)


class Check:
    """One run of the checker on a claim. Its methods raise `ProofError` at the first step that does not follow."""

    def __init__(self, system: System, claim: Claim, hints: Iterable[Hint]) -> None:
        self.replay = Replay()
        self.hints = Hints(hints, self.replay)
        self.formulas: ClaimFormulas[Scope] = ClaimFormulas(system, claim, self.hints, ClaimScope)
        self._sides = claim.that, claim.iff or tree.TRUE

    def verdict(self, verdict: str, certificate: Certificate) -> None:
        self._decide(verdict, certificate, self._sides)

    def _decide(self, verdict: str, certificate: Certificate, sides: tuple[Expr, Expr]) -> None:
        formulas = self.formulas
        require(verdict in ("proved", "refuted", "vacuous"), f"a verdict of {verdict} has no certificate")
        counterexamples = formulas.counterexamples(*sides)
        known = self._established(certificate.lemmas)
        if verdict == "refuted":
            self._satisfy("the counterexample", counterexamples, known, certificate.witness)
            return
        self._rule_out(counterexamples if verdict == "proved" else formulas.premises(*sides), known, certificate, sides)
        if verdict == "proved":
            self._satisfy("the example of the premises", formulas.premises(*sides), known, certificate.witness)

    def correction(self, statement: Expr, certificate: Certificate) -> None:
        """The claim is proved with the statement in place of its `iff`, or of its `that` if it has no `iff`."""
        self._decide("proved", certificate, corrected_sides(self.formulas.claim, statement))

    def _established(self, lemmas: Sequence[Lemma]) -> Formula:
        require(
            self.formulas.system.kind.is_flow or not lemmas, "its theorems are about ordinary differential equations"
        )
        return from_lemmas(self.formulas, [lemma.established(self.formulas.scope, self.replay) for lemma in lemmas])

    def _rule_out(self, formula: Formula, known: Formula, certificate: Certificate, sides: tuple[Expr, Expr]) -> None:
        self._refute("the proof", both(formula, known), certificate.refutation)
        self._refute("the proof that the derivatives exist", self.formulas.kinks(*sides), certificate.smoothness)

    def _refute(self, part: str, formula: Formula, proof: Proof | None) -> None:
        if proof is None:
            raise ProofError(f"{part} is missing")
        try:
            self.replay.refute(self.formulas.scope.kernels.with_facts(formula), proof)
        except ProofError as error:
            raise ProofError(f"in {part}, {error}") from None

    def _satisfy(self, part: str, formula: Formula, known: Formula, witness: Witness | TrustedWitness | None) -> None:
        if witness is None:
            raise ProofError(f"{part} is missing")
        if isinstance(witness, TrustedWitness):
            require(witness.formula == formula, f"in {part}, the oracle speaks of another formula")
            self.replay.trust(witness.source)
            return
        try:
            left = witness_failure(self.formulas, formula, known, witness.point)
        except ProofError as error:
            raise ProofError(f"in {part}, {error}") from None
        if left != FALSE:
            self._refute(part, left, witness.rest)


def corrected_sides(claim: Claim, statement: Expr) -> tuple[Expr, Expr]:
    return (statement, tree.TRUE) if claim.iff is None else (claim.that, statement)
