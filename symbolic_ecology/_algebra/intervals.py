"""Intervals with exact ends. Unlike a ball, a wide one keeps its sign under exp and products."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from flint import arb, fmpq


class OutsideDomainError(ArithmeticError):
    """A function is not smooth on all of an interval."""


@dataclass(frozen=True)
class Interval:
    low: arb
    high: arb

    @staticmethod
    def around(*balls: arb) -> Interval:
        if not all(ball.is_finite() for ball in balls):
            raise OutsideDomainError
        return Interval(min(ball.lower() for ball in balls), max(ball.upper() for ball in balls))

    @staticmethod
    def of(value: Operand) -> Interval:
        return value if isinstance(value, Interval) else Interval.around(arb(value))

    @property
    def ball(self) -> arb:
        return self.low.union(self.high)

    @property
    def sign(self) -> int:
        """1 or -1 if that is the sign throughout, and 0 if not."""
        return 1 if self.low > 0 else -1 if self.high < 0 else 0

    def __add__(self, other: Operand) -> Interval:
        right = Interval.of(other)
        return Interval.around(self.low + right.low, self.high + right.high)

    def __mul__(self, other: Operand) -> Interval:
        right = Interval.of(other)
        return Interval.around(*(a * b for a in (self.low, self.high) for b in (right.low, right.high)))

    __radd__ = __add__
    __rmul__ = __mul__

    def mapped(self, monotone: Callable[[arb], arb]) -> Interval:
        return Interval.around(monotone(self.low), monotone(self.high))

    def by_ball(self, function: str) -> Interval:
        """For a function that is not monotone, such as sin."""
        return Interval.around(getattr(self.ball, function)())

    def inverse(self) -> Interval:
        if not self.sign:
            raise OutsideDomainError
        return self.mapped(lambda end: 1 / end)

    def log(self) -> Interval:
        if self.sign <= 0:
            raise OutsideDomainError
        return self.mapped(arb.log)

    def exp(self) -> Interval:
        return self.mapped(arb.exp)

    def power(self, exponent: Operand) -> Interval:
        return (self.log() * exponent).exp()

    def absolute(self) -> Interval:
        return self * self.sign if self.sign else Interval.around(arb(0), abs(self.low), abs(self.high))


Operand: TypeAlias = Interval | arb | fmpq | int
