"""The points of codimension two. The eigenvalues are counted afresh, and the normal forms are taken in numbers."""

from __future__ import annotations

from flint import fmpq

from ..._algebra.expression import Expr
from ..._analysis.bifurcation.special_points import SpecialPoint
from .. import centre_manifold, pointwise
from ..evaluator import Evaluation, Evaluator, Number, plain, sign
from .by_definition import scope_at


def _point(here: Evaluator, node: Expr) -> SpecialPoint:
    return SpecialPoint(scope_at(here, node), {name: plain(value) for name, value in here.point.items()})


def _has_only_zeros(here: Evaluator, count: int) -> bool:
    polynomial = pointwise.leverrier(here.jacobian)[0]
    return not any(map(sign, polynomial[-count:])) and pointwise.inertia(polynomial).axis == count


def _cusp(here: Evaluator, node: Expr) -> bool:
    return _has_only_zeros(here, 1) and [bool(sign(value)) for value in _point(here, node).cusp] == [False, True]


def _orientation(here: Evaluator, node: Expr) -> int:
    """The sign of ab at a Bogdanov-Takens point, and 0 elsewhere."""
    found = _point(here, node).takens if _has_only_zeros(here, 2) else None
    return sign(found[0]) * sign(found[1]) if found else 0


def _takens_sign(here: Evaluator, node: Expr) -> Number:
    if not (orientation := _orientation(here, node)):
        raise ZeroDivisionError
    return fmpq(orientation)


def _bautin(here: Evaluator, node: Expr) -> bool:
    if not centre_manifold.is_hopf(here):
        return False
    form = _point(here, node).bautin
    return not sign(form.c1.real) and bool(sign(form.c2.real))


VALUES: dict[str, Evaluation] = {
    "cusp": _cusp,
    "bogdanov_takens": lambda here, node: bool(_orientation(here, node)),
    "bogdanov_takens_sign": _takens_sign,
    "bautin": _bautin,
}
