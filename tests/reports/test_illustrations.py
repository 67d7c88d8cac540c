"""The figures that a report chooses for itself."""

import symbolic_ecology as se
from symbolic_ecology._jobs.illustrations import _diagram


def test_a_diagram_with_no_bifurcation_shows_the_value_of_the_example():
    logistic = se.Model({"x": "x*(1 - x/K)"}).with_values({"K": 15})
    (found,) = _diagram(logistic._system, "K")
    low, high = found["diagram"].window
    assert (found["diagram"].points, low < 15 < high) == ((), True)
