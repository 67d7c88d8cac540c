"""The conditions for an optimal path with their verdicts, and the path itself at given values."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from ..._algebra.clock import deadline
from ..._algebra.expression import Expr
from ..._analysis.paths.conditions import Conditions
from ..._analysis.paths.sufficiency import Sufficiency, Test
from ..._certificates.outcome import Outcome
from ..._errors import InputError, UndecidedError
from ..._model.system import System
from .judging import judged

if TYPE_CHECKING:
    from ..._numerics.paths.solving import Solution

# Each claim is a short identity or a sign, which is settled soon or not at all.
_CLAIM_SECONDS = 10.0
# A costate counts as keeping its sign if it passes zero by no more than this share of its size.
_SIGN_ERROR = 1e-7


@dataclass(frozen=True)
class OptimalControl:
    """`sufficient` is the first test that was proved, with a concave terminal payoff."""

    conditions: Conditions
    outcomes: Mapping[str, Outcome]
    sufficient: Test | None
    solution: Solution | None


def _solution(conditions: Conditions, start: Mapping[str, Fraction], horizon: Fraction) -> Solution:
    from ..._numerics.orbits.field import check_start  # These need scipy and sympy, which are slow to import.
    from ..._numerics.paths.problem import Problem
    from ..._numerics.paths.solving import solve

    system, control = conditions.system, conditions.hamiltonian.control
    ends = [end for law in conditions.laws for end in (law.low, law.high) if end is not None]
    limits = [c for c in system.assumptions if system.expand(c).names & {*system.states, *control.controls}]
    parts = (*system.rates.values(), control.profit, control.discount, conditions.terminal, *ends, *limits)
    used = frozenset().union(*(system.expand(part).names for part in parts))
    if missing := [n for n in system.parameters if n in used and n not in (*system.values, *control.controls)]:
        raise InputError(f"a path needs values for {', '.join(missing)}{system.hint_at_values}")
    if horizon <= 0:
        raise InputError(f"the horizon must be positive, not {horizon}")
    check_start(system.with_values(dict.fromkeys(control.controls, Fraction(1))), start)
    return solve(Problem(conditions, start, float(horizon)))


def _kept_signs(conditions: Conditions, solution: Solution) -> dict[str, str]:
    found = {}
    for state, values in zip(conditions.flow.states, solution.path.costates, strict=True):
        slack = _SIGN_ERROR * abs(values).max()
        if values.min() >= -slack or values.max() <= slack:
            found[state] = ">=" if values.min() >= -slack else "<="
    return found


def _sufficient(
    conditions: Conditions, signs: Mapping[str, str] | None, outcomes: dict[str, Outcome], seconds: float
) -> Test | None:
    with suppress(UndecidedError):
        with deadline(seconds):
            sufficiency = Sufficiency(conditions)
            tests, terminal = [*sufficiency.tests(signs)], sufficiency.terminal_claim
            if not sufficiency.is_smooth:
                return None
        if terminal is not None:
            outcomes |= judged(sufficiency.subject, [terminal], seconds)
        for test in tests if terminal is None or outcomes[terminal.id].verdict == "proved" else ():
            outcomes |= judged(sufficiency.subject, [test.claim], seconds)
            if outcomes[test.claim.id].verdict == "proved":
                return test
    return None


def optimal_control(
    system: System,
    terminal: Expr,
    end: Mapping[str, Fraction],
    start: Mapping[str, Fraction] | None,
    horizon: Fraction | None,
    seconds: float,
) -> OptimalControl:
    """The derivation and the search for the path each have this many seconds."""
    if (start is None) != (horizon is None):
        raise InputError("a path needs both a start and a horizon. With neither, only the conditions are derived")
    with deadline(seconds):
        conditions = Conditions(system, terminal, end)
        claims = [*conditions.claims]
    with deadline(seconds):
        solution = None if start is None or horizon is None else _solution(conditions, start, horizon)
    each = min(seconds, _CLAIM_SECONDS)
    outcomes = judged(conditions.subject, claims, each)
    signs = _kept_signs(conditions, solution) if solution else None
    return OptimalControl(conditions, outcomes, _sufficient(conditions, signs, outcomes, each), solution)
