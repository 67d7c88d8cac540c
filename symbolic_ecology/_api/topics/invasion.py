"""Thresholds of invasion."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..._algebra.expression import Expr
from ..._analysis.invasion.numbers import InvasionFindings
from ..._model.system import System
from ..._reports.invasion import invasion_blocks
from ..._typesetting.document import Document
from ..._typesetting.markdown_writer import markdown_document
from ..._typesetting.terminal import plain_text
from ..symbolic.conversion import Symbols


class Invasion:
    """Whether some states that an equilibrium lacks can invade it. Get it from `Model.invasions`.

    A state in a formula stands for its value at the equilibrium.
    """

    def __init__(self, found: InvasionFindings, system: System, symbols: Symbols) -> None:
        self._found, self._system, self._symbols = found, system, symbols

    def _optional(self, node: Expr | None) -> sp.Basic | None:
        return None if node is None else self._symbols.write(node)

    def _matrix(self, rows: Sequence[Sequence[Expr]]) -> sp.ImmutableMatrix | None:
        return sp.ImmutableMatrix([[*map(self._symbols.write, row)] for row in rows]) if rows else None

    @property
    def equilibrium(self) -> str:
        """The name of the equilibrium."""
        return self._found.equilibrium

    @property
    def states(self) -> tuple[sp.Symbol, ...]:
        """The invading states, in the order of the matrices' rows."""
        return tuple(map(self._symbols.symbol, self._found.states))

    @property
    def infection(self) -> Mapping[sp.Symbol, sp.Expr]:
        """The new infections, or births, in each rate. It is empty if no splitting was found."""
        write, expand = self._symbols.write, self._system.expand
        return MappingProxyType({self._symbols.symbol(s): write(expand(part)) for s, part in self._found.infection})

    @property
    def suggested(self) -> bool:
        """Whether `infection` was suggested, and is not the model's own."""
        return self._found.is_suggested

    @property
    def new_infections(self) -> sp.ImmutableMatrix | None:
        """F, the Jacobian of `infection` by the invading states."""
        return self._matrix(self._found.new)

    @property
    def transitions(self) -> sp.ImmutableMatrix | None:
        """V, where F - V is the Jacobian of the invading states' rates."""
        return self._matrix(self._found.transitions)

    @property
    def matrix(self) -> sp.ImmutableMatrix | None:
        """The next-generation matrix F V^-1."""
        return self._matrix(self._found.matrix)

    @property
    def number(self) -> sp.Expr | None:
        """The spectral radius of `matrix`. With no closed form it is a Float at given values, and otherwise None."""
        found = self._found
        if found.number is None and found.decimal is not None:
            return sp.Float(self._symbols.write(found.decimal), 7)
        return self._optional(found.number)

    @property
    def rate(self) -> sp.Expr | None:
        """The invasion rate of a single state, which is its per-capita growth rate while it is rare."""
        return self._optional(self._found.rate)

    @property
    def invades(self) -> Boolean | None:
        """The exact condition for the linearised equations of these states to grow, if it was derived."""
        return self._optional(self._found.invades)

    @property
    def backward(self) -> Boolean | None:
        """When a transcritical point at the threshold, with no unstable eigenvalue, is backward, if it was derived."""
        return self._optional(self._found.backward)

    def __repr__(self) -> str:
        return plain_text(invasion_blocks(self._system, self._found))

    def _repr_markdown_(self) -> str:
        return markdown_document(Document("", invasion_blocks(self._system, self._found)))
