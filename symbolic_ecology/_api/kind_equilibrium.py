"""An equilibrium of a model that is not a flow."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from .._algebra.expression import Expr
from .._errors import UndecidedError
from .._study.kinds.study import stability_of
from .._typesetting.latex_notation import latex_text
from .equilibrium import Equilibrium

_FOR_EVERY_KIND = frozenset(
    "name definition point equations evalf exists exists_if is_continuum max_count at_least stable".split()
)


class KindEquilibrium(Equilibrium):
    """It has a position, and `stable` means what it does for the kind. The rest is refused."""

    def __getattribute__(self, name: str) -> Any:
        if name[0] != "_" and name not in _FOR_EVERY_KIND and hasattr(type(self), name):
            self._family.flow.system.require_flow(f"Equilibrium.{name}")
        return super().__getattribute__(name)

    @cached_property
    def _stable(self) -> Expr:
        found = stability_of(self._family)
        if found is None or found.topic != "stable" or found.condition is None:
            raise UndecidedError("the condition for stability has no closed form. Model.analyze gives what is known")
        return found.condition

    def _repr_latex_(self) -> str:
        return f"${latex_text(repr(self))}$"
