"""Variables that stand for roots, abs, exp, log, symbolic powers and the like, with facts that are true of them.

For roots and abs those facts pin the value. For the others they only bound it, which is enough to prove.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations, permutations

from flint import arb, fmpq

from .._algebra import expression as tree
from .._algebra import reals
from .._algebra.expression import Expr
from .._algebra.intervals import Interval
from .._algebra.notation import as_text
from .._algebra.rational import RationalFunction, to_fmpq
from .._algebra.reals import Point, Real
from .._algebra.shaping import short_form
from .._errors import UndecidedError
from .._proofs.formula import (
    ANY,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Exists,
    Formula,
    both,
    conjunction,
    disjunction,
    either,
    exists,
    has_sign,
    leaves,
)

_ONE = RationalFunction.of(1)
_CONSTANT_DIGITS = 30
_HUGE = fmpq(10) ** 1000


@dataclass(frozen=True)
class Functions:
    """The variables that stand for exp, log and the like, which are computed and never chosen."""

    values: Mapping[str, Callable[[Point], Real]] = field(default_factory=dict)
    arguments: frozenset[str] = frozenset()

    def complete(self, point: Point) -> Point:
        for name, function in self.values.items():
            point[name] = function(point)
        return point


@dataclass(frozen=True)
class Kernel:
    function: str
    written: Expr
    arguments: tuple[RationalFunction, ...]
    facts: Formula
    # The derivative by each argument, built on demand because it may need a further kernel.
    slopes: tuple[Callable[[], RationalFunction], ...]
    evaluate: Callable[..., Real]
    # The same function of other arguments.
    rebuild: Callable[..., RationalFunction]
    enclose: Callable[..., Interval]

    @property
    def pinned(self) -> bool:
        return self.function in ("root", "abs", "dominant point")


def _same_sign(left: RationalFunction, right: RationalFunction) -> Formula:
    return disjunction(both(has_sign(left, signs), has_sign(right, signs)) for signs in (NEGATIVE, ZERO, POSITIVE))


def _finite_with_sign(value: RationalFunction, signs: int) -> Formula:
    return both(has_sign(value.denominator, NONZERO), has_sign(value, signs))


@dataclass
class Kernels:
    """The kernels met so far, each after those in its arguments."""

    table: dict[str, Kernel] = field(default_factory=dict)

    def written(self, value: RationalFunction) -> Expr:
        return self.restore(short_form(value))

    def restore(self, expression: Expr) -> Expr:
        """Write each kernel's function in place of its variable."""
        return expression.substitute({name: kernel.written for name, kernel in self.table.items()})

    def add(self, written: Expr, build: Callable[[RationalFunction], Kernel]) -> RationalFunction:
        name = f"({as_text(written)})" if written.head == "power" else as_text(written)
        variable = RationalFunction.variable(name)
        if name not in self.table:
            self.table[name] = kernel = build(variable)
            if not kernel.pinned and self.closure([name]) <= self.table.keys():
                self.table[name] = replace(kernel, facts=both(kernel.facts, self._enclosure(name)))
        return variable

    def _enclosure(self, name: str) -> Formula:
        """Close rational bounds on a constant such as log(2), from ball arithmetic."""
        variable = RationalFunction.variable(name)
        try:
            value = self.completed({}, [name])[name]
            # Close bounds on exp(10^6) would have 400,000 digits.
            size = abs(reals.ball(value, 256))
            if size > arb(_HUGE):
                return has_sign(variable * reals.sign(value) - _HUGE, POSITIVE)
            if 0 < size < arb(1 / _HUGE):
                return has_sign(variable * reals.sign(value) - 1 / _HUGE, NEGATIVE)
            low, high = map(to_fmpq, reals.enclosure(value, _CONSTANT_DIGITS))
        except (UndecidedError, KeyError):
            return TRUE
        return both(has_sign(variable - low, NONNEGATIVE), has_sign(high - variable, NONNEGATIVE))

    def root(self, base: RationalFunction, degree: int) -> RationalFunction:
        if (
            (constant := base.constant) is not None
            and constant >= 0
            and isinstance(r := reals.root(constant, degree), fmpq)
        ):
            return RationalFunction.of(r)
        inner = self.written(base)
        written = tree.call("sqrt", inner) if degree == 2 else inner ** (tree.ONE / tree.number(degree))
        real = _finite_with_sign(base, NONNEGATIVE)

        def build(s: RationalFunction) -> Kernel:
            pinned = either(both(real, has_sign(s**degree - base, ZERO)), both(~real, has_sign(s - 1, ZERO)))
            facts, slopes = both(has_sign(s, NONNEGATIVE), pinned), (lambda: s / base / degree,)
            evaluate, rebuild = partial(_root_or_one, degree=degree), partial(self.root, degree=degree)
            return Kernel(
                "root", written, (base,), facts, slopes, evaluate, rebuild, lambda u: u.power(fmpq(1, degree))
            )

        return self.add(written, build)

    def absolute(self, argument: RationalFunction) -> RationalFunction:
        if argument.constant is not None:
            return RationalFunction.of(abs(argument.constant))
        argument = argument if argument.numerator.leading > 0 else -argument
        written = tree.call("abs", self.written(argument))

        def build(a: RationalFunction) -> Kernel:
            cases = [both(_finite_with_sign(argument, signs), has_sign(a - argument * unit, ZERO))
                     for signs, unit in ((NONNEGATIVE, 1), (NEGATIVE, -1))]  # fmt: skip
            facts = either(*cases, both(has_sign(argument.denominator, ZERO), has_sign(a, ZERO)))
            slopes = (lambda: a / argument,)
            return Kernel("abs", written, (argument,), facts, slopes, _absolute, self.absolute, Interval.absolute)

        return self.add(written, build)

    def _argument_of(self, function: str, value: RationalFunction) -> RationalFunction | None:
        for name in value.variables & self.table.keys():
            if self.table[name].function == function and value == RationalFunction.variable(name):
                return self.table[name].arguments[0]
        return None

    def exp(self, argument: RationalFunction) -> RationalFunction:
        if not argument:
            return _ONE
        if argument.numerator.leading < 0:
            return 1 / self.exp(-argument)
        if (inner := self._argument_of("log", argument)) is not None:
            return inner
        written = tree.call("exp", self.written(argument))

        def build(e: RationalFunction) -> Kernel:
            above_tangents = both(has_sign(e - 1 - argument, POSITIVE), has_sign(1 - e * (1 - argument), POSITIVE))
            shape = both(_same_sign(e - 1, argument), either(has_sign(argument, ZERO), above_tangents))
            facts = both(has_sign(e, POSITIVE), either(has_sign(argument.denominator, ZERO), shape))
            return Kernel("exp", written, (argument,), facts, (lambda: e,), reals.exp, self.exp, Interval.exp)

        return self.add(written, build)

    def log(self, argument: RationalFunction) -> RationalFunction:
        if argument == _ONE:
            return RationalFunction.of(0)
        if (inner := self._argument_of("exp", argument)) is not None:
            return inner
        for name, kernel in self.table.items():
            if kernel.function == "log" and kernel.arguments[0] * argument == _ONE:
                return -RationalFunction.variable(name)
        written = tree.call("log", self.written(argument))

        def build(v: RationalFunction) -> Kernel:
            between = both(has_sign(argument - 1 - v, POSITIVE), has_sign(argument * (v - 1) + 1, POSITIVE))
            shape = both(_same_sign(v, argument - 1), either(has_sign(argument - 1, ZERO), between))
            facts = either(~_finite_with_sign(argument, POSITIVE), shape)
            return Kernel(
                "log", written, (argument,), facts, (lambda: 1 / argument,), _log_or_zero, self.log, Interval.log
            )

        return self.add(written, build)

    def power(self, base: RationalFunction, exponent: RationalFunction) -> RationalFunction:
        """base^exponent, for an exponent that is not a simple fraction. Nothing is known of it for a negative base."""
        if base == _ONE:
            return _ONE
        written = self.written(base) ** self.written(exponent)

        def build(p: RationalFunction) -> Kernel:
            growing = both(has_sign(p, POSITIVE), _same_sign(p - 1, (base - 1) * exponent))
            facts = either(
                has_sign(base.denominator * exponent.denominator, ZERO),
                has_sign(base, NEGATIVE),
                both(has_sign(base, POSITIVE), growing),
                both(has_sign(base, ZERO), has_sign(exponent, POSITIVE), has_sign(p, ZERO)),
                both(has_sign(base, ZERO), ~has_sign(exponent, POSITIVE), has_sign(p - 1, ZERO)),
            )
            slopes = (lambda: p * exponent / base, lambda: p * self.log(base))
            return Kernel("power", written, (base, exponent), facts, slopes, _power_or_one, self.power, Interval.power)

        return self.add(written, build)

    def circular(self, function: str, angle: RationalFunction) -> RationalFunction:
        """sin or cos. Each lies in [-1, 1], with |sin u| <= |u| and cos u >= 1 - u^2/2."""
        is_sine = function == "sin"
        if not angle:
            return _ONE * int(not is_sine)
        if angle.numerator.leading < 0:
            return self.circular(function, -angle) * (-1 if is_sine else 1)
        written = tree.call(function, self.written(angle))

        def build(c: RationalFunction) -> Kernel:
            near_zero = has_sign(angle**2 - (c * c if is_sine else (1 - c) * 2), NONNEGATIVE)
            facts = both(has_sign(1 - c * c, NONNEGATIVE), either(has_sign(angle.denominator, ZERO), near_zero))
            slopes = (lambda: self.circular("cos", angle) if is_sine else -self.circular("sin", angle),)
            evaluate, rebuild = partial(reals.trigonometric, function), partial(self.circular, function)
            return Kernel(function, written, (angle,), facts, slopes, evaluate, rebuild, lambda u: u.by_ball(function))

        return self.add(written, build)

    def arctangent(self, argument: RationalFunction) -> RationalFunction:
        if not argument:
            return argument
        if argument.numerator.leading < 0:
            return -self.arctangent(-argument)
        written = tree.call("atan", self.written(argument))

        def build(a: RationalFunction) -> Kernel:
            shape = both(_same_sign(a, argument), _same_sign(argument - a, argument))
            # 11/7 is a little over pi/2.
            facts = both(
                has_sign(-a * a + fmpq(11, 7) ** 2, POSITIVE), either(has_sign(argument.denominator, ZERO), shape)
            )
            slopes, evaluate = (lambda: 1 / (1 + argument**2),), partial(reals.trigonometric, "atan")
            return Kernel(
                "atan", written, (argument,), facts, slopes, evaluate, self.arctangent, lambda u: u.mapped(arb.atan)
            )

        return self.add(written, build)

    def pi(self) -> RationalFunction:
        def build(p: RationalFunction) -> Kernel:
            return Kernel(
                "pi", tree.call("pi"), (), has_sign(p, POSITIVE), (), reals.pi, self.pi, lambda: Interval.of(arb.pi())
            )

        return self.add(tree.call("pi"), build)

    def closure(self, variables: Iterable[str]) -> frozenset[str]:
        """These variables, and all that their kernels depend on."""
        found = set(variables)
        for name, kernel in reversed(list(self.table.items())):
            if name in found:
                found.update(*(argument.variables for argument in kernel.arguments))
        return frozenset(found)

    def among(self, variables: Iterable[str]) -> list[str]:
        needed = self.closure(variables)
        return [name for name in self.table if name in needed]

    def depending_on(self, variables: Iterable[str], within: Iterable[str]) -> list[str]:
        moving = set(variables)
        return [name for name in self.among(within) if self.closure([name]) & moving]

    def facts(self, names: Iterable[str]) -> Formula:
        """What is known of these kernels, singly and in pairs."""
        chosen = {name: self.table[name] for name in names}
        known = [kernel.facts for kernel in chosen.values()]
        for (first, left), (second, right) in combinations(chosen.items(), 2):
            if {left.function, right.function} == {"sin", "cos"} and left.arguments == right.arguments:
                squares = RationalFunction.variable(first) ** 2 + RationalFunction.variable(second) ** 2
                known.append(has_sign(squares - 1, ZERO))
            for (high, upper), (low, lower) in permutations([(first, left), (second, right)]):
                if upper.function == lower.function == "power" and upper.arguments == (
                    lower.arguments[0],
                    lower.arguments[1] + 1,
                ):
                    base = lower.arguments[0]
                    gap = RationalFunction.variable(high) - base * RationalFunction.variable(low)
                    known.append(
                        either(
                            ~both(_finite_with_sign(base, POSITIVE), _finite_with_sign(lower.arguments[1], ANY)),
                            has_sign(gap, ZERO),
                        )
                    )
            if left.function == right.function and left.function in ("exp", "log", "atan"):
                usable = POSITIVE if left.function == "log" else NEGATIVE | ZERO | POSITIVE
                inside = both(*(_finite_with_sign(kernel.arguments[0], usable) for kernel in (left, right)))
                gap = RationalFunction.variable(first) - RationalFunction.variable(second)
                known.append(either(~inside, _same_sign(gap, left.arguments[0] - right.arguments[0])))
        return conjunction(known)

    def with_facts(self, formula: Formula) -> Formula:
        return both(formula, self.facts(self.among(formula.variables)))

    def is_algebraic(self, names: Iterable[str]) -> bool:
        return all(self.table[name].pinned for name in self.among(names))

    def quantify(self, variables: Iterable[str], body: Formula) -> Formula:
        """Some values of `variables` satisfy `body`. The kernels that move with them are bound too."""
        variables = list(variables)
        moving = self.depending_on(variables, body.variables)
        inner = [leaf for leaf in leaves(body) if isinstance(leaf, Exists)]
        loose = any(not self.table[name].pinned for name in moving) or any(leaf.loose for leaf in inner)
        return exists([*variables, *moving], both(body, self.facts(moving)), loose=loose)

    def functions(self, variables: Iterable[str]) -> Functions:
        """How to compute the kernels among `variables` that facts do not pin, and those inside them."""
        free = [name for name in self.among(variables) if not self.table[name].pinned]
        names = self.among(free)
        return Functions({name: self._evaluator(name) for name in names}, self.closure(names) - set(names))

    def completed(self, point: Point, wanted: Iterable[str] | None = None) -> Point:
        """The point with the value of every kernel whose arguments it gives, or only those that `wanted` needs."""
        full = dict(point)
        for name in self.table if wanted is None else self.among(wanted):
            kernel = self.table[name]
            if name not in full and all(argument.variables <= full.keys() for argument in kernel.arguments):
                with suppress(ZeroDivisionError):
                    full[name] = self._evaluator(name)(full)
        return full

    def respell(self, variable: RationalFunction, written: Expr) -> None:
        """Give a kernel a shorter spelling with the same value."""
        for name in variable.variables:
            self.table[name] = replace(self.table[name], written=written)

    def _evaluator(self, name: str) -> Callable[[Point], Real]:
        kernel = self.table[name]
        return lambda point: kernel.evaluate(*(reals.value_at(argument, point) for argument in kernel.arguments))

    def derivative(self, value: RationalFunction, variable: str) -> RationalFunction:
        total = value.derivative(variable)
        for name in self.depending_on([variable], value.variables):
            if name in value.variables:
                kernel = self.table[name]
                for argument, slope in zip(kernel.arguments, kernel.slopes, strict=True):
                    if inner := self.derivative(argument, variable):
                        total += value.derivative(name) * slope() * inner
        return self._without_false_poles(total, value, variable)

    def _without_false_poles(self, slope: RationalFunction, value: RationalFunction, variable: str) -> RationalFunction:
        """The derivative of u^p is written p u^p/u. For a number p > 1 it exists at u = 0, so put u u^(p-1) for u^p."""
        for name in self.depending_on([variable], slope.variables):
            base, *exponent = self.table[name].arguments
            if name in slope.variables and exponent and (exponent[0].constant or 0) > 1:
                new_poles = slope.denominator / slope.denominator.gcd(value.denominator**2)
                if new_poles.gcd(base.numerator).degrees:
                    slope = slope.substitute(name, base * self.power(base, exponent[0] - 1))
        return slope


def _root_or_one(value: Real, degree: int) -> Real:
    return reals.root(value, degree) if reals.sign(value) >= 0 else fmpq(1)


def _absolute(value: Real) -> Real:
    return value * reals.sign(value)


def _log_or_zero(value: Real) -> Real:
    return reals.log(value) if reals.sign(value) > 0 else fmpq(0)


def _power_or_one(base: Real, exponent: Real) -> Real:
    if reals.sign(base) > 0:
        return reals.power(base, exponent)
    return fmpq(0 if reals.sign(base) == 0 and reals.sign(exponent) > 0 else 1)
