"""Both definitions of each word about eigenvalues, against polynomials built from chosen roots."""

import random

import pytest
from flint import fmpq, fmpq_poly

from symbolic_ecology._algebra.rational import RationalFunction
from symbolic_ecology._definitions import spectrum
from symbolic_ecology._prover.points import holds
from symbolic_ecology._verify.pointwise import inertia, real_root_count


@pytest.mark.parametrize("seed", range(150))
def test_conditions_match_the_chosen_roots(seed, monkeypatch):
    # Factoring would reduce every case to degree one or two.
    monkeypatch.setattr(spectrum, "_FACTOR_LIMIT", 0)
    generator = random.Random(seed)
    polynomial, real_parts, complex_pair = fmpq_poly([1]), [], False
    while polynomial.degree() < seed % 4 + 1:
        real, imaginary = generator.choice([-2, -1, -1, -1, 0, 1, 2]), generator.choice([0, 0, 1, 3])
        polynomial *= fmpq_poly([real**2 + imaginary**2, -2 * real, 1] if imaginary else [-real, 1])
        real_parts += [real] * (2 if imaginary else 1)
        complex_pair |= bool(imaginary)
    size, coefficients = polynomial.degree(), polynomial.coeffs()
    companion = [[fmpq(int(j == i + 1)) for j in range(size)] for i in range(size - 1)] + [
        [-c for c in coefficients[:-1]]
    ]
    found = spectrum.Spectrum([[RationalFunction.of(entry) for entry in row] for row in companion])
    left, axis, right = (sum((part > 0) - (part < 0) == side for part in real_parts) for side in (-1, 0, 1))

    assert holds(found.stable, {}) == (left == size)
    assert holds(found.unstable, {}) == (right > 0)
    assert holds(found.saddle, {}) == (left > 0 and right > 0 and axis == 0)
    assert holds(found.spirals, {}) == complex_pair
    assert sum(holds(kind, {}) for kind in found.kinds.values()) == 1

    counted = inertia(coefficients[::-1])
    assert (counted.left, counted.axis, counted.right) == (left, axis, right)
    assert (real_root_count(coefficients[::-1]) < size) == complex_pair
