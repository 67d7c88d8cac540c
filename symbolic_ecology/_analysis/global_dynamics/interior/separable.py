"""Lyapunov functions with one term for each coordinate, whose rate is minus a sum of squares.

Write each rate as m(u) G, where m depends on its own coordinate u, and let p(u) be the function through which u acts on
the others. With V the sum of w times the integral of (p - p*)/m, V' is the sum of w (p - p*) G: a quadratic form in the
distances from the equilibrium, whose cross terms the weights w cancel. That gives a Volterra term where m = p = u, a
square where m = 1, and Hsu's integral for a saturating response. One coordinate may be the total population.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import permutations, product

from ...._algebra.matrix import dot
from ...._algebra.polynomial import Polynomial
from ...._algebra.rational import RationalFunction
from ...._proofs.formula import POSITIVE
from ...._proofs.proof import require
from ...._prover.squares import Block, as_squares
from ...._theorems.integrals import Integral, SeparableLaSalle
from ...._theorems.knowledge import InvariantSets, Orbits
from ...._theorems.lyapunov import LyapunovFunction, Weighted
from ...._theorems.setting import NOTHING, UNIT, Functions, divides_its_rate, variable
from ..localisation import pinned, reduced
from ..lyapunov import at, feeding_back
from ..quadratic_form import divided_differences
from ..search import MORE_ROUNDS, Search, narrowed, search_of, with_sets
from ..weights import cancelling_weights


@dataclass(frozen=True)
class Coordinates:
    """The `rates` and the `centre`, where each name in `totals` stands for that sum of the states."""

    search: Search
    rates: Functions
    centre: Functions
    totals: Functions

    def with_total(self, name: str, total: RationalFunction) -> Coordinates:
        """`total` is a linear function of these coordinates, in which `name` has the weight 1."""
        rate = sum((total.derivative(other) * rate for other, rate in self.rates.items()), NOTHING)
        old = 2 * variable(name) - total
        rates = {other: each.substitute(name, old) for other, each in {**self.rates, name: rate}.items()}
        centre = {**self.centre, name: total.substitute_each(self.centre)}
        return Coordinates(self.search, rates, centre, {name: self.in_states(total)})

    def in_states(self, value: RationalFunction) -> RationalFunction:
        return value.substitute_each(self.totals)

    def slope(self, value: RationalFunction, name: str) -> RationalFunction:
        return self.search.kernels.derivative(value, name)

    def decoupled(self, name: str) -> Coordinates:
        """With the total changed so that no other compartment with a linear rate acts on it."""
        total, rates = variable(name), self.rates
        for other, rate in rates.items():
            if other != name and name not in rate.variables and self.search.is_affine(rate, rates):
                gap = rates[name].derivative(name) - rate.derivative(other)
                total += rates[name].derivative(other) / gap * variable(other) if self.search.sign(gap) else NOTHING
        return self.with_total(name, total)


def _coordinates(sets: InvariantSets, point: Functions) -> Iterator[Coordinates]:
    search = search_of(sets)
    names = feeding_back(search, sets.rates)
    if len(names) < 2 or any(search.moving(sets.rates[name]) - {*names} for name in names):
        return
    plain = Coordinates(search, {name: sets.rates[name] for name in names}, {name: point[name] for name in names}, {})
    yield plain
    for weights in () if search.has_kernels(*plain.rates.values()) else cancelling_weights(search, names):
        total = sum((weight * variable(name) for name, weight in weights.items()), NOTHING)
        if search.is_affine(sets.rate_of(total), names):
            for name, rate in plain.rates.items():
                if not divides_its_rate(name, rate) and not search.is_affine(rate, names):
                    changed = plain.with_total(name, total / weights[name])
                    yield changed
                    yield from [apart for apart in [changed.decoupled(name)] if apart != changed]
            return


def _part_in(search: Search, value: RationalFunction, name: str) -> RationalFunction:
    """The product of the factors that depend on this coordinate alone."""
    found = UNIT
    for side, unit in ((value.numerator, 1), (value.denominator, -1)):
        for factor, power in side.factors:
            found *= RationalFunction(factor) ** (power * unit) if search.moving(factor) == {name} else UNIT
    return found if search.facts.given(search.positive).signs(found) & POSITIVE else -found


@dataclass(frozen=True)
class Separation:
    """`factors` are the m, and `signals` are the p - p*."""

    coordinates: Coordinates
    factors: Functions
    signals: Functions

    @staticmethod
    def plain(own: Coordinates) -> Separation:
        factors = {name: variable(name) if divides_its_rate(name, rate) else UNIT for name, rate in own.rates.items()}
        return Separation(own, factors, {name: variable(name) - there for name, there in own.centre.items()})

    def by_responses(self) -> Separation:
        """With m and p read off each link that runs both ways."""
        own, search = self.coordinates, self.coordinates.search
        factors, signals = dict(self.factors), dict(self.signals)
        links = [
            (a, b) for a, b in permutations(own.rates, 2) if own.slope(own.rates[a], b) and own.slope(own.rates[b], a)
        ]
        for name, other in links:
            factors[name] = _part_in(search, own.slope(own.rates[name], other), name)
        for name, other in links:
            pull = own.rates[other] / factors[other]
            if search.moving(own.slope(pull, name)) == {name}:
                signals[name] = pull - at(search, pull, {name: own.centre[name]})
        return Separation(own, factors, signals)

    @cached_property
    def pulls(self) -> Functions:
        return {name: rate / self.factors[name] for name, rate in self.coordinates.rates.items()}

    def _link(self, name: str, other: str) -> RationalFunction:
        """The coefficient in V'/w of the two distances, at the equilibrium."""
        own = self.coordinates
        return at(own.search, own.slope(self.signals[name], name) * own.slope(self.pulls[name], other), own.centre)

    def balancing_weights(self) -> Functions | None:
        """Along a spanning tree, each pair of cross terms cancels, or else is equal."""
        names, search = list(self.pulls), self.coordinates.search
        weights = {names[0]: UNIT}
        while left := [name for name in names if name not in weights]:
            for name, earlier in product(left, weights):
                there, back = self._link(earlier, name), self._link(name, earlier)
                if there and back and (unit := search.sign(there / back)):
                    weights[name] = weights[earlier] * there / back * unit
                    break
            else:
                return None
        return weights

    def fitted_weights(self) -> Functions | None:
        """Where the coefficients are numbers: weights that make their matrix diagonally stable."""
        names = list(self.pulls)
        links = [[self._link(name, other) for other in names] for name in names]
        if any(link.variables for row in links for link in row):
            return None
        first, *rest = (
            (variable(n) * dot(row, [*map(variable, names)])).numerator for n, row in zip(names, links, strict=True)
        )
        found = as_squares(-first, [Block((), tuple(map(Polynomial.variable, names)))], rest)
        return found and dict(zip(names, [UNIT, *map(RationalFunction.of, found[1])], strict=True))

    def _squares(self, weights: Functions) -> Iterator[Weighted]:
        """-V' by completing the square, but for the terms of absent states that are linear."""
        own, names = self.coordinates, list(self.pulls)
        form = [[NOTHING for _ in names] for _ in names]
        for i, name in enumerate(names):
            left = weights[name] * self.signals[name] / (variable(name) - own.centre[name]) / 2
            for j, right in enumerate(divided_differences(self.pulls[name], own.centre)):
                form[i][j] -= left * right
                form[j][i] -= left * right
        distances = [variable(name) - own.centre[name] for name in names]
        for k in sorted(range(len(names)), key=lambda k: (own.search.moves(form[k][k]), len(form[k][k]))):
            if pivot := form[k][k]:
                row = [entry / pivot for entry in form[k]]
                yield Weighted(own.in_states(pivot), own.in_states(dot(row, distances)))
                form = [[entry - line[k] * by for entry, by in zip(line, row, strict=True)] for line in form]

    def _term(self, name: str, weight: RationalFunction) -> LyapunovFunction | Integral:
        own = self.coordinates
        u, centre = own.in_states(variable(name)), own.centre[name]
        slope = weight * self.signals[name] / self.factors[name]
        if not own.search.moves(scale := slope / (variable(name) - centre)):
            return LyapunovFunction(scale * (u - centre) ** 2 / 2)
        if not own.search.moves(scale := scale * variable(name)):
            return LyapunovFunction(scale * u, (Weighted(-scale * centre, u),) * bool(centre))
        require(name not in own.totals, "only a state can be integrated over")
        return Integral(name, slope)

    def theorem(self, weights: Functions) -> SeparableLaSalle:
        is_rational = not self.coordinates.search.has_kernels(*self.coordinates.rates.values())
        terms = tuple(self._term(name, weight) for name, weight in weights.items())
        return SeparableLaSalle(terms, tuple(self._squares(weights)) if is_rational else ())


def _theorems(own: Coordinates) -> Iterator[SeparableLaSalle]:
    search, plain = own.search, Separation.plain(own)
    responses = search.attempt(plain.by_responses)
    for separation in [plain, *[responses] * (responses is not None and responses != plain)]:
        assert separation is not None
        for find in (separation.balancing_weights, separation.fitted_weights):
            weights = search.attempt(find)
            if weights and (theorem := search.attempt(partial(separation.theorem, weights))):
                yield theorem


def by_separable_function(orbits: Orbits, point: Functions) -> Orbits | None:
    """In the limiting system, with the last state of a conserved sum solved for, and then with the first."""
    search = search_of(orbits)
    options = [reduced(orbits.sets)]
    if options[0].solved:
        options.append(reduced(orbits.sets, keeping=frozenset(search.states[1:])))
    for sets in options:
        for theorem in (each for own in _coordinates(sets, point) for each in _theorems(own)):
            if (stalls := search.attempt(partial(theorem.stalls, sets), MORE_ROUNDS)) is not None:
                inner = pinned(replace(sets.where(stalls), steps=()), point, MORE_ROUNDS)
                if found := narrowed(sets, replace(theorem, steps=inner.steps), rounds=MORE_ROUNDS):
                    return with_sets(orbits, found)
    return None
