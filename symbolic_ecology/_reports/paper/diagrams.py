"""Bifurcations along a range of one parameter or two, where the others have values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from ..._algebra import expression as tree
from ..._figures.pictures import picture
from ..._study.findings import DiagramFindings, MapFindings, PointFindings, region_text
from ..._typesetting.document import Block, Code, Figure, Line, Ref, Table, listed
from ..bibliography import KUZNETSOV
from ..rows import decimals_line, equalities, is_rounded
from .writing import Paper, as_point, names, say, series

_KINDS = {"hopf": "Hopf"}
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉", "_")


def _range(window: tuple[float, float]) -> str:
    return f"({float(window[0])!r}, {float(window[1])!r})"


def _point(found: PointFindings) -> Line:
    kind = _KINDS.get(found.kind, found.kind)
    state = tree.compare(
        as_point([*map(tree.name, found.states)]),
        "~=" if any(map(is_rounded, found.states.values())) else "==",
        as_point([*found.states.values()]),
    )
    noun = (
        f"a {kind} point"
        if found.kind in ("degenerate", "branch point") or len(found.parameters) > 1
        else f"a {kind} bifurcation"
    )
    line = say(
        f"At {{where}} there is {noun.replace('point point', 'point')}, with {{state}}.",
        where=decimals_line(found.parameters),
        state=state,
    )
    if found.kind == "hopf" and "l1" in found.numbers:
        numbers = decimals_line({"l_1": found.numbers["l1"]})
        return [
            *line,
            *say(f" It is {found.detail}, and the first Lyapunov coefficient is {{numbers}}.", numbers=numbers),
        ]
    return [*line, *([f" There {found.detail}."] if found.detail else [])]


def _points_theorem(paper: Paper, found: DiagramFindings | MapFindings, opening: Line, nothing: str) -> list[Block]:
    if not found.complete:
        reason = " ".join(found.notes) or "It was not proved complete."
        paper.omissions.append([f"The list of bifurcation points may be incomplete. {reason}"])
    is_exact = isinstance(found, MapFindings) or all(point.enclosure is not None for point in found.points)
    points = [*map(_point, found.points)]
    if not is_exact or not (points or found.complete):
        return [
            paper.text(
                "{opening} Numerically, {what}",
                opening=opening,
                what="these points were found." if points else "no bifurcation was found.",
            ),
            *(paper.parts(points) if points else []),
        ]
    which = (
        " The following are all of the bifurcation points."
        if found.complete
        else " The following are bifurcation points."
    )
    which = (" There is exactly one bifurcation point." if found.complete else "") if len(points) == 1 else which
    proof = say(
        "The equations of an equilibrium with eigenvalues on the imaginary axis are solved exactly, and the "
        "normal form {source} is computed at each solution. The decimals are rounded.",
        source=KUZNETSOV,
    )
    notes = "".join(f" {note}" for note in found.notes) * found.complete
    return paper.theorem(
        paper.label("thm:points"), "", points or [[nothing]], [proof], opening=[*opening, which * bool(points) + notes]
    )


def _with_symbols(paper: Paper, found: DiagramFindings) -> DiagramFindings:
    """With the branches called as the text calls their equilibria."""

    def called(name: str) -> str:
        symbol = paper.symbol(name).text
        return name if name not in paper.exposition.accounts else symbol.replace("cal", "").translate(_LOWERED)

    return replace(
        found, branches=tuple(replace(each, equilibrium=called(each.equilibrium)) for each in found.branches)
    )


def diagram_blocks(
    paper: Paper, found: DiagramFindings, states: Sequence[str], model: str, values: Line = ()
) -> Iterator[Block]:
    """With a figure for each of `states`. `model` is the Python for the model, and `values` say which values it has."""
    varied = tree.name(found.parameter)
    opening = say("Let {varied} vary{values}.", varied=varied, values=values)
    yield from _points_theorem(paper, found, opening, "No equilibrium has a local bifurcation.")
    labels = [paper.label(f"fig:diagram-{state}") for state in states]
    yield paper.text(
        "The branches of equilibria, with their stability, are shown in {figures}.",
        figures=series(Ref(label, "the figure") for label in labels),
    )
    for state, label in zip(states, labels, strict=True):
        caption = say(
            "The value of {x} at each equilibrium, as {varied} varies{values}.",
            x=tree.name(state),
            varied=varied,
            values=values,
        )
        yield Figure(partial(picture, _with_symbols(paper, found), state), caption, label)
    yield Code(
        f"diagram = {model}.bifurcation_diagram({found.parameter!r}, {_range(found.window)})\ndiagram.plot()\ndiagram"
    )


def map_blocks(paper: Paper, found: MapFindings) -> Iterator[Block]:
    varied = names(found.parameters)
    figure, curves, regions = (paper.label(label) for label in ("fig:map", "tab:curves", "tab:regions"))
    yield paper.text(
        "As {varied} vary, the curves of {curves} divide the plane into the regions of {regions}, which are "
        "drawn in {figure}.{boundary}"
        if found.curves
        else "As {varied} vary, no bifurcation curve was found. The equilibria are those of {regions} and {figure}.",
        varied=varied,
        curves=Ref(curves, "bifurcation"),
        regions=Ref(regions, "the map"),
        figure=Ref(figure, "the figure"),
        boundary=" On a boundary, an equilibrium meets a singular point, an assumed bound or infinity."
        * any(curve.kind == "boundary" for curve in found.curves),
    )
    rows = [([_KINDS.get(c.kind, c.kind)], [tree.name(c.equilibrium)], paper.formula(c.equation)) for c in found.curves]
    yield from [Table(rows, ["curve", "equilibrium", "part of"], curves, ["The bifurcation curves."])] if rows else []
    samples = [
        (
            [str(index)],
            listed(equalities(dict(zip(found.parameters, region.sample, strict=True)))),
            [region_text(region.equilibria)],
        )
        for index, region in enumerate(found.regions, 1)
    ]
    yield from (
        [Table(samples, ["region", "for example", "equilibria"], regions, ["The equilibria in each region."])]
        if samples
        else []
    )
    yield from _points_theorem(
        paper,
        found,
        say("Let {varied} vary.", varied=varied),
        "There is no Bogdanov-Takens, cusp or generalised Hopf point.",
    )
    yield Figure(partial(picture, found, ""), say("The equilibria in each region of {varied}.", varied=varied), figure)
    first, second = found.parameters
    yield Code(
        f"plane = model.bifurcation_map({first!r}, {second!r}, "
        f"[{', '.join(map(_range, found.windows))}])\nplane.plot()\nplane"
    )
