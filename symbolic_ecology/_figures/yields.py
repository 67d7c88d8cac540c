"""Steady yield and profit against effort."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from .._numerics.yields import YieldCurve
from .style import COLOURS, legend_below, new_axes, symbol_label


def draw_yields(
    curves: Sequence[YieldCurve], control: str, window: tuple[float, float], ax: Axes | None = None
) -> Axes:
    """The yield is on the axes that are returned, and the profit, which has other units, on their twin."""
    ax = new_axes(ax)
    twin: Any = ax.twinx()
    handles, tops = [], []
    for axes, name, values, colour, marker in (
        (ax, "yield", [curve.catch for curve in curves], COLOURS[0], "o"),
        (twin, "profit", [curve.profit for curve in curves], COLOURS[1], "^"),
    ):
        style: dict[str, Any] = {"color": colour, "marker": marker, "markersize": 4.5}
        for curve, heights in zip(curves, values, strict=True):
            dashes: dict[str, Any] = {} if curve.stable else {"linestyle": "--", "linewidth": 1, "fillstyle": "none"}
            axes.plot(curve.effort, heights, markevery=0.12, **style, **dashes)
        axes.set_ylabel(f"steady {name}", color=colour)
        handles.append(Line2D([], [], label=name, **style))
        everywhere = np.concatenate([[0.0], *values])
        tops.append(np.nanmax(everywhere) or -np.nanmin(everywhere) or 1.0)
    # The two zeros are level, and deep losses are cut off so as not to flatten the gains.
    loss = min([0.0, *(np.nanmin(curve.profit) / tops[1] for curve in curves)])
    bottom = max(loss, -0.4 if any((curve.profit > 0).any() for curve in curves) else loss) - 0.04
    ax.set(xlim=window, ylim=(bottom * tops[0], 1.08 * tops[0]), xlabel=f"effort {symbol_label(control)}")
    twin.set_ylim(1.2 * bottom * tops[1], 1.2 * 1.08 * tops[1])
    ax.set_yticks([tick for tick in ax.get_yticks() if 0 <= tick <= ax.get_ylim()[1]])
    ax.axhline(0, color="0.7", linewidth=0.6, zorder=0)
    if not all(curve.stable for curve in curves):
        handles.append(Line2D([], [], color="0.3", linestyle="--", linewidth=1, label="equilibrium not stable"))
    legend_below(ax, 3, handles)
    return ax
