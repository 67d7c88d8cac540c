"""The arguments of `Model` that give it a kind, and how a model of each kind is shown."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._errors import InputError
from .._language.kinds import kind_of
from .._model.kinds import Diffusing, Fractional, Kind, Map
from .._model.system import System
from .._reports.equations import equations_of
from .._typesetting.latex_notation import Latex
from .symbolic.conversion import Symbols


@dataclass(frozen=True)
class KindArguments:
    discrete: bool
    order: Any
    diffusion: Any

    def read(self, sides: Mapping[str, Expr], symbols: Symbols) -> tuple[Kind, dict[str, Expr]]:
        """The kind, and the functions whose zeros are the equilibria. New symbols are added to `symbols`."""
        if not isinstance(self.discrete, bool):
            raise InputError(f"discrete is True or False, not {self.discrete!r}")
        if not isinstance(self.diffusion, Mapping | None):
            raise InputError(f"diffusion is a mapping, such as {{'u': 1, 'v': 'd'}}, not {self.diffusion!r}")
        order = None if self.order is None else symbols.read(self.order, introducing=True)
        given = self.diffusion or {}
        diffusion = {symbols.name_of(state): symbols.read(given[state], introducing=True) for state in given}
        kind, rates, _ = kind_of(sides, {}, is_map=self.discrete, order=order, diffusion=diffusion)
        return kind, dict(rates)


def kind_arguments(system: System, write: Callable[[Expr], Any]) -> str:
    """As they follow the rates in a call of `Model`."""
    match system.kind:
        case Map():
            return ", discrete=True"
        case Fractional(order=order):
            return f", order={write(order)}"
        case Diffusing(coefficients=coefficients):
            return f", diffusion={{{', '.join(f'{state}: {write(c)}' for state, c in coefficients.items())}}}"
    return ""


def equations_latex(system: System) -> list[str]:
    numbers = {name: tree.decimal(value) for name, value in system.values.items()}
    return [Latex()(system.expand(equation).substitute(numbers)) for equation in equations_of(system)]
