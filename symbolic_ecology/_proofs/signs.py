"""Reading signs off coefficients and factors, and simplifying a formula with them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from operator import is_

from flint import fmpq

from .._algebra.clock import check_time
from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction
from .formula import (
    ANY,
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    And,
    Atom,
    Exists,
    Formula,
    both,
    clauses,
    conjunction,
    disjunction,
    either,
    mirror,
)

_GROUPING_LIMIT = 40


def sign_product(left: int, right: int) -> int:
    zero = ZERO if (left | right) & ZERO else 0
    return zero | (right if left & POSITIVE else 0) | (mirror(right) if left & NEGATIVE else 0)


def sign_sum(left: int, right: int) -> int:
    if (left | right) & NONZERO == NONZERO:
        return right if left == ZERO else left if right == ZERO else ANY
    return (left | right) & NONZERO | left & right & ZERO


def sign_power(signs: int, exponent: int) -> int:
    if exponent == 0:
        return POSITIVE
    return signs if exponent % 2 else signs & ZERO | (POSITIVE if signs & NONZERO else 0)


class Facts:
    """What is known about signs. Every answer is a set that holds the true sign."""

    def __init__(self, *known: Formula) -> None:
        self.atoms: dict[tuple[Polynomial, ...], int] = {}
        self.variables: dict[str, int] = {}
        # For each variable, the length of the shortest inequality that ties it to others.
        self._constrained: dict[str, int] = {}
        self._grouped: dict[Polynomial, int] = {}
        for formula in known:
            self.learn(formula)

    def given(self, *formulas: Formula) -> Facts:
        more = Facts()
        more.atoms, more.variables, more._constrained = dict(self.atoms), dict(self.variables), dict(self._constrained)
        for formula in formulas:
            more.learn(formula)
        return more

    def apart_from(self, names: Iterable[str]) -> Facts:
        """What is known that does not name any of these variables."""
        hidden = frozenset(names)
        if all(hidden.isdisjoint(factor.variables) for factors in self.atoms for factor in factors):
            return self
        known = (Atom(factors, signs) for factors, signs in self.atoms.items())
        return Facts(*(atom for atom in known if hidden.isdisjoint(atom.variables)))

    def learn(self, formula: Formula) -> None:
        self._grouped.clear()
        for atom in clauses(formula):
            if isinstance(atom, Atom):
                signs = self.atoms[atom.factors] = self.atoms.get(atom.factors, ANY) & atom.signs
                if atom.variable:
                    self.variables[atom.variable] = signs
                elif signs not in (ZERO, NONZERO):
                    for name in atom.variables:
                        self._constrained[name] = min(atom.size, self._constrained.get(name, atom.size))

    @property
    def formula(self) -> Formula:
        return conjunction(Atom(factors, signs) if signs else FALSE for factors, signs in self.atoms.items())

    def signs(self, function: Polynomial | RationalFunction) -> int:
        """The possible signs of any polynomial or rational function."""
        if isinstance(function, RationalFunction):
            return sign_product(self.signs(function.numerator), self.signs(function.denominator) & NONZERO)
        found = self.by_coefficients(function)
        if found in (NEGATIVE, ZERO, POSITIVE):
            return found
        total = POSITIVE if function.leading > 0 else NEGATIVE
        for factor, power in function.factors:
            total = sign_product(total, sign_power(self.of_factor(factor), power))
        return found & total

    def known_sign(self, polynomial: Polynomial) -> int:
        """1 or -1, or 0 if the sign is not known."""
        return {POSITIVE: 1, NEGATIVE: -1}.get(self.signs(polynomial), 0)

    def of_factor(self, factor: Polynomial) -> int:
        """The possible signs of a monic irreducible polynomial."""
        found = self.atoms.get((factor,), ANY) & self.by_coefficients(factor)
        if found & NONZERO == NONZERO and 2 < len(factor) <= _GROUPING_LIMIT:
            if factor not in self._grouped:
                self._grouped[factor] = self._by_groups(factor)
            found &= self._grouped[factor]
        return found

    def by_coefficients(self, polynomial: Polynomial) -> int:
        if not polynomial:
            return ZERO
        signs = [self.variables.get(name, ANY) for name in polynomial.degrees]
        mixed = 0 < polynomial.positive_terms < len(polynomial)
        if signs.count(POSITIVE) == len(signs):
            return ANY if mixed else POSITIVE if polynomial.leading > 0 else NEGATIVE
        if not any(sign & NEGATIVE for sign in signs):
            if mixed:
                return ANY
            zeros = {name: fmpq(0) for name, sign in zip(polynomial.degrees, signs, strict=True) if sign & ZERO}
            return (POSITIVE if polynomial.leading > 0 else NEGATIVE) | (0 if polynomial.assign(zeros) else ZERO)
        degrees = polynomial.degrees.values()
        changes_sign = any(d % 2 and sign & NONZERO == NONZERO for d, sign in zip(degrees, signs, strict=True))
        if changes_sign and len(polynomial) > 1 and ZERO not in signs:
            return ANY
        total = ZERO
        for powers, coefficient in polynomial.terms():
            term = POSITIVE if coefficient > 0 else NEGATIVE
            for name, exponent in powers.items():
                term = sign_product(term, sign_power(self.variables.get(name, ANY), exponent))
            total = sign_sum(total, term)
            if total == ANY:
                break
        return total

    def _by_groups(self, polynomial: Polynomial) -> int:
        """Collect terms by a variable that no premise ties down, as in (1 - p)*x + m*y with p < 1."""
        tied = {name for name in polynomial.degrees if self._constrained.get(name, len(polynomial)) < len(polynomial)}
        for name in polynomial.degrees if tied else ():
            if name not in tied and self.variables.get(name) in (POSITIVE, NONNEGATIVE):
                return self.by_powers_of(polynomial, name)
        return ANY

    def by_powers_of(self, polynomial: Polynomial, name: str) -> int:
        total, hard = ZERO, []
        # The coefficients that need no factoring often settle it, and so go first.
        for power, coefficient in enumerate(polynomial.coefficients(name)):
            monomial, quick = sign_power(self.variables.get(name, ANY), power), self.by_coefficients(coefficient)
            if quick in (NEGATIVE, ZERO, POSITIVE):
                total = sign_sum(total, sign_product(quick, monomial))
            else:
                hard.append((coefficient, monomial))
        for coefficient, monomial in sorted(hard, key=lambda pair: len(pair[0])) if total != ANY else ():
            total = sign_sum(total, sign_product(self.signs(coefficient), monomial))
            if total == ANY:
                break
        return total


def simplify(formula: Formula, facts: Facts) -> Formula:
    """An equivalent formula where `facts` hold, whose atoms have distinct irreducible factors of unknown sign."""
    if isinstance(formula, Atom):
        return _simplify_atom(formula, facts)
    if isinstance(formula, Exists):
        return formula.with_body(simplify(formula.body, facts.apart_from(formula.bound)))
    check_time()
    kind, rebuild, absorbing = (And, conjunction, FALSE) if isinstance(formula, And) else (None, disjunction, TRUE)
    # Each part is read in the light of the parts before it, never of itself.
    local, parts = facts.given(), []
    for arg in formula.args:
        part = simplify(arg, local)
        if part == absorbing:
            return absorbing
        parts.append(part)
        if kind is And:
            local.learn(arg)
            if part is not arg:
                local.learn(part)
        elif isinstance(part, Atom):
            local.learn(~part)
    return formula if all(map(is_, parts, formula.args)) else rebuild(parts)


def simplify_fully(formula: Formula, facts: Facts) -> Formula:
    for _ in range(6):
        formula, before = simplify(formula, facts), formula
        if formula == before:
            break
    return formula


def _narrowed(atom: Atom, possible: int) -> Formula:
    if not possible & ~atom.signs:
        return TRUE
    signs = atom.signs & possible
    return atom if signs == atom.signs else Atom(atom.factors, signs) if signs else FALSE


def _simplify_atom(atom: Atom, facts: Facts) -> Formula:
    if atom.variable:
        return _narrowed(atom, facts.variables.get(atom.variable, ANY))
    if len(atom.factors) == 1:
        if (quick := facts.by_coefficients(atom.factors[0])) in (NEGATIVE, POSITIVE):
            return _narrowed(atom, quick)
        if atom.factors[0].is_irreducible:
            return _narrowed(atom, facts.of_factor(atom.factors[0]))
    signs = atom.signs
    powers: Counter[Polynomial] = Counter()
    for written in atom.factors:
        # The leading coefficient is 1, and a quick look can spare a long factorisation.
        quick = facts.by_coefficients(written)
        if quick == NEGATIVE:
            signs = mirror(signs)
        elif quick != POSITIVE:
            powers.update(dict(written.factors))
    unknown, may_vanish, possible = [], [], POSITIVE
    for factor, power in sorted(powers.items()):
        own = facts.of_factor(factor)
        if own == ZERO:
            return TRUE if signs & ZERO else FALSE
        if sign_power(own, power) & NONZERO == NONZERO and signs not in (ZERO, NONZERO):
            unknown.append(factor)
            possible = sign_product(possible, own)
            continue
        if sign_power(own, power) in (NEGATIVE, NONPOSITIVE):
            signs = mirror(signs)
        if own & ZERO:
            may_vanish.append((factor, own))
    possible &= facts.atoms.get(tuple(unknown), ANY)
    rest = TRUE if not possible & ~signs else FALSE if not possible & signs else Atom(tuple(unknown), signs & possible)
    if signs & ZERO:
        return either(rest, *(Atom((factor,), ZERO) for factor, _ in may_vanish))
    return both(rest, *(Atom((factor,), own & NONZERO) if own & NONZERO else FALSE for factor, own in may_vanish))


def conflict(parts: Iterable[Formula]) -> list[Formula]:
    """A small subset of contradictory clauses that simplification still finds contradictory."""
    kept = list(parts)
    for part in reversed(kept[:]):
        if part.size > 1:
            others = [other for other in kept if other is not part]
            if simplify_fully(conjunction(others), Facts()) == FALSE:
                kept = others
    return [part for part in kept if part.size > 1] or kept
