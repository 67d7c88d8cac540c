"""How the steps of a proof show their formulas."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction
from .._algebra.shaping import expanded, short_form
from .._proofs.formula import FALSE, RELATIONS, TRUE, Atom, Exists, Formula, Or, clauses, map_leaves
from .._proofs.signs import Facts, conflict, simplify
from .phrasing import phrase

# The longest polynomial that a step writes out.
_SHOWN_TERMS = 24


def quote(formula: Formula) -> str:
    if formula.size > 2 * _SHOWN_TERMS or (isinstance(formula, Atom) and formula.size > _SHOWN_TERMS):
        return f"a condition of {formula.size} terms in `{'`, `'.join(sorted(formula.variables))}`"
    return f"`{as_text(phrase(formula))}`"


class Briefly:
    """For a reader: short forms, and only the size of a long formula."""

    def formula(self, formula: Formula) -> str:
        return quote(formula)

    def formulas(self, formulas: Iterable[Formula]) -> str:
        return "; ".join(map(self.formula, formulas))

    def function(self, value: RationalFunction | Polynomial) -> str:
        if len(value) > _SHOWN_TERMS:
            return f"a function of {len(value)} terms"
        return f"`{as_text(short_form(value))}`"

    def contradiction(self, formula: Formula) -> str:
        variables = Facts(*(clause for clause in clauses(formula) if clause.size == 1))

        def without_positive_factors(leaf: Atom | Exists) -> Formula:
            short = simplify(leaf, variables)
            return leaf if short in (TRUE, FALSE) or short.size > leaf.size else short

        core = conflict(clauses(formula))
        if len(core) == 1 and isinstance(core[0], Or):
            # Simplified whole, the alternatives would merge, and nothing would be left to show.
            cases = ([map_leaves(c, without_positive_factors) for c in clauses(arg)] for arg in core[0].args)
            return "; and ".join(map(self._impossible, cases))
        return self._impossible([map_leaves(clause, without_positive_factors) for clause in core])

    def _impossible(self, parts: Sequence[Formula]) -> str:
        return (
            f"{' and '.join(map(self.formula, parts))} {'is impossible' if len(parts) == 1 else 'cannot hold together'}"
        )

    def reminder(self, formula: Formula) -> str:
        return ""


class InFull(Briefly):
    """For a certificate: every formula whole, as a product of expanded factors."""

    def formula(self, formula: Formula) -> str:
        def factored(atom: Atom) -> Expr:
            powers = (expanded(factor) ** power for written in atom.factors for factor, power in written.factors)
            return tree.compare(tree.multiply(*powers), RELATIONS[atom.signs])

        return f"`{as_text(phrase(formula, atom=factored))}`"

    def function(self, value: RationalFunction | Polynomial) -> str:
        whole = RationalFunction.of(value)
        return f"`{as_text(expanded(whole.numerator) / expanded(whole.denominator))}`"

    def contradiction(self, formula: Formula) -> str:
        return f"{self.formula(formula)} is impossible"

    def reminder(self, formula: Formula) -> str:
        return f"What must hold is {self.formula(formula)}."
