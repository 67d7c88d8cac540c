"""Open access and sustainable yields."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product

from flint import fmpq

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.matrix import determinant
from ..._algebra.notation import as_text
from ..._algebra.rational import RationalFunction
from ..._algebra.reals import Real, approximation, value_at
from ..._errors import InputError, UndecidedError
from ..._model.system import System
from ..._proofs.formula import NEGATIVE, POSITIVE, both, disjunction, has_sign, is_quantified
from ..._prover.phrasing import phrase
from ..._prover.search import is_impossible, never_exceeds
from ..equilibria.family import Family
from ..equilibria.finding import equilibria
from ..equilibria.reduction import Reduction
from ..equilibria.thresholds import solve_for
from ..flow import Flow
from .pontryagin import Hamiltonian


@dataclass(frozen=True)
class Case:
    """The fisheries in `open` break even, and the others are closed because they would not pay."""

    open: tuple[str, ...]
    # That requirement, in the stocks and efforts.
    requirement: Expr
    families: list[Family]


@dataclass(frozen=True)
class Peak:
    """A steady state at which a yield is stationary. If `is_maximum`, it is proved that none gives more."""

    family: Family
    value: Expr
    number: Real | None
    is_maximum: bool


def _not_negative(name: str) -> Expr:
    return tree.compare(tree.name(name), ">=")


class Fishery:
    """`flow_of` makes the flow of a system in which the efforts have become states."""

    def __init__(self, hamiltonian: Hamiltonian, flow_of: Callable[[System], Flow]) -> None:
        self.hamiltonian, self.flow, self.flow_of = hamiltonian, hamiltonian.flow, flow_of
        self.controls = hamiltonian.controls

    def _idle(self, value: RationalFunction, controls: Collection[str]) -> RationalFunction:
        """With these controls at zero, also inside roots, exp and the like."""
        kernels = self.flow.kernels
        inner = {}
        try:
            for name in value.variables.intersection(kernels.depending_on(controls, value.variables)):
                kernel = kernels.table[name]
                base, *rest = (self._idle(argument, controls) for argument in kernel.arguments)
                if base or kernel.function not in ("log", "power"):
                    inner[name] = kernel.rebuild(base, *rest)
                elif rest and self.flow.facts.signs(rest[0]) == POSITIVE:
                    inner[name] = base
                else:
                    raise ZeroDivisionError
            return value.assign(dict.fromkeys(controls, fmpq(0))).substitute_each(inner)
        except ZeroDivisionError:
            written = as_text(self.hamiltonian.written(value))
            raise UndecidedError(f"{written} has no known value where {' = '.join(controls)} = 0") from None

    @cached_property
    def rents(self) -> dict[str, Expr]:
        """As stated, or the part of the profit that each control earns alone, if those parts add up to it."""
        hamiltonian, stated = self.hamiltonian, self.hamiltonian.control.rents
        if set(stated) == set(self.controls):
            return {control: self.flow.system.expand(stated[control]) for control in self.controls}
        profit = hamiltonian.profit.value
        inside = self.flow.kernels.depending_on(self.controls, profit.variables) and len(self.controls) > 1
        parts = {} if inside else {c: self._idle(profit, [o for o in self.controls if o != c]) for c in self.controls}
        if sum(parts.values(), RationalFunction.of(0)) != profit:
            raise InputError("the profit is not a sum of one rent for each control. State them under `rents`")
        return {control: hamiltonian.written(part) for control, part in parts.items()}

    @cached_property
    def _limits(self) -> list[Expr]:
        return [
            tree.compare(tree.name(control), relation, end)
            for control, ends in self.hamiltonian.control.bounds.items()
            for relation, end in zip((">=", "<="), ends, strict=True)
            if end is not None
        ]

    def _with_efforts(self, rates: Mapping[str, Expr], assumptions: list[Expr], real: Collection[str] = ()) -> Flow:
        system = self.flow.system
        return self.flow_of(
            replace(
                system,
                rates={**system.rates, **rates},
                parameters=tuple(name for name in system.parameters if name not in self.controls),
                assumptions=(*system.assumptions, *self._limits, *assumptions),
                real=system.real | {*real},
                equilibria={},
                control=None,
            )
        )

    def _unprofitable(self, control: str) -> Expr:
        """The first unit of effort would earn nothing."""
        marginal = self._idle(self.flow.derivative(self.flow.term(self.rents[control]), control).value, [control])
        return tree.compare(self.hamiltonian.written(marginal), "<=")

    def cases(self) -> Iterator[Case]:
        """The bionomic equilibria with every stock positive, for each choice of the open fisheries."""
        system = self.flow.system
        stocks = [tree.compare(tree.name(state), ">") for state in system.states if state not in system.real]
        varying = {*system.states, *self.controls}
        limits = [
            self.flow.kernels.restore(phrase(self.flow.formula(limit)))
            for limit in tree.operands(tree.all_of(*self._limits, *system.assumptions), "and")
            if system.expand(limit).names & varying and limit not in map(_not_negative, varying - system.real)
        ]
        for choice in product((True, False), repeat=len(self.controls)):
            opened = tuple(control for control, is_open in zip(self.controls, choice, strict=True) if is_open)
            needs = [tree.compare(tree.name(c), ">") if c in opened else self._unprofitable(c) for c in self.controls]
            flow = self._with_efforts(
                {c: self.rents[c] if c in opened else tree.name(c) for c in self.controls}, [*stocks, *needs]
            )
            yield Case(opened, tree.all_of(*stocks, *needs, *limits), equilibria(flow, checked=False))

    @cached_property
    def catch(self) -> RationalFunction:
        """The total rate of removal: what the controls take from each state that they can only lower."""
        flow, total = self.flow, RationalFunction.of(0)
        for rate in flow.rates.values():
            loss = self._idle(rate.value, self.controls) - rate.value
            gain = both(flow.parameter_region, flow.positive_states, rate.domain.formula, has_sign(loss, NEGATIVE))
            if not self.hamiltonian.facts.signs(loss) & NEGATIVE or is_impossible(flow.kernels.with_facts(gain)):
                total += loss
        return total

    @cached_property
    def _families(self) -> list[Family]:
        return equilibria(self.flow, checked=False)

    def sustainable_yields(self) -> Iterator[tuple[Family, Expr]]:
        """The catch at each equilibrium that has one, in the efforts alone where the stocks have a closed form."""
        for family in self._families:
            value = self.catch.assign(family.face.fixed)
            if family.branch is not None and not family.branch.unknowns:
                value = value.substitute_each(dict(family.branch.solved))
            if value:
                yield family, family.written(value)

    def persistence(self, state: str, control: str) -> Expr | None:
        """The efforts at which some equilibrium has this species. Beyond them it dies out."""
        conditions = [
            family.existence if state in family.face.present else family.for_some_member(has_sign(state, POSITIVE))
            for family in self._families
            if state not in family.face.absent
        ]
        known = [condition for condition in conditions if condition is not None and not is_quantified(condition)]
        return (
            solve_for(self.flow, disjunction(known), control, self.flow.parameter_region)
            if len(known) == len(conditions)
            else None
        )

    def peaks(self, objective: RationalFunction) -> list[Peak]:
        """Steady states at which `objective` is stationary in each effort that is not zero, on any face.

        With values, they are in descending order of the objective.
        """
        flow = self.flow
        found = []
        # A face may have steady states only while some effort is zero.
        for face in self.flow_of(replace(flow.system, nonnegative=flow.system.nonnegative | {*self.controls})).faces():
            moving = [state for state in flow.states if state not in face.absent]
            zeros = dict.fromkeys(face.absent, fmpq(0))
            if not moving or not objective.numerator.assign(zeros) or not objective.denominator.assign(zeros):
                continue
            rates, here = [flow.rates[s].value.assign(zeros) for s in moving], objective.assign(zeros)
            slopes = {}
            for control in self.controls:
                # The total derivative along the steady states is this determinant over that of the Jacobian.
                rows = [[flow.kernels.derivative(f, name) for name in (*moving, control)] for f in (*rates, here)]
                slope = determinant(rows)
                slopes[control] = tree.name(control) * (self.hamiltonian.written(slope) if slope else tree.ONE)
            signs = [
                tree.compare(tree.name(s), "==" if s in face.absent else ">") for s in (*face.absent, *face.present)
            ]
            caught = tree.compare(self.hamiltonian.written(here), ">")
            folds = self._stationary_at_folds(moving, rates, here)
            for family in equilibria(self._with_efforts(slopes, [*signs, caught, folds]), checked=False):
                value = family.flow.term(self.hamiltonian.written(objective)).value
                found.append((family, value))
        numbers = [value_at(v, f.point) for f, v in found if f.point is not None and v.variables <= f.point.keys()]
        if len(numbers) == len(found):
            found = [found[i] for i in sorted(range(len(found)), key=lambda i: -approximation(numbers[i]))]
        return [self._peak(family, value, first=index == 0) for index, (family, value) in enumerate(found)]

    def _stationary_at_folds(
        self, states: Sequence[str], rates: Sequence[RationalFunction], objective: RationalFunction
    ) -> Expr:
        """Where the Jacobian is singular, the slopes by single efforts can all vanish though the objective still rises.

        It is stationary there only if the minors with several efforts vanish too.
        """

        def minor(functions: Sequence[RationalFunction], names: Sequence[str]) -> Expr:
            rows = [[self.flow.kernels.derivative(f, name) for name in names] for f in functions]
            return self.hamiltonian.written(determinant(rows))

        vanishing = [
            tree.any_of(
                *(tree.compare(tree.name(effort), "==") for effort in efforts),
                tree.compare(minor([*rates, objective], (*kept, *efforts)), "=="),
            )
            for count in range(2, min(len(self.controls), len(states) + 1) + 1)
            for efforts in combinations(self.controls, count)
            for kept in combinations(states, len(states) + 1 - count)
        ]
        return (
            tree.any_of(tree.compare(minor(rates, states), "!="), tree.all_of(*vanishing)) if vanishing else tree.TRUE
        )

    def _peak(self, family: Family, value: RationalFunction, *, first: bool) -> Peak:
        # A stated lower bound may allow a rival with a negative effort.
        floored = [control for control, (low, _) in self.hamiltonian.control.bounds.items() if low is not None]
        anywhere = self._with_efforts(dict.fromkeys(self.controls, tree.ZERO), [], real=floored)
        rival = anywhere.term(family.written(value)).value
        steady = both(anywhere.parameter_region, anywhere.at_rest)
        steady = both(steady, anywhere.kernels.facts(anywhere.kernels.among(steady.variables | rival.variables)))
        written = Reduction(family).written(value)
        if family.point is not None and value.variables <= family.point.keys():
            number = value_at(value, family.point)
            return Peak(family, written, number, first and never_exceeds(rival, number, steady, {}))
        if family.branch is None or family.branch.unknowns or family.flow.kernels.table:
            return Peak(family, written, None, False)
        value = value.substitute_each(dict(family.branch.solved))
        beaten = both(steady, family.branch.formula, has_sign(rival - value, POSITIVE))
        return Peak(family, family.written(value), None, is_impossible(beaten))
