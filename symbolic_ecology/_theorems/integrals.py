"""Lyapunov functions that are known by their derivatives, and flows that keep a volume."""

from __future__ import annotations

from dataclasses import dataclass

from .._algebra.matrix import determinant
from .._algebra.rational import RationalFunction
from .._proofs.formula import NEGATIVE, NONZERO, POSITIVE, ZERO, Formula, both, either, has_sign
from .._proofs.proof import require
from .._proofs.record import Record
from .goal import Conclusion, Goal
from .knowledge import InvariantSets, Orbits, OrbitTheorem, SetTheorem, jacobian, rate_of
from .linearisation import at_point
from .lyapunov import LyapunovFunction, Weighted
from .obstructions import unless_permanent
from .planar import divergence
from .setting import NOTHING, Named, Setting, defined, opened, substituted, variable
from .starts import Starts


@dataclass(frozen=True)
class Integral(Record):
    """An antiderivative of `slope`, which depends on no coordinate but `name`."""

    name: str
    slope: RationalFunction

    @property
    def parts(self) -> list[RationalFunction]:
        return [variable(self.name)]

    def rate(self, sets: InvariantSets) -> RationalFunction:
        setting = sets.setting
        require(self.name in sets.rates and setting.moving(self.slope) <= {self.name}, "it has another coordinate")
        # Only a kernel of the rates is known to be continuous on the sets.
        in_rates = setting.kernels.closure(name for rate in sets.rates.values() for name in rate.variables)
        require(not setting.has_kernels(*map(variable, self.slope.variables - in_rates)), "it has a new function")
        sets.exclude("the integrand is defined", ~defined(self.slope))
        return self.slope * sets.rates[self.name]


@dataclass(frozen=True)
class SeparableLaSalle(SetTheorem):
    """LaSalle's principle for the sum V of the `terms`, as in Hsu's functions for predators and chemostats.

    V' is at most minus the sum of c f^2 over the `squares`, where no c is negative. So on a compact invariant set, V
    takes its greatest and least values on invariant subsets where each c f is zero, and `steps` show that those are
    one point.
    """

    title = "a Lyapunov function, with LaSalle's principle"
    wording = (
        "Let V be the sum of {terms}. Then -V' is a sum of squares, so by LaSalle's principle it is enough to find the "
        "invariant sets with V' = 0."
    )

    terms: tuple[LyapunovFunction | Integral, ...]
    squares: tuple[Weighted, ...]
    steps: tuple[SetTheorem, ...] = ()

    def stalls(self, sets: InvariantSets) -> Formula:
        """Where V' = 0, once V' <= 0 is shown throughout the sets."""
        rest = sum((each.rate(sets) for each in self.terms), NOTHING)
        for each in self.squares:
            wrong = either(~defined(each.weight, each.function), has_sign(each.weight, NEGATIVE))
            sets.exclude("no square has a negative weight", wrong)
            rest += sets.reduced(each.weight * each.function**2)
        sets.exclude("the function never rises", has_sign(rest, POSITIVE))
        squares = (either(has_sign(each.weight, ZERO), has_sign(each.function, ZERO)) for each in self.squares)
        return both(has_sign(rest, ZERO), *squares)

    def narrow(self, sets: InvariantSets) -> InvariantSets:
        require(sets.compact and not sets.recurrent, "the set may have no extreme point")
        inner = sets.where(self.stalls(sets)).then(*self.steps)
        parts = [part for term in self.terms for part in term.parts]
        require(not any(sets.setting.moves(inner.reduced(part)) for part in parts), "V may vary there")
        return inner


@dataclass(frozen=True)
class Liouville(Conclusion):
    """If div(B f) >= 0 at every positive state, the flow there shrinks no volume that is measured with the density B.
    So nothing positive attracts an open set: no point, no cycle, and no compact set that would make it permanent.
    `multiplier` is log B.
    """

    title = "Liouville's theorem"
    wording = "With the density {multiplier} the flow shrinks no volume, so it has no positive attractor."

    steps: tuple[OrbitTheorem, ...]
    multiplier: LyapunovFunction

    def conclude(self, setting: Setting, goal: Goal) -> Formula:
        goal.expect("stable_cycle", "attracts", "permanent", "globally_stable", truth=False)
        require(Orbits.starting(setting, setting.states).then(*self.steps).stays, "a state may not stay positive")
        starts = Starts(setting)
        inside = substituted(setting.positive, starts.solved)
        require(starts.rates and not setting.has_kernels(starts.formula), "the allowed states are not an open set")
        setting.exclude("every positive state of the simplex is allowed", inside, ~starts.formula)
        setting.exclude("the rates are smooth at positive states", inside, ~substituted(setting.regular, starts.solved))
        space = InvariantSets(setting, starts.rates, setting.regular, inside, starts.solved)
        space.exclude("the divergence is not negative", has_sign(divergence(space, self.multiplier), NEGATIVE))
        if goal.name == "attracts":
            return at_point(setting, setting.positive, goal.point(setting))
        return both(starts.exist, *[] if goal.name == "stable_cycle" else [unless_permanent(setting, goal)])


@dataclass(frozen=True)
class CentreInPlane(Conclusion):
    """Let the flow keep the plane on which the states in `plane` are those functions of the other two. If div(B f) = 0
    in it, then the orbits near an equilibrium with a positive determinant are cycles. `multiplier` is log B.
    """

    title = "a first integral"
    wording = (
        "The flow keeps a plane on which {plane} depends on the other states. With the multiplier {multiplier} the "
        "divergence in it is zero, so the orbits near a centre are cycles."
    )

    plane: Named
    multiplier: LyapunovFunction

    @staticmethod
    def within(setting: Setting, plane: Named) -> InvariantSets:
        solved = dict(plane)
        kept = [state for state in setting.states if state not in solved]
        require(len(kept) == 2 == len(setting.states) - len(solved), "it is not a plane")
        require(all(setting.moving(value) <= {*kept} for value in solved.values()), "a state depends on a solved one")
        require(not setting.has_kernels(setting.at_rest, setting.assumed, *solved.values()), "it is not rational")
        allowed = both(opened(substituted(both(setting.positive, setting.assumed), solved)), defined(*solved.values()))
        setting.exclude("the rates are smooth in the plane", allowed, ~substituted(setting.regular, solved))
        rates = {name: rate.substitute_each(solved) for name, rate in setting.rates.items()}
        own = {name: rates[name] for name in kept}
        for name, value in solved.items():
            leak = rates[name] - rate_of(setting, value, own)
            setting.exclude("the flow keeps the plane", allowed, has_sign(leak, NONZERO))
        return InvariantSets(setting, own, allowed, allowed, solved)

    def conclude(self, setting: Setting, goal: Goal) -> Formula:
        goal.expect("cycle", truth=True)
        plane = self.within(setting, self.plane)
        plane.exclude("the divergence is zero", has_sign(divergence(plane, self.multiplier), NONZERO))
        turning = has_sign(determinant(jacobian(setting, plane.rates, plane.rates)), POSITIVE)
        return setting.some(plane.formula, plane.at_rest, turning)
