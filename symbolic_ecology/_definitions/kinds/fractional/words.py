"""The words about a model of fractional order, by Matignon's theorem."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial, reduce

from flint import fmpq

from ...._algebra import expression as tree
from ...._algebra import reals
from ...._algebra.expression import Expr
from ...._algebra.matrix import Vector
from ...._algebra.rational import RationalFunction
from ...._errors import UndecidedError
from ...._proofs.formula import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    SIGNS,
    TRUE,
    ZERO,
    Formula,
    both,
    conjunction,
    disjunction,
    either,
    has_sign,
)
from ...scope import Definition, Scope
from ...terms import Domain, Statement, Term
from ..computed import angle, by_cases, computed, constant, learn, make_exact, value_of
from ..places import Place, all_constant, at_each, places, value_at_each
from .least_argument import LARGEST_DENOMINATOR, cosine_of, least_argument
from .sector import Sector


def order_of(scope: Scope) -> Term:
    return scope.term(scope.system.kind.constants[0])


def sector(scope: Scope, order: RationalFunction) -> Sector:
    """For an order from 0 to 1."""
    kernels = scope.kernels
    fraction = order.constant
    is_simple = fraction is not None and fraction.q <= LARGEST_DENOMINATOR
    if fraction is not None and is_simple and isinstance(square := (cosine_of(fraction, 2) + 1) / 2, fmpq):
        return Sector(order, RationalFunction.of(square))
    cosine, sine = (kernels.circular(function, order * kernels.pi() / 2) for function in ("cos", "sin"))
    if fraction is not None and is_simple:
        make_exact(kernels, cosine, cosine_of(fraction))
        return Sector(order, cosine * cosine)
    outside = either(has_sign(order.denominator, ZERO), has_sign(order, NONPOSITIVE), has_sign(order - 1, POSITIVE))
    below_one = both(has_sign(cosine, POSITIVE), has_sign(order - 1, NEGATIVE))
    at_one = both(has_sign(cosine, ZERO), has_sign(order - 1, ZERO))
    learn(kernels, cosine, either(outside, both(has_sign(cosine - 1, NEGATIVE), either(below_one, at_one))))
    learn(kernels, sine, either(outside, has_sign(sine, POSITIVE)))
    return Sector(order, cosine * cosine)


def _factors(scope: Scope) -> Sequence[Vector]:
    """A long polynomial that does not split keeps the coefficients that charpoly() has, which claims speak of."""
    factors = scope.spectrum.factors
    return [scope.characteristic] if len(factors) == 1 and len(factors[0]) > 3 else factors


def _places(scope: Scope) -> list[Place]:
    return places(scope, (name for factor in _factors(scope) for c in factor for name in c.variables))


def _beyond(scope: Scope, order: RationalFunction, *, strictly: bool) -> Formula:
    """Every eigenvalue has abs(arg z) > order*pi/2 and none is zero; or none that is not zero has it below that."""

    def of_factor(place: Place, factor: Vector) -> Formula:
        there = [*map(place.put, factor)]
        while all_constant(scope, there) and not strictly and reals.sign(value_of(scope.kernels, there[-1])) == 0:
            there.pop()
        if all_constant(scope, there):
            return (
                has_sign(_least(scope, place, there) - order, POSITIVE if strictly else NONNEGATIVE)
                if there[1:]
                else TRUE
            )
        _link_to_angle(scope, order)
        return sector(scope, order).is_clear(factor) if strictly else ~sector(scope, order).is_entered(factor)

    return at_each(scope, _places(scope), lambda place: conjunction(of_factor(place, f) for f in _factors(scope)))


def _link_to_angle(scope: Scope, order: RationalFunction) -> None:
    """For two states, a claim may compare the order with the arctangent that gives the argument of a complex pair."""
    if len(scope.states) != 2 or not scope.characteristic[1] or order.denominator.degrees:
        return
    (_, first, second), kernels = scope.characteristic, scope.kernels
    gap = second * 4 - first * first
    arc = kernels.arctangent(kernels.root(gap, 2) / -first)
    is_finite = (has_sign(c.denominator, NONZERO) for c in (first, second))
    spirals = both(
        *is_finite,
        has_sign(first, NEGATIVE),
        has_sign(gap, POSITIVE),
        has_sign(order, POSITIVE),
        has_sign(order - 1, NONPOSITIVE),
    )
    excess, margin = arc * 2 - order * kernels.pi(), sector(scope, order).g * second * 4 - first * first
    same = disjunction(both(has_sign(excess, s), has_sign(margin, s)) for s in (NEGATIVE, ZERO, POSITIVE))
    learn(kernels, arc, either(~spirals, same))


def _least(scope: Scope, place: Place, polynomial: Vector) -> RationalFunction:
    """The least argument of a root, times 2/pi."""
    kernels, zero = scope.kernels, RationalFunction.of(0)
    if all_constant(scope, polynomial):
        return constant(kernels, least_argument([value_of(kernels, c) for c in polynomial]), "least_argument")
    if len(polynomial) > 3:
        return computed(
            kernels,
            "least_argument",
            polynomial,
            (name for c in polynomial for name in c.variables),
            lambda point: least_argument([reals.value_at(c, point) for c in polynomial]),
            lambda v: both(has_sign(v, NONNEGATIVE), has_sign(v - 2, NONPOSITIVE)),
        )
    gap = polynomial[2] * 4 - polynomial[1] ** 2 if polynomial[2:] else zero
    spirals = has_sign(gap, POSITIVE)

    def of_pair() -> RationalFunction:
        height = kernels.root(gap, 2)
        return angle(kernels, -polynomial[1], height, place.facts.given(has_sign(height, POSITIVE))) * 2 / kernels.pi()

    on_the_left = conjunction(has_sign(c, POSITIVE) for c in polynomial)
    return by_cases(kernels, "least_argument", [(spirals, of_pair), (on_the_left, lambda: zero + 2)], place.facts)


def _regular(scope: Scope) -> Domain:
    """Points with a zero eigenvalue are left out."""
    domain = scope.jacobian_domain
    for factor in _factors(scope):
        domain = domain.dividing_by(factor[-1])
    return domain


def _critical_order(scope: Scope, _: Expr) -> Term:
    def least(place: Place) -> RationalFunction:
        def smaller(left: RationalFunction, right: RationalFunction) -> RationalFunction:
            cases = [(has_sign(left - right, NEGATIVE), lambda: left), (TRUE, lambda: right)]
            return by_cases(scope.kernels, "least_argument", cases, place.facts)

        factors: Sequence[Vector] = [[*map(place.put, factor)] for factor in _factors(scope)]
        if len(factors) == 1 and len(scope.states) == 2 and not all_constant(scope, factors[0]):
            # As trace() and det() have them, so that a claim's own arctangent is the same variable.
            factors = [scope.characteristic]
        return reduce(smaller, (_least(scope, place, factor) for factor in factors))

    return Term(value_at_each(scope, "least_argument", _places(scope), least), _regular(scope))


def comparison(scope: Scope, node: Expr) -> Statement | None:
    """critical_order() against the order itself, or against a number from 0 to 1, is a condition on a sector."""
    left, right = map(scope.system.expand, node.args)
    word, relation = tree.call("critical_order"), node.head
    if relation == "~=" or (left == word) == (right == word):
        return None
    other, signs = (
        (scope.term(right), SIGNS[relation]) if left == word else (scope.term(left), SIGNS[tree.MIRRORED[relation]])
    )
    level = other.value.constant
    if other.value != order_of(scope).value and (level is None or not 0 <= level <= 1):
        return None
    above = _beyond(scope, other.value, strictly=True)
    at_least = _beyond(scope, other.value, strictly=False) if other.value else TRUE
    parts = {POSITIVE: above, ZERO: both(at_least, ~above), NEGATIVE: ~at_least}
    whole = {NONNEGATIVE: at_least, NONPOSITIVE: ~above, NONZERO: either(above, ~at_least)}
    return Statement.about((parts | whole).get(signs, FALSE), _regular(scope) | other.domain)


def _matignon(is_stable: bool, scope: Scope, _: Expr) -> Statement:
    order = order_of(scope)
    beyond = _beyond(scope, order.value, strictly=is_stable)
    return Statement.about(beyond if is_stable else ~beyond, scope.jacobian_domain | order.domain)


def _rate(scope: Scope, node: Expr) -> Term:
    """The Caputo derivative is linear, and has no chain rule."""
    function = scope.term(node.args[0])
    if any(scope.moves(scope.derivative(function, state).value.variables) for state in scope.states):
        raise UndecidedError("a Caputo derivative has no chain rule, so rate() needs a linear function of the states")
    return scope.rate_of(function)


DEFINITIONS: dict[str, Definition] = {
    "rate": _rate,
    "stable": partial(_matignon, True),
    "unstable": partial(_matignon, False),
    "critical_order": _critical_order,
}
