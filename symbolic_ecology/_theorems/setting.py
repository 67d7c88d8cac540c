"""What every theorem shares: the parameter values that it speaks of, and the demand for a proof of each hypothesis."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import ClassVar, TypeAlias

from .._algebra.polynomial import Polynomial, product
from .._algebra.rational import RationalFunction
from .._definitions.field import Monomial, VectorField
from .._definitions.terms import domain_of
from .._proofs.formula import (
    FALSE,
    NONNEGATIVE,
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
    has_sign,
    map_leaves,
    rename,
    sign_of,
    substitute,
)
from .._proofs.record import Record
from .._proofs.signs import Facts, simplify_fully

Functions: TypeAlias = Mapping[str, RationalFunction]
Named: TypeAlias = tuple[tuple[str, RationalFunction], ...]

NOTHING, UNIT = RationalFunction.of(0), RationalFunction.of(1)
variable = RationalFunction.variable


class Theorem(Record):
    """The docstring is the statement, and the fields are the data that a proof supplies.

    `wording` is the theorem's sentence in a printed proof, with the data in its braces.
    """

    title: ClassVar[str] = ""
    # A proof is named after the last of its most prominent steps. One that nearly every proof takes has 0.
    prominence: ClassVar[int] = 2
    source: ClassVar[str] = ""
    wording: ClassVar[str] = ""


class Setting(ABC):
    """`context` holds throughout. In it x* is a coordinate of the equilibrium in question, and x is a moving state.

    A name in square brackets is a further coordinate, such as the ratio [y/x].
    """

    def __init__(self, field: VectorField, context: Formula) -> None:
        self.field, self.states, self.kernels = field, field.states, field.kernels
        self.rates = {state: rate.value for state, rate in field.rates.items()}
        # The rates are defined, and have continuous derivatives.
        self.regular = (domain_of(field.rates.values()) | field.jacobian_domain).formula
        self.at_rest = both(self.regular, *(has_sign(rate, ZERO) for rate in self.rates.values()))
        self._assume(context)

    def _assume(self, context: Formula) -> None:
        """The states in `context` are those of the equilibrium."""
        if self.moves(context):
            names = self.at_rest.variables.union(*(rate.variables for rate in self.rates.values()))
            context = both(context, self.kernels.facts(self.kernels.among(names)))
        self.context = simplify_fully(self.starred(self.kernels.with_facts(context)), Facts())
        self.facts = Facts(self.context)

    def starred(self, formula: Formula, mark: str = "*") -> Formula:
        return rename(formula, stars(self.field, mark))

    def unstarred(self, formula: Formula) -> Formula:
        return rename(formula, {new: old for old, new in stars(self.field).items()})

    @abstractmethod
    def refute(self, hypothesis: str, formula: Formula) -> None:
        """Raises `ProofError` unless `self.question(formula)` is proved to have no solution."""

    def question(self, formula: Formula) -> Formula:
        return self.kernels.with_facts(both(self.context, formula))

    def exclude(self, hypothesis: str, *failure: Formula) -> None:
        """The hypothesis is that the parts of `failure` never hold together."""
        if (formula := both(*failure)) != FALSE:
            self.refute(hypothesis, formula)

    def exclude_unless_positive(self, name: str, constants: Iterable[RationalFunction]) -> None:
        for value in constants:
            signs = both(defined(value), has_sign(value, POSITIVE)) if not self.moves(value) else FALSE
            self.exclude(f"{name} is a positive constant", ~signs)

    def moving(self, part: RationalFunction | Polynomial | Formula) -> frozenset[str]:
        """The coordinates that it depends on."""
        return frozenset(name for name in self.kernels.closure(part.variables) if name in self.rates or name[0] == "[")

    def moves(self, part: RationalFunction | Polynomial | Formula) -> bool:
        return bool(self.moving(part))

    def has_kernels(self, *parts: RationalFunction | Polynomial | Formula) -> bool:
        """Whether a state is inside a root, abs, exp or the like."""
        return any(self.kernels.depending_on(self.states, part.variables) for part in parts)

    def monomials(self, polynomial: Polynomial) -> dict[Monomial, Polynomial]:
        """The coefficient of each monomial in the coordinates, and in the kernels that move with them."""
        names = sorted(name for name in polynomial.degrees if self.moves(Polynomial.variable(name)))
        found: dict[Monomial, Polynomial] = {(): polynomial} if polynomial else {}
        for name in names:
            found = {
                (*monomial, *([(name, power)] if power else [])): part
                for monomial, coefficient in found.items()
                for power, part in enumerate(coefficient.coefficients(name))
                if part
            }
        return found

    def is_affine(self, value: RationalFunction | Polynomial, names: Iterable[str]) -> bool:
        value, names = RationalFunction.of(value), set(names)
        return (
            not self.kernels.depending_on(names, value.variables)
            and value.denominator.variables.isdisjoint(names)
            and all(sum(power for n, power in m if n in names) <= 1 for m in self.monomials(value.numerator))
        )

    def is_convex(self, formula: Formula, names: Iterable[str]) -> bool:
        """Whether, for each value of the other variables, it is plainly a polyhedron in these."""
        names = set(names)
        if isinstance(formula, Exists) or names.isdisjoint(self.moving(formula)):
            return names.isdisjoint(self.moving(formula))
        if isinstance(formula, Atom):
            moving = [factor for factor in formula.factors if names & self.moving(factor)]
            return formula.signs != NONZERO and self.is_affine(product(moving), names)
        parts = [arg for arg in formula.args if names & self.moving(arg)]
        return (isinstance(formula, And) or len(parts) == 1) and all(self.is_convex(arg, names) for arg in parts)

    def convex_part(self, formula: Formula, names: Iterable[str]) -> Formula:
        return conjunction(clause for clause in clauses(formula) if self.is_convex(clause, names))

    def some(self, *parts: Formula) -> Formula:
        """Implies that some point meets all these. It is plain falsehood where exp or log leave that inexact."""
        body = both(*parts)
        return self._quantified(body) if self.field.is_algebraic_in_states(body) else FALSE

    def none(self, *parts: Formula) -> Formula:
        """Implies that no point meets all these."""
        return ~self._quantified(self.field.inverted(both(*parts)).formula)

    def _quantified(self, body: Formula) -> Formula:
        return self.kernels.quantify(sorted(self.moving(body)), body)

    @cached_property
    def positive(self) -> Formula:
        return each_has_sign(self.states, POSITIVE)

    @cached_property
    def assumed(self) -> Formula:
        """The assumptions that name a state."""
        signs = {has_sign(state, NONNEGATIVE) for state in self.states}
        return conjunction(clause for clause in clauses(self.field.state_region) if clause not in signs)

    @cached_property
    def equilibrium(self) -> Functions:
        return {state: variable(f"{state}*") for state in self.states}


def stars(field: VectorField, mark: str = "*") -> dict[str, str]:
    """The name at the equilibrium of each state, and of each kernel that moves with the states."""
    moving = field.kernels.depending_on(field.states, field.kernels.table)
    return {name: name + mark for name in (*field.states, *moving)}


def each_has_sign(names: Iterable[str], signs: int) -> Formula:
    return conjunction(has_sign(name, signs) for name in names)


def defined(*values: RationalFunction) -> Formula:
    return conjunction(has_sign(value.denominator, NONZERO) for value in values)


def located(point: Functions) -> Formula:
    return conjunction(has_sign(variable(name) - value, ZERO) for name, value in point.items())


def substituted(formula: Formula, values: Functions) -> Formula:
    for name, value in values.items():
        formula = substitute(formula, name, value)
    return formula


def closed(formula: Formula) -> Formula:
    """The formula with each strict inequality made weak."""
    return map_leaves(
        formula, lambda leaf: sign_of(leaf.factors, leaf.signs | ZERO) if isinstance(leaf, Atom) else TRUE
    )


def opened(formula: Formula) -> Formula:
    """The formula with each weak inequality made strict."""
    return map_leaves(
        formula, lambda leaf: sign_of(leaf.factors, leaf.signs & ~ZERO) if isinstance(leaf, Atom) else FALSE
    )


def as_polynomial(monomial: Monomial) -> Polynomial:
    return product(Polynomial.variable(name) ** power for name, power in monomial)


def divides_its_rate(name: str, rate: RationalFunction) -> bool:
    """Such a coordinate keeps its sign for as long as the rates are smooth."""
    return not divmod(rate.numerator, Polynomial.variable(name))[1]
