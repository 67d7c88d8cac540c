"""The maximum sustainable and economic yields: steady states at which an objective is stationary."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from flint import fmpq

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.matrix import determinant
from ..._algebra.rational import RationalFunction
from ..._algebra.reals import Real, Transcendental, approximation, value_at
from ..._definitions.field import Face
from ..._errors import UndecidedError
from ..._proofs.formula import POSITIVE, both, has_sign
from ..._prover.points import holds
from ..._prover.search import is_impossible, never_exceeds
from ..equilibria.family import Family
from ..equilibria.reduction import Reduction
from ..flow import Flow
from ..truth import Truth, satisfiable
from .fishery import Fishery


@dataclass(frozen=True)
class Peak:
    """A steady state at which a yield is stationary. If `is_maximum`, it is proved that none gives more."""

    family: Family
    value: Expr
    number: Real | None
    is_maximum: bool


@dataclass(frozen=True, eq=False)
class _Critical:
    """Where branches of steady states cross, Lagrange's determinants vanish whatever the objective does."""

    family: Family
    value: RationalFunction
    number: Real | None
    is_regular: Truth


def peaks(fishery: Fishery, objective: RationalFunction) -> list[Peak]:
    """Steady states, on any face, at which `objective` is positive, and stationary in each effort that is not zero.

    With values, they are in descending order of the objective. A point at which branches of steady states cross is
    listed only if it is proved to be the maximum.
    """
    system = fishery.flow.system
    # A face may have steady states only while some effort is zero.
    faces = Flow(replace(system, nonnegative=system.nonnegative | {*fishery.controls})).faces()
    found = [each for face in faces for each in _on_face(fishery, face, objective)]
    sizes = {each: approximation(each.number) for each in found if each.number is not None}
    if len(sizes) == len(found):
        found.sort(key=lambda each: -sizes[each])
    greatest = max(sizes.values(), default=0)
    judged = [(each, _peak(fishery, each, is_beaten=sizes.get(each, greatest) < greatest)) for each in found]
    return [peak for each, peak in judged if peak.is_maximum or each.is_regular is not Truth.NO]


def _on_face(fishery: Fishery, face: Face, objective: RationalFunction) -> Iterator[_Critical]:
    states = [state for state in fishery.flow.states if state not in face.absent]
    zeros = dict.fromkeys(face.absent, fmpq(0))
    if not states or not objective.numerator.assign(zeros) or not objective.denominator.assign(zeros):
        return
    rates, here = [fishery.flow.rates[state].value.assign(zeros) for state in states], objective.assign(zeros)
    slopes = {}
    for control in fishery.controls:
        # The total derivative along the steady states is this determinant over that of the Jacobian.
        slope = _minor(fishery, [*rates, here], (*states, control))
        slopes[control] = tree.name(control) * (tree.ONE if slope == tree.ZERO else slope)
    signs = [tree.compare(tree.name(s), "==" if s in face.absent else ">") for s in (*face.absent, *face.present)]
    earning = tree.compare(fishery.hamiltonian.written(here), ">")
    requirement = tree.all_of(*signs, earning, _stationary_at_folds(fishery, states, rates, here))
    for family in fishery.steady_states(slopes, requirement):
        value, point = family.flow.term(fishery.hamiltonian.written(objective)).value, family.position
        point = point and family.flow.kernels.completed(point)
        number = value_at(value, point) if point and value.variables <= point.keys() else None
        yield _Critical(family, value, number, _is_regular(fishery, family, states, rates))


def _minor(fishery: Fishery, functions: Sequence[RationalFunction], names: Sequence[str]) -> Expr:
    rows = [[fishery.flow.kernels.derivative(function, name) for name in names] for function in functions]
    value = determinant(rows)
    return fishery.hamiltonian.written(value) if value else tree.ZERO


def _is_regular(fishery: Fishery, family: Family, states: Sequence[str], rates: Sequence[RationalFunction]) -> Truth:
    """Whether the steady states form a manifold at some member: the rates have independent gradients."""
    flow, answer = family.flow, Truth.NO
    for names in combinations((*states, *fishery.controls), len(states)):
        nonzero = flow.formula(tree.compare(_minor(fishery, rates, names), "!="))
        point = flow.kernels.completed(family.position or {})
        try:
            is_known = family.position is not None and nonzero.variables <= point.keys()
            found = (
                Truth(holds(nonzero, point))
                if is_known
                else satisfiable(flow.kernels, both(family.context, nonzero), 1)
            )
        except UndecidedError:
            found = Truth.UNKNOWN
        if found is Truth.YES:
            return found
        answer = found if answer is Truth.NO else answer
    return answer


def _stationary_at_folds(
    fishery: Fishery, states: Sequence[str], rates: Sequence[RationalFunction], objective: RationalFunction
) -> Expr:
    """Where the Jacobian is singular, the slopes by single efforts can all vanish though the objective still rises.

    It is stationary there only if the minors with several efforts vanish too.
    """
    vanishing = [
        tree.any_of(
            *(tree.compare(tree.name(effort), "==") for effort in efforts),
            tree.compare(_minor(fishery, [*rates, objective], (*kept, *efforts)), "=="),
        )
        for count in range(2, min(len(fishery.controls), len(states) + 1) + 1)
        for efforts in combinations(fishery.controls, count)
        for kept in combinations(states, len(states) + 1 - count)
    ]
    if not vanishing:
        return tree.TRUE
    return tree.any_of(tree.compare(_minor(fishery, rates, states), "!="), tree.all_of(*vanishing))


def _peak(fishery: Fishery, found: _Critical, *, is_beaten: bool) -> Peak:
    family, value, branch = found.family, found.value, found.family.branch
    written = Reduction(family).written(value)
    if is_beaten:
        return Peak(family, written, found.number, False)
    # A stated lower bound may allow a rival with a negative effort.
    floored = [control for control, (low, _) in fishery.hamiltonian.control.bounds.items() if low is not None]
    anywhere = fishery.with_efforts(dict.fromkeys(fishery.controls, tree.ZERO), real=floored)
    rival = anywhere.term(family.written(value)).value
    steady = both(anywhere.parameter_region, anywhere.at_rest)
    steady = both(steady, anywhere.kernels.facts(anywhere.kernels.among(steady.variables | rival.variables)))
    if found.number is not None:
        is_algebraic = not isinstance(found.number, Transcendental)
        return Peak(family, written, found.number, is_algebraic and never_exceeds(rival, found.number, steady, {}))
    if branch is None or branch.unknowns or family.flow.kernels.table:
        return Peak(family, written, None, False)
    value = value.substitute_each(dict(branch.solved))
    beaten = both(steady, branch.formula, has_sign(rival - value, POSITIVE))
    return Peak(family, family.written(value), None, is_impossible(beaten))
