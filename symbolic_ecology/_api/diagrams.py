"""Bifurcation diagrams and maps as the user sees them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from .._algebra import expression as tree
from .._algebra.rational import to_fmpq
from .._analysis.bifurcation.enclosed_plane import EnclosedPlane
from .._analysis.bifurcation.local import PointBifurcation
from .._analysis.bifurcation.parameter_plane import ParameterPlane
from .._analysis.flow import Flow
from .._errors import InputError
from .._reports.bifurcations import diagram_section, map_section
from .._study.findings import DiagramFindings, MapFindings, PointFindings
from .._typesetting.terminal import plain_text
from .bifurcation import Bifurcation
from .display import preformatted
from .orbits import CycleBranch, DiagramCycles
from .symbolic.conversion import Symbols, exact_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Branch:
    """A piece of a branch of equilibria on which stability does not change. `values` has an array for each symbol."""

    equilibrium: str
    stable: bool
    values: dict[sp.Symbol, NDArray[np.float64]]


@dataclass(frozen=True)
class Curve:
    """On `paths`, arrays of shape (n, 2) that solve `equation`, the equilibrium has this kind of change."""

    kind: str
    equilibrium: str
    equation: sp.Eq
    paths: tuple[NDArray[np.float64], ...]


@dataclass(frozen=True)
class Region:
    """The values at which just these equilibria exist, each as (name, stable). It may be in several pieces."""

    equilibria: tuple[tuple[str, bool], ...]
    sample: dict[sp.Symbol, sp.Expr]
    polygons: tuple[NDArray[np.float64], ...]


def _row(point: PointFindings) -> dict[str, str | float]:
    numbers = {**point.parameters, **point.states, **point.numbers}
    floats = {name: float(tree.rational_value(value) or 0) for name, value in numbers.items()}
    return {"kind": point.kind, "equilibrium": point.equilibrium, **floats, "detail": point.detail}


class Diagram:
    """The equilibria and their bifurcations as one parameter varies.

    Get it from `Model.bifurcation_diagram`.
    """

    def __init__(
        self, found: DiagramFindings, points: Sequence[PointBifurcation], symbols: Symbols, flow: Flow
    ) -> None:
        self._found, self._symbols, self._states = found, symbols, flow.states
        self._cycles = DiagramCycles(flow, symbols, found.window, points)
        self._points = tuple(Bifurcation(point, symbols) for point in points)

    @property
    def points(self) -> tuple[Bifurcation, ...]:
        """The points at which an eigenvalue is on the imaginary axis, in the order of the parameter.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> model = se.Model({"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - d)"})
        >>> diagram = model.with_values(d=0.5).bifurcation_diagram("K", within=(0, 5))
        >>> [(point.kind, point.threshold) for point in diagram.points]
        [('transcritical', 1), ('hopf', 3)]
        """
        return self._points

    @property
    def complete(self) -> bool:
        """Whether `points` are proved to be all that lie in the range. If not, `notes` say why."""
        return self._found.complete

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that say what was left out, or was not proved."""
        return self._found.notes

    @property
    def branches(self) -> tuple[Branch, ...]:
        """The pieces of the curves of equilibria on which stability does not change."""
        found, symbol = self._found, self._symbols.symbol
        return tuple(
            Branch(
                b.equilibrium,
                b.stable,
                {symbol(n): np.array(v) for n, v in {found.parameter: b.parameter, **b.states}.items()},
            )
            for b in found.branches
        )

    def table(self) -> list[dict[str, str | float]]:
        """A row of floats for each point, as `pandas.DataFrame` and `csv.DictWriter` take them."""
        return [*map(_row, self._found.points)]

    def cycles(self, start: Mapping[Any, Any] | None = None) -> tuple[CycleBranch, ...]:
        """Branches of periodic orbits, followed numerically. By default, those that are born at the Hopf points.

        Parameters
        ----------
        start : mapping, optional
            A value for each state and for the parameter. The cycle that this orbit tends to is followed.
        """
        return self._cycles.branches(start)

    def plot(
        self, state: sp.Symbol | str | None = None, ax: Axes | None = None, cycles: bool | Mapping[Any, Any] = False
    ) -> Axes:
        """One state against the parameter, with stable branches solid and the others dashed.

        Parameters
        ----------
        state : Symbol or str, optional
            By default the first.
        ax : Axes, optional
            Where to draw. By default a new figure is made.
        cycles : bool or mapping
            True, or a `start` for the method `cycles`, to add the ranges of the periodic orbits.
        """
        from .._figures.bifurcations import draw_diagram
        from .._figures.orbits import draw_cycles

        name = self._states[0] if state is None else self._symbols.name_of(state)
        if name not in self._states:
            raise InputError(f"'{name}' is not a state. The states are {', '.join(self._states)}")
        ax = draw_diagram(self._found, name, ax)
        return draw_cycles(self._cycles.paths(None if cycles is True else cycles), name, ax) if cycles else ax

    def __repr__(self) -> str:
        return plain_text([diagram_section(self._found)])

    def _repr_html_(self) -> str:
        return preformatted(repr(self))


class BifurcationMap:
    """The curves, special points and regions in a plane of two parameters.

    Get it from `Model.bifurcation_map`.
    """

    def __init__(self, found: MapFindings, plane: ParameterPlane | EnclosedPlane, symbols: Symbols) -> None:
        self._found, self._plane, self._symbols = found, plane, symbols

    @property
    def curves(self) -> tuple[Curve, ...]:
        """The curves across which the equilibria or their stability change.

        On one of the kind boundary, an equilibrium meets a singular point, an assumed bound or infinity.
        """
        return tuple(
            Curve(c.kind, c.equilibrium, self._symbols.write(c.equation), tuple(map(np.array, c.paths)))
            for c in self._found.curves
        )

    @property
    def regions(self) -> tuple[Region, ...]:
        """The sets of values that have the same equilibria, with the same stability."""
        symbols = [*map(self._symbols.symbol, self._found.parameters)]
        return tuple(
            Region(
                r.equilibria,
                dict(zip(symbols, map(self._symbols.write, r.sample), strict=True)),
                tuple(map(np.array, r.polygons)),
            )
            for r in self._found.regions
        )

    @property
    def complete(self) -> bool:
        """Whether the curves and the special points are proved to be all. If not, `notes` say why."""
        return self._found.complete

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that say what was left out, or was not proved."""
        return self._found.notes

    def table(self) -> list[dict[str, str | float]]:
        """A row of floats for each Bogdanov-Takens, cusp and generalised Hopf point."""
        return [*map(_row, self._found.points)]

    def equilibria_at(self, first: Any, second: Any) -> tuple[tuple[str, bool], ...]:
        """The name of each equilibrium at one pair of values, and whether it is stable.

        Parameters
        ----------
        first : number
            The value of the first parameter.
        second : number
            The value of the second.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> model = se.Model({"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - d)"})
        >>> model.bifurcation_map("K", "d").equilibria_at(2, 0.5)
        (('origin', False), ('x_only', False), ('coexistence', True))
        """
        values = (to_fmpq(exact_number(value)) for value in (first, second))
        label = self._plane.label(dict(zip(self._found.parameters, values, strict=True)))
        if label is None:
            raise InputError(f"({first}, {second}) is outside the allowed values")
        return label

    def plot(self, ax: Axes | None = None) -> Axes:
        """The curves, the special points and the numbered regions.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default a new figure is made.
        """
        from .._figures.bifurcations import draw_map

        return draw_map(self._found, ax)

    def __repr__(self) -> str:
        return plain_text([map_section(self._found)])

    def _repr_html_(self) -> str:
        return preformatted(repr(self))
