"""Explicit bounds on the upper limits of the states, and of their weighted sums."""

from __future__ import annotations

from collections.abc import Iterator

from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import RationalFunction
from ..._proofs.formula import POSITIVE, has_sign
from ..._theorems.boundedness import Comparison
from ..._theorems.invariant_sets import Localisation
from ..._theorems.knowledge import Orbits
from ..._theorems.setting import NOTHING, UNIT, Functions, as_polynomial
from .boundedness import ceiling
from .envelopes import rational_bound
from .localisation import Box
from .search import MORE_ROUNDS, applied, search_of, with_sets
from .theorems import Family
from .weights import Weights


def _polynomial_ceiling(orbits: Orbits, weights: Weights) -> RationalFunction | None:
    """A bound on the sum's rate, with the states in each denominator taken at zero."""
    search, found = search_of(orbits), ceiling(orbits, weights)
    if not search.moves(found.denominator) and not search.has_kernels(found):
        return found
    total, zeros = NOTHING, dict.fromkeys(search.states, NOTHING)
    groups: dict[tuple[Polynomial, ...], RationalFunction] = {}
    for term in (weights[name] * term for name in weights for term in search.summands[name]):
        key = tuple(factor for factor, _ in term.denominator.factors if search.moves(factor))
        groups[key] = groups.get(key, NOTHING) + term
    for key, part in groups.items():
        part = rational_bound(orbits, part, upper=True)
        if key and search.never(orbits.region, has_sign(part, POSITIVE), rounds=1):
            continue
        if search.has_kernels(part) or not (below := RationalFunction(part.denominator).substitute_each(zeros)):
            return None
        total += RationalFunction(part.numerator) / below
    return total


def absorbing_level(orbits: Orbits, weights: Weights, caps: Functions) -> RationalFunction | None:
    """A candidate M for W' + mu W <= mu M, where mu is below each linear rate of decay.

    A state with a quadratic loss gives the peak of its parabola, and any other gain is taken at the `caps`.
    """
    search, rate = search_of(orbits), _polynomial_ceiling(orbits, weights)
    if rate is None:
        return None
    terms = {
        monomial: part / rate.denominator
        for monomial, c in search.monomials(rate.numerator).items()
        for part in [RationalFunction(c)]
    }
    squares = {name: terms.pop(((name, 2),)) for name in weights if search.sign(terms.get(((name, 2),), NOTHING)) < 0}
    linear = {name: terms.pop(((name, 1),), NOTHING) for name in weights}
    decays = {
        name: -linear[name] / w for name, w in weights.items() if name not in squares and search.sign(linear[name]) < 0
    }
    # The harmonic combination is below each rate of decay, whichever is least.
    mu = 1 / sum((1 / decay for decay in dict.fromkeys(decays.values())), NOTHING) if decays else UNIT
    peak = terms.pop((), NOTHING)
    for name in weights.keys() - decays.keys():
        slope = linear[name] + mu * weights[name]
        if name in squares:
            peak -= slope**2 / (squares[name] * 4)
        else:
            terms[((name, 1),)] = slope
    for monomial, coefficient in terms.items():
        if search.facts.signs(coefficient) & POSITIVE and search.sign(coefficient) >= 0:
            peak += coefficient * RationalFunction(as_polynomial(monomial)).substitute_each(caps)
    return None if search.moves(peak) else peak / mu


def explicit_bounds(orbits: Orbits) -> Iterator[tuple[RationalFunction, RationalFunction, Orbits]]:
    """Each function with a level that bounds it on the limit sets, and the orbits with that shown."""
    search, box, caps = search_of(orbits), Box(), dict[str, RationalFunction]()
    for step in [step for step in orbits.steps if isinstance(step, Comparison)]:
        weights = dict(step.weights)
        if not weights.keys() <= {*search.states} & {*orbits.signed}:
            continue
        level = None
        if len(weights) == 1:
            sets = box.tightened(orbits.sets, [(name, True) for name in weights])
            level = box.ends.get((min(weights), True))
        if level is not None and search.sign(level) > 0:
            orbits = with_sets(orbits, sets)
        else:
            level = absorbing_level(orbits, weights, caps)
            found = (
                None if level is None else applied(orbits, Localisation(step.total, (level,), True), rounds=MORE_ROUNDS)
            )
            if level is None or found is None:
                continue
            orbits = found
        yield step.total, level, orbits
        for name, weight in weights.items():
            caps.setdefault(name, level / weight)
            box.ends.setdefault((name, True), level / weight)


def best_bound(family: Family, function: RationalFunction, *, upper: bool) -> RationalFunction | None:
    """A candidate for the bound on a state, or for the upper bound on a weighted sum of the states."""
    search = family.search
    weights = {state: function.derivative(state) for state in search.states if state in function.variables}
    stages = list(family.stages())
    if not stages or not weights or not search.is_affine(function, search.states):
        return None
    offset = function.substitute_each(dict.fromkeys(weights, NOTHING))
    if upper and len(weights) > 1:
        caps = {name: level for (name, is_upper), level in family.box.ends.items() if is_upper}
        if (level := absorbing_level(stages[0], weights, caps)) is not None:
            return level + offset
    ends = [family.box.ends.get((name, upper == (search.sign(weight) > 0))) for name, weight in weights.items()]
    if None not in ends:
        return sum((w * end for w, end in zip(weights.values(), ends, strict=True) if end), offset)
    totals = explicit_bounds(stages[0]) if upper and len(weights) == 1 else ()
    slopes = ((total.derivative(min(weights)), level) for total, level, _ in totals)
    return next((level / slope * weights[min(weights)] + offset for slope, level in slopes if slope), None)
