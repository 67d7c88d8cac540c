"""Showing that inequalities contradict each other, by building them into the variables.

A premise such as a < e is absorbed by writing a + e for e, after which every positive value of the variables
meets it. Once enough premises are absorbed, a false inequality has terms of one sign only.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import combinations, count

from .._algebra.lazy import lazy
from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction, quotient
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
    both,
    clauses,
    conjunction,
    has_sign,
    substitute,
)
from .._proofs.signs import Facts, simplify

_SIZE_LIMIT = 30_000
_GROUPING_LIMIT = 600


@dataclass(frozen=True)
class Absorption:
    """`value`, as a function of the new `variable`, takes exactly the values that `premise` allows.

    The premise says that `slope*variable + rest` has one of `signs`. A `capped` variable lies between 0 and the root.
    """

    premise: Atom
    variable: str
    slope: Polynomial
    rest: Polynomial
    signs: int
    capped: bool = False

    @lazy
    def value(self) -> RationalFunction:
        new = Polynomial.variable(self.variable)
        return quotient(-self.rest, self.slope * (new + 1)) if self.capped else quotient(new - self.rest, self.slope)

    @property
    def width(self) -> int:
        """The terms of `value`, less one. Most moves are never made, so this does not work it out."""
        return len(self.rest) + (2 * len(self.slope) - 1 if self.capped else len(self.slope))

    def apply(self, formula: Formula) -> Formula:
        others = conjunction(clause for clause in clauses(formula) if clause != self.premise)
        return both(substitute(others, self.variable, self.value), has_sign(self.variable, self.signs))


@dataclass(frozen=True)
class Refutation:
    absorbed: tuple[Absorption, ...]
    # Contradictory by the signs of its factors; or `grouped`, by those of its coefficients in that variable.
    formula: Formula
    grouped: str = ""
    # Or the variable that cancels from a positive combination of the two inequalities in `formula`.
    cancelled: str = ""


def absorptions(formula: Formula, facts: Facts) -> Iterator[tuple[int, Absorption]]:
    """Each way to absorb a premise, after the number of new premises that it leaves behind."""
    for atom in clauses(formula):
        if not isinstance(atom, Atom) or len(atom.factors) > 1 or atom.size == 1 or atom.signs in (ZERO, NONZERO):
            continue
        excess = atom.factors[0] if atom.signs & POSITIVE else -atom.factors[0]
        signs = NONNEGATIVE if atom.signs & ZERO else POSITIVE
        for name, degree in excess.degrees.items():
            if degree > 1:
                continue
            rest, slope = excess.coefficients(name)
            direction = facts.signs(slope)
            if direction not in (POSITIVE, NEGATIVE):
                continue
            own, offset = facts.variables.get(name), facts.signs(rest)
            capped = direction == NEGATIVE and own == POSITIVE and offset == POSITIVE
            settled = capped or own is None or (direction == POSITIVE and not offset & POSITIVE)
            yield int(not settled), Absorption(atom, name, slope, rest, signs, capped)


class SignSearch:
    """A best-first search over the orders in which premises can be absorbed. It can be resumed."""

    def __init__(self, formula: Formula) -> None:
        self._tickets = count()
        self._waiting: list[tuple[float, int, Formula, tuple[Absorption, ...]]] = [(0, -1, formula, ())]
        self._seen: set[Formula] = set()
        self._depth = 2 + sum(clause.size > 1 for clause in clauses(formula))
        self.simplest = formula
        self.to_simplest: tuple[Absorption, ...] = ()

    def run(self, work: int) -> Refutation | None:
        while self._waiting and work > 0:
            _, _, before, absorbed = heappop(self._waiting)
            written = absorbed[-1].apply(before) if absorbed else before
            work -= 30 + written.size
            if written.size > _SIZE_LIMIT:
                continue
            formula = simplify(written, Facts())
            if formula == FALSE:
                return Refutation(absorbed, written)
            if formula in self._seen:
                continue
            self._seen.add(formula)
            facts = Facts(formula)
            premises = [clause for clause in clauses(formula) if clause.size > 1]
            if (len(premises), formula.size) < (sum(c.size > 1 for c in clauses(self.simplest)), self.simplest.size):
                self.simplest, self.to_simplest = formula, absorbed
            if premises and (grouped := _false_by_groups(premises[-1], facts)):
                return Refutation(absorbed, premises[-1], grouped)
            for pair in combinations(premises[-4:], 2) if not absorbed else ():
                if cancelled := _false_by_cancelling(*pair, facts):
                    return Refutation(absorbed, both(*pair), cancelled=cancelled)
            if len(absorbed) < self._depth:
                promise = len(premises) + 4 * min(map(_share_of_true_terms, premises), default=1)
                present = [factor for atom in atoms(formula) for factor in atom.factors]
                for left, move in absorptions(formula, facts):
                    if (size := _expected_size(move, present)) <= _SIZE_LIMIT:
                        cost = promise + left + min(2, 0.15 * size / formula.size) + 0.6 * len(absorbed)
                        heappush(self._waiting, (cost, next(self._tickets), formula, (*absorbed, move)))
        return None


def _share_of_true_terms(clause: Formula) -> float:
    """The share of terms that would have to go for the clause to be plainly false."""
    if not isinstance(clause, Atom) or clause.signs == NONZERO:
        return 1
    share = clause.factors[-1].positive_terms / len(clause.factors[-1])
    if clause.signs == ZERO or len(clause.factors) > 1:
        return min(share, 1 - share)
    return share if clause.signs & POSITIVE else 1 - share


def _expected_size(move: Absorption, present: Sequence[Polynomial]) -> float:
    degrees = ((len(factor), min(60, factor.degree(move.variable))) for factor in present)
    return sum([terms * float(move.width) ** (degree / 2) for terms, degree in degrees])


def _false_by_cancelling(first: Formula, second: Formula, facts: Facts) -> str:
    """A variable that one inequality bounds from below and the other from above, with no room between."""
    usable = [
        a for a in (first, second) if isinstance(a, Atom) and len(a.factors) == 1 and a.signs not in (ZERO, NONZERO)
    ]
    if len(usable) < 2 or first.size * second.size > _SIZE_LIMIT:
        return ""
    f, g = (atom.factors[0] * (1 if atom.signs & POSITIVE else -1) for atom in usable)
    for name in f.degrees:
        if f.degree(name) == g.degree(name) == 1:
            for unit in (1, -1):
                weights = g.derivative(name) * -unit, f.derivative(name) * unit
                signs = [facts.signs(weight) for weight in weights]
                if not (signs[0] | signs[1]) & NEGATIVE:
                    strict = any(s == POSITIVE and not atom.signs & ZERO for s, atom in zip(signs, usable, strict=True))
                    if not facts.signs(f * weights[0] + g * weights[1]) & (POSITIVE if strict else NONNEGATIVE):
                        return name
    return ""


def _false_by_groups(clause: Formula, facts: Facts) -> str:
    """A variable in whose powers the clause has coefficients that all break it, such as squares."""
    if isinstance(clause, Atom) and len(clause.factors) == 1 and clause.size <= _GROUPING_LIMIT:
        for name in clause.factors[0].degrees:
            if not facts.by_powers_of(clause.factors[0], name) & clause.signs:
                return name
    return ""
