"""Rates with exp, log and symbolic powers; continua and conserved quantities."""

import mpmath
import pytest
import sympy as sp
from click.testing import CliRunner

from symbolic_ecology import Model, load
from symbolic_ecology._cli.main import main

IVLEV = {"x": "r*x*(1 - x/K) - y*(1 - exp(-a*x))", "y": "y*(c*(1 - exp(-a*x)) - d)"}
GOMPERTZ = {"x": "r*x*log(K/x) - E*x"}
HILL = {"x": "x*(1 - x) - y*x^n/(1 + x^n)", "y": "y*(x^n/(1 + x^n) - d)"}
# x = 4 exp(-x) has no elementary solution: it is Lambert's W(4).
LAMBERT = {"x": "4*exp(-x) - x"}
SIR = {"S": "-b*S*I", "I": "b*S*I - g*I", "R": "g*I"}


@pytest.mark.parametrize(
    ("rates", "at", "that", "iff", "status"),
    [
        (GOMPERTZ, "x > 0", "x == K*exp(-E/r)", None, "proved"),
        (GOMPERTZ, "x > 0", "x == K*exp(E/r)", None, "refuted"),
        (IVLEV, "y > 0", "x == -log(1 - d/c)/a", None, "proved"),
        (IVLEV, None, "exists(y > 0)", "d < c", "refuted"),
        (HILL, None, "exists(y > 0)", "d < 1/2", "proved"),
        ({"x": "x*(b*exp(-d) - x - 1)"}, None, "exists(x > 0)", "b > exp(d)", "proved"),
        (LAMBERT, "x > 0", "x ~= 1.202168 and stable()", None, "proved"),
        (LAMBERT, "x > 0", "x ~= 1.2024", None, "refuted"),
        (LAMBERT, "x > 0", "x == 4*exp(-x)", None, "proved"),
        (LAMBERT, "x > 0", "1/(x - 1) > 4", None, "proved"),
        # The only equilibrium is left out: one state has no Hopf point, and the denominator is the rate.
        (LAMBERT, "x > 0", "frequency() > 5", None, "vacuous"),
        (LAMBERT, "x > 0", "x > 5", "1/(4*exp(-x) - x) > 0", "vacuous"),
        (LAMBERT, None, "count(x > 0) == 1", None, "proved"),
        (LAMBERT, None, "exists(x > 2)", None, "refuted"),
        # The Dottie number.
        ({"x": "cos(x) - x"}, "x > 0", "x ~= 0.7390851 and stable()", None, "proved"),
        ({"x": "x*(1 - x) - tanh(a*x)"}, "x == 0", "stable()", "a > 1", "proved"),
        ({"x": "x*(1 - x) - atan(a*x)"}, "x == 0", "stable()", "a > 2", "refuted"),
        ({"x": "-x"}, None, "diff(tan(x), x) >= 1 and cosh(x) > sinh(x)", None, "proved"),
        ({"x": "-x"}, None, "sin(x) > 0", None, "refuted"),
    ],
)
def test_claims(rates, at, that, iff, status):
    assert Model(rates).verify(that, at=at, iff=iff).status == status


def test_an_enclosed_equilibrium_has_any_number_of_digits():
    (found,) = Model(LAMBERT).equilibria()
    (value,) = found.evalf(60).values()
    with mpmath.workdps(70):
        assert abs(mpmath.mpf(value) - mpmath.lambertw(4)) < mpmath.mpf(10) ** -58


def test_both_branches_of_lamberts_function_are_found():
    found = [each for each in Model({"x": "x*exp(-x) - 1/4"}).equilibria() if each.max_count == 1]
    expected = [-float(mpmath.lambertw(-0.25, branch).real) for branch in (0, -1)]
    assert [float(*each.evalf().values()) for each in found] == pytest.approx(expected)
    assert [bool(each.stable) for each in found] == [False, True]


def test_a_root_beyond_the_box_is_never_denied():
    model = Model({"x": "log(x) + 1/x - 20"})
    assert model.verify("x < 1", at="x > 0", timeout=3).status != "proved"
    assert model.verify("count(x > 0) == 1", timeout=3).status != "proved"


@pytest.mark.parametrize(("at", "that"), [("x > 0", "exists(large)"), ("above_root", "x > 2")])
def test_a_free_parameter_of_a_named_equilibrium_is_not_given_a_value(at, that):
    # The equilibria are 1.841 and 2.120, so each claim holds for c = 1, and fails for c = 3 or for c = 1/4.
    named = {"large": "x > c", "above_root": "x > 2*sqrt(c)"}
    model = Model({"x": "abs(x - 2) - exp(-x)"}, parameters=["c"], equilibria=named)
    assert model.verify(that, at=at, timeout=1).status in ("refuted", "undecided")


def test_a_large_carrying_capacity_inside_exp_is_no_obstacle():
    # At (K, 0) the eigenvalues are -r and c*(1 - exp(-a*K)) - d, which is nearly 1.
    model = Model(IVLEV).with_values(r=1, K=10**6, a=1, c=2, d=1)
    assert model.verify("saddle() and (1/2)^(x*pi) < 10^-9", at="x > 0 and y == 0", timeout=3)


def test_an_unsolved_equilibrium_is_not_taken_to_be_absent():
    theorems = Model(LAMBERT).global_behaviour(timeout=5)
    assert "~permanent()" not in [str(theorem.statement) for theorem in theorems]


@pytest.mark.parametrize(("rates", "number"), [(SIR, 2), ({"x": "x*(a - b*y)", "y": "y*(c*x - d)"}, 1), (IVLEV, 0)])
def test_conserved_quantities(rates, number):
    model = Model(rates)
    quantities = model.conserved_quantities()
    assert len(quantities) == number
    for quantity in quantities:
        assert quantity.has(*model.states)
        assert sp.simplify(sum(quantity.diff(state) * rate for state, rate in model.rates.items())) == 0


def test_stability_across_a_continuum_is_the_epidemic_threshold():
    model = Model(SIR)
    found = model.equilibrium("S_R_only")
    assert model.verify(found.stable_across, iff="b*S < g", at=found)


@pytest.mark.parametrize("suffix", [".ode", ".xml"])
def test_trigonometric_rates_survive_conversion(suffix, tmp_path):
    rate = "cos(x) - tanh(x) + atan(x) - sinh(x)/cosh(x) + tan(x)*sin(x)"
    (source := tmp_path / "typed.txt").write_text(f"x' = {rate}\nx(0) = 1")
    assert CliRunner().invoke(main, ["convert", str(source), "-o", str(tmp_path / f"out{suffix}")]).exit_code == 0
    ((state, found),) = load(tmp_path / f"out{suffix}").rates.items()
    assert float(found.subs(state, 0.3)) == pytest.approx(float(sp.sympify(rate).subs("x", 0.3)))


def test_a_power_of_a_negative_base_is_not_passed_over():
    # With n = 2, r = K = E = 1 the equilibrium x = 2 lies above K.
    rates = {"x": "r*x*(1 - x/K)^n - E*x"}
    assert Model(rates).verify("x < K", at="x > 0").status != "proved"
    assert Model(rates, assume="x <= K").verify("x < K", at="x > 0").status == "proved"


def test_a_power_that_is_not_real_is_not_a_pole():
    verdict = Model({"x": "a - x"}).verify("(sqrt(x - 2) - 1)^(-a) > 0", given="x < 2 or x > 3")
    assert verdict.status == "refuted"


def test_zero_to_a_power_has_no_derivative_at_zero():
    model = Model({"x": "a + b - x"}, nonnegative=["a", "b"])
    assert model.verify("diff(b^a, a) == 0", given="b == 0").status != "proved"


def test_a_kink_at_a_bifurcation_is_undecided():
    verdict = Model({"x": "x*(p - abs(x))"}, real=["x", "p"]).verify("transcritical(p)", at="x == 0", given="p == 0")
    assert verdict.status == "undecided"
    assert "internal" not in verdict.method
