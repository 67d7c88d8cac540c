"""Every steady state that meets Pontryagin's first-order conditions, for given values."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from ..._algebra import expression as tree
from ..._algebra.notation import as_text
from ..._algebra.rational import RationalFunction, solve_linear
from ..._algebra.reals import Point, Real, approximation, sign, value_at
from ..._definitions.terms import domain_of
from ..._errors import InputError, UndecidedError
from ..._proofs.formula import NEGATIVE, POSITIVE, ZERO, Formula, both, clauses, conjunction, has_sign
from ..._prover.points import holds, isolated_solutions
from ..._prover.search import never_exceeds
from .pontryagin import Hamiltonian


@dataclass(frozen=True)
class Candidate:
    """`places` says of each control whether it is interior, or at its lower or upper bound."""

    point: Point
    places: Mapping[str, str]
    profit: Real
    # The bounds that its controls break.
    broken: tuple[str, ...]
    # Whether the population returns to it under these controls, held fixed.
    stable: bool


class SteadyPolicies:
    def __init__(self, hamiltonian: Hamiltonian) -> None:
        self.hamiltonian, self.flow = hamiltonian, hamiltonian.flow
        system, control = self.flow.system, hamiltonian.control
        varying = {*system.states, *control.controls}
        assumed = [c for c in self._assumptions if system.expand(c).names & varying]
        used = set(system.rate_parameters).union(
            *(system.expand(e).names for e in (control.profit, control.discount, *self.bounds, *assumed))
        )
        self.missing = [n for n in system.parameters if n in used and n not in (*system.values, *control.controls)]

    @property
    def _assumptions(self) -> Sequence[tree.Expr]:
        return tree.operands(tree.all_of(*self.flow.system.assumptions), "and")

    def _stated_ends(self, control: str) -> dict[str, tree.Expr]:
        """As given, or as the control's sign implies. It may be zero, even if its parameter is called positive."""
        found = {} if control in self.flow.system.real else {"lower": tree.ZERO}
        given = zip(("lower", "upper"), self.hamiltonian.control.bounds.get(control, ()), strict=False)
        return found | {side: end for side, end in given if end is not None}

    def _end_from(self, clause: tree.Expr, control: str) -> tuple[str, tree.Expr] | None:
        """The side and the bound, for an assumption such as m < 1 that is linear in the control, with a known sign."""
        flow = self.flow
        others = {*flow.states, *self.hamiltonian.controls} - {control}
        names = flow.system.expand(clause).names
        if clause.head not in ("<", "<=", ">", ">=") or control not in names or names & others:
            return None
        small, large = clause.args if "<" in clause.head else clause.args[::-1]
        excess = flow.term(small - large).value
        slope = flow.kernels.derivative(excess, control)
        side = {POSITIVE: "upper", NEGATIVE: "lower"}.get(flow.facts.signs(slope))
        if side is None or control in flow.kernels.closure(slope.variables):
            return None
        return side, self.hamiltonian.written(solve_linear(excess.numerator, control))

    @cached_property
    def unsearched(self) -> list[str]:
        """The constraints on the controls that are not simple bounds. An optimum on the edge of one is not found."""
        controls = self.hamiltonian.controls
        return [
            as_text(clause)
            for clause in self._assumptions
            if self.flow.system.expand(clause).names & {*controls}
            and not any(self._end_from(clause, control) for control in controls)
        ]

    def ends(self, control: str) -> dict[str, tree.Expr]:
        """The tightest bound on each side."""
        found = self._stated_ends(control)
        for side, end in filter(None, (self._end_from(clause, control) for clause in self._assumptions)):
            before = found.setdefault(side, end)
            slack = self.flow.facts.signs(self.flow.term(end - before if side == "upper" else before - end).value)
            if slack & NEGATIVE:
                found[side] = tree.call("min" if side == "upper" else "max", before, end) if slack & POSITIVE else end
        return found

    @cached_property
    def bounds(self) -> list[tree.Expr]:
        """Every condition on the controls."""
        controls = self.hamiltonian.controls
        ends = [
            tree.compare(tree.name(control), ">=" if side == "lower" else "<=", end)
            for control in controls
            for side, end in self._stated_ends(control).items()
        ]
        assumed = [c for c in self._assumptions if self.flow.system.expand(c).names & {*controls}]
        return list(dict.fromkeys([*ends, *assumed]))

    def _without_controls(self, formula: Formula) -> Formula:
        controls = self.hamiltonian.controls
        return conjunction(c for c in clauses(formula) if self.flow.kernels.closure(c.variables).isdisjoint(controls))

    @cached_property
    def _at_rest(self) -> Formula:
        rates = self.flow.rates.values()
        resting = (has_sign(rate.value, ZERO) for rate in rates)
        return both(self._without_controls(self.flow.positive_states), domain_of(rates).formula, *resting)

    def candidates(self) -> list[Candidate]:
        """All with every state positive: those within the bounds first, and then by profit.

        One with a control at a bound is listed only if the Hamiltonian does not rise away from that bound.
        """
        if self.missing:
            raise InputError(f"optimal steady states need values for {', '.join(self.missing)}")
        hamiltonian = self.hamiltonian
        options = [["interior", *self.ends(control)] for control in hamiltonian.controls]
        found = [
            c for places in product(*options) for c in self._with(dict(zip(hamiltonian.controls, places, strict=True)))
        ]
        return sorted(found, key=lambda candidate: (bool(candidate.broken), -approximation(candidate.profit)))

    def _with(self, places: Mapping[str, str]) -> Iterator[Candidate]:
        flow, hamiltonian = self.flow, self.hamiltonian
        parts = [
            self._at_rest,
            hamiltonian.stationary[1].formula,
            *(has_sign(t.value, ZERO) for t in hamiltonian.adjoint.values()),
        ]
        for control, place in places.items():
            slope = hamiltonian.slope(control).value
            if place == "interior":
                parts.append(has_sign(slope, ZERO))
            else:
                gap = RationalFunction.variable(control) - flow.term(self.ends(control)[place]).value
                # A zero slope at the bound is the interior case.
                parts += [has_sign(gap, ZERO), has_sign(slope * (1 if place == "upper" else -1), POSITIVE)]
        formula = flow.kernels.with_facts(both(*parts))
        kernels = flow.kernels.among(formula.variables)
        if not flow.kernels.is_algebraic(kernels):
            raise UndecidedError("optimal steady states need rates and a profit without exp, log or symbolic powers")
        for solution in isolated_solutions(
            formula, (*flow.states, *hamiltonian.controls, *hamiltonian.costates, *kernels)
        ):
            limits = {as_text(bound): flow.formula(bound) for bound in self.bounds}
            point = flow.kernels.completed(solution)
            broken = tuple(text for text, limit in limits.items() if not holds(limit, point))
            if not broken or set(places.values()) == {"interior"}:
                yield Candidate(
                    point,
                    places,
                    value_at(hamiltonian.profit.value, point),
                    broken,
                    holds(flow.spectrum_on(None).stable, point),
                )

    def is_optimal(self, candidate: Candidate) -> bool:
        """Arrow's sufficient condition, which Mangasarian's implies, for a start at the steady state.

        Concavity is used only to show that H(x, u, lambda*) - delta lambda*.x is greatest at (x*, u*), so that is
        what is proved (Leitmann and Stalford 1971). Transversality then needs lambda*.x to be bounded below.
        """
        flow, hamiltonian = self.flow, self.hamiltonian
        signs = {s: sign(candidate.point[name]) for s, name in zip(flow.states, hamiltonian.costates, strict=True)}
        if candidate.broken or any(
            value < 0 or (value and state in flow.system.real) for state, value in signs.items()
        ):
            return False
        if sign(value_at(hamiltonian.discount.value, candidate.point)) <= 0:
            return False
        stock = sum(
            (
                RationalFunction.variable(s) * RationalFunction.variable(c)
                for s, c in zip(flow.states, hamiltonian.costates, strict=True)
            ),
            RationalFunction.of(0),
        )
        # An assumption on the states limits the steady states that are meant, but a rival path may leave it.
        limits = [*map(flow.system.sign_condition, flow.states), *self.bounds]
        region = both(hamiltonian.term.domain.formula, *map(flow.formula, limits))
        gain = hamiltonian.term.value - hamiltonian.discount.value * stock
        region = both(region, flow.kernels.facts(flow.kernels.among(region.variables | gain.variables)))
        prices = {name: candidate.point[name] for name in hamiltonian.costates}
        return never_exceeds(gain, value_at(gain, candidate.point), region, prices)
