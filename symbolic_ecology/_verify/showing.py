"""A point as a report shows it."""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpq

from .._algebra import expression as tree
from .._algebra.exact_text import DIGITS, exact_tree
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._algebra.reals import Real, decimal_text
from .._certificates.outcome import Evaluation, Value
from .._definitions.hamiltonian import costate_name
from .._language.checking import words_in
from .._language.claim import Claim
from .._language.vocabulary import SIGNATURES
from .._model.system import System
from .evaluator import Evaluator, NotRealError, plain
from .question import Question


def shown_values(question: Question, here: Evaluator) -> dict[str, Real]:
    """The parameters and states that the claim depends on."""
    system, claim = question.system, question.claim
    words = [word for word in words_in(system, claim.parts) if SIGNATURES[word.text].topic != "algebra"]
    mentioned = [
        *claim.parts,
        *system.assumptions,
        *system.kind.constants,
        *(system.equilibria[n] for p in claim.parts for n in p.names & system.equilibria.keys()),
    ]
    if system.control and any(SIGNATURES[word.text].topic == "harvesting" for word in words):
        mentioned += [system.control.profit, system.control.discount, *map(tree.name, map(costate_name, system.states))]
    names = set(system.rate_parameters).union(*(system.expand(part).names for part in mentioned)) - set(system.states)
    if claim.at is not None or any(_uses_state(system, system.expand(part)) for part in claim.parts):
        names |= set(system.states)
    return {name: plain(value) for name, value in here.point.items() if name in names}


def _uses_state(system: System, node: Expr) -> bool:
    if node.head == "call" and SIGNATURES[node.text].topic not in ("algebra", "parameters"):
        return node.text not in ("exists", "count") and SIGNATURES[node.text].topic != "global behaviour"
    return node.text in system.rates if node.head == "name" else any(_uses_state(system, arg) for arg in node.args)


def printed_witness(question: Question, here: Evaluator) -> dict[str, Value]:
    return {
        name: Value(exact_tree(value), str(value) if isinstance(value, fmpq) else decimal_text(value, DIGITS))
        for name, value in shown_values(question, here).items()
    }


def short_text(value: Real) -> str:
    return str(value) if isinstance(value, fmpq) and len(str(value)) <= 11 else decimal_text(value, 8)


def evaluations(claim: Claim, here: Evaluator) -> tuple[Evaluation, ...]:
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
            return as_text(node) if tree.printed_interval(node) else short_text(plain(here.value(node)))
        except NotRealError:
            return "not real"

    return tuple(found for part in (claim.that, claim.iff) if part is not None for found in decisive(part))
