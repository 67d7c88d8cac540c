"""Comparing sums of monomials in the states as one state grows large or small."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.polynomial import Polynomial, product
from ..._algebra.rational import RationalFunction
from ..._definitions.field import Monomial
from ..._proofs.formula import NEGATIVE, NONNEGATIVE, POSITIVE, ZERO, both, has_sign
from ..._prover.search import decide
from .setting import Setting


@dataclass
class Known:
    """The states that are known to end up below a constant, and those that end up above a positive one."""

    capped: set[str] = field(default_factory=set)
    floored: set[str] = field(default_factory=set)


def as_polynomial(monomial: Monomial) -> Polynomial:
    return product(Polynomial.variable(name) ** power for name, power in monomial)


def divides_its_rate(setting: Setting, state: str) -> bool:
    """Such a state keeps its sign for as long as the rates are defined."""
    return not divmod(setting.rates[state].numerator, Polynomial.variable(state))[1]


def summands(setting: Setting, state: str) -> list[RationalFunction]:
    """The terms of a rate as it was written, with brackets that hold a state multiplied out and like terms merged."""

    def spread(node: Expr) -> Iterator[RationalFunction]:
        if node.names.isdisjoint(setting.states) or node.head not in ("sum", "minus", "product"):
            yield setting.flow.term(node).value
        elif node.head == "product":
            first, rest = node.args[0], tree.multiply(*node.args[1:])
            yield from (a * b for a in spread(first) for b in spread(rest))
        else:
            yield from (-term if node.head == "minus" else term for arg in node.args for term in spread(arg))

    merged: list[RationalFunction] = []
    for term in filter(None, spread(setting.flow.system.expand(setting.flow.system.rates[state]))):
        like = next((i for i, other in enumerate(merged) if other and not setting.moves(term / other)), None)
        if like is None:
            merged.append(term)
        else:
            merged[like] += term
    return [term for term in merged if term]


def is_dominated(
    small: Monomial, large: Sequence[Monomial], known: Known, limit: Mapping[str, str], *, strictly: bool
) -> bool:
    """Whether small/sum(large) is bounded, or tends to zero if `strictly`.

    By the inequality of means, the sum is at least any weighted geometric mean of its terms, so it is enough to find
    weights for which the quotient is a harmless monomial. `limit` marks one variable as growing or vanishing, and
    others as smaller than the growing one.
    """
    weights = [Polynomial.variable(f"weight {i}") for i in range(len(large))]
    nothing = Polynomial.constant(0)
    parts = [*(has_sign(weight, NONNEGATIVE) for weight in weights), has_sign(sum(weights, nothing) - 1, ZERO)]
    decay = nothing
    for name in sorted({name for monomial in (small, *large) for name, _ in monomial} | limit.keys()):
        excess = (
            nothing
            + dict(small).get(name, 0)
            - sum((w * dict(m).get(name, 0) for w, m in zip(weights, large, strict=True)), nothing)
        )
        role = limit.get(name)
        if role in ("growing", "vanishing"):
            decay += -excess if role == "growing" else excess
        elif role == "smaller":
            # Its positive power is at most that power of the growing variable.
            spare = Polynomial.variable(f"power of {name}")
            parts += [has_sign(spare, NONNEGATIVE), has_sign(spare - excess, NONNEGATIVE)]
            parts += [] if name in known.floored else [has_sign(excess, NONNEGATIVE)]
            decay -= spare
        else:
            parts.append(
                has_sign(excess, ZERO | POSITIVE * (name in known.capped) | NEGATIVE * (name in known.floored))
            )
    return decide(both(*parts, has_sign(decay, POSITIVE if strictly else NONNEGATIVE)), rounds=3).point is not None


def is_eventually_negative(setting: Setting, value: RationalFunction, known: Known, limit: Mapping[str, str]) -> bool:
    """Whether the function is below a negative constant in that limit."""
    real = setting.flow.system.real

    def is_signed(monomial: Monomial) -> bool:
        return all(name in setting.signed or (name in real and power % 2 == 0) for name, power in monomial)

    below = setting.flow.monomials(value.denominator)
    units = {setting.sign(RationalFunction(coefficient)) for coefficient in below.values()}
    if units not in ({1}, {-1}) or not all(map(is_signed, below)):
        return False
    terms = setting.flow.monomials(value.numerator * units.pop())
    good = [m for m, c in terms.items() if is_signed(m) and setting.sign(RationalFunction(c)) < 0]
    bad = [
        m for m, c in terms.items() if m not in good and not (is_signed(m) and not setting.facts.signs(c) & POSITIVE)
    ]
    return (
        bool(good)
        and all(is_dominated(monomial, good, known, limit, strictly=True) for monomial in bad)
        and all(is_dominated(monomial, good, known, limit, strictly=False) for monomial in below)
    )


def is_locally_bounded(setting: Setting, value: RationalFunction, positive: Collection[str]) -> bool:
    """On each bounded set of positive states, where the states in `positive` also stay away from zero."""
    below = setting.flow.monomials(value.denominator)
    names = {name for monomial in (*below, *setting.flow.monomials(value.numerator)) for name, _ in monomial}
    if {setting.sign(RationalFunction(c)) for c in below.values()} not in ({1}, {-1}) or not names <= {*setting.signed}:
        return False
    known = Known(names, set(positive))
    return all(is_dominated(m, list(below), known, {}, strictly=False) for m in setting.flow.monomials(value.numerator))
