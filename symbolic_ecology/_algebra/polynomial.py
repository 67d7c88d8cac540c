"""Polynomials over the rationals in named variables, on top of FLINT."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from .clock import METER, SECOND, check_time, remembered
from .lazy import lazy

Scalar: TypeAlias = int | fmpq
Names: TypeAlias = tuple[str, ...]

# What is found out about a longer polynomial is not kept, because it would fill the memory.
_REMEMBERED_TERMS = 200
# Nominal costs in nanoseconds, fitted to profiles of the papers. Each includes the work that usually goes with it:
# a new polynomial, each of its terms, each pair of terms in a product, and each term evaluated or in a gcd.
_EACH, _TERM, _PAIR, _EVALUATED_TERM, _DIVIDED_TERM = 16_000, 80, 16, 1_200, 2_500
_ZERO = fmpq(0)
_NOT_PLAIN = re.compile(r"^[0-9]|[^A-Za-z0-9_']")


@lru_cache(maxsize=4096)
def _ring(names: Names) -> fmpq_mpoly_ctx:
    # Polynomials are compared as text, so no name may read as a formula.
    plain = (_NOT_PLAIN.sub(lambda found: f"\\{ord(found[0])};", name) for name in names)
    return fmpq_mpoly_ctx.get(tuple(plain), "lex")


@lru_cache(maxsize=16384)
def _union(left: Names, right: Names) -> Names:
    return tuple(sorted({*left, *right}))


class Polynomial:
    """An immutable polynomial. Variables are always ordered by name, so no result depends on history."""

    # Moving to a larger ring costs more than most arithmetic, and the next move is usually to the same ring.
    _widened: tuple[Names, fmpq_mpoly] | None = None

    def __init__(self, raw: fmpq_mpoly, names: Names) -> None:
        METER.spent += _EACH + _TERM * len(raw)
        self._raw = raw
        self._names = names
        self._coefficients: dict[str, list[Polynomial]] = {}

    @staticmethod
    @remembered(4096)
    def variable(name: str) -> Polynomial:
        return Polynomial(_ring((name,)).gen(0), (name,))

    @staticmethod
    def constant(value: Scalar) -> Polynomial:
        return Polynomial(_ring(()).constant(value), ())

    @staticmethod
    def from_coefficients(coefficients: Iterable[Polynomial | Scalar], variable: str) -> Polynomial:
        """The polynomial in `variable` with these coefficients, the constant term first."""
        total, power = Polynomial.constant(0), Polynomial.variable(variable)
        for coefficient in reversed(list(coefficients)):
            total = total * power + coefficient
        return total

    @staticmethod
    def from_terms(names: Sequence[str], terms: Mapping[tuple[int, ...], fmpq]) -> Polynomial:
        """`names` are distinct and in order, and each term has an exponent for each."""
        return Polynomial(_ring(tuple(names)).from_dict(dict(terms)), tuple(names))

    def _like(self, raw: fmpq_mpoly) -> Polynomial:
        return Polynomial(raw, self._names)

    def monomial(self, powers: Mapping[str, int]) -> Polynomial:
        """A product of powers of this polynomial's own variables."""
        return self._like(_ring(self._names).from_dict({tuple(powers.get(name, 0) for name in self._names): 1}))

    def _in(self, names: Names) -> fmpq_mpoly:
        if names == self._names:
            return self._raw
        if len(self._raw) == 1:
            ring = _ring(names)
            raw = ring.constant(self.leading)
            for name, power in self.degrees.items():
                raw *= ring.gen(names.index(name)) ** power
            return raw
        if self._widened is None or self._widened[0] != names:
            self._widened = names, self._raw.project_to_context(_ring(names))
        return self._widened[1]

    def _align(self, other: Polynomial | Scalar) -> tuple[fmpq_mpoly, Any, Names]:
        if not isinstance(other, Polynomial):
            return self._raw, other, self._names
        if not other._names:
            return self._raw, self._raw.context().constant(other.leading), self._names
        if self._names == other._names:
            return self._raw, other._raw, self._names
        names = _union(self._names, other._names)
        return self._in(names), other._in(names), names

    def __add__(self, other: Polynomial | Scalar) -> Polynomial:
        left, right, names = self._align(other)
        return Polynomial(left + right, names)

    def __sub__(self, other: Polynomial | Scalar) -> Polynomial:
        left, right, names = self._align(other)
        return Polynomial(left - right, names)

    def __mul__(self, other: Polynomial | Scalar) -> Polynomial:
        left, right, names = self._align(other)
        cost = _PAIR * len(left) * len(right) if isinstance(other, Polynomial) else 0
        METER.spent += cost
        if cost > SECOND:
            # FLINT cannot be interrupted, so a product that the budget does not cover is never begun.
            check_time()
        return Polynomial(left * right, names)

    def __truediv__(self, other: Polynomial | Scalar) -> Polynomial:
        """Exact division."""
        left, right, names = self._align(other)
        return Polynomial(left / right, names)

    def __divmod__(self, other: Polynomial) -> tuple[Polynomial, Polynomial]:
        left, right, names = self._align(other)
        quotient, remainder = divmod(left, right)
        return Polynomial(quotient, names), Polynomial(remainder, names)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Polynomial:
        return self._like(-self._raw)

    def __pow__(self, exponent: int) -> Polynomial:
        return self if exponent == 1 else self._like(self._raw**exponent)

    def __bool__(self) -> bool:
        return not self._raw.is_zero()

    def __len__(self) -> int:
        return len(self._raw)

    @lazy
    def _text(self) -> str:
        return str(self._raw)

    def __repr__(self) -> str:
        return self._text

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Polynomial):
            return False
        if self._names == other._names:
            return self._raw == other._raw
        if len(self._raw) != len(other._raw):
            return False
        return self._text == other._text if len(self._raw) <= _REMEMBERED_TERMS else not self - other

    def __hash__(self) -> int:
        return self._hash

    @lazy
    def _hash(self) -> int:
        # python-flint never frees the text that it makes, so a long polynomial goes without.
        if len(self._raw) <= _REMEMBERED_TERMS:
            return hash(self._text)
        return hash((len(self._raw), self.positive_terms, *self.degrees.items()))

    def __lt__(self, other: Polynomial) -> bool:
        """Shorter polynomials first: a fixed order that keeps searches repeatable."""
        mine, theirs = len(self._raw), len(other._raw)
        return self._text < other._text if mine == theirs else mine < theirs

    @lazy
    def degrees(self) -> dict[str, int]:
        """The degree in each variable that occurs, in the order of their names."""
        return {name: int(d) for name, d in zip(self._names, self._raw.degrees(), strict=True) if d} if self else {}

    @lazy
    def variables(self) -> frozenset[str]:
        return frozenset(self.degrees)

    def degree(self, variable: str) -> int:
        return self.degrees.get(variable, 0)

    @lazy
    def total_degree(self) -> int:
        return int(self._raw.total_degree())

    @lazy
    def leading(self) -> fmpq:
        """The first rational coefficient, which for a constant is its value."""
        return self._raw.leading_coefficient()

    @lazy
    def positive_terms(self) -> int:
        return sum([coefficient.p > 0 for coefficient in self._raw.coeffs()])

    def monic(self) -> Polynomial:
        return self if not self or self.leading == 1 else self._like(self._raw / self.leading)

    def content(self) -> fmpq:
        """The positive rational whose removal leaves coprime integer coefficients."""
        common = fmpq(0)
        for coefficient in self._raw.coeffs():
            common = common.gcd(coefficient)
        return common

    def terms(self) -> Iterator[tuple[dict[str, int], fmpq]]:
        for exponents, coefficient in self._raw.terms():
            yield {name: int(e) for name, e in zip(self._names, exponents, strict=True) if e}, coefficient

    def mentions(self) -> int:
        """How many names the expanded form shows, with one more for a constant term."""
        return sum([max(1, sum(map(bool, exponents))) for exponents in self._raw.monoms()])

    def split_by_sign(self) -> tuple[Polynomial, Polynomial]:
        """(p, q) with self = p - q and no negative coefficient in either."""
        positive = self._like(_ring(self._names).from_dict({e: c for e, c in self._raw.terms() if c > 0}))
        return positive, positive - self

    def coefficients(self, variable: str) -> list[Polynomial]:
        """The coefficients of the powers of `variable`, the constant term first."""
        if variable not in self.degrees:
            return [self]
        if len(self) > _REMEMBERED_TERMS:
            return self._split(variable)
        if variable not in self._coefficients:
            self._coefficients[variable] = self._split(variable)
        return list(self._coefficients[variable])

    def _split(self, variable: str) -> list[Polynomial]:
        generator, rest, found = _ring(self._names).gen(self._names.index(variable)), self._raw, []
        for _ in range(self.degrees[variable]):
            rest, coefficient = divmod(rest, generator)
            found.append(self._like(coefficient))
        return [*found, self._like(rest)]

    def derivative(self, variable: str) -> Polynomial:
        return self._like(self._raw.derivative(self._names.index(variable))) if variable in self.degrees else self * 0

    def assign(self, values: Mapping[str, fmpq]) -> Polynomial:
        given: dict[Any, Any] = {self._names.index(name): values[name] for name in self.degrees if name in values}
        return self._like(self._raw.subs(given)) if given else self

    def at(self, values: Mapping[str, fmpq]) -> fmpq:
        """The value at a rational point that gives every variable."""
        METER.spent += _EACH + _EVALUATED_TERM * len(self._raw)
        degrees = self.degrees
        return (
            self._raw(*[values[name] if name in degrees else _ZERO for name in self._names])
            if degrees
            else self.leading
        )

    def substitute(self, variable: str, numerator: Polynomial, denominator: Polynomial | None = None) -> Polynomial:
        """denominator^k * self(numerator/denominator), where k is the degree in `variable`."""
        *lower, total = self.coefficients(variable)
        scale = denominator
        for coefficient in reversed(lower):
            total = total * numerator + (coefficient if scale is None else coefficient * scale)
            if scale is not None and denominator is not None:
                scale *= denominator
        return total

    def rename(self, renaming: Mapping[str, str]) -> Polynomial:
        if self.variables.isdisjoint(renaming):
            return self
        names = tuple(sorted({renaming.get(name, name) for name in self._names}))
        places: dict[Any, Any] = {i: names.index(renaming.get(name, name)) for i, name in enumerate(self._names)}
        return Polynomial(self._raw.project_to_context(_ring(names), places), names)

    def gcd(self, other: Polynomial) -> Polynomial:
        left, right, names = self._align(other)
        METER.spent += _DIVIDED_TERM * (len(left) + len(right))
        return Polynomial(left.gcd(right), names)

    def resultant(self, other: Polynomial, variable: str) -> Polynomial:
        left, right, names = self._align(other)
        return Polynomial(left.resultant(right, names.index(variable)), names)

    def discriminant(self, variable: str) -> Polynomial:
        return self._like(self._raw.discriminant(self._names.index(variable)))

    def pseudo_remainder(self, divisor: Polynomial, variable: str) -> tuple[Polynomial, int]:
        """(r, k) with lead^k * self = q * divisor + r, where lead is the divisor's leading coefficient."""
        degree, lead = divisor.degree(variable), divisor.coefficients(variable)[-1]
        rest, power = self, 0
        while (excess := rest.degree(variable) - degree) >= 0 and rest:
            rest = rest * lead - divisor * rest.coefficients(variable)[-1] * Polynomial.variable(variable) ** excess
            power += 1
        return rest, power

    @property
    def factors(self) -> tuple[tuple[Polynomial, int], ...]:
        """The monic irreducible factors with their multiplicities. Their product times `leading` is self."""
        return ((self, 1),) if self._other_factors is None else self._other_factors

    @lazy
    def _other_factors(self) -> tuple[tuple[Polynomial, int], ...] | None:
        """None for its own only factor: a polynomial that held itself would be freed only by a search for cycles."""
        if len(self) == 1:
            return tuple((Polynomial.variable(name), power) for name, power in self.degrees.items())
        found = (_remembered_factors if len(self) <= _REMEMBERED_TERMS else _factors)(self)
        return None if len(found) == 1 and found[0][0] is self else found

    @lazy
    def is_irreducible(self) -> bool:
        return len(self.factors) == 1 and self.factors[0][1] == 1


def _factors(polynomial: Polynomial) -> tuple[tuple[Polynomial, int], ...]:
    """Most polynomials are irreducible but for a content, and showing that is ten times quicker than factoring."""
    check_time()
    raw = polynomial._raw
    METER.spent += _DIVIDED_TERM * len(raw)
    if not (content := raw.term_content()).is_constant():
        return tuple(sorted(polynomial._like(content).factors + polynomial._like(raw / content).factors))
    least = min(polynomial.degrees.values())
    rarest = (name for name, degree in polynomial.degrees.items() if degree == least)
    variable = min(rarest, key=lambda name: len(raw.derivative(polynomial._names.index(name))))
    coefficients = [coefficient._raw for coefficient in polynomial._split(variable)]
    content, *others = sorted(filter(None, coefficients), key=len)
    for other in others:
        content = content.gcd(other) if len(content) > 1 else content
    if len(content) > 1:
        return tuple(sorted(polynomial._like(content).factors + polynomial._like(raw / content).factors))
    if len(coefficients) == 2 or _has_irreducible_image(coefficients):
        return ((polynomial.monic(), 1),)
    return tuple(sorted((polynomial._like(factor).monic(), int(power)) for factor, power in raw.factor()[1]))


def _has_irreducible_image(coefficients: Sequence[fmpq_mpoly]) -> bool:
    """Without a content, each factor has the main variable, and keeps it in any image that keeps the degree."""
    point = [fmpq(2 + place * (place + 3)) for place in range(coefficients[0].context().nvars())]
    image = fmpq_poly([coefficient(*point) for coefficient in coefficients])
    return image.degree() == len(coefficients) - 1 and image.factor()[1][0][0].degree() == image.degree()


_remembered_factors = remembered(8000)(_factors)


def product(factors: Iterable[Polynomial]) -> Polynomial:
    total = None
    for factor in factors:
        total = factor if total is None else total * factor
    return Polynomial.constant(1) if total is None else total
