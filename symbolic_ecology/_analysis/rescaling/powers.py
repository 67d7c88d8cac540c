"""The laws of exponents, for symbolic powers of positive quantities. The prover does not know them."""

from __future__ import annotations

from collections.abc import Collection
from math import prod

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.rational import RationalFunction, solve_linear, to_fraction
from ..._algebra.shaping import expanded, short_form
from ..._definitions.terms import Translator
from .units import exponent_of

_ONE = RationalFunction.of(1)


def _factors(node: Expr, signed: Collection[str]) -> list[tuple[Expr, RationalFunction]] | None:
    """Factors that cannot be negative, each with its power, or None if there may be another kind."""
    if node.head in ("product", "inverse", "power") or node.text == "sqrt":
        power = (
            exponent_of(node.args[1])
            if node.head == "power"
            else {"product": _ONE, "inverse": -_ONE}.get(node.head, _ONE / 2)
        )
        parts = [_factors(arg, signed) for arg in (node.args if node.head == "product" else node.args[:1])]
        if power is None or None in parts:
            return None
        return [(base, inner * power) for part in parts for base, inner in part or ()]
    translator = Translator()
    value = translator.term(node).value
    if translator.kernels.table or not node.names.isdisjoint(signed) or value.numerator.leading <= 0:
        return None
    sides = ((value.numerator, 1), (value.denominator, -1))
    found = [(factor.monic(), power * side) for whole, side in sides for factor, power in whole.factors]
    if any(coefficient < 0 for factor, _ in found for _, coefficient in factor.terms()):
        return None
    constant = tree.number(to_fraction(value.numerator.leading))
    return [
        *[(constant, _ONE)] * (constant != tree.ONE),
        *((expanded(factor), _ONE * power) for factor, power in found),
    ]


def _proper(exponent: RationalFunction) -> RationalFunction:
    """What is left of n/(n - 1), say, when its whole part is taken away."""
    below = exponent.denominator
    linear = [name for name in below.degrees if below.degree(name) == 1 and not below.derivative(name).degrees]
    if not linear:
        return exponent if below.degrees else exponent * 0
    return RationalFunction(exponent.numerator).substitute(linear[0], solve_linear(below, linear[0])) / below


def _power(base: Expr, exponent: RationalFunction) -> Expr:
    """b^(2n - 1) as (b^n)^2/b, so that the prover sees one unknown for b^n."""
    parts, proper = [], _proper(exponent)
    for piece in (exponent - proper, proper):
        for powers, coefficient in piece.numerator.terms() if piece else ():
            inner = prod((RationalFunction.variable(name) ** k for name, k in powers.items()), start=_ONE)
            inner /= piece.denominator
            parts.append(
                (base if inner == _ONE else base ** short_form(inner)) ** tree.number(to_fraction(coefficient))
            )
    return tree.multiply(*parts)


def multiplied_out(node: Expr, signed: Collection[str]) -> Expr:
    """(x/K)^n as x^n/K^n. Names are non-negative unless they are `signed`."""

    def rule(part: Expr) -> Expr | None:
        if part.head != "power" or not part.args[1].names or (factors := _factors(part, signed)) is None:
            return None
        return tree.multiply(*(_power(base, exponent) for base, exponent in factors))

    return node.rewrite(rule)
