"""Claims at the edges of the algebraic core, each with a verdict that can be worked out by hand."""

import pytest

import symbolic_ecology as se

LINE = {"x": "a - x"}
# A saddle at the origin, and a centre at (b, a).
VOLTERRA = {"x": "x*(a - y)", "y": "y*(x - b)"}
# The eigenvalues are m +- i.
SPIRAL = se.Model({"x": "m*x - y", "y": "x + m*y"}, real=["x", "y", "m"])


@pytest.mark.parametrize(
    ("that", "status"),
    [
        ("exists(x >= 0, frequency()^2 == a*b)", "proved"),
        ("not exists(x >= 0, frequency() > 0)", "refuted"),
        ("count(frequency() > 0) == 1", "proved"),
    ],
)
def test_an_equilibrium_that_a_word_leaves_out_does_not_hide_the_others(that, status):
    assert se.Model(VOLTERRA).verify(that).status == status


def test_a_word_inside_exists_leaves_out_no_parameter_value():
    assert SPIRAL.verify("exists(x == 0, frequency() == 1)", iff="m == 0")
    assert SPIRAL.verify("exists(x == 0, frequency() == 1)").status == "refuted"
    # At a = 1 the rate is nowhere defined, so there is no equilibrium.
    assert se.Model({"x": "x*(1 - x/(a - 1))"}).verify("exists(x == 0, unstable())").status == "refuted"
    # At a = 0 the determinant is zero.
    assert se.Model({"x": "a - a*x"}, nonnegative=["a"]).verify("exists(x > 0, along(x, a) == 0)").status == "refuted"


@pytest.mark.parametrize(
    ("that", "given", "status"),
    [
        ("exists(x > 0, x > -1/(a - 1)^2)", "a > 0", "proved"),
        ("exists(x > 0, exists(x > 0, x > -1/(a - 1)^2))", "a > 0", "proved"),
        ("exists(x < 0, x > 1/(a - 1))", "a == 1", "vacuous"),
        ("exists(x > 0, x > -1/(x - 1)^2)", "a > 0", "refuted"),
        ("exists(x > -abs(1/(a - 1)))", "a > 0", "refuted"),
    ],
)
def test_only_a_constant_denominator_of_the_condition_leaves_out_parameter_values(that, given, status):
    assert se.Model(LINE).verify(that, given=given).status == status


def test_a_denominator_without_a_known_value_leaves_no_point_out():
    # Both functions are differentiable at x = 1, where each left side is 1.
    assert se.Model(LINE).verify("1/diff(abs(x - 1)^2 + x, x) != 1").status in ("refuted", "undecided")
    model = se.Model({"x": "a - x - max(0, x - 1)^2"})
    assert model.verify("along(x, a) < 1", at="x >= 1").status in ("refuted", "undecided")
    assert model.verify("along(x, a) < 1", at="x > 1")


def test_an_infinite_count_times_zero_is_zero():
    model = se.Model({"x": "0"}, parameters=["a"], nonnegative=["a"])
    assert model.verify("a*count(x > 0) >= 1", iff="a > 0")
    assert model.verify("count(x < 0)*count(x > 0) == 0")


def test_a_root_that_is_not_real_falsifies_only_its_own_comparison():
    assert se.Model(LINE).verify("exists(x > 0 or x < sqrt(1 - sqrt(2)))")
    assert se.Model({"x": "x*(exp(-x) - x)"}).verify("exists(x == 0 and (x < 1 or x < sqrt(1 - sqrt(2))))", at="x > 0")


@pytest.mark.parametrize("name", ["k", "v", "w"])
def test_a_parameter_may_have_the_name_of_a_frequency(name):
    # With that parameter zero, z^4 + 3 z^2 - 4 has the roots +-1 and +-2i.
    rates = {"p": "q", "q": "r", "r": "s", "s": f"4*p - {name}^2*q - 3*r"}
    assert se.Model(rates, real=list(rates), nonnegative=[name]).verify("hopf() and not saddle()", iff=f"{name} == 0")


def test_a_rate_is_differentiated_before_a_value_is_put_in():
    (equilibrium,) = se.Model({"x": "diff(a^2, a) - x"}).with_values(a=3).equilibria()
    assert list(equilibrium.point.values()) == [6]


@pytest.mark.parametrize("premise", ['given = "K > 0"', "values = {p = 3}"])
def test_so_is_a_profit(premise, run, tmp_path):
    (tmp_path / "m.toml").write_text(f"""
        let = {{K = "p^2"}}
        rates = {{x = "x*(K - x) - E*x"}}
        control = {{controls = ["E"], profit = "diff(K, p)*E*x", discount = "d"}}
        [[claim]]
        id = "hamiltonian"
        {premise}
        that = "hamiltonian() == 2*p*E*x + costate(x)*rate(x)"
    """)
    assert run("verify", "m.toml", "--jobs", 1).exit_code == 0


def test_a_parameter_with_a_value_is_not_taken_for_a_constant_of_differentiation():
    # x = K - 1/r moves with K at the rate 1, so the condition is not False.
    model = se.Model({"x": "r*(K - x) - 1"}).with_values(K=2)
    with pytest.raises(se.UndecidedError, match="already has a value"):
        model.equilibria()[-1].solve("along(x, K) > 1/2", "r")
