"""Harvesting as the user sees it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import sympy as sp
from sympy.logic.boolalg import Boolean

from .._algebra.expression import Expr
from .._analysis.control.catch import persistence
from .._definitions.hamiltonian import costate_name
from .._errors import InputError
from .._model.system import System
from .._study.findings import PeakFindings, SteadyFindings
from .._study.harvest import HarvestStudy
from .display import latex, latex_table
from .harvest_results import BionomicEquilibrium, Control, Peak, SteadyPolicy
from .patience import described
from .symbolic.conversion import Symbols
from .symbolic.warning import warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# `Model`, which imports this module.
_Model = TypeVar("_Model")
# The digits of a point that has no closed form.
_DIGITS = 30


class Harvesting(Generic[_Model]):
    """A model's control problem: maximise the integral of exp(-delta t) profit(x, u), where x' = f(x, u).

    Get it from `Model.harvesting`. The costate of x is `word("costate", x)`, as in claims. Controls are free here,
    whatever values they were given.

    Examples
    --------
    >>> import symbolic_ecology as se
    >>> stock = se.Model({"x": "r*x*(1 - x/K) - q*E*x"})
    >>> stock.with_control("E", profit="(p*q*x - c)*E", discount="delta").harvesting()
    <Harvesting with controls E>
    """

    def __init__(self, system: System, symbols: Symbols, model_of: Callable[[System, Symbols], _Model]) -> None:
        self._study, self._symbols, self._model_of = HarvestStudy(system), symbols, model_of
        self._system = system

    def _write(self, node: Expr | None) -> Any:
        return None if node is None else self._symbols.write(node)

    def _mapping(self, table: Mapping[str, Expr]) -> dict[sp.Symbol, sp.Expr]:
        return {self._symbols.symbol(name): self._write(value) for name, value in table.items()}

    @property
    def costates(self) -> dict[sp.Symbol, sp.Symbol]:
        """The symbol of each state's costate, or shadow price."""
        symbol = self._symbols.symbol
        return {symbol(state): symbol(costate_name(state)) for state in self._study.flow.states}

    def _discount_factor(self, time: sp.Symbol) -> sp.Expr:
        hamiltonian = self._study.hamiltonian
        return sp.exp(-self._write(hamiltonian.written(hamiltonian.discount.value)) * time)

    def _in_present_value(self, expression: sp.Expr, time: sp.Symbol) -> sp.Expr:
        free = expression.xreplace(dict.fromkeys(self.costates.values(), 0))
        priced = sum(costate * expression.diff(costate) for costate in self.costates.values())
        return self._discount_factor(time) * free + priced

    def hamiltonian(self, time: sp.Symbol | None = None) -> sp.Expr:
        """H = profit + sum of lambda_i f_i, in current value.

        Parameters
        ----------
        time : Symbol, optional
            With it, H is in present value: the profit has the factor exp(-delta time), and so have the costates.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> se.Model({"x": "x*(1 - x) - h"}).with_control("h", "h - h^2", "delta").harvesting().hamiltonian()
        costate(x)*(-h + x*(1 - x)) - h**2 + h
        """
        current = self._write(self._study.current_value())
        return current if time is None else self._in_present_value(current, time)

    def adjoint(self, time: sp.Symbol | None = None) -> dict[sp.Symbol, sp.Expr]:
        """The rate of each costate: lambda_i' = delta lambda_i - dH/dx_i, in current value.

        Parameters
        ----------
        time : Symbol, optional
            With it, the rates are in present value: lambda_i' = -dH/dx_i, for the H of `hamiltonian(time)`.
        """
        if time is None:
            return self._mapping(self._study.adjoint())
        slopes = self._mapping(self._study.marginal_values())
        return {costate: -self._in_present_value(slope, time) for costate, slope in slopes.items()}

    def transversality(self, time: sp.Symbol) -> tuple[sp.Expr, ...]:
        """What must tend to zero as time grows: exp(-delta t) lambda_i x_i, for costates in current value.

        Parameters
        ----------
        time : Symbol
            The symbol for t.
        """
        return tuple(self._discount_factor(time) * costate * state for state, costate in self.costates.items())

    @cached_property
    def controls(self) -> dict[sp.Symbol, Control]:
        """What the maximum condition says of each control: a bang-bang rule with its singular arc, or dH/du = 0."""
        self._warn_of_constraints()
        return {self._symbols.symbol(name): self._control(name) for name in self._study.hamiltonian.controls}

    def _warn_of_constraints(self) -> None:
        for note in self._study.unsearched:
            warn(f"this leaves out {note}")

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
        arc = tuple(map(self._write, found.arc))
        return Control(True, slope, (low, high), rule, arc, singular, self._write(found.legendre_clebsch))

    @property
    def shadow_prices(self) -> dict[sp.Symbol, sp.Expr]:
        """The costates at a steady state where dH/du = 0 for every control.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> stock = se.Model({"x": "r*x*(1 - x/K) - q*E*x"})
        >>> stock.with_control("E", "(p*q*x - c)*E", "delta").harvesting().shadow_prices
        {costate(x): -c/(q*x) + p}
        """
        return self._mapping(self._study.hamiltonian.shadow_prices)

    @property
    def sustaining_controls(self) -> dict[sp.Symbol, sp.Expr]:
        """The controls at that steady state, in terms of the stocks: the solution of f(x, u) = 0."""
        return self._mapping(self._study.hamiltonian.sustaining_controls)

    def golden_rule(self, limit: sp.Expr | float | None = None) -> tuple[Boolean, ...]:
        """The equations delta lambda_i = dH/dx_i for the stocks at that steady state, with the costates put in.

        Parameters
        ----------
        limit : 0 or sympy.oo, optional
            Take the limit as the discount rate tends to this.

        Examples
        --------
        >>> import symbolic_ecology as se, sympy as sp
        >>> stock = se.Model({"x": "r*x*(1 - x/K) - q*E*x"})
        >>> stock.with_control("E", "(p*q*x - c)*E", "delta").harvesting().golden_rule(sp.oo)
        (Eq(c, p*q*x),)
        """
        hamiltonian = self._study.hamiltonian
        if limit not in (None, 0, sp.oo, float("inf")):
            raise InputError(f"limit must be 0 or sympy.oo, not {limit!r}")
        found = hamiltonian.golden_rule if limit is None else hamiltonian.golden_rule_limit(patient=limit == 0)
        return tuple(map(self._write, found))

    def steady_policies(self) -> tuple[SteadyPolicy, ...]:
        """For given values, every steady state with positive stocks that meets Pontryagin's first-order conditions.

        States and costates are at rest, and each control has dH/du = 0 or lies at a bound towards which H rises. The
        feasible ones come first, by descending profit.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> se.Model({"x": "x*(1 - x) - h"}).with_control("h", "h - h^2", "1/5").harvesting().steady_policies()[0]
        <SteadyPolicy optimal: x = 0.4000000, h = 0.2400000, costate(x) = 0.5200000, profit = 0.1824000>
        """
        study, symbol = self._study, self._symbols.symbol
        names = (*study.flow.states, *study.hamiltonian.controls, *study.hamiltonian.costates)
        candidates = study.policies.candidates()
        self._warn_of_constraints()
        return tuple(
            SteadyPolicy(
                {**{symbol(name): candidate.point[name] for name in names}, "profit": candidate.profit},
                self._symbols,
                {symbol(control): place for control, place in candidate.places.items()},
                candidate.broken,
                candidate.stable,
                study.policy(candidate).optimal,
            )
            for candidate in candidates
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
    def rents(self) -> dict[sp.Symbol, sp.Expr]:
        """Each fishery's revenue less its cost: as stated, or the part of the profit that its control earns alone."""
        return self._mapping(self._study.fishery.rents)

    def _solved(self, steady: SteadyFindings) -> tuple[Any, tuple[sp.Eq, ...], Boolean | None]:
        equations = tuple(sp.Eq(self._write(polynomial), 0, evaluate=False) for polynomial in steady.polynomials)
        point = self._mapping(steady.coordinates)
        if steady.enclosed:
            point = {name: value.evalf(_DIGITS) for name, value in self._mapping(steady.enclosed).items()}
        return point, equations, self._write(steady.exists)

    def bionomic_equilibria(self) -> tuple[BionomicEquilibrium, ...]:
        """The steady states under open access, with every stock positive, for each choice of the open fisheries.

        An open fishery has positive effort and zero rent. In a closed one, the first unit of effort would not pay.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> stock = se.Model({"x": "x*(1 - x) - E*x"})
        >>> fished, closed = stock.with_control("E", "(p*x - c)*E", "delta").harvesting().bionomic_equilibria()
        >>> fished.point, fished.exists
        ({x: c/p, E: -c/p + 1}, c < p)
        """
        return tuple(
            BionomicEquilibrium(tuple(map(self._symbols.symbol, case.open)), self._write(case.requirement), *solved)
            for case in self._study.bionomic()
            for solved in [*map(self._solved, case.steady_states)] or [(None, (), sp.false)]
        )

    def sustainable_yield(self) -> dict[str, sp.Expr]:
        """The total catch at each equilibrium that has one, by the equilibrium's name.

        The catch is the sum of f_i(x, 0) - f_i(x, u), for the controls u that can only lower f_i. If a control may
        lower a rate or raise it, an `UndecidedError` says what to assume.
        """
        return {name: self._write(value) for name, value in self._study.yields().items()}

    def _peak(self, found: PeakFindings) -> Peak:
        point, equations, exists = self._solved(found.steady)
        value = self._write(found.value)
        return Peak(value.subs(point) if found.steady.enclosed else value, point, equations, exists, found.is_maximum)

    def _peaks(self, found: Sequence[PeakFindings]) -> tuple[Peak, ...]:
        return tuple(sorted(map(self._peak, found), key=lambda peak: not peak.is_maximum))

    def maximum_sustainable_yield(self) -> tuple[Peak, ...]:
        """The steady states at which the catch is stationary in each effort that is not zero, any proved maximum first.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> stock = se.Model({"x": "r*x*(1 - x/K) - q*E*x"})
        >>> (peak,) = stock.with_control("E", "(p*q*x - c)*E", "delta").harvesting().maximum_sustainable_yield()
        >>> peak.value, peak.point, peak.is_maximum
        (K*r/4, {x: K/2, E: r/(2*q)}, True)
        """
        return self._peaks(self._study.maximum_sustainable_yield())

    def maximum_economic_yield(self) -> tuple[Peak, ...]:
        """The steady states at which the profit is positive and stationary, any proved maximum first."""
        return self._peaks(self._study.maximum_economic_yield())

    def persistence(self, state: sp.Symbol | str, control: sp.Symbol | str) -> Boolean | None:
        """The efforts at which some equilibrium has a species, or None if they have no closed form.

        Parameters
        ----------
        state : Symbol or str
            The species.
        control : Symbol or str
            The effort that the condition is solved for.
        """
        names = self._symbols.name_of(state), self._symbols.name_of(control)
        for name, known, kind in zip(
            names, (self._study.flow.states, self._study.hamiltonian.controls), ("state", "control"), strict=True
        ):
            if name not in known:
                raise InputError(f"'{name}' is not a {kind}. The {kind}s are {', '.join(known)}")
        return self._write(persistence(self._study.fishery, *names))

    def plot(
        self, control: sp.Symbol | str | None = None, within: tuple[Any, Any] | None = None, ax: Axes | None = None
    ) -> Axes:
        """The steady yield and profit against one control. All else needs a value.

        Parameters
        ----------
        control : Symbol or str, optional
            By default the first.
        within : pair of numbers, optional
            Its range. By default that ends just beyond the last catch.
        ax : Axes, optional
            Where to draw. By default a new figure is made.
        """
        from .plots import plot_yields

        return plot_yields(self._system, self._study.fishery, self._symbols, control, within, ax)

    def __repr__(self) -> str:
        return f"<Harvesting with controls {', '.join(self._study.hamiltonian.controls)}>"

    def _repr_latex_(self) -> str:
        def adjoint() -> str:
            rates = (rf"\dot{{{latex(costate)}}} = {latex(rate)}" for costate, rate in self.adjoint().items())
            return r" \\ & ".join(rates)

        return latex_table([("Hamiltonian", latex(self.hamiltonian())), ("", described(adjoint, "adjoint()"))])
