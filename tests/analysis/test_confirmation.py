"""A derived condition is proved again from the model, so a fault in its derivation cannot pass."""

import pytest

import symbolic_ecology as se
from symbolic_ecology._algebra.notation import as_text
from symbolic_ecology._analysis.equilibria import family, reduction
from symbolic_ecology._analysis.equilibria.finding import each_family
from symbolic_ecology._analysis.stability.linearisation import Linearisation
from symbolic_ecology._language.expressions import parse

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


def test_a_long_food_chain_gets_its_stability_without_its_coordinates():
    """Only the next level can invade, and it does so if its gain exceeds its death rate."""
    gains = ["r", *(f"b{i}*x{i - 1} - d{i}" for i in range(1, 14))]
    losses = [*(f"a{i}*x{i + 1}" for i in range(13)), "0"]
    flow = se.Model({f"x{i}": f"x{i}*({gains[i]} - c{i}*x{i} - {losses[i]})" for i in range(14)})._scope
    (found,) = each_family(flow, flow.formula(parse("x11 > 0 and x12 == 0")), readable=True)
    assert as_text(Linearisation(found).stable) == "b12*x11 < d12"
