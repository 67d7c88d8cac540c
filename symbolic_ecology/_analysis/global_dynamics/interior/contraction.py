"""The data for nested regions, and for the criterion of Li and Muldowney."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations

from ...._algebra.rational import RationalFunction, solve_linear
from ...._proofs.formula import NEGATIVE, NONPOSITIVE, POSITIVE, ZERO, has_sign
from ...._theorems.contraction import LiMuldowney, NestedRegions
from ...._theorems.knowledge import InvariantSets, Orbits
from ...._theorems.setting import UNIT, Functions, variable
from ..localisation import bounding, pinned, reduced
from ..lyapunov import feeding_back
from ..search import MORE_ROUNDS, applied, narrowed, search_of, with_sets


def is_positive_on(sets: InvariantSets, name: str) -> bool:
    return search_of(sets).never(sets.where(has_sign(name, NONPOSITIVE)).formula, rounds=1)


def _nested(sets: InvariantSets, functions: list[RationalFunction]) -> InvariantSets | None:
    """Each function that is shown not to be the greatest makes it easier for the rest, so a greedy order is best."""
    search, order = search_of(sets), list[RationalFunction]()

    def can_be_next(function: RationalFunction) -> bool:
        below = (has_sign(g - function, NEGATIVE if g in order else NONPOSITIVE) for g in functions)
        stalls = has_sign(sets.rate_of(function), ZERO)
        return search.never(sets.where(has_sign(function, POSITIVE), *below, stalls).formula)

    while waiting := [function for function in functions if function not in order]:
        if (found := next(filter(can_be_next, waiting), None)) is None:
            return None
        order.append(found)
    return narrowed(sets, NestedRegions(tuple(order)))


def _with_signed_links(sets: InvariantSets) -> InvariantSets:
    """Where one state acts on another with a sign that turns at some level, the sets may lie on one side of that."""
    search = search_of(sets)
    for target, source in permutations(sets.rates, 2):
        slope = search.kernels.derivative(sets.rates[target], source).numerator
        for factor in (f for f, _ in (slope.factors if slope else ()) if len(search.moving(f)) == 1):
            name = min(search.moving(factor))
            if search.is_affine(factor, [name]) and search.sign(level := solve_linear(factor, name)) > 0:
                bounds = (bounding(sets, variable(name), level, upper=upper) for upper in (False, True))
                sets = next(filter(None, bounds), sets)
    return sets


def is_cooperative(sets: InvariantSets) -> bool:
    search = search_of(sets)
    slopes = (search.kernels.derivative(sets.rates[a], b) for a, b in permutations(feeding_back(search, sets.rates), 2))
    return all(search.never(sets.where(has_sign(slope, NEGATIVE)).formula, rounds=1) for slope in slopes)


def by_nested_regions(orbits: Orbits, point: Functions) -> Orbits | None:
    """Boxes about the point that are scaled as the point is: from one side at a time, or else from both."""
    sets = _with_signed_links(reduced(orbits.sets))
    names = feeding_back(search_of(sets), sets.rates)
    if not all(point[name] and is_positive_on(sets, name) for name in names):
        return None
    ratios = [variable(name) / point[name] for name in names]
    above, below = [ratio - 1 for ratio in ratios], [1 - ratio for ratio in ratios]
    if is_cooperative(sets):
        found = (capped := _nested(sets, above)) and _nested(capped, below)
    else:
        found = _nested(sets, [*above, *(1 / ratio - 1 for ratio in ratios)]) or _nested(sets, [*above, *below])
    return with_sets(orbits, pinned(found, point)) if found else None


def _norms(sets: InvariantSets) -> Iterator[LiMuldowney]:
    """For a chain such as S, E, I: the greater of the area S^E and E/I times the areas S^I and E^I."""
    names = list(sets.rates)
    pairs = [{names[0], names[1]}, {names[0], names[2]}, {names[1], names[2]}]
    for first, second, third in permutations(names):
        if is_positive_on(sets, second) and is_positive_on(sets, third):
            alone = pairs.index({first, second})
            # Dividing by E takes E'/E, whose mean is zero, from the measure.
            scales = tuple(UNIT / variable(second if place == alone else third) for place in range(3))
            yield LiMuldowney(scales, ((alone,), tuple(place for place in range(3) if place != alone)))


def by_shrinking_areas(orbits: Orbits, point: Functions) -> Orbits | None:
    search = search_of(orbits)
    for keeping in dict.fromkeys([frozenset[str](), frozenset(search.states)]):
        limits = with_sets(orbits, _with_signed_links(reduced(orbits.sets, keeping=keeping)))
        if len(limits.sets.rates) == 3 and search.allows(lambda: LiMuldowney.exclude_other_shapes(limits)):  # noqa: B023
            for theorem in _norms(limits.sets):
                if found := applied(limits, theorem, rounds=MORE_ROUNDS):
                    return with_sets(found, pinned(found.sets, point))
    return None
