"""Antimony: reactions with their rate laws, rate rules and assignments."""

from __future__ import annotations

import re

from ..._errors import InputError
from ..._language.expressions import NAME, NUMBER
from ..._language.functions import unrepresentable
from ..draft import located
from .program import DERIVATIVE, Function, Program, Step, blanked, signature, step_of

_REACTION = re.compile(rf"(?:({NAME})(?:\s+in\s+\w+)?\s*:)?([^:;=]*?)[-=]>([^;]*)(?:;([^;]*)(.*))?")
_SPECIES = re.compile(rf"\s*({NUMBER}(?=\s|[^\W\d]))?\s*(\$?)({NAME})\s*")
_FUNCTION = re.compile(rf"(?s)\bfunction\s+({NAME})\s*\(([^()]*)\)(.*?)\bend\b")
_DECLARATION = re.compile(r"((?:(?:const|var|species|compartment|formula|substanceOnly)\s+)+)(.*)")


class _Reader:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.flows: dict[str, tuple[int, list[str]]] = {}
        self.fixed: set[str] = set()
        self.compartments: set[str] = set()

    def read_line(self, line: int, text: str) -> None:
        if re.match(r"(\w+\s*:\s*)?at\b", text):
            raise unrepresentable("'at'", "an event")
        if found := _REACTION.fullmatch(text):
            self._add_reaction(line, *found.groups()[:4])
            self.read_line(line, (found[5] or "").strip("; "))
            return
        for statement in filter(None, map(str.strip, text.split(";"))):
            declared = _DECLARATION.fullmatch(statement)
            for part in declared[2].split(",") if declared else [statement]:
                self._add_statement(line, part.strip(), declared[1] if declared else "")

    def _add_statement(self, line: int, text: str, kinds: str) -> None:
        name = re.split(r"\W", text.lstrip("$"))[0]
        self.fixed |= {name} if "const" in kinds or text.startswith("$") else set()
        self.compartments |= {name} if "compartment" in kinds else set()
        if re.match(r"\w+\s*:\s*\w+\(|import\b", text):
            raise InputError("a model that is made of others is not read. Export it as plain SBML")
        if found := re.fullmatch(rf"\$?({NAME})\s*('?)(?:\s+in\s+\w+)?\s*:?=(.*)", text):
            if name in self.compartments and not re.fullmatch(r"1(\.0*)?", found[3].strip()):
                raise InputError("a compartment whose size is not 1 is not read. Export the model as SBML")
            self.steps.append(step_of(line, f"{f'{DERIVATIVE}[{name}]' if found[2] else name} = {found[3]}"))

    def _add_reaction(self, line: int, name: str | None, reactants: str, products: str, law: str | None) -> None:
        if not (law or "").strip():
            raise InputError("this reaction has no rate law, so the model has no differential equations")
        self.steps += [step_of(line, f"{name} = {law}")] if name else []
        for sign, side in (("-", reactants), ("+", products)):
            for term in filter(str.strip, side.split("+")):
                species = _SPECIES.fullmatch(term)
                if species is None:
                    raise InputError(f"'{term.strip()}' is not a species with its number")
                self.fixed |= {species[3]} if species[2] else set()
                flow = f"{sign} {f'{species[1]}*' if species[1] else ''}({name or law})"
                self.flows.setdefault(species[3], (line, []))[1].append(flow)


def read_antimony(text: str) -> Program:
    text = blanked(text, r'(?s)/\*.*?\*/|```.*?```|"[^"\n]*"|(?://|#)[^\n]*')
    reader = _Reader()
    for found in _FUNCTION.finditer(text):
        line = text.count("\n", 0, found.start()) + 1
        body = step_of(line, found[3].strip().rstrip(";"), returned=True)
        reader.steps.append(Function(line, found[1], signature(line, found[2])[0], (body,)))
    for line, statement in enumerate(blanked(text, _FUNCTION.pattern).split("\n"), 1):
        with located(f"line {line}"):
            reader.read_line(line, statement.strip())
    for species, (line, flows) in reader.flows.items():
        if species not in reader.fixed:
            reader.steps.append(step_of(line, f"{DERIVATIVE}[{species}] = {' '.join(flows)}"))
    return Program(reader.steps)
