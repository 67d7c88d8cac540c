"""From the ways in which a caller may pick equilibria to conditions in the claim language."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from .._algebra.expression import Expr
from .._analysis.charts import change_variables
from .._model.system import System
from .equilibrium import Equilibrium
from .symbolic.conversion import Symbols


@dataclass(frozen=True)
class Selections:
    """`derived` gives the model's equilibrium of a name. The conditions are in the states of any `chart`."""

    system: System
    symbols: Symbols
    derived: Callable[[str], Equilibrium]
    chart: Mapping[str, Expr] | None

    def read(self, at: Any) -> Expr:
        if isinstance(at, Equilibrium):
            return self._definition(at)
        read = self.symbols.read_selection(at, self.system.states)
        is_derived = read.head == "name" and read.text not in {*self.system.equilibria, *self.system.lets}
        return self._definition(self.derived(read.text)) if is_derived else read

    def _definition(self, equilibrium: Equilibrium) -> Expr:
        """A chart may give the name of an old state to a new one. The definition must still pick the same points."""
        family, system, chart = equilibrium._family, self.system, self.chart
        if chart is None or chart.keys().isdisjoint(system.states) or family.flow.system.rates != system.rates:
            return family.definition
        key = "the definition"
        return change_variables(replace(system, lets={**system.lets, key: family.definition}), chart).lets[key]

    def spelt_out(self, node: Expr) -> Expr:
        """exists() and count() also take the name of an equilibrium that was derived."""

        def rule(part: Expr) -> Expr | None:
            if part.head == "call" and part.text in ("exists", "count") and part.args and part.args[0].head == "name":
                return part.with_args([self.read(part.args[0].text), *map(self.spelt_out, part.args[1:])])
            return None

        return node.rewrite(rule)
