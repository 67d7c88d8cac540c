"""A soft time limit, which long computations look at between steps. Only a killed worker gives a hard one."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic

from .._errors import UndecidedError

_deadline = ContextVar("deadline", default=float("inf"))


class OutOfTimeError(UndecidedError):
    pass


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """An inner limit never extends an outer one."""
    token = _deadline.set(min(_deadline.get(), monotonic() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def time_left() -> float:
    return _deadline.get() - monotonic()


def check_time() -> None:
    if time_left() < 0:
        raise OutOfTimeError("the time ran out")
