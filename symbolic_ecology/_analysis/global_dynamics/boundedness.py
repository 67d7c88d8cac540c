"""Whether orbits stay bounded."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, islice, product
from typing import TypeAlias

from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import RationalFunction
from ..._definitions.terms import Term
from ..._proofs.formula import NONNEGATIVE, NONPOSITIVE, NONZERO, POSITIVE, ZERO, both, has_sign
from ..._prover.steps import Step
from .growth import Known, as_polynomial, is_eventually_negative, summands
from .setting import Argument, Setting

Weights: TypeAlias = Mapping[str, RationalFunction]

_NOTHING, _UNIT = RationalFunction.of(0), RationalFunction.of(1)
_MOST_WEIGHTINGS = 6


@dataclass(frozen=True)
class Bounds:
    """Every orbit is bounded. If `uniform`, all end up in one compact set, where `floored` states are positive."""

    steps: tuple[Step, ...]
    uniform: bool
    floored: frozenset[str]
    # The weighted sums that were shown to be bounded.
    totals: tuple[RationalFunction, ...]


def cancelling_weights(setting: Setting, states: Sequence[str]) -> Iterator[Weights]:
    """Weights for which what one state gains is no more than what those before it lose by the same term."""
    terms = {state: summands(setting, state) for state in states}

    def options(state: str, weights: Weights) -> list[RationalFunction]:
        gains = [term for term in terms[state] if setting.facts.given(setting.interior).signs(term) & POSITIVE]
        ratios = [
            weight * ratio * unit
            for earlier, weight in weights.items()
            for gain, loss in product(gains, terms[earlier])
            if not setting.moves(ratio := loss / gain) and (unit := setting.sign(ratio))
        ]
        distinct = list(dict.fromkeys(ratios))
        return [1 / sum((1 / ratio for ratio in distinct), _NOTHING), *distinct] if len(distinct) > 1 else distinct

    def extend(weights: Weights) -> Iterator[Weights]:
        left = [state for state in states if state not in weights]
        if not left:
            yield weights
            return
        state, found = next(((s, found) for s in left if (found := options(s, weights))), (left[0], [_UNIT]))
        for weight in found:
            yield from extend({**weights, state: weight})

    yield from islice(extend({}), _MOST_WEIGHTINGS)
    yield dict.fromkeys(states, _UNIT)


def _total(setting: Setting, weights: Weights) -> RationalFunction:
    return sum(
        (w * RationalFunction.variable(s) ** (1 if s in setting.signed else 2) for s, w in weights.items()), _NOTHING
    )


def _rate(setting: Setting, total: RationalFunction) -> RationalFunction:
    return setting.flow.rate_of(Term(total)).value


def _without_losses(setting: Setting, weights: Weights) -> RationalFunction:
    """An upper bound on the total's rate: fractions and functions that only ever lower it are dropped."""
    total = _total(setting, weights)
    groups: dict[tuple[object, ...], RationalFunction] = {}
    for state in weights:
        for term in summands(setting, state):
            key = (
                *(factor for factor, _ in term.denominator.factors if setting.moves(factor)),
                *["kernel"] * setting.has_kernels(term),
            )
            groups[key] = groups.get(key, _NOTHING) + total.derivative(state) * term
    kept = (
        part
        for key, part in groups.items()
        if not key or not setting.never(setting.interior, has_sign(part, POSITIVE), rounds=1)
    )
    return sum(kept, _NOTHING)


def _falls_when_large(setting: Setting, weights: Weights, known: Known) -> bool:
    new = [state for state in weights if state not in known.capped]
    limits = [{state: "growing" if state == largest else "smaller" for state in new} for largest in new]
    # A fraction may be the very loss that bounds a lone state, as in Leslie's y(1 - y/x).
    rates = [_without_losses(setting, weights), *[_rate(setting, _total(setting, weights))] * (len(weights) == 1)]
    return any(
        all(is_eventually_negative(setting, rate, known, limit) for limit in limits) for rate in dict.fromkeys(rates)
    )


def _leading_form_falls(setting: Setting, weights: Weights) -> bool:
    """The terms of highest degree in a polynomial rate are negative in every direction."""
    rate = _without_losses(setting, weights)
    if setting.moves(rate.denominator) or setting.has_kernels(rate) or len(setting.signed) < len(setting.states):
        return False
    terms = setting.flow.monomials(rate.numerator)
    degree = max((sum(power for _, power in monomial) for monomial in terms), default=0)
    form = sum(
        (as_polynomial(m) * c for m, c in terms.items() if sum(p for _, p in m) == degree), Polynomial.constant(0)
    )
    size = sum(map(Polynomial.variable, setting.states), Polynomial.constant(0))
    directions = both(has_sign(size - 1, ZERO), *(has_sign(state, NONNEGATIVE) for state in setting.states))
    return degree > 0 and setting.require_never(
        both(directions, has_sign(RationalFunction(form) / rate.denominator, NONNEGATIVE)), setting.states
    )


def _groups(states: Sequence[str], known: Known) -> Iterator[Sequence[str]]:
    """Single states first, then the whole model, and then its parts, each with a state that is not yet bounded."""
    parts = [part for size in (2, 3) for part in combinations(states, size) if size < len(states) <= 6]
    for group in dict.fromkeys([*((state,) for state in states), tuple(states), *parts]):
        if not known.capped.issuperset(group):
            yield group


def boundedness(setting: Setting) -> Bounds | None:
    """For a system whose states are known to stay positive. Each step may use the bounds before it."""
    known, steps = Known(), []
    totals: list[RationalFunction] = []
    while True:
        for state in setting.signed:
            if state not in known.floored and is_eventually_negative(
                setting, -setting.rates[state], known, {state: "vanishing"}
            ):
                known.floored.add(state)
                steps.append(
                    Step(
                        f"`{state}` ends up above a positive constant, because its rate is positive while it is small."
                    )
                )
        if known.capped.issuperset(setting.states):
            return Bounds(tuple(steps), True, frozenset(known.floored), tuple(totals))
        weightings = (
            weights for group in _groups(setting.states, known) for weights in cancelling_weights(setting, group)
        )
        found = next((weights for weights in weightings if _falls_when_large(setting, weights, known)), None)
        if found is None:
            break
        known.capped |= found.keys()
        totals.append(_total(setting, found))
        steps.append(_falling(setting, totals[-1]))
    for weights in cancelling_weights(setting, setting.states):
        total = _total(setting, weights)
        if setting.never(setting.interior, has_sign(_rate(setting, total), POSITIVE)):
            step = Step(f"{setting.quote(total)} never rises: its rate is {setting.quote(_rate(setting, total))}.")
            return Bounds((step,), False, frozenset(), ())
    for weights in cancelling_weights(setting, setting.states):
        if _leading_form_falls(setting, weights):
            return Bounds((*steps, _falling(setting, _total(setting, weights))), True, frozenset(known.floored), ())
    return None


def _falling(setting: Setting, total: RationalFunction) -> Step:
    rate = setting.quote(_rate(setting, total))
    return Step(f"{setting.quote(total)} ends up below a constant: its rate, {rate}, is negative when it is large.")


def absorbing_level(setting: Setting, total: RationalFunction) -> RationalFunction | None:
    """M with limsup W <= M, where W' + mu W <= mu M for a rate that is quadratic in each state separately."""
    rate = _without_losses(setting, {s: total.derivative(s) for s in setting.signed if s in total.variables})
    parts = setting.flow.monomials(rate.numerator)
    if (
        setting.moves(rate.denominator)
        or len(setting.signed) < len(setting.states)
        or any(len(m) > 1 or (m and m[0][1] > 2) for m in parts)
    ):
        return None

    def coefficient(*monomial: tuple[str, int]) -> RationalFunction:
        return RationalFunction.of(parts.get(monomial, 0)) / rate.denominator

    members = [state for state in setting.states if state in total.variables]
    decays = [-coefficient((s, 1)) / total.derivative(s) for s in members if not coefficient((s, 2))]
    distinct = list(dict.fromkeys(decays))
    if any(setting.sign(decay) <= 0 for decay in distinct):
        return None
    # The harmonic combination is below each decay rate, whichever is least.
    mu = 1 / sum((1 / decay for decay in distinct), _NOTHING) if distinct else _UNIT
    peaks = [
        -((coefficient((s, 1)) + mu * total.derivative(s)) ** 2) / (coefficient((s, 2)) * 4)
        for s in members
        if coefficient((s, 2))
    ]
    level = sum(peaks, coefficient()) / mu
    return (
        level
        if setting.never(setting.interior, has_sign(_rate(setting, total) + mu * (total - level), POSITIVE))
        else None
    )


def growth_without_bound(setting: Setting) -> Iterator[Argument]:
    """For a system whose states are known to stay positive."""
    for state in setting.signed if not setting.limits else ():
        if is_eventually_negative(setting, -setting.rates[state], Known(), {state: "growing"}):
            step = Step(f"Where `{state}` is large its rate exceeds a positive constant, so it grows for ever.")
            yield Argument("an invariant region in which a state grows without bound", (step,))
    growth = {state: setting.rates[state] / RationalFunction.variable(state) for state in setting.signed}
    for first, second in combinations(growth, 2):
        pull, drag = growth[first].derivative(second), growth[second].derivative(second)
        if not drag or setting.moves(power := -pull / drag) or setting.sign(power) <= 0:
            continue
        rate = growth[first] + growth[second] * power
        if setting.never(setting.closure, ~both(setting.regular, has_sign(rate.denominator, NONZERO))):
            step = Step(
                f"The logarithm of `{first}` times `{second}` to the power {setting.quote(power)} has the rate "
                f"{setting.quote(rate)}. That is positive at every state, "
                "which no bounded orbit allows."
            )
            stalls = setting.flow.kernels.quantify(setting.states, both(setting.closure, has_sign(rate, NONPOSITIVE)))
            yield Argument(
                "a product of the states that grows without bound", (step,), both(setting.has_start, ~stalls)
            )
