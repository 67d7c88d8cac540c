"""Exact numbers as expression trees."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

from flint import acb_poly, arb, ctx, fmpq, fmpq_poly, fmpz

from . import expression as tree
from .algebraic import Algebraic, Exact, common_divisor, divide, precisions, trimmed
from .expression import Expr
from .rational import to_fraction
from .reals import Real, ball, decimal_text, sign

# A number with no exact form is given to this many digits.
DIGITS = 40


def decimal_tree(value: Real, digits: int = DIGITS) -> Expr:
    return tree.literal(decimal_text(value, digits))


def exact_tree(value: Real) -> Expr:
    """A fraction, a square root, or root_of(k, c_0, ..., c_n): real root k, from 0, of the sum of c_i z^i."""
    if isinstance(value, fmpq):
        return tree.number(to_fraction(value))
    if not isinstance(value, Algebraic):
        return decimal_tree(value)
    field = value.canonical()
    integers = [int(c) for c in fmpq_poly(list(field.coefficients)).numer().coeffs()]
    if len(integers) > 3:
        return tree.call("root_of", tree.number(field.index), *map(tree.number, integers))
    c, b, a = integers
    square, rest = 1, b * b - 4 * a * c
    for factor, power in fmpz(rest).factor_smooth(20):
        square *= int(factor) ** (power // 2)
    rest //= square**2
    radical = tree.number(Fraction(square, 2 * a)) * tree.call("sqrt", tree.number(rest))
    centre = tree.number(Fraction(-b, 2 * a))
    return centre + radical if sign(value + fmpq(b, 2 * a)) > 0 else centre - radical


def complex_roots(coefficients: Sequence[Exact], digits: int) -> list[tuple[str, str]]:
    """The real and imaginary part of each root, with multiplicity, to `digits` digits of its size.

    The constant term comes first. A part that is too small to show is given as 0.
    """
    polynomial = trimmed(coefficients)
    if len(polynomial) <= 1:
        return []
    if polynomial[0] == 0:
        return [("0", "0"), *complex_roots(polynomial[1:], digits)]
    repeated = common_divisor(polynomial, [c * power for power, c in enumerate(polynomial)][1:])
    distinct = divide(polynomial, repeated)[0]
    for precision in precisions():
        with ctx.workprec(precision), suppress(ValueError):
            roots = acb_poly([ball(c, precision) for c in distinct]).roots(
                tol=arb(2) ** (-precision // 2), maxprec=precision
            )
            if all(root.rel_accuracy_bits() > 4 * digits + 8 for root in roots):
                found = [
                    tuple(_part_text(part, abs(root), digits) for part in (root.real, root.imag)) for root in roots
                ]
                break
    together = [(real, imaginary) for real, imaginary in found] + complex_roots(repeated, digits)
    return sorted(together, key=lambda root: (-Decimal(root[0]), -Decimal(root[1])))


def _part_text(part: arb, size: arb, digits: int) -> str:
    if not abs(part) > size * arb(10) ** (-digits - 1):
        return "0"
    mantissa, exponent = part.mid().man_exp()
    text = decimal_text(fmpq(mantissa) * fmpq(2) ** int(exponent), digits)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text
