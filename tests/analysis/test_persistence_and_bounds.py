"""Persistence, extinction, bounds and regions: textbook theorems, their near misses, and simulation."""

import random

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

from symbolic_ecology import InputError, Model

SEIR = {"S": "L - b*S*I - m*S", "E": "b*S*I - (k + m)*E", "I": "k*E - g*I"}
R0 = "b*L*k/(m*(k + m)*g)"
STAGES = {"J": "b*A - (g + m)*J - J^2", "A": "g*J - d*A"}
TANNER = {"x": "x*(1 - x) - m*x*y/(a + x)", "y": "s*y*(1 - y/x)"}
HOLLING = {"x": "r*x*(1 - x/K) - x*y/(1 + x)", "y": "y*(e*x/(1 + x) - d)"}
CHAIN = {"x": "x*(1 - x - y)", "y": "y*(x - d1 - z)", "z": "z*(y - d2)"}
BISTABLE = {"x": "x*(1 - x - 2*y)", "y": "y*(1 - y - 2*x)"}
RIVALS = {"x": "x*(1 - x - a*y)", "y": "y*(1 - y - b*x)"}
WEAK_ALLEE = {"x": "x^2*(1 - x) - a*x*y", "y": "y*(2*x - 1)"}
INSIDE = "x > 0 and y > 0"


def cyclic(*losses):
    """Each species invades the next. Their cycle repels if and only if the gains' product exceeds the losses'."""
    gains = ("0.2", "0.1", "0.3")
    return {
        "x": f"x*(1 - x - {gains[0]}*y - {losses[0]}*z)",
        "y": f"y*(1 - {losses[1]}*x - y - {gains[1]}*z)",
        "z": f"z*(1 - {gains[2]}*x - {losses[2]}*y - z)",
    }


@pytest.mark.parametrize(
    ("rates", "that", "given", "at"),
    [
        (SEIR, "permanent()", f"{R0} > 1", None),
        (SEIR, "globally_stable()", f"{R0} <= 1", "I == 0"),
        (SEIR, "globally_stable()", (), "I > 0"),
        (SEIR, "limsup(I) == 0", f"{R0} <= 1", None),
        (STAGES, "bounded() and permanent()", "b*g > (g + m)*d", None),
        (TANNER, "permanent()", (), None),
        (WEAK_ALLEE, "permanent()", (), None),
        # 0.8*0.9*0.7 > 2*0.1*0.2, though the plain product of the states falls at one corner.
        (cyclic(3, 1.1, 1.2), "permanent()", (), None),
        ({"x": "r*x*(1 - (x/K)^n)"}, "limsup(x) <= K", (), None),
        (HOLLING, "limsup(x + y/e) <= K*(r + d)^2/(4*r*d)", (), None),
        (HOLLING, "invariant(x <= K and x + y/e <= K*(r + d)^2/(4*r*d))", (), None),
        (HOLLING, "limsup(y) == 0 and liminf(x) == K", "e*K < d*(1 + K)", None),
        (HOLLING, "limsup(x) + limsup(y) == liminf(x)", "e*K < d*(1 + K)", None),
        (HOLLING, "liminf(y) > 0", "e*K > d*(1 + K)", None),
        (HOLLING, "stable_cycle()", "e > d and K > 1 + 2*d/(e - d)", None),
        (CHAIN, "limsup(x + y + z) <= 1/min(1, d1, d2)", (), None),
        (BISTABLE, "globally_stable(x > y)", (), "x > 0 and y == 0"),
        (BISTABLE, "invariant(x < y) and liminf(x + y) == 2/3", (), None),
        (RIVALS, f"exists({INSIDE}, globally_stable())", "a < 1 and b < 1", None),
        (RIVALS, "not exists(x >= 0, globally_stable())", "a > 1 and b > 1", None),
        (RIVALS, "a < 1", "a != 1", f"{INSIDE} and globally_stable()"),
    ],
)
def test_textbook_theorems_are_proved(rates, that, given, at):
    assert Model(rates).verify(that, given=given, at=at).status == "proved"


@pytest.mark.parametrize(
    ("rates", "that", "given", "at"),
    [
        (SEIR, "permanent()", f"{R0} >= 1", None),
        (SEIR, "limsup(S) < L/m", (), None),
        (STAGES, "permanent()", "b*g >= (g + m)*d", None),
        (HOLLING, "limsup(x) < K", (), None),
        ({"x": "x*(1 - x + y)", "y": "y*(1 - y + x)"}, "limsup(x + y) <= 1000", (), None),
        (HOLLING, "liminf(y) > 0", "e*K >= d*(1 + K)", None),
        (HOLLING, "invariant(x <= K and y <= e*K)", (), None),
        # The saddle is on the edge of the basin.
        (BISTABLE, "globally_stable(x >= y)", (), "x > 0 and y == 0"),
        (BISTABLE, "liminf(x + y) > 2/3", (), None),
        (RIVALS, f"exists({INSIDE}, globally_stable())", f"exists({INSIDE})", None),
    ],
)
def test_near_misses_are_refuted(rates, that, given, at):
    assert Model(rates).verify(that, given=given, at=at, timeout=10).status == "refuted"


@pytest.mark.parametrize(
    ("rates", "that"),
    [
        # 0.8*0.9*0.7 < 2*0.6*0.5, so the heteroclinic cycle attracts.
        (cyclic(3, 1.6, 1.5), "permanent()"),
        # Here y decays only as 1/t, and x follows it to zero.
        ({"x": "x^2*(1 - x) - 3*x*y", "y": "y*(x/2 - y)"}, "permanent()"),
        # y explodes in finite time, while x is still above 1.
        ({"x": "x*(1 - x)", "y": "y^2"}, "limsup(x) <= 1"),
        # Every orbit is a cycle, so none attracts, and they come as near the axes as one likes.
        ({"x": "x*(1 - y)", "y": "y*(x - 1)"}, "stable_cycle()"),
        ({"x": "x*(1 - y)", "y": "y*(x - 1)"}, "liminf(x) > 0"),
        # The flow is tangent to the curved boundary at x = 1, and crosses it.
        ({"x": "1"}, "invariant((x - 1)^3 <= 0)"),
        # Every orbit spirals out of the positive states, where the power is not real.
        ({"x": "-x - 5*y + x^2*sqrt(x)", "y": "5*x - y"}, "attracts(0, 0)"),
        # Only y grows without bound.
        ({"x": "x*(1 - x)", "y": "y"}, "limsup(x) > 1"),
        ({"x": "x*(K - x)"}, "diff(limsup(x), K) == 0"),
    ],
)
def test_false_statements_that_are_hard_to_refute_are_not_proved(rates, that):
    assert Model(rates).verify(that, timeout=2).status != "proved"


def test_attraction_is_read_within_a_simplex():
    # On x + y = 1 these are x' = x (1 - x)(1 - 2 x), and the same with the sign changed.
    mixed = {"x": "x*(-3*x + 3*x^2 + y*(2*x + y))", "y": "y*(-2*x - y + 3*x^2 + y*(2*x + y))"}
    pure = {state: f"-({rate})" for state, rate in mixed.items()}
    assert Model(mixed, assume="x + y == 1").verify("attracts(1/2, 1/2) and not attracts(1, 0)").status == "proved"
    assert Model(mixed, assume="x + y == 1").verify("globally_stable()", at=INSIDE).status == "proved"
    assert Model(pure, assume="x + y == 1").verify("attracts(1, 0) and not attracts(1/2, 1/2)").status == "proved"
    # A saddle attracts all of its stable manifold, which is all that these assumptions allow.
    assert Model(BISTABLE, assume="(x - y)^2 <= 0").verify("attracts(1/3, 1/3)", timeout=3).status != "refuted"
    assert Model(BISTABLE, assume="x == y").verify("globally_stable()", at=INSIDE, timeout=3).status != "refuted"


def test_no_bound_divides_by_a_parameter_that_may_be_zero():
    model = Model({"x": "x*(1 - x - y)", "y": "y*(x - d - z)", "z": "z*(y - 1 - c*z)"}, nonnegative=["c"])
    (bounds,) = (theorem.bounds for theorem in model.global_behaviour(timeout=6) if theorem.bounds)
    assert len(bounds) == 2
    assert not any(bound.rhs.subs(model.symbols("c"), 0).has(sp.zoo, sp.nan) for bound in bounds)


def test_a_false_theorem_gets_its_missing_hypothesis_or_its_true_bound():
    rivals, logistic = Model(RIVALS), Model({"x": "r*x*(1 - x/K)"})
    assert str(rivals.verify("permanent()", given="a < 1").correction) == "permanent() | (b >= 1)"
    assert str(logistic.verify("limsup(x) <= K/2").correction) == "limsup(x) <= K"


def test_the_threshold_of_an_epidemic_is_found_in_both_directions():
    model = Model(SEIR)
    found = {(str(t.statement), t.equilibrium): t for t in model.global_behaviour()}
    for theorem, relation in ((found["permanent()", None], ">"), (found["globally_stable()", "S_only"], "<=")):
        assert theorem.is_necessary
        assert model.verify(theorem.condition, iff=f"{R0} {relation} 1")


def test_ultimate_bounds_need_a_number():
    with pytest.raises(InputError, match="function"):
        Model(RIVALS).ultimate_bounds("x > y")


def random_structured_model(rng):
    """An infection with a latent stage, or a species with two stages and a predator."""
    first, second, third = sp.symbols("x y z")
    a, b, c, d, e = (sp.Rational(rng.randint(1, 12), 4) for _ in range(5))
    if rng.random() < 0.5:
        incidence = 2 * b * first * third / (1 + rng.randint(0, 1) * third)
        rates = (
            a - first - incidence + rng.randint(0, 1) * c * third,
            incidence - (d + 1) * second,
            d * second - (c + e) * third,
        )
    else:
        rates = (
            2 * a * second - (b + 1) * first - first**2 - first * third,
            b * first - c * second,
            third * (d * first - e),
        )
    return dict(zip((first, second, third), rates, strict=True))


@pytest.mark.parametrize("seed", range(8))
def test_persistence_and_bounds_of_random_structured_models_agree_with_simulation(seed):
    rng = random.Random(seed)
    rates = random_structured_model(rng)
    model, field = Model(rates), sp.lambdify([list(rates)], list(rates.values()))
    starts = [[10 ** rng.uniform(-2, 1) for _ in rates] for _ in range(3)]
    late = np.hstack(
        [
            solve_ivp(
                lambda _, x: field(x), (0, 900), start, "LSODA", np.linspace(800, 900, 50), rtol=1e-9, atol=1e-12
            ).y
            for start in starts
        ]
    )
    theorems = {str(t.statement): t for t in model.global_behaviour(timeout=6) if t.condition is sp.true}
    assert ("permanent()" in theorems) == (late.min() > 5e-3) != ("~permanent()" in theorems)
    assert theorems["bounded()"].bounds
    for bound in theorems["bounded()"].bounds:
        values = sp.lambdify([sorted(model.symbols("x y z"), key=str)], bound.lhs)(late)
        assert values.max() <= float(bound.rhs) + 1e-2
