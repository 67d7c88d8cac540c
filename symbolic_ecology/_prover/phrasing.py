"""Formulas written back as conditions that a person can read."""

from __future__ import annotations

from collections.abc import Callable

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.polynomial import Polynomial, product
from .._algebra.rational import RationalFunction
from .._algebra.shaping import short_form, sides
from .._proofs.formula import NONZERO, RELATIONS, ZERO, And, Atom, Exists, Formula, mirror
from .._proofs.signs import Facts


def phrase_function(function: RationalFunction | Polynomial, facts: Facts) -> Expr:
    return short_form(function, facts.known_sign)


def phrase_atom(atom: Atom, facts: Facts) -> Expr:
    """A comparison with no minus sign at the top of either side, and the smaller side first."""
    if len(atom.factors) > 1:
        whole = phrase_function(product(factor / factor.content() for factor in atom.factors), facts)
        signs = mirror(atom.signs) if whole.head == "minus" else atom.signs
        return tree.compare(-whole if whole.head == "minus" else whole, RELATIONS[signs])
    left, right = sides(atom.factors[0], facts.known_sign)
    relation = RELATIONS[atom.signs]
    if not left.names or (right.names and atom.signs not in (ZERO, NONZERO) and relation[0] == ">"):
        left, right, relation = right, left, tree.MIRRORED[relation]
    if not right.names and left.head == "product" and len(left.args) == 2 and not left.args[0].names:
        # x < 3/2, not 2*x < 3
        value, scale = tree.rational_value(right), tree.rational_value(left.args[0])
        if value is not None and scale:
            left, right = left.args[1], tree.number(value / scale)
    return tree.compare(left, relation, right)


def phrase(formula: Formula, facts: Facts | None = None, atom: Callable[[Atom], Expr] | None = None) -> Expr:
    """`facts` only choose between equal spellings, such as (1 - p)*x and -(p - 1)*x."""
    if isinstance(formula, Atom):
        return atom(formula) if atom else phrase_atom(formula, facts or Facts())
    if isinstance(formula, Exists):
        some = tree.call("some", *map(tree.name, formula.bound), phrase(formula.body, facts))
        return tree.negation(some) if formula.negated else some
    parts = [phrase(arg, facts, atom) for arg in formula.args]
    return tree.all_of(*_chained(parts)) if isinstance(formula, And) else tree.any_of(*parts)


def _chained(parts: list[Expr]) -> list[Expr]:
    """Put a lower and an upper bound on the same thing side by side, as in a < x < b."""
    for low in parts:
        for high in parts:
            if low.head in (">", ">=") and high.head in ("<", "<=") and low.args[0] == high.args[0]:
                turned = tree.compare(low.args[1], tree.MIRRORED[low.head], low.args[0])
                return [turned, high, *_chained([part for part in parts if part not in (low, high)])]
    return parts
