"""Trees with no words left in them, as SMT-LIB. Nothing is cancelled, expanded or solved for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations, count
from urllib.parse import quote

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .calculus import NotExpressibleError, times
from .denominators import Quotients

_OPERATORS = {"sum": "+", "product": "*", "minus": "-", "if": "ite", "==": "=", "!=": "distinct"}
# A longer term gets a name, so that a shared one is written once.
_LONGEST_TERM = 70
_HIGHEST_POWER = 400


def symbol(name: str) -> str:
    """The prefix keeps a name such as `div` apart from those of SMT-LIB."""
    return "$" + quote(name.replace("(", ".").replace(")", ""))


def numeral(value: Fraction) -> str:
    if value < 0:
        return f"(- {numeral(-value)})"
    return f"{value}.0" if value.denominator == 1 else f"(/ {value.numerator}.0 {value.denominator}.0)"


def _applied(operator: str, parts: Iterable[str]) -> str:
    neutral = {"and": "true", "or": "false", "*": "1.0", "+": "0.0"}[operator]
    kept = [part for part in parts if part != neutral]
    return f"({operator} {' '.join(kept)})" if len(kept) > 1 else kept[0] if kept else neutral


def _exponent(node: Expr) -> Fraction | None:
    if node.head == "power":
        return tree.rational_value(node.args[1])
    return {("inverse", ""): Fraction(-1), ("call", "sqrt"): Fraction(1, 2)}.get((node.head, node.text))


def _below(node: Expr) -> Iterator[Expr]:
    """The nodes that no quantifier binds."""
    yield from node.rewrite(lambda part: part.with_args(()) if part.head == "several" else None).walk()


class Script:
    """The declarations that some formulas need, at the top of a file or inside one quantifier."""

    def __init__(self, states: Sequence[str], names: Mapping[str, str], serials: Iterator[int] | None = None) -> None:
        self._states, self._names, self._serials = states, names, serials or count(1)
        self._unknowns: list[str] = []
        self._bindings: list[tuple[str, str, str]] = []
        # These can be met at every point, so they hold whether the formula that needs them is asserted or denied.
        self._side_conditions: list[str] = []
        self._written: dict[Expr, str] = {}
        self._quotients = Quotients()
        self._factors: dict[tuple[Expr, ...], list[str]] = {}

    def declarations(self) -> list[str]:
        return [
            *(f"(declare-const {name} Real)" for name in self._unknowns),
            *(f"(define-fun {name} () {sort} {text})" for name, sort, text in self._bindings),
            *(f"(assert {condition})" for condition in self._side_conditions),
        ]

    def _unknown(self, stem: str) -> str:
        self._unknowns.append(f"{stem}!{next(self._serials)}")
        return self._unknowns[-1]

    def _named(self, node: Expr, sort: str) -> str:
        if node not in self._written:
            text = self._term(node) if sort == "Real" else self._condition(node)
            if len(text) > _LONGEST_TERM:
                self._bindings.append((f"t{next(self._serials)}", sort, text))
                text = self._bindings[-1][0]
            self._written[node] = text
        return self._written[node]

    def term(self, node: Expr) -> str:
        return self._named(node, "Real")

    def condition(self, node: Expr) -> str:
        return self._named(node, "Bool")

    def _term(self, node: Expr) -> str:
        if (value := tree.rational_value(node)) is not None:
            return numeral(value)
        if (exponent := _exponent(node)) is not None:
            return self._power(node.args[0], exponent)
        match node.text if node.head == "call" else node.head:
            case "name":
                return self._names[node.text]
            case "within":
                return self.term(node.args[0])
            case "sum" | "product":
                return _applied(_OPERATORS[node.head], map(self.term, node.args))
            case "minus":
                return f"(- {self.term(node.args[0])})"
            case "if":
                return f"(ite {self.condition(node.args[0])} {self.term(node.args[1])} {self.term(node.args[2])})"
            case "abs":
                return self.term(tree.call("max", node.args[0], -node.args[0]))
            case "min" | "max":
                first, *others = node.args
                left, right = self.term(first), self.term(node.with_args(others) if others[1:] else others[0])
                return f"(ite ({'<' if node.text == 'min' else '>'} {left} {right}) {left} {right})"
            case "factor":
                return self._factorisation(node.args[1:])[int(node.args[0].text)]
        raise NotExpressibleError(f"{node.text or 'a symbolic power'} is not algebraic")

    def _power(self, base: Expr, exponent: Fraction) -> str:
        if max(abs(exponent.numerator), exponent.denominator) > _HIGHEST_POWER:
            raise NotExpressibleError(f"the power {exponent} is too long to write out")
        if exponent < 0:
            return f"(/ 1.0 {self.term(base ** tree.number(-exponent))})"
        if exponent.denominator == 1 or exponent.numerator > 1:
            root = base ** tree.number(Fraction(1, exponent.denominator)) if exponent.denominator > 1 else base
            return _applied("*", [self.term(root)] * exponent.numerator)
        inner, unknown = self.term(base), self._unknown("root")
        raised = _applied("*", [unknown] * exponent.denominator)
        self._side_conditions.append(f"(and (>= {unknown} 0.0) (or (< {inner} 0.0) (= {raised} {inner})))")
        return unknown

    def _factorisation(self, coefficients: tuple[Expr, ...]) -> list[str]:
        """Every real polynomial is a product of real quadratics and at most one linear factor."""
        if coefficients not in self._factors:
            unknowns = self._factors[coefficients] = [self._unknown("factor") for _ in coefficients]
            product = {0: tree.ONE}
            for start in range(0, len(unknowns), 2):
                factor = dict(enumerate([tree.ONE, *map(tree.name, unknowns[start : start + 2])]))
                product = {
                    k: tree.add(*(times(c, product.get(k - i, tree.ZERO)) for i, c in factor.items()))
                    for k in range(len(product) + len(factor) - 1)
                }
            self._written |= {tree.name(unknown): unknown for unknown in unknowns}
            for k, coefficient in enumerate(coefficients, 1):
                self._side_conditions.append(f"(= {self.term(product[k])} {self.term(coefficient)})")
        return self._factors[coefficients]

    def _is_real(self, node: Expr) -> str:
        guards = []
        for part in node.walk():
            if (exponent := _exponent(part)) is not None and exponent.denominator > 1:
                guards.append(self._sign(part.args[0], ">="))
            elif part.head == "call" and part.text == "log":
                guards.append(self._sign(part.args[0], ">"))
            elif part.head == "power" and exponent is None:
                raise NotExpressibleError("a symbolic power is not algebraic")
        return _applied("and", dict.fromkeys(guards))

    def defined(self, *conditions: Expr) -> str:
        """No denominator is zero. One that depends on a bound state is a matter for its quantifier."""
        parts = [part for condition in conditions for part in _below(condition)]
        for quantified in (part for condition in conditions for part in condition.walk() if part.head == "several"):
            parts += [part for constant in quantified.args[3:] for part in constant.walk()]
        guards = []
        for part in parts:
            if (_exponent(part) or 0) < 0 and not tree.rational_value(part.args[0]):
                real, nonzero = self._is_real(part.args[0]), self._sign(part.args[0], "!=")
                guards.append(nonzero if real == "true" else f"(=> {real} {nonzero})")
        return _applied("and", dict.fromkeys(guards))

    def _condition(self, node: Expr) -> str:
        match node.head:
            case "and" | "or":
                return _applied(node.head, map(self.condition, node.args))
            case "not":
                return f"(not {self.condition(node.args[0])})"
            case "within":
                return _applied("and", [*map(self._is_real, node.args[1:]), self.condition(node.args[0])])
            case "several":
                return self._several(int(node.args[0].text), node.args[1:3])
        left, right = node.args
        if node.head == "~=":
            printed = tree.printed_interval(right)
            assert printed is not None
            low, high = tree.number(printed[0] - printed[1]), tree.number(printed[0] + printed[1])
            compared = [self._sign(left - low, ">"), self._sign(left - high, "<")]
        else:
            compared = [self._sign(left - right, node.head)]
        return _applied("and", [self._is_real(node), *compared])

    def _sign(self, node: Expr, relation: str) -> str:
        cleared = self._quotients.numerator if relation in ("==", "!=") else self._quotients.with_sign_of
        return f"({_OPERATORS.get(relation, relation)} {self.term(cleared(node))} 0.0)"

    def _several(self, least: int, conditions: Sequence[Expr]) -> str:
        bound, bindings, clauses, points = [], [], [], []
        for _ in range(least):
            point = {state: f"{symbol(state)}!{next(self._serials)}" for state in self._states}
            inner = Script(self._states, {**self._names, **point}, self._serials)
            clauses += [inner.defined(*conditions), *map(inner.condition, conditions), *inner._side_conditions]
            bound += [*point.values(), *inner._unknowns]
            bindings += inner._bindings
            points.append(point.values())
        for first, second in combinations(points, 2):
            clauses.append(_applied("or", (f"(distinct {a} {b})" for a, b in zip(first, second, strict=True))))
        lets = "".join(f"\n  (let (({name} {text}))" for name, _, text in bindings)
        variables = " ".join(f"({name} Real)" for name in bound)
        return f"(exists ({variables}){lets}\n  {_applied('and', clauses)}{')' * len(bindings)})"
