"""A figure as the bytes of a file."""

from __future__ import annotations

from io import BytesIO

from matplotlib import rc_context
from matplotlib.figure import Figure

# Without a date, the same figure gives the same file.
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def figure_bytes(figure: Figure, suffix: str) -> bytes:
    kind, file = suffix.lower().removeprefix("."), BytesIO()
    # Journals ask for TrueType fonts, and matplotlib's default is Type 3.
    with rc_context({"pdf.fonttype": 42, "svg.hashsalt": "symbolic-ecology"}):
        figure.savefig(file, format=kind, dpi=200, metadata=_UNDATED.get(kind))
    return file.getvalue()
