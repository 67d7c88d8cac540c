"""A claim as formulas: its premises, its counterexamples, and the points at which it has no known meaning."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, TypeVar

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._errors import UndecidedError
from .._language.checking import differentiated, words_in
from .._language.claim import Claim
from .._language.vocabulary import SIGNATURES
from .._model.system import System
from .._proofs.formula import (
    Formula,
    both,
    conjunction,
    differ,
    disjunction,
)
from .charts import in_chart
from .hints import Hints
from .scope import Scope
from .terms import Statement, domain_of

_Scope = TypeVar("_Scope", bound=Scope)


@dataclass(frozen=True)
class Site(Generic[_Scope]):
    """Where the claim speaks: one face of the selected equilibria, or all positive states."""

    scope: _Scope
    place: Formula
    given: Statement


def _with_blocks_named(system: System, given: Expr) -> tuple[System, Expr]:
    """Make a variable of each constant abbreviation that the premises call positive, such as a coordinate x*.

    The prover can then solve its definition for a parameter, and the block is never expanded.
    """
    blocks = {}
    for clause in tree.operands(given, "and"):
        if clause.head == ">" and clause.args[1] == tree.ZERO and (name := clause.args[0].text) in system.lets:
            meaning = system.expand(clause.args[0])
            constant = meaning.names.isdisjoint(system.states) and not words_in(system, [meaning])
            if clause.args[0].head == "name" and constant:
                blocks[name] = system.lets[name]
    lets = {name: meaning for name, meaning in system.lets.items() if name not in blocks}
    definitions = [tree.compare(tree.name(name), "==", meaning) for name, meaning in blocks.items()]
    return replace(system, lets=lets, parameters=(*system.parameters, *blocks)), tree.all_of(given, *definitions)


class ClaimFormulas(Generic[_Scope]):
    def __init__(
        self, system: System, claim: Claim, hints: Hints, scope_of: Callable[[System, set[str], Hints], _Scope]
    ) -> None:
        self.claim = claim
        if claim.chart:
            system = in_chart(system, system.charts[claim.chart], hints)
        self.system = system.with_values(claim.values)
        for word in words_in(self.system, claim.parts):
            if word.text in ("diff", "along", "rate"):
                for inner in words_in(self.system, word.args):
                    if SIGNATURES[inner.text].topic in ("bifurcations", "global behaviour") or inner.text == "count":
                        raise UndecidedError(f"{inner.text}() is not a smooth function, so it has no derivative")
        symbolic = differentiated(self.system, claim.parts)
        named, self._given = (
            (self.system, claim.given)
            if symbolic - set(system.states)
            else _with_blocks_named(self.system, claim.given)
        )
        self.scope = scope_of(named, symbolic, hints)

    @cached_property
    def sites(self) -> list[Site[_Scope]]:
        scope, claim = self.scope, self.claim
        if claim.at is None:
            return [Site(scope, scope.positive_states, scope.condition(self._given))]
        found = []
        for inner, face, selected in scope.sites(claim.at):
            given = inner.condition(self._given)
            found.append(
                Site(
                    inner, face.formula, Statement(both(selected.formula, given.formula), domain_of([selected, given]))
                )
            )
        return found

    def _where(self, statements: list[Expr], outcome: Callable[..., Formula]) -> Formula:
        """The points, not left out, at which `outcome(premises, *statements)` holds. Kernels have no facts here."""
        cases = []
        for site in self.sites:
            parts = [site.scope.condition(statement) for statement in statements]
            domain = domain_of([site.given, *parts])
            formulas = [part.formula for part in parts]
            case = both(site.place, *domain.defined, outcome(site.given.formula, conjunction(domain.smooth), *formulas))
            cases.append(self.scope.inverted(case).formula)
        return both(self.scope.parameter_region, self.scope.state_values, disjunction(cases))

    def premises(self, that: Expr, iff: Expr) -> Formula:
        return self._where([that, iff], lambda given, smooth, *_: both(given, smooth))

    def counterexamples(self, that: Expr, iff: Expr) -> Formula:
        return self._where([that, iff], lambda given, smooth, left, right: both(given, smooth, differ(left, right)))

    def kinks(self, that: Expr, iff: Expr) -> Formula:
        """The points at which the claim needs a derivative, or a power, that is not known to exist."""
        given_is_clear = all(not site.given.domain.smooth for site in self.sites)
        return self._where([that, iff], lambda given, smooth, *_: both(given, ~smooth) if given_is_clear else ~smooth)
