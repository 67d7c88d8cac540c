"""The eigenvalues along a curve of equilibria, and where they cross the imaginary axis."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ..._algebra.rational import RationalFunction
from ..._analysis.flow import Flow
from ..._definitions.field import Face
from ..evaluation import Array
from ..shapes import Window
from .arclength import MISPLACEMENT, PRECISE_DIGITS, ROUNDING, SolutionCurve

# They bring the longest step down to the rounding error.
_BISECTIONS = 45


class Counts(NamedTuple):
    """How many eigenvalues lie to the right of the imaginary axis, and how many too near it to tell."""

    unstable: int
    neutral: int


class EquilibriumCurve(SolutionCurve):
    def __init__(
        self, flow: Flow, face: Face, windows: Mapping[str, Window], conditions: Sequence[RationalFunction] = ()
    ) -> None:
        super().__init__(flow, face, windows, conditions)
        self.face = face
        self._jacobian = self.evaluator(entry for row in flow.jacobian_on(face) for entry in row)

    def jacobian(self, place: Array) -> Array:
        values = self.values(place)
        matrix = self._jacobian(values)
        if not np.isfinite(matrix).all():
            # The slope of x^p is written p x^p/x, which at x = 0 has at most a limit.
            beside = (np.where(self.free, values, tiny).tolist() for tiny in (1e-150, 1e-300))
            near, nearer = (self._jacobian.precisely(there, PRECISE_DIGITS) for there in beside)
            if (np.abs(near - nearer) <= ROUNDING * np.abs(nearer).max()).all():
                matrix = nearer
        return matrix.reshape(len(self.flow.states), -1)

    def counts(self, place: Array) -> Counts | None:
        """None where the rates have no derivative."""
        matrix = self.jacobian(place)
        errors = np.abs(self.jacobian(place + ROUNDING * self.askew) - matrix) + ROUNDING / 10 * np.abs(matrix)
        if not np.isfinite(errors).all():
            return None
        spectrum, right = np.linalg.eig(matrix)
        # The bound of first order fails at a multiple eigenvalue, which moves by the root of an error.
        doubt = np.full(len(spectrum), np.sqrt((errors * np.abs(matrix.T)).max()) * 10)
        with suppress(np.linalg.LinAlgError):
            doubt = np.fmin(doubt, np.diag(np.abs(np.linalg.inv(right)) @ errors @ np.abs(right)))
        return Counts(int((spectrum.real > doubt).sum()), int((np.abs(spectrum.real) <= doubt).sum()))

    def _first_change(self, before: Array, after: Array) -> tuple[Array, Array]:
        """By bisection along the curve: the last place with the counts of `before`, and one just beyond it."""
        chord, counts = after - before, self.counts(before)
        for _ in range(_BISECTIONS):
            middle = (before + after) / 2
            # Newton's method fails next to a crossing branch, where the chord is short enough to serve.
            settled = self.settle(middle, chord)
            if settled is not None and np.linalg.norm(settled - middle) < np.linalg.norm(after - before):
                middle = settled
            before, after = (middle, after) if self.counts(middle) == counts else (before, middle)
        return before, before + 10 * MISPLACEMENT * chord / np.linalg.norm(chord)

    def pieces(self, path: list[Array]) -> tuple[list[tuple[Counts, list[Array]]], list[tuple[Array, str]]]:
        """The stretches of a path on which the counts are constant, and the bifurcations between them."""
        runs = [(counts, list(run)) for counts, run in groupby(path, key=self.counts)]
        usual = min((counts.neutral for counts, _ in runs if counts), default=0)
        pieces: list[tuple[Counts, list[Array]]] = []
        points: list[tuple[Array, str]] = []
        joined = False
        for counts, run in runs:
            # A step may land on a bifurcation, or on a pole.
            if len(run) == 1 and len(runs) > 1 and (counts is None or counts.neutral > usual):
                continue
            if counts is not None:
                if joined and pieces[-1][0].neutral == counts.neutral:
                    for place, kind, beyond in self._changes(pieces[-1][1][-1], run[0]):
                        pieces[-1][1].append(place)
                        pieces.append((beyond, [place]))
                        points += [(place, kind)] if kind else []
                if not joined or pieces[-1][0] != counts:
                    pieces.append((counts, []))
                pieces[-1][1].extend(run)
            joined = counts is not None
        return pieces, points

    def _changes(self, start: Array, end: Array) -> Iterator[tuple[Array, str, Counts]]:
        """Each change of the counts within one step, with its kind and the counts beyond it. A pole has no kind."""
        chord, last = end - start, self.counts(end)
        meets_branch = self.tangent(start, chord)[1] != self.tangent(end, chord)[1]
        before, counts = start, self.counts(start)
        for _ in range(2 * len(self.flow.states)):
            if counts is None or counts == last:
                return
            place, beyond = self._first_change(before, end)
            following = self.counts(beyond)
            if following and following.neutral != counts.neutral:
                # The eigenvalues are slow to leave the axis.
                beyond = self._first_change(end, place)[0]
                place, following = (place + beyond) / 2, last
            if following is None or following.neutral != counts.neutral:
                return
            low, high = sorted((counts.unstable, following.unstable))
            if low < high:
                first, critical, second, final = (self._by_real_part(p)[low:high] for p in (start, place, beyond, end))
                if not np.abs((second - critical).real).max() < 0.1 * np.abs((final - first).real).max():
                    kind = ""
                elif high - low == 1 and not counts.neutral:
                    turns = self.tangent(before, chord)[0][-1] * self.tangent(beyond, chord)[0][-1] < 0
                    kind = "saddle-node" if turns and not meets_branch else "branch point"
                else:
                    is_complex = np.abs(critical.imag).min() > 10 * np.abs(second - critical).max()
                    kind = "hopf" if high - low == 2 and is_complex and not counts.neutral else "degenerate"
                yield place, kind, following
            before, counts = beyond, following

    def _by_real_part(self, place: Array) -> Any:
        return np.sort_complex(np.linalg.eigvals(self.jacobian(place)))[::-1]
