"""Seeded random models: the exact definitions against eigenvalues and a spectral discretisation."""

from fractions import Fraction
from math import gamma, sqrt
from random import Random

import numpy as np
import pytest
from scipy.special import erfcx

import symbolic_ecology as se
from symbolic_ecology._algebra.reals import approximation
from symbolic_ecology._analysis.flow import Flow
from symbolic_ecology._definitions.kinds.computed import settled, value_of
from symbolic_ecology._language.expressions import parse
from symbolic_ecology._numerics.kinds.delays import characteristic_roots
from symbolic_ecology._numerics.kinds.fractional import caputo
from symbolic_ecology._proofs.formula import FALSE, TRUE


def matrix(random, size, shift=0.0, density=1.0):
    rows = [[random.randint(-20, 20) / 20 * (random.random() < density) for _ in range(size)] for _ in range(size)]
    return np.round(np.array(rows) - shift * np.eye(size), 2)


class Origin:
    """The definitions at the origin of a model with no parameter but those named."""

    def __init__(self, rates, symbolic=(), values=None, **kind):
        model = se.Model(rates, real=list(rates), **kind).with_values(values or {})
        self.scope = Flow(model._system, symbolic, any_kind=True)
        self.scope = self.scope.on(
            next(self.scope.faces(self.scope.formula(parse(" and ".join(f"{s} == 0" for s in rates)))))
        )

    def holds(self, text):
        found = settled(self.scope.kernels, self.scope.formula(parse(text)))
        assert found in (TRUE, FALSE)
        return found == TRUE

    def value(self, text):
        term = self.scope.term(parse(text)).value.assign(self.scope.face.fixed)
        return float(approximation(value_of(self.scope.kernels, term)))


def linear(*parts):
    size = range(len(parts[0][0]))
    return {f"x{i}": " + ".join(f"({a[i, j]})*{form.format(f'x{j}')}" for a, form in parts for j in size) for i in size}


@pytest.mark.parametrize("seed", range(25))
def test_jury_against_eigenvalues(seed):
    a = matrix(Random(seed), 1 + seed % 5) * (1 if seed % 2 else 0.5)
    moduli, origin = np.abs(np.linalg.eigvals(a)), Origin(linear((a, "{}")), discrete=True)
    expected = moduli.max() < 1 - 1e-9, moduli.max() > 1 + 1e-9, moduli.min() < 1 - 1e-9 and moduli.max() > 1 + 1e-9
    assert tuple(map(origin.holds, ("stable()", "unstable()", "saddle()"))) == expected


@pytest.mark.parametrize("seed", range(16))
def test_matignon_against_eigenvalues(seed):
    random = Random(seed)
    a, order = matrix(random, 2 + seed % 3), Fraction(random.randint(2, 10), 10)
    least, origin = np.abs(np.angle(np.linalg.eigvals(a))).min() * 2 / np.pi, Origin(linear((a, "{}")), order=order)
    assert origin.value("critical_order()") == pytest.approx(least)
    assert (origin.holds("stable()"), origin.holds("unstable()")) == (least > order, least < order)


@pytest.mark.parametrize("seed", range(20))
def test_turing_against_a_scan_of_wave_numbers(seed):
    random, size = Random(seed), 2 + seed % 2
    # Few random matrices are stable with an activator, so draw until one is.
    a = matrix(random, size)
    while np.linalg.eigvals(a).real.max() > -1e-6 or a[0, 0] <= 0:
        a = matrix(random, size)
    spread = [1, *(random.choice([1, 3, 10, 40]) for _ in range(size - 1))]
    growth = np.linalg.eigvals(a - np.geomspace(1e-4, 10, 3000)[:, None, None] * np.diag(spread)).real.max()
    origin = Origin(linear((a, "{}")), diffusion={f"x{i}": each for i, each in enumerate(spread)})
    assert origin.holds("turing()") == (growth > 0)


@pytest.mark.parametrize("seed", range(18))
def test_delays_against_a_spectral_discretisation(seed):
    random, size = Random(seed), 1 + seed % 3
    now, past, other = (
        matrix(random, size, 0.73),
        matrix(random, size, 0.31, 0.6),
        matrix(random, size, 0, 0.3 * (seed % 2)),
    )
    rates, delay = linear((now, "{}"), (past, "delay({}, tau)"), (other, "delay({}, 0.5)")), random.randint(1, 40) / 10

    def rightmost(lag):
        return characteristic_roots([0, lag, 0.5], np.array([now, past, other]), 40)

    origin = Origin(rates, ["tau"], {"tau": delay})
    assert (origin.holds("stable()"), origin.holds("unstable()")) == (
        rightmost(delay)[0].real < 0,
        rightmost(delay)[0].real > 0,
    )
    if origin.holds("critical_delay(tau) >= 0"):
        critical, frequency = origin.value("critical_delay(tau)"), origin.value("critical_frequency(tau)")
        assert np.abs(rightmost(critical) - 1j * frequency).min() < 1e-6
        assert len({int((rightmost(critical * share).real > 0).sum()) for share in (0.01, 0.3, 0.6, 0.99)}) == 1
    else:
        assert origin.holds("stable_for_all(tau)") == all(rightmost(lag)[0].real < 0 for lag in (0.01, 1, 5))


def test_planted_normal_forms_of_maps_come_back():
    flip = Origin({"u": "-u + 7*u^3 + u*v", "v": "v/2 + u^2"}, discrete=True)
    # On the centre manifold v = 2 u^2.
    assert flip.value("flip_coefficient()") == pytest.approx(9)
    # z -> exp(i theta) z (1 - 3 abs(z)^2), in which a unit eigenvector doubles the coefficient.
    shrink = "(1 - 3*(u^2 + v^2))"
    circle = Origin({"u": f"(0.6*u - 0.8*v)*{shrink}", "v": f"(0.8*u + 0.6*v)*{shrink}"}, discrete=True)
    assert circle.value("lyapunov_coefficient()") == pytest.approx(-6)


@pytest.mark.parametrize(("cubic", "expected"), [(1, True), (-1, False), (0.1, True)])
def test_a_cubic_delayed_feedback_decides_the_direction(cubic, expected):
    # By averaging, a feedback that saturates gives a stable cycle.
    assert Origin({"x": f"-delay(x - ({cubic})*x^3, tau)"}, ["tau"]).holds("supercritical(tau)") == expected


def test_caputo_orbits_against_closed_forms():
    *_, relaxing = caputo(lambda x: -x, 0.5, np.array([1.0]), 1 / 200, 1000)
    assert relaxing[-1, 0] == pytest.approx(erfcx(sqrt(5)), rel=1e-4)
    *_, pushed = caputo(np.ones_like, 0.7, np.array([0.0]), 1 / 100, 300)
    assert pushed[-1, 0] == pytest.approx(3**0.7 / gamma(1.7), rel=1e-9)


def test_a_delayed_orbit_against_the_method_of_steps():
    orbit = se.Model({"x": "-delay(x, 1)"}, real=["x"]).simulate({"x": 1}, 3)
    assert orbit["x"][-1] == pytest.approx(-1 / 6, abs=1e-7)
