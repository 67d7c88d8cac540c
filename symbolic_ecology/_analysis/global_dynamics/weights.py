"""Weighted sums of the states in which what one gains cancels what another loses."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product
from typing import TypeAlias

from flint import fmpq

from ..._algebra.matrix import diagonal_blocks
from ..._algebra.rational import RationalFunction
from ..._proofs.formula import POSITIVE
from ..._theorems.setting import NOTHING, UNIT
from .search import Search

Weights: TypeAlias = Mapping[str, RationalFunction]

# Each costs a few questions to the prover, and the first is nearly always the one.
_MOST_WEIGHTINGS = 6


def exchanges(search: Search, state: str, other: str) -> list[RationalFunction]:
    """The constant ratios of a term in the other's rate to a gain in the state's. A negative one is a transfer."""
    facts = search.facts.given(search.positive, search.assumed)
    gains = [term for term in search.summands[state] if facts.signs(term) & POSITIVE and search.moves(term)]
    ratios = (term / gain for gain, term in product(gains, search.summands[other]) if state != other)
    return [ratio for ratio in ratios if not search.moves(ratio) and search.sign(ratio)]


def _exact(
    search: Search, states: Sequence[str], ratios: Mapping[tuple[str, str], list[RationalFunction]]
) -> Weights | None:
    """Weights under which every transfer cancels exactly, as they can where the food web is a tree."""
    links = [
        (state, other, -ratio) for (state, other), each in ratios.items() for ratio in each if search.sign(ratio) < 0
    ]
    weights = {states[0]: UNIT}
    for state, other, ratio in links * len(states):
        if other in weights:
            weights.setdefault(state, weights[other] * ratio)
        elif state in weights:
            weights[other] = weights[state] / ratio
    is_whole = len(weights) == len(states) and all(weights[s] == weights[other] * ratio for s, other, ratio in links)
    return {state: weights[state] for state in states} if is_whole else None


def cancelling_weights(search: Search, states: Sequence[str]) -> Iterator[Weights]:
    """Weights for which what one state gains is no more than what those before it lose by the same term."""
    ratios = {(state, other): exchanges(search, state, other) for state in states for other in states}
    sources = {s: {o for o in states if any(search.sign(r) < 0 for r in ratios[s, o])} for s in states}

    def options(state: str, weights: Weights) -> list[RationalFunction]:
        found = [w * ratio * search.sign(ratio) for other, w in weights.items() for ratio in ratios[state, other]]
        distinct = list(dict.fromkeys(found))
        # The harmonic combination is below each, whichever is least.
        return [1 / sum((1 / ratio for ratio in distinct), NOTHING), *distinct] if len(distinct) > 1 else distinct

    def extend(weights: Weights, share: fmpq) -> Iterator[Weights]:
        left = [state for state in states if state not in weights]
        if not left:
            yield weights
            return
        state = min(left, key=lambda s: (not sources[s] <= weights.keys(), not options(s, weights)))
        for weight in options(state, weights) or [UNIT / share]:
            yield from extend({**weights, state: weight * share}, share)

    found = [*filter(None, [_exact(search, states, ratios)]), *islice(extend({}, fmpq(1)), _MOST_WEIGHTINGS)]
    if all(sources.values()):
        # In a life cycle, each stage must keep part of its own decay, and any stage may come first.
        found += [next(extend({state: UNIT}, fmpq(1, 2))) for state in states]
    units, total = dict.fromkeys(states, UNIT), sum((search.rates[state] for state in states), NOTHING)
    # Where nothing is gained but a constant inflow, as between compartments, the plain sum is the total population.
    gains = (c for monomial, c in search.monomials(total.numerator).items() if monomial)
    is_plain = not any(search.facts.signs(RationalFunction(c) / total.denominator) & POSITIVE for c in gains)
    ordered = [units, *found] if is_plain else [*found, units]
    yield from (weights for index, weights in enumerate(ordered) if weights not in ordered[:index])


def communities(search: Search) -> list[tuple[str, ...]]:
    """The groups of states that transfers link."""
    states = search.states

    def link(state: str, other: str) -> RationalFunction:
        ratios = [*exchanges(search, state, other), *exchanges(search, other, state)]
        return UNIT if any(search.sign(ratio) < 0 for ratio in ratios) else NOTHING

    blocks = diagonal_blocks([[link(state, other) for other in states] for state in states])
    return [tuple(states[index] for index in block) for block in blocks]
