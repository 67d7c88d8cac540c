"""Documents as LaTeX. The body defines no command, so any part of it can be pasted into a manuscript."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from .._algebra.expression import Expr
from .bibliography import bibliography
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
    parts,
)
from .latex_formulas import displayed, inline
from .latex_notation import distinct_names
from .latex_text import escaped
from .line_breaking import width
from .numbering import Numbering, roman

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=25mm]{geometry}"""
# A formula in a line cannot be hyphenated, so a line may stretch rather than run off the page.
_LAYOUT = r"\begingroup\emergencystretch=12em \lineskip=0.5ex \lineskiplimit=0.2ex"
_HEADINGS = ("section", "subsection", "subsubsection")
# Widths in ems. A fragment must fit the narrower page of the standard classes, at up to 12 points.
_PAGE, _NARROW_PAGE, _LABEL, _COLUMN_GAP, _LETTER = 45.0, 32.0, 8.0, 1.2, 0.55
_ITEM_INDENT, _DEEPEST_INDENT = 2.5, 6
# The size of \small, against that of the text.
_SMALL = 0.92


def _natural_width(line: Line) -> float:
    texts = [part.text if isinstance(part, Marked) else part for part in line]
    return sum(_LETTER * len(part) for part in texts if isinstance(part, str)) + sum(map(width, formulas(line)))


def _shares(wanted: Sequence[float], room: float) -> list[float]:
    """Narrow columns get what they want, and the others share the rest."""
    given = list(wanted)
    for served, index in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        given[index] = min(wanted[index], room / (len(wanted) - served))
        room -= given[index]
    return given


class _Writer:
    def __init__(self, document: Document, attach: Attach, page: float) -> None:
        self.names, self.attach, self.page = distinct_names(formulas(document.blocks), document.names), attach, page
        self.numbering = Numbering(document)

    def label(self, label: str) -> str:
        return rf"\label{{{self.numbering.anchor(label)}}}" if label else ""

    def reference(self, label: str) -> str:
        kind, anchor = self.numbering.kind(label), self.numbering.anchor(label)
        return rf"{kind}~\ref{{{anchor}}}" if kind else rf"\eqref{{{anchor}}}"

    def part(self, part: Part, room: float, *, tall: bool) -> str:
        longest = int(min(room / _LETTER, room + 4))
        match part:
            case Marked(text, mark):
                return rf"\{'emph' if mark in ('quiet', 'undecided') else 'textbf'}{{{escaped(text, longest)}}}"
            case Expr():
                return inline(part, self.names, room, tall=tall)
            case Display():
                return f"\n{displayed(part, self.label(part.label), self.names, room)}\n"
            case Ref(label, otherwise):
                return self.reference(label) if label in self.numbering else escaped(otherwise)
            case Source(key):
                return rf"\cite{{{key}}}"
        return escaped(part, longest)

    def line(self, line: Line, room: float, *, tall: bool = True) -> str:
        """Without `tall`, fractions are as small as they are in running text."""
        text = "".join(self.part(part, room, tall=tall) for part in line)
        return re.sub(r" *\n\s*", "\n", re.sub(r"(?<=\d{4})\} \\cite\{", ",", text)).strip("\n")

    def blocks(self, blocks: Sequence[Block], depth: int) -> Iterator[str]:
        for block in blocks:
            match block:
                case Paragraph(line):
                    yield self.line(line, self.page, tall=False) + "\n"
                case Section(title, inner, is_appendix):
                    heading = f"{_HEADINGS[min(depth, 2)]}{'*' * is_appendix}"
                    yield rf"\{heading}{{{'Appendix: ' * is_appendix}{escaped(title)}}}"
                    yield from self.blocks(inner, depth + 1)
                case Table(rows, header, label) if rows:
                    is_list = not header and len(rows[0]) == 2
                    yield from self.floating(block) if label else self.labelled(block) if is_list else self.grid(block)
                case Entries(entries):
                    for entry in entries:
                        head = r"\quad ".join(filter(None, (self.line(cell, self.page) for cell in entry.cells)))
                        yield rf"\par\medskip{{\raggedright {head}\par}}\nopagebreak"
                        yield from self.blocks(entry.details, depth + 1)
                case Theorem(label, title, inner, kind):
                    heading = f"[{{{self.line(title, self.page / 2, tall=False)}}}]" if title else ""
                    yield self.environment(kind.lower(), inner, depth, heading + self.label(label))
                case Proof(inner, brief):
                    yield self.environment("proof", [Paragraph(brief)] if brief else inner, depth)
                case Items(lines):
                    texts = [self.line(line, self.page - _ITEM_INDENT, tall=False) for line in lines]
                    items = (rf"\item[\textup{{({roman(number)})}}] {text}" for number, text in enumerate(texts, 1))
                    yield "\n".join([r"\begin{enumerate}", *items, r"\end{enumerate}"])
                case Steps(lines):
                    for level, line in lines:
                        indent = min(level, _DEEPEST_INDENT)
                        yield rf"{{\raggedright\leftskip={indent}em {self.line(line, self.page - indent - 1)}\par}}"
                case Figure(_, caption, label):
                    size = rf"width={0.95 if block.is_wide else 0.55}\linewidth,height=0.6\textheight,keepaspectratio"
                    yield rf"\begin{{figure}}[!hbp]\centering\includegraphics[{size}]{{{self.attach(block, 'pdf')}}}"
                    yield self.caption(label, caption) + "\\end{figure}\n"

    def environment(self, name: str, blocks: Sequence[Block], depth: int, heading: str = "") -> str:
        text = "\n".join(self.blocks(blocks, depth)).strip().replace("\n\n\\begin{enumerate}", "\n\\begin{enumerate}")
        if name == "proof":
            # Otherwise the closing square would take a line of its own.
            text = re.sub(r"(\n\\\](?:\n\\end\{enumerate\})?|\n\\end\{enumerate\})$", r"\\qedhere\1", text)
        return f"\\begin{{{name}}}{heading}\n{text}\n\\end{{{name}}}\n"

    def caption(self, label: str, line: Line) -> str:
        return rf"\caption{{{self.line(line, self.page / 2, tall=False)}}}{self.label(label)}"

    def floating(self, table: Table) -> Iterator[str]:
        """A numbered table, which must fit on a page."""
        rows = [[[title] for title in table.header], *table.rows]
        wanted = [0.5 + max(map(_natural_width, column)) for column in zip(*rows, strict=True)]
        shares = _shares(wanted, self.page / _SMALL - _COLUMN_GAP * len(wanted))
        narrow = [share < want for share, want in zip(shares, wanted, strict=True)]
        columns = "".join(f"p{{{share:.1f}em}}" if tight else "l" for share, tight in zip(shares, narrow, strict=True))
        yield rf"\begin{{table}}[!hbp]\centering\small{self.caption(table.label, table.caption)}\smallskip"
        yield rf"\begin{{tabular}}{{{columns}}}\hline"
        for index, row in enumerate(rows):
            cells = (
                r"\raggedright " * tight + self.line(cell, share if tight else self.page, tall=False)
                for cell, share, tight in zip(row, shares, narrow, strict=True)
            )
            yield " & ".join(cells) + r" \tabularnewline" + r"\hline" * (index in (0, len(rows) - 1))
        yield "\\end{tabular}\\end{table}\n"

    def labelled(self, table: Table) -> Iterator[str]:
        """A list, because a row of a table cannot break across pages."""
        sizes = rf"\leftmargin={_LABEL}em \labelwidth={_LABEL - 1}em \labelsep=1em"
        yield rf"\begin{{list}}{{}}{{{sizes} \itemsep=0pt \parsep=0.5ex \topsep=0pt}}\raggedright"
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


def _packages(body: str) -> str:
    more = {"graphicx": r"\includegraphics", "array,longtable": r"\begin{longtable}"}
    return rf"\usepackage{{{','.join(['amsmath', 'amsthm', *(name for name in more if more[name] in body)])}}}"


def _kinds(document: Document) -> list[str]:
    return sorted({part.kind for part in parts(document.blocks) if isinstance(part, Theorem)})


def latex_document(document: Document, attach: Attach) -> str:
    writer = _Writer(document, attach, _PAGE)
    body = "\n".join([_LAYOUT, *writer.blocks(document.blocks, 0), r"\par\endgroup"])
    environments = [
        rf"\theoremstyle{{{'plain' if kind == 'Theorem' else 'definition'}}}\newtheorem{{{kind.lower()}}}{{{kind}}}"
        for kind in _kinds(document)
    ]
    opening = [
        r"\setcounter{secnumdepth}{2}",
        r"\begin{document}",
        rf"\begin{{center}}\Large {escaped(document.title)}\end{{center}}",
    ]
    closing = [*bibliography(writer.numbering.sources), r"\end{document}", ""]
    return "\n".join([_PREAMBLE, _packages(body), *environments, *opening, body, *closing])


def latex_fragment(document: Document, attach: Attach) -> str:
    writer = _Writer(document, attach, _NARROW_PAGE)
    body = "\n".join([_LAYOUT, *writer.blocks(document.blocks, 0), r"\par\endgroup"])
    needs = [f"% This needs {_packages(body)}"]
    if sources := writer.numbering.sources:
        needs.append(f"% It cites {', '.join(source.key for source in sources)}. Saving as .bib writes those entries.")
    environments = [
        rf"\ifcsname {kind.lower()}\endcsname\else\newtheorem{{{kind.lower()}}}{{{kind}}}\fi"
        for kind in _kinds(document)
    ]
    return "\n".join([*needs, *environments, body, ""])
