"""The data that show species to persist: which to take next, and where the measures on its face lie."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from functools import partial
from itertools import combinations
from operator import mul

from flint import fmpq

from ..._algebra.matrix import dot
from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import RationalFunction, to_fmpq
from ..._algebra.reals import approximation, value_at
from ..._proofs.formula import FALSE, NONNEGATIVE, NONPOSITIVE, NONZERO, POSITIVE, ZERO, Atom, both, clauses, has_sign
from ..._proofs.signs import simplify_fully
from ..._prover.search import decide
from ..._theorems.invariant_sets import Localisation, Presence, Recurrence, Resting
from ..._theorems.knowledge import InvariantSets, Orbits
from ..._theorems.lyapunov import LyapunovFunction, Weighted
from ..._theorems.persistence import AverageLyapunov, Faces, Invasion, Repulsion, split_by
from ..._theorems.regions import inward_functions
from ..._theorems.setting import NOTHING, UNIT, divides_its_rate, each_has_sign, variable
from .blow_up import is_singular_at
from .boundedness import leading_losses
from .localisation import reduced, signs_on
from .planar import without_cycles
from .search import GLANCE, ROUNDS, applied, moved_to, narrowed, search_of

# The hypotheses that say that an invader grows. A condition for persistence is one that makes them hold.
GROWTH = ("the mean growth rate is positive", "the block grows where it is absent")
# The blocks to try are subsets of the states.
_LARGEST_BLOCK = 6
# Each equilibrium at which a product fails to grow adds a demand on its exponents.
_MOST_EQUILIBRIA = 20


def _one_at_rest(sets: InvariantSets) -> InvariantSets | None:
    """A lone moving coordinate has no measure but on its equilibria. Nor has one that never turns."""
    search = search_of(sets)
    for name in sets.moving:
        if search.moving(sets.rates[name]) & {*sets.moving} <= {name}:
            return sets.then(Resting(name))
    monotone = ((Recurrence(LyapunovFunction(variable(n) * unit)), Resting(n)) for n in sets.moving for unit in (1, -1))
    return next(filter(None, (narrowed(sets, *pair, rounds=1) for pair in monotone)), None)


def at_rest_where_possible(sets: InvariantSets) -> InvariantSets:
    while found := _one_at_rest(sets):
        sets = found
    return sets


def _faces(sets: InvariantSets, conclude: Callable[[InvariantSets], None]) -> Faces | None:
    search = search_of(sets)
    with search.waiving():
        if simplify_fully(sets.formula, search.facts) == FALSE or search.allows(partial(conclude, sets), GLANCE):
            return Faces()
    sets = reduced(sets)
    facts = search.facts.given(simplify_fully(sets.formula, search.facts))
    for name in sets.moving:
        signs = facts.variables.get(name, ZERO | NONZERO)
        may_split = signs & ZERO and signs & NONZERO and divides_its_rate(name, sets.rates[name])
        if may_split and (sides := search.attempt(partial(split_by, sets, name))):
            absent = _faces(sides[0], conclude)
            present = absent and _faces(sides[1], conclude)
            return Faces(sets.steps, name, (absent, present)) if absent and present else None
    sets = at_rest_where_possible(sets)
    with search.waiving():
        if search.allows(partial(conclude, sets)):
            return Faces(sets.steps)
    if len(sets.moving) == 2:
        sets = without_cycles(sets) or sets
    return Faces(sets.steps) if search.allows(partial(conclude, sets)) else None


def by_average(orbits: Orbits, factors: tuple[Weighted, ...], *, hopeful: bool = False) -> Orbits | None:
    """Unless `hopeful`, an equilibrium at which the product fails to grow ends the attempt at once."""
    search = search_of(orbits)
    found = search.attempt(partial(AverageLyapunov.boundary, orbits, factors))
    if found is None:
        return None
    boundary, growth = found
    if not hopeful and search.sometimes(boundary.where(boundary.at_rest, has_sign(growth, NONPOSITIVE)).formula):
        return None
    faces = _faces(boundary, partial(AverageLyapunov.exclude_decline, growth=growth))
    return applied(orbits, AverageLyapunov(factors, faces)) if faces else None


def by_invasion(orbits: Orbits, block: tuple[str, ...]) -> Orbits | None:
    search = search_of(orbits)
    boundary = search.attempt(partial(Invasion.boundary, orbits, block))
    if boundary is None or search.never(boundary.formula, rounds=1):
        return None
    faces = _faces(boundary, partial(Invasion.exclude_decline, orbits=orbits, block=block))
    return applied(orbits, Invasion(block, faces)) if faces else None


def _blocks(orbits: Orbits, names: list[str]) -> Iterator[tuple[str, ...]]:
    """The least groups, such as the stages of a species, that stay absent once all their members are."""
    search, found = search_of(orbits), list[set[str]]()
    for block in (each for size in range(_LARGEST_BLOCK) for each in combinations(names, size + 1)):
        if not any(earlier <= {*block} for earlier in found):
            absent = each_has_sign(block, ZERO)
            rates = [orbits.rates[name] for name in block]
            zeros = dict.fromkeys(block, NOTHING)
            if all(
                not RationalFunction(rate.numerator).substitute_each(zeros)
                or (search.has_kernels(rate) and search.never(absent, has_sign(rate, NONZERO), rounds=1))
                for rate in rates
            ):
                found.append({*block})
                yield block


def _open_faces(orbits: Orbits) -> Iterator[RationalFunction]:
    """The boundaries of the region that no orbit is on, but that a limit set might touch."""
    search = search_of(orbits)
    for clause in clauses(orbits.invariant_set):
        if isinstance(clause, Atom) and not clause.signs & ZERO and search.moves(clause):
            for boundary in map(RationalFunction, inward_functions(search, clause)):
                if not search.never(orbits.sets.where(has_sign(boundary, ZERO)).formula, rounds=1):
                    yield boundary


def one_more(orbits: Orbits, wanted: Collection[str], *, hopeful: bool = False) -> Orbits | None:
    """With one more coordinate or group shown to stay away from zero."""
    waiting = [
        n for n in orbits.rates if n in wanted and signs_on(orbits.sets, n) & ZERO and n not in orbits.sets.solved
    ]
    for name in waiting:
        if not divides_its_rate(name, orbits.rates[name]) or name not in orbits.signed:
            found = applied(orbits, Localisation(variable(name), (NOTHING,), upper=False, strict=True), rounds=1)
            if found:
                return found
    for boundary in _open_faces(orbits):
        repelled = applied(orbits, Localisation(boundary, (NOTHING,), upper=False, strict=True), rounds=1)
        if found := repelled or by_average(orbits, (Weighted(UNIT, boundary),)):
            return found
    waiting = [name for name in waiting if name in orbits.signed]
    singles = [name for name in waiting if divides_its_rate(name, orbits.rates[name])]
    for name in singles:
        if found := by_average(orbits, (Weighted(UNIT, variable(name)),), hopeful=hopeful):
            return found
    for block in _blocks(orbits, [name for name in waiting if name not in singles]):
        if found := by_invasion(orbits, block):
            return applied(found, Presence(block)) or found
    if hopeful:
        return None
    together = [name for name in singles if name in orbits.setting.states]
    found = next(filter(None, (_by_repulsion(orbits, name) for name in together)), None)
    products = (by_average(orbits, factors) for factors in _products(orbits, together))
    return found or next(filter(None, products), None)


def _by_repulsion(orbits: Orbits, name: str) -> Orbits | None:
    """For a state whose per-capita growth rate is zero at the origin, and is lowered by others that decay there."""
    search, origin = search_of(orbits), dict.fromkeys(orbits.rates, NOTHING)
    growth = orbits.rates[name] / variable(name)
    if orbits.ratios or search.has_kernels(*orbits.rates.values()) or is_singular_at(search, origin):
        return None
    if RationalFunction(growth.numerator).substitute_each(origin):
        return None
    correction = NOTHING
    for other in sorted(search.moving(growth) - {name}):
        pull, decay = (part.derivative(other).substitute_each(origin) for part in (growth, orbits.rates[other]))
        # Twice what would just cancel the other's effect.
        correction -= pull / decay * 2 * variable(other) if decay else NOTHING
    return applied(
        orbits, Repulsion(name, correction, leading_losses(orbits, Repulsion.fall(orbits, name, correction)))
    )


def _products(orbits: Orbits, names: list[str]) -> Iterator[tuple[Weighted, ...]]:
    """Exponents for a product of all the states that are left, which can repel a heteroclinic cycle.

    For given values they come from a linear programme: the product must grow at each equilibrium on the boundary.
    """
    if len(names) < 3:
        return
    yield tuple(Weighted(UNIT, variable(name)) for name in names)
    search, sets = search_of(orbits), orbits.sets
    growth = [sets.reduced(orbits.rates[name] / variable(name)) for name in names]
    boundary = sets.where(sets.at_rest, ~each_has_sign(names, POSITIVE)).formula
    if not boundary.variables <= sets.rates.keys():
        return
    exponents = [Polynomial.variable(f"exponent {name}") for name in names]
    demands = [has_sign(exponent - 1, NONNEGATIVE) for exponent in exponents]
    for _ in range(_MOST_EQUILIBRIA):
        if (chosen := decide(both(*demands), rounds=ROUNDS, replayed=False, tidy=True).point) is None:
            return
        weights = [RationalFunction.of(to_fmpq(approximation(value_at(each, chosen)))) for each in exponents]
        worst = decide(both(boundary, has_sign(dot(weights, growth), NONPOSITIVE)), rounds=ROUNDS, replayed=False).point
        if worst is None:
            yield tuple(map(Weighted, weights, map(variable, names)))
            return
        there = {name: worst.get(name, fmpq(0)) for name in search.moving(boundary)}
        rates = (to_fmpq(approximation(value_at(each, there))) for each in growth)
        demands.append(has_sign(sum(map(mul, exponents, rates), Polynomial.constant(-1)), NONNEGATIVE))


def persisting(orbits: Orbits, wanted: Collection[str]) -> Orbits:
    while not search_of(orbits).never(orbits.sets.formula, rounds=1) and (found := one_more(orbits, wanted)):
        orbits = found
    return orbits


def persisting_somewhere(orbits: Orbits) -> Orbits | None:
    """Every state persists, for the parameter values at which each in turn can invade."""
    states = orbits.setting.states
    while waiting := [name for name in states if signs_on(orbits.sets, name) & ZERO]:
        search = search_of(orbits)
        for block in _blocks(orbits, waiting):
            with search.waiving(*GROWTH) as failures:
                found = one_more(orbits, block, hopeful=True)
            if found and (condition := search.condition_against(failures)) is not None:
                orbits = persisting(moved_to(search.given(condition), found), orbits.rates)
                break
        else:
            return None
    return orbits
