"""The reports on sensitivity."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._analysis.sensitivity import Formulas, Subject
from ..._jobs.topics.sensitivity import Correlations, Sensitivities
from ..._language.claim import ClaimFile
from ..._typesetting.document import Block, Line, Marked, Paragraph, Section, Table
from ..rows import decimal_equality, table_with_names
from .topic import Topic, csv_text, proved_claims, standing, verdicts_json

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_MOVES = {">": "rises with", "<": "falls with", "==": "does not change with"}
_INDEX = "The index is the derivative times the parameter over the quantity: the per cent change for one per cent."


def _named(subject: Subject) -> Line:
    threshold: Line = [", the threshold at which ", subject.threshold] if subject.threshold else []
    place: Line = [" at the equilibrium ", subject.at] if subject.at else []
    return [subject.quantity, *threshold, *place]


def _title(subject: Subject) -> str:
    return f"Sensitivity of {as_text(subject.quantity)}"


def _formula_section(found: Sensitivities, row: Formulas) -> Section:
    def marked(key: str, line: Line) -> Line:
        outcome = found.outcomes.get(f"{row.parameter}-{key}")
        return (
            ["not derived: it is too long, or the time ran out"]
            if outcome is None
            else [*line, " (", standing(outcome), ")"]
        )

    when: Line = [] if row.condition == tree.TRUE else [" if and only if ", row.condition]
    sign: Line = [found.subject.quantity, f" {_MOVES.get(row.relation)} ", tree.name(row.parameter), *when]
    lines = {"derivative": [row.derivative or ""], "index": [row.index or ""], "sign": sign}
    rows = [(key, marked(key, line)) for key, line in lines.items() if row.relation != "==" or key == "sign"]
    return Section(f"By {row.parameter}", [table_with_names(found.subject.system, rows)])


def _number(decimal: Expr | None) -> float | None:
    value = None if decimal is None else tree.rational_value(decimal)
    return None if value is None else float(value)


def _value_blocks(found: Sensitivities, value: Expr) -> list[Block]:
    def grounds(parameter: str) -> str | Marked:
        outcomes = [each for key, each in found.outcomes.items() if key.rpartition("-")[0] == parameter]
        return standing(*outcomes) if outcomes else "by enclosures"

    values = found.subject.system.values
    rows: list[list[Line]] = [
        [
            [tree.name(row.parameter)],
            [tree.decimal(values[row.parameter])],
            [row.derivative or ""],
            [row.index or "none"],
            [grounds(row.parameter)],
        ]
        for row in sorted(found.rows, key=lambda row: -abs(_number(row.index) or 0))
    ]
    table = Table(rows, ["parameter", "value", "derivative", "index", "digits"])
    return [Paragraph(["At these values, ", decimal_equality(found.subject.quantity, value), "."]), table]


def draw_indices(found: Sensitivities, ax: Axes | None) -> Axes:
    from ..._figures.bars import draw_bars

    heights = {row.parameter: _number(row.index) or 0.0 for row in found.rows}
    return draw_bars(heights, "normalised sensitivity index", None, ax)


def draw_correlations(found: Correlations, ax: Axes | None) -> Axes:
    from ..._figures.bars import draw_bars

    heights = {name: each.coefficient for name, each in found.found.items()}
    return draw_bars(
        heights, "partial rank correlation", {name: (c.low, c.high) for name, c in found.found.items()}, ax
    )


def _on_canvas(draw: Callable[[Axes], Axes], bars: int, canvas: Canvas) -> None:
    from ..._figures.bars import chart_size

    canvas.set_size_inches(*chart_size(bars))
    draw(canvas.subplots())


def index_rows(found: Sensitivities) -> list[Mapping[str, str | float | None]]:
    values = found.subject.system.values
    return [
        {
            "parameter": row.parameter,
            "value": float(values[row.parameter]),
            "derivative": _number(row.derivative),
            "index": _number(row.index),
        }
        for row in found.rows
    ]


def sensitivity_topic(found: Sensitivities) -> Topic:
    subject = found.subject
    follows = " The equilibrium moves with the parameter, and points with a singular Jacobian are left out."
    blocks: list[Block] = [
        Paragraph(["The sensitivity of ", *_named(subject), f". {_INDEX}", follows * bool(subject.at)])
    ]
    data = {
        "quantity": subject.quantity,
        "at": subject.at,
        "value": found.value,
        "parameters": [vars(row) for row in found.rows],
        "claims": verdicts_json(found.outcomes.values()),
    }
    file = proved_claims(subject.system, found.outcomes.values())
    if found.value is None:
        return Topic(_title(subject), [*blocks, *(_formula_section(found, row) for row in found.rows)], data, file)
    draw = None if found.value == tree.ZERO else partial(_on_canvas, partial(draw_indices, found), len(found.rows))
    caption: Line = ["The normalised sensitivity indices of ", subject.quantity, "."]
    return Topic(
        _title(subject),
        [*blocks, *_value_blocks(found, found.value)],
        data,
        file,
        draw,
        caption,
        csv_text(index_rows(found)),
    )


def correlation_rows(found: Correlations) -> list[Mapping[str, str | float | None]]:
    return [
        {"parameter": name, "from": float(found.ranges[name][0]), "to": float(found.ranges[name][1]), **vars(each)}
        for name, each in found.found.items()
    ]


def correlation_topic(found: Correlations) -> Topic:
    rows: list[list[Line]] = [
        [
            [tree.name(name)],
            ["{:g} to {:g}".format(*map(float, found.ranges[name]))],
            [f"{each.coefficient:+.3f}"],
            [f"{each.low:+.3f} to {each.high:+.3f}"],
            [f"{each.p_value:.2g}" if each.p_value >= 1e-6 else "under 1e-06"],
        ]
        for name, each in sorted(found.found.items(), key=lambda pair: -abs(pair[1].coefficient))
    ]
    method = f". This is numerical evidence, from {found.samples} Latin hypercube samples with the seed {found.seed}."
    blocks: list[Block] = [
        Paragraph(["Partial rank correlations of ", *_named(found.subject), method]),
        Table(rows, ["parameter", "range", "coefficient", "95% interval", "p-value"]),
        *(
            Paragraph([f"{count} of the samples were left out, because {reason}."])
            for reason, count in found.lost.items()
        ),
    ]
    table = correlation_rows(found)
    data = {
        "quantity": found.subject.quantity,
        "samples": found.samples,
        "seed": found.seed,
        "left_out": found.lost,
        "parameters": table,
    }
    draw = partial(_on_canvas, partial(draw_correlations, found), len(rows))
    caption: Line = ["Partial rank correlations of ", found.subject.quantity, ", with 95% confidence intervals."]
    file: ClaimFile = proved_claims(found.subject.system, ())
    return Topic(_title(found.subject), blocks, data, file, draw, caption, csv_text(table))
