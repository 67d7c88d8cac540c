"""The least value of one delay at which a root is on the imaginary axis, and the direction of the bifurcation there."""

from __future__ import annotations

from functools import cache, cached_property
from itertools import combinations

from flint import acb, arb, ctx

from ...._algebra import reals
from ...._algebra.rational import RationalFunction
from ...._algebra.reals import Point, Real
from ...._errors import UndecidedError
from ...._proofs.formula import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Formula,
    both,
    conjunction,
    disjunction,
    either,
    has_sign,
)
from ...._proofs.signs import simplify_fully
from ...normal_forms import Phasor
from ..computed import by_cases, computed, is_constant, settled, square_root
from ..places import Place
from .hopf import DelayedHopf
from .linearisation import Linearisation
from .stability import Onset, Roots

_ZERO = RationalFunction.of(0)
# Beyond this many states, the coefficient is computed at each point and has no formula.
_MOST_STATES_IN_A_FORMULA = 3


class Critical:
    """At one place, as the parameter `delay` grows from 0."""

    def __init__(self, linear: Linearisation, place: Place, delay: str) -> None:
        self.linear, self.place, self.kernels, self.name = linear, place, linear.scope.kernels, delay
        # The parameter's own value and bounds are ignored.
        self.facts = place.facts.apart_from([delay])
        self.roots = []
        for factor in linear.factors(place.put):
            unit = factor.unit(lambda name: name == delay)
            ratio = None if unit is None else (unit / RationalFunction.variable(delay)).constant
            if ratio is None or ratio < 0 or delay in self.kernels.closure(factor.variables - {delay}):
                raise UndecidedError(f"each delay must be a constant plus a positive multiple of {delay}")
            own = unit or factor.unit(lambda name: not is_constant(self.kernels, [name]))
            self.roots.append((Roots(self.kernels, self.facts, factor, own), ratio))

    def _simple(self, formula: Formula) -> Formula:
        return simplify_fully(settled(self.kernels, formula), self.facts)

    @cached_property
    def stable_for_all(self) -> Formula:
        """Each factor is stable where the delay is 0, and no root of it ever reaches the axis."""

        def of_moving(roots: Roots) -> Formula:
            assert roots.unit is not None
            if roots.factor.is_multiple_of(roots.unit):
                start = self._simple(roots.undelayed.stable)
            else:
                start = self._simple(both(has_sign(roots.at_zero, POSITIVE), has_sign(roots.count(roots.unit), ZERO)))
            return FALSE if start == FALSE else both(start, ~roots.crosses)

        return conjunction(of_moving(roots) if ratio else roots.verdicts.stable for roots, ratio in self.roots)

    @cached_property
    def onsets(self) -> list[Onset]:
        found = []
        for roots, ratio in self.roots:
            found.append(Onset(has_sign(roots.at_zero, ZERO), _ZERO, _ZERO))
            if ratio:
                found += [Onset(each.holds, each.delay / ratio, each.frequency) for each in roots.onsets]
            elif not roots.factor.lags and roots.factor.degree == 2:
                found.append(Onset(roots.undelayed.hopf, _ZERO, square_root(self.kernels, roots.at_zero, self.facts)))
        simple = (Onset(self._simple(each.holds), each.delay, each.frequency) for each in found)
        return [each for each in simple if each.holds != FALSE]

    @cached_property
    def is_known(self) -> Formula:
        """The factors that do not depend on the delay have no root on the axis that `onsets` lack."""

        def is_clear(roots: Roots) -> Formula:
            if not roots.factor.lags:
                return (
                    TRUE
                    if roots.factor.degree <= 2
                    else either(has_sign(roots.at_zero, ZERO), roots.undelayed.hyperbolic)
                )
            never = ~roots.crosses if roots.factor.lags == [roots.unit] else FALSE
            is_counted = settled(self.kernels, has_sign(roots.count(), NONNEGATIVE)) == TRUE
            return TRUE if is_counted else either(never, roots.verdicts.stable)

        return conjunction(is_clear(roots) for roots, ratio in self.roots if not ratio)

    @property
    def exists(self) -> Formula:
        return disjunction(each.holds for each in self.onsets)

    def _is_first(self, onset: Onset) -> Formula:
        def precedes(other: Onset) -> Formula:
            gap, is_lower = onset.delay - other.delay, has_sign(onset.frequency - other.frequency, NONPOSITIVE)
            return TRUE if not onset.frequency else either(has_sign(gap, NEGATIVE), both(has_sign(gap, ZERO), is_lower))

        return both(
            onset.holds, *(either(~other.holds, precedes(other)) for other in self.onsets if other is not onset)
        )

    def _of_first(self, label: str, values: list[RationalFunction]) -> RationalFunction:
        """Where there is no onset the value does not matter, so the last needs no condition."""
        conditions = [*map(self._is_first, self.onsets[:-1]), TRUE]
        cases = [(where, lambda value=value: value) for where, value in zip(conditions, values, strict=False)]
        return by_cases(self.kernels, label, cases, self.facts)

    @cached_property
    def delay(self) -> RationalFunction:
        return self._of_first("first_delay", [each.delay for each in self.onsets])

    @cached_property
    def frequency(self) -> RationalFunction:
        return self._of_first("first_frequency", [each.frequency for each in self.onsets])

    @cached_property
    def is_one_pair(self) -> Formula:
        """At the critical delay, one onset alone has roots on the axis, and they are not 0."""
        shared = (
            both(a.holds, b.holds, has_sign(a.delay - b.delay, ZERO), has_sign(a.delay - self.delay, ZERO))
            for a, b in combinations(self.onsets, 2)
        )
        return self._simple(both(has_sign(self.frequency, POSITIVE), ~disjunction(shared)))

    @cached_property
    def _derivatives(
        self,
    ) -> tuple[list[list[list[RationalFunction]]], dict[tuple[tuple[int, int], ...], list[RationalFunction]]]:
        linear, put = self.linear, self.place.put
        matrices = [[[*map(put, row)] for row in matrix] for matrix in linear.matrices]
        return matrices, {slots: [*map(put, values)] for k in (2, 3) for slots, values in linear.partials(k).items()}

    @cached_property
    def _lags(self) -> list[RationalFunction]:
        return [self.place.put(lag).substitute(self.name, self.delay) for lag in self.linear.lags]

    @cached_property
    def lyapunov_coefficient(self) -> RationalFunction:
        """Re(c1)/w for q of unit length, computed at each point."""
        (matrices, partials), lags, frequency = self._derivatives, self._lags, self.frequency
        entries = [
            *(e for m in matrices for row in m for e in row),
            *(e for values in partials.values() for e in values),
        ]

        def evaluate(point: Point) -> Real:
            values = {each: reals.value_at(each, point) for each in (*entries, *lags, frequency)}

            @cache
            def enclosure(bits: int) -> arb:
                balls = {each: acb(reals.ball(value, bits + 64)) for each, value in values.items()}
                with ctx.workprec(bits + 64):
                    iw = balls[frequency] * 1j
                    c1, q = DelayedHopf(
                        iw,
                        [balls[lag] for lag in lags],
                        [(-iw * balls[lag]).exp() for lag in lags],
                        [[[balls[e] for e in row] for row in matrix] for matrix in matrices],
                        {slots: [balls[e] for e in slopes] for slots, slopes in partials.items()},
                        acb.conjugate,
                        lambda z: float(abs(z).mid()),
                        lambda z: 1 / z,
                    ).c1()
                    return arb(c1.real / iw.imag / sum(abs(entry) ** 2 for entry in q))

            return reals.enclosed(
                [reals.as_transcendental(value).form for value in values.values()] + [*partials], enclosure
            )

        inputs = (name for each in (*entries, *lags, frequency) for name in each.variables)
        return computed(self.kernels, "lyapunov_coefficient", (matrices, partials, lags, frequency), inputs, evaluate)

    def _by_formula(self) -> tuple[Formula, Formula] | None:
        """Where Re(c1) < 0, and where that formula holds, if one factor z + a + b exp(-z tau) has the delay."""
        moving = [roots for roots, ratio in self.roots if ratio]
        lags = [*map(self.place.put, self.linear.lags)]
        if len(moving) != 1 or moving[0].factor.degree > 1 or len(lags) > 2 or moving[0].factor.lags != lags[1:]:
            return None
        if len(self.linear.scope.states) > _MOST_STATES_IN_A_FORMULA or not moving[0].onsets:
            return None
        (a, _), (b,) = moving[0].factor.parts.values()
        iw, lag, divisors = Phasor(_ZERO, _ZERO + 1, b * b - a * a), moving[0].onsets[0].delay, []

        def invert(z: Phasor) -> Phasor:
            divisors.append(z.norm)
            return (iw * 0 + 1) / z

        try:
            turns = [iw * 0 + 1, (iw + a) * (-1 / b)]
            c1 = DelayedHopf(iw, [_ZERO, lag], turns, *self._derivatives, lambda z: z.conjugate, _brevity, invert).c1()[
                0
            ]
        except ZeroDivisionError:
            return None
        return has_sign(c1.real, NEGATIVE), both(moving[0].onsets[0].holds, *(has_sign(d, NONZERO) for d in divisors))

    @cached_property
    def supercritical(self) -> tuple[Formula, Formula]:
        """The condition, and where it is known to be the right one."""
        if self.is_one_pair == FALSE:
            return FALSE, TRUE
        if found := self._by_formula():
            return both(self.is_one_pair, found[0]), either(~self.is_one_pair, found[1])
        return both(self.is_one_pair, has_sign(self.lyapunov_coefficient, NEGATIVE)), TRUE


def _brevity(z: Phasor) -> float:
    return 1 / len(z.norm) if z.norm else 0
