"""Functional responses, growth laws, refuges and harvest terms, as sympy expressions.

An argument is a sympy expression, a number, or text in the claim language. A response is the intake of one predator,
and a refuge gives the prey that stay open to attack, to be passed to a response.
"""

from __future__ import annotations

from typing import Any

import sympy as sp

from ._api.conversion import Symbols
from ._api.declaration import reading
from ._errors import InputError

__all__ = [
    "allee",
    "beddington_deangelis",
    "constant_refuge",
    "crowley_martin",
    "holling_1",
    "holling_2",
    "holling_3",
    "holling_4",
    "ivlev",
    "leslie_gower",
    "logistic",
    "monod",
    "predator_dependent_refuge",
    "proportional_harvest",
    "proportional_refuge",
    "ratio_dependent",
    "saturating_harvest",
    "weak_allee",
]


def _terms(*arguments: Any) -> list[Any]:
    """Floats become the decimals that were typed, before arithmetic can round them."""
    terms = []
    for argument in arguments:
        with reading(f"the argument {argument!r}"):
            symbols = Symbols()
            term = symbols.write(symbols.read(argument, introducing=True))
            if not isinstance(term, sp.Expr):
                raise InputError("this must be a quantity, not a condition")
        terms.append(term)
    return terms


def _ratio(numerator: Any, denominator: Any) -> Any:
    if denominator == 0:
        raise InputError(f"these arguments would divide {numerator} by zero")
    return numerator / denominator


def holling_1(prey: Any, attack: Any) -> Any:
    """a*x: mass action, with no ceiling."""
    x, a = _terms(prey, attack)
    return a * x


def holling_2(prey: Any, attack: Any, saturation: Any) -> Any:
    """a*x/(1 + b*x). For the disc equation, b is the attack rate times the handling time. See also `monod`."""
    x, a, b = _terms(prey, attack, saturation)
    return _ratio(a * x, 1 + b * x)


def monod(prey: Any, maximum: Any, half_saturation: Any) -> Any:
    """m*x/(h + x): Holling's type II, by its ceiling and the density that gives half of it."""
    x, m, h = _terms(prey, maximum, half_saturation)
    return _ratio(m * x, h + x)


def holling_3(prey: Any, attack: Any, saturation: Any, exponent: Any = 2) -> Any:
    """a*x^n/(1 + b*x^n)."""
    x, a, b, n = _terms(prey, attack, saturation, exponent)
    return _ratio(a * x**n, 1 + b * x**n)


def holling_4(prey: Any, attack: Any, saturation: Any, inhibition: Any) -> Any:
    """a*x/(1 + b*x + c*x^2), which falls again when prey are dense."""
    x, a, b, c = _terms(prey, attack, saturation, inhibition)
    return _ratio(a * x, 1 + b * x + c * x**2)


def ratio_dependent(prey: Any, predator: Any, attack: Any, saturation: Any = 1, interference: Any = 1) -> Any:
    """a*x/(b*x + c*y), which is undefined at the origin."""
    x, y, a, b, c = _terms(prey, predator, attack, saturation, interference)
    return _ratio(a * x, b * x + c * y)


def beddington_deangelis(prey: Any, predator: Any, attack: Any, saturation: Any, interference: Any) -> Any:
    """a*x/(1 + b*x + c*y)."""
    x, y, a, b, c = _terms(prey, predator, attack, saturation, interference)
    return _ratio(a * x, 1 + b * x + c * y)


def crowley_martin(prey: Any, predator: Any, attack: Any, saturation: Any, interference: Any) -> Any:
    """a*x/((1 + b*x)*(1 + c*y))."""
    x, y, a, b, c = _terms(prey, predator, attack, saturation, interference)
    return _ratio(a * x, (1 + b * x) * (1 + c * y))


def ivlev(prey: Any, maximum: Any, saturation: Any) -> Any:
    """m*(1 - exp(-b*x))."""
    x, m, b = _terms(prey, maximum, saturation)
    return m * (1 - sp.exp(-b * x))


def logistic(population: Any, rate: Any, capacity: Any) -> Any:
    """r*x*(1 - x/K)."""
    x, r, k = _terms(population, rate, capacity)
    return r * x * (1 - _ratio(x, k))


def allee(population: Any, rate: Any, capacity: Any, threshold: Any) -> Any:
    """r*x*(1 - x/K)*(x/A - 1): a population below A declines."""
    x, a = _terms(population, threshold)
    return logistic(x, rate, capacity) * (_ratio(x, a) - 1)


def weak_allee(population: Any, rate: Any, capacity: Any, half_saturation: Any) -> Any:
    """r*x*(1 - x/K)*x/(A + x): a sparse population grows slowly, but it grows."""
    return logistic(population, rate, capacity) * monod(population, 1, half_saturation)


def leslie_gower(predator: Any, prey: Any, rate: Any, capacity_per_prey: Any, other_food: Any = 0) -> Any:
    """s*y*(1 - y/(n*x + c)): logistic growth, with a capacity that the prey set."""
    x, n, c = _terms(prey, capacity_per_prey, other_food)
    return logistic(predator, rate, n * x + c)


def proportional_refuge(prey: Any, fraction: Any) -> Any:
    """(1 - m)*x. The model should assume m < 1."""
    x, m = _terms(prey, fraction)
    return (1 - m) * x


def constant_refuge(prey: Any, size: Any) -> Any:
    """x - m. The model should assume x > m."""
    x, m = _terms(prey, size)
    return x - m


def predator_dependent_refuge(prey: Any, predator: Any, coefficient: Any) -> Any:
    """(1 - m*y)*x. The model should assume m*y < 1."""
    y, m = _terms(predator, coefficient)
    return proportional_refuge(prey, m * y)


def proportional_harvest(stock: Any, catchability: Any, effort: Any) -> Any:
    """q*E*x."""
    x, q, e = _terms(stock, catchability, effort)
    return q * e * x


def saturating_harvest(stock: Any, catchability: Any, effort: Any, crowding: Any, handling: Any) -> Any:
    """q*E*x/(m1*E + m2*x), which levels off in both the effort and the stock."""
    x, q, e, m1, m2 = _terms(stock, catchability, effort, crowding, handling)
    return _ratio(q * e * x, m1 * e + m2 * x)
