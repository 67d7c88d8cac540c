"""Pontryagin's principle for maximising the integral of exp(-delta t) profit(x, u).

Costates are in current value: H = profit + sum(lambda_i f_i), and lambda_i' = delta lambda_i - dH/dx_i.
For the golden rule and singular controls in fisheries, see Clark, Mathematical Bioeconomics, 2nd edition, 1990.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.polynomial import Polynomial, product
from ..._algebra.rational import RationalFunction
from ..._definitions.hamiltonian import CurrentValue, costate_name
from ..._errors import InputError
from ..._model.system import System
from ..._proofs.formula import (
    FALSE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Atom,
    both,
    clauses,
    conjunction,
    has_sign,
    leaves,
)
from ..._proofs.partitions import Branch
from ..._proofs.signs import Facts, simplify_fully
from ..._prover.phrasing import phrase, phrase_function
from ..._prover.triangular import best_pivot
from ..flow import Flow

# Stands for the discount rate while its limits are taken, since it may be a number or a formula.
_RATE = "discount rate"


def with_free_controls(system: System) -> System:
    if system.control is None:
        raise InputError("the model has no control problem. Give it controls, a profit and a discount rate")
    return replace(system, values={n: v for n, v in system.values.items() if n not in system.control.controls})


@dataclass(frozen=True)
class SingularArc:
    """Where a switching function stays zero. Its derivative of order 2*`order` is the first to hold the control."""

    order: int
    conditions: tuple[Expr, ...]
    control: Expr
    legendre_clebsch: Expr


class Hamiltonian(CurrentValue[Flow]):
    @cached_property
    def facts(self) -> Facts:
        return self.flow.facts.given(self.flow.positive_states, has_sign(_RATE, POSITIVE))

    def written(self, value: RationalFunction | Polynomial) -> Expr:
        return self.flow.kernels.restore(phrase_function(value, self.facts))

    def collected(self, value: RationalFunction) -> Expr:
        """A function that is linear in the costates, with one term for each."""
        free = value.assign(dict.fromkeys(self.costates, value.numerator.leading * 0))
        terms = [tree.name(name) * self.written(slope) for name in self.costates if (slope := value.derivative(name))]
        return tree.add(self.written(free), *terms)

    def is_linear(self, control: str) -> bool:
        """A zero second derivative is not enough, since abs() has one too."""
        return control not in self.flow.kernels.closure(self.slope(control).value.variables)

    def _solving(self, branch: Branch, vanishing: Iterable[RationalFunction], unknowns: Sequence[str]) -> Branch:
        """Add equations, and solve those that are linear in `unknowns`. A pivot is taken not to be zero."""
        added = branch.restrict(conjunction(has_sign(value, ZERO) for value in vanishing))
        branch = replace(branch, formula=both(branch.formula, added))
        while True:
            branch = replace(branch, formula=simplify_fully(branch.formula, self.facts))
            # One that is also under a root, say, would be given in terms of itself.
            inside = self.flow.kernels.closure(self.flow.kernels.among(branch.formula.variables))
            free = set(unknowns) & set(branch.unknowns) - inside
            pivot = best_pivot(branch.formula, free, self.facts.given(branch.formula))
            if pivot is None:
                return branch
            branch = branch.choosing(has_sign(pivot.slope, NONZERO)).solving(pivot.variable, pivot.value)

    @cached_property
    def _steady(self) -> Branch:
        """The steady state with all controls stationary: efforts from the rates, and then the shadow prices."""
        branch = Branch(both(), (*self.controls, *self.costates))
        branch = self._solving(branch, (rate.value for rate in self.flow.rates.values()), self.controls)
        branch = self._solving(branch, (self.slope(control).value for control in self.controls), self.costates)
        adjoint = (self._adjoint(state, RationalFunction.variable(_RATE)).value for state in self.flow.states)
        return self._solving(branch, adjoint, branch.unknowns)

    def _at_steady_state(self, names: Sequence[str]) -> dict[str, Expr]:
        solved = self._steady.coordinates()
        return {
            name: self.written(solved[name].substitute(_RATE, self.discount.value)) for name in names if name in solved
        }

    @cached_property
    def shadow_prices(self) -> dict[str, Expr]:
        return self._at_steady_state(self.costates)

    @cached_property
    def sustaining_controls(self) -> dict[str, Expr]:
        return self._at_steady_state(self.controls)

    def _equation(self, polynomial: Polynomial) -> Expr:
        formula = simplify_fully(has_sign(polynomial, ZERO), self.facts)
        return self.flow.kernels.restore(phrase(formula, self.facts))

    @cached_property
    def _remaining(self) -> list[Polynomial]:
        """The steady-state equations that solving has left. One that factors is kept whole."""
        if self._steady.formula == FALSE:
            return [Polynomial.constant(1)]
        parts = [[*leaves(clause)] for clause in clauses(self._steady.formula)]
        vanishing = [[leaf for leaf in part if isinstance(leaf, Atom) and leaf.signs == ZERO] for part in parts]
        return [product(atom.factors[0] for atom in atoms) for atoms in vanishing if atoms]

    @cached_property
    def _one_control_each(self) -> bool:
        solved = self._steady.coordinates()
        matched = len(self.controls) == len(self.costates) == len(self._remaining)
        return matched and all(
            name in solved and _RATE not in solved[name].variables for name in (*self.controls, *self.costates)
        )

    @cached_property
    def golden_rule(self) -> list[Expr]:
        """The equations that are left for the states. With a control for each state, delta lambda_i = dH/dx_i."""
        discount = self.written(self.discount.value)
        if self._one_control_each:
            return [
                tree.compare(discount * self.shadow_prices[costate_name(s)], "==", self._marginal_value(s))
                for s in self.flow.states
            ]
        rate = {_RATE: discount}
        return [self._equation(equation).substitute(rate) for equation in self._remaining]

    def _marginal_value(self, state: str) -> Expr:
        solved, slope = self._steady.coordinates(), self.slope(state).value
        efforts = {control: solved[control] for control in self.controls}
        direct = self.flow.derivative(self.profit, state).value
        priced = [
            self.shadow_prices[c] * self.written(part)
            for c in self.costates
            if (part := slope.derivative(c).substitute_each(efforts))
        ]
        return tree.add(self.written(direct.substitute_each(efforts)), *priced)

    def golden_rule_limit(self, *, patient: bool) -> list[Expr]:
        """As the discount rate goes to zero if `patient`, and to infinity if not."""
        if patient and self._one_control_each:
            return [tree.compare(self._marginal_value(state), "==") for state in self.flow.states]
        return [self._equation(equation.coefficients(_RATE)[0 if patient else -1]) for equation in self._remaining]

    def singular_arc(self, control: str) -> SingularArc | None:
        """Differentiate the switching function in time until the control appears. Other controls are held fixed.

        For a maximum, the generalised Legendre-Clebsch condition is (-1)^k d/du (d/dt)^(2k) H_u <= 0.
        """
        chain = [self.slope(control)]
        while control not in self.flow.kernels.closure(chain[-1].value.variables):
            if not chain[-1].value or len(chain) > 2 * len(self.flow.states):
                return None
            chain.append(self.flow.rate_of(chain[-1], self.adjoint))
        *before, last = (term.value for term in chain)
        # With a control for each state, all of them are singular together, and the arc is the golden rule itself.
        together = self._one_control_each and all(map(self.is_linear, self.controls))
        vanishing = [self.slope(other).value for other in self.controls] if together else before
        solved = dict(self._solving(Branch(both(), self.costates), vanishing, self.costates).solved)
        order, last = len(before) // 2, last.substitute_each(solved)
        gain = last.derivative(control)
        if not gain or len(before) % 2:
            return None
        value = (
            self.sustaining_controls[control]
            if together
            else self.written(RationalFunction.variable(control) - last / gain)
        )
        condition = simplify_fully(has_sign(gain * (-1) ** (order + 1), NONNEGATIVE), self.facts)
        arc = tuple(tree.compare(self.collected(part), "==") for part in before)
        return SingularArc(order, arc, value, self.flow.kernels.restore(phrase(condition, self.facts)))

    def curvature(self, control: str) -> Expr:
        return self.collected(self.flow.derivative(self.slope(control), control).value)

    def canonical_system(self, names: Sequence[str]) -> System:
        """States and costates together, the costates under `names`.

        A control in which the first-order conditions are linear is replaced. Any other stays a parameter.
        """
        curved = [control for control in self.controls if not self.is_linear(control)]
        solved = self._solving(
            Branch(both(), tuple(curved)), (self.slope(c).value for c in curved), curved
        ).coordinates()
        renaming = {old: tree.name(new) for old, new in zip(self.costates, names, strict=True)}
        meanings = {control: self.written(value).substitute(renaming) for control, value in solved.items()}
        system = self.flow.system
        adjoint = [self.collected(term.value).substitute(renaming) for term in self.adjoint.values()]
        return replace(
            system,
            rates={**system.rates, **dict(zip(names, adjoint, strict=True))},
            parameters=tuple(name for name in system.parameters if name not in meanings),
            lets={**system.lets, **meanings},
            real=system.real | set(names),
            control=None,
            charts={},
        )
