"""Textbook theorems, near misses of each, and random models held against simulation."""

import random
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

from symbolic_ecology import InputError, Model

COMPETITION = {"x": "x*(1 - x - a*y)", "y": "r*y*(1 - y - b*x)"}
PREDATION = {"x": "x*(r - x - a*y)", "y": "y*(b*x - d)"}
ENRICHMENT = {"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - 1/2)"}
VOLTERRA = {"x": "x*(a - b*y)", "y": "y*(c*x - d)"}
MUTUALISM = {"x": "x*(1 - x + a*y)", "y": "y*(1 - y + b*x)"}
BRUSSELATOR = {"x": "a - (b + 1)*x + x^2*y", "y": "b*x - x^2*y"}
CHAIN = {"x": "x*(r - x - y)", "y": "y*(x - d - z)", "z": "z*(y - m)"}
EPIDEMIC = {"x": "m - b*x*y - m*x", "y": "b*x*y - (g + m)*y"}
CYCLIC = {"x": "x*(1 - x - a*y - b*z)", "y": "y*(1 - y - a*z - b*x)", "z": "z*(1 - z - a*x - b*y)"}
RATIO = {"x": "x*(1 - x) - a*x*y/(x + y)", "y": "y*(x/(x + y) - 1/2)"}
INSIDE = "x > 0 and y > 0"


@pytest.mark.parametrize(
    ("rates", "that", "given", "at"),
    [
        (COMPETITION, "invariant() and bounded()", (), None),
        (COMPETITION, "not cycle()", (), None),
        (COMPETITION, "permanent()", "a < 1 and b < 1", None),
        (COMPETITION, "globally_stable()", "a < 1 and b < 1", INSIDE),
        (COMPETITION, "globally_stable()", "a < 1 and b > 1", "x > 0 and y == 0"),
        (PREDATION, "globally_stable()", (), INSIDE),
        (ENRICHMENT, "cycle()", "K > 3", None),
        ({"x": "x*(1 - x) - m*x*y/(a + x)", "y": "s*y*(1 - y/x)"}, "bounded()", (), None),
        (VOLTERRA, "cycle()", (), None),
        (MUTUALISM, "bounded()", "a*b < 1", None),
        (BRUSSELATOR, "cycle()", "b > 1 + a^2", None),
        (CHAIN, "globally_stable()", (), "x > 0 and y > 0 and z > 0"),
        (EPIDEMIC, "globally_stable()", "b < g + m", "y == 0"),
        (EPIDEMIC, "globally_stable()", (), INSIDE),
        (RATIO, "attracts(0, 0)", "a > 2", None),
    ],
)
def test_classical_theorems_are_proved(rates, that, given, at):
    assert Model(rates).verify(that, given=given, at=at).status == "proved"


@pytest.mark.parametrize(
    ("rates", "that", "given", "at"),
    [
        # A constant harvest, and a loss that is not Lipschitz, reach zero in finite time.
        ({"x": "x*(1 - x) - h"}, "invariant()", (), None),
        ({"x": "x*(1 - x) - sqrt(x)*y", "y": "y*(sqrt(x) - d)"}, "invariant()", (), None),
        # At a*b = 1 a weighted sum just fails, and the orbits do grow.
        (MUTUALISM, "bounded()", "a*b <= 1", None),
        # Every orbit is a cycle, and cycles come as near the axes as one likes.
        (VOLTERRA, "permanent()", (), None),
        (VOLTERRA, "globally_stable()", (), INSIDE),
        # The invasion rate may be exactly zero.
        (COMPETITION, "permanent()", "a <= 1 and b < 1", None),
        # Stable, but with a rival.
        (COMPETITION, "globally_stable()", "b > 1", "x > 0 and y == 0"),
        # Each boundary equilibrium can be invaded, yet their heteroclinic cycle attracts (May and Leonard, 1975).
        (CYCLIC, "permanent()", "a < 1 and b > 1 and a + b > 2", None),
        # At the Hopf point itself there is no cycle yet.
        (ENRICHMENT, "cycle()", "K >= 3", None),
        (ENRICHMENT, "not cycle()", "K < 3.1", None),
        # The lone positive equilibrium is stable, but the singular origin has a basin too.
        ({"x": "x*(1 - x) - 5/2*x*y/(x + y)", "y": "y*(4*x/(x + y) - 3)"}, "attracts(1, 0)", (), None),
        ({"x": "x*(1 - x) - 7/5*x*y/(x + y)", "y": "y*(x/(2*x + 2*y) - 1/4)"}, "globally_stable()", (), INSIDE),
        (RATIO, "attracts(0, 0)", "a < 1", None),
        # Here the rates are not real, so there is no orbit at all.
        ({**RATIO, "x": "x*(1 - x) - (3 + sqrt(a - 2))*x*y/(x + y)"}, "attracts(0, 0)", "a < 2", None),
        # x + y/(a - 1)^2 is constant, except at a = 1, where y is, and x' = x y (x - 1) explodes.
        ({"x": "x^2*y - x*y", "y": "(a - 1)^2*(x*y - x^2*y)"}, "bounded()", (), None),
        # Near the origin y/x tends to about 5.2, and both states then decay at a rate of about 1/2.
        (
            {"x": "x*(y - 1/2 - x/10) + x^2/(100*(x + y))", "y": "y*(2 - y - sqrt(1 + y/x))"},
            "permanent()",
            (),
            None,
        ),
    ],
)
def test_near_misses_are_not_proved(rates, that, given, at):
    assert Model(rates).verify(that, given=given, at=at, timeout=6).status in ("refuted", "undecided")


def test_an_orbit_that_leaves_refutes_permanence_only_if_it_stays_away():
    # Linear, with eigenvalues -1 +- 10i, so every orbit tends to (1, 1).
    spiral = Model({"x": "11 - x - 10*y", "y": "10*x - y - 9"})
    assert spiral.verify("invariant()").status == "refuted"
    assert spiral.verify("permanent()").status != "refuted"
    harvested = Model({"x": "x*(1 - x) - h*y", "y": "y*(x - d)"})
    assert harvested.verify("not permanent()").status == "proved"


def test_nothing_follows_from_orbits_where_no_start_is_allowed():
    # At K = 1 only x = 0 is allowed, and y = exp(t) leaves the origin.
    model = Model({"x": "x*(K - 1 - x)", "y": "y"}, assume="x <= K - 1")
    assert model.verify("globally_stable()", at="x == 0 and y == 0", given="K == 1").status != "proved"
    # Two logistic equations are permanent for K > 1, and there is no start otherwise.
    model = Model({"x": "x*(K - 1 - x)", "y": "y*(1 - y)"}, assume="x < K - 1")
    assert "~permanent()" not in [str(theorem.statement) for theorem in model.global_behaviour(timeout=6)]


def test_a_point_that_is_not_real_attracts_nothing():
    model = Model({"x": "x*(1 - x)"}, parameters=["a"])
    assert model.verify("attracts(sqrt(a - 2))", iff="cycle()", given="a < 1").status == "proved"


def test_sufficient_conditions_are_derived():
    model = Model(COMPETITION)
    a, b = model.symbols("a b")
    found = {(str(t.statement), t.equilibrium): t.condition for t in reversed(model.global_behaviour())}
    assert sp.simplify_logic(sp.Equivalent(found["permanent()", None], (a < 1) & (b < 1))) is sp.true
    assert found["globally_stable()", "x_only"].free_symbols == {a, b}


def test_the_absorbing_region_of_logistic_growth_holds_the_capacity():
    model = Model({"x": "r*x*(1 - x/K)"})
    x, capacity = model.symbols("x K")
    (bound,) = (bound for theorem in model.global_behaviour() for bound in theorem.bounds)
    assert model.verify(bound, given=sp.Eq(x, capacity))


def test_a_volterra_function_gives_its_diagonal_form():
    model = Model({"x": "x*(r - x - a*y)", "y": "y*(b*x - d - y)"})
    function = "x - x_star*log(x) + w*(y - y_star*log(y))"
    test = model.lyapunov_test(function, "coexistence")
    a, b = model.symbols("a b")
    (w,) = test.quadratic_form.free_symbols - {a, b}
    mixed = (a - w * b) / 2
    assert sp.simplify(test.quadratic_form - sp.Matrix([[1, mixed], [mixed, w]])).is_zero_matrix
    assert sp.expand(test.minors[1] - (w - mixed**2)) == 0
    assert test.domain.subs({a: 1, b: 1, w: 1})
    assert not test.domain.subs({a: 9, b: 1, w: 1})
    assert test.verdict.status == "refuted"
    assert model.lyapunov_test(function.replace("w", "a/b"), "coexistence").verdict.status == "proved"


def test_the_form_and_its_remainder_add_up_to_the_derivative():
    model = Model(ENRICHMENT)
    x, y, capacity = model.symbols("x y K")
    test = model.lyapunov_test(x - capacity * sp.log(x) + y, "x_only")
    offset = sp.Matrix([x - capacity, y])
    by_hand = (1 - capacity / x) * model.rates[x] + model.rates[y]
    assert sp.simplify(test.derivative - by_hand) == 0
    assert sp.simplify(-(offset.T * test.quadratic_form * offset)[0] + test.remainder - by_hand) == 0


def test_a_lyapunov_function_must_be_a_number():
    with pytest.raises(InputError, match="Lyapunov function"):
        Model(PREDATION).lyapunov_test("x > y", "coexistence")


def random_community(rng):
    """Two or three species with Lotka-Volterra terms, and perhaps one saturating link."""
    states = sp.symbols("x y z")[: rng.choice((2, 2, 3))]

    def number(low, high):
        return sp.Rational(Fraction(rng.randint(4 * low, 4 * high), 4))

    growth = [
        number(-1, 3) - number(0, 2) * state + sum(number(-2, 1) * other for other in states if other != state)
        for state in states
    ]
    if rng.random() < 0.5:
        link = number(1, 4) / (1 + states[0])
        growth[0] -= link * states[1]
        growth[1] += link * states[0] / 2
    return states, growth


def log_orbit(states, growth, start):
    """Logarithms of the states, so that neither extinction nor growth is lost to rounding."""
    per_head = sp.lambdify([states], growth)

    def escaped(_, logs):
        return 14 - max(logs)

    escaped.terminal = True
    return solve_ivp(
        lambda _, logs: per_head(np.exp(logs)), (0, 2000), np.log(start), method="LSODA", rtol=1e-8, events=escaped
    )


@pytest.mark.parametrize("seed", range(16))
def test_theorems_about_random_models_agree_with_simulation(seed):
    rng = random.Random(seed)
    states, growth = random_community(rng)
    model = Model({state: state * rate for state, rate in zip(states, growth, strict=True)})
    orbits = [log_orbit(states, growth, [rng.uniform(0.1, 3) for _ in states]) for _ in range(3)]
    theorems = model.global_behaviour(timeout=6)
    assert theorems
    for theorem in (theorem for theorem in theorems if theorem.condition is sp.true):
        for orbit in orbits:
            late = orbit.y[:, orbit.t > 0.8 * orbit.t[-1]]
            match str(theorem.statement):
                case "bounded()":
                    assert orbit.status == 0
                case "permanent()":
                    assert late.min() > -25
                case "globally_stable()":
                    point = model.equilibrium(theorem.equilibrium).evalf()
                    assert np.exp(late[:, -1]) == pytest.approx([float(point[s]) for s in states], abs=0.05)
                case "cycle()":
                    assert np.ptp(late, axis=1).max() > 1e-3
                case "~cycle()" if orbit.status == 0 and late.min() > -5:
                    assert np.ptp(late, axis=1).max() < 0.3


@pytest.mark.parametrize(
    ("rates", "that", "at", "status"),
    [
        # x = x0 - t and x = x0 exp(-t).
        ({"x": "-1"}, "invariant()", None, "refuted"),
        ({"x": "-x"}, "invariant()", None, "proved"),
        # Only negative starts run away, or tend to the other sink.
        ({"x": "x*(1 - x)"}, "bounded()", None, "proved"),
        ({"x": "x*(1 - x)"}, "permanent()", None, "proved"),
        ({"x": "x - x^3"}, "globally_stable()", "x > 0", "proved"),
        # The one cycle is the unit circle.
        ({"x": "x - y - x*(x^2 + y^2)", "y": "x + y - y*(x^2 + y^2)"}, "cycle()", None, "refuted"),
        # Orbits that change sign still count.
        ({"x": "-1 - x"}, "bounded()", None, "proved"),
        ({"x": "-y - x", "y": "x - y"}, "globally_stable()", "x == 0", "proved"),
    ],
)
def test_a_real_state_starts_positive_like_the_others(rates, that, at, status):
    assert Model(rates, real=list(rates)).verify(that, at=at, timeout=5).status == status


def test_no_theorem_is_stated_about_an_equilibrium_that_is_never_stable():
    model = Model({"x": "x - y - x*(x^2 + y^2)", "y": "x + y - y*(x^2 + y^2)"}, real=["x", "y"])
    assert sorted(str(found.statement) for found in model.global_behaviour()) == [
        "bounded()",
        "~cycle()",
        "~invariant()",
    ]
