"""What is not known must not turn into no, none or complete."""

import math

import pytest
import sympy as sp
from scipy.optimize import minimize_scalar

import symbolic_ecology as se
from symbolic_ecology._analysis.flow import Flow
from symbolic_ecology._analysis.truth import Truth, satisfiable

x, y, E, h, p, c, m = sp.symbols("x y E h p c m")
LOGISTIC = se.Model({x: x * (1 - x - E)})


def test_a_truth_is_no_bool():
    for value in Truth:
        with pytest.raises(TypeError, match="unknown"):
            bool(value)
    assert [(~value).optional for value in Truth] == [False, True, None]


def test_a_solution_of_the_bounds_on_exp_is_no_solution():
    model = se.Model({x: -x})
    flow = Flow(model._system)

    def answer(text):
        return satisfiable(flow.kernels, flow.formula(model._symbols.read(text)))

    assert (answer("exp(x) > 5"), answer("exp(x) < x")) == (Truth.YES, Truth.NO)
    assert answer("x > 0 and exp(x) < 1 + x + x^2/2") is not Truth.YES


def test_a_stock_whose_loss_has_an_unknown_sign_is_not_left_out_of_the_catch():
    rates = {x: x * (1 - x) - (1 - m) * E * x, y: y * (1 - y) - E * y}
    with pytest.raises(se.UndecidedError, match="Assume m <= 1"):
        se.Model(rates).with_control(E, E * y, 1).harvesting().sustainable_yield()
    found = se.Model(rates, assume=m < 1).with_control(E, E * y, 1).harvesting().sustainable_yield()
    assert sp.expand(found["coexistence"] - (1 - m) * E * (1 - (1 - m) * E) - E * (1 - E)) == 0


def test_stocking_does_not_hide_the_catch_and_migration_is_none():
    stocked = se.Model({x: h - x - E * x}).with_control([E, h], E * x - h, 1).harvesting()
    assert sp.simplify(stocked.sustainable_yield()["interior"] - E * h / (1 + E)) == 0
    moved = se.Model({x: 1 - x + E * (y - x), y: -y + E * (x - y)}).with_control(E, E * y, 1).harvesting()
    assert moved.sustainable_yield() == {}


def test_an_effort_of_either_sign_has_a_catch():
    harvest = se.Model({x: x * (1 - x - E)}, real=[E]).with_control(E, E * x, 1).harvesting()
    assert [peak.value for peak in harvest.maximum_sustainable_yield()] == [sp.Rational(1, 4)]


@pytest.mark.parametrize("profit", [2 * x * E - E**2, 2 * x * E**2 - E**3])
def test_no_fishery_is_closed_where_the_first_unit_of_effort_pays(profit):
    fished, closed = LOGISTIC.with_control(E, profit, 1).harvesting().bionomic_equilibria()
    assert (3 * fished.point[x], closed.point, closed.exists) == (1, None, sp.false)


def test_a_closed_fishery_keeps_its_condition_on_the_prices():
    quota = se.Model({x: x * (1 - x) - h}).with_control(h, (p - c) * h - h**2, 1)
    (closed,) = (each for each in quota.harvesting().bionomic_equilibria() if not each.open)
    assert [closed.exists.subs({p: price, c: 1}) for price in (0.5, 1, 2)] == [sp.true, sp.true, sp.false]


def test_bounds_that_contradict_each_other_leave_nothing():
    harvest = LOGISTIC.with_control(E, (2 * x - 1) * E, 1, bounds={E: (1, 2)}).assuming("E < 1").harvesting()
    assert [each.point for each in harvest.bionomic_equilibria()] == [None, None]


def test_a_face_that_earns_nothing_lends_no_point_to_another():
    model = se.Model({x: x * (1 - x - y), y: y * (x - sp.Rational(1, 5) - E)}).with_control(E, (4 * y - 1) * E, 1)
    # On the branch, y = 4/5 - E, so the profit is E (11/5 - 4 E).
    assert [peak.point[E] for peak in model.harvesting().maximum_economic_yield()] == [sp.Rational(11, 40)]


def test_a_crossing_of_branches_is_not_stationary():
    # The branches are x = 1 and x = E, on both of which the profit rises through E = 1.
    model = se.Model({x: (x - 1) * (E - x)}).with_control(E, E * x, 1)
    assert model.harvesting().maximum_economic_yield() == ()


def test_a_peak_that_intervals_found_has_numbers():
    harvest = se.Model({x: x * (2 * sp.exp(-x) - x - E)}).with_control(E, E * x, 1).harvesting()
    best = minimize_scalar(lambda u: -u * (2 * math.exp(-u) - u), bounds=(0, 1), options={"xatol": 1e-10})
    peak = harvest.maximum_sustainable_yield()[0]
    assert (float(peak.point[x]), float(peak.value)) == pytest.approx((best.x, -best.fun))


def test_a_strict_bound_is_a_bound_and_any_other_constraint_is_named():
    assert LOGISTIC.assuming("E < 2").with_control(E, E * x, 1).harvesting().controls[E].bounds == (0, 2)
    model = LOGISTIC.assuming("E^2 <= 1/100").with_control(E, (4 * x - 1) * E, 0.1)
    with pytest.warns(UserWarning, match=r"E\^2 <= 1/100"):
        model.harvesting().steady_policies()


@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ({"S": "g*I - b*S*I^p", "I": "b*S*I^p - g*I"}, True),
        ({"S": "w*R - S*(1 - exp(-I))", "I": "S*(1 - exp(-I)) - g*I", "R": "g*I - w*R"}, True),
        ({"x": "exp(y) - x*exp(x)", "y": "x*exp(x) - exp(y)"}, True),
        ({"x": "a*exp(-x) - x"}, False),
        # One equation, which only (1, 1) meets.
        ({"x": "x*(log(x)^2 + log(y)^2)", "y": "0"}, None),
        # Every x is at rest if a = b = 1.
        ({"x": "(a - 1)*x^3 + b - 1"}, None),
    ],
)
def test_a_continuum_is_neither_denied_nor_invented(rates, expected):
    assert se.Model(rates).equilibria()[-1].is_continuum is expected


def test_an_enclosed_equilibrium_has_its_equation():
    (found,) = se.Model({x: 4 * sp.exp(-x) - x}).equilibria()
    (equation,) = found.equations
    assert abs(equation.lhs.subs(found.evalf())) < 1e-12
    assert "x = 1.202168" in repr(found)


def test_a_constant_factor_does_not_hide_a_hopf_point():
    model = se.Model({x: "x*(1 - x) - x*y/(x + 0.1)", y: "s*exp(-1)*y*(1 - y/x)"})
    # With x = y = u the trace is u (u/(u + 0.1)^2 - 1) - s/e.
    u = (math.sqrt(0.41) - 0.1) / 2
    (hopf,) = model.bifurcation_diagram("s", (0.01, 2)).points
    assert (hopf.kind, float(hopf.threshold)) == ("hopf", pytest.approx(math.e * u * (u / (u + 0.1) ** 2 - 1)))


@pytest.mark.parametrize(
    ("within", "assume", "note"), [((-1, 1), [], "p > 0"), ((0, 3), ["p < 2"], "p < 2"), ((0, 2), ["p < 2"], "")]
)
def test_a_range_that_is_cut_is_not_complete(within, assume, note):
    model = se.Model({x: x * (p - c - x)}, assume=assume)
    for found in (
        model.with_values(c=1).bifurcation_diagram(p, within),
        model.bifurcation_map(p, c, (within, (0, 1))),
    ):
        assert (found.complete, note in "".join(found.notes)) == (not note, True)


def test_an_assumed_limit_on_a_state_needs_its_value():
    with pytest.raises(se.InputError, match=r"other parameters too: M"):
        se.Model({x: x * (p - x)}, assume="x < M", parameters=["M"]).bifurcation_diagram(p)


def test_an_irrational_limit_on_the_parameter():
    found = se.Model({x: x * (p - 1 - x)}, assume="p < sqrt(2)").bifurcation_diagram(p, (0, 3))
    assert [float(point.threshold) for point in found.points] == pytest.approx([1])
    assert max(branch.values[p].max() for branch in found.branches) == pytest.approx(math.sqrt(2), rel=1e-3)


def test_integers_of_any_length():
    model = se.Model({x: x * (p - x)}).with_values(p=7**6300)
    assert model.equilibria()[1].point[x] == 7**6300
    assert "ask for .point" in repr(model.equilibria()[1])
    assert se.Model({x: "x*((7^90)^70 - x)"}).verify("x > 1", at="x > 0").status == "proved"
