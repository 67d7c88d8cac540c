"""The bar chart of sensitivities."""

from __future__ import annotations

from collections.abc import Mapping

from matplotlib.axes import Axes

from .style import COLOURS, new_axes, symbol_label


def chart_size(bars: int) -> tuple[float, float]:
    return 6.0, 1.2 + 0.3 * bars


def draw_bars(
    heights: Mapping[str, float],
    label: str,
    intervals: Mapping[str, tuple[float, float]] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A bar for each parameter, the largest in size at the top, and its value beside it."""
    ax = new_axes(ax, chart_size(len(heights)))
    names = sorted(heights, key=lambda name: abs(heights[name]))
    values = [heights[name] for name in names]
    errors = intervals and [[abs(intervals[name][side] - heights[name]) for name in names] for side in (0, 1)]
    colours = [COLOURS[value < 0] for value in values]
    bars = ax.barh(range(len(names)), values, 0.65, color=colours, xerr=errors, error_kw={"linewidth": 1, "capsize": 2})
    ax.bar_label(
        bars,
        [f"{value:+.3g}".replace("-", "\N{MINUS SIGN}") if value else "0" for value in values],
        padding=3,
        fontsize="small",
    )
    ax.set_yticks(range(len(names)), [symbol_label(name, names) for name in names])
    ax.axvline(0, color="0.2", linewidth=0.8)
    reach = 1.3 * (1 if intervals else max(map(abs, values), default=0) or 1)
    ax.set(xlim=(-reach, reach), xlabel=label)
    return ax
