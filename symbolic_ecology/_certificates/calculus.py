"""Derivatives and determinants of expression trees, by the textbook rules and with no simplification."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, reduce
from itertools import combinations
from typing import TypeAlias

from .._algebra import expression as tree
from .._algebra.expression import ONE, ZERO, Expr

Matrix: TypeAlias = Sequence[Sequence[Expr]]

# Expansion by minors is exponential, and no solver would read the result.
_MOST_ROWS = 9


class NotExpressibleError(Exception):
    """The claim cannot be written out in real arithmetic. The message says why."""


def within(value: Expr, *sources: Expr) -> Expr:
    """`value`, which is defined and real only where the `sources` that it was derived from are."""
    return Expr("within", (value, *sources))


def times(*factors: Expr) -> Expr:
    return ZERO if ZERO in factors else tree.multiply(*factors)


def derivative(function: Expr, variable: str) -> Expr:
    @cache
    def slope(node: Expr) -> Expr:
        if variable not in node.names:
            return ZERO
        args = node.args
        match node.text if node.head == "call" else node.head:
            case "name":
                return ONE
            case "within":
                return slope(args[0])
            case "sum":
                return tree.add(*map(slope, args))
            case "minus":
                return -slope(args[0])
            case "product":
                return tree.add(*(times(*args[:i], slope(arg), *args[i + 1 :]) for i, arg in enumerate(args)))
            case "inverse":
                return -times(slope(args[0]), node, node)
            case "power" if (exponent := tree.rational_value(args[1])) is not None:
                lower = ONE if exponent == 1 else args[0] ** tree.number(exponent - 1)
                return times(tree.number(exponent), lower, slope(args[0]))
            case "sqrt":
                return times(slope(args[0]), ONE / (tree.number(2) * node))
            case "abs":
                return times(slope(args[0]), args[0] / node)
            case "min" | "max":
                gap = tree.ONE if node.text == "max" else -tree.ONE
                return slope(reduce(lambda a, b: (a + b + gap * tree.call("abs", a - b)) / tree.number(2), args))
            case "log":
                return times(slope(args[0]), ONE / args[0])
            case "exp":
                return times(slope(args[0]), node)
        raise NotExpressibleError("a symbolic power is not algebraic")

    return slope(function)


def determinant(matrix: Matrix) -> Expr:
    if len(matrix) > _MOST_ROWS:
        raise NotExpressibleError(f"a determinant of more than {_MOST_ROWS} rows is too long to write out")

    @cache
    def minor(columns: tuple[int, ...]) -> Expr:
        if not columns:
            return ONE
        row = matrix[-len(columns)]
        terms = [times(row[j], minor(columns[:k] + columns[k + 1 :])) for k, j in enumerate(columns)]
        return tree.add(*(-term if k % 2 else term for k, term in enumerate(terms)))

    return minor(tuple(range(len(matrix))))


def characteristic_coefficient(matrix: Matrix, k: int) -> Expr:
    """a_k in det(zI - M) = z^n + a_1 z^(n-1) + ... + a_n, which is (-1)^k times the sum of the principal minors."""
    if k < 0:
        return ZERO
    if k > 1 and len(matrix) > _MOST_ROWS:
        raise NotExpressibleError(f"the minors of more than {_MOST_ROWS} rows are too many to write out")
    chosen = combinations(range(len(matrix)), k)
    total = tree.add(*(determinant([[matrix[i][j] for j in rows] for i in rows]) for rows in chosen))
    return -total if k % 2 else total
