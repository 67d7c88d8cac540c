"""The words about Hopf points and zero eigenvalues."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ..._algebra.expression import Expr
from ..._algebra.rational import RationalFunction
from ..._proofs.formula import (
    FALSE,
    NONZERO,
    TRUE,
    Formula,
    both,
    conjunction,
    either,
    has_sign,
)
from ..locus import Locus
from ..normal_forms import HopfForm
from ..scope import Definition, Scope
from ..terms import Domain, Statement, Term


def locus_in(scope: Scope, condition: Formula) -> Locus:
    return Locus(scope, both(scope.face.formula if scope.face else TRUE, condition))


def _at_hopf(value: Callable[[Scope, HopfForm], RationalFunction] | None, scope: Scope, _: Expr) -> Term:
    """value/w at a Hopf point, or w itself. Other points are left out."""
    hopf = scope.spectrum.hopf
    locus = locus_in(scope, hopf)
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


def _sotomayor(kind: str, scope: Scope, node: Expr) -> Statement:
    locus = locus_in(scope, simple := scope.spectrum.simple_zero)
    conditions = locus.sotomayor(kind, node.args[0].text)
    return Statement.about(both(simple, conditions), locus.jet.domain | scope.jacobian_domain)


DEFINITIONS: dict[str, Definition] = {
    "hopf": lambda scope, _: Statement.about(scope.spectrum.hopf, scope.jacobian_domain),
    "frequency": partial(_at_hopf, None),
    "lyapunov_coefficient": partial(_at_hopf, lambda _, form: form.l1_times_frequency),
    "lyapunov_number": partial(_at_hopf, lambda scope, form: scope.kernels.pi() * form.sigma_times_frequency),
    "saddle_node": partial(_sotomayor, "saddle-node"),
    "transcritical": partial(_sotomayor, "transcritical"),
    "pitchfork": partial(_sotomayor, "pitchfork"),
}
