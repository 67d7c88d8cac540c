"""Building blocks and the catalogue, against the papers' own equations and each law's defining property."""

import tomllib

import pytest
import sympy as sp
from conftest import ROOT

import symbolic_ecology as se
from symbolic_ecology import blocks
from symbolic_ecology._formats.catalogue import catalogue

x, y, a, b, c = sp.symbols("x y a b c", positive=True)
CLASSICS = ["dai-tang", "lotka-volterra", "rayungsari", "rosenzweig-macarthur"]
CLASSICS += ["fractional-brusselator", "mackey-glass", "ricker", "schnakenberg"]


def test_blocks_rebuild_the_papers_models():
    rates = {name: se.load(name).rates for name in ("haque", "robby", "yadav")}
    x, y, e, d, rho, p, c, effort = sp.symbols("x y e d rho p c E")
    eaten = y * blocks.holling_2(blocks.predator_dependent_refuge(x, y, "m"), "p", "a")
    shared = y * blocks.ratio_dependent(blocks.proportional_refuge(x, "p"), y, "c1", interference="m")
    catch = blocks.saturating_harvest(y, "q*m", effort, "m1", "m2")
    for name, state, rate in [
        ("haque", x, blocks.logistic(x, "r", "k") - eaten - blocks.proportional_harvest(x, "q1", "E1")),
        ("robby", x, blocks.logistic(x, "r", "K") - shared - blocks.proportional_harvest(x, "q1", "u1")),
        ("yadav", y, y * blocks.ratio_dependent(x, y, e) - d * y - catch),
        ("yadav", effort, rho * (p * catch - c * effort)),
    ]:
        assert sp.cancel(rates[name][state] - rate) == 0


def test_each_response_has_its_known_shape():
    assert blocks.monod(b, a, b) == a / 2
    assert blocks.holling_2(x, a, 0) == blocks.holling_1(x, a) == a * x
    assert blocks.holling_3(x, a, b).diff(x).subs(x, 0) == 0
    assert sp.limit(blocks.holling_3(x, a, b, 3), x, sp.oo) == a / b
    assert sp.solve(blocks.holling_4(x, a, b, c).diff(x), x) == [1 / sp.sqrt(c)]
    assert sp.limit(blocks.ivlev(x, a, b), x, sp.oo) == a
    assert blocks.ivlev(x, a, b).diff(x).subs(x, 0) == a * b
    # With plenty of prey, predators still hinder each other in Crowley and Martin's response only.
    assert sp.limit(blocks.beddington_deangelis(x, y, a, b, c), x, sp.oo) == a / b
    assert sp.cancel(sp.limit(blocks.crowley_martin(x, y, a, b, c), x, sp.oo) - a / b / (1 + c * y)) == 0


def test_each_growth_law_has_its_known_rest_points():
    stock = se.Model({"x": blocks.allee("x", 1, 10, 0.3)})
    assert sorted((*found.point.values(), bool(found.stable)) for found in stock.equilibria()) == [
        (0, True),
        (sp.Rational(3, 10), False),
        (10, True),
    ]
    assert sp.limit(blocks.weak_allee(x, a, b, c) / x**2, x, 0) == a / c
    assert sp.solve(blocks.leslie_gower(y, x, a, b, c), y) == [b * x + c]
    assert blocks.constant_refuge(5, 2) == 3


def test_the_users_own_symbols_come_back():
    prey = sp.Function("x")(sp.Symbol("t"))
    assert blocks.logistic(prey, a, 2) == a * prey * (1 - prey / 2)


@pytest.mark.parametrize(
    ("capacity", "cause"), [(0, "by zero"), ("K > 1", "not a condition"), (None, "None"), ("K.real", "K.real")]
)
def test_a_bad_argument_is_named(capacity, cause):
    with pytest.raises(se.InputError, match=cause):
        blocks.logistic(x, 1, capacity)


def test_the_catalogue_is_the_classics_and_the_files_in_derivations():
    papers = {path.stem: path for path in (ROOT / "derivations").glob("*.toml")}
    assert sorted(catalogue()) == sorted([*CLASSICS, *papers])
    assert papers.items() <= catalogue().items()
    build = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    assert ROOT / build["force-include"]["derivations"] == catalogue()[CLASSICS[0]].parent / "papers"


def test_the_claims_of_the_classics_hold(run):
    result = run("verify", *CLASSICS, "--jobs", 1)
    assert result.exit_code == 0, result.output


def test_rayungsaris_model_is_hakims_without_the_refuge():
    for state, rate in se.load("hakim").rates.items():
        assert sp.cancel(rate.subs("m", 0) - se.load("rayungsari").rates[state]) == 0


def test_a_users_file_comes_before_the_catalogue_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "haque").write_text('[rates]\nz = "-z"\n')
    (tmp_path / "dai-tang").mkdir()
    assert [len(se.load(name).states) for name in ("haque", "dai-tang")] == [1, 2]
    with pytest.raises(se.InputError, match=r"The catalogue has .*lotka-volterra"):
        se.load("lotka")


def test_a_model_that_was_named_is_not_written_over():
    from symbolic_ecology._formats.output_file import check_output

    with pytest.raises(se.InputError, match="this is an input"):
        check_output(ROOT / "derivations/haque.toml", [".toml"], ["haque"])
