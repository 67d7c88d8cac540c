"""Narrowing down where the limit sets of positive orbits can lie.

Such a set is compact and invariant, which gives two rules that need no estimate of time.

Localisation (Krishchenko): where a coordinate is greatest or least on the set, its rate is zero.
Repulsion (Hutson; Garay and Hofbauer): if the growth per head of x has a positive mean under every ergodic measure
with x = 0, then x stays above a positive constant. Under such a measure every coordinate that is present has mean
growth zero, which often leaves only equilibria.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice, product

from flint import fmpq

from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import RationalFunction, solve_linear
from ..._proofs.formula import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Atom,
    Formula,
    both,
    clauses,
    conjunction,
    disjunction,
    either,
    has_sign,
)
from ..._proofs.signs import simplify_fully
from ..._prover.steps import Step
from ..._prover.triangular import Branch, best_pivot
from .blow_up import BlownUp
from .setting import Setting

_NOTHING = RationalFunction.of(0)
_MOST_CORNERS = 32


class LimitSets:
    """Every limit set in question lies in `region`, which is convex in the states. `steps` say why."""

    def __init__(
        self, setting: Setting, system: BlownUp, start: Formula, present: frozenset[str] = frozenset()
    ) -> None:
        self.setting, self.system = setting, system
        self.coordinates = tuple(system.rates)
        self._known = both(start, system.relations)
        self.present = set(present)
        self._bounds: dict[tuple[str, int], RationalFunction] = {}
        self.steps: list[Step] = []
        for names in system.shares.values():
            self.steps.append(
                Step(f"Blow up the singular point, with the shares `{'`, `'.join(names.values())}` as coordinates.")
            )

    @property
    def region(self) -> Formula:
        bounds = (self._within(name, side, bound) for (name, side), bound in self._bounds.items())
        return both(self._known, *bounds, *(has_sign(name, POSITIVE) for name in self.present))

    def _is_signed(self, name: str) -> bool:
        return name not in self.setting.flow.system.real

    def _within(self, name: str, side: int, bound: RationalFunction) -> Formula:
        inside = has_sign((bound - RationalFunction.variable(name)) * side, NONNEGATIVE)
        # An upper bound may be negative, and then says that the coordinate is zero.
        return either(inside, has_sign(name, ZERO)) if side > 0 and self._is_signed(name) else inside

    def learn(self, formula: Formula, step: Step) -> None:
        self._known = both(self._known, formula)
        self.steps.append(step)

    def localise(self) -> bool:
        """One pass of tighter bounds on each coordinate. Whether any was found."""
        improved = False
        for name, side in product(self.coordinates, (1, -1)):
            before = self._bounds.get((name, side))
            for bound in self._candidate_bounds(name, side):
                beyond = both(self.region, ~self._within(name, side, bound))
                if self.setting.never(
                    beyond, has_sign(self.system.rates[name], ZERO), rounds=1
                ) and not self.setting.never(beyond, rounds=1):
                    if (name, side) in self._bounds and not self.setting.never(
                        self._within(name, side, bound),
                        self._known,
                        ~self._within(name, side, self._bounds[name, side]),
                        rounds=1,
                    ):
                        continue
                    self._bounds[name, side] = bound
            if (bound_ := self._bounds.get((name, side))) is not None and bound_ != before:
                improved = True
                limit = (
                    f"`{name}` tends to zero"
                    if side > 0 and not bound_
                    else f"In the end `{name}` is at {'most' if side > 0 else 'least'} {self.setting.quote(bound_)}"
                )
                self.steps.append(Step(f"{limit}: beyond that its rate is never zero."))
        return improved

    def _candidate_bounds(self, name: str, side: int) -> list[RationalFunction]:
        """Where its rate is zero when every other coordinate is at one end of its own range."""
        rate = self.system.growth.get(name, self.system.rates[name])
        others = [other for other in self.coordinates if other != name and other in rate.variables]
        ends = [
            [
                self._bounds.get((other, -1), _NOTHING),
                *(
                    [self._bounds[other, 1]]
                    if (other, 1) in self._bounds
                    else []
                    if other in self.setting.states
                    else [_NOTHING + 1]
                ),
            ]
            for other in others
        ]
        found = [_NOTHING] if side > 0 and self._is_signed(name) and name not in self.present else []
        for corner in islice(product(*ends), _MOST_CORNERS):
            try:
                line = rate.substitute_each(dict(zip(others, corner, strict=True))).numerator
            except ZeroDivisionError:
                continue
            found += [
                solve_linear(factor, name) for factor, _ in (line.factors if line else ()) if factor.degree(name) == 1
            ]
        constants = [bound for bound in dict.fromkeys(found) if not self.setting.moves(bound) and (bound or side > 0)]
        return [bound for bound in constants if self.setting.never(has_sign(bound.denominator, ZERO), rounds=1)]

    def repel(self, wanted: tuple[str, ...] | None = None, *, assuming: bool = False) -> bool:
        """Show that one more coordinate stays away from zero, or all together. Whether that succeeded."""
        waiting = [name for name in wanted or self.coordinates if name not in self.present and self._is_signed(name)]
        for name in waiting:
            on_face = both(self.region, has_sign(name, ZERO))
            if name not in self.system.growth:
                if self.setting.never(on_face, has_sign(self.system.rates[name], ZERO)):
                    return self._now_present([name], f"`{name}` stays away from zero, where its rate is positive.")
            elif self._grows_on(on_face, self.system.growth[name], assuming=assuming):
                rate = self.setting.quote(self.system.growth[name])
                return self._now_present(
                    [name],
                    f"`{name}` stays away from zero: its growth per head, {rate}, "
                    "is positive on average over every limit set without it.",
                )
        together = [name for name in waiting if name in self.system.growth and name in self.setting.states]
        if len(together) > 2 and not assuming:
            boundary = both(self.region, disjunction(has_sign(name, ZERO) for name in together))
            if self._grows_on(boundary, sum((self.system.growth[name] for name in together), _NOTHING), assuming=False):
                return self._now_present(
                    together, f"The product of `{'`, `'.join(together)}` is an average Lyapunov function."
                )
        return False

    def _now_present(self, names: list[str], reason: str) -> bool:
        self.present |= set(names)
        self.steps.append(Step(reason))
        return True

    def _grows_on(self, boundary: Formula, growth: RationalFunction, *, assuming: bool) -> bool:
        failures = (self._failure(face, growth) for face in self._faces(boundary, tuple(self.system.growth), {}))
        if assuming:
            return self.setting.require_never(disjunction(failures), self.coordinates)
        return all(map(self.setting.never, failures))

    def _faces(self, formula: Formula, left: tuple[str, ...], zeros: Mapping[str, fmpq]) -> Iterator[Branch]:
        """Each pattern of absent and present coordinates, with the linear equations on it solved."""
        facts = self.setting.facts
        formula = simplify_fully(formula, facts)
        if formula != FALSE and left:
            yield from self._faces(both(formula, has_sign(left[0], ZERO)), left[1:], {**zeros, left[0]: fmpq(0)})
            yield from self._faces(both(formula, has_sign(left[0], POSITIVE)), left[1:], zeros)
        elif formula != FALSE:
            branch = Branch(formula, self.coordinates)
            for name in zeros:
                branch = branch.solving(name, _NOTHING)
            while (branch := replace(branch, formula=simplify_fully(branch.formula, facts))).formula != FALSE:
                known = facts.given(branch.formula)
                shares = [name for name in branch.unknowns if name not in self.setting.states]
                pivots = (best_pivot(branch.formula, names, known) for names in (shares, self._free(branch)))
                pivot = next((pivot for pivot in pivots if pivot and pivot.safe), None)
                if pivot is None:
                    yield branch
                    return
                branch = branch.solving(pivot.variable, pivot.value)

    def _free(self, branch: Branch) -> list[str]:
        kernels = self.setting.flow.kernels
        inside = kernels.closure(kernels.depending_on(self.setting.states, kernels.table))
        return [name for name in branch.unknowns if name not in inside]

    def _failure(self, face: Branch, growth: RationalFunction) -> Formula:
        """If this has no solution, `growth` has a positive mean under every ergodic measure on the face."""
        solved, setting = dict(face.solved), self.setting
        zeros = both(*(has_sign(name, ZERO) for name, value in face.solved if not value))
        rates = {
            name: self.system.growth.get(name, self.system.rates[name]).substitute_each(solved)
            for name in face.unknowns
        }
        for names in self.system.shares.values():
            if len(names) == 2 and all(solved.get(share, True) for share in names.values()):
                # Of two shares that are both present, the ratio's growth is zero on average, and is simpler.
                first, second = (self.system.growth[state].substitute_each(solved) for state in names)
                rates |= {share: first - second for share in names.values() if share in rates}
        growth, support, moving = growth.substitute_each(solved), both(face.formula, zeros), set(face.unknowns)

        def is_at_rest(name: str) -> bool:
            """A lone moving coordinate has no measure but on its equilibria; nor has one that never turns."""
            alone = setting.flow.kernels.closure(rates[name].variables) & (
                moving | solved.keys() - face.formula.variables - {*zeros.variables}
            ) <= {name}
            return alone or any(
                setting.never(support, has_sign(rates[name], signs), rounds=1) for signs in (POSITIVE, NEGATIVE)
            )

        while resting := next((name for name in face.unknowns if name in moving and is_at_rest(name)), None):
            moving.remove(resting)
            support = both(support, has_sign(rates[resting], ZERO))
        still = conjunction(has_sign(rates[name], ZERO) for name in moving)

        def is_affine(value: RationalFunction | Polynomial) -> bool:
            value = RationalFunction.of(value)
            slopes = (value.derivative(name) for name in moving)
            plain = not setting.flow.kernels.depending_on(moving, value.variables)
            return (
                plain
                and value.denominator.variables.isdisjoint(moving)
                and all(s.variables.isdisjoint(moving) for s in slopes)
            )

        if moving and all(map(is_affine, [growth, *(rates[name] for name in moving)])):
            # Affine functions commute with the mean, so the mean state is an equilibrium within any convex limits.
            convex = [
                c
                for c in clauses(support)
                if setting.flow.kernels.closure(c.variables).isdisjoint(moving)
                or (isinstance(c, Atom) and len(c.factors) == 1 and c.signs != NONZERO and is_affine(c.factors[0]))
            ]
            support = both(*convex, still)
        elif (
            len(moving) == len(face.unknowns) == 2
            and moving <= self.system.growth.keys() & setting.states
            and not self.system.shares
        ):
            # In a plane with no cycle, by Dulac's multiplier 1/(x y), the only ergodic measures are at equilibria.
            divergence = sum(
                (
                    setting.flow.kernels.derivative(rates[name], name) * RationalFunction.variable(name)
                    for name in moving
                ),
                _NOTHING,
            )
            if setting.never(support, has_sign(divergence, NONNEGATIVE)):
                support = both(support, still)
        return both(support, has_sign(growth, NONPOSITIVE))
