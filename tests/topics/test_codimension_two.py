"""Normal forms are planted, disguised by a change of variables, and got back."""

import json

import pytest
import sympy as sp

import symbolic_ecology as se

x, y, z, p, q = sp.symbols("x y z p q")
ORIGIN = "x == 0 and y == 0 and z == 0"


def disguised(first, second, third=-z):
    """The change is the identity to first order, so it keeps the eigenvectors."""
    old = sp.Matrix([x, y + x * x, z + x * y + y * y])
    rates = sp.Matrix([first, second, third]).subs(dict(zip((x, y, z), old, strict=True)), simultaneous=True)
    new = (old.jacobian([x, y, z]).inv() * rates).expand()
    return se.Model(dict(zip((x, y, z), new, strict=True)), real=[x, y, z, *({p, q} & new.free_symbols)])


def rotation(growth):
    return disguised(x * growth - 2 * y, 2 * x + y * growth)


def verdict(model, that):
    return model.verify(that, at=ORIGIN).status


@pytest.mark.parametrize(("a", "b"), [(3, -2), (-1, -5)])
def test_planted_bogdanov_takens(a, b):
    model = disguised(y, a * x**2 + b * x * y)
    assert (
        verdict(model, f"bogdanov_takens() and not cusp() and bogdanov_takens_sign() == {sp.sign(a * b)}") == "proved"
    )


@pytest.mark.parametrize("rates", [(y, x**2), (y, x * y + x**3), (x * x, y * y + x * y), (y, x**2 + x * y, z * z)])
def test_near_misses_of_bogdanov_takens(rates):
    assert verdict(disguised(*rates), "bogdanov_takens()") == "refuted"


def test_a_cusp_counts_the_centre_manifold():
    # On the centre manifold y = x^2, so the cubic term is (c + 1) x^3.
    model = se.Model({"x": "c*x^3 + x*y", "y": "x^2 - y"}, real=["x", "y", "c"])
    assert model.verify("cusp()", at="x == 0", iff="c != -1")


def test_bautin_needs_the_second_coefficient():
    square = x * x + y * y
    assert verdict(rotation(-(square**2)), "bautin()") == "proved"
    assert verdict(rotation(square**3), "hopf() and lyapunov_coefficient() == 0 and not bautin()") == "proved"
    # A centre has no second coefficient either, in any parameters.
    assert se.load("lotka-volterra").verify("not bautin()", at="coexistence")


def test_the_second_lyapunov_coefficient_and_the_unfolding():
    # With a unit eigenvector, x^2 + y^2 is 2 |z|^2, so Re(c2) is 4 times the planted coefficient, and w is 2.
    square, bent = x * x + y * y, {y: y + x * x}
    growth = (p + q * square - 3 * square**2).subs(bent)
    first, second = x * growth - 2 * bent[y], 2 * x + bent[y] * growth
    model = se.Model({x: first, y: second - 2 * x * first}, real=[x, y, p, q], assume=["x == 0"])
    (point,) = model.codimension_two(p, q).points
    assert (point.kind, point.point[p], point.point[q], point.unfolded) == ("bautin", 0, 0, True)
    assert point.coefficients == pytest.approx({"frequency": 2, "l2": -6})
    assert point.verdict.proof.check().status == "checked"


@pytest.mark.parametrize(("tilt", "unfolded"), [("q", True), ("q^3", False)])
def test_whether_the_parameters_unfold_a_point(tilt, unfolded):
    cusp = se.Model({"x": f"p + {tilt}*x - 2*x^3"}, real=["x", "p", "q"]).codimension_two("p", "q")
    assert [(each.coefficients, each.unfolded) for each in cusp.points] == [({"c": -2}, unfolded)]
    takens = se.Model({"x": "y", "y": f"p + {tilt}*y + 3*x^2 - x*y"}, real=["x", "y", "p", "q"])
    (point,) = takens.codimension_two("p", "q").points
    assert (point.coefficients, point.sign, point.unfolded) == ({"a": 3, "b": -1}, -1, unfolded)


def test_the_point_that_matcont_finds_in_bazykins_model():
    rates = {"x": "x - x*y/(1 + alpha*x) - x^2/100", "y": "-y + x*y/(1 + alpha*x) - delta*y^2"}
    model = se.Model(rates)
    (point,) = model.codimension_two("alpha", "delta", [(0.3, 0.6), None]).points
    assert [float(point.point[s]) for s in model.symbols("alpha delta")] == pytest.approx([0.45362433, 0.17512759])
    assert [abs(point.coefficients[name]) for name in "ab"] == pytest.approx([0.0394531, 0.0525388], abs=1e-7)
    assert (point.sign, point.unfolded, point.verdict.status) == (-1, True, "proved")


def test_the_budworms_cusp_from_the_command_line(run, tmp_path):
    (tmp_path / "m.toml").write_text('[rates]\nx = "r*x*(1 - x/K) - x^2/(1 + x^2)"\n')
    (point,) = json.loads(run("codimension-two", "m.toml", "--vary", "r,K", "--json", "-o", "c.toml").output)["points"]
    assert (point["exact"]["K"], point["exact"]["x"]) == ("3*sqrt(3)", "sqrt(3)")
    assert run("verify", "c.toml", "--jobs", "1").exit_code == 0
    assert "two different" in run("codimension-two", "m.toml", "--vary", "r").output
