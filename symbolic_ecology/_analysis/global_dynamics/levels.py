"""Explicit bounds on the upper limits of the states, and of their weighted sums."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from ..._algebra.rational import RationalFunction
from ..._theorems.invariant_sets import Localisation
from ..._theorems.knowledge import Orbits
from ..._theorems.setting import NOTHING, UNIT, variable
from .absorbing import Absorbing
from .localisation import Box
from .search import MORE_ROUNDS, applied, search_of
from .theorems import Family
from .weights import cancelling_weights, communities


def _of_one_state(orbits: Orbits, box: Box, name: str) -> tuple[RationalFunction, ...]:
    """A level that may be negative comes with zero, and the greater of the two is the bound."""
    box.tightened(orbits.sets, [(name, True)])
    level = box.ends.get((name, True))
    return () if level is None else (level,) if not level or search_of(orbits).sign(level) > 0 else (level, NOTHING)


def explicit_bounds(orbits: Orbits) -> Iterator[tuple[RationalFunction, tuple[RationalFunction, ...], Orbits]]:
    """Each function with the levels that bound it on the limit sets, and the orbits with that shown.

    States that limit themselves come first, then the weighted sum of each community, and then the states that are left.
    """
    search, box, caps = search_of(orbits), Box(), dict[str, RationalFunction]()
    states = [state for state in search.states if state in orbits.signed]
    singles = [{state: UNIT} for state in states]
    totals = [
        w for group in communities(search) if len(group) > 1 for w in islice(cancelling_weights(search, group), 2)
    ]
    for index, weights in enumerate((*singles, *totals, *singles)):
        if weights.keys() <= caps.keys() or not weights.keys() <= {*states}:
            continue
        if len(weights) > 1:
            theorem = Absorbing(orbits, weights).bound(caps)
        else:
            levels = _of_one_state(orbits, box if index >= len(singles) else Box(), *weights)
            theorem = Localisation(variable(*weights), levels, True) if levels else None
        if theorem and (found := applied(orbits, theorem, rounds=MORE_ROUNDS)):
            yield theorem.function, theorem.levels, (orbits := found)
            for name, weight in weights.items():
                caps.setdefault(name, theorem.levels[0] / weight)
                box.ends.setdefault((name, True), caps[name])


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
        if theorem := Absorbing(stages[0], weights).bound(caps):
            return theorem.levels[0] + offset
    ends = [family.box.ends.get((name, upper == (search.sign(weight) > 0))) for name, weight in weights.items()]
    ends = [
        NOTHING if end is None and not upper and search.sign(w) > 0 else end
        for end, w in zip(ends, weights.values(), strict=True)
    ]
    if None not in ends:
        return sum((w * end for w, end in zip(weights.values(), ends, strict=True) if end), offset)
    totals = explicit_bounds(stages[0]) if upper and len(weights) == 1 else ()
    slopes = ((total.derivative(min(weights)), levels[0]) for total, levels, _ in totals)
    return next((level / slope * weights[min(weights)] + offset for slope, level in slopes if slope), None)
