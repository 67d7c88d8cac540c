"""An equilibrium of a model that is not a flow."""

from __future__ import annotations

from typing import Any

from .._analysis.equilibria.family import Family
from .._model.system import System
from .._typesetting.latex_notation import latex_text
from .conversion import Symbols
from .equilibrium import Equilibrium

_FOR_EVERY_KIND = frozenset(
    "name definition point equations evalf exists exists_if is_continuum max_count at_least".split()
)


class KindEquilibrium(Equilibrium):
    """The family is one of the differential equations with the same equilibria, so only its position carries over."""

    def __init__(self, family: Family, symbols: Symbols, system: System) -> None:
        super().__init__(family, symbols)
        self._system = system

    def __getattribute__(self, name: str) -> Any:
        if name[0] != "_" and name not in _FOR_EVERY_KIND and hasattr(type(self), name):
            self._system.require_flow(f"Equilibrium.{name}")
        return super().__getattribute__(name)

    def _repr_latex_(self) -> str:
        return f"${latex_text(repr(self))}$"
