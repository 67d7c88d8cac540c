"""exists() with a word inside it that is about the equilibrium, as in exists(P, globally_stable())."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

from flint import fmpq

from .._algebra.notation import as_text
from .._definitions.field import VectorField
from .._definitions.scope import Scope
from .._definitions.words.equilibria import members
from .._definitions.words.global_dynamics import words_about_members
from .._language.expressions import parse
from .._proofs.formula import POSITIVE, Formula, assign, both, conjunction, disjunction, either, has_sign
from .._proofs.proof import Lemma, Replay, require
from .lemma import AboutAllOrbits

# Each doubles the formula.
_MOST_WORDS = 4


@dataclass(frozen=True)
class AboutSomeEquilibrium(Lemma):
    """The whole exists() is a variable. It is true if some equilibrium meets the condition with every truth of the
    words that `lemmas` allow there, and it is false if none meets it with any.
    """

    word: str
    lemmas: tuple[AboutAllOrbits, ...]

    def established(self, field: VectorField, replay: Replay) -> Formula:
        return self.statement(field, conjunction(lemma.established(field, replay) for lemma in self.lemmas))

    def statement(self, field: VectorField, known: Formula) -> Formula:
        node = parse(self.word)
        words = sorted(map(as_text, words_about_members(field.system, node)))
        require(node.text == "exists" and 0 < len(words) <= _MOST_WORDS, "it is not exists() with such a word in it")
        assert isinstance(field, Scope)
        truths = [dict(zip(words, map(fmpq, each), strict=True)) for each in product((0, 1), repeat=len(words))]
        bodies = members(field, node)[0]
        surely = (conjunction(assign(either(~known, body), truth) for truth in truths) for body in bodies)
        maybe = (disjunction(assign(both(known, body), truth) for truth in truths) for body in bodies)
        somewhere = (
            both(disjunction(assign(body, t) for t in truths), sure) for body, sure in zip(bodies, surely, strict=True)
        )
        lower, upper = (
            disjunction(field.kernels.quantify(field.states, each) for each in part) for part in (somewhere, maybe)
        )
        require(field.is_algebraic_in_states(both(*bodies, known)), "a state is inside exp, log or a symbolic power")
        holds = has_sign(self.word, POSITIVE)
        return both(either(~lower, holds), either(upper, ~holds))
