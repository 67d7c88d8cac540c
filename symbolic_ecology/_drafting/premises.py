"""Conditions, and the assumptions that a manuscript makes for a proof, a paragraph or all that follows."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._language.expressions import NAME
from .examples import assigned_in
from .knowledge import Doubt, Knowledge, Setting
from .text.descriptions import DESCRIPTION
from .text.items import RELATIONS, Item, Tokens, name_in
from .text.sentences import Sentence

_ASSUMING = (
    r"\b(assum|suppos|throughout|henceforth|from now on|in what follows|restrict|impos|stipulat)|\bwe (take|require|"
    r"consider|focus|set|fix|choose|need|shall)|\b(let|consider|take|case)\b"
)
CONDITIONAL = r"\b(if|when|whenever|provided|unless|otherwise|case|iff|absence|without|neglect\w*|ignor\w+)\b"
_COMPARING = (
    r"\b(exceeds?|(greater|larger|less|smaller|higher|lower|faster|slower|more \w+) than|"
    r"sufficiently|enough|negligible)\b"
)
_SPECIAL_CASE = r"\b(absence|without|neglect\w*|ignor\w+|approximat\w+|special case|(bifurcation|critical) value)\b"
_REPORTED = r"\b(tempt\w+|(may|might) (think|expect|guess)|incorrect\w*|wrong\w*|erroneous\w*|claim(s|ed))\b"
_FRACTION = r"(?i)\b(fraction|proportion|probability|percentage|efficacy)\b"


def condition_in(known: Knowledge, item: Item) -> Expr:
    """The item as a premise. In K < 2h = K_c and in R = b/d > 1, the equation only names a side."""
    sides, relations = list(item.sides), list(item.relations)
    if "<<" in relations:
        raise Doubt("a condition such as a << b has no exact meaning")
    sides = [[side[0]._replace(text=name)] if (name := known.name_for(side)) else side for side in sides]
    while len(relations) > 1 and "==" in relations:
        place = len(relations) - 1 - relations[::-1].index("==")
        del sides[place + _spare_side(known, *sides[place : place + 2])], relations[place]
    signs = [token for token in item.tokens if token.text in RELATIONS]
    spelt = [next(token for token in signs if RELATIONS[token.text] == relation) for relation in relations]
    return known.read(
        [*sides[0], *(token for sign, side in zip(spelt, sides[1:], strict=True) for token in (sign, *side))]
        if sides != item.sides
        else item.tokens,
        "condition",
    )


def _spare_side(known: Knowledge, left: Tokens, right: Tokens) -> int:
    """Which side of the equation can go: a formula for a name that is known, or else a new name for a formula."""
    for place, (side, other) in enumerate(((left, right), (right, left))):
        name = name_in(side)
        meaning = known.meaning_of(name)
        if name in known.own_names or (meaning and meaning.is_fixed):
            return 1 - place
        if name and not known.state_of(name):
            if not meaning or not (meaning.body or meaning.definition):
                known.define(name, other)
            return place
    return 0


def is_about_time_or_start(item: Item) -> bool:
    return bool(
        re.match(
            r"t\b|.*\( 0 \)|\(.*\) \u2208|.*\\mathbb",
            " \u2208 ".join(item.texts) if "in" in item.relations else item.texts[0],
        )
    )


def _goes_without_saying(known: Knowledge, clause: Expr) -> bool:
    """That a parameter is positive."""
    signed = {">": clause.args, ">=": clause.args, "<": clause.args[::-1], "<=": clause.args[::-1]}.get(clause.head)
    return bool(signed and signed[1] == tree.ZERO and signed[0].head == "name" and signed[0].text in known.own_names)


class Premises:
    """More premises than the author means make a claim weaker, and never false. So where in doubt, one is kept."""

    def __init__(self, known: Knowledge) -> None:
        self.known = known
        self.lasting: list[Expr] = []
        self.in_block: list[Expr] = []
        # The conditions last mentioned in this paragraph, on which "hence E is stable" may rest.
        self.recent: list[Expr] = []
        self.doubts = {"lasting": "", "block": "", "paragraph": ""}
        self._last = Sentence()
        # The paragraph that has turned to a special case, and the section in which the system is shown.
        self._special: tuple[int, int] | None = None
        self.own_section = 0
        self.own_limits: frozenset[str] = frozenset()

    def enter(self, sentence: Sentence) -> None:
        last, self._last = self._last, sentence
        if (
            sentence.has(_SPECIAL_CASE)
            and sentence.section != self.own_section
            and not DESCRIPTION.search(sentence.text)
        ):
            self._special = sentence.paragraph, sentence.block
        if sentence.block != last.block or sentence.section != last.section:
            # A proof has the hypotheses of its theorem.
            is_proof = (last.kind, sentence.kind) == ("theorem", "proof")
            self.in_block = [*self.in_block, *self.recent] if is_proof else []
            self.doubts["block"] *= is_proof
        if sentence.block != last.block or (sentence.paragraph != last.paragraph and not sentence.block):
            self.recent, self.doubts["paragraph"] = [], ""

    def _why_special(self) -> str:
        sentence = self._last
        is_special = (
            sentence.has(_SPECIAL_CASE)
            or (sentence.paragraph, sentence.block) == self._special
            or not sentence.limits <= self.own_limits
        )
        return "it may be meant for a special case" * is_special

    def compatible(self, carried: list[Expr], own: list[Expr]) -> list[Expr]:
        """Those of the carried premises, the latest first, that do not rule out the others."""
        kept: list[Expr] = []
        for premise in reversed(carried):
            if premise not in kept and self.known.can_hold([*own, *kept, premise]):
                kept.insert(0, premise)
        return kept

    def setting(self, own: list[Expr], *, with_recent: bool = False) -> Setting:
        carried = self.compatible([*self.lasting, *self.in_block, *self.recent * with_recent], own)
        doubt = self.doubts["lasting"] or self.doubts["block"] or self.doubts["paragraph"] * with_recent
        return Setting(
            tuple(carried),
            doubt=doubt or self._why_special() * (with_recent or bool(self._last.limits - self.own_limits)),
        )

    def for_formulas(self, sentence: Sentence) -> Setting:
        """Only equations among the premises can make a formula true that is false in general."""
        known, own = self.known, []
        for item in (
            item for item in sentence.items if item.defined and not item.is_inequality and not assigned_in(known, item)
        ):
            is_premise = item.defined in known.system.parameters or (
                sentence.is_condition(item) and known.meaning_of(item.defined)
            )
            with suppress(Doubt):
                own += [condition_in(known, item)] if is_premise else []
        premises = (*self.lasting, *self.in_block, *self.recent, *own)
        equations = [clause for premise in premises for clause in tree.operands(premise, "and") if clause.head == "=="]
        doubt = self._why_special() or "the text may not assert it" * sentence.has(_REPORTED)
        if any(clause.args[0].text not in known.system.parameters for clause in equations):
            doubt = "it may rest on an equation between the parameters"
        return Setting(tuple(dict.fromkeys(equations)), doubt=doubt)

    def _conditions(self, sentence: Sentence, taken: set[Item]) -> Iterator[tuple[Item, Expr | Doubt]]:
        known = self.known
        for item in sentence.items:
            names = set(re.findall(NAME, " ".join(item.texts)))
            is_constraint = item.is_inequality or (
                item.relations and item not in taken and not assigned_in(known, item)
            )
            is_drafted = any(claim.place == item.place and claim.that.head in "<>" for claim in known.claims)
            if not is_constraint or is_drafted or is_about_time_or_start(item) or not names.isdisjoint(known.states):
                continue
            families = {re.sub(r"_\d+$", f"_{index}", name) for name in known.own_names for index in ("i", "j", "ij")}
            if (
                names.isdisjoint({*known.own_names, *families, *known.meanings, *known.definitions})
                or "/d" in item.texts[0]
            ):
                continue
            try:
                yield item, condition_in(known, item)
            except Doubt as doubt:
                if not (
                    item.texts[-1] == "0"
                    and item.relations[-1] in (">", ">=")
                    and re.fullmatch(r"[\w ,]+", item.texts[0])
                ):
                    yield item, doubt

    def take(self, sentence: Sentence, taken: set[Item], *, is_opening: bool) -> list[Item]:
        """Take the conditions of a sentence that states no result. It `is_opening` if no result has come yet."""
        known, place = self.known, f"line {sentence.place.line}"
        is_assumed = (
            sentence.has(_ASSUMING) or (is_opening and not sentence.has(CONDITIONAL)) or sentence.kind == "theorem"
        )
        scope = "block" if sentence.kind in ("theorem", "proof") else "lasting" if is_assumed else "paragraph"
        scope = scope if is_assumed else "paragraph"
        if (
            sentence.has(_COMPARING)
            and (sentence.has(r"\b(assum|suppos)") or scope != "lasting")
            and not any(item.is_inequality for item in sentence.items)
        ):
            self.doubts[scope] = f"a condition in words, at {place}, was not read"
        elif sentence.has(CONDITIONAL) and not any(item.relations for item in sentence.items):
            self.doubts["paragraph"] = f"a condition in words, at {place}, was not read"
        found, understood = [], []
        for item, condition in self._conditions(sentence, taken):
            if isinstance(condition, Doubt):
                is_bound = any(
                    name_in(side) in known.own_names or name_in(side).endswith(("_i", "_ij")) for side in item.sides
                )
                if item.is_inequality and (is_bound or not is_opening or sentence.has(_ASSUMING)):
                    self.doubts[scope] = f"the condition at {place} was not read: {condition}"
            elif item.is_inequality or (is_assumed and not known.owners(condition)):
                self.note_negative_parameters(condition)
                clauses = tree.operands(condition, "and")
                found += [] if all(_goes_without_saying(known, clause) for clause in clauses) else [condition]
                understood += [item] * is_assumed
        found = [tree.any_of(*found)] if len(found) > 1 and sentence.has(r">[\s,]*or\s*<") else found
        if scope == "paragraph":
            self.recent = self.compatible([*self.recent, *found], [])
        elif scope == "block":
            self.in_block += found
        else:
            for condition in found:
                is_standing = is_opening and not known.owners(condition) and known.can_hold([condition])
                (known.assumptions if is_standing and condition not in known.assumptions else self.lasting).append(
                    condition
                )
        return understood

    def note_negative_parameters(self, condition: Expr) -> None:
        """A parameter that the text takes to be negative is not positive, as it is by default."""
        for clause in tree.operands(condition, "and"):
            ends = (
                clause.args if clause.head in ("<", "<=") else clause.args[::-1] if clause.head in (">", ">=") else ()
            )
            if ends and ends[0].text in self.known.system.parameters and ends[1] == tree.ZERO:
                self.doubts["lasting"] = (
                    f"the text lets {ends[0].text} be negative. List it under `real`, and add the claim"
                )

    def assume_fractions(self, sentences: list[Sentence]) -> None:
        """A parameter that is called a fraction, or that the rates take from 1, is at most 1."""
        known, system = self.known, self.known.model.system
        complements = [
            node.args[1].args[0].text
            for rate in system.rates.values()
            for node in system.expand(rate).walk()
            if node.head == "sum" and len(node.args) == 2 and node.args[0] == tree.ONE and node.args[1].head == "minus"
        ]
        called = [
            name_in(item.tokens)
            for sentence in sentences
            for item in sentence.items
            if re.search(_FRACTION + r"[^<,]{0,25}$", sentence.before(item))
            or re.match(r"[^<,]{0,20}" + _FRACTION[4:], sentence.after(item))
        ]
        for name in dict.fromkeys((*complements, *called)):
            if name in system.parameters and known.can_hold([tree.compare(tree.name(name), ">", tree.ONE)]):
                condition = tree.compare(tree.name(name), "<", tree.ONE)
                known.assumptions += [condition] if known.can_hold([condition]) else []
