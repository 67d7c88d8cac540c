"""A monic polynomial, as the list [1, a_1, ..., a_n], taken as a characteristic polynomial."""

from __future__ import annotations

from ..._algebra.matrix import Vector
from ..._algebra.rational import RationalFunction
from ..spectrum import Spectrum

_ZERO, _ONE = RationalFunction.of(0), RationalFunction.of(1)


def roots_of(polynomial: Vector) -> Spectrum:
    """The spectrum of the companion matrix."""
    size = len(polynomial) - 1
    shift = [[_ONE if j == i + 1 else _ZERO for j in range(size)] for i in range(size - 1)]
    return Spectrum([*shift, [-c for c in reversed(polynomial[1:])]])


def value_at(polynomial: Vector, place: RationalFunction | int) -> RationalFunction:
    total = _ZERO
    for coefficient in polynomial:
        total = total * place + coefficient
    return total
