"""Claims that use words about all orbits.

Such a word has no formula, and is a variable of which lemmas say more. The claim is proved when they leave it no
counterexample, and refuted at a point where they leave it no way to hold.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from flint import fmpq

from .._algebra import expression as tree
from .._algebra.clock import OutOfTimeError
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._algebra.reals import Point, Real
from .._analysis.global_dynamics.covering import Covering, Used, goals_against
from .._analysis.global_dynamics.search import MORE_ROUNDS, within
from .._analysis.global_dynamics.wording import method_of, steps_of
from .._definitions.words.global_dynamics import is_about_an_equilibrium
from .._errors import UndecidedError
from .._language.checking import words_in
from .._language.vocabulary import SIGNATURES
from .._proofs.formula import ANY, FALSE, RELATIONS, TRUE, Atom, Exists, Formula, assign, both, map_leaves
from .._proofs.proof import Lemma
from .._prover.points import holds
from .._prover.quoting import quote
from .._prover.steps import Step
from .._theorems.goal import Goal
from .evaluator import plain
from .question import Question

# The shares of the time that is left: for a quick look for a counterexample, and then for the proof.
_FIRST_LOOK, _PROOF = 0.25, 0.75
# The points at which the theorems are tried: where an obstruction is known, and where the proof left a gap.
_POINTS_BY_OBSTRUCTION, _POINTS_IN_GAP = 2, 6


@dataclass(frozen=True)
class Finding:
    """A `witness` that breaks the claim by the `lemmas` at its values, or else `lemmas` from which it follows."""

    method: str
    steps: tuple[Step, ...]
    witness: Point | None = None
    lemmas: tuple[Lemma, ...] = ()


def long_term_words(question: Question) -> list[Expr]:
    system, claim = question.system, question.claim
    words = [word for word in words_in(system, claim.parts) if SIGNATURES[word.text].topic == "global behaviour"]
    for word in words:
        if claim.at is None and is_about_an_equilibrium(system, word):
            raise UndecidedError(f"{as_text(word)} is about an equilibrium, so the claim needs `at`")
    return words


def _said(goal: Goal, level: str) -> str:
    if SIGNATURES[goal.name].gives == "number":
        return f"`{goal.word} {RELATIONS[goal.signs]} {level}`"
    return f"`{'not ' * (goal != Goal.of(goal.word, True))}{goal.word}`"


def _finding(used: Sequence[Used], witness: Point | None = None) -> Finding:
    steps = []
    for each in used:
        argument = each.argument
        is_one_of_several = sum(other.argument.goal == argument.goal for other in used) > 1
        where = " there" if witness else f" where {quote(each.needs)}" if is_one_of_several else ""
        said = _said(argument.goal, each.level)
        steps.append(Step(f"{said} holds{where}: {method_of(argument)}.", steps_of(argument)))
    method = "; ".join(dict.fromkeys(method_of(each.argument) for each in used)) or "algebra alone"
    return Finding(method, tuple(steps), witness, tuple(each.lemma for each in used))


class LongTerm:
    def __init__(self, question: Question, words: list[Expr], that: Expr, iff: Expr) -> None:
        self.question, self.scope = question, question.scope
        self.words = frozenset(map(as_text, words))
        self.broken = question.counterexamples(that, iff)
        self.covering = Covering(self.scope, self.words, at_rest=question.claim.at is not None)
        self._tried: list[Point] = []

    def decide(self) -> Finding:
        if found := within(_FIRST_LOOK, self._by_obstruction):
            return found
        return self.prove() or self._in_the_gap()

    def prove(self) -> Finding | None:
        return _finding(self.covering.used) if within(_PROOF, lambda: self.covering.rules_out(self.broken)) else None

    def _in_the_gap(self) -> Finding:
        if found := self._witness(both(self.broken, self.covering.known), _POINTS_IN_GAP):
            return found
        wanted = " or ".join(_said(goal, "...") for goal in goals_against(self.broken, self.words)).replace("`", "")
        raise UndecidedError(f"no theorem was found to give {wanted} throughout, and no counterexample was confirmed")

    def _by_obstruction(self) -> Finding | None:
        """Look where a quick argument gives some word the value that would break the claim."""
        if self.covering.is_impossible(self.broken):
            return None
        for goal in goals_against(self.broken, self.words):
            opposite = Goal(goal.word, ANY ^ goal.signs, goal.level)
            for argument in self.covering.theorems(self.broken, goal).arguments(opposite, thorough=False):
                if found := self._witness(argument.where, _POINTS_BY_OBSTRUCTION):
                    return found
        return None

    def _witness(self, formula: Formula, tries: int) -> Finding | None:
        findings: list[Finding] = []
        limit = len(self._tried) + tries

        def confirmed(point: Point) -> bool:
            here = self.question.evaluator(point)
            full = {
                name: plain(here.value(tree.name(name))) for name in (*self.scope.system.parameters, *self.scope.states)
            }
            if full in self._tried:
                return False
            if len(self._tried) == limit:
                raise OutOfTimeError("enough points were tried")
            self._tried.append(full)
            findings.extend(self._breaking(full))
            return bool(findings)

        self.question.search(formula, confirmed, rounds=MORE_ROUNDS, tidy=True)
        return next(iter(findings), None)

    def _breaking(self, point: Point) -> Iterator[Finding]:
        """The theorems are derived afresh from the numbers."""
        there = _at(self.broken, self.words, self.scope.kernels.completed(point))
        covering = Covering.at(self.scope, self.words, point)
        if there != FALSE and within(0.6, lambda: covering.rules_out(~there)):
            yield _finding(covering.used, point)


def _at(formula: Formula, words: frozenset[str], point: Mapping[str, Real]) -> Formula:
    """What the formula says of the words at the point."""
    rational = {name: value for name, value in point.items() if isinstance(value, fmpq)}

    def value(leaf: Atom | Exists) -> Formula:
        if words & leaf.variables:
            return assign(leaf, rational)
        return TRUE if leaf.variables <= point.keys() and holds(leaf, point) else FALSE

    return map_leaves(formula, value)
