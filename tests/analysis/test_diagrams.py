"""Diagrams, maps and branches of cycles, against closed forms."""

import math

import pytest
from matplotlib.figure import Figure

import symbolic_ecology as se


def diagram(rates, within=(0.1, 3), **options):
    return se.Model(rates, **options).bifurcation_diagram("p", within)


def points(found):
    return [(row["kind"], pytest.approx(row["p"], rel=1e-6)) for row in found.table()]


def column(branch, name):
    return next(values for symbol, values in branch.values.items() if str(symbol) == name)


def radial(growth, centre=0):
    """r' = r*growth and a period of 2 pi, where s is r^2."""
    u, v = f"(x - {centre})", f"(y - {centre})"
    growth = growth.replace("s", f"({u}^2 + {v}^2)")
    return {"x": f"({growth})*{u} - {v}", "y": f"{u} + ({growth})*{v}"}


@pytest.mark.parametrize(
    ("second", "expected"), [("1", [("degenerate", 1)]), ("1.001", [("transcritical", 1), ("transcritical", 1.001)])]
)
def test_two_real_eigenvalues_are_not_a_hopf_point(second, expected):
    found = diagram({"x": "x*(exp(1 - p) - 1 - x)", "y": f"y*(exp({second} - p) - 1 - y)"})
    at_origin = [(row["kind"], pytest.approx(row["p"])) for row in found.table() if row["equilibrium"] == "origin"]
    assert at_origin == expected


def test_rounding_does_not_make_a_centre_stable():
    # The divergence is zero everywhere.
    found = diagram({"x": "sin(x + y) + y - p", "y": "-sin(x + y) - 2*x"}, (0.1, 2.5), real=["x", "y"])
    assert (found.points, [branch.stable for branch in found.branches]) == ((), [False])


def test_a_face_that_is_not_at_rest_has_no_branch_and_a_pole_is_no_point():
    found = diagram({"x": "(exp(-x) - 1/2)/(p - 1)"})
    assert not found.points
    for branch in found.branches:
        assert column(branch, "x") == pytest.approx(math.log(2))
        assert branch.stable == (column(branch, "p").mean() > 1)


def test_a_zero_lyapunov_coefficient_gives_no_criticality():
    assert points(diagram(radial("log(p) - s^2"), real=["x", "y"])) == [("degenerate", 1)]


def test_branches_that_nearly_cross_are_not_joined():
    gap = math.sqrt(1e-5)
    near = diagram({"x": "log(x)^2 - (p - 2)^2 + 1/100000"})
    assert points(near) == [("saddle-node", 2 - gap), ("saddle-node", 2 + gap)]
    assert points(diagram({"x": "log(x)^2 - (p - 2)^2"})) == [("transcritical", 2)]


@pytest.mark.parametrize("size", ["10^9", "(1/10^9)"])
def test_the_fold_of_a_harvested_gompertz_stock_is_found_in_any_units(size):
    assert points(diagram({"x": f"x*log({size}/x) - p*{size}/5"})) == [("saddle-node", 5 / math.e)]


def test_a_branch_goes_on_where_exp_overflows():
    found = diagram({"x": "x*(1 - x/p) - y*(1 - exp(-x))", "y": "y*(1/2 - exp(-x))"}, (1, 5000))
    assert max(column(branch, "x").max() for branch in found.branches) == pytest.approx(5000)


def test_a_short_branch_is_found_from_its_branch_point():
    found = diagram({"x": "x*((p - 1)*(1.1 - p) - log(1 + x))"}, (0, 10))
    (branch,) = (branch for branch in found.branches if branch.equilibrium == "interior")
    assert column(branch, "x").max() == pytest.approx(math.expm1(0.0025), rel=1e-2)


def test_continuation_keeps_to_the_allowed_values():
    found = diagram({"x": "x*(exp(2 - p) - 1 - x)"}, None, assume=["p < 3/10"])
    assert not found.points
    assert [column(branch, "p").max() for branch in found.branches] == pytest.approx([0.3, 0.3])


def test_the_origin_of_a_hill_function_is_stable():
    found = diagram({"x": "3*x^p/(1 + x^p) - x"}, (2, 4))
    assert [branch.stable for branch in found.branches if branch.equilibrium == "origin"] == [True]


# With x^p there is no second derivative at x = 0, so the kind cannot be proved.
@pytest.mark.parametrize(
    ("rate", "expected"),
    [("x*(cos(p) - x)", ("transcritical", math.pi / 2)), ("x*(1 - x^p) - p*x/2", ("branch point", 2))],
)
def test_the_parameter_may_be_inside_a_function_at_a_branch_point(rate, expected):
    assert points(diagram({"x": rate})) == [expected]


def test_a_map_counts_equilibria_that_look_alike():
    # The equilibria are x = 1 and x = 1/(a - b), and y makes each unstable.
    plane = se.Model({"x": "(1 - x)*(1 - (a - b)*x)", "y": "y + 1"}, real=["y"]).bifurcation_map("a", "b")
    assert [len(region.equilibria) for region in plane.regions] == [1, 2]
    assert {curve.kind for curve in plane.curves} == {"transcritical", "boundary"}


def test_a_curve_is_transcritical_only_where_branches_cross():
    plane = se.Model({"x": "x^2 - (1 - a)*(b - 1)^2"}, real=["x"]).bifurcation_map("a", "b")
    (curve,) = (curve for curve in plane.curves if curve.kind == "transcritical")
    assert max(path[:, 0].max() for path in curve.paths) == pytest.approx(1, abs=1e-5)


def test_a_curve_is_not_drawn_across_a_gap():
    # A hyperbola, with no point between a = 0.9 and a = 1.1.
    (curve,) = se.Model({"x": "x*((b/1000 - 3)^2 - (a - 1)^2 + 1/100 - x)"}).bifurcation_map("a", "b").curves
    assert all((path[:, 0] < 0.9).all() or (path[:, 0] > 1.1).all() for path in curve.paths)


def test_the_number_of_a_region_is_clear_of_its_curves():
    plane = se.Model({"x": "x*(a + b*x - x^2)"}, real=["x", "a", "b"]).bifurcation_map("a", "b")
    assert all(abs(text.xy[0]) > 0.2 for text in plane.plot(Figure().subplots()).texts)


def test_a_pole_does_not_flatten_a_diagram():
    ax = diagram({"x": "x*(exp(-p)/(p - 1) - x)"}).plot(ax=Figure().subplots())
    assert math.exp(-1.5) / 0.5 < ax.get_ylim()[1] < 20


def test_a_cycle_stays_stable_up_to_a_loop_through_a_saddle():
    # The trace at the saddle is negative, and the Bogdanov-Takens form has one cycle.
    (branch,) = diagram({"x": "y", "y": "p - x + x^2 - x*y"}, (-1, 1), real=["x", "y", "p"]).cycles()
    assert branch.ends == ("hopf", "long period")
    assert branch.stable.all()


def test_a_narrow_waist_is_not_a_hopf_point():
    (branch,) = diagram(radial("((p - 2)^2 + 1/10000)*(p - 1) - s"), (0.1, 2.2), real=["x", "y"]).cycles()
    assert branch.ends == ("hopf", "end of the range")


def test_tiny_cycles_are_followed_to_the_second_hopf_point():
    (branch,) = diagram(radial("(p - 1)*(2 - p) - 10^8*s"), real=["x", "y"]).cycles()
    assert branch.parameter[[0, -1]] == pytest.approx([1, 2])
    assert branch.stable.all()
    squares = 1e8 * next(iter(branch.high.values())) ** 2
    assert squares == pytest.approx((branch.parameter - 1) * (2 - branch.parameter), abs=1e-4)


@pytest.mark.parametrize(
    ("within", "assume", "last"), [((0.1, 1), [], 1), ((1, 1.1), [], 1.1), (None, ["p < 1.2"], 1.2), ((0, 3), [], 1.25)]
)
def test_cycles_end_with_the_range_the_assumptions_or_the_orthant(within, assume, last):
    (branch,) = diagram(radial("p - 1 - s", centre="1/2"), within, assume=assume).cycles()
    assert (branch.ends[1], branch.parameter[-1]) == ("end of the range", pytest.approx(last, abs=5e-3))
    assert branch.stable.all()


def test_a_portrait_keeps_both_of_two_cycles_that_mirror_each_other():
    # With H = y^2/2 - x^2/2 + x^4/4, the two ovals H = -1/8 attract.
    model = se.Model({"x": "y", "y": "x - x^3 - 4*y*(y^2/2 - x^2/2 + x^4/4 + 1/8)"}, real=["x", "y"])
    ax = model.phase_portrait(starts=[], ax=Figure().subplots())
    (labelled,) = (line for line in ax.lines if line.get_label() == "stable cycle")
    cycles = [line.get_xdata() for line in ax.lines if line.get_linewidth() == labelled.get_linewidth()]
    reach = math.sqrt(1 + math.sqrt(0.5))
    assert sorted(max(x, key=abs) for x in cycles) == pytest.approx([-reach, reach], rel=1e-2)
