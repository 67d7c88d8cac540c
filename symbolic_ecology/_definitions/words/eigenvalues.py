"""The words about the characteristic polynomial and its roots."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..._algebra.expression import Expr, rational_value
from ..._algebra.rational import RationalFunction
from ..._proofs.formula import (
    ZERO,
    Formula,
    disjunction,
    has_sign,
)
from ..scope import Definition, Scope
from ..spectrum import Spectrum, hurwitz
from ..terms import Statement, Term


def order_of(node: Expr) -> int:
    return int(rational_value(node.args[0]) or 0)


def _eigenvalue(scope: Scope, node: Expr) -> Statement:
    z = scope.term(node.args[0])
    values = [sum((c * z.value**k for k, c in enumerate(reversed(f))), z.value * 0) for f in scope.spectrum.factors]
    return Statement.about(disjunction(has_sign(value, ZERO) for value in values), scope.jacobian_domain | z.domain)


def _number(value: Callable[[Sequence[RationalFunction], Expr], RationalFunction]) -> Definition:
    return lambda scope, node: Term(value(scope.characteristic, node), scope.jacobian_domain)


def _placement(formula: Callable[[Spectrum], Formula]) -> Definition:
    return lambda scope, _: Statement.about(formula(scope.spectrum), scope.jacobian_domain)


DEFINITIONS: dict[str, Definition] = {
    "trace": _number(lambda a, _: -a[1]),
    "det": _number(lambda a, _: a[-1] * (-1) ** (len(a) - 1)),
    "charpoly": _number(lambda a, node: a[order_of(node)]),
    "hurwitz": _number(lambda a, node: hurwitz(a, order_of(node))),
    "eigenvalue": _eigenvalue,
    "stable": _placement(lambda spectrum: spectrum.stable),
    "unstable": _placement(lambda spectrum: spectrum.unstable),
    "saddle": _placement(lambda spectrum: spectrum.saddle),
    "spirals": _placement(lambda spectrum: spectrum.spirals),
}
