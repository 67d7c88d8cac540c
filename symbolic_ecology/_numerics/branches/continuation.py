"""A diagram by continuation, for rates that elimination cannot handle."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._algebra.clock import check_time
from ..._algebra.reals import Point, approximation
from ..._analysis.bifurcation.local import TOO_MANY_CRITICAL, PointBifurcation
from ..._analysis.flow import Flow
from ..._definitions.field import Face
from ..._definitions.normal_forms import Jet
from ..._errors import UndecidedError
from ..evaluation import Array, exact_point
from ..shapes import Branch, Window
from .arclength import MISPLACEMENT, SAME_PLACE
from .crossings import EquilibriumCurve
from .tracing import rounded

# A short branch is sought this far to each side of a branch point, as a fraction of the window.
_BESIDE_A_FORK = 1e-3
# The tangent at these points may belong to either of two branches.
_FORKS = ("transcritical", "pitchfork")


class _Unreduced(PointBifurcation):
    """An approximate point that has no normal form."""

    def __init__(self, flow: Flow, face: Face, point: Point, parameter: str, kind: str, reason: str) -> None:
        super().__init__(flow, face, point, parameter, kind)
        self.reason = reason

    def _at_zero(self, jet: Jet) -> None:
        pass


@dataclass(frozen=True)
class Crossing:
    """Where eigenvalues were seen to cross the imaginary axis."""

    curve: EquilibriumCurve
    place: Array
    kind: str

    @property
    def point(self) -> Point:
        return exact_point(self.curve.named(self.place))

    @property
    def is_rounding(self) -> bool:
        """Where a branch runs out of the window, its eigenvalues may shrink until rounding decides their signs."""
        return self.kind == "degenerate" and not SAME_PLACE < self.place[-1] < 1 - SAME_PLACE

    def is_at(self, found: PointBifurcation) -> bool:
        """Bisection places a point only to the root of the rounding error where an eigenvalue is slow to cross."""
        curve = self.curve
        return found.face == curve.face and np.abs(_place(curve, found) - self.place).max() < 100 * SAME_PLACE

    def approximately(self) -> PointBifurcation:
        curve, kind, parameter = self.curve, self.kind, self.curve.names[-1]
        where = curve.flow, curve.face, self.point, parameter
        if kind == "degenerate":
            return _Unreduced(*where, kind, TOO_MANY_CRITICAL)
        try:
            found = PointBifurcation(*where, kind)
            if kind == "hopf":
                moved = exact_point(curve.named(self.place + MISPLACEMENT * curve.askew))
                beside = PointBifurcation(curve.flow, curve.face, moved, parameter, kind)
                here, there = (approximation(point.quantities["l1_times_frequency"]) for point in (found, beside))
                if abs(here) <= abs(there - here):
                    return _Unreduced(*where, "degenerate", "the first Lyapunov coefficient cannot be told from zero")
        except (UndecidedError, ZeroDivisionError):
            # A higher derivative has no value, as with x^p at x = 0.
            check_time()
            return _Unreduced(*where, "degenerate" if kind == "hopf" else kind, "its normal form was not found")
        return found


def _place(curve: EquilibriumCurve, found: PointBifurcation) -> Array:
    with np.errstate(all="ignore"):
        return curve.place({name: rounded(found.point[name]) for name in curve.names})


def continue_branches(
    flow: Flow, parameter: str, window: Window, known: Sequence[PointBifurcation] = ()
) -> tuple[list[Crossing], list[Branch]]:
    """The branches that random starts find, and those through the `known` points."""
    crossings: list[Crossing] = []
    branches = []
    with np.errstate(all="ignore"):
        for face in flow.faces():
            curve = EquilibriumCurve(flow, face, {parameter: window})
            forks = [crossing.place[-1] for crossing in crossings if crossing.kind == "branch point"]
            beside = [fork + side * _BESIDE_A_FORK for fork in forks for side in (-1, 1)]
            through = [_place(curve, p) for p in known if p.face == face and p.kind not in _FORKS]
            for path in curve.paths(beside, through):
                pieces, found = curve.pieces(path)
                for place, kind in found:
                    # A branch point is met along each of its branches.
                    same = (c for c in crossings if c.curve is curve and c.kind == kind)
                    if not any(np.abs(place - other.place).max() < SAME_PLACE for other in same):
                        crossings.append(Crossing(curve, place, kind))
                for counts, run in pieces:
                    columns = dict(zip(curve.names, zip(*map(curve.values, run), strict=True), strict=True))
                    branches.append(Branch(flow.name_of(face), not any(counts), columns.pop(parameter), columns))
    return crossings, branches
