"""What is known of one point of codimension two, as plain data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from flint import fmpq

from ..._algebra import expression as tree
from ..._algebra import reals
from ..._algebra.exact_text import decimal_tree, exact_tree
from ..._algebra.expression import Expr
from ..._algebra.reals import Point, Real, sign
from ..._definitions.field import Face
from ..._language.expressions import parse
from ..._prover.points import holds
from ..flow import Flow
from .special_points import SpecialPoint

_DIGITS = 7
# For the name that a map gives each kind: its word, and the equations that define it.
_KINDS = {
    "cusp": ("cusp", "det() == 0"),
    "Bogdanov-Takens": ("bogdanov_takens", "det() == 0 and charpoly({n}) == 0"),
    "generalised Hopf": ("bautin", "hopf() and lyapunov_coefficient() == 0"),
}
_MEANINGS = {
    "cusp": (
        "the outer two of the three equilibria nearby are stable",
        "the middle of the three equilibria nearby is stable",
    ),
    "bogdanov_takens": ("the cycle born nearby is stable", "the cycle born nearby is unstable"),
    "bautin": ("the outer of the two cycles nearby is stable", "the inner of the two cycles nearby is stable"),
}


@dataclass(frozen=True)
class SpecialFindings:
    """`sign` is that of c, of ab or of l2, and it is 0 where the critical normal form is degenerate."""

    kind: str
    equilibrium: str
    face: Expr
    defining: Expr
    exact: Mapping[str, Expr]
    decimals: Mapping[str, Expr]
    # For an eigenvector of unit length.
    coefficients: Mapping[str, Expr]
    sign: int
    is_unfolded: bool

    @property
    def is_nondegenerate(self) -> bool:
        return self.sign != 0

    @property
    def detail(self) -> str:
        if not self.is_nondegenerate:
            return "degenerate, so its codimension is higher than two"
        if not self.is_unfolded:
            return "non-degenerate, but these parameters do not unfold it"
        return f"non-degenerate and unfolded; on the centre manifold, {_MEANINGS[self.kind][self.sign > 0]}"


def _near(value: Real) -> fmpq:
    close = reals.approximation(value, 128)
    return fmpq(close.numerator, close.denominator)


def _coefficients(kind: str, point: SpecialPoint) -> tuple[dict[str, Real], int]:
    """The signs are exact. The values are only for printing, so a root is taken of a nearby rational."""
    if kind == "cusp":
        return {"c": point.cusp[1]}, sign(point.cusp[1])
    if kind == "bogdanov_takens":
        if point.takens is None:
            return {}, 0
        a, b, square = point.takens
        length = reals.root(_near(square), 2)
        return {"a": _near(a) / length, "b": _near(b) / length}, sign(a) * sign(b)
    form = point.bautin
    frequency, size = reals.root(_near(form.square), 2), sum((entry.norm for entry in form.right), fmpq(0))
    return {"frequency": frequency, "l2": _near(form.c2.real / (size * size)) / frequency}, sign(form.c2.real)


def special_findings(flow: Flow, parameters: Sequence[str], name: str, face: Face, at: Point) -> SpecialFindings:
    """`name` is the kind of point, as `ParameterPlane.special_points` gives it."""
    (kind, defining), point, spectrum = _KINDS[name], SpecialPoint(flow, at), flow.spectrum_on(face)
    is_critical = kind != "bogdanov_takens" or holds(spectrum.double_zero, flow.kernels.completed(at))
    numbers, direction = _coefficients(kind, point) if is_critical else ({}, 0)
    names = [*parameters, *flow.states]
    signs = [tree.compare(tree.name(s), "==" if s in face.absent else ">") for s in (*face.absent, *face.present)]
    return SpecialFindings(
        kind,
        flow.name_of(face),
        tree.all_of(*signs) if signs else parse("0 == 0"),
        tree.call("cusp") if kind == "cusp" and direction else parse(defining.format(n=len(flow.states) - 1)),
        {name: exact_tree(at[name]) for name in names},
        {name: _decimal(at[name]) for name in names},
        {name: decimal_tree(value, _DIGITS) for name, value in numbers.items()},
        direction,
        bool(numbers) and point.is_unfolded(kind, parameters),
    )


def _decimal(value: Real) -> Expr:
    """With all its digits, even where they are zeros, since `~=` takes its tolerance from the last."""
    close = reals.approximation(value, 128)
    if not close:
        return tree.ZERO
    return tree.to_places(close, max(0, _DIGITS - 1 - int(f"{float(close):e}".partition("e")[2])))
