"""The words about the characteristic polynomial and its roots."""

from __future__ import annotations

from collections.abc import Callable

from flint import fmpq

from ..._algebra.expression import Expr
from ..._definitions.words.eigenvalues import order_of
from .. import pointwise
from ..evaluator import Evaluation, Evaluator, Number, sign
from ..pointwise import Inertia


def characteristic_at(here: Evaluator) -> list[Number]:
    return pointwise.leverrier(here.jacobian)[0]


def _hurwitz_at(here: Evaluator, node: Expr) -> Number:
    a, size = dict(enumerate(characteristic_at(here))), range(1, order_of(node) + 1)
    return pointwise.determinant([[a.get(2 * row - column, fmpq(0)) for column in size] for row in size])


def _eigenvalue_at(here: Evaluator, node: Expr) -> bool:
    z = here.value(node.args[0])
    shifted = [[entry - z * int(i == j) for j, entry in enumerate(row)] for i, row in enumerate(here.jacobian)]
    return sign(pointwise.determinant(shifted)) == 0


def _placement(test: Callable[[Inertia], bool]) -> Evaluation:
    return lambda here, _: test(pointwise.inertia(characteristic_at(here)))


VALUES: dict[str, Evaluation] = {
    "trace": lambda here, _: sum((row[i] for i, row in enumerate(here.jacobian)), fmpq(0)),
    "det": lambda here, _: pointwise.determinant(here.jacobian),
    "charpoly": lambda here, node: characteristic_at(here)[order_of(node)],
    "hurwitz": _hurwitz_at,
    "eigenvalue": _eigenvalue_at,
    "stable": _placement(lambda roots: not roots.axis and not roots.right),
    "unstable": _placement(lambda roots: roots.right > 0),
    "saddle": _placement(lambda roots: not roots.axis and roots.left * roots.right > 0),
    "spirals": lambda here, _: pointwise.real_root_count(characteristic_at(here)) < len(here.system.states),
}
