"""Global stability among positive states, and neutral cycles: each method, its near misses, and simulation."""

import random
from itertools import combinations

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

from symbolic_ecology import Model
from symbolic_ecology._algebra.rational import RationalFunction
from symbolic_ecology._theorems.contraction import second_compound

# Vargas-De-León's SIRS model with deaths from the disease, and Hethcote's model with quarantine.
SIRS = {"S": "L - b*S*I - m*S + w*R", "I": "b*S*I - (m + g + a)*I", "R": "g*I - (m + w)*R"}
SIQS = {"S": "L - b*S*I - m*S + g*I + e*Q", "I": "b*S*I - (m + g + d + a)*I", "Q": "d*I - (m + e + a)*Q"}
PATCHES = {"x": "x*(r - x - z) + D*(y - x)", "y": "y*(s - y) + D*(x - y)", "z": "z*(x - d)"}
GROUPS = {"x": "(1 - x)*(a*x + z) - g*x", "y": "(1 - y)*x - h*y", "z": "(1 - z)*(x + y) - k*z"}
REPRESSION = {"x": "a/(1 + z) - b*x", "y": "x - c*y", "z": "y - d*z"}
WEB = {"x": "x*(4 - 2*x - y/5 - 3*z)", "y": "y*(2 + 5*x - y - z/2)", "z": "z*(1 + x/10 + y/7 - z)"}
LATENT = {"S": "1 - b*S*I - S + g*I", "E": "b*S*I - (2 + s)*E", "I": "s*E - (3 + g)*I"}
FEAR = {"x": "2*x/(1 + 3*y) - x/5 - x^2/10 - x*y/(1 + x/2)", "y": "y*(x/(2 + x) - 1/2)"}
VOLTERRA = {"x": "x*(a - b*y)", "y": "y*(c*x - d)"}
GAME = {"x": "x*(y - z)", "y": "y*(z - x)", "z": "z*(x - y)"}


def cyclic(a, b):
    return {"x": f"x*(1 - x - {a}*y - {b}*z)", "y": f"y*(1 - y - {a}*z - {b}*x)", "z": f"z*(1 - z - {a}*x - {b}*y)"}


def inside(rates):
    return " and ".join(f"{state} > 0" for state in rates)


@pytest.mark.parametrize(
    ("rates", "method"),
    [
        (SIRS, "LaSalle"),
        (SIQS, "LaSalle"),
        (WEB, "LaSalle"),
        (PATCHES, "LaSalle"),
        (GROUPS, "nested regions"),
        (REPRESSION, "nested regions"),
        (LATENT, "Muldowney"),
        (FEAR, "Dulac"),
    ],
)
def test_the_positive_equilibrium_is_globally_stable(rates, method):
    verdict = Model(rates).verify("globally_stable()", at=inside(rates))
    assert verdict.status == "proved"
    assert method in verdict.method


@pytest.mark.parametrize(
    ("rates", "that"),
    [
        (VOLTERRA, "not stable_cycle() and not attracts(d/c, a/b)"),
        (GAME, "cycle() and not stable_cycle()"),
        (cyclic("4/5", "6/5"), "cycle()"),
    ],
)
def test_neutral_cycles(rates, that):
    assert Model(rates).verify(that).status == "proved"


@pytest.mark.parametrize(
    ("rates", "that"),
    [
        # Cooperative, but not sublinear: the origin attracts too.
        ({"x": "3*z^2/(1 + z^2) - x", "y": "x - y", "z": "y - z"}, "globally_stable()"),
        # Goodwin's oscillator.
        ({"x": "1/(1 + z^12) - x/4", "y": "x - y/4", "z": "y - z/4"}, "globally_stable()"),
        # Each matrix is on the edge of diagonal stability, and the orbits are cycles.
        (cyclic("4/5", "6/5"), "globally_stable()"),
        (GAME, "globally_stable()"),
        # The plane x + y + z = 1 is not kept, and the equilibrium attracts.
        (cyclic("4/5", "11/10"), "cycle()"),
        # Volumes shrink, though only just.
        ({"x": "x*(1 - x/1000 - y)", "y": "y*(x - 1)"}, "not attracts(1, 999/1000)"),
        # The volume dx dy/(x y) is kept, but it is infinite near the origin, which attracts.
        ({"x": "-x*(1 + y)", "y": "-y*(1 + x)"}, "not attracts(0, 0)"),
    ],
)
def test_near_misses_are_not_proved(rates, that):
    at = inside(rates) if that == "globally_stable()" else None
    assert Model(rates).verify(that, at=at, timeout=2).status != "proved"


def test_hsus_function_settles_the_holling_tanner_model():
    model = Model({"x": "x*(1 - x) - x*y/(a + x)", "y": "y*(d - b*y/x)"})
    assert model.verify("globally_stable()", at="x > 0 and y > 0", given="a >= 1").status == "proved"


@pytest.mark.parametrize("size", [2, 3, 4])
def test_the_second_compound_has_the_sums_of_pairs_of_eigenvalues(size):
    matrix = np.random.default_rng(size).integers(-5, 6, (size, size))
    compound = second_compound([[RationalFunction.of(int(entry)) for entry in row] for row in matrix])
    sums = [a + b for a, b in combinations(np.linalg.eigvals(matrix), 2)]
    assert np.allclose(np.poly([[float(entry.constant) for entry in row] for row in compound]), np.poly(sums))


def random_web(draw):
    """Lotka-Volterra about (1, 1, 1), with links strong enough that many such webs are not stable."""
    links = [[-draw.randint(1, 3) if i == j else draw.randint(-4, 4) for j in "xyz"] for i in "xyz"]
    return {
        state: f"{state}*({' + '.join(f'({c})*({other} - 1)' for c, other in zip(row, 'xyz', strict=True))})"
        for state, row in zip("xyz", links, strict=True)
    }


def random_loop(draw):
    """Feedback of either sign and any steepness, about (1, 1, 1)."""
    power = draw.choice([1, 2, 4, 14])
    return {"x": f"2*z^{draw.choice([0, power])}/(1 + z^{power}) - x", "y": "x - y", "z": "y - z"}


def random_epidemic(draw):
    """Latency, recovery without immunity and logistic births, with the equilibrium (1, 1, 1)."""
    growth, loss, cure, death = draw.choice([0, 1, 30]), draw.randint(2, 6), draw.randint(0, 1), draw.randint(1, 3)
    return {
        "x": f"{loss + 1 - cure} - x + {growth}*x*(1 - x)/20 - {loss}*x*z + {cure}*z",
        "y": f"{loss}*(x*z - y)",
        "z": f"{death}*(y - z)",
    }


@pytest.mark.parametrize("family", [random_web, random_loop, random_epidemic])
def test_what_is_proved_agrees_with_simulation(family):
    draw, proved = random.Random(1), 0
    for rates in (family(draw) for _ in range(4)):
        if Model(rates).verify("globally_stable()", at="x == 1 and y == 1 and z == 1", timeout=3).status == "proved":
            proved += 1
            field = sp.lambdify(sp.symbols("t x y z"), [sp.sympify(rate) for rate in rates.values()])
            for start in ([10 ** draw.uniform(-2, 1) for _ in rates] for _ in range(3)):
                orbit = solve_ivp(lambda t, u: field(t, *u), (0, 500), start, "LSODA", rtol=1e-8, atol=1e-30)  # noqa: B023
                assert np.allclose(orbit.y[:, -1], 1, atol=1e-2), rates
    assert proved
