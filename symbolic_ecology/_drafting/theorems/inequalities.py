"""Inequalities that are stated as results: the sign of a quantity, and "A if and only if B"."""

from __future__ import annotations

import re
from itertools import dropwhile

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..knowledge import Doubt, Drafted, Equilibrium, Knowledge, conjunction
from ..premises import CONDITIONAL, Premises, condition_in
from ..text.items import Item, name_in
from ..text.phrases import phrases_in

_ASSERTION = r"\b(clearly|obviously|always|have|get|obtain|find|note|since|hence|thus|then|so|where|is|are)\b"
_DEMAND = (
    r"condition|criteri|requir|need|must|provid|ensur|assum|suppos|sign of|whether|depend|\blet\b|\bor\b|\bfor\b|\bshow"
)
_EQUIVALENCE = re.compile(
    r"(?P<that>M(?:&M)*),?(?P<link>[fi])(?P<condition>M(?:,?&?M)*)|i(?P<first>M(?:&M)*),?t?(?P<then>M)"
)


def _owner(known: Knowledge, formulas: list[Expr]) -> Equilibrium | None:
    owners = {owner for formula in formulas for owner in known.owners(formula)}
    if len(owners) > 1 or any(map(known.has_bare_states, formulas)):
        raise Doubt("it is not clear at which point the inequality is meant")
    return owners.pop() if owners else None


def draft_sign(known: Knowledge, premises: Premises, item: Item) -> None:
    """As in tr J(E) = -rx/K < 0. Only a sign that follows a formula is refuted, since a bare one may be a demand."""
    sentence = known.sentence
    if item.relations[-1:] not in (["<"], [">"]) or item.texts[-1] != "0" or sentence.has(f"{CONDITIONAL}|{_DEMAND}"):
        return
    meaning = known.meaning_of(known.name_for(item.sides[0]) or name_in(item.sides[0]))
    if meaning is None or not meaning.is_fixed or meaning.owner is None or known.state_of(meaning.name):
        return
    that, setting = tree.compare(tree.name(meaning.name), item.relations[-1]), premises.setting([], with_recent=True)
    points = known.points(meaning.owner, setting)
    holds = points.meet(that)[points.are_positive(meaning.owner.present)]
    is_asserted = len(item.sides) > 2 and meaning.formula is not None and not known.setting.values
    if (
        not setting.doubt
        and len(holds)
        and (
            is_asserted
            or (holds.all() and sentence.has(_ASSERTION) and len(item.sides) == 2 and not known.setting.values)
        )
    ):
        known.add(Drafted(item.place, "The sign of this quantity", that, meaning.owner), setting)


def draft_equivalence(known: Knowledge, premises: Premises) -> list[Item]:
    """Draft a sentence that is nothing but "A if and only if B" or "A if B", and give its items."""
    sentence = known.sentence
    phrases = list(
        dropwhile(
            lambda p: (
                p.letter in "W,tmb" and p.found[0].lower() in ("note", "that", "observe", ",", "then", "moreover")
            ),
            phrases_in(sentence.text),
        )
    )
    found = _EQUIVALENCE.fullmatch("".join(phrase.letter for phrase in phrases))
    if (
        found is None
        or not all(item.is_inequality for item in sentence.items)
        or (sentence.kind == "proof" and found["link"] != "f")
    ):
        return []

    def conditions(group: str) -> list[Expr]:
        markers = [phrase for phrase in phrases[slice(*found.span(group))] if phrase.letter == "M"]
        return [condition_in(known, sentence.items[int(marker.found[1])]) for marker in markers]

    that, other = (
        (conditions("that"), conditions("condition")) if found["link"] else (conditions("then"), conditions("first"))
    )
    setting = premises.setting(other, with_recent=True)
    if setting.doubt or known.setting.values:
        raise Doubt(setting.doubt or "it is not clear which values are meant")
    # That a coordinate is positive is a statement about its formula, and not about an equilibrium that exists.
    at = _owner(known, [*that, *other])
    at = None if any(known.state_of(name) for part in that for name in part.names) else at
    claim = Drafted(sentence.place, "The one inequality follows from the other", conjunction(that), at, tuple(other))
    if found["link"] == "f":
        claim.says, claim.given, claim.iff = "The two inequalities are equivalent", (), conjunction(other)
    if at is None and any(node.text == "exists" for part in claim.parts for node in known.seen_from(None, part).walk()):
        raise Doubt("it needs a formula that does not fit the model, or that the text does not give")
    known.add(claim, setting)
    return sentence.items
