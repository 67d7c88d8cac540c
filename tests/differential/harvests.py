"""Yields, bionomic equilibria and optimal steady states of random fisheries, against Newton's method."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symbolic_ecology import Model

from . import floating

x, y, E, a = sp.symbols("x y E a")
_NUMBERS = [sp.Rational(text) for text in "1 1 2 1/2 3 1/3 3/2 1/4 4 1/5".split()]


@dataclass
class Fishery:
    """The package sees the parameter `a` only as a symbol if `is_general`. The oracle has its `value`."""

    rates: dict
    catch: sp.Expr
    profit: sp.Expr
    discount: sp.Rational
    most: sp.Rational | None
    value: sp.Rational
    is_general: bool

    @property
    def model(self):
        rates, profit = (self.rates, self.profit) if self.is_general else (self.at(self.rates), self.at(self.profit))
        return Model(rates).with_control(E, profit, self.discount, bounds={E: (0, self.most)} if self.most else None)

    def at(self, part):
        if isinstance(part, dict):
            return {key: self.at(value) for key, value in part.items()}
        return part.subs(a, self.value)

    def compiled(self, *parts, more=()):
        return floating.compiled(map(self.at, parts), [*self.rates, E, *more])

    def allows(self, effort):
        return self.most is None or effort < self.most - 1e-7


def random_fishery(rng):
    def n():
        return a if rng.random() < 0.12 else rng.choice(_NUMBERS)

    growth = rng.choice([n() * x * (1 - x / (2 * n()))] * 3 + [x * (x - n() / 4) * (2 * n() - x), n() - n() * x])
    rates = {x: growth}
    if rng.random() < 0.55:
        eaten = rng.choice([x, x, x / (n() + x)])
        effect, rates[y] = rng.choice(
            [(-eaten * y, y * (n() * eaten - n() / 4))] * 2
            + [(-x * y, y * (n() * x - n() / 4 - n() * y)), (-n() * x * y / 2, y * (n() - y - n() * x / 2))]
        )
        rates[x] += effect
    catch = 0
    for state in rng.sample([*rates], rng.randint(1, len(rates))):
        rule = rng.choice([E * state] * 5 + [E, E * state / (n() + state), E * state / (1 + E)])
        removed = n() * (rule if len(rates) == 1 else rng.choice([rule, E * state, E * state]))
        rates[state], catch = rates[state] - removed, catch + removed
    cost = rng.choice([n() * E / 2] * 3 + [n() * E**2, n() * E / 4 + n() * E**2])
    most = rng.choice([None, None, rng.choice(_NUMBERS)])
    value, discount = rng.choice(_NUMBERS), rng.choice(_NUMBERS) / 10
    return Fishery(rates, catch, 2 * n() * catch - cost, discount, most, value, rng.random() < 0.5)


def _listed(fishery, entries):
    """Those that exist at the value of `a`, each with its numbers, and whether every entry could be read so."""
    found, is_whole = [], True
    for entry in entries:
        exists = None if entry.exists is None else fishery.at(entry.exists)
        if exists is sp.true and not any(value.has(*fishery.rates, E) for value in entry.point.values()):
            found.append((entry, np.array([float(fishery.at(entry.point[name])) for name in (*fishery.rates, E)])))
        else:
            is_whole &= exists is sp.false
    return found, is_whole


def bionomic(fishery, harvest):
    size, rates = len(fishery.rates), fishery.compiled(*fishery.rates.values())
    rent = fishery.compiled(fishery.profit / E)
    found, is_whole = _listed(fishery, harvest.bionomic_equilibria())
    for entry, point in found:
        yield f"at rest: {point}", np.abs(rates(point[:, None])).max() < 1e-9 and point[:size].min() > 0
        earned = rent(np.append(point[:size], point[-1] or 1e-10)[:, None])[0, 0]
        is_within = fishery.most is None or point[-1] <= fishery.most
        yield f"rent: {point}", abs(earned) < 1e-9 and point[-1] > 0 and is_within if entry.open else earned < 1e-8
    fished = floating.simple_roots(lambda u: np.vstack([rates(u) / u[:size], rent(u)]), size + 1)
    idle = [np.append(point, 0) for point in floating.equilibria(rates, size, 0) if point.min() > 0]
    closed = [point for point in idle if rent(np.append(point[:size], 1e-10)[:, None])[0, 0] < -1e-6]
    for point in [*(point for point in fished if fishery.allows(point[-1])), *closed] if is_whole else ():
        yield f"listed: {point}", floating.is_among(point, [numbers for _, numbers in found])


def _peaks(fishery, entries, objective):
    size, rates, worth = len(fishery.rates), fishery.compiled(*fishery.rates.values()), fishery.compiled(objective)
    found, is_whole = _listed(fishery, entries)
    for entry, point in found:
        column, kept = point[:, None], np.append(point[:size] > 0, True)
        value = worth(column)[0, 0]
        yield f"at rest: {point}", np.abs(rates(column)).max() < 1e-9
        yield (
            f"value: {point}",
            abs(float(fishery.at(entry.value).subs(dict(zip((*fishery.rates, E), point, strict=True)))) - value) < 1e-9,
        )
        _, sizes, directions = np.linalg.svd(floating.slopes(rates, column)[0][np.ix_(kept[:size], kept)])
        if (point[-1] and not entry.is_maximum) or (sizes[-1] > 1e-6 and point[-1]):
            yield f"stationary: {point}", abs(floating.slopes(worth, column)[0, 0, kept] @ directions[-1]) < 1e-7
        for effort in (point[-1] * share for share in (0.5, 0.97, 1.03, 2) if entry.is_maximum):
            for rival in floating.equilibria(rates, size, effort) if fishery.allows(effort) else ():
                yield f"greatest: {point}", not worth(np.append(rival, effort)[:, None])[0, 0] > value + 1e-9
    for point in _stationary(fishery, objective, 0) if is_whole else ():
        if fishery.allows(point[size]) and worth(point[: size + 1, None])[0, 0] > 1e-6:
            yield f"listed: {point}", floating.is_among(point[: size + 1], [numbers for _, numbers in found])


def _first_order(fishery, objective, discount):
    """Pontryagin's steady-state conditions, which with no discount are Lagrange's."""
    prices = sp.symbols(f"price:{len(fishery.rates)}")
    hamiltonian = objective + sum(price * rate for price, rate in zip(prices, fishery.rates.values(), strict=True))
    adjoint = [discount * price - hamiltonian.diff(state) for price, state in zip(prices, fishery.rates, strict=True)]
    resting = [rate / state for state, rate in fishery.rates.items()]
    return fishery.compiled(*resting, *adjoint, hamiltonian.diff(E), more=prices)


def _stationary(fishery, objective, discount):
    size = len(fishery.rates)
    return floating.simple_roots(_first_order(fishery, objective, discount), 2 * size + 1, signed=size)


def sustainable(fishery, harvest):
    yield from _peaks(fishery, harvest.maximum_sustainable_yield(), fishery.catch)


def economic(fishery, harvest):
    yield from _peaks(fishery, harvest.maximum_economic_yield(), fishery.profit)


def policies(fishery, _):
    fishery.is_general = False
    harvest, size = fishery.model.harvesting(), len(fishery.rates)
    names, conditions = (
        (*fishery.rates, E, *harvest.costates.values()),
        _first_order(fishery, fishery.profit, fishery.discount),
    )
    found = [(each, np.array([float(each.evalf()[name]) for name in names])) for each in harvest.steady_policies()]
    for policy, point in found:
        *resting, slope = conditions(point[:, None])[:, 0] / (1 + np.abs(point).max() ** 2)
        is_right = {"interior": abs(slope) < 1e-8, "lower": slope < 0, "upper": slope > 0}[policy.places[E]]
        yield f"first order: {point}", is_right and np.abs(resting).max() < 1e-8
        yield f"feasible: {point}", policy.feasible == (-1e-12 < point[size] < (fishery.most or np.inf) + 1e-12)
    for point in _stationary(fishery, fishery.profit, fishery.discount):
        yield f"listed: {point}", floating.is_among(point, [numbers for _, numbers in found])


def yields(fishery, harvest):
    size, rates, catch = len(fishery.rates), fishery.compiled(*fishery.rates.values()), fishery.compiled(fishery.catch)
    formulas, state = harvest.sustainable_yield(), [*fishery.rates][-1]
    persists = harvest.persistence(state, E)
    for effort in (0.13, 0.57, 1.9):
        for point in floating.equilibria(rates, size, effort):
            there = dict(zip((*fishery.rates, E), (*point, effort), strict=True))
            caught = catch(np.append(point, effort)[:, None])[0, 0]
            said = [complex(fishery.at(formula).subs(there)) for formula in formulas.values()]
            yield f"catch: {there}", abs(caught) < 1e-9 or any(abs(value - caught) < 1e-7 for value in said)
            if persists is not None and point[-1] > 0 and not fishery.is_general:
                yield f"persists: {there}", bool(persists.subs(E, sp.Rational(effort)))


QUESTIONS = (bionomic, sustainable, economic, policies, yields)


def checks(rng):
    """A random model, and each statement about it with whether it is true."""
    fishery, question = random_fishery(rng), rng.choice(QUESTIONS)
    return f"{question.__name__} of {fishery}", question(fishery, fishery.model.harvesting())
