"""Theorems that say where an invariant set lies. None needs an estimate of time."""

from __future__ import annotations

from dataclasses import dataclass, replace

from .._algebra.rational import RationalFunction
from .._proofs.formula import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    both,
    disjunction,
    either,
    has_sign,
    mirror,
    substitute,
)
from .._proofs.proof import ProofError, require
from .knowledge import InvariantSets, SetTheorem
from .lyapunov import LyapunovFunction, Weighted
from .setting import defined, each_has_sign, located


@dataclass(frozen=True)
class Localisation(SetTheorem):
    """Where a function is greatest or least on a compact invariant set, its rate is zero. So a bound that holds
    wherever the rate is zero holds throughout. With several `levels`, the bound is the weakest of them.

    A `ceiling` on the rate is often simpler than the rate, and must then be negative beyond the bound. The rate may
    be shown to lie below it by a further sum of `squares` with positive weights.
    """

    title = "localisation of invariant sets"
    prominence = 1
    wording = "In the limit {function} is {relation} {levels}, because beyond that its rate is never zero."

    function: RationalFunction
    levels: tuple[RationalFunction, ...]
    upper: bool
    strict: bool = False
    ceiling: RationalFunction | None = None
    squares: tuple[Weighted, ...] = ()

    @property
    def relation(self) -> str:
        return (("at least", "above"), ("at most", "below"))[self.upper][self.strict]

    def narrow(self, sets: InvariantSets) -> InvariantSets:
        setting = sets.setting
        require(sets.compact and not any(map(setting.moves, self.levels)), "the set may have no extreme point")
        setting.exclude("the level is defined", ~defined(*self.levels))
        rate, signs = LyapunovFunction(self.function).rate(sets), NEGATIVE if self.strict else NONPOSITIVE
        bound = disjunction(has_sign(self.function - b, signs if self.upper else mirror(signs)) for b in self.levels)
        if self.ceiling is None:
            sets.exclude("the rate is not zero beyond the level", ~bound, has_sign(rate, ZERO))
        else:
            setting.exclude_unless_positive("the weight of a square", (each.weight for each in self.squares))
            lower = sum((-each.weight * each.function**2 for each in self.squares), self.ceiling)
            excess = has_sign(rate - sets.reduced(lower), POSITIVE)
            parts = defined(self.ceiling, *(each.function for each in self.squares))
            sets.exclude("the rate is at most that", either(~parts, excess))
            sets.exclude("the rate is negative beyond the level", ~bound, has_sign(self.ceiling, NONNEGATIVE))
        return sets.where(bound)


@dataclass(frozen=True)
class Reduction(SetTheorem):
    """If a coordinate is a function of the others on an invariant set, then so is its rate, and the others follow the
    system in which it is replaced.
    """

    title = "the limiting system"
    prominence = 0
    wording = "There {name} equals {value}."

    name: str
    value: RationalFunction

    def narrow(self, sets: InvariantSets) -> InvariantSets:
        setting, name, value = sets.setting, self.name, self.value
        require(name in sets.rates and setting.moving(value) <= sets.rates.keys() - {name}, "it is not a coordinate")
        names = sets.formula.variables.union(*(rate.variables for rate in setting.rates.values()))
        inside = bool(setting.kernels.depending_on([name], names))
        require(not setting.has_kernels(value) and not (inside and setting.moves(value)), "a function of it remains")
        equation = located({name: value})
        sets.exclude(f"{name} has that value", either(~defined(value), ~equation))
        tangent = has_sign(sets.rates[name] - sets.rate_of(value), ZERO)
        try:
            rates = {other: rate.substitute(name, value) for other, rate in sets.rates.items() if other != name}
            solved = {other: known.substitute(name, value) for other, known in sets.solved.items()}
        except ZeroDivisionError:
            raise ProofError("a rate is not defined there") from None
        # Substitution does not reach inside a kernel, so there the equation has to stay.
        formula = both(substitute(both(sets.formula, tangent), name, value), defined(value), *[equation] * inside)
        regular = both(substitute(sets.regular, name, value), defined(value))
        return replace(sets, rates=rates, regular=regular, formula=formula, solved={**solved, name: value})


@dataclass(frozen=True)
class LaSalle(SetTheorem):
    """If V' <= 0 on a compact invariant set, V takes its greatest and least values on invariant subsets of V' = 0.
    So if `steps` show that V has one value on all such subsets, then V' = 0 on the whole set.
    """

    title = "a Lyapunov function, with LaSalle's principle"
    wording = "V = {function} never rises. By LaSalle's principle, it is enough to find the invariant sets with V' = 0."

    function: LyapunovFunction
    steps: tuple[SetTheorem, ...]

    def narrow(self, sets: InvariantSets) -> InvariantSets:
        require(sets.compact and not sets.recurrent, "the set may have no extreme point")
        inner = sets.where(self.function.stalls(sets)).then(*self.steps)
        require(not any(sets.setting.moves(inner.reduced(part)) for part in self.function.parts), "V may vary there")
        return inner


@dataclass(frozen=True)
class Recurrence(SetTheorem):
    """A function that never rises is constant along a recurrent orbit."""

    title = "a function that never rises"
    wording = "{function} never rises, so it is constant on a recurrent orbit."

    function: LyapunovFunction

    def narrow(self, sets: InvariantSets) -> InvariantSets:
        require(sets.recurrent, "the orbits are not known to recur")
        return sets.where(self.function.stalls(sets))


@dataclass(frozen=True)
class Resting(SetTheorem):
    """A coordinate is constant along a recurrent orbit if its rate is zero there, or depends on no other that moves."""

    title = "the flow on a line"
    prominence = 0
    wording = "{name} is constant on a recurrent orbit."

    name: str

    def narrow(self, sets: InvariantSets) -> InvariantSets:
        require(sets.recurrent and self.name in sets.rates, "the orbits are not known to recur")
        rate = sets.rates[self.name]
        if sets.setting.moving(rate) & {*sets.moving} - {self.name}:
            sets.exclude(f"the rate of {self.name} is zero", has_sign(rate, NONZERO))
        return replace(sets.where(has_sign(rate, ZERO)), resting=sets.resting | {self.name})


@dataclass(frozen=True)
class NoRecurrence(SetTheorem):
    """A compact invariant set that is not empty has a recurrent orbit. So there is none if V' < 0 throughout."""

    title = "a function that always falls"
    wording = "{function} falls throughout, which no compact invariant set allows."

    function: LyapunovFunction

    def narrow(self, sets: InvariantSets) -> InvariantSets:
        require(sets.compact, "the set may have no extreme point")
        sets.exclude("the function always falls", self.function.stalls(sets))
        return sets.where(FALSE)


@dataclass(frozen=True)
class Presence(SetTheorem):
    """A coordinate that is never negative on an invariant set has a zero rate wherever it is zero. If that cannot be so
    of all of `names` at a point where one is zero, then all are positive.
    """

    title = "localisation of invariant sets"
    prominence = 1
    wording = "In the limit each of {names} is positive, since the rate of one that is zero would have to be zero too."

    names: tuple[str, ...]

    def narrow(self, sets: InvariantSets) -> InvariantSets:
        require(sets.rates.keys() >= {*self.names}, "it is not a coordinate")
        sets.exclude("no coordinate is negative", ~each_has_sign(self.names, NONNEGATIVE))
        tangent = (either(has_sign(name, POSITIVE), has_sign(sets.rates[name], ZERO)) for name in self.names)
        sets.exclude("no coordinate stays at zero", ~each_has_sign(self.names, POSITIVE), *tangent)
        return sets.where(each_has_sign(self.names, POSITIVE))
