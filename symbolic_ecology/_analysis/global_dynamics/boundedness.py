"""The data that bound the orbits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import RationalFunction
from ..._proofs.formula import POSITIVE, both, has_sign
from ..._theorems.boundedness import (
    Comparison,
    ComparisonByLeadingForm,
    ComparisonByLevel,
    ComparisonByOrders,
    Confinement,
    Inflow,
    LimitSets,
    Well,
    sum_of_wells,
    weighted_sum,
)
from ..._theorems.dominance import is_signed
from ..._theorems.knowledge import Orbits
from ..._theorems.setting import NOTHING, UNIT, as_polynomial, divides_its_rate, each_has_sign
from .blow_up import blown_up
from .envelopes import kernel_levels, rational_bound
from .search import applied, search_of
from .weights import Weights, cancelling_weights, communities

# Beyond this many states, the pairs and triples are too many to try.
_MOST_FOR_SUBSETS = 7


def leading_losses(orbits: Orbits, value: RationalFunction) -> tuple[Polynomial, ...]:
    """The monomials of the numerator that surely lower the value."""
    search = search_of(orbits)
    unit = search.facts.known_sign(next(iter(search.monomials(value.denominator).values()))) or 1
    terms = search.monomials(value.numerator * unit)
    return tuple(as_polynomial(m) for m, c in terms.items() if is_signed(orbits, m) and search.sign(c) < 0)


def ceiling(orbits: Orbits, weights: Weights) -> RationalFunction:
    """An upper bound on the sum's rate: fractions and functions that only ever lower it are dropped."""
    search, total = search_of(orbits), weighted_sum(orbits, tuple(weights.items()))
    groups: dict[tuple[object, ...], RationalFunction] = {}
    for name in weights:
        for term in search.summands.get(name, [orbits.rates[name]]):
            key = (*(f for f, _ in term.denominator.factors if search.moves(f)), *["kernel"] * search.has_kernels(term))
            groups[key] = groups.get(key, NOTHING) + total.derivative(name) * term
    kept = (
        part
        for key, part in groups.items()
        if not key or not search.never(orbits.region, has_sign(part, POSITIVE), rounds=1)
    )
    return sum(kept, NOTHING)


def _comparisons(orbits: Orbits, weights: Weights) -> Iterator[Comparison]:
    search, named = search_of(orbits), tuple(weights.items())
    total = weighted_sum(orbits, named)
    # A fraction may be the very loss that bounds a lone state, as in Leslie's y(1 - y/x).
    rates = [ceiling(orbits, weights), *[orbits.rate_of(total)] * (len(weights) == 1)]
    rates += [rational_bound(orbits, rate, upper=True) for rate in rates if search.has_kernels(rate)]
    for rate in dict.fromkeys(rates):
        if leading := leading_losses(orbits, rate):
            yield ComparisonByOrders(named, total, rate, leading)
    if len(weights) == 1:
        rate = _alone(orbits, *weights)
        for level in kernel_levels(search, rate, *weights):
            yield ComparisonByLevel(named, total, rate, level)


def _alone(orbits: Orbits, name: str) -> RationalFunction:
    """The state's rate without the terms in other states that only lower it."""
    search = search_of(orbits)
    terms = search.summands.get(name, [])
    others = [term for term in terms if search.moving(term) - {name}]
    grouped = sum(others, NOTHING)
    harmless = search.has_kernels(*terms) and search.never(orbits.region, has_sign(grouped, POSITIVE), rounds=1)
    return orbits.rates[name] - grouped if harmless else orbits.rates[name]


def _groups(orbits: Orbits) -> Iterator[Sequence[str]]:
    """Single states first, then those that transfers link, and then other parts, each with one not yet bounded."""
    states = orbits.setting.states
    yield from ((name,) for name in orbits.rates if name not in orbits.capped)
    parts = [part for size in (2, 3) for part in combinations(states, size) if len(states) <= _MOST_FOR_SUBSETS]
    for group in dict.fromkeys([*communities(search_of(orbits)), states, *parts]):
        if len(group) > 1 and not orbits.capped.issuperset(group):
            yield group


def _weightings(orbits: Orbits, group: Sequence[str]) -> Iterator[Weights]:
    return cancelling_weights(search_of(orbits), group) if len(group) > 1 else iter([{group[0]: UNIT}])


def _by_comparison(orbits: Orbits) -> Orbits | None:
    theorems = (t for group in _groups(orbits) for w in _weightings(orbits, group) for t in _comparisons(orbits, w))
    return next(filter(None, (applied(orbits, theorem) for theorem in theorems)), None)


def leading_forms(orbits: Orbits) -> Iterator[ComparisonByLeadingForm]:
    for group in (group for group in _groups(orbits) if len(group) > 1):
        for weights in _weightings(orbits, group):
            named = tuple(weights.items())
            yield ComparisonByLeadingForm(named, weighted_sum(orbits, named), ceiling(orbits, weights))


def _by_other_means(orbits: Orbits) -> Orbits | None:
    """A sum that never rises, or one whose leading form is negative."""
    for group in _groups(orbits):
        for weights in _weightings(orbits, group):
            wells = tuple(Well(name, w, NOTHING, name not in orbits.signed) for name, w in weights.items())
            if found := applied(orbits, Confinement(wells, sum_of_wells(wells)), rounds=1):
                return found
    return next(filter(None, (applied(orbits, theorem) for theorem in leading_forms(orbits))), None)


def _with_inflows(orbits: Orbits) -> Orbits:
    for name in orbits.signed:
        rate = orbits.rates[name]
        if name not in orbits.floored and not divides_its_rate(name, rate):
            orbits = applied(orbits, Inflow(name, leading_losses(orbits, -rate))) or orbits
    return orbits


def bounded(orbits: Orbits) -> Orbits:
    """With as many coordinates bounded as can be. Each step may use the bounds before it."""
    while not orbits.capped.issuperset(orbits.rates):
        found = _by_comparison(orbits)
        if found is None and (floored := _with_inflows(orbits)) is not orbits:
            found = floored
        if (found := found or _by_other_means(orbits)) is None:
            break
        orbits = found
    return orbits


def with_limit_sets(orbits: Orbits) -> Orbits | None:
    """For orbits whose states are bounded. Where the rates are not smooth, they must keep away or be blown up."""
    if found := applied(orbits, LimitSets()):
        return found
    orbits = _with_inflows(orbits)
    smooth = blown_up(orbits, both(orbits.closure, each_has_sign(orbits.floored, POSITIVE)))
    return applied(bounded(smooth), LimitSets()) if smooth else None
