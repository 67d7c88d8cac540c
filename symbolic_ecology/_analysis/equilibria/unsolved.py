"""Equilibria of many species whose coordinates are not worked out."""

from __future__ import annotations

from functools import cached_property

from ..._definitions.field import Face
from ..._errors import UndecidedError
from ..._proofs.formula import TRUE, Formula
from ..._proofs.partitions import Branch
from ..flow import Flow
from ..truth import Truth
from .family import Family

# In a food chain of this many levels each coordinate has over a hundred terms, and each level adds 60% to that.
MOST_SOLVED = 10


class UnsolvedFamily(Family):
    """All the equilibria on a face, known only by their equations. Their stability needs no more than that."""

    def __init__(self, flow: Flow, face: Face) -> None:
        super().__init__(flow, face, TRUE, None)

    @cached_property
    def is_continuum(self) -> Truth:
        return Truth.UNKNOWN

    @cached_property
    def _equations(self) -> Branch | None:
        return None

    @cached_property
    def existence(self) -> Formula | None:
        raise UndecidedError(f"{len(self.face.present)} species are present, so the formulas would be too long to read")
