"""The limits on what is read. All lie well above real models, and each is checked before the work that it bounds."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from .._algebra.expression import Expr
from .._errors import InputError

FILE_BYTES = 16 * 2**20
EXPRESSION_CHARACTERS = 500_000
BRACKETS = 60
LEVELS = 3 * BRACKETS
DIGITS = 1000
EXPONENT = 1000
DEGREE = 100_000
STATES = 1000
# Symbols in one expression, or in all rates together, with every abbreviation written out.
WRITTEN_OUT = 2_000_000
# Symbols that a file's functions or macros may add to it.
EXPANSION = 300_000
EXPANSION_OF_ONE = 20_000
ARRAY_CHARACTERS = 1_000_000
INCLUDED_DEPTH = 10
# Each included file counts for at least this many characters, which bounds their number.
INCLUDED_LEAST = 10_000


@dataclass(frozen=True)
class _Size:
    symbols: int = 1
    levels: int = 1
    # A name counts 1 and a number its digits, so this bounds both the degree and the length of an exact value.
    degree: float = 1
    # Roughly, and only for a constant.
    value: float | None = None


def _constant(node: Expr, values: list[float]) -> float | None:
    try:
        match node.head, node.text:
            case "sum", _:
                return sum(values)
            case "product", _:
                return math.prod(values)
            case "minus", _:
                return -values[0]
            case "inverse", _:
                return 1 / values[0]
            case "power", _:
                return math.pow(*values)
            case "call", "exp" | "sqrt" | "abs" | "min" | "max" if values:
                single = {"exp": math.exp, "sqrt": math.sqrt}.get(node.text)
                return single(values[0]) if single else max(map(abs, values))
    except OverflowError:
        return math.inf
    except (ValueError, ZeroDivisionError):
        return None
    return None


class Gauge:
    """Measures expressions as they would be with their abbreviations written out, without writing them out."""

    def __init__(self, lets: Mapping[str, Expr]) -> None:
        self._lets = lets
        self._sizes: dict[Expr, _Size] = {}
        self._total = 0

    def order(self) -> list[str]:
        """The abbreviations, each after those it uses. Measured in this order, a long chain needs no deep recursion."""
        uses = {name: sorted(used for used in body.names if used in self._lets) for name, body in self._lets.items()}
        try:
            return list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            raise InputError(f"a definition depends on itself: {' -> '.join(error.args[1][::-1][:12])}") from None

    def check(self, node: Expr) -> None:
        self._size(node)

    def count(self, rate: Expr) -> None:
        """Check a rate, and all the rates so far together."""
        self._total += self._size(rate).symbols
        if self._total > WRITTEN_OUT:
            raise InputError(f"written out, the rates are over the limit of {WRITTEN_OUT:,} symbols")

    def _size(self, node: Expr) -> _Size:
        if node not in self._sizes:
            size = self._measure(node)
            if size.symbols > WRITTEN_OUT:
                raise InputError(f"written out, this is over the limit of {WRITTEN_OUT:,} symbols")
            if size.levels > LEVELS:
                raise InputError(f"written out, this is nested over the limit of {LEVELS} levels")
            if size.degree > DEGREE:
                raise InputError(f"multiplied out, its degree or number of digits is over the limit of {DEGREE:,}")
            self._sizes[node] = size
        return self._sizes[node]

    def _measure(self, node: Expr) -> _Size:
        if node.head == "number":
            digits, _, exponent = node.text.lower().partition("e")
            return _Size(degree=len(digits) + abs(int(exponent or 0)), value=float(node.text))
        if node.head == "name" and node.text in self._lets:
            inner = self._size(self._lets[node.text])
            return _Size(inner.symbols, inner.levels + 1, inner.degree, inner.value)
        parts = [self._size(arg) for arg in node.args]
        degrees = [part.degree for part in parts]
        degree = sum(degrees) if node.head == "product" else max(degrees, default=1)
        if node.head == "power" and (power := parts[1].value) is not None:
            if not abs(power) <= EXPONENT:
                raise InputError(f"an exponent is over the limit of {EXPONENT}")
            degree = degrees[0] * max(1, abs(power))
        values = [part.value for part in parts if part.value is not None]
        value = _constant(node, values) if len(values) == len(parts) else None
        if node.head == "call" and node.text == "exp" and values and not abs(values[0]) <= DEGREE:
            raise InputError(f"the number in exp(...) is over the limit of {DEGREE:,}")
        levels = 1 + max((part.levels for part in parts), default=0)
        return _Size(1 + sum(part.symbols for part in parts), levels, degree, value)


def check_states(count: int) -> None:
    if count > STATES:
        raise InputError(f"there are {count:,} states, which is over the limit of {STATES:,}")


def check_words(text: str) -> None:
    if re.search(rf"\b\w{{{DIGITS + 1}}}", text):
        raise InputError(f"a name or number is over the limit of {DIGITS:,} letters or digits")


def check_length(text: str) -> None:
    if len(text) > EXPRESSION_CHARACTERS:
        raise InputError(f"an expression is over the limit of {EXPRESSION_CHARACTERS:,} characters")
