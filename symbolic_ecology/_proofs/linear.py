"""A quick refutation of linear equations with constant coefficients, in variables of known sign."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from flint import fmpq, fmpq_mat

from .._algebra.algebraic import exact_sign
from .._algebra.clock import remembered
from .._algebra.polynomial import Polynomial
from .formula import ANY, POSITIVE, ZERO, Formula, equations, mask
from .signs import Facts, sign_product, sign_sum


@remembered(1024)
def _coefficients(equation: Polynomial) -> dict[str, fmpq]:
    """The constant term has the empty name."""
    return {next(iter(powers), ""): coefficient for powers, coefficient in equation.terms()}


def is_linearly_impossible(formula: Formula, first: Sequence[str]) -> bool:
    """True only if Gaussian elimination, of the variables in `first` before others, leaves a row of one sign."""
    rows = [_coefficients(equation) for equation in equations(formula) if equation.total_degree == 1]
    if len(rows) < 2:
        return False
    names = list(dict.fromkeys([*first, *(name for row in rows for name in row if name), ""]))
    known = {**Facts(formula).variables, "": POSITIVE}
    reduced, _ = fmpq_mat([[row.get(name, 0) for name in names] for row in rows]).rref()
    for row in reduced.tolist():
        terms = (
            sign_product(mask(exact_sign(c)), known.get(name, ANY)) for name, c in zip(names, row, strict=True) if c
        )
        if not reduce(sign_sum, terms, ZERO) & ZERO:
            return True
    return False
