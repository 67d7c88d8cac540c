"""The data that keep orbits in a region, and their states positive."""

from __future__ import annotations

from functools import partial

from ..._proofs.formula import NEGATIVE, NONZERO, TRUE, Atom, Formula, both, clauses, conjunction, has_sign
from ..._proofs.signs import simplify_fully
from ..._theorems.knowledge import Orbits
from ..._theorems.regions import InvariantRegion, Losses, Positivity
from ..._theorems.setting import variable
from .envelopes import rational_bound
from .search import Search, applied, search_of


def in_region(search: Search, signed: tuple[str, ...], within: Formula = TRUE) -> Orbits:
    """The orbits, with as much of the assumptions and of `within` as they are shown never to leave."""
    orbits = Orbits.starting(search, signed, within)
    limits = [
        clause
        for part in clauses(both(search.assumed, within))
        for clause in clauses(simplify_fully(part, search.facts))
        if isinstance(clause, Atom) and clause.signs != NONZERO and search.moves(clause)
    ]
    flat = [clause for clause in limits if search.is_convex(clause, search.states)]
    for group in (flat, [clause for clause in limits if clause not in flat]):
        if group and (whole := applied(orbits, InvariantRegion(conjunction(group)))):
            orbits = whole
            continue
        for clause in group * 2 if len(group) > 1 else ():
            if clause not in clauses(orbits.invariant_set):
                orbits = applied(orbits, InvariantRegion(clause)) or orbits
    return orbits


def staying_positive(orbits: Orbits) -> Orbits | None:
    search = search_of(orbits)
    if not search.never(orbits.region, ~orbits.regular):
        return None
    order: list[Losses] = []
    while len(order) < len(orbits.signed):
        settled = [each.state for each in order]
        found = (_losses(orbits, state, settled) for state in orbits.signed if state not in settled)
        if (losses := next(filter(None, found), None)) is None:
            return None
        order.append(losses)
    return applied(orbits, Positivity(tuple(order)))


def _losses(orbits: Orbits, state: str, settled: list[str]) -> Losses | None:
    search = search_of(orbits)
    if search.allows(partial(Positivity.exclude_reaching_zero, orbits, Losses(state), settled)):
        return Losses(state)
    terms = [t for t in search.summands[state] if not search.never(orbits.region, has_sign(t, NEGATIVE), rounds=1)]
    bounds = (rational_bound(orbits, term / variable(state), upper=False) for term in terms)
    losses = Losses(state, tuple(bounds))
    return losses if search.allows(partial(Positivity.exclude_reaching_zero, orbits, losses, settled)) else None
