"""The meaning of claims, at the edges where a verdict could go wrong."""

import pytest
import sympy as sp

import symbolic_ecology as se

LOGISTIC = se.Model({"x": "r*x*(1 - x/K)"}, parameters=["u", "v"], real=["u"])


@pytest.mark.parametrize(
    ("that", "keys", "status"),
    [
        # Denominators as written, and values that are not real.
        ("(r - 1)/(r - 1) == 1", {}, "proved"),
        ("r == 1 or 1/(r - 1) == 0", {"given": "r == 1"}, "vacuous"),
        ("sqrt(u)^2 == u", {}, "refuted"),
        ("sqrt(u) >= 0", {"iff": "u >= 0"}, "proved"),
        ("sqrt(u) != 5", {"given": "u < 0"}, "refuted"),
        ("not (log(u) < 1)", {"given": "u <= 0"}, "proved"),
        ("sqrt(u^2) == abs(u) and min(u, v) + max(u, v) == u + v", {}, "proved"),
        ("sqrt(u^2) == u", {}, "refuted"),
        ("-r^2 < 0 and 2^3^2 == 512 and 2^-1 == 0.5 and 8/2/2 == 2", {}, "proved"),
        # Printed digits.
        ("r ~= 1.2", {"values": {"r": "1.29999"}}, "proved"),
        ("r ~= 1.2", {"values": {"r": "1.3"}}, "refuted"),
        ("r ~= 1.20", {"values": {"r": "1.21"}}, "refuted"),
        ("u ~= -1.43e-3", {"values": {"u": "-0.001439"}}, "proved"),
        ("pi ~= 3.14159 and sqrt(2) ~= 1.414", {}, "proved"),
        # Functions that facts only bound.
        ("exp(u) >= 1 + u and log(v) <= v - 1", {}, "proved"),
        ("exp(v) < 1 + 2*v", {}, "refuted"),
        ("exp(u) > 1 + u", {}, "refuted"),
        # The states, with and without `at`.
        ("x > 0", {}, "proved"),
        ("x > 0", {"at": "x >= 0"}, "refuted"),
        ("x == K", {"at": "x > K"}, "vacuous"),
        ("diff(rate(x), r) == x*(1 - x/K)", {"values": {"r": 2}}, "proved"),
        ("along(x, K) == 1 and along(trace(), r) == -1", {"at": "x > 0"}, "proved"),
        ("count(x >= 0) == 2 and count(x > 1) + count(x <= 1) == 2", {}, "proved"),
        ("exists(x > 1, stable())", {"iff": "K > 1"}, "proved"),
        ("r > 0", {"values": {"r": 0}}, "vacuous"),
    ],
)
def test_verdict(that, keys, status):
    assert LOGISTIC.verify(that, **keys).status == status


def test_a_failure_at_a_single_irrational_value_is_found():
    verdict = LOGISTIC.verify("r^2 != 2")
    assert verdict.witness[sp.Symbol("r")] == sp.sqrt(2)


def test_a_zero_eigenvalue_is_not_lost_to_rounding():
    model = se.Model({"x": "r*x*(1 - x) - q*E*x"}).with_values(r=0.3, q=0.1, E=3)
    assert model.verify("not stable() and not unstable()", at="x == 0")


def test_a_continuum_counts_as_infinitely_many():
    model = se.Model({"S": "-b*S*I", "I": "b*S*I - g*I"})
    assert model.verify("count(I == 0) > 1000")
    assert model.verify("count(I == 0) == 1").status == "refuted"
    assert model.verify("not exists(I == 0, unstable())").status == "refuted"


def test_nothing_is_proved_where_a_derivative_may_not_exist():
    assert se.Model({"x": "sqrt(x)*(1 - x)"}).verify("stable()", at="x >= 0").status == "undecided"


def test_absence_is_not_proved_from_bounds_on_exp():
    # exp(x) = 2 + x has a positive root, and exp(x) = 1 + x/2 has none.
    assert se.Model({"x": "exp(x) - 2 - x"}).verify("not exists(x > 0)", timeout=2).status != "proved"
    assert se.Model({"x": "exp(x) - 1 - x/2"}).verify("exists(x > 0)", timeout=2).status != "proved"


def test_a_witness_meets_the_premises_and_breaks_the_claim_in_sympy(rosenzweig):
    x, y, K, h = rosenzweig.symbols("x y K h")
    witness = rosenzweig.verify(se.word("trace") < 0, at=(x > 0) & (y > 0), given=h < K).witness
    rates = sp.Matrix(list(rosenzweig.rates.values()))
    assert rates.subs(witness) == sp.zeros(2, 1)
    assert rates.jacobian([x, y]).trace().subs(witness) >= 0
    assert witness[K] > witness[h]
    assert all(0 < value <= 20 and value.q <= 20 for value in witness.values())


@pytest.mark.parametrize(
    ("that", "keys", "correction", "difference"),
    [
        ("jacobian(x, y) == a*x/(h + x)", {}, "jacobian(x, y) == -a*x/(h + x)", "sign"),
        ("jacobian(y, x) == e*y/(h + x)^2", {}, "jacobian(y, x) == h*e*y/(h + x)^2", "factor `h` is missing"),
        ("jacobian(y, y) == e*x/(h + x)", {}, "jacobian(y, y) == e*x/(h + x) - d", "missing"),
        ("x == d*K/(e - d)", {"at": "y > 0"}, "x == d*h/(e - d)", "`K` should be `h`"),
        ("stable()", {"at": "y > 0", "iff": "K > h + 2*x"}, "K < h + 2*x", "reversed"),
        ("stable()", {"at": "x == 0"}, "not stable()", "never"),
        ("count(y == 0) == 3", {}, "count(y == 0) == 2", "2"),
    ],
)
def test_a_correction_is_close_to_the_claim_and_is_proved(rosenzweig, that, keys, correction, difference):
    verdict = rosenzweig.verify(that, **keys)
    assert (verdict.status, verdict.correction_text) == ("refuted", correction)
    assert difference in verdict.difference
    mended = {"that": that, **keys, "iff" if "iff" in keys else "that": verdict.correction}
    assert rosenzweig.verify(**mended)


def test_a_proof_names_its_steps(rosenzweig):
    verdict = rosenzweig.verify("det() > 0", at="coexistence")
    assert verdict.steps[0].startswith("Suppose")
    assert verdict.steps[-1].startswith("The premises can be met")
    assert "<script>" not in se.Model({"x": "-x"}, title="<script>").analyze()._repr_html_()


def test_values_for_states_do_not_limit_which_equilibria_exist():
    assert LOGISTIC.verify("exists(x > 0) and count(x >= 0) == 2 and x == 7", values={"K": 3, "x": 7})


def test_a_count_is_not_taken_from_bounds_on_exp():
    assert LOGISTIC.verify("count(x > 0 and not exists(x > 0, exp(x) > 3)) == 1", timeout=2).status != "proved"


def test_two_infinite_counts_are_not_compared():
    assert se.Model({"x": "0*x"}).verify("count(x > 1) > count(x > 0)").status == "undecided"


def test_conditions_that_sympy_decided_for_positive_states_are_refused():
    x, K = sp.symbols("x K", positive=True)
    model = se.Model({x: x * (K - x)})
    with pytest.raises(se.InputError, match="as text"):
        model.verify(x > 0, at="origin")
    with pytest.raises(se.InputError, match="as text"):
        model.verify("unstable()", at=sp.Eq(x, 0))
    with pytest.warns(UserWarning, match="only equilibria with x > 0"):
        assert model.verify("stable()", at=(x > 0) & (x < 5))


def test_abbreviations_and_assumptions_keep_their_meaning_in_a_chart(tmp_path):
    (path := tmp_path / "model.toml").write_text(
        'assume = ["diff(G, x) < 0"]\n[rates]\nx = "x*G"\n[let]\nG = "1 - x/K"\n[charts.scaled]\nx = "x/K"\n'
    )
    assert se.load(path).verify("G == 0 and x == 1", at="x > 0", chart="scaled")


def test_a_missing_factor_may_be_a_sum_from_the_rates():
    refuge = se.Model({"x": "x*(r - d - x - a*(1 - m)*y)", "y": "y*(n - y)"}, assume="m < 1")
    verdict = refuge.verify("stable()", at="x == 0 and y > 0", iff="r < d + a*n")
    assert verdict.difference == "the factor `1 - m` is missing from `a*n`"


def test_two_solutions_never_get_the_same_name():
    # At a = 2 the roots are near 0.05, 0.90 and 2.05. The case that is left has lost the variable b.
    model = se.Model({"x": "x^3 - 3*x^2 + a*x - 1/10"}, parameters=["b", "c", "d"], real=["b"])
    verdict = model.verify("(b < 2 or b > 1) and not exists(x^2 > c)", given="exists(x^2 < c) and d^2 == 2")
    assert verdict.status == "refuted"
