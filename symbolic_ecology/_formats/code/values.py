"""What a variable of a program may stand for, and arithmetic on it. Numbers stay symbolic throughout."""

from __future__ import annotations

import ast
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._errors import InputError
from ..._language.functions import unrepresentable
from ..draft import constant_value
from .program import Function

EULER = tree.call("exp", tree.ONE)


@dataclass(eq=False)
class Vector:
    """A list, a named vector or a record. One that is `blank` was made to be filled, and is zero elsewhere."""

    elements: dict[int | str, Value] = field(default_factory=dict)
    blank: bool = False

    @classmethod
    def of(cls, values: list[Value]) -> Vector:
        return cls(dict(enumerate(values)))


@dataclass(eq=False)
class Unknowns:
    """The argument that holds the states, or one that holds parameters. Its elements are made as they are asked for."""

    name: str
    is_state: bool
    # What a solver is given for it.
    given: Value | None = None
    elements: dict[int | str, Expr] = field(default_factory=dict)
    is_scalar: bool = False


@dataclass(frozen=True)
class Fault:
    """Something that could not be read. It is an error only if a rate needs it."""

    error: InputError


Value: TypeAlias = Expr | Vector | Unknowns | Function | Fault | str


def constant(value: Value | None) -> Fraction | None:
    return constant_value(value) if isinstance(value, Expr) else None


def _power(base: Expr, exponent: Expr) -> Expr:
    return tree.call("exp", exponent) if base == EULER else base**exponent


_OPERATORS: dict[type[ast.operator], Callable[[Expr, Expr], Expr]] = {
    ast.Add: Expr.__add__,
    ast.Sub: Expr.__sub__,
    ast.Mult: Expr.__mul__,
    ast.Div: Expr.__truediv__,
    ast.Pow: _power,
}


def arithmetic(operator: ast.operator, left: Expr, right: Expr) -> Expr:
    if isinstance(operator, ast.MatMult):
        raise unrepresentable("this", "a product of matrices (write one equation for each state)")
    if isinstance(operator, ast.BitXor):
        raise InputError("^ is not a power in Python. Write **")
    if type(operator) not in _OPERATORS:
        raise unrepresentable("this operator", "a switch or step")
    return _OPERATORS[type(operator)](left, right)
