"""The words about a model with delays."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ...._algebra.expression import Expr
from ...._algebra.rational import RationalFunction
from ...._errors import UndecidedError
from ...._model.kinds import is_delay
from ...._proofs.formula import TRUE, Formula, conjunction, disjunction, either
from ...scope import Definition, Scope
from ...terms import Domain, Statement, Term
from ..computed import is_constant
from ..places import Place, all_constant, at_each, places, value_at_each
from .critical import Critical
from .linearisation import Factor, Linearisation
from .stability import Roots


def roots_at(linear: Linearisation, place: Place) -> list[Roots]:
    """The theorems want a lone lag as it is. Where all else is a number, the part of the lags that varies will do."""
    kernels = linear.scope.kernels

    def unit(factor: Factor) -> RationalFunction | None:
        if len(factor.lags) == 1 and (factor.degree == 1 or not all_constant(linear.scope, factor.coefficients)):
            return factor.lags[0]
        return factor.unit(lambda name: not is_constant(kernels, [name]))

    return [Roots(kernels, place.facts, factor, unit(factor)) for factor in linear.factors(place.put)]


def _stability(scope: Scope, node: Expr) -> Statement:
    linear = Linearisation(scope)
    found = places(scope, linear.variables)
    verdicts = {id(place): [roots.verdicts for roots in roots_at(linear, place)] for place in found}
    if node.text == "stable":
        return Statement.about(
            at_each(scope, found, lambda p: conjunction(v.stable for v in verdicts[id(p)])), linear.domain
        )
    unstable = at_each(scope, found, lambda p: disjunction(v.unstable for v in verdicts[id(p)]))
    doubt = at_each(scope, found, lambda p: disjunction(v.doubt for v in verdicts[id(p)]))
    return Statement.about(unstable, linear.domain | Domain(smooth=frozenset({either(unstable, ~doubt)}) - {TRUE}))


class _AtEachPlace:
    def __init__(self, scope: Scope, node: Expr) -> None:
        self.scope, self.linear, delay = scope, Linearisation(scope), node.args[0].text
        higher = (self.linear.partials(k).values() for k in (2, 3) if node.text == "supercritical")
        needed = self.linear.variables.union(*(e.variables for table in higher for row in table for e in row))
        self.places = places(scope, needed, delay)
        self.critical = {id(place): Critical(self.linear, place, delay) for place in self.places}

    def where(self, condition: Callable[[Critical], Formula]) -> Formula:
        return at_each(self.scope, self.places, lambda place: condition(self.critical[id(place)]))

    def domain(self, known: Formula = TRUE) -> Domain:
        """Points with no critical delay are left out, unless a kink or a root that is not placed hides one."""
        entries = self.linear.domain
        smooth = entries.smooth | {self.where(lambda critical: critical.is_known), known} - {TRUE}
        kept = either(~conjunction(smooth), self.where(lambda critical: critical.exists))
        return Domain(entries.defined | entries.real | {kept}, smooth=smooth)


def _stable_for_all(scope: Scope, node: Expr) -> Statement:
    each = _AtEachPlace(scope, node)
    return Statement.about(each.where(lambda critical: critical.stable_for_all), each.linear.domain)


def _critical(attribute: str, scope: Scope, node: Expr) -> Term:
    each = _AtEachPlace(scope, node)
    value = value_at_each(scope, f"first_{attribute}", each.places, lambda p: getattr(each.critical[id(p)], attribute))
    return Term(value, each.domain())


def _supercritical(scope: Scope, node: Expr) -> Statement:
    each = _AtEachPlace(scope, node)
    known = each.where(lambda critical: critical.supercritical[1])
    return Statement.about(each.where(lambda critical: critical.supercritical[0]), each.domain(known))


def _rate(scope: Scope, node: Expr) -> Term:
    """Away from an equilibrium, a rate with a delay in it is not a function of the present state."""
    function = scope.term(node.args[0])
    needed = scope.kernels.closure(function.value.variables)
    sides = (side for state, side in scope.system.kind.sides.items() if state in needed)
    if scope.face is None and any(is_delay(part) for side in sides for part in side.walk()):
        raise UndecidedError("this rate depends on the past, so it is not a function of the present state")
    return scope.rate_of(function)


DEFINITIONS: dict[str, Definition] = {
    "rate": _rate,
    "stable": _stability,
    "unstable": _stability,
    "stable_for_all": _stable_for_all,
    "critical_delay": partial(_critical, "delay"),
    "critical_frequency": partial(_critical, "frequency"),
    "supercritical": _supercritical,
}
