"""Documents on a terminal: in colour and mathematical characters there, and plain when piped."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from io import StringIO

from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.table import Table as Grid
from rich.text import Text

from .._algebra.expression import Expr
from .._algebra.notation import Notation
from .document import (
    Block,
    Display,
    Entries,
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
from .forms import FORMS
from .latex_notation import GREEK
from .look_alikes import look_alikes

_STYLES = {
    "proved": "green",
    "observed": "green",
    "refuted": "bold red",
    "contradicted": "bold red",
    "vacuous": "magenta",
    "undecided": "yellow",
    "strong": "bold",
    "quiet": "dim",
    "alarm": "bold reverse",
}
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_UNWRAPPED = 100_000


class _Text(Notation):
    def call(self, node: Expr) -> str:
        if form := FORMS.get(node.text):
            operands = [self.operand(arg, "product") if form.brackets else self(arg) for arg in node.args]
            return form.text.format(*operands, list=self.bracket(", ".join(operands)))
        return super().call(node)


class _Plain(_Text):
    def relation(self, head: str) -> str:
        return "=" if head == "==" else head


def _lettered(name: str) -> str:
    parts = re.fullmatch(r"([^\W\d_]+)_?(\d*)", name)
    return GREEK.get(parts[1], parts[1]) + parts[2].translate(_LOWERED) if parts else name


class _Typeset(_Text):
    times = "·"
    minus = "−"

    def __init__(self, printed: Iterable[Expr]) -> None:
        names = {re.sub(r"^d(.+)/dt$", r"\1", name) for formula in printed for name in formula.names}
        self.literal = look_alikes(names, _lettered, {name for name in names if _lettered(name) == name})

    def name(self, text: str) -> str:
        if derivative := re.fullmatch(r"d(.+)/dt", text):
            return f"d{self.name(derivative[1])}/dt"
        if text.startswith("costate("):
            return "λ_" + self.name(text[len("costate(") : -1])
        return text if text in self.literal else _lettered(text)

    def reads_as(self, node: Expr) -> str:
        # With no bar over it, the square of a root would read as the root of a square.
        return "power" if node.head == "call" and node.text == "sqrt" else node.head

    def relation(self, head: str) -> str:
        return {"==": "=", "<=": "≤", ">=": "≥", "!=": "≠", "~=": "≈"}.get(head, head)

    def power(self, base: Expr, exponent: Expr) -> str:
        if exponent.head == "number" and exponent.text.isdigit():
            return self.operand(base, "atom") + exponent.text.translate(_RAISED)
        return super().power(base, exponent)

    def call(self, node: Expr) -> str:
        return "√" + self.operand(node.args[0], "atom") if node.text == "sqrt" else super().call(node)


class _Writer:
    def __init__(self, notation: Notation) -> None:
        self.notation = notation

    def text(self, line: Line, style: str = "") -> Text:
        whole = Text(style=style, overflow="fold")
        for part in line:
            words = self._words(part)
            # A title from a file must not be able to steer the terminal.
            whole.append(
                re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", words), _STYLES[part.mark] if isinstance(part, Marked) else ""
            )
        return whole

    def _words(self, part: Part) -> str:
        match part:
            case Expr():
                return self.notation(part)
            case Display(shown, _, end):
                return f" {', '.join(map(self.notation, shown))}{end} "
            case Marked(text) | Ref(_, text):
                return text
            case Source():
                return f"[{part.authors[0].partition(',')[0]} {part.year}]"
        return part

    def blocks(self, blocks: Sequence[Block]) -> Iterator[RenderableType]:
        for block in blocks:
            if isinstance(block, Paragraph):
                yield self.text(block.line)
            elif isinstance(block, Section):
                yield self.text([block.title], "bold underline")
                yield Padding(Group(*self.blocks(block.blocks)), (0, 0, 1, 2), expand=False)
            elif isinstance(block, Table):
                yield self._table(block)
            elif isinstance(block, Entries):
                yield from self._entries(block)
            elif isinstance(block, Steps):
                yield from (self.text(["  " * depth, *line]) for depth, line in block.lines)
            elif isinstance(block, Items):
                yield from map(self.text, block.lines)
            elif isinstance(block, Theorem | Proof):
                yield self.text(block.title if isinstance(block, Theorem) else ["Proof"], "bold")
                yield Padding(Group(*self.blocks(block.blocks)), (0, 0, 0, 2), expand=False)

    def _table(self, table: Table) -> Grid:
        grid = Grid(box=None, show_header=bool(table.header), padding=(0, 2, 0, 0), pad_edge=False)
        for index in range(max(map(len, table.rows), default=0)):
            labels = index == 0 and not table.header
            grid.add_column(
                table.header[index] if table.header else "", style="dim" * labels, no_wrap=labels, overflow="fold"
            )
        for row in table.rows:
            grid.add_row(*map(self.text, row))
        return grid

    def _entries(self, block: Entries) -> Iterator[RenderableType]:
        rows = [[self.text(cell) for cell in entry.cells] for entry in block.entries]
        widths = [min(32, max(cell.cell_len for cell in column)) for column in zip(*rows, strict=True)][:-1]
        for entry, row in zip(block.entries, rows, strict=True):
            grid = Grid.grid(padding=(0, 2, 0, 0))
            for width, cell in zip(widths, row, strict=False):
                grid.add_column(width=max(width, cell.cell_len), no_wrap=True)
            grid.add_column(overflow="fold")
            grid.add_row(*row)
            yield grid
            if entry.details:
                yield Padding(Group(*self.blocks(entry.details)), (0, 0, 0, 4), expand=False)


def plain_text(blocks: Sequence[Block]) -> str:
    stream = StringIO()
    console = Console(file=stream, width=_UNWRAPPED, color_system=None, force_jupyter=False, force_terminal=False)
    console.print(Group(*_Writer(_Plain()).blocks(blocks)))
    return "\n".join(line.rstrip() for line in stream.getvalue().splitlines()).rstrip()


def show(blocks: Sequence[Block], console: Console) -> None:
    if console.is_terminal:
        notation = _Typeset(formulas(blocks)) if console.encoding.startswith("utf") else _Plain()
        console.print(Group(*_Writer(notation).blocks(blocks)))
    else:
        console.file.write(
            plain_text(blocks).encode(console.encoding, "backslashreplace").decode(console.encoding) + "\n"
        )
