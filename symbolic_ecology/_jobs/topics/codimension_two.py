"""The points of codimension two in a plane of parameters, each with a verdict."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..._algebra import expression as tree
from ..._algebra.clock import deadline
from ..._analysis.bifurcation.parameter_plane import ParameterPlane
from ..._analysis.bifurcation.special_findings import SpecialFindings, special_findings
from ..._analysis.flow import Flow
from ..._certificates.outcome import Outcome
from ..._errors import InputError, UndecidedError
from ..._language.claim import Claim
from ..._model.system import System
from ..._study.varying import Varied, freed
from .judging import judged


@dataclass(frozen=True)
class SpecialPoints:
    """The claim about point k, from 1, has the id k."""

    system: System
    parameters: tuple[str, ...]
    points: Sequence[SpecialFindings]
    notes: tuple[str, ...]
    outcomes: Mapping[str, Outcome]


def _claim(number: int, point: SpecialFindings) -> Claim:
    """A claim is proved only if its premises can be met, so this one also says that the point exists."""
    near = [
        tree.compare(tree.name(name), "~=", decimal) for name, decimal in point.decimals.items() if decimal != tree.ZERO
    ]
    that = tree.call(point.kind) if point.is_nondegenerate else tree.negation(tree.call(point.kind))
    if point.kind == "bogdanov_takens" and point.is_nondegenerate:
        that = tree.all_of(that, tree.compare(tree.call("bogdanov_takens_sign"), "==", tree.number(point.sign)))
    zeros = [tree.compare(tree.name(name), "==") for name, decimal in point.decimals.items() if decimal == tree.ZERO]
    return Claim(str(number), that, given=tree.all_of(point.defining, *zeros, *near), at=point.face)


def special_points(system: System, varied: Varied, seconds: float) -> SpecialPoints:
    if len(varied) != 2:
        raise InputError("points of codimension two need two different parameters to vary")
    flow = Flow(freed(system, varied))
    flow.check_assumptions()
    if not flow.kernels.is_algebraic(flow.at_rest.variables):
        raise UndecidedError("points of codimension two are located only for rates without exp, log or symbolic powers")
    with deadline(seconds):
        plane = ParameterPlane(flow, *varied)
        points = [special_findings(flow, [*varied], *found) for found in plane.special_points()]
    outcomes = judged(flow.system, [_claim(number, point) for number, point in enumerate(points, 1)], seconds)
    return SpecialPoints(flow.system, tuple(varied), points, tuple(dict.fromkeys(plane.notes)), outcomes)
