"""The one structure that every report has, whatever it is written as."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, is_dataclass
from typing import TypeAlias

from .._algebra.expression import Expr
from .._errors import InputError
from .._language.expressions import parse


@dataclass(frozen=True)
class Marked:
    """Text that a writer may set off. `mark` is a verdict, or one of strong, quiet and alarm."""

    text: str
    mark: str


# A line of prose and mathematics.
Line: TypeAlias = Sequence[str | Expr | Marked]


@dataclass(frozen=True)
class Paragraph:
    line: Line


@dataclass(frozen=True)
class Table:
    """Aligned rows. Without `header`, the first column labels the rest."""

    rows: Sequence[Sequence[Line]]
    header: Sequence[str] = ()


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


@dataclass(frozen=True)
class Proposition:
    """A result, which the writer numbers."""

    title: Line
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Proof:
    """Folded where the format allows it."""

    blocks: Sequence[Block]


@dataclass(frozen=True)
class Steps:
    """Lines, each with its depth among the cases."""

    lines: Sequence[tuple[int, Line]]


@dataclass(frozen=True)
class Figure:
    """`draw` gives the bytes of a pdf or svg file, so that a figure is drawn only when it is written."""

    draw: Callable[[str], bytes]
    caption: Line


# Keeps a figure in a file of that kind beside the report, and gives the file's name.
Attach: TypeAlias = Callable[[Figure, str], str]


@dataclass(frozen=True)
class Code:
    """Python that derives the results beside it again. Only a notebook shows it."""

    source: str


Block: TypeAlias = Paragraph | Table | Entries | Section | Proposition | Proof | Steps | Figure | Code


@dataclass(frozen=True)
class Document:
    """`names` holds the LaTeX that the user chose for some names."""

    title: str
    blocks: Sequence[Block]
    names: Mapping[str, str] = field(default_factory=dict)


def formulas(part: object) -> Iterator[Expr]:
    """The mathematics that some blocks or lines print."""
    if isinstance(part, Expr):
        yield part
    elif isinstance(part, Figure):
        yield from formulas(part.caption)
    elif is_dataclass(part):
        yield from formulas([*vars(part).values()])
    elif isinstance(part, list | tuple):
        for inner in part:
            yield from formulas(inner)


def prose(text: str) -> Line:
    """Text of our own, in which mathematics stands between backticks."""

    def mathematics(source: str) -> Expr | str:
        try:
            return parse(source)
        except InputError:
            return source

    return [mathematics(part) if index % 2 else part for index, part in enumerate(text.split("`")) if part]


def listed(items: Sequence[str | Expr], separator: str = ", ") -> Line:
    return [part for item in items for part in (separator, item)][1:]
