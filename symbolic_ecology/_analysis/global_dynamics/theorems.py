"""For each statement about all orbits, the search for theorems that give it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain, count

from ..._definitions.spectrum import Spectrum
from ..._proofs.formula import NEGATIVE, POSITIVE, TRUE, ZERO, Formula, both, has_sign
from ..._proofs.partitions import Branch
from ..._prover.triangular import branches
from ..._theorems import conclusions
from ..._theorems.boundedness import Confinement
from ..._theorems.goal import Conclusion, Goal
from ..._theorems.invariant_sets import Localisation
from ..._theorems.knowledge import InvariantSets, Orbits
from ..._theorems.linearisation import Centre, Instability, PositiveEquilibrium, Sink, at_point
from ..._theorems.lyapunov import LyapunovFunction, Weighted
from ..._theorems.obstructions import Brouwer, NoReturn
from ..._theorems.setting import NOTHING, Functions, opened, stars, variable
from ..._theorems.starts import Starts
from . import obstructions
from .absorbing import absorbed
from .blow_up import is_singular_at
from .boundedness import bounded, with_limit_sets
from .convergence import confined, converging
from .interior.conservation import centres_in_planes, kept_volumes
from .interior.cycles import enclosed_cycles
from .localisation import Box, reduced, with_totals
from .obstructions import PASSES
from .persistence import at_rest_where_possible, by_invasion, persisting
from .planar import integrating_factors, without_cycles
from .positivity import in_region, staying_positive
from .search import MORE_ROUNDS, Argument, Search, applied, with_sets


class Family:
    """The orbits from `within` on which the `signed` states start positive. What is found of them is kept."""

    def __init__(self, search: Search, signed: tuple[str, ...], within: Formula = TRUE) -> None:
        self.search, self.signed, self.within = search, signed, within
        self._stages: list[Orbits | None] = []
        self.box = Box()

    @cached_property
    def region(self) -> Orbits:
        return in_region(self.search, self.signed, self.within)

    @cached_property
    def positive(self) -> Orbits | None:
        return staying_positive(self.region)

    @cached_property
    def bounded(self) -> Orbits | None:
        found = self.positive and bounded(self.positive)
        return found if found and found.is_bounded else None

    @cached_property
    def limits(self) -> Orbits | None:
        return self.bounded and with_limit_sets(self.bounded)

    @cached_property
    def wanted(self) -> list[str]:
        """The states that may persist. One that is zero at the equilibrium in question is not worth trying."""
        return [s for s in self.search.states if self.search.facts.variables.get(f"{s}*") != ZERO]

    def stages(self) -> Iterator[Orbits]:
        """The orbits with their limit sets, again after each pass that narrows those."""
        for index in count():
            if index == len(self._stages):
                self._stages.append(self._next_stage())
            if (stage := self._stages[index]) is None:
                return
            yield stage

    def _next_stage(self) -> Orbits | None:
        last = self._stages[-1] if self._stages else self.limits
        if last is None or len(self._stages) > PASSES:
            return None
        sets = self.box.tightened(last.sets) if self._stages else with_totals(last.sets)
        if self._stages and sets is last.sets:
            return None
        return persisting(with_sets(last, sets), [*self.wanted, *last.ratios])


class Theorems:
    """Each method yields arguments for a goal, the cheapest first. Several goals share what is found."""

    def __init__(self, search: Search) -> None:
        self.search, self.states = search, search.states
        self._families: dict[tuple[tuple[str, ...], Formula], Family] = {}

    def family(self, within: Formula = TRUE, signed: tuple[str, ...] | None = None) -> Family:
        key = self.states if signed is None else signed, within
        if key not in self._families:
            self._families[key] = Family(self.search, *key)
        return self._families[key]

    def families(self, within: Formula = TRUE) -> Iterator[Family]:
        """What holds for orbits of any sign holds for those that start positive, even if they go on to change sign."""
        yield self.family(within)
        real = self.search.field.system.real
        if self.family(within).positive is None:
            for signed in dict.fromkeys([tuple(state for state in self.states if state not in real), ()]):
                yield from [self.family(within, signed)] * (signed != self.states)

    def arguments(self, goal: Goal, *, thorough: bool = True) -> Iterator[Argument]:
        """Unless `thorough`, only those that are quick to state."""
        if goal.name in ("limsup", "liminf"):
            found = self._bound(goal, thorough=thorough)
        elif goal.signs != POSITIVE:
            found = getattr(self, f"_not_{goal.name}")(goal, thorough=thorough)
        else:
            found = getattr(self, f"_{goal.name}")(goal) if thorough or goal.name == "attracts" else iter(())
        for each in found:
            if argument := each if isinstance(each, Argument) else self.search.argue(goal, each, MORE_ROUNDS):
                yield argument

    @cached_property
    def explicit_points(self) -> list[Functions]:
        """The equilibria with rational coordinates that are nowhere unstable, and so may attract every orbit."""
        search, found = self.search, list[Functions]()
        for face in search.field.faces() if not search.has_kernels(search.at_rest) else ():
            branch = next(branches(Branch(face.formula, self.states), search.facts, triangular=False), None)
            if branch is not None and not branch.unknowns:
                point = {state: branch.coordinates()[state] for state in self.states}
                if search.never(
                    ~at_point(search, both(face.formula, search.regular, ~Starts(search).spectrum.unstable), point)
                ):
                    found.append(point)
        return found

    def _converging(self, family: Family) -> Iterator[Orbits]:
        for point in self.explicit_points if family.positive else ():
            if family.positive and (found := converging(family.positive, family.stages(), point)):
                yield found

    def _invariant(self, goal: Goal) -> Iterator[Conclusion]:
        for family in self.families(goal.region(self.search)):
            if family.positive:
                yield conclusions.Invariance(family.signed, family.positive.steps)

    def _not_invariant(self, goal: Goal, *, thorough: bool) -> Iterator[Conclusion]:
        return obstructions.crossings(self.search, goal)

    def _confined(self, family: Family) -> Iterator[Orbits]:
        for point in self.explicit_points if family.positive else ():
            for balanced in (False, True):
                assert family.positive is not None
                yield from (orbits for orbits, _ in confined(family.positive, point, balanced=balanced))

    def _bounded(self, goal: Goal) -> Iterator[Conclusion]:
        for family in self.families():
            for orbits in [family.bounded] if family.bounded else self._confined(family):
                yield conclusions.Boundedness(family.signed, orbits.steps)

    def _not_bounded(self, goal: Goal, *, thorough: bool) -> Iterator[Conclusion | Argument]:
        if positive := self.family().positive:
            yield from obstructions.runaways(positive)
            yield from obstructions.growing_products(positive, goal)
            if thorough and self.search.field.system.is_numeric and not self.family().bounded:
                yield from obstructions.escapes_at_values(self.search)

    def _permanent(self, goal: Goal) -> Iterator[Conclusion]:
        for family in self.families():
            for orbits in chain(family.stages(), self._converging(family)):
                yield conclusions.Permanence(family.signed, orbits.steps)

    def _limit_points(self, *, positive: bool) -> Iterator[Conclusion]:
        """The equilibria, and the singular origin, that some orbit tends to."""
        yield from [PositiveEquilibrium()] * positive
        origin = dict.fromkeys(self.states, NOTHING)
        if orbits := self.family().positive:
            yield from obstructions.boundary_attractors(orbits)
            if is_singular_at(self.search, origin):
                yield from obstructions.sinks_at(orbits, origin)
        yield from [Sink()] * (orbits is None or self.search.assumed != TRUE)

    def _not_permanent(self, goal: Goal, *, thorough: bool) -> Iterator[Conclusion | Argument]:
        positive = self.family().positive
        yield from [Brouwer(positive.steps)] if positive else map(NoReturn, self.states)
        yield from self._limit_points(positive=False)
        yield from kept_volumes(positive)
        yield from self._not_bounded(goal, thorough=thorough)
        if positive and thorough:
            yield from obstructions.drifts(positive, self._first_integrals(positive))

    def _first_integrals(self, orbits: Orbits) -> Iterator[LyapunovFunction]:
        for step in (each.steps[len(orbits.steps)] for each in self._confined(self.family())):
            assert isinstance(step, Confinement)
            logarithms = tuple(Weighted(-each.weight, each.function) for each in step.function.logarithms)
            yield LyapunovFunction(-step.function.rational, logarithms)

    def _globally_stable(self, goal: Goal) -> Iterator[Conclusion | Argument]:
        search, point = self.search, {}
        for state, star in search.equilibrium.items():
            is_absent = search.vanishes(star)
            if not is_absent and not search.sign(star) and state not in search.field.system.real:
                for signs in (ZERO, POSITIVE):
                    yield from Theorems(search.given(has_sign(state, signs))).arguments(goal)
                return
            point[state] = NOTHING if is_absent else star
        for family in self.families(goal.region(search)):
            family.wanted = [state for state in self.states if point[state]]
            if family.positive and (orbits := converging(family.positive, family.stages(), point)):
                yield from (
                    conclusions.GlobalStability(family.signed, orbits.steps, linear) for linear in (False, True)
                )
                return

    def _not_globally_stable(self, goal: Goal, *, thorough: bool) -> Iterator[Conclusion | Argument]:
        yield Instability()
        yield from self._limit_points(positive=True)
        yield from self._not_bounded(goal, thorough=thorough)
        if thorough and (positive := self.family().positive):
            yield from obstructions.drifts(positive, self._first_integrals(positive))
        yield from enclosed_cycles(self.search) if thorough else ()

    def _attracts(self, goal: Goal) -> Iterator[Conclusion]:
        search, point = self.search, goal.point(self.search)
        if not is_singular_at(search, point):
            yield Sink(tuple(point.items()))
        if positive := self.family().positive:
            yield from obstructions.sinks_at(positive, point)
        if search.never(
            ~at_point(search, both(search.at_rest, ~Spectrum(search.field.jacobian).hyperbolic), point), rounds=1
        ):
            sides = [has_sign(variable(s) - point[s], signs) for s in self.states[:1] for signs in (NEGATIVE, POSITIVE)]
            for family in map(self.family, [TRUE, *sides]):
                if family.positive and (orbits := converging(family.positive, family.stages(), point)):
                    yield conclusions.Attraction(family.signed, orbits.steps, family.within)

    def _not_attracts(self, goal: Goal, *, thorough: bool) -> Iterator[Conclusion]:
        yield Instability()
        if thorough and (positive := self.family().positive):
            yield from kept_volumes(positive)
            yield from obstructions.repulsion(positive, goal)

    def _cycle(self, goal: Goal) -> Iterator[Conclusion | Argument]:
        yield from about_cycles(self.search, self.family().stages(), goal)
        yield from enclosed_cycles(self.search)

    _stable_cycle = _cycle

    def _not_cycle(self, goal: Goal, *, thorough: bool) -> Iterator[Conclusion | Argument]:
        search, orbits = self.search, self.family().region
        sets = search.attempt(lambda: conclusions.NoCycle.cycles(orbits))
        if sets is None:
            return
        if not thorough and len(Starts(search).rates) > 2:
            return
        sets, box = with_totals(sets), Box()
        for index in range(PASSES + 1 if thorough else 1):
            before, sets = sets, box.tightened(sets) if index else sets
            if index and sets is before:
                break
            still = at_rest_where_possible(reduced(sets))
            if len(still.moving) == 2 and not index:
                yield from obstructions.by_index(orbits, still, goal)
            if len(still.moving) == 2 and thorough:
                still = without_cycles(still, thorough=True) or still
            if thorough or len(still.moving) < 2:
                yield conclusions.NoCycle(self.states, orbits.steps, still.steps)
        for found in self._converging(self.family()) if thorough else ():
            yield conclusions.Quiescence(self.states, found.steps)

    def _not_stable_cycle(self, goal: Goal, *, thorough: bool) -> Iterator[Conclusion | Argument]:
        yield from kept_volumes(self.family().positive)
        yield from self._not_cycle(goal, thorough=thorough)

    def _bound(self, goal: Goal, *, thorough: bool) -> Iterator[Conclusion | Argument]:
        search, upper = self.search, bool(goal.signs & NEGATIVE)
        if upper != (goal.name == "limsup"):
            yield from self._limit_points(positive=True)
            yield from self._not_bounded(goal, thorough=thorough) if goal.name == "limsup" else ()
        function, level = goal.function(search).value, goal.level.rename(stars(search.field))
        localisation = Localisation(function, (level,), upper, strict=not goal.signs & ZERO)
        for family in self.families() if thorough else ():
            if upper and family.limits:
                yield from absorbed(family.limits, function, goal)
            for orbits in chain(family.stages(), self._converging(family)):
                yield conclusions.UltimateBound(family.signed, orbits.steps)
                block = tuple(state for state in family.signed if state in function.variables)
                together = (by_invasion(orbits, block) if not upper and len(block) > 1 else None) or orbits
                if found := applied(together, localisation, rounds=MORE_ROUNDS):
                    yield conclusions.UltimateBound(family.signed, found.steps)


def about_cycles(search: Search, stages: Iterable[Orbits], goal: Goal) -> Iterator[Conclusion | Argument]:
    starts = Starts(search)
    if len(starts.rates) == 2 and goal.name == "cycle":
        plane = InvariantSets(search, starts.rates, TRUE, opened(starts.formula), starts.solved)
        yield from map(Centre, search.attempt(lambda: list(integrating_factors(plane))) or ())
    yield from centres_in_planes(search) if goal.name == "cycle" else ()
    for orbits in stages:
        if search.never(orbits.sets.where(~search.positive).formula):
            theorem = conclusions.PoincareBendixson(search.states, with_sets(orbits, reduced(orbits.sets)).steps)
            whole = search.argue(goal, theorem, MORE_ROUNDS)
            yield from [whole] if whole else search.conditionally(goal, theorem, "every equilibrium there repels")
            return
