"""Sums of squares: classical inequalities, their near misses, and random sums that are known by construction."""

import random

import pytest

from symbolic_ecology._algebra.polynomial import Polynomial
from symbolic_ecology._definitions.terms import Translator
from symbolic_ecology._language.expressions import parse
from symbolic_ecology._proofs.formula import NEGATIVE, has_sign
from symbolic_ecology._proofs.proof import Oracle
from symbolic_ecology._prover.search import decide
from symbolic_ecology._prover.squares import find_squares


def formula(text):
    return Translator().formula(parse(text))


@pytest.mark.parametrize(
    "text",
    [
        # Parrilo's first example, and the inequality of Cauchy and Schwarz.
        "2*x^4 + 2*x^3*y - x^2*y^2 + 5*y^4 < 0",
        "(a^2 + b^2)*(x^2 + y^2) < (a*x + b*y)^2",
        # The inequality of the means holds with equality on a line, so no Gram matrix is definite.
        "x > 0 and y > 0 and z > 0 and x^3 + y^3 + z^3 < 3*x*y*z",
        "x^2 + y^2 <= 1 and x^2 + 3*x*y + y^2 > 5/2",
        "x^2 + y^2 == 2 and x*y + x + y > 3",
        "x^4 - 3*x^2 + 2*x + 5 <= 0",
    ],
)
def test_true_inequalities_get_a_combination(text):
    assert find_squares(formula(text)).cases(formula(text)) == []


@pytest.mark.parametrize(
    "text",
    [
        # Each has a solution, by less than the solver's tolerance, or only where equality holds.
        "x^2 - 2*x*y + y^2 < 1/10^12",
        "x^2 - (2 + 1/10^12)*x*y + y^2 < 0",
        "x^2 - x*y + y^2 <= 0",
        "x^3 + y^3 + z^3 < 3*x*y*z",
    ],
)
def test_near_misses_get_none(text):
    assert find_squares(formula(text)) is None


def test_the_prover_prefers_squares_to_an_oracle():
    proof = decide(formula("3*x^4 - 5*x^3*y + 4*x^2*y^2 - 3*x*y*z^2 + 2*y^4 + 3*z^4 < 0"), rounds=3).proof
    assert not any(isinstance(rule, Oracle) for rule in proof.rules())


@pytest.mark.parametrize("seed", range(5))
def test_random_sums_of_squares_are_recovered(seed):
    draw = random.Random(seed)
    x, y = map(Polynomial.variable, "xy")
    basis = [Polynomial.constant(1), x, y, x * x, x * y, y * y]
    roots = [sum((each * draw.randint(-4, 4) for each in basis), x * 0) for _ in range(7)]
    assert find_squares(has_sign(sum((root * root for root in roots), x * 0), NEGATIVE)) is not None
