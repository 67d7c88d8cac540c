"""The data for some orbit that breaks a statement about all of them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, product

from flint import fmpq

from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import RationalFunction
from ..._proofs.formula import NONNEGATIVE, NONPOSITIVE, POSITIVE, TRUE, ZERO, Atom, both, clauses, has_sign
from ..._proofs.signs import simplify_fully
from ..._theorems.boundedness import LimitSets
from ..._theorems.conclusions import NoCycle
from ..._theorems.goal import Conclusion, Goal
from ..._theorems.invariant_sets import NoRecurrence
from ..._theorems.knowledge import InvariantSets, Orbits
from ..._theorems.linearisation import BoundaryAttractor, Sink
from ..._theorems.lyapunov import LyapunovFunction, Weighted
from ..._theorems.obstructions import Crossing, Drift, NoApproach, Runaway, Unboundedness
from ..._theorems.persistence import AverageLyapunov, Faces
from ..._theorems.planar import IndexTheory
from ..._theorems.regions import BlowUp, inward_functions
from ..._theorems.setting import NOTHING, UNIT, Functions, divides_its_rate, each_has_sign, located, variable
from .blow_up import blown_up
from .boundedness import leading_losses
from .localisation import Box
from .persistence import GROWTH, persisting
from .positivity import in_region, staying_positive
from .search import Argument, Search, applied, search_of, with_sets

# The sizes beyond which states are tried for growth without bound.
_LARGE = (10, 1000)
# Bounds and persistence feed each other, and little is gained after this many passes.
PASSES = 3


def crossings(search: Search, goal: Goal) -> Iterator[Conclusion]:
    inside = goal.region(search) if goal.node.args else each_has_sign(search.states, NONNEGATIVE)
    for clause in clauses(simplify_fully(inside, search.facts)):
        if isinstance(clause, Atom) and search.moves(clause):
            yield from map(Crossing, search.attempt(lambda: inward_functions(search, clause)) or ())  # noqa: B023


def boundary_attractors(orbits: Orbits) -> Iterator[Conclusion]:
    field = orbits.setting.field.in_orthant()
    yield from (BoundaryAttractor(orbits.steps, face.absent) for face in field.faces() if face.absent)


def sinks_at(orbits: Orbits, point: Functions) -> Iterator[Conclusion]:
    """Over a point where a denominator vanishes. Each face of the shares is far simpler than all together."""
    smooth = blown_up(orbits, located(point))
    if smooth is not None and isinstance(smooth.steps[-1], BlowUp):
        for pattern in sorted(product((ZERO, POSITIVE), repeat=len(smooth.ratios)), key=sum):
            yield Sink(tuple(point.items()), smooth.steps, both(*map(has_sign, smooth.ratios, pattern)))


def repulsion(orbits: Orbits, goal: Goal) -> Iterator[Conclusion]:
    """Suppose that an orbit tends to the point, and show that a state which is zero there persists."""
    search = search_of(orbits)
    smooth = blown_up(orbits, located(goal.point(search)))
    supposed, box = smooth and search.attempt(lambda: NoApproach.supposed(smooth, goal)), Box()
    for _ in range(PASSES):
        if smooth is None or supposed is None:
            return
        supposed = persisting(supposed, supposed.rates)
        if search.never(supposed.sets.formula):
            yield NoApproach(orbits.signed, smooth.steps, supposed.steps)
            return
        sets = box.tightened(supposed.sets)
        supposed = with_sets(supposed, sets) if sets is not supposed.sets else None


def runaways(orbits: Orbits) -> Iterator[Conclusion]:
    for state, rate in orbits.rates.items():
        if leading := leading_losses(orbits, -rate):
            yield Runaway(orbits.steps, state, leading)


def _products(orbits: Orbits) -> Iterator[tuple[Weighted, ...]]:
    """Products of two states, in whose per-capita growth the second does not appear."""
    growth = {s: rate / variable(s) for s, rate in orbits.rates.items() if divides_its_rate(s, rate)}
    search = search_of(orbits)
    for first, second in combinations(growth, 2):
        pull, drag = growth[first].derivative(second), growth[second].derivative(second)
        if drag and not search.moves(power := -pull / drag) and search.sign(power) > 0:
            yield Weighted(UNIT, variable(first)), Weighted(power, variable(second))


def growing_products(orbits: Orbits, goal: Goal) -> Iterator[Argument]:
    """Where such a product grows at every state, no orbit is bounded."""
    search = search_of(orbits)
    for factors in _products(orbits):
        falling = LyapunovFunction(NOTHING, tuple(Weighted(-each.weight, each.function) for each in factors))
        after = (LimitSets(), AverageLyapunov(factors, Faces()), NoRecurrence(falling))
        theorem = Unboundedness(TRUE, orbits.steps, after)
        yield from search.conditionally(goal, theorem, *GROWTH, "the function never rises", "the function always falls")


def by_index(orbits: Orbits, sets: InvariantSets, goal: Goal) -> Iterator[Argument]:
    """There is no cycle where every positive equilibrium is a saddle."""
    theorem = NoCycle(orbits.signed, orbits.steps, (*sets.steps, IndexTheory()))
    return search_of(orbits).conditionally(goal, theorem, "every equilibrium inside the region is a saddle")


def escapes_at_values(search: Search) -> Iterator[Conclusion]:
    """Regions where one or two states are large and the others are not, in which the large ones grow."""
    states = search.states
    groups = [*combinations(states, 1), *combinations(states, 2)]
    for size, group in product(_LARGE, groups):
        large = both(*(has_sign(Polynomial.variable(s) - size**2, NONNEGATIVE) for s in group))
        small = both(*(has_sign(Polynomial.variable(s) - size, NONPOSITIVE) for s in states if s not in group))
        for region in dict.fromkeys([large, both(large, small)]):
            orbits = in_region(search, states, region)
            kept = staying_positive(orbits) if search.never(orbits.region, ~large, rounds=1) else None
            falling = LyapunovFunction(NOTHING, tuple(Weighted(-UNIT, variable(state)) for state in group))
            if kept and applied(Unboundedness.supposed(kept), LimitSets(), NoRecurrence(falling)):
                yield Unboundedness(region, kept.steps, (LimitSets(), NoRecurrence(falling)))


def drifts(orbits: Orbits, integrals: Iterator[LyapunovFunction]) -> Iterator[Conclusion]:
    """Functions that are zero on the boundary and never rise: the product of the shares of the states, and others."""
    states = orbits.setting.states
    total = sum(map(variable, states), NOTHING)
    shares = (*(Weighted(UNIT, variable(state)) for state in states), Weighted(-UNIT * len(states), total))
    share = RationalFunction.of(fmpq(1, max(1, len(states) - 1)))
    point = ((states[0], NOTHING), *((state, share) for state in states[1:]))
    for function in (LyapunovFunction(NOTHING, shares), *integrals):
        yield Drift(orbits.steps, function, point)
