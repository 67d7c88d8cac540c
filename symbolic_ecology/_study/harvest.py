"""The harvesting part of a study."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from .._algebra import expression as tree
from .._algebra.clock import time_left, time_limit
from .._algebra.exact_text import decimal_tree
from .._algebra.expression import Expr
from .._algebra.rational import RationalFunction
from .._analysis.control.bionomics import Case, Fishery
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
_STAGE_SECONDS = 12.0
# A maximum that is not found soon is seldom found at all.
_PEAK_SECONDS = 4.0


class HarvestStudy:
    """Each result as plain data. The report and the Python surface both read these."""

    def __init__(self, system: System, flow_of: Callable[[System], Flow]) -> None:
        self.flow = flow_of(with_free_controls(system))
        self.hamiltonian = Hamiltonian(self.flow)
        self.fishery = Fishery(self.hamiltonian, flow_of)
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

    def adjoint(self) -> dict[str, Expr]:
        hamiltonian = self.hamiltonian
        discount = hamiltonian.written(hamiltonian.discount.value)
        return {
            costate: discount * tree.name(costate) - hamiltonian.collected(hamiltonian.slope(state).value)
            for state, costate in zip(self.flow.states, hamiltonian.costates, strict=True)
        }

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
        point = family.point
        decimals = None if point is None else {s: decimal_tree(point[s], DIGITS) for s in family.flow.states}
        try:
            with time_limit(_EXISTENCE_SECONDS):
                exists = family.exists if searching else None
        except UndecidedError:
            exists = None
        return SteadyFindings(
            family.coordinates, family.triangular_form, family.polynomials, family.is_continuum, decimals, exists
        )

    def _case(self, case: Case) -> CaseFindings:
        return CaseFindings(case.open, case.requirement, [*map(self._steady, case.families)])

    def bionomic(self) -> list[CaseFindings]:
        return [*map(self._case, self.fishery.cases())]

    def peaks(self, objective: RationalFunction) -> list[PeakFindings]:
        return [
            PeakFindings(
                self._steady(p.family, searching=not p.family.polynomials),
                p.value,
                p.is_maximum,
                None if p.number is None else decimal_tree(p.number, DIGITS),
            )
            for p in self.fishery.peaks(objective)
        ]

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
        found = HarvestFindings()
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

        def persistence() -> dict[str, Any]:
            pairs = [(s, c) for s in self.flow.states for c in hamiltonian.controls if s not in self.flow.system.real]
            return {
                "persistence": [
                    (s, c, found) for s, c in pairs if (found := fishery.persistence(s, c)) and c in found.names
                ]
            }

        def yields() -> dict[str, Any]:
            return {"yields": {family.name: value for family, value in fishery.sustainable_yields()}}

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
            ("the sustainable yield", _STAGE_SECONDS, yields),
            ("the efforts of extinction", _STAGE_SECONDS, persistence),
            ("the maximum sustainable yield", _PEAK_SECONDS, lambda: {"msy": self.peaks(fishery.catch)}),
            ("the maximum economic yield", _PEAK_SECONDS, lambda: {"mey": self.peaks(hamiltonian.profit.value)}),
        ]
