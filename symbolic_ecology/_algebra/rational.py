"""Rational functions in lowest terms."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from flint import fmpq

from .polynomial import Polynomial, Scalar

_ONE = Polynomial.constant(1)


def to_fmpq(value: Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def to_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


@dataclass(frozen=True)
class RationalFunction:
    """numerator/denominator, with no common factor and a monic denominator. Build one with `quotient`."""

    numerator: Polynomial
    denominator: Polynomial = _ONE

    @staticmethod
    def variable(name: str) -> RationalFunction:
        return RationalFunction(Polynomial.variable(name))

    @staticmethod
    def of(value: Operand) -> RationalFunction:
        if isinstance(value, RationalFunction):
            return value
        return RationalFunction(value if isinstance(value, Polynomial) else Polynomial.constant(value))

    @property
    def variables(self) -> frozenset[str]:
        return self.numerator.variables | self.denominator.variables

    @property
    def constant(self) -> fmpq | None:
        return None if self.variables else self.numerator.leading

    @property
    def factors(self) -> list[Polynomial]:
        """The distinct irreducible factors, above and below the line."""
        return [factor for side in (self.numerator, self.denominator) if side for factor, _ in side.factors]

    def __len__(self) -> int:
        return len(self.numerator) + len(self.denominator)

    def __bool__(self) -> bool:
        return bool(self.numerator)

    def __add__(self, other: Operand) -> RationalFunction:
        other = RationalFunction.of(other)
        if not other.denominator.degrees:
            return RationalFunction(self.numerator + other.numerator * self.denominator, self.denominator)
        if not self.denominator.degrees:
            return other + self
        common = self.denominator.gcd(other.denominator)
        mine, theirs = self.denominator / common, other.denominator / common
        top = self.numerator * theirs + other.numerator * mine
        # Only the shared part of the two denominators can cancel.
        shared = quotient(top, common)
        return RationalFunction(shared.numerator, shared.denominator * mine * theirs) if top else shared

    def __mul__(self, other: Operand) -> RationalFunction:
        other = RationalFunction.of(other)
        left, right = quotient(self.numerator, other.denominator), quotient(other.numerator, self.denominator)
        top = left.numerator * right.numerator
        return RationalFunction(top, left.denominator * right.denominator if top else _ONE)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> RationalFunction:
        return RationalFunction(-self.numerator, self.denominator)

    def __sub__(self, other: Operand) -> RationalFunction:
        return self + -other

    def __rsub__(self, other: Operand) -> RationalFunction:
        return -self + other

    def __truediv__(self, other: Operand) -> RationalFunction:
        return self * RationalFunction.of(other) ** -1

    def __rtruediv__(self, other: Operand) -> RationalFunction:
        return self**-1 * other

    def __pow__(self, exponent: int) -> RationalFunction:
        if exponent >= 0:
            return RationalFunction(self.numerator**exponent, self.denominator**exponent)
        if not self:
            raise ZeroDivisionError
        return RationalFunction(self.denominator / self.numerator.leading, self.numerator.monic()) ** -exponent

    def derivative(self, variable: str) -> RationalFunction:
        top, bottom = self.numerator, self.denominator
        if variable not in bottom.degrees:
            return quotient(top.derivative(variable), bottom)
        return quotient(top.derivative(variable) * bottom - top * bottom.derivative(variable), bottom * bottom)

    def assign(self, values: Mapping[str, fmpq]) -> RationalFunction:
        if self.variables.isdisjoint(values):
            return self
        return quotient(self.numerator.assign(values), self.denominator.assign(values))

    def substitute(self, variable: str, value: RationalFunction) -> RationalFunction:
        if variable not in self.variables:
            return self
        top, bottom = (
            part.substitute(variable, value.numerator, value.denominator) for part in (self.numerator, self.denominator)
        )
        excess = self.denominator.degree(variable) - self.numerator.degree(variable)
        return quotient(top, bottom) * RationalFunction(value.denominator) ** excess

    def substitute_each(self, values: Mapping[str, RationalFunction]) -> RationalFunction:
        """Put the values in one after another, in their order."""
        result = self
        for variable, value in values.items():
            result = result.substitute(variable, value)
        return result

    def rename(self, renaming: Mapping[str, str]) -> RationalFunction:
        return quotient(self.numerator.rename(renaming), self.denominator.rename(renaming))


Operand: TypeAlias = RationalFunction | Polynomial | Scalar


def quotient(numerator: Polynomial, denominator: Polynomial) -> RationalFunction:
    if not denominator:
        raise ZeroDivisionError
    if not numerator:
        return RationalFunction(numerator)
    if denominator.degrees and (common := numerator.gcd(denominator)).degrees:
        numerator, denominator = numerator / common, denominator / common
    scale = denominator.leading
    return RationalFunction(numerator if scale == 1 else numerator / scale, denominator.monic())


def solve_linear(polynomial: Polynomial, variable: str) -> RationalFunction:
    """The root of a polynomial of degree one in `variable`."""
    constant, slope = polynomial.coefficients(variable)
    return quotient(-constant, slope)
