"""What is drawn, read back from the axes and compared with curves that are known in closed form."""

import subprocess
import sys

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import symbolic_ecology as se

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
RIVALS = {"x": "x*(1 - x - 2*y)", "y": "y*(1 - y - 2*x)"}
SCHAEFER = '[rates]\nx = "x*(1 - x/10) - E*x"\n[control]\ncontrols = ["E"]\nprofit = "(2*x - 4)*E"\ndiscount = "0.1"\n'


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def drawn(ax, label):
    (line,) = (line for line in ax.lines if line.get_label() == label)
    points = np.array(line.get_data_3d() if ax.name == "3d" else line.get_data())
    return points[:, np.isfinite(points).all(axis=0)]


def test_rivals_have_straight_nullclines_and_the_diagonal_as_separatrix(ax):
    assert se.Model(RIVALS).phase_portrait([], ax=ax) is ax
    x, y = drawn(ax, "$d{x}/dt = 0$")
    assert x + 2 * y == pytest.approx(1)
    x, y = drawn(ax, "separatrix")
    assert np.ptp(x) > 0.3
    assert y == pytest.approx(x, abs=1e-5)
    assert drawn(ax, "saddle").ravel() == pytest.approx([1 / 3, 1 / 3])
    assert sorted(drawn(ax, "stable node").T.tolist()) == [[0, 1], [1, 0]]
    assert ax.get_xlim()[0] == 0 < 1 < ax.get_xlim()[1] < 2


def test_nested_cycles_are_both_found_and_both_in_view(ax):
    growth = "(x^2 + y^2 - 1)*(4 - x^2 - y^2)/8"
    se.Model({"x": f"x*{growth} - y", "y": f"y*{growth} + x"}, real=["x", "y"]).phase_portrait([], ax=ax)
    assert np.hypot(*drawn(ax, "unstable cycle")) == pytest.approx(1, abs=2e-3)
    assert np.hypot(*drawn(ax, "stable cycle")) == pytest.approx(2, abs=4e-3)
    assert ax.get_ylim()[0] < -2 < 2 < ax.get_ylim()[1]


def test_an_orbit_keeps_volterras_first_integral_and_the_axes_keep_their_order(ax):
    model = se.Model({"x": "x*(1 - y)", "y": "y*(x - 2)"})
    model.phase_portrait([(1, 3)], within={"y": (0, 5), "x": None}, ax=ax)
    y, x = drawn(ax, "orbit")
    assert x - 2 * np.log(x) + y - np.log(y) == pytest.approx(4 - np.log(3), abs=5e-3)
    assert (ax.get_xlabel(), ax.get_xlim()) == ("$y$", (0, 5))


def test_a_pole_is_not_a_nullcline(ax):
    se.Model({"x": "(2 - x)/(y - 1)", "y": "-y"}).phase_portrait([], {"x": (0, 3), "y": (0, 3)}, ax)
    assert np.concatenate([line.get_xdata() for line in ax.lines if line.get_linestyle() == "--"]) == pytest.approx(2)


def test_an_equilibrium_with_no_closed_form_is_marked(ax):
    se.Model({"x": "exp(-x) - x", "y": "x - 2*y"}).phase_portrait([], ax=ax)
    omega = 0.5671432904097838  # Lambert's W(1).
    assert drawn(ax, "stable node").ravel() == pytest.approx([omega, omega / 2])


def test_three_states_are_drawn_in_space_or_projected(ax):
    chain = se.Model({"x": "1 - x", "y": "2*x - 2*y", "z": "9*y - 3*z"})
    space = chain.phase_portrait()
    space.figure.canvas.draw()
    assert drawn(space, "stable node").ravel().tolist() == [1, 1, 3]
    assert drawn(chain.phase_portrait([], ["z", "x"], ax), "stable node").ravel().tolist() == [3, 1]
    with pytest.raises(se.InputError, match="projection"):
        chain.phase_portrait([], ax=ax)


@pytest.mark.parametrize(
    ("rates", "arguments", "cause"),
    [
        ({"x": "r - x", "y": "-y"}, {}, "values for r"),
        ({"x": "-x"}, {}, "time series"),
        (RIVALS, {"starts": [(1, 2, 3)]}, "each of x, y"),
        (RIVALS, {"starts": [(-1, 2)]}, "non-negative"),
        (RIVALS, {"starts": 3}, "list of starts"),
        (RIVALS, {"within": {"z": (0, 1)}}, "'z' is not a state"),
        (RIVALS, {"within": {"x": (1, 1)}}, "low below high"),
    ],
)
def test_a_portrait_that_cannot_be_drawn_says_why(rates, arguments, cause):
    with pytest.raises(se.InputError, match=cause):
        se.Model(rates).phase_portrait(**arguments)


def test_yield_and_profit_are_schaefers_parabolas(ax):
    stock = se.Model({"x": "x*(1 - x/10) - E*x"})
    harvest = stock.with_control("E", "(2*x - 4)*E", "delta", bounds={"E": (0, 0.9)}).harvesting()
    assert harvest.plot(ax=ax) is ax
    for axes, price, cost in zip(ax.figure.axes, (1, 2), (0, 4), strict=True):
        effort, height = np.hstack([line.get_data() for line in axes.lines if line.get_marker() != "None"])
        assert height == pytest.approx(price * 10 * effort * np.maximum(1 - effort, 0) - cost * effort, abs=1e-9)
    assert ax.get_xlim() == (0, 0.9)
    with pytest.raises(se.InputError, match="values for p"):
        stock.with_control("E", "p*x*E", "delta").harvesting().plot()


def test_the_yield_counts_the_catch_of_the_other_controls(ax):
    stock = se.Model({"x": "x*(1 - x) - (E + F)*x"}).with_control(["E", "F"], "(E + F)*x", "delta")
    stock.with_values(E=0.25).harvesting().plot("F", (0, 0.5), ax)
    effort, catch = ax.lines[0].get_data()
    assert catch == pytest.approx((effort + 0.25) * (0.75 - effort))


@pytest.mark.parametrize(
    ("arguments", "signature"),
    [
        ("series lotka-volterra --values example --start N=1,P=1 --until 9 -o f.png", b"\x89PNG"),
        ("portrait lotka-volterra --values example --start N=1,P=1 --start N=2,P=1 -o f.pdf", b"%PDF"),
        ("diagram rosenzweig-macarthur --values example --vary K=2.9:3.02 --state y --cycles -o f.svg", b"<?xml"),
        ("map rosenzweig-macarthur --values example --vary K=0:6,d -o f.PDF", b"%PDF"),
        ("basins rayungsari --values example --within N=0:9,P=0:9 --points 2 -o f.svg", b"<?xml"),
        ("yield stock.toml -o f.png", b"\x89PNG"),
    ],
)
def test_the_command_writes_each_kind_of_figure(run, tmp_path, arguments, signature):
    (tmp_path / "stock.toml").write_text(SCHAEFER)
    assert run("plot", *arguments.split()).exit_code == 0
    (written,) = (path for path in tmp_path.iterdir() if path.name != "stock.toml")
    assert written.read_bytes().startswith(signature)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("series rayungsari -o f.png", "needs --start"),
        ("portrait rayungsari --cycles -o f.png", "no use for --cycles"),
        ("portrait rayungsari -o f.jpg", ".png, .svg, .pdf"),
        ("portrait rayungsari -o f.png", "needs values for r1"),
        ("portrait model.svg -o model.svg", "this is an input"),
        ("map rayungsari --vary a -o f.png", "two parameters"),
        ("basins rayungsari --within N=1 -o f.png", "--within takes a range"),
        ("yield rayungsari --values example -o f.png", "no control problem"),
    ],
)
def test_the_command_names_what_is_wrong_and_writes_nothing(run, tmp_path, arguments, cause):
    (tmp_path / "model.svg").write_text(SCHAEFER)
    result = run("plot", *arguments.split())
    assert (result.exit_code, cause in result.output) == (2, True), result.output
    assert [path.read_text() for path in tmp_path.iterdir()] == [SCHAEFER]


def test_a_missing_file_is_reported_without_a_heavy_import(tmp_path):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "symbolic_ecology",
        "plot",
        "portrait",
        "no.toml",
        "-o",
        "f.png",
    ]
    errors = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr
    assert "no such file" in errors
    assert [name for name in ("matplotlib", "sympy", "numpy") if name in errors] == []
