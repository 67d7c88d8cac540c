"""Claims that use words about all orbits.

Such a word has no formula, and is a variable of which lemmas say more. The claim is proved when they leave it no
counterexample, and refuted at a point where they leave it no way to hold.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from flint import fmpq

from .._algebra import expression as tree
from .._algebra.clock import OutOfTimeError
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._algebra.reals import Point, Real
from .._analysis.global_dynamics.covering import Covering, goals_against
from .._analysis.global_dynamics.search import MORE_ROUNDS, within
from .._analysis.global_dynamics.wording import method_of, steps_of
from .._definitions.words.global_dynamics import is_about_an_equilibrium, words_about_members
from .._errors import UndecidedError
from .._language.checking import words_in
from .._language.vocabulary import SIGNATURES
from .._proofs.formula import (
    ANY,
    FALSE,
    NONNEGATIVE,
    RELATIONS,
    TRUE,
    ZERO,
    Atom,
    Exists,
    Formula,
    assign,
    both,
    has_sign,
    map_leaves,
)
from .._proofs.proof import Lemma
from .._prover.points import holds
from .._prover.quoting import quote
from .._prover.steps import Step
from .._theorems.goal import Goal
from .evaluator import plain
from .question import Question

# The shares of the time that is left: for a quick look for a counterexample, for the proof, and for its gaps.
_FIRST_LOOK, _PROOF, _SECOND_LOOK = 0.25, 0.75, 0.6
# Most claims are true, so the first look is short however long the limit is.
_FIRST_LOOK_SECONDS = 0.8
# The points at which the theorems are tried: where an obstruction is known, and where the proof left a gap.
_POINTS_BY_OBSTRUCTION, _POINTS_IN_GAP = 2, 6


@dataclass(frozen=True)
class Finding:
    """A `witness` that breaks the claim by the `lemmas` at its values, or else `lemmas` from which it follows."""

    method: str
    steps: tuple[Step, ...]
    witness: Point | None = None
    lemmas: tuple[Lemma, ...] = ()
    # What each lemma establishes, which the checker derives again.
    established: tuple[Formula, ...] = ()
    example: Point | None = None


def long_term_words(question: Question) -> list[Expr]:
    """The calls that are variables in the claim's formulas."""
    system, claim = question.system, question.claim
    calls = words_in(system, claim.parts)
    words = [word for word in calls if SIGNATURES[word.text].topic == "global behaviour"]
    inside = {call: words_about_members(system, call) for call in calls if call.text in ("exists", "count")}
    free = question.counterexamples(claim.that, claim.iff or tree.TRUE).variables if words else ()
    for word in words:
        is_outside = as_text(word) in free or not any(word in found for found in inside.values())
        if claim.at is None and is_about_an_equilibrium(system, word) and is_outside:
            raise UndecidedError(f"{as_text(word)} is about an equilibrium, so the claim needs `at`")
    return [*words, *(call for call, found in inside.items() if found)]


def _said(goal: Goal, level: str) -> str:
    if SIGNATURES[goal.name].gives == "number":
        return f"`{goal.word} {RELATIONS[goal.signs]} {level}`"
    return f"`{'not ' * (goal != Goal.of(goal.word, True))}{goal.word}`"


def _finding(covering: Covering, witness: Point | None = None) -> Finding:
    steps, used = [], covering.used
    for each in used:
        argument = each.argument
        is_one_of_several = sum(other.argument.goal == argument.goal for other in used) > 1
        where = " there" if witness else f" where {quote(each.needs)}" if is_one_of_several else ""
        said = _said(argument.goal, each.level)
        steps.append(Step(f"{said} holds{where}: {method_of(argument)}.", steps_of(argument)))
    method = "; ".join(dict.fromkeys(method_of(each.argument) for each in used)) or "algebra alone"
    return Finding(method, tuple(steps), witness, tuple(covering.lemmas), tuple(covering.lemmas.values()))


def settle(question: Question, words: list[Expr], that: Expr, iff: Expr) -> Finding:
    """A proof comes with an example of the premises, if they have such a word in them too."""
    broken, premises = _Solutions(question, words, question.counterexamples(that, iff)), question.premises(that, iff)
    found = broken.search()
    if found is None:
        goals = goals_against(broken.formula, broken.words)
        wanted = " or ".join(_said(goal, as_text(question.scope.written(goal.level))) for goal in goals).replace(
            "`", ""
        )
        wanted = wanted or "the statement"
        raise UndecidedError(f"no theorem was found to give {wanted} throughout, and no counterexample was confirmed")
    if found.witness is None and broken.words & premises.variables:
        if met := _Solutions(question, words, premises).search():
            established = (*found.established, *met.established)
            return replace(found, lemmas=(*found.lemmas, *met.lemmas), established=established, example=met.witness)
        raise UndecidedError("the statement follows from the premises, but no point that meets them was confirmed")
    return found


def prove(question: Question, words: list[Expr], that: Expr, iff: Expr) -> Finding | None:
    broken = _Solutions(question, words, question.counterexamples(that, iff))
    return None if broken.first_look() else broken.ruled_out()


class _Solutions:
    """The search for a point at which a formula holds, or for lemmas by which there is none."""

    def __init__(self, question: Question, words: list[Expr], formula: Formula) -> None:
        self.question, self.scope, self.formula = question, question.scope, formula
        self.words = frozenset(map(as_text, words))
        self.covering = Covering(self.scope, self.words, at_rest=question.claim.at is not None)
        self._tried: list[Point] = []

    def search(self) -> Finding | None:
        found = self.first_look() or self.ruled_out()
        return found or within(_SECOND_LOOK, self._in_the_gap) or self._by_obstruction()

    def first_look(self) -> Finding | None:
        return within(_FIRST_LOOK, lambda: self._by_obstruction(rounds=1), _FIRST_LOOK_SECONDS)

    def ruled_out(self) -> Finding | None:
        return _finding(self.covering) if within(_PROOF, lambda: self.covering.rules_out(self.formula)) else None

    def _in_the_gap(self) -> Finding | None:
        gap = both(self.formula, self.covering.known)
        # A model often changes its kind where a parameter is zero, and a search for points seldom lands there.
        signs = self.scope.facts.variables
        edges = [has_sign(name, ZERO) for name in self.scope.system.parameters if signs.get(name) == NONNEGATIVE]
        attempts = (*((edge, 1) for edge in edges), (TRUE, _POINTS_IN_GAP))
        return next(filter(None, (self._witness(both(gap, edge), tries) for edge, tries in attempts)), None)

    def _by_obstruction(self, rounds: int = MORE_ROUNDS) -> Finding | None:
        """Look where a quick argument gives some word a value that the formula asks for."""
        if self.covering.is_impossible(self.formula):
            return None
        for goal in (goal for goal in goals_against(self.formula, self.words) if goal.name != "exists"):
            opposite = Goal(goal.word, ANY ^ goal.signs, goal.level)
            for argument in self.covering.theorems(self.formula, goal).arguments(opposite, thorough=False):
                if found := self._witness(map_leaves(argument.where, _named), _POINTS_BY_OBSTRUCTION, rounds):
                    return found
        return None

    def _witness(self, formula: Formula, tries: int, rounds: int = MORE_ROUNDS) -> Finding | None:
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
            findings.extend(self._holding(full))
            return bool(findings)

        self.question.search(formula, confirmed, rounds=rounds, tidy=True)
        return next(iter(findings), None)

    def _holding(self, point: Point) -> Iterator[Finding]:
        """The theorems are derived afresh from the numbers."""
        there = _at(self.formula, self.words, self.scope.kernels.completed(point))
        covering = Covering.at(self.scope, self.words, point)
        if there != FALSE and within(0.6, lambda: covering.rules_out(~there)):
            yield _finding(covering, point)


def _named(leaf: Atom | Exists) -> Formula:
    """To find the parameters together with the point that they should have is far quicker than to eliminate that."""
    return leaf.body if isinstance(leaf, Exists) and not leaf.negated else leaf


def _at(formula: Formula, words: frozenset[str], point: Mapping[str, Real]) -> Formula:
    """What the formula says of the words at the point."""
    rational = {name: value for name, value in point.items() if isinstance(value, fmpq)}

    def value(leaf: Atom | Exists) -> Formula:
        if words & leaf.variables:
            return assign(leaf, rational)
        return TRUE if leaf.variables <= point.keys() and holds(leaf, point) else FALSE

    return map_leaves(formula, value)
