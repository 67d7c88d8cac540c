"""Functional responses, growth laws, refuges and harvest terms, as sympy expressions.

An argument is a sympy expression, a number, or text in the claim language. A response is the intake of one predator,
and a refuge gives the prey that stay open to attack, to be passed to a response.
"""

from __future__ import annotations

import sympy as sp

from ._api.arguments import Quantity
from ._api.declaration import reading
from ._api.symbolic.conversion import Symbols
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


def _terms(*arguments: Quantity) -> list[sp.Expr]:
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


def _ratio(numerator: sp.Expr, denominator: sp.Expr) -> sp.Expr:
    if denominator == 0:
        raise InputError(f"these arguments would divide {numerator} by zero")
    return numerator / denominator


def holling_1(prey: Quantity, attack: Quantity) -> sp.Expr:
    """Holling's type I response a*x: mass action, with no ceiling.

    Parameters
    ----------
    prey
        The density x of the prey.
    attack
        The attack rate a.
    """
    x, a = _terms(prey, attack)
    return a * x


def holling_2(prey: Quantity, attack: Quantity, saturation: Quantity) -> sp.Expr:
    """Holling's type II response a*x/(1 + b*x).

    For the disc equation, b is the attack rate times the handling time. See also `monod`.

    Parameters
    ----------
    prey
        The density x of the prey.
    attack
        The attack rate a.
    saturation
        The coefficient b of saturation.

    Examples
    --------
    >>> se.blocks.holling_2("x", "a", "b")
    a*x/(b*x + 1)
    """
    x, a, b = _terms(prey, attack, saturation)
    return _ratio(a * x, 1 + b * x)


def monod(prey: Quantity, maximum: Quantity, half_saturation: Quantity) -> sp.Expr:
    """The Monod response m*x/(h + x): Holling's type II, by its ceiling and the density that gives half of it.

    Parameters
    ----------
    prey
        The density x of the prey.
    maximum
        The greatest intake m.
    half_saturation
        The density h at which the intake is half of that.
    """
    x, m, h = _terms(prey, maximum, half_saturation)
    return _ratio(m * x, h + x)


def holling_3(prey: Quantity, attack: Quantity, saturation: Quantity, exponent: Quantity = 2) -> sp.Expr:
    """Holling's type III response a*x^n/(1 + b*x^n).

    Parameters
    ----------
    prey
        The density x of the prey.
    attack
        The attack rate a.
    saturation
        The coefficient b of saturation.
    exponent
        The exponent n.
    """
    x, a, b, n = _terms(prey, attack, saturation, exponent)
    return _ratio(a * x**n, 1 + b * x**n)


def holling_4(prey: Quantity, attack: Quantity, saturation: Quantity, inhibition: Quantity) -> sp.Expr:
    """Holling's type IV response a*x/(1 + b*x + c*x^2), which falls again when prey are dense.

    Parameters
    ----------
    prey
        The density x of the prey.
    attack
        The attack rate a.
    saturation
        The coefficient b of saturation.
    inhibition
        The coefficient c of inhibition, as by group defence.
    """
    x, a, b, c = _terms(prey, attack, saturation, inhibition)
    return _ratio(a * x, 1 + b * x + c * x**2)


def ratio_dependent(
    prey: Quantity, predator: Quantity, attack: Quantity, saturation: Quantity = 1, interference: Quantity = 1
) -> sp.Expr:
    """The ratio-dependent response a*x/(b*x + c*y), which is undefined at the origin.

    Parameters
    ----------
    prey
        The density x of the prey.
    predator
        The density y of the predator.
    attack
        The attack rate a.
    saturation
        The coefficient b of saturation.
    interference
        The coefficient c of interference among predators.
    """
    x, y, a, b, c = _terms(prey, predator, attack, saturation, interference)
    return _ratio(a * x, b * x + c * y)


def beddington_deangelis(
    prey: Quantity, predator: Quantity, attack: Quantity, saturation: Quantity, interference: Quantity
) -> sp.Expr:
    """The Beddington-DeAngelis response a*x/(1 + b*x + c*y).

    Parameters
    ----------
    prey
        The density x of the prey.
    predator
        The density y of the predator.
    attack
        The attack rate a.
    saturation
        The coefficient b of saturation.
    interference
        The coefficient c of interference among predators.
    """
    x, y, a, b, c = _terms(prey, predator, attack, saturation, interference)
    return _ratio(a * x, 1 + b * x + c * y)


def crowley_martin(
    prey: Quantity, predator: Quantity, attack: Quantity, saturation: Quantity, interference: Quantity
) -> sp.Expr:
    """The Crowley-Martin response a*x/((1 + b*x)*(1 + c*y)).

    Parameters
    ----------
    prey
        The density x of the prey.
    predator
        The density y of the predator.
    attack
        The attack rate a.
    saturation
        The coefficient b of saturation.
    interference
        The coefficient c of interference among predators.
    """
    x, y, a, b, c = _terms(prey, predator, attack, saturation, interference)
    return _ratio(a * x, (1 + b * x) * (1 + c * y))


def ivlev(prey: Quantity, maximum: Quantity, saturation: Quantity) -> sp.Expr:
    """Ivlev's response m*(1 - exp(-b*x)).

    Parameters
    ----------
    prey
        The density x of the prey.
    maximum
        The greatest intake m.
    saturation
        The coefficient b of saturation.
    """
    x, m, b = _terms(prey, maximum, saturation)
    return m * (1 - sp.exp(-b * x))


def logistic(population: Quantity, rate: Quantity, capacity: Quantity) -> sp.Expr:
    """Logistic growth r*x*(1 - x/K).

    Parameters
    ----------
    population
        The density x.
    rate
        The intrinsic growth rate r.
    capacity
        The carrying capacity K.

    Examples
    --------
    >>> se.blocks.logistic("x", "r", 10)
    r*x*(1 - x/10)
    """
    x, r, k = _terms(population, rate, capacity)
    return r * x * (1 - _ratio(x, k))


def allee(population: Quantity, rate: Quantity, capacity: Quantity, threshold: Quantity) -> sp.Expr:
    """Growth with a strong Allee effect, r*x*(1 - x/K)*(x/A - 1): a population below A declines.

    Parameters
    ----------
    population
        The density x.
    rate
        The intrinsic growth rate r.
    capacity
        The carrying capacity K.
    threshold
        The Allee threshold A.
    """
    x, a = _terms(population, threshold)
    return logistic(x, rate, capacity) * (_ratio(x, a) - 1)


def weak_allee(population: Quantity, rate: Quantity, capacity: Quantity, half_saturation: Quantity) -> sp.Expr:
    """Growth with a weak Allee effect, r*x*(1 - x/K)*x/(A + x): a sparse population grows slowly, but it grows.

    Parameters
    ----------
    population
        The density x.
    rate
        The intrinsic growth rate r.
    capacity
        The carrying capacity K.
    half_saturation
        The density A at which growth is half the logistic.
    """
    return logistic(population, rate, capacity) * monod(population, 1, half_saturation)


def leslie_gower(
    predator: Quantity, prey: Quantity, rate: Quantity, capacity_per_prey: Quantity, other_food: Quantity = 0
) -> sp.Expr:
    """Leslie-Gower growth s*y*(1 - y/(n*x + c)): logistic growth, with a capacity that the prey set.

    Parameters
    ----------
    predator
        The density y of the predator.
    prey
        The density x of the prey.
    rate
        The intrinsic growth rate s.
    capacity_per_prey
        The carrying capacity n that a unit of prey gives.
    other_food
        The carrying capacity c without prey.
    """
    x, n, c = _terms(prey, capacity_per_prey, other_food)
    return logistic(predator, rate, n * x + c)


def proportional_refuge(prey: Quantity, fraction: Quantity) -> sp.Expr:
    """The exposed prey (1 - m)*x.

    The model should assume m < 1.

    Parameters
    ----------
    prey
        The density x of the prey.
    fraction
        The fraction m of the prey in the refuge.

    Examples
    --------
    >>> se.blocks.holling_1(se.blocks.proportional_refuge("x", "m"), "a")
    a*x*(1 - m)
    """
    x, m = _terms(prey, fraction)
    return (1 - m) * x


def constant_refuge(prey: Quantity, size: Quantity) -> sp.Expr:
    """The exposed prey x - m.

    The model should assume x > m.

    Parameters
    ----------
    prey
        The density x of the prey.
    size
        The density m of prey that the refuge holds.
    """
    x, m = _terms(prey, size)
    return x - m


def predator_dependent_refuge(prey: Quantity, predator: Quantity, coefficient: Quantity) -> sp.Expr:
    """The exposed prey (1 - m*y)*x.

    The model should assume m*y < 1.

    Parameters
    ----------
    prey
        The density x of the prey.
    predator
        The density y of the predator.
    coefficient
        The fraction m that hides for each unit of predator.
    """
    y, m = _terms(predator, coefficient)
    return proportional_refuge(prey, m * y)


def proportional_harvest(stock: Quantity, catchability: Quantity, effort: Quantity) -> sp.Expr:
    """The catch q*E*x.

    Parameters
    ----------
    stock
        The stock x.
    catchability
        The catchability q.
    effort
        The effort E.
    """
    x, q, e = _terms(stock, catchability, effort)
    return q * e * x


def saturating_harvest(
    stock: Quantity, catchability: Quantity, effort: Quantity, crowding: Quantity, handling: Quantity
) -> sp.Expr:
    """The catch q*E*x/(m1*E + m2*x), which levels off in both the effort and the stock.

    Parameters
    ----------
    stock
        The stock x.
    catchability
        The catchability q.
    effort
        The effort E.
    crowding
        The coefficient m1 of crowding among harvesters.
    handling
        The coefficient m2 of handling.
    """
    x, q, e, m1, m2 = _terms(stock, catchability, effort, crowding, handling)
    return _ratio(q * e * x, m1 * e + m2 * x)
