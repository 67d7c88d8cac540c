"""Real numbers whose signs are certain: rational, algebraic, or built from exp, log and pi."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from hashlib import sha256
from itertools import islice
from typing import Any, TypeAlias

from flint import arb, ctx, fmpq, fmpq_poly

from .._errors import UndecidedError
from .algebraic import Algebraic, Exact, exact_ball, exact_sign, precisions, real_roots
from .polynomial import Polynomial
from .rational import RationalFunction, to_fraction

_REFINEMENTS = 8
_LARGEST_EXACT_POWER = 200


@dataclass(frozen=True)
class _Constant:
    enclose: Callable[[int], arb]
    function: str = ""
    arguments: tuple[Real, ...] = ()
    relation: Polynomial | None = None
    # The degree of a root, or which real root of a polynomial this is.
    index: int = 0


class Transcendental:
    """A rational function of constants such as exp(2). It is zero only if algebra shows that it is."""

    def __init__(self, form: RationalFunction, constants: Mapping[str, _Constant]) -> None:
        self.form = form
        self.constants = constants

    def ball(self, precision: int) -> arb:
        balls = {name: self.constants[name].enclose(precision) for name in self.form.variables}
        with ctx.workprec(precision):
            return arb(horner(self.form.numerator, balls)) / arb(horner(self.form.denominator, balls))

    def vanishes(self) -> bool:
        rest = self.form.numerator
        for name, constant in reversed(list(self.constants.items())):
            if constant.relation is not None:
                rest, _ = rest.pseudo_remainder(constant.relation, name)
        return not rest

    def _combine(self, other: Real | int, operation: Callable[[Any, Any], RationalFunction]) -> Real:
        if not isinstance(other, Transcendental | Algebraic | fmpq | int):
            return NotImplemented
        operand = as_transcendental(other)
        form = operation(self.form, operand.form)
        value = form.constant
        return Transcendental(form, {**self.constants, **operand.constants}) if value is None else value

    def __add__(self, other: Real | int) -> Real:
        return self._combine(other, lambda a, b: a + b)

    def __mul__(self, other: Real | int) -> Real:
        return self._combine(other, lambda a, b: a * b)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Real:
        return self * -1

    def __sub__(self, other: Real | int) -> Real:
        return self + -other

    def __rsub__(self, other: Real | int) -> Real:
        return -self + other

    def __truediv__(self, other: Real | int) -> Real:
        return self * (fmpq(1) / other)

    def __rtruediv__(self, other: Real | int) -> Real:
        return self**-1 * other

    def __pow__(self, exponent: int) -> Real:
        if exponent < 0 and sign(self) == 0:
            raise ZeroDivisionError
        return self._combine(0, lambda a, _: a**exponent)


Real: TypeAlias = fmpq | Algebraic | Transcendental
Point: TypeAlias = dict[str, Real]


def _name(*parts: object) -> str:
    return "c" + sha256(repr(parts).encode()).hexdigest()[:24]


def as_transcendental(value: Real | int) -> Transcendental:
    if isinstance(value, Transcendental):
        return value
    if not isinstance(value, Algebraic):
        return Transcendental(RationalFunction.of(value), {})
    field = value.field
    name = _name(field.coefficients, field.index)
    relation = Polynomial.from_coefficients(field.coefficients, name)
    generator = _Constant(
        Algebraic(field, fmpq_poly([0, 1])).ball, "root_of", field.coefficients, relation, field.index
    )
    form = RationalFunction(Polynomial.from_coefficients(value.polynomial.coeffs(), name))
    return Transcendental(form, {name: generator})


def _apply(function: str, argument: Real, enclose: Callable[[arb], arb], root: int = 0) -> Transcendental:
    inner = as_transcendental(argument)
    name = _name(function, root, inner.form)

    def enclosure(precision: int) -> arb:
        value = ball(argument, precision)
        with ctx.workprec(precision):
            return enclose(value)

    variable = RationalFunction.variable(name)
    relation = (variable**root - inner.form).numerator if root else None
    constant = _Constant(enclosure, function, () if function == "pi" else (argument,), relation, root)
    return Transcendental(variable, {**inner.constants, name: constant})


def _inverse_of(function: str, value: Real) -> Real | None:
    """u, if `value` is function(u)."""
    if isinstance(value, Transcendental):
        for name, constant in value.constants.items():
            if constant.function == function and value.form == RationalFunction.variable(name):
                return constant.arguments[0]
    return None


def enclosed(key: object, enclose: Callable[[int], arb]) -> Real:
    """A number that is known only by its enclosure at each precision. Equal keys stand for the same number."""
    return Transcendental(RationalFunction.variable(name := _name(key)), {name: _Constant(enclose)})


def pi() -> Real:
    return _apply("pi", fmpq(0), lambda _: arb.pi())


def exp(value: Real) -> Real:
    if (inner := _inverse_of("log", value)) is not None:
        return inner
    # At a solution that only enclosures locate, an exponent may be zero with no algebra to show it.
    if isinstance(value, Transcendental) and not value.vanishes() and value.ball(128).contains(0):
        return _apply("exp", value, arb.exp)
    direction = sign(value)
    if direction < 0:
        return 1 / exp(-value)
    return _apply("exp", value, arb.exp) if direction else fmpq(1)


def log(value: Real) -> Real:
    """The logarithm of a positive number."""
    if (inner := _inverse_of("exp", value)) is not None:
        return inner
    direction = sign(value - 1)
    if direction < 0:
        return -log(1 / value)
    return _apply("log", value, arb.log) if direction else fmpq(0)


def trigonometric(function: str, value: Real) -> Real:
    """sin, cos or atan."""
    direction = sign(value)
    if direction < 0:
        return trigonometric(function, -value) * (1 if function == "cos" else -1)
    return _apply(function, value, getattr(arb, function)) if direction else fmpq(int(function == "cos"))


def root(value: Real, degree: int) -> Real:
    """The non-negative root of a non-negative number."""
    if degree == 1 or sign(value) == 0:
        return value
    if isinstance(value, Transcendental):
        return _apply("root", value, lambda inner: inner.root(degree), degree)
    return real_roots([-value, *[fmpq(0)] * (degree - 1), fmpq(1)])[-1]


def power(base: Real, exponent: Real) -> Real:
    """A power of a positive number."""
    if isinstance(exponent, fmpq) and exponent.q <= 12 and abs(exponent.p) <= _LARGEST_EXACT_POWER:
        return root(base, int(exponent.q)) ** int(exponent.p)
    return exp(exponent * log(base))


def ball(value: Real, precision: int) -> arb:
    return value.ball(precision) if isinstance(value, Transcendental) else exact_ball(value, precision)


def sign(value: Real) -> int:
    if not isinstance(value, Transcendental):
        return exact_sign(value)
    if value.vanishes():
        return 0
    for enclosure in map(value.ball, islice(precisions(), _REFINEMENTS)):
        if enclosure > 0 or enclosure < 0:
            return 1 if enclosure > 0 else -1
    raise UndecidedError("enclosures could not tell a number from zero")


def horner(polynomial: Polynomial, values: Mapping[str, Any]) -> Any:
    """The value of a polynomial in any arithmetic that mixes with rationals."""
    if not polynomial.degrees:
        return polynomial.leading
    variable = next(iter(polynomial.degrees))
    *lower, top = polynomial.coefficients(variable)
    total = horner(top, values)
    for coefficient in reversed(lower):
        total = total * values[variable] + horner(coefficient, values)
    return total


def value_at(function: Polynomial | RationalFunction, point: Mapping[str, Real]) -> Real:
    if isinstance(function, RationalFunction):
        return value_at(function.numerator, point) / value_at(function.denominator, point)
    rationals = {name: value for name in function.degrees if isinstance(value := point[name], fmpq)}
    if len(rationals) == len(function.degrees):
        return function.at(rationals)
    result: Real = horner(function.assign(rationals), point)
    return result


def sign_at(polynomial: Polynomial, point: Mapping[str, Real]) -> int:
    """A ball usually settles it, and spares the arithmetic in a number field."""
    if all(isinstance(point[name], fmpq) for name in polynomial.degrees):
        return exact_sign(polynomial.at(point))  # type: ignore[arg-type]
    balls = {name: ball(point[name], 256) for name in polynomial.degrees}
    with ctx.workprec(256):
        rough = horner(polynomial, balls)
    return 1 if rough > 0 else -1 if rough < 0 else sign(value_at(polynomial, point))


def exact(value: Real) -> Exact:
    if isinstance(value, Transcendental):
        raise UndecidedError("an equation has coefficients that are not algebraic")
    return value


def approximation(value: Real, bits: int = 64) -> Fraction:
    """A rational that agrees with `value` to `bits` significant bits."""
    if isinstance(value, fmpq):
        return to_fraction(value)
    if sign(value) == 0:
        return Fraction(0)
    enclosure = next(b for b in (ball(value, p) for p in precisions() if p > bits) if b.rel_accuracy_bits() > bits)
    mantissa, exponent = enclosure.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def enclosure(value: Real, digits: int) -> tuple[Fraction, Fraction]:
    """Decimals of about this many digits, with `value` between them. A rational is its own enclosure."""
    close = approximation(value, 4 * digits + 16)
    if isinstance(value, fmpq) or not close:
        return close, close
    unit = Fraction(10) ** (Decimal(decimal_text(value, 3)).adjusted() - digits + 1)
    return (close / unit - Fraction(1, 100)) // 1 * unit, -((-close / unit - Fraction(1, 100)) // 1) * unit


def decimal_text(value: Real, digits: int) -> str:
    close = approximation(value, 4 * digits + 16)
    rounded = Context(prec=digits).divide(Decimal(close.numerator), Decimal(close.denominator))
    return f"{rounded:f}" if -6 < rounded.adjusted() < digits else f"{rounded:e}"


def simplest_between(low: Exact | None, high: Exact | None) -> fmpq:
    """A rational of small height strictly between two distinct numbers. None stands for infinity."""
    for precision in precisions():
        lower = None if low is None else _bound(low, precision, arb.upper)
        upper = None if high is None else _bound(high, precision, arb.lower)
        if lower is None or upper is None or lower < upper:
            break
    return _stern_brocot(lower, upper)


def _bound(value: Exact, precision: int, end: Callable[[arb], arb]) -> fmpq:
    if isinstance(value, fmpq):
        return value
    enclosure = value.ball(precision)
    with ctx.workprec(precision):
        mantissa, exponent = end(enclosure).man_exp()
    return fmpq(2) ** int(exponent) * mantissa


def _stern_brocot(low: fmpq | None, high: fmpq | None) -> fmpq:
    if low is None or low < 0:
        return fmpq(0) if high is None or high > 0 else -_stern_brocot(-high, None if low is None else -low)
    wholes = []
    while high is not None and low.floor() + 1 >= high:
        wholes.append(whole := low.floor())
        low, high = 1 / (high - whole), 1 / (low - whole) if low != whole else None
    result = fmpq(low.floor() + 1)
    for whole in reversed(wholes):
        result = whole + 1 / result
    return result
