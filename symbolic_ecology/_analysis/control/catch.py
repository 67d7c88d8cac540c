"""The catch, and the efforts that a species can bear."""

from __future__ import annotations

from collections.abc import Iterator

from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._algebra.rational import RationalFunction
from ..._errors import UndecidedError
from ..._proofs.formula import (
    NONNEGATIVE,
    POSITIVE,
    Formula,
    both,
    disjunction,
    has_sign,
    is_quantified,
)
from ..._proofs.signs import simplify_fully
from ..._prover.phrasing import phrase
from ..equilibria.family import Family
from ..equilibria.thresholds import solve_for
from ..truth import Truth, holds_throughout
from .fishery import Fishery


def total_catch(fishery: Fishery) -> RationalFunction:
    """The sum over the states of f(x, 0) - f(x, u), for the controls u that can only lower that state's rate.

    A control that can only raise a rate, as stocking does, is no part of it. `UndecidedError` is raised if one may do
    either, unless the states only pass it among themselves.
    """
    total, mixed = RationalFunction.of(0), dict[str, RationalFunction]()
    for state, rate in fishery.flow.rates.items():
        loss = fishery.idle(rate.value, fishery.controls) - rate.value
        if _is_removal(fishery, loss) is Truth.YES:
            total += loss
        elif _is_removal(fishery, -loss) is not Truth.YES:
            effects = {control: fishery.idle(rate.value, [control]) - rate.value for control in fishery.controls}
            removing = [control for control, effect in effects.items() if _is_removal(fishery, effect) is Truth.YES]
            if all(_is_removal(fishery, -effects[c]) is Truth.YES for c in effects if c not in removing):
                total += fishery.idle(rate.value, removing) - rate.value
            else:
                mixed[state] = loss
    if mixed and sum(mixed.values(), RationalFunction.of(0)):
        raise UndecidedError(_why_mixed(fishery, *next(iter(mixed.items()))))
    return total


def _is_removal(fishery: Fishery, loss: RationalFunction) -> Truth:
    """Whether the loss is never negative, for positive stocks and efforts."""
    flow = fishery.flow
    efforts = both(*(has_sign(control, POSITIVE) for control in fishery.controls))
    if not fishery.hamiltonian.facts.given(efforts).signs(loss) & ~NONNEGATIVE:
        return Truth.YES
    bounds = map(flow.formula, fishery.bounds)
    region = both(flow.parameter_region, flow.positive_states, fishery.hamiltonian.term.domain.formula, efforts)
    return holds_throughout(flow.kernels, has_sign(loss, NONNEGATIVE), both(region, *bounds))


def _why_mixed(fishery: Fishery, state: str, loss: RationalFunction) -> str:
    facts = fishery.hamiltonian.facts
    needed = fishery.flow.kernels.restore(phrase(simplify_fully(has_sign(loss, NONNEGATIVE), facts), facts))
    return (
        f"the controls are not known only to lower the rate of {state}, so its part in the catch is not defined. "
        f"Assume {as_text(needed)} to count it"
    )


def sustainable_yields(fishery: Fishery, catch: RationalFunction) -> Iterator[tuple[Family, Expr]]:
    """The catch at each equilibrium that has one, in the efforts alone where the stocks have a closed form."""
    for family in fishery.equilibria:
        value = catch.assign(family.face.fixed)
        if family.branch is not None and not family.branch.unknowns:
            value = value.substitute_each(dict(family.branch.solved))
        if value:
            yield family, family.written(value)


def persistence(fishery: Fishery, state: str, control: str) -> Expr | None:
    """The efforts at which some equilibrium has this species, or None if they have no closed form."""
    conditions: list[Formula] = []
    for family in fishery.equilibria:
        if state not in family.face.absent:
            is_present = state in family.face.present
            condition = family.existence if is_present else family.for_some_member(has_sign(state, POSITIVE))
            if condition is None or is_quantified(condition):
                return None
            conditions.append(condition)
    return solve_for(fishery.flow, disjunction(conditions), control, fishery.flow.parameter_region)
