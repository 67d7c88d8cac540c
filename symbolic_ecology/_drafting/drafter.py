"""Going through the sentences that are about one system, and drafting a claim for each statement."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import takewhile

from .._algebra import expression as tree
from .._formats.latex.layout import Formula
from .._formats.latex.tokens import Place
from .._formats.statements import Statement, derivative_in
from .._language.expressions import NAME
from .equilibria import Equilibria
from .examples import Examples, assigned_in, printed
from .formulas.reader import FormulaStatements
from .knowledge import Doubt, Equilibrium, Knowledge, Setting
from .premises import Premises
from .text.descriptions import DESCRIPTION
from .text.items import Item, matrix_in, name_in, text_of
from .text.sentences import Sentence
from .theorems.conclusions import Conclusions
from .theorems.grammar import TheoremReader
from .theorems.inequalities import draft_equivalence, draft_sign
from .theorems.symbols import states_a_result

# If over this share of at least so many lines fail, the fault is likelier in the model or its reading than in them.
_MOST, _SEVERAL = 2 / 3, 4
_HYPOTHESIS_ONLY = r"^\W*(we )?(assume|suppose|let)\b(?!.*\b(then|if)\b)"


class Drafter:
    def __init__(self, known: Knowledge, model_formulas: Collection[Formula]) -> None:
        self.known, self.model_formulas = known, model_formulas
        self.equilibria, self.examples, self.premises = Equilibria(known), Examples(known), Premises(known)
        self.formulas = FormulaStatements(known, self.equilibria, self.examples, self.premises)
        self.theorems = TheoremReader(known, self.equilibria)
        self.conclusions = Conclusions(known, self.equilibria, self.examples, self.premises)
        self.unchecked: list[tuple[Place, str]] = []
        self._understood: set[Item] = set()
        self._doubts: dict[Item, str] = {}

    def run(self, before: Sequence[Sentence], own: Sequence[Sentence]) -> None:
        """From the text `before` the system, only assumptions and values are taken."""
        for sentence in before:
            if sentence.kind not in ("theorem", "proof") and not states_a_result(sentence):
                self._enter(sentence)
                self.examples.take(sentence)
                self.premises.take(sentence, set(sentence.items), is_opening=True)
        self.premises.doubts["paragraph"] = ""
        if own:
            self.premises.own_section, self.premises.own_limits = own[0].section, own[0].limits
        first = next((place for place, sentence in enumerate(own) if _starts_analysis(sentence)), len(own))
        for place, sentence in enumerate(own):
            self._enter(sentence)
            if place == first:
                self.premises.assume_fractions([*before, *own[: place + 1]])
            self._read_formulas(sentence, own[place + 1 : place + 2])
            if sentence.kind != "proof" and states_a_result(sentence) and not sentence.has(_HYPOTHESIS_ONLY):
                self._read_result(sentence, own[place + 1 :])
            elif place < first or not self._read_inequalities(sentence):
                self._read_hypothesis(sentence, is_opening=place < first)
            self._list_rest(sentence)
        self.unchecked += self.formulas.coordinates.finish()
        self._drop_unclear()
        self.known.claims.sort(key=lambda claim: claim.place)

    def _enter(self, sentence: Sentence) -> None:
        if sentence.section != self.known.sentence.section:
            self.equilibria.last, self.theorems.subjects = None, []
        self.known.sentence, self.known.setting = sentence, Setting()
        self.examples.enter(sentence)
        self.premises.enter(sentence)

    @contextmanager
    def _trying(self, item: Item) -> Iterator[None]:
        try:
            yield
        except Doubt as doubt:
            self._doubts.setdefault(item, str(doubt))

    def _read_formulas(self, sentence: Sentence, following: Sequence[Sentence]) -> None:
        known = self.known
        items = [item for item in sentence.items if item.formula not in self.model_formulas or item.is_inequality]
        for item in (item for item in sentence.items if item not in items):
            self._understood.add(item)
            self._name_rate(item)
        if sentence.kind not in ("theorem", "proof"):
            self._understood.update(self.examples.take(sentence))
        for item in (item for item in items if item not in self._understood):
            with self._trying(item):
                self.equilibria.mention(item)
        self.equilibria.notice_descriptions()
        for other in (sentence, *(s for s in following if s.has(r"^\W*(where|here|with)\b"))):
            for item in other.items:
                self._define_abbreviation(other, item)
        values = {name: value for item in items for name, value in assigned_in(known, item).items()}
        known.setting = replace(self.premises.for_formulas(sentence), values=self.examples.candidates(values)[0])
        for item in (item for item in items if item not in self._understood and item not in self._doubts):
            with self._trying(item):
                self._understood.update([item] * self.formulas.read(item))

    def _name_rate(self, item: Item) -> None:
        """As in dx/dt = ... = f_1(x, y)."""
        known, derivative = self.known, derivative_in(Statement("", f"{item.texts[0]} = 0"))
        for text in item.texts[1:] if derivative and derivative.state in known.states and not derivative.factor else ():
            named = re.fullmatch(rf"({NAME})( \( [\w ,]+ \))?", text)
            if derivative and named and named[1] not in {*known.own_names, *known.model.notation.functions}:
                known.bind(named[1], tree.call("rate", tree.name(derivative.state)))

    def _define_abbreviation(self, sentence: Sentence, item: Item) -> None:
        known, name = self.known, item.defined
        formulas = [side for side in item.equal_sides[1:] if not printed(side)] or item.equal_sides[1:]
        if not name and len(item.equal_sides) == 2 and not known.meaning_of(name_in(item.sides[1])):
            name, formulas = name_in(item.sides[1]), item.sides[:1]
        is_coordinate = known.state_of(name) and not (name == "R_0" and sentence.has("reproduct"))
        if (
            not name
            or is_coordinate
            or name in known.own_names
            or self.equilibria.named(name)
            or matrix_in(formulas[-1])
        ):
            return
        meaning = known.meaning_of(name)
        is_value = printed(formulas[-1]) and (meaning or not re.search(r"_|\.", name + text_of(formulas[-1])))
        is_fixed = meaning and meaning.is_fixed and (meaning.owner or meaning.section == sentence.section)
        is_condition = re.search(r"(?i)\b(if|when)\s*$", sentence.before(item)) and (meaning or not item.is_inequality)
        if not (is_value or is_fixed or is_condition):
            known.define(name, formulas[-1])

    def _read_inequalities(self, sentence: Sentence) -> bool:
        """Whether the sentence only relates inequalities. The signs that it states are drafted too."""
        for item in sentence.items:
            with suppress(Doubt):
                draft_sign(self.known, self.premises, item)
        try:
            items = draft_equivalence(self.known, self.premises)
        except Doubt as doubt:
            self.unchecked.append((sentence.place, str(doubt)))
            return False
        if items:
            self._understood.update(items)
            self.premises.take(replace(sentence, kind=""), self._understood, is_opening=False)
        return bool(items)

    def _read_hypothesis(self, sentence: Sentence, *, is_opening: bool) -> None:
        self._understood.update(self.premises.take(sentence, self._understood, is_opening=is_opening))
        self._note_subject(sentence)
        is_hypothesis = sentence.has(r"^\W*(we )?(assume|suppose|let|if|under|where|here|define|denote|put|set)\b")
        is_read = (
            not self._understood.isdisjoint(sentence.items) and is_hypothesis and not sentence.has(r"\bthen\b.*\w")
        )
        has_claim = any(claim.place in sentence.places for claim in self.known.claims)
        if sentence.kind == "theorem" and not (
            is_read or has_claim or sentence.has(r"following|^\W*(consider|then\W*$)")
        ):
            self.unchecked.append((sentence.place, "this part of a theorem was not understood"))
            if is_hypothesis and not sentence.has(r"\b(exists?|be the|denotes?|then)\b"):
                self.premises.doubts["block"] = f"the hypothesis at line {sentence.place.line} was not understood"

    def _note_subject(self, sentence: Sentence) -> None:
        """What a later "it" or "they" may refer to."""
        mentions = self.equilibria.mentions
        named: list[Equilibrium | None] = [mentions[item] for item in sentence.items if item in mentions]
        if named or DESCRIPTION.search(sentence.text):
            self.theorems.subjects = list(dict.fromkeys(named or filter(None, [self.equilibria.last])))

    def _read_result(self, sentence: Sentence, following: Sequence[Sentence]) -> None:
        try:
            self._take_names_from_proof(sentence, following)
            conclusions = self.theorems.conclusions(sentence)
        except Doubt as doubt:
            self._pass_over_result(sentence, str(doubt))
            return
        for conclusion in conclusions:
            try:
                self.conclusions.draft(conclusion)
            except Doubt as doubt:
                self.unchecked.append((conclusion.place, str(doubt)))
        self._understood.update(item for item in sentence.items if item.is_inequality or item not in self._doubts)
        if conclusions and (last := [*conclusions[-1].given, *filter(None, [conclusions[-1].iff])]):
            self.premises.recent = [
                condition for condition in last if not self.known.has_bare_states(condition) and condition.head != "=="
            ]

    def _pass_over_result(self, sentence: Sentence, reason: str) -> None:
        """It is listed, unless it is only talk, and what follows may rest on its conditions."""
        is_specific = any(item.relations or item in self.equilibria.mentions for item in sentence.items)
        is_assertion = DESCRIPTION.search(sentence.text) and sentence.has(
            r"\bis (always |locally |globally |un|stable)"
        )
        if sentence.kind == "theorem" or is_specific or is_assertion:
            self.unchecked.append((sentence.place, reason))
        self._note_subject(sentence)
        self.premises.take(replace(sentence, kind=""), self._understood, is_opening=False)
        if sentence.has(r"\b(if|when|whenever|provided|assume|suppose)\b(?! it exists)") and not self.premises.recent:
            self.premises.doubts["paragraph"] = f"it may rest on line {sentence.place.line}, which was not understood"

    def _take_names_from_proof(self, sentence: Sentence, following: Sequence[Sentence]) -> None:
        """A theorem may use names that only its proof defines, and that meant something else before."""
        known = self.known
        used = {name for item in sentence.items for text in item.texts for name in re.findall(NAME, text)}
        used -= {item.defined for item in sentence.items}
        proof = takewhile(lambda other: other.block == sentence.block or other.kind == "proof", following)
        for item in (item for other in proof for item in other.items) if sentence.kind == "theorem" else ():
            if item.defined in used and not known.state_of(item.defined) and not printed(item.sides[1]):
                used.remove(item.defined)
                meaning = known.meaning_of(item.defined)
                is_other = meaning and (not meaning.definition or text_of(meaning.definition) not in item.texts)
                if item.defined not in known.own_names and (meaning is None or (is_other and item.defined[0] != "R")):
                    known.define(item.defined, item.equal_sides[-1])

    def _list_rest(self, sentence: Sentence) -> None:
        listed = {place for place, _ in self.unchecked}
        for item in (item for item in sentence.items if item not in self._understood):
            is_statement = item in self._doubts or (item.relations and not item.formula.inline)
            if is_statement and listed.isdisjoint((item.place, sentence.place)):
                listed.add(item.place)
                self.unchecked.append((item.place, self._doubts.get(item, "this formula was not understood")))

    def _drop_unclear(self) -> None:
        known = self.known
        reasons = {found: self.equilibria.why_unclear(found) for found in {c.about for c in known.claims if c.about}}
        tried = {claim.place for claim in known.claims if claim.fits is not None}
        failed = {claim.place for claim in known.claims if claim.fits is False}
        is_misread = len(failed) >= _SEVERAL and len(failed) > _MOST * len(tried)
        for claim in [claim for claim in known.claims if not claim.fits]:
            reason = "most formulas do not fit the model as it was read, so check that first" * is_misread
            if reason := reason or (reasons[claim.about] if claim.about else ""):
                self.unchecked.append((claim.place, reason))
                known.claims.remove(claim)


def _starts_analysis(sentence: Sentence) -> bool:
    is_about_results = sentence.kind == "theorem" or DESCRIPTION.search(sentence.text) or sentence.has("jacobian")
    return bool(is_about_results) and not sentence.has(r"\bassum")
