"""Choosing the steps of a count: for which parameters has a formula at least k solutions?"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from .._algebra.polynomial import Polynomial
from .._errors import UndecidedError
from .._proofs.counting import Counter, Tally
from .._proofs.formula import (
    NEGATIVE,
    POSITIVE,
    TRUE,
    ZERO,
    Atom,
    Exists,
    Formula,
    clauses,
    has_sign,
    is_quantified,
    leaves,
    polynomials,
    without,
)
from .._proofs.partitions import Branch, ConstantBound, Remainder, SignCases, TighterBound
from .._proofs.points import NotIsolatedError, candidates
from .._proofs.proof import Rule
from .._proofs.root_counts import Cells, Conditions, Descartes, IsolatedRoots, LastUnknown, Unresolved
from .._proofs.rules import excess
from .._proofs.signs import Facts
from .triangular import euclid_step, linear_step

_STRICT = (NEGATIVE, POSITIVE)


@dataclass
class Chooser:
    """The prover's guide. It keeps its `steps`, for the checker to follow."""

    steps: list[Rule] = field(default_factory=list)

    def __call__(self, branch: Branch, facts: Facts, counting: bool) -> Rule:
        self.steps.append(_next_step(branch, facts, counting))
        return self.steps[-1]


def tally(formula: Formula, unknowns: Sequence[str], facts: Facts) -> Tally:
    """Count the solutions in `unknowns`, exactly, wherever `facts` hold. A hard part may stay quantified."""
    return Counter(_next_step, counting=True).tally(Branch(formula, tuple(unknowns)), facts).when(TRUE, facts)


def solvable(formula: Formula, unknowns: Sequence[str], facts: Facts) -> Formula:
    """The exact condition for a solution in `unknowns`, wherever `facts` hold. A hard part may stay quantified."""
    return Counter(_next_step).solvable(formula, unknowns, facts)


def eliminate(formula: Formula, facts: Facts) -> Formula:
    """Remove the quantifiers that can be removed. The result is weaker only where a quantifier is `loose`."""
    return Counter(_next_step).eliminate(formula, facts)


def eliminate_exactly(formula: Formula, facts: Facts) -> Formula:
    """The same, for a caller that needs an equivalent formula."""
    if any(isinstance(leaf, Exists) and leaf.loose for leaf in leaves(formula)):
        raise UndecidedError("a state is inside exp, log or a symbolic power, so the condition has no closed form")
    return eliminate(formula, facts)


def _next_step(branch: Branch, facts: Facts, counting: bool) -> Rule:
    formula, unknowns = branch.formula, branch.unknowns
    is_numeric = formula.variables <= set(unknowns)
    if is_numeric and len(unknowns) == 1 and not is_quantified(formula):
        return Cells()
    known = facts.given(formula)
    if linear := linear_step(branch, known, disjoint=counting):
        return linear
    if is_numeric and _is_finite(branch):
        return IsolatedRoots()
    if euclid := euclid_step(branch):
        return euclid
    if len(unknowns) > 1:
        return LastUnknown()
    if any(unknowns[0] not in clause.variables for clause in clauses(formula)):
        return Conditions()
    return _on_line(branch, facts, known)


def _is_finite(branch: Branch) -> bool:
    try:
        candidates(branch.formula, branch.unknowns)
    except NotIsolatedError:
        return False
    return True


def _on_line(branch: Branch, facts: Facts, known: Facts) -> Rule:
    formula, (variable,), system = branch.formula, branch.unknowns, branch.equations
    others = without(formula, *(has_sign(equation, ZERO) for equation in system[:1]))
    if is_quantified(formula):
        return Unresolved()
    if len(formula.variables) <= 2 and any(p.degree(variable) > 1 for p in polynomials(formula)):
        return Cells()
    if any(cut.degree(variable) > 1 for cut in polynomials(others)):
        # At a root of a quadratic, every other polynomial has the sign of a linear one.
        return Remainder(system[0], variable) if system and system[0].degree(variable) <= 2 else Unresolved()
    for cut in polynomials(others):
        # Settle one sign at a time, until only strict bounds on the variable are left.
        if known.signs(cut) not in (*_STRICT, ZERO):
            return SignCases(cut)
    if any(not isinstance(c, Atom) or len(c.factors) > 1 or c.signs not in _STRICT for c in clauses(others)):
        return Unresolved()
    if system and others == TRUE:
        return SignCases(Polynomial.variable(variable))
    return _between_bounds(clauses(others), variable, facts)


def _between_bounds(bounds: Sequence[Formula], variable: str, facts: Facts) -> Rule:
    """`bounds` are strict and linear. Find the tightest on each side, by cases on the parameters."""
    tightest: dict[int, Formula] = {}
    for bound in bounds:
        slope = excess(bound).derivative(variable)
        side = facts.signs(slope)
        if side == ZERO:
            return ConstantBound(bound, variable)
        if side not in _STRICT:
            return SignCases(next(factor for factor, _ in slope.factors if facts.of_factor(factor) not in _STRICT))
        if side in tightest:
            return TighterBound(bound, tightest[side], variable)
        tightest[side] = bound
    return Descartes()
