"""Showing that every orbit tends to one point."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from ..._proofs.formula import both
from ..._theorems.boundedness import Confinement, sum_of_wells
from ..._theorems.invariant_sets import LaSalle
from ..._theorems.knowledge import InvariantSets, Orbits
from ..._theorems.setting import Functions, located
from .boundedness import bounded, with_limit_sets
from .interior.contraction import by_nested_regions, by_shrinking_areas
from .interior.separable import by_separable_function
from .localisation import pinned, reduced
from .lyapunov import Candidate, by_balance, by_left_vectors, by_the_means, feeding_back, monomial_terms
from .planar import without_cycles
from .search import MORE_ROUNDS, applied, narrowed, search_of, with_sets, within

# What one method may take of the time that is left.
_SHARE = 0.45


def is_at(sets: InvariantSets, point: Functions, rounds: int = 1) -> bool:
    return search_of(sets).never(sets.where(~located(point)).formula, rounds=rounds)


def by_lasalle(sets: InvariantSets, candidate: Candidate, point: Functions) -> InvariantSets | None:
    search, function = search_of(sets), sum_of_wells(*candidate)
    stalls = search.attempt(partial(function.stalls, sets), MORE_ROUNDS)
    if stalls is None:
        return None
    inner = pinned(replace(sets.where(stalls), steps=()), point, MORE_ROUNDS)
    return narrowed(sets, LaSalle(function, inner.steps), rounds=MORE_ROUNDS)


def _candidates(
    known: Orbits | InvariantSets, point: Functions, signed: tuple[str, ...], *, balanced: bool
) -> Iterator[Candidate]:
    search = search_of(known)
    names = feeding_back(search, known.rates)
    if not names or search.moving(both(*(located({name: known.rates[name]}) for name in names))) - {*names}:
        return
    if balanced:
        yield from by_balance(search, known.rates, names, point, signed)
    elif {*names} <= {*signed}:
        solved = known.solved if isinstance(known, InvariantSets) else {}
        terms = {n: monomial_terms(search, (t.substitute_each(solved) for t in search.summands[n])) for n in names}
        yield from by_the_means(search, terms, point)


def confined(orbits: Orbits, point: Functions, *, balanced: bool) -> Iterator[tuple[Orbits, Candidate]]:
    """The orbits, bounded by each Lyapunov function that never rises along them."""
    for candidate in _candidates(orbits, point, orbits.signed, balanced=balanced):
        if found := applied(orbits, Confinement(candidate[0], sum_of_wells(*candidate)), rounds=MORE_ROUNDS):
            yield bounded(found), candidate


def _by_a_global_function(orbits: Orbits, point: Functions, *, balanced: bool) -> Orbits | None:
    for found, candidate in confined(orbits, point, balanced=balanced):
        limits = with_limit_sets(found) if found.is_bounded else None
        sets = limits and by_lasalle(limits.sets, candidate, point)
        if limits and sets and is_at(sets, point):
            return with_sets(limits, sets)
    return None


def _in_the_plane(orbits: Orbits, point: Functions, *, thorough: bool) -> Orbits | None:
    search, sets = search_of(orbits), reduced(orbits.sets)
    if len(sets.rates) != 2 or not is_at(sets.where(sets.at_rest), point, MORE_ROUNDS):
        return None
    is_starred = search.never(~located(search.equilibrium), located(point), rounds=1)
    found = without_cycles(sets, thorough=thorough, alone=is_starred)
    return with_sets(orbits, found) if found else None


def _by_descent(orbits: Orbits, point: Functions) -> Orbits | None:
    """Bounds at the point itself, and functions that fall only on the limit sets."""
    search, sets = search_of(orbits), pinned(orbits.sets, point)
    while not is_at(sets, point):
        functions = by_left_vectors(search, sets.rates, point)
        if (found := next(filter(None, (by_lasalle(sets, each, point) for each in functions)), None)) is None:
            break
        sets = found
    if not is_at(sets, point) and (sets := reduced(sets)).solved:
        functions = (
            c for balanced in (False, True) for c in _candidates(sets, point, orbits.signed, balanced=balanced)
        )
        sets = next(filter(None, (by_lasalle(sets, each, point) for each in functions)), sets)
    if not is_at(sets, point) and len(sets.rates) == 2 < len(orbits.rates):
        return _in_the_plane(with_sets(orbits, sets), point, thorough=False)
    return with_sets(orbits, sets) if is_at(sets, point) else None


def _ending_at(method: Callable[[Orbits, Functions], Orbits | None], orbits: Orbits, point: Functions) -> Orbits | None:
    found = method(orbits, point)
    return found if found and is_at(found.sets, point) else None


def converging(orbits: Orbits, stages: Iterable[Orbits], point: Functions) -> Orbits | None:
    """`stages` are the same orbits with ever narrower limit sets."""

    def methods() -> Iterator[Callable[[], Orbits | None]]:
        yield partial(_by_a_global_function, orbits, point, balanced=False)
        balanced = [partial(_by_a_global_function, orbits, point, balanced=True)]
        for stage in stages:
            is_interior = all(point.values())
            yield from [partial(_by_descent, stage, point)] * (not is_interior)
            yield partial(_in_the_plane, stage, point, thorough=True)
            for method in (by_nested_regions, by_separable_function, by_shrinking_areas):
                yield partial(_ending_at, method, stage, point)
            yield from balanced
            yield from [partial(_by_descent, stage, point)] * is_interior
            balanced = []
        yield from balanced

    return next(filter(None, (within(_SHARE, method) for method in methods())), None)
