"""Claims that use words about all orbits.

Such a word has no formula, only arguments for and against it. So each way of assigning truth to the words is taken in
turn. The claim is proved if every assignment that would break it is ruled out, and refuted if one is confirmed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product

from flint import fmpq

from .._algebra import expression as tree
from .._algebra.clock import OutOfTimeError, time_left, time_limit
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._algebra.reals import Point
from .._analysis.global_dynamics.setting import Argument, Setting, starred, unstarred
from .._analysis.global_dynamics.theorems import Theorems
from .._errors import UndecidedError
from .._language.checking import words_in
from .._language.vocabulary import SIGNATURES
from .._proofs.formula import TRUE, Formula, assign, both
from .._prover.quoting import quote
from .._prover.search import is_impossible
from .._prover.steps import Step
from .question import Question
from .words.global_dynamics import argument_at, target

_MOST_WORDS = 5


@dataclass(frozen=True)
class Finding:
    """A `witness` that breaks the claim, or else `steps` that prove it."""

    method: str
    steps: tuple[Step, ...]
    witness: Point | None = None


def long_term_words(question: Question) -> list[Expr]:
    system, claim = question.system, question.claim
    calls = words_in(system, claim.parts)
    words = [word for word in calls if SIGNATURES[word.text].topic == "global behaviour"]
    about_states = [
        word for word in words if word.text == "globally_stable" or system.expand(word).names & {*system.states}
    ]
    nested = words_in(system, [arg for word in calls if word.text in ("exists", "count") for arg in word.args])
    if set(words) & {*words_in(system, [claim.at or tree.TRUE]), *nested}:
        raise UndecidedError("a word about all orbits is not taken inside `at`, exists() or count()")
    if about_states and claim.at is None:
        raise UndecidedError(f"{as_text(about_states[0])} is about an equilibrium, so the claim needs `at`")
    if len(words) > _MOST_WORDS:
        raise UndecidedError(f"a claim may use up to {_MOST_WORDS} words about all orbits")
    return words


class LongTerm:
    def __init__(self, question: Question, words: list[Expr], that: Expr, iff: Expr) -> None:
        self.question, self.words, self.sides = question, words, (that, iff)
        self.flow = question.scope
        self._theorems: dict[Formula, Theorems] = {}

    def _cases(self) -> Iterator[tuple[dict[Expr, bool], Formula]]:
        broken = self.question.counterexamples(*self.sides)
        for truths in product((False, True), repeat=len(self.words)):
            assignment = dict(zip(self.words, truths, strict=True))
            case = assign(broken, {as_text(word): fmpq(int(truth)) for word, truth in assignment.items()})
            if not is_impossible(case, rounds=3):
                yield assignment, starred(self.flow, case)

    def _arguments(self, case: Formula, word: Expr, *, truth: bool, thorough: bool) -> Iterator[Argument]:
        if case not in self._theorems:
            self._theorems[case] = Theorems(Setting(self.flow, case))
        return self._theorems[case].arguments(word.text, target(self.flow, word), truth=truth, thorough=thorough)

    def decide(self) -> Finding:
        cases = list(self._cases())
        for assignment, case in cases:
            if found := self._within(0.25, lambda: self._by_obstruction(assignment, case)):  # noqa: B023
                return found
        steps: list[Step] = []
        theorems: list[str] = []
        for assignment, case in cases:
            used: list[tuple[Expr, Argument]] = []
            left = self._rule_out(assignment, case, used)
            if left is not None:
                found = self._witness(left, tries=6)
                if found is None:
                    wanted = " or ".join(f"{'not ' * truth}{as_text(word)}" for word, truth in assignment.items())
                    raise UndecidedError(
                        f"no theorem was found to give {wanted} throughout, and no counterexample was confirmed"
                    )
                return found
            for word, argument in used:
                where = "" if argument.condition == TRUE or len(used) == 1 else f" where {quote(argument.condition)}"
                steps.append(
                    Step(
                        f"`{'not ' * assignment[word]}{as_text(word)}` holds{where}: {argument.theorem}.",
                        argument.steps,
                    )
                )
                theorems.append(argument.theorem)
        return Finding("; ".join(dict.fromkeys(theorems)) or "algebra alone", tuple(dict.fromkeys(steps)))

    def _within(self, share: float, attempt: Callable[[], Finding | None]) -> Finding | None:
        try:
            with time_limit(time_left() * share):
                return attempt()
        except OutOfTimeError:
            return None

    def _rule_out(
        self, assignment: Mapping[Expr, bool], case: Formula, used: list[tuple[Expr, Argument]]
    ) -> Formula | None:
        """What is left of the case after every argument against its assignment. None if nothing is."""
        left = case
        try:
            with time_limit(time_left() * 0.8):
                for word, truth in assignment.items():
                    for argument in self._arguments(case, word, truth=not truth, thorough=True):
                        if argument.condition == TRUE or not is_impossible(
                            self._with_facts(left, argument.condition), rounds=1
                        ):
                            used.append((word, argument))
                            left = both(left, ~argument.condition)
                            if is_impossible(self._with_facts(case, ~argument.condition)):
                                used[:] = used[-1:]
                                return None
                            if len(used) > 1 and is_impossible(self._with_facts(left)):
                                return None
                if is_impossible(self._with_facts(left), rounds=5):
                    return None
        except OutOfTimeError:
            pass
        return left

    def _with_facts(self, *parts: Formula) -> Formula:
        return self.flow.kernels.with_facts(both(*parts))

    def _by_obstruction(self, assignment: Mapping[Expr, bool], case: Formula) -> Finding | None:
        """Look where a quick argument gives some word the truth that would break the claim."""
        for word, truth in assignment.items():
            for argument in self._arguments(case, word, truth=truth, thorough=False):
                if found := self._witness(both(case, argument.condition), tries=2):
                    return found
        return None

    def _witness(self, formula: Formula, tries: int) -> Finding | None:
        question = self.question
        seen: list[Point] = []

        def confirmed(point: Point) -> bool:
            here = question.evaluator(point).point
            if here in seen:
                return False
            if len(seen) == tries:
                raise OutOfTimeError("enough points were tried")
            seen.append(dict(here))
            return question.outcome_at(point, *self.sides) is False

        point = question.search(self._with_facts(unstarred(self.flow, formula)), confirmed, rounds=3, tidy=True).point
        if point is None:
            return None
        found = [(word, *argument_at(question.evaluator(point), word)) for word in self.words]
        steps = [
            Step(f"`{'not ' * (not truth)}{as_text(word)}` holds there: {a.theorem}.", a.steps)
            for word, truth, a in found
        ]
        return Finding("; ".join(argument.theorem for *_, argument in found), tuple(steps), point)
