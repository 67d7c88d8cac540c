"""Whether equilibria that exp, log or a symbolic power keep from being solved for are isolated."""

from __future__ import annotations

from contextlib import suppress
from itertools import combinations

from ..._algebra.matrix import determinant
from ..._algebra.rational import RationalFunction
from ..._algebra.reals import Point, sign, sign_at, value_at
from ..._definitions.field import Face
from ..._errors import UndecidedError
from ..._proofs.formula import ZERO, Formula, both, disjunction, equations, has_sign, is_quantified, polynomials
from ..._proofs.partitions import Branch
from ..._prover.triangular import branches
from ..flow import Flow
from ..truth import Truth, satisfiable, witness


def has_curve(flow: Flow, face: Face, selector: Formula) -> Truth:
    """Whether, for some values of the parameters, the equilibria on `face` that meet `selector` hold a curve.

    Both answers come from the implicit function theorem.
    """
    formula = both(face.formula, selector)
    if is_quantified(formula):
        return Truth.UNKNOWN
    inside = flow.kernels.closure(flow.kernels.among(formula.variables))
    start = Branch(formula, tuple(state for state in flow.states if state not in inside))
    # Solving for the states outside the functions removes the equations that a conserved quantity makes redundant.
    for branch in branches(start, flow.facts):
        free = [state for state in flow.states if state not in dict(branch.solved)]
        if sum(flow.moves(equation.variables) for equation in equations(branch.formula)) < len(free):
            found, point = witness(flow.kernels, both(flow.parameter_region, branch.formula))
            if found is Truth.YES and _lies_on_curve(flow, branch.formula, free, point):
                return Truth.YES
    singular = satisfiable(flow.kernels, both(flow.parameter_region, formula, _singular(flow, face)), rounds=1)
    return Truth.NO if singular is Truth.NO else Truth.UNKNOWN


def _lies_on_curve(flow: Flow, formula: Formula, states: list[str], point: Point) -> bool:
    """True if the polynomials that vanish at `point` are fewer than the states, and have independent gradients."""
    kernels = flow.kernels
    with suppress(UndecidedError, ZeroDivisionError):
        active = [p for p in polynomials(formula) if flow.moves(p.variables) and not sign_at(p, point)]
        if not active:
            return True
        for names in combinations(states, len(active)) if len(active) < len(states) else ():
            rows = [[kernels.derivative(RationalFunction(p), name) for name in names] for p in active]
            minor, there = determinant(rows), kernels.completed(point)
            if minor.variables <= there.keys() and sign(value_at(minor, there)):
                return True
    return False


def _singular(flow: Flow, face: Face) -> Formula:
    """Within the face, the Jacobian is singular or has no value."""
    kept = [index for index, state in enumerate(flow.states) if state not in face.absent]
    whole = flow.jacobian_on(face)
    block = [[whole[i][j] for j in kept] for i in kept]
    poles = (has_sign(entry.denominator, ZERO) for row in block for entry in row)
    return disjunction([has_sign(determinant(block), ZERO), *poles] if kept else [])
