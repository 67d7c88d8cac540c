"""Limits on long computations, which look at them between steps. Only a killed worker gives a hard limit.

A search is budgeted in counted work, so that it stops at the same step on any machine and under any load. The unit is
the nominal second: the arithmetic reports each operation at about what it costs on one core of a recent server. The
clock is only the last stop.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache
from math import inf
from time import monotonic
from typing import Any, TypeVar, cast

from .._errors import InputError, UndecidedError

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Looking at the limit counts too, so that a loop which does no counted arithmetic still ends.
_LOOK = 10_000
SECOND = 10**9
# A budget with no deadline around it meets the clock only on a machine that is this many times slower than nominal.
_SLOWEST_MACHINE = 10


class OutOfTimeError(UndecidedError):
    pass


class _Meter:
    """Inner loops add to `spent` directly, in nominal nanoseconds. Threads share it, as they share the interpreter."""

    __slots__ = ("spent",)

    def __init__(self) -> None:
        self.spent = 0


@dataclass
class Deadline:
    """`was_reached` if the clock stopped any part of the work, so that another run may give another result."""

    moment: float = inf
    was_reached: bool = False


METER = _Meter()
_budget: ContextVar[float] = ContextVar("budget", default=inf)
_deadline: ContextVar[Deadline | None] = ContextVar("deadline", default=None)
_caches: list[Any] = []


def remembered(size: int) -> Callable[[_Function], _Function]:
    """A cache that `deadline` empties, since an answer left by earlier work would change the count of later work."""

    def decorate(function: _Function) -> _Function:
        _caches.append(lru_cache(maxsize=size)(function))
        return cast(_Function, _caches[-1])

    return decorate


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """A budget in nominal seconds. An inner limit never extends an outer one."""
    budget = _budget.set(min(_budget.get(), METER.spent + (round(seconds * SECOND) if seconds < inf else inf)))
    stop = _deadline.set(_deadline.get() or Deadline(monotonic() + _SLOWEST_MACHINE * seconds))
    try:
        yield
    finally:
        _deadline.reset(stop)
        _budget.reset(budget)


@contextmanager
def deadline(seconds: float) -> Iterator[Deadline]:
    """The user's limit on one piece of work: a budget of so many nominal seconds, and as many on the clock."""
    if not isinstance(seconds, int | float) or not seconds > 0:
        raise InputError(f"timeout must be a positive number of seconds, not {seconds}")
    outer = _deadline.get()
    if outer is None:
        for cache in _caches:
            cache.cache_clear()
    own = Deadline(min(monotonic() + seconds, outer.moment if outer else inf))
    token = _deadline.set(own)
    try:
        with time_limit(seconds):
            yield own
    finally:
        _deadline.reset(token)
        if outer and own.was_reached:
            outer.was_reached = True


def time_left() -> float:
    """In nominal seconds."""
    return (_budget.get() - METER.spent) / SECOND


def clock_left() -> float:
    stop = _deadline.get()
    return stop.moment - monotonic() if stop else inf


def check_time() -> None:
    METER.spent += _LOOK
    if (stop := _deadline.get()) and stop.moment < monotonic():
        stop.was_reached = True
        raise OutOfTimeError("the time limit was reached")
    if time_left() < 0:
        raise OutOfTimeError("the time ran out")
