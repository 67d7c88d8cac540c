"""Equilibria: how a manuscript names and describes them, and what it says of their coordinates."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._formats.latex.formulas import known_as
from .._language.expressions import NAME
from .knowledge import Doubt, Equilibrium, Knowledge, Setting, face_of
from .probe import MOST_SAMPLES
from .text.descriptions import DESCRIPTION, NOUN, adjectives
from .text.items import Item, Tokens, name_in, text_of, tuple_in

# A model with more states has too many faces to try.
_MOST_STATES_TO_SEARCH = 5
# What comes before a pair that is an initial value, an interval or a vector.
_NOT_AT_REST = re.compile(
    r"(?i)(\b(initial|start\w*|eigenvectors?|interval|range)\b(?:(?!converg|tend|approach|equilibri).){0,60}"
    r"|\b(from|in|on|through|direction|vector))\W*$"
)


def label_of(tokens: Tokens) -> str:
    """The name of an equilibrium, in which a superscript is never a power."""
    text = re.sub(r" \^ \{ (\w+) \}", r"_\1", text_of(tokens))
    text = text.replace(" ", "") if re.fullmatch("[A-Z]( [A-Z])+", text) else text
    return text if re.fullmatch(NAME, text) else ""


def _spelling(parts: list[Tokens]) -> str:
    return "|".join(map(text_of, parts))


class Equilibria:
    def __init__(self, known: Knowledge) -> None:
        self.known = known
        self.described: dict[str, set[Equilibrium]] = {}
        self.mentions: dict[Item, Equilibrium] = {}
        self.last: Equilibrium | None = None

    def _new(self, key: str, present: tuple[str, ...]) -> Equilibrium:
        self.known.equilibria[key] = found = Equilibrium(self.known.fresh(key), present)
        return found

    def on(self, present: tuple[str, ...]) -> Equilibrium:
        """The equilibrium at which just these states are not zero."""
        named = {found for found in self.known.equilibria.values() if found.present == present}
        named = {found for found in named if not found.is_generic} or named
        if len(named) > 1:
            raise Doubt("the text has several equilibria that this may be")
        name = "interior" if present == self.known.states else "_".join((*present, "only")) if present else "origin"
        found = named.pop() if named else self._new(name, present)
        found.is_generic |= found.name == name and not found.stated
        return found

    def named(self, label: str) -> Equilibrium | None:
        return self.known.equilibria.get(known_as(label, self.known.equilibria)) if label else None

    def _boundary_faces(self) -> Iterator[tuple[str, ...]]:
        states = self.known.states
        for size in range(1, len(states) if len(states) <= _MOST_STATES_TO_SEARCH else 0):
            yield from (face for face in combinations(states, size) if len(self.known.on_face(face, {}, Setting())))

    def face_described(self, description: re.Match[str] | None) -> tuple[str, ...] | None:
        kinds = {kind for kind, _ in adjectives(description)}
        if kinds & {"boundary", "free"}:
            faces = list(self._boundary_faces())
            return faces[0] if len(faces) == 1 else None
        if "interior" in kinds or ("other" in kinds and not list(self._boundary_faces())):
            return self.known.states
        # Where the origin is no equilibrium, as with an inflow, authors call another one trivial.
        return () if "trivial" in kinds and len(self.known.on_face((), {}, Setting())) else None

    def of_description(self, description: re.Match[str]) -> Equilibrium | None:
        for kind, word in adjectives(description):
            found = self.described.get(word, set())
            if len(found) == 1 and not (
                kind == "interior"
                and sum(
                    e.present == self.known.states and not e.is_generic for e in set(self.known.equilibria.values())
                )
                > 1
            ):
                return next(iter(found))
        face = self.face_described(description)
        return None if face is None else self.on(face)

    def notice_descriptions(self) -> None:
        """A sentence that names no equilibrium may still describe one."""
        sentence = self.known.sentence
        if self.mentions.keys().isdisjoint(sentence.items):
            with suppress(Doubt):
                described = map(self.of_description, DESCRIPTION.finditer(sentence.text))
                self.last = next(filter(None, described), self.last)

    def disease_free(self) -> Equilibrium | None:
        return self.of_description(next(DESCRIPTION.finditer("DFE")))

    def _description_of(self, item: Item) -> re.Match[str] | None:
        """The words that introduce the item, as in "the interior equilibrium is given by"."""
        sentence = self.known.sentence
        before = sentence.before(item).rpartition(">")[2]
        found = list(DESCRIPTION.finditer(before))
        if (
            found
            and len(before[found[-1].end() :].split()) <= 8
            and not re.search(r"\band\b|\bif\b", before[found[-1].end() :])
        ):
            return found[-1]
        following = re.match(r"\s*(?:,|\(|is|be|denotes?)\s*(?:the|an?)(?: unique)? ", sentence.after(item))
        return DESCRIPTION.match(sentence.after(item), following.end()) if following else None

    def shape(self, item: Item) -> tuple[str, list[list[Tokens]]] | None:
        """The name and the tuples in E = (x, y) = (1, 0), in E(1, 0) or in (1, 0)."""
        if item.is_inequality or (
            re.search(r"\( 0 \)|_0 , \w+_0 \)", item.texts[0]) and self.known.sentence.has("initial|start")
        ):
            return None
        name = name_in(item.sides[0])
        if len(self.known.states) == 1 and item.relations and (self.known.state_of(name) or name in self.known.states):
            is_point = self._description_of(item) or (name not in self.known.states and not name.endswith("_0"))
            return (name, [[side] for side in item.sides[1:]]) if is_point else None
        label, tuples = "", []
        for side in item.sides:
            found = tuple_in(side)
            head = label_of(found[0] if found else side)
            if not head and not (found and not found[0]):
                return None
            label = label or head
            tuples += [found[1]] if found else []
        is_function = re.match(r"[JHVLWfgFG]($|_)", label) and not self.named(label)
        return None if is_function or label in self.known.model.notation.functions else (label, tuples)

    def mention(self, item: Item) -> None:
        """Note the item if it is an equilibrium. One that is new is introduced, with the names of its coordinates."""
        known, (label, tuples) = self.known, self.shape(item) or ("", [])
        description = self._description_of(item)
        tuples = [parts for parts in tuples if [*map(name_in, parts)] != [*known.states]] or tuples[:1] * bool(label)
        if any(len(parts) != len(known.states) for parts in tuples):
            if label and (description or self.named(label)):
                raise Doubt(f"the model has {len(known.states)} states, so this may be about another system")
            return
        if tuples and not description and _NOT_AT_REST.search(known.sentence.before(item)):
            return
        found = self._with_tuples(label, tuples, description) if tuples else self._with_label(item, label, description)
        if found is None:
            return
        for parts in tuples:
            self._name_coordinates(found, parts, is_stated=len(tuples) > 1)
        if len(known.states) == 1 and known.state_of(label):
            known.equilibria[label] = found
            self._name_coordinates(found, item.sides[:1], is_stated=True)
        if tuples and not any(known.state_of(name_in(part)) for part in tuples[-1]):
            known.equilibria.setdefault(_spelling(tuples[-1]), found)
        for _, word in adjectives(description):
            self.described.setdefault(word, set()).add(found)
        self.mentions[item] = self.last = found

    def _with_label(self, item: Item, label: str, description: re.Match[str] | None) -> Equilibrium | None:
        known = self.known
        if self.named(label) or not label or item.relations or label in known.own_names:
            return self.named(label)
        face = None if known.state_of(label) and len(known.states) > 1 else self.face_described(description)
        return None if face is None else self._adopted(label, face)

    def _with_tuples(
        self, label: str, tuples: list[list[Tokens]], description: re.Match[str] | None
    ) -> Equilibrium | None:
        known, sentence = self.known, self.known.sentence
        # With one state, x^* may be the name of one equilibrium after another.
        is_rounded = (
            len(known.states) == 1 and re.fullmatch(r"\d*\.\d+|[1-9]\d+", _spelling(tuples[-1])) and self.named(label)
        )
        label = "" if len(known.states) == 1 and not is_rounded else label
        if found := self.named(label) if label else known.equilibria.get(_spelling(tuples[-1])):
            return found
        is_topic = sentence.has(rf"{NOUN}|stable|saddle|exists|jacobian|^\W*at\W*<") or re.search(
            "(?i)equilibri|steady", sentence.heading
        )
        are_coordinates = all((meaning := known.meaning_of(name_in(part))) and meaning.owner for part in tuples[0])
        return (
            self.with_coordinates(label, tuples)
            if description or is_topic or are_coordinates or re.match("[EP]", label)
            else None
        )

    def _adopted(self, label: str, face: tuple[str, ...]) -> Equilibrium:
        """An equilibrium that was only described so far gets its name, unless it may be one of several."""
        known = self.known
        twins = {other for other in known.equilibria.values() if other.present == face}
        if (
            len(twins) == 1
            and known.on_face(face, {}, Setting()).are_single
            and not self._is_labelled(other := twins.pop())
        ):
            known.equilibria[label] = other
            return other
        return self._new(label, face)

    def _is_labelled(self, equilibrium: Equilibrium) -> bool:
        return bool(equilibrium.present) and not re.fullmatch(r"(interior|\w+_only)(_v\d+)?", equilibrium.name)

    def with_coordinates(self, label: str, tuples: list[list[Tokens]]) -> Equilibrium:
        known = self.known
        zeros = {state for parts in tuples for state, part in self.paired(parts) if self.is_zero(part)}
        face = tuple(state for state in known.states if state not in zeros)
        if label:
            return self._adopted(label, face)
        spelling = _spelling(tuples[-1])
        twins = [found for found in known.equilibria.values() if found.present == face]
        if spelling in known.equilibria:
            return known.equilibria[spelling]
        owners = {
            meaning.owner
            for part in tuples[0]
            if (meaning := known.meaning_of(name_in(part))) and meaning.owner in twins
        }
        if len(tuples) == 1 and len(owners) == 1 and (owner := owners.pop()):
            return owner
        points = known.on_face(face, {}, Setting())
        if points.are_single and twins:
            return twins[0]
        name = "interior" if not zeros else "_".join((*face, "only")) if face else "origin"
        known.equilibria[spelling] = Equilibrium(known.fresh(name), face)
        return known.equilibria[spelling]

    def is_zero(self, part: Tokens) -> bool:
        zeros = [
            item.sides[:-1] for item in self.known.sentence.items if item.texts[-1] == "0" and not item.is_inequality
        ]
        return bool(re.fullmatch(r"0(\.0*)?", text_of(part))) or any(
            name_in(part) == (name_in(side) or "#") for sides in zeros for side in sides
        )

    def paired(self, parts: list[Tokens]) -> list[tuple[str, Tokens]]:
        """Each coordinate with its state. The order is the model's, unless their names show another."""
        states = [self.known.state_of(name_in(part)) or name_in(part) for part in parts]
        return list(
            zip(states if sorted(states) == sorted(self.known.states) else self.known.states, parts, strict=True)
        )

    def _name_coordinates(self, equilibrium: Equilibrium, parts: list[Tokens], *, is_stated: bool) -> None:
        known = self.known
        for state, part in self.paired(parts):
            name = name_in(part)
            meaning = known.meaning_of(name)
            if known.state_of(name) and not (meaning and meaning.owner is equilibrium):
                shared = meaning.formula if meaning and meaning.owner else None
                is_restated = is_stated or any(item.defined == name for item in known.sentence.items)
                points = known.points(equilibrium, Setting())
                # Two equilibria may share a coordinate, and its name.
                if (
                    shared
                    and not is_restated
                    and len(points)
                    and points.share(points.are_close(tree.name(state), known.seen_from(None, shared))) > MOST_SAMPLES
                ):
                    continue
                known.bind(name, tree.name(state), equilibrium).formula = equilibrium.formulas.get(
                    state, None if state in equilibrium.present else tree.ZERO
                )

    def why_unclear(self, equilibrium: Equilibrium) -> str:
        """Why its condition may select other equilibria than the author's, or nothing."""
        points = self.known.points(equilibrium, Setting())
        if not len(points):
            return f"no equilibrium like {equilibrium.name} was found" * (
                equilibrium.is_misprinted or not equilibrium.present
            )
        positive = points.where(points.are_positive(equilibrium.present))
        twins = {e for e in self.known.equilibria.values() if e.present == equilibrium.present and not e.is_generic}
        is_one_of_several = not points.are_single and len(twins) > 1 and not equilibrium.selectors
        if is_one_of_several or (not positive.are_single and (equilibrium.stated or positive.are_continuum)):
            return f"it is not clear which of several equilibria {equilibrium.name} is"
        return ""

    def condition(self, equilibrium: Equilibrium) -> Expr:
        return Expr("and", (*tree.operands(face_of(equilibrium, self.known.system), "and"), *equilibrium.selectors))
