"""What a report states in its own names, held against floating point at random values of the parameters."""

import operator
import random
from functools import cache

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq, fsolve

import symbolic_ecology as se
from symbolic_ecology._algebra.notation import as_text
from symbolic_ecology._analysis.control.pontryagin import Hamiltonian
from symbolic_ecology._study.exposition.positions import _has_one_change

MODELS = {
    "fear": se.Model(
        {
            "x": "r*x/(1 + k*y) - d1*x - b*x^2 - a*(1 - m)*x*y/(1 + a*h*(1 - m)*x)",
            "y": "e*a*(1 - m)*x*y/(1 + a*h*(1 - m)*x) - d2*y - q*E*y",
        },
        assume="m < 1",
        control={"controls": "E", "profit": "(p*q*y - c)*E", "discount": "delta"},
    ),
    "stages": se.Model({"J": "b*A - g*J - m1*J", "A": "g*J - m2*A - c*A^2 - a*A*P", "P": "e*a*A*P - d*P"}),
    "leslie": se.Model({"x": "x*(r - b*x) - c*x*y/(k1 + x)", "y": "s*y*(1 - y/(k2 + n*x))"}),
    "epidemic": se.Model({"S": "L - b*S*I - m*S", "E": "b*S*I - (m + s)*E", "I": "s*E - (m + g)*I"}),
    "holling": se.Model({"x": "r*x*(1 - x/K) - a*x*y/(h + x)", "y": "e*a*x*y/(h + x) - d*y"}),
}
RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


@cache
def authored(name):
    model = MODELS[name]
    author = model._author
    author.bifurcate()
    if model._system.control:
        author.optimise(Hamiltonian(model._scope))
    return author.shortening([each._family.exists for each in model.equilibria()])


def evaluate(node, values, meanings):
    def at(part):
        if part.head == "name":
            return values[part.text] if part.text in values else at(meanings[part.text])
        if part.head in ("and", "or"):
            return (all if part.head == "and" else any)(map(at, part.args))
        args = [*map(at, part.args)]
        operations = {
            "number": lambda: float(part.text),
            "sum": lambda: sum(args),
            "product": lambda: np.prod(args),
            "minus": lambda: -args[0],
            "inverse": lambda: 1 / args[0],
            "power": lambda: args[0] ** args[1],
            "call": lambda: {"sqrt": np.sqrt}[part.text](*args),
        }
        return operations[part.head]() if part.head in operations else RELATIONS[part.head](*args)

    return at(node)


def samples(model, count=40):
    generator = random.Random(1)
    for _ in range(count):
        yield {
            p: generator.uniform(0.1, 0.9) if p == "m" else 10 ** generator.uniform(-0.8, 0.8)
            for p in model._system.parameters
        }


@cache
def numeric(name):
    """The rates and the Jacobian, as functions of a mapping."""
    model = MODELS[name]
    functions = model.lambdify(), model.lambdify(model.jacobian)
    return [lambda values, f=f: f(**{key: values[key] for key in f.arguments}) for f in functions]


def located(model, exposition, position, values):
    """The values with the named coordinates and the states added."""
    known = dict(values)
    for root in position.roots:
        known[root.name] = brentq(
            lambda z, root=root: evaluate(root.polynomial, known | {root.name: z}, exposition.definitions), 0, 1e9
        )
    meanings = {**exposition.definitions, **position.formulas}
    known |= {name: evaluate(formula, known, meanings) for name, formula in position.formulas.items()}
    return known | {str(s): evaluate(c, known, meanings) for s, c in zip(model.states, position.point, strict=True)}


@pytest.mark.parametrize("name", MODELS)
def test_existence_coordinates_and_stability(name):
    model, exposition, (rates, jacobian) = MODELS[name], authored(name), numeric(name)
    seen = set()
    for values in samples(model):
        for each in model.equilibria():
            exists = evaluate(each._family.exists, values, {})
            assert evaluate(exposition.short(each._family.exists), values, exposition.definitions) == exists
            if not exists:
                continue
            account = exposition.accounts[each.name]
            there = located(model, exposition, account.position, values)
            assert np.allclose(rates(there), 0, atol=1e-7)
            matrix = jacobian(there)
            is_stable = np.linalg.eigvals(matrix).real.max() < 0
            assert evaluate(account.stable, there, exposition.definitions) == is_stable
            failing = [
                c.sign == -c.wanted or (c.fails and evaluate(c.fails, there, exposition.definitions))
                for c in account.criteria
            ]
            assert any(failing) == (not is_stable)
            for block in account.blocks:
                indices = [model._system.states.index(state) for state in block.states]
                a = np.poly(matrix[np.ix_(indices, indices)])
                expected = {
                    2: lambda a: [-a[1]],
                    3: lambda a: [-a[1], a[2]],
                    4: lambda a: [a[1], a[3], a[1] * a[2] - a[3]],
                }[len(a)](a)
                printed = [evaluate(c.value, there, exposition.definitions) for c in block.criteria]
                assert printed == pytest.approx(expected, rel=1e-5, abs=1e-8)
            seen.add(each.name)
    assert len(seen) >= len(model.equilibria()) - 1


@pytest.mark.parametrize("name", MODELS)
def test_sotomayors_quantities_are_those_of_finite_differences(name):
    model, exposition, (_, jacobian) = MODELS[name], authored(name), numeric(name)
    states, checked = model._system.states, 0
    for each in model.equilibria():
        account = exposition.accounts[each.name]
        for found, values in ((found, values) for found in account.transcritical for values in samples(model, 8)):

            def place(value, values=values, found=found, account=account):
                return located(model, exposition, account.position, values | {found.parameter: value})

            def excess(value, place=place, found=found):
                return evaluate(found.condition.args[0], place(value), exposition.definitions) - 1

            if not evaluate(each._family.exists, values, {}) or excess(1e-6) * excess(1e6) > 0:
                continue
            there = place(critical := brentq(excess, 1e-6, 1e6))
            v, w = (
                np.array([evaluate(e, there, exposition.definitions) for e in vector])
                for vector in (found.right, found.left)
            )
            assert np.allclose([jacobian(there) @ v, w @ jacobian(there)], 0, atol=1e-7)
            step = 1e-6 / max(1, *abs(v))
            moved = [
                jacobian(there | {s: there[s] + sign * step * c for s, c in zip(states, v, strict=True)})
                for sign in (1, -1)
            ]
            varied = [jacobian(there | {found.parameter: critical + sign * 1e-6}) for sign in (1, -1)]
            expected = [w @ (varied[0] - varied[1]) @ v / 2e-6, w @ (moved[0] - moved[1]) @ v / (2 * step)]
            printed = [evaluate(c.value, there, exposition.definitions) for c in (found.crossing, found.curvature)]
            assert printed == pytest.approx(expected, rel=1e-3)
            checked += 1
    assert checked


def test_the_hopf_theorem_of_rosenzweig_and_macarthur():
    exposition = authored("holling")
    (found,) = exposition.accounts["coexistence"].hopf
    # The predator's nullcline meets the hump of the prey's where K = h + 2 x*, with x* = d h/(e a - d).
    values = {"r": 2, "a": 3, "h": 0.5, "e": 0.7, "d": 0.9, "K": 0.5 + 2 * 0.375}
    there = located(MODELS["holling"], exposition, exposition.accounts["coexistence"].position, values)
    assert (found.parameter, found.lyapunov_sign, found.positive) == ("K", -1, ())
    assert evaluate(found.threshold, values, exposition.definitions) == pytest.approx(values["K"])
    assert evaluate(found.speed.value, there, exposition.definitions) == pytest.approx(2 * 0.375 / (1.25 * 0.875))
    assert [account.hopf for account in authored("stages").accounts.values()] == [(), (), ()]


def test_the_golden_rule_holds_where_the_discounted_profit_is_stationary():
    exposition, (rates, jacobian) = authored("fear"), numeric("fear")
    values = {"r": 2, "k": 0.5, "d1": 0.2, "b": 0.1, "a": 1, "m": 0.2, "h": 0.5, "e": 0.6, "d2": 0.3, "q": 0.5}
    values |= {"p": 5, "c": 1, "delta": 0.05}

    def residuals(unknowns):
        at = values | dict(zip("xyE", unknowns, strict=True))
        # A pulse of effort earns its rent, and moves the state by (0, -q y) for ever after.
        response = np.linalg.solve(at["delta"] * np.eye(2) - jacobian(at), [0, -at["q"] * at["y"]])
        return [*rates(at), at["p"] * at["q"] * (at["y"] + at["E"] * response[1]) - at["c"]]

    there = values | dict(zip("xyE", fsolve(residuals, [5, 1.5, 1]), strict=True))
    there |= {f"J_{i + 1}{j + 1}": entry for (i, j), entry in np.ndenumerate(jacobian(there))}
    (rule,) = exposition.stationarity.equations
    left, right = (
        evaluate(side, there, {**exposition.definitions, **exposition.stationarity.costates}) for side in rule.args
    )
    assert left == pytest.approx(right)


def test_the_blocks_and_thresholds_that_an_author_names():
    definitions = {name: as_text(meaning) for name, meaning in authored("fear").definitions.items()}
    assert [definitions[name] for name in ("D", "A", "Q", "R_0")] == ["d2 + q*E", "a*(1 - m)", "1 + A*h*x", "r/d1"]
    model = MODELS["epidemic"]
    short, meanings = model.abbreviate(model.equilibria()[-1].exists)
    number = short.lhs.subs([*reversed(meanings.items())])
    inflow, b, m, s, g = model.symbols("L b m s g")
    assert (short.rel_op, short.rhs) == (">", 1)
    assert sp.cancel(number - b * inflow * s / (m * (m + s) * (m + g))) == 0


def test_a_name_of_the_file_is_kept_and_none_is_given_a_second_meaning(tmp_path):
    (path := tmp_path / "m.toml").write_text(
        'let = {zeta = "d + q*E", H1 = "q*E", R0 = "1 + q", V = "x + 1"}\nrates = {x = "r*x - d*x - q*E*x - x^2/E1"}'
    )
    model = se.load(path)
    short, meanings = model.abbreviate(model.equilibria()[-1].exists)
    assert (str(short), [*map(str, meanings)]) == ("R_1 > 1", ["H1", "zeta", "R_1"])
    assert [account.position.symbol for account in model._author.exposition.accounts.values()] == ["P_0", "P*"]


def test_a_control_with_a_value_stays_a_variable_in_the_results_on_harvesting():
    model = se.Model({"x": "r*x*(1 - x/K) - d*x - q*E*x"}).with_control("E", "(p*q*x - c)*E", "delta").with_values(E=2)
    short, _ = model.abbreviate("r - d - q*E - E*r + r*E")
    assert short == model.symbols("r") - model.symbols("d") - sp.prod(model.symbols("q E"))


@pytest.mark.parametrize(
    ("signs", "is_one"),
    [
        ((-1, 0, 1), True),
        ((1, 1, -1, -1), True),
        ((-1, 0, 0, 1), False),
        ((-1, 1, 0, 1), False),
        ((1, 0, 1), False),
        ((-1, 0, -1, 1), False),
    ],
)
def test_descartes_rule_allows_for_a_sign_that_is_not_known(signs, is_one):
    assert _has_one_change(signs) == is_one
