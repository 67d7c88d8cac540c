"""A sentence as a row of subjects, conditions, predicates and joining words."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..equilibria import Equilibria
from ..knowledge import Doubt, Equilibrium, Knowledge, conjunction
from ..premises import CONDITIONAL, condition_in, is_about_time_or_start
from ..text.items import Item, name_in, text_of
from ..text.phrases import Phrase, phrases_in
from ..text.sentences import Sentence

# A remark after the result.
_REMARK = re.compile(
    r"(?i)[,(]?\s*\b(where(?! it\b)|here|since|because|"
    r"(?<!long )(?<!soon )as (?:shown|seen|illustrated|expected|its|all|both|one|it)|"
    r"with (?:its |an? |the )?(?:[\w-]+ )?(?:un)?stable (?:manifold|direction)|"
    r"which (?:means|implies|shows|corresponds)|meaning|so that|in agreement|see|with eigenvalues?)\b"
)


@dataclass
class Symbol:
    letter: str
    phrase: Phrase
    value: Equilibrium | Expr | None = None
    doubt: str = ""
    # The equilibrium that a condition speaks of.
    about: Equilibrium | None = None


def _tidied(symbols: list[Symbol]) -> list[Symbol]:
    """Without what only says that the orbits are the positive ones, and without an equilibrium's second name."""
    kept: list[Symbol] = []
    for symbol in symbols:
        if symbol.letter == "O":
            while kept and (
                kept[-1].letter in "i@,&"
                or re.fullmatch("(?i)in|on|within|with|where|interior|of|region|set|domain", kept[-1].phrase.found[0])
            ):
                kept.pop()
        elif (
            symbol.letter == "S"
            and (before := [s for s in kept[-2:] if s.letter != ","][-1:])
            and before[0].value is symbol.value
        ):
            continue
        elif symbol.phrase.found[0].lower() == "with" and kept and kept[-1].letter in "SP":
            kept.append(Symbol("i", symbol.phrase))
        else:
            # The words that describe an equilibrium say nothing more, if it also has a name.
            while symbol.letter == "S" and symbol.phrase.letter == "M" and kept and _is_epithet(kept[-1], symbol):
                kept.pop()
            kept.append(symbol)
    return kept


def _is_epithet(word: Symbol, name: Symbol) -> bool:
    between = word.phrase.found.string[: name.phrase.found.start()]
    found = re.search(
        r"(?i)\b(?:the|an?|its) (?:(?!\b(?:of|at|to|from|in|on|near|around|is|are|and|that)\b)[\w-]+ ){1,5}$", between
    )
    return word.letter == "W" and found is not None and word.phrase.found.start() >= found.start()


def _in_usual_order(symbols: list[Symbol]) -> list[Symbol]:
    """Subject, predicate and condition, from "a sufficient condition for E to be stable is C" and the like."""
    letters = "".join(symbol.letter for symbol in symbols)
    for pattern in (
        r"(?P<mark>[FQZ])(?P<result>[ST]P|P[ST]?)W?(?P<condition>C[C,&|]*)",
        r"i(?P<result>[ST]P|P[ST]?),?I(?P<mark>[FQZ])(?P<condition>C[C,&|]*)",
        r"(?P<condition>C[C,&|]*)(?P<mark>[FQZ])(?P<result>[ST]P|P[ST]?)",
    ):
        if found := re.fullmatch(pattern, letters):
            mark, result, condition = (symbols[slice(*found.span(part))] for part in ("mark", "result", "condition"))
            link = replace(mark[0], letter={"F": "f", "Q": "i", "Z": "o"}[mark[0].letter])
            return [*sorted(result, key=lambda symbol: symbol.letter == "P"), link, *condition]
    if letters.startswith("PSo") and symbols[0].phrase.found[0].endswith(" of"):
        return [symbols[1], symbols[0], *symbols[2:]]
    for found in re.finditer("P", letters):
        place, words = found.start(), symbols[found.start()].phrase.found[0].lower()
        if (
            re.match("converge|tend|approach", words)
            and re.search("TA?$", letters[:place])
            and letters[place + 1 :].startswith("S")
        ):
            symbols[place : place + 2] = symbols[place + 1], symbols[place]
        elif re.search(r"^(converge|tend|approach)|\bof$|^permanence", words):
            symbols[place] = replace(symbols[place], letter="W")
    return [replace(symbol, letter="W") if symbol.letter in "FQZ<>" else symbol for symbol in symbols]


def _with_stated_conditions(symbols: list[Symbol]) -> list[Symbol]:
    """In "if E exists" and "if E is unstable", a conclusion's words make a condition."""
    letters = "".join(symbol.letter for symbol in symbols)
    for found in reversed(list(re.finditer(r"(?:(?<=[iafou])|(?<=[ia]C&))U?S(n?)P", letters))):
        subject, predicate = symbols[found.start(1) - 1].value, symbols[found.end() - 1].phrase.predicate
        if (
            isinstance(subject, Equilibrium)
            and predicate in ("exists", "stable", "unstable", "saddle")
            and (letters[found.start() - 1] != "&" or predicate == "exists")
        ):
            condition = tree.call("exists", tree.name(subject.name), *[tree.call(predicate)] * (predicate != "exists"))
            symbols[found.start() : found.end()] = [
                Symbol(
                    "C",
                    symbols[found.start()].phrase,
                    tree.negation(condition) if found[1] else condition,
                    about=subject,
                )
            ]
    return symbols


def states_a_result(sentence: Sentence) -> bool:
    """Words such as "positive" or "source" are everyday ones too, and count only after a subject."""
    phrases = list(phrases_in(sentence.text))
    letters = "".join(phrase.letter for phrase in phrases)
    has_subject = {"positive": "T.*P|^I[An]?P[ifo]M", "bounded": "T", "source": "[DMI][An]?P", "centre": "[DMI][An]?P"}
    for phrase in (phrase for phrase in phrases if phrase.predicate):
        words = phrase.found[0].lower()
        needed = (
            "[FQZ]|^P[DM]+o"
            if words.endswith(" of")
            else "TA?P[DM]"
            if re.match("converge|tend|approach", words)
            else ""
        )
        if re.search(needed or has_subject.get(phrase.predicate, ""), letters):
            return True
    return bool(re.search("H[AnUm]+D|[if].*HD|HD.*[if]", letters))


class SymbolReader:
    def __init__(self, known: Knowledge, equilibria: Equilibria) -> None:
        self.known, self.equilibria = known, equilibria
        # What "the equilibrium" refers to.
        self.subjects: list[Equilibrium | None] = []
        self.labelled: dict[str, list[Item]] = {}
        for sentence in known.sentences:
            for item in (item for item in sentence.items if item.relations):
                for label in {
                    *item.labels,
                    *re.findall(r"^\s*\(([A-Z]\w?\d)\)", sentence.text),
                    *re.findall(r"\(([A-Z]\w?\d)\)[\s:]*$", sentence.before(item)),
                }:
                    self.labelled.setdefault(label, []).append(item)

    def read(self, sentence: Sentence, subjects: list[Equilibrium | None]) -> tuple[list[Symbol], list[Expr]]:
        """The symbols, and the conditions in a closing remark."""
        self.subjects = subjects
        end, premises = self._without_remark(sentence)
        return _with_stated_conditions(_in_usual_order(_tidied(list(self._symbols(sentence, end))))), premises

    def _without_remark(self, sentence: Sentence) -> tuple[int, list[Expr]]:
        """Where a closing remark starts, and the conditions in it."""
        text = sentence.text
        first = next((p.found.end() for p in phrases_in(text) if p.letter == "P" and p.predicate != "positive"), None)
        first = first or next((p.found.end() for p in phrases_in(text) if p.letter in "PH"), len(text))
        remark = next(
            (found for found in _REMARK.finditer(text, first) if not re.search(CONDITIONAL, text[found.end() :])), None
        )
        if remark is None:
            return len(text), []
        premises = []
        for item in (sentence.items[int(number)] for number in re.findall(r"<(\d+)>", text[remark.end() :])):
            try:
                premises += (
                    [condition_in(self.known, item)] if item.is_inequality and not is_about_time_or_start(item) else []
                )
            except Doubt:
                if remark[1].lower() in ("where", "here"):
                    raise
        return remark.start(), premises

    def _symbols(self, sentence: Sentence, end: int) -> Iterator[Symbol]:
        phrases = list(phrases_in(sentence.text[:end]))
        compared = [found.start() for found in re.finditer("M[<>]M", "".join(phrase.letter for phrase in phrases))]
        for place, phrase in enumerate(phrases):
            if place in compared:
                yield self._comparison(sentence, *phrases[place : place + 3])
            if not {place, place - 1, place - 2}.isdisjoint(compared):
                continue
            following = [p for p in phrases[place + 1 : place + 3] if p.letter != ","][:1]
            is_named = (
                bool(following)
                and following[0].letter == "M"
                and self._item(sentence, following[0]) in self.equilibria.mentions
            )
            try:
                yield from [] if phrase.letter == "D" and is_named else self._symbol(sentence, phrase)
            except Doubt as doubt:
                is_condition = phrase.letter == "R" or (
                    phrase.letter == "M" and self._item(sentence, phrase).is_inequality
                )
                yield Symbol("X" if is_condition else "W", phrase, doubt=str(doubt))

    def _comparison(self, sentence: Sentence, left: Phrase, relation: Phrase, right: Phrase) -> Symbol:
        """As in "K exceeds K_c"."""
        items = [self._item(sentence, phrase) for phrase in (left, right)]
        first, second = (self.known.read(item.sides[0]) for item in items)
        if any(item.is_inequality for item in items):
            raise Doubt("its grammar was not understood")
        return Symbol("C", left, tree.compare(first, relation.letter, second))

    def _symbol(self, sentence: Sentence, phrase: Phrase) -> Iterator[Symbol]:
        if phrase.letter == "D":
            found = self.equilibria.of_description(phrase.found)
            if (
                found is None
                and not (phrase.found["adjectives"] or phrase.found["alone"])
                and len(self.subjects) == 1
                and not re.search("(a|points|states)$", phrase.found[0])
            ):
                found = self.subjects[0]
            if found is None:
                raise Doubt(f"it is not clear which equilibrium '{phrase.found[0]}' is")
            yield Symbol("S", phrase, found)
        elif phrase.letter == "M":
            yield self._mathematics(sentence, phrase)
        elif phrase.letter == "R":
            items = self.labelled.get(phrase.found[1] or phrase.found[2], [])
            if any("/dt" in item.texts[0] or "'" in item.texts[0] for item in items):
                yield Symbol("T", phrase)
            elif re.search(
                r"(?i)(theorem|lemma|proposition|corollary|section|fig\w*\.?|table)\s*$",
                sentence.text[: phrase.found.start()],
            ):
                yield Symbol("W", phrase)
            elif not any(item.is_inequality for item in items):
                raise Doubt("it refers to a condition that was not found")
            elif not set(items) <= set(sentence.items):
                yield Symbol("C", phrase, conjunction([condition_in(self.known, i) for i in items if i.is_inequality]))
        else:
            yield Symbol(phrase.letter, phrase)

    @staticmethod
    def _item(sentence: Sentence, phrase: Phrase) -> Item:
        return sentence.items[int(phrase.found[1])]

    def _mathematics(self, sentence: Sentence, phrase: Phrase) -> Symbol:
        known, item = self.known, self._item(sentence, phrase)
        if item in self.equilibria.mentions:
            return Symbol("S", phrase, self.equilibria.mentions[item])
        if re.search(
            r"(?i)\b(in|on|from|of|within)(?: the (?:region|set|domain))?\s*$", sentence.before(item)
        ) and self._is_orthant(item):
            return Symbol("O", phrase)
        if item.relations and is_about_time_or_start(item):
            is_sign = re.fullmatch(r"t|[\w ,()]*\( 0 \)[\w ,()]*", item.texts[0]) and item.texts[-1] == "0"
            if not is_sign and "\\mathbb" not in item.texts[-1]:
                raise Doubt("it limits the initial values")
            return Symbol("O", phrase)
        if re.search(r"(?i)\b(passes|crosses|through|across|past|value|threshold)\s*$", sentence.before(item)) and (
            not item.relations or name_in(item.sides[0]) not in known.system.parameters
        ):
            if item.defined and not known.meaning_of(item.defined):
                known.define(item.defined, item.sides[1])
            return Symbol(
                "N", phrase, known.read(item.sides[0] if not item.relations or not item.defined else item.sides[1])
            )
        if not item.relations:
            raise Doubt(f"it is not clear what {text_of(item.tokens)[:30]} is")
        meaning = known.meaning_of(item.defined)
        is_definition = (
            meaning
            and not item.is_inequality
            and (meaning.is_fixed or meaning.definition in item.sides)
            and not sentence.is_condition(item)
        )
        return Symbol("O", phrase) if is_definition else Symbol("C", phrase, condition_in(known, item))

    def _is_orthant(self, item: Item) -> bool:
        """Or a region that the text has shown to hold all orbits in the end."""
        text = " ".join(item.texts)
        if re.search(r"\\mathbb R|\bR(_plus| \^)", text) and not item.is_inequality:
            return set(re.findall(r"\d+", text)) <= {"0", str(len(self.known.states))}
        region = re.search(r"\b(Omega|Gamma|Delta|D|Sigma)(_\w+)?\b", item.texts[0])
        introduced = [
            s for s in self.known.sentences if region and any(other.defined == region[0] for other in s.items)
        ]
        return any(s.has("invariant|feasible|attract|absorb") and not s.has("basin") for s in introduced[:1])
