"""Formulas that stand for several: c_i < r_i for i = 1, 2, and x_\\pm = ...."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import takewhile

from .items import Item, branches
from .sentences import ITEM, Sentence

# Longer ranges are not written out.
_MOST_MEMBERS = 9


def _range_in(sentence: Sentence) -> tuple[str, list[str], list[Item]]:
    """The index, its values and the items that give them."""
    for place, item in enumerate(sentence.items):
        listed = re.fullmatch(
            r"([ijk]) (?:==|in) \{? ?\[? ?(\d)((?: ?, ?\d)*) ?\]? ?\}?", f" {''.join(item.relations)} ".join(item.texts)
        )
        if listed:
            rest = list(
                takewhile(lambda other: other.texts[0].isdigit() and not other.relations, sentence.items[place + 1 :])
            )
            values = [listed[2], *re.findall(r"\d", listed[3]), *(other.texts[0] for other in rest)]
            is_whole = len(values) > 1 and not any("dots" in other.texts[0] for other in sentence.items)
            return (listed[1], values[:_MOST_MEMBERS], [item, *rest]) if is_whole else ("", [], [])
    return "", [], []


def _member(item: Item, index: str, value: str) -> Item:
    tokens, in_script, depth = [], False, 0
    for token in item.tokens:
        tokens.append(token._replace(text=value) if in_script and token.text == index else token)
        depth += (token.text == "{") - (token.text == "}") if in_script else 0
        in_script = token.text == "_" or (in_script and depth > 0)
    return replace(item, tokens=tokens)


def _members(item: Item, index: str, values: list[str]) -> list[Item]:
    if index and _member(item, index, values[0]).tokens != item.tokens:
        return [_member(item, index, value) for value in values]
    is_eigenvalue = re.match("lambda|xi|mu", item.texts[0])
    if len(branches(item.sides[0])) > 1 and re.search(r"_\w*(pm|mp)\b", item.texts[0]) and not is_eigenvalue:
        return [replace(item, tokens=tokens) for tokens in branches(item.tokens)]
    return [item]


def written_out(sentence: Sentence) -> Sentence:
    index, values, giving = _range_in(sentence)
    members = {item: [] if item in giving else _members(item, index, values) for item in sentence.items}
    if all(found == [item] for item, found in members.items()):
        return sentence
    new, place = replace(sentence, text="", places=[], items=[]), 0
    for marker in ITEM.finditer(sentence.text):
        item, between = sentence.items[int(marker[1])], sentence.text[place : marker.start()]
        kept = re.sub(r"(?:[\s,(]|\bfor\b|\ball\b|\band\b)*$", "", between) if item in giving else between
        new.text, new.places = new.text + kept, new.places + sentence.places[place : place + len(kept)]
        for number, member in enumerate(members[item]):
            new.write(" and " * bool(number), item.place)
            new.add(member)
        place = marker.end() + bool(members[item] and sentence.text[marker.end() :].startswith(" "))
    new.text, new.places = new.text + sentence.text[place:], new.places + sentence.places[place:]
    return new
