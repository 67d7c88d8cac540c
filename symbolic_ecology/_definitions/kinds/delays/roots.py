"""The roots of a quasi-polynomial whose coefficients are numbers, in ball arithmetic. Each answer is rigorous."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from math import tau as TURN
from typing import TypeAlias

from flint import acb, acb_poly, arb, arb_mat, ctx, fmpq

from ...._algebra import reals
from ...._algebra.algebraic import common_divisor, real_roots
from ...._algebra.clock import METER, check_time, remembered
from ...._algebra.reals import Real, Transcendental
from ...._errors import UndecidedError

_BITS = 128
# A step or a box this small, beside the whole range, means a root on the axis or a crossing that is not simple.
_NARROWEST = 2.0**-44
_MOST_BOXES = 100_000
# In nominal nanoseconds, for one part at one point.
_PART_COST = 12_000

# A frequency and a phase, each with a radius.
Box: TypeAlias = tuple[float, float, float, float]


@dataclass(frozen=True)
class Part:
    """polynomial(z) exp(-z (lag + multiple*T)), with the coefficients from the constant term up."""

    lag: Real
    multiple: int
    rising: tuple[Real, ...]


@dataclass(frozen=True)
class QuasiPolynomial:
    """The sum of `parts`. The first is monic with no delay, and has the highest degree alone."""

    parts: tuple[Part, ...] = field(compare=False)
    key: str

    @staticmethod
    def of(parts: Sequence[Part]) -> QuasiPolynomial:
        if any(reals.sign(part.lag) < 0 for part in parts):
            raise UndecidedError("a delay is negative")
        forms = [(p.multiple, [reals.as_transcendental(c).form for c in (p.lag, *p.rising)]) for p in parts]
        return QuasiPolynomial(tuple(parts), repr(forms))

    @property
    def degree(self) -> int:
        return len(self.parts[0].rising) - 1

    @cached_property
    def _balls(self) -> Callable[[int], list[tuple[arb, int, acb_poly, acb_poly]]]:
        @cache
        def at(bits: int) -> list[tuple[arb, int, acb_poly, acb_poly]]:
            found = [(p, acb_poly([reals.ball(c, bits) for c in p.rising])) for p in self.parts]
            return [(reals.ball(p.lag, bits), p.multiple, each, each.derivative()) for p, each in found]

        return at

    def on_axis(self, frequency: arb, phase: arb) -> tuple[acb, acb, acb]:
        """The value at z = i*frequency with frequency*T = phase, and its derivatives by the frequency and the phase."""
        METER.spent += _PART_COST * len(self.parts)
        z, value, by_frequency, by_phase = acb(0, frequency), acb(0), acb(0), acb(0)
        for lag, multiple, polynomial, slope in self._balls(ctx.prec):
            turn, height = acb(0, -(frequency * lag + phase * multiple)).exp(), polynomial(z)
            value += height * turn
            by_frequency += (slope(z) - height * lag) * turn
            by_phase -= height * turn * multiple
        return value, by_frequency * 1j, by_phase * 1j

    @cached_property
    def reach(self) -> float:
        """From this modulus on, on the axis and right of it, the other terms are less than half of z^n together."""
        sizes = [(k, abs(reals.ball(c, _BITS))) for p in self.parts for k, c in enumerate(p.rising) if k < self.degree]
        for exponent in range(-40, 200):
            if sum((size * arb(2) ** (exponent * (k - self.degree)) for k, size in sizes), arb(0)) < 0.5:
                return 2.0**exponent
        raise UndecidedError("a coefficient of the characteristic equation is too large")


@remembered(256)
def roots_on_right(function: QuasiPolynomial, delay: fmpq = fmpq(0)) -> int:  # noqa: B008
    """How many roots have a positive real part at T = delay. `UndecidedError` unless none is on the axis.

    By the argument principle it is n/2 less the turn of the value along the upper half of the axis, over pi.
    """
    with ctx.workprec(_BITS):
        lag = arb(delay)

        def along(frequency: arb) -> tuple[acb, acb]:
            value, by_frequency, by_phase = function.on_axis(frequency, frequency * lag)
            return value, by_frequency + by_phase * lag

        place, step, turned, value = 0.0, function.reach / 16, arb(0), along(arb(0))[0]
        while place < function.reach:
            check_time()
            end = place + step
            # The value stays in a disc that does not hold zero, so it turns by less than a quarter.
            if abs(along(arb(place).union(arb(end)))[1]) * (arb(end) - place) < abs(value) * 0.9:
                following = along(arb(end))[0]
                place, step, turned, value = end, step * 2, turned + (following / value).arg(), following
            elif (step := step / 4) < function.reach * _NARROWEST:
                raise UndecidedError("a root of the characteristic equation is on the imaginary axis, or too near it")
        turned -= (value / acb(0, place) ** function.degree).arg()
        count = (arb(function.degree) / 2 - turned / arb.pi()).unique_fmpz()
    if count is None:
        raise UndecidedError("enclosures could not count the roots of the characteristic equation")
    return int(count)


@dataclass(frozen=True)
class Crossing:
    """The roots +-i*frequency at T = (phase + 2 pi k)/frequency, which move right as T grows if `direction` is 1."""

    frequency: Real
    phase: Real
    direction: int

    def delay(self, turns: int = 0) -> Real:
        return (self.phase + reals.pi() * (2 * turns)) / self.frequency


@remembered(256)
def crossings(function: QuasiPolynomial) -> tuple[Crossing, ...]:
    """All with a positive frequency and a phase from 0 to below 2 pi. `UndecidedError` unless each is simple."""
    found: list[Crossing] = []
    with ctx.workprec(_BITS):
        boxes: list[Box] = []
        for box in _boxes_with_one_zero(function):
            frequency, phase = _refined(function, box, _BITS)
            if frequency < 0 or any(
                _holds(other, frequency, phase + k * 2 * arb.pi()) for other in boxes for k in (-1, 0, 1)
            ):
                continue
            if not frequency > 0 or any(_are_close(each, frequency, phase) for each in found):
                raise UndecidedError("enclosures could not tell two roots on the imaginary axis apart")
            boxes.append(box)
            found.append(_crossing(function, box))
    return tuple(found)


def _are_close(known: Crossing, frequency: arb, phase: arb) -> bool:
    is_same_phase = ((reals.ball(known.phase, _BITS) - phase) / 2).sin().contains(0)
    return bool(is_same_phase and reals.ball(known.frequency, _BITS).overlaps(frequency))


def _holds(box: Box, frequency: arb, phase: arb) -> bool:
    return bool(abs(frequency - box[0]) < box[2] and abs(phase - box[1]) < box[3])


def _boxes_with_one_zero(function: QuasiPolynomial) -> Iterator[Box]:
    """Boxes that between them hold every zero. The mean value theorem drops a box, and Krawczyk's test keeps one."""
    # Each end is a short binary fraction, so halving is exact. The phases go a little beyond a full turn.
    waiting: list[Box] = [(function.reach / 2, 3.25, function.reach / 2, 3.25)]
    assert 2 * waiting[0][1] > TURN
    for _ in range(_MOST_BOXES):
        if not waiting:
            return
        check_time()
        frequency, phase, width, height = waiting.pop()
        _, by_frequency, by_phase = function.on_axis(arb(frequency, width), arb(phase, height))
        across, up = abs(by_frequency) * width, abs(by_phase) * height
        if abs(function.on_axis(arb(frequency), arb(phase))[0]) > across + up:
            continue
        wider = frequency, phase, width * 1.5, height * 1.5
        image = _krawczyk(function, arb(frequency, wider[2]), arb(phase, wider[3])) if height < 0.5 else None
        if image and _holds(wider, *image):
            yield wider
        elif min(width / function.reach, height) < _NARROWEST:
            break
        elif across.upper() > up.upper():
            waiting += [(frequency + way * width / 2, phase, width / 2, height) for way in (1, -1)]
        else:
            waiting += [(frequency, phase + way * height / 2, width, height / 2) for way in (1, -1)]
    raise UndecidedError("roots reach the imaginary axis without crossing it, or at the frequency zero")


def _krawczyk(function: QuasiPolynomial, frequency: arb, phase: arb) -> tuple[arb, arb] | None:
    """Balls that hold every zero in the given ones. If they lie inside those, there is exactly one."""
    value = function.on_axis(frequency.mid(), phase.mid())[0]
    _, by_frequency, by_phase = function.on_axis(frequency, phase)
    slopes = arb_mat([[by_frequency.real, by_phase.real], [by_frequency.imag, by_phase.imag]])
    try:
        inverse = slopes.mid().inv().mid()
    except ZeroDivisionError:
        return None
    offsets = arb_mat([[frequency - frequency.mid()], [phase - phase.mid()]])
    step = (arb_mat([[1, 0], [0, 1]]) - inverse * slopes) * offsets - inverse * arb_mat([[value.real], [value.imag]])
    return frequency.mid() + step[0, 0], phase.mid() + step[1, 0]


@remembered(256)
def _refined(function: QuasiPolynomial, box: Box, bits: int) -> tuple[arb, arb]:
    with ctx.workprec(bits + 64):
        frequency, phase = arb(box[0], box[2]), arb(box[1], box[3])
        for _ in range(200):
            is_close = frequency.rel_accuracy_bits() >= bits and (phase + 8).rel_accuracy_bits() >= bits
            if is_close or not (image := _krawczyk(function, frequency, phase)):
                break
            frequency, phase = frequency.intersection(image[0]), phase.intersection(image[1])
        return frequency, phase


def _crossing(function: QuasiPolynomial, box: Box) -> Crossing:
    frequency, phase = _refined(function, box, _BITS)
    _, by_frequency, by_phase = function.on_axis(frequency, phase)
    # 1/(dz/dT) is (by_frequency/by_phase + T) i/frequency, and T adds nothing to its real part.
    slope = -(by_frequency / by_phase).imag
    turns = (phase / (2 * arb.pi())).floor().unique_fmpz()
    if not (slope > 0 or slope < 0):
        raise UndecidedError("roots reach the imaginary axis without crossing it")
    direction = 1 if slope > 0 else -1
    if turns is None:
        return Crossing(_undelayed_frequency(function, box), fmpq(0), direction)

    def enclosure(index: int, bits: int) -> arb:
        return _refined(function, box, bits)[index]

    found = [reals.enclosed((function.key, box, index), partial(enclosure, index)) for index in (0, 1)]
    return Crossing(found[0], found[1] - reals.pi() * (2 * int(turns)), direction)


def _undelayed_frequency(function: QuasiPolynomial, box: Box) -> Real:
    """The frequency in the box at which a root is on the axis at T = 0, which only exact arithmetic can show."""
    parts = function.parts
    if not any(reals.sign(p.lag) or any(isinstance(c, Transcendental) for c in p.rising) for p in parts):
        total = [sum((p.rising[k] for p in parts if k < len(p.rising)), fmpq(0)) for k in range(function.degree + 1)]
        turned = [reals.exact(c * (-1) ** (k // 2)) for k, c in enumerate(total)]
        common = common_divisor(*([c * int(k % 2 == parity) for k, c in enumerate(turned)] for parity in (0, 1)))
        for root in real_roots(common):
            if any(_holds(box, reals.ball(root, _BITS), k * 2 * arb.pi()) for k in (0, 1)):
                return root
    raise UndecidedError("enclosures could not tell a critical delay from zero")


def first_crossing(function: QuasiPolynomial) -> Crossing | None:
    """The one with the least delay. `UndecidedError` if two share it."""
    first = None
    for crossing in crossings(function):
        order = -1 if first is None else reals.sign(crossing.delay() - first.delay())
        if order == 0:
            raise UndecidedError("two pairs of roots reach the imaginary axis at one delay")
        first = crossing if order < 0 else first
    return first
