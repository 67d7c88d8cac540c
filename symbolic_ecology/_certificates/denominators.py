"""Putting a tree over one denominator, with nothing cancelled. Solvers do far better without division."""

from __future__ import annotations

from collections import Counter
from typing import TypeAlias

from .._algebra import expression as tree
from .._algebra.expression import Expr

# A numerator, and the power of each factor of the denominator.
Quotient: TypeAlias = tuple[Expr, Counter[Expr]]
_ARITHMETIC = ("within", "minus", "sum", "product", "inverse", "power")


def _product(factors: Counter[Expr]) -> Expr:
    return tree.multiply(*(factor**power for factor, power in factors.items()))


class Quotients:
    """The results hold wherever no written denominator is zero."""

    def __init__(self) -> None:
        self._found: dict[Expr, Quotient] = {}

    def with_sign_of(self, node: Expr) -> Expr:
        above, below = self._quotient(node)
        return tree.multiply(above, *(factor for factor, power in below.items() if power % 2))

    def numerator(self, node: Expr) -> Expr:
        return self._quotient(node)[0]

    def _quotient(self, node: Expr) -> Quotient:
        if node not in self._found:
            self._found[node] = self._combined(node)
        return self._found[node]

    def _combined(self, node: Expr) -> Quotient:
        if tree.rational_value(node) is not None or node.head not in _ARITHMETIC:
            return node, Counter()
        above, below = self._quotient(node.args[0])
        match node.head:
            case "within":
                return above, below
            case "minus":
                return -above, below
            case "sum" | "product":
                parts = [self._quotient(arg) for arg in node.args]
                common: Counter[Expr] = Counter()
                for _, own in parts:
                    common = common | own if node.head == "sum" else common + own
                if node.head == "sum":
                    return tree.add(*(top * _product(common - own) for top, own in parts)), common
                return tree.multiply(*(top for top, _ in parts)), common
        exponent = -1 if node.head == "inverse" else tree.rational_value(node.args[1])
        if not exponent or exponent.denominator > 1:
            return node, Counter()
        if exponent < 0:
            above, below = _product(below), Counter(tree.operands(above, "product"))
        power = abs(int(exponent))
        return above**power, Counter({factor: times * power for factor, times in below.items()})
