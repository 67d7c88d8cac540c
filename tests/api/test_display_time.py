"""Display never waits for long, and a simulation leaves the process's warnings alone."""

import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import symbolic_ecology as se
from symbolic_ecology._api import patience

TWO_PREY = {
    "x": "r1*x*(1 - x/K1) - c1*x*y - a1*x*z/(1 + b1*x + b2*y)",
    "y": "r2*y*(1 - y/K2) - c2*x*y - a2*y*z/(1 + b1*x + b2*y)",
    "z": "(e1*a1*x + e2*a2*y)*z/(1 + b1*x + b2*y) - d*z",
}
ROSENZWEIG = {"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - d)"}


def test_a_hard_equilibrium_says_what_is_not_yet_known():
    found = se.Model(TWO_PREY).equilibrium("coexistence_1")
    began = time.process_time()
    shown = found._repr_latex_()
    assert time.process_time() - began < 5
    assert "ask for .stable" in shown


def test_haste_in_display_does_not_lengthen_a_later_result(monkeypatch):
    monkeypatch.setattr(patience, "_SECONDS", 1e-9)
    hurried, patient = (se.Model(ROSENZWEIG).equilibrium("coexistence") for _ in range(2))
    (hopf,) = hurried.bifurcations("K")
    assert "ask for" in hurried._repr_latex_()
    assert "ask for" in hopf._repr_latex_()
    assert (hurried.exists, hurried.stable) == (patient.exists, patient.stable)
    assert "ask for .stable" not in hurried._repr_latex_()


@pytest.mark.filterwarnings("error")
def test_simulations_in_threads_neither_warn_nor_touch_the_filters():
    # The integrator's steps fail on the way to the blow-up, and at the edge of the root's domain.
    models = [se.Model({"x": rate}) for rate in ("x^2", "x*(1 - x)", "-1 - sqrt(x)", "exp(x)")]
    filters, before = warnings.filters, list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        kinds = [orbit.fate.kind for orbit in pool.map(lambda model: model.simulate({"x": 2}), models)]
    assert kinds == ["blow-up", "equilibrium", "undecided", "blow-up"]
    assert (warnings.filters is filters, warnings.filters) == (True, before)
