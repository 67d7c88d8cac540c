"""The rate of a function as a quadratic form in the distance from an equilibrium."""

from __future__ import annotations

from collections.abc import Mapping

from ..._algebra.matrix import Matrix
from ..._algebra.rational import RationalFunction
from ..._definitions.terms import Term
from ..flow import Flow

_NOTHING = RationalFunction.of(0)


def quadratic_form(
    flow: Flow, function: Term, centre: Mapping[str, RationalFunction], present: frozenset[str]
) -> tuple[Matrix, RationalFunction] | None:
    """A symmetric Q(x) and a remainder R(x) with dV/dt = -d'Qd + R, where d = x - x* and x* is an equilibrium.

    Each term V_i f_i of dV/dt is a product of two factors: (x_i V_i)(f_i/x_i) for a state that is `present` at x*
    and divides its own rate, and V_i f_i for the rest. The second factor is zero at x*. Where the first is too, both
    are expanded in divided differences, and otherwise the term goes to R. None if a factor is not rational in x.
    """
    states = flow.states
    form = [[_NOTHING for _ in states] for _ in states]
    remainder = _NOTHING
    for state in states:
        slope, rate = flow.derivative(function, state).value, flow.rates[state].value
        if flow.kernels.depending_on(states, slope.variables | rate.variables):
            return None
        if state in present and not RationalFunction(rate.numerator).substitute_each({state: _NOTHING}):
            slope, rate = slope * RationalFunction.variable(state), rate / RationalFunction.variable(state)
        if any(not RationalFunction(part.denominator).substitute_each(centre) for part in (slope, rate)):
            return None
        if slope.substitute_each(centre):
            remainder += slope * rate
            continue
        for i, left in enumerate(divided_differences(slope, centre)):
            for j, right in enumerate(divided_differences(rate, centre)):
                form[i][j] -= left * right / 2
                form[j][i] -= left * right / 2
    return form, remainder


def divided_differences(value: RationalFunction, centre: Mapping[str, RationalFunction]) -> list[RationalFunction]:
    """The c_i with g(x) - g(x*) = sum of c_i (x_i - x_i*), moving one state at a time."""
    found = []
    for state, there in centre.items():
        moved = value.substitute_each({state: there})
        found.append((value - moved) / (RationalFunction.variable(state) - there))
        value = moved
    return found
