"""Textbook results, and derived conditions held against numpy at random values."""

import numpy as np
import pytest
import sympy as sp
from sympy.abc import H, K, L, a, b, d, e, h, r, x, y

import symbolic_ecology as se
from symbolic_ecology._algebra.notation import as_text
from symbolic_ecology._analysis.equilibria.finding import equilibria
from symbolic_ecology._analysis.flow import Flow

MODELS = {
    "competition": {"x": "r*x*(1 - (x + a*y)/K)", "y": "s*y*(1 - (y + b*x)/L)"},
    "allee": {"x": "r*x*(1 - x/K)*(x/A - 1) - a*x*y", "y": "y*(e*x - d)"},
    "budworm": {"u": "r*u*(1 - u/q) - u^2/(1 + u^2)"},
    "holling_iv": {"x": "r*x*(1 - x/K) - x*y/(a + x^2)", "y": "y*(m*x/(a + x^2) - d)"},
    "tanner": {"x": "r*x*(1 - x/K) - m*x*y/(A + x)", "y": "s*y*(1 - h*y/x)"},
    "beddington": {"x": "r*x*(1 - x/K) - a*x*y/(1 + b*x + c*y)", "y": "e*x*y/(1 + b*x + c*y) - d*y"},
    "chain": {"x": "x*(r - a*x - b*y)", "y": "y*(c*x - d - e*z)", "z": "z*(g*y - f)"},
    "seir": {"S": "B - b*S*I - m*S", "E": "b*S*I - (s + m)*E", "I": "s*E - (g + m)*I", "R": "g*I - m*R"},
    "herd": {"x": "x*(1 - x) - sqrt(x)*y", "y": "y*(c*sqrt(x) - s)"},
}


def test_rosenzweig_macarthur(rosenzweig):
    origin, prey_only, both = rosenzweig.equilibria()
    assert (origin.kind, origin.stable, prey_only.point) == ("saddle", sp.false, {x: K, y: 0})
    assert sp.simplify(both.point[x] - d * h / (e - d)) == 0
    assert both.jacobian[1, 1] == 0
    assert rosenzweig.verify(both.exists, iff=e * K / (h + K) > d)
    threshold = both.solve("stable()", K)
    assert (threshold.lhs, threshold.rel_op) == (K, "<")
    assert sp.simplify(threshold.rhs - h * (e + d) / (e - d)) == 0
    assert set(both.kinds) == {"stable node", "stable focus", "unstable node", "unstable focus", "non-hyperbolic"}


def test_competition_keeps_the_line_of_equilibria_at_special_values():
    model = se.Model(MODELS["competition"])
    *_, isolated, line = model.equilibria()
    assert isolated.stable == (a * b < 1)
    assert line.is_continuum
    assert model.verify(line.exists, iff=sp.Eq(K, a * L) & sp.Eq(L, b * K))


def test_a_constant_harvest_has_two_stocks_up_to_the_maximum_yield():
    model = se.Model({x: r * x * (1 - x / K) - H})
    low, high = model.equilibria()
    assert model.solve(low.exists, H) == (H < K * r / 4)
    assert sp.simplify(low.point[x] * high.point[x] - H * K / r) == 0
    (merged,) = model.with_values(r=1, K=4, H=1).equilibria()
    assert (merged.point, merged.kind) == ({x: 2}, "non-hyperbolic")


def test_the_budworm_has_three_positive_equilibria_inside_the_cusp():
    model = se.Model(MODELS["budworm"])
    positive = model.equilibria()[1]
    assert (positive.exists, positive.max_count, len(positive.equations)) == (sp.true, 3, 1)
    assert [bool(positive.at_least(3).subs({"r": rate, "q": 10})) for rate in (0.3, 0.5, 0.6)] == [False, True, False]
    kinds = [found.kind for found in model.with_values(r=0.5, q=10).equilibria()]
    assert kinds == ["unstable node", "stable node", "unstable node", "stable node"]


def test_the_lorenz_threshold():
    model = se.Model({"x": "s*(y - x)", "y": "x*(r - z) - y", "z": "x*y - b*z"}, real=["x", "y", "z"])
    wing = next(found for found in model.with_values(s=10, b="8/3").equilibria() if found.point[x] != 0)
    assert wing.solve("stable()", r).subs(r, sp.Rational(470, 19)) == sp.false
    assert wing.solve("stable()", r).subs(r, sp.Rational(469, 19)) == sp.true


def test_given_values_give_exact_numbers_to_any_precision(paper):
    model = paper("haque").with_values("fig2")
    point = model.equilibrium("interior").evalf(60)
    assert all(abs(rate.subs(point)) < 1e-55 for rate in model.rates.values())
    assert [round(float(value), 2) for value in point.values()] == [67.86, 18.00]


def test_a_written_denominator_makes_a_point_singular_even_if_it_cancels():
    model = se.Model({"x": "x^2*(1 - x)/x"})
    assert [found.point for found in model.equilibria()] == [{x: 1}]
    assert model.singular_points() == (sp.Eq(x, 0),)


@pytest.mark.parametrize("name", MODELS)
def test_derived_conditions_agree_with_numbers(name):
    model = se.Model(MODELS[name])
    generator = np.random.default_rng(0)
    # The herd's rates have no derivative at the origin.
    families = model.equilibria()[name == "herd" :]
    jacobian = sp.Matrix(list(model.rates.values())).jacobian(model.states)
    for _ in range(12):
        values = {symbol: sp.Rational(int(generator.integers(1, 400)), 97) for symbol in model.parameters}
        points = [found.evalf(30) for found in model.with_values(values).equilibria()][name == "herd" :]
        claimed = []
        for family in families:
            members = [point for point in points if family.definition.subs(values).subs(_exact_zeros(point)) == sp.true]
            if not family.definition.atoms(sp.Eq) - {sp.Eq(state, 0) for state in model.states}:
                assert bool(family.exists.subs(values)) == bool(members)
            for point in members:
                eigenvalues = np.linalg.eigvals(np.array(jacobian.subs(values).subs(point), dtype=float))
                assert bool(family.stable.subs(values).subs(point)) == (eigenvalues.real.max() < 0)
                assert float(family.trace.subs(values).subs(point)) == pytest.approx(eigenvalues.sum().real, abs=1e-9)
            claimed += members
        assert claimed


def _exact_zeros(point):
    return {state: 0 if value.is_zero else value for state, value in point.items()}


@pytest.mark.parametrize("name", MODELS)
def test_what_analyze_writes_is_proved(name, tmp_path):
    se.Model(MODELS[name]).analyze().save(tmp_path / "derived.toml")
    verdicts = se.load(tmp_path / "derived.toml").verify_claims(jobs=1).verdicts
    assert len(verdicts) > 5
    assert [verdict.id for verdict in verdicts if not verdict] == []


@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ({x: "x*(1 - x/K) - sqrt(x)*y", y: "y*(a*sqrt(x) - d)"}, {x: sp.Rational(4, 9), y: sp.Rational(16, 27)}),
        ({x: "a + d*sqrt(x) - x"}, {x: 9}),
        ({x: "sqrt(x + d + 1) + a - x"}, {x: 6}),
    ],
)
def test_a_printed_position_is_not_given_by_its_own_root(rates, expected):
    found = equilibria(Flow(se.Model(rates)._system))[-1]
    place = {a: 3, d: 2, K: 4}
    for state, value in found.triangular_form.items():
        place[sp.Symbol(state)] = sp.sympify(as_text(value)).subs(place)
    assert {state: place[state] for state in expected} == expected


def test_states_that_are_given_by_roots_of_each_other_still_have_an_order():
    (found,) = equilibria(Flow(se.Model({x: "sqrt(x*y) - a", y: "b*sqrt(x) - y + d"})._system))
    place = {a: 6, b: 2, d: 5, x: 4, y: 9}
    assert {s: sp.sympify(as_text(value)).subs(place) for s, value in found.triangular_form.items()} == {"x": 4, "y": 9}
    assert [sp.sympify(as_text(p)).subs(place) for p in found.polynomials] == [0]


def test_a_sum_of_squares_or_bounds_that_meet_are_not_a_continuum():
    (point,) = se.Model({x: (x - a) ** 2 + (y - b) ** 2, y: 0}).equilibria()
    assert (point.is_continuum, point.max_count) == (False, 1)
    (corner,) = se.Model({x: 0, y: 0}, assume=["x + y <= 2", "x >= 1", "y >= 1"]).equilibria()
    assert not corner.is_continuum
    (line,) = se.Model({"x": "(x - y)^2 + (y - z)^2", "y": "0", "z": "0"}).equilibria()[1:]
    assert line.is_continuum


def test_a_circle_of_equilibria_may_shrink_to_a_point():
    (circle,) = se.Model({x: a - x**2 - y**2, y: 0}, real=["x", "y"], nonnegative=["a"]).equilibria()
    assert (circle.is_continuum, circle.exists, circle.at_least(2)) == (True, sp.true, a > 0)


def test_a_continuum_says_where_it_ends():
    (rest,) = se.Model({x: "max(0, b - x)"}).equilibria()
    assert [bool(rest.definition.subs({b: 2, x: value})) for value in (1, 2, 3)] == [False, True, True]


def test_an_equilibrium_that_two_factors_give_is_listed_once():
    (found,) = se.Model({x: (x - a) * (y - b), y: (x - a) ** 2 + (y - b) ** 3}).equilibria()
    assert found.point == {x: a, y: b}
    assert len(se.Model({x: x * (a - x) * (x - b)}, assume=["a == b"]).equilibria()) == 2


def test_numbered_names_pass_over_those_of_the_model():
    model = se.Model({x: x * (a - x) * (x - b)}, equilibria={"E": "x > 0", "E_1": "x == 0"})
    assert [found.name for found in model.equilibria()] == ["E_1", "E_2", "E_3"]
