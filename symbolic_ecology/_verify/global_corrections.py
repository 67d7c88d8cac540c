"""What a false theorem about all orbits may have been meant to say: the missing hypothesis, or the true bound."""

from __future__ import annotations

from collections.abc import Iterator

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._analysis.global_dynamics.conditions import Conditions
from .._analysis.global_dynamics.covering import Covering
from .._analysis.global_dynamics.levels import best_bound
from .._analysis.global_dynamics.wording import written
from .._language.vocabulary import SIGNATURES
from .._proofs.formula import TRUE, both
from .._prover.phrasing import phrase
from .._prover.shortening import shorten
from .._theorems.goal import Goal
from .corrections import Correction
from .question import Question

# A longer hypothesis would tell a reader nothing.
_MOST_OPERATORS = 80


def _is_about_all_orbits(node: Expr) -> bool:
    return node.head == "call" and SIGNATURES[node.text].topic == "global behaviour"


def candidates(question: Question, words: frozenset[str]) -> Iterator[Correction]:
    """Statements to put in place of the claim's `iff`, or else of its `that`. None is proved yet."""
    claim, that = question.claim, question.claim.that
    covering = Covering(question.scope, words, at_rest=claim.at is not None)
    if that.head in ("<", "<=", ">", ">=", "==") and claim.iff is None:
        yield from _true_bounds(question, covering)
    elif _is_about_all_orbits(word := that.args[0] if that.head == "not" else that):
        for hypothesis in _hypotheses(question, covering, Goal.of(as_text(word), that is word)):
            if claim.iff is not None:
                yield Correction(hypothesis, f"the condition is `{as_text(hypothesis)}`")
            else:
                statement = tree.any_of(tree.negation(hypothesis), that)
                yield Correction(statement, f"it holds with the further hypothesis `{as_text(hypothesis)}`")
    if claim.iff is None:
        yield Correction(tree.negation(that), f"`{as_text(that)}` never holds")


def _hypotheses(question: Question, covering: Covering, goal: Goal) -> Iterator[Expr]:
    """Each can be met together with the premises."""
    scope, premises = question.scope, question.premises(question.claim.that, tree.TRUE)
    if goal.says("globally_stable", truth=True):
        inside = tree.all_of(*(tree.compare(tree.name(state), ">") for state in scope.states))
        local = tree.negation(tree.call("unstable")), tree.call("stable")
        alone = tree.negation(tree.call("exists", inside))
        for hypothesis in (*local, *(tree.all_of(each, alone) for each in local)):
            if question.search(question.counterexamples(hypothesis, tree.FALSE), lambda _: True, 2).point is not None:
                yield hypothesis
        return
    conditions = Conditions(covering.theorems(premises, goal))
    for argument in (*conditions.sufficient(goal), *conditions.theorems.arguments(goal, thorough=False)):
        condition = conditions.in_parameters(argument.beyond(conditions.search))
        if condition is not None and (condition := shorten(condition, both(conditions.search.premises))) != TRUE:
            hypothesis = scope.kernels.restore(phrase(condition, scope.facts))
            yield from [hypothesis] * (hypothesis.operators <= _MOST_OPERATORS)


def _true_bounds(question: Question, covering: Covering) -> Iterator[Correction]:
    that = question.claim.that
    for word, relation in ((that.args[0], that.head), (that.args[1], tree.MIRRORED[that.head])):
        if _is_about_all_orbits(word):
            upper = relation[0] == "<" or (relation == "==" and word.text == "limsup")
            theorems = covering.theorems(question.premises(that, tree.TRUE), Goal.of(as_text(word), True))
            if (
                level := best_bound(theorems.family(), question.scope.term(word.args[0]).value, upper=upper)
            ) is not None:
                bound = written(theorems.search, level)
                statement = tree.compare(word, "<=" if upper else ">=", bound)
                yield Correction(statement, f"the bound that the theorems give is `{as_text(bound)}`")
