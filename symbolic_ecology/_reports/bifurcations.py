"""The sections on bifurcations in one parameter and in two."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby, pairwise
from math import ceil, log10

from .._algebra import expression as tree
from .._study.findings import DiagramFindings, MapFindings, PointFindings, region_text, stability_text
from .._typesetting.document import Block, Entries, Entry, Line, Marked, Paragraph, Section, Table, listed
from .rows import about, decimals_line, equalities

_SPELT = {"l1_times_frequency": "l1*frequency (as MatCont prints it)", "l1": "l1 (Kuznetsov)", "sigma": "sigma (Perko)"}


def _point_entry(point: PointFindings) -> Entry:
    rows: list[tuple[Line, Line]] = [(["state"], decimals_line(point.states))]
    rows += [
        ([_SPELT.get(name) or tree.name(name)], about(value))
        for name, value in point.numbers.items()
        if value != tree.ZERO
    ]
    remark: Line = ["of ", tree.name(point.equilibrium), f": {point.detail}" if point.detail else ""]
    return Entry([[Marked(point.kind, "strong")], decimals_line(point.parameters), remark], [Table(rows)])


def _closing(complete: bool, notes: tuple[str, ...]) -> Iterator[Block]:
    yield from (Paragraph([Marked(note, "undecided")]) for note in notes)
    yield Paragraph(["The list is proved complete." if complete else "The list may be incomplete."])


def stretches(found: DiagramFindings) -> list[tuple[str, float, float, int, int]]:
    """(equilibrium, low, high, stable, unstable) for each stretch of the parameter with the same counts."""
    rows: list[tuple[str, float, float, int, int]] = []
    slack = 1e-5 * (found.window[1] - found.window[0])
    for name in dict.fromkeys(branch.equilibrium for branch in found.branches):
        own = [branch for branch in found.branches if branch.equilibrium == name]
        ends = sorted(end for branch in own for end in (min(branch.parameter), max(branch.parameter)))
        pieces = []
        for low, high in pairwise(ends):
            there = [b.stable for b in own if min(b.parameter) < (low + high) / 2 < max(b.parameter)]
            pieces += [(low, high, (sum(there), len(there) - sum(there)))] if high - low > slack else []
        for (stable, unstable), run in groupby(pieces, key=lambda piece: piece[2]):
            joined = list(run)
            rows += [(name, joined[0][0], joined[-1][1], stable, unstable)] if stable or unstable else []
    return rows


def _rounded(value: float, window: tuple[float, float]) -> str:
    span = window[1] - window[0]
    if abs(value) < 1e-5 * span:
        return "0"
    # A narrow window far from zero needs more digits to tell its values apart.
    return f"{value:.{4 + max(0, ceil(log10(abs(value) / span)))}g}"


def diagram_section(found: DiagramFindings) -> Section:
    name = found.parameter
    points: Block = Entries([*map(_point_entry, found.points)]) if found.points else Paragraph(["None was found."])
    rows = [
        (
            [tree.name(equilibrium)],
            [f"{_rounded(low, found.window)} to {_rounded(high, found.window)}"],
            [stability_text(*counts)],
        )
        for equilibrium, low, high, *counts in stretches(found)
    ]
    table = [Table(rows, ["equilibrium", name, "stability"])] if rows else []
    return Section(f"Bifurcations as {name} varies", [points, *_closing(found.complete, found.notes), *table])


def map_section(found: MapFindings) -> Section:
    curves = [([curve.kind], [tree.name(curve.equilibrium)], [curve.equation]) for curve in found.curves]
    regions = [
        (
            [str(index)],
            listed(equalities(dict(zip(found.parameters, region.sample, strict=True)))),
            [region_text(region.equilibria)],
        )
        for index, region in enumerate(found.regions, 1)
    ]
    blocks: list[Block] = [Table(curves, ["curve", "of", "part of"])] if curves else [Paragraph(["There is no curve."])]
    if any(curve.kind == "boundary" for curve in found.curves):
        blocks.append(
            Paragraph(["On a boundary, an equilibrium meets a singular point, an assumed bound or infinity."])
        )
    none = Paragraph(["No Bogdanov-Takens, cusp or generalised Hopf point was found."])
    blocks += [
        Table(regions, ["region", "for example", "equilibria"]),
        Entries([*map(_point_entry, found.points)]) if found.points else none,
    ]
    return Section(
        f"Bifurcations as {' and '.join(found.parameters)} vary", [*blocks, *_closing(found.complete, found.notes)]
    )
