"""Showing that an inequality fails because its negation is a positive combination of premises and squares.

The weights come from a linear programme, and the identity that they give is then checked exactly.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import combinations

from .._algebra.polynomial import Polynomial, product
from .._proofs.formula import NONZERO, POSITIVE, ZERO, Atom, Formula, clauses
from .._proofs.signs import Facts
from .smt import nonnegative_solution

_LONGEST_TARGET = 1500
_MOST_PRODUCTS = 1500
# A product is a candidate when at least this share of its monomials occur in the target.
_OVERLAP = 0.7


@dataclass(frozen=True)
class Combination:
    """The side of `target` that should be positive is minus `rest`, less each monomial times its block."""

    target: Atom
    rest: Polynomial
    terms: tuple[tuple[Polynomial, Polynomial], ...]


def _excess(atom: Atom) -> Polynomial:
    return product(atom.factors) * (1 if atom.signs & POSITIVE else -1)


def _monomials(polynomial: Polynomial, among: Polynomial) -> dict[int, dict[str, int]]:
    """The exponents of each term, under a code that adds when monomials multiply."""
    places = {name: 12 * index for index, name in enumerate(among.degrees)}
    return {sum(e << places[name] for name, e in powers.items()): powers for powers, _ in polynomial.terms()}


def find_combination(formula: Formula, seconds: float) -> Combination | None:
    """Refute the longest inequality from the others, in variables that are not negative."""
    facts = Facts(formula)
    signed = {name for name, signs in facts.variables.items() if not signs & ~(POSITIVE | ZERO)}
    inequalities = [
        clause
        for clause in clauses(formula)
        if isinstance(clause, Atom)
        and clause.size > 1
        and clause.signs not in (ZERO, NONZERO)
        and clause.variables <= signed
    ]
    if not inequalities or inequalities[-1].size > _LONGEST_TARGET:
        return None
    *premises, target = inequalities
    goal = -_excess(target)
    one = Polynomial.constant(1)
    curved = [Polynomial.variable(name) for name, degree in goal.degrees.items() if degree > 1]
    squares = [one, *((a - b) ** 2 for a, b in combinations([*curved, one], 2))]
    factors = [one, *(_excess(premise) for premise in premises if premise.variables <= goal.variables)]
    support = _monomials(goal, goal)
    shifted = []
    for block in [square * factor for square in squares for factor in factors][1:]:
        own, least = _monomials(block, goal), _OVERLAP * len(block)
        for shift, overlap in Counter([t - u for u in own for t in support]).items():
            if overlap >= least:
                inside = next(u for u in own if u + shift in support)
                powers = {
                    name: support[inside + shift].get(name, 0) - own[inside].get(name, 0) for name in goal.degrees
                }
                if min(powers.values()) >= 0:
                    shifted.append((block, powers))
        if len(shifted) > _MOST_PRODUCTS:
            return None
    candidates = [(block, block * goal.monomial(powers)) for block, powers in shifted]
    weights = nonnegative_solution([term for _, term in candidates], goal, seconds) if candidates else None
    if weights is None:
        return None
    rest = goal - sum((term * weight for (_, term), weight in zip(candidates, weights, strict=True)), goal * 0)
    used = [(block, term * weight) for (block, term), weight in zip(candidates, weights, strict=True) if weight]
    strict = {_excess(premise) for premise in premises if not premise.signs & ZERO}
    positive = facts.by_coefficients(rest) == POSITIVE or any(
        block in strict and facts.by_coefficients(term / block) == POSITIVE for block, term in used
    )
    if rest.positive_terms < len(rest) or min(weights) < 0 or (target.signs & ZERO and not positive):
        return None
    return Combination(target, rest, tuple((term / block, block) for block, term in used))
