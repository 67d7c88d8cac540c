"""Display shows what a moment's work gives, and says how to ask for the rest."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from .._algebra.clock import OutOfTimeError, deadline
from .._algebra.expression import Expr
from .._errors import UndecidedError
from .._study.findings import MOST_OPERATORS
from .._typesetting.latex_notation import latex_text

_Result = TypeVar("_Result")
# For each line. An object has at most three that need work, and a notebook asks for its text as well.
_SECONDS = 1.0
# A dozen lines, and well below the 4,300 digits at which Python refuses to print an integer.
_MOST_DIGITS = 1000


class _TooLongError(Exception):
    pass


def legible(node: Expr) -> Expr:
    """Sympy takes longer to build and print a huge formula than it took to derive, and nobody would read it."""
    if node.operators > MOST_OPERATORS or any(len(part.text) > _MOST_DIGITS for part in node.walk()):
        raise _TooLongError
    return node


def soon(derive: Callable[[], _Result]) -> _Result | None:
    """None if it takes too long, or cannot be derived."""
    with suppress(UndecidedError, _TooLongError), deadline(_SECONDS):
        return derive()
    return None


def described(derive: Callable[[], str], member: str) -> str:
    """A line of LaTeX, or why there is none. `member` is the attribute that gives the result in full."""
    try:
        with deadline(_SECONDS):
            return derive()
    except OutOfTimeError:
        return latex_text(f"not derived yet: ask for .{member}")
    except _TooLongError:
        return latex_text(f"too long to show: ask for .{member}")
    except UndecidedError:
        return latex_text("not derived")
