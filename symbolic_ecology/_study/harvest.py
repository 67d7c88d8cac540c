"""The harvesting part of a study."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from .._algebra import expression as tree
from .._algebra.clock import time_left, time_limit
from .._algebra.exact_text import decimal_tree
from .._algebra.expression import Expr
from .._algebra.rational import RationalFunction
from .._analysis.control.bionomics import bionomic_equilibria
from .._analysis.control.catch import persistence, sustainable_yields, total_catch
from .._analysis.control.fishery import Fishery
from .._analysis.control.peaks import peaks
from .._analysis.control.policies import Candidate, SteadyPolicies
from .._analysis.control.pontryagin import Hamiltonian, with_free_controls
from .._analysis.equilibria.family import Family
from .._analysis.flow import Flow
from .._errors import EcologyError, UndecidedError
from .._model.system import System
from .findings import (
    DIGITS,
    CaseFindings,
    ControlFindings,
    HarvestFindings,
    PeakFindings,
    PolicyFindings,
    SteadyFindings,
)

# How long the search for a condition in the parameters alone may take, for each steady state.
_EXISTENCE_SECONDS = 2.0
# With nine stages, no one of them may use up a whole analysis.
_STAGE_SECONDS = 12.0
# A maximum that is not found soon is seldom found at all.
_PEAK_SECONDS = 4.0


class HarvestStudy:
    """Each result as plain data. The report and the Python surface both read these."""

    def __init__(self, system: System) -> None:
        self.flow = Flow(with_free_controls(system))
        self.hamiltonian = Hamiltonian(self.flow)
        self.fishery = Fishery(self.hamiltonian)
        self.policies = SteadyPolicies(self.hamiltonian)

    def _valued(self, expression: Expr) -> Expr:
        system = self.flow.system
        return system.expand(expression).substitute(
            {name: tree.decimal(value) for name, value in system.values.items()}
        )

    def current_value(self) -> Expr:
        """The Hamiltonian, with the profit and the rates as they were written."""
        system = self.flow.system
        priced = [
            tree.name(c) * self._valued(rate)
            for c, rate in zip(self.hamiltonian.costates, system.rates.values(), strict=True)
        ]
        return tree.add(self._valued(self.hamiltonian.control.profit), *priced)

    def marginal_values(self) -> dict[str, Expr]:
        """dH/dx for each state, under the name of its costate."""
        hamiltonian = self.hamiltonian
        pairs = zip(self.flow.states, hamiltonian.costates, strict=True)
        return {costate: hamiltonian.collected(hamiltonian.slope(state).value) for state, costate in pairs}

    def adjoint(self) -> dict[str, Expr]:
        discount = self.hamiltonian.written(self.hamiltonian.discount.value)
        return {costate: discount * tree.name(costate) - slope for costate, slope in self.marginal_values().items()}

    def control(self, name: str) -> ControlFindings:
        hamiltonian = self.hamiltonian
        slope = hamiltonian.collected(hamiltonian.slope(name).value)
        ends = self.policies.ends(name)
        bounds = tuple(None if side not in ends else self._valued(ends[side]) for side in ("lower", "upper"))
        if not hamiltonian.is_linear(name):
            return ControlFindings(
                name, False, slope, bounds, second_order=tree.compare(hamiltonian.curvature(name), "<=")
            )
        arc = hamiltonian.singular_arc(name)
        if arc is None:
            return ControlFindings(name, True, slope, bounds)
        return ControlFindings(name, True, slope, bounds, arc.conditions, arc.control, arc.legendre_clebsch)

    def _steady(self, family: Family, *, searching: bool = True) -> SteadyFindings:
        point = family.position
        decimals = None if point is None else {s: decimal_tree(point[s], DIGITS) for s in family.flow.states}
        try:
            with time_limit(_EXISTENCE_SECONDS):
                exists = family.exists if searching else None
        except UndecidedError:
            exists = None
        return SteadyFindings(
            family.coordinates,
            family.triangular_form,
            family.polynomials,
            family.is_continuum,
            decimals,
            exists,
            {s: decimal_tree(point[s]) for s in family.flow.states} if point and family.enclosed else None,
        )

    def bionomic(self) -> list[CaseFindings]:
        return [
            CaseFindings(regime.open, regime.requirement, [*map(self._steady, regime.families)])
            for regime in bionomic_equilibria(self.fishery)
        ]

    @cached_property
    def catch(self) -> RationalFunction:
        return total_catch(self.fishery)

    def yields(self) -> dict[str, Expr]:
        return {family.name: value for family, value in sustainable_yields(self.fishery, self.catch)}

    def maximum_sustainable_yield(self) -> list[PeakFindings]:
        return self._peaks(self.catch)

    def maximum_economic_yield(self) -> list[PeakFindings]:
        return self._peaks(self.hamiltonian.profit.value)

    def _peaks(self, objective: RationalFunction) -> list[PeakFindings]:
        return [
            PeakFindings(
                self._steady(peak.family, searching=not peak.family.polynomials),
                peak.value,
                peak.is_maximum,
                None if peak.number is None else decimal_tree(peak.number, DIGITS),
            )
            for peak in peaks(self.fishery, objective)
        ]

    @property
    def unsearched(self) -> tuple[str, ...]:
        """What the bounds and the optimal steady states leave out."""
        return tuple(
            f"the constraint {text}: it is no simple bound, so an optimum on its edge is not sought"
            for text in self.policies.unsearched
        )

    def policy(self, candidate: Candidate) -> PolicyFindings:
        names = (*self.flow.states, *self.hamiltonian.controls, *self.hamiltonian.costates)
        try:
            with time_limit(min(_EXISTENCE_SECONDS, time_left())):
                optimal = self.policies.is_optimal(candidate)
        except UndecidedError:
            optimal = False
        decimals = {name: decimal_tree(candidate.point[name], DIGITS) for name in names}
        return PolicyFindings(
            decimals,
            decimal_tree(candidate.profit, DIGITS),
            candidate.places,
            candidate.broken,
            candidate.stable,
            optimal,
        )

    def findings(self) -> Iterator[HarvestFindings]:
        """Ever fuller findings. A stage that fails, or uses up its share of the time, is named and left out."""
        found = HarvestFindings(left_out=self.unsearched)
        for stage, most, derive in self._stages():
            try:
                with time_limit(min(time_left() / 3, most)):
                    found = replace(found, **derive())
            except EcologyError as reason:
                found = replace(found, left_out=(*found.left_out, f"{stage}: {reason}"))
            yield found

    def _stages(self) -> list[tuple[str, float, Callable[[], dict[str, Any]]]]:
        """The parts of `HarvestFindings`, the most important first, each with the most seconds that it may take."""
        hamiltonian, fishery = self.hamiltonian, self.fishery

        def golden_rule() -> dict[str, Any]:
            return {
                "shadow_prices": hamiltonian.shadow_prices,
                "sustaining_controls": hamiltonian.sustaining_controls,
                "golden_rule": hamiltonian.golden_rule,
                "patient_limit": hamiltonian.golden_rule_limit(patient=True),
                "impatient_limit": hamiltonian.golden_rule_limit(patient=False),
            }

        def policies() -> dict[str, Any]:
            if self.policies.missing:
                return {"missing": self.policies.missing}
            return {"policies": [*map(self.policy, self.policies.candidates())]}

        def extinction() -> dict[str, Any]:
            pairs = [(s, c) for s in self.flow.states for c in hamiltonian.controls if s not in self.flow.system.real]
            return {
                "persistence": [
                    (s, c, found) for s, c in pairs if (found := persistence(fishery, s, c)) and c in found.names
                ]
            }

        return [
            (
                "the Hamiltonian",
                _STAGE_SECONDS,
                lambda: {"hamiltonian": self.current_value(), "adjoint": self.adjoint()},
            ),
            ("the golden rule", _STAGE_SECONDS, golden_rule),
            ("the optimal steady states", _STAGE_SECONDS, policies),
            ("the controls", _STAGE_SECONDS, lambda: {"controls": [*map(self.control, hamiltonian.controls)]}),
            ("the bionomic equilibria", _STAGE_SECONDS, lambda: {"rents": fishery.rents, "bionomic": self.bionomic()}),
            ("the sustainable yield", _STAGE_SECONDS, lambda: {"yields": self.yields()}),
            ("the efforts of extinction", _STAGE_SECONDS, extinction),
            ("the maximum sustainable yield", _PEAK_SECONDS, lambda: {"msy": self.maximum_sustainable_yield()}),
            ("the maximum economic yield", _PEAK_SECONDS, lambda: {"mey": self.maximum_economic_yield()}),
        ]
