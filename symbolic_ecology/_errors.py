"""The errors that the package raises on purpose."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches


class EcologyError(Exception):
    """Base of every error that symbolic-ecology raises on purpose."""


class InputError(EcologyError, ValueError):
    """A model, claim, value or file that cannot be used. The message names the place and the cause."""


class UndecidedError(EcologyError, ArithmeticError):
    """A question that is well put, but that the exact methods could not settle."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to a misspelt one, or nothing."""
    known = sorted(known)
    nearest = [other for other in known if other.lower() == name.lower()] or get_close_matches(name, known, 1, 0.5)
    return f" Did you mean '{nearest[0]}'?" if nearest else ""
