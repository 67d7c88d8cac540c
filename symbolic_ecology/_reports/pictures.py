"""A figure of a report as the bytes of a file."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from .._study.findings import MapFindings
from .document import Figure

# Keeps a figure in a file of that kind beside the report, and gives the file's name.
Attach: TypeAlias = Callable[[Figure, str], str]


def picture(figure: Figure, kind: str) -> bytes:
    """`kind` is pdf or svg."""
    # Matplotlib is slow to import, and most reports have no figure.
    from matplotlib.figure import Figure as Canvas

    from .figures import draw_diagram, draw_map
    from .figures.saving import figure_bytes

    subject = figure.subject
    if isinstance(subject, MapFindings):
        canvas = Canvas((7.2, 4.6 + 0.2 * len(subject.regions)), layout="constrained")
        draw_map(subject, canvas.subplots())
    else:
        canvas = Canvas((6.4, 4.2), layout="constrained")
        draw_diagram(subject, figure.state, canvas.subplots())
    return figure_bytes(canvas, kind)
