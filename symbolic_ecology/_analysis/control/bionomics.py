"""Open access: each fishery grows until its rent is zero, or stays closed because effort would not pay.

The notion is that of Gordon, J. Political Economy 62, 1954, 124-142.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._errors import UndecidedError
from ..._prover.phrasing import phrase
from ..equilibria.family import Family
from .fishery import Fishery

# A rent whose first derivatives at zero effort all vanish up to this order is unlike any in the literature.
_HIGHEST_ORDER = 4


@dataclass(frozen=True)
class Regime:
    """The fisheries in `open` break even, and the others are closed because they would not pay."""

    open: tuple[str, ...]
    # That requirement, in the stocks and efforts.
    requirement: Expr
    families: list[Family]


def bionomic_equilibria(fishery: Fishery) -> Iterator[Regime]:
    """Those with every stock positive, for each choice of the open fisheries."""
    flow, system, controls = fishery.flow, fishery.flow.system, fishery.controls
    stocks = [tree.compare(tree.name(state), ">") for state in system.states if state not in system.real]
    varying = {*system.states, *controls}
    implied = [tree.compare(tree.name(name), ">=") for name in varying - system.real]
    limits = [
        flow.kernels.restore(phrase(flow.formula(limit)))
        for limit in tree.operands(tree.all_of(*fishery.bounds, *system.assumptions), "and")
        if system.expand(limit).names & varying and limit not in implied
    ]
    for choice in product((True, False), repeat=len(controls)):
        opened = tuple(control for control, is_open in zip(controls, choice, strict=True) if is_open)
        needs = [tree.compare(tree.name(c), ">") if c in opened else _unprofitable(fishery, c) for c in controls]
        vanishing = {c: fishery.rents[c] if c in opened else tree.name(c) for c in controls}
        families = fishery.steady_states(vanishing, tree.all_of(*stocks, *needs))
        yield Regime(opened, tree.all_of(*stocks, *needs, *limits), families)


def _unprofitable(fishery: Fishery, control: str) -> Expr:
    """The first unit of effort would earn nothing: the leading term of the rent at zero effort is not positive."""
    flow = fishery.flow
    slope = flow.term(fishery.rents[control]).value
    for _ in range(_HIGHEST_ORDER):
        slope = flow.kernels.derivative(slope, control)
        if (leading := fishery.idle(slope, [control])) or not slope:
            return tree.compare(fishery.hamiltonian.written(leading), "<=")
    raise UndecidedError(f"it is not known whether the first unit of {control} would pay")
