"""Next-generation matrices against the textbook formulas."""

import json

import numpy as np
import pytest
import sympy as sp

import symbolic_ecology as se

SEIR = {"S": "A - b*S*I - m*S", "E": "b*S*I - (s + m)*E", "I": "s*E - (g + m)*I", "R": "g*I - m*R"}
VIRUS = {"x": "L - d*x - b*x*v", "y": "b*x*v - a*y", "v": "k*y - u*v"}
VECTOR = {"x": "a*y*(1 - x) - r*x", "y": "c*x*(1 - y) - m*y"}
STAGES = {"J": "b*A - (g + m)*J", "A": "g*J - d*A - c*A^2"}


@pytest.mark.parametrize(
    ("rates", "formula"),
    [
        (SEIR, "b*s*A/(m*(s + m)*(g + m))"),
        (VIRUS, "b*k*L/(a*d*u)"),
        (VECTOR, "sqrt(a*c/(r*m))"),
        (STAGES, "b*g/(d*(g + m))"),
    ],
)
def test_the_suggested_splitting_gives_the_usual_number(rates, formula):
    model = se.Model(rates)
    assert sp.simplify(model.reproduction_number() - model.expression(formula)) == 0


def test_a_given_splitting_is_followed():
    model = se.Model(VIRUS).with_infection({"y": "b*x*v", "v": "k*y"})
    (found,) = model.invasions()
    assert not found.suggested
    assert sp.simplify(found.number**2 - model.expression("b*k*L/(a*d*u)")) == 0
    assert (found.new_infections * found.transitions.inv() - found.matrix).applyfunc(sp.simplify).is_zero_matrix


def test_a_splitting_that_breaks_the_hypotheses_gives_no_threshold():
    (found,) = se.Model({"I": "b*I*(1 - I) - g*I"}).with_infection({"I": "-g*I"}).invasions()
    assert found.invades is None
    assert "not derived" in repr(found)


def test_a_number_with_no_closed_form():
    matrix = np.array([[2, 1, 3], [1, 0, 2], [4, 1, 1]])
    new = {s: f"({a}*x + {b}*y + {c}*z)*(1 - {s})" for s, (a, b, c) in zip("xyz", matrix, strict=True)}
    model = se.Model({state: f"{part} - 4*{state}" for state, part in new.items()})
    assert float(model.with_infection(new).reproduction_number("origin")) == pytest.approx(
        max(np.linalg.eigvals(matrix / 4).real), rel=1e-6
    )


def test_backward_bifurcation_with_a_leaky_vaccine():
    # This is where the quadratic for the endemic level loses its linear term's sign, at the threshold.
    rates = {"S": "m - b*S*I - (m + p)*S + g*I", "I": "b*(S + s*V)*I - (m + g)*I", "V": "p*S - s*b*V*I - m*V"}
    model = se.Model(rates).with_infection({"I": "b*(S + s*V)*I"})
    (found,) = model.invasions()
    known = "(m + s*p)^2 < (m + g)*s*(1 - s)*p"
    assert model.verify(found.backward, at="I == 0", given=sp.Eq(found.number, 1), iff=known)


def test_analyze_reports_the_number_and_states_it_as_a_claim(run, tmp_path):
    (tmp_path / "m.toml").write_text('[rates]\nI = "b*I*(1 - I) - g*I"\n[infection]\nI = "b*I*(1 - I)"\n')
    assert "reproduction number" in run("analyze", "m.toml", "-o", "a.json", "-o", "a.toml", "-o", "a.md").output
    assert json.loads((tmp_path / "a.json").read_text())["invasions"][0]["number"] == "b/g"
    assert "Thresholds of invasion" in (tmp_path / "a.md").read_text()
    assert run("verify", "a.toml", "--claim", "origin-reproduction-number", "--jobs", "1").exit_code == 0
