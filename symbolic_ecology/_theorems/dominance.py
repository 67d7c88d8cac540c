"""Comparing sums of monomials as one coordinate grows large or small.

Give each coordinate an order u, so that it is about t^u for a large t. A monomial is then about t^(its exponents . u).
If for all allowed orders some one of several monomials outgrows another, then by Farkas's lemma a weighted geometric
mean of them does, and their sum is at least that mean.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from math import inf
from typing import TypeAlias

from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction
from .._definitions.field import Monomial
from .._proofs.formula import NONNEGATIVE, POSITIVE, has_sign
from .._proofs.proof import require
from .knowledge import Orbits
from .setting import defined

# The least and the greatest order of each coordinate. One that is left out may have any.
Orders: TypeAlias = Mapping[str, tuple[float, float]]


def orders_of(capped: Collection[str], floored: Collection[str]) -> dict[str, tuple[float, float]]:
    return {name: (0 if name in floored else -inf, 0 if name in capped else inf) for name in {*capped, *floored}}


def exclude_outgrowing(orbits: Orbits, small: Monomial, large: Sequence[Monomial], orders: Orders, signs: int) -> None:
    """The order of small/sum(large) never has one of `signs`."""
    names = sorted({name for monomial in (small, *large) for name, _ in monomial})
    ranges = {name: orders.get(name, (-inf, inf)) for name in names}
    excesses = [{name: dict(small).get(name, 0) - dict(other).get(name, 0) for name in names} for other in large]
    for excess in excesses:
        greatest = sum(power * ranges[name][power > 0] for name, power in excess.items() if power)
        if greatest < 0 or (greatest == 0 and signs == POSITIVE):
            return
    order = {name: Polynomial.variable(f"order of {name}") for name in names}
    orbits.setting.exclude(
        "the leading terms outgrow the others",
        *(has_sign(order[n] - int(low), NONNEGATIVE) for n, (low, _) in ranges.items() if low > -inf),
        *(has_sign(-order[n] + int(high), NONNEGATIVE) for n, (_, high) in ranges.items() if high < inf),
        *(has_sign(sum((order[n] * p for n, p in each.items()), Polynomial.constant(0)), signs) for each in excesses),
    )


def is_signed(orbits: Orbits, monomial: Monomial) -> bool:
    return all(name in orbits.signed or (name in orbits.rates and power % 2 == 0) for name, power in monomial)


def over_positive_terms(orbits: Orbits, value: RationalFunction) -> tuple[dict[Monomial, Polynomial], list[Monomial]]:
    """The terms of the numerator, and the monomials of a denominator whose terms are all positive."""
    setting = orbits.setting
    below = setting.monomials(value.denominator)
    unit = setting.facts.known_sign(next(iter(below.values()))) or 1
    require(all(is_signed(orbits, monomial) for monomial in below), "a term of the denominator may change sign")
    setting.exclude_unless_positive(
        "a coefficient of the denominator", (RationalFunction(c * unit) for c in below.values())
    )
    setting.exclude("the function is defined", orbits.region, ~defined(value))
    return setting.monomials(value.numerator * unit), list(below)


def exclude_unless_negative_in_limit(
    orbits: Orbits, value: RationalFunction, leading: Sequence[Polynomial], orders: Orders, *, by_a_margin: bool = True
) -> None:
    """The monomials in `leading` have negative coefficients and outgrow the rest, so `value` is negative in the limit.

    With a margin, it ends below some negative constant.
    """
    setting = orbits.setting
    terms, below = over_positive_terms(orbits, value)
    losses = [monomial for each in leading for monomial in setting.monomials(each)]
    require(losses and all(m in terms and is_signed(orbits, m) for m in losses), "a leading term may change sign")
    setting.exclude_unless_positive("a leading loss", (RationalFunction(-terms[monomial]) for monomial in losses))
    for monomial, coefficient in terms.items():
        if monomial not in losses and (setting.facts.signs(coefficient) & POSITIVE or not is_signed(orbits, monomial)):
            exclude_outgrowing(orbits, monomial, losses, orders, NONNEGATIVE)
    for monomial in below if by_a_margin else ():
        exclude_outgrowing(orbits, monomial, losses, orders, POSITIVE)


def exclude_unless_locally_bounded(orbits: Orbits, value: RationalFunction, floored: Collection[str]) -> None:
    """On each bounded part of the region where the `floored` coordinates stay away from zero."""
    terms, below = over_positive_terms(orbits, value)
    for monomial in terms:
        exclude_outgrowing(orbits, monomial, below, orders_of(orbits.rates, floored), POSITIVE)
