"""Showing that an inequality fails because its negation is a positive combination of premises and squares.

The weights come from a linear programme, and the identity that they give is then checked exactly.
"""

from __future__ import annotations

from collections import Counter
from itertools import combinations

from .._algebra.polynomial import Polynomial, product
from .._proofs.formula import NONZERO, POSITIVE, ZERO, Atom, Formula, clauses
from .._proofs.proof import ProofError
from .._proofs.rules import Combination, excess
from .._proofs.signs import Facts
from .smt import nonnegative_solution

_LONGEST_TARGET = 1500
_MOST_PRODUCTS = 1500
# A product is a candidate when at least this fraction of its monomials occur in the target.
_OVERLAP = 0.7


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
    goal = -excess(target)
    one = Polynomial.constant(1)
    curved = [Polynomial.variable(name) for name, degree in goal.degrees.items() if degree > 1]
    squares = [(), *((a - b, a - b) for a, b in combinations([*curved, one], 2))]
    factors = [(), *((excess(premise),) for premise in premises if premise.variables <= goal.variables)]
    support = _monomials(goal, goal)
    shifted = []
    for block in [(*square, *factor) for square in squares for factor in factors][1:]:
        own = _monomials(product(block), goal)
        least = _OVERLAP * len(own)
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
    candidates = [(goal.monomial(powers), *block) for block, powers in shifted]
    weights = nonnegative_solution([*map(product, candidates)], goal, seconds) if candidates else None
    if weights is None:
        return None
    used = [(monomial * w, *block) for (monomial, *block), w in zip(candidates, weights, strict=True) if w]
    found = Combination(((-goal,), *used, (goal - sum(map(product, used), goal * 0),)))
    try:
        found.cases(formula)
    except ProofError:
        # The linear programme does not see whether a strict inequality is needed.
        return None
    return found
