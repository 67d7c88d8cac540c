"""Figures of simulated orbits: time series, basins of attraction, and cycles in a bifurcation diagram."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle, pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from .._numerics.evaluation import Array
from .._numerics.orbits.cycle_branches import CyclePath
from .._numerics.orbits.limit_sets import UNLABELLED, LimitSet
from .style import COLOURS, legend_below, new_axes, plain_label, symbol_label

_DASHES = ("-", "--", "-.", ":")
# A longer legend would be larger than its figure.
_MOST_LISTED = 10


def draw_series(times: Array, states: Mapping[str, Array], ax: Axes | None = None) -> Axes:
    ax = new_axes(ax)
    for (state, values), colour, dashes in zip(states.items(), cycle(COLOURS), cycle(_DASHES), strict=False):
        ax.plot(times, values, color=colour, linestyle=dashes, linewidth=1.4, label=symbol_label(state, states))
    if max(np.abs(values).max() for values in states.values()) > 1e9 * max(1, *(abs(v[0]) for v in states.values())):
        ax.set_yscale("symlog")
    ax.set(xlabel="$t$", xlim=(times[0], times[-1]))
    ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def _short(fate: LimitSet) -> str:
    if fate.period is not None:
        return f"cycle of period {fate.period:.4g}"
    if fate.position is None:
        return fate.kind
    where = ", ".join(f"{value:.4g}" for value in fate.position.values())
    return f"{fate.equilibrium or fate.kind} ({where})"


def draw_basins(grid: Mapping[str, Array], labels: Any, fates: Sequence[LimitSet], ax: Axes | None = None) -> Axes:
    ax = new_axes(ax, (6.0, 5.4))
    (first, across), (second, up) = grid.items()
    picture, handles = np.ones((*labels.shape, 3)), []
    for index, (fate, colour) in enumerate(zip(fates, cycle(COLOURS), strict=False)):
        tint: Any = tuple(0.55 + 0.45 * channel for channel in to_rgb(colour))
        picture[labels == index] = tint
        if index < _MOST_LISTED:
            cells = np.argwhere(labels == index)
            row, column = cells[np.argmin(np.abs(cells - np.median(cells, axis=0)).sum(axis=1))]
            ax.annotate(str(index), (across[column], up[row]), ha="center", va="center", fontweight="bold")
            handles.append(Patch(facecolor=tint, edgecolor="0.6", label=plain_label(f"{index}: {_short(fate)}")))
    if (labels == UNLABELLED).any():
        handles.append(Patch(facecolor="white", edgecolor="0.6", label="undecided, or not an allowed start"))
    ax.pcolormesh(across, up, picture, shading="nearest")
    ax.set(xlabel=f"{symbol_label(first, grid)} at the start", ylabel=f"{symbol_label(second, grid)} at the start")
    ax.legend(handles=handles, fontsize="small", frameon=False, loc="upper left", bbox_to_anchor=(0, -0.14))
    return ax


def draw_cycles(paths: Sequence[CyclePath], state: str, ax: Axes) -> Axes:
    """The least and greatest value on each cycle, added to a diagram: filled if it is stable, and open if not."""
    heights = []
    for stable, face in ((True, "black"), (False, "white")):
        samples = [sample for path in paths for sample in path.samples if sample.stable == stable]
        if samples:
            ends = [end for sample in samples for end in sample.ranges[state]]
            label = "stable cycle" if stable else "unstable cycle"
            across = np.repeat([sample.parameter for sample in samples], 2)
            ax.plot(across, ends, "o", color="black", markerfacecolor=face, markersize=3.2, label=label, zorder=4)
            heights += ends
    for before, after in (pair for path in paths for pair in pairwise(path.samples)):
        ranges = [before.ranges[state], after.ranges[state]]
        ax.plot([before.parameter, after.parameter], ranges, color="0.5", linewidth=0.7)
    if heights:
        margin, (low, high) = 0.05 * (max(heights) - min(heights)), ax.get_ylim()
        ax.set_ylim(min(low, min(heights) - margin), max(high, max(heights) + margin))
    legend_below(ax, columns=3)
    return ax
