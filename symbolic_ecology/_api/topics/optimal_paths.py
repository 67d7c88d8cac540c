"""Optimal control over a finite horizon."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..._algebra.expression import Expr
from ..._errors import InputError
from ..._jobs.topics.optimal_paths import OptimalControl
from ..._language.claim import ClaimFile
from ..._reports.topics import optimal_paths as reports
from ..symbolic.conversion import Symbols
from .result import Result

if TYPE_CHECKING:
    import numpy as np
    from matplotlib.figure import Figure
    from numpy.typing import NDArray

    from ..._numerics.paths.solving import Solution


class OptimalPath(Result):
    """Pontryagin's conditions, which are exact, and the path, which is numerical. Get it from `Model.optimal_path`.

    The costates are in current value. `verdicts` says which of the formulas have a replayed proof.
    """

    def __init__(self, found: OptimalControl, file: ClaimFile, symbols: Symbols) -> None:
        super().__init__(reports.control_topic(found), found.conditions.subject, found.outcomes, file, symbols)
        self._found, self._laws = found, found.conditions.laws

    def _known(self, table: Mapping[str, Expr | None]) -> Mapping[sp.Symbol, sp.Basic]:
        return self._formulas({name: value for name, value in table.items() if value is not None})

    @property
    def adjoint(self) -> Mapping[sp.Symbol, sp.Expr]:
        """The rate of each costate, discount*costate - dH/dx."""
        return self._formulas(self._found.conditions.adjoint)

    @property
    def transversality(self) -> Mapping[sp.Symbol, sp.Expr]:
        """The final value of the costate of each free state, which is the terminal payoff's derivative by it."""
        return self._formulas(self._found.conditions.transversality)

    @property
    def formulas(self) -> Mapping[sp.Symbol, sp.Expr]:
        """Each control that is proved to maximise H by one formula, with its bounds."""
        return self._known({law.name: reports.control_formula(self._found, law) for law in self._laws})

    @property
    def switching_functions(self) -> Mapping[sp.Symbol, sp.Expr]:
        """dH/du for each control that enters linearly."""
        return self._formulas({law.name: law.slope for law in self._laws if law.linear})

    @property
    def singular_controls(self) -> Mapping[sp.Symbol, sp.Expr]:
        """The feedback that keeps each switching function at zero, where one was derived."""
        return self._known({law.name: reports.singular_control(self._found, law) for law in self._laws})

    @property
    def legendre_clebsch(self) -> Mapping[sp.Symbol, Boolean]:
        """When each singular arc meets the generalised Legendre-Clebsch condition, where that was proved."""
        proved = (law for law in self._laws if self._verdicts.get(f"{law.name}-legendre-clebsch"))
        return self._formulas({law.name: law.arc.legendre_clebsch for law in proved if law.arc})

    @property
    def sufficient(self) -> tuple[str, Boolean] | None:
        """The theorem that applies, "Mangasarian" or "Arrow", and the signs that it needs of the costates; or None."""
        test = self._found.sufficient
        return None if test is None else (test.theorem, self._symbols.write(test.signs))

    @property
    def _solution(self) -> Solution:
        if self._found.solution is None:
            raise InputError("only the conditions were derived. For a path, give a start and a horizon")
        return self._found.solution

    @property
    def times(self) -> NDArray[np.float64]:
        """From 0 to the horizon. A time at which a control jumps is there twice."""
        return self._solution.path.times

    @property
    def values(self) -> Mapping[sp.Symbol, NDArray[np.float64]]:
        """Each state, costate and control at the `times`."""
        columns = reports.columns(self._found, self._solution)
        return MappingProxyType({self._symbols.symbol(name): row for name, row in columns.items()})

    @property
    def payoff(self) -> float:
        """The discounted profit along the path, with the terminal payoff."""
        return self._solution.path.payoff

    @property
    def arcs(self) -> Mapping[sp.Symbol, list[tuple[str, float, float]]]:
        """For each linear control, its arcs: "lower", "upper" or "singular", with the times of the two ends."""
        found = reports.arcs_of(self._found, self._solution)
        return MappingProxyType({self._symbols.symbol(name): arcs for name, arcs in found.items()})

    @property
    def confirmed(self) -> bool:
        """Whether the path is feasible, meets the necessary conditions, and pays as much as the direct method's."""
        return self._solution.is_confirmed

    def plot(self, figure: Figure | None = None) -> Figure:
        """The states, the costates and the controls, in three panels.

        Parameters
        ----------
        figure : Figure, optional
            An empty figure to draw in. By default a new one is made.
        """
        from matplotlib import pyplot

        from ..._figures.optimal_paths import draw_path

        path = self._solution.path
        return draw_path(self._found.conditions, path, figure or pyplot.figure(layout="constrained"))
