import numpy as np
import pytest
import sympy as sp
from conftest import ROOT
from scipy.optimize import minimize

import symbolic_ecology as se

x, y, r, K, q, E, p, c, delta, h, t = sp.symbols("x y r K q E p c delta h t")
price = se.word("costate", x)
CLARK = se.Model({x: r * x * (1 - x / K) - q * E * x}).with_control([E], (p * q * x - c) * E, delta)
VALUES = {r: 1, K: 10, q: 1, p: 2, c: 4, delta: sp.Rational(1, 10)}
BREAK_EVEN = c / (p * K * q)
GOLDEN_STOCK = (
    K / 4 * (BREAK_EVEN + 1 - delta / r + sp.sqrt((BREAK_EVEN + 1 - delta / r) ** 2 + 8 * BREAK_EVEN * delta / r))
)


def same(left, right):
    return sp.simplify(left - right) == 0


def test_clarks_golden_rule_and_its_limits():
    harvest = CLARK.harvesting()
    assert same(harvest.shadow_prices[price], p - c / (q * x))
    (rule,) = harvest.golden_rule()
    assert same(rule.lhs.subs(x, GOLDEN_STOCK), rule.rhs.subs(x, GOLDEN_STOCK))
    assert same(*sp.solve(harvest.golden_rule(0)[0], x), (K + c / (p * q)) / 2)
    assert sp.solve(harvest.golden_rule(sp.oo)[0], x) == [c / (p * q)]
    best = CLARK.with_values(VALUES).harvesting().steady_policies()[0]
    assert same(best.values[x], GOLDEN_STOCK.subs(VALUES))
    assert (best.feasible, best.stable, best.optimal) == (True, True, False)


def test_a_linear_control():
    control = CLARK.harvesting().controls[E]
    assert same(control.slope, (p - price) * q * x - c)
    assert same(control.singular, r * (1 - x / K) / q)
    assert control.rule.subs(VALUES).subs({x: 1, price: 1}) == 0
    assert control.legendre_clebsch.subs(x, GOLDEN_STOCK).subs(VALUES) == sp.true


def test_present_value_agrees_with_the_definition():
    harvest = CLARK.harvesting()
    present = sp.exp(-delta * t) * (p * q * x - c) * E + price * CLARK.rates[x]
    assert same(harvest.hamiltonian(t), present)
    assert same(harvest.adjoint(t)[price], -present.diff(x))
    assert same(harvest.adjoint()[price], delta * price - harvest.hamiltonian().diff(x))
    assert harvest.transversality(t) == (sp.exp(-delta * t) * price * x,)


def test_gordon_and_schaefers_results():
    harvest = CLARK.harvesting()
    fished, closed = harvest.bionomic_equilibria()
    assert (fished.open, fished.point[x], closed.point) == ((E,), c / (p * q), {x: K, E: 0})
    assert same(fished.point[E], r / q * (1 - BREAK_EVEN))
    assert CLARK.verify(fished.exists, iff=c < p * q * K)
    assert CLARK.verify(closed.exists, iff=c >= p * q * K)
    assert same(harvest.sustainable_yield()["interior"], q * E * K * (1 - q * E / r))
    (msy,), (mey,) = harvest.maximum_sustainable_yield(), harvest.maximum_economic_yield()
    assert (msy.value, msy.point, msy.is_maximum) == (r * K / 4, {x: K / 2, E: r / (2 * q)}, True)
    assert same(mey.point[E], fished.point[E] / 2)
    assert harvest.persistence(x, E) == (E < r / q)


def test_a_directly_optimised_path_dwells_at_the_steady_state():
    steps, dt = 120, 0.25
    weights = np.exp(-0.1 * dt * (np.arange(steps) + 0.5)) * dt

    def stocks(efforts):
        path = [np.full(efforts.shape[1:], 9.0)]
        for effort in efforts:
            # The exact solution of the logistic equation over a step of constant effort.
            growth = 1 - effort + 1e-12
            path.append(path[-1] * np.exp(growth * dt) / (1 + path[-1] / 10 * np.expm1(growth * dt) / growth))
        return np.array(path)

    def loss(efforts):
        trials = efforts[:, None] + 1e-6 * np.eye(steps, steps + 1, 1)
        path = stocks(trials)
        # The stock's integral over a step follows from the change in its logarithm.
        stock_time = 10 * ((1 - trials) * dt - np.diff(np.log(path), axis=0))
        values = -weights @ ((2 * stock_time / dt - 4) * trials)
        return values[0], (values[1:] - values[0]) / 1e-6

    best = minimize(loss, np.full(steps, 0.2), jac=True, bounds=[(0, 0.9)] * steps, options={"ftol": 1e-13})
    assert stocks(best.x)[30:80] == pytest.approx(float(GOLDEN_STOCK.subs(VALUES)), rel=0.01)


def test_a_concave_problem_is_proved_optimal_and_has_a_saddle():
    model = se.Model({x: x * (1 - x) - h}).with_control(h, h - h**2, "1/5")
    harvest = model.harvesting()
    control = harvest.controls[h]
    assert (control.linear, control.second_order, sp.solve(control.first_order, h)) == (
        False,
        sp.true,
        [(1 - price) / 2],
    )
    (best,) = (policy for policy in harvest.steady_policies() if policy.places[h] == "interior")
    assert (best.values[x], best.optimal) == (sp.Rational(2, 5), True)
    canonical = harvest.canonical_model()
    assert [found.kind for found in canonical.equilibria() if found.point[x] == best.values[x]] == ["saddle"]


def test_a_convex_profit_is_never_called_optimal():
    policies = se.Model({x: x * (1 - x) - h}).with_control(h, h + h**2, "1/5").harvesting().steady_policies()
    assert policies
    assert not any(policy.optimal for policy in policies)


def test_a_bound_that_binds_gives_a_candidate():
    model = CLARK.with_control(E, (p * q * x - c) * E, delta, bounds={E: (0, 0.25)}).with_values(VALUES)
    at_bound, *_, outside = model.harvesting().steady_policies()
    assert (at_bound.places, at_bound.values[x], at_bound.feasible) == ({E: "upper"}, sp.Rational(15, 2), True)
    assert outside.broken_bounds == ("E <= 0.25",)


def test_haques_optimum(paper):
    found = [
        policy.evalf()
        for policy in paper("haque").with_values("optimal").harvesting().steady_policies()
        if policy.feasible
    ]
    rounded = [[round(float(policy[name]), 4) for name in sp.symbols("x y E1 E2")] for policy in found]
    assert [188.6165, 30.6370, 1.8530, 2.2385] in rounded


def test_robbys_table_has_no_feasible_interior_candidate(run):
    result = run("analyze", ROOT / "derivations/robby.toml", "--values", "table1", "-o", "out.toml")
    assert "u1 ~= -2.1093" in result.stdout
    assert "is feasible: each breaks a bound" in result.stdout
    assert run("verify", "out.toml").exit_code == 0


def test_yadavs_golden_rule_has_an_equation_for_each_state(paper):
    model = paper("yadav").with_values("fig3", delta=0.05)
    harvest = model.harvesting()
    best = harvest.steady_policies()[0].evalf(30)
    assert round(float(best[sp.Symbol("m")]), 4) == 0.5391
    assert [abs((rule.lhs - rule.rhs).subs(best)) < 1e-20 for rule in harvest.golden_rule()] == [True] * 3


def test_rents_are_stated_where_the_profit_does_not_separate():
    u, v = sp.symbols("u v")
    pair = se.Model({x: x * (1 - x - u), y: y * (1 - y - v)})
    profit = (2 * x - 1) * u + (4 * y - 1) * v - u * v
    with pytest.raises(se.InputError, match="rents"):
        pair.with_control([u, v], profit, delta).harvesting().bionomic_equilibria()
    cases = pair.with_control([u, v], profit, delta, rents={u: (2 * x - 1) * u, v: (4 * y - 1) * v}).harvesting()
    half, quarter = sp.Rational(1, 2), sp.Rational(1, 4)
    assert [case.point for case in cases.bionomic_equilibria()] == [
        {x: half, y: quarter, u: half, v: 1 - quarter},
        None,
        None,
        None,
    ]


@pytest.mark.parametrize(
    ("control", "message"),
    [
        (
            'controls = ["e"]\nprofit = "E*x"\ndiscount = 1',
            "the control 'e' is not a parameter of the rates. Did you mean 'E'",
        ),
        ('controls = ["E"]\nprofit = "x"\ndiscount = 1', "depends on none of the controls"),
        ('controls = ["E"]\nprofit = "E*x"', "`discount` is missing"),
        ('controls = ["E"]\nprofit = "E*x"\ndiscount = 1\nbounds = { E = 3 }', "a pair"),
        ('controls = ["E"]\nprofit = "E*x"\ndiscount = "x"', "must be constant"),
    ],
)
def test_a_bad_control_table(run, tmp_path, control, message):
    (tmp_path / "bad.toml").write_text(f'[rates]\nx = "x*(1 - x - E)"\n[control]\n{control}\n')
    assert message in run("analyze", "bad.toml").stderr


def test_bounds_survive_a_written_file(run, tmp_path):
    control = '[control]\ncontrols = ["E"]\nprofit = "E*x"\ndiscount = 0.1\nbounds = { E = ["low", inf] }\n'
    (tmp_path / "in.toml").write_text(f'[rates]\nx = "x*(1 - x - E)"\n{control}')
    run("analyze", "in.toml", "-o", "out.toml")
    assert se.load("out.toml").harvesting().controls[E].bounds == (sp.Symbol("low"), sp.oo)


def test_the_catch_takes_in_an_effort_under_a_root_or_a_power():
    # At any steady state the catch is the growth x(1 - x).
    harvest = se.Model({x: x * (1 - x - E - sp.sqrt(E))}).with_control(E, E * x, 1).harvesting()
    (msy,) = harvest.maximum_sustainable_yield()
    assert (msy.value, msy.is_maximum) == (sp.Rational(1, 4), True)
    harvest = se.Model({x: x * (1 - x - E**q)}).with_control(E, E * x, 1).harvesting()
    assert same(harvest.sustainable_yield()["interior"], E**q * (1 - E**q))


def test_two_quotas_peak_at_points_and_not_along_the_fold():
    # The total catch is x + y - x^2 - xy - y^2.
    model = se.Model({x: x * (1 - x - y / 2) - E, y: y * (1 - y - x / 2) - h}).with_control([E, h], E + h, 1)
    best, *others = model.harvesting().maximum_sustainable_yield()
    assert (3 * best.value, 3 * best.point[x], 3 * best.point[y], best.is_maximum) == (1, 1, 1, True)
    assert sorted(12 * peak.value for peak in others) == [1, 1, 3, 3]


def test_a_maximum_is_held_against_negative_efforts_that_the_bounds_allow():
    # The profit is 1/27 at its peak, and 3 at E = -1.
    model = se.Model({x: x * (1 - x - E)}).with_control(E, E**2 * (1 - 2 * E), 1, bounds={E: (-1, 1)})
    assert [peak.is_maximum for peak in model.harvesting().maximum_economic_yield()] == [False]


def test_the_requirement_for_open_access_has_the_bounds():
    model = se.Model({x: x * (1 - x - E)}).with_control(E, (2 * x - 1) * E, 1, bounds={E: (0, h)})
    fished = model.harvesting().bionomic_equilibria()[0]
    assert [fished.requirement.subs(fished.point).subs(h, most) for most in (0.4, 0.6)] == [sp.false, sp.true]


@pytest.mark.parametrize(
    ("assume", "bounds"), [(["E <= 1/10", "E <= 2"], None), (["E <= 1/10"], {E: (0, 2)}), (["10*E <= 1"], None)]
)
def test_the_tightest_bound_counts(assume, bounds):
    model = se.Model({x: x * (1 - x - E)}, assume=assume).with_control(E, (4 * x - 1) * E, 0.1, bounds=bounds)
    best = model.harvesting().steady_policies()[0]
    assert (best.places, best.values[x], best.feasible) == ({E: "upper"}, sp.Rational(9, 10), True)


def test_a_loose_assumption_does_not_allow_negative_effort():
    model = se.Model({x: x * (1 - x - E)}, assume=["E >= -1"]).with_control(E, (2 * x - 3) * E, 0.1)
    assert [policy.values[E] for policy in model.harvesting().steady_policies() if policy.feasible] == [0]


def test_a_rival_path_may_leave_the_assumed_states():
    # Staying earns under 1/4. With no harvest the stock tends to 1, where it earns 125.
    model = se.Model({x: x * (1 - x) - h}, assume=["x < 1/2"]).with_control(h, "h - h^2 + 1000*max(x - 1/2, 0)^3", 0.2)
    assert [policy.optimal for policy in model.harvesting().steady_policies()] == [False]


def test_controls_inside_functions():
    stock = se.Model({x: x * (1 - x - E)})
    assert not stock.with_control(E, "4*x*E - max(E - 1, 0)", 1).harvesting().controls[E].linear
    rooted = stock.with_control(E, sp.sqrt(E) * x - E, 1).harvesting()
    assert E in rooted.canonical_model().parameters
    with pytest.raises(se.UndecidedError, match="E = 0"):
        rooted.bionomic_equilibria()


def test_a_face_on_which_the_profit_is_undefined_has_no_peak():
    model = se.Model({x: x * (1 - x - E), y: y * (1 - y)}).with_control(E, E * x - E / (10 * y), 1)
    assert [peak.value for peak in model.harvesting().maximum_economic_yield()] == [sp.Rational(9, 20) ** 2]


def test_persistence_of_a_real_state():
    assert se.Model({x: 1 - E - x}, real=[x]).with_control(E, E * x, 1).harvesting().persistence(x, E) == (E < 1)
