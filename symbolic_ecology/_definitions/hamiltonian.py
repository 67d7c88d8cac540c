"""The current-value Hamiltonian H = profit + sum(lambda_i f_i), with lambda_i' = delta lambda_i - dH/dx_i."""

from __future__ import annotations

from functools import cached_property
from typing import Generic, TypeVar

from .._algebra.matrix import dot
from .._algebra.rational import RationalFunction
from .._proofs.formula import (
    ZERO,
    Formula,
    conjunction,
    has_sign,
)
from .field import VectorField
from .terms import Domain, Term, domain_of

_Field = TypeVar("_Field", bound=VectorField)


def costate_name(state: str) -> str:
    return f"costate({state})"


class CurrentValue(Generic[_Field]):
    def __init__(self, flow: _Field) -> None:
        assert flow.system.control is not None
        self.flow, self.control = flow, flow.system.control
        self.controls = self.control.controls
        self.costates = tuple(map(costate_name, flow.states))
        self.profit, self.discount = flow.term(self.control.profit), flow.term(self.control.discount)

    @cached_property
    def term(self) -> Term:
        rates = list(self.flow.rates.values())
        priced = dot([*map(RationalFunction.variable, self.costates)], [rate.value for rate in rates])
        return Term(self.profit.value + priced, domain_of([self.profit, *rates]))

    def slope(self, variable: str) -> Term:
        return self.flow.derivative(self.term, variable)

    def _adjoint(self, state: str, discount: RationalFunction) -> Term:
        slope = self.slope(state)
        return Term(
            discount * RationalFunction.variable(costate_name(state)) - slope.value, slope.domain | self.discount.domain
        )

    @cached_property
    def adjoint(self) -> dict[str, Term]:
        return {costate_name(state): self._adjoint(state, self.discount.value) for state in self.flow.states}

    @cached_property
    def stationary(self) -> tuple[Formula, Domain]:
        """Every costate is at rest, and H is stationary in every control."""
        parts = [*self.adjoint.values(), *map(self.slope, self.controls)]
        return conjunction(has_sign(part.value, ZERO) for part in parts), domain_of(parts)
