"""Theorems that point to some orbit, which breaks a statement about all of them."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction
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
    conjunction,
    has_sign,
)
from .._proofs.proof import require
from .dominance import exclude_unless_negative_in_limit
from .goal import Conclusion, Goal
from .knowledge import InvariantSets, Orbits, OrbitTheorem, rate_of
from .lyapunov import LyapunovFunction
from .regions import inward_functions
from .setting import Named, Setting, closed, defined, divides_its_rate, each_has_sign, located, opened, substituted
from .starts import Starts


def unless_permanent(setting: Setting, goal: Goal) -> Formula:
    """Where the goal follows if the system is not permanent. A positive global attractor would make it so."""
    goal.expect("permanent", "globally_stable", truth=False)
    require(not goal.node.args, "it speaks of all orbits, not of a basin")
    return TRUE if goal.name == "permanent" else setting.starred(setting.positive)


def expect_unbounded(setting: Setting, goal: Goal, growing: Collection[str]) -> None:
    """What follows from a positive orbit on which one of these states is unbounded, such as an infinite upper limit."""
    if goal.name != "limsup":
        goal.expect("bounded", "permanent", "globally_stable", truth=False)
        return
    function = goal.function(setting)
    require(
        goal.signs in (POSITIVE, NONNEGATIVE) and setting.is_affine(function.value, setting.states), "it may be finite"
    )
    setting.exclude("the function is defined", setting.positive, ~function.domain.formula)
    weights = {state: function.value.derivative(state) for state in setting.states}
    setting.exclude_unless_positive("a weight", (w for state, w in weights.items() if w or state in growing))


def crossing(setting: Setting, boundary: Polynomial, within: Formula) -> Formula:
    """An orbit from `within` makes `boundary` negative: it starts on its zero set, or nears that from inside."""
    require(not setting.has_kernels(boundary), "the boundary is not a polynomial")
    outwards = has_sign(rate_of(setting, RationalFunction(boundary), setting.rates), NEGATIVE)
    there = both(setting.regular, has_sign(boundary, ZERO), outwards)
    starts, own = (
        both(setting.positive, setting.assumed, within),
        (has_sign(boundary, POSITIVE), has_sign(boundary, NONNEGATIVE)),
    )
    others = conjunction(clause for clause in clauses(starts) if clause not in own)
    return setting.some(there, starts if own[1] in clauses(starts) or others == starts else opened(others))


@dataclass(frozen=True)
class Crossing(Conclusion):
    """An orbit leaves a set through a point of its boundary at which the flow is smooth and points outwards."""

    title = "the flow crosses a boundary outwards"
    wording = "At some point where {boundary} is zero, the flow is smooth and makes it negative."

    boundary: Polynomial

    def conclude(self, setting: Setting, goal: Goal) -> Formula:
        goal.expect("invariant", truth=False)
        inside = goal.region(setting) if goal.node.args else each_has_sign(setting.states, NONNEGATIVE)
        setting.exclude("the set lies on one side of the boundary", inside, has_sign(self.boundary, NEGATIVE))
        return crossing(setting, self.boundary, inside)


@dataclass(frozen=True)
class NoReturn(Conclusion):
    """An orbit on which a state becomes negative never comes back, if the state's rate is negative wherever it could.
    Meanwhile each state that divides its own rate stays positive.
    """

    title = "the flow crosses a face outwards"
    wording = (
        "Some orbit makes {state} negative. Its rate is negative wherever the orbit could return, so it never does."
    )

    state: str

    def conclude(self, setting: Setting, goal: Goal) -> Formula:
        require(self.state in setting.states, "it is not a state")
        rates, name = setting.rates, self.state
        kept = [s for s in rates if s != name and divides_its_rate(s, rates[s])]
        stays_out = setting.none(
            has_sign(name, ZERO), each_has_sign(kept, POSITIVE), has_sign(rates[name], NONNEGATIVE)
        )
        return both(unless_permanent(setting, goal), crossing(setting, Polynomial.variable(name), TRUE), stays_out)


@dataclass(frozen=True)
class Brouwer(Conclusion):
    """If a smooth flow keeps a convex set, and one compact subset attracts all its orbits, it has an equilibrium."""

    title = "there is no positive equilibrium"
    wording = "A permanent system has an equilibrium at which every state is positive, by Brouwer's theorem."

    steps: tuple[OrbitTheorem, ...]

    def conclude(self, setting: Setting, goal: Goal) -> Formula:
        orbits = Orbits.starting(setting, setting.states).then(*self.steps)
        require(
            orbits.stays and setting.is_convex(orbits.invariant_set, orbits.rates), "no convex set is known to be kept"
        )
        setting.exclude("every orbit of the region is allowed", orbits.region, ~orbits.starts)
        inside = both(closed(orbits.invariant_set), setting.positive)
        for clause in clauses(orbits.invariant_set):
            for boundary in (
                inward_functions(setting, clause) if setting.moves(clause) and closed(clause) != clause else ()
            ):
                stalls = has_sign(orbits.rate_of(RationalFunction(boundary)), NONPOSITIVE)
                setting.exclude("the flow enters across each open face", inside, has_sign(boundary, ZERO), stalls)
        return both(unless_permanent(setting, goal), Starts(setting).exist, setting.none(inside, setting.at_rest))


@dataclass(frozen=True)
class Drift(Conclusion):
    """If V never rises, and tends to minus infinity at a point that the initial values approach, then no one compact
    set of positive states holds all limit sets. A first integral is such a function.
    """

    title = "a function that never rises"
    wording = (
        "V = {function} never rises, and is not bounded below, so limit sets come as near the boundary as one likes."
    )

    steps: tuple[OrbitTheorem, ...]
    function: LyapunovFunction
    point: Named

    def conclude(self, setting: Setting, goal: Goal) -> Formula:
        orbits, point = Orbits.starting(setting, setting.states).then(*self.steps), dict(self.point)
        require(orbits.stays and not orbits.ratios, "the states are not known to stay positive")
        require(
            point.keys() == {*setting.states} and all(v.constant is not None for v in point.values()), "it is no point"
        )
        self.function.rate(InvariantSets(setting, setting.rates, setting.regular, setting.positive))
        self.function.stalls(InvariantSets(setting, setting.rates, setting.regular, orbits.region))
        setting.exclude("the function has no pole at the point", ~substituted(defined(*self.function.parts), point))
        logarithms = self.function.logarithms
        falling = [each for each in logarithms if not RationalFunction(each.function.numerator).substitute_each(point)]
        require(falling, "no logarithm tends to minus infinity there")
        setting.exclude_unless_positive("the weight of such a logarithm", (each.weight for each in falling))
        finite = both(*(has_sign(each.function, POSITIVE) for each in logarithms if each not in falling))
        near = Starts(setting).approach
        require(not setting.has_kernels(near), "an assumption is not polynomial")
        return both(unless_permanent(setting, goal), substituted(both(finite, near), point))


@dataclass(frozen=True)
class Runaway(Conclusion):
    """A state whose rate exceeds a positive constant wherever it is large, whatever the others are, grows for ever."""

    title = "an invariant region in which a state grows without bound"
    wording = "Where {state} is large its rate exceeds a positive constant, so it grows without bound."

    steps: tuple[OrbitTheorem, ...]
    state: str
    leading: tuple[Polynomial, ...]

    def conclude(self, setting: Setting, goal: Goal) -> Formula:
        expect_unbounded(setting, goal, [self.state])
        orbits = Orbits.starting(setting, setting.states, goal.region(setting)).then(*self.steps)
        require(orbits.stays and orbits.starts == setting.positive, "not every positive state starts such an orbit")
        exclude_unless_negative_in_limit(orbits, -setting.rates[self.state], self.leading, {self.state: (1, 1)})
        return TRUE


@dataclass(frozen=True)
class Unboundedness(Conclusion):
    """An orbit from `within` is unbounded if, were it bounded, its limit set would have nowhere to lie."""

    title = "an invariant region with no bounded orbit"
    wording = "A bounded orbit from there would thus have an empty limit set, so each is unbounded."

    within: Formula
    before: tuple[OrbitTheorem, ...]
    after: tuple[OrbitTheorem, ...]

    @staticmethod
    def supposed(orbits: Orbits) -> Orbits:
        return replace(orbits, capped=orbits.capped.union(orbits.setting.states), uniform=False, steps=())

    def conclude(self, setting: Setting, goal: Goal) -> Formula:
        expect_unbounded(setting, goal, setting.states)
        within = both(self.within, goal.region(setting))
        orbits = self.supposed(Orbits.starting(setting, setting.states, within).then(*self.before)).then(*self.after)
        orbits.sets.exclude("no limit set is left")
        return Starts(setting, within).exist


@dataclass(frozen=True)
class NoApproach(Conclusion):
    """No orbit tends to a point if, did it so, its limit set would have nowhere to lie."""

    title = "repulsion from the point"
    wording = "An orbit that tended to the point would thus have an empty limit set, so none does."

    signed: tuple[str, ...]
    before: tuple[OrbitTheorem, ...]
    after: tuple[OrbitTheorem, ...]

    @staticmethod
    def supposed(orbits: Orbits, goal: Goal) -> Orbits:
        setting, point = orbits.setting, goal.point(orbits.setting)
        require(orbits.stays and orbits.capped.issuperset(orbits.ratios), "a ratio is not known to be bounded")
        there = both(orbits.closure, located(point))
        setting.exclude("the point is defined", ~defined(*point.values()))
        setting.exclude("the rates are smooth over the point", there, ~orbits.regular)
        sets = InvariantSets(setting, orbits.rates, orbits.regular, there)
        return replace(Unboundedness.supposed(orbits), limits=sets)

    def conclude(self, setting: Setting, goal: Goal) -> Formula:
        goal.expect("attracts", truth=False)
        orbits = self.supposed(Orbits.starting(setting, self.signed).then(*self.before), goal).then(*self.after)
        orbits.sets.exclude("no limit set is left")
        return TRUE
