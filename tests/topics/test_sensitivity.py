"""Sensitivities against sympy's derivatives of closed forms, and rank correlation against its matrix formula."""

import csv
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sympy as sp
from scipy import stats

import symbolic_ecology as se
from symbolic_ecology._numerics.correlation import partial_rank_correlations

STOCK = se.Model({"x": "r*x*(1 - x/K) - E*x"})
SIR = se.Model({"S": "A - b*S*I - d*S", "I": "b*S*I - (d + g)*I"}).with_infection({"I": "b*S*I"})


def assert_indices(found, formula):
    for parameter, index in found.indices.items():
        assert sp.cancel(index - parameter * formula.diff(parameter) / formula) == 0
    assert found.indices.keys() >= formula.free_symbols
    assert all(found.verdicts.values())


def test_a_yield_and_its_sign():
    r, K, E = STOCK.symbols("r K E")
    found = STOCK.sensitivity("E*x", at="interior")
    assert sp.cancel(found.derivatives[E] - K * (1 - 2 * E / r)) == 0
    assert (found.signs[K], found.signs[E]) == ((1, True), (1, 2 * E < r))
    assert found.verdicts["E-sign"].proof.check().status == "checked"


def test_the_reproduction_number():
    assert_indices(SIR.sensitivity("reproduction_number()"), SIR.expression("A*b/(d*(d + g))"))


def test_thresholds_of_each_kind(rosenzweig):
    hopf = rosenzweig.sensitivity("K", "coexistence", threshold="trace() == 0").verdicts
    assert all(hopf.values())
    at_values = rosenzweig.with_values(r=1, K=1, a=1, h=1, e=0.5, d=0.25)
    found = at_values.sensitivity("K", "y > 0", threshold="trace() == 0", by=["d", "h"])
    # K = h (e + d)/(e - d).
    assert [*map(float, found.derivatives.values())] == pytest.approx([16, 3])
    assert_indices(SIR.sensitivity("b", threshold="reproduction_number() == 1"), SIR.expression("d*(d + g)/A"))
    quota = se.Model({"x": "r*x*(1 - x/K) - h"})
    assert_indices(quota.sensitivity("h", "x > 0", threshold="det() == 0"), quota.expression("r*K/4"))


def test_one_of_two_equilibria_at_given_values():
    quota = se.Model({"x": "x*(1 - x) - h"}).with_values(h=0.125)
    with pytest.raises(se.InputError, match="several equilibria"):
        quota.sensitivity("x", "x > 0")
    found = quota.sensitivity("x", "x > 0 and stable()")
    assert found.table()[0]["derivative"] == pytest.approx(-(2**0.5))
    assert all(found.verdicts.values())


def test_an_equilibrium_with_no_closed_form():
    found = se.Model({"x": "b*exp(-x) - x"}).with_values(b=1).sensitivity("x", "x > 0")
    # x is Lambert's W(b), whose index is 1/(1 + W).
    assert found.table()[0]["index"] == pytest.approx(1 / (1 + float(sp.LambertW(1))))
    assert "by enclosures" in repr(found)


def test_a_reproduction_number_with_no_closed_form():
    new = {"x": "(a*x + z)*(1 - x)", "y": "x*(1 - y)", "z": "y*(1 - z)"}
    model = se.Model({state: f"{part} - {state}" for state, part in new.items()}).with_infection(new)
    (slope,) = model.sensitivity("reproduction_number()", timeout=2).derivatives.values()
    # The number R solves R^3 = a R^2 + 1.
    number = se.word("reproduction_number")
    assert sp.cancel(slope - number / (3 * number - 2 * model.symbols("a"))) == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"quantity": "x"}, "name the equilibrium"),
        ({"quantity": "x", "at": "x >= 0"}, "one kind of equilibrium"),
        ({"quantity": "x", "at": "x > 0", "by": "q"}, "not a parameter"),
        ({"quantity": "count(x > 0)"}, "not a smooth function"),
        ({"quantity": "x", "at": "x > 0", "threshold": "det() == 0"}, "a threshold is a parameter"),
    ],
)
def test_misuse_is_named(arguments, cause):
    with pytest.raises(se.InputError, match=cause):
        STOCK.sensitivity(**arguments)


def test_partial_correlation_is_that_of_the_inverse_correlation_matrix():
    random = np.random.default_rng(1)
    inputs = random.random((60, 3))
    outputs = np.exp(inputs[:, 0]) - inputs[:, 1] ** 2 + 0.3 * random.random(60)
    inverse = np.linalg.inv(stats.spearmanr(np.column_stack([inputs, outputs]))[0])
    expected = -inverse[:3, 3] / np.sqrt(np.diag(inverse)[:3] * inverse[3, 3])
    found = partial_rank_correlations(inputs, outputs)
    assert [each.coefficient for each in found] == pytest.approx(expected)
    assert all(each.low < each.coefficient < each.high for each in found)
    (single,), plain = partial_rank_correlations(inputs[:, 2:], outputs), stats.spearmanr(inputs[:, 2], outputs)
    assert (single.coefficient, single.p_value) == pytest.approx(tuple(plain))


def test_samples_repeat_on_any_executor_and_those_left_out_are_counted():
    arguments = {"vary": {"E": (0.5, 1.5), "K": None}, "samples": 40, "seed": 3}
    stock = STOCK.with_values(r=1, K=10)
    found = stock.rank_correlations("x", "x > 0", jobs=1, **arguments)
    with ThreadPoolExecutor(1) as executor:
        assert stock.rank_correlations("x", "x > 0", executor=executor, **arguments).table() == found.table()
    # A Latin hypercube has exactly half of its samples above E = r.
    assert [*found.left_out.values()] == [20]
    assert found.table()[0]["high"] < -0.9


def test_the_command_writes_the_table_the_chart_and_the_claims(run, tmp_path):
    outputs = [f"--output=s.{suffix}" for suffix in ("csv", "svg", "toml", "tex")]
    run("sensitivity", "lotka-volterra", "--of", "N", "--at", "coexistence", "--values", "example", *outputs)
    rows = csv.DictReader((tmp_path / "s.csv").read_text().splitlines())
    assert {row["parameter"]: float(row["index"]) for row in rows} == {"a": 0, "b": 0, "c": 1, "d": -1}
    assert (tmp_path / "s-figure-1.pdf").exists()
    assert run("verify", "s.toml", "--jobs", "1").exit_code == 0
