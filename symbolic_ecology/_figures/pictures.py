"""A figure of a report as the bytes of a file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from .._study.findings import DiagramFindings, MapFindings

if TYPE_CHECKING:
    from .._numerics.evaluation import Array
    from .._numerics.orbits.portrait import Portrait


def picture(subject: DiagramFindings | MapFindings, state: str, kind: str) -> bytes:
    """A map, or the diagram of one `state`. `kind` is pdf or svg."""
    # Matplotlib is slow to import, and most reports have no figure.
    from matplotlib.figure import Figure as Canvas

    from .bifurcations import draw_diagram, draw_map
    from .saving import figure_bytes

    if isinstance(subject, MapFindings):
        canvas = Canvas((7.2, 4.6 + 0.2 * len(subject.regions)), layout="constrained")
        draw_map(subject, canvas.subplots())
    else:
        canvas = Canvas((5.0, 3.5), layout="constrained")
        draw_diagram(subject, state, canvas.subplots())
    return figure_bytes(canvas, kind)


def orbits_picture(series: tuple[Array, Mapping[str, Array]] | None, portrait: Portrait | None, kind: str) -> bytes:
    """One solution over time, a phase portrait, or the two side by side."""
    from matplotlib.figure import Figure as Canvas

    from .orbits import draw_series
    from .portraits import draw_portrait
    from .saving import figure_bytes

    panels = (series is not None) + (portrait is not None)
    canvas = Canvas((4.6 * panels, 3.9 if portrait else 3.1), layout="constrained")
    axes = canvas.subplots(1, panels, squeeze=False)[0]
    if series is not None:
        draw_series(*series, axes[0])
    if portrait is not None:
        draw_portrait(portrait, axes[-1])
    return figure_bytes(canvas, kind)
