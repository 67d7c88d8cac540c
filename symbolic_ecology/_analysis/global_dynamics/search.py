"""A setting whose hypotheses go to the prover, so that theorems can be tried in it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import TypeVar

from flint import fmpq

from ..._algebra import expression as tree
from ..._algebra.clock import OutOfTimeError, check_time, time_left, time_limit
from ..._algebra.expression import Expr
from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import RationalFunction
from ..._definitions.field import VectorField
from ..._proofs.formula import (
    FALSE,
    NEGATIVE,
    POSITIVE,
    TRUE,
    ZERO,
    Formula,
    both,
    clauses,
    conjunction,
    has_sign,
    is_quantified,
)
from ..._proofs.proof import Proof, ProofError, restricted
from ..._proofs.signs import simplify_fully
from ..._prover.counting import eliminate
from ..._prover.search import Decision, decide, some_solutions
from ..._theorems.goal import Conclusion, Goal
from ..._theorems.knowledge import InvariantSets, Orbits, OrbitTheorem, SetTheorem
from ..._theorems.lemma import AboutAllOrbits, condition_for
from ..._theorems.setting import Setting

_Result = TypeVar("_Result")

# Most hypotheses fall in the prover's first two rounds, and most candidates that outlast them are false.
ROUNDS = 2
# The main inequality of a theorem deserves one more.
MORE_ROUNDS = 3
# One round, with only the premises on the formula's own variables.
GLANCE = 0
# A shorter proof is a courtesy, so it gets only this long.
_PRUNING_SECONDS = 0.25


class Search(Setting):
    """`answers` holds what the prover has said, with the rounds that it had. Related searches share it."""

    def __init__(
        self, field: VectorField, context: Formula, answers: dict[Formula, tuple[int, Decision]] | None = None
    ) -> None:
        super().__init__(field, context)
        self.premises, self.answers = context, {} if answers is None else answers
        self._rounds = ROUNDS
        self._proofs: list[Proof] | None = None
        self._waived: tuple[Collection[str], list[Formula]] = (), []

    def given(self, condition: Formula) -> Search:
        return self if condition == TRUE else Search(self.field, both(self.premises, condition), self.answers)

    def _decide(self, formula: Formula, rounds: int) -> Decision:
        before, answer = self.answers.get(formula, (0, Decision()))
        if answer.proof is None and answer.point is None and before < rounds:
            answer = decide(formula, rounds=rounds, replayed=False)
            if answer.proof is None:
                check_time()
            self.answers[formula] = rounds, answer
        return answer

    def _ask(self, formula: Formula, rounds: int) -> Decision:
        """Most hypotheses need only the premises on their own variables, and the rest make the search slow."""
        own, premises = self.kernels.with_facts(formula), clauses(self.context)
        near = both(own, *(clause for clause in premises if clause.variables <= own.variables))
        is_linked = any(c.variables - own.variables and c.variables & own.variables for c in premises)
        answer = self._decide(near, 1 if is_linked else max(1, rounds))
        if answer.proof is None and is_linked and rounds != GLANCE:
            whole = self._decide(self.question(formula), rounds)
            if whole.proof or whole.point is not None or answer.point is not None:
                return whole
            answer = self._decide(near, rounds)
        return Decision(proof=restricted(answer.proof, near)) if answer.proof else answer

    def never(self, *parts: Formula, rounds: int = ROUNDS) -> bool:
        """True only if these are proved never to hold together."""
        formula = both(*parts)
        return formula == FALSE or self._ask(formula, rounds).proof is not None

    def sometimes(self, *parts: Formula) -> bool:
        """Whether a quick look finds a point where these hold. It only guides the search."""
        return next(some_solutions(self.question(both(*parts))), None) is not None

    def refute(self, hypothesis: str, formula: Formula) -> None:
        proof = self._ask(formula, self._rounds).proof
        if proof is None and hypothesis in self._waived[0]:
            self._waived[1].append(formula)
        elif proof is None:
            raise ProofError(f"it was not shown that {hypothesis}")
        elif self._proofs is not None:
            self._proofs.append(proof)

    def attempt(self, step: Callable[[], _Result], rounds: int = ROUNDS) -> _Result | None:
        """The result, or None if some hypothesis that it asks for is not proved."""
        before, self._rounds = self._rounds, rounds
        try:
            return step()
        except (ProofError, ZeroDivisionError):
            return None
        finally:
            self._rounds = before

    def allows(self, step: Callable[[], object], rounds: int = ROUNDS) -> bool:
        return self.attempt(lambda: [step()], rounds) is not None

    @contextmanager
    def waiving(self, *hypotheses: str) -> Iterator[list[Formula]]:
        """These hypotheses are let pass, and the list collects the ways in which they may fail."""
        before, self._waived = self._waived, (hypotheses, [])
        try:
            yield self._waived[1]
        finally:
            self._waived = before

    def condition_against(self, failures: list[Formula]) -> Formula | None:
        """A condition under which none of these can happen, if it has a closed form and can be met."""
        if self.has_kernels(*failures):
            return None
        condition = conjunction(~eliminate(~self.none(failure), self.facts) for failure in dict.fromkeys(failures))
        condition = simplify_fully(condition, self.facts)
        is_met = not is_quantified(condition) and decide(self.question(condition), rounds=ROUNDS).point is not None
        return self.unstarred(condition) if is_met else None

    def sign(self, value: RationalFunction | Polynomial) -> int:
        """1 or -1 if a constant is proved to be defined and have that sign, and 0 if not."""
        value = RationalFunction.of(value)
        # The facts speak only of where the value is defined, and a weight such as 1/b must exist throughout.
        known = self.facts.signs(value) | self.facts.signs(value.denominator) & ZERO
        for unit, signs in ((1, POSITIVE), (-1, NEGATIVE)):
            if known == signs or (known & signs and self.never(~has_sign(value, signs), rounds=1)):
                return unit
        return 0

    def vanishes(self, value: RationalFunction) -> bool:
        return not value or self.never(~has_sign(value, ZERO), rounds=1)

    def argue(self, goal: Goal, theorem: Conclusion, rounds: int = ROUNDS) -> Argument | None:
        condition = self.attempt(lambda: condition_for(self, theorem, goal, discharged=False), rounds)
        return None if condition is None or condition == FALSE else Argument(self, goal, theorem, condition)

    def conditionally(self, goal: Goal, theorem: Conclusion, *hypotheses: str) -> Iterator[Argument]:
        """The argument for the parameter values at which these hypotheses hold too."""
        with self.waiving(*hypotheses) as failures:
            found = self.argue(goal, theorem)
        condition = self.condition_against(failures) if found else None
        if condition is not None and (argument := self.given(condition).argue(goal, theorem)):
            yield argument

    def lemma(
        self, goal: Goal, theorem: Conclusion, values: tuple[tuple[str, fmpq], ...] | None
    ) -> AboutAllOrbits | None:
        proofs: list[Proof] = []
        self._proofs = proofs
        try:
            found = self.allows(lambda: condition_for(self, theorem, goal, discharged=values is not None), MORE_ROUNDS)
        finally:
            self._proofs = None
        return AboutAllOrbits(goal, self.premises, theorem, tuple(proofs), values) if found else None

    @cached_property
    def summands(self) -> dict[str, list[RationalFunction]]:
        """The terms of each rate as it was written, with brackets that hold a state multiplied out."""
        system = self.field.system
        return {state: self.merged(self._spread(system.expand(rate))) for state, rate in system.rates.items()}

    def _spread(self, node: Expr) -> Iterator[RationalFunction]:
        if node.names.isdisjoint(self.states) or node.head not in ("sum", "minus", "product"):
            yield self.field.term(node).value
        elif node.head == "product":
            rest = list(self._spread(tree.multiply(*node.args[1:])))
            yield from (a * b for a in self._spread(node.args[0]) for b in rest)
        else:
            yield from (-term if node.head == "minus" else term for arg in node.args for term in self._spread(arg))

    def merged(self, terms: Iterator[RationalFunction]) -> list[RationalFunction]:
        """Like terms are added up."""
        found: list[RationalFunction] = []
        for term in filter(None, terms):
            like = next((i for i, other in enumerate(found) if other and not self.moves(term / other)), None)
            if like is None:
                found.append(term)
            else:
                found[like] += term
        return [term for term in found if term]


@dataclass(frozen=True)
class Argument:
    """Where the search's premises and `condition` hold, `theorem` gives `goal`."""

    search: Search
    goal: Goal
    theorem: Conclusion
    condition: Formula

    @property
    def where(self) -> Formula:
        return both(self.search.premises, self.condition)

    def pruned(self) -> Argument:
        """Without the steps that it turns out not to need, as far as a short look shows."""
        shortest, name = self, "after" if hasattr(self.theorem, "after") else "steps"
        with suppress(OutOfTimeError), time_limit(min(_PRUNING_SECONDS, time_left() / 4)):
            for index in reversed(range(len(getattr(self.theorem, name, ())))):
                steps = getattr(shortest.theorem, name)
                theorem = replace(shortest.theorem, **{name: steps[:index] + steps[index + 1 :]})  # type: ignore[type-var]
                found = self.search.argue(self.goal, theorem, rounds=1)
                shortest = found if found and found.condition == self.condition else shortest
        return shortest

    def beyond(self, search: Search) -> Formula:
        """What it needs beside the premises of a wider search."""
        known = clauses(search.premises)
        return both(self.condition, *(clause for clause in clauses(self.search.premises) if clause not in known))


def search_of(known: Orbits | InvariantSets) -> Search:
    assert isinstance(known.setting, Search)
    return known.setting


def applied(orbits: Orbits, *theorems: OrbitTheorem, rounds: int = ROUNDS) -> Orbits | None:
    return search_of(orbits).attempt(lambda: orbits.then(*theorems), rounds)


def narrowed(sets: InvariantSets, *theorems: SetTheorem, rounds: int = ROUNDS) -> InvariantSets | None:
    return search_of(sets).attempt(lambda: sets.then(*theorems), rounds)


def with_sets(orbits: Orbits, sets: InvariantSets) -> Orbits:
    """The orbits, with the steps that have since narrowed their limit sets."""
    return replace(orbits, limits=sets, steps=(*orbits.steps, *sets.steps[len(orbits.sets.steps) :]))


def moved_to(search: Search, orbits: Orbits) -> Orbits:
    """What is known for some parameter values is known for fewer."""
    return replace(orbits, setting=search, limits=orbits.limits and replace(orbits.limits, setting=search))


def within(share: float, attempt: Callable[[], _Result], seconds: float = inf) -> _Result | None:
    """One method gets only a share of the time that is left, so that the next has its turn."""
    try:
        with time_limit(min(time_left() * share, seconds)):
            return attempt()
    except OutOfTimeError:
        check_time()
        return None
