"""Documents as Markdown, with mathematics between dollars as git hosts and Jupyter read it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from .._algebra.expression import Expr
from .._language.characters import printable
from .bibliography import entry_text
from .document import (
    Attach,
    Block,
    Display,
    Document,
    Entries,
    Figure,
    Items,
    Line,
    Marked,
    Paragraph,
    Part,
    Proof,
    Ref,
    Section,
    Source,
    Steps,
    Table,
    Theorem,
    formulas,
)
from .latex_notation import distinct_names
from .line_breaking import pieces
from .numbering import Numbering, roman

_ROOM = 50.0
_BREAK = "  \n"
# Mathematics is found after entities are read, so only an element round it keeps a dollar out of a formula.
_SPELLINGS = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\\": "&#92;", "$": r"<span>\$</span>"}


def escaped(text: str) -> str:
    one_line = re.sub(r"\s+", " ", printable(text))
    return re.sub(r"[&<>\\$`*_\[\]|#~]", lambda found: _SPELLINGS.get(found[0], "\\" + found[0]), one_line)


class Markdown:
    """Without `attach`, figures have only their captions."""

    def __init__(self, document: Document, attach: Attach | None = None) -> None:
        self.names = distinct_names(formulas(document.blocks), document.names)
        self.attach, self.numbering = attach, Numbering(document)

    def formula(self, node: Expr, room: float) -> str:
        # Markdown may get at a formula first, and must find no tag, emphasis, escape or cell border in it.
        safe = {"<": r"\lt ", ">": r"\gt ", "|": r"\vert ", "*": r"\ast ", "}_": "} _ "}
        safe |= {
            r"\\[2.5ex]": r"\cr ",
            "\\\\": r"\cr ",
            r"\!": "",
            r"\ ": " ",
            r"\,": r"\thinspace ",
            r"\_": r"\underline{\phantom{n}}",
        }
        pattern = "|".join(map(re.escape, safe))
        parts = (re.sub(pattern, lambda found: safe[found[0]], piece) for piece in pieces(node, self.names, room))
        return " ".join(f"${' '.join(part.split())}$" for part in parts)

    def anchor(self, label: str) -> str:
        return f'<span id="{self.numbering.anchor(label)}"></span>' if label else ""

    def link(self, label: str) -> str:
        return f"[{escaped(self.numbering.name(label))}](#{self.numbering.anchor(label)})"

    def part(self, part: Part, room: float) -> str:
        match part:
            case Marked(text):
                words = escaped(text)
                return f"**{words.strip()}**" + " " * words.endswith(" ") if words.strip() else ""
            case Expr():
                return self.formula(part, room)
            case Display(shown, label, end):
                # Hard breaks keep it within its paragraph or item, where a block between double dollars would not stay.
                text = ", &emsp; ".join(self.formula(formula, _ROOM) for formula in shown)
                number = f" &emsp; {self.numbering.name(label)}" if label else ""
                return f"{_BREAK}{self.anchor(label)}&emsp; {text}{end}{number}{_BREAK}"
            case Ref(label, otherwise):
                return self.link(label) if label in self.numbering else escaped(otherwise)
            case Source(key):
                return self.link(key)
        return escaped(part)

    def line(self, line: Line, room: float = _ROOM) -> str:
        text = re.sub(r"(?: *\n *)+", _BREAK, "".join(self.part(part, room) for part in line)).strip()
        # Text that opens like a list or a rule stays text.
        return re.sub(r"^(\d+(?=[.)](?: |$))|(?=[-+=]))", r"\1\\", text)

    def references(self) -> Iterator[str]:
        if sources := self.numbering.sources:
            yield self.heading("References", 2)
            yield "\n".join(f"{n}. {self.anchor(s.key)}{escaped(entry_text(s))}" for n, s in enumerate(sources, 1))

    def blocks(self, blocks: Sequence[Block], level: int) -> Iterator[str]:
        """Paragraphs of Markdown."""
        for block in blocks:
            match block:
                case Paragraph(line):
                    yield self.line(line)
                case Section(title, inner, is_appendix):
                    yield self.heading("Appendix: " * is_appendix + title, level)
                    yield from self.blocks(inner, level + 1)
                case Table(rows, header, label, caption) if rows:
                    yield from [self.caption(label, caption)] if label else []
                    yield self.grid(block) if header or len(rows[0]) != 2 else self.labelled(block)
                case Entries(entries):
                    for entry in entries:
                        yield " · ".join(filter(None, map(self.line, entry.cells)))
                        yield from self.blocks(entry.details, level)
                case Theorem(label, title, inner):
                    named = f" ({self.line(title)})" if title else ""
                    yield f"{self.anchor(label)}**{self.numbering.name(label)}**{named}."
                    yield from self.blocks(inner, level)
                case Items(lines):
                    yield from (f"({roman(number)}) {self.line(line)}" for number, line in enumerate(lines, 1))
                case Proof(inner):
                    yield from ("<details><summary>Proof</summary>", *self.blocks(inner, level), "</details>")
                case Steps(lines):
                    # A list that opens indented is read as a block of code.
                    least = min((depth for depth, _ in lines), default=0)
                    yield "\n".join(f"{'  ' * (depth - least)}- {self.line(line)}" for depth, line in lines)
                case Figure(_, caption, label):
                    if self.attach:
                        yield f"![{self.numbering.name(label)}]({self.attach(block, 'svg')})"
                    yield self.caption(label, caption)

    def caption(self, label: str, line: Line) -> str:
        return f"{self.anchor(label)}{self.numbering.name(label)}. {self.line(line)}"

    def heading(self, title: str, level: int) -> str:
        return f"{'#' * min(level, 6)} {escaped(title)}"

    def labelled(self, table: Table) -> str:
        rows = [(self.line(label), self.line(line)) for label, line in table.rows]
        return "".join(f"\n- *{label}:* {text}" if label else f"  \n  {text}" for label, text in rows).strip()

    def grid(self, table: Table) -> str:
        columns = len(table.rows[0])
        rows = [[self.line(cell, _ROOM / 2) for cell in row] for row in table.rows]
        head = [*map(escaped, table.header)] or [""] * columns
        return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * columns, *rows])


def markdown_document(document: Document, attach: Attach | None = None) -> str:
    writer = Markdown(document, attach)
    title = [writer.heading(document.title, 1)] if document.title else []
    return "\n\n".join([*title, *writer.blocks(document.blocks, 2), *writer.references()]) + "\n"
