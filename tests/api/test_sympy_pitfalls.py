"""Sympy evaluates what the caller types before the model sees it."""

import pickle

import pytest
import sympy as sp

import symbolic_ecology as se

RATES = {"x": "r*x*(1 - x/K) - a*x*y", "y": "e*x*y - d*y"}
x, y, a, K, t = sp.symbols("x y a K t")
px, py, pK = sp.symbols("x y K", positive=True)
TEXT = se.Model(RATES)
POSITIVE = se.Model({px: px * (1 - px / pK - py), py: py * (px - 1)})


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: TEXT.verify(py > 0, at="x_only"),
        lambda: TEXT.verify((py > 0) & (px <= pK), at="x_only"),
        lambda: TEXT.verify((py > 0) & (se.word("rate", x) <= 0), at="x_only"),
        lambda: TEXT.verify("y > 0", at="x > 0", given=py > 0),
        lambda: TEXT.verify("y == 0", at=sp.Ne(py, 0)),
        lambda: TEXT.verify(se.word("count", py > 0) >= 2),
        lambda: TEXT.assuming(py > 0),
        lambda: POSITIVE.verify(se.word("exists", (px > 0) & (py > 0))),
        lambda: POSITIVE.verify(se.word("exists", (py > 0) & (px <= pK))),
        lambda: POSITIVE.verify((py > 0) & (se.word("rate", px) <= 0), at="x_only"),
        lambda: se.Model(RATES, equilibria={"inside": (px > 0) & (py > 0)}),
        lambda: se.Proof(TEXT, at="x > 0").assume(py > 0),
        lambda: se.Model({"x": "a - x"}, real="a").verify(sp.Abs(sp.Symbol("a", positive=True)) <= a),
        lambda: se.Model({"x": "a - x"}, nonnegative="a").verify((x > 0) & (sp.Symbol("a", positive=True) < 1)),
        lambda: TEXT.verify(sp.sin(sp.pi * sp.Symbol("K", integer=True)) < sp.Symbol("K", integer=True)),
    ],
)
def test_what_sympy_may_have_settled_is_warned_of_at_the_callers_line(attempt):
    with pytest.warns(UserWarning, match="give it as text") as caught:
        attempt()
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.filterwarnings("error")
def test_assumptions_that_the_model_shares_get_no_warning():
    assert POSITIVE.verify(px < pK, at="coexistence")
    assert POSITIVE.verify(se.word("rate", py) < px * py)
    assert POSITIVE.verify(se.word("exists", "coexistence"), iff=pK > 1)
    assert TEXT.verify(y > 0, at="x_only").status == "refuted"


@pytest.mark.parametrize(
    ("assumptions", "status"),
    [
        ({"integer": True}, "proved"),
        ({"rational": True}, "proved"),
        ({"odd": True}, "proved"),
        ({"integer": True, "real": True}, "refuted"),
        ({"integer": True, "nonnegative": True}, "refuted"),
    ],
)
def test_only_an_assumption_on_sign_changes_a_sign(assumptions, status):
    # Sympy's cache would take one of these symbols for another of the same name.
    crowding = sp.Symbol("_".join(assumptions), **assumptions)
    assert se.Model({x: x * (1 - crowding * x)}).verify("exists(x > 0)").status == status


def test_a_symbol_that_is_not_real_and_a_python_truth_value_are_refused():
    with pytest.raises(se.InputError, match="not real"):
        se.Model({x: sp.Symbol("n", imaginary=True) - x})
    with pytest.raises(se.InputError, match=r"sympy\.Eq"):
        se.word("exists", x == 0)


@pytest.mark.parametrize(
    "calculus",
    [
        lambda f: sp.diff(f, y),
        lambda f: sp.diff(2 * x * f, y),
        lambda f: sp.diff(sp.exp(f), x, y),
        lambda f: (f**2).diff(a, 2),
        lambda f: sp.Derivative(f, y).doit(),
        lambda f: sp.simplify(sp.Derivative(f, y)),
        lambda f: sp.Matrix([f]).jacobian([x, y])[1],
        lambda f: sp.diff(pickle.loads(pickle.dumps(f)), y),
    ],
)
@pytest.mark.parametrize("function", [se.word("rate", x * y), se.word("rate", x), se.word("trace")])
def test_a_derivative_of_a_function_of_the_model_is_that_of_its_value(calculus, function):
    assert sp.expand(TEXT.expression(calculus(function)) - calculus(TEXT.expression(function))) == 0


@pytest.mark.parametrize(
    "calculus",
    [
        lambda f: sp.integrate(x * f, y),
        lambda f: sp.limit(f, y, 0),
        lambda f: f.series(y, 0, 2),
        lambda f: f.diff(sp.Function("y")(t)),
    ],
)
def test_other_calculus_on_it_is_refused(calculus):
    with pytest.raises(se.InputError, match=r"Model\.expression"):
        calculus(se.word("rate", x))


def test_substitution_does_not_pass_for_a_value_of_the_model():
    growing = se.word("rate", x) > 0
    assert sp.simplify(sp.Eq(x, 1) & growing) == sp.Eq(x, 1) & growing
    with pytest.warns(UserWarning, match="subs reaches only"):
        growing.subs(y, 0)


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: se.Model({"x": "x*(2 + sin(t) - x)"}),
        lambda: se.Model({x: x * (sp.exp(-a * t) - x)}),
        lambda: se.Model({"x": "r*x", "y": "r(t) - y"}),
        lambda: se.Model({"x": "x*(1 - x - E)"}).with_control("E", "exp(-delta*t)*E*x", "delta"),
    ],
)
def test_explicit_time_is_refused(attempt):
    with pytest.raises(se.InputError, match="explicit time"):
        attempt()


@pytest.mark.filterwarnings("error")
def test_a_t_that_may_be_a_parameter_is_warned_of_until_it_is_listed():
    with pytest.warns(UserWarning, match="'t' is read as a constant"):
        se.Model({x: t - x})
    assert se.Model({x: sp.sin(t) - x}, parameters=[t]).parameters == (t,)
