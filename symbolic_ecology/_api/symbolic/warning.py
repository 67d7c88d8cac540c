"""Warnings that point at the caller's own line."""

from __future__ import annotations

import inspect
import warnings
from types import FrameType
from typing import Any

_LIBRARIES = (f"{__name__.partition('.')[0]}.", "sympy.", "contextlib")


def _caller() -> tuple[FrameType | None, int]:
    frame, depth = inspect.currentframe(), 0
    while frame and str(frame.f_globals.get("__name__")).startswith(_LIBRARIES):
        frame, depth = frame.f_back, depth + 1
    return frame, depth


def warn(message: str) -> None:
    """Python shows a warning once for each line, so a line of ours would hide every later occasion."""
    warnings.warn(message, stacklevel=_caller()[1])


def callers_variables() -> list[Any]:
    """The values that the caller's line can name. They may decide a warning, and never a result."""
    frame, _ = _caller()
    return [] if frame is None else [*{**frame.f_globals, **frame.f_locals}.values()]
