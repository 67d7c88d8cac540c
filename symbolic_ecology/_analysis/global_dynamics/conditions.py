"""Deriving the condition under which a statement about all orbits holds, where none is given."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from ..._proofs.formula import TRUE, Formula, both, is_quantified
from ..._prover.counting import eliminate
from ..._prover.search import decide
from ..._prover.shortening import shorten
from ..._theorems.conclusions import Boundedness, Permanence
from ..._theorems.goal import Goal
from ..._theorems.knowledge import Orbits
from .boundedness import bounded, leading_forms
from .persistence import persisting_somewhere
from .search import ROUNDS, Argument, Search, search_of
from .theorems import Theorems, about_cycles


class Conditions:
    def __init__(self, theorems: Theorems) -> None:
        self.theorems, self.search = theorems, theorems.search

    @cached_property
    def _persistent(self) -> Orbits | None:
        """The orbits for those parameter values at which every state is shown to persist."""
        first = next(self.theorems.family().stages(), None)
        return first and persisting_somewhere(first)

    def sufficient(self, goal: Goal) -> Iterator[Argument]:
        """Arguments that narrow the parameters until their hypotheses hold."""
        if goal.says("bounded", truth=True) and (positive := self.theorems.family().positive):
            partly = bounded(positive)
            for step in leading_forms(partly):
                theorem = Boundedness(partly.signed, (*partly.steps, step))
                yield from self.search.conditionally(goal, theorem, "the leading form is negative")
        elif goal.says("permanent", truth=True) and (orbits := self._persistent):
            yield from filter(None, [search_of(orbits).argue(goal, Permanence(orbits.signed_states, orbits.steps))])
        elif goal.says("permanent", truth=True):
            # The condition is often that a positive equilibrium exists, which is necessary.
            inside = self.search.field.for_some_state(
                both(self.search.field.positive_states, self.search.field.at_rest)
            )
            if (condition := self.in_parameters(inside)) is not None:
                yield from Theorems(self.search.given(condition)).arguments(goal)
        elif goal.says("cycle", "stable_cycle", truth=True):
            search = search_of(self._persistent) if self._persistent else self.search
            for each in about_cycles(search, filter(None, [self._persistent]), goal):
                yield from filter(None, [each if isinstance(each, Argument) else search.argue(goal, each)])

    def in_parameters(self, condition: Formula) -> Formula | None:
        """A short condition that implies it, if there is one in closed form that names no state and can be met."""
        search = self.search
        # Elimination may weaken a formula, and a sufficient condition may only be strengthened.
        condition = ~eliminate(~condition, search.field.facts)
        if is_quantified(condition) or search.moves(condition):
            return None
        if condition != TRUE and decide(search.question(condition), rounds=ROUNDS).point is None:
            return None
        return shorten(condition, search.field.parameter_region)


def converse(argument: Argument, search: Search) -> list[Argument] | None:
    """Arguments by which the word fails wherever, in a wider search, this one's condition does."""
    elsewhere, left, found = search.given(~argument.beyond(search)), TRUE, []
    for against in Theorems(elsewhere).arguments(Goal.of(argument.goal.word, False)):
        needs = elsewhere.starred(against.beyond(elsewhere))
        if not elsewhere.never(left, needs, rounds=1):
            left = both(left, ~needs)
            found.append(against)
            if elsewhere.never(left):
                return found
    return None
