"""Expressions as they were written.

Nothing here simplifies: a tree keeps every denominator and every printed digit, because the meaning of a
claim depends on both.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from operator import is_

from .lazy import lazy

COMPARISONS = frozenset({"<", "<=", ">", ">=", "==", "!=", "~="})
TRIGONOMETRIC = ("sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")
CONNECTIVES = frozenset({"and", "or", "not"})
MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
NEGATED = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}


@dataclass(frozen=True, eq=False)
class Expr:
    """A node. `head` is number, name, call, sum, product, minus, inverse, power, a comparison or a connective.

    `text` holds the digits of a number, or the name of a variable or of the function called.
    """

    head: str
    args: tuple[Expr, ...] = ()
    text: str = ""

    @lazy
    def _hash(self) -> int:
        return hash((self.head, self.args, self.text))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Expr)
            and self._hash == other._hash
            and (self.head, self.text, self.args) == (other.head, other.text, other.args)
        )

    def __reduce__(self) -> tuple[type[Expr], tuple[str, tuple[Expr, ...], str]]:
        # String hashes differ between processes, so the cached one must not travel.
        return Expr, (self.head, self.args, self.text)

    @lazy
    def names(self) -> frozenset[str]:
        """Every name below this node."""
        if self.head == "name":
            return frozenset({self.text})
        return frozenset().union(*(arg.names for arg in self.args))

    @lazy
    def operators(self) -> int:
        """The operators that a reader sees: + - * / ^, comparisons, connectives and functions."""
        inside = sum([arg.operators for arg in self.args])
        if self.head in ("sum", "product"):
            # Subtracting or dividing takes the place of the + or * before it.
            folded = "minus" if self.head == "sum" else "inverse"
            return inside + len(self.args) - 1 - sum([arg.head == folded for arg in self.args[1:]])
        if self.head in ("and", "or"):
            return inside + max(len(self.args) - 1, 0)
        return inside + (self.head not in ("number", "name"))

    @lazy
    def mentions(self) -> int:
        """How often a name is written."""
        return int(self.head == "name") + sum([arg.mentions for arg in self.args])

    def walk(self) -> Iterator[Expr]:
        """Each distinct node once, parents first and from left to right."""
        seen: set[Expr] = set()
        waiting = [self]
        while waiting:
            node = waiting.pop()
            if node not in seen:
                seen.add(node)
                yield node
                waiting.extend(reversed(node.args))

    def rewrite(self, rule: Callable[[Expr], Expr | None]) -> Expr:
        """Replace each outermost node for which `rule` gives a replacement."""
        done: dict[Expr, Expr] = {}

        def visit(node: Expr) -> Expr:
            if node not in done:
                done[node] = rule(node) or node.with_args(map(visit, node.args))
            return done[node]

        return visit(self)

    def substitute(self, meanings: Mapping[str, Expr]) -> Expr:
        return self.rewrite(lambda node: meanings.get(node.text) if node.head == "name" else None)

    def with_args(self, args: Iterable[Expr]) -> Expr:
        new = tuple(args)
        unchanged = len(new) == len(self.args) and all(map(is_, new, self.args))
        return self if unchanged else Expr(self.head, new, self.text)

    def __add__(self, other: Expr) -> Expr:
        return add(self, other)

    def __sub__(self, other: Expr) -> Expr:
        return add(self, -other)

    def __mul__(self, other: Expr) -> Expr:
        return multiply(self, other)

    def __truediv__(self, other: Expr) -> Expr:
        return self if other == ONE else multiply(self, Expr("inverse", (other,)))

    def __pow__(self, exponent: Expr | int) -> Expr:
        if exponent == 1:
            return self
        return Expr("power", (self, exponent if isinstance(exponent, Expr) else number(exponent)))

    def __neg__(self) -> Expr:
        if self == ZERO:
            return self
        return self.args[0] if self.head == "minus" else Expr("minus", (self,))


ZERO = Expr("number", text="0")
ONE = Expr("number", text="1")
TRUE = Expr("and")
FALSE = Expr("or")


def name(text: str) -> Expr:
    return Expr("name", text=text)


def call(function: str, *args: Expr) -> Expr:
    return Expr("call", args, function)


def digits_of(whole: int) -> str:
    """`str` refuses an integer of over 4,300 digits, and exact arithmetic can reach that."""
    return f"{Decimal(int(whole)):f}"


def number_value(text: str) -> Fraction:
    """The value of a number's `text`, however long it is."""
    return Fraction(Decimal(text))


def number(value: Fraction | int) -> Expr:
    if value < 0:
        return -number(-value)
    return Expr("number", text=digits_of(value.numerator)) / Expr("number", text=digits_of(value.denominator))


def literal(text: str) -> Expr:
    """A number as it is printed, with or without a minus sign."""
    return -Expr("number", text=text[1:]) if text[0] == "-" else Expr("number", text=text)


def decimal(value: Fraction) -> Expr:
    """The decimal for `value` if it has a short one, and the fraction if not."""
    places = next((k for k in range(13) if (value * 10**k).denominator == 1), None)
    return number(value) if not places else to_places(value, places)


def to_places(value: Fraction, places: int) -> Expr:
    units = round(value * 10**places)
    digits = digits_of(abs(units)).rjust(places + 1, "0")
    return literal("-" * (units < 0) + (f"{digits[:-places]}.{digits[-places:]}" if places else digits))


def rational_value(node: Expr) -> Fraction | None:
    """The value of a plain number such as 2.5, -3 or 1/3, and None for anything else."""
    if node.head == "number":
        return number_value(node.text)
    if node.head not in ("minus", "inverse", "product"):
        return None
    result = Fraction(1)
    for arg in node.args:
        value = rational_value(arg)
        if value is None:
            return None
        result *= value
    if node.head == "inverse":
        return 1 / result if result else None
    return -result if node.head == "minus" else result


def _flatten(head: str, parts: Iterable[Expr], neutral: Expr) -> Expr:
    args = tuple(arg for part in parts if part != neutral for arg in operands(part, head))
    if not args:
        return neutral
    return args[0] if len(args) == 1 else Expr(head, args)


def operands(node: Expr, head: str) -> tuple[Expr, ...]:
    """The terms, factors or clauses of `node`, where any other kind of node counts as a single one."""
    return node.args if node.head == head else (node,)


def add(*terms: Expr) -> Expr:
    return _flatten("sum", terms, ZERO)


def multiply(*factors: Expr) -> Expr:
    negative = sum(factor.head == "minus" for factor in factors) % 2
    product = _flatten("product", (f.args[0] if f.head == "minus" else f for f in factors), ONE)
    return -product if negative else product


def negated(node: Expr) -> Expr:
    """-node, with the sign taken into a sum and its positive terms first."""
    if node.head != "sum":
        return -node
    return add(*sorted((-term for term in node.args), key=lambda term: term.head == "minus"))


def regrouped(node: Expr) -> Expr:
    """The same expression with nested sums, products and minus signs merged, and divisors last."""
    args = [regrouped(arg) for arg in node.args]
    if node.head == "product":
        whole = multiply(*args)
        factors = operands(-whole if whole.head == "minus" else whole, "product")
        ordered = multiply(*sorted(factors, key=lambda factor: factor.head == "inverse"))
        return -ordered if whole.head == "minus" else ordered
    return add(*args) if node.head == "sum" else -args[0] if node.head == "minus" else node.with_args(args)


def compare(left: Expr, relation: str, right: Expr = ZERO) -> Expr:
    return Expr(relation, (left, right))


def all_of(*clauses: Expr) -> Expr:
    return FALSE if FALSE in clauses else _flatten("and", clauses, TRUE)


def any_of(*clauses: Expr) -> Expr:
    return TRUE if TRUE in clauses else _flatten("or", clauses, FALSE)


def negation(condition: Expr) -> Expr:
    if condition in (TRUE, FALSE):
        return FALSE if condition == TRUE else TRUE
    return condition.args[0] if condition.head == "not" else Expr("not", (condition,))


def printed_interval(literal: Expr) -> tuple[Fraction, Fraction] | None:
    """The value of a printed number and one unit of its last digit, or None if `literal` is not one."""
    if literal.head == "minus" and (inner := printed_interval(literal.args[0])):
        return -inner[0], inner[1]
    if literal.head != "number":
        return None
    digits, _, exponent = literal.text.lower().partition("e")
    return number_value(literal.text), Fraction(10) ** (int(exponent or 0) - len(digits.partition(".")[2]))
