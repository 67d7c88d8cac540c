"""Where the roots of one factor of a characteristic function lie, as formulas.

The factor is of retarded type, so as a delay grows, roots enter the right half plane only across the imaginary axis.
For P(z) + Q(z) exp(-zT) they cross at +-iw where F(w^2) = abs(P(iw))^2 - abs(Q(iw))^2 is zero, and to the right
where F rises (Cooke and van den Driessche).
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NoReturn

from flint import fmpq

from ...._algebra import reals
from ...._algebra.rational import RationalFunction, quotient
from ...._algebra.reals import Point, Real
from ...._errors import UndecidedError
from ...._proofs.formula import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Formula,
    both,
    conjunction,
    disjunction,
    either,
    exists,
    has_sign,
)
from ...._proofs.signs import Facts, simplify_fully
from ...kernels import Kernels
from ...spectrum import even_and_odd
from ..computed import angle, collapsed, computed, constant, constants_in, is_constant, settled, square_root, value_of
from ..polynomials import roots_of
from .linearisation import Factor
from .roots import Crossing, first_crossing, roots_on_right
from .switches import switches

_ZERO = RationalFunction.of(0)
SQUARE = "frequency squared"


@dataclass(frozen=True)
class Onset:
    """Where `holds`, i*frequency is a root at T = delay, and at no smaller T."""

    holds: Formula
    delay: RationalFunction
    frequency: RationalFunction


@dataclass(frozen=True)
class Verdicts:
    """Every root has a negative real part; some root has a positive one; and where a root 0 leaves the latter open."""

    stable: Formula
    unstable: Formula
    doubt: Formula = FALSE


def frequency_polynomial(factor: Factor, square: RationalFunction) -> RationalFunction:
    """F, for a factor with one lag."""
    (pe, po), (qe, qo) = (even_and_odd(part[::-1], square) for part in factor.parts.values())
    return pe * pe + square * po * po - qe * qe - square * qo * qo


def cosine_and_sine(factor: Factor, square: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
    """cos(wT) and sin(wT)/w at a crossing, each times abs(Q(iw))^2."""
    (pe, po), (qe, qo) = (even_and_odd(part[::-1], square) for part in factor.parts.values())
    return -(pe * qe + square * po * qo), po * qe - pe * qo


class Roots:
    """Of one factor, wherever `facts` hold. `unit` is the delay T that varies, if the lags have one."""

    def __init__(self, kernels: Kernels, facts: Facts, factor: Factor, unit: RationalFunction | None) -> None:
        factor = Factor({lag: [collapsed(kernels, c) for c in part] for lag, part in factor.parts.items()})
        self.kernels, self.facts, self.factor, self.unit = kernels, facts, factor, unit
        self.at_zero, self.undelayed = factor.undelayed[-1], roots_of(factor.undelayed)
        self._has_one_lag = factor.lags == [unit]
        self._is_short = self._has_one_lag and factor.degree <= 2

    def _simple(self, formula: Formula) -> Formula:
        return simplify_fully(settled(self.kernels, formula), self.facts)

    @cached_property
    def _frequencies(self) -> list[tuple[Formula, Callable[[], tuple[RationalFunction, ...]]]]:
        """For a short factor: where F has a positive root, with `_at_root` for it; then the same for a smaller one."""
        whole = frequency_polynomial(self.factor, RationalFunction.variable(SQUARE))
        v, u = (quotient(c, whole.denominator) for c in whole.numerator.coefficients(SQUARE)[:2])
        if self.factor.degree == 1:
            return [(has_sign(v, NEGATIVE), lambda: self._at_root(-v))]
        (p0, p1, _), (q0, *q1) = self.factor.parts.values()
        if not q0 and self.facts.signs(p0) == POSITIVE:
            # F splits, as w^2 - p0 = +-w sqrt(q1^2 - p1^2).
            spread = q1[0] ** 2 - p1 * p1

            def split(way: int) -> tuple[RationalFunction, ...]:
                root = self._root(spread) * way
                return (self._root(spread + p0 * 4) + root) / 2, -p1 * q1[0], root * q1[0]

            return [(has_sign(spread, NONNEGATIVE), lambda: split(1)), (has_sign(spread, POSITIVE), lambda: split(-1))]
        gap = u * u - v * 4
        two = both(has_sign(u, NEGATIVE), has_sign(v, POSITIVE), has_sign(gap, NONNEGATIVE))
        one = either(has_sign(v, NEGATIVE), both(has_sign(v, ZERO), has_sign(u, NEGATIVE)))
        return [
            (either(one, two), lambda: self._at_root((self._root(gap) - u) / 2)),
            (both(two, has_sign(gap, POSITIVE)), lambda: self._at_root((-self._root(gap) - u) / 2)),
        ]

    def _root(self, square: RationalFunction) -> RationalFunction:
        return square_root(self.kernels, collapsed(self.kernels, square), self.facts)

    def _at_root(self, square: RationalFunction) -> tuple[RationalFunction, ...]:
        """w, and the cosine and sine of wT times one positive number."""
        frequency, (cosine, sine) = self._root(square), cosine_and_sine(self.factor, square)
        return frequency, cosine, sine * frequency

    def _closed_onset(self, holds: Formula, *parts: RationalFunction) -> Onset:
        kernels = self.kernels
        frequency, cosine, sine = (collapsed(kernels, part) for part in parts)
        delay = angle(kernels, cosine, sine, self.facts.given(holds, has_sign(frequency, POSITIVE))) / frequency
        # A quarter turn keeps its formula, so that a claim can give it exactly.
        return Onset(holds, collapsed(kernels, delay) if cosine else delay, frequency)

    def _of_first(self, label: str, value: Callable[[Crossing], Real]) -> RationalFunction:
        factor, unit = self.factor, self.unit or _ZERO

        def evaluate(point: Point) -> Real:
            first = first_crossing(factor.at(point, unit))
            return fmpq(0) if first is None else value(first)

        inputs = factor.variables_beside(unit)
        return computed(self.kernels, label, (factor, unit), inputs, evaluate, lambda v: has_sign(v, NONNEGATIVE))

    @cached_property
    def crosses(self) -> Formula:
        """At some T, a root is iw with w > 0."""
        if self._is_short:
            return self._simple(self._frequencies[0][0])
        if self._has_one_lag:
            whole = frequency_polynomial(self.factor, RationalFunction.variable(SQUARE))
            falling = disjunction(
                has_sign(c * whole.denominator, NEGATIVE) for c in whole.numerator.coefficients(SQUARE)
            )
            root = exists([SQUARE], both(has_sign(SQUARE, POSITIVE), has_sign(whole, ZERO)))
            if (exactly := self._simple(both(falling, root))) in (TRUE, FALSE) or not self._is_numeric:
                return exactly
        return self._simple(has_sign(self._of_first("first_frequency", lambda first: first.frequency), POSITIVE))

    @cached_property
    def onsets(self) -> list[Onset]:
        """Among them is the first root iw, w > 0, as T grows from 0."""
        if self._is_short:
            possible = [(self._simple(holds), parts) for holds, parts in self._frequencies]
            return [self._closed_onset(holds, *parts()) for holds, parts in possible if holds != FALSE]
        if self.crosses == FALSE:
            return []
        frequency = self._of_first("first_frequency", lambda first: first.frequency)
        return [Onset(self.crosses, self._of_first("first_delay", Crossing.delay), frequency)]

    @cached_property
    def _is_numeric(self) -> bool:
        """All but T."""
        return is_constant(self.kernels, self.factor.variables_beside(self.unit or _ZERO))

    def count(self, unit: RationalFunction = _ZERO) -> RationalFunction:
        """The number of roots on the right, at `unit` = 0 if that is given. It has no value with a root on the axis."""
        factor = self.factor

        def evaluate(point: Point) -> Real:
            if reals.sign(reals.value_at(self.at_zero, point)) == 0:
                return fmpq(-1)
            with suppress(UndecidedError):
                return fmpq(roots_on_right(factor.at(point, unit)))
            return reals.enclosed(("no count", factor.at(point, unit).key), _no_enclosure)

        return computed(self.kernels, "roots_on_right", (factor, unit), factor.variables_beside(unit), evaluate)

    @cached_property
    def verdicts(self) -> Verdicts:
        if not self.factor.lags:
            return Verdicts(self.undelayed.stable, self.undelayed.unstable)
        positive = self._simple(has_sign(self.at_zero, POSITIVE))
        if self.unit and self._is_numeric and self.factor.degree > 1 and positive == TRUE:
            with suppress(UndecidedError):
                return self._by_switches(self.unit)
        stable, unstable, known = self._by_theorems()
        if (unknown := self._simple(~known)) == FALSE:
            return Verdicts(stable, unstable)
        count = self.count()
        return Verdicts(
            either(stable, both(unknown, positive, has_sign(count, ZERO))),
            either(unstable, both(unknown, positive, has_sign(count, POSITIVE))),
            self._simple(both(unknown, has_sign(self.at_zero, ZERO))),
        )

    @property
    def _may_matter(self) -> bool:
        """With a negative value at 0 there is a positive root anyway, as for z + a + b exp(-zT) with b < -abs(a)."""
        is_scalar = self._is_short and self.factor.degree == 1
        feedback = self.factor.parts[self.factor.lags[0]][0] if is_scalar else self.at_zero
        return self._simple(both(has_sign(self.at_zero, POSITIVE), has_sign(feedback, POSITIVE))) != FALSE

    def _by_theorems(self) -> tuple[Formula, Formula, Formula]:
        """Where the factor is known to be stable, known to be unstable, and known to be what those two say."""
        negative, regular = has_sign(self.at_zero, NEGATIVE), has_sign(self.at_zero, NONZERO)
        unit, undelayed = self.unit, self.undelayed
        onsets = self.onsets if unit and self.factor.is_multiple_of(unit) and self._may_matter else []
        # No root has met the axis since all the lags were 0.
        quiet = conjunction(has_sign(lag, ZERO) for lag in self.factor.lags)
        if unit and self.factor.is_multiple_of(unit):
            early = conjunction(either(~each.holds, has_sign(unit - each.delay, NEGATIVE)) for each in onsets)
            quiet = both(regular, early) if self._is_short else either(quiet, both(regular, early))
        stable, unstable, known = (
            both(quiet, undelayed.stable),
            either(negative, both(quiet, undelayed.unstable)),
            quiet,
        )
        if unit and self._is_short:
            # Where F(0) <= 0, F has at most one positive root and rises there, so roots cross only to the right.
            onward = both(regular, either(~self.crosses, ~has_sign(frequency_polynomial(self.factor, _ZERO), POSITIVE)))
            late = disjunction(both(each.holds, has_sign(unit - each.delay, POSITIVE)) for each in onsets[:1])
            unstable, known = either(unstable, both(onward, either(undelayed.unstable, late))), either(known, onward)
        if unit and self._is_short and self.factor.degree == 1:
            # Beside the root 0, z + b (exp(-zT) - 1) has one on the right if and only if bT > 1.
            return (
                stable,
                either(unstable, both(~regular, has_sign(self.factor.parts[unit][0] * unit - 1, POSITIVE))),
                TRUE,
            )
        return stable, unstable, either(known, negative)

    def _by_switches(self, unit: RationalFunction) -> Verdicts:
        kernels = self.kernels
        function = self.factor.at(constants_in(kernels, self.factor.variables_beside(unit)), unit)
        start, events = switches(function)
        ends = [constant(kernels, delay, "switch") for delay, _ in events]
        if held := [each.delay for each in self.onsets if each.holds == TRUE]:
            # The first is the critical delay, and must be the same variable.
            ends[0] = min(held, key=lambda delay: reals.approximation(value_of(kernels, delay), 256))
        counts = [start, *(count for _, count in events)]
        after = [TRUE, *(has_sign(unit - end, POSITIVE) for end in ends)]
        before = [*(has_sign(unit - end, NEGATIVE) for end in ends), TRUE]
        calm = [k for k, count in enumerate(counts) if count == 0]
        # At the ends of a stable interval a pair is on the axis, and no root is beyond it.
        closed = (both(~before[k - 1] if k else TRUE, ~after[k + 1] if k < len(ends) else TRUE) for k in calm)
        return Verdicts(disjunction(both(after[k], before[k]) for k in calm), ~disjunction(closed))


def _no_enclosure(_: int) -> NoReturn:
    raise UndecidedError("a root of the characteristic equation is on the imaginary axis, or too near it")
