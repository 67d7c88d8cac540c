"""Reaching a verdict on one claim, and having the checker replay it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from time import monotonic

from .._algebra import expression as tree
from .._algebra.clock import deadline, time_limit
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._algebra.reals import Point
from .._analysis.global_dynamics.search import within
from .._certificates.calculus import NotExpressibleError
from .._certificates.outcome import Outcome
from .._certificates.problems import problems
from .._certificates.writing import proof_json
from .._checker.certificate import Certificate, Check, corrected_sides, from_lemmas
from .._errors import InputError, UndecidedError
from .._language.claim import Claim
from .._model.system import System
from .._proofs.formula import Formula, both
from .._proofs.proof import Lemma, Oracle, Proof, ProofError
from .._prover.quoting import Briefly, InFull
from .._prover.search import Decision
from .._prover.steps import Step
from .._prover.wording import Wording, method
from .all_orbits import Finding, long_term_words, prove, settle
from .corrections import Correction, correct
from .enclosed import METHOD, Checked, check_each
from .global_corrections import candidates
from .question import Question
from .showing import evaluations, printed_witness, short_text, shown_values
from .witnesses import witness_at

# A correction is a courtesy, so it gets only this long.
_CORRECTION_SECONDS = 4.0
# Of what is left of that, one candidate for a theorem about all orbits gets this much.
_CANDIDATE_SHARE = 0.6
# A kink is ruled out by a sign or two, or not at all.
_KINK_ROUNDS = 4


def judge(system: System, claim: Claim, seconds: float, in_full: bool = False) -> Iterator[Outcome]:
    """The outcome, first bare and then with its wording or correction, so that a time limit loses only the latter.

    `in_full` asks for all that a certificate's files hold.
    """
    began = monotonic()
    outcome = None
    with deadline(seconds) as stop:
        try:
            outcomes = _observed(system, claim) if claim.start is not None else _Trial(system, claim, in_full).run()
            for outcome in outcomes:
                yield replace(outcome, seconds=monotonic() - began, reached_time_limit=stop.was_reached)
        except (UndecidedError, InputError) as reason:
            rejected = f"the checker rejected the proof that was found ({reason}). This is a fault: please report it"
            outcome = outcome or Outcome(
                claim, "undecided", rejected if isinstance(reason, ProofError) else str(reason)
            )
        if outcome and (outcome.verdict == "undecided" or stop.was_reached):
            yield replace(outcome, seconds=monotonic() - began, reached_time_limit=stop.was_reached)


def _observed(system: System, claim: Claim) -> Iterator[Outcome]:
    from .observation import observe  # It needs scipy and sympy, which are slow to import.

    return observe(system, claim)


class _Trial:
    """The search for one verdict. No outcome leaves it before the checker has replayed its certificate."""

    def __init__(self, system: System, claim: Claim, in_full: bool) -> None:
        self.question, self.claim, self.in_full = Question(system, claim), claim, in_full
        self.sides = claim.that, claim.iff or tree.TRUE

    def run(self) -> Iterator[Outcome]:
        question = self.question
        counterexamples = question.counterexamples(*self.sides)
        if clash := question.system.sign_clash():
            yield from self._vacuous(question.search(question.premises(*self.sides), lambda _: False), (), clash)
        elif words := long_term_words(question):
            found = settle(question, words, *self.sides)
            if found.witness is not None:
                yield from self._refuted(found.witness, found.method, found)
            else:
                yield from self._proved(self._from_lemmas(self.sides, found), found)
        elif checked := check_each(question, *self.sides):
            yield from self._by_intervals(checked, counterexamples)
        else:
            broken = question.search(counterexamples, lambda p: question.outcome_at(p, *self.sides) is False, tidy=True)
            if broken.point is not None:
                yield from self._refuted(broken.point, broken.method)
            elif broken.proof is None:
                raise _gave_up("neither a proof nor a counterexample was found", broken)
            else:
                yield from self._proved(broken.proof)

    def _known(self, found: Finding | None) -> Formula:
        """What the finding's lemmas establish."""
        return from_lemmas(self.question, found.established if found else ())

    def _from_lemmas(self, sides: tuple[Expr, Expr], found: Finding) -> Proof:
        counterexamples = self.question.counterexamples(*sides)
        decision = self.question.search(both(counterexamples, self._known(found)), lambda _: False)
        if decision.proof is None:
            raise _gave_up("the theorems were not shown to cover every case", decision)
        return decision.proof

    def _oracle(self, source: str, formula: Formula) -> Proof:
        return Proof((Oracle(source, self.question.scope.kernels.with_facts(formula)),))

    def _smoothness(self, sides: tuple[Expr, Expr]) -> Proof:
        proof = self.question.search(self.question.kinks(*sides), lambda _: True, _KINK_ROUNDS).proof
        if proof is None:
            raise UndecidedError(
                "it holds where the derivatives and powers in it are known to exist, which is not everywhere"
            )
        return proof

    def _check(self, verdict: str, certificate: Certificate) -> tuple[Check, Certificate]:
        """The certificate comes back with the hints that the checker needed."""
        check = Check(self.question.model, self.claim, self.question.scope.hints.given.values())
        check.verdict(verdict, certificate)
        return check, replace(certificate, hints=tuple(check.hints.used))

    def _backed(self, outcome: Outcome, check: Check, *certificates: Certificate) -> Outcome:
        text = proof_json(self.question.model, self.claim, *certificates)
        return replace(outcome, proof=text, oracles=tuple(dict.fromkeys(check.replay.oracles)))

    def _with_problems(self, outcome: Outcome) -> Outcome:
        try:
            return replace(outcome, problems=problems(self.question.model, outcome)) if self.in_full else outcome
        except (NotExpressibleError, UndecidedError) as reason:
            return replace(outcome, no_problems=str(reason))
        except RecursionError:
            return replace(outcome, no_problems="the claim is nested too deeply to write out")

    def _by_intervals(self, checked: Checked, counterexamples: Formula) -> Iterator[Outcome]:
        if checked.witness is not None:
            return self._refuted(checked.witness, METHOD)
        states = self.question.system.states
        places = (", ".join(f"`{s} ~= {short_text(point[s])}`" for s in states) for point in checked.points)
        steps = [Step(f"The statement holds on an enclosure of the equilibrium at {place}.") for place in places]
        found = Finding(METHOD, (*steps, Step("No other equilibrium can break it.")))
        return self._proved(
            self._oracle(METHOD, counterexamples), found, self._oracle(METHOD, self.question.kinks(*self.sides))
        )

    def _refuted(self, point: Point, how: str, found: Finding | None = None) -> Iterator[Outcome]:
        question, claim = self.question, self.claim
        witness = witness_at(question, point, question.counterexamples(*self.sides), self._known(found))
        check, certificate = self._check("refuted", Certificate(lemmas=_lemmas(found), witness=witness))
        here = question.evaluator(point)
        outcome = Outcome(claim, "refuted", how, witness=printed_witness(question, here))
        outcome = (
            replace(outcome, steps=found.steps) if found else replace(outcome, evaluations=evaluations(claim, here))
        )
        yield (outcome := self._backed(outcome, check, certificate))
        yield (outcome := self._with_problems(outcome))
        with time_limit(_CORRECTION_SECONDS):
            corrected = self._corrected_theorem() if found else self._corrected(point)
        if corrected:
            correction, evidence = corrected
            premises = question.premises(*corrected_sides(claim, correction.statement))
            evidence = replace(evidence, witness=witness_at(question, point, premises, self._known(found)))
            check.hints.given |= question.scope.hints.given
            check.correction(correction.statement, evidence)
            evidence = replace(evidence, hints=tuple(h for h in check.hints.used if h not in certificate.hints))
            outcome = replace(outcome, correction=correction.statement, difference=correction.difference)
            yield self._backed(outcome, check, certificate, evidence)

    def _corrected(self, point: Point) -> tuple[Correction, Certificate] | None:
        if (correction := correct(self.question, point)) is None:
            return None
        sides = corrected_sides(self.claim, correction.statement)
        proof = self.question.search(self.question.counterexamples(*sides), lambda _: False).proof
        return (correction, Certificate(refutation=proof, smoothness=self._smoothness(sides))) if proof else None

    def _corrected_theorem(self) -> tuple[Correction, Certificate] | None:
        question, words = self.question, long_term_words(self.question)
        for correction in candidates(question, frozenset(map(as_text, words))):
            sides = corrected_sides(self.claim, correction.statement)
            if found := within(_CANDIDATE_SHARE, partial(prove, question, words, *sides)):
                return correction, Certificate(
                    (), found.lemmas, self._from_lemmas(sides, found), self._smoothness(sides)
                )
        return None

    def _proved(self, proof: Proof, found: Finding | None = None, smooth: Proof | None = None) -> Iterator[Outcome]:
        question, known = self.question, self._known(found)
        smooth, premises = smooth or self._smoothness(self.sides), question.premises(*self.sides)
        # The words about all orbits are slow to evaluate, and the statement's truth at the example does not matter.
        sides = (tree.TRUE, tree.TRUE) if found else self.sides
        checked = None if found and found.example else check_each(question, tree.TRUE, tree.TRUE)
        known_point = checked.points[0] if checked else found and found.example
        met = (
            Decision(point=known_point)
            if known_point
            else question.search(both(premises, known), lambda point: question.outcome_at(point, *sides) is True)
        )
        if met.point is None:
            yield from self._vacuous(met, _lemmas(found))
            return
        example = witness_at(question, met.point, premises, known)
        check, certificate = self._check("proved", Certificate((), _lemmas(found), proof, smooth, example))
        outcome = Outcome(self.claim, "proved", found.method if found else method(proof, check.replay))
        if found:
            yield self._with_problems(self._backed(replace(outcome, steps=found.steps), check, certificate))
            return
        shown = shown_values(question, question.evaluator(met.point))
        values = ", ".join(f"`{name} == {short_text(value)}`" for name, value in shown.items())
        failure = "only one of the two sides does" if self.claim.iff else "the statement fails"
        closing = [Step(f"The premises can be met, for example at {values}.")] if values else []
        yield from self._worded(outcome, check, certificate, f"Suppose that the premises hold, and {failure}.", closing)

    def _vacuous(self, met: Decision, lemmas: tuple[Lemma, ...], how: str = "") -> Iterator[Outcome]:
        if met.proof is None:
            raise _gave_up("the statement follows from the premises, but no point that meets them was confirmed", met)
        check, certificate = self._check("vacuous", Certificate((), lemmas, met.proof, self._smoothness(self.sides)))
        outcome = Outcome(self.claim, "vacuous", how or method(met.proof, check.replay))
        yield from self._worded(outcome, check, certificate, "Suppose that the premises hold.", [])

    def _worded(
        self, outcome: Outcome, check: Check, certificate: Certificate, opening: str, closing: list[Step]
    ) -> Iterator[Outcome]:
        def steps(say: Briefly) -> tuple[Step, ...]:
            assert certificate.refutation is not None
            return (Step(opening), *Wording(check.replay, say).steps(certificate.refutation), *closing)

        yield (outcome := self._backed(outcome, check, certificate))
        yield (outcome := replace(outcome, steps=steps(Briefly())))
        if self.in_full:
            yield (outcome := self._with_problems(outcome))
            yield replace(outcome, derivation=steps(InFull()))


def _lemmas(found: Finding | None) -> tuple[Lemma, ...]:
    return found.lemmas if found else ()


def _gave_up(reason: str, decision: Decision) -> UndecidedError:
    return UndecidedError(f"{reason}; tried {', '.join(decision.tried) or 'nothing in the time allowed'}")
