"""The reproduction number, and the invasion number of each group of absent states."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._analysis.invasion.numbers import InvasionFindings
from ..._typesetting.document import Block, Line, Part
from ..._typesetting.forms import as_matrix
from ..bibliography import CASTILLO_CHAVEZ_SONG, DRIESSCHE_WATMOUGH
from ..invasion import number_symbol
from ..rows import decimal_equality
from .writing import Paper, equation, is_short, names, say, series


def _number(paper: Paper, found: InvasionFindings, symbol: Expr) -> Line:
    if found.decimal is not None:
        return [decimal_equality(symbol, found.decimal)]
    return [symbol] if found.number is None else paper.formula(equation(symbol, paper.short(found.number)))


def _matrix(paper: Paper, found: InvasionFindings) -> Line:
    entries = [[*map(paper.short, row)] for row in found.matrix]
    if len(entries) > 4 or not is_short(as_matrix(entries)):
        return ["a matrix that the JSON output of the analysis gives"]
    return [as_matrix(entries)]


def _account(paper: Paper, found: InvasionFindings, symbol: Expr) -> Iterator[Block]:
    parts: dict[str, Part | Line] = {
        "states": names(found.states),
        "E": paper.symbol(found.equilibrium),
        "number": _number(paper, found, symbol),
    }
    gains = series([part, " for ", tree.name(state)] for state, part in found.infection if part != tree.ZERO)
    what = "invasion number" if found.is_suggested else "basic reproduction number"
    new = "we take the new infections or births to be" if found.is_suggested else "the new infections are"
    if len(found.states) == 1:
        yield paper.text(f"With the gain {{gains}}, the {what} at {{E}} is {{number}}.", gains=gains, **parts)
    else:
        yield paper.text(
            f"For {{states}} at {{E}}, {new} {{gains}}. "
            f"The next-generation matrix is {{matrix}}, and its spectral radius is the {what} {{number}}.",
            gains=gains,
            matrix=_matrix(paper, found),
            **parts,
        )
    if not found.is_threshold:
        paper.omissions.append(say("The hypotheses of the threshold theorem at {E} were not proved.", **parts))
    if found.backward is not None and (found.backward != tree.FALSE or found.rate is None):
        yield paper.text(
            "A transcritical bifurcation of {E} at {threshold}, with no unstable eigenvalue, is {verdict} {source}.",
            threshold=equation(symbol, tree.ONE),
            verdict={tree.TRUE: ["always backward"], tree.FALSE: ["never backward"]}.get(found.backward)
            or ["backward if and only if ", *paper.condition(paper.short(found.backward))],
            source=CASTILLO_CHAVEZ_SONG,
            **parts,
        )


def invasion(paper: Paper) -> Iterator[Block]:
    system = replace(paper.system, lets={**paper.exposition.definitions, **paper.system.lets})
    # A single species' number is the ratio that its eigenvalue has already given, unless there is more to say.
    shown = [
        each
        for each in paper.survey.invasions
        if each.matrix and (each.rate is None or not each.is_suggested or each.backward not in (None, tree.FALSE))
    ]
    if shown:
        yield paper.text(
            "Absent states invade an equilibrium if the spectral radius of their next-generation matrix is above 1, "
            "and fail to if it is below 1 {source}.",
            source=DRIESSCHE_WATMOUGH,
        )
    for found in shown:
        yield from _account(paper, found, number_symbol(system, found))
