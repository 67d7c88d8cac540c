"""Documents as HTML that needs no network and no script: MathML, folding proofs and inline figures."""

from __future__ import annotations

import html
from base64 import b64encode
from collections.abc import Iterator, Sequence
from functools import lru_cache
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

from .._algebra.expression import Expr
from .._errors import InputError
from .._language.characters import printable
from .bibliography import entry_text
from .document import (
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
from .numbering import Numbering

# Every rule is scoped and no background is opaque, because a notebook shares its page and may be dark.
_STYLE = """<style>
.ecology { line-height: 1.55; overflow-wrap: anywhere }
.ecology math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", math; font-size: 1.06em;
  math-style: normal; margin: .15em 0 }
.ecology menclose { background: #e69f0033; border: 1px solid #b07800; border-radius: 3px; padding: .15em }
.ecology mtd { padding: .3em .5em }
.ecology table { border-collapse: collapse; margin: .5em 0; table-layout: auto }
.ecology th, .ecology td { text-align: left; vertical-align: baseline; padding: .15em 1.2em .15em 0 }
.ecology th, .ecology td:first-child { overflow-wrap: normal }
.ecology tbody th { font-weight: normal; font-style: italic; opacity: .75; min-width: 7em }
.ecology .grid { border-block: 2px solid }
.ecology .grid tr { border-bottom: 1px solid #8884 }
.ecology .scroll { overflow-x: auto; overflow-y: hidden }
.ecology .entry { border-top: 1px solid #8884; padding: .5em 0 }
.ecology .display { display: flex; gap: 1em; align-items: center; margin: .5em 0 }
.ecology .display > :first-child { flex: 1; text-align: center }
.ecology caption { text-align: left }
.ecology .theorem { border-left: 3px solid #0072b2; padding-left: 1em; margin-top: 1.2em }
.ecology p { margin: .4em 0 }
.ecology summary { cursor: pointer; font-style: italic }
.ecology details > :not(summary) { margin-left: 1.2em }
.ecology figure { margin: 1em 0; text-align: center }
.ecology img { max-width: 100% }
.ecology .proved, .ecology .observed { color: #00805c }
.ecology .refuted, .ecology .contradicted, .ecology .alarm { color: #c94a00 }
.ecology .vacuous { color: #ad5189 }
.ecology .undecided { color: #997000 }
.ecology .quiet { font-weight: normal; opacity: .75 }
</style>"""
_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>body {{ font: 17px Georgia, serif; max-width: 54em; margin: 2em auto; padding: 0 1em }}</style>
</head><body>
{body}
</body></html>
"""
# In ems: the widest piece of a formula, in a line of text and on a line of its own.
_ROOM, _DISPLAY_ROOM = 34.0, 52.0
# The LaTeX of a name is the user's, and could ask for a link or a style.
_ATTRIBUTES = set("mathvariant stretchy fence form accent width minsize maxsize displaystyle notation".split())


def _escaped(text: str) -> str:
    return html.escape(printable(text))


def _markup(element: Element) -> str:
    attributes = "".join(f' {key}="{_escaped(value)}"' for key, value in element.items() if key in _ATTRIBUTES)
    inside = _escaped(html.unescape(element.text or "")) + "".join(map(_markup, element))
    return f"<{element.tag}{attributes}>{inside}</{element.tag}>"


@lru_cache(maxsize=4096)
def _mathml(latex: str) -> str:
    try:
        # The empty group keeps the space after a closing operator.
        return _markup(convert_to_element(latex + " {}"))
    except Exception as error:  # The converter's errors have no common base.
        raise InputError(f"this LaTeX has no form in HTML: {latex}") from error


class _Writer:
    def __init__(self, document: Document) -> None:
        self.names, self.numbering = distinct_names(formulas(document.blocks), document.names), Numbering(document)

    def anchor(self, label: str) -> str:
        return f' id="{_escaped(self.numbering.anchor(label))}"' if label else ""

    def link(self, label: str, text: str) -> str:
        return f'<a href="#{_escaped(self.numbering.anchor(label))}">{text}</a>'

    def part(self, part: Part, room: float) -> str:
        match part:
            case Marked(text, mark):
                return f'<b class="{mark}">{_escaped(text)}</b>'
            case Expr():
                # A browser breaks lines between formulas, and never inside one.
                return "<wbr>".join(map(_mathml, pieces(part, self.names, room)))
            case Display(shown, label, end):
                number = f"<span>{self.numbering.name(label)}</span>" if label else ""
                text = ",&emsp;&emsp;".join(self.part(formula, _DISPLAY_ROOM) for formula in shown)
                return f'<span class="display"{self.anchor(label)}><span>{text}{end}</span>{number}</span>'
            case Ref(label, otherwise):
                return self.link(label, self.numbering.name(label)) if label in self.numbering else _escaped(otherwise)
            case Source(key):
                return self.link(key, self.numbering.name(key))
        return _escaped(part)

    def line(self, line: Line, room: float = _ROOM) -> str:
        return "".join(self.part(part, room) for part in line)

    def references(self) -> Iterator[str]:
        if self.numbering.sources:
            entries = (f"<li{self.anchor(s.key)}>{_escaped(entry_text(s))}</li>" for s in self.numbering.sources)
            yield from ("<h2>References</h2>", "<ol>", *entries, "</ol>")

    def blocks(self, blocks: Sequence[Block], level: int) -> Iterator[str]:
        for block in blocks:
            match block:
                case Paragraph(line):
                    yield f"<p>{self.line(line)}</p>"
                case Section(title, inner, is_appendix):
                    yield f"<h{min(level, 6)}>{'Appendix: ' * is_appendix}{_escaped(title)}</h{min(level, 6)}>"
                    yield from self.blocks(inner, level + 1)
                case Table(rows) if rows:
                    yield from ('<div class="scroll">', *self.table(block), "</div>")
                case Entries(entries):
                    for entry in entries:
                        head = "&emsp;".join(filter(None, map(self.line, entry.cells)))
                        yield from (f'<div class="entry"><p>{head}</p>', *self.blocks(entry.details, level), "</div>")
                case Theorem(label, title, inner):
                    head = f"<b>{self.numbering.name(label)}</b>" + f" ({self.line(title)})" * bool(title)
                    yield f'<div class="theorem"{self.anchor(label)}><p>{head}.</p>'
                    yield from (*self.blocks(inner, level), "</div>")
                case Items(lines):
                    yield from ('<ol type="i">', *(f"<li>{self.line(line)}</li>" for line in lines), "</ol>")
                case Proof(inner):
                    yield from ("<details><summary>Proof</summary>", *self.blocks(inner, level), "</details>")
                case Steps(lines):
                    yield from (f'<p style="padding-left: {depth}em">{self.line(line)}</p>' for depth, line in lines)
                case Figure(_, caption, label):
                    source = "data:image/svg+xml;base64," + b64encode(block.draw("svg")).decode()
                    yield f'<figure{self.anchor(label)}><img alt="{self.numbering.name(label)}" src="{source}">'
                    yield f"<figcaption>{self.numbering.name(label)}. {self.line(caption)}</figcaption></figure>"

    def table(self, table: Table) -> Iterator[str]:
        head = "".join(f"<th>{_escaped(title)}</th>" for title in table.header)
        caption = (
            f"<caption>{self.numbering.name(table.label)}. {self.line(table.caption)}</caption>" if table.label else ""
        )
        opening = f'<table class="grid"{self.anchor(table.label)}>{caption}<thead><tr>{head}</tr></thead>'
        yield opening if head else "<table>"
        for row in table.rows:
            first, *rest = (self.line(cell, _ROOM / max(len(row) - 1, 1)) for cell in row)
            cells = "".join(f"<td>{cell}</td>" for cell in rest)
            yield f"<tr><td>{first}</td>{cells}</tr>" if head else f"<tr><th>{first}</th>{cells}</tr>"
        yield "</table>"


def html_fragment(document: Document) -> str:
    title = [f"<h1>{_escaped(document.title)}</h1>"] if document.title else []
    # The other two classes stop a notebook from reading dollars in the text as mathematics.
    opening = '<div class="ecology tex2jax_ignore mathjax_ignore">'
    writer = _Writer(document)
    return "\n".join([_STYLE, opening, *title, *writer.blocks(document.blocks, 2), *writer.references(), "</div>"])


def html_document(document: Document) -> str:
    return _PAGE.format(title=_escaped(document.title), body=html_fragment(document))
