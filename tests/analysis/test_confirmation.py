"""A derived condition is proved again from the model, so a fault in its derivation cannot pass."""

import pytest

import symbolic_ecology as se
from symbolic_ecology._analysis.equilibria import family, reduction

RATES = {"x": "r*x*(1 - x/K) - a*x*y/(h + x)", "y": "e*x*y/(h + x) - d*y"}


def test_existence_and_stability_are_confirmed():
    for each in se.Model(RATES).equilibria():
        assert each.exists is not None and each.stable is not None  # noqa: PT018
        assert each._family.confirmed == {"exists", "stable"}


@pytest.mark.parametrize(("module", "result"), [(family, "exists"), (reduction, "stable")])
def test_a_fault_in_shortening_is_caught(module, result, monkeypatch):
    coexistence = se.Model(RATES).equilibrium("coexistence")
    monkeypatch.setattr(module, "shorten", lambda formula, _: ~formula)
    with pytest.raises(AssertionError, match="a derived condition fails"):
        getattr(coexistence, result)
