"""Reaching a verdict on one claim."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from time import monotonic

from flint import fmpq

from .._algebra import expression as tree
from .._algebra.clock import time_limit
from .._algebra.exact_text import DIGITS, exact_tree
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._algebra.reals import Real, decimal_text
from .._analysis.control.pontryagin import costate_name
from .._certificates.outcome import Evaluation, Outcome, Value
from .._errors import InputError, UndecidedError
from .._language.checking import words_in
from .._language.claim import Claim
from .._language.vocabulary import SIGNATURES
from .._model.system import System
from .._prover.quoting import Briefly, InFull
from .._prover.search import Decision
from .._prover.steps import Step
from .._prover.wording import Wording, method
from .all_orbits import Finding, LongTerm, long_term_words
from .corrections import correct
from .enclosed import METHOD, Checked, check_each
from .evaluator import Evaluator, NotRealError, plain
from .question import Question

# A correction is a courtesy, so it gets only this long.
_CORRECTION_SECONDS = 4.0


def judge(system: System, claim: Claim, seconds: float, in_full: bool = False) -> Iterator[Outcome]:
    """The outcome, first bare and then with its proof or correction, so that a time limit loses only the latter."""
    began = monotonic()
    outcome = None
    try:
        with time_limit(seconds):
            outcomes = _outcomes(Question(system, claim), in_full) if claim.start is None else _observed(system, claim)
            for outcome in outcomes:
                yield replace(outcome, seconds=monotonic() - began)
    except (UndecidedError, InputError) as reason:
        if outcome is None:
            yield Outcome(claim, "undecided", str(reason), monotonic() - began)


def _observed(system: System, claim: Claim) -> Iterator[Outcome]:
    from .observation import observe  # It needs scipy and sympy, which are slow to import.

    return observe(system, claim)


def _outcomes(question: Question, in_full: bool) -> Iterator[Outcome]:
    claim = question.claim
    that, iff = claim.that, claim.iff or tree.TRUE
    if clash := question.system.sign_clash():
        yield Outcome(claim, "vacuous", clash)
        return
    if words := long_term_words(question):
        yield from _long_term_outcomes(question, LongTerm(question, words, that, iff).decide(), in_full)
        return
    if checked := check_each(question, that, iff):
        yield _enclosed_outcome(question, checked)
        return
    broken = question.search(
        question.counterexamples(that, iff), lambda p: question.outcome_at(p, that, iff) is False, tidy=True
    )
    if broken.point is not None:
        here = question.evaluator(broken.point)
        outcome = Outcome(
            claim, "refuted", broken.method, witness=_witness(question, here), evaluations=_evaluations(claim, here)
        )
        yield outcome
        with time_limit(_CORRECTION_SECONDS):
            found = correct(question, broken.point)
        if found:
            yield replace(outcome, correction=found.statement, difference=found.difference)
        return
    if broken.proof is None:
        raise _gave_up("neither a proof nor a counterexample was found", broken)
    _require_derivatives(question, that, iff)
    met = _premises_met(question, that, iff)
    if met.point is None:
        yield from _vacuous(claim, met, in_full)
        return
    yield (outcome := Outcome(claim, "proved", method(broken.proof, broken.replay)))
    shown = _shown(question, question.evaluator(met.point))
    example = ", ".join(f"`{name} == {_short(value)}`" for name, value in shown.items())
    failure = "just one of the two sides does" if claim.iff else "the statement fails"
    closing = [Step(f"The premises can be met, for example at {example}.")] if example else []
    yield from _with_proof(outcome, f"Suppose that the premises hold, and {failure}.", broken, closing, in_full)


def _premises_met(question: Question, that: Expr, iff: Expr) -> Decision:
    if checked := check_each(question, tree.TRUE, tree.TRUE):
        return Decision(point=checked.points[0])
    return question.search(question.premises(that, iff), lambda p: question.outcome_at(p, that, iff) is True)


def _vacuous(claim: Claim, met: Decision, in_full: bool) -> Iterator[Outcome]:
    if met.proof is None:
        raise _gave_up("the statement follows from the premises, but no point that meets them was confirmed", met)
    yield (outcome := Outcome(claim, "vacuous", method(met.proof, met.replay)))
    yield from _with_proof(outcome, "Suppose that the premises hold.", met, [], in_full)


def _with_proof(
    outcome: Outcome, opening: str, found: Decision, closing: list[Step], in_full: bool
) -> Iterator[Outcome]:
    assert found.proof is not None
    yield (
        outcome := replace(
            outcome, steps=(Step(opening), *Wording(found.replay, Briefly()).steps(found.proof), *closing)
        )
    )
    if in_full:
        yield replace(
            outcome, derivation=(Step(opening), *Wording(found.replay, InFull()).steps(found.proof), *closing)
        )


def _enclosed_outcome(question: Question, checked: Checked) -> Outcome:
    claim = question.claim
    if checked.witness is not None:
        here = question.evaluator(checked.witness)
        return Outcome(
            claim, "refuted", METHOD, witness=_witness(question, here), evaluations=_evaluations(claim, here)
        )
    places = (", ".join(f"`{s} ~= {_short(point[s])}`" for s in question.system.states) for point in checked.points)
    steps = [Step(f"The statement holds on an enclosure of the equilibrium at {place}.") for place in places]
    return Outcome(claim, "proved", METHOD, steps=(*steps, Step("No other equilibrium can break it.")))


def _long_term_outcomes(question: Question, found: Finding, in_full: bool) -> Iterator[Outcome]:
    claim = question.claim
    that, iff = claim.that, claim.iff or tree.TRUE
    if found.witness is not None:
        witness = _witness(question, question.evaluator(found.witness))
        yield (outcome := Outcome(claim, "refuted", found.method, steps=found.steps, witness=witness))
        if claim.iff is None:
            with time_limit(_CORRECTION_SECONDS):
                opposite = LongTerm(question, long_term_words(question), tree.negation(that), iff).decide()
            if opposite.witness is None:
                yield replace(outcome, correction=tree.negation(that), difference=f"`{as_text(that)}` never holds")
        return
    _require_derivatives(question, that, iff)
    met = question.search(
        question.premises(that, iff), lambda point: question.outcome_at(point, tree.TRUE, tree.TRUE) is True
    )
    if met.point is None:
        yield from _vacuous(claim, met, in_full)
    else:
        yield Outcome(claim, "proved", found.method, steps=found.steps)


def _require_derivatives(question: Question, that: Expr, iff: Expr) -> None:
    if question.search(question.kinks(that, iff), lambda _: True, rounds=4).proof is None:
        raise UndecidedError(
            "it holds where the derivatives and powers in it are known to exist, which is not everywhere"
        )


def _gave_up(reason: str, decision: Decision) -> UndecidedError:
    return UndecidedError(f"{reason}; tried {', '.join(decision.tried) or 'nothing in the time allowed'}")


def _shown(question: Question, here: Evaluator) -> dict[str, Real]:
    """The parameters and states that the claim depends on."""
    system, claim = question.system, question.claim
    words = [word for word in words_in(system, claim.parts) if SIGNATURES[word.text].topic != "algebra"]
    mentioned = [
        *claim.parts,
        *system.assumptions,
        *(system.equilibria[n] for p in claim.parts for n in p.names & system.equilibria.keys()),
    ]
    if system.control and any(SIGNATURES[word.text].topic == "harvesting" for word in words):
        mentioned += [system.control.profit, system.control.discount, *map(tree.name, map(costate_name, system.states))]
    names = set(system.rate_parameters).union(*(system.expand(part).names for part in mentioned)) - set(system.states)
    if claim.at is not None or any(_uses_state(system, system.expand(part)) for part in claim.parts):
        names |= set(system.states)
    return {name: plain(value) for name, value in here.point.items() if name in names}


def _uses_state(system: System, node: Expr) -> bool:
    if node.head == "call" and SIGNATURES[node.text].topic != "algebra":
        return node.text not in ("exists", "count") and SIGNATURES[node.text].topic != "global behaviour"
    return node.text in system.rates if node.head == "name" else any(_uses_state(system, arg) for arg in node.args)


def _witness(question: Question, here: Evaluator) -> dict[str, Value]:
    return {
        name: Value(exact_tree(value), str(value) if isinstance(value, fmpq) else decimal_text(value, DIGITS))
        for name, value in _shown(question, here).items()
    }


def _short(value: Real) -> str:
    return str(value) if isinstance(value, fmpq) and len(str(value)) <= 11 else decimal_text(value, 8)


def _evaluations(claim: Claim, here: Evaluator) -> tuple[Evaluation, ...]:
    """The parts of the statement that make it fail. With `iff`, those that decide each side."""

    def decisive(node: Expr) -> Iterator[Evaluation]:
        holds = here.truth(node)
        if node.head in ("and", "or"):
            yield from (found for arg in node.args if here.truth(arg) == holds for found in decisive(arg))
        elif node.head in tree.COMPARISONS:
            yield Evaluation(node, holds, tuple(map(side, node.args)))
        else:
            yield Evaluation(node, holds)

    def side(node: Expr) -> str:
        try:
            return as_text(node) if tree.printed_interval(node) else _short(plain(here.value(node)))
        except NotRealError:
            return "not real"

    return tuple(found for part in (claim.that, claim.iff) if part is not None for found in decisive(part))
