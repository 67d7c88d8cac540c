"""Polynomials in one unknown, whose coefficients stay as they were written."""

from __future__ import annotations

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .knowledge import Doubt


def coefficients(node: Expr, unknown: str) -> list[Expr]:
    """Of a polynomial, from the constant up. Nothing is multiplied out that does not hold the unknown."""
    if unknown not in node.names:
        return [node]
    if node.head == "name":
        return [tree.ZERO, tree.ONE]
    if node.head == "minus":
        return [-part for part in coefficients(node.args[0], unknown)]
    power = tree.rational_value(node.args[1]) if node.head == "power" else None
    if node.head not in ("sum", "product") and power not in range(1, 10):
        raise Doubt("it is not a polynomial")
    parts = [coefficients(arg, unknown) for arg in (node.args[:1] * int(power) if power else node.args)]
    if node.head == "sum":
        return [tree.add(*(part[k] for part in parts if k < len(part))) for k in range(max(map(len, parts)))]
    total = [tree.ONE]
    for part in parts:
        pairs = [(i + j, a * b) for i, a in enumerate(total) for j, b in enumerate(part) if tree.ZERO not in (a, b)]
        total = [tree.add(*(term for degree, term in pairs if degree == k)) for k in range(len(total) + len(part) - 1)]
    return total


def characteristic_polynomial(root: Expr, size: int) -> Expr:
    terms = [tree.call("charpoly", tree.number(size - k)) * (root**k if k else tree.ONE) for k in reversed(range(size))]
    return tree.add(root**size, *terms)
