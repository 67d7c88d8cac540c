import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp

import symbolic_ecology as se

x, y, u, r, K, t = sp.symbols("x y u r K t")


def test_the_users_own_symbols_come_back():
    prey, growth, capacity = sp.Symbol("N_{1}", positive=True), sp.Symbol(r"\rho", positive=True), sp.Dummy("K")
    extinct, full = se.Model({prey: growth * prey * (1 - prey / capacity)}).equilibria()
    assert extinct.point == {prey: 0}
    assert full.point == {prey: capacity}
    assert full.eigenvalues == (-growth,)


def test_states_may_be_functions_of_time():
    stock = sp.Function("x")(t)
    assert se.Model({stock.diff(t): r * stock * (K - stock)}).equilibria()[1].point == {stock: K}
    with pytest.raises(se.InputError, match="Explicit time"):
        se.Model({stock: t - stock})
    with pytest.raises(se.InputError, match=r"For the state, write x\(t\)"):
        se.Model({stock: stock * (1 - x)})


def test_a_listed_sign_that_the_symbol_contradicts_is_warned_of():
    gain = sp.Symbol("a", positive=True)
    with pytest.warns(UserWarning, match="a is listed as real"):
        se.Model({x: gain - x}, real=[gain])


@pytest.mark.parametrize("rate", ["x - 1/2 + 0*sqrt(x - 1)", "exp(log(x - 1)) + 1/2"])
def test_a_chart_may_not_cancel_a_function_where_it_is_not_real(rate):
    # The rate is at least 1/2 wherever it is real, and x - 1/2 has a zero.
    with pytest.raises(se.InputError, match="cancels in the chart"):
        se.Model({"x": rate}).change_variables({"u": "2*x"})
    assert se.Model({"x": rate}, assume="x > 1").change_variables({"u": "2*x"}).equilibria() == ()


@pytest.mark.parametrize(
    ("written", "meant"),
    [(0.1, "1/10"), (0.1 * 3, "3/10"), (1 / 0.3, "10/3"), (6.74e-6, "337/50000000"), (np.float32(0.1), "1/10")],
)
def test_a_float_is_the_decimal_that_was_typed(written, meant):
    assert se.Model({x: r - x}).with_values(r=written).values == {r: sp.Rational(meant)}


def test_a_float_in_a_rate_is_exact():
    (rest,) = se.Model({x: 0.3 - 0.1 * x}).equilibria()
    assert rest.point == {x: 3}


def test_a_model_never_changes(rosenzweig):
    with pytest.raises(AttributeError):
        rosenzweig.rates = {}
    with pytest.raises(TypeError):
        rosenzweig.rates[x] = 0
    fixed = rosenzweig.with_values(r=2)
    assert r in rosenzweig.parameters
    assert r not in fixed.parameters
    assert pickle.loads(pickle.dumps(fixed)) == fixed != rosenzweig


def test_signs_follow_the_arguments_and_sympys_assumptions():
    assert len(se.Model({x: r - x**2}).equilibria()) == 1
    assert len(se.Model({x: r - x**2}, real=[x]).equilibria()) == 2
    drift = sp.Symbol("c", real=True)
    assert se.Model({x: drift - x}).verify("exists(x >= 0)", iff=drift >= 0)


def test_a_change_of_variables_cancels_the_singular_point():
    model = se.Model({x: x * (1 - x) - r * x * y / (x + y), y: y * (x / (x + y) - K)})
    assert model.singular_points() == (sp.And(sp.Eq(x, 0), sp.Eq(y, 0)),)
    chart = model.change_variables({u: x / y, y: y})
    # By the quotient rule, u'/u = x'/x - y'/y.
    assert sp.simplify(chart.rates[u] - u * (1 - u * y - r / (1 + u) - u / (1 + u) + K)) == 0
    assert chart.equilibria()[0].point == {u: 0, y: 0}


def test_numpy_functions_broadcast_constant_entries():
    model = se.Model({x: r - x, y: x * y})
    assert model.lambdify(model.jacobian)(np.array([1.0, 2.0]), 3, r=1).tolist() == [
        [[-1, -1], [0, 0]],
        [[3, 3], [1, 2]],
    ]
    assert model.lambdify((x < r) & (r < 3))(x=np.arange(3), r=2).tolist() == [True, True, False]
    assert model.lambdify("rate(x*y)")(1, 2, 3) == 6


def test_mpmath_functions_follow_the_working_precision():
    model = se.Model({x: 1 + x - x**3 / 10})
    position, rate = model.lambdify(model.equilibria()[0].point[x], backend="mpmath"), model.lambdify(backend="mpmath")
    with mpmath.workdps(80):
        assert abs(rate(position())[0]) < mpmath.mpf(10) ** -75
        assert abs(rate(Fraction(1, 3))[0] - mpmath.mpf(359) / 270) < mpmath.mpf(10) ** -75


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: se.Model({}), "needs a mapping"),
        (lambda: se.Model({x + 1: x}), "not a symbol"),
        (lambda: se.Model({x: sp.I * x}), "imaginary unit"),
        (lambda: se.Model({x: sp.floor(x)}), "floor"),
        (lambda: se.Model({x: sp.Symbol("x", positive=True)}), "two different symbols"),
        (lambda: se.Model({x: r - x}, assume=[K < 1]), "'K' is never introduced"),
        (lambda: se.Model({x: r - x}).with_values(R=1), "Did you mean 'r'"),
        (lambda: se.Model({x: r - x}).with_values(r=0), "nonnegative"),
        (lambda: se.Model({x: r - x}).with_values(x=1), "is a state"),
        (lambda: se.Model({x: r - x}, assume=r < 1).with_values(r=2), "break the assumption r < 1"),
        (lambda: se.Model({x: r - x}).verify(x == r), "sympy.Eq"),
        (lambda: se.Model({x: r - x}).lambdify()(1), "no value for r"),
        (lambda: se.Model({x: r - x}).equilibria()[0].evalf(), "with_values"),
        (lambda: se.Model({x: r - x}).change_variables({u: x**3 + x}), "cannot be solved"),
    ],
)
def test_bad_input_names_its_cause(attempt, message):
    with pytest.raises(se.InputError, match=message):
        attempt()


def test_latex_keeps_a_natural_order_and_names_long_blocks():
    assert se.latex((1 - r) * x / (K - u) > 0) == r"\frac{x (1 - r)}{K - u} > 0"
    block = 1 + r * K * x + u * y
    long = sum(block**k * symbol for k, symbol in enumerate((x, y, u, r, K, t), 1))
    short, where = se.abbreviate(long)
    assert list(where.values()) == [block]
    assert short.subs(where) == long
    assert r"\text{where}" in se.latex(long)


@pytest.mark.parametrize("name", ["θ", "x₁", "θ1"])
def test_text_means_the_state_however_its_name_is_spelt(name):
    model = se.Model({name: f"r*{name}*(1 - {name}/K)"})
    assert model.parameters == (K, r)
    assert [each.point for each in model.equilibria()] == [{sp.Symbol(name): 0}, {sp.Symbol(name): K}]


def test_a_greek_letter_names_one_parameter_in_text_and_as_a_symbol():
    beta = sp.Symbol("β")
    assert se.Model({x: 1 - beta * x}).expression("rate(x) + βx") == 1
    epidemic = se.Model({"S": "-βSI", "I": "βSI - γI"})
    susceptible, infected = epidemic.symbols("S I")
    assert epidemic.with_values({beta: 2}, γ=3).rates[infected] == 2 * susceptible * infected - 3 * infected


@pytest.mark.parametrize("key", ["dx/dt", "x(t)", "x'", "dxdt"])
def test_a_key_that_would_leave_its_state_a_constant_is_refused(key):
    with pytest.raises(se.InputError, match="write 'x'"):
        se.Model({key: r * x * (1 - x / K)})


@pytest.mark.filterwarnings("error")
def test_letters_side_by_side_get_a_warning_only_in_text():
    with pytest.warns(UserWarning, match=r"write r\*x"):
        se.Model({"x": "rx*(1 - x/K)"})
    se.Model({"x": "rx*(1 - x/K)"}, parameters="rx")
    se.Model({x: sp.Symbol("rx") * (1 - x / K)})


def test_a_start_may_be_a_set_of_the_file(tmp_path):
    (path := tmp_path / "decay.txt").write_text("x' = 1 - r x\nr = 2, x(0) = 3")
    model = se.load(path).with_values("file")
    assert model.simulate("initial", until=1)[x][-1] == pytest.approx(0.5 + 2.5 * np.exp(-2))
    assert model.verify("limit(x) ~= 0.50", start="initial").status == "observed"
    with pytest.raises(se.InputError, match="no value for x"):
        model.simulate("file")


@pytest.mark.parametrize(
    "mistake",
    [
        lambda model: model.with_values([1, 2]),
        lambda model: model.change_variables(["u"]),
        lambda model: model.verify("x > 0", values=[1]),
        lambda model: model.verify("oscillates()", start=[1]),
        lambda _: se.Model({x: -x}, equilibria=["x > 0"]),
    ],
)
def test_a_list_in_place_of_a_mapping_is_an_input_error(rosenzweig, mistake):
    with pytest.raises(se.InputError, match="give a mapping"):
        mistake(rosenzweig)


LOGISTIC = {x: r * x * (1 - x / K)}
BISTABLE = {x: x * (x - 1) * (3 - x)}  # Stable at 0 and 3, and unstable at 1.


@pytest.mark.parametrize(
    "claim",
    [
        sp.Implies(sp.sqrt(x - 1) > 0, x > 1),
        sp.Equivalent(sp.sqrt(x - 1) > 0, x > 1),
        sp.Xor(sp.sqrt(x - 1) > 0, x <= 1),
    ],
)
def test_connectives_keep_their_meaning_where_a_root_is_not_real(claim):
    assert se.Model(LOGISTIC).verify(claim)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
@pytest.mark.parametrize(
    ("condition", "at_zero", "at_ten"),
    [
        ("not sqrt(x - 1) > 1", True, False),
        ("sqrt(x - 1) != 1", False, True),
        ("sqrt(x - 1) > 1 or sqrt(x - 1) <= 1", False, True),
        ("abs(sqrt(x - 1)) > 0", False, True),
        ("sqrt(x - 1)^2 < 10", False, True),
        ("log(x) < 3", False, True),
        ("x < 1 or sqrt(K - 2) < x", True, False),
    ],
)
def test_a_comparison_with_a_value_that_is_not_real_is_false(condition, at_zero, at_ten, backend):
    general = se.Model(LOGISTIC)
    for given in (condition, general.expression(condition)):
        function = general.with_values(K=1).lambdify(given, backend=backend)
        assert (function(x=0), function(x=10)) == (at_zero, at_ten)


def test_numpy_takes_the_root_of_a_long_integer():
    assert se.Model(LOGISTIC).lambdify("sqrt(10^22 + 9)")() == pytest.approx(1e11)


def test_a_correction_is_proved_as_a_sympy_object_too():
    model = se.Model(LOGISTIC)
    assert model.verify(model.verify("sqrt(x - K) > x + K + 1").correction)


def test_a_correction_does_not_deny_a_number_that_is_right_at_one_equilibrium():
    model = se.Model(BISTABLE)
    assert model.verify("x ~= 3.00", at="x > 0").difference.endswith("not always `3.00`")
    assert model.verify("x ~= 3.01", at="x > 2").difference == "`x` is `3.00`, not `3.01`"


@pytest.mark.parametrize(
    ("rates", "that", "at", "given"),
    [
        # J_xx is 1 - 4x, at x = 0 and at x = 1/2.
        ({"x": "x*(1 - 2*x)", "y": "a - y^2"}, "jacobian(x, x) > 0", "y > 0", "exists(y > 0)"),
        # The threshold in a is the root of a cubic.
        ({"x": "a - x"}, "x^3 + x > 1", "x > 0", ()),
    ],
)
def test_a_correction_stays_within_the_claim_language(rates, that, at, given):
    model = se.Model(rates)
    verdict = model.verify(that, at=at, given=given)
    assert verdict.status == "refuted"
    assert model.verify(verdict.correction, at=at, given=given).status == "proved"


def test_a_condition_with_printed_digits_is_corrected():
    model = se.Model(LOGISTIC)
    assert model.verify("x > K", iff=model.verify("rate(x) < 0", iff="x ~= 1.5").correction)


@pytest.mark.parametrize("other", [sp.Function("x")(0), sp.Function("x")(t - 1), sp.Symbol("x'"), sp.Dummy("x")])
def test_a_symbol_that_only_looks_like_a_state_is_refused(other):
    state = sp.Function("x")(t)
    with pytest.raises(se.InputError, match="not a state"):
        se.Model({state: 1 - state}).verify(sp.Eq(state, other))


def test_a_sympy_float_of_any_precision_is_its_decimal():
    model = se.Model(LOGISTIC).with_values(K=sp.Float("0.1", 5), r=sp.Float("1e-400"))
    assert model.values == {K: sp.Rational(1, 10), r: sp.Rational(1, 10**400)}


def test_states_made_positive_keep_their_boundary():
    prey, predator = sp.symbols("x y", positive=True)
    model = se.Model({prey: prey * (1 - prey - predator), predator: predator * (r * prey - 1)})
    assert model.verify("x == 1", at=model.equilibrium("x_only").definition)
    assert model.verify("y > 0", at=["x > 0"]).status == "refuted"
    assert not model.with_values(r=2).lambdify(model.expression("r*x > 0"))(x=0)
    with pytest.warns(UserWarning, match="only equilibria with x > 0 and y > 0"):
        model.verify("y > 0", at=se.word("stable"))
    with pytest.warns(UserWarning, match="give it as text"):
        model.verify("x >= 0", at="origin", iff=prey > 0)


def test_an_equilibrium_is_the_same_point_in_a_chart_that_reuses_a_name():
    model = se.Model(BISTABLE)
    _, low, high = model.equilibria()
    assert model.verify("x == 1 and stable()", at=high, chart={x: x / 3})
    assert model.verify(f"exists({low.name}, x == 3)", chart={x: 3 * x})
    assert model.verify("x == 1", at=model.change_variables({x: x / 3}).equilibria()[2], chart={x: x / 3})


def test_solve_does_not_guess_at_a_power_of_a_negative_base():
    with pytest.raises(se.UndecidedError):  # It holds at K = 1, r = 2, so K > 2 would be wrong.
        se.Model(LOGISTIC).solve("(K - 2)^r > 0", K)


def test_a_lyapunov_test_is_about_the_equilibria_that_the_assumptions_allow():
    # At x* = 3, dV/dt = -2(x - 3)^2 (x - 1).
    assert se.Model({x: (x - 1) * (3 - x)}, assume=x > 2).lyapunov_test("(x - x_star)^2", "interior").verdict


def test_a_lyapunov_weight_has_the_sign_of_its_symbol():
    test = se.Model(LOGISTIC).lyapunov_test(sp.Symbol("w", negative=True) * (x - K) ** 2, "interior")
    assert test.verdict.status == "refuted"


def test_a_lyapunov_test_finds_an_equilibrium_of_the_general_model_by_its_position():
    general = se.Model({x: x * (x - r) * (K - x)})
    for equilibrium in general.equilibria()[1:]:
        centre = equilibrium.point[x].subs({r: 1, K: 3})
        assert general.with_values(r=1, K=3).lyapunov_test((x - centre) ** 2, equilibrium).remainder == 0


def test_a_quadratic_form_about_a_root_asks_for_stars():
    with pytest.raises(se.InputError, match="x_star"):
        _ = se.Model({x: 1 - x - x**3}).lyapunov_test(x**2, "interior").remainder


def test_a_solved_condition_still_holds_where_a_root_is_not_real():
    model = se.Model(LOGISTIC)
    assert model.verify(model.solve("not sqrt(K - 1) > 1", K), iff=K <= 2)
