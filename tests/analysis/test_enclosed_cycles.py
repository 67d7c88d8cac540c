"""Periodic orbits at given values: against closed forms and simulation, and with data that must be refused."""

from dataclasses import replace
from math import pi

import numpy as np
import pytest
from flint import arb, fmpq
from scipy.integrate import solve_ivp

from symbolic_ecology import Model
from symbolic_ecology._analysis.global_dynamics.interior.cycles import enclosed_cycles
from symbolic_ecology._analysis.global_dynamics.search import Search
from symbolic_ecology._definitions.field import VectorField
from symbolic_ecology._proofs.formula import TRUE
from symbolic_ecology._theorems.goal import Goal
from symbolic_ecology._theorems.periodic_orbits import Stepper, precisely

CYCLE, STABLE_CYCLE = Goal.of("cycle()", True), Goal.of("stable_cycle()", True)


def circle(pull, centre=2, level=1):
    """The circle on which the squared distance from the centre is `level` is an orbit, of period 2 pi."""
    u, v = f"(x - {centre})", f"(y - {centre})"
    radial = f"({pull})*({level} - {u}^2 - {v}^2)"
    return {"x": f"{radial}*{u} - {v}", "y": f"{radial}*{v} + {u}"}


def search_in(rates, **options):
    return Search(VectorField(Model(rates, **options)._system), TRUE)


@pytest.fixture(scope="module")
def repelling():
    search = search_in(circle("-1/100"))
    return search, next(enclosed_cycles(search))


def test_an_unstable_cycle_is_enclosed_and_is_not_called_stable(repelling):
    search, theorem = repelling
    assert float(sum(theorem.durations)) == pytest.approx(2 * pi, abs=1e-11)
    assert float(sum((x - 2) ** 2 for x in theorem.start)) == pytest.approx(1, abs=1e-11)
    assert search.argue(CYCLE, theorem)
    assert search.argue(Goal.of("globally_stable()", False), theorem)
    assert not search.argue(STABLE_CYCLE, theorem)


def test_data_that_miss_the_cycle_are_refused(repelling):
    search, theorem = repelling
    off = 100 * theorem.radius
    for wrong in (
        replace(theorem, start=tuple(x + off for x in theorem.start)),
        replace(theorem, durations=(*theorem.durations, off)),
        replace(theorem, durations=(sum(theorem.durations),)),
        # An equilibrium returns to itself after any time.
        replace(theorem, start=(fmpq(2), fmpq(2))),
    ):
        assert not search.argue(CYCLE, wrong)


def test_a_cycle_that_breaks_an_assumption_is_refused(repelling):
    assert not search_in(circle("-1/100"), assume=["x < 2.9"]).argue(CYCLE, repelling[1])


def test_a_spiral_that_all_but_closes_is_refused(repelling):
    rates = {**circle(0), "x": "2 - y - (x - 2)/10^20"}
    assert not search_in(rates).argue(CYCLE, repelling[1])


@pytest.mark.parametrize("seed", range(4))
def test_a_step_encloses_the_simulated_flow(seed):
    start = np.random.default_rng(seed).uniform(0.5, 2, 2)
    stepper = Stepper.of(search_in({"x": "sqrt(x) - y*(1 - exp(-x))", "y": "y*log(1 + x) - y^2/(1 + x)"}), 6)

    def flow(point):
        def rates(_, u):
            return [u[0] ** 0.5 - u[1] * (1 - np.exp(-u[0])), u[1] * np.log(1 + u[0]) - u[1] ** 2 / (1 + u[0])]

        return solve_ivp(rates, (0, 1 / 16), point, "DOP853", rtol=1e-13, atol=1e-13).y[:, -1]

    with precisely():
        end, derivative, _ = stepper.step([*map(arb, start)], [arb(x, 1e-5) for x in start], arb(1 / 16))
    for row, column in np.ndindex(2, 2):
        assert end[row].overlaps(arb(flow(start)[row], 1e-12))
        assert end[row].rad() < 1e-6
        assert derivative[row, column].contains((flow(start + 1e-5 * np.eye(2)[column]) - flow(start))[row] / 1e-5)


@pytest.mark.parametrize(
    "rates",
    [
        # With a strong Allee effect the system is not permanent, so Poincaré-Bendixson has no region to work in.
        {"x": "x*(1 - x)*(x - 0.2) - x*y", "y": "y*(x - 0.59)"},
        # Goodwin's oscillator, beyond its Hopf point.
        {"x": "1/(1 + z^12) - x/2", "y": "x - y/2", "z": "y - z/2"},
    ],
)
def test_stable_cycles_are_proved(rates):
    assert Model(rates).verify("stable_cycle()").status == "proved"
