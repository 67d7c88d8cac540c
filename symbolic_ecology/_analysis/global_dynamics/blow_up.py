"""Choosing the ratios that make the rates smooth where a denominator vanishes.

Each state's share of a denominator such as x + a y becomes a coordinate, so that one system holds all the usual charts
at once. For a denominator that is a single state, as in Leslie's y/x, the coordinate is the ratio that is written.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from ..._algebra.notation import as_text
from ..._algebra.polynomial import Polynomial, product
from ..._algebra.rational import RationalFunction
from ..._proofs.formula import ZERO, Formula, has_sign
from ..._prover.phrasing import phrase_function
from ..._theorems.knowledge import Orbits
from ..._theorems.regions import BlowUp
from ..._theorems.setting import NOTHING, Functions, as_polynomial, divides_its_rate, variable
from .search import Search, applied, search_of

# For each denominator and each state that is divided by it: the new coordinate, and the ratio that it stands for.
_Ratios: TypeAlias = Mapping[Polynomial, Mapping[str, tuple[str, RationalFunction]]]


def denominators(search: Search, rates: Mapping[str, RationalFunction]) -> list[Polynomial]:
    return sorted({factor for rate in rates.values() for factor, _ in rate.denominator.factors if search.moves(factor)})


def blown_up(orbits: Orbits, region: Formula) -> Orbits | None:
    """With the denominators blown up that can vanish in `region`. None if that cannot be done."""
    search = search_of(orbits)
    singular = [f for f in denominators(search, search.rates) if not search.never(region, has_sign(f, ZERO))]
    if not singular:
        return orbits
    ratios = {factor: _ratios_over(search, factor) for factor in singular}
    if search.has_kernels(*search.rates.values()) or not all(ratios.values()):
        return None
    rates, growth = {}, {}
    for state in search.states:
        divides = divides_its_rate(state, search.rates[state])
        if divides and (per_capita := _termwise(search, state, variable(state), ratios)) is not None:
            growth[state], rates[state] = per_capita, per_capita * variable(state)
        elif (whole := _termwise(search, state, RationalFunction.of(1), ratios)) is not None:
            rates[state] = whole
        else:
            return None
    for factor, named in ratios.items():
        flows = {s: _over(search, s, factor, ratios, growth) for s in {*named, *search.moving(factor)}}
        if any(flow is None for flow in flows.values()):
            return None
        parts = {s: flow for s, flow in flows.items() if flow is not None}
        mean = sum((parts[s] * factor.derivative(s) for s in search.moving(factor)), NOTHING)
        for state, (name, ratio) in named.items():
            rates[name] = parts[state] * (ratio * factor / variable(state)) - variable(name) * mean
    named_ratios = tuple(pair for named in ratios.values() for pair in named.values())
    return applied(orbits, BlowUp(named_ratios, tuple(rates.items())))


def _over(
    search: Search, state: str, factor: Polynomial, ratios: _Ratios, growth: Mapping[str, RationalFunction]
) -> RationalFunction | None:
    """The state's rate over a denominator."""
    if state not in growth:
        return _termwise(search, state, RationalFunction(factor), ratios)
    fraction = _continuous(search, variable(state) / factor, ratios)
    return None if fraction is None else fraction * growth[state]


def _ratios_over(search: Search, factor: Polynomial) -> dict[str, tuple[str, RationalFunction]]:
    parts = search.monomials(factor)
    linear = all(len(monomial) == 1 and monomial[0][1] == 1 and monomial[0][0] in search.states for monomial in parts)
    if not linear or {search.sign(coefficient) for coefficient in parts.values()} not in ({1}, {-1}):
        return {}
    if len(parts) > 1:
        found = {m[0][0]: RationalFunction(as_polynomial(m) * c) / factor for m, c in parts.items()}
    else:
        holders = [s for s, rate in search.rates.items() if not divmod(rate.denominator, factor)[1]]
        found = {state: variable(state) / factor for state in holders if state not in factor.variables}
    facts = search.facts.given(search.positive)
    return {state: (f"[{as_text(phrase_function(ratio, facts))}]", ratio) for state, ratio in found.items()}


def _termwise(search: Search, state: str, divisor: RationalFunction, ratios: _Ratios) -> RationalFunction | None:
    """A rate over `divisor`. Term by term, each ratio enters just where it was written."""
    terms = [_continuous(search, term / divisor, ratios) for term in search.summands[state]]
    if any(term is None for term in terms):
        return _continuous(search, search.rates[state] / divisor, ratios)
    return sum((term for term in terms if term is not None), NOTHING)


def _continuous(search: Search, value: RationalFunction, ratios: _Ratios) -> RationalFunction | None:
    """The same function with each blown-up denominator divided into the numerator's states."""
    needed = [factor for factor, power in value.denominator.factors for _ in range(power) if factor in ratios]
    if not needed:
        return value

    def divided(powers: Mapping[str, int], left: Sequence[Polynomial]) -> RationalFunction | None:
        if not left:
            return RationalFunction(as_polynomial(tuple(powers.items())))
        for state, (name, ratio) in ratios[left[0]].items():
            if powers.get(state) and (inner := divided({**powers, state: powers[state] - 1}, left[1:])) is not None:
                return inner * variable(name) * (variable(state) / left[0] / ratio)
        return None

    total = NOTHING
    for monomial, coefficient in search.monomials(value.numerator).items():
        if (term := divided(dict(monomial), needed)) is None:
            return None
        total += term * coefficient
    return total / (value.denominator / product(needed))


def is_singular_at(search: Search, point: Functions) -> bool:
    return any(not RationalFunction(rate.denominator).substitute_each(point) for rate in search.rates.values())
