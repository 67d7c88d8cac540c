"""Stability and empty faces by structure, held against numerical eigenvalues."""

import json
import random
from itertools import combinations

import numpy as np
import tomlkit

from symbolic_ecology import Model
from symbolic_ecology._algebra.matrix import diagonal_blocks
from symbolic_ecology._algebra.rational import RationalFunction
from symbolic_ecology._definitions.spectrum import Spectrum
from symbolic_ecology._definitions.structure import is_sign_stable
from symbolic_ecology._proofs.formula import TRUE
from symbolic_ecology._proofs.signs import Facts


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


def competitors(matrix, capacities):
    names = [f"x{i}" for i in range(len(matrix))]
    crowding = [" - ".join(f"{entry}*{name}" for entry, name in zip(row, names, strict=True)) for row in matrix]
    return {name: f"{name}*({k} - {row})" for name, k, row in zip(names, capacities, crowding, strict=True)}


def test_symmetric_competitors_are_stable_when_each_limits_itself_most():
    # The matrix (1 - a)I + a11' has the eigenvalues 1 - a and 1 + 5a.
    rates = competitors([["1" if i == j else "a" for j in range(6)] for i in range(6)], [f"K{i}" for i in range(6)])
    model, at = Model(rates), " and ".join(f"{name} > 0" for name in rates)
    assert model.verify("stable()", at=at, iff="a < 1")
    assert model.verify("not spirals()", at=at)


def test_random_matrices_have_the_spectrum_that_numpy_finds():
    rng, symmetrisable = np.random.default_rng(0), 0
    for _ in range(150):
        half = rng.integers(-1, 2, (4, 4))
        matrix = np.diag(rng.choice([1, 2, 3, 1, 2, 3, -1], 4)) @ (half + half.T - 3 * np.eye(4, dtype=int))
        matrix[0, 1] += rng.random() < 0.2
        spectrum = Spectrum([[RationalFunction.of(int(entry)) for entry in row] for row in matrix])
        eigenvalues = np.linalg.eigvals(matrix)
        symmetrisable += bool(spectrum._symmetrisable)
        assert (spectrum.stable == TRUE) == (eigenvalues.real.max() < -1e-6)
        assert (spectrum.spirals == TRUE) == (abs(eigenvalues.imag).max() > 1e-4)
    assert symmetrisable > 40


def test_pruned_faces_hold_no_equilibrium():
    rng = np.random.default_rng(1)
    matrix, capacities = rng.integers(1, 1000, (7, 7)), rng.integers(500, 1000, 7)
    faces = [face for size in range(1, 8) for face in combinations(range(7), size)]
    feasible = {face for face in faces if (np.linalg.solve(matrix[np.ix_(face, face)], capacities[[*face]]) > 0).all()}
    found = Model(competitors(matrix, capacities)).equilibria()[1:]
    assert {tuple(i for i, value in enumerate(each.point.values()) if value) for each in found} == feasible


def test_an_analysis_that_cannot_list_every_equilibrium_says_so(run, tmp_path):
    rates = competitors([["1" if i == j else "a" for j in range(9)] for i in range(9)], [f"K{i}" for i in range(9)])
    (tmp_path / "m.toml").write_text(tomlkit.dumps({"rates": rates}))
    found = json.loads(run("analyze", "m.toml", "--timeout", 4, "--json").stdout)
    assert not found["complete"]
    assert found["left_out"]
    assert [each["name"] for each in found["equilibria"][:2]] in ([], ["origin", "x0_only"])
