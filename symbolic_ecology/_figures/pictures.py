"""A figure of a report as the bytes of a file."""

from __future__ import annotations

from .._study.findings import DiagramFindings, MapFindings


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
        canvas = Canvas((6.4, 4.2), layout="constrained")
        draw_diagram(subject, state, canvas.subplots())
    return figure_bytes(canvas, kind)
