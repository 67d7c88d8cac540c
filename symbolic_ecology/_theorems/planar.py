"""Invariant sets in the plane."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, replace

from .._algebra.matrix import determinant
from .._algebra.rational import RationalFunction
from .._definitions.spectrum import Spectrum
from .._proofs.formula import NEGATIVE, NONNEGATIVE, POSITIVE, ZERO, Formula, both, conjunction, has_sign
from .._proofs.proof import require
from .knowledge import InvariantSets, SetTheorem, jacobian
from .lyapunov import LyapunovFunction
from .setting import NOTHING, located

# Marks the coordinates of an equilibrium that a closed curve of orbits encloses or passes through.
ENCLOSED = "°"


def divergence(sets: InvariantSets, multiplier: LyapunovFunction) -> RationalFunction:
    """div(B f)/B = div f + (log B)', where `multiplier` is log B."""
    slopes = (sets.setting.kernels.derivative(sets.rates[name], name) for name in sets.moving)
    return sum(slopes, NOTHING) + multiplier.rate(sets)


def plane_of(sets: InvariantSets) -> InvariantSets:
    """The convex hull, which holds the inside of each closed curve of orbits."""
    require(len(sets.moving) == 2, "the flow is not in a plane")
    plane = replace(sets, formula=sets.hull, rates={name: sets.rates[name] for name in sets.moving})
    plane.exclude("the rates are smooth in the region", ~sets.regular)
    return plane


class Acyclicity(SetTheorem):
    """By Poincaré and Bendixson, where there is no cycle each limit set in the plane holds an equilibrium.

    So a recurrent orbit is at rest. A compact invariant set consists of equilibria if these are all sinks, since no
    other orbit comes from a sink; or if there is just one, and no homoclinic loop.
    """

    @abstractmethod
    def exclude_cycles(self, plane: InvariantSets) -> None: ...

    def exclude_loops(self, sets: InvariantSets) -> None:
        stable = Spectrum(jacobian(sets.setting, sets.rates, sets.moving)).stable
        sets.exclude("every equilibrium there is a sink", sets.at_rest, ~stable)

    def narrow(self, sets: InvariantSets) -> InvariantSets:
        self.exclude_cycles(plane_of(sets))
        if not sets.recurrent:
            self.exclude_loops(sets)
        return replace(sets.where(sets.at_rest), resting=frozenset(sets.rates if sets.recurrent else ()))


@dataclass(frozen=True)
class IndexTheory(Acyclicity):
    """A cycle in the plane encloses an equilibrium that is not a saddle. If the region is convex, that lies in its
    interior.
    """

    title = "index theory"
    wording = "There is no cycle: it would enclose an equilibrium that is not a saddle, and the region has none."

    @staticmethod
    def enclosed(plane: InvariantSets) -> Formula:
        matrix = jacobian(plane.setting, plane.rates, plane.moving)
        return both(plane.formula, _off_the_axes(plane), plane.at_rest, has_sign(determinant(matrix), NONNEGATIVE))

    def exclude_cycles(self, plane: InvariantSets) -> None:
        plane.setting.exclude("every equilibrium inside the region is a saddle", self.enclosed(plane))


def _off_the_axes(plane: InvariantSets) -> Formula:
    """An interior point of a set on which a coordinate is never negative has that coordinate positive."""
    signs = plane.setting.facts.given(plane.formula).variables
    return conjunction(has_sign(name, POSITIVE) for name in plane.moving if signs.get(name) == NONNEGATIVE)


@dataclass(frozen=True)
class Dulac(Acyclicity):
    """If div(B f) has one sign in a convex region, and is not zero throughout an open set, then no cycle and no
    homoclinic loop lies there. `multiplier` is log B. It may name an equilibrium x° that the curve encloses or meets.
    """

    title = "the Bendixson-Dulac criterion"
    wording = "With Dulac's multiplier {multiplier}, the divergence is {sign} almost everywhere, so there is no cycle."

    multiplier: LyapunovFunction
    negative: bool = True
    # The starred equilibrium is the only one, and then it need not be a sink.
    alone: bool = False

    @property
    def sign(self) -> str:
        return "negative" if self.negative else "positive"

    @staticmethod
    def about_an_equilibrium(plane: InvariantSets) -> InvariantSets:
        setting = plane.setting
        taken = both(setting.context, plane.points).variables
        require(not any(ENCLOSED in name for name in taken) and not plane.resting, "the equilibrium's name is taken")
        require(plane.rates.keys() <= {*setting.states}, "a coordinate is not a state")
        return plane.where(setting.starred(setting.kernels.with_facts(both(plane.formula, plane.at_rest)), ENCLOSED))

    def exclude_cycles(self, plane: InvariantSets) -> None:
        setting = plane.setting
        if any(ENCLOSED in name for each in self.multiplier.logarithms for name in each.weight.variables):
            plane = self.about_an_equilibrium(plane)
        value = divergence(plane, self.multiplier)
        plane.exclude("the divergence has one sign", has_sign(value, POSITIVE if self.negative else NEGATIVE))
        # A rational function is zero only on curves, unless all its coefficients are.
        coefficients = [value.numerator]
        for name in plane.moving if not setting.has_kernels(value) else ():
            coefficients = [part for whole in coefficients for part in whole.coefficients(name)]
        plane.exclude("the divergence is not zero throughout", *(has_sign(c, ZERO) for c in coefficients))

    def exclude_loops(self, sets: InvariantSets) -> None:
        if not self.alone:
            return super().exclude_loops(sets)
        star = sets.setting.equilibrium
        require(sets.rates.keys() <= star.keys(), "a coordinate is not a state")
        return sets.exclude("no other equilibrium lies there", sets.at_rest, ~located({s: star[s] for s in sets.rates}))
