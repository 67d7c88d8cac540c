"""Showing that inequalities contradict each other, by building them into the variables.

A premise such as a < e is absorbed by writing a + e for e, after which every positive value of the variables
meets it. Once enough premises are absorbed, a false inequality has terms of one sign only.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import combinations, count

from .._algebra.polynomial import Polynomial
from .._proofs.formula import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Atom,
    Formula,
    atoms,
    clauses,
    conjunction,
)
from .._proofs.proof import Rule, Weaken
from .._proofs.rules import Combination, Signs, Slack, excess
from .._proofs.signs import Facts, simplify

# In terms. Past the first, one substitution takes a second; past the second, so does factoring every coefficient.
_SIZE_LIMIT = 30_000
_GROUPING_LIMIT = 600
# What a step costs however short its formula is, in terms.
_WORK_PER_STEP = 30
_ONCE = Signs(repeatedly=False)


def _slacks(formula: Formula, facts: Facts) -> Iterator[tuple[Slack, int, int]]:
    """Each way to absorb a premise, the number of new premises that it leaves, and the terms of its value less one."""
    for atom in clauses(formula):
        if not isinstance(atom, Atom) or len(atom.factors) > 1 or atom.size == 1 or atom.signs in (ZERO, NONZERO):
            continue
        positive = excess(atom)
        for name in (name for name, degree in positive.degrees.items() if degree == 1):
            rest, slope = positive.coefficients(name)
            direction = facts.signs(slope)
            if direction in (POSITIVE, NEGATIVE):
                own, offset = facts.variables.get(name), facts.signs(rest)
                capped = direction == NEGATIVE and own == POSITIVE and offset == POSITIVE
                settled = capped or own is None or (direction == POSITIVE and not offset & POSITIVE)
                width = len(rest) + (2 * len(slope) - 1 if capped else len(slope))
                yield Slack(atom, name, capped), int(not settled), width


class SignSearch:
    """A best-first search over the orders in which premises can be absorbed. It can be resumed."""

    def __init__(self, formula: Formula) -> None:
        plain = conjunction(clause for clause in clauses(formula) if isinstance(clause, Atom))
        self._opening: tuple[Rule, ...] = () if plain == formula else (Weaken(plain),)
        self._tickets = count()
        self._waiting: list[tuple[float, int, Formula, tuple[Slack, ...]]] = [(0, -1, plain, ())]
        self._seen: set[Formula] = set()
        self._depth = 2 + sum(clause.size > 1 for clause in clauses(plain))
        # The formula with the fewest premises so far, and the steps that lead to it.
        self.simplest = plain
        self.to_simplest: tuple[Rule, ...] = self._opening

    def _steps(self, absorbed: Sequence[Slack]) -> tuple[Rule, ...]:
        return (*self._opening, _ONCE, *(step for slack in absorbed for step in (slack, _ONCE)))

    def run(self, work: int) -> tuple[Rule, ...] | None:
        """The steps of a refutation, if this much work, counted in terms, finds one."""
        while self._waiting and work > 0:
            _, _, before, absorbed = heappop(self._waiting)
            written = absorbed[-1].cases(before)[0] if absorbed else before
            work -= _WORK_PER_STEP + written.size
            if written.size > _SIZE_LIMIT:
                continue
            formula = simplify(written, Facts())
            if formula == FALSE:
                return self._steps(absorbed)
            if formula in self._seen:
                continue
            self._seen.add(formula)
            facts = Facts(formula)
            premises = [clause for clause in clauses(formula) if clause.size > 1]
            if (len(premises), formula.size) < (sum(c.size > 1 for c in clauses(self.simplest)), self.simplest.size):
                self.simplest, self.to_simplest = formula, self._steps(absorbed)
            if premises and (closing := _by_groups(premises[-1], facts)):
                return (*self._steps(absorbed), closing)
            for pair in combinations(premises[-4:], 2) if not absorbed else ():
                if closing := _by_cancelling(*pair, facts):
                    return (*self._steps(absorbed), closing)
            if len(absorbed) < self._depth:
                self._extend(formula, facts, premises, absorbed)
        return None

    def _extend(self, formula: Formula, facts: Facts, premises: list[Formula], absorbed: tuple[Slack, ...]) -> None:
        """A move costs one for each premise left. The other weights are tuned, and only order the search."""
        promise = len(premises) + 4 * min(map(_ratio_of_true_terms, premises), default=1)
        present = [factor for atom in atoms(formula) for factor in atom.factors]
        for move, left, width in _slacks(formula, facts):
            size = sum([len(p) * float(width) ** (min(60, p.degree(move.variable)) / 2) for p in present])
            if size <= _SIZE_LIMIT:
                cost = promise + left + min(2, 0.15 * size / formula.size) + 0.6 * len(absorbed)
                heappush(self._waiting, (cost, next(self._tickets), formula, (*absorbed, move)))


def _ratio_of_true_terms(clause: Formula) -> float:
    """The fraction of terms that would have to go for the clause to be plainly false."""
    if not isinstance(clause, Atom) or clause.signs == NONZERO:
        return 1
    ratio = clause.factors[-1].positive_terms / len(clause.factors[-1])
    if clause.signs == ZERO or len(clause.factors) > 1:
        return min(ratio, 1 - ratio)
    return ratio if clause.signs & POSITIVE else 1 - ratio


def _by_cancelling(first: Formula, second: Formula, facts: Facts) -> Combination | None:
    """Cancel a variable that one inequality bounds from below and the other from above, with no room between."""
    usable = [
        a for a in (first, second) if isinstance(a, Atom) and len(a.factors) == 1 and a.signs not in (ZERO, NONZERO)
    ]
    if len(usable) < 2 or first.size * second.size > _SIZE_LIMIT:
        return None
    f, g = map(excess, usable)
    for name in f.degrees:
        if f.degree(name) == g.degree(name) == 1:
            for unit in (1, -1):
                weights = g.derivative(name) * -unit, f.derivative(name) * unit
                signs = [facts.signs(weight) for weight in weights]
                if not (signs[0] | signs[1]) & NEGATIVE:
                    strict = any(s == POSITIVE and not atom.signs & ZERO for s, atom in zip(signs, usable, strict=True))
                    total = f * weights[0] + g * weights[1]
                    if not facts.signs(total) & (POSITIVE if strict else NONNEGATIVE):
                        return Combination(((f, weights[0]), (g, weights[1]), (-total,)))
    return None


def _by_groups(clause: Formula, facts: Facts) -> Combination | None:
    """Collect the clause in the powers of a variable whose coefficients all break it, as squares may."""
    if isinstance(clause, Atom) and len(clause.factors) == 1 and clause.size <= _GROUPING_LIMIT:
        whole = clause.factors[0] * (-1 if clause.signs & NONZERO == NEGATIVE else 1)
        for name in whole.degrees:
            if not facts.by_powers_of(clause.factors[0], name) & clause.signs:
                variable = Polynomial.variable(name)
                terms = ((-c, *[variable] * power) for power, c in enumerate(whole.coefficients(name)) if c)
                return Combination(((whole,), *terms))
    return None
