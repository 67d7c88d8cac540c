"""What a model's equations mean: plain rates, a map, rates with delays, Caputo derivatives, or rates with diffusion.

Whatever the kind, `System.rates` are the functions whose common zeros are the equilibria. The kind holds the rest.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._errors import InputError
from .._proofs.record import Record


@dataclass(frozen=True)
class Kind(Record):
    """Ordinary differential equations. Every other kind is a subclass, with its right-hand sides as written."""

    name: ClassVar[str] = "ode"
    noun: ClassVar[str] = "ordinary differential equations"
    # Whether the theory of ordinary differential equations holds for the rates as they stand.
    is_flow: ClassVar[bool] = True
    # The table of a claim file that holds the right-hand sides.
    table: ClassVar[str] = "rates"
    clock: ClassVar[str] = "t"

    sides: Mapping[str, Expr] = field(default_factory=dict)

    @cached_property
    def rates(self) -> Mapping[str, Expr]:
        """The functions whose common zeros are the equilibria."""
        return self.sides

    @property
    def constants(self) -> tuple[Expr, ...]:
        """The delays, the order or the diffusion coefficients."""
        return ()

    @property
    def assumed(self) -> tuple[Expr, ...]:
        """What the constants must satisfy for the model to have a meaning."""
        return ()

    def refusal(self, what: str) -> InputError:
        return InputError(f"{what} is for ordinary differential equations, and does not apply to {self.noun}")

    def check_fits(self, rates: Mapping[str, Expr], assumptions: tuple[Expr, ...]) -> None:
        """Other rates under the same kind would be another model, so no transformation of flows can make one."""
        if type(self) is Kind:
            return
        if list(rates) != list(self.rates) or not all(_is_same(rates[s], self.rates[s]) for s in rates):
            raise self.refusal("a change of the equations or of their variables")
        for needed in self.assumed:
            if not any(_is_same(needed, each) for each in assumptions):
                raise InputError(f"{self.noun} needs the assumption {as_text(needed)}")


ODE = Kind()


def _is_same(left: Expr, right: Expr) -> bool:
    return left == right or as_text(left) == as_text(right)


@dataclass(frozen=True)
class Map(Kind):
    """`sides` give each state one step later. A fixed point is a zero of next - state."""

    name = "map"
    noun = "a map"
    is_flow = False
    table = "next"
    clock = "n"

    @cached_property
    def rates(self) -> Mapping[str, Expr]:
        return {state: side - tree.name(state) for state, side in self.sides.items()}


def is_delay(node: Expr) -> bool:
    return node.head == "call" and node.text == "delay"


def without_delays(node: Expr) -> Expr:
    return node.rewrite(lambda part: without_delays(part.args[0]) if is_delay(part) else None)


@dataclass(frozen=True)
class Delayed(Kind):
    """In `sides`, delay(f, tau) is the value that f had tau earlier. No abbreviation hides a delay."""

    name = "delay"
    noun = "a model with delays"
    is_flow = False

    @cached_property
    def rates(self) -> Mapping[str, Expr]:
        return {state: without_delays(side) for state, side in self.sides.items()}

    @property
    def constants(self) -> tuple[Expr, ...]:
        return tuple(dict.fromkeys(n.args[1] for side in self.sides.values() for n in side.walk() if is_delay(n)))

    @property
    def assumed(self) -> tuple[Expr, ...]:
        return tuple(tree.compare(lag, ">=") for lag in self.constants if lag.head not in ("number", "name"))


@dataclass(frozen=True)
class Fractional(Kind):
    """Each of `sides` is the Caputo derivative of its state, all of one order."""

    name = "fractional"
    noun = "a model of fractional order"
    is_flow = False

    order: Expr = tree.ONE

    @property
    def constants(self) -> tuple[Expr, ...]:
        return (self.order,)

    @property
    def assumed(self) -> tuple[Expr, ...]:
        if 0 < (tree.rational_value(self.order) or 0) <= 1:
            return ()
        return tree.compare(self.order, ">"), tree.compare(self.order, "<=", tree.ONE)


@dataclass(frozen=True)
class Diffusing(Kind):
    """`sides` are the reaction terms, to which each state adds its coefficient times its Laplacian."""

    name = "diffusion"
    noun = "a model with diffusion"

    coefficients: Mapping[str, Expr] = field(default_factory=dict)

    @property
    def constants(self) -> tuple[Expr, ...]:
        return tuple(self.coefficients.values())
