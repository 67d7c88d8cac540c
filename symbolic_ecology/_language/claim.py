"""Claims as plain data."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from .._algebra.expression import TRUE, Expr
from .._errors import InputError, suggestion
from .._model.system import System

VERDICTS = ("proved", "refuted", "vacuous", "undecided", "observed", "contradicted")


@dataclass(frozen=True)
class Claim:
    """For all parameters and all states that `at` allows, `given` implies `that` (or: `that` if and only if `iff`)."""

    id: str
    that: Expr
    iff: Expr | None = None
    given: Expr = TRUE
    # A condition, or the name of one in the system's `equilibria`.
    at: Expr | None = None
    values: Mapping[str, Fraction] = field(default_factory=dict)
    values_name: str = ""
    chart: str = ""
    start: Mapping[str, Fraction] | None = None
    expect: str = ""
    says: str = ""
    note: str = ""
    # Where in a manuscript the claim is made.
    line: int | None = None
    file: str = ""

    @property
    def place(self) -> str:
        """As compilers write it, paper.tex:22, or nothing."""
        if self.line is None:
            return self.file
        return f"{self.file}:{self.line}" if self.file else f"line {self.line}"

    @property
    def expected(self) -> str:
        return self.expect or ("proved" if self.start is None else "observed")

    @property
    def parts(self) -> list[Expr]:
        return [part for part in (self.at, self.given, self.that, self.iff) if part is not None]


def merged_values(
    system: System, parts: Iterable[str | Mapping[str, Fraction]], free: Collection[str] = ()
) -> dict[str, Fraction]:
    """The values of a claim, from named sets and tables. A later one overrides, and the `free` ones are left out."""
    for name in free:
        if name not in system.parameters:
            raise InputError(f"'{name}' is not a parameter of the model.{suggestion(name, system.parameters)}")
    tables = [system.value_set(part) if isinstance(part, str) else part for part in parts]
    return {name: value for table in tables for name, value in table.items() if name not in free}


@dataclass(frozen=True)
class AuthorsNotation:
    """What it takes to read a formula as the author of a manuscript wrote it."""

    # The LaTeX that defines the macros.
    definitions: str = ""
    # Commands that stand for another letter, as \\varepsilon does for \\epsilon.
    spellings: Mapping[str, str] = field(default_factory=dict)
    # The arguments and the body of each function of the model.
    functions: Mapping[str, tuple[tuple[str, ...], Expr]] = field(default_factory=dict)


@dataclass(frozen=True)
class Unchecked:
    """A display or a statement of a manuscript for which no claim was drafted."""

    file: str
    line: int
    reason: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.reason}"


@dataclass(frozen=True)
class ClaimFile:
    system: System
    claims: tuple[Claim, ...] = ()
    path: str = ""
    # The file of equations that this one names as its model.
    model_path: str = ""
    # The files that a manuscript includes.
    included: tuple[str, ...] = ()
    unchecked: tuple[Unchecked, ...] = ()
    notation: AuthorsNotation = AuthorsNotation()
    # Text with LaTeX in it as it was typed, and its meaning, by the claim's id (none for [let]) and the key.
    typed: Mapping[tuple[str | None, str], tuple[str, Expr]] = field(default_factory=dict)

    @property
    def sources(self) -> list[str]:
        """No output may replace one of these."""
        return [path for path in (self.path, self.model_path, *self.included) if path]
