"""Between the user's sympy objects and expression trees."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._errors import InputError
from ..._language.characters import spelled_name
from ..._language.expressions import RESERVED, parse, read_number
from ..._language.products import parse_claim_text
from ..._language.vocabulary import SIGNATURES
from ..._numerics.functions import where_real
from ..._numerics.symbolic import FUNCTIONS, to_sympy
from .comparisons import RELATIONS, compared, guarded
from .warning import warn
from .words import Approx, Costate, TruthWord, word

_CONNECTIVES = {"and": sp.And, "or": sp.Or, "not": sp.Not}


def typed_decimal(value: float) -> Fraction:
    """The decimal that was typed. Sympy may have rounded it since, as when it turns x/0.3 into 3.333...*x."""
    if not math.isfinite(value):
        raise InputError(f"{value} is not a finite number")
    exact, slack = Fraction(value), 4 * Fraction(math.ulp(value))
    for candidate in (Fraction(f"{value:.12g}"), exact.limit_denominator(10_000)):
        if abs(candidate - exact) <= slack:
            return candidate
    return Fraction(repr(value))


def exact_number(value: Any) -> Fraction:
    if isinstance(value, sp.Float):
        is_double = value._prec == 53 and 1e-300 < abs(value) < 1e300
        return typed_decimal(float(value)) if is_double else Fraction(str(value))
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        # Through text, so that a short numpy float keeps its own digits.
        return typed_decimal(float(str(value)))
    if isinstance(value, str | Decimal):
        return read_number(value)
    if not isinstance(value, sp.Expr):
        raise InputError(f"{value!r} is not a number")
    raise InputError(f"{value!r} is not a rational number. For any other value, substitute it into the rates")


def _is_variable(value: Any) -> bool:
    return isinstance(value, sp.Symbol | sp.Indexed) or (
        isinstance(value, AppliedUndef) and value.name not in SIGNATURES
    )


class Symbols:
    """Gives each of the user's symbols a name in the claim language, and gives the same symbol back."""

    def __init__(self, known: Mapping[str, Any] | None = None) -> None:
        self.by_name: dict[str, Any] = dict(known or {})
        self._names = {symbol: name for name, symbol in self.by_name.items()}
        # While a model is declared, its states: only they may be written as x(t).
        self.states: frozenset[str] | None = None

    def _moving(self, aliases: Mapping[str, Expr]) -> set[str] | None:
        if self.states is None:
            return None
        return {*self.states, *(spelling for spelling, name in aliases.items() if name.text in self.states)}

    def introduce(self, symbol: Any) -> str:
        if isinstance(symbol, str):
            return self.introduce(self.by_name.get(symbol) or sp.Symbol(symbol))
        if not _is_variable(symbol):
            raise InputError(f"{symbol!r} is not a symbol")
        if symbol not in self._names:
            name = self._spelling(symbol)
            if name in self.by_name and str(self.by_name[name]) == str(symbol) and not isinstance(symbol, sp.Dummy):
                raise InputError(
                    f"two different symbols are called {symbol}. Were they made with different assumptions?"
                )
            while name in self.by_name:
                name += "_"
            self.by_name[name], self._names[symbol] = symbol, name
        return self._names[symbol]

    @staticmethod
    def _spelling(symbol: Any) -> str:
        name = symbol.name if not isinstance(symbol, sp.Indexed) else str(symbol)
        if not re.fullmatch(r"[^\W\d]\w*", name):
            name = re.sub(r"\W+", "_", re.sub(r"[\\{}\]]", "", name).replace("*", "star")).strip("_")
        return f"v_{name}" if not name or name[0].isdigit() or name in RESERVED else name

    def _aliases(self) -> dict[str, str]:
        """Text spells out Greek letters and subscripts. For each such spelling, the name that it means."""
        spellings = {spelled_name(name): name for name in self.by_name if not name.isascii()}
        return {spelling: name for spelling, name in spellings.items() if spelling not in self.by_name}

    def _known(self, name: str) -> str:
        if name in self.by_name:
            return name
        spelling = spelled_name(name)
        return self._aliases().get(spelling, spelling)

    def name_of(self, symbol: Any) -> str:
        """The name of a symbol, or of one that is spelt the same, without introducing it."""
        if isinstance(symbol, str):
            return next((name for name, known in self.by_name.items() if str(known) == symbol), self._known(symbol))
        if not _is_variable(symbol):
            raise InputError(f"{symbol!r} is not a symbol or a name")
        return self._names.get(symbol) or self._namesake(symbol)

    def _namesake(self, symbol: Any) -> str:
        """Spelling drops what tells x' or x(0) from x, so such a symbol must not pass for the model's own."""
        if not isinstance(symbol, sp.Dummy):
            for name, known in self.by_name.items():
                if str(known) == str(symbol):
                    return name
        if isinstance(symbol, AppliedUndef):
            faithful = [*map(str, symbol.args)] == ["t"] and not isinstance(self.by_name.get(symbol.name), AppliedUndef)
        else:
            faithful = not isinstance(symbol, sp.Dummy) and not re.search(r"[^\w\s\\{}\[\]^*,]", str(symbol))
        if not faithful:
            raise InputError(f"{symbol} is not a state or a parameter of the model")
        return self._known(self._spelling(symbol))

    def symbol(self, name: str) -> Any:
        if name.startswith("costate("):
            return word("costate", self.symbol(name[len("costate(") : -1]))
        return self.by_name[name] if name in self.by_name else sp.Symbol(name)

    def read(self, value: Any, *, introducing: bool = False) -> Expr:
        """The tree of a sympy object, a number, or text in the claim language."""
        if isinstance(value, bool):
            raise InputError(
                f"this is Python's {value}, not a condition. For an equation, write sympy.Eq(a, b) or the text 'a == b'"
            )
        if isinstance(value, str):
            aliases = {spelling: tree.name(name) for spelling, name in self._aliases().items()}
            found = parse_claim_text(value, {*self.by_name, *aliases}, self._moving(aliases)).substitute(aliases)
            for node in found.walk() if introducing else ():
                if node.head == "name":
                    self.introduce(node.text)
            return found
        if isinstance(value, list | tuple):
            return tree.all_of(*(self.read(part, introducing=introducing) for part in value))
        if not isinstance(value, sp.Basic | numbers.Real | Decimal):
            raise InputError(f"{value!r} is not a sympy expression, a number or text")
        if not isinstance(value, sp.Basic) or value.is_Rational or value.is_Float:
            return (
                tree.decimal(exact_number(value))
                if isinstance(value, float | sp.Float)
                else tree.number(exact_number(value))
            )
        if isinstance(value, Costate):
            return tree.call("costate", tree.name(self.name_of(value.name[len("costate(") : -1])))
        if introducing and (earlier := self._earlier(value)):
            return tree.call("delay", *(self.read(part, introducing=True) for part in earlier))
        if _is_variable(value):
            return tree.name(self.introduce(value) if introducing else self.name_of(value))
        if isinstance(value, Approx):
            return tree.compare(self.read(value.args[0], introducing=introducing), "~=", parse(value.args[1].name))
        if isinstance(value, sp.Derivative):
            by = [variable for variable, order in value.variable_count for _ in range(order)]
            return tree.call("diff", *(self.read(arg, introducing=introducing) for arg in (value.expr, *by)))
        if isinstance(value, sp.Implies | sp.Equivalent | sp.Xor):
            return _spelt_out(value, [self.read(arg, introducing=introducing) for arg in value.args])
        return _combine(value, lambda: [self.read(arg, introducing=introducing) for arg in _in_order(value)])

    def _earlier(self, value: Any) -> tuple[Any, Any] | None:
        """The state x(t) and tau, for x(t - tau)."""
        for state in map(self.symbol, self.states or ()):
            if isinstance(state, AppliedUndef) and value.func == state.func and len(value.args) == len(state.args) == 1:
                lag = sp.expand(state.args[0] - value.args[0])
                if lag != 0 and not lag.has(state.args[0]) and not lag.could_extract_minus_sign():
                    return state, lag
        return None

    def read_selection(self, value: Any, states: Iterable[str]) -> Expr:
        """A condition on equilibria. Sympy has already dropped x > 0 for a state made positive, so that is put back."""
        positive = [state for state in states if self.symbol(state).is_positive]
        if not positive or all(isinstance(part, str) for part in leaves(value)):
            return self.read(value)
        self.refuse_if_decided(value, positive)
        read = self.read(value)
        # A comparison with zero that is still there was not decided, as in the `definition` of an equilibrium.
        stated = {node.args[0].text for node in read.walk() if node.head == "==" and node.args[1] == tree.ZERO}
        signs = [tree.compare(tree.name(state), ">") for state in positive if state not in stated]
        if added := [sign for sign in signs if sign not in tree.operands(read, "and")]:
            warn(
                f"only equilibria with {as_text(tree.all_of(*added))} are selected, because of positive=True. "
                "To include the boundary, give the condition as text"
            )
        return tree.all_of(*added, read)

    def refuse_if_decided(self, value: Any, states: Iterable[str]) -> None:
        positive = [state for state in states if self.symbol(state).is_positive]
        if positive and (value is sp.true or value is sp.false):
            raise InputError(
                f"sympy made this {value} by itself, because {' and '.join(positive)} came with positive=True, "
                "but a state may be zero at an equilibrium. Give the condition as text, such as 'x > 0 and y == 0'"
            )

    def write(self, node: Expr) -> Any:
        """The sympy object for a tree."""
        return to_sympy(node, self._write_other)

    def _write_other(self, node: Expr) -> Any:
        if node.head == "name":
            return self.symbol(node.text)
        if node.head == "~=":
            return Approx(self.write(node.args[0]), sp.core.symbol.Str(as_text(node.args[1])))
        args = [self.write(arg) for arg in node.args]
        if node.head in RELATIONS:
            return compared(node.head, args, self._needs(node))
        if node.head == "not":
            return sp.Not(guarded(args[0]))
        if node.head in _CONNECTIVES:
            joined = _CONNECTIVES[node.head](*args)
            # Sympy takes a > b or a <= b to be true, which it is not where a is not real.
            return _CONNECTIVES[node.head](*map(guarded, args)) if joined is sp.true else joined
        if node.text == "diff" and not args[0].atoms(AppliedUndef) - set(args[1:]):
            return sp.diff(*args)
        return word(node.text, *args)

    def _needs(self, node: Expr) -> Iterator[Any]:
        """What makes the roots and logarithms real as they were written, before sympy turns sqrt(a)^2 into a."""
        if node.head == "call" and node.text in SIGNATURES and SIGNATURES[node.text].topic != "algebra":
            return
        for arg in node.args:
            yield from self._needs(arg)
        is_root = node.head == "power" and (tree.rational_value(node.args[1]) or Fraction(0)).denominator > 1
        if is_root or (node.head == "call" and node.text in ("sqrt", "log")):
            written = self.write(node)
            if written.has(sp.I, sp.zoo):
                yield (sp.Gt if node.text == "log" else sp.Ge)(self.write(node.args[0]), 0, evaluate=False)
            yield from where_real(written)


def leaves(value: Any) -> list[Any]:
    return [leaf for part in value for leaf in leaves(part)] if isinstance(value, list | tuple) else [value]


def _spelt_out(value: Any, parts: list[Expr]) -> Expr:
    """Sympy's own normal form would turn `not a > b` into a <= b, which differs where a is not real."""
    if isinstance(value, sp.Implies):
        return tree.any_of(tree.negation(parts[0]), parts[1])
    if isinstance(value, sp.Equivalent):
        return tree.any_of(tree.all_of(*parts), tree.all_of(*map(tree.negation, parts)))
    return reduce(lambda a, b: tree.any_of(tree.all_of(a, tree.negation(b)), tree.all_of(tree.negation(a), b)), parts)


def _in_order(value: Any) -> Iterable[Any]:
    if value.is_Add:
        return sorted(value.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())
    return value.as_ordered_factors() if value.is_Mul else value.args  # type: ignore[no-any-return]


def _combine(value: Any, operands: Any) -> Expr:
    constants = {sp.pi: tree.call("pi"), sp.E: tree.call("exp", tree.ONE), sp.true: tree.TRUE, sp.false: tree.FALSE}
    if value in constants:
        return constants[value]
    if value.is_Add:
        return tree.add(*operands())
    if value.is_Mul:
        return tree.regrouped(Expr("product", tuple(operands())))
    if value.is_Pow:
        base, exponent = operands()
        if value.exp.is_Rational and value.exp < 0:
            return Expr("inverse", (_power(base, -exponent),))
        return _power(base, exponent)
    if isinstance(value, Relational):
        left, right = operands()
        return tree.compare(left, value.rel_op, right)
    for head, kind in _CONNECTIVES.items():
        if isinstance(value, kind):
            return Expr(head, tuple(operands()))
    for name, kind in FUNCTIONS.items():
        if isinstance(value, kind):
            return tree.call(name, *operands())
    if isinstance(value, TruthWord | AppliedUndef):
        return tree.call(type(value).__name__, *operands())
    if value is sp.I:
        raise InputError("sympy.I is the imaginary unit. For a variable called I, use sympy.Symbol('I')")
    raise InputError(
        f"{value} cannot be used. Expressions are built from + - * / **, sqrt, exp, log, Abs, Min, Max, pi, "
        "sin, cos, tan, atan, sinh, cosh and tanh"
    )


def _power(base: Expr, exponent: Expr) -> Expr:
    value = tree.rational_value(exponent)
    return base if value == 1 else tree.call("sqrt", base) if value == Fraction(1, 2) else base**exponent
