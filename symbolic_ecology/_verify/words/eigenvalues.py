"""The words about the characteristic polynomial and its roots."""

from __future__ import annotations

from collections.abc import Callable

from flint import fmpq

from ..._algebra.expression import Expr, rational_value
from ..._algebra.rational import RationalFunction
from ..._definitions.spectrum import Spectrum, hurwitz
from ..._definitions.terms import Statement, Term
from ..._proofs.formula import ZERO, Formula, disjunction, has_sign
from .. import pointwise
from ..evaluator import Evaluator, Number, sign
from ..pointwise import Inertia
from ..scope import Meaning, Scope


def _order(node: Expr) -> int:
    return int(rational_value(node.args[0]) or 0)


def characteristic_at(here: Evaluator) -> list[Number]:
    return pointwise.leverrier(here.jacobian)[0]


def _number(value: Callable[[Scope, Expr], RationalFunction], at: Callable[[Evaluator, Expr], Number]) -> Meaning:
    return Meaning(lambda scope, node: Term(value(scope, node), scope.jacobian_domain), at)


def _hurwitz_at(here: Evaluator, node: Expr) -> Number:
    a, size = dict(enumerate(characteristic_at(here))), range(1, _order(node) + 1)
    return pointwise.determinant([[a.get(2 * row - column, fmpq(0)) for column in size] for row in size])


def _eigenvalue(scope: Scope, node: Expr) -> Statement:
    z = scope.term(node.args[0])
    values = [sum((c * z.value**k for k, c in enumerate(reversed(f))), z.value * 0) for f in scope.spectrum.factors]
    return Statement.about(disjunction(has_sign(value, ZERO) for value in values), scope.jacobian_domain | z.domain)


def _eigenvalue_at(here: Evaluator, node: Expr) -> bool:
    z = here.value(node.args[0])
    shifted = [[entry - z * int(i == j) for j, entry in enumerate(row)] for i, row in enumerate(here.jacobian)]
    return sign(pointwise.determinant(shifted)) == 0


def _placement(formula: Callable[[Spectrum], Formula], test: Callable[[Inertia], bool]) -> Meaning:
    return Meaning(
        lambda scope, _: Statement.about(formula(scope.spectrum), scope.jacobian_domain),
        lambda here, _: test(pointwise.inertia(characteristic_at(here))),
    )


WORDS = {
    "trace": _number(
        lambda scope, _: -scope.characteristic[1],
        lambda here, _: sum((row[i] for i, row in enumerate(here.jacobian)), fmpq(0)),
    ),
    "det": _number(
        lambda scope, _: scope.characteristic[-1] * (-1) ** len(scope.states),
        lambda here, _: pointwise.determinant(here.jacobian),
    ),
    "charpoly": _number(
        lambda scope, node: scope.characteristic[_order(node)], lambda here, node: characteristic_at(here)[_order(node)]
    ),
    "hurwitz": _number(lambda scope, node: hurwitz(scope.characteristic, _order(node)), _hurwitz_at),
    "eigenvalue": Meaning(_eigenvalue, _eigenvalue_at),
    "stable": _placement(lambda spectrum: spectrum.stable, lambda roots: not roots.axis and not roots.right),
    "unstable": _placement(lambda spectrum: spectrum.unstable, lambda roots: roots.right > 0),
    "saddle": _placement(
        lambda spectrum: spectrum.saddle, lambda roots: not roots.axis and roots.left * roots.right > 0
    ),
    "spirals": Meaning(
        lambda scope, _: Statement.about(scope.spectrum.spirals, scope.jacobian_domain),
        lambda here, _: pointwise.real_root_count(characteristic_at(here)) < len(here.system.states),
    ),
}
