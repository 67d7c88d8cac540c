import random

import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp

import symbolic_ecology as se

x, y, p = sp.symbols("x y p")
HOLLING = se.Model({x: x * (1 - x / p) - x * y / (1 + x), y: y * (x / (1 + x) - sp.Rational(1, 2))})
BUDWORM = se.Model({"u": "r*u*(1 - u/q) - u^2/(1 + u^2)"})


def only(points, kind):
    (point,) = (point for point in points if point.kind == kind)
    return point


def test_a_known_first_lyapunov_coefficient_by_all_three_routes():
    known = -sp.sqrt(6) / 10
    assert only(HOLLING.bifurcation_diagram(p).points, "hopf").lyapunov_coefficient == known
    both = HOLLING.equilibrium("coexistence")
    general = only(both.bifurcations(p), "hopf")
    assert sp.simplify(general.lyapunov_coefficient.subs(both.point).subs(p, general.threshold) - known) == 0
    assert HOLLING.verify("lyapunov_coefficient() == -sqrt(6)/10", at=both)


def test_haque_has_one_hopf_point(paper):
    diagram = paper("haque").with_values("base").bifurcation_diagram("m")
    (row,) = diagram.table()
    assert diagram.complete
    assert (row["m"], row["sigma"], row["l1"]) == pytest.approx((0.0106954, -2.54753e-4, -2.61992e-5), rel=5e-6)


def test_yadav_has_one_hopf_point(paper):
    (point,) = paper("yadav").with_values("fig3").bifurcation_diagram("m").points
    low, high = point.enclosure(digits=12)
    assert low < point.threshold.evalf(30) < high < low + sp.Rational(3, 10**12)
    assert (float(low), float(point.lyapunov_coefficient)) == pytest.approx((0.385876, -0.37422), rel=2e-5)


def test_the_brusselator_in_general():
    a, b = sp.symbols("a b", positive=True)
    (rest,) = se.Model({x: a - (b + 1) * x + x**2 * y, y: b * x - x**2 * y}).equilibria()
    (hopf,) = rest.bifurcations(b)
    assert (hopf.threshold, hopf.frequency, hopf.transversality) == (1 + a**2, a, sp.Rational(1, 2))
    assert (hopf.supercritical, hopf.nondegenerate) == (sp.true, sp.true)
    assert sp.simplify(hopf.lyapunov_coefficient + (2 + a**2) / (2 * a * (1 + 2 * a**2))) == 0
    taylor = rest.taylor_coefficients()
    assert (taylor[x][2, 1], taylor[y][2, 1], taylor[x][1, 1].subs(rest.point)) == (1, -1, 2 * a)


def test_the_lorenz_pitchfork_needs_the_bending_of_the_centre_manifold():
    model = se.Model({"x": "s*(y - x)", "y": "x*(r - z) - y", "z": "x*y - b*z"}, real=["x", "y", "z"])
    (fork,) = model.equilibria()[0].bifurcations("r")
    s, b, u, offset = sp.symbols("s b u offset")
    assert (fork.kind, fork.threshold) == ("pitchfork", 1)
    assert sp.simplify(fork.reduced_equation(u, offset) - s / (1 + s) * (offset * u - u**3 / b)) == 0


def test_the_small_cycle_matches_simulation():
    point = only(HOLLING.bifurcation_diagram(p).points, "hopf")
    rates = HOLLING.with_values(p=3.02).lambdify()
    orbit = solve_ivp(lambda _, state: rates(*state), (0, 6000), [1.25, 1.33], rtol=1e-9, dense_output=True)
    times = np.linspace(5800, 6000, 40_000)
    prey = orbit.sol(times)[0]
    peaks = times[1:-1][(prey[1:-1] > prey[:-2]) & (prey[1:-1] > prey[2:])]
    assert np.ptp(prey) / 2 == pytest.approx(float(point.cycle_amplitude(0.02)[x]), rel=0.02)
    assert np.diff(peaks).mean() == pytest.approx(float(point.cycle_period(0.02)), rel=2e-4)


def hidden_normal_form(seed):
    """A normal form beside stable states, seen through a random change of variables that moves with p."""
    generator = random.Random(seed)
    kind = ["saddle-node", "transcritical", "pitchfork", "hopf", "flat hopf"][seed % 5]
    a, b = generator.choice([-2, -1, 1, 3]), generator.choice([-1, 2])
    size = generator.choice([2, 3])
    old, new, offset = sp.symbols(f"u:{size}"), sp.symbols(f"x:{size}"), p - 2
    u, v = old[:2]
    cubic = (kind == "hopf") * a * (u**2 + v**2) + b * offset
    centre = {
        "saddle-node": [b * offset + a * u**2],
        "transcritical": [b * offset * u + a * u**2],
        "pitchfork": [b * offset * u + a * u**3],
    }.get(kind, [cubic * u - 2 * v, 2 * u + cubic * v])
    rates = sp.Matrix([*centre, *(-(i + 1) * old[i] for i in range(len(centre), size))])
    mixing = sp.Matrix(size, size, lambda i, j: int(i == j) + bool(i < j) * generator.randint(-1, 1))
    mixed = (
        mixing
        * sp.Matrix(size, size, lambda i, j: int(i == j) + bool(i > j) * generator.randint(-1, 1))
        * sp.Matrix(new)
    )
    # A shear has a constant Jacobian determinant, so the new rates are polynomials too.
    chart = sp.Matrix([mixed[0] + generator.randint(-1, 1) * mixed[-1] ** 2 + offset, *mixed[1:]])
    hidden = chart.jacobian(new).adjugate() * rates.subs(dict(zip(old, chart, strict=True)))
    return se.Model(dict(zip(new, hidden.expand(), strict=True)), real=new), kind, a, b


@pytest.mark.parametrize("seed", range(25))
def test_a_hidden_normal_form_gives_back_its_type(seed):
    model, kind, a, b = hidden_normal_form(seed)
    (point,) = (found for found in model.bifurcation_diagram(p, (1.9, 2.1)).points if found.threshold == 2)
    assert point.kind == ("degenerate" if kind == "flat hopf" else kind)
    at_origin = {"values": {p: 2}, "at": [sp.Eq(state, 0) for state in model.states]}
    if "hopf" in kind:
        assert (point.frequency, point.transversality) == (2, b)
        assert sp.sign(point.lyapunov_coefficient) == (kind == "hopf") * sp.sign(a)
        assert model.verify(sp.Eq(se.word("lyapunov_coefficient"), point.lyapunov_coefficient), **at_origin)
    else:
        words = {word: se.word(word.replace("-", "_"), p) for word in ("saddle-node", "transcritical", "pitchfork")}
        assert model.verify([word if name == kind else ~word for name, word in words.items()], **at_origin)


def test_an_isolated_branch_and_a_double_zero_are_found():
    isola = se.Model({x: 1 - (x - 5) ** 2 - (p - 3) ** 2}).bifurcation_diagram(p)
    assert [(point.kind, point.threshold) for point in isola.points] == [("saddle-node", 2), ("saddle-node", 4)]
    (point,) = se.Model({x: y, y: p - 1 + x**2 + x * y}, real=[x, y]).bifurcation_diagram(p).points
    assert (point.kind, point.reason) == ("degenerate", "zero is a multiple eigenvalue")


def test_a_hopf_point_beside_two_real_eigenvalues_that_sum_to_zero():
    u, v, w = sp.symbols("u v w")
    model = se.Model({x: y, y: u, u: v, v: p * x + (p - 1) * u}, real=[x, y, u, v])
    assert model.verify("hopf()", at=sp.Eq(x, 0))
    assert not se.Model({x: y, y: w, w: v, v: -x - 2 * w}, real=[x, y, w, v]).verify("hopf()", at=sp.Eq(x, 0))


def test_a_centre_is_never_called_complete():
    diagram = se.Model({x: x * (p - y), y: y * (x - 1)}).bifurcation_diagram(p)
    assert (diagram.points, diagram.complete) == ((), False)


def test_intervals_agree_with_ivlevs_closed_form():
    model = se.Model({x: x * (1 - x / p) - y * (1 - sp.exp(-x)), y: y * (sp.Rational(1, 2) - sp.exp(-x))})
    diagram = model.bifurcation_diagram(p, (0.1, 5))
    s = np.log(2)
    assert [(row["kind"], row["p"]) for row in diagram.table()] == [
        ("transcritical", pytest.approx(s)),
        ("hopf", pytest.approx(s * (2 - s) / (1 - s))),
    ]
    assert diagram.complete


def test_the_budworms_cusp_and_regions():
    plane = BUDWORM.bifurcation_map("q", "r")
    (cusp,) = plane.table()
    assert (cusp["kind"], cusp["q"], cusp["r"]) == ("cusp", pytest.approx(27**0.5), pytest.approx(27**0.5 / 8))
    assert [len(region.equilibria) for region in plane.regions] == [2, 4]
    (fold,) = plane.curves
    # Ludwig's parametrisation of the fold, at u = 2.
    assert (fold.equation.lhs - fold.equation.rhs).subs({"r": sp.Rational(16, 25), "q": sp.Rational(16, 3)}) == 0


def test_bogdanov_takens_and_generalised_hopf_normal_forms():
    a, b = sp.symbols("a b", real=True)
    (point,) = se.Model({x: y, y: a + b * x + x**2 - x * y}, real=[x, y]).bifurcation_map(a, b).table()
    assert (point["kind"], point["a"], point["b"]) == ("Bogdanov-Takens", 0, 0)
    growth = a + (b - 1) * (x**2 + y**2) - (x**2 + y**2) ** 2
    (point,) = se.Model({x: growth * x - y, y: x + growth * y}, real=[x, y]).bifurcation_map(a, b).table()
    assert (point["kind"], point["a"], point["b"]) == ("generalised Hopf", 0, 1)


def test_yadavs_map_agrees_with_numpy_in_each_region(paper):
    model = paper("yadav").with_values("fig6")
    plane = model.bifurcation_map("c", "d")
    assert plane.complete
    assert len(plane.regions) == 7
    for region in plane.regions:
        fixed = model.with_values(region.sample)
        jacobian = fixed.lambdify(sp.Matrix(list(fixed.rates.values())).jacobian(fixed.states))
        found = [(e.name, np.linalg.eigvals(jacobian(*e.evalf().values())).real.max() < 0) for e in fixed.equilibria()]
        assert tuple(found) == region.equilibria
    ax = plane.plot(Figure().subplots())
    assert {text.get_text() for text in ax.texts} == set("1234567")


def test_a_diagram_draws_stable_and_unstable_branches():
    ax = BUDWORM.with_values(q=10).bifurcation_diagram("r").plot(ax=Figure().subplots())
    assert [text.get_text() for text in ax.texts] == ["SN", "SN"]
    assert {"-", "--"} <= {line.get_linestyle() for line in ax.lines}


def test_vary_on_the_command_line(run):
    run("new")
    result = run("analyze", "model.toml", "--values", "fig1", "--vary", "K=0.5:5", "-o", "out.toml")
    assert "supercritical, with a small cycle just above it" in result.stdout
    assert "The list is proved complete." in result.stdout
    assert "K-2" in (checked := run("verify", "out.toml")).stdout
    assert checked.exit_code == 0
    assert "Did you mean 'K'" in run("analyze", "model.toml", "--vary", "k").stderr
    assert "too: r, a, h, e" in run("analyze", "model.toml", "--vary", "K,d").stderr


def test_a_threshold_that_no_equilibrium_reaches_is_not_listed():
    model = se.Model({"x": "b - 2*x + a*x*y", "y": "y*(1 - y + c*x/(b + x))"})
    found = [each for equilibrium in model.equilibria()[-2:] for each in equilibrium.bifurcations("b")]
    assert 0 not in [each.threshold for each in found]


def test_frequency_leaves_out_just_the_points_without_hopf():
    # At a = 1 the rates are differentiable, and the eigenvalues are +-i.
    kinked = se.Model({"x": "1 - y", "y": "x - a + max(0, x - 1)^2"})
    assert kinked.verify("frequency() > 1", at="x > 0", given="a >= 1").status in ("refuted", "undecided")
    # For a < 2 the rates are not real, so hopf() is false.
    assert se.Model({"x": "sqrt(a - 2) - y", "y": "x - 1"}).verify("frequency() == 1")


def test_an_equilibrium_without_a_hopf_point_does_not_count_in_exists():
    # The trace at coexistence is zero just when p = 3, and the other equilibria have real eigenvalues.
    assert HOLLING.verify("exists(x >= 0, frequency() > 0)", iff="p == 3")
    focus = se.Model({x: p * x - y, y: x + p * y}, real=[x, y, p])
    assert focus.verify("exists(x == 0 and y == 0, frequency() == 1)", iff="p == 0")
    assert not focus.verify("exists(x == 0 and y == 0, frequency() == 1)")


@pytest.mark.parametrize(("growth", "value"), [("sqrt(p)", 4), ("exp(p)", sp.log(2)), ("sqrt(x)", 4), ("p*2^p", 1)])
def test_a_threshold_inside_a_function_is_listed_but_not_solved(growth, value):
    resident = se.Model({"x": "p - x", "y": f"y*({growth} - 2 - y)"}).equilibrium("x_only")
    (found,) = resident.bifurcations(p)
    assert (found.kind, found.threshold) == ("transcritical", None)
    assert [found.condition.subs(x, p).subs(p, at) for at in (value, 9)] == [sp.true, sp.false]


def test_the_reduced_equation_of_a_degenerate_point_keeps_every_term():
    (point,) = se.Model({x: p - x**3}, real=[x, p]).bifurcation_diagram(p).points
    assert point.reduced_equation(x, p) == p - x**3


@pytest.mark.parametrize("order", ["ap", "pa"])
def test_a_curve_is_not_named_after_a_special_point_on_it(order):
    # Van der Pol's oscillator, whose l1 has the sign of a - 1.
    model = se.Model({"x": "y", "y": "-x + p*y + (a - 1)*x^2*y"}, real=["x", "y", "p"])
    assert [curve.kind for curve in model.bifurcation_map(*order).curves] == ["hopf"]


@pytest.mark.parametrize(
    ("model", "chart"),
    [
        (se.Model({"x": "2 - x"}), {"u": "abs(x - 1)"}),
        (se.Model({"x": "-1 - x"}, real=["x"]), {"u": "abs(x)"}),
        (se.Model({"x": "1 - x", "y": "2 - y"}), {"u": "max(x, y)", "v": "min(x, y)"}),
    ],
)
def test_a_chart_that_folds_the_states_is_refused(model, chart):
    with pytest.raises(se.InputError, match="old states"):
        model.change_variables(chart)


@pytest.mark.parametrize(("side", "rest"), [("x > 1", "3"), ("x < 1", "1/4")])
def test_assumptions_pick_the_side_of_a_kink(side, rest):
    model = se.Model({"x": f"{rest} - x"}, assume=[side])
    assert model.verify(f"u == abs({rest} - 1)", at="u > 0", chart={"u": "abs(x - 1)"})


@pytest.mark.parametrize(
    ("lets", "chart", "that"),
    [('N = "2*x"\nM = "N + 1"', 'N = "3*x"', "M == 2*N/3 + 1"), ('W = "rate(x)"', 'x = "3*x"', "W == 1 - x/3")],
)
def test_abbreviations_keep_their_meaning_when_a_name_is_reused(tmp_path, lets, chart, that):
    path = tmp_path / "model.toml"
    path.write_text(f'[rates]\nx = "1 - x"\n[let]\n{lets}\n[charts.c]\n{chart}\n')
    assert se.load(path).verify(that, chart="c")
