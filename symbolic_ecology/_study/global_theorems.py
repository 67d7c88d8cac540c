"""What the theorems about all orbits give for a model, each with a condition that suffices for it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from .._algebra import expression as tree
from .._algebra.clock import time_left, time_limit
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._analysis.equilibria.family import Family
from .._analysis.flow import Flow
from .._analysis.global_dynamics.blow_up import is_singular_at
from .._analysis.global_dynamics.conditions import Conditions, converse
from .._analysis.global_dynamics.levels import best_bound, explicit_bounds
from .._analysis.global_dynamics.search import MORE_ROUNDS, Argument, Search, within
from .._analysis.global_dynamics.theorems import Theorems
from .._analysis.global_dynamics.wording import method_of, sources_of, steps_of, written
from .._errors import UndecidedError
from .._proofs.formula import NONNEGATIVE, NONPOSITIVE, TRUE, Formula, both
from .._proofs.proof import Replay
from .._prover.phrasing import phrase
from .._prover.shortening import shorten
from .._prover.steps import Step
from .._theorems.conclusions import UltimateBound
from .._theorems.goal import Goal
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


def ultimate_bounds(flow: Flow, function: Expr) -> list[TheoremFindings]:
    """A bound on the upper limit of a state or of a weighted sum of states, and one on its lower limit."""
    study = _Study(flow)
    found = (
        within(share, partial(study.ultimate_bound, function, upper=up)) for share, up in ((0.6, True), (0.9, False))
    )
    return list(filter(None, found))


def _goal(name: str, truth: bool, *args: Expr) -> Goal:
    return Goal.of(as_text(tree.call(name, *args)), truth)


class _Study:
    def __init__(self, flow: Flow) -> None:
        self.flow, self.search = flow, Search(flow, flow.parameter_region)
        self.theorems = Theorems(self.search)
        self.conditions = Conditions(self.theorems)

    def _is_checked(self, argument: Argument) -> bool:
        """The checker replays the whole proof, and raises `ProofError` if it does not follow."""
        lemma = argument.search.lemma(argument.goal, argument.theorem, None)
        return lemma is not None and lemma.established(self.flow, Replay()) is not None

    def _found(self, argument: Argument, condition: Expr, wider: Search | None = None) -> TheoremFindings | None:
        """With a `wider` search, the condition is also tried for being necessary in it."""
        argument, goal = argument.pruned(), argument.goal
        if condition.operators > _MOST_OPERATORS or not self._is_checked(argument):
            return None
        against = within(0.5, partial(converse, argument, wider)) if wider and condition != tree.TRUE else None
        found = TheoremFindings(
            goal.node, goal.signs != NONPOSITIVE, condition, method_of(argument), steps_of(argument)
        )
        if not against or not all(map(self._is_checked, against)):
            return replace(found, sources=sources_of(argument))
        otherwise = Step(
            "Conversely, let the condition fail.", tuple(s for each in against for s in steps_of(each)[-1:])
        )
        return replace(found, steps=(*found.steps, otherwise), sources=sources_of(argument), necessary=True)

    def _stated(self, arguments: Iterable[Argument], wider: Search | None = None) -> Iterator[TheoremFindings]:
        for argument in arguments:
            if (condition := self.conditions.in_parameters(argument.beyond(self.search))) is not None:
                yield from filter(None, [self._found(argument, self._written(condition), wider)])

    def _written(self, condition: Formula) -> Expr:
        return self.flow.kernels.restore(phrase(condition, self.flow.facts))

    def _about(self, name: str, truth: bool, *args: Expr, thorough: bool = True) -> Iterator[TheoremFindings]:
        return self._stated(self.theorems.arguments(_goal(name, truth, *args), thorough=thorough))

    def _derived(self, name: str) -> TheoremFindings | None:
        return next(self._stated(self.conditions.sufficient(_goal(name, True)), self.search), None)

    def positivity(self) -> Iterator[TheoremFindings]:
        yield from self._about("invariant", True)
        yield from self._about("invariant", False)

    def boundedness(self) -> Iterator[TheoremFindings]:
        for found in self._about("bounded", True):
            bounds: list[Expr] = []
            within(0.7, partial(bounds.extend, self._bounds()))
            yield replace(found, bounds=tuple(bounds))
        yield from filter(None, [partly := self._derived("bounded")])
        yield from () if partly and partly.necessary else self._about("bounded", False)

    def _bounds(self) -> Iterator[Expr]:
        limits = self.theorems.family().limits
        for function, levels, orbits in explicit_bounds(limits) if limits else ():
            total, *ends = (written(self.search, part) for part in (function, *levels))
            level = tree.call("max", *ends) if len(ends) > 1 else ends[0]
            goal = Goal(as_text(tree.call("limsup", total)), NONPOSITIVE, self.flow.term(level).value)
            argument = self.search.argue(goal, UltimateBound(orbits.signed_states, orbits.steps), MORE_ROUNDS)
            if argument and self._is_checked(argument):
                yield tree.compare(total, "<=", level)

    def ultimate_bound(self, function: Expr, *, upper: bool) -> TheoremFindings | None:
        level = best_bound(self.theorems.family(), self.flow.term(function).value, upper=upper)
        if level is None:
            return None
        bound, word = written(self.search, level), tree.call("limsup" if upper else "liminf", function)
        if upper and level and self.search.sign(level) <= 0:
            bound = tree.call("max", bound, tree.ZERO)
        goal = Goal(as_text(word), NONPOSITIVE if upper else NONNEGATIVE, self.flow.term(bound).value)
        for argument in self.theorems.arguments(goal):
            if argument.condition == TRUE and (found := self._found(argument, tree.TRUE)):
                statement = tree.compare(word, "<=" if upper else ">=", bound)
                return replace(found, word=statement, holds=True, bounds=(statement,))
        return None

    def permanence(self) -> Iterator[TheoremFindings]:
        yield from filter(None, [found := self._derived("permanent")])
        if found is None or not found.necessary:
            yield from islice(self._about("permanent", False, thorough=False), 1)

    def global_stability(self, family: Family) -> Iterator[TheoremFindings]:
        """Each theorem is tried where the equilibrium is stable, and then where no positive one is its rival."""
        flow, search = self.flow, self.search.given(family.context)
        spectrum = flow.spectrum_on(family.face)
        local = tree.TRUE if search.never(~search.starred(spectrum.stable)) else tree.call("stable")
        rival = flow.for_some_state(both(flow.positive_states, flow.at_rest))
        alone = self.conditions.in_parameters(~rival) if family.face.absent else None
        for more in dict.fromkeys([TRUE, TRUE if alone is None else alone]):
            # On the edge of a region an equilibrium is not hyperbolic, and fewer theorems reach it.
            if argument := self._attracting(search.given(both(spectrum.stable, opened(more)))):
                condition = tree.all_of(local, self._written(opened(more)))
                sharper = partial(self._up_to_threshold, family, search, more)
                sharp = None if condition == tree.TRUE else within(0.7, sharper)
                if found := sharp or self._found(argument, condition):
                    yield replace(found, equilibrium=family.name)
                return

    def _attracting(self, search: Search) -> Argument | None:
        arguments = () if search.never(rounds=1) else Theorems(search).arguments(_goal("globally_stable", True))
        return next((each for each in arguments if search.never(~search.starred(each.beyond(search)))), None)

    def _up_to_threshold(self, family: Family, search: Search, more: Formula) -> TheoremFindings | None:
        """Global stability wherever the equilibrium is not unstable, with that condition in the parameters."""
        flow = self.flow
        exists, unstable = (
            flow.for_some_state(both(family.context, part)) for part in (TRUE, flow.spectrum_on(family.face).unstable)
        )
        condition, region = (self.conditions.in_parameters(part) for part in (both(~unstable, more), exists))
        if condition is None or region is None:
            return None
        condition = shorten(condition, both(flow.parameter_region, region))
        argument = self._attracting(search.given(condition))
        return self._found(argument, self._written(condition), search) if argument else None

    def cycles(self) -> Iterator[TheoremFindings]:
        partly = list(self._about("cycle", False, thorough=False))
        yield from (found for found in partly if found.condition == tree.TRUE)
        nowhere = (each for each in self._about("cycle", False) if each.condition == tree.TRUE)
        if never := within(0.3, lambda: next(nowhere, None)):
            yield never
        if found := list(self._stated(self.conditions.sufficient(_goal("cycle", True)))):
            yield from (*found, *partly)
            yield from self._stated(self.conditions.sufficient(_goal("stable_cycle", True)))
            return
        yield from (each for each in self._about("cycle", False) if each.condition == tree.TRUE)
        yield from partly

    def attraction(self) -> Iterator[TheoremFindings]:
        origin = [tree.ZERO] * len(self.flow.states)
        yield from self._about("attracts", True, *origin)
        yield from self._about("attracts", False, *origin)
