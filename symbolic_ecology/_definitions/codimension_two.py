"""The critical normal forms at a Bogdanov-Takens point and at a Bautin point, in any number of states.

As in `normal_forms`, the arithmetic is in any field. The coefficients are those of Kuznetsov, Elements of Applied
Bifurcation Theory, chapter 8.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations_with_replacement, product
from math import factorial, prod

from flint import fmpq

from .normal_forms import Element, HopfForm, Jet, Phasor, is_zero


def inner(left: Sequence[Element], right: Sequence[Element]) -> Element:
    return sum((a * b for a, b in zip(left[1:], right[1:], strict=True)), left[0] * right[0])


class TakensForm:
    """u'' = a u^2 + b u u' on the centre manifold of a double zero eigenvalue, where the state is x* + u q0 + ...

    With J q0 = 0, J q1 = q0 and the dual rows p0, p1, a = p1.B(q0, q0)/2 and b = p0.B(q0, q0) + p1.B(q0, q1).
    The resolvent is N/z^2 + P/z + ..., where N = q0 p1 and P = q0 p0 + q1 p1, so a column of each gives q0 and q1.
    `pivot` is the entry of N in this row and column. There is one eigenvector if and only if N is not zero.
    """

    def __init__(self, jet: Jet, row: int, column: int) -> None:
        coefficients, matrices = jet.resolvent
        third = coefficients[3] if len(coefficients) > 3 else jet.zero
        nilpotent = [[entry / coefficients[2] for entry in line] for line in matrices[0]]
        projector = [
            [(entry - third * n) / coefficients[2] for entry, n in zip(*lines, strict=True)]
            for lines in zip(matrices[1], nilpotent, strict=True)
        ]
        self.jet, self.pivot, self._overlap = jet, nilpotent[row][column], projector[row][column]
        self.right, self._chained = ([line[column] for line in matrix] for matrix in (nilpotent, projector))
        self._rows = projector[row], nilpotent[row]

    @cached_property
    def cleared(self) -> tuple[Element, Element]:
        """a times the pivot, and b times its square. These have a value where the pivot is zero too."""
        q0, q1 = self.jet.direction(self.right), self.jet.direction(self._chained)
        bend, (first, second) = self.jet.form(q0, q0), self._rows
        twice = inner(second, bend)
        mixed = inner(first, bend) + inner(second, self.jet.form(q0, q1))
        return twice * fmpq(1, 2), mixed * self.pivot - twice * self._overlap

    @property
    def coefficients(self) -> tuple[Element, Element]:
        """a and b. Each is proportional to the length of q0."""
        return self.cleared[0] / self.pivot, self.cleared[1] / (self.pivot * self.pivot)


class BautinForm(HopfForm):
    """z' = i w z + c1 z |z|^2 + c2 z |z|^4, where the state is x* + the sum of h_jk z^j conj(z)^k and h_10 = q.

    Comparing coefficients gives (i w (j - k) - J) h_jk = R_jk - ((j - 1) c1 + (k - 1) conj(c1)) h_(j-1)(k-1), where
    R_jk comes from the non-linear terms of the rates. With <p, h_21> = 0, c2 is <p, R_32>.
    """

    def __init__(self, jet: Jet, square: Element, index: int) -> None:
        super().__init__(jet, square, index)
        self._manifold = {(1, 0): jet.direction(self.right)}
        self._products: dict[tuple[tuple[str, ...], int, int], Phasor] = {}

    def _h(self, j: int, k: int) -> dict[str, Phasor]:
        if (j, k) not in self._manifold:
            if j < k:
                self._manifold[j, k] = {state: entry.conjugate for state, entry in self._h(k, j).items()}
                return self._manifold[j, k]
            push = self._nonlinear(j, k)
            if k and j + k > 2:
                shift = self.c1 * (1 - j) + self.c1.conjugate * (1 - k)
                push = [r + shift * h for r, h in zip(push, self._h(j - 1, k - 1).values(), strict=True)]
            self._manifold[j, k] = self._resonant(push) if j - k == 1 else self._solve(self._iw * (j - k), push)
        return self._manifold[j, k]

    def _resonant(self, push: Sequence[Phasor]) -> dict[str, Phasor]:
        """The limit of (zI - J)^(-1) push at iw, by l'Hopital's rule, for a push with <p, push> = 0."""
        coefficients, matrices = self.jet.resolvent

        def slope(polynomial: Sequence[Element]) -> Phasor:
            return self._at(self._iw, [c * power for power, c in enumerate(polynomial)][1:])

        size = range(len(push))
        rows = [[slope([matrix[i][j] for matrix in matrices]) for j in size] for i in size]
        return self.jet.direction([inner(row, push) / slope(coefficients) for row in rows])

    def _product(self, states: tuple[str, ...], j: int, k: int) -> Phasor:
        """The coefficient of z^j conj(z)^k in the product of these states' offsets."""
        if len(states) == 1:
            return self._h(j, k)[states[0]]
        if (states, j, k) not in self._products:
            splits = ((a, b) for a, b in product(range(j + 1), range(k + 1)) if 0 < a + b <= j + k - len(states) + 1)
            parts = (self._h(a, b)[states[0]] * self._product(states[1:], j - a, k - b) for a, b in splits)
            self._products[states, j, k] = sum(parts, self._iw * 0)
        return self._products[states, j, k]

    def _nonlinear(self, j: int, k: int) -> list[Phasor]:
        total = [self._iw * 0] * len(self.right)
        for degree in range(2, j + k + 1):
            for states in combinations_with_replacement(self.jet.flow.states, degree):
                if not all(map(is_zero, partial := self.jet.partial(*states))):
                    weight = self._product(states, j, k) * fmpq(1, prod(factorial(states.count(s)) for s in {*states}))
                    total = [so_far + weight * entry for so_far, entry in zip(total, partial, strict=True)]
        return total

    @cached_property
    def c2(self) -> Phasor:
        """It is proportional to |q|^4. Where Re(c1) is zero, the second Lyapunov coefficient is Re(c2)/(w |q|^4)."""
        return self._projected(self._nonlinear(3, 2))
