"""Volterra and quadratic Lyapunov functions about the equilibrium x*, with LaSalle's principle."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..._algebra.notation import as_text
from ..._algebra.rational import RationalFunction
from ..._proofs.formula import NONZERO, POSITIVE, ZERO, Formula, both, conjunction, has_sign
from ..._prover.steps import Step
from .boundedness import Weights, cancelling_weights
from .setting import Setting, stars

_NOTHING = RationalFunction.of(0)


@dataclass(frozen=True)
class Descent:
    """A function of the `pinned` states never rises, and every limit set has them at x*."""

    pinned: frozenset[str]
    steps: tuple[Step, ...]


def offset(state: str) -> RationalFunction:
    return RationalFunction.variable(state) - RationalFunction.variable(f"{state}*")


def at_equilibrium(states: Sequence[str]) -> Formula:
    return conjunction(has_sign(offset(state), ZERO) for state in states)


def _feeding_back(setting: Setting) -> list[str]:
    """The states that some other state's rate depends on, directly or not. The rest merely follow them."""
    kept = list(setting.states)
    while len(kept) > 1 and (
        idle := [
            s
            for s in kept
            if not any(s in setting.flow.kernels.closure(setting.rates[o].variables) for o in kept if o != s)
        ]
    ):
        kept.remove(idle[-1])
    return kept


def _slope(setting: Setting, state: str, *, quadratic: bool) -> RationalFunction:
    """dV/dx for x - x* - x* log(x/x*), which is x where x* is zero; or for (x - x*)^2/2."""
    return (
        offset(state) if quadratic or state not in setting.signed else offset(state) / RationalFunction.variable(state)
    )


def _balancing_weights(setting: Setting, states: Sequence[str], *, quadratic: bool) -> Iterator[Weights]:
    """Weights under which the cross terms of each linked pair cancel, or else are equal, at the equilibrium."""
    at_rest = stars(setting.flow)
    pulls = {s: setting.rates[s] * _slope(setting, s, quadratic=quadratic) / offset(s) for s in states}
    weights = {states[0]: RationalFunction.of(1)}
    while left := [state for state in states if state not in weights]:
        found = None
        for state, earlier in ((state, earlier) for state in left for earlier in weights):
            there, back = (
                setting.flow.kernels.derivative(pulls[a], b) for a, b in ((earlier, state), (state, earlier))
            )
            if there and back:
                ratio = (there / back).rename(at_rest)
                if setting.never(has_sign(ratio.denominator, ZERO), rounds=1) and (unit := setting.sign(ratio)):
                    found = state, weights[earlier] * ratio * unit
                    break
        if found is None:
            return
        weights[found[0]] = found[1]
    yield weights


def descent(setting: Setting, region: Formula, *, whole: bool) -> Descent | None:
    """A Lyapunov function on the positive part of `region`: in all states if `whole`, or in those that feed back.

    Each candidate is proper and least at x*. If it falls only on part of the positive states, the caller must know
    that limit sets stay where it is finite.
    """
    states = list(setting.states) if whole else _feeding_back(setting)
    tried = []
    for quadratic in (False, True):
        for weights in (
            *_balancing_weights(setting, states, quadratic=quadratic),
            *cancelling_weights(setting, states),
        ):
            rate = sum(
                (w * _slope(setting, s, quadratic=quadratic) * setting.rates[s] for s, w in weights.items()), _NOTHING
            )
            if rate not in tried:
                tried.append(rate)
                if setting.never(region, setting.positive, has_sign(rate, POSITIVE), rounds=3):
                    return _by_lasalle(setting, weights, rate, region, quadratic=quadratic)
    return None


def _by_lasalle(
    setting: Setting, weights: Weights, rate: RationalFunction, region: Formula, *, quadratic: bool
) -> Descent | None:
    """On a limit set the function is constant. A state that this fixes has a zero rate there, which may fix others."""
    present = [
        s for s in weights if s in setting.signed and not quadratic and setting.never(has_sign(f"{s}*", ZERO), rounds=1)
    ]
    absent = [
        s
        for s in weights
        if s in setting.signed and s not in present and setting.never(has_sign(f"{s}*", POSITIVE), rounds=1)
    ]
    finite = both(region, *(has_sign(state, POSITIVE) for state in present))
    rate = rate.substitute_each({f"{state}*": _NOTHING for state in absent})
    if not setting.never(finite, ~both(setting.regular, has_sign(rate.denominator, NONZERO))):
        return None
    level: Formula = both(finite, has_sign(rate, ZERO))
    pinned: list[str] = []
    while state := next(
        (s for s in weights if s not in pinned and setting.never(level, has_sign(offset(s), NONZERO), rounds=3)), None
    ):
        pinned.append(state)
        level = both(level, at_equilibrium([state]), has_sign(setting.rates[state], ZERO))

    def part(state: str) -> str:
        if quadratic or state not in setting.signed:
            return f"({state} - {state}*)^2/2"
        return state if state in absent else f"({state} - {state}* - {state}* log({state}/{state}*))"

    terms = [part(s) if w.constant == 1 else f"({as_text(setting.written(w))}) {part(s)}" for s, w in weights.items()]
    steps = (
        Step(f"V = {' + '.join(terms)} never rises, where a star marks the equilibrium."),
        Step(f"By LaSalle's principle, every limit set has `{'`, `'.join(pinned)}` at the equilibrium."),
    )
    return Descent(frozenset(pinned), steps) if len(pinned) == len(weights) else None
