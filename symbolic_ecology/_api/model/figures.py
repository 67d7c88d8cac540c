"""Figures for maps, delays, fractional order and diffusion."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..._algebra.clock import deadline
from ..._errors import InputError, suggestion
from ..._jobs.grids import check_grid
from ..._model.kinds import Diffusing, Kind, Map
from ..._numerics.orbits.field import check_start
from ..._processes.limits import SIMULATION_SECONDS
from ..arguments import Name, Number, Range, Ranges, Values
from ..orbits import read_start
from ..symbolic.conversion import exact_number
from .core import Declared, start_values

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Figures(Declared):
    """Each is computed in floating point, and is no proof."""

    def _require(self, kind: type[Kind], what: str) -> None:
        if type(self._system.kind) is not kind:
            raise InputError(f"{what} is for {kind.noun}, and does not apply to {self._system.kind.noun}")

    def _state(self, state: Name | None) -> str:
        name, states = self._system.states[0] if state is None else self._symbols.name_of(state), self._system.states
        if name not in states:
            raise InputError(f"'{name}' is not a state.{suggestion(name, states)}")
        return name

    def _windows(self, within: Ranges, count: int) -> dict[str, tuple[float, float]]:
        ranges = check_grid(self._varied(within), 2)
        if len(ranges) != count:
            raise InputError(f"this figure needs {('one parameter', 'two parameters')[count - 1]} with a range")
        for end in (0, 1):
            self._system.with_parameter_values(
                {name: (999 * ends[end] + ends[1 - end]) / 1000 for name, ends in ranges.items()}
            )
        return {name: (float(low), float(high)) for name, (low, high) in ranges.items()}

    def plot_spectrum(self, ax: Axes | None = None, *, timeout: float = SIMULATION_SECONDS) -> Axes:
        """Draw what decides the stability of the equilibria at which the most states are present.

        That is the multipliers and the unit circle for a map, the rightmost characteristic roots with delays, the
        eigenvalues and Matignon's sector at a fractional order, and the dispersion curve with diffusion. Every
        parameter needs a value.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.
        timeout : float, optional
            Seconds for the figure.

        Examples
        --------
        >>> se.Model({"x": "x*(1 - delay(x, 2))"}).plot_spectrum().get_ylabel()[:2]
        'Im'
        """
        from ..._figures.kinds import draw_spectrum

        with deadline(timeout):
            return draw_spectrum(self._system, ax)

    def plot_stability_region(
        self, within: Ranges, ax: Axes | None = None, *, timeout: float = SIMULATION_SECONDS
    ) -> Axes:
        """Draw where a positive equilibrium is stable, in the plane of two parameters.

        With diffusion it shows the Turing region too. The equilibria are found by Newton's method on a grid.
        Every other parameter needs a value.

        Parameters
        ----------
        within : mapping
            The range (low, high) of each of two parameters. One may be a delay, the order or a diffusion coefficient.
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.
        timeout : float, optional
            Seconds for the figure.

        Examples
        --------
        >>> ricker = se.Model({"x": "x*exp(r*(1 - x/K))"}, discrete=True)
        >>> ricker.plot_stability_region({"r": (1, 3), "K": (1, 2)}).get_xlabel()
        '$r$'
        """
        from ..._figures.kinds import draw_region

        with deadline(timeout):
            return draw_region(self._system, self._windows(within, 2), ax)

    def plot_orbit_diagram(
        self, parameter: Name, within: Range, start: Values | str, state: Name | None = None, ax: Axes | None = None
    ) -> Axes:
        """Draw the late iterates of a map against a parameter, and under them the largest Lyapunov exponent.

        Parameters
        ----------
        parameter : symbol or str
            The one that varies. Every other needs a value.
        within : pair
            Its range (low, high).
        start : mapping or str
            The initial value of each state, or the name of the file's set that has them.
        state : symbol or str, optional
            The state to show. By default it is the first.
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Examples
        --------
        >>> logistic = se.Model({"x": "r*x*(1 - x)"}, discrete=True)
        >>> logistic.plot_orbit_diagram("r", (2.8, 4), {"x": 0.3}).get_ylabel()
        '$x$'
        """
        from ..._figures.kinds import draw_orbit_diagram

        self._require(Map, "an orbit diagram")
        system, ranges = self._system, self._windows({parameter: within}, 1)
        first = read_start(start_values(system, start), self._symbols)
        check_start(system.with_values({name: exact_number(high) for name, (_, high) in ranges.items()}), first)
        return draw_orbit_diagram(
            system, ranges, np.array([float(first[s]) for s in system.states]), self._state(state), ax
        )

    def plot_pattern(
        self,
        dimensions: int = 2,
        state: Name | None = None,
        length: Number | None = None,
        until: Number | None = None,
        ax: Axes | None = None,
        *,
        timeout: float = SIMULATION_SECONDS,
    ) -> Axes:
        """Draw the pattern that grows from a uniform equilibrium with 1% of noise, with no flux at the boundary.

        Parameters
        ----------
        dimensions : {1, 2}, optional
            For an interval or a square.
        state : symbol or str, optional
            The state to show. By default it is the first.
        length : number, optional
            Of a side. By default it is a few wavelengths of the mode that grows fastest.
        until : number, optional
            The time to stop at. By default that mode has had the time to grow and to saturate.
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.
        timeout : float, optional
            Seconds for the figure.

        Examples
        --------
        >>> model = se.Model({"u": "0.1 - u + u^2*v", "v": "0.9 - u^2*v"}, diffusion={"u": 1, "v": 20})
        >>> model.plot_pattern(1).get_ylabel()
        '$u$'
        """
        from ..._figures.kinds import draw_pattern

        self._require(Diffusing, "a pattern")
        side, end = (None if value is None else float(exact_number(value)) for value in (length, until))
        with deadline(timeout):
            return draw_pattern(self._system, self._state(state), dimensions, side, end, ax)
