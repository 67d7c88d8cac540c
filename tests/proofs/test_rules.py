"""Each rule with random data, on formulas that have a planted solution. No rule may lose every solution."""

import random

import pytest
from flint import fmpq

from symbolic_ecology._algebra.polynomial import Polynomial
from symbolic_ecology._algebra.reals import sign
from symbolic_ecology._errors import UndecidedError
from symbolic_ecology._proofs import partitions, root_counts, rules
from symbolic_ecology._proofs.counting import Counter
from symbolic_ecology._proofs.formula import (
    ZERO,
    assign,
    both,
    clauses,
    conjunction,
    disjunction,
    has_sign,
    mask,
    polynomials,
    rename,
)
from symbolic_ecology._proofs.partitions import Branch
from symbolic_ecology._proofs.proof import ProofError
from symbolic_ecology._proofs.signs import Facts
from symbolic_ecology._prover.counting import Chooser
from symbolic_ecology._prover.points import holds
from symbolic_ecology._prover.smt import ask_z3

NAMES = "abx"


def polynomial(rng):
    total = Polynomial.constant(rng.randint(-2, 2))
    for _ in range(rng.randint(1, 2)):
        term = Polynomial.constant(rng.choice([-1, 1, 1, 2]))
        for _ in range(rng.randint(1, 2)):
            term *= Polynomial.variable(rng.choice(NAMES))
        total += term
    return total


def planted(rng):
    """A formula, and a solution at which many of its polynomials and their coefficients vanish."""
    point = {name: fmpq(rng.choice([-1, 0, 1, 1, 2])) for name in NAMES}

    def true_atom(p):
        return has_sign(p, mask(sign(p.at(point))) | rng.choice([0, 0, 0, 1, 2, 4]))

    parts = [true_atom(Polynomial.variable(name)) for name in NAMES]
    parts += [true_atom(polynomial(rng)) for _ in range(rng.randint(1, 3))]
    parts += [has_sign(p - p.at(point), ZERO) for p in (polynomial(rng) for _ in range(rng.randint(0, 2)))]
    parts += [disjunction([true_atom(polynomial(rng)), has_sign(polynomial(rng), 4)])] * rng.randint(0, 1)
    return conjunction(parts), point


def random_partition(rng, formula):
    def some():
        return rng.choice([*polynomials(formula), polynomial(rng)])

    first, second, name = (
        rng.choice(clauses(formula) or [formula]),
        rng.choice(clauses(formula) or [formula]),
        rng.choice(NAMES),
    )
    return rng.choice(
        [
            partitions.Alternatives(rng.randrange(-1, 8), rng.random() < 0.5),
            partitions.SignCases(some()),
            partitions.Solve(some(), name),
            partitions.Cramer((some(), some()), (name, rng.choice(NAMES))),
            partitions.Remainder(some(), name, rng.choice([None, some()])),
            partitions.ConstantBound(first, name),
            partitions.TighterBound(first, second, name),
        ]
    )


def random_rule(rng, formula):
    left, right = (rng.choice([*polynomials(formula), polynomial(rng)]) for _ in range(2))
    return rng.choice(
        [
            rules.Signs(rng.random() < 0.5),
            *[rules.Slack(rng.choice(clauses(formula) or [formula]), rng.choice(NAMES), rng.random() < 0.5)] * 3,
            rules.Combination(((left, right), (left, left), (-left * right - left * left,))),
            rules.Combination(((left,), (right,), (-left - right,))),
            *[random_partition(rng, formula)] * 6,
        ]
    )


@pytest.mark.parametrize("batch", range(4))
def test_some_case_keeps_a_solution(batch):
    applied = set()
    for seed in range(600 * batch, 600 * batch + 600):
        rng = random.Random(seed)
        formula, point = planted(rng)
        rule = random_rule(rng, formula)
        try:
            cases = rule.cases(formula)
        except ProofError:
            continue
        applied.add(type(rule))
        assert any(holds(case, point) for case in cases) or not ask_z3(disjunction(cases), 2).impossible, seed
    assert len(applied) >= 5


@pytest.mark.parametrize("batch", range(4))
def test_a_count_is_right_whichever_valid_steps_it_takes(batch):
    """The count in x for general a and b, against that of the formula at their values."""
    compared = 0
    for seed in range(150 * batch, 150 * batch + 150):
        rng = random.Random(seed)
        formula, point = planted(rng)

        def guide(branch, facts, counting, rng=rng):
            endings = [root_counts.Descartes(), root_counts.Unresolved(), root_counts.Cells(), root_counts.Conditions()]
            options = [Chooser()(branch, facts, counting)] * 12 + [random_partition(rng, branch.formula)] * 3
            return rng.choice([*options, rng.choice(endings)])

        try:
            tally = Counter(guide, counting=True).tally(Branch(formula, ("x",)), Facts())
        except UndecidedError:
            continue
        values = {"a": point["a"], "b": point["b"]}
        copies = [assign(formula, values)]
        for count in (1, 2, 3):
            found = assign(tally.at_least(count), values)
            assert ask_z3(found, 2).impossible == ask_z3(both(*copies), 2).impossible, seed
            old, new = Polynomial.variable("x" + "x" * (count - 1)), "x" + "x" * count
            copies += [rename(copies[0], {"x": new}), has_sign(Polynomial.variable(new) - old, 4)]
        compared += 1
    assert compared > 40
