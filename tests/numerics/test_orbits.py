"""Expected values come from closed forms, textbooks, or another integrator on rates written out here."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp
from scipy.special import lambertw

import symbolic_ecology as se
from symbolic_ecology._formats.claim_file.reader import read_claim_file
from symbolic_ecology._numerics.orbits.fates import follow
from symbolic_ecology._numerics.orbits.field import Field
from symbolic_ecology._verify.verdicts import judge


def fate(rates, *start, real=""):
    return se.Model(rates, real=list(real)).simulate(dict(zip(rates, start, strict=True))).fate


def kind_after(steps, rates, *start):
    """For real states, with fewer steps than a user gets: these orbits use up all that they are allowed."""
    states = dict(zip(rates, start, strict=True))
    return follow(Field(se.Model(rates, real=[*rates])._scope, states), states, most_steps=steps).fate.kind


def radial(growth):
    """r' = r*growth(r^2), turning at unit speed."""
    growth = growth.replace("s", "(x^2 + y^2)")
    return {"x": f"x*({growth}) - y", "y": f"y*({growth}) + x"}


def test_logistic_growth_follows_its_closed_form():
    orbit = se.Model({"x": "x*(1 - x/3)"}).simulate({"x": 0.1}, until=20)
    assert orbit["x"] == pytest.approx(3 / (1 + 29 * np.exp(-orbit.times)), rel=1e-7)
    assert (orbit.times[-1], *orbit.fate.point.values()) == (20, 3)
    assert len(orbit.plot(Figure().subplots()).lines) == 1


@pytest.mark.parametrize(
    ("rate", "start", "limit"),
    [
        ("-x^2", 1, 0),
        ("-(x - 1)^3", 2, 1),
        ("-x*((x - 1)^2 + 1e-10)", 2, 0),  # It lingers at 1 for a time of 300,000.
        ("x*(1e-13 - x)", 1, 1e-13),
        ("x^2 - x^3", 1e-14, 1),  # It looks like a blow-up.
        ("-1 - x", 1, -1),
        ("-sqrt(x)", 1, 0),
        ("x*log(5/x)", 1, 5),
        ("x*(1 - x)", 0, 0),
    ],
)
def test_limits_on_a_line(rate, start, limit):
    found = fate({"x": rate}, start)
    assert (found.kind, *map(float, found.point.values())) == ("equilibrium", pytest.approx(limit, rel=1e-7, abs=0))


def test_a_slow_drift_is_not_rest():
    assert list(fate({"x": "1e-12*(1 - x)", "y": "1 - y"}, 0.5, 2).point.values()) == [1, 1]


def test_the_final_size_of_an_epidemic():
    found = fate({"S": "-2*S*I", "I": "2*S*I - I"}, 0.99, 0.01)
    assert list(found.point.values()) == [pytest.approx(-lambertw(-1.98 * math.exp(-2)).real / 2, rel=1e-7), 0]


def test_a_species_comes_back_from_below_the_smallest_float():
    # log(y) falls to about -2000 before x has grown enough to feed it.
    orbit = se.Model({"x": "x*(1 - x)/1000", "y": "y*(2*x - 1 - y)"}).simulate({"x": 0.03, "y": 1})
    assert (orbit["y"].min(), *orbit.fate.point.values()) == (0, 1, 1)


def test_ratio_dependent_collapse():
    found = fate({"x": "x*(1 - x) - 2*x*y/(x + y)", "y": "x*y/(x + y) - y/4"}, 0.5, 0.5)
    assert (found.kind, *found.point.values()) == ("singular point", 0, 0)


@pytest.mark.parametrize(
    ("rate", "start", "kind"), [("x^2", 1, "blow-up"), ("exp(x)", 0, "blow-up"), ("x", 1, "unbounded")]
)
def test_escape(rate, start, kind):
    orbit = se.Model({"x": rate}).simulate({"x": start}, until=2)
    assert (orbit.fate.kind, orbit.times[-1]) == (kind, pytest.approx(1 if kind == "blow-up" else 2))


@pytest.mark.parametrize("growth", [0.5, 0.002])
def test_the_cycle_of_the_hopf_normal_form(growth):
    found = fate(radial(f"{growth} - s"), 0.1, 0, real="xy")
    assert found.period == pytest.approx(2 * math.pi)
    assert found.multipliers == pytest.approx([math.exp(-4 * math.pi * growth)], rel=1e-5)
    assert [*found.ranges.values()] == [pytest.approx((-(growth**0.5), growth**0.5), rel=1e-5)] * 2


@pytest.mark.parametrize(
    ("growth", "start"),
    [
        ("-0.002 - s", 0.1),
        ("-(s - 1)^2 - 1e-4", 1.1),  # The ghost of a fold of cycles.
        ("(s - 1)/100", 0.999),  # Just inside an unstable cycle.
    ],
)
def test_a_slow_spiral_is_not_a_cycle(growth, start):
    assert fate(radial(growth), start, 0, real="xy").kind == "equilibrium"


def test_the_stiff_van_der_pol_period():
    # Dorodnitsyn's expansion.
    period = (3 - 2 * math.log(2)) * 1000 + 3 * 2.33811 / 10
    assert fate({"x": "y", "y": "1000*(1 - x^2)*y - x"}, 2, 0, real="xy").period == pytest.approx(period, abs=0.02)


def test_an_orbit_round_a_centre_is_its_own_cycle():
    found = fate({"x": "x*(1 - y)", "y": "y*(x - 1)"}, 2, 1)
    assert found.multipliers == pytest.approx([1])
    assert [*found.ranges.values()] == [pytest.approx((-lambertw(-2 * math.exp(-2)).real, 2), rel=1e-6)] * 2


def test_chaos_is_not_a_cycle():
    lorenz = {"x": "10*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - 8*z/3"}
    assert kind_after(50_000, lorenz, 1, 1, 1) == "irregular"


def test_a_spiral_too_slow_to_follow_is_undecided():
    assert kind_after(10_000, radial("-1e-7"), 1, 0) == "undecided"


def test_a_heteroclinic_cycle_is_neither_rest_nor_a_cycle():
    may_leonard = {a: f"{a}*(1 - {a} - 0.8*{b} - 1.5*{c})" for a, b, c in ("xyz", "yzx", "zxy")}
    assert fate(may_leonard, 0.3, 0.2, 0.1).kind == "undecided"


@pytest.mark.parametrize("seed", range(12))
def test_random_communities_against_another_integrator(seed):
    generator = np.random.default_rng(seed)
    growth, start = generator.integers(-5, 15, 3) / 7, generator.integers(1, 20, 3) / 10
    matrix = generator.integers(-9, 12, (3, 3)) / 10
    np.fill_diagonal(matrix, generator.integers(8, 15, 3) / 10)
    rates = {
        name: f"{name}*({r:.3f} - ({a})*x - ({b})*y - ({c})*z)"
        for name, r, (a, b, c) in zip("xyz", growth, matrix, strict=True)
    }
    found = fate(rates, *start.tolist())
    other = solve_ivp(lambda _, u: growth.round(3) - matrix @ np.exp(u), (0, 2000), np.log(start), rtol=1e-8, atol=1e-9)
    assert found.kind == ("equilibrium" if other.success else "blow-up")
    if other.success:
        assert [*map(float, found.point.values())] == pytest.approx(np.exp(other.y[:, -1]), abs=1e-4)


PREDATION = """
assume = ["w < 9"]
[rates]
x = "x*(1 - x/K) - x*y/(1 + x)"
y = "x*y/(2 + 2*x) - y/4"
z = "z*(x/100 - 1)"
w = "2 - w"
[let]
total = "limit(x) + limit(y)"
[[claim]]
id = "a"
"""
ALL = "start = {x = 1, y = 2, z = 1, w = 1}\n"
CYCLING, RESTING = (f"{PREDATION}{ALL}values = {{K = {K}}}\n" for K in (4, 2))
DECAY = '[rates]\nx = "-x"\ny = "-y*(1 + x/(x + y))/1.5"\n[charts.c]\nu = "x/y"\ny = "y"\n[[claim]]\nid = "a"\n'
LINE = '[rates]\nx = "{}"\ny = "1 - y"\n[[claim]]\nid = "a"\nstart = {{x = {}, y = 2}}\n'


def outcome(tmp_path, text):
    (path := tmp_path / "claim.toml").write_text(text)
    file = read_claim_file(path)
    return list(judge(file.system, file.claims[0], 30))[-1]


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        (CYCLING + 'that = "oscillates() and limit(w) ~= 2.0000 and limit(z) == 0"', "observed"),
        (CYCLING + 'that = "limit(x) > 0 or limit(x) <= 0"', "contradicted"),
        (CYCLING + 'that = "limit(w) == 2"', "undecided"),
        (RESTING + 'that = "total == 2 and limit(trace()) < 0 and not oscillates()"', "observed"),
        (RESTING + 'that = "oscillates()"\niff = "K > 3"', "observed"),
        (RESTING + 'that = "limit(z) > 0"', "contradicted"),
        (RESTING + 'given = "oscillates()"\nthat = "K > 3"', "vacuous"),
        (RESTING.replace("w = 1}", "w = 10}") + 'that = "oscillates()"', "vacuous"),
        (DECAY + 'chart = "c"\nstart = {u = 2, y = 1}\nthat = "limit(u) ~= 0.0"', "contradicted"),
        (DECAY + 'start = {x = 2, y = 1}\nthat = "limit(x/(x + y)) ~= 1.0000"', "observed"),
        # The limit is 1, but y sinks below its absolute error.
        (LINE.format("-x", 1).replace("1 - y", "x - 2*y") + 'that = "limit(x/y) ~= 1.00"', "undecided"),
        (LINE.format("1", 0) + 'that = "limit(x) > 0"', "contradicted"),
        (LINE.format("x^2", 1) + 'that = "limit(x) > 0 or limit(y) > 0"', "contradicted"),
        (LINE.format("x", 1) + 'that = "limit(y) ~= 1.000 and not limit(x) > 0"', "observed"),
        (LINE.format("x*(x - 1)*(2 - x)", "1.000000001") + 'that = "limit(x) == 2"', "undecided"),
    ],
)
def test_claims(tmp_path, text, verdict):
    found = outcome(tmp_path, text)
    assert found.verdict == verdict, found.method


def test_missing_values_are_named(tmp_path):
    found = outcome(tmp_path, PREDATION + ALL + 'that = "oscillates()"')
    assert (found.verdict, found.method) == ("undecided", "a simulation needs values for K")


def test_wrong_digits_are_corrected(tmp_path):
    assert outcome(tmp_path, RESTING + 'that = "limit(x/3) ~= 0.35"').difference == "`limit(x/3)` is `0.33`, not `0.35`"


def test_the_basins_of_equal_rivals_meet_on_the_diagonal():
    rivals = se.Model({"x": "x*(1 - x - 2*y)", "y": "y*(1 - y - 2*x)"})
    basins = rivals.basins({"x": (0, 1), "y": (0, 1.1)}, points=5)
    across, up = np.meshgrid(*basins.grid.values())
    names = np.array([found.equilibrium for found in basins.fates])[basins.labels]
    assert (names == np.where(across > up, "x_only", "y_only")).all()
    assert len(basins.plot(Figure().subplots()).get_legend().texts) == 2


def test_yadavs_figure_7_is_bistable(paper):
    basins = paper("yadav").with_values("fig7").basins({"x": (0, 0.4), "y": (0, 1)}, {"E": 0.2}, points=4)
    assert {found.kind for found in basins.fates} == {"equilibrium", "singular point"}


def test_a_branch_of_cycles_turns_at_its_fold():
    diagram = se.Model(radial("m + s - s^2"), real=["x", "y", "m"]).bifurcation_diagram("m", (-0.5, 0.5))
    for start in (None, {"x": 1, "y": 0, "m": 0.2}):
        (branch,) = diagram.cycles(start)
        square = next(iter(branch.high.values())) ** 2
        assert branch.ends == ("hopf", "end of the range")
        assert branch.parameter == pytest.approx(square**2 - square, abs=1e-4)
        assert branch.period == pytest.approx(2 * math.pi, rel=1e-4)
        assert (branch.stable == (square > 0.5)).all()
    legend = diagram.plot(ax=Figure().subplots(), cycles=True).get_legend()
    assert {"stable cycle", "unstable cycle"} <= {text.get_text() for text in legend.texts}


def test_a_branch_between_two_hopf_points_is_given_once():
    diagram = se.Model(radial("1 - m^2 - s"), real=["x", "y", "m"]).bifurcation_diagram("m", (-2, 2))
    assert [branch.ends for branch in diagram.cycles()] == [("hopf", "hopf")]


@pytest.fixture
def logistic(run):
    Path("model.toml").write_text('[rates]\nx = "r*x*(1 - x)"\n[values.one]\nr = 1\n')
    return lambda *arguments: run("simulate", "model.toml", *arguments)


def test_the_command_writes_csv(logistic):
    result = logistic("--start", "x=1/2", "--values", "one", "--until", "2")
    head, *rows = csv.reader(result.stdout.splitlines())
    assert (head, [*map(float, rows[-1])]) == (["t", "x"], pytest.approx([2, 1 / (1 + math.exp(-2))]))
    assert "tends to the equilibrium" in result.stderr
    assert logistic("--start", "x=1/2", "--set", "r=1", "--until", "2", "-o", "out.csv").stdout == ""
    assert Path("out.csv").read_text() == result.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--start x=1", "needs values for r"),
        ("--start x --set r=1", "--start takes"),
        ("--start y=1 --set r=1", "not a state"),
        ("--start x=-1 --set r=1", "non-negative"),
        ("--start x=1 --set r=1 --until 0", "positive"),
        ("--start x=1 --set r=1 -o out.txt", ".csv"),
    ],
)
def test_the_command_refuses_bad_options(logistic, arguments, message):
    result = logistic(*arguments.split())
    assert (result.exit_code, result.stdout, message in result.stderr) == (2, "", True)


def test_a_sweep_meets_the_cycles_of_the_hopf_normal_form():
    # For m > 0 the circle of radius sqrt(m) attracts, and it turns at the speed w.
    rates = {"x": "m*x - w*y - x*(x^2 + y^2)", "y": "w*x + m*y - y*(x^2 + y^2)"}
    rows = se.Model(rates, real=["x", "y", "m"]).sweep({"m": (-1, 4), "w": (1, 2)}, {"x": 1, "y": 0}, points=2)
    assert [(row["m"], row["w"], row["fate"]) for row in rows] == [
        (-1, 1, "equilibrium"),
        (-1, 2, "equilibrium"),
        (4, 1, "cycle"),
        (4, 2, "cycle"),
    ]
    assert [row["x_high"] for row in rows] == pytest.approx([0, 0, 2, 2], abs=1e-5)
    assert [row["period"] for row in rows[2:]] == pytest.approx([2 * np.pi, np.pi])


def test_a_sweep_keeps_the_rows_that_have_no_orbit():
    rows = se.Model({"x": "x*(K - x)"}, assume="K < 2").sweep({"K": (1, 3)}, {"x": 1}, points=2)
    assert [(row["fate"], row["x_low"]) for row in rows] == [("equilibrium", 1), ("undecided", None)]
    assert "assumptions" in rows[1]["detail"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--vary β --start θ=1 --values base", "beta needs a range"),
        ("--vary β=0:1 --start θ=1 --values base", "positive"),
        ("--vary β=1:2 --start base", "with_values: base"),
        ("--vary θ=1:2 --start base --values base", "not a parameter"),
        ("--vary β=1:2 --start z=1 --values base", "not a state"),
        ("--vary β=1:2,r=1:2 --start base --points 5000", "orbits"),
    ],
)
def test_a_sweep_that_cannot_be_made(run, tmp_path, options, cause):
    (tmp_path / "m.toml").write_text('rates.theta = "r*theta*(beta - theta)"\nvalues.base = {r = 1, theta = 1}')
    result = run("sweep", "m.toml", *options.split())
    assert (result.exit_code, cause in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("statement", "verdict"),
    [
        ("abs(limit(x) - log(3)) > 0", "undecided"),
        ("(limit(x) - log(3))^2 > 0", "undecided"),
        ("sqrt(limit(x) - log(3)) >= 0", "undecided"),
        ("abs(limit(x) - log(3)) < 1e-4", "observed"),
    ],
)
def test_a_comparison_must_hold_between_the_bounds_on_a_limit_too(statement, verdict):
    # The limit is log(3), which the simulation knows only to within its error.
    assert se.Model({"x": "3 - exp(x)"}).verify(statement, start={"x": 2}).status == verdict


@pytest.mark.parametrize(("rate", "root", "status"), [("1 - x", "1 - x", "undecided"), ("-x", "x", "observed")])
def test_a_root_has_a_limit_only_where_it_is_real_on_the_way(rate, root, status):
    assert se.Model({"x": rate}).verify(f"limit(sqrt({root})) == 0", start={"x": 2}).status == status
