"""The Jacobian matrix, its trace and its determinant."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._language.expressions import NAME
from ..equilibria import Equilibria, label_of
from ..knowledge import Doubt, Equilibrium, Knowledge, Meaning
from ..text.descriptions import DESCRIPTION
from ..text.items import Item, Tokens, bracketed, matrix_in, name_in, text_of, trimmed, tuple_in
from .identities import Identity, draft_identities, equation

_JACOBIAN = r"jacobian|variational|community matrix|lineari[sz]|stability matrix"
_BOTH_ANNOUNCED = re.compile(
    r"(trace|determinant) and (?:the |its )?(trace|determinant)[^<]*(?:<\d+>[^<=]*?)??\b(?:are|by)\b[\s:,]*"
    r"(?:respectively[\s:,]*)?(<\d+>[\s,]*(?:and)?\s*)?$"
)
_ONE_ANNOUNCED = re.compile(
    r"(trace|determinant)(?: (?:of|at) [\w ]*(?:<\d+>)?| there){0,2}\s*"
    r"(?:is|equals|equal to|becomes|is given by|is equal to)?[\s:,]*$"
)
_OPERATOR = re.compile(r"(?i)\\?(t ?r(?: ?a ?c ?e)?|d ?e ?t)(?![a-z])")


class Jacobians:
    def __init__(self, known: Knowledge, equilibria: Equilibria) -> None:
        self.known, self.equilibria = known, equilibria
        # Where each named matrix is the Jacobian, and the last one shown.
        self.matrices: dict[str, Equilibrium | None] = {}
        self.last: Equilibrium | None = None
        self.last_section = -1
        # A matrix that is not the Jacobian has been shown since, such as one of its blocks.
        self.is_other_matrix = False
        self._just_named: list[Meaning] = []
        known.name_for = self._name_for

    def _at(self, tokens: Tokens) -> Equilibrium | None:
        """The equilibrium in J(E_1), J_{E_1}, J|_{E_1} or J(K, 0)."""
        if (found := tuple_in(tokens)) and len(found[1]) == len(self.known.states):
            is_general = [*map(name_in, found[1])] == [*self.known.states]
            return None if is_general else self.equilibria.with_coordinates("", [found[1]])
        inner = bracketed(tokens)
        if inner and (named := self.equilibria.named(label_of(inner[1])) or self._at(inner[1])):
            return named
        script = next((tokens[place + 1 :] for place, token in enumerate(tokens) if token.text == "_"), [])
        script = trimmed(script[1:-1]) if script and (script[0].text, script[-1].text) == ("{", "}") else script
        return (self.equilibria.named(label_of(script)) or self._at(script)) if script else None

    def readings(
        self, item: Item, formulas: list[Expr], stated: Equilibrium | None = None
    ) -> tuple[list[Equilibrium | None], bool]:
        """Where the formulas may be meant, the likeliest first, and whether the text leaves no doubt of that."""
        known, sentence = self.known, self.known.sentence
        if stated:
            return [stated], True
        place = sentence.items.index(item)
        mentioned = [
            self.equilibria.mentions[other] for other in sentence.items[:place] if other in self.equilibria.mentions
        ][::-1]
        mentioned += [
            self.equilibria.mentions[other] for other in sentence.items[place:] if other in self.equilibria.mentions
        ]
        matrices = [
            other.sides[0] for other in sentence.items if other.texts[0].startswith("J") and not other.relations
        ]
        mentioned += [found for name in matrices if (found := self._at(name) or self.matrices.get(text_of(name)))]
        if not mentioned:
            mentioned = [
                found for text in DESCRIPTION.finditer(sentence.text) if (found := self.equilibria.of_description(text))
            ]
        owners = {owner for formula in formulas for owner in known.owners(formula)}
        if any(map(known.has_bare_states, formulas)):
            # Authors write x for x^*, and then use the equations that hold at the equilibrium.
            used = {name for formula in formulas for name in known.system.expand(formula).names} & set(known.states)
            possible = [e for e in (self.equilibria.last, *known.equilibria.values()) if e and used <= set(e.present)]
            return [*mentioned[:1], None, *possible], True
        if mentioned or len(owners) == 1:
            return [*mentioned, *owners], True
        is_current = self.last_section == sentence.section and self.last is self.equilibria.last is not None
        return [self.equilibria.last, self.last, *known.equilibria.values(), None], is_current

    def _is_new_name(self, name: str) -> bool:
        known, meaning = self.known, self.known.meaning_of(name)
        if not name or name in known.own_names or known.state_of(name) or meaning in self._just_named:
            return False
        return meaning is None or meaning.is_fixed or known.is_defined_from_here_on(name)

    def bind(self, formula: Expr, quantity: Expr, at: Equilibrium | None) -> bool:
        """Whether the formula is only a name for the quantity, or for its negative."""
        if formula.head == "minus":
            formula, quantity = formula.args[0], -quantity
        if is_named := formula.head == "name" and self._is_new_name(formula.text):
            self._just_named.append(self.known.fix(formula.text, quantity, at))
        return is_named

    def likely_point(self, item: Item, stated: Equilibrium | None) -> Equilibrium | None:
        """For a matrix or a polynomial of bare names, whose formulas come later."""
        readings, is_certain = self.readings(item, [], stated)
        return readings[0] if is_certain else self.equilibria.last if self.known.sentence.kind == "proof" else None

    def matrix(self, item: Item) -> bool:
        known, size = self.known, len(self.known.states)
        self._just_named = []
        matrices = [found for side in item.sides if (found := matrix_in(side))]
        head = item.sides[0] if not matrix_in(item.sides[0]) else []
        name = text_of(head)
        if not matrices:
            return False
        is_named = re.fullmatch(r"(J|D [fFG])(\b|_).*", name) and not re.search(r" - |lambda", name)
        is_called = (
            known.sentence.has(_JACOBIAN)
            and not re.match(r"[FV]\w* (\^|V)|.*lambda", name)
            and not known.sentence.has("next.generation|infection terms|transition")
        )
        self.is_other_matrix = True
        if not (is_named or is_called or name in self.matrices) or any(
            len(m) != size or {*map(len, m)} != {size} for m in matrices
        ):
            raise Doubt("it does not seem to be the Jacobian matrix of the whole model")
        stated = self._at(head) or self.matrices.get(name) if name not in ("J", "") else None
        self.is_other_matrix, at = False, self.likely_point(item, stated)
        identities = [identity for entries in matrices for identity in self._entries(entries, at)]
        self.last, self.last_section = at, known.sentence.section
        if identities:
            readings, is_certain = self.readings(item, [identity.that.args[1] for identity in identities], stated)
            # A matrix of numbers is easily another system's, or one at other values.
            is_certain &= any(identity.that.args[1].names for identity in identities) or not known.system.parameters
            self.last = draft_identities(known, identities, readings, is_certain=is_certain)[0]
        self.matrices[name] = self.equilibria.last = self.last or self.equilibria.last
        self.matrices[name] = self.last
        return True

    def name_entry(self, item: Item) -> None:
        """J_{12} is an entry of the Jacobian, even where no matrix shows that."""
        known, found = self.known, re.fullmatch(r"J_(\d)_?(\d)", item.defined)
        meaning = known.meaning_of(item.defined)
        if (
            found
            and not (meaning and meaning.is_fixed)
            and all(1 <= int(k) <= len(known.states) for k in found.groups())
        ):
            entry = tree.call("jacobian", *(tree.name(known.states[int(k) - 1]) for k in found.groups()))
            known.fix(item.defined, entry, self.likely_point(item, None))

    def _entries(self, entries: list[list[Tokens]], at: Equilibrium | None) -> Iterator[Identity]:
        known = self.known
        for row, cells in zip(known.states, entries, strict=True):
            for column, cell in zip(known.states, cells, strict=True):
                entry = tree.call("jacobian", tree.name(row), tree.name(column))
                if "\u2202" not in text_of(cell) and not self.bind(known.parse(cell), entry, at):
                    yield equation(
                        cell[0].place, f"The entry ({row}, {column}) of the Jacobian", entry, known.read(cell)
                    )

    def operator(self, side: Tokens) -> tuple[Expr, Equilibrium | None] | None:
        """The trace or the determinant, and where, in tr J(E_1), -\\det(J) or |J|."""
        texts = [token.text for token in side]
        start = next((place for place, text in enumerate(texts) if text in ("J", "A", "M", "V", "E")), len(texts))
        text = text_of(side)
        found = _OPERATOR.match(text.removeprefix("- ")) or re.fullmatch(r"\| J.*\|", text)
        if (
            not found
            or re.search(r"[-+^]|lambda", re.sub(r"\(.*,.*\)", "", text.removeprefix("- ")))
            or len(re.findall(r"\bJ", text)) > 1
        ):
            return None
        inner = [token for token in side[start:] if token.text != "|" or text[0] != "|"]
        while inner and sum((t.text in "([") - (t.text in ")]") for t in inner) < 0:
            inner = trimmed(inner[:-1])
            inner = inner[:-1] if inner and inner[-1].text.startswith(("\\right", "\\big", "\\Big")) else inner
        word = tree.call("trace" if found[0].lstrip("\\")[0] in "tT" else "det")
        name = text_of(inner)
        if inner and name not in self.matrices and texts[start] not in "JE":
            raise Doubt("it is not clear which matrix this is")
        at = (
            self.equilibria.named(label_of(inner))
            or self._at(inner)
            or (self.matrices.get(name) if name != "J" else None)
        )
        return -word if text.startswith("- ") else word, at

    def _name_for(self, side: Tokens) -> str | None:
        found = self.operator(side)
        if found is None:
            return None
        at = found[1] or self.equilibria.last
        if at is None or (self.is_other_matrix and not found[1]):
            raise Doubt("it is not clear which matrix is meant")
        name = f"{'minus_' * (found[0].head == 'minus')}{'T' if 'trace' in as_text(found[0]) else 'D'}_at_{at.name}"
        return (self.known.meaning_of(name) or self.known.bind(name, found[0], at)).name

    def _announced(self, item: Item) -> tuple[Expr, Equilibrium | None] | None:
        """As in "the trace is $T = ...$", or "the trace and the determinant are ... and ..."."""
        before = self.known.sentence.before(item).lower()
        both, one = _BOTH_ANNOUNCED.search(before), _ONE_ANNOUNCED.search(before)
        word = both[2 if both[3] else 1] if both else one[1] if one else ""
        is_formula = len(item.equal_sides) > 1 or not name_in(item.sides[0])
        return (tree.call("trace" if word == "trace" else "det"), None) if word and is_formula else None

    def trace_or_determinant(self, item: Item) -> bool:
        known, sides = self.known, item.equal_sides
        operators = [self.operator(side) for side in sides]
        found = next(filter(None, operators), None) or self._announced(item)
        if (
            not found
            or not (len(sides) > 1 or not any(operators))
            or (
                item.texts[len(sides) - 1] == "0"
                and len(sides) == 2
                and known.sentence.has(r"\b(if|when|at|requires?|set|solv)")
            )
        ):
            return False
        quantity, stated = found
        rest = [side for side, operator in zip(sides, operators, strict=True) if not operator]
        names = [
            name
            for side in rest
            if self._is_new_name(name := re.sub(r" \(.*\)$", "", text_of(side))) and re.fullmatch(NAME, name)
        ]
        rest = [side for side in rest if re.sub(r" \(.*\)$", "", text_of(side)) not in names]
        formulas = [known.read(side) for side in rest]
        readings, is_certain = self.readings(item, formulas, stated)
        says = "The trace" if "trace" in (quantity.text, *(arg.text for arg in quantity.args)) else "The determinant"
        identities = [
            equation(side[0].place, says, quantity, formula) for side, formula in zip(rest, formulas, strict=True)
        ]
        at, results = readings[0], list[bool | None]()
        if identities:
            at, results = draft_identities(
                known, identities, readings, is_certain=is_certain and not self.is_other_matrix
            )
        for name in names:
            known.bind(name, quantity, at).formula = next(
                (f for f, fit in zip(formulas, results, strict=True) if fit), None
            )
        return True

    def fixed_quantity(self, item: Item, meaning: Meaning) -> None:
        """The formula for a name that stands for an entry or a coefficient."""
        known = self.known
        sides = [side for side in item.equal_sides[1:] if not self.operator(side) and "\u2202" not in text_of(side)]
        formulas = [known.read(side) for side in sides]
        says = f"The formula for {item.defined}"
        identities = [
            equation(s[0].place, says, meaning.body or tree.ZERO, f) for s, f in zip(sides, formulas, strict=True)
        ]
        if identities:
            readings, is_certain = self.readings(item, formulas, meaning.owner)
            meaning.owner, results = draft_identities(known, identities, readings, is_certain=is_certain)
            meaning.formula = next((formula for formula, fit in zip(formulas, results, strict=True) if fit), None)
