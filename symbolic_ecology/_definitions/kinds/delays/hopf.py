"""The first Lyapunov coefficient at a simple pair of roots +-iw of a delay equation.

With M(z) = zI - sum of A_k exp(-z lag_k), M(iw) q = 0, p M(iw) = 0 and f(s) = q exp(iws) as a function of the past,

    2 c1 = p (C(f, f, f*) + 2 B(f, h11) + B(f*, h20)) / (p M'(iw) q),
    h11 = M(0)^-1 B(f, f*),   h20(s) = exp(2iws) M(2iw)^-1 B(f, f).

The bifurcation is supercritical where Re(c1) < 0. The arithmetic is in any field of complex numbers.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import TypeAlias

from flint import fmpq

from ...normal_forms import Element
from .linearisation import Slot

_Rows: TypeAlias = Sequence[Sequence[Element]]
# A function of the past: its values at each lag.
_Past: TypeAlias = Sequence[Sequence[Element]]


def _dot(left: Sequence[Element], right: Sequence[Element]) -> Element:
    first, *rest = (a * b for a, b in zip(left, right, strict=True))
    return sum(rest, first)


@dataclass(frozen=True)
class DelayedHopf:
    """`turns` are exp(-iw lag_k). `size` ranks numbers as pivots, and `invert` gives 1/x."""

    iw: Element
    lags: Sequence[Element]
    turns: Sequence[Element]
    matrices: Sequence[_Rows]
    partials: Mapping[tuple[Slot, ...], Sequence[Element]]
    conjugate: Callable[[Element], Element]
    size: Callable[[Element], float]
    invert: Callable[[Element], Element]

    def _matrix(self, diagonal: Element, weights: Sequence[Element]) -> _Rows:
        size = range(len(self.matrices[0]))
        return [[_dot(weights, [a[i][j] for a in self.matrices]) + diagonal * int(i == j) for j in size] for i in size]

    def _adjugate(self, harmonic: int) -> tuple[Element, _Rows]:
        """d and R with M R = d I at z = harmonic*iw, by Faddeev's recursion."""
        one = self.iw * 0 + 1
        matrix = self._matrix(self.iw * harmonic, [[one, t, t * t][harmonic] * -1 for t in self.turns])
        size = range(len(matrix))
        coefficient, product = one, [[one * 0 for _ in size] for _ in size]
        for k in size:
            shifted = [[product[i][j] + coefficient * int(i == j) for j in size] for i in size]
            product = [[_dot(row, column) for column in zip(*shifted, strict=True)] for row in matrix]
            coefficient = sum((product[i][i] for i in size), one * 0) * fmpq(-1, k + 1)
        return coefficient * -1, shifted

    def _response(self, harmonic: int, push: Sequence[Element]) -> _Past:
        below, adjugate = self._adjugate(harmonic)
        scale = self.invert(below)
        now = [_dot(row, push) * scale for row in adjugate]
        return [[entry * turn * turn if harmonic else entry for entry in now] for turn in self.turns]

    def _form(self, *pasts: _Past) -> list[Element]:
        total = [self.iw * 0 for _ in self.matrices[0]]
        for slots, slopes in self.partials.items():
            for order in set(permutations(slots)) if len(slots) == len(pasts) else ():
                weight = self.iw * 0 + 1
                for past, (state, lag) in zip(pasts, order, strict=True):
                    weight = weight * past[lag][state]
                total = [entry + weight * slope for entry, slope in zip(total, slopes, strict=True)]
        return total

    def c1(self) -> tuple[Element, Sequence[Element]]:
        """c1, and the eigenvector q. c1 is proportional to abs(q)^2."""
        adjugate = self._adjugate(1)[1]
        size = range(len(adjugate))
        row, column = max(((i, j) for i in size for j in size), key=lambda at: self.size(adjugate[at[0]][at[1]]))
        left, right = adjugate[row], [each[column] for each in adjugate]
        f = [[entry * turn for entry in right] for turn in self.turns]
        mirrored = [[*map(self.conjugate, values)] for values in f]
        mean, double = self._response(0, self._form(f, mirrored)), self._response(2, self._form(f, f))
        parts = zip(self._form(f, f, mirrored), self._form(f, mean), self._form(mirrored, double), strict=True)
        slope = self._matrix(self.iw * 0 + 1, [turn * lag for turn, lag in zip(self.turns, self.lags, strict=True)])
        scale = self.invert(_dot(left, [_dot(each, right) for each in slope]) * 2)
        return _dot(left, [cubic + slow * 2 + fast for cubic, slow, fast in parts]) * scale, right
