"""The one structure that every report has, whatever it is written as."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import TypeAlias, TypeVar, cast

from .._algebra.expression import Expr
from .._language.quoted import read_quoted

_Whole = TypeVar("_Whole")


@dataclass(frozen=True)
class Marked:
    """Text that a writer may set off. `mark` is a verdict, or one of strong, quiet and alarm."""

    text: str
    mark: str


@dataclass(frozen=True)
class Display:
    """Formulas set off from their sentence, with commas between them and `end` after. A `label` numbers them."""

    formulas: Sequence[Expr]
    label: str = ""
    end: str = ""


@dataclass(frozen=True)
class Ref:
    """A numbered part of the document, such as Theorem 2 or (3). `otherwise` is said where that part is absent."""

    label: str
    otherwise: str


@dataclass(frozen=True)
class Source:
    """A work that is cited, with the fields of its BibTeX entry. An author is given as "Surname, I."."""

    key: str
    authors: tuple[str, ...]
    title: str
    year: int
    publisher: str = ""
    edition: str = ""
    journal: str = ""
    volume: str = ""
    pages: str = ""


# A line of prose and mathematics. A source in it is a citation.
Part: TypeAlias = str | Expr | Marked | Display | Ref | Source
Line: TypeAlias = Sequence[Part]


@dataclass(frozen=True)
class Paragraph:
    line: Line


@dataclass(frozen=True)
class Table:
    """Aligned rows. Without `header`, the first column labels the rest. With `label`, the table is numbered."""

    rows: Sequence[Sequence[Line]]
    header: Sequence[str] = ()
    label: str = ""
    caption: Line = ()


@dataclass(frozen=True)
class Entry:
    """One result among many: cells that line up with those of its neighbours, and details under them."""

    cells: Sequence[Line]
    details: Sequence[Block] = ()


@dataclass(frozen=True)
class Entries:
    entries: Sequence[Entry]


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    is_appendix: bool = False


@dataclass(frozen=True)
class Theorem:
    """A numbered result. Each `kind`, such as Theorem or Finding, has its own numbers."""

    label: str
    title: Line
    blocks: Sequence[Block]
    kind: str = "Theorem"


@dataclass(frozen=True)
class Items:
    """The parts (i), (ii), ... of a statement or a proof."""

    lines: Sequence[Line]


@dataclass(frozen=True)
class Proof:
    """Folded where the format allows it. Where it does not, `brief` stands for a long one."""

    blocks: Sequence[Block]
    brief: Line = ()


@dataclass(frozen=True)
class Steps:
    """Lines, each with its depth among the cases."""

    lines: Sequence[tuple[int, Line]]


@dataclass(frozen=True)
class Figure:
    """`draw` gives the bytes of a pdf or svg file, so that a figure is drawn only when it is written."""

    draw: Callable[[str], bytes]
    caption: Line
    label: str
    is_wide: bool = False


# Keeps a figure in a file of that kind beside the report, and gives the file's name.
Attach: TypeAlias = Callable[[Figure, str], str]


@dataclass(frozen=True)
class Code:
    """Python that derives the results beside it again. Only a notebook shows it."""

    source: str


Block: TypeAlias = Paragraph | Table | Entries | Section | Theorem | Items | Proof | Steps | Figure | Code


@dataclass(frozen=True)
class Document:
    """`names` holds the LaTeX that the user chose for some names, and `prefix` begins every label."""

    title: str
    blocks: Sequence[Block]
    names: Mapping[str, str] = field(default_factory=dict)
    prefix: str = ""


def parts(whole: object) -> Iterator[object]:
    """Every block, and every part of a line, in the order of reading."""
    if isinstance(whole, list | tuple):
        for inner in whole:
            yield from parts(inner)
        return
    yield whole
    if is_dataclass(whole) and not isinstance(whole, Expr):
        yield from parts([*vars(whole).values()])


def mapped(whole: _Whole, change: Callable[[Expr], Expr]) -> _Whole:
    """The same blocks, or the same findings, with each formula changed."""
    if isinstance(whole, Expr):
        return cast(_Whole, change(whole))
    if is_dataclass(whole) and not isinstance(whole, type):
        return replace(whole, **{each.name: mapped(getattr(whole, each.name), change) for each in fields(whole)})
    if isinstance(whole, dict):
        return cast(_Whole, {key: mapped(part, change) for key, part in whole.items()})
    return (
        cast(_Whole, type(whole)(mapped(part, change) for part in whole)) if isinstance(whole, list | tuple) else whole
    )


def formulas(whole: object) -> Iterator[Expr]:
    """The mathematics that some blocks or lines print."""
    return (part for part in parts(whole) if isinstance(part, Expr))


def prose(text: str) -> Line:
    """Text of our own, in which mathematics stands between backticks."""
    return [(read_quoted(part) or part) if index % 2 else part for index, part in enumerate(text.split("`")) if part]


def listed(items: Sequence[Part], separator: str = ", ") -> Line:
    return [part for item in items for part in (separator, item)][1:]
