"""A model's declaration, and the models that are made from it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any, Self

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._analysis.charts import change_variables
from ..._analysis.flow import Flow
from ..._errors import InputError, suggestion
from ..._language.checking import Checker, differentiated
from ..._language.claim import ClaimFile
from ..._language.vocabulary import SIGNATURES
from ..._model.system import System
from ..._study.varying import Varied
from ..._verify.words import WORDS
from ..arguments import Condition, Conditions, Formulas, Name, Number, Quantity, Values
from ..declaration import read_chart, read_values, reading, with_assumptions, with_control
from ..display import latex, latex_table
from ..kinds import equations_latex, kind_arguments
from ..symbolic.comparisons import with_numbers
from ..symbolic.conversion import Symbols, exact_number

_FOR_EVERY_KIND = frozenset(
    "kind title states parameters values value_sets rates assumptions jacobian symbols expression with_values assuming "
    "analyze plot_spectrum plot_stability_region plot_orbit_diagram plot_pattern "
    "equilibria equilibrium singular_points verify verify_claims simulate sweep basins".split()
)


class Declared:
    """What a model is, and the models that are made from it."""

    _file: ClaimFile
    _symbols: Symbols

    @classmethod
    def _of(cls, file: ClaimFile, symbols: Symbols) -> Self:
        model = object.__new__(cls)
        for name in (*file.system.states, *file.system.parameters):
            symbols.introduce(name)
        model.__dict__.update(_file=file, _symbols=symbols)
        return model

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a model never changes. Use with_values, assuming or change_variables to get a new one")

    def __getattribute__(self, name: str) -> Any:
        """What is not declared to know the kinds of model is for ordinary differential equations alone."""
        if name[0] != "_" and name not in _FOR_EVERY_KIND and hasattr(type(self), name):
            self._system.require_flow(f"Model.{name}")
        return super().__getattribute__(name)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._of, (self._file, self._symbols)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Declared) and (self._system, self.states) == (other._system, other.states)

    def __hash__(self) -> int:
        return hash(tuple(self._system.rates.items()))

    @property
    def _system(self) -> System:
        return self._file.system

    @cached_property
    def _scope(self) -> Flow:
        return Flow(self._system)

    @cached_property
    def _scope_of_any_kind(self) -> Flow:
        return self._scope if self._system.kind.is_flow else Flow(self._system, any_kind=True)

    def _write(self, node: Expr) -> Any:
        values = {name: tree.number(value) for name, value in self._system.values.items()}
        expanded = self._system.expand(node)
        if differentiated(self._system, [node]) & values.keys():
            return with_numbers(
                self._symbols.write(expanded),
                {self._symbols.symbol(n): self._symbols.write(v) for n, v in values.items()},
            )
        return self._symbols.write(expanded.substitute(values))

    def _with(self, system: System, symbols: Symbols | None = None, *, claims: bool = True) -> Self:
        return self._of(
            replace(self._file, system=system, claims=self._file.claims if claims else ()), symbols or self._symbols
        )

    def _varied(self, vary: Any) -> Varied:
        """From a parameter, several, or a mapping from each to its range or None."""
        several = vary if isinstance(vary, Mapping | list | tuple) else [vary]
        found: dict[str, tuple[Fraction, Fraction] | None] = {}
        for parameter in several:
            limits = several[parameter] if isinstance(several, Mapping) else None
            with reading(f"the range of {parameter}"):
                if limits is not None and (not isinstance(limits, list | tuple) or len(limits) != 2):
                    raise InputError(f"a range is a pair (low, high), not {limits!r}")
                found[self._symbols.name_of(parameter)] = (
                    None if limits is None else (exact_number(limits[0]), exact_number(limits[1]))
                )
        return found

    @property
    def kind(self) -> str:
        """What the equations mean: ode, map, delay, fractional or diffusion."""
        return self._system.kind.name

    @property
    def title(self) -> str:
        """The title of the model's reports."""
        return self._system.title

    @property
    def states(self) -> tuple[sp.Symbol, ...]:
        """The states x_1, ..., x_n, in the order in which they were given."""
        return tuple(map(self._symbols.symbol, self._system.states))

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The parameters of the rates that have no value yet."""
        return tuple(map(self._symbols.symbol, self._system.free_parameters))

    @property
    def values(self) -> Mapping[sp.Symbol, sp.Rational]:
        """The values that have been put in."""
        return MappingProxyType({self._symbols.symbol(n): sp.Rational(v) for n, v in self._system.values.items()})

    @property
    def value_sets(self) -> tuple[str, ...]:
        """The names of the file's sets of values."""
        return tuple(self._system.value_sets)

    @cached_property
    def rates(self) -> Mapping[sp.Symbol, sp.Expr]:
        """The right-hand side f_i of dx_i/dt = f_i(x) for each state, with the values put in.

        For a map, it is the state's value one step later.

        Examples
        --------
        >>> model = se.Model({"x": "r*x*(1 - x/K)"})
        >>> dict(model.with_values(K=10).rates)
        {x: r*x*(1 - x/10)}
        """
        return MappingProxyType(
            {self._symbols.symbol(state): self._write(rate) for state, rate in self._system.sides.items()}
        )

    @property
    def assumptions(self) -> tuple[Boolean, ...]:
        """The conditions that hold throughout, besides the signs of the states and parameters."""
        return tuple(map(self._write, self._system.assumptions))

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        """The Jacobian matrix J_ij = df_i/dx_j, at any state.

        Examples
        --------
        >>> se.Model({"x": "x*(a - y)", "y": "y*(x - d)"}).jacobian.tolist()
        [[a - y, -x], [y, -d + x]]
        """
        scope, states = self._scope_of_any_kind, [*map(tree.name, self._system.states)]
        entries = [[scope.term(tree.call("jacobian", row, column)).value for column in states] for row in states]
        return sp.ImmutableMatrix([[self._symbols.write(scope.written(entry)) for entry in row] for row in entries])

    def symbols(self, names: str) -> Any:
        """The model's own symbols, as `sympy.symbols` gives them: one symbol for one name, and a tuple for several.

        Parameters
        ----------
        names : str
            Names, with spaces or commas between them.

        Examples
        --------
        >>> se.load("lotka-volterra").symbols("N P")
        (N, P)
        """
        found = []
        for name in map(self._symbols.name_of, names.replace(",", " ").split()):
            if name not in self._symbols.by_name:
                raise InputError(f"the model has no symbol '{name}'.{suggestion(name, self._symbols.by_name)}")
            found.append(self._symbols.symbol(name))
        return found[0] if len(found) == 1 else tuple(found)

    def expression(self, text: Quantity | Condition) -> sp.Basic:
        """A formula of the claim language as a sympy object, with its functions of the model worked out.

        For example, rate(V) becomes the derivative of V along solutions, grad V . f.

        Parameters
        ----------
        text : str or sympy expression
            An expression or a condition.

        Examples
        --------
        >>> model = se.Model({"x": "r*x*(1 - x/K)"})
        >>> model.expression("rate(log(x))").expand()
        r - r*x/K
        """
        node = self._symbols.read(text)
        checker = Checker(self._system)
        checker.kind(node)
        scope = Flow(self._system, differentiated(self._system, [node]), any_kind=True)

        def worked_out(part: Expr) -> Expr | None:
            if part.head != "call" or (part.text not in WORDS and part.text != "diff"):
                return None
            if checker.kind(part) == "condition" or part.text == "count":
                return part
            written = scope.written(scope.term(part).value)
            # A value that is computed at each point has no formula.
            return written if all(n.text in SIGNATURES for n in written.walk() if n.head == "call") else part

        return self._write(self._system.expand(node).rewrite(worked_out))

    def with_values(self, values: Values | str = "", /, **by_name: Number) -> Self:
        """The model with numbers for some parameters. A float means the decimal that was typed.

        Parameters
        ----------
        values : mapping or str, optional
            A number for each of some parameters, or the name of one of the file's sets of values.
        **by_name
            Further numbers, which override `values`.

        Examples
        --------
        >>> model = se.Model({"x": "r*x*(1 - x/K)"})
        >>> model.with_values(r=0.1).parameters
        (K,)
        """
        named, given = (values, {}) if isinstance(values, str) else ("", values)
        numbers = read_values(self._symbols, given) | read_values(self._symbols, by_name)
        model = self._with(self._system.with_parameter_values(numbers, named))
        model._scope_of_any_kind.check_assumptions()
        return model

    def assuming(self, *conditions: Conditions) -> Self:
        """The model with more assumptions.

        Parameters
        ----------
        *conditions : str or sympy condition
            Conditions on the parameters or the states, which then hold throughout.

        Examples
        --------
        >>> model = se.Model({"x": "x*(r - h - x)"})
        >>> model.assuming("h < r").equilibrium("interior").exists
        True
        """
        return self._with(with_assumptions(self._system, self._symbols, conditions))

    def with_control(
        self,
        controls: Name | Sequence[Name],
        profit: Quantity,
        discount: Quantity,
        *,
        bounds: Mapping[Any, tuple[Quantity | None, Quantity | None]] | None = None,
        rents: Formulas | None = None,
    ) -> Self:
        """The model with the problem of maximising the integral of exp(-discount*t)*profit over t > 0.

        Symbols that are new become parameters.

        Parameters
        ----------
        controls : symbol or sequence of symbols
            The parameters of the rates that are chosen over time, such as efforts.
        profit : expression
            The profit for each unit of time, in the states and the controls.
        discount : expression
            The discount rate.
        bounds : mapping, optional
            A pair (low, high) for each of some controls, in which None is no bound.
        rents : mapping, optional
            The rent of each control, if the profit is not their sum.

        Examples
        --------
        >>> stock = se.Model({"x": "r*x*(1 - x/K) - q*E*x"})
        >>> stock.with_control("E", "(p*q*x - c)*E", "delta").harvesting().costates
        {x: costate(x)}
        """
        symbols = Symbols(self._symbols.by_name)
        problem = {"controls": controls, "profit": profit, "discount": discount, "bounds": bounds, "rents": rents}
        return self._with(with_control(self._system, symbols, problem), symbols)

    def change_variables(self, chart: Formulas | str) -> Self:
        """The model in new states u = g(x), for which du/dt = Dg(x) f(x).

        Time is not rescaled, and common factors cancel, so a singular point may become an equilibrium.

        Parameters
        ----------
        chart : mapping or str
            Each new state as an expression in the old ones, or the name of one of the file's charts. The old states
            must be rational in the new.

        Examples
        --------
        >>> model = se.Model({"x": "r*x*(1 - x/K)"})
        >>> dict(model.change_variables({"u": "x/K"}).rates)
        {u: r*u*(1 - u)}
        """
        symbols = Symbols(self._symbols.by_name)
        system = change_variables(self._system, read_chart(self._system, symbols, chart))
        return self._with(system, symbols, claims=False)

    def __repr__(self) -> str:
        return f"Model({dict(self.rates)}{kind_arguments(self._system, self._write)})"

    def _repr_latex_(self) -> str:
        rows = [("", rf"\dfrac{{d{latex(state)}}}{{dt}} = {latex(rate)}") for state, rate in self.rates.items()]
        rows = [("", equation) for equation in equations_latex(self._system)] if self._system.kind.sides else rows
        assumed = [latex(condition) for condition in self.assumptions if condition is not sp.true]
        return latex_table([*rows, *([("with", r",\quad ".join(assumed))] if assumed else [])])


def start_values(system: System, start: Mapping[Any, Any] | str) -> Mapping[Any, Any]:
    if not isinstance(start, str):
        return start
    values = system.value_set(start)
    if missing := [state for state in system.states if state not in values]:
        raise InputError(f"the set '{start}' gives no value for {', '.join(missing)}")
    return {state: values[state] for state in system.states}
