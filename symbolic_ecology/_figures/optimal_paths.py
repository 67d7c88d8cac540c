"""An optimal path: its states, costates and controls against time."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.figure import Figure

from .._analysis.paths.conditions import Conditions
from .._numerics.paths.problem import FREE, Path
from .style import COLOURS, symbol_label

_DASHES = ("-", "--", "-.", ":")


def draw_path(conditions: Conditions, path: Path, figure: Figure) -> Figure:
    """Three panels over one time axis. A dotted line marks each switch, and a singular arc is shaded."""
    hamiltonian = conditions.hamiltonian
    panels: dict[str, Sequence[str]] = {
        "state": conditions.flow.states,
        "costate": hamiltonian.costates,
        "control": hamiltonian.controls,
    }
    figure.set_size_inches(6.4, 6.0)
    axes = figure.subplots(3, sharex=True)
    for ax, (kind, names), rows in zip(axes, panels.items(), (path.states, path.costates, path.controls), strict=True):
        for index, (name, row) in enumerate(zip(names, rows, strict=True)):
            ax.plot(
                path.times,
                row,
                _DASHES[index % len(_DASHES)],
                color=COLOURS[index % len(COLOURS)],
                label=symbol_label(name, names),
            )
        for time in path.switches:
            ax.axvline(time, color="0.6", linewidth=0.7, linestyle=":", zorder=0)
        ax.set_ylabel(f"{kind}s" if len(names) > 1 else f"{kind} {symbol_label(names[0])}")
    label = "singular arc"
    for first, last, modes in zip((0, *path.switches), (*path.switches, path.times[-1]), path.arcs, strict=False):
        if any(mode == FREE and law.linear for mode, law in zip(modes, conditions.laws, strict=True)):
            axes[-1].axvspan(first, last, color="0.92", linewidth=0, zorder=-1, label=label)
            label = ""
    for ax in axes:
        if len(ax.get_legend_handles_labels()[0]) > 1:
            ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize="small")
    axes[-1].set(xlabel="time", xlim=(0, path.times[-1]))
    return figure
