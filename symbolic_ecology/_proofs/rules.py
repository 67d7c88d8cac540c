"""The rules about signs and inequalities, and the naming of a solution."""

from __future__ import annotations

from collections import Counter as Multiset
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

from .._algebra.polynomial import Polynomial, product
from .._algebra.rational import RationalFunction, quotient
from .formula import (
    ANY,
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Atom,
    Exists,
    Formula,
    all_variables,
    both,
    clauses,
    has_sign,
    mirror,
    rename,
    substitute,
    without,
)
from .proof import Rule, require
from .signs import Facts, sign_power, sign_product, sign_sum, simplify, simplify_fully


@dataclass(frozen=True)
class Signs(Rule):
    """Factor each polynomial, and drop what the signs of its factors and coefficients settle."""

    repeatedly: bool = True

    def cases(self, formula: Formula) -> Sequence[Formula]:
        simple = (simplify_fully if self.repeatedly else simplify)(formula, Facts())
        return [] if simple == FALSE else [simple]


def excess(inequality: Formula) -> Polynomial:
    """p, for an inequality that says p > 0 or p >= 0."""
    require(isinstance(inequality, Atom) and inequality.signs not in (ZERO, NONZERO), "a premise is no inequality")
    assert isinstance(inequality, Atom)
    return product(inequality.factors) * (1 if inequality.signs & POSITIVE else -1)


@dataclass(frozen=True)
class Slack(Rule):
    """Build in the `premise` a v + b > 0, or >= 0, where a is not zero: v is renamed to mean the slack s.

    The old v is (s - b)/a. If `capped`, then v > 0 and a < 0, and the old v is -b/(a (s + 1)).
    """

    premise: Formula
    variable: str
    capped: bool = False

    @property
    def value(self) -> RationalFunction:
        rest, slope = excess(self.premise).coefficients(self.variable)
        slack = Polynomial.variable(self.variable)
        return quotient(-rest, slope * (slack + 1)) if self.capped else quotient(slack - rest, slope)

    @property
    def signs(self) -> int:
        return NONNEGATIVE if isinstance(self.premise, Atom) and self.premise.signs & ZERO else POSITIVE

    def cases(self, formula: Formula) -> Sequence[Formula]:
        require(self.premise in clauses(formula), "its inequality is not among the premises")
        require(excess(self.premise).degree(self.variable) == 1, "its inequality is not linear in the variable")
        facts = Facts(formula)
        direction = facts.signs(excess(self.premise).derivative(self.variable))
        require(direction in (POSITIVE, NEGATIVE), "the coefficient of the variable has no known sign")
        if self.capped:
            require(direction == NEGATIVE and facts.variables.get(self.variable) == POSITIVE, "it is no upper bound")
        others = substitute(without(formula, self.premise), self.variable, self.value)
        return [both(others, has_sign(self.variable, self.signs))]


@dataclass(frozen=True)
class Combination(Rule):
    """Products of polynomials whose sum is identically zero, although their signs say that it is not.

    A factor's sign comes from a premise about it, or from its own factors and coefficients. A repeated one is a square.
    """

    products: tuple[tuple[Polynomial, ...], ...]

    def cases(self, formula: Formula) -> Sequence[Formula]:
        facts = Facts(formula)
        stated = {product(factors): signs for factors, signs in facts.atoms.items()}

        def signs(factor: Polynomial, power: int) -> int:
            known = stated.get(factor.monic(), ANY)
            known = known if factor.leading > 0 else mirror(known)
            # Factoring is slow, and adds nothing to a strict sign or to a square.
            if known not in (NEGATIVE, ZERO, POSITIVE) and (power % 2 or len(factor) == 1):
                known &= facts.signs(factor)
            return sign_power(known, power)

        require(not sum(map(product, self.products), Polynomial.constant(0)), "the products do not add up to zero")
        total = ZERO
        for factors in self.products:
            powers = (signs(*counted) for counted in Multiset(factors).items())
            total = sign_sum(total, reduce(sign_product, powers, POSITIVE))
        require(not total & ZERO, "the signs of the products allow a sum of zero")
        return []


@dataclass(frozen=True)
class NameSolution(Rule):
    """The clause at `position` says that a solution exists. Call it by the new `names`."""

    position: int
    names: tuple[str, ...]

    def cases(self, formula: Formula) -> Sequence[Formula]:
        clause = clause_at(formula, self.position)
        require(isinstance(clause, Exists) and not clause.negated, "the clause does not say that a solution exists")
        assert isinstance(clause, Exists)
        fresh = set(self.names) - all_variables(formula)
        require(len(fresh) == len(self.names) == len(clause.bound), "it needs a new name for each unknown")
        return [both(without(formula, clause), rename(clause.body, dict(zip(clause.bound, self.names, strict=True))))]


def clause_at(formula: Formula, position: int) -> Formula:
    require(0 <= position < len(clauses(formula)), "there is no such clause")
    return clauses(formula)[position]
