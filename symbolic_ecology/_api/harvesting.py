"""Harvesting as the user sees it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import sympy as sp

from .._algebra.exact_text import exact_tree
from .._algebra.expression import Expr
from .._algebra.reals import Real, decimal_text
from .._analysis.control.pontryagin import costate_name
from .._errors import InputError
from .._jobs.running import plain_scope
from .._model.system import System
from .._study.findings import PeakFindings, SteadyFindings
from .._study.harvest import HarvestStudy
from .conversion import Symbols
from .display import latex, latex_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# `Model`, which imports this module.
_Model = TypeVar("_Model")


@dataclass(frozen=True)
class Control:
    """What Pontryagin's principle says of one control. `slope` is dH/du: if `linear`, the switching function."""

    linear: bool
    slope: Any
    bounds: tuple[Any, Any]
    # For a linear control: the bang-bang rule as a Piecewise, and the singular arc with its control and test.
    rule: Any = None
    singular_arc: tuple[Any, ...] = ()
    singular: Any = None
    legendre_clebsch: Any = None
    # For any other.
    first_order: Any = None
    second_order: Any = None


@dataclass(frozen=True)
class BionomicEquilibrium:
    """The `open` fisheries break even, and the others would not pay. `point` is None if that is never feasible.

    It is feasible just when `point` meets `requirement`. `exists` is the same in the parameters alone, or None.
    """

    open: tuple[Any, ...]
    requirement: Any
    point: dict[Any, Any] | None
    equations: tuple[Any, ...]
    exists: Any


@dataclass(frozen=True)
class Peak:
    """Stocks and efforts at which a steady yield is stationary. If `is_maximum`, it is proved greatest."""

    value: Any
    point: dict[Any, Any]
    equations: tuple[Any, ...]
    exists: Any
    is_maximum: bool


@dataclass(frozen=True)
class SteadyPolicy:
    """A steady state that meets the necessary conditions. `optimal` means that a sufficient one is proved too."""

    _numbers: Mapping[Any, Real] = field(repr=False)
    _symbols: Symbols = field(repr=False)
    # For each control: interior, lower or upper.
    places: dict[Any, str]
    broken_bounds: tuple[str, ...]
    stable: bool
    optimal: bool

    @property
    def feasible(self) -> bool:
        return not self.broken_bounds

    @cached_property
    def values(self) -> dict[Any, Any]:
        """Stocks, efforts, shadow prices and "profit", as exact numbers."""
        return {key: self._symbols.write(exact_tree(value)) for key, value in self._numbers.items()}

    def evalf(self, digits: int = 15) -> dict[Any, Any]:
        return {key: sp.Float(decimal_text(value, digits + 3), digits) for key, value in self._numbers.items()}

    def __repr__(self) -> str:
        status = (
            "optimal" if self.optimal else "feasible" if self.feasible else f"breaks {', '.join(self.broken_bounds)}"
        )
        return f"<SteadyPolicy {status}: {', '.join(f'{key} = {value}' for key, value in self.evalf(7).items())}>"


class Harvesting(Generic[_Model]):
    """A model's control problem: maximise the integral of exp(-discount*t)*profit. Get it from `Model.harvesting`.

    The costate of x is `word("costate", x)`, as in claims. Controls are free here, whatever values they were given.
    """

    def __init__(self, system: System, symbols: Symbols, model_of: Callable[[System, Symbols], _Model]) -> None:
        self._study, self._symbols, self._model_of = HarvestStudy(system, plain_scope), symbols, model_of
        self._system = system

    def _write(self, node: Expr | None) -> Any:
        return None if node is None else self._symbols.write(node)

    def _mapping(self, table: Mapping[str, Expr]) -> dict[Any, Any]:
        return {self._symbols.symbol(name): self._write(value) for name, value in table.items()}

    @property
    def costates(self) -> dict[Any, Any]:
        symbol = self._symbols.symbol
        return {symbol(state): symbol(costate_name(state)) for state in self._study.flow.states}

    def _in_present_value(self, expression: Any, time: Any) -> tuple[Any, Any]:
        hamiltonian = self._study.hamiltonian
        factor = sp.exp(-self._write(hamiltonian.written(hamiltonian.discount.value)) * time)
        free = expression.xreplace(dict.fromkeys(self.costates.values(), 0))
        return factor * free + sum(costate * expression.diff(costate) for costate in self.costates.values()), factor

    def hamiltonian(self, time: Any = None) -> Any:
        """In current value; or, given a symbol for `time`, in present value, with costates in present value too."""
        current = self._write(self._study.current_value())
        return current if time is None else self._in_present_value(current, time)[0]

    def adjoint(self, time: Any = None) -> dict[Any, Any]:
        """The rate of each costate, in current value; or, given a symbol for `time`, in present value."""
        if time is None:
            return self._mapping(self._study.adjoint())
        hamiltonian = self._study.hamiltonian
        slopes = {
            c: hamiltonian.collected(hamiltonian.slope(s).value)
            for s, c in zip(self._study.flow.states, hamiltonian.costates, strict=True)
        }
        return {costate: -self._in_present_value(slope, time)[0] for costate, slope in self._mapping(slopes).items()}

    def transversality(self, time: Any) -> tuple[Any, ...]:
        """What must tend to zero as `time` grows: exp(-discount*t)*costate*state, for current-value costates."""
        factor = self._in_present_value(sp.S.One, time)[1]
        return tuple(factor * costate * state for state, costate in self.costates.items())

    @cached_property
    def controls(self) -> dict[Any, Control]:
        return {self._symbols.symbol(name): self._control(name) for name in self._study.hamiltonian.controls}

    def _control(self, name: str) -> Control:
        found = self._study.control(name)
        slope, singular = self._write(found.slope), self._write(found.singular)
        low, high = (
            end if (end := self._write(bound)) is not None else limit
            for bound, limit in zip(found.bounds, (-sp.oo, sp.oo), strict=True)
        )
        if not found.linear:
            return Control(
                False, slope, (low, high), first_order=sp.Eq(slope, 0), second_order=self._write(found.second_order)
            )
        rule = sp.Piecewise((high, slope > 0), (low, slope < 0), *([] if singular is None else [(singular, True)]))
        return Control(
            True,
            slope,
            (low, high),
            rule,
            tuple(map(self._write, found.arc)),
            singular,
            self._write(found.legendre_clebsch),
        )

    @property
    def shadow_prices(self) -> dict[Any, Any]:
        """The costates at a steady state where every control is stationary."""
        return self._mapping(self._study.hamiltonian.shadow_prices)

    @property
    def sustaining_controls(self) -> dict[Any, Any]:
        """The controls at that steady state, in terms of the stocks."""
        return self._mapping(self._study.hamiltonian.sustaining_controls)

    def golden_rule(self, limit: Any = None) -> tuple[Any, ...]:
        """The equations for the stocks at that steady state; or their limits as the discount rate goes to 0 or `oo`."""
        hamiltonian = self._study.hamiltonian
        if limit not in (None, 0, sp.oo, float("inf")):
            raise InputError(f"limit must be 0 or sympy.oo, not {limit!r}")
        return tuple(
            map(
                self._write,
                hamiltonian.golden_rule if limit is None else hamiltonian.golden_rule_limit(patient=limit == 0),
            )
        )

    def steady_policies(self) -> tuple[SteadyPolicy, ...]:
        """For given values, every steady state with positive stocks that meets the necessary conditions.

        The feasible ones come first, by descending profit.
        """
        study, symbol = self._study, self._symbols.symbol
        names = (*study.flow.states, *study.hamiltonian.controls, *study.hamiltonian.costates)
        return tuple(
            SteadyPolicy(
                {**{symbol(name): candidate.point[name] for name in names}, "profit": candidate.profit},
                self._symbols,
                {symbol(control): place for control, place in candidate.places.items()},
                candidate.broken,
                candidate.stable,
                study.policy(candidate).optimal,
            )
            for candidate in study.policies.candidates()
        )

    def canonical_model(self) -> _Model:
        """The states and their costates, called lambda_x and so on, as one model.

        A control in which its first-order condition is linear is replaced. Any other stays a parameter.
        """
        symbols, names = Symbols(self._symbols.by_name), []
        for state in self._study.flow.states:
            name = f"lambda_{state}"
            while name in symbols.by_name:
                name += "_"
            names.append(symbols.introduce(name))
        return self._model_of(self._study.hamiltonian.canonical_system(names), symbols)

    @property
    def rents(self) -> dict[Any, Any]:
        return self._mapping(self._study.fishery.rents)

    def _solved(self, steady: SteadyFindings) -> tuple[Any, tuple[Any, ...], Any]:
        equations = tuple(sp.Eq(self._write(polynomial), 0, evaluate=False) for polynomial in steady.polynomials)
        return self._mapping(steady.coordinates), equations, self._write(steady.exists)

    def bionomic_equilibria(self) -> tuple[BionomicEquilibrium, ...]:
        """With every stock positive, for each choice of the open fisheries."""
        return tuple(
            BionomicEquilibrium(tuple(map(self._symbols.symbol, case.open)), self._write(case.requirement), *solved)
            for case in self._study.bionomic()
            for solved in [*map(self._solved, case.steady_states)] or [(None, (), sp.false)]
        )

    def sustainable_yield(self) -> dict[str, Any]:
        """The total catch at each equilibrium that has one, by the equilibrium's name."""
        return {family.name: self._write(value) for family, value in self._study.fishery.sustainable_yields()}

    def _peaks(self, peaks: Sequence[PeakFindings]) -> tuple[Peak, ...]:
        found = (Peak(self._write(peak.value), *self._solved(peak.steady), peak.is_maximum) for peak in peaks)
        return tuple(sorted(found, key=lambda peak: not peak.is_maximum))

    def maximum_sustainable_yield(self) -> tuple[Peak, ...]:
        """The steady states at which the total catch is stationary, any proved maximum first."""
        return self._peaks(self._study.peaks(self._study.fishery.catch))

    def maximum_economic_yield(self) -> tuple[Peak, ...]:
        """The same for the profit."""
        return self._peaks(self._study.peaks(self._study.hamiltonian.profit.value))

    def persistence(self, state: Any, control: Any) -> Any:
        """The efforts at which some equilibrium has this species, solved for `control`. None without a closed form."""
        names = self._symbols.name_of(state), self._symbols.name_of(control)
        for name, known, kind in zip(
            names, (self._study.flow.states, self._study.hamiltonian.controls), ("state", "control"), strict=True
        ):
            if name not in known:
                raise InputError(f"'{name}' is not a {kind}. The {kind}s are {', '.join(known)}")
        return self._write(self._study.fishery.persistence(*names))

    def plot(self, control: Any = None, within: tuple[Any, Any] | None = None, ax: Axes | None = None) -> Axes:
        """The steady yield and profit against one control, by default the first. All else needs a value."""
        from .plots import plot_yields

        return plot_yields(self._system, self._study.fishery, self._symbols, control, within, ax)

    def __repr__(self) -> str:
        return f"<Harvesting with controls {', '.join(self._study.hamiltonian.controls)}>"

    def _repr_latex_(self) -> str:
        adjoint = [("", rf"\dot{{{latex(costate)}}} = {latex(rate)}") for costate, rate in self.adjoint().items()]
        return latex_table([("Hamiltonian", latex(self.hamiltonian())), *adjoint])
