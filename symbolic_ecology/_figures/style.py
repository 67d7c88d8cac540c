"""What figures share. Colours are Okabe and Ito's, and every distinction is also made by line, marker or number."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from .._algebra import expression as tree
from .._typesetting.latex_notation import Latex, distinct_names

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")


def new_axes(ax: Axes | None, size: tuple[float, float] = (6.4, 4.2), projection: str | None = None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot  # Choosing a backend is slow, and needless when the caller brings axes.

    return pyplot.subplots(figsize=size, layout="constrained", subplot_kw={"projection": projection})[1]


def symbol_latex(name: str, beside: Iterable[str] = ()) -> str:
    """`beside` are the other names in the figure, from which it must be told apart."""
    return Latex(distinct_names(map(tree.name, [name, *beside]), {})).name(name)


def symbol_label(name: str, beside: Iterable[str] = ()) -> str:
    return f"${symbol_latex(name, beside)}$"


def plain_label(text: str) -> str:
    """Matplotlib reads a dollar as mathematics, and hides a label that starts with an underscore."""
    return text.replace("$", r"\$").replace("_", " ")


def legend_below(ax: Axes, columns: int, handles: Sequence[Artist] | None = None) -> None:
    """Under the axis label, where it hides nothing. A label that was drawn twice is listed once."""
    listed = {handle.get_label(): handle for handle in handles or ax.get_legend_handles_labels()[0]}
    if listed:
        below = ax.transAxes + ScaledTranslation(0, -0.1 if ax.name == "3d" else -0.45, ax.figure.dpi_scale_trans)
        ax.legend(
            handles=[*listed.values()],
            ncols=columns,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=below,
            fontsize="small",
            frameon=False,
        )
