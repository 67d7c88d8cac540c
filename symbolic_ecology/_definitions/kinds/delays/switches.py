"""How the number of roots on the right changes as one delay grows, where all else is a number."""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpq

from ...._algebra import reals
from ...._algebra.clock import remembered
from ...._algebra.rational import to_fmpq
from ...._algebra.reals import Real
from ...._errors import UndecidedError
from .roots import Crossing, QuasiPolynomial, crossings, roots_on_right

_MOST_SWITCHES = 200


def in_order(found: tuple[Crossing, ...]) -> Iterator[tuple[Real, Crossing]]:
    """Every crossing with its delay, without end. `UndecidedError` where two share a delay."""
    turns = [0] * len(found)
    while found:
        delays = [crossing.delay(k) for crossing, k in zip(found, turns, strict=True)]
        first = min(range(len(found)), key=lambda i: reals.approximation(delays[i]))
        if any(reals.sign(delay - delays[first]) <= 0 for i, delay in enumerate(delays) if i != first):
            raise UndecidedError("two pairs of roots reach the imaginary axis at one delay")
        yield delays[first], found[first]
        turns[first] += 1


@remembered(64)
def switches(function: QuasiPolynomial) -> tuple[int, list[tuple[Real, int]]]:
    """The count before the first crossing, and the delay of each crossing with the count after it.

    The list ends where the count can never be 0 again. Each of J frequencies w crosses once in every 2 pi/w, so if
    the sum of direction*w is positive, the count never falls by more than 2J.
    """
    found = crossings(function)
    if not found:
        return roots_on_right(function), []
    if reals.sign(sum((each.frequency * each.direction for each in found), fmpq(0))) <= 0:
        raise UndecidedError("the stability switches may have no end")
    sequence = in_order(found)
    events = [next(sequence), next(sequence)]
    low, high = (to_fmpq(reals.approximation(delay)) for delay, _ in events)
    between = reals.simplest_between((3 * low + high) / 4, (low + 3 * high) / 4)
    if not reals.sign(events[0][0] - between) < 0 < reals.sign(events[1][0] - between):
        raise UndecidedError("two pairs of roots reach the imaginary axis at nearly one delay")
    counts = [roots_on_right(function, between)]
    counts.append(counts[0] + 2 * events[1][1].direction)
    while counts[-1] <= 2 * len(found):
        if len(events) > _MOST_SWITCHES:
            raise UndecidedError("there are too many stability switches to list")
        events.append(next(sequence))
        counts.append(counts[-1] + 2 * events[-1][1].direction)
    return counts[0] - 2 * events[0][1].direction, [(d, count) for (d, _), count in zip(events, counts, strict=True)]
