"""What is computed from a model in floating point."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import TYPE_CHECKING

import sympy as sp

from ..._algebra.clock import deadline
from ..._jobs.grids import check_grid, sweep
from ..._numerics.functions import NumericFunction
from ..._processes.executors import Processes
from ..._processes.limits import CLAIM_SECONDS, SIMULATION_SECONDS
from ..._processes.progress import progress_bar
from ..arguments import Formulas, Name, Number, Quantity, Ranges, Values
from ..orbits import Basins, Orbit, read_start
from .core import Declared, start_values
from .lambdifying import numeric_function

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Simulations(Declared):
    """Orbits, basins, sweeps and numeric functions. None of these is a proof."""

    def simulate(
        self, start: Values | str, until: Number | None = None, *, timeout: float = SIMULATION_SECONDS
    ) -> Orbit:
        """Solve the initial value problem numerically. Every parameter needs a value.

        Parameters
        ----------
        start : mapping or str
            The initial value of each state, or the name of the file's set that has them.
        until : number, optional
            The time to stop at. By default that is when the fate of the orbit is clear.
        timeout : float, optional
            Seconds after which it raises `UndecidedError`.

        Examples
        --------
        >>> model = se.Model({"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "x*y/(2 + 2*x) - y/4"})
        >>> model.with_values(K=4).simulate({"x": 1, "y": 2}).fate.kind
        'cycle'
        """
        with deadline(timeout):
            return Orbit(self._scope_of_any_kind, self._symbols, start_values(self._system, start), until)

    def basins(
        self,
        within: Ranges,
        fixed: Values | None = None,
        points: int = 20,
        *,
        jobs: int | None = None,
        executor: Executor | None = None,
        timeout: float = SIMULATION_SECONDS,
    ) -> Basins:
        """The basins of attraction: where orbits go from a square grid of initial values.

        Parameters
        ----------
        within : mapping
            The range (low, high) of each of two states.
        fixed : mapping, optional
            The initial values of the other states.
        points : int, optional
            How many initial values lie along each side.
        jobs : int, optional
            How many processes to use. By default there is one for each core.
        executor : concurrent.futures.Executor, optional
            Runs the work in place of this machine's processes.
        timeout : float, optional
            Seconds for the whole grid. The orbits that are left then are undecided.

        Examples
        --------
        >>> rivals = se.Model({"x": "x*(1 - x - 2*y)", "y": "y*(1 - y - 2*x)"})
        >>> [fate.equilibrium for fate in rivals.basins({"x": (0, 1), "y": (0, 1)}, points=2, jobs=1).fates]
        ['x_only', 'y_only']
        """
        with deadline(timeout), progress_bar("Following orbits", points) as advance:
            return Basins(
                self._scope_of_any_kind,
                self._symbols,
                self._varied(within),
                fixed,
                points,
                Processes(jobs, executor, advance),
            )

    def sweep(
        self,
        vary: Ranges,
        start: Values | str,
        points: int = 20,
        *,
        timeout: float = CLAIM_SECONDS,
        jobs: int | None = None,
        executor: Executor | None = None,
    ) -> list[dict[str, object]]:
        """Where one orbit goes, over a grid of one parameter or two.

        There is a row for each point, as `pandas.DataFrame` and `csv.DictWriter` take them.

        Parameters
        ----------
        vary : mapping
            The range (low, high) of each parameter.
        start : mapping or str
            As for `simulate`.
        points : int, optional
            How many values each parameter takes.
        timeout : float, optional
            Seconds for each orbit.
        jobs : int, optional
            How many processes to use. By default there is one for each core.
        executor : concurrent.futures.Executor, optional
            Runs the work in place of this machine's processes.

        Examples
        --------
        >>> model = se.Model({"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "x*y/(2 + 2*x) - y/4"})
        >>> [row["equilibrium"] for row in model.sweep({"K": (0.5, 2)}, {"x": 1, "y": 1}, points=2, jobs=1)]
        ['x_only', 'coexistence']
        """
        first = read_start(start_values(self._system, start), self._symbols)
        ranges = check_grid(self._varied(vary), points)
        with progress_bar("Sweeping", points ** len(ranges)) as advance:
            return sweep(self._system, ranges, first, points, timeout, Processes(jobs, executor, advance))

    def phase_portrait(
        self,
        starts: Values | Sequence[Values] | None = None,
        within: Sequence[Name] | Ranges = (),
        ax: Axes | None = None,
        *,
        timeout: float = SIMULATION_SECONDS,
    ) -> Axes:
        """Draw orbits, cycles and equilibria by type, and for two states the nullclines and separatrices too.

        Every parameter needs a value.

        Parameters
        ----------
        starts : sequence of mappings, optional
            The initial values of the orbits. By default they are spread over the figure.
        within : sequence or mapping, optional
            The two or three states to show, or a mapping from each to its range.
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.
        timeout : float, optional
            Seconds after which it raises `UndecidedError`.
        """
        from ..plots import plot_portrait

        with deadline(timeout):
            return plot_portrait(self._scope, self._symbols, starts, self._varied(within), ax)

    def lambdify(
        self, expression: sp.Basic | str | Sequence[Quantity] | Formulas | None = None, *, backend: str = "numpy"
    ) -> NumericFunction:
        """A numeric function of the `states` and then the `parameters`, which it takes by position or by name.

        Parameters
        ----------
        expression : optional
            An expression, a condition, a matrix, a list, or a mapping such as a `point`. By default it is the
            rates.
        backend : {"numpy", "mpmath"}, optional
            With numpy the arguments broadcast. With mpmath the precision is the one in force at the call.

        Examples
        --------
        >>> model = se.Model({"x": "r*x*(1 - x/K)"})
        >>> model.lambdify()(x=5, r=2, K=10).tolist()
        [5.0]
        """
        value = self.rates if expression is None else expression
        return numeric_function(value, self._system, self._symbols, self.expression, backend)
