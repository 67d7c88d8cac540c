import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import fmpq

from symbolic_ecology._algebra import reals
from symbolic_ecology._algebra.algebraic import order, real_roots
from symbolic_ecology._algebra.matrix import characteristic, determinant
from symbolic_ecology._algebra.polynomial import Polynomial, product
from symbolic_ecology._algebra.rational import RationalFunction, quotient
from symbolic_ecology._algebra.shaping import short_form
from symbolic_ecology._definitions.terms import Translator
from symbolic_ecology._errors import UndecidedError


def sqrt(value):
    return reals.root(fmpq(value) if isinstance(value, int) else value, 2)


def test_nested_radicals_are_compared_exactly():
    assert reals.sign(sqrt(2) + sqrt(3) - sqrt(5 + 2 * sqrt(6))) == 0
    assert reals.sign(sqrt(2) * sqrt(3) - sqrt(6)) == 0
    assert order(sqrt(2) + sqrt(3), sqrt(5 + 2 * sqrt(6))) == 0
    assert reals.sign(sqrt(10**40 + 1) - 10**20 - fmpq(1, 2 * 10**20)) == -1


def test_roots_over_a_number_field_count_a_double_root_once():
    s = sqrt(2)
    # (z - s)^2 (z + 1)
    low, high = real_roots([s * s, s * s - 2 * s, 1 - 2 * s, fmpq(1)])
    assert low == -1
    assert reals.sign(high - s) == 0


def test_digits_agree_with_mpmath():
    value = reals.exp(sqrt(2)) / reals.pi() + reals.log(fmpq(3))
    with mpmath.workdps(60):
        expected = mpmath.nstr(mpmath.exp(mpmath.sqrt(2)) / mpmath.pi + mpmath.log(3), 45)
    assert reals.decimal_text(value, 45) == expected


def test_a_zero_that_algebra_cannot_see_is_never_given_a_sign():
    with pytest.raises(UndecidedError):
        reals.sign(reals.log(fmpq(6)) - reals.log(fmpq(2)) - reals.log(fmpq(3)) + reals.exp(fmpq(1)) * 0)


@pytest.mark.parametrize(("low", "high", "simplest"), [("1/3", "1/2", "2/5"), ("-1", "5", "0"), ("-3", "-2", "-5/2")])
def test_simplest_rational_between(low, high, simplest):
    assert reals.simplest_between(fmpq(low), fmpq(high)) == fmpq(simplest)


@pytest.mark.parametrize("seed", range(10))
def test_characteristic_polynomial_and_determinant_agree_with_numpy(seed):
    entries = np.random.default_rng(seed).integers(-3, 4, (size := seed % 5 + 1, size))
    matrix = [[RationalFunction.of(int(entry)) for entry in row] for row in entries]
    assert [float(c.constant) for c in characteristic(matrix)] == pytest.approx(np.poly(entries), abs=1e-6)
    assert float(determinant(matrix).constant) == pytest.approx(np.linalg.det(entries), abs=1e-6)


@pytest.mark.parametrize("seed", range(60))
def test_short_form_keeps_the_value(seed):
    generator = random.Random(seed)

    def polynomial():
        total = Polynomial.constant(fmpq(generator.randint(1, 5), generator.randint(1, 3)))
        for _ in range(generator.randint(1, 5)):
            variable = Polynomial.variable(generator.choice("abcx"))
            total = total * (variable - generator.randint(0, 1)) + Polynomial.variable(generator.choice("abcx")) * -2
        return total

    function = quotient(polynomial() * polynomial(), polynomial())
    for known in (lambda _: 0, lambda _: -1):
        assert Translator().term(short_form(function, known)).value == function


def test_approximation_is_relative():
    assert abs(reals.approximation(sqrt(2) / 10**50, 80) ** 2 * 10**100 - 2) < Fraction(1, 10**20)


@pytest.mark.parametrize("seed", range(60))
def test_factors_agree_with_sympy(seed):
    rng, names = random.Random(seed), "abxy"

    def drawn():
        powers = [[rng.randint(0, 2) * (rng.random() < 0.5) for _ in names] for _ in range(rng.randint(1, 3))]
        terms = (product(Polynomial.variable(n) ** e for n, e in zip(names, row, strict=True)) for row in powers)
        return sum((term * rng.choice([-3, -1, 1, 2]) for term in terms), Polynomial.variable(rng.choice(names)) * 7)

    whole = product(drawn() ** rng.choice([1, 1, 2]) for _ in range(rng.randint(1, 3)))
    expected = sp.factor_list(sp.sympify(repr(whole)))[1]
    assert sorted((len(f), power) for f, power in whole.factors) == sorted(
        (len(sp.Add.make_args(f)), power) for f, power in expected
    )
    assert product(factor**power for factor, power in whole.factors) * whole.leading == whole


def test_a_name_never_reads_as_a_formula():
    a, b = Polynomial.variable("a"), Polynomial.variable("b")
    for formula in (a**2, a * b, a + b, a - b, a * 0 + 2):
        assert Polynomial.variable(repr(formula)) != formula


def test_long_polynomials_are_equal_just_when_their_terms_are():
    a, b, c, d = map(Polynomial.variable, "abcd")
    long = (a + b + c + 1) ** 10
    assert len({long, long + d - d, long + a, long + b}) == 3
