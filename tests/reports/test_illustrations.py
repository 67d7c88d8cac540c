"""The figures that a report chooses for itself."""

import symbolic_ecology as se
from symbolic_ecology._jobs.illustrations import _diagram


def test_a_diagram_with_no_bifurcation_shows_the_value_of_the_example():
    logistic = se.Model({"x": "x*(1 - x/K)"}).with_values({"K": 15})
    (found,) = _diagram(logistic._system, "K")
    low, high = found["diagram"].window
    assert (found["diagram"].points, low < 15 < high) == ((), True)


def test_the_diagram_of_a_report_shows_a_state_that_is_present(tmp_path):
    # The predator cannot live at any r, since the prey never exceeds 1.
    (file := tmp_path / "starved.toml").write_text(
        '[rates]\nx = "x*(r - 1 - r*x - y)"\ny = "y*(x - 2)"\n[values.example]\nr = 3\n'
    )
    se.load(file).analyze().save(report := tmp_path / "starved.tex")
    assert "The value of $x$ at each equilibrium" in " ".join(report.read_text().split())
