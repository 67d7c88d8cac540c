from matplotlib.figure import Figure

import symbolic_ecology as se


def test_a_figure_tells_look_alike_names_apart_as_a_report_does():
    orbit = se.Model({"x1": "-x1", "x_1": "x1 - x_1"}).simulate({"x1": 1, "x_1": 1}, until=1)
    ax = orbit.plot(Figure().subplots())
    assert ax.get_legend_handles_labels()[1] == [r"$\mathrm{x1}$", "$x_{1}$"]
    assert se.latex("x1 + x_1") == r"\mathrm{x1} + x_{1}"
