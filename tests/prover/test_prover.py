"""The prover against z3 on the formula as written, and against exact root counts at given values."""

import random

import pytest
import sympy as sp
from flint import fmpq

from symbolic_ecology._algebra.polynomial import Polynomial
from symbolic_ecology._definitions.terms import Translator
from symbolic_ecology._language.expressions import parse
from symbolic_ecology._proofs.formula import (
    NONNEGATIVE,
    POSITIVE,
    ZERO,
    both,
    conjunction,
    differ,
    disjunction,
    has_sign,
)
from symbolic_ecology._proofs.signs import Facts
from symbolic_ecology._prover.counting import tally
from symbolic_ecology._prover.points import holds, isolated_solutions
from symbolic_ecology._prover.search import decide
from symbolic_ecology._prover.shortening import shorten
from symbolic_ecology._prover.smt import ask_z3


def formula(text):
    return Translator().formula(parse(text))


def random_formula(generator, names="abc"):
    def polynomial():
        total = Polynomial.constant(generator.randint(-2, 2))
        for _ in range(generator.randint(1, 3)):
            term = Polynomial.constant(generator.choice([-2, -1, 1, 1]))
            for _ in range(generator.randint(1, 2)):
                term *= Polynomial.variable(generator.choice(names))
            total += term
        return total

    def atom():
        factors = polynomial() * (polynomial() ** generator.randint(1, 2) if generator.random() < 0.25 else 1)
        return has_sign(factors, generator.randint(1, 6))

    signs = [has_sign(name, generator.choice([POSITIVE, POSITIVE, NONNEGATIVE, 7])) for name in names]
    body = [disjunction(atom() for _ in range(generator.choice([1, 1, 2]))) for _ in range(generator.randint(2, 5))]
    return conjunction(signs), conjunction(body)


@pytest.mark.parametrize("batch", range(8))
def test_decisions_agree_with_z3(batch):
    outcomes = []
    for seed in range(40 * batch, 40 * batch + 40):
        whole = both(*random_formula(random.Random(seed)))
        decision = decide(whole, rounds=2)
        if decision.point is not None:
            assert holds(whole, {name: decision.point.get(name, fmpq(1)) for name in "abc"}), seed
        elif decision.proof is not None:
            assert ask_z3(whole, 2).point is None, seed
            assert decision.proof.steps
        outcomes.append(decision.proof is not None)
    assert 3 <= sum(outcomes) <= 37


@pytest.mark.parametrize("seed", range(15))
def test_a_shortened_condition_is_equivalent(seed):
    context, body = random_formula(random.Random(1000 + seed), "ab")
    assert ask_z3(both(context, differ(body, shorten(body, context))), 20).impossible


@pytest.mark.parametrize(
    ("equation", "low", "high"),
    [
        ("a*x^2 + b*x + c", "0", None),
        ("a*x^2 + b*x + c", "b", "2"),
        ("x^3 + a*x^2 + b*x + c", None, None),
        ("a*x^3 + b*x^2 + c*x - 1", "-1", "c"),
        ("x^4 + a*x^2 + b*x + c", "0", None),
    ],
)
def test_root_counts_agree_with_sympy_also_in_degenerate_cases(equation, low, high):
    bounds = [*([f"x > {low}"] if low else []), *([f"x < {high}"] if high else [])]
    counted = tally(formula(" and ".join([f"{equation} == 0", *bounds])), ["x"], Facts())
    generator = random.Random(0)
    for _ in range(120):
        values = {name: generator.randint(-3, 3) for name in "abc"}
        point = {name: fmpq(value) for name, value in values.items()}
        ends = [sp.sympify(end).subs(values) if end else limit for end, limit in ((low, -sp.oo), (high, sp.oo))]
        polynomial = sp.Poly(sp.sympify(equation).subs(values), sp.Symbol("x"))
        assert holds(counted.infinite, point) == (polynomial.is_zero and ends[0] < ends[1])
        if not polynomial.is_zero:
            expected = sum(bool(ends[0] < root < ends[1]) for root in set(polynomial.real_roots()))
            assert holds(counted.exactly(expected), point), values


def test_a_system_with_irrational_solutions_is_solved_once_each():
    # A circle meets a hyperbola in four points, and touches the other one in two.
    assert len(isolated_solutions(formula("x^2 + y^2 == 5 and x^2*y^2 == 1 and x*y > 0"), "xy")) == 4
    assert len(isolated_solutions(formula("x^2 + y^2 == 6 and x*y == 3"), "xy")) == 2
    assert len(isolated_solutions(formula("x^2 == 2 and y^2 == 2 and z^2 == x*y"), "xyz")) == 4


def test_a_vanishing_pivot_keeps_its_case():
    point = decide(formula("(a - 1)*x == b - 2 and (a - 1)*(x + 1) == b - 2")).point
    assert (point["a"], point["b"]) == (1, 2)


def test_a_weak_inequality_is_not_refuted_by_a_sum_of_squares_that_can_vanish():
    positive = "x > 0 and y > 0 and z > 0"
    assert decide(formula(f"{positive} and z*(x - y)^2 + x*(y - z)^2 < 0")).proof is not None
    assert decide(formula(f"{positive} and z*(x - y)^2 + x*(y - z)^2 <= 0")).point is not None


def test_a_thin_region_is_found():
    assert decide(both(formula("x > 0 and y > 0 and (x*y - 7)^2 < 1e-30"), has_sign("z", ZERO))).point is not None
