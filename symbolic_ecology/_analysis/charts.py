"""Changes of variables, with the prover at hand."""

from __future__ import annotations

from collections.abc import Mapping

from .._algebra.expression import Expr
from .._definitions.charts import in_chart
from .._model.system import System
from .._prover.hints import SearchedHints


def change_variables(system: System, chart: Mapping[str, Expr]) -> System:
    return in_chart(system, chart, SearchedHints())
