"""What the flow near one point says of the orbits."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass

from .._algebra.matrix import Vector, determinant
from .._algebra.rational import RationalFunction
from .._definitions.spectrum import Spectrum
from .._proofs.formula import (
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Formula,
    both,
    disjunction,
    either,
    exists,
    has_sign,
)
from .._proofs.proof import require
from .goal import Conclusion, Goal
from .knowledge import InvariantSets, Orbits, OrbitTheorem, jacobian
from .lyapunov import LyapunovFunction
from .planar import divergence
from .regions import BlowUp
from .setting import (
    NOTHING,
    Functions,
    Named,
    Setting,
    defined,
    divides_its_rate,
    each_has_sign,
    located,
    opened,
    substituted,
    variable,
)
from .starts import Starts


def at_point(setting: Setting, formula: Formula, point: Functions) -> Formula:
    """Implies that the formula holds at the point."""
    there = setting.some(formula, located(point)) if setting.has_kernels(formula) else substituted(formula, point)
    return both(defined(*point.values()), there)


class LimitPoint(Conclusion):
    """The limit of an orbit breaks permanence if a state is zero there, and the global stability of any other point.
    It also bounds each upper limit from below, and each lower limit from above.
    """

    @abstractmethod
    def reached(self, setting: Setting, starts: Starts) -> Formula:
        """Each state that meets this is the limit of an orbit from the `starts`."""

    def some(self, setting: Setting, *parts: Formula) -> Formula:
        return setting.some(*parts)

    def conclude(self, setting: Setting, goal: Goal) -> Formula:
        reached = self.reached(setting, Starts(setting, goal.region(setting)))
        if goal.says("permanent", truth=False):
            return self.some(setting, reached, ~setting.positive)
        if goal.says("globally_stable", truth=False):
            return self.some(setting, reached, ~located(setting.equilibrium))
        function, wrong = goal.function(setting), NEGATIVE if goal.name == "limsup" else POSITIVE
        require(not goal.signs & wrong and goal.signs != ZERO, "one orbit cannot give that bound")
        return self.some(setting, reached, goal.is_met_by(setting, function))


@dataclass(frozen=True)
class PositiveEquilibrium(LimitPoint):
    """An orbit that starts at an equilibrium stays there."""

    title = "an orbit at a positive equilibrium"
    wording = "A positive equilibrium is itself an orbit, and its own limit."

    def reached(self, setting: Setting, starts: Starts) -> Formula:
        return both(setting.at_rest, setting.positive, starts.limits)


@dataclass(frozen=True)
class BoundaryAttractor(LimitPoint):
    """Let the states stay positive, so that the Jacobian at an equilibrium on a face is block triangular. If the block
    of the `absent` states is stable, then the stable manifold holds positive orbits.
    """

    title = "an attractor on the boundary"
    wording = (
        "At an equilibrium without {absent}, nothing absent can invade, so its stable manifold holds positive orbits."
    )

    steps: tuple[OrbitTheorem, ...]
    absent: tuple[str, ...]

    def reached(self, setting: Setting, starts: Starts) -> Formula:
        require(Orbits.starting(setting, setting.states).then(*self.steps).stays, "a state may not stay positive")
        require(len({*self.absent} & {*setting.states}) == len(self.absent), "it is not a face")
        zeros = dict.fromkeys(self.absent, NOTHING)
        face = both(each_has_sign(zeros, ZERO), each_has_sign({*setting.states} - {*zeros}, POSITIVE))
        stable = Spectrum([_put(row, zeros) for row in jacobian(setting, setting.rates, zeros)]).stable
        return both(face, setting.at_rest, starts.surround, stable)


def _put(values: Vector, point: Functions) -> Vector:
    """A value that is not defined at the point is left as it is, and the condition excludes the point otherwise."""
    return [v.substitute_each(point) if RationalFunction(v.denominator).substitute_each(point) else v for v in values]


@dataclass(frozen=True)
class Sink(LimitPoint):
    """An equilibrium whose eigenvalues all have negative real parts attracts a neighbourhood. That holds an open set of
    initial values if they approach it.

    After a blow-up, `point` is where the denominators vanish, and the sink lies over it with shares that meet `shares`.
    Positive states near the point take all shares at once, unless the denominators link up in a loop.
    """

    title = "Lyapunov's theorem on the linearisation"
    wording = "An equilibrium there has only eigenvalues with negative real parts, so it attracts an open set."

    point: Named = ()
    steps: tuple[OrbitTheorem, ...] = ()
    shares: Formula = TRUE

    def some(self, setting: Setting, *parts: Formula) -> Formula:
        return at_point(setting, both(*parts), dict(self.point)) if self.point else setting.some(*parts)

    def conclude(self, setting: Setting, goal: Goal) -> Formula:
        names, values = [name for name, _ in self.point], [value for _, value in self.point]
        require(names in ([], [*setting.states]) and not any(map(setting.moves, values)), "it is no point")
        if not goal.says("attracts", truth=True):
            return super().conclude(setting, goal)
        require(dict(self.point) == goal.point(setting), "it is another point")
        return self.some(setting, self.reached(setting, Starts(setting)))

    def reached(self, setting: Setting, starts: Starts) -> Formula:
        if not self.steps:
            # An orbit that spirals in may cross a face, beyond which a power of a state is not real.
            stays = all(divides_its_rate(state, rate) for state, rate in setting.rates.items())
            smooth = TRUE if stays else opened(setting.regular)
            return both(setting.at_rest, smooth, starts.approach, starts.spectrum.stable)
        orbits, point, blow_up = (
            Orbits.starting(setting, setting.states).then(*self.steps),
            dict(self.point),
            self.steps[-1],
        )
        require(isinstance(blow_up, BlowUp) and point, "the last step is not a blow-up at a point")
        assert isinstance(blow_up, BlowUp)
        _require_every_share(orbits, blow_up.shares, point)
        last = {group[-1]: 1 - sum(map(variable, group[:-1]), NOTHING) for group in blow_up.shares}
        rates = {name: rate.substitute_each(last) for name, rate in orbits.rates.items() if name not in last}
        stable = Spectrum([_put(row, point) for row in jacobian(setting, rates, rates)]).stable
        there = both(orbits.regular, each_has_sign(orbits.ratios, NONNEGATIVE), self.shares)
        sink = both(
            stable, substituted(there, {**last, **point}), *(has_sign(r, ZERO) for r in _put([*rates.values()], point))
        )
        return both(starts.surround, exists([name for name in rates if name in orbits.ratios], sink))


def _require_every_share(orbits: Orbits, groups: list[list[str]], point: Functions) -> None:
    setting = orbits.setting
    require(sum(map(len, groups)) == len(orbits.ratios), "a ratio is not a share")
    linked = [{state} for state in setting.states]
    for group in groups:
        terms = [monomial for name in group for monomial in setting.monomials(orbits.ratios[name].numerator)]
        states = {monomial[0][0] for monomial in terms if len(monomial) == 1 and monomial[0][1] == 1}
        joined = [each for each in linked if each & states]
        require(len(joined) == len(terms) == len(group), "the denominators link up in a loop")
        require(not any(point[state] for state in states), "a denominator is not zero at the point")
        linked = [*(each for each in linked if each not in joined), set().union(*joined)]


@dataclass(frozen=True)
class Instability(Conclusion):
    """Only an equilibrium can be the limit of an orbit where the rates are smooth. If one of its eigenvalues has a
    positive real part, the orbits that stay near it lie in its centre-stable manifold, which holds no open set.
    """

    title = "the centre-stable manifold theorem"
    wording = "The point is not an equilibrium, or is one with an eigenvalue whose real part is positive."

    def conclude(self, setting: Setting, goal: Goal) -> Formula:
        goal.expect("globally_stable", "attracts", truth=False)
        starts = Starts(setting)
        if goal.name == "globally_stable":
            return setting.starred(both(setting.regular, starts.approach, starts.spectrum.unstable))
        moving = disjunction(has_sign(rate, NONZERO) for rate in setting.rates.values())
        repels = both(setting.regular, either(moving, both(starts.are_thick, starts.spectrum.unstable)))
        return at_point(setting, repels, goal.point(setting))


@dataclass(frozen=True)
class Centre(Conclusion):
    """In the plane, div(B f) = 0 gives a first integral. Near an equilibrium with a positive determinant, its level
    curves are cycles. `multiplier` is log B.
    """

    title = "a first integral"
    wording = "With the multiplier {multiplier} the divergence is zero, so the orbits near a centre are cycles."

    multiplier: LyapunovFunction

    def conclude(self, setting: Setting, goal: Goal) -> Formula:
        goal.expect("cycle", truth=True)
        starts = Starts(setting)
        require(len(starts.rates) == 2, "the flow is not in a plane")
        inside = both(opened(starts.formula), substituted(setting.regular, starts.solved))
        plane = InvariantSets(setting, starts.rates, TRUE, inside, starts.solved)
        plane.exclude("the divergence is zero", has_sign(divergence(plane, self.multiplier), NONZERO))
        turning = has_sign(determinant(jacobian(setting, starts.rates, starts.rates)), POSITIVE)
        return setting.some(opened(inside), plane.at_rest, turning)
