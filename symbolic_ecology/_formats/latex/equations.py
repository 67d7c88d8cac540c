"""The statements in a formula: its rows joined where an equation runs on, and parted where a new one starts."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..._errors import InputError
from ..._language.characters import plain
from ..._language.functions import unrepresentable
from ..draft import PlacedError
from ..kinds import with_laplacians
from ..statements import Statement, derivative_in, has_relation, other_dynamics, split_list
from .commands import GAP, ROW
from .layout import Formula
from .mathematics import translate
from .names import Lexicon
from .tokens import source_of

_KINDS = {
    "\\piecewise": "a definition by cases, or a switch",
    "\\int": "an integral, as in a distributed delay",
    "\\sum": "a sum over an index (write out its terms)",
    "\\prod": "a product over an index (write out its factors)",
    "\\nabla": "a derivative in space",
    "\\matrix": "a vector or a matrix (write one equation for each state)",
}
_DOUBTS = {
    "\\scientific": "a number such as 2e-3 has two readings. Write 2 \\times 10^{-3}, or 2 e - 3 with spaces",
    "\\bracedsum": "a sum in braces is raised to a power, but braces are not printed. Write brackets",
    "\\upperindex": "a superscript such as ^{(1)} may be a power, a derivative or an index. Use a subscript",
    "\\bareln": "ln( has two readings. Write \\ln for the logarithm, or l n with a space for a product",
    "\\words": "there are words in the formula",
    "\\ifthenelse": "a macro makes a test that is not understood. Write out what it gives",
    "\\subscript": "a subscript stands on something that is not a name",
}


@dataclass(eq=False)
class Equations:
    formula: Formula
    statements: list[Statement] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Why the formula could not be read. That matters only if it is part of the model.
    fault: str = ""

    @property
    def states(self) -> list[str]:
        return [found.state for statement in self.statements if (found := derivative_in(statement))]

    @property
    def dynamics(self) -> list[Statement]:
        return [statement for statement in self.statements if derivative_in(statement) or other_dynamics(statement)]


def _pieces(text: str) -> Iterator[tuple[str, str]]:
    """The text between rows and gaps, with its place. In x &= y, the gap does not divide."""
    rows = text.split(ROW)
    for place, row in zip(rows[1::2], rows[2::2], strict=True):
        row = re.sub(f"{GAP}[ {GAP}]*", f"{GAP} ", row)
        row = re.sub(f"{GAP} (?=:? ?[=<>])|(?<=[=<>]) {GAP}", " ", row)
        yield from ((place, plain(piece).strip()) for piece in row.split(GAP) if piece.strip())


def _statements(text: str) -> list[Statement]:
    joined: list[tuple[str, list[str]]] = []
    for place, piece in _pieces(text):
        first = next(split_list(piece))
        if joined and (piece.startswith(("=", ": =", "+", "-", "*")) or not has_relation(first)):
            if not piece.startswith("=") and has_relation(first) and derivative_in(Statement(place, first)):
                joined.append((place, [piece]))
            elif not re.fullmatch(r"\( [\d.]+ ?[a-z]? \)", piece):
                if piece[0] == "-" == joined[-1][1][-1][-1]:
                    raise PlacedError(f"{place}: the sign '-' also ends the line before. Write it once")
                joined[-1][1].append(piece)
        else:
            joined.append((place, [piece]))
    parts = [(place, part.strip().rstrip(". ")) for place, pieces in joined for part in split_list(" ".join(pieces))]
    texts = with_laplacians([part for _, part in parts])
    return [Statement(place, text) for (place, _), text in zip(parts, texts, strict=True) if text]


def equations_in(formula: Formula, lexicon: Lexicon) -> Equations:
    if not any(token.text in ("=", "\\equiv", "\\coloneqq", "\\triangleq") for token in formula.tokens):
        return Equations(formula)
    try:
        text, notes = translate(formula.tokens, lexicon)
        return Equations(formula, _statements(text), notes, formula.fault)
    except InputError as error:
        has_derivative = re.search(r"\\dot|'|d\}? ?t|partial", source_of(formula.tokens))
        return Equations(formula, fault=str(error) if has_derivative else "")


def check_commands(text: str) -> None:
    """Refuse what the translation had to leave as it was."""
    if command := re.search(r"\\[A-Za-z]+|\\.?", text):
        if command[0] in _KINDS:
            raise unrepresentable("this", _KINDS[command[0]])
        raise InputError(_DOUBTS.get(command[0], f"{command[0]} is not known. Define it with \\newcommand"))


def check_statement(statement: Statement) -> None:
    text = statement.text
    is_remark = "=" not in re.sub("[<>!]=", "", text) and not re.match("[-+*/]", text)
    if "\\piecewise" not in text and (is_remark or other_dynamics(statement)):
        return
    check_commands(text.removeprefix("\\subscript") if derivative_in(statement) else text)
    if not has_relation(text) and re.match(r"[-+*/]", text):
        raise InputError(f"'{text[:40]}' is cut off from its equation by a comma or by text")
    if "\u2202" in text and re.search(r"\bDelta ", text):
        raise unrepresentable("this", "a partial differential equation")
