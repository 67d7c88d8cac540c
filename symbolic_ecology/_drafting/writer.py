"""The drafted claims as a claim file for a referee to read and edit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from pathlib import PurePosixPath
from typing import Any

import tomlkit

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.notation import Notation, as_text
from .._errors import InputError
from .._formats.claim_file.entries import FORMAT
from .._formats.claim_file.writer import latex_string, numbers_table
from .._formats.latex.formulas import read_latex_formula
from .._formats.latex.tokens import Place, source_of
from .._language.characters import one_line
from .drafter import Drafter
from .knowledge import Drafted, conjunction


class _AsTyped(Notation):
    """Writes a formula of the manuscript as its author did, provided that it reads back the same."""

    def __init__(self, drafter: Drafter, names: Iterable[str], near: Place | None = None) -> None:
        self.known, self.names, self.near = drafter.known, set(names), near

    def _latex(self, node: Expr) -> str:
        known, near = self.known, self.near or Place("", 0)
        typed = sorted(known.typed.get(node, ()), key=lambda tokens: abs(tokens[0].place.line - near.line))
        for tokens in typed[:1]:
            if node.head == "number" or (not node.args and (tokens[0].place != near or node.text in known.states)):
                continue
            for text in (known.source.as_typed(tokens), " ".join(source_of(tokens).split())):
                with suppress(InputError):
                    if "$" not in text and read_latex_formula(text, self.names, known.model.notation) == node:
                        return f"${text}$"
        return ""

    def __call__(self, node: Expr) -> str:
        return self._latex(node) or super().__call__(node)

    def reads_as(self, node: Expr) -> str:
        return "name" if self._latex(node) else node.head

    def call(self, node: Expr) -> str:
        return as_text(node) if node.text == "jacobian" else super().call(node)

    def _connective(self, node: Expr) -> str:
        return f" {node.head} ".join(self.operand(clause, "not") for clause in node.args) or super()._connective(node)


class _Writer:
    def __init__(self, drafter: Drafter, model: str) -> None:
        self.drafter, self.known, self.model = drafter, drafter.known, model
        known = self.known
        self.parts = [part for c in known.claims for part in (c.that, *c.given, c.iff or tree.TRUE)]
        used = self._used(
            [*self.parts, *known.assumptions, *(s for e in known.equilibria.values() for s in e.selectors)]
        )
        plain = {
            name
            for name, meaning in known.by_name.items()
            if meaning.body and not meaning.is_fixed and not known.has_bare_states(meaning.body)
        }
        used |= self._used(map(tree.name, plain))
        self.lets = {
            name: body for name, body in known.lets.items() if name in used and name not in known.model.system.lets
        }
        self.constants = [name for name in known.system.parameters if name not in known.model.system.parameters]
        self.names = {*known.own_names, *self.lets}
        self.sets: dict[str, Mapping[str, Fraction]] = {}
        self.counts: Counter[str] = Counter()

    def _used(self, formulas: Iterable[Expr]) -> set[str]:
        found: set[str] = set()
        waiting = [name for formula in formulas for name in formula.names]
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += self.known.lets.get(name, tree.ZERO).names
        return found

    def _text(self, formula: Expr, near: Place | None = None) -> Any:
        return latex_string(_AsTyped(self.drafter, self.names, near)(formula))

    def file_of(self, place: Place) -> str:
        return str(PurePosixPath(self.model).parent / place.file) if place.file else self.model

    def _values(self, values: Mapping[str, Fraction]) -> Any:
        if not self.drafter.examples.is_example(values):
            return numbers_table(tomlkit.inline_table(), values)
        name = next((name for name, other in self.sets.items() if other == values), f"example_{len(self.sets) + 1}")
        self.sets[name] = values
        return name

    def _claim(self, claim: Drafted) -> dict[str, Any]:
        stem = f"{PurePosixPath(claim.place.file).stem or 'line'}-{claim.place.line}"
        self.counts[stem] += 1
        parts = {"given": conjunction(claim.given) if claim.given else None, "that": claim.that, "iff": claim.iff}
        table = {
            "id": stem if self.counts[stem] == 1 else f"{stem}.{self.counts[stem]}",
            "file": claim.place.file and self.file_of(claim.place),
            "line": claim.place.line,
            "says": f"{claim.says}.",
            "values": self._values(claim.values),
            "at": claim.at and claim.at.name,
            **{key: self._text(part, claim.place) for key, part in parts.items() if part},
        }
        return {key: value for key, value in table.items() if value}

    def text(self, number: int | None) -> str:
        known, drafter = self.known, self.drafter
        claims = [*map(self._claim, known.claims)]
        if drafter.examples.base and not self.sets:
            self.sets["example_1"] = drafter.examples.base
        document = {
            "format": FORMAT,
            "model": self.model,
            "system": number,
            "parameters": self.constants,
            "real": sorted(known.system.real - known.model.system.real),
            "assume": [*map(self._text, known.assumptions)],
            "let": {name: self._text(body) for name, body in self.lets.items()},
            "infection": {state: as_text(rate) for state, rate in known.system.infection.items()},
            "equilibria": {e.name: self._text(drafter.equilibria.condition(e)) for e in known.equilibria.values()},
            "values": {name: numbers_table({}, values) for name, values in self.sets.items()},
            "claim": claims,
        }
        return tomlkit.dumps({key: value for key, value in document.items() if value})


def claim_file_of(drafter: Drafter, model: str, number: int | None, unchecked: Iterable[str]) -> str:
    """`model` is the manuscript's path from the claim file, and `number` that of its system."""
    system = drafter.known.model.system
    head = [
        f"Drafted from {model}. Hold each claim against its line before you rely on its verdict.",
        f"The model, as it was read{f' ({system.kind.noun})' * bool(system.kind.sides)}:",
        *(f"  {state}' = {as_text(rate)}" for state, rate in system.sides.items()),
        *(f"  {name} = {as_text(body)}" for name, body in system.lets.items()),
    ]
    tail = [f"  {line}" for line in unchecked]

    def comments(lines: Iterable[str]) -> str:
        return "".join(f"# {' ' * (len(line) - len(line.lstrip()))}{one_line(line)}\n" for line in lines)

    return (
        f"{comments(head)}\n{_Writer(drafter, model).text(number)}"
        + f"\n{comments(['Not checked:', *tail])}" * bool(tail)
    )
