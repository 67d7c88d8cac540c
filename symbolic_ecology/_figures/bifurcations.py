"""Bifurcation diagrams, and maps in two parameters."""

from __future__ import annotations

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .._algebra import expression as tree
from .._numerics.shapes import Path
from .._study.findings import DiagramFindings, MapFindings, PointFindings, region_text
from .style import COLOURS, legend_below, new_axes, plain_label, symbol_label, symbol_latex

_MARKS = {
    "hopf": ("H", "o"),
    "saddle-node": ("SN", "s"),
    "transcritical": ("TC", "D"),
    "pitchfork": ("PF", "^"),
    "branch point": ("BP", "D"),
    "degenerate": ("deg", "X"),
    "Bogdanov-Takens": ("BT", "s"),
    "cusp": ("CP", "^"),
    "generalised Hopf": ("GH", "o"),
}
_DASHES = {"hopf": "-", "saddle-node": "--", "transcritical": "-.", "pitchfork": (0, (10, 2)), "boundary": ":"}


def _value(point: PointFindings, name: str) -> float:
    return float(tree.rational_value({**point.parameters, **point.states}[name]) or 0)


def _mark(ax: Axes, point: PointFindings, across: str, up: str) -> None:
    text, marker = _MARKS[point.kind]
    place = _value(point, across), _value(point, up)
    ax.plot(*place, marker=marker, color="black", markerfacecolor="white", zorder=5, linestyle="none")
    ax.annotate(text, place, xytext=(5, 6), textcoords="offset points", fontsize="small", zorder=6)


def _usual_heights(found: DiagramFindings, state: str) -> list[float]:
    """All but the ends of branches that run off to infinity, which would flatten the rest."""
    usual: list[float] = []
    wide = [branch for branch in found.branches if np.ptp(branch.parameter) > 0.01 * np.ptp(found.window)]
    for branch in wide or found.branches:
        heights = np.array(branch.states[state])
        # Points crowd at a pole, so the heights are read at even steps of the parameter.
        travelled = np.append(0, np.cumsum(np.abs(np.diff(branch.parameter))))
        even = np.interp(np.linspace(0.02, 0.98, 49) * travelled[-1], travelled, heights)
        usual += [*(heights if np.ptp(heights) <= 4 * np.ptp(even) else np.quantile(even, [0.1, 0.9]))]
    return usual or [0.0]


def draw_diagram(found: DiagramFindings, state: str, ax: Axes | None = None) -> Axes:
    ax = new_axes(ax)
    colours = dict(zip(dict.fromkeys(branch.equilibrium for branch in found.branches), cycle(COLOURS), strict=False))
    for branch in found.branches:
        # Dashed branches that coincide would fill each other's gaps, and look stable.
        dashed = {"linewidth": 1.2, "linestyle": "--", "gapcolor": ax.get_facecolor()}
        style: dict[str, Any] = {"linewidth": 2, "zorder": 2.1} if branch.stable else dashed
        ax.plot(branch.parameter, branch.states[state], color=colours[branch.equilibrium], **style)
    for name, colour in colours.items():
        ax.plot([], [], color=colour, label=plain_label(name))
    ax.plot([], [], color="0.3", linewidth=2, label="stable")
    ax.plot([], [], color="0.3", linewidth=1.2, linestyle="--", label="not stable")
    for point in found.points:
        _mark(ax, point, found.parameter, state)
    shown = [*_usual_heights(found, state), *(_value(point, state) for point in found.points)]
    margin = 0.07 * (max(shown) - min(shown)) or 1
    ax.set(xlim=found.window, ylim=(min(shown) - margin, max(shown) + margin))
    ax.set(xlabel=symbol_label(found.parameter, [state]), ylabel=f"${{{symbol_latex(state, [found.parameter])}}}^*$")
    legend_below(ax, columns=3)
    return ax


def _roomiest(polygons: tuple[Path, ...], found: MapFindings) -> tuple[float, float] | None:
    """The point of a region farthest from any curve. Its polygons each run along the bottom and back along the top."""
    middles = [
        (a[0], (a[1] + b[1]) / 2)
        for polygon in polygons
        for a, b in zip(polygon, polygon[::-1][: len(polygon) // 2], strict=False)
        if a != b
    ]
    if not middles:
        return None
    middles = middles[:: 1 + len(middles) // 400]
    corner, size = np.min(found.windows, axis=1), np.ptp(found.windows, axis=1)
    places = (np.array(middles) - corner) / size
    room = np.minimum(places, 1 - places).min(axis=1)
    for path in (path for curve in found.curves for path in curve.paths):
        line = (np.array(path) - corner) / size
        steps, offsets = np.diff(line, axis=0), places[:, None] - line[:-1]
        shares = np.clip((offsets * steps).sum(axis=2) / np.maximum((steps**2).sum(axis=1), 1e-300), 0, 1)
        room = np.minimum(room, np.linalg.norm(offsets - shares[..., None] * steps, axis=2).min(axis=1))
    return middles[int(np.argmax(room))]


def draw_map(found: MapFindings, ax: Axes | None = None) -> Axes:
    ax = new_axes(ax, (7.2, 4.6 + 0.2 * len(found.regions)))
    handles: list[Patch | Line2D] = []
    for number, (region, colour) in enumerate(zip(found.regions, cycle(COLOURS), strict=False), 1):
        # Only one piece of a region has its number, so a colour that comes round again is deeper.
        depth = 0.22 + 0.2 * ((number - 1) // len(COLOURS) % 3)
        tint: Any = tuple(1 - depth * (1 - channel) for channel in to_rgb(colour)) if region.equilibria else "white"
        for polygon in region.polygons:
            ax.fill(*zip(*polygon, strict=True), facecolor=tint, edgecolor=tint, linewidth=0.4)
        if place := _roomiest(region.polygons, found):
            ax.annotate(str(number), place, ha="center", va="center", fontweight="bold", zorder=6)
            handles.append(
                Patch(facecolor=tint, edgecolor="0.6", label=plain_label(f"{number}: {region_text(region.equilibria)}"))
            )
    for kind in dict.fromkeys(curve.kind for curve in found.curves):
        style: dict[str, Any] = {
            "color": "black",
            "linestyle": _DASHES.get(kind, (0, (5, 1, 1, 1, 1, 1))),
            "linewidth": 1.3,
        }
        for curve in (curve for curve in found.curves if curve.kind == kind):
            for path in curve.paths:
                ax.plot(*zip(*path, strict=True), **style)
        handles.append(Line2D([], [], label=kind, **style))
    for point in found.points:
        _mark(ax, point, *found.parameters)
    ax.set(xlim=found.windows[0], ylim=found.windows[1])
    across, up = (symbol_label(name, found.parameters) for name in found.parameters)
    ax.set(xlabel=across, ylabel=up)
    ax.legend(handles=handles, fontsize="small", frameon=False, loc="upper left", bbox_to_anchor=(0, -0.14))
    return ax
