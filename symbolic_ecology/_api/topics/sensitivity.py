"""Sensitivities."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..._algebra.expression import Expr
from ..._errors import InputError
from ..._jobs.topics.sensitivity import Correlations, Sensitivities
from ..._language.claim import ClaimFile
from ..._reports.topics import sensitivity as reports
from ..symbolic.conversion import Symbols
from .result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Sensitivity(Result):
    """How a quantity changes with each parameter. Get it from `Model.sensitivity`.

    A state in a formula stands for its value at the equilibrium. A parameter is missing where nothing was derived.
    """

    def __init__(self, found: Sensitivities, file: ClaimFile, symbols: Symbols) -> None:
        super().__init__(reports.sensitivity_topic(found), found.subject.system, found.outcomes, file, symbols)
        self._found = found

    def _column(self, column: Mapping[str, Expr | None]) -> Mapping[sp.Symbol, sp.Expr]:
        written = self._formulas({name: value for name, value in column.items() if value is not None})
        return (
            written if self._found.value is None else MappingProxyType({n: sp.Float(v, 7) for n, v in written.items()})
        )

    @property
    def derivatives(self) -> Mapping[sp.Symbol, sp.Expr]:
        """dQ/dp for each parameter p: a formula, or where all have values a Float of seven digits."""
        return self._column({row.parameter: row.derivative for row in self._found.rows})

    @property
    def indices(self) -> Mapping[sp.Symbol, sp.Expr]:
        """The normalised index (p/Q) dQ/dp for each parameter p."""
        return self._column({row.parameter: row.index for row in self._found.rows})

    @property
    def signs(self) -> Mapping[sp.Symbol, tuple[int, Boolean]]:
        """For each parameter a sign, 1, -1 or 0, and the exact condition for the derivative to have that sign."""
        sign, symbols = {">": 1, "<": -1, "==": 0}, self._symbols
        rows = (row for row in self._found.rows if row.relation)
        return MappingProxyType(
            {symbols.symbol(r.parameter): (sign[r.relation], symbols.write(r.condition)) for r in rows}
        )

    def _require_values(self) -> None:
        if self._found.value is None:
            raise InputError(
                f"a table or a chart needs a value for every parameter{self._found.subject.system.hint_at_values}"
            )

    def table(self) -> list[Mapping[str, str | float | None]]:
        """At given values, a row for each parameter, as `pandas.DataFrame` and `csv.DictWriter` take them."""
        self._require_values()
        return reports.index_rows(self._found)

    def plot(self, ax: Axes | None = None) -> Axes:
        """At given values, the bar chart of the indices.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default a new figure is made.
        """
        self._require_values()
        if not self.indices:
            raise InputError("the quantity is zero, so it has no normalised indices")
        return reports.draw_indices(self._found, ax)


class RankCorrelations(Result):
    """Partial rank correlation coefficients, which are numerical. Get them from `Model.rank_correlations`."""

    def __init__(self, found: Correlations, file: ClaimFile, symbols: Symbols) -> None:
        super().__init__(reports.correlation_topic(found), found.subject.system, {}, file, symbols)
        self._found = found

    @property
    def left_out(self) -> Mapping[str, int]:
        """How many samples had no value, for each reason."""
        return MappingProxyType(dict(self._found.lost))

    def table(self) -> list[Mapping[str, str | float | None]]:
        """A row for each parameter: its range, the coefficient, the ends of the 95% interval, and the p-value."""
        return reports.correlation_rows(self._found)

    def plot(self, ax: Axes | None = None) -> Axes:
        """The bar chart of the coefficients, with their intervals.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default a new figure is made.
        """
        return reports.draw_correlations(self._found, ax)
