"""Phase portraits, in the plane and in space."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._errors import InputError
from .._numerics.evaluation import Array
from .._numerics.orbits.portrait import Plane, Portrait
from .style import COLOURS, legend_below, new_axes, symbol_label, symbol_latex

# A filled marker attracts, and an open one repels.
_MARKERS: dict[str, dict[str, Any]] = {
    "stable node": {"marker": "s", "markerfacecolor": "black"},
    "stable focus": {"marker": "o", "markerfacecolor": "black"},
    "unstable node": {"marker": "s"},
    "unstable focus": {"marker": "o"},
    "saddle": {"marker": "D", "fillstyle": "left", "markerfacecolor": "black", "markerfacecoloralt": "white"},
    "non-hyperbolic": {"marker": "^", "markerfacecolor": "0.6"},
    "singular point": {"marker": "X", "markersize": 9},
}
_ORBIT = "0.45"


def draw_portrait(found: Portrait, ax: Axes | None = None) -> Axes:
    ax = _axes(len(found.windows), ax)
    box = np.array([*found.windows.values()]).T
    if found.plane is not None:
        _draw_plane(ax, found.plane, [*found.windows], box)
    _draw_curves(ax, found.orbits, box, "orbit", color=_ORBIT, linewidth=0.8)
    for orbit in found.orbits:
        ax.plot(*_visible(orbit[:1], box).T, marker=".", color=_ORBIT, linestyle="none")
    for stable, label, dashes in ((True, "stable cycle", "-"), (False, "unstable cycle", (0, (3, 1.5)))):
        curves = [cycle.curve for cycle in found.cycles if cycle.stable == stable]
        _draw_curves(ax, curves, box, label, color="black", linewidth=2.2, linestyle=dashes, zorder=4)
    inside = [mark for mark in found.fixed_points if ((box[0] <= mark.position) & (mark.position <= box[1])).all()]
    for kind in dict.fromkeys(mark.kind for mark in inside):
        style = {"markerfacecolor": "white", "markersize": 7, **_MARKERS.get(kind, {"marker": "v"})}
        positions = np.array([mark.position for mark in inside if mark.kind == kind])
        # A marker on an axis shows whole.
        ax.plot(*positions.T, "k", linestyle="none", label=kind, clip_on=False, in_layout=False, zorder=6, **style)
    for axis, (state, window) in zip("xyz", found.windows.items(), strict=False):
        ax.set(**{f"{axis}lim": window, f"{axis}label": symbol_label(state, found.windows)})
        getattr(ax, f"{axis}axis").set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    legend_below(ax, columns=3)
    return ax


def _axes(dimensions: int, ax: Axes | None) -> Axes:
    if ax is None:
        made: Any = new_axes(None, (5.8, 5.2), "3d" if dimensions == 3 else None)
        if dimensions == 3:
            made.set_box_aspect(None, zoom=0.88)  # Matplotlib's layout leaves no room for the third label.
        ax = made
    assert ax is not None
    if (ax.name == "3d") != (dimensions == 3):
        raise InputError(
            f"a portrait of {dimensions} states needs axes {'with' if dimensions == 3 else 'without'} projection='3d'"
        )
    return ax


def _visible(curve: Array, box: Array) -> Array:
    """Axes in space do not clip, and those in the plane fail on huge numbers."""
    slack = (box[1] - box[0]) * (1e-9 if box.shape[1] == 3 else 10)
    return np.where(((curve >= box[0] - slack) & (curve <= box[1] + slack)).all(axis=1)[:, None], curve, np.nan)


def _draw_curves(ax: Axes, curves: Sequence[Array], box: Array, label: str, **style: Any) -> None:
    for index, curve in enumerate(curves):
        ax.plot(*_visible(curve, box).T, label=None if index else label, **style)
        if box.shape[1] == 2:
            _draw_arrow(ax, curve, box, style["color"])


def _draw_arrow(ax: Axes, curve: Array, box: Array, colour: str) -> None:
    """A little way along the part that can be seen."""
    shares = (curve - box[0]) / (box[1] - box[0])
    seen = ((shares >= 0) & (shares <= 1)).all(axis=1)
    steps = np.flatnonzero(seen[:-1] & seen[1:])
    lengths = np.cumsum(np.linalg.norm(shares[steps + 1] - shares[steps], axis=1))
    if len(steps) and lengths[-1] > 0.05:
        index = steps[np.searchsorted(lengths, min(0.2, lengths[-1] / 2))]
        style = {"arrowstyle": "-|>", "color": colour, "linewidth": 0, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", tuple(curve[index + 1]), tuple(curve[index]), arrowprops={**style, "mutation_scale": 13})


def _draw_plane(ax: Axes, plane: Plane, states: Sequence[str], box: Array) -> None:
    some, size = np.s_[8::16, 8::16], box[1] - box[0]
    with np.errstate(all="ignore"):
        speed = 36 * np.hypot(*(rate[some] / width for rate, width in zip(plane.rates, size, strict=True)))
        arrows = [np.ma.masked_invalid(rate[some] / speed) for rate in plane.rates]
    places = [coordinate[some] for coordinate in plane.grid]
    ax.quiver(*places, *arrows, color="0.82", angles="xy", scale_units="xy", scale=1, pivot="mid", width=0.003)
    for state, level, colour, dashes in zip(states, plane.levels, COLOURS, ("--", "-."), strict=False):
        label = rf"$d{{{symbol_latex(state, states)}}}/dt = 0$"
        lines: Any = contour_generator(*plane.grid, np.ma.masked_invalid(level), line_type="Separate").lines(0)
        for index, line in enumerate(lines):
            ax.plot(*line.T, color=colour, linestyle=dashes, linewidth=1.5, label=None if index else label, zorder=3)
    _draw_curves(ax, plane.separatrices, box, "separatrix", color=COLOURS[2], linewidth=2, zorder=3)
    _draw_curves(ax, plane.outsets, box, "unstable manifold", color=COLOURS[3], linewidth=1.3, linestyle=":")
