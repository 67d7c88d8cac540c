"""What the theorems about all orbits give for a model, each with a condition that suffices for it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial

from .._algebra import expression as tree
from .._algebra.clock import time_left, time_limit
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._analysis.equilibria.family import Family
from .._analysis.flow import Flow
from .._analysis.global_dynamics.levels import explicit_bounds
from .._analysis.global_dynamics.obstructions import is_singular_at
from .._analysis.global_dynamics.persistence import persisting_somewhere
from .._analysis.global_dynamics.search import MORE_ROUNDS, Argument, Search, search_of, within
from .._analysis.global_dynamics.theorems import Theorems, about_cycles
from .._analysis.global_dynamics.wording import method_of, steps_of, written
from .._errors import UndecidedError
from .._proofs.formula import FALSE, NONPOSITIVE, TRUE, Formula, both, is_quantified
from .._proofs.proof import Replay
from .._prover.counting import eliminate
from .._prover.phrasing import phrase
from .._prover.search import decide
from .._prover.shortening import shorten
from .._theorems.conclusions import Permanence, UltimateBound
from .._theorems.goal import Goal
from .._theorems.knowledge import Orbits
from .._theorems.setting import NOTHING, opened
from .findings import LongTermFindings, TheoremFindings

# A longer condition would tell a reader nothing.
_MOST_OPERATORS = 80
_QUESTION_SECONDS = 4.0


def long_term(flow: Flow, attractors: Sequence[Family]) -> Iterator[LongTermFindings]:
    """Ever fuller findings. A question that no theorem answers in its share of the time stays open.

    `attractors` are the equilibria that may be stable.
    """
    study = _Study(flow)
    questions: dict[str, Callable[[], Iterator[TheoremFindings]]] = {
        "positivity": study.positivity,
        "boundedness": study.boundedness,
        "permanence": study.permanence,
        **{f"global stability of {f.name}": partial(study.global_stability, f) for f in reversed(attractors)},
        "cycles": study.cycles,
    }
    if is_singular_at(study.search, dict.fromkeys(flow.states, NOTHING)):
        questions["attraction by the singular origin"] = study.attraction
    theorems: list[TheoremFindings] = []
    unanswered: list[str] = []
    for name, answers in questions.items():
        before = len(theorems)
        try:
            with time_limit(min(time_left() / 2, _QUESTION_SECONDS)):
                for theorem in answers():
                    theorems.append(theorem)
                    if theorem.condition == tree.TRUE:
                        break
        except UndecidedError:
            pass
        unanswered += [name] * (len(theorems) == before)
        yield LongTermFindings(tuple(theorems), tuple(unanswered))


def _goal(name: str, truth: bool, *args: Expr) -> Goal:
    return Goal.of(as_text(tree.call(name, *args)), truth)


class _Study:
    def __init__(self, flow: Flow) -> None:
        self.flow, self.search = flow, Search(flow, flow.parameter_region)
        self.theorems = Theorems(self.search)

    def _is_checked(self, argument: Argument) -> bool:
        """The checker replays the whole proof, and raises `ProofError` if it does not follow."""
        lemma = argument.search.lemma(argument.goal, argument.theorem, None)
        return lemma is not None and lemma.established(self.flow, Replay()) is not None

    def _found(self, argument: Argument, condition: Expr) -> TheoremFindings:
        goal = argument.goal
        return TheoremFindings(goal.node, goal.signs != NONPOSITIVE, condition, method_of(argument), steps_of(argument))

    def _condition(self, argument: Argument) -> Formula | None:
        """Its condition, if that has a closed form, names no state, and can be met."""
        flow = self.flow
        # Elimination may weaken a formula, and a sufficient condition may only be strengthened.
        condition = ~eliminate(~argument.beyond(self.search), flow.facts)
        if is_quantified(condition) or flow.moves(condition.variables):
            return None
        somewhere = flow.kernels.with_facts(both(flow.parameter_region, condition))
        return condition if condition == TRUE or decide(somewhere, rounds=2).point is not None else None

    def _stated(self, arguments: Iterable[Argument | None]) -> Iterator[TheoremFindings]:
        for argument in filter(None, arguments):
            if (condition := self._condition(argument)) is not None:
                short = self._written(shorten(condition, self.flow.parameter_region))
                if short.operators <= _MOST_OPERATORS and self._is_checked(argument):
                    yield self._found(argument, short)

    def _written(self, condition: Formula) -> Expr:
        return self.flow.kernels.restore(phrase(condition, self.flow.facts))

    def _about(self, name: str, truth: bool, *args: Expr, thorough: bool = True) -> Iterator[TheoremFindings]:
        return self._stated(self.theorems.arguments(_goal(name, truth, *args), thorough=thorough))

    def positivity(self) -> Iterator[TheoremFindings]:
        yield from self._about("invariant", True)
        yield from self._about("invariant", False)

    def boundedness(self) -> Iterator[TheoremFindings]:
        for found in self._about("bounded", True):
            bounds: list[Expr] = []
            within(0.7, partial(bounds.extend, self._bounds()))
            yield replace(found, bounds=tuple(bounds))
        yield from self._about("bounded", False)

    def _bounds(self) -> Iterator[Expr]:
        limits = self.theorems.family().limits
        for function, level, orbits in explicit_bounds(limits) if limits else ():
            total = written(self.search, function)
            goal = Goal(as_text(tree.call("limsup", total)), NONPOSITIVE, level)
            argument = self.search.argue(goal, UltimateBound(orbits.signed, orbits.steps), MORE_ROUNDS)
            if argument and self._is_checked(argument):
                yield tree.compare(total, "<=", written(self.search, level))

    @cached_property
    def _persistent(self) -> Orbits | None:
        """The orbits for those parameter values at which every state is shown to persist."""
        first = next(self.theorems.family().stages(), None)
        return first and persisting_somewhere(first)

    def permanence(self) -> Iterator[TheoremFindings]:
        orbits, goal = self._persistent, _goal("permanent", True)
        argument = search_of(orbits).argue(goal, Permanence(orbits.signed, orbits.steps)) if orbits else None
        for found in self._stated([argument]):
            assert argument is not None
            converse = found.condition != tree.TRUE and within(0.5, partial(self._is_necessary, argument, self.search))
            yield found
            if converse:
                return
        yield from filter(None, [next(self._about("permanent", False, thorough=False), None)])

    def _is_necessary(self, argument: Argument, search: Search) -> bool:
        """Whether the word is shown to fail wherever the argument's condition does."""
        elsewhere, left = search.given(~argument.beyond(search)), TRUE
        for against in Theorems(elsewhere).arguments(Goal.of(argument.goal.word, False), thorough=False):
            needs = elsewhere.starred(against.beyond(elsewhere))
            if not elsewhere.never(left, needs, rounds=1) and self._is_checked(against):
                left = both(left, ~needs)
                if elsewhere.never(left):
                    return True
        return False

    def global_stability(self, family: Family) -> Iterator[TheoremFindings]:
        """Each theorem is tried where the equilibrium is stable, and then where no positive one is its rival."""
        flow, search = self.flow, self.search.given(family.context)
        stable = flow.spectrum_on(family.face).stable
        local = tree.TRUE if search.never(~search.starred(stable)) else tree.call("stable")
        alone = [TRUE]
        if family.face.absent:
            rival = eliminate(flow.for_some_state(both(flow.positive_states, flow.at_rest)), flow.facts)
            # On the edge of a region an equilibrium is not hyperbolic, and the theorems seldom reach it.
            alone += [] if is_quantified(rival) or rival == FALSE else [opened(shorten(~rival, flow.parameter_region))]
        for more in alone:
            narrowed = search.given(both(stable, more))
            arguments = () if narrowed.never(rounds=1) else Theorems(narrowed).arguments(_goal("globally_stable", True))
            for argument in arguments:
                if narrowed.never(~narrowed.starred(argument.beyond(narrowed))) and self._is_checked(argument):
                    found = self._found(argument, tree.all_of(local, self._written(more)))
                    yield replace(found, equilibrium=family.name)
                    return

    def cycles(self) -> Iterator[TheoremFindings]:
        partly = list(self._about("cycle", False, thorough=False))
        yield from (found for found in partly if found.condition == tree.TRUE)
        orbits, goal = self._persistent, _goal("cycle", True)
        search = search_of(orbits) if orbits else self.search
        theorems = about_cycles(search, [orbits] if orbits else [], goal)
        if found := list(self._stated(search.argue(goal, theorem) for theorem in theorems)):
            yield from (*found, *partly)
            return
        yield from (each for each in self._about("cycle", False) if each.condition == tree.TRUE)
        yield from partly

    def attraction(self) -> Iterator[TheoremFindings]:
        origin = [tree.ZERO] * len(self.flow.states)
        yield from self._about("attracts", True, *origin)
        yield from self._about("attracts", False, *origin)
