"""Whether positive states stay positive."""

from __future__ import annotations

from collections.abc import Iterator

from ..._algebra.rational import RationalFunction
from ..._proofs.formula import NEGATIVE, NONNEGATIVE, POSITIVE, ZERO, Formula, both, conjunction, disjunction, has_sign
from ..._prover.steps import Step
from .growth import divides_its_rate, is_locally_bounded, summands
from .setting import Argument, Setting

_CROSSING = Step(
    "Where one state is zero and the others are positive, the flow is smooth and its rate can be negative."
)


def positivity(setting: Setting) -> Argument | None:
    """Each state has x' >= -C x on bounded sets, and so stays positive by Gronwall's inequality.

    The states are taken one at a time, and may lean on those before: y/x is harmless once x stays positive.
    """
    if not setting.never(setting.interior, ~setting.regular):
        return None
    settled: list[str] = []
    steps = []
    while len(settled) < len(setting.signed):
        reasons = ((state, _reason(setting, state, settled)) for state in setting.signed if state not in settled)
        state, reason = next((pair for pair in reasons if pair[1]), ("", ""))
        if not state:
            return None
        settled.append(state)
        steps.append(Step(f"`{state}` stays positive: {reason}."))
    return Argument("Gronwall's inequality on each face", tuple(steps))


def _reason(setting: Setting, state: str, settled: list[str]) -> str:
    closed = both(setting.closure, *(has_sign(name, POSITIVE) for name in settled))
    if setting.never(closed, ~setting.regular):
        if setting.never(closed, has_sign(state, ZERO), has_sign(setting.rates[state], NEGATIVE)):
            return f"its rate is smooth, and is not negative at `{state} == 0`"
        return ""
    position = RationalFunction.variable(state)
    for term in summands(setting, state):
        if not setting.never(setting.interior, has_sign(term, NEGATIVE), rounds=1) and not is_locally_bounded(
            setting, term / position, settled
        ):
            return ""
    return f"each term of its rate that can be negative is `{state}` times a locally bounded function"


def _crosses(setting: Setting, state: str) -> Formula:
    """Followed backwards, an orbit through such a point comes from positive states."""
    return setting.some(
        conjunction(has_sign(name, ZERO if name == state else POSITIVE) for name in setting.signed),
        setting.strictly_allowed,
        setting.regular,
        has_sign(setting.rates[state], NEGATIVE),
    )


def escapes(setting: Setting) -> Iterator[Argument]:
    faces = disjunction(_crosses(setting, state) for state in setting.signed)
    yield Argument("the flow crosses a face outwards", (_CROSSING,), faces)


def escapes_for_good(setting: Setting) -> Iterator[Argument]:
    """An orbit that leaves may spiral back, unless the state's rate is negative wherever the orbit could return."""
    steadfast = [state for state in setting.signed if divides_its_rate(setting, state)]

    def may_return(state: str) -> Formula:
        others = conjunction(has_sign(name, POSITIVE) for name in steadfast if name != state)
        return setting.flow.for_some_state(
            both(has_sign(state, ZERO), others, has_sign(setting.rates[state], NONNEGATIVE))
        )

    faces = disjunction(
        both(_crosses(setting, state), ~may_return(state)) for state in setting.signed if state not in steadfast
    )
    step = Step("That rate is negative wherever the orbit could come back, so it never does.")
    yield Argument("the flow crosses a face outwards", (_CROSSING, step), faces)
