"""Documents as Markdown, with mathematics between dollars as git hosts and Jupyter read it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import count

from .._algebra.expression import Expr
from .._language.characters import printable
from .document import (
    Attach,
    Block,
    Document,
    Entries,
    Figure,
    Line,
    Marked,
    Paragraph,
    Proof,
    Proposition,
    Section,
    Steps,
    Table,
    formulas,
)
from .latex_notation import distinct_names
from .line_breaking import pieces

_ROOM = 50.0
# Mathematics is found after entities are read, so only an element round it keeps a dollar out of a formula.
_SPELLINGS = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\\": "&#92;", "$": r"<span>\$</span>"}


def escaped(text: str) -> str:
    one_line = re.sub(r"\s+", " ", printable(text))
    return re.sub(r"[&<>\\$`*_\[\]|#~]", lambda found: _SPELLINGS.get(found[0], "\\" + found[0]), one_line)


class Markdown:
    """Without `attach`, figures are left out."""

    def __init__(self, document: Document, attach: Attach | None = None) -> None:
        self.names = distinct_names(formulas(document.blocks), document.names)
        self.attach, self.propositions = attach, count(1)

    def formula(self, node: Expr, room: float) -> str:
        # Markdown may get at a formula first, and must find no tag, emphasis, escape or cell border in it.
        safe = {"<": r"\lt ", ">": r"\gt ", "|": r"\vert ", "*": r"\ast ", "}_": "} _ "}
        safe |= {r"\\[2.5ex]": r"\cr ", r"\ ": " ", r"\,": r"\thinspace ", r"\_": r"\underline{\phantom{n}}"}
        pattern = "|".join(map(re.escape, safe))
        parts = (re.sub(pattern, lambda found: safe[found[0]], piece) for piece in pieces(node, self.names, room))
        return " ".join(f"${' '.join(part.split())}$" for part in parts)

    def line(self, line: Line, room: float = _ROOM) -> str:
        def part_text(part: str | Expr | Marked) -> str:
            if isinstance(part, Marked):
                words = escaped(part.text)
                return f"**{words.strip()}**" + " " * words.endswith(" ") if words.strip() else ""
            return self.formula(part, room) if isinstance(part, Expr) else escaped(part)

        # Text that opens like a list or a rule stays text.
        return re.sub(r"^(\d+(?=[.)](?: |$))|(?=[-+=]))", r"\1\\", "".join(map(part_text, line)).strip())

    def blocks(self, blocks: Sequence[Block], level: int) -> Iterator[str]:
        """Paragraphs of Markdown."""
        for block in blocks:
            match block:
                case Paragraph(line):
                    yield self.line(line)
                case Section(title, inner):
                    yield self.heading(title, level)
                    yield from self.blocks(inner, level + 1)
                case Table(rows, header) if rows:
                    yield self.grid(block) if header or len(rows[0]) != 2 else self.labelled(block)
                case Entries(entries):
                    for entry in entries:
                        yield " · ".join(filter(None, map(self.line, entry.cells)))
                        yield from self.blocks(entry.details, level)
                case Proposition(title, inner):
                    yield f"**Proposition {next(self.propositions)}** ({self.line(title)})."
                    yield from self.blocks(inner, level)
                case Proof(inner):
                    yield from ("<details><summary>Proof</summary>", *self.blocks(inner, level), "</details>")
                case Steps(lines):
                    # A list that opens indented is read as a block of code.
                    least = min((depth for depth, _ in lines), default=0)
                    yield "\n".join(f"{'  ' * (depth - least)}- {self.line(line)}" for depth, line in lines)
                case Figure(_, caption) if self.attach:
                    yield from (f"![Bifurcations of the equilibria]({self.attach(block, 'svg')})", self.line(caption))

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
    return "\n\n".join([*title, *writer.blocks(document.blocks, 2)]) + "\n"
