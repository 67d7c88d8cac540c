"""Translating the words of a claim into formulas."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.matrix import characteristic
from .._algebra.polynomial import product
from .._algebra.rational import RationalFunction
from .._analysis.control.pontryagin import Hamiltonian
from .._analysis.flow import Flow
from .._definitions.field import Face
from .._definitions.spectrum import Spectrum
from .._definitions.terms import Statement, Term
from .._errors import UndecidedError
from .._language.vocabulary import SIGNATURES
from .._model.system import System
from .._proofs.formula import (
    NONZERO,
    TRUE,
    ZERO,
    Atom,
    Exists,
    Formula,
    assign,
    both,
    disjunction,
    either,
    has_sign,
    map_leaves,
)
from .._prover.counting import Tally
from .._prover.search import is_impossible


@dataclass(frozen=True)
class Meaning:
    """A word is defined twice, by code that shares no method: as a formula, and as a value at one point."""

    translate: Callable[[Scope, Expr], Term | Statement]
    evaluate: Callable[[Any, Expr], Any]


class Scope(Flow):
    """A system's flow with the words of the claim language. On a `face`, the state is an equilibrium."""

    def __init__(self, system: System, words: Mapping[str, Meaning], symbolic: Iterable[str] = ()) -> None:
        super().__init__(system, symbolic)
        self.words = words
        self.face: Face | None = None
        # Each count(P) is a variable until its comparison is known.
        self.tallies: dict[str, Tally] = {}

    def _translate(self, node: Expr) -> Term | Statement:
        if node.text not in self.words:
            raise UndecidedError(f"{node.text}() speaks of one orbit, so the claim needs `start`")
        return self.words[node.text].translate(self, node)

    def call(self, node: Expr) -> Term:
        if SIGNATURES[node.text].topic == "algebra":
            return super().call(node)
        term = self._translate(node)
        assert isinstance(term, Term)
        return term

    def predicate(self, node: Expr) -> Statement:
        statement = self._translate(node)
        assert isinstance(statement, Statement)
        return statement

    @cached_property
    def characteristic(self) -> list[RationalFunction]:
        return characteristic(self.jacobian)

    @cached_property
    def hamiltonian(self) -> Hamiltonian:
        return Hamiltonian(self)

    @property
    def spectrum(self) -> Spectrum:
        return self.spectrum_on(self.face)

    def selection(self, node: Expr) -> Expr:
        """The condition that `at`, exists() or count() was given, by name or in full."""
        return self.system.equilibria.get(node.text, node) if node.head == "name" else node

    @property
    def _plain_terms(self) -> dict[Expr, Term]:
        return {rate: self.term(rate) for rate in self.system.rates.values()}

    def on(self, face: Face) -> Scope:
        inner = copy(self)
        # What a word such as frequency() is worked out to depends on the face.
        inner.face, inner._terms = face, dict(self._plain_terms)
        return inner

    def sites(self, selection: Expr) -> Iterator[tuple[Scope, Face, Statement]]:
        """Each face that may hold a selected equilibrium, with a scope on it and the rest of the selection."""
        parts = tree.operands(self.selection(selection), "and")
        plain = [part for part in parts if all(node.head != "call" for node in self.system.expand(part).walk())]
        plain = [part for part in plain if not self.condition(part).domain.smooth]
        for face in self.faces(self.formula(tree.all_of(*plain))):
            inner = self.on(face)
            yield inner, face, inner.condition(tree.all_of(*(part for part in parts if part not in plain)))

    def comparison(self, node: Expr) -> Statement:
        statement = super().comparison(node)
        formula = statement.formula
        counts = sorted(self.kernels.closure(formula.variables) & self.tallies.keys())
        for first, second in combinations(counts, 2):
            endless = both(self.parameter_region, self.tallies[first].infinite, self.tallies[second].infinite)
            if not is_impossible(self.kernels.with_facts(endless)):
                raise UndecidedError("two counts that may both be infinite cannot be compared")
        for name in counts:
            if name not in statement.formula.variables or any(name in g.variables for g in statement.domain.defined):
                raise UndecidedError("count() can be added, multiplied and compared, but no more")
            formula = _by_count(formula, name, self.tallies[name])
        return Statement(formula, statement.domain)


def _by_count(formula: Formula, name: str, counted: Tally) -> Formula:
    """The formula by cases on the count, where neighbouring counts with the same outcome share a case."""

    def at_infinity(leaf: Atom | Exists) -> Formula:
        if not isinstance(leaf, Atom) or name not in leaf.variables:
            return leaf
        # The highest coefficient that is not zero decides.
        constant, *higher = product(leaf.factors).coefficients(name)
        outcome = has_sign(constant, leaf.signs)
        for coefficient in higher:
            outcome = either(has_sign(coefficient, leaf.signs & NONZERO), both(has_sign(coefficient, ZERO), outcome))
        return outcome

    outcomes = [
        assign(formula, {name: RationalFunction.of(k).numerator.leading}) for k in range(len(counted.finite) + 1)
    ]
    outcomes.append(map_leaves(formula, at_infinity))
    starts = [k for k, outcome in enumerate(outcomes) if k == 0 or outcome != outcomes[k - 1]]
    below = [~counted.at_least(start) for start in starts[1:]]
    return disjunction(
        both(counted.at_least(start), end, outcomes[start]) for start, end in zip(starts, [*below, TRUE], strict=True)
    )
