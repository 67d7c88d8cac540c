"""Blowing up the points where a ratio such as x/(x + y) is undefined.

Each state's share of such a denominator becomes a coordinate of its own. The growth rates per head are then
continuous on a compact set, and one system holds all the usual charts at once.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..._algebra.notation import as_text
from ..._algebra.polynomial import Polynomial, product
from ..._algebra.rational import RationalFunction
from ..._proofs.formula import NONNEGATIVE, ZERO, Formula, both, clauses, has_sign
from .growth import as_polynomial, divides_its_rate, summands
from .setting import Setting

_NOTHING = RationalFunction.of(0)


@dataclass(frozen=True)
class BlownUp:
    rates: Mapping[str, RationalFunction]
    # The rate per head, for each coordinate whose rate is itself times a continuous function.
    growth: Mapping[str, RationalFunction]
    # For each denominator, the share of each of its states.
    shares: Mapping[Polynomial, Mapping[str, str]]
    relations: Formula


def denominators(setting: Setting) -> list[Polynomial]:
    return sorted(
        {factor for rate in setting.rates.values() for factor, _ in rate.denominator.factors if setting.moves(factor)}
    )


def blow_up(setting: Setting, region: Formula) -> BlownUp | None:
    """The system on `region`, with the denominators blown up that can vanish there. None if that cannot be done."""
    singular = [factor for factor in denominators(setting) if not setting.never(region, has_sign(factor, ZERO))]
    if not singular:
        regular = setting.never(region, ~setting.regular)
        return _with_shares(setting, {}, region) if regular else None
    shares = {}
    for factor in singular:
        parts = setting.flow.monomials(factor)
        linear = all(len(m) == 1 and m[0][1] == 1 and m[0][0] in setting.signed for m in parts)
        if (
            not linear
            or len(parts) < 2
            or {setting.sign(RationalFunction(c)) for c in parts.values()} not in ({1}, {-1})
        ):
            return None
        shares[factor] = {
            m[0][0]: f"({as_text(setting.written(RationalFunction(as_polynomial(m) * c) / factor))})"
            for m, c in parts.items()
        }
    # Shares do not make a function such as sqrt(y/x) continuous.
    if setting.has_kernels(setting.regular, *setting.rates.values()):
        return None
    # Nor do they excuse any other reason for a rate to be undefined, such as a root of a negative parameter.
    if not all(setting.never(setting.interior, ~c) or setting.never(region, ~c) for c in clauses(setting.regular)):
        return None
    return _with_shares(setting, shares, region)


def _with_shares(setting: Setting, shares: Mapping[Polynomial, Mapping[str, str]], region: Formula) -> BlownUp | None:
    rates, growth = {}, {}
    for state in setting.states:
        position = RationalFunction.variable(state)
        per_head = _termwise(setting, state, position, shares) if state in setting.signed else None
        if per_head is not None and divides_its_rate(setting, state):
            growth[state], rates[state] = per_head, per_head * position
        elif (whole := _termwise(setting, state, RationalFunction.of(1), shares)) is not None:
            rates[state] = whole
        else:
            return None
    if not setting.is_defined((*rates.values(), *growth.values()), region):
        return None
    relations = []
    for factor, names in shares.items():
        if not names.keys() <= growth.keys():
            return None
        mean = sum((RationalFunction.variable(share) * growth[state] for state, share in names.items()), _NOTHING)
        relations.append(has_sign(sum(map(RationalFunction.variable, names.values()), _NOTHING) - 1, ZERO))
        for state, share in names.items():
            growth[share] = growth[state] - mean
            rates[share] = growth[share] * RationalFunction.variable(share)
            part = factor.derivative(state) * Polynomial.variable(state)
            relations += [has_sign(share, NONNEGATIVE), has_sign(factor * Polynomial.variable(share) - part, ZERO)]
    return BlownUp(rates, growth, shares, both(*relations))


def _termwise(
    setting: Setting, state: str, divisor: RationalFunction, shares: Mapping[Polynomial, Mapping[str, str]]
) -> RationalFunction | None:
    """A rate over `divisor`. Term by term, each share enters just where its ratio was written."""
    terms = [_continuous(setting, term / divisor, shares) for term in summands(setting, state)]
    if any(term is None for term in terms):
        return _continuous(setting, setting.rates[state] / divisor, shares)
    return sum((term for term in terms if term is not None), _NOTHING)


def _continuous(
    setting: Setting, value: RationalFunction, shares: Mapping[Polynomial, Mapping[str, str]]
) -> RationalFunction | None:
    """The same function with each blown-up denominator divided into the numerator's states."""
    needed = [factor for factor, power in value.denominator.factors for _ in range(power) if factor in shares]
    if not needed:
        return value
    rest = value.denominator / product(needed)

    def divided(powers: Mapping[str, int], left: Sequence[Polynomial]) -> RationalFunction | None:
        if not left:
            return RationalFunction(as_polynomial(tuple(powers.items())))
        for state, share in shares[left[0]].items():
            if powers.get(state) and (inner := divided({**powers, state: powers[state] - 1}, left[1:])) is not None:
                return inner * RationalFunction.variable(share) / left[0].derivative(state)
        return None

    total = _NOTHING
    for monomial, coefficient in setting.flow.monomials(value.numerator).items():
        if (term := divided(dict(monomial), needed)) is None:
            return None
        total += term * coefficient
    return total / rest
