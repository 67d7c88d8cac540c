"""Proved points and maps for rates with exp, log and symbolic powers, against closed forms."""

import math

import mpmath
import pytest
import sympy as sp

import symbolic_ecology as se

IVLEV = se.Model({"x": "x*(1 - x/K) - y*(1 - exp(-x))", "y": "y*(1 - exp(-x) - d)"})
THETA = se.Model({"x": "x*(1 - (x/K)^n) - x*y/(1 + x)", "y": "y*(x/(1 + x) - 1/2)"})
REACTOR = se.Model({"x": "1 - x - D*x*exp(y)", "y": "B*D*x*exp(y) - 3*y"})


def ivlev_hopf(d):
    """The K at which the prey's nullcline x (1 - x/K)/(1 - exp(-x)) peaks at the predator's threshold."""
    x = -mpmath.log(1 - d)
    return x * (2 * d - x * (1 - d)) / (d - x * (1 - d))


def points(diagram):
    assert all(point.proved for point in diagram.points)
    return [(point.kind, pytest.approx(float(point.threshold), rel=1e-12)) for point in diagram.points]


def test_ivlevs_hopf_point_is_enclosed_and_the_list_complete():
    diagram = IVLEV.with_values(d=0.5).bifurcation_diagram("K")
    assert points(diagram) == [("transcritical", math.log(2)), ("hopf", float(ivlev_hopf(0.5)))]
    hopf = diagram.points[1]
    assert (diagram.complete, hopf.supercritical, hopf.threshold.is_Float) == (True, sp.true, True)
    low, high = hopf.enclosure(digits=40)
    with mpmath.workdps(60):
        assert mpmath.mpf(low.p) / low.q < ivlev_hopf(mpmath.mpf(0.5)) < mpmath.mpf(high.p) / high.q
    assert high - low < 1e-38


def test_a_parameter_in_the_exponent():
    # At x = 1 the trace is zero where K^n = 1 + 2n.
    diagram = THETA.with_values(K=4).bifurcation_diagram("n", (0.1, 4))
    assert (points(diagram), diagram.complete) == ([("hopf", 0.5)], True)


def test_the_fold_of_a_ricker_stock_under_a_quota():
    # The growth x (4 exp(-x) - 1) peaks where (1 - x) exp(1 - x) = e/4.
    x = 1 - float(mpmath.lambertw(mpmath.e / 4).real)
    diagram = se.Model({"x": "x*(4*exp(-x) - 1) - h"}).bifurcation_diagram("h")
    assert (points(diagram), diagram.complete) == ([("saddle-node", x * (4 * math.exp(-x) - 1))], True)


def test_a_point_far_beyond_the_default_range_is_found_with_its_branch():
    diagram = se.Model({"x": "x*log(1000/x) - h"}).bifurcation_diagram("h")
    assert points(diagram) == [("saddle-node", 1000 / math.e)]
    assert sorted(branch.stable for branch in diagram.branches) == [False, True]


def test_a_point_at_a_negative_state_is_proved_but_not_called_the_only_one():
    # The fold is where exp(x) + 2x = 0. The search for all points covers only positive states.
    x = -float(mpmath.lambertw(0.5).real)
    diagram = se.Model({"x": "exp(x) + x^2 - p"}, real=["x"]).bifurcation_diagram("p", (0.5, 2))
    assert (points(diagram), diagram.complete) == ([("saddle-node", math.exp(x) + x**2)], False)


def test_a_neutral_saddle_is_no_hopf_point():
    diagram = se.Model({"x": "y + x*log(p)", "y": "x"}, real=["x", "y"]).bifurcation_diagram("p", (0.5, 2))
    assert (diagram.points, diagram.complete) == ((), True)


def test_a_point_that_is_not_simple_is_not_called_proved():
    # Both eigenvalues vanish where p exp(p) = 1, which balls cannot show.
    rates = {"x": "x*(p*exp(p) - 1)", "y": "y*(p^2*exp(2*p) - 1)*exp(-2*p)"}
    diagram = se.Model(rates).bifurcation_diagram("p", (0.1, 2))
    assert all(point.kind == "degenerate" for point in diagram.points)
    assert not diagram.complete


def test_ivlevs_map():
    plane = IVLEV.bifurcation_map("K", "d", ((0, 6), (0.1, 0.8)))
    hopf, invasion = plane.curves
    assert (hopf.kind, invasion.kind, plane.complete) == ("hopf", "transcritical", False)
    for capacity, d in hopf.paths[0][::10]:
        assert capacity == pytest.approx(float(ivlev_hopf(d)))
    for region in plane.regions:
        capacity, d = map(float, region.sample.values())
        expected = capacity < ivlev_hopf(d) if capacity > -math.log(1 - d) else None
        assert dict(region.equilibria).get("coexistence") == expected
    assert len(plane.regions) == 3
    assert plane.equilibria_at(2, 0.5) == (("origin", False), ("x_only", False), ("coexistence", True))


def test_the_special_points_of_a_stirred_reactor():
    # With u = 1 - x, D = u exp(-B u/3)/(1 - u). It has an inflection with no slope at u = 1/2 and B = 12.
    rows = {row["kind"]: row for row in REACTOR.bifurcation_map("D", "B", ((0.1, 0.15), (11, 14))).table()}
    assert (rows["cusp"]["D"], rows["cusp"]["B"]) == pytest.approx((math.exp(-2), 12))
    assert (rows["Bogdanov-Takens"]["D"], rows["Bogdanov-Takens"]["B"]) == pytest.approx((math.exp(-1.5) / 2, 13.5))


def test_an_equilibrium_that_escapes_to_infinity_bounds_a_region():
    plane = se.Model({"x": "x*(a*exp(-x) + b - 1)"}).bifurcation_map("a", "b", ((0, 2), (0, 2)))
    a, b = sp.symbols("a b")
    assert [(curve.kind, curve.equation) for curve in plane.curves] == [
        ("transcritical", sp.Eq(b, 1 - a)),
        ("boundary", sp.Eq(b, 1)),
    ]
    assert len(plane.regions) == 3
