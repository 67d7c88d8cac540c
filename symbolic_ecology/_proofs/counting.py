"""Counting the solutions of a formula as a function of its parameters, which also removes quantifiers.

A guide names the rule for each step. The prover's guide chooses it, and the checker's reads it from the proof.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import zip_longest
from typing import TypeAlias

from .._algebra.reals import Real, Transcendental
from .._errors import UndecidedError
from .formula import (
    FALSE,
    TRUE,
    Atom,
    Exists,
    Formula,
    all_variables,
    both,
    clauses,
    conjunction,
    disjunction,
    either,
    map_leaves,
)
from .partitions import Alternatives, Branch, Partition
from .points import pinned, truth
from .proof import ProofError, Rule, require
from .signs import Facts, simplify_fully

Guide: TypeAlias = Callable[[Branch, Facts, bool], Rule]


@dataclass(frozen=True)
class Tally:
    """`infinite` says when there are infinitely many solutions. Otherwise `finite[k]` says when there are over k."""

    finite: tuple[Formula, ...] = ()
    infinite: Formula = FALSE

    def at_least(self, count: int) -> Formula:
        if count <= 0:
            return TRUE
        return either(self.infinite, *self.finite[count - 1 : count])

    def exactly(self, count: int) -> Formula:
        return both(self.at_least(count), ~self.at_least(count + 1))

    def __add__(self, other: Tally) -> Tally:
        """The tally of two disjoint sets of solutions."""
        mine, theirs = (TRUE, *self.finite), (TRUE, *other.finite)
        finite = [
            disjunction(both(a, theirs[total - i]) for i, a in enumerate(mine) if 0 <= total - i < len(theirs))
            for total in range(1, len(mine) + len(theirs) - 1)
        ]
        return Tally(tuple(finite), either(self.infinite, other.infinite))

    def __or__(self, other: Tally) -> Tally:
        """The tally of two cases that never occur for the same parameters."""
        pairs = zip_longest(self.finite, other.finite, fillvalue=FALSE)
        return Tally(tuple(either(*pair) for pair in pairs), either(self.infinite, other.infinite))

    def when(self, condition: Formula, facts: Facts) -> Tally:
        infinite, *finite = (simplify_fully(both(condition, part), facts) for part in (self.infinite, *self.finite))
        while finite and finite[-1] == FALSE:
            finite.pop()
        return Tally(tuple(finite), infinite)


class CountingRule(Rule):
    def tally(self, branch: Branch, facts: Facts, counter: Counter) -> Tally:
        raise NotImplementedError


@dataclass(frozen=True)
class Counter:
    """Its results are exact wherever `facts` hold. Without `counting`, only `at_least(1)` of one means anything."""

    guide: Guide
    counting: bool = False

    def tally(self, branch: Branch, facts: Facts) -> Tally:
        branch = replace(branch, formula=simplify_fully(branch.formula, facts))
        if branch.formula == FALSE:
            return Tally()
        if not branch.unknowns:
            return Tally((branch.formula,))
        rule = self.guide(branch, facts, self.counting)
        if isinstance(rule, CountingRule):
            return rule.tally(branch, facts, self)
        overlaps = isinstance(rule, Alternatives) and not rule.disjoint
        require(isinstance(rule, Partition) and not (overlaps and self.counting), "a step does not keep the count")
        assert isinstance(rule, Partition)
        parts = rule.parts(branch, facts.given(branch.formula))
        tallies = [self.tally(part, facts) for part in parts]
        choices = (choice for part in parts for choice in part.choices[len(branch.choices) :])
        if self.counting and all(choice.variables.isdisjoint(branch.unknowns) for choice in choices):
            return reduce(Tally.__or__, tallies, Tally())
        return self.total(tallies, facts)

    def count(self, formula: Formula, unknowns: Sequence[str], facts: Facts) -> Tally:
        """The tally of a formula that may have quantifiers of its own."""
        return self.tally(Branch(self.eliminate(formula, facts), tuple(unknowns)), facts)

    def total(self, parts: Iterable[Tally], facts: Facts) -> Tally:
        if not self.counting:
            return Tally((disjunction(part.at_least(1) for part in parts),))
        return reduce(lambda left, right: (left + right).when(TRUE, facts), parts, Tally())

    def solvable(self, formula: Formula, unknowns: Sequence[str], facts: Facts) -> Formula:
        """The condition for a solution in `unknowns`. A hard part may stay quantified."""
        return simplify_fully(Counter(self.guide).tally(Branch(formula, tuple(unknowns)), facts).at_least(1), facts)

    def eliminate(self, formula: Formula, facts: Facts) -> Formula:
        """Remove the quantifiers that can be removed. The result is weaker only where a quantifier is `loose`."""

        def visit(leaf: Atom | Exists) -> Formula:
            if isinstance(leaf, Atom) or (leaf.stuck and len(leaf.variables) > 1):
                return leaf
            if leaf.loose and leaf.negated:
                return TRUE
            # A fact about a free variable says nothing of a bound one that has the same name.
            inside = facts.apart_from(leaf.bound)
            result = self.solvable(self.eliminate(leaf.body, inside), leaf.bound, inside)
            return ~result if leaf.negated else result

        return map_leaves(formula, visit)

    def has_solution(self, quantified: Exists, known: Mapping[str, Real]) -> bool:
        """At exact values of the free variables. Those that are not algebraic stay parameters until the end."""
        if quantified.loose:
            raise UndecidedError("a state is inside exp, log or a symbolic power")
        algebraic = {name: value for name, value in known.items() if not isinstance(value, Transcendental)}
        names = all_variables(quantified.body)
        require(all(f"field of {name}" not in names for name in known), "a variable has the name of a number field")
        body = self.eliminate(pinned(quantified.body, algebraic), Facts())
        generators = sorted(body.variables - {*known, *quantified.bound})
        return truth(self.solvable(body, (*generators, *quantified.bound), Facts()), known)


def following(steps: Iterable[Rule]) -> Guide:
    """The checker's guide."""
    remaining = iter(steps)

    def guide(*_: object) -> Rule:
        if (rule := next(remaining, None)) is None:
            raise ProofError("the steps of a count end too soon")
        return rule

    return guide


@dataclass(frozen=True)
class Eliminate(Rule):
    """Replace each quantifier, from the inside out, by the condition that counting gives for it."""

    steps: tuple[Rule, ...]

    def cases(self, formula: Formula) -> Sequence[Formula]:
        return [Counter(following(self.steps)).eliminate(formula, Facts(formula))]


@dataclass(frozen=True)
class NoRoots(Rule):
    """Counting shows that the clauses in `variables` alone have no solution."""

    variables: tuple[str, ...]
    steps: tuple[Rule, ...]

    def core(self, formula: Formula) -> Formula:
        return conjunction(clause for clause in clauses(formula) if clause.variables <= set(self.variables))

    def cases(self, formula: Formula) -> Sequence[Formula]:
        require(len(set(self.variables)) == len(self.variables), "a variable is named twice")
        found = Counter(following(self.steps)).solvable(self.core(formula), self.variables, Facts())
        require(found == FALSE, "the count of solutions is not zero")
        return []
