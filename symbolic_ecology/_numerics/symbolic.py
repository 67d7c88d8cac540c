"""Plain algebra as sympy objects, and as functions of floats."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp

from .._algebra.expression import TRIGONOMETRIC, Expr, number_value

FUNCTIONS = {"exp": sp.exp, "log": sp.log, "abs": sp.Abs, "min": sp.Min, "max": sp.Max}
FUNCTIONS |= {name: getattr(sp, name) for name in TRIGONOMETRIC}
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "sum": sp.Add,
    "product": sp.Mul,
    "minus": lambda value: -value,
    "inverse": lambda value: 1 / value,
    "power": lambda base, exponent: base**exponent,
    "sqrt": sp.sqrt,
    "pi": lambda: sp.pi,
    "root_of": lambda index, *coefficients: sp.CRootOf(sp.Poly(reversed(coefficients), sp.Symbol("z")), int(index)),
    **FUNCTIONS,
}


def to_sympy(node: Expr, other: Callable[[Expr], Any]) -> Any:
    """`other` converts names, and anything else that is not arithmetic."""
    if node.head == "number":
        return sp.Rational(number_value(node.text))
    operation = _OPERATIONS.get(node.text if node.head == "call" else node.head)
    return other(node) if operation is None else operation(*(to_sympy(arg, other) for arg in node.args))


def float_function(
    expressions: Sequence[Expr], variables: Sequence[str], modules: Any = "numpy"
) -> Callable[..., list[Any]]:
    """A function that returns a list. Its code is generated from our own names only."""
    symbols = {name: sp.Symbol(f"v{index}") for index, name in enumerate(variables)}
    entries = [to_sympy(expression, lambda node: symbols[node.text]) for expression in expressions]
    function: Callable[..., list[Any]] = sp.lambdify(list(symbols.values()), entries, modules, cse=True)
    return function
