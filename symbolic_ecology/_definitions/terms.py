"""From expression trees to rational functions and formulas."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce

from .._algebra import expression as tree
from .._algebra.expression import Expr, number_value
from .._algebra.notation import as_text
from .._algebra.rational import RationalFunction, to_fmpq
from .._errors import UndecidedError
from .._proofs.formula import (
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    SIGNS,
    ZERO,
    Formula,
    both,
    conjunction,
    disjunction,
    either,
    has_sign,
)
from .kernels import Kernels

FUNCTIONS = frozenset({"sqrt", "exp", "log", "abs", "min", "max", "pi", "diff", *tree.TRIGONOMETRIC})
_ONE = RationalFunction.of(1)
_LARGEST_ROOT = 12


@dataclass(frozen=True)
class Domain:
    """Where no written denominator is zero, where the value is real, and where its derivatives are known to exist."""

    defined: frozenset[Formula] = frozenset()
    real: frozenset[Formula] = frozenset()
    smooth: frozenset[Formula] = frozenset()

    def __or__(self, other: Domain) -> Domain:
        return Domain(self.defined | other.defined, self.real | other.real, self.smooth | other.smooth)

    def dividing_by(self, value: RationalFunction) -> Domain:
        """At a kink the formula for `value` means nothing, so its being zero there must not leave the point out."""
        return self | Domain(defined=frozenset({either(~both(*self.real, *self.smooth), has_sign(value, NONZERO))}))

    @property
    def formula(self) -> Formula:
        return both(*self.defined, *self.real, *self.smooth)


@dataclass(frozen=True)
class Term:
    value: RationalFunction
    domain: Domain = Domain()


@dataclass(frozen=True)
class Statement:
    formula: Formula
    domain: Domain = Domain()

    @staticmethod
    def about(formula: Formula, domain: Domain) -> Statement:
        """A statement about values that is false where one of them is not real."""
        return Statement(both(formula, *domain.real), Domain(domain.defined, smooth=domain.smooth))


def domain_of(parts: Iterable[Term | Statement]) -> Domain:
    return reduce(Domain.__or__, (part.domain for part in parts), Domain())


class Translator:
    """Translates trees. A subclass gives meaning to further functions by extending `call` and `predicate`."""

    def __init__(self, meanings: Mapping[str, Expr] | None = None, kernels: Kernels | None = None) -> None:
        self.meanings = meanings or {}
        self.kernels = kernels or Kernels()
        self._terms: dict[Expr, Term] = {}

    def term(self, node: Expr) -> Term:
        if node not in self._terms:
            self._terms[node] = self._term(node)
        return self._terms[node]

    def _term(self, node: Expr) -> Term:
        match node.head:
            case "number":
                return Term(RationalFunction.of(to_fmpq(number_value(node.text))))
            case "name":
                meaning = self.meanings.get(node.text)
                return Term(RationalFunction.variable(node.text)) if meaning is None else self.term(meaning)
            case "call":
                return self.call(node)
        parts = [self.term(arg) for arg in node.args]
        values = [part.value for part in parts]
        match node.head:
            case "sum":
                return Term(reduce(RationalFunction.__add__, values), domain_of(parts))
            case "product":
                return Term(reduce(RationalFunction.__mul__, values), domain_of(parts))
            case "minus":
                return Term(-values[0], parts[0].domain)
            case "inverse":
                return self._power(parts[0], Term(-_ONE))
        return self._power(*parts)

    def _power(self, base: Term, exponent: Term) -> Term:
        domain, fraction = base.domain | exponent.domain, exponent.value.constant
        if fraction is None or fraction.q > _LARGEST_ROOT:
            # A negative base gives a real power if and only if the exponent is whole, which no formula can say.
            unknown = frozenset({~has_sign(base.value, NEGATIVE)})
            pole = both(*domain.real, *domain.smooth, has_sign(base.value, ZERO), has_sign(exponent.value, NEGATIVE))
            more = (
                Domain(frozenset({~pole}), smooth=unknown) if fraction is None else Domain(frozenset({~pole}), unknown)
            )
            return Term(self.kernels.power(base.value, exponent.value), domain | more)
        if fraction < 0:
            domain = domain.dividing_by(base.value)
        if not base.value:
            return Term(base.value if fraction else _ONE, domain)
        whole, part = divmod(int(fraction.p), int(fraction.q))
        if part == 0:
            return Term(base.value**whole, domain)
        value = base.value**whole * self.kernels.root(base.value, int(fraction.q)) ** part
        return Term(value, domain | Domain(real=frozenset({has_sign(base.value, NONNEGATIVE)})))

    def call(self, node: Expr) -> Term:
        if node.text == "diff":
            return reduce(self.derivative, map(as_text, node.args[1:]), self.term(node.args[0]))
        parts = [self.term(arg) for arg in node.args]
        values, domain = [part.value for part in parts], domain_of(parts)
        match node.text:
            case "pi":
                return Term(self.kernels.pi())
            case "sqrt":
                return self._power(parts[0], Term(_ONE / 2))
            case "exp":
                return Term(self.kernels.exp(values[0]), domain)
            case "log":
                real = Domain(real=frozenset({has_sign(values[0], POSITIVE)}))
                return Term(self.kernels.log(values[0]) if values[0] else values[0], domain | real)
            case "sin" | "cos":
                return Term(self.kernels.circular(node.text, values[0]), domain)
            case "atan":
                return Term(self.kernels.arctangent(values[0]), domain)
            case "tan":
                return self.term(tree.call("sin", *node.args) / tree.call("cos", *node.args))
            case "sinh" | "cosh" | "tanh":
                e = self.kernels.exp(values[0])
                odd, even = (e - 1 / e) / 2, (e + 1 / e) / 2
                return Term({"sinh": odd, "cosh": even, "tanh": odd / even}[node.text], domain)
            case "abs":
                return Term(self.kernels.absolute(values[0]), domain)
            case "min" | "max":
                side = 1 if node.text == "max" else -1
                return Term(reduce(lambda a, b: (a + b + self.kernels.absolute(a - b) * side) / 2, values), domain)
        raise UndecidedError(f"{node.text}() has no algebraic meaning here")

    def derivative(self, term: Term, variable: str) -> Term:
        """A denominator that only differentiation brings in marks a kink, where nothing is claimed to be known."""
        value = self.kernels.derivative(term.value, variable)
        moving = [self.kernels.table[name] for name in self.kernels.depending_on([variable], term.value.variables)]
        if not moving:
            return Term(value, term.domain)
        smooth = {has_sign(value.denominator, NONZERO)}
        for base, exponent in (kernel.arguments for kernel in moving if kernel.function == "power"):
            # 0^p jumps at p = 0, and no denominator shows it.
            if variable in self.kernels.closure(exponent.variables):
                smooth.add(either(has_sign(base, NONZERO), has_sign(exponent, NONZERO)))
        return Term(value, term.domain | Domain(smooth=frozenset(smooth)))

    def condition(self, node: Expr) -> Statement:
        if node.head == "name":
            return self.condition(self.meanings[node.text])
        if node.head == "call":
            return self.predicate(node)
        if node.head in tree.COMPARISONS:
            return self.comparison(node)
        parts = [self.condition(arg) for arg in node.args]
        formulas = [part.formula for part in parts]
        joined = ~formulas[0] if node.head == "not" else (conjunction if node.head == "and" else disjunction)(formulas)
        return Statement(joined, domain_of(parts))

    def comparison(self, node: Expr) -> Statement:
        left, right = map(self.term, node.args)
        gap = left.value - right.value
        if node.head != "~=":
            return Statement.about(has_sign(gap, SIGNS[node.head]), left.domain | right.domain)
        printed = tree.printed_interval(node.args[1])
        assert printed is not None, "the right side of ~= is checked when it is read"
        unit = to_fmpq(printed[1])
        return Statement.about(both(has_sign(gap - unit, NEGATIVE), has_sign(gap + unit, POSITIVE)), left.domain)

    def predicate(self, node: Expr) -> Statement:
        raise UndecidedError(f"{node.text}() has no algebraic meaning here")

    def formula(self, node: Expr) -> Formula:
        """The condition holds, and none of its denominators is zero."""
        statement = self.condition(node)
        return both(statement.formula, statement.domain.formula)
