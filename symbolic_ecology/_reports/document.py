"""The one structure that every report has, whatever it is written as."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from .._algebra.expression import Expr
from .._errors import InputError
from .._readers.expressions import parse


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


Block: TypeAlias = Paragraph | Table | Entries | Section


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
