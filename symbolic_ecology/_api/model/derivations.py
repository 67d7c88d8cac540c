"""What is derived exactly from a model."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Self

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..._algebra.clock import deadline
from ..._analysis.equilibria.conservation import conserved_quantities
from ..._analysis.equilibria.finding import equilibria, singular_sets
from ..._analysis.equilibria.thresholds import solve_for
from ..._analysis.flow import Flow
from ..._errors import InputError, finishing
from ..._jobs.running import survey_within
from ..._language.checking import Checker, check_plain
from ..._processes.limits import ANALYSIS_SECONDS, CLAIM_SECONDS
from ..._proofs.formula import both
from ..._prover.search import is_impossible
from ..._study.global_theorems import long_term, ultimate_bounds
from ..._study.varying import Varied, freed, study_diagram, study_map
from ..arguments import Condition, Name, Quantity, Range, Ranges
from ..declaration import reading
from ..diagrams import BifurcationMap, Diagram
from ..equilibrium import Equilibrium, known_formula
from ..harvesting import Harvesting
from ..kind_equilibrium import KindEquilibrium
from ..results import Report
from ..theorems import LyapunovTest, Theorem
from .core import Declared


class Derivations(Declared):
    """Equilibria, bifurcations, harvesting and global dynamics."""

    @cached_property
    def _equilibria(self) -> tuple[Equilibrium, ...]:
        shown = Equilibrium if self._system.kind.is_flow else KindEquilibrium
        return tuple(shown(family, self._symbols) for family in equilibria(self._scope_of_any_kind))

    def equilibria(self) -> tuple[Equilibrium, ...]:
        """Every solution of f(x) = 0, from the fewest species present to the most.

        Each is one point, or a family that one formula describes. With all values given, each isolated one is a point.

        Examples
        --------
        >>> model = se.Model({"x": "r*x*(1 - x/K)"})
        >>> [each.point for each in model.equilibria()]
        [{x: 0}, {x: K}]
        """
        return self._equilibria

    def equilibrium(self, name: str) -> Equilibrium:
        """One of the `equilibria`, by its name.

        Parameters
        ----------
        name : str
            Such as "origin", "x_only" or "coexistence", or a name from the model's own `equilibria`.

        Examples
        --------
        >>> se.load("lotka-volterra").equilibrium("coexistence").point
        {N: c/d, P: a/b}
        """
        by_name = {found.name: found for found in self._equilibria}
        if name not in by_name:
            raise InputError(f"no equilibrium is named '{name}'. The names are {', '.join(by_name) or '(none)'}")
        return by_name[name]

    def singular_points(self) -> tuple[Boolean, ...]:
        """Conditions for the states at which a rate is undefined. Those are never equilibria.

        Examples
        --------
        >>> se.Model({"x": "x - x*y/(x + y)", "y": "x*y/(x + y) - y"}).singular_points()
        (Eq(x, 0) & Eq(y, 0),)
        """
        return tuple(map(self._symbols.write, singular_sets(self._scope_of_any_kind)))

    def conserved_quantities(self) -> tuple[sp.Expr, ...]:
        """A basis of the first integrals of the form sum(a_i x_i + b_i log x_i), which are constant along solutions.

        Examples
        --------
        >>> se.Model({"S": "g*I - b*S*I", "I": "b*S*I - g*I"}).conserved_quantities()
        (I + S,)
        """
        return tuple(map(self._symbols.write, conserved_quantities(self._scope)))

    def solve(self, condition: Condition, parameter: Name) -> Boolean:
        """A condition on the parameters, as bounds on one of them.

        Parameters
        ----------
        condition : str or sympy condition
            It names no state. An equilibrium's `exists` is one such.
        parameter : symbol or str
            The parameter to isolate.

        Examples
        --------
        >>> se.Model({"x": "x*(r - q*E - x)"}).solve("r - q*E > 0", "E")
        E < r/q
        """
        read, name, scope = self._symbols.read(condition), self._symbols.name_of(parameter), self._scope
        Checker(self._system).expect(read, "condition")
        self._system.check_free(name)
        formula = known_formula(scope, read, scope.parameter_region)
        if scope.moves(formula.variables):
            raise InputError("the condition names a state. Use the `solve` of the equilibrium that it is about")
        return self._symbols.write(solve_for(scope, formula, name, scope.parameter_region))

    def _freed(self, varied: Varied) -> Flow:
        scope = Flow(freed(self._system, varied))
        scope.check_assumptions()
        return scope

    def bifurcation_diagram(self, parameter: Name, within: Range | None = None) -> Diagram:
        """Every branch of equilibria and every local bifurcation on it, as one parameter varies.

        Parameters
        ----------
        parameter : symbol or str
            The parameter to vary. Every other one needs a value.
        within : (low, high), optional
            Its range. By default the range is chosen to show every bifurcation.

        Examples
        --------
        >>> model = se.Model({"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "x*y/(2 + 2*x) - y/4"})
        >>> [point.kind for point in model.bifurcation_diagram("K", (0.5, 5)).points]
        ['transcritical', 'hopf']
        """
        varied = self._varied({parameter: within})
        flow = self._freed(varied)
        return Diagram(*study_diagram(flow, varied), self._symbols, flow)

    def bifurcation_map(
        self, first: Name, second: Name, within: Sequence[Range | None] = (None, None)
    ) -> BifurcationMap:
        """The bifurcation curves, their points of codimension two and the regions between, as two parameters vary.

        Parameters
        ----------
        first, second : symbol or str
            The parameters to vary. Every other one needs a value.
        within : pair of (low, high) or None, optional
            The range of each.

        Examples
        --------
        >>> plane = se.Model({"x": "x*(r - h - x)"}).bifurcation_map("r", "h")
        >>> [curve.kind for curve in plane.curves]
        ['transcritical']
        """
        varied = self._varied(dict(zip((first, second), within, strict=False)))
        if len(varied) != 2:
            raise InputError("a map needs two different parameters, and `within` a range or None for each")
        return BifurcationMap(*study_map(self._freed(varied), varied), self._symbols)

    def global_behaviour(self, *, timeout: float = ANALYSIS_SECONDS) -> tuple[Theorem, ...]:
        """What is proved about all positive solutions: boundedness, permanence, global stability and cycles.

        Each result has a sufficient condition. The list need not be complete.

        Parameters
        ----------
        timeout : float, optional
            Seconds for the whole search.

        Examples
        --------
        >>> model = se.Model({"x": "r*x*(1 - x/K)"})
        >>> any(str(theorem.statement) == "bounded()" for theorem in model.global_behaviour())
        True
        """
        with deadline(timeout):
            *_, found = long_term(self._scope, [each._family for each in self._equilibria])
        return tuple(Theorem(theorem, self._symbols.write) for theorem in found.theorems)

    def ultimate_bounds(self, function: Quantity, *, timeout: float = ANALYSIS_SECONDS) -> tuple[Theorem, ...]:
        """Proved bounds lim sup f <= M and lim inf f >= m that hold along every positive solution.

        A bound that is not found is left out, and one that is found need not be the best.

        Parameters
        ----------
        function : expression
            A state, or a sum of states with constant weights.
        timeout : float, optional
            Seconds for the whole search.

        Examples
        --------
        >>> [theorem.statement for theorem in se.Model({"x": "r*x*(1 - x/K)"}).ultimate_bounds("x")]
        [limsup(x) <= K, liminf(x) >= K]
        """
        with reading("the function"):
            node = self._symbols.read(function)
            Checker(self._system).expect(node, "number")
            check_plain(self._system, node)
        with deadline(timeout):
            found = ultimate_bounds(self._scope, node)
        return tuple(Theorem(theorem, self._symbols.write) for theorem in found)

    def lyapunov_test(
        self, function: Quantity, at: Equilibrium | str, *, timeout: float = CLAIM_SECONDS
    ) -> LyapunovTest:
        """Work out the derivative dV/dt = grad V . f of a candidate Lyapunov function, and decide its sign.

        Parameters
        ----------
        function : expression
            The candidate V. It may name the equilibrium's coordinates as x_star, y_star and so on. Any other new
            symbol is a positive weight.
        at : Equilibrium or str
            The equilibrium, or its name.
        timeout : float, optional
            Seconds for the verdict.

        Examples
        --------
        >>> model = se.Model({"x": "r*x*(1 - x/K)"})
        >>> model.lyapunov_test("x - x_star*log(x)", "interior").verdict.status
        'proved'
        """
        equilibrium = self._counterpart(at) if isinstance(at, Equilibrium) else self.equilibrium(at)
        return LyapunovTest(self._system, self._symbols, equilibrium._family, function, timeout)

    def _counterpart(self, other: Equilibrium) -> Equilibrium:
        """It may come from the model with other values, where the same name can stand for another point."""
        scope, definition = self._scope, other._family.definition
        found = [own for own in self._equilibria if own._family.definition == definition] or [
            own
            for own in self._equilibria
            if is_impossible(scope.kernels.with_facts(both(own._family.context, ~scope.formula(definition))))
        ]
        if len(found) != 1:
            names = ", ".join(own.name for own in self._equilibria)
            raise InputError(f"{other.name} is an equilibrium of another model. Name one of this model's: {names}")
        return found[0]

    def harvesting(self) -> Harvesting[Self]:
        """Bionomic equilibria, sustainable yields and Pontryagin's principle, for the problem of `with_control`.

        Examples
        --------
        >>> stock = se.Model({"x": "r*x*(1 - x/K) - q*E*x"}).with_control("E", "(p*q*x - c)*E", "delta")
        >>> stock.harvesting().maximum_sustainable_yield()[0].value
        K*r/4
        """
        return Harvesting(
            self._system, self._symbols, lambda system, symbols: self._with(system, symbols, claims=False)
        )

    def analyze(self, *, timeout: float = ANALYSIS_SECONDS, vary: Name | Sequence[Name] | Ranges = ()) -> Report:
        """Everything that the `analyze` command derives, as a report to print or save.

        Parameters
        ----------
        timeout : float, optional
            Seconds for the whole analysis. What does not fit is named and left out.
        vary : symbol, sequence or mapping, optional
            One parameter or two, or a mapping from each to its range, for a bifurcation diagram or map.

        Examples
        --------
        >>> model = se.Model({"x": "r*x*(1 - x/K)"})
        >>> "2 equilibria" in repr(model.analyze())
        True
        """
        report = partial(Report, file=self._file, symbols=self._symbols)
        with finishing(report):
            return report(survey_within(self._system, self._varied(vary), timeout))
