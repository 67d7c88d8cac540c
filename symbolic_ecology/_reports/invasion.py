"""The section on the reproduction number and the invasion numbers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._analysis.invasion.numbers import InvasionFindings
from .._language.claim import Claim
from .._model.system import System
from .._typesetting.document import Block, Line, Section, Table
from .rows import decimal_equality, taken_names, unused_name


def _entries(letter: str, states: Sequence[str], matrix: Sequence[Sequence[Expr]]) -> list[Line]:
    return [
        [f"{letter}[{row}, {column}] = ", entry]
        for row, line in zip(states, matrix, strict=True)
        for column, entry in zip(states, line, strict=True)
        if entry != tree.ZERO
    ]


def _direction(found: InvasionFindings, symbol: Expr) -> Line:
    opening: Line = [
        "at ",
        tree.compare(symbol, "==", tree.ONE),
        ", with no unstable eigenvalue, a transcritical point is ",
    ]
    if found.backward in (tree.TRUE, tree.FALSE, None):
        return [*opening, "always backward" if found.backward == tree.TRUE else "never backward"]
    assert found.backward is not None
    return [*opening, "backward if and only if ", found.backward]


def number_symbol(system: System, found: InvasionFindings) -> Expr:
    """A model's own R0 may be another quantity, such as the square of this one."""
    is_usual = not found.is_suggested and taken_names(system).isdisjoint(("R0", "R_0"))
    return tree.name("R_0" if is_usual else unused_name(system, "rho", "varrho"))


def _rows(system: System, found: InvasionFindings) -> Iterator[tuple[str, Sequence[Line]]]:
    symbol = number_symbol(system, found)
    label = "invasion number" if found.is_suggested else "reproduction number"
    if found.rate is not None:
        yield "invasion rate", [[found.rate]]
    if found.infection and (found.rate is None or not found.is_suggested):
        parts: list[Line] = [[part, " in ", tree.name(state)] for state, part in found.infection if part != tree.ZERO]
        yield "suggested splitting" if found.is_suggested else "new infections", parts
    if found.infection and not found.matrix:
        yield label, [["none, since V is singular"]]
    if len(found.states) > 1 and found.matrix:
        yield "next generation", _entries("K", found.states, found.matrix)
    if found.matrix:
        forms: list[Line] = [[symbol, " is the spectral radius of K"]] * (found.number is None)
        forms += [[decimal_equality(symbol, found.decimal)]] if found.decimal else []
        is_formula = found.number is not None and (found.decimal is None or found.number.names)
        yield label, [[tree.compare(symbol, "==", found.number)]] if found.number and is_formula else forms
    if found.invades in (tree.TRUE, tree.FALSE):
        yield "invades", [["always" if found.invades == tree.TRUE else "never"]]
    elif found.is_threshold:
        yield "invades", [["if and only if ", tree.compare(symbol, ">", tree.ONE)]]
    elif found.invades is not None:
        yield "invades", [["if and only if ", found.invades]]
    else:
        yield "invades", [["not derived: the hypotheses of the threshold theorem were not proved for this splitting"]]
    if found.backward is not None and (found.backward != tree.FALSE or found.rate is None):
        yield "bifurcation", [_direction(found, symbol)]


def invasion_blocks(system: System, found: InvasionFindings) -> list[Block]:
    rows = [(["" if k else label], line) for label, lines in _rows(system, found) for k, line in enumerate(lines)]
    return [Section(f"Invasion of {found.equilibrium} by {', '.join(found.states)}", [Table(rows)])]


def invasion_sections(system: System, invasions: Sequence[InvasionFindings]) -> list[Block]:
    """An invasion rate with no number is only an eigenvalue, which its equilibrium's section has."""
    return [block for found in invasions if found.infection for block in invasion_blocks(system, found)]


def invasion_json(found: InvasionFindings) -> dict[str, Any]:
    def text(value: Expr | None) -> str | None:
        return None if value is None else as_text(value)

    matrices = {"F": found.new, "V": found.transitions, "next_generation": found.matrix}
    return {
        "equilibrium": found.equilibrium,
        "states": found.states,
        "infection": {state: as_text(part) for state, part in found.infection},
        "suggested": found.is_suggested,
        "is_threshold": found.is_threshold,
        **{key: [[*map(as_text, row)] for row in matrix] for key, matrix in matrices.items()},
        **{key: text(getattr(found, key)) for key in ("rate", "number", "decimal", "invades", "backward")},
    }


def invasion_claims(invasions: Sequence[InvasionFindings]) -> Iterator[Claim]:
    """The formula for each reproduction number that the model's own [infection] defines."""
    for found in invasions:
        if (
            not found.is_suggested
            and found.number is not None
            and all(n.text != "root_of" for n in found.number.walk())
        ):
            that = tree.compare(tree.call("reproduction_number"), "==", found.number)
            yield Claim(f"{found.equilibrium}-reproduction-number", that, at=tree.name(found.equilibrium))
