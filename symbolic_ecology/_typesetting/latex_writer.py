"""Documents as LaTeX. The body defines no command, so any part of it can be pasted into a manuscript."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from .._algebra.expression import Expr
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
from .latex_text import ascii_formula, escaped
from .line_breaking import pieces, width

_PACKAGES = r"\usepackage{amsmath,amsthm,array,graphicx,longtable}"
_PREAMBLE = rf"""\documentclass[a4paper]{{article}}
\usepackage[margin=27mm]{{geometry}}
{_PACKAGES}
\theoremstyle{{definition}}
\newtheorem{{proposition}}{{Proposition}}
\setcounter{{secnumdepth}}{{2}}
\begin{{document}}"""
_FRAGMENT_OPENING = rf"""% This needs {_PACKAGES}
\ifcsname proposition\endcsname\else\newtheorem{{proposition}}{{Proposition}}\fi"""
# Ragged lines let a formula break at its best place, and the line skip keeps fractions apart.
_LAYOUT = r"\begingroup\raggedright \parskip=0.5ex \lineskip=0.8ex \lineskiplimit=0.4ex \hyphenpenalty=300"
_HEADINGS = ("section", "subsection", "subsubsection")
# Widths in ems. A fragment must fit the narrower page of the standard classes, at up to 12 points.
_PAGE, _NARROW_PAGE, _LABEL, _COLUMN_GAP, _LETTER = 44.0, 32.0, 7.0, 1.2, 0.55
_DEEPEST_INDENT = 6


def _natural_width(line: Line) -> float:
    return sum(
        width(part) if isinstance(part, Expr) else _LETTER * len(part.text if isinstance(part, Marked) else part)
        for part in line
    )


def _shares(wanted: Sequence[float], room: float) -> list[float]:
    """Narrow columns get what they want, and the others share the rest."""
    given = list(wanted)
    for served, index in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        given[index] = min(wanted[index], room / (len(wanted) - served))
        room -= given[index]
    return given


def _joint(left: str, right: str) -> str:
    """TeX would as soon break inside a short bracket. Between two factors, a break prints a times sign."""
    after_sign = left.endswith((*"+-=<>/", "\\ ", r"\quad", r"\cdot ", r"\le", r"\ge", r"\ne", r"\approx"))
    in_list = left.endswith(",") and not left.endswith(r"\,")
    in_number = re.fullmatch(r"[\d.]{2}", left[-1] + right[0])
    return "\\allowbreak\n" if after_sign or in_list or in_number else "\\*\n"


class _Writer:
    def __init__(self, document: Document, attach: Attach, page: float) -> None:
        self.names, self.attach, self.page = distinct_names(formulas(document.blocks), document.names), attach, page

    def formula(self, node: Expr, room: float) -> str:
        parts = pieces(node, self.names, room)
        text = "".join(left + _joint(left, right) for left, right in pairwise(parts)) + parts[-1]
        tall = re.search(r"\\frac(?!\{\d+\}\{\d+\})", text) is not None
        return "$" + r"\displaystyle " * tall + ascii_formula(text) + "$"

    def line(self, line: Line, room: float) -> str:
        longest = int(min(room / _LETTER, room + 4))

        def part_text(part: str | Expr | Marked) -> str:
            if isinstance(part, Marked):
                style = "emph" if part.mark in ("quiet", "undecided") else "textbf"
                return rf"\{style}{{{escaped(part.text, longest)}}}"
            return self.formula(part, room) if isinstance(part, Expr) else escaped(part, longest)

        return "".join(map(part_text, line))

    def blocks(self, blocks: Sequence[Block], depth: int) -> Iterator[str]:
        for block in blocks:
            match block:
                case Paragraph(line):
                    yield self.line(line, self.page) + "\n"
                case Section(title, inner):
                    yield rf"\{_HEADINGS[min(depth, 2)]}{{{escaped(title)}}}"
                    yield from self.blocks(inner, depth + 1)
                case Table(rows, header) if rows:
                    yield from self.grid(block) if header or len(rows[0]) != 2 else self.labelled(block)
                case Entries(entries):
                    for entry in entries:
                        head = r"\quad ".join(filter(None, (self.line(cell, self.page) for cell in entry.cells)))
                        yield rf"\par\medskip {head}\par\nopagebreak"
                        yield from self.blocks(entry.details, depth + 1)
                case Proposition(title, inner):
                    yield rf"\begin{{proposition}}[{{{self.line(title, self.page)}}}]"
                    yield from (*self.blocks(inner, depth), "\\end{proposition}\n")
                case Proof(inner):
                    text = "\n".join(self.blocks(inner, depth)).rstrip()
                    yield from (r"\begin{proof}", text, "\\end{proof}\n")
                case Steps(lines):
                    for level, line in lines:
                        indent = min(level, _DEEPEST_INDENT)
                        text = self.line(line, self.page - indent - 1)
                        yield rf"{{\leftskip={indent}em {text}\par}}" if indent else text + "\n"
                case Figure(_, caption):
                    size = r"width=0.85\linewidth,height=0.7\textheight,keepaspectratio"
                    yield rf"\begin{{figure}}[htbp]\centering\includegraphics[{size}]{{{self.attach(block, 'pdf')}}}"
                    yield rf"\caption{{{self.line(caption, self.page / 2)}}}\end{{figure}}" + "\n"

    def labelled(self, table: Table) -> Iterator[str]:
        """A list, because a row of a table cannot break across pages."""
        sizes = rf"\leftmargin={_LABEL}em \labelwidth={_LABEL - 1}em \labelsep=1em"
        yield rf"\begin{{list}}{{}}{{{sizes} \itemsep=0pt \parsep=0.5ex \topsep=0pt}}"
        for label, line in table.rows:
            name, text = self.line(label, self.page / 2), self.line(line, self.page - _LABEL)
            if _natural_width(label) > 2 * _LABEL:
                yield rf"\item[] \emph{{{name}}}: {text}"
            else:
                yield rf"\item[\emph{{{name}}}] {text}" if name else rf"\item[] {text}"
        yield "\\end{list}\n"

    def grid(self, table: Table) -> Iterator[str]:
        head: list[Sequence[Line]] = [[[Marked(title, "strong")] for title in table.header]] if table.header else []
        rows = [*head, *table.rows]
        wanted = [1.5 + max(map(_natural_width, column)) for column in zip(*rows, strict=True)]
        shares = _shares(wanted, self.page - _COLUMN_GAP * len(wanted))
        columns = "".join(rf">{{\raggedright\arraybackslash}}p{{{share:.1f}em}}" for share in shares)
        yield rf"\begin{{longtable}}{{@{{}}{columns}@{{}}}}\hline\noalign{{\smallskip}}"
        # In a column that has all the room it wants, no formula is broken.
        rooms = [share if share < want else self.page for share, want in zip(shares, wanted, strict=True)]
        for index, row in enumerate(rows):
            cells = " & ".join(map(self.line, row, rooms))
            ending = r"\\\noalign{\medskip}" + r"\hline\noalign{\smallskip}\endhead" * (index < len(head))
            yield rf"\relax {cells} {ending}"
        yield "\\hline\\end{longtable}\n"


def latex_document(document: Document, attach: Attach) -> str:
    title = rf"\begin{{center}}\Large {escaped(document.title)}\end{{center}}"
    body = _Writer(document, attach, _PAGE).blocks(document.blocks, 0)
    return "\n".join([_PREAMBLE, title, _LAYOUT, *body, r"\par\endgroup", r"\end{document}", ""])


def latex_fragment(document: Document, attach: Attach) -> str:
    body = _Writer(document, attach, _NARROW_PAGE).blocks(document.blocks, 0)
    return "\n".join([_FRAGMENT_OPENING, _LAYOUT, *body, r"\par\endgroup", ""])
