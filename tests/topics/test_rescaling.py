"""Rescalings, against the counts and the forms of the textbooks."""

import json

import pytest
import sympy as sp

import symbolic_ecology as se

PAPER = {"u": "u*(1 - u) - u*v/(b + u)", "v": "c*u*v/(b + u) - m*v"}
CHANGE = {"x": "K*u", "v": "a*y/(r*K)", "t": "s/r", "b": "h/K", "c": "e/r", "m": "d/r"}


@pytest.mark.parametrize(
    ("name", "count"), [("rosenzweig-macarthur", 3), ("lotka-volterra", 1), ("dai-tang", 5), ("rayungsari", 5)]
)
def test_the_catalogue_by_the_command_and_by_sympys_chain_rule(run, name, count):
    printed = json.loads(run("rescale", name, "-o", "scaled.toml", "--json").output)
    assert (printed["verdict"], len(se.load("scaled.toml").parameters)) == ("proved", count)
    model = se.load(name)
    found = model.rescale()
    for state, rate in found.model.rates.items():
        moved = sum(found.definitions[state].diff(old) * old_rate for old, old_rate in model.rates.items())
        assert sp.cancel(moved - found.time_factor * rate.subs(found.definitions, simultaneous=True)) == 0


@pytest.mark.parametrize(
    ("rates", "count", "has_root"),
    [
        ({"x": "a - b*x^2"}, 0, True),
        ({"x": "a - b*x^2 - c*x"}, 1, False),
        ({"x": "v*x^n/(k^n + x^n) - d*x"}, 2, False),
        ({"x": "r*x*(1 - x/K) - a*x^n*y", "y": "c*x^n*y - d*y"}, 3, False),
        ({"x": "a*x^n - b*x"}, 1, False),
        ({"x": "r*x*log(K/x) - q*E*x"}, 1, False),
    ],
)
def test_the_fewest_parameters_with_a_root_only_where_needed(rates, count, has_root):
    found = se.Model(rates).rescale()
    assert (bool(found), len(found.model.parameters)) == (True, count)
    assert (
        any(power.exp == sp.S.Half for each in found.definitions.values() for power in each.atoms(sp.Pow)) == has_root
    )


def test_the_users_scales_are_kept(rosenzweig):
    x, h, d, K = rosenzweig.symbols("x h d K")
    found = rosenzweig.rescale({"x": "h", "t": "d"})
    assert (bool(found), found.time_factor, len(found.model.parameters)) == (True, d, 3)
    assert found.definitions[found.model.states[0]] == x / h
    # The predator has a unit of its own, so measuring it as the prey costs a parameter.
    found = rosenzweig.rescale({"x": "K + h", "y": "h", "t": "1/(r + d)"})
    assert (bool(found), len(found.model.parameters)) == (True, 4)
    assert found.definitions[found.model.states[0]] == x / (K + h)
    with pytest.raises(se.InputError, match="not proved positive"):
        rosenzweig.rescale({"x": "K - h"})


def test_assumptions_values_and_controls_are_carried_over():
    stock = se.Model({"x": "r*x*(1 - x/K) - q*E*x"}, assume=["x < K", "r < 1"])
    problem = stock.with_control("E", "(p*q*x - c)*E", "delta", bounds={"E": (0, "M")})
    found = problem.with_values(r=0.5, K=100, q=0.01, p=2, c=0.5, delta=0.1, M=80).rescale()
    assert "r < 1 depends on the units" in repr(found)
    assert found.original(sp.And(*found.model.assumptions)) == sp.Lt(*stock.symbols("x K")).func(
        stock.expression("x/K"), 1
    )
    # Clark's optimal stock, as a share of K, with c/(pqK) = 1/4 and delta/r = 1/5.
    (policy,) = (each for each in found.model.harvesting().steady_policies() if each.feasible)
    assert float(policy.evalf()[found.model.states[0]]) == pytest.approx((1.05 + (1.05**2 + 8 * 0.25 * 0.2) ** 0.5) / 4)


def test_a_result_is_turned_back(rosenzweig):
    found = rosenzweig.rescale()
    condition = found.original(found.model.equilibrium("coexistence").exists)
    assert rosenzweig.verify("exists(x > 0 and y > 0)", iff=condition)
    with pytest.raises(se.InputError, match="speaks of the scaled model"):
        found.original("trace() < 0")


def test_a_papers_rescaling_is_proved_or_its_term_corrected(rosenzweig):
    assert rosenzweig.check_rescaling(se.Model(PAPER), CHANGE)
    wrong = rosenzweig.check_rescaling(se.Model({**PAPER, "v": "c*u*v/(1 + u) - m*v"}), CHANGE)
    ((state, rate),) = wrong.corrections.items()
    assert not wrong
    assert sp.cancel(rate - se.Model(PAPER).rates[state]) == 0
    assert "Its term c*u*v/(1 + u) should be c*u*v/(b + u)" in repr(wrong)


def test_reused_names_and_a_time_that_depends_on_the_state():
    model = se.Model({"x": "r*x/(h + x) - x"})
    assert model.check_rescaling(se.Model({"x": "x*(r - 1 - x)"}), {"x": "x/h", "r": "r/h", "s": "h*t/(h + x)"})
    backwards = model.check_rescaling(se.Model({"x": "x - r*x/(h + x)"}), {"s": "-t"})
    assert backwards.verdicts["time runs forwards"].status == "refuted"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({key: value for key, value in CHANGE.items() if key != "m"}, "does not say what m is"),
        (CHANGE | {"v": "x/h"}, "do not determine"),
        (CHANGE | {"t": "s^2"}, "multiple"),
        (CHANGE | {"b": "x"}, "cannot depend on a state"),
    ],
)
def test_a_bad_substitution_is_named(rosenzweig, change, cause):
    with pytest.raises(se.InputError, match=cause):
        rosenzweig.check_rescaling(se.Model(PAPER), change)


def test_the_command_checks_a_rescaling_and_keeps_its_inputs(run, tmp_path):
    (tmp_path / "paper.toml").write_text('[rates]\nu = "u*(1 - v)"\nv = "k*v*(u - 1)"\n')
    check = ["rescale", "lotka-volterra", "--check", "paper.toml"]
    check += [f"--where={entry}" for entry in ("u=d*N/c", "v=b*P/a", "tau=a*t")]
    assert "k < 1 is c/a < 1" in run(*check, "--where=k=c/a", "--back", "k < 1").output
    assert run(*check, "--where=k=a/c").exit_code == 1
    assert "this is an input" in run(*check, "--where=k=c/a", "-o", "paper.toml").output


def test_diffusion_is_refused():
    with pytest.raises(se.InputError, match="does not apply"):
        se.Model({"x": "r*x*(1 - x)"}, diffusion={"x": "D"}).rescale()
