"""From what is known of every orbit to the words of a claim."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass

from .._definitions.spectrum import Spectrum
from .._proofs.formula import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    POSITIVE,
    TRUE,
    ZERO,
    Formula,
    both,
    clauses,
    either,
)
from .._proofs.proof import require
from .goal import Conclusion, Goal
from .knowledge import InvariantSets, Orbits, OrbitTheorem, SetTheorem, jacobian, rate_of
from .setting import Setting, defined, located, opened, variable
from .starts import Starts


@dataclass(frozen=True)
class OfEveryOrbit(Conclusion):
    """`steps` speak of the orbits on which the `signed` states are positive at first."""

    signed: tuple[str, ...]
    steps: tuple[OrbitTheorem, ...]

    def conclude(self, setting: Setting, goal: Goal) -> Formula:
        return self.from_orbits(Orbits.starting(setting, self.signed, goal.region(setting)).then(*self.steps), goal)

    @abstractmethod
    def from_orbits(self, orbits: Orbits, goal: Goal) -> Formula: ...


def is_uniform(orbits: Orbits) -> bool:
    """One compact set holds all limit sets. A single point is such a set."""
    return orbits.uniform or not orbits.sets.rates


@dataclass(frozen=True)
class Invariance(OfEveryOrbit):
    """No orbit leaves a set that holds the region in which they all stay."""

    def from_orbits(self, orbits: Orbits, goal: Goal) -> Formula:
        goal.expect("invariant", truth=True)
        require(orbits.stays, "the states are not known to stay positive")
        wanted = goal.region(orbits.setting) if goal.node.args else orbits.setting.positive
        orbits.setting.exclude("the orbits stay in that set", orbits.region, ~wanted)
        return TRUE


@dataclass(frozen=True)
class Boundedness(OfEveryOrbit):
    """An orbit is bounded if each state is."""

    def from_orbits(self, orbits: Orbits, goal: Goal) -> Formula:
        goal.expect("bounded", truth=True)
        require(orbits.is_bounded, "a state is not known to be bounded")
        return TRUE


@dataclass(frozen=True)
class Permanence(OfEveryOrbit):
    """A system is permanent if one compact set of positive states holds all limit sets."""

    wording = "So one compact set of positive states holds every limit set."

    def from_orbits(self, orbits: Orbits, goal: Goal) -> Formula:
        goal.expect("permanent", truth=True)
        require(is_uniform(orbits), "the bounds may depend on the orbit")
        orbits.sets.exclude("every state is positive in the limit", ~orbits.setting.positive)
        return TRUE


@dataclass(frozen=True)
class UltimateBound(OfEveryOrbit):
    """A bound on a continuous function over all limit sets bounds its upper and lower limits. It stays strict if one
    compact set holds the limit sets. An upper bound on the lower limit, or the reverse, needs some orbit to exist.
    """

    wording = "The bound holds on every limit set."

    def from_orbits(self, orbits: Orbits, goal: Goal) -> Formula:
        setting, function = orbits.setting, goal.function(orbits.setting)
        require(goal.signs in (NEGATIVE, NONPOSITIVE, NONNEGATIVE, POSITIVE), "it is not a bound")
        require(goal.signs & ZERO or is_uniform(orbits), "the bounds may depend on the orbit")
        setting.exclude("the bound holds in the limit", orbits.sets.points, ~goal.is_met_by(setting, function))
        return TRUE if bool(goal.signs & NEGATIVE) == (goal.name == "limsup") else Starts(setting).exist


@dataclass(frozen=True)
class GlobalStability(OfEveryOrbit):
    """If x* is the only compact invariant set where the limit sets lie, then every orbit tends to it. It is stable too:
    otherwise some orbit would leave it and come back, and the closure of that orbit would be another such set.

    Where orbits near x* are not all covered, `linear` asks for stability by the eigenvalues instead.
    """

    wording = "So the equilibrium is the only compact invariant set there. It attracts every orbit, and is stable."

    linear: bool = False

    def from_orbits(self, orbits: Orbits, goal: Goal) -> Formula:
        goal.expect("globally_stable", truth=True)
        setting, starts = orbits.setting, Starts(orbits.setting)
        smooth = both(setting.at_rest, defined(*orbits.ratios.values()))
        setting.exclude("the rates are zero and smooth at the equilibrium", ~setting.starred(smooth))
        orbits.sets.exclude("the limit is the equilibrium", ~located(setting.equilibrium))
        if self.linear:
            setting.exclude("the equilibrium is a sink", ~setting.starred(Spectrum(setting.field.jacobian).stable))
            return TRUE
        require(starts.are_convex, "the allowed states near the equilibrium may not all be covered")
        setting.exclude("the equilibrium is inside the basin", ~setting.starred(opened(goal.region(setting))))
        return Starts(setting, goal.region(setting)).exist


@dataclass(frozen=True)
class Attraction(Conclusion):
    """A point attracts an open set if it is the only limit point of the orbits from `within`, which has an interior."""

    wording = "So every orbit from an open set tends to the point."

    signed: tuple[str, ...]
    steps: tuple[OrbitTheorem, ...]
    within: Formula = TRUE

    def conclude(self, setting: Setting, goal: Goal) -> Formula:
        goal.expect("attracts", truth=True)
        orbits, point = Orbits.starting(setting, self.signed, self.within).then(*self.steps), goal.point(setting)
        orbits.sets.exclude("the limit is the point", either(~defined(*point.values()), ~located(point)))
        return Starts(setting, self.within).have_interior


@dataclass(frozen=True)
class PoincareBendixson(OfEveryOrbit):
    """A compact limit set in the plane whose equilibria are all sources is such a source, or holds a cycle. No open set
    of initial values tends to equilibria that are unstable.

    If the system itself is planar and analytic, and one compact set inside a convex region attracts the whole region,
    then the cycles are isolated. The innermost attracts from inside and the outermost from outside, so one is stable.
    """

    title = "the Poincaré-Bendixson theorem"
    wording = "Every equilibrium there repels, so the limit set of some orbit holds a cycle."

    def from_orbits(self, orbits: Orbits, goal: Goal) -> Formula:
        goal.expect("cycle", "stable_cycle", truth=True)
        setting, sets, starts = orbits.setting, orbits.sets, Starts(orbits.setting)
        require(len(sets.rates) == 2 and sets.rates.keys() <= {*setting.states}, "the flow is not in a plane")
        sets.exclude("the limit sets are positive and allowed", ~orbits.starts)
        repels = Spectrum(jacobian(setting, sets.rates, sets.rates)).source
        # An eigenvalue within a plane that the flow keeps is one of the whole system, if the plane is allowed.
        gaps = (variable(name) - value for name, value in sets.solved.items() if name in setting.states)
        is_kept = not any(sets.reduced(rate_of(setting, gap, setting.rates)) for gap in gaps)
        if not is_kept or any(sets.reduced(variable(name) - value) for name, value in starts.solved.items()):
            repels = both(repels, starts.spectrum.unstable)
        sets.exclude("every equilibrium there repels", sets.at_rest, ~both(setting.regular, repels))
        if goal.name == "stable_cycle":
            self._exclude_accumulation(orbits, starts)
        return starts.have_interior

    @staticmethod
    def _exclude_accumulation(orbits: Orbits, starts: Starts) -> None:
        setting, states = orbits.setting, orbits.setting.states
        require(orbits.uniform and orbits.sets.rates == starts.rates, "the system itself is not planar")
        sides = [side for side in clauses(orbits.invariant_set) if setting.moving(side) <= {*states}]
        require(setting.is_convex(both(*sides), states), "the region is not convex")
        for name in setting.kernels.depending_on(states, setting.at_rest.variables):
            kernel = setting.kernels.table[name]
            kinked = kernel.function in ("abs", "root", "power") and kernel.arguments[0] not in map(variable, states)
            require(not kinked, "a rate may not be analytic")
        orbits.sets.exclude("the limit sets are inside the allowed states", ~opened(starts.formula))


@dataclass(frozen=True)
class Quiescence(OfEveryOrbit):
    """A cycle is its own limit set, so there is none if every limit set is at rest."""

    wording = "So every orbit tends to an equilibrium, and none is periodic."

    def from_orbits(self, orbits: Orbits, goal: Goal) -> Formula:
        goal.expect("cycle", "stable_cycle", truth=False)
        orbits.sets.exclude("every limit set is at rest", ~orbits.sets.at_rest)
        return TRUE


@dataclass(frozen=True)
class NoCycle(Conclusion):
    """A cycle is a compact invariant set whose orbit recurs. There is none if each such set is at rest."""

    wording = "So no positive orbit is periodic."

    signed: tuple[str, ...]
    before: tuple[OrbitTheorem, ...]
    after: tuple[SetTheorem, ...]

    @staticmethod
    def cycles(orbits: Orbits) -> InvariantSets:
        formula = both(orbits.region, orbits.setting.positive)
        orbits.setting.exclude("the rates are smooth at positive states", formula, ~orbits.regular)
        return InvariantSets(orbits.setting, orbits.rates, orbits.regular, formula, recurrent=True)

    def conclude(self, setting: Setting, goal: Goal) -> Formula:
        goal.expect("cycle", "stable_cycle", truth=False)
        sets = self.cycles(Orbits.starting(setting, self.signed).then(*self.before)).then(*self.after)
        sets.exclude("every recurrent orbit is at rest", ~sets.at_rest)
        return TRUE
