"""The data for the enclosure of a periodic orbit: a start that is good to many digits, and the lengths of the steps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from math import exp, frexp, inf, log

from flint import arb, arb_mat, arb_series, fmpq

from ...._algebra.clock import check_time
from ...._algebra.reals import Point, approximation
from ...._proofs.formula import both
from ...._proofs.proof import ProofError, require
from ...._prover.floating import periodic_orbit
from ...._prover.search import decide
from ...._theorems.goal import Conclusion
from ...._theorems.periodic_orbits import (
    EnclosedCycle,
    Formulas,
    Stepper,
    identity,
    picard,
    precisely,
    staying_box,
    taylor,
)
from ..search import Search

# The order of Taylor's method and the bits of the box's radius: the second is for orbits that magnify errors more.
# Each step may lose half as many bits again, which leaves room for that magnification.
_ATTEMPTS = ((16, 36), (28, 72))
_MOST_STEPS, _MOST_EQUILIBRIA = 1500, 3
# Orbits start this far from an equilibrium, as a factor of the first state.
_NUDGE = 1.1


def _exact(value: arb, bits: int = 140) -> fmpq:
    require(value.is_finite(), "the orbit was lost")
    return fmpq((value.mid() * 2**bits).floor().unique_fmpz(), 2**bits)


def _starts(search: Search) -> Iterator[tuple[list[float], int]]:
    """Beside each positive equilibrium. In the plane an unstable cycle attracts when time runs backwards."""
    found: list[list[float]] = []

    def note(point: Point) -> bool:
        found.append([float(approximation(point.get(state, fmpq(1)))) for state in search.states])
        return len(found) == _MOST_EQUILIBRIA

    at_rest = search.kernels.with_facts(both(search.at_rest, search.positive))
    if search.field.is_algebraic_in_states(at_rest):
        decide(at_rest, rounds=1, accept=note, replayed=False)
    for direction in (1, -1) if len(search.states) == 2 else (1,):
        for first, *others in found or [[1.0] * len(search.states)]:
            yield [first * _NUDGE, *others], direction


def _remainder(stepper: Stepper, series: list[arb_series], time: float) -> float:
    """What the enclosure of one step would lose, as a share of the states. It is infinite where the step fails."""
    order, expand = stepper.order, partial(picard, rates=stepper.rates.along, order=stepper.order)
    try:
        box, last = staying_box(expand, series, order // 2, arb(time).union(arb(0)))
    except (ProofError, ValueError, ZeroDivisionError):
        return inf
    return max(float(abs(s[order] / x).upper()) if x > 0 else inf for s, x in zip(last, box, strict=True)) * time**order


def _durations(stepper: Stepper, start: Sequence[arb], period: float, tolerance: float) -> list[fmpq]:
    found, point, time = list[fmpq](), list(start), period / 100
    series = picard(point, stepper.rates.along, stepper.order // 2)
    for _ in range(_MOST_STEPS):
        check_time()
        error, left = _remainder(stepper, series, time), period - float(sum(found))
        if error < tolerance and left < time:
            return [*found, _exact(arb(period)) - sum(found)]
        if error < tolerance:
            found.append(_exact(arb(min(time, left / 2)), 10 - frexp(time)[1]))
            point = [x.mid() for x in taylor(series, series, stepper.order // 2, arb(found[-1]))]
            series = picard(point, stepper.rates.along, stepper.order // 2)
        # The box grows with the step, so the remainder grows faster than the order says.
        time *= min(max(0.9 * (tolerance / (error or tolerance / 1e9)) ** (0.6 / stepper.order), 0.5), 1.5)
    raise ProofError("the orbit takes too many steps")


def _refined(stepper: Stepper, guess: tuple[list[float], float, list[list[float]]], bits: int) -> EnclosedCycle:
    """By Newton's method, with the derivative that floating point gave."""
    with precisely():
        start, size, order = [*map(arb, guess[0])], len(guess[0]), stepper.order
        durations, velocity = _durations(stepper, start, guess[1], 2.0 ** (-bits * 3 / 2)), stepper.velocity(start)
        fixed = max(range(size), key=lambda index: float(abs(velocity[index] / start[index])))
        slope = arb_mat(guess[2]) - identity(size)
        for row in range(size):
            slope[row, fixed] = velocity[row]
        for _ in range(bits // 12):
            point = start
            for time in durations:
                check_time()
                series = picard(point, stepper.rates.along, order)
                point = [x.mid() for x in taylor(series, series, order, arb(time))]
            change = slope.solve(arb_mat([[x - end] for x, end in zip(start, point, strict=True)])).entries()
            durations[-1] += _exact(change[fixed])
            start = [x if index == fixed else (x + change[index]).mid() for index, x in enumerate(start)]
            # Each pass gains about four digits, so what is left after this one is well within the box.
            if max(float(abs(each)) for each in change) < 2.0 ** (8 - bits):
                break
        return EnclosedCycle(tuple(map(_exact, start)), tuple(durations), fixed, fmpq(1, 2**bits), order)


def enclosed_cycles(search: Search) -> Iterator[Conclusion]:
    """Only where every parameter has a value."""
    formulas = search.attempt(partial(Formulas.of, search, [*search.rates.values()]))
    if formulas is None or len(search.states) < 2:
        return
    for start, direction in _starts(search):
        guess = periodic_orbit(lambda point: formulas.at(point, float, exp, log), start, direction)
        for order, bits in _ATTEMPTS if guess else ():
            assert guess is not None
            if theorem := search.attempt(partial(_refined, Stepper.of(search, order), guess, bits)):
                yield theorem
