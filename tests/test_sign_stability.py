"""Stability by signs, held against numerical eigenvalues."""

import random

import numpy as np

from symbolic_ecology import Model
from symbolic_ecology._algebra.matrix import diagonal_blocks
from symbolic_ecology._algebra.rational import RationalFunction
from symbolic_ecology._analysis.sign_stability import is_sign_stable
from symbolic_ecology._prover.signs import Facts


def test_a_long_food_chain_is_stable():
    levels = range(1, 9)
    rates = {
        f"x{i}": f"x{i}*({'r' if i == 1 else f'b{i}*x{i - 1} - d{i}'} - s{i}*x{i}{f' - a{i}*x{i + 1}' * (i < 8)})"
        for i in levels
    }
    assert Model(rates).verify("stable()", at=" and ".join(f"x{i} > 0" for i in levels))


def test_random_trees_that_pass_are_stable():
    rng, passed = random.Random(0), 0
    for _ in range(400):
        size = rng.randint(3, 6)
        matrix = np.diag([rng.choice((0, 0, -1, -2)) for _ in range(size)])
        for node in range(1, size):
            parent = rng.randrange(node)
            matrix[node, parent], matrix[parent, node] = 1, rng.choice((-1, -1, -1, -1, -1, -1, 1))
        exact = [[RationalFunction.of(int(entry)) for entry in row] for row in matrix]
        assert len(diagonal_blocks(exact)) == 1
        if is_sign_stable(exact, Facts()):
            passed += 1
            assert np.linalg.eigvals(matrix).real.max() < -1e-9
    assert passed > 50
