"""cusp, bogdanov_takens, bogdanov_takens_sign and bautin."""

from __future__ import annotations

from itertools import permutations

from ..._algebra.expression import Expr
from ..._algebra.rational import RationalFunction
from ..._proofs.formula import FALSE, NONZERO, ZERO, Formula, both, conjunction, disjunction, either, has_sign
from ..._proofs.signs import simplify_fully
from ..codimension_two import BautinForm, TakensForm
from ..scope import Definition, Scope
from ..terms import Domain, Statement, Term
from .bifurcation import locus_in

_ZERO = RationalFunction.of(0)


def _cusp(scope: Scope, _: Expr) -> Statement:
    locus, cases = locus_in(scope, scope.spectrum.simple_zero), []
    for where, form in () if locus.is_empty else locus.zero_forms(""):
        if simplify_fully(flat := has_sign(form.g_uu, ZERO), locus.facts) != FALSE:
            cases.append(both(where, flat, has_sign(form.g_uuu, NONZERO)))
    domain = locus.jet.domain | scope.jacobian_domain
    return Statement.about(both(scope.spectrum.simple_zero, disjunction(cases)), domain)


def _takens(scope: Scope) -> tuple[Formula, RationalFunction, Domain]:
    """The condition for a Bogdanov-Takens point, and a positive multiple of ab there.

    A nilpotent matrix of rank one has an entry off its diagonal. Each such pivot adds its fourth power times ab.
    """
    locus = locus_in(scope, double := scope.spectrum.double_zero)
    if len(scope.states) < 2 or locus.is_empty or not locus.jet.resolvent[0][2]:
        return FALSE, _ZERO, scope.jacobian_domain
    every = (TakensForm(locus.jet, *place) for place in permutations(range(len(scope.states)), 2))
    forms = sorted((form for form in every if form.pivot), key=lambda form: len(form.pivot))
    if certain := next((form for form in forms if locus.never_zero(form.pivot)), None):
        a, b = certain.coefficients
        weight, regular = a * b, both(has_sign(a, NONZERO), has_sign(b, NONZERO))
    else:
        weight = sum((form.pivot * form.cleared[0] * form.cleared[1] for form in forms), _ZERO)
        regular = has_sign(weight, NONZERO)
    return both(double, regular), weight, locus.jet.domain | scope.jacobian_domain


def _takens_point(scope: Scope, _: Expr) -> Statement:
    holds, _weight, domain = _takens(scope)
    return Statement.about(holds, domain)


def _takens_sign(scope: Scope, _: Expr) -> Term:
    holds, weight, domain = _takens(scope)
    # At a kink the formula means nothing, so it cannot leave the point out.
    kept = Domain(domain.defined | domain.real | {either(~conjunction(domain.smooth), holds)}, smooth=domain.smooth)
    return Term(scope.kernels.absolute(weight) / weight if weight else weight, kept)


def _bautin(scope: Scope, _: Expr) -> Statement:
    locus = locus_in(scope, hopf := scope.spectrum.hopf)
    if locus.is_empty:
        return Statement(FALSE, scope.jacobian_domain)
    if (first := locus.hopf_form) is None:
        return Statement(FALSE, scope.jacobian_domain | Domain(smooth=frozenset({~hopf})))
    known = either(~hopf, both(has_sign(locus.frequency_squared[1], NONZERO), has_sign(first.pivot, NONZERO)))
    formula = both(hopf, has_sign(first.c1.real, ZERO))
    if simplify_fully(formula, locus.facts) != FALSE:
        formula = both(formula, has_sign(BautinForm(locus.jet, first.square, first.index).c2.real, NONZERO))
    return Statement.about(formula, locus.jet.domain | scope.jacobian_domain | Domain(smooth=frozenset({known})))


DEFINITIONS: dict[str, Definition] = {
    "cusp": _cusp,
    "bogdanov_takens": _takens_point,
    "bogdanov_takens_sign": _takens_sign,
    "bautin": _bautin,
}
