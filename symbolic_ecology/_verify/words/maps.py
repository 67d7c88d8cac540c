"""The words about a map at one point: roots are counted by Sturm's method, and no polynomial is expanded."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce

from flint import fmpq

from ..._algebra import reals
from ..._algebra.expression import Expr
from ..._definitions.kinds.maps.normal_forms import CircleForm
from ..._definitions.normal_forms import Jet
from ..._definitions.words.eigenvalues import order_of
from ..._errors import UndecidedError
from ..._proofs.formula import conjunction
from ..._prover.points import holds
from .. import pointwise
from ..evaluator import Dual, Evaluation, Evaluator, Number, sign
from ..pointwise import Inertia
from .by_definition import by_definition, scope_at


def _characteristic(here: Evaluator) -> list[Number]:
    return pointwise.leverrier([[e + int(i == j) for j, e in enumerate(row)] for i, row in enumerate(here.jacobian)])[0]


def _on_the_plane(here: Evaluator) -> list[Number]:
    """The polynomial of w = (z - 1)/(z + 1), by Horner's rule. It has lost one degree for each root -1."""

    def times(polynomial: list[Number], way: int) -> list[Number]:
        return [a * way + b for a, b in zip([*polynomial, fmpq(0)], [fmpq(0), *polynomial], strict=True)]

    first, *rest = _characteristic(here)
    total = [first]
    for k, coefficient in enumerate(rest, 1):
        power = reduce(times, [-1] * k, [coefficient])
        total = [a + b for a, b in zip(times(total, 1), power, strict=True)]
    return total[next(k for k, c in enumerate(total) if sign(c)) :]


def _placement(test: Callable[[Inertia, int, bool], bool]) -> Evaluation:
    """`test` gets the roots but -1, how often -1 is a root, and whether 1 is."""

    def evaluate(here: Evaluator, _: Expr) -> bool:
        polynomial = _on_the_plane(here)
        lost = len(here.system.states) + 1 - len(polynomial)
        return test(pointwise.inertia(polynomial), lost, sign(polynomial[-1]) == 0)

    return evaluate


_is_flip = _placement(lambda roots, flips, _: flips == 1 and not roots.axis)
_is_neimark_sacker = _placement(lambda roots, flips, has_one: roots.axis == 2 and not flips and not has_one)


def _coefficient(here: Evaluator, node: Expr) -> Number:
    is_flip = node.text == "flip_coefficient"
    if any(isinstance(value, Dual) for value in here.point.values()):
        raise UndecidedError(f"{node.text}() cannot be differentiated")
    if not (_is_flip if is_flip else _is_neimark_sacker)(here, node):
        raise ZeroDivisionError
    cosine = fmpq(-1)
    if not is_flip:
        # The common factor is v^2 - tan(theta/2)^2, unless two other roots have the product 1.
        common = pointwise.imaginary_part(_on_the_plane(here))[1]
        if len(common) != 3:
            return by_definition(here, node)
        cosine = (common[0] + common[2]) / (common[0] - common[2])
        if sign(cosine) == 0 or sign(cosine * 2 + 1) == 0:
            raise ZeroDivisionError
    scope = scope_at(here, node)
    jet = Jet(scope, lambda value: reals.value_at(value, scope.kernels.completed(dict(here.point), value.variables)))
    forms = (CircleForm(jet, cosine, index, is_real=is_flip) for index in range(len(scope.states)))
    form = next(form for form in forms if sign(form.pivot))
    value = form.flip_coefficient if is_flip else form.lyapunov_coefficient
    if not holds(conjunction(jet.domain.smooth), scope.kernels.completed(dict(here.point))):
        raise UndecidedError(f"{node.text}() has no known value at the point")
    return value


VALUES: dict[str, Evaluation] = {
    "trace": lambda here, _: -_characteristic(here)[1],
    "det": lambda here, _: _characteristic(here)[-1] * (-1) ** len(here.system.states),
    "charpoly": lambda here, node: _characteristic(here)[order_of(node)],
    "stable": _placement(lambda roots, flips, _: not (flips or roots.axis or roots.right)),
    "unstable": _placement(lambda roots, *_: roots.right > 0),
    "saddle": _placement(lambda roots, flips, _: not (flips or roots.axis) and roots.left * roots.right > 0),
    "flip": _is_flip,
    "neimark_sacker": _is_neimark_sacker,
    "flip_coefficient": _coefficient,
    "lyapunov_coefficient": _coefficient,
}
