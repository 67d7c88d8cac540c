"""The records that `Harvesting` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import sympy as sp
from sympy.logic.boolalg import Boolean

from .._algebra.exact_text import exact_tree
from .._algebra.reals import Real, decimal_text
from .symbolic.conversion import Symbols


@dataclass(frozen=True)
class Control:
    """What Pontryagin's principle says of one control. `slope` is dH/du: if `linear`, the switching function."""

    linear: bool
    slope: sp.Expr
    bounds: tuple[sp.Expr, sp.Expr]
    # For a linear control: the bang-bang rule as a Piecewise, and the singular arc with its control and test.
    rule: sp.Expr | None = None
    singular_arc: tuple[Boolean, ...] = ()
    singular: sp.Expr | None = None
    legendre_clebsch: Boolean | None = None
    # For any other.
    first_order: Boolean | None = None
    second_order: Boolean | None = None


@dataclass(frozen=True)
class BionomicEquilibrium:
    """The `open` fisheries break even, and the others would not pay. `point` is None if that is never feasible.

    It is feasible if and only if `point` meets `requirement`. `exists` is the same in the parameters alone, or None.
    """

    open: tuple[sp.Symbol, ...]
    requirement: Boolean
    point: dict[sp.Symbol, sp.Expr] | None
    equations: tuple[sp.Eq, ...]
    exists: Boolean | None


@dataclass(frozen=True)
class Peak:
    """Stocks and efforts at which a steady yield is stationary. If `is_maximum`, it is proved greatest."""

    value: sp.Expr
    point: dict[sp.Symbol, sp.Expr]
    equations: tuple[sp.Eq, ...]
    exists: Boolean | None
    is_maximum: bool


@dataclass(frozen=True)
class SteadyPolicy:
    """A steady state that meets the first-order conditions. `optimal` means that a sufficient one is proved too."""

    _numbers: Mapping[sp.Symbol | str, Real] = field(repr=False)
    _symbols: Symbols = field(repr=False)
    # For each control: interior, lower or upper.
    places: dict[sp.Symbol, str]
    broken_bounds: tuple[str, ...]
    stable: bool
    optimal: bool

    @property
    def feasible(self) -> bool:
        """Whether every control is within its bounds."""
        return not self.broken_bounds

    @cached_property
    def values(self) -> dict[sp.Symbol | str, sp.Expr]:
        """Stocks, efforts, shadow prices and "profit", as exact numbers."""
        return {key: self._symbols.write(exact_tree(value)) for key, value in self._numbers.items()}

    def evalf(self, digits: int = 15) -> dict[sp.Symbol | str, sp.Float]:
        """The `values` as decimals.

        Parameters
        ----------
        digits : int
            How many significant digits to give.
        """
        return {key: sp.Float(decimal_text(value, digits + 3), digits) for key, value in self._numbers.items()}

    def __repr__(self) -> str:
        status = (
            "optimal" if self.optimal else "feasible" if self.feasible else f"breaks {', '.join(self.broken_bounds)}"
        )
        return f"<SteadyPolicy {status}: {', '.join(f'{key} = {value}' for key, value in self.evalf(7).items())}>"
