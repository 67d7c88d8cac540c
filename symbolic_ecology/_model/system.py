"""A model as plain data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._errors import InputError, suggestion
from .kinds import ODE, Kind


@dataclass(frozen=True)
class Control:
    """Maximise the integral of exp(-discount*t)*profit over the `controls`."""

    controls: tuple[str, ...]
    profit: Expr
    discount: Expr
    # An end that is None is left to the control's sign and the assumptions.
    bounds: Mapping[str, tuple[Expr | None, Expr | None]] = field(default_factory=dict)
    rents: Mapping[str, Expr] = field(default_factory=dict)

    @property
    def expressions(self) -> list[Expr]:
        ends = [end for pair in self.bounds.values() for end in pair if end is not None]
        return [self.profit, self.discount, *ends, *self.rents.values()]


@dataclass(frozen=True)
class System:
    """Equations of some `kind` with their assumptions. Expressions may use the abbreviations in `lets`.

    The equilibria are the zeros of `rates`, which are time derivatives only if the kind is a flow.
    `values` are kept apart from the rates, so that a claim can still name, or differentiate by, a fixed parameter.
    """

    rates: Mapping[str, Expr]
    parameters: tuple[str, ...]
    lets: Mapping[str, Expr] = field(default_factory=dict)
    nonnegative: frozenset[str] = frozenset()
    real: frozenset[str] = frozenset()
    assumptions: tuple[Expr, ...] = ()
    values: Mapping[str, Fraction] = field(default_factory=dict)
    equilibria: Mapping[str, Expr] = field(default_factory=dict)
    value_sets: Mapping[str, Mapping[str, Fraction]] = field(default_factory=dict)
    charts: Mapping[str, Mapping[str, Expr]] = field(default_factory=dict)
    control: Control | None = None
    title: str = ""
    source: str = ""
    # Each infected state, with the part of its rate that is new infection.
    infection: Mapping[str, Expr] = field(default_factory=dict)
    kind: Kind = ODE

    def __post_init__(self) -> None:
        self.kind.check_fits(self.rates, self.assumptions)

    @property
    def sides(self) -> Mapping[str, Expr]:
        """The right-hand sides, as they were written."""
        return self.kind.sides or self.rates

    @property
    def steady(self) -> System:
        """Ordinary differential equations with the same equilibria. Nothing else carries over from them."""
        return replace(self, kind=ODE)

    def require_flow(self, what: str) -> None:
        if not self.kind.is_flow:
            raise self.kind.refusal(what)

    @property
    def states(self) -> tuple[str, ...]:
        return tuple(self.rates)

    @cached_property
    def rate_parameters(self) -> tuple[str, ...]:
        """The parameters that the rates use."""
        constants = () if self.kind.is_flow else self.kind.constants
        used = frozenset().union(*(self.expand(part).names for part in (*self.rates.values(), *constants)))
        return tuple(name for name in self.parameters if name in used)

    @property
    def free_parameters(self) -> tuple[str, ...]:
        """The parameters of the rates that have no value."""
        return tuple(name for name in self.rate_parameters if name not in self.values)

    @property
    def hint_at_values(self) -> str:
        """To end a message that asks for values."""
        useful = [name for name, values in self.value_sets.items() if values.keys() & self.free_parameters]
        return f". The model has these sets, for --values or with_values: {', '.join(useful)}" if useful else ""

    @property
    def is_numeric(self) -> bool:
        """The equilibria depend on no free parameter. A delay or an order may still be free."""
        return not (self if self.kind.is_flow else self.steady).free_parameters

    def expand(self, expression: Expr) -> Expr:
        """The expression with every abbreviation written out."""
        meanings: dict[str, Expr] = {}

        def meaning(node: Expr) -> Expr | None:
            if node.head == "call" and node.text in ("exists", "count") and node.args and self._is_set(node.args[0]):
                return node.with_args([node.args[0], *(arg.rewrite(meaning) for arg in node.args[1:])])
            if node.head != "name" or node.text not in self.lets:
                return None
            if node.text not in meanings:
                meanings[node.text] = self.lets[node.text].rewrite(meaning)
            return meanings[node.text]

        return expression.rewrite(meaning)

    def _is_set(self, node: Expr) -> bool:
        """Whether it names equilibria, which in exists() and count() go before an abbreviation of the same name."""
        return node.head == "name" and node.text in self.equilibria

    def sign_condition(self, name: str) -> Expr:
        if name in self.real:
            return tree.TRUE
        return tree.compare(tree.name(name), ">=" if name in self.nonnegative or name in self.rates else ">")

    def value_set(self, name: str) -> Mapping[str, Fraction]:
        if name not in self.value_sets:
            raise InputError(f"there are no values named '{name}'.{suggestion(name, self.value_sets)}")
        return self.value_sets[name]

    def with_values(self, values: Mapping[str, Fraction]) -> System:
        """A claim's values, which may fix states too, and may leave nothing to speak about."""
        for name in values:
            if name not in self.parameters and name not in self.rates:
                raise InputError(f"'{name}' is not a parameter of the model.{suggestion(name, self.parameters)}")
        return replace(self, values={**self.values, **values})

    def with_parameter_values(self, values: Mapping[str, Fraction], named: str = "") -> System:
        """The model with the set of values `named`, and then with `values`. A state in a named set is passed over."""
        for name in values:
            if name in self.rates:
                raise InputError(f"'{name}' is a state, and only parameters take values")
        stored = (
            {name: value for name, value in self.value_set(named).items() if name in self.parameters} if named else {}
        )
        system = self.with_values({**stored, **values})
        if clash := system.sign_clash():
            raise InputError(clash)
        return system

    def check_free(self, name: str) -> None:
        if name not in self.parameters:
            raise InputError(f"'{name}' is not a parameter of the model.{suggestion(name, self.parameters)}")
        if name in self.values:
            raise InputError(f"'{name}' already has the value {self.values[name]}")

    def check_controls(self) -> None:
        control = self.control
        if control is None:
            return
        if not control.controls or len(set(control.controls)) < len(control.controls):
            raise InputError("list each control once, and at least one")
        for name in control.controls:
            if name not in self.rate_parameters:
                raise InputError(
                    f"the control '{name}' is not a parameter of the rates.{suggestion(name, self.rate_parameters)}"
                )
        for name in (*control.bounds, *control.rents):
            if name not in control.controls:
                raise InputError(f"'{name}' is not a control.{suggestion(name, control.controls)}")
        if self.expand(control.profit).names.isdisjoint(control.controls):
            raise InputError(f"the profit depends on none of the controls ({', '.join(control.controls)})")
        if control.rents and len(control.rents) < len(control.controls):
            raise InputError("state a rent for every control, or for none")
        constants = [control.discount, *(end for pair in control.bounds.values() for end in pair if end is not None)]
        if moving := {name for part in constants for name in self.expand(part).names} & {
            *self.states,
            *control.controls,
        }:
            raise InputError(f"the discount rate and the bounds must be constant, but use {', '.join(sorted(moving))}")

    def sign_clash(self) -> str:
        """Why a value breaks the sign of its parameter, or nothing if none does."""
        for name, value in self.values.items():
            if name in self.real or value > 0 or (value == 0 and (name in self.nonnegative or name in self.rates)):
                continue
            sign = "non-negative" if name in self.nonnegative or name in self.rates else "positive"
            remedy = "real" if value else "nonnegative"
            return f"{name} = {value}, but {name} is {sign}. List it under '{remedy}' to allow that."
        return ""
