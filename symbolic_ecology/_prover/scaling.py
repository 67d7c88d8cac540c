"""Dimensional analysis: variables that can be set to 1 without loss."""

from __future__ import annotations

from flint import fmpq, fmpz_mat

from .._proofs.formula import POSITIVE, Formula, all_variables, polynomials
from .._proofs.signs import Facts


def redundant_scales(formula: Formula) -> dict[str, fmpq]:
    """Positive variables that a change of units makes 1, whatever solution it is applied to.

    Scaling each variable v by t^w(v) keeps the sign of a polynomial whose terms all have the same weight.
    Such weights w are the null space of the differences of exponents, and each dimension fixes one variable.
    """
    positive = {name for name, signs in Facts(formula).variables.items() if signs == POSITIVE}
    present = polynomials(formula)
    weight = {name: sum(len(p) * p.degree(name) ** 2 for p in present) for name in all_variables(formula)}
    names = sorted(weight, key=lambda name: (name in positive, weight[name], name))
    rows = []
    for polynomial in present:
        first, *others = (powers for powers, _ in polynomial.terms())
        rows += [[powers.get(name, 0) - first.get(name, 0) for name in names] for powers in others]
    if not rows:
        return dict.fromkeys(sorted(positive), fmpq(1))
    differences = fmpz_mat(rows)
    reduced, _, rank = (differences.transpose() * differences).rref()
    pivots = {next(j for j in range(len(names)) if reduced[i, j]) for i in range(rank)}
    return {name: fmpq(1) for j, name in enumerate(names) if j not in pivots and name in positive}
