"""The definition of each word of the claim language, as a formula or a term."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._language.checking import words_in
from ..._language.kinds import check_word
from ..kinds import OWN_COMPARISONS, OWN_DEFINITIONS
from ..scope import Definition, Scope
from ..terms import Statement, Term
from . import bifurcation, calculus, codimension_two, eigenvalues, equilibria, global_dynamics, invasion, parameters
from .counts import by_counts, counts_in


class ClaimScope(Scope):
    definitions: ClassVar[Mapping[str, Definition]] = {
        **calculus.DEFINITIONS,
        **eigenvalues.DEFINITIONS,
        **equilibria.DEFINITIONS,
        **bifurcation.DEFINITIONS,
        **global_dynamics.DEFINITIONS,
        **codimension_two.DEFINITIONS,
        **invasion.DEFINITIONS,
        **parameters.DEFINITIONS,
    }

    def _translate(self, node: Expr) -> Term | Statement:
        check_word(self.system, node)
        own = OWN_DEFINITIONS[type(self.system.kind)].get(node.text)
        return own(self, node) if own else super()._translate(node)

    def call(self, node: Expr) -> Term:
        invasion.check_derivative(self, node)
        return super().call(node)

    def comparison(self, node: Expr) -> Statement:
        own = OWN_COMPARISONS.get(type(self.system.kind))
        return (own and own(self, node)) or invasion.threshold(self, node) or super().comparison(node)

    def condition(self, node: Expr) -> Statement:
        is_leaf = node.head == "call" or node.head in tree.COMPARISONS
        may_count = is_leaf and any(word.text == "count" for word in words_in(self.system, [node]))
        if may_count and counts_in(written_out := self.system.expand(node)):
            return by_counts(self, written_out)
        return super().condition(node)
