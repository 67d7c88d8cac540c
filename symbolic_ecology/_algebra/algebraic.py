"""Real algebraic numbers: exact arithmetic in a number field, and signs by ball arithmetic."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cmp_to_key
from itertools import count
from typing import Any, TypeAlias

from flint import arb, ctx, fmpq, fmpq_mat, fmpq_poly

from .clock import METER, remembered
from .lazy import lazy

_GENERATOR = fmpq_poly([0, 1])
# Nominal costs in nanoseconds: a new number, and each bit of its coefficients.
_EACH, _BIT = 10_000, 30


def precisions() -> Iterator[int]:
    return (64 << step for step in count())


def _root_balls(polynomial: fmpq_poly, precision: int) -> list[arb]:
    with ctx.workprec(precision):
        # Arb isolates the roots, and gives a real one an imaginary part that is exactly zero.
        found: Any = polynomial.complex_roots()
        roots = [root.real for root, _ in found if root.imag.is_zero()]
        return sorted(roots, key=lambda root: root.mid())


class NumberField:
    """Q(t), where t is real root number `index`, counted from below, of a monic irreducible polynomial."""

    def __init__(self, modulus: fmpq_poly, index: int, roots: dict[int, list[arb]]) -> None:
        # Enclosures of all the real roots at each precision so far, shared with the fields of the other roots.
        self._roots = roots
        self.modulus = modulus
        self.index = index
        self.coefficients = tuple(modulus.coeffs())
        # The generator of each known subfield, as a polynomial in t.
        self.subfields: dict[NumberField, fmpq_poly] = {self: _GENERATOR}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, NumberField) and (self.index, self.modulus) == (other.index, other.modulus)

    def __hash__(self) -> int:
        return hash((self.index, len(self.coefficients), self.coefficients[0].p))

    def generator_ball(self, precision: int) -> arb:
        if precision not in self._roots:
            self._roots[precision] = _root_balls(self.modulus, precision)
        return self._roots[precision][self.index]

    def element(self, polynomial: fmpq_poly) -> Exact:
        reduced = polynomial % self.modulus
        return Algebraic(self, reduced) if reduced.degree() > 0 else reduced[0]

    def compose(self, polynomial: fmpq_poly, argument: fmpq_poly) -> fmpq_poly:
        if argument == _GENERATOR:
            return polynomial
        total = fmpq_poly()
        for coefficient in reversed(polynomial.coeffs()):
            total = (total * argument + coefficient) % self.modulus
        return total

    def joined(self, other: NumberField) -> NumberField:
        """A field that holds both."""
        return self if other in self.subfields else other if self in other.subfields else _compositum(self, other)

    def adopt(self, subfield: NumberField, generator: fmpq_poly) -> None:
        for smaller, image in list(subfield.subfields.items()):
            self.subfields.setdefault(smaller, self.compose(image, generator))

    def express(self, value: Exact | int) -> fmpq_poly:
        """`value`, which must lie in a known subfield, as a polynomial in t."""
        if isinstance(value, Algebraic):
            return self.compose(value.polynomial, self.subfields[value.field])
        return fmpq_poly([value])


class Algebraic:
    """An irrational real algebraic number. Results that are rational come back as `fmpq`."""

    def __init__(self, field: NumberField, polynomial: fmpq_poly) -> None:
        self.field = field
        self.polynomial = polynomial
        METER.spent += _EACH + _BIT * polynomial.length() * polynomial.numer().height_bits()

    def ball(self, precision: int) -> arb:
        root = self.field.generator_ball(precision)
        if self.polynomial == _GENERATOR:
            return root
        with ctx.workprec(precision):
            total = arb(0)
            for coefficient in reversed(self.polynomial.coeffs()):
                total = total * root + coefficient
            return total

    def _in_common_field(self, other: Exact | int) -> tuple[NumberField, fmpq_poly, fmpq_poly]:
        field = self.field.joined(other.field) if isinstance(other, Algebraic) else self.field
        return field, field.express(self), field.express(other)

    def __add__(self, other: Exact | int) -> Exact:
        if not isinstance(other, Algebraic | fmpq | int):
            return NotImplemented
        field, left, right = self._in_common_field(other)
        return field.element(left + right)

    def __mul__(self, other: Exact | int) -> Exact:
        if not isinstance(other, Algebraic | fmpq | int):
            return NotImplemented
        field, left, right = self._in_common_field(other)
        return field.element(left * right)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Algebraic:
        return Algebraic(self.field, -self.polynomial)

    def __sub__(self, other: Exact | int) -> Exact:
        return self + -other

    def __rsub__(self, other: Exact | int) -> Exact:
        return -self + other

    def __truediv__(self, other: Exact | int) -> Exact:
        return self * (fmpq(1) / other)

    def __rtruediv__(self, other: Exact | int) -> Exact:
        return self._inverse * other

    @lazy
    def _inverse(self) -> Algebraic:
        return Algebraic(self.field, self.polynomial.xgcd(self.field.modulus)[1])

    def __pow__(self, exponent: int) -> Exact:
        if exponent < 0:
            return (1 / self) ** -exponent
        return self.field.element(self.polynomial**exponent)

    def canonical(self) -> NumberField:
        """The field that this number generates: its minimal polynomial, and which root of it the number is."""
        if self.polynomial == _GENERATOR:
            return self.field
        size = self.field.modulus.degree()
        images = [self.polynomial.left_shift(power) % self.field.modulus for power in range(size)]
        minimal = fmpq_mat([[image[row] for image in images] for row in range(size)]).minpoly()
        return _identify(self, _rational_roots(minimal)).field


Exact: TypeAlias = fmpq | Algebraic


def exact_ball(value: Exact, precision: int) -> arb:
    if isinstance(value, Algebraic):
        return value.ball(precision)
    with ctx.workprec(precision):
        return arb(value)


def exact_sign(value: Exact) -> int:
    if not isinstance(value, Algebraic):
        return 0 if not value else 1 if value.numerator > 0 else -1
    # An irrational number is not zero, so a precise enough ball excludes zero.
    ball = next(ball for ball in map(value.ball, precisions()) if not ball.contains(0))
    return 1 if ball > 0 else -1


def order(left: Exact, right: Exact) -> int:
    """The sign of left - right, without building a field that holds both."""
    if not (isinstance(left, Algebraic) and isinstance(right, Algebraic)) or left.field == right.field:
        return exact_sign(left - right)
    for precision in precisions():
        if not left.ball(precision).overlaps(right.ball(precision)):
            return 1 if left.ball(precision) > right.ball(precision) else -1
        if precision == 256 and left.canonical() == right.canonical():
            break
    return 0


def ascending(values: Sequence[Exact]) -> list[Exact]:
    """The distinct values, from the least."""
    ordered = sorted(values, key=cmp_to_key(order))
    return [value for i, value in enumerate(ordered) if i == 0 or order(ordered[i - 1], value)]


def _identify(value: Algebraic, candidates: Sequence[Exact]) -> Algebraic:
    """The candidate that equals `value`. Exactly one must."""
    found = [candidate for candidate in candidates if isinstance(candidate, Algebraic)]
    for precision in precisions():
        if len(found) <= 1:
            break
        found = [candidate for candidate in found if candidate.ball(precision).overlaps(value.ball(precision))]
    return found[0]


@remembered(256)
def _compositum(left: NumberField, right: NumberField) -> NumberField:
    root = _identify(Algebraic(right, _GENERATOR), _adjoin(left, [fmpq_poly([c]) for c in right.coefficients]))
    root.field.adopt(right, root.polynomial)
    return root.field


def _rational_roots(polynomial: fmpq_poly) -> list[Exact]:
    roots: list[Exact] = []
    for factor, _ in polynomial.factor()[1]:
        monic = factor / factor.leading_coefficient()
        if monic.degree() == 1:
            roots.append(-monic[0])
        else:
            balls = {64: _root_balls(monic, 64)}
            roots += [Algebraic(NumberField(monic, index, balls), _GENERATOR) for index in range(len(balls[64]))]
    return roots


def _adjoin(field: NumberField, monic: list[fmpq_poly]) -> list[Exact]:
    """The real roots y of a monic square-free polynomial over Q(a), each in a field that also holds a.

    For all but finitely many k, the powers of t = y + k*a are a basis of Q[a, y]/(modulus, polynomial).
    Linear algebra then gives the polynomial of t, and a as a polynomial in t.
    """
    base, degree = field.modulus.degree(), len(monic) - 1
    size = base * degree

    def flat(element: list[fmpq_poly]) -> list[fmpq]:
        return [part[i] for part in element for i in range(base)]

    zeros = [fmpq_poly()] * (degree - 1)
    for shift in count(1):
        powers = [[fmpq_poly([1]), *zeros]]
        for _ in range(size):
            last = powers[-1]
            raised = [fmpq_poly(), *last[:-1]]
            powers.append(
                [
                    (raised[i] - last[-1] * monic[i] + last[i] * _GENERATOR * shift) % field.modulus
                    for i in range(degree)
                ]
            )
        basis = fmpq_mat([flat(power) for power in powers[:-1]]).transpose()
        try:
            solved = basis.solve(fmpq_mat([flat(powers[-1]), flat([_GENERATOR, *zeros])]).transpose())
        except ZeroDivisionError:
            continue
        break
    old = fmpq_poly([solved[i, 1] for i in range(size)])
    roots = []
    for root in _rational_roots(fmpq_poly([*(-solved[i, 0] for i in range(size)), 1])):
        assert isinstance(root, Algebraic), "a field that holds an irrational number is not Q"
        image = root.field.element(old)
        assert isinstance(image, Algebraic)
        if _identify(image, _rational_roots(field.modulus)).field == field:
            root.field.adopt(field, image.polynomial)
            roots.append(root.field.element(_GENERATOR - old * shift))
    return roots


def trimmed(coefficients: Sequence[Exact]) -> list[Exact]:
    kept = list(coefficients)
    while kept and kept[-1] == 0:
        kept.pop()
    return kept


def divide(dividend: Sequence[Exact], divisor: Sequence[Exact]) -> tuple[list[Exact], list[Exact]]:
    """Quotient and remainder. Here a polynomial is its coefficients, the constant term first."""
    rest, inverse = list(dividend), 1 / divisor[-1]
    quotient: list[Exact] = []
    while len(rest) >= len(divisor):
        factor = rest.pop() * inverse
        quotient.insert(0, factor)
        for offset, coefficient in enumerate(reversed(divisor[:-1]), 1):
            rest[-offset] -= factor * coefficient
    return quotient, trimmed(rest)


def common_divisor(left: Sequence[Exact], right: Sequence[Exact]) -> list[Exact]:
    left, right = trimmed(left), trimmed(right)
    while len(right) > 1:
        left, right = right, divide(left, right)[1]
    return [fmpq(1)] if right else list(left)


def real_roots(coefficients: Sequence[Exact]) -> list[Exact]:
    """The distinct real roots, ascending, of a polynomial that is not zero. The constant term comes first."""
    polynomial = trimmed(coefficients)
    if len(polynomial) > 2 and any(isinstance(c, Algebraic) for c in polynomial):
        slope = [c * power for power, c in enumerate(polynomial)][1:]
        polynomial = divide(polynomial, common_divisor(polynomial, slope))[0]
    if len(polynomial) <= 2:
        return [-polynomial[0] / polynomial[1]] if len(polynomial) == 2 else []
    inverse = 1 / polynomial[-1]
    monic = [c * inverse for c in polynomial]
    field = None
    for coefficient in monic:
        if isinstance(coefficient, Algebraic):
            field = coefficient.field if field is None else field.joined(coefficient.field)
    if field is None:
        return ascending(_rational_roots(fmpq_poly([c for c in monic if isinstance(c, fmpq)])))
    return ascending(_adjoin(field, [field.express(c) for c in monic]))
