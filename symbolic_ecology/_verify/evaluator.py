"""The value of an expression at one point, straight from its tree.

This is the check on every witness, so it shares no method with the prover: it builds no polynomial,
and differentiates with dual numbers.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import count
from typing import Any, TypeAlias

from flint import fmpq

from .._algebra import expression as tree
from .._algebra import reals
from .._algebra.expression import Expr, number_value
from .._algebra.notation import as_text
from .._algebra.rational import to_fmpq
from .._errors import UndecidedError
from .._model.system import System

# A real number, or a dual number over such numbers.
Number: TypeAlias = Any

Evaluation: TypeAlias = Callable[["Evaluator", Expr], Any]

_tags = count(1)
_ACCEPTED = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1), "==": (0,), "!=": (-1, 1)}


class NotRealError(ArithmeticError):
    """A comparison with this value is false. Where a point is left out instead, it is `ZeroDivisionError`."""


@dataclass(frozen=True)
class Dual:
    """value + slope*e, with e*e = 0. Each derivative has its own e, and a later one has a larger `tag`."""

    tag: int
    value: Number
    slope: Number

    def _parts(self, other: Number) -> tuple[int, Number, Number, Number, Number]:
        tag = max(self.tag, other.tag if isinstance(other, Dual) else 0)
        return tag, *split(self, tag), *split(other, tag)

    def __add__(self, other: Number) -> Number:
        tag, a, da, b, db = self._parts(other)
        return Dual(tag, a + b, da + db)

    def __mul__(self, other: Number) -> Number:
        tag, a, da, b, db = self._parts(other)
        return Dual(tag, a * b, a * db + da * b)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Dual:
        return Dual(self.tag, -self.value, -self.slope)

    def __sub__(self, other: Number) -> Number:
        return self + -other

    def __rsub__(self, other: Number) -> Number:
        return -self + other

    def __truediv__(self, other: Number) -> Number:
        return self * (fmpq(1) / other)

    def __rtruediv__(self, other: Number) -> Number:
        inverse = 1 / self.value
        return Dual(self.tag, inverse, -self.slope * inverse * inverse) * other

    def __pow__(self, exponent: int) -> Number:
        if exponent == 0:
            return fmpq(1)
        return Dual(self.tag, self.value**exponent, self.slope * self.value ** (exponent - 1) * exponent)


def split(number: Number, tag: int) -> tuple[Number, Number]:
    return (number.value, number.slope) if isinstance(number, Dual) and number.tag == tag else (number, fmpq(0))


def plain(number: Number) -> reals.Real:
    return plain(number.value) if isinstance(number, Dual) else number


def sign(number: Number) -> int:
    return reals.sign(plain(number))


def _smooth_here(number: Number) -> None:
    if isinstance(number, Dual) and sign(number) == 0:
        raise UndecidedError("a function is not known to be differentiable at the point")


def _exp(u: Number) -> Number:
    return Dual(u.tag, e := _exp(u.value), e * u.slope) if isinstance(u, Dual) else reals.exp(u)


def _log(u: Number) -> Number:
    if sign(u) <= 0:
        raise NotRealError
    return Dual(u.tag, _log(u.value), u.slope / u.value) if isinstance(u, Dual) else reals.log(u)


def _sin(u: Number) -> Number:
    return Dual(u.tag, _sin(u.value), _cos(u.value) * u.slope) if isinstance(u, Dual) else reals.trigonometric("sin", u)


def _cos(u: Number) -> Number:
    if isinstance(u, Dual):
        return Dual(u.tag, _cos(u.value), -_sin(u.value) * u.slope)
    return reals.trigonometric("cos", u)


def _atan(u: Number) -> Number:
    if isinstance(u, Dual):
        return Dual(u.tag, _atan(u.value), u.slope / (u.value * u.value + 1))
    return reals.trigonometric("atan", u)


def _abs(u: Number) -> Number:
    _smooth_here(u)
    return u * sign(u)


def power(base: Number, exponent: Number) -> Number:
    if isinstance(exponent, fmpq) and exponent.q == 1:
        return 1 / base ** -int(exponent) if exponent < 0 else base ** int(exponent)
    if sign(base) < 0:
        if isinstance(exponent, fmpq):
            raise NotRealError
        raise UndecidedError("a negative number is raised to a power that varies")
    if sign(base) == 0:
        if sign(exponent) < 0:
            raise ZeroDivisionError
        if isinstance(base, Dual) and sign(exponent - 1) > 0:
            return Dual(base.tag, power(base.value, exponent), base.slope * exponent * power(base.value, exponent - 1))
        _smooth_here(base)
        return fmpq(0 if sign(exponent) else 1)
    tag = max(n.tag if isinstance(n, Dual) else 0 for n in (base, exponent))
    if tag == 0:
        return reals.power(base, exponent)
    (b, db), (e, de) = split(base, tag), split(exponent, tag)
    value = power(b, e)
    return Dual(tag, value, value * (e * db / b + (de * _log(b) if isinstance(exponent, Dual) else 0)))


_FUNCTIONS: dict[str, Callable[..., Number]] = {
    "pi": reals.pi,
    "exp": _exp,
    "log": _log,
    "abs": _abs,
    "sin": _sin,
    "cos": _cos,
    "tan": lambda u: _sin(u) / _cos(u),
    "atan": _atan,
    "sinh": lambda u: (_exp(u) - _exp(-u)) / 2,
    "cosh": lambda u: (_exp(u) + _exp(-u)) / 2,
    "tanh": lambda u: (_exp(u) - _exp(-u)) / (_exp(u) + _exp(-u)),
    "sqrt": lambda u: power(u, fmpq(1, 2)),
    "min": lambda *us: reduce(lambda a, b: (a + b - _abs(a - b)) / 2, us),
    "max": lambda *us: reduce(lambda a, b: (a + b + _abs(a - b)) / 2, us),
}


class Evaluator:
    def __init__(self, system: System, words: Mapping[str, Evaluation], point: Mapping[str, Number]) -> None:
        self.system, self.words, self.point = system, words, point
        self._values: dict[Expr, Number] = {}

    def moved(self, changes: Mapping[str, Number]) -> Evaluator:
        return Evaluator(self.system, self.words, {**self.point, **changes})

    def value(self, node: Expr) -> Number:
        if node not in self._values:
            self._values[node] = self._value(node)
        return self._values[node]

    def _operands(self, nodes: Sequence[Expr]) -> list[Number]:
        """All are evaluated even if one is not real, since a zero denominator in another leaves the point out."""
        values, real = [], True
        for node in nodes:
            try:
                values.append(self.value(node))
            except NotRealError:
                real = False
        if not real:
            raise NotRealError
        return values

    def _value(self, node: Expr) -> Number:
        if node.head == "number":
            return to_fmpq(number_value(node.text))
        if node.head == "name":
            return self.value(self.system.lets[node.text]) if node.text in self.system.lets else self.point[node.text]
        if node.text == "diff":
            *inner, last = node.args
            function = node.with_args(inner) if len(inner) > 1 else inner[0]
            return self.slope(lambda there: there.value(function), {as_text(last): fmpq(1)})
        if node.head == "call" and node.text not in _FUNCTIONS:
            return self.words[node.text](self, node)
        values = self._operands(node.args)
        match node.head:
            case "sum":
                return sum(values[1:], values[0])
            case "product":
                return reduce(lambda left, right: left * right, values)
            case "minus":
                return -values[0]
            case "inverse":
                return 1 / values[0]
            case "power":
                return power(*values)
        return _FUNCTIONS[node.text](*values)

    def slope(self, function: Callable[[Evaluator], Number], direction: Mapping[str, Number]) -> Number:
        """The derivative of a function of the point, in a direction. A list of numbers gives a list."""
        tag = next(_tags)
        result = function(self.moved({name: Dual(tag, self.point[name], step) for name, step in direction.items()}))
        return [split(entry, tag)[1] for entry in result] if isinstance(result, list) else split(result, tag)[1]

    def rates(self) -> list[Number]:
        return self._operands(list(self.system.rates.values()))

    @cached_property
    def jacobian(self) -> list[list[Number]]:
        columns = [self.slope(Evaluator.rates, {state: fmpq(1)}) for state in self.system.states]
        return [list(row) for row in zip(*columns, strict=True)]

    def truth(self, node: Expr) -> bool:
        if node not in self._values:
            self._values[node] = self._truth(node)
        return bool(self._values[node])

    def _truth(self, node: Expr) -> bool:
        if node.head == "name":
            return self.truth(self.system.lets[node.text])
        if node.head in tree.CONNECTIVES:
            truths = [self.truth(arg) for arg in node.args]
            return not truths[0] if node.head == "not" else all(truths) if node.head == "and" else any(truths)
        try:
            return bool(self.words[node.text](self, node)) if node.head == "call" else self._compare(node)
        except NotRealError:
            return False

    def _compare(self, node: Expr) -> bool:
        left, right = self._operands(node.args)
        if node.head != "~=":
            return sign(left - right) in _ACCEPTED[node.head]
        printed = tree.printed_interval(node.args[1])
        assert printed is not None
        return sign(left - right - to_fmpq(printed[1])) < 0 < sign(left - right + to_fmpq(printed[1]))

    def is_allowed(self) -> bool:
        """The point has the right signs, and meets the assumptions."""
        system = self.system
        signs = [system.sign_condition(name) for name in (*system.parameters, *system.states)]
        return self.truth(tree.all_of(*signs, *system.assumptions))

    def is_selected(self, selection: Expr) -> bool:
        """The point is an equilibrium, and one of those that `selection` names or describes."""
        condition = self.system.equilibria.get(selection.text, selection) if selection.head == "name" else selection
        try:
            return all(sign(rate) == 0 for rate in self.rates()) and self.is_allowed() and self.truth(condition)
        except (ZeroDivisionError, NotRealError):
            return False
