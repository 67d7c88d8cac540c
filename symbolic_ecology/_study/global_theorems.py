"""What the theorems about all orbits give for a model, each with a condition that suffices for it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from .._algebra import expression as tree
from .._algebra.clock import time_left, time_limit
from .._algebra.expression import Expr
from .._algebra.rational import RationalFunction
from .._analysis.equilibria.family import Family
from .._analysis.flow import Flow
from .._analysis.global_dynamics.attraction import Attraction
from .._analysis.global_dynamics.boundedness import absorbing_level
from .._analysis.global_dynamics.setting import Argument, Setting, starred
from .._analysis.global_dynamics.theorems import Theorems
from .._errors import UndecidedError
from .._proofs.formula import FALSE, TRUE, ZERO, Atom, Exists, Formula, both, is_quantified, map_leaves, sign_of
from .._prover.counting import eliminate
from .._prover.phrasing import phrase
from .._prover.search import decide, is_impossible
from .._prover.shortening import shorten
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
    if study.origin is not None:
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


def _strict(leaf: Atom | Exists) -> Formula:
    """On the edge of a region an equilibrium is not hyperbolic, and the theorems seldom reach it."""
    return sign_of(leaf.factors, leaf.signs & ~ZERO) if isinstance(leaf, Atom) else leaf


class _Study:
    def __init__(self, flow: Flow) -> None:
        self.flow = flow
        self.theorems = Theorems(Setting(flow, flow.parameter_region))
        self.positive = self.theorems.in_orthant
        origin = dict.fromkeys(flow.states, RationalFunction.of(0))
        is_singular = any(
            not RationalFunction(r.value.denominator).substitute_each(origin) for r in flow.rates.values()
        )
        self.origin = origin if is_singular else None

    def _stated(
        self, word: Expr, arguments: Iterator[Argument], *, holds: bool, bounds: Sequence[Expr] = ()
    ) -> Iterator[TheoremFindings]:
        """Those of the arguments whose condition is short, names no state, and can be met."""
        flow = self.flow
        for argument in arguments:
            # Elimination may weaken a formula, and a sufficient condition may only be strengthened.
            condition = ~eliminate(~argument.condition, flow.facts)
            if is_quantified(condition) or flow.moves(condition.variables):
                continue
            if condition != TRUE and not self._is_met(both(flow.parameter_region, condition)):
                continue
            written = self._written(shorten(condition, flow.parameter_region))
            if written.operators <= _MOST_OPERATORS:
                yield TheoremFindings(word, holds, written, argument.theorem, argument.steps, bounds=tuple(bounds))

    def _is_met(self, formula: Formula) -> bool:
        return decide(self.flow.kernels.with_facts(formula), rounds=2).point is not None

    def positivity(self) -> Iterator[TheoremFindings]:
        yield from self._stated(tree.call("invariant"), self.positive.invariant(), holds=True)
        yield from self._stated(tree.call("invariant"), self.positive.not_invariant(), holds=False)

    def boundedness(self) -> Iterator[TheoremFindings]:
        word = tree.call("bounded")
        for theorems in self.theorems.readings("bounded", truth=True):
            setting, bounds = theorems.setting, theorems.bounds
            levels = [(total, absorbing_level(setting, total)) for total in (bounds.totals if bounds else ())]
            region = [
                tree.compare(setting.written(total), "<=", setting.written(level))
                for total, level in levels
                if level is not None
            ]
            yield from self._stated(word, theorems.bounded(), holds=True, bounds=region)
        yield from self._stated(word, self.positive.not_bounded(), holds=False)

    def permanence(self) -> Iterator[TheoremFindings]:
        word = tree.call("permanent")
        assuming = Theorems(Setting(self.positive.flow, self.flow.parameter_region, assuming=True))
        yield from self._stated(word, assuming.permanent(), holds=True)
        for against in self._stated(word, self.positive.not_permanent(), holds=False):
            yield against
            return

    def global_stability(self, family: Family) -> Iterator[TheoremFindings]:
        """Each theorem is tried where the equilibrium is stable, and then where no positive one is its rival."""
        flow, word = self.flow, tree.call("globally_stable")
        stable = starred(flow, flow.spectrum_on(family.face).stable)
        setting = Setting(flow, starred(flow, family.context))
        local = tree.TRUE if setting.never(~stable) else tree.call("stable")
        alone = [TRUE]
        if family.face.absent:
            rival = eliminate(flow.for_some_state(both(flow.positive_states, flow.at_rest)), flow.facts)
            alone += (
                []
                if is_quantified(rival) or rival == FALSE
                else [map_leaves(shorten(~rival, flow.parameter_region), _strict)]
            )
        for more in alone:
            narrowed = setting.given(both(stable, more))
            if is_impossible(flow.kernels.with_facts(narrowed.context), rounds=1):
                continue
            if found := next(Theorems(narrowed).arguments(word.text, {}, truth=True, thorough=True), None):
                condition = tree.all_of(local, self._written(more))
                yield TheoremFindings(word, True, condition, found.theorem, found.steps, family.name)
                return

    def _written(self, condition: Formula) -> Expr:
        return self.flow.kernels.restore(phrase(condition, self.flow.facts))

    def cycles(self) -> Iterator[TheoremFindings]:
        word = tree.call("cycle")
        partly = list(self._stated(word, self.positive.no_cycle(), holds=False))
        yield from (found for found in partly if found.condition == tree.TRUE)
        assuming = Theorems(Setting(self.positive.flow, self.flow.parameter_region, assuming=True))
        # Working out permanence leaves its condition among the assumptions, where the search for a cycle finds it.
        next(assuming.permanent(), None)
        arguments = (
            Argument(found.theorem, found.steps, both(assuming.setting.assumed, found.condition))
            for found in assuming.cycle()
        )
        if found := list(self._stated(word, arguments, holds=True)):
            yield from (*found, *partly)
            return
        yield from self._stated(word, self.positive.no_cycle_by_search(), holds=False)
        yield from partly

    def attraction(self) -> Iterator[TheoremFindings]:
        assert self.origin is not None
        word = tree.call("attracts", *(tree.ZERO for _ in self.origin))
        yield from self._stated(word, Attraction(self.positive.setting, self.origin).by_a_sink(), holds=True)
        yield from self._stated(word, Attraction(self.theorems.setting, self.origin).ruled_out(), holds=False)
