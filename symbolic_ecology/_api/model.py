"""The model as the user sees it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import sympy as sp

from .._algebra import expression as tree
from .._algebra.clock import time_limit
from .._algebra.expression import Expr
from .._analysis.charts import change_variables
from .._analysis.equilibria.conservation import conserved_quantities
from .._analysis.equilibria.finding import equilibria, singular_sets
from .._analysis.equilibria.thresholds import solve_for
from .._errors import InputError, suggestion
from .._formats.claim_file.reader import read_claim_file
from .._jobs.grids import sweep
from .._jobs.running import survey_within, verify_files
from .._language.checking import Checker, check_claim_part, differentiated
from .._language.claim import Claim, ClaimFile
from .._model.system import System
from .._numerics.functions import NumericFunction
from .._processes.executors import Processes
from .._processes.limits import ANALYSIS_SECONDS, CLAIM_SECONDS
from .._proofs.formula import both
from .._prover.search import is_impossible
from .._study.global_theorems import long_term
from .._study.varying import Varied, freed, study_diagram, study_map
from .._verify.scope import Scope
from .._verify.words import WORDS
from .assumptions import warn_if_settled
from .comparisons import with_numbers
from .conversion import Symbols, exact_number
from .declaration import declare, read_chart, read_values, reading, with_assumptions, with_control
from .diagrams import BifurcationMap, Diagram
from .display import latex, latex_table
from .equilibrium import Equilibrium, known_formula
from .harvesting import Harvesting
from .lambdifying import numeric_function
from .orbits import Basins, Orbit, read_start
from .results import Report, Verdict
from .selections import Selections
from .theorems import LyapunovTest, Theorem

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Model:
    """Ordinary differential equations, as `{state: rate}`. A model never changes.

    Every other symbol in the rates is a parameter. Parameters are positive and states non-negative, except
    those listed in `nonnegative` or `real`, or made with such a sympy assumption. Wherever a sympy object is
    taken, so is text in the claim language.

    `assume` holds throughout. `parameters` lists further constants that only claims use. `equilibria` names
    sets of equilibria, each by a condition. `control` has the arguments of `with_control`.
    """

    _file: ClaimFile
    _symbols: Symbols

    def __init__(
        self,
        rates: Mapping[Any, Any],
        *,
        assume: Any = (),
        nonnegative: Iterable[Any] = (),
        real: Iterable[Any] = (),
        parameters: Iterable[Any] = (),
        equilibria: Mapping[str, Any] | None = None,
        control: Mapping[str, Any] | None = None,
        title: str = "",
    ) -> None:
        system, symbols = declare(rates, assume, nonnegative, real, parameters, equilibria or {}, control)
        self.__dict__.update(_file=ClaimFile(replace(system, title=title)), _symbols=symbols)

    @classmethod
    def _of(cls, file: ClaimFile, symbols: Symbols) -> Model:
        model = object.__new__(cls)
        for name in (*file.system.states, *file.system.parameters):
            symbols.introduce(name)
        model.__dict__.update(_file=file, _symbols=symbols)
        return model

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a model never changes. Use with_values, assuming or change_variables to get a new one")

    def __reduce__(self) -> tuple[Any, ...]:
        return Model._of, (self._file, self._symbols)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and (self._system, self.states) == (other._system, other.states)

    def __hash__(self) -> int:
        return hash(tuple(self._system.rates.items()))

    @property
    def _system(self) -> System:
        return self._file.system

    def _write(self, node: Expr) -> Any:
        values = {name: tree.number(value) for name, value in self._system.values.items()}
        expanded = self._system.expand(node)
        if differentiated(self._system, [node]) & values.keys():
            return with_numbers(
                self._symbols.write(expanded),
                {self._symbols.symbol(n): self._symbols.write(v) for n, v in values.items()},
            )
        return self._symbols.write(expanded.substitute(values))

    @property
    def title(self) -> str:
        return self._system.title

    @property
    def states(self) -> tuple[Any, ...]:
        return tuple(map(self._symbols.symbol, self._system.states))

    @property
    def parameters(self) -> tuple[Any, ...]:
        """The parameters of the rates that have no value yet."""
        return tuple(map(self._symbols.symbol, self._system.free_parameters))

    @property
    def values(self) -> Mapping[Any, Any]:
        """The values that have been put in."""
        return MappingProxyType({self._symbols.symbol(n): sp.Rational(v) for n, v in self._system.values.items()})

    @property
    def value_sets(self) -> tuple[str, ...]:
        """The names of the file's sets of values."""
        return tuple(self._system.value_sets)

    @cached_property
    def rates(self) -> Mapping[Any, Any]:
        return MappingProxyType(
            {self._symbols.symbol(state): self._write(rate) for state, rate in self._system.rates.items()}
        )

    @property
    def assumptions(self) -> tuple[Any, ...]:
        return tuple(map(self._write, self._system.assumptions))

    @cached_property
    def jacobian(self) -> Any:
        """The Jacobian at any state."""
        scope = self._scope
        return sp.ImmutableMatrix(
            [[self._symbols.write(scope.written(entry)) for entry in row] for row in scope.jacobian]
        )

    def symbols(self, names: str) -> Any:
        """The model's own symbols by name, as `sympy.symbols` gives them: one for "x", a tuple for "x y"."""
        found = []
        for name in map(self._symbols.name_of, names.replace(",", " ").split()):
            if name not in self._symbols.by_name:
                raise InputError(f"the model has no symbol '{name}'.{suggestion(name, self._symbols.by_name)}")
            found.append(self._symbols.symbol(name))
        return found[0] if len(found) == 1 else tuple(found)

    def expression(self, text: Any) -> Any:
        """The sympy object for text in the claim language. Words that are numbers, such as rate(V), are worked out."""
        node = self._symbols.read(text)
        checker = Checker(self._system)
        checker.kind(node)
        scope = Scope(self._system, WORDS, differentiated(self._system, [node]))

        def worked_out(part: Expr) -> Expr | None:
            if part.head != "call" or (part.text not in WORDS and part.text != "diff"):
                return None
            return (
                part
                if checker.kind(part) == "condition" or part.text == "count"
                else scope.written(scope.term(part).value)
            )

        return self._write(self._system.expand(node).rewrite(worked_out))

    def _with(self, system: System, symbols: Symbols | None = None, *, claims: bool = True) -> Model:
        return Model._of(
            replace(self._file, system=system, claims=self._file.claims if claims else ()), symbols or self._symbols
        )

    def with_values(self, values: Mapping[Any, Any] | str = "", /, **by_name: Any) -> Model:
        """The model with numbers for some parameters: from a mapping, the file's set of that name, or keywords."""
        named, given = (values, {}) if isinstance(values, str) else ("", values)
        numbers = read_values(self._symbols, given) | read_values(self._symbols, by_name)
        model = self._with(self._system.with_parameter_values(numbers, named))
        model._scope.check_assumptions()
        return model

    def assuming(self, *conditions: Any) -> Model:
        """The model with more assumptions."""
        return self._with(with_assumptions(self._system, self._symbols, conditions))

    def with_control(
        self,
        controls: Any,
        profit: Any,
        discount: Any,
        *,
        bounds: Mapping[Any, Any] | None = None,
        rents: Mapping[Any, Any] | None = None,
    ) -> Model:
        """The model with the problem of maximising the integral of exp(-discount*t)*profit. New symbols are parameters.

        `bounds` has a pair (low, high) for some controls. `rents` has each rent, if the profit is not their sum.
        """
        symbols = Symbols(self._symbols.by_name)
        problem = {"controls": controls, "profit": profit, "discount": discount, "bounds": bounds, "rents": rents}
        return self._with(with_control(self._system, symbols, problem), symbols)

    def harvesting(self) -> Harvesting[Model]:
        """Bionomic equilibria, sustainable yields and Pontryagin's principle, for the model's control problem."""
        return Harvesting(
            self._system, self._symbols, lambda system, symbols: self._with(system, symbols, claims=False)
        )

    def change_variables(self, chart: Mapping[Any, Any] | str) -> Model:
        """The model in new states, given as `{new state: expression in the old ones}` or by the name of a file's chart.

        Time is not rescaled, and common factors cancel, so a singular point may become an equilibrium.
        """
        symbols = Symbols(self._symbols.by_name)
        system = change_variables(self._system, read_chart(self._system, symbols, chart))
        return self._with(system, symbols, claims=False)

    @cached_property
    def _scope(self) -> Scope:
        return Scope(self._system, WORDS)

    @cached_property
    def _equilibria(self) -> tuple[Equilibrium, ...]:
        return tuple(Equilibrium(family, self._symbols) for family in equilibria(self._scope))

    def equilibria(self) -> tuple[Equilibrium, ...]:
        """Every equilibrium, from the fewest species present to the most. With all values given, each is one point."""
        return self._equilibria

    def equilibrium(self, name: str) -> Equilibrium:
        by_name = {found.name: found for found in self._equilibria}
        if name not in by_name:
            raise InputError(f"no equilibrium is named '{name}'. The names are {', '.join(by_name) or '(none)'}")
        return by_name[name]

    def singular_points(self) -> tuple[Any, ...]:
        """Conditions for the states at which a rate is undefined. Those are never equilibria."""
        return tuple(map(self._symbols.write, singular_sets(self._scope)))

    def conserved_quantities(self) -> tuple[Any, ...]:
        """A basis of the sums of states and their logarithms that stay constant along every orbit."""
        return tuple(map(self._symbols.write, conserved_quantities(self._scope)))

    def solve(self, condition: Any, parameter: Any) -> Any:
        """A condition on the parameters, such as an `exists`, as bounds on one of them."""
        read, name, scope = self._symbols.read(condition), self._symbols.name_of(parameter), self._scope
        Checker(self._system).expect(read, "condition")
        self._system.check_free(name)
        formula = known_formula(scope, read, scope.parameter_region)
        if scope.moves(formula.variables):
            raise InputError("the condition names a state. Use the `solve` of the equilibrium that it is about")
        return self._symbols.write(solve_for(scope, formula, name, scope.parameter_region))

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

    def _freed(self, varied: Varied) -> Scope:
        scope = Scope(freed(self._system, varied), WORDS)
        scope.check_assumptions()
        return scope

    def bifurcation_diagram(self, parameter: Any, within: tuple[Any, Any] | None = None) -> Diagram:
        """Every branch of equilibria and every bifurcation on it, as `parameter` varies and the others have values."""
        varied = self._varied({parameter: within})
        flow = self._freed(varied)
        return Diagram(*study_diagram(flow, varied), self._symbols, flow)

    def bifurcation_map(
        self, first: Any, second: Any, within: Sequence[tuple[Any, Any] | None] = (None, None)
    ) -> BifurcationMap:
        """The bifurcation curves, their special points and the regions between, as two parameters vary."""
        varied = self._varied(dict(zip((first, second), within, strict=False)))
        if len(varied) != 2:
            raise InputError("a map needs two different parameters, and `within` a range or None for each")
        return BifurcationMap(*study_map(self._freed(varied), varied), self._symbols)

    def global_behaviour(self, *, timeout: float = ANALYSIS_SECONDS) -> tuple[Theorem, ...]:
        """What is proved about all positive orbits, each with a sufficient condition. The list need not be complete."""
        with time_limit(timeout):
            *_, found = long_term(self._scope, [each._family for each in self._equilibria])
        return tuple(Theorem(theorem, self._symbols.write) for theorem in found.theorems)

    def lyapunov_test(self, function: Any, at: Equilibrium | str, *, timeout: float = CLAIM_SECONDS) -> LyapunovTest:
        """Work out a candidate V about an equilibrium, whose coordinates V may name as x_star, y_star and so on.

        Any other new symbol in V is a positive weight.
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

    def simulate(self, start: Mapping[Any, Any] | str, until: Any = None) -> Orbit:
        """The orbit from `start`, up to the time `until` or until its fate is clear. Every parameter needs a value.

        `start` has a value for each state, or is the name of the file's set that does.
        """
        return Orbit(self._scope, self._symbols, _start(self._system, start), until)

    def basins(
        self,
        within: Mapping[Any, Any],
        fixed: Mapping[Any, Any] | None = None,
        points: int = 20,
        *,
        jobs: int | None = None,
        executor: Executor | None = None,
    ) -> Basins:
        """Where orbits go from a square grid of starts. `within` has the ranges of two states, and `fixed` the rest."""
        return Basins(self._scope, self._symbols, self._varied(within), fixed, points, Processes(jobs, executor))

    def sweep(
        self,
        vary: Mapping[Any, Any],
        start: Mapping[Any, Any] | str,
        points: int = 20,
        *,
        timeout: float = CLAIM_SECONDS,
        jobs: int | None = None,
        executor: Executor | None = None,
    ) -> list[dict[str, Any]]:
        """Where the orbit from `start` goes, over a grid of one parameter or two. `vary` has their ranges.

        There is a row for each point, as `pandas.DataFrame` and `csv.DictWriter` take them.
        """
        first = read_start(_start(self._system, start), self._symbols)
        return sweep(self._system, self._varied(vary), first, points, timeout, Processes(jobs, executor))

    def phase_portrait(self, starts: Any = None, within: Any = (), ax: Axes | None = None) -> Axes:
        """Orbits, cycles and equilibria by type, and for two states the nullclines and separatrices too.

        `within` lists the two or three states to show, or maps each to its range. Every parameter needs a value.
        """
        from .plots import plot_portrait

        return plot_portrait(self._scope, self._symbols, starts, self._varied(within), ax)

    def lambdify(self, expression: Any = None, *, backend: str = "numpy") -> NumericFunction:
        """A function for numpy (vectorised) or mpmath. By default it gives the rates.

        `expression` may be an expression, a condition, a matrix, a list, or a mapping such as a `point`. The
        arguments are `states` and then `parameters`, by position or by name.
        """
        value = self.rates if expression is None else expression
        return numeric_function(value, self._system, self._symbols, self.expression, backend)

    def verify(
        self,
        that: Any,
        *,
        at: Any = None,
        given: Any = (),
        iff: Any = None,
        values: Mapping[Any, Any] | str | None = None,
        chart: Mapping[Any, Any] | str | None = None,
        start: Mapping[Any, Any] | str | None = None,
        timeout: float = CLAIM_SECONDS,
    ) -> Verdict:
        """Prove or refute: for all parameters and states, `given` implies `that` (or: `that` just when `iff`).

        `at` is an `Equilibrium`, the name of one, or a condition on equilibria. Without it, the states range
        over all positive values.
        """
        system, symbols = self._system, Symbols(self._symbols.by_name)
        change = None if chart is None else read_chart(system, symbols, chart)
        if change is not None:
            system = replace(system, charts={"chart": change})
        selections = Selections(self._system, symbols, self.equilibrium, change)
        parts: dict[str, Any] = {}
        for key, part in {"that": that, "given": given, "iff": iff}.items():
            with reading(f"`{key}`"):
                parts[key] = None if part is None else selections.spelt_out(symbols.read(part))
        with reading("`that`"):
            symbols.refuse_if_decided(that, system.states if at is not None else ())
        with reading("`at`"):
            parts["at"] = None if at is None else selections.read(at)
        for key, part in {"that": that, "given": given, "iff": iff, "at": at}.items():
            warn_if_settled(f"`{key}`", part, system, symbols, parts["at"])
        numbers = system.value_set(values) if isinstance(values, str) else read_values(self._symbols, values or {})
        charted = change_variables(system, system.charts["chart"]) if chart else system
        first = None if start is None else read_values(symbols, _start(charted, start))
        charted.with_values({**numbers, **(first or {})})
        claim = Claim("", **parts, values=numbers, chart="" if chart is None else "chart", start=first)
        for key in parts:
            with reading(f"`{key}`"):
                check_claim_part(system, claim, key)
        ((_, (outcome,)),) = verify_files([ClaimFile(system, (claim,))], timeout, Processes(1))
        return Verdict(outcome, symbols, system)

    def verify_claims(
        self, *, timeout: float = CLAIM_SECONDS, jobs: int | None = None, executor: Executor | None = None
    ) -> Report:
        """Give each claim of the loaded file a verdict. `timeout` is for each claim, on an `executor` too."""
        return Report(verify_files([self._file], timeout, Processes(jobs, executor)), self._file, self._symbols)

    def analyze(self, *, timeout: float = ANALYSIS_SECONDS, vary: Any = ()) -> Report:
        """Everything that the `analyze` command derives. What does not fit in the time is named and left out.

        `vary` is one parameter or two, or a mapping from each to its range, for a diagram or a map.
        """
        return Report(survey_within(self._system, self._varied(vary), timeout), self._file, self._symbols)

    def __repr__(self) -> str:
        return f"Model({dict(self.rates)})"

    def _repr_latex_(self) -> str:
        rows = [("", rf"\dfrac{{d{latex(state)}}}{{dt}} = {latex(rate)}") for state, rate in self.rates.items()]
        assumed = [latex(condition) for condition in self.assumptions if condition is not sp.true]
        return latex_table([*rows, *([("with", r",\quad ".join(assumed))] if assumed else [])])


def _start(system: System, start: Mapping[Any, Any] | str) -> Mapping[Any, Any]:
    if not isinstance(start, str):
        return start
    values = system.value_set(start)
    if missing := [state for state in system.states if state not in values]:
        raise InputError(f"the set '{start}' gives no value for {', '.join(missing)}")
    return {state: values[state] for state in system.states}


def load(path: str | PathLike[str], *, system: int | None = None) -> Model:
    """The model in a claim file, together with its claims, sets of values, charts and named equilibria.

    The file may also hold typed equations, LaTeX, XPPAUT's .ode or SBML. `system` chooses among the systems of a
    LaTeX document, counting from 1. A choice made in reading is reported as a warning.
    """
    return Model._of(read_claim_file(Path(path), system=system), Symbols())
