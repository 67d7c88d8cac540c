"""Theorems that bound the coordinates, one group at a time. Each holds before and during any escape in finite time."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, replace
from math import inf

from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction
from .._proofs.formula import NONNEGATIVE, POSITIVE, ZERO, both, either, has_sign
from .._proofs.proof import require
from .._proofs.record import Record
from .dominance import exclude_unless_negative_in_limit, orders_of
from .knowledge import InvariantSets, Orbits, OrbitTheorem
from .lyapunov import LyapunovFunction, Weighted
from .setting import NOTHING, Named, as_polynomial, defined, each_has_sign, variable


def weighted_sum(orbits: Orbits, weights: Named) -> RationalFunction:
    """A coordinate that may change sign enters by its square."""
    return sum((w * variable(name) ** (1 if name in orbits.signed else 2) for name, w in weights), NOTHING)


@dataclass(frozen=True)
class Comparison(OrbitTheorem):
    """If a sum W with positive weights has W' <= `ceiling`, which is negative where W is large, then W is bounded."""

    title = "comparison with weighted sums of the states"
    prominence = 1
    wording = "{total} is ultimately bounded: its rate is at most {ceiling}, which is negative when it is large."

    weights: Named
    total: RationalFunction
    ceiling: RationalFunction

    def apply(self, orbits: Orbits) -> Orbits:
        setting, names = orbits.setting, [name for name, _ in self.weights]
        require(orbits.stays and {*names} <= orbits.rates.keys(), "the states are not known to stay positive")
        require(self.total == weighted_sum(orbits, self.weights), "the sum does not have those weights")
        setting.exclude_unless_positive("a weight", (weight for _, weight in self.weights))
        excess = orbits.rate_of(self.total) - self.ceiling
        setting.exclude(
            "the rate is at most that", orbits.region, either(~defined(self.ceiling), has_sign(excess, POSITIVE))
        )
        self.exclude_rising(orbits, [name for name in names if name not in orbits.capped])
        return replace(orbits, capped=orbits.capped.union(names))

    @abstractmethod
    def exclude_rising(self, orbits: Orbits, new: list[str]) -> None:
        """The ceiling is negative where the largest of the `new` coordinates is large."""


@dataclass(frozen=True)
class ComparisonByOrders(Comparison):
    """The monomials in `leading` outgrow every gain, whatever the bounds on the coordinates that have them."""

    leading: tuple[Polynomial, ...]

    def exclude_rising(self, orbits: Orbits, new: list[str]) -> None:
        smaller = {name: (0 if name in orbits.floored else -inf, 1) for name in new}
        for largest in new:
            orders = {**orders_of(orbits.capped, orbits.floored), **smaller, largest: (1, 1)}
            exclude_unless_negative_in_limit(orbits, self.ceiling, self.leading, orders)


@dataclass(frozen=True)
class ComparisonByLevel(Comparison):
    """The ceiling is continuous in the coordinates that W or earlier steps bound, and is negative above `level`."""

    level: RationalFunction

    def exclude_rising(self, orbits: Orbits, new: list[str]) -> None:
        setting = orbits.setting
        require(setting.moving(self.ceiling) <= {*new, *orbits.capped}, "the ceiling has an unbounded coordinate")
        require(not setting.moves(self.level), "the level is not a constant")
        # Only a kernel of the rates is known to be continuous where they are regular.
        in_rates = setting.kernels.closure(name for rate in orbits.rates.values() for name in rate.variables)
        require(not setting.has_kernels(*map(variable, self.ceiling.variables - in_rates)), "it has a new function")
        smooth = both(defined(self.ceiling), *[orbits.regular] * setting.has_kernels(self.ceiling))
        above = both(
            orbits.closure, each_has_sign(orbits.floored, POSITIVE), has_sign(self.total - self.level, POSITIVE)
        )
        setting.exclude("the level is defined", ~defined(self.level))
        setting.exclude("the sum falls above the level", above, either(~smooth, has_sign(self.ceiling, NONNEGATIVE)))


@dataclass(frozen=True)
class ComparisonByLeadingForm(Comparison):
    """The ceiling is a polynomial, whose leading form in the new coordinates is negative in every direction."""

    def exclude_rising(self, orbits: Orbits, new: list[str]) -> None:
        setting, ceiling = orbits.setting, self.ceiling
        require(not setting.moves(ceiling.denominator) and not setting.has_kernels(ceiling), "it is not a polynomial")
        terms = setting.monomials(ceiling.numerator)
        degrees = {monomial: sum(power for name, power in monomial if name in new) for monomial in terms}
        degree = max(degrees.values(), default=0)
        form = sum((RationalFunction(as_polynomial(m) * terms[m]) for m in terms if degrees[m] == degree), NOTHING)
        require(degree and setting.moving(form) <= {*new}, "the leading form has another coordinate")
        require(setting.moving(ceiling) <= {*new, *orbits.capped}, "the ceiling has an unbounded coordinate")
        size = weighted_sum(orbits, tuple((name, RationalFunction.of(1)) for name in new))
        directions = both(has_sign(size - 1, ZERO), each_has_sign({*new} & {*orbits.signed}, NONNEGATIVE))
        setting.exclude("the leading form is negative", directions, has_sign(form / ceiling.denominator, NONNEGATIVE))


@dataclass(frozen=True)
class Inflow(OrbitTheorem):
    """A coordinate whose rate exceeds a positive constant while it is small ends up above a positive constant."""

    title = "comparison"
    prominence = 1
    wording = "{name} is uniformly persistent, because its rate is positive while it is small."

    name: str
    leading: tuple[Polynomial, ...]

    def apply(self, orbits: Orbits) -> Orbits:
        require(orbits.stays and self.name in orbits.signed, "it is not known to stay positive")
        orders = {**orders_of(orbits.capped, orbits.floored), self.name: (-1, -1)}
        exclude_unless_negative_in_limit(orbits, -orbits.rates[self.name], self.leading, orders)
        return replace(orbits, floored=orbits.floored | {self.name})


@dataclass(frozen=True)
class Well(Record):
    """weight (x - centre)^2/2 if `quadratic`, and otherwise Volterra's weight (x - centre log x)."""

    name: str
    weight: RationalFunction
    centre: RationalFunction
    quadratic: bool = False


def sum_of_wells(wells: tuple[Well, ...], means: tuple[Weighted, ...] = ()) -> LyapunovFunction:
    parts = (w.weight * ((variable(w.name) - w.centre) ** 2 / 2 if w.quadratic else variable(w.name)) for w in wells)
    logarithms = (Weighted(-w.weight * w.centre, variable(w.name)) for w in wells if w.centre and not w.quadratic)
    return LyapunovFunction(sum(parts, NOTHING), tuple(logarithms), means)


@dataclass(frozen=True)
class Confinement(OrbitTheorem):
    """If a sum of wells never rises, each orbit stays in a sublevel set of it. So the coordinates in it are bounded,
    and those under a logarithm are bounded away from zero.
    """

    title = "a Lyapunov function"
    wording = "V = {function} never rises, so each orbit stays in one of its sublevel sets."

    wells: tuple[Well, ...]
    function: LyapunovFunction

    def apply(self, orbits: Orbits) -> Orbits:
        setting, wells = orbits.setting, self.wells
        require(orbits.stays and self.function == sum_of_wells(wells, self.function.means), "it is not a sum of wells")
        require(
            all(w.name in (orbits.rates if w.quadratic else orbits.signed) for w in wells), "a state may be negative"
        )
        require(not any(setting.moves(well.centre) for well in wells), "a centre is not a constant")
        logged = [well for well in wells if well.centre and not well.quadratic]
        setting.exclude_unless_positive(
            "a weight or a centre", [*(w.weight for w in wells), *(w.centre for w in logged)]
        )
        self.function.stalls(InvariantSets(setting, orbits.rates, orbits.regular, orbits.region))
        capped, floored = orbits.capped.union(w.name for w in wells), orbits.floored.union(w.name for w in logged)
        return replace(orbits, capped=capped, floored=floored, uniform=False)


@dataclass(frozen=True)
class LimitSets(OrbitTheorem):
    """An orbit that stays in a compact set on which the rates are smooth has a compact, invariant limit set."""

    title = "the compactness of limit sets"
    prominence = 0
    wording = "So every orbit has a compact limit set, on which the rates are smooth."

    def apply(self, orbits: Orbits) -> Orbits:
        require(orbits.stays and orbits.capped.issuperset(orbits.rates), "a coordinate is not known to be bounded")
        formula = both(orbits.closure, each_has_sign(orbits.floored, POSITIVE))
        orbits.setting.exclude("the rates are smooth up to the boundary", formula, ~orbits.regular)
        return replace(orbits, limits=InvariantSets(orbits.setting, orbits.rates, orbits.regular, formula))
