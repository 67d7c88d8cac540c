"""The errors that the package raises on purpose."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any


class EcologyError(Exception):
    """Base of every error that symbolic-ecology raises on purpose."""


class InputError(EcologyError, ValueError):
    """A model, claim, value or file that cannot be used. The message names the place and the cause."""


class UndecidedError(EcologyError, ArithmeticError):
    """A question that is well put, but that the exact methods could not settle."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `verify_claims`, `analyze` or `sweep`. `result` is what the call had finished.

    In a notebook or at the prompt, it is `sys.last_value.result` afterwards.
    """

    def __init__(self, result: Any) -> None:
        super().__init__("what was finished is in the attribute `result` of this exception")
        self.result = result


@contextmanager
def finishing(complete: Callable[[Any], object]) -> Iterator[None]:
    """Give the result of an interrupted call the form that the caller would have had."""
    try:
        yield
    except Interrupted as stop:
        stop.result = complete(stop.result)
        raise


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to a misspelt one, or nothing."""
    known = sorted(known)
    nearest = [other for other in known if other.lower() == name.lower()] or get_close_matches(name, known, 1, 0.5)
    return f" Did you mean '{nearest[0]}'?" if nearest else ""
