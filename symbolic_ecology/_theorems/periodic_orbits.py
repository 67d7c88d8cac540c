"""A periodic orbit at given values, in any number of states, enclosed by Taylor's method in ball arithmetic."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from math import prod
from typing import Any

from flint import arb, arb_mat, arb_series, ctx, fmpq

from .._algebra.clock import METER, check_time, remembered
from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction
from .._proofs.formula import NONNEGATIVE, NONPOSITIVE, TRUE, Formula, both, has_sign
from .._proofs.proof import ProofError, require
from .goal import Conclusion, Goal
from .knowledge import jacobian
from .setting import Setting, variable

# The working precision leaves rounding far below the remainder at the highest order.
_BITS, _HIGHEST_ORDER = 192, 40
# A power of the return map's derivative has a norm below 1 if it contracts. The highest tried is 2 to this.
_SQUARINGS = 12
# A box that fails is widened to what it gave. More tries seldom help.
_WIDENINGS = 3
# The nominal cost of one operation on a series, for each of its terms, in nanoseconds.
_TERM = 1_100

_Terms = tuple[tuple[fmpq, tuple[tuple[str, int], ...]], ...]
_Factored = tuple[fmpq, tuple[tuple[_Terms, int], ...]]


def _factored(value: RationalFunction) -> _Factored:
    def terms(factor: Polynomial) -> _Terms:
        return tuple((coefficient, (*powers.items(),)) for powers, coefficient in factor.terms())

    sides = ((value.numerator, 1), (value.denominator, -1)) if value else ()
    return value.numerator.leading, tuple((terms(f), k * unit) for side, unit in sides for f, k in side.factors)


@dataclass(frozen=True)
class Formulas:
    """Functions of the states alone. Each kernel is exp(a), log(a) or a^b, of the states and the kernels before it."""

    states: tuple[str, ...]
    kernels: tuple[tuple[str, str, tuple[_Factored, ...]], ...]
    functions: tuple[_Factored, ...]

    @staticmethod
    def of(setting: Setting, functions: Sequence[RationalFunction]) -> Formulas:
        names, kernels = setting.kernels.closure(name for each in functions for name in each.variables), []
        for name, kernel in list(setting.kernels.table.items()):
            if name in names and kernel.function in ("exp", "log", "power", "root"):
                root = [kernel.slopes[0]() * kernel.arguments[0] / variable(name)] if kernel.function == "root" else []
                kernels.append((name, kernel.function, tuple(map(_factored, [*kernel.arguments, *root]))))
        require({*names} <= {*setting.states, *(each[0] for each in kernels)}, "a rate is not an analytic formula")
        return Formulas(tuple(setting.states), tuple(kernels), tuple(map(_factored, functions)))

    def at(self, point: Sequence[Any], number: Callable[[fmpq], Any], exp: Any, log: Any) -> list[Any]:
        """In any arithmetic that has these."""
        values, one = dict(zip(self.states, point, strict=True)), point[0] * 0 + 1

        def value(factored: _Factored) -> Any:
            total = one * number(factored[0])
            for terms, power in factored[1]:
                base = sum(prod((values[n] for n, k in m for _ in range(k)), start=number(c)) for c, m in terms)
                for _ in range(abs(power)):
                    total = total * base if power > 0 else total / base
            return total

        for name, function, arguments in self.kernels:
            a, *b = map(value, arguments)
            values[name] = exp(log(a) * b[0]) if b else exp(a) if function == "exp" else log(a)
        return [*map(value, self.functions)]

    def along(self, series: Sequence[arb_series]) -> list[arb_series]:
        size = sum(len(m) + 1 for _, factors in self.functions for terms, _ in factors for _, m in terms)
        METER.spent += _TERM * ctx.cap * size
        return self.at(series, arb, arb_series.exp, arb_series.log)


@contextmanager
def precisely() -> Iterator[None]:
    """Series are cut at `ctx.cap` terms. Arithmetic fails where a ball may hold a pole."""
    before = ctx.prec, ctx.cap
    ctx.prec = _BITS
    try:
        yield
    except (ValueError, ZeroDivisionError):
        raise ProofError("the orbit may meet a pole") from None
    finally:
        ctx.prec, ctx.cap = before


def picard(start: Sequence[arb], rates: Callable[[list[arb_series]], list[arb_series]], order: int) -> list[arb_series]:
    """The solution's Taylor series up to t^order. Each pass makes one more coefficient right."""
    ctx.cap = 1
    series = [arb_series([x], prec=1) for x in start]
    for length in range(1, order + 1):
        slopes = [[rate[k] / (k + 1) for k in range(length)] for rate in rates(series)]
        ctx.cap = length + 1
        series = [arb_series([x, *slope], prec=length + 1) for x, slope in zip(start, slopes, strict=True)]
    return series


def taylor(series: Sequence[arb_series], last: Sequence[arb_series], order: int, time: arb) -> list[arb]:
    """With Lagrange's remainder, if `last` is the series from a box that the solution stays in."""
    pairs = zip(series, last, strict=True)
    return [reduce(lambda total, k: total * time + s[k], reversed(range(order)), r[order]) for s, r in pairs]


def staying_box(
    expand: Callable[[Sequence[arb]], list[arb_series]], series: Sequence[arb_series], order: int, times: arb
) -> tuple[list[arb], list[arb_series]]:
    """A box that the solutions stay in, and the series from it: they cannot reach its edge if Taylor's bound cannot."""
    reach = taylor(series, series, order, times)
    for _ in range(_WIDENINGS):
        box = [x + arb(0, x.rad() / 8 + arb(2) ** -100) for x in reach]
        reach = taylor(series, last := expand(box), order, times)
        if all(b.is_finite() and b.contains_interior(x) for b, x in zip(box, reach, strict=True)):
            return box, last
    raise ProofError("a step is too long")


@dataclass(frozen=True)
class Stepper:
    rates: Formulas
    slopes: Formulas
    order: int

    @staticmethod
    def of(setting: Setting, order: int) -> Stepper:
        slopes = [entry for row in jacobian(setting, setting.rates, setting.states) for entry in row]
        return Stepper(Formulas.of(setting, [*setting.rates.values()]), Formulas.of(setting, slopes), order)

    def step(self, centre: list[arb], starts: list[arb], time: arb) -> tuple[list[arb], arb_mat, list[arb]]:
        """Where `centre` goes, the flow's derivative throughout `starts`, which holds it, and a box for the way."""
        check_time()
        size, low, times = len(starts), self.order // 2, time.union(arb(0))
        series = picard(starts, self.rates.along, low)
        box, last = staying_box(lambda box: picard(box, self.rates.along, self.order), series, low, times)
        middle = [x.mid() for x in centre]
        end = taylor(picard(middle, self.rates.along, self.order), last, self.order, time)

        def variation(orbit: list[arb_series]) -> Callable[[Sequence[arb]], list[arb_series]]:
            ctx.cap = low
            slopes, places = self.slopes.along(orbit), [(i, j) for i in range(size) for j in range(size)]

            def rates(v: list[arb_series]) -> list[Any]:
                METER.spent += _TERM * ctx.cap * size**3
                return [sum(slopes[i * size + k] * v[k * size + j] for k in range(size)) for i, j in places]

            return lambda start: picard(start, rates, low)

        near = variation(series)(identity(size).entries())
        derivative = arb_mat(size, size, taylor(near, staying_box(variation(last), near, low, times)[1], low, time))
        offset = derivative * arb_mat([[x - m] for x, m in zip(centre, middle, strict=True)])
        return [x + d for x, d in zip(end, offset.entries(), strict=True)], derivative, box

    def velocity(self, box: Sequence[arb]) -> list[arb]:
        return [series[1] for series in picard(box, self.rates.along, 1)]


def identity(size: int) -> arb_mat:
    return arb_mat([[int(i == j) for j in range(size)] for i in range(size)])


def _norm(matrix: arb_mat) -> arb:
    return reduce(arb.max, (sum(map(abs, row), arb(0)) for row in matrix.tolist()))


@dataclass(frozen=True)
class EnclosedCycle(Conclusion):
    """Let F(x, T) = (the state after the time T from x) - x, with the coordinate at `fixed` held. Let Z be the box of
    that `radius` about z = (`start`, the sum of the `durations`), and C a matrix. If |C F(z)| + |I - C F'(Z)| radius is
    less than the radius, F has a zero in Z (Krawczyk). Where the rates are not zero, that is a periodic orbit.

    It is orbitally asymptotically stable if a power of the return map's derivative has a norm below 1.
    """

    title = "a rigorous enclosure of the orbit"
    wording = (
        "Taylor's method in ball arithmetic, with Krawczyk's test, shows that a positive periodic orbit passes near "
        "{place}, with a period near {period}."
    )

    start: tuple[fmpq, ...]
    durations: tuple[fmpq, ...]
    fixed: int
    radius: fmpq
    order: int

    @property
    def place(self) -> str:
        return f"({', '.join(f'{float(x):.5g}' for x in self.start)})"

    @property
    def period(self) -> str:
        return f"{float(sum(self.durations)):.5g}"

    def conclude(self, setting: Setting, goal: Goal) -> Formula:
        if not goal.says("globally_stable", truth=False):
            goal.expect("cycle", "stable_cycle", truth=True)
        require(0 <= self.fixed < len(self.start) == len(setting.states), "it is no point")
        require(self.durations and min(self.durations) > self.radius > 0, "a step is not positive")
        require(2 <= self.order <= _HIGHEST_ORDER, "the order is out of range")
        ranges, contracts = _enclosed(self, Stepper.of(setting, self.order))
        require(contracts or goal.name != "stable_cycle", "the return map is not shown to contract")
        box = (
            both(has_sign(variable(state) - low, NONNEGATIVE), has_sign(variable(state) - high, NONPOSITIVE))
            for state, (low, high) in zip(setting.states, ranges, strict=True)
        )
        allowed = both(setting.positive, setting.regular, setting.assumed, goal.region(setting))
        setting.exclude("the orbit is positive and allowed", *box, ~allowed)
        return TRUE


@remembered(4)
def _enclosed(cycle: EnclosedCycle, stepper: Stepper) -> tuple[list[tuple[fmpq, fmpq]], bool]:
    """The range of each state on the periodic orbit, and whether the return map is shown to contract."""
    with precisely():
        size, fixed, spread = len(cycle.start), cycle.fixed, arb(0, arb(cycle.radius).upper())
        centre, total, boxes = [*map(arb, cycle.start)], identity(size), list[list[arb]]()
        for time in [*map(arb, cycle.durations), spread]:
            gaps = (total * arb_mat([[spread]] * size)).entries()
            miss = arb_mat([[x - first] for x, first in zip(centre, cycle.start, strict=True)])
            centre, derivative, box = stepper.step(centre, [x + g for x, g in zip(centre, gaps, strict=True)], time)
            total, boxes = derivative * total, [*boxes, box]
        velocity = stepper.velocity(boxes[-1])
        require(abs(velocity[fixed]) > 0, "the orbit may be at rest")
        slope, onto = total - identity(size), identity(size)
        for row in range(size):
            slope[row, fixed] = velocity[row]
            onto[row, fixed] -= velocity[row] / velocity[fixed]
        inverse = slope.mid().inv().mid()
        reach = _norm(inverse * miss) + _norm(identity(size) - inverse * slope) * cycle.radius
        require(reach < arb(cycle.radius), "Krawczyk's test fails")
        powers = [onto * total]
        for _ in range(_SQUARINGS):
            powers.append(powers[-1] * powers[-1])
        ends = [(min(x.lower() for x in side), max(x.upper() for x in side)) for side in zip(*boxes, strict=True)]
        return [(low.fmpq(), high.fmpq()) for low, high in ends], any(_norm(power) < 1 for power in powers)
