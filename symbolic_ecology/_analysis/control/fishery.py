"""A harvested model: its rents, and its steady states with the efforts as unknowns."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from flint import arb, ctx, fmpq

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._algebra.polynomial import product
from ..._algebra.rational import RationalFunction
from ..._algebra.reals import Point, ball, horner
from ..._errors import InputError, UndecidedError
from ..._proofs.formula import NEGATIVE, POSITIVE, ZERO, And, Atom, Exists, Formula, both, has_sign
from ..equilibria.family import Family
from ..equilibria.finding import equilibria
from ..flow import Flow
from ..truth import Truth, holds_throughout
from .pontryagin import Hamiltonian

# Enough that a point which misses its equations is not taken to meet them.
_CHECK_BITS = 128


class Fishery:
    def __init__(self, hamiltonian: Hamiltonian) -> None:
        self.hamiltonian, self.flow = hamiltonian, hamiltonian.flow
        self.controls = hamiltonian.controls

    def idle(self, value: RationalFunction, controls: Collection[str]) -> RationalFunction:
        """With these controls at zero, also inside roots, exp and the like."""
        kernels = self.flow.kernels
        inner = {}
        try:
            for name in value.variables.intersection(kernels.depending_on(controls, value.variables)):
                kernel = kernels.table[name]
                base, *rest = (self.idle(argument, controls) for argument in kernel.arguments)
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
        parts = {} if inside else {c: self.idle(profit, [o for o in self.controls if o != c]) for c in self.controls}
        if sum(parts.values(), RationalFunction.of(0)) != profit:
            raise InputError("the profit is not a sum of one rent for each control. State them under `rents`")
        return {control: hamiltonian.written(part) for control, part in parts.items()}

    @cached_property
    def bounds(self) -> list[Expr]:
        return [
            tree.compare(tree.name(control), relation, end)
            for control, ends in self.hamiltonian.control.bounds.items()
            for relation, end in zip((">=", "<="), ends, strict=True)
            if end is not None
        ]

    @cached_property
    def equilibria(self) -> list[Family]:
        """With the efforts as parameters."""
        return equilibria(self.flow, checked=False)

    def with_efforts(self, rates: Mapping[str, Expr], real: Collection[str] = ()) -> Flow:
        """The flow in which each effort is a state with one of these rates, and lies within its bounds."""
        system = self.flow.system
        return Flow(
            replace(
                system,
                rates={**system.rates, **rates},
                parameters=tuple(name for name in system.parameters if name not in self.controls),
                assumptions=(*system.assumptions, *self.bounds),
                real=system.real | {*real},
                equilibria={},
                control=None,
            )
        )

    def steady_states(self, vanishing: Mapping[str, Expr], requirement: Expr) -> list[Family]:
        """The stocks and efforts at which the rates and `vanishing` are zero, and `requirement` holds.

        The requirement is no assumption: what it asks of the parameters belongs to each family's `exists`.
        """
        flow = self.with_efforts(vanishing)
        needed = flow.formula(requirement)
        families = equilibria(flow, checked=False, condition=needed)
        for family in families:
            family.requirement = requirement
        defining = both(needed, *(has_sign(rate.value, ZERO) for rate in flow.rates.values()))
        if any(_meets(family, defining) is Truth.NO for family in families):
            raise UndecidedError("a steady state that was found failed the check against its defining equations")
        return families


def _meets(family: Family, formula: Formula) -> Truth:
    """Whether the point or the closed form that will be shown satisfies the formula."""
    flow, branch = family.flow, family.branch
    if family.position is not None:
        return Truth.NO if _is_excluded(formula, flow.kernels.completed(family.position)) else Truth.UNKNOWN
    if branch is None or branch.unknowns or flow.kernels.depending_on(flow.states, formula.variables):
        return Truth.UNKNOWN
    return holds_throughout(flow.kernels, branch.restrict(formula), both(flow.parameter_region, branch.formula), 1)


def _is_excluded(formula: Formula, point: Point) -> bool:
    """True if ball arithmetic shows that the formula fails at the point."""
    if isinstance(formula, Exists):
        return False
    if not isinstance(formula, Atom):
        return (any if isinstance(formula, And) else all)(_is_excluded(arg, point) for arg in formula.args)
    with suppress(KeyError), ctx.workprec(_CHECK_BITS):
        value = horner(product(formula.factors), {name: ball(point[name], _CHECK_BITS) for name in formula.variables})
        return any(seen and not signs & formula.signs for seen, signs in _signs_seen(value))
    return False


def _signs_seen(value: arb) -> list[tuple[bool, int]]:
    return [(value > 0, POSITIVE), (value < 0, NEGATIVE), (value == 0, ZERO)]
