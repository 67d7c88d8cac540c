"""Optimal paths against problems with closed forms."""

import json
from math import exp, log, sqrt, tanh

import numpy as np
import pytest
import sympy as sp

import symbolic_ecology as se

CLARK = se.Model({"x": "x*(1 - x) - E*x"}).with_control("E", "(x - 0.2)*E", 0.1, bounds={"E": (0, 1)})
# Clark's formula for the optimal stock, with c/(pqK) = 0.2 and delta/r = 0.1.
BEST = (1.1 + sqrt(1.1**2 + 8 * 0.2 * 0.1)) / 4
x, u, E = sp.symbols("x u E")
PRICE = se.word("costate", "x")


def logit(value):
    return log(value / (1 - value))


def test_clarks_most_rapid_approach():
    found = CLARK.optimal_path({"x": 0.9}, 10, end={"x": 0.8})
    (first, _, arrival), (middle, _, leaving), (last, _, _) = found.arcs[E]
    assert (first, middle, last, found.confirmed) == ("upper", "singular", "lower", True)
    # At full effort x' = -x^2, and with none the stock is logistic.
    assert (arrival, leaving) == pytest.approx((1 / BEST - 1 / 0.9, 10 - logit(0.8) + logit(BEST)), abs=1e-5)
    assert [(found.times == switch).sum() for switch in (arrival, leaving)] == [2, 2]
    on_arc = (found.times > arrival) & (found.times < leaving)
    assert found.values[E][on_arc] == pytest.approx(1 - BEST, abs=1e-5)
    assert found.values[PRICE][on_arc] == pytest.approx(1 - 0.2 / BEST, abs=1e-5)
    assert (found.singular_controls[E], found.verdicts["E-singular"].status) == (1 - x, "proved")
    assert found.sufficient is None
    assert "not proved to be optimal" in repr(found)


def test_an_approach_that_is_shorter_than_an_interval_of_the_direct_method():
    strong = se.Model({"x": "x*(1 - x) - E*x"}).with_control("E", "(x - 0.2)*E", 0.1, bounds={"E": (0, 21)})
    found = strong.optimal_path({"x": 0.9}, 10, end={"x": 0.8})
    assert found.arcs[E][0] == ("upper", 0, pytest.approx(log(0.9 * (20 + BEST) / (BEST * 20.9)) / 20, rel=1e-4))


def test_the_linear_quadratic_regulator():
    found = se.Model({"x": "u"}, real=["x", "u"]).with_control("u", "-(x^2 + u^2)/2", 0).optimal_path({"x": 1}, 2)
    assert found.payoff == pytest.approx(-tanh(2) / 2)
    assert found.values[x] == pytest.approx(np.cosh(2 - found.times) / np.cosh(2))
    assert (found.formulas[u], found.sufficient) == (PRICE, ("Mangasarian", True))
    assert all(found.verdicts.values())


def test_eating_a_cake_with_a_bequest():
    # Consumption falls at the discount rate, and at the end 1/u = 2/x.
    found = se.Model({"x": "-u"}).with_control("u", "log(u)", 0.1).optimal_path({"x": 1}, 5, terminal="2*log(x)")
    first = 1 / (10 * (1 - exp(-0.5)) + 2 * exp(-0.5))
    assert found.values[u] == pytest.approx(first * np.exp(-0.1 * found.times), rel=1e-5)
    assert (found.transversality[PRICE], found.sufficient) == (2 / x, ("Mangasarian", True))


def test_a_control_that_meets_its_bound():
    # The costate is 2 - t, so u = min(2 - t, 1).
    model = se.Model({"x": "u"}).with_control("u", "x - u^2/2", 0, bounds={"u": (0, 1)})
    found = model.optimal_path({"x": 0}, 2)
    assert found.values[u] == pytest.approx(np.minimum(2 - found.times, 1), abs=1e-6)
    assert found.formulas[u] == sp.Min(sp.Max(PRICE, 0), 1)


def test_arrow_holds_where_mangasarian_does_not():
    # Maximised over u, H is costate^2 x/4, which is linear in x.
    model = se.Model({"x": "u*x"}, real=["u"]).with_control("u", "-x*u^2", 0)
    found = model.optimal_path(terminal="s*x")
    assert (found.verdicts["mangasarian"].status, found.sufficient) == ("refuted", ("Arrow", True))
    assert model.optimal_path(terminal="x^2").sufficient is None


def test_concavity_on_each_side_of_a_pole_is_not_sufficient():
    model = se.Model({"x": "u"}, real=["u"]).with_control("u", "-u^2 - 1/(x - 1)^2", 0)
    assert model.optimal_path().sufficient is None


def test_a_singular_arc_that_minimises_fails_legendre_clebsch():
    def condition(profit):
        model = se.Model({"x": "u"}, real=["x", "u"]).with_control("u", profit, 0, bounds={"u": (-1, 1)})
        return model.optimal_path().legendre_clebsch[u]

    assert (condition("u - x^2"), condition("u + x^2")) == (True, False)


def test_a_path_that_leaves_the_states_allowed_is_not_confirmed():
    found = se.Model({"x": "-u"}).with_control("u", "u", 0.1, bounds={"u": (0, 1)}).optimal_path({"x": 1}, 3)
    assert not found.confirmed
    assert "Not feasible" in repr(found)


def test_misuse_is_named():
    with pytest.raises(se.UndecidedError, match="reaches the end states"):
        CLARK.optimal_path({"x": 0.1}, 1, end={"x": 0.9})
    with pytest.raises(se.InputError, match="both a start and a horizon"):
        CLARK.optimal_path({"x": 0.1})
    with pytest.raises(se.InputError, match="needs both"):
        se.Model({"x": "-u"}).with_control("u", "u*x", 0).optimal_path({"x": 1}, 1)
    with pytest.raises(se.InputError, match="needs values for s"):
        CLARK.optimal_path({"x": 0.1}, 1, terminal="s*x")


def test_the_command_finds_a_bang_bang_path(run, tmp_path):
    control = '[control]\ncontrols = ["u"]\nprofit = "(1 - u)*x"\ndiscount = 0\nbounds = { u = [0, 1] }\n'
    (tmp_path / "m.toml").write_text(f'[rates]\nx = "u*x"\n{control}')
    outputs = [f"--output=p.{suffix}" for suffix in ("csv", "png", "toml", "html")]
    path = json.loads(run("optimize", "m.toml", "--start", "x=1", "--horizon", "3", "--json", *outputs).output)["path"]
    # Invest everything until one unit of time is left.
    assert (path["payoff"], path["arcs"]["u"][0]) == (pytest.approx(exp(2)), ["upper", 0, pytest.approx(2)])
    assert (tmp_path / "p.csv").read_text().startswith("t,x,costate(x),u\n")
    assert run("verify", "p.toml", "--jobs", "1").exit_code == 0
