"""Labelled rows of mathematics, which the sections of an analysis are made of."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from .._algebra import expression as tree
from .._algebra.abbreviation import abbreviate
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._model.system import System
from .._prover.steps import Step
from .._study.findings import DIGITS
from .._typesetting.document import Line, Paragraph, Table, listed, prose
from .._typesetting.latex_notation import numbered_names
from .equations import equations_of

Rows: TypeAlias = list[tuple[str, Line]]


def taken_names(system: System) -> set[str]:
    return {*system.states, *system.parameters, *system.lets, *system.equilibria}


def unused_names(system: System, stem: str = "A") -> Iterator[str]:
    return numbered_names(taken_names(system), stem)


def unused_name(system: System, *usual: str) -> str:
    """The first of the `usual` names that the model leaves free, or else the first with a number."""
    taken = taken_names(system)
    return next((name for name in usual if name not in taken), None) or next(unused_names(system, usual[0]))


def labelled(label: str, lines: Iterable[Line]) -> Rows:
    return [("" if index else label, line) for index, line in enumerate(lines)]


def equalities(values: Mapping[str, Expr]) -> list[Expr]:
    return [tree.compare(tree.name(name), "==", value) for name, value in values.items()]


def is_rounded(decimal: Expr) -> bool:
    """A decimal with fewer digits than a report gives is exact."""
    digits = as_text(decimal).partition("e")[0].replace(".", "").lstrip("-0")
    return tree.printed_interval(decimal) is not None and len(digits) >= DIGITS


def decimal_equality(left: Expr, decimal: Expr) -> Expr:
    return tree.compare(left, "~=" if is_rounded(decimal) else "==", decimal)


def decimals_line(decimals: Mapping[str, Expr]) -> Line:
    return listed([decimal_equality(tree.name(name), decimal) for name, decimal in decimals.items()])


def about(decimal: Expr) -> Line:
    return ["about ", decimal] if is_rounded(decimal) else [decimal]


def rate_equations(system: System) -> list[Expr]:
    return equations_of(system)


def rate_blocks(system: System) -> list[Paragraph]:
    """The equations, with the file's abbreviations written out."""
    return [Paragraph([system.expand(equation)]) for equation in rate_equations(system)]


def step_lines(steps: Iterable[Step], depth: int = 0) -> Iterator[tuple[int, Line]]:
    for step in steps:
        yield depth, prose(step.text)
        yield from step_lines(step.cases, depth + 1)


def abbreviations_in(system: System, expressions: Iterable[Expr]) -> list[Expr]:
    """The definition of each of the file's abbreviations that the expressions need."""
    used: set[str] = set()
    waiting = list(expressions)
    while waiting:
        found = (waiting.pop().names & system.lets.keys()) - used
        used |= found
        waiting += [system.lets[name] for name in found]
    return equalities({name: meaning for name, meaning in system.lets.items() if name in used})


def condition_line(condition: Expr) -> Line:
    return (
        ["always"]
        if condition == tree.TRUE
        else ["never"]
        if condition == tree.FALSE
        else ["if and only if ", condition]
    )


def position_lines(triangular_form: Mapping[str, Expr], polynomials: Sequence[Expr]) -> list[Line]:
    solved = equalities({state: value for state, value in triangular_form.items() if value != tree.name(state)})
    lines: list[Line] = [[tree.compare(polynomial, "==")] for polynomial in polynomials]
    short = solved and sum(part.operators for part in solved) < 12
    return [*lines, listed(solved)] if short else [*lines, *([part] for part in solved)]


def with_names(system: System, rows: Rows, stem: str = "A") -> Rows:
    """Long blocks that recur are named once, under the rows that use them."""
    expressions = [part for _, line in rows for part in line if isinstance(part, Expr)]
    shortened, meanings = abbreviate(expressions, unused_names(system, stem), least=8)
    short = dict(zip(expressions, shortened, strict=True))
    rows = [(label, [short[part] if isinstance(part, Expr) else part for part in line]) for label, line in rows]
    return [*rows, *labelled("where", ([part] for part in equalities(meanings)))]


def table_with_names(system: System, rows: Rows, stem: str = "A") -> Table:
    return Table([([label], line) for label, line in with_names(system, rows, stem)])


def proof_rows(steps: Sequence[Step]) -> Rows:
    return labelled("proof", (["  " * depth, *line] for depth, line in step_lines(steps)))
