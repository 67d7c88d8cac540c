"""Which formulas of a manuscript form systems of differential equations, and what the text around them defines."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..._language.expressions import NAME
from ..statements import Statement, defined_in, derivative_in
from .equations import Equations
from .layout import HEADINGS

# Letters of prose that may stand between two equations of one system, such as "and".
_SHORT_GAP = 8
# Paragraphs that may part two equations of one system, where the first uses a state of the second.
_NEAR = 2
# How far a definition may stand from its system, in half paragraphs: one before it, or one after.
_DEFINITION_REACH = 3


@dataclass(eq=False)
class Candidate:
    """Displays that may be a model."""

    parts: list[Equations] = field(default_factory=list)
    states: dict[str, None] = field(default_factory=dict)
    words: set[str] = field(default_factory=set)

    @property
    def statements(self) -> list[Statement]:
        return [statement for part in self.parts for statement in part.statements]

    @property
    def labels(self) -> list[str]:
        return [label for part in self.parts for label in part.formula.labels]

    def add(self, part: Equations) -> None:
        self.parts.append(part)
        self.states |= dict.fromkeys(part.states)
        self.words.update(*(statement.words for statement in part.statements))

    def takes(self, part: Equations, gap: int) -> bool:
        last, formula = self.parts[-1].formula, part.formula
        if not self.states.keys().isdisjoint(part.states) or formula.inline != last.inline:
            return False
        if gap <= _SHORT_GAP or formula.group == last.group != 0:
            return True
        return (
            not self.words.isdisjoint(part.states)
            and formula.paragraph - last.paragraph <= _NEAR
            and not self.is_theory
        )

    @property
    def is_theory(self) -> bool:
        return any("\u2202" in side for statement in self.statements for side in statement.sides[1:])

    def describe(self) -> str:
        label = f" ({self.labels[0]})" if self.labels else ""
        states = ", ".join(list(self.states)[:12]) or "not ordinary equations"
        place = self.statements[0].place if self.statements else self.parts[0].formula.tokens[0].place
        return f"{place}{label}: {states}"


def _gap(lead: str) -> int:
    if any(heading in lead for heading in HEADINGS):
        return _SHORT_GAP + 1
    return sum(map(str.isalnum, re.sub(r"\\(label|begin|end)\{[^}]*\}|\\[A-Za-z]+", "", lead)))


def _is_at_rest(statement: Statement) -> bool:
    """dx/dt = 0 speaks of an equilibrium."""
    return "0" in (statement.sides[0], statement.sides[-1])


def candidates_in(parts: list[Equations]) -> list[Candidate]:
    found: list[Candidate] = []
    gap = 0
    for part in parts:
        gap += _gap(part.formula.lead)
        dynamics = part.dynamics
        is_constant = bool(dynamics and found and gap <= _SHORT_GAP) and found[-1].takes(part, gap)
        if all(map(_is_at_rest, dynamics)) and not is_constant and not (part.fault and not part.statements):
            continue
        if not (found and found[-1].takes(part, gap)):
            found.append(Candidate())
        found[-1].add(part)
        gap = 0
    displayed = [system for system in found if not system.parts[0].formula.inline]
    for system in displayed:
        _add_inline_partners(system, [other for other in found if other not in displayed])
    return displayed or found


def _add_inline_partners(system: Candidate, inline: list[Candidate]) -> None:
    for other in inline:
        paragraph = other.parts[0].formula.paragraph
        is_near = any(abs(paragraph - part.formula.paragraph) <= _NEAR for part in system.parts)
        if is_near and system.states.keys().isdisjoint(other.states) and not system.words.isdisjoint(other.states):
            for part in other.parts:
                system.add(part)


def _as_definition(statement: Statement, states: Candidate) -> Statement:
    """S + I = N defines N."""
    sides = statement.sides
    is_total = len(sides) > 1 and re.fullmatch(rf"{NAME}( \( t \))?", sides[-1]) and "+" in sides[0]
    if is_total and not defined_in(statement) and set(re.findall(NAME, sides[0])) - {"t"} <= states.states.keys():
        return Statement(statement.place, f"{sides[-1]} = {sides[0]}")
    return statement


def _definitions_around(system: Candidate, parts: list[Equations]) -> Iterator[tuple[str, int, Statement, Equations]]:
    """Each name that the rest of the text defines, and how far from the system."""
    first, last = system.parts[0].formula.paragraph, system.parts[-1].formula.paragraph
    passed = False
    for part in parts:
        passed |= part in system.parts
        distance = max(part.formula.paragraph - last, 0) if passed else first - part.formula.paragraph
        for statement in (_as_definition(s, system) for s in part.statements) if part not in system.parts else ():
            defined = defined_in(statement)
            if defined and defined[1] != ("0",) and statement.words and defined[0] not in statement.words:
                yield defined[0], 2 * distance + (not passed), statement, part


def _is_said_to_be_constant(statement: Statement, part: Equations) -> bool:
    """As a total population often is."""
    around = part.formula.lead.rpartition(".")[2] + " " + part.formula.trail
    return "+" in statement.text and bool(re.search(r"(?<!not )(?<!non-)\b(constant|fixed|conserved)\b", around))


def statements_of(system: Candidate, parts: list[Equations], notes: list[str]) -> list[Statement]:
    """The system's own statements, its functions, and the names in it that depend on the states."""
    around: dict[str, list[tuple[int, Statement, Equations]]] = {}
    for name, distance, statement, part in _definitions_around(system, parts):
        around.setdefault(name, []).append((distance, statement, part))
    statements = [_as_definition(statement, system) for statement in system.statements]
    settled = {*system.states, *(defined[0] for s in statements if (defined := defined_in(s)))}
    waiting = sorted(system.words)
    while waiting:
        name = waiting.pop()
        if name in settled or name not in around:
            continue
        settled.add(name)
        distance, statement, part = min(around[name], key=lambda found: found[0])
        is_function = "(" in statement.sides[0]
        if not is_function and statement.words.isdisjoint(system.states):
            continue
        is_called = any(re.search(rf"\b{name} \( {NAME} [,()]", other.text) for other in statements)
        is_only_meaning = len({found.text for _, found, _ in around[name]}) == 1
        shown = " ".join(statement.text.split())[:60]
        if _is_said_to_be_constant(statement, part):
            notes.append(f"{statement.place}: {name} is read as a parameter, because the text calls it constant")
            continue
        if distance <= _DEFINITION_REACH or (is_function and is_called and is_only_meaning):
            notes += [f"{statement.place}: '{shown}' is read as part of the model", *part.notes]
            statements.append(statement)
            waiting += sorted(statement.words)
        else:
            notes.append(f"{statement.place}: '{shown}' is far from the system, and is not read as part of it")
    return statements


def doubts_about(system: Candidate, parts: list[Equations], statements: list[Statement]) -> Iterator[str]:
    """Constants that have a derivative elsewhere, and powers that may be labels."""
    constants = system.words - system.states.keys() - {found[0] for s in statements if (found := defined_in(s))}
    for statement in (statement for part in parts for statement in part.dynamics if not _is_at_rest(statement)):
        if (derivative := derivative_in(statement)) and derivative.state in constants:
            constants.remove(derivative.state)
            yield f"{derivative.state} is read as a constant, although {statement.place} gives it a derivative"
    power = re.compile(rf"\b({NAME}) \^ \{{ ([^\W\d][\w ]*) \}}")
    others = power.sub(
        lambda found: found[0] if found[1] not in constants - {"e"} else "", " ".join(s.text for s in statements)
    )
    for statement in statements:
        for base, exponent in power.findall(statement.text):
            if not set(exponent.split()) <= set(re.findall(NAME, others)):
                yield f"{statement.place}: {base}^{{{exponent}}} is read as a power. For a label, use a subscript"
