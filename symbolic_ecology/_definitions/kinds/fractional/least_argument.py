"""The least abs(arg z) among the roots of a polynomial whose coefficients are numbers, times 2/pi."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, reduce

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly, fmpz_poly

from ...._algebra import reals
from ...._algebra.algebraic import Exact, common_divisor, divide, real_roots
from ...._algebra.reals import Real, Transcendental
from ...._errors import UndecidedError

# An order with a larger denominator has a cosine of too high a degree to be worth exact arithmetic.
LARGEST_DENOMINATOR = 20
_BITS = 128


def cosine_of(order: fmpq, multiple: int = 1) -> Exact:
    """cos(multiple*order*pi/2), exactly."""
    turns = order * multiple / 4
    doubled = fmpq_poly(fmpz_poly.cos_minpoly(int(turns.q)))
    with ctx.workprec(_BITS):
        close = arb.cos_pi_fmpq(turns * 2) * 2
        (root,) = (r for r in real_roots(doubled.coeffs()) if reals.ball(r, _BITS).overlaps(close))
    return root / 2


def _argument(z: acb) -> arb:
    """abs(arg z) times 2/pi, by a formula that is continuous across the negative axis."""
    if abs(z.imag) > abs(z.real) / 2:
        return 1 - (z.real / abs(z.imag)).atan() * 2 / arb.pi()
    slope = abs(z.imag / z.real).atan() * 2 / arb.pi()
    return slope if z.real > 0 else 2 - slope if z.real < 0 else arb(1, 1)


def _arguments(rising: Sequence[Real], bits: int) -> list[arb]:
    working = 2 * bits + 64
    coefficients = [reals.ball(c, working) for c in rising]
    with ctx.workprec(working):
        try:
            roots = acb_poly(coefficients).roots(tol=arb(2) ** -bits, maxprec=working)
        except ValueError:
            raise UndecidedError("enclosures could not tell two eigenvalues apart") from None
        return [*map(_argument, roots)]


def least_argument(polynomial: Sequence[Real]) -> Real:
    """For [1, a_1, ..., a_n]. It is 0 where a_n is not positive, and exact where it is a simple fraction."""
    rising: Sequence[Real] = polynomial[::-1]
    if reals.sign(rising[0]) <= 0 or len(rising) == 2:
        return fmpq(2 if reals.sign(rising[0]) > 0 else 0)
    is_exact = not any(isinstance(c, Transcendental) for c in rising)
    if is_exact:
        whole = [*map(reals.exact, rising)]
        rising = simple = divide(whole, common_divisor(whole, [c * k for k, c in enumerate(whole)][1:]))[0]
        real = real_roots(simple)
        if any(reals.sign(root) > 0 for root in real) or len(real) == len(simple) - 1:
            return fmpq(0 if reals.sign(real[-1]) > 0 else 2)

    @cache
    def least(bits: int) -> arb:
        found = _arguments(rising, bits)
        with ctx.workprec(bits + 32):
            return reduce(arb.min, found)

    if is_exact and (fraction := _as_fraction(simple, least(_BITS))) is not None:
        return fraction
    if is_exact and len(rising) == 3:
        height = reals.root(rising[0] * rising[2] * 4 - rising[1] * rising[1], 2) * reals.sign(rising[2])
        arc = reals.trigonometric("atan", height / -rising[1]) * 2 / reals.pi()
        return arc if reals.sign(arc) > 0 else arc + 2
    return reals.enclosed(("least argument", [reals.as_transcendental(c).form for c in rising]), least)


def _as_fraction(rising: Sequence[Exact], least: arb) -> fmpq | None:
    """The fraction in the enclosure, if only one pair of roots is near its ray and some root is exactly on it."""
    with ctx.workprec(_BITS):
        near = (fmpq(((least * q).mid().fmpq() + fmpq(1, 2)).floor(), q) for q in range(1, LARGEST_DENOMINATOR + 1))
        fraction = next((each for each in near if 0 < each < 2 and least.overlaps(arb(each))), None)
        if (
            fraction is None
            or sum(each.overlaps(least.union(arb(fraction))) for each in _arguments(rising, _BITS)) != 2
        ):
            return None
    # p(t exp(i phi)) is the sum of a_k t^k (T_k(c) + i sin(phi) U_(k-1)(c)), with Chebyshev's T and U at c = cos(phi).
    c = cosine_of(fraction)
    first: list[Exact] = [fmpq(1), c]
    second: list[Exact] = [fmpq(0), fmpq(1)]
    for kind in (first, second):
        while len(kind) < len(rising):
            kind.append(kind[-1] * c * 2 - kind[-2])
    common = common_divisor(*([a * b for a, b in zip(rising, kind, strict=True)] for kind in (first, second)))
    return fraction if any(reals.sign(root) > 0 for root in real_roots(common)) else None
