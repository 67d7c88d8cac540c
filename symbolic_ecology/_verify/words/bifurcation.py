"""The words about Hopf points and zero eigenvalues."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ..._algebra import reals
from ..._algebra.expression import Expr
from ..._algebra.rational import RationalFunction
from ..._analysis.bifurcation.locus import Locus
from ..._definitions.normal_forms import HopfForm
from ..._definitions.terms import Domain, Statement, Term
from ..._proofs.formula import FALSE, NONZERO, TRUE, Formula, both, conjunction, either, has_sign
from .. import centre_manifold
from ..evaluator import Evaluator, Number
from ..scope import Meaning, Scope


def _locus(scope: Scope, condition: Formula) -> Locus:
    return Locus(scope, both(scope.face.formula if scope.face else TRUE, condition))


def _at_hopf(value: Callable[[Scope, HopfForm], RationalFunction] | None, scope: Scope, _: Expr) -> Term:
    """value/w at a Hopf point, or w itself. Other points are left out."""
    hopf = scope.spectrum.hopf
    locus = _locus(scope, hopf)
    entries = scope.jacobian_domain
    # At a kink the formula for hopf() means nothing, so it cannot leave the point out.
    kept = either(~conjunction(entries.smooth), FALSE if locus.is_empty else hopf)
    domain = Domain(entries.defined | entries.real | {kept}, smooth=entries.smooth)
    if locus.is_empty:
        return Term(RationalFunction.of(0), domain)
    square, regular = locus.frequency_squared
    form = locus.hopf_form
    if form is None:
        return Term(RationalFunction.of(0), domain | Domain(smooth=frozenset({FALSE})))
    frequency = scope.kernels.root(square, 2)
    known = {has_sign(regular, NONZERO), TRUE if value is None else has_sign(form.pivot, NONZERO)}
    result = frequency if value is None else value(scope, form) / frequency
    return Term(result, domain | locus.jet.domain | Domain(smooth=frozenset(known)))


def _lyapunov_number_at(here: Evaluator, _: Expr) -> Number:
    l1, eigenvector = centre_manifold.first_lyapunov(here)
    sizes = [entry.norm for entry in eigenvector]
    return reals.pi() * (3 * l1 * (sizes[0] + sizes[1]) / sizes[0])


def _sotomayor(kind: str) -> Meaning:
    def translate(scope: Scope, node: Expr) -> Statement:
        locus = _locus(scope, simple := scope.spectrum.simple_zero)
        conditions = locus.sotomayor(kind, node.args[0].text)
        return Statement.about(both(simple, conditions), locus.jet.domain | scope.jacobian_domain)

    return Meaning(translate, lambda here, node: centre_manifold.zero_kind(here, node.args[0].text) == kind)


WORDS = {
    "hopf": Meaning(
        lambda scope, _: Statement.about(scope.spectrum.hopf, scope.jacobian_domain),
        lambda here, _: centre_manifold.is_hopf(here),
    ),
    "frequency": Meaning(partial(_at_hopf, None), lambda here, _: centre_manifold.frequency(here)),
    "lyapunov_coefficient": Meaning(
        partial(_at_hopf, lambda _, form: form.l1_times_frequency),
        lambda here, _: centre_manifold.first_lyapunov(here)[0],
    ),
    "lyapunov_number": Meaning(
        partial(_at_hopf, lambda scope, form: scope.kernels.pi() * form.sigma_times_frequency), _lyapunov_number_at
    ),
    "saddle_node": _sotomayor("saddle-node"),
    "transcritical": _sotomayor("transcritical"),
    "pitchfork": _sotomayor("pitchfork"),
}
