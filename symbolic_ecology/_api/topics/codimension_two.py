"""Points of codimension two."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from ..._jobs.topics.codimension_two import SpecialPoints
from ..._language.claim import ClaimFile
from ..._reports.topics.codimension_two import special_topic
from ..results import Verdict
from ..symbolic.conversion import Symbols
from .result import Result


@dataclass(frozen=True)
class SpecialPoint:
    """A cusp, a Bogdanov-Takens point or a Bautin point.

    Attributes
    ----------
    kind : str
        "cusp", "bogdanov_takens" or "bautin".
    equilibrium : str
        The name of the equilibrium.
    point : mapping
        The two parameters and the states, as exact algebraic numbers.
    coefficients : mapping
        c, or a and b, or the frequency and l2, for an eigenvector of unit length and to seven digits.
    sign : int
        The exact sign of c, of ab or of l2. It is 0 at a degenerate point.
    unfolded : bool
        Whether the two parameters meet the transversality condition.
    verdict : Verdict
        On the claim that there is such a point here, and that it is degenerate or not as `sign` says.
    """

    kind: str
    equilibrium: str
    point: Mapping[sp.Symbol, sp.Expr]
    coefficients: Mapping[str, float]
    sign: int
    unfolded: bool
    verdict: Verdict


class CodimensionTwo(Result):
    """The points of codimension two in a plane of parameters. Get it from `Model.codimension_two`."""

    def __init__(self, found: SpecialPoints, file: ClaimFile, symbols: Symbols) -> None:
        super().__init__(special_topic(found), found.system, found.outcomes, file, symbols)
        self._found = found

    @property
    def points(self) -> tuple[SpecialPoint, ...]:
        """Each isolated point at which the defining equations of one of the three kinds hold."""
        return tuple(
            SpecialPoint(
                each.kind,
                each.equilibrium,
                self._formulas(each.exact),
                {name: float(self._symbols.write(value)) for name, value in each.coefficients.items()},
                each.sign,
                each.is_unfolded,
                verdict,
            )
            for each, verdict in zip(self._found.points, self._verdicts.values(), strict=True)
        )

    @property
    def complete(self) -> bool:
        """Whether `points` are all. If not, the report says what was left out."""
        return not self._found.notes
