"""A map in two parameters by continuation of the defining systems. Kinds and regions are proved at sample points."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby, pairwise

import numpy as np
from flint import fmpq

from ..._algebra.expression import Expr
from ..._algebra.rational import RationalFunction, to_fmpq
from ..._algebra.reals import Point, simplest_between
from ..._analysis.bifurcation.enclosed import Critical, critical_cases
from ..._analysis.bifurcation.enclosed_plane import EnclosedPlane
from ..._analysis.bifurcation.parameter_plane import Label, changed_equilibria
from ..._definitions.field import Face
from ..._errors import UndecidedError
from ..._proofs.formula import clauses, conjunction, equations
from ..evaluation import Array, exact_point, holds_at
from ..shapes import Curve, Path, Region, Window
from .arclength import SolutionCurve
from .tracing import regions_of

# The regions are cut into so many columns, each about a millimetre wide in a figure.
_COLUMNS = 150
# As a fraction of the window: curves that lie closer than this are one line in a figure, with no region between.
_THINNEST = 3e-3
# On each curve, for Newton's method to reach its special points from.
_GUESSES = 8


@dataclass(frozen=True)
class _Arc:
    """`line` has a row for each point, with both parameters as fractions of their windows."""

    kind: str
    equilibrium: str
    equation: Expr
    line: Array


@dataclass(frozen=True)
class _Cell:
    """The part of some columns between two arcs, or an arc and the edge."""

    across: Array
    below: Array
    above: Array
    floor: int | None


class PlaneTracer:
    def __init__(self, plane: EnclosedPlane, windows: Sequence[Window]) -> None:
        self.plane, self.flow = plane, plane.flow
        self._windows: Mapping[str, Window] = dict(zip((plane.first, plane.second), windows, strict=True))
        self._corner, self._size = np.min(windows, axis=1), np.ptp(windows, axis=1)
        self._guesses: list[tuple[Face, Point]] = []
        with np.errstate(all="ignore"):
            cases = [(face, case) for face in plane.faces for case in critical_cases(self.flow, face)]
            self._arcs = [*(arc for pair in cases for arc in self._critical_arcs(*pair)), *self._border_arcs()]

    def _critical_arcs(self, face: Face, case: Critical) -> Iterator[_Arc]:
        if not (vanishing := equations(case.formula)):
            self.plane.notes.append(f"An eigenvalue of {self.flow.name_of(face)} may stay on the imaginary axis.")
            return
        if (equation := self.plane.equation(face, case)) is None:
            return
        curve = SolutionCurve(self.flow, face, self._windows, [RationalFunction(vanishing[0])])
        # Beyond a Bogdanov-Takens point the equation goes on, with two real eigenvalues that sum to zero.
        signs = conjunction(clause for clause in clauses(case.formula) if not equations(clause))
        for path in curve.paths():
            for is_critical, run in groupby(path, lambda place: holds_at(self.flow, signs, curve.named(place))):
                if is_critical and len(places := [*run]) > 2:
                    kind, line = self._kind(curve, face, case, places), np.array(places)[:, -2:]
                    spread = places[:: 1 + len(places) // _GUESSES] + places[-1:]
                    self._guesses += [(face, exact_point(curve.named(place))) for place in spread]
                    yield _Arc(kind, self.flow.name_of(face), equation, line)

    def _kind(self, curve: SolutionCurve, face: Face, case: Critical, places: list[Array]) -> str:
        """That of a point near the middle, crossed by whichever parameter meets the curve more squarely."""
        lengths = np.cumsum(np.linalg.norm(np.diff(np.array(places)[:, -2:], axis=0), axis=1))
        middle = int(np.searchsorted(lengths, lengths[-1] / 2))
        along = np.abs(places[middle + 1] - places[middle])[-2:]
        crossing = self.plane.second if along[0] > along[1] else self.plane.first
        kind = self.plane.kind_near(face, case, exact_point(curve.named(places[middle])), crossing)
        return kind or ("imaginary pair" if case.is_pair else "zero eigenvalue")

    def _border_arcs(self) -> Iterator[_Arc]:
        for border in self.plane.borders():
            for path in SolutionCurve(self.flow, None, self._windows, [RationalFunction(border)]).paths():
                yield _Arc("boundary", "", self.plane.written(border), np.array(path))

    def _crossings(self, across: float) -> list[tuple[float, int]]:
        """The height and the index of each arc over a column. Of arcs that coincide, the first stands for all."""
        found: list[tuple[float, int]] = []
        for index, arc in enumerate(self._arcs):
            left, right = arc.line[:-1], arc.line[1:]
            met = (left[:, 0] < across) != (right[:, 0] < across)
            for a, b in zip(left[met], right[met], strict=True):
                height = a[1] + (b[1] - a[1]) * (across - a[0]) / (b[0] - a[0])
                if all(abs(height - other) > _THINNEST for other, _ in found):
                    found.append((float(height), index))
        return sorted(found)

    def _strips(self) -> Iterator[list[_Cell]]:
        """Runs of columns over which the same arcs lie in the same order, and that no upright arc divides."""
        columns = (np.arange(_COLUMNS) + 0.5) / _COLUMNS
        upright = [arc.line[0, 0] for arc in self._arcs if np.ptp(arc.line[:, 0]) < 1 / _COLUMNS]
        stacks = [(across, self._crossings(across)) for across in columns]
        for (order, _), run in groupby(stacks, lambda s: ([i for _, i in s[1]], sum(u < s[0] for u in upright))):
            across, stack = zip(*run, strict=True)
            heights = np.array([[0, *(height for height, _ in column), 1] for column in stack])
            # The outer columns are drawn out to meet the next strip.
            wide = np.array([across[0] - 0.5 / _COLUMNS, *across, across[-1] + 0.5 / _COLUMNS])
            edges = np.pad(heights, ((1, 1), (0, 0)), mode="edge").T
            yield [_Cell(wide, *pair, floor) for pair, floor in zip(pairwise(edges), [None, *order], strict=True)]

    def _sample(self, cell: _Cell, fraction: float, height: float) -> tuple[fmpq, fmpq]:
        """Short rationals near a place that is given in fractions of the part of the cell that is thick enough."""
        gaps = cell.above - cell.below
        roomy = np.flatnonzero(gaps[1:-1] >= gaps.max() / 4) + 1
        column = roomy[round(fraction * (len(roomy) - 1))]
        # Where the arcs are steep, only a short way to the side is still between them.
        middle = cell.below[column] + height * gaps[column]
        is_clear = (cell.below < middle - gaps[column] / 8) & (middle + gaps[column] / 8 < cell.above)
        blocked = np.abs(np.append(cell.across[~is_clear], cell.across[[0, -1]]) - cell.across[column])
        slack = self._size * [max(blocked.min() - 1 / _COLUMNS, _THINNEST / 1000) / 2, gaps[column] / 10]
        centre = self._corner + self._size * [cell.across[column], middle]
        first, second = (
            simplest_between(to_fmpq(Fraction(c - s)), to_fmpq(Fraction(c + s)))
            for c, s in zip(centre, slack, strict=True)
        )
        return first, second

    def _label(self, cell: _Cell) -> tuple[Label | None, tuple[fmpq, fmpq]] | None:
        """None unless the middle and two opposite corners agree, since a curve may have been missed."""
        samples = [self._sample(cell, *place) for place in ((0.5, 0.5), (0.15, 0.25), (0.85, 0.75))]
        with suppress(UndecidedError):
            labels = {self.plane.label(dict(zip(self._windows, sample, strict=True))) for sample in samples}
            if len(labels) == 1:
                return labels.pop(), samples[0]
        self.plane.notes.append("A part of the plane is left blank, because its equilibria were not settled.")
        return None

    def _path(self, across: Array, heights: Array) -> Path:
        return tuple(map(tuple, (self._corner + self._size * np.column_stack([across, heights])).tolist()))

    def trace(self) -> tuple[list[Curve], list[Region]]:
        samples: dict[Label, list[tuple[fmpq, fmpq]]] = {}
        polygons: dict[Label, list[Path]] = {}
        parted: set[tuple[int, str]] = set()
        for strip in self._strips():
            cells = [cell for cell in strip if (cell.above - cell.below).max() > _THINNEST]
            found = [self._label(cell) for cell in cells]
            for cell, (label, sample) in ((c, each) for c, each in zip(cells, found, strict=True) if each):
                if label is not None:
                    samples.setdefault(label, []).append(sample)
                    polygon = self._path(cell.across, cell.below) + self._path(cell.across, cell.above)[::-1]
                    polygons.setdefault(label, []).append(polygon)
            for cell, (below, above) in zip(cells[1:], pairwise(found), strict=True):
                if below and above and None not in (below[0], above[0]) and cell.floor is not None:
                    parted |= {(cell.floor, name) for name in changed_equilibria(below[0], above[0])}
        return self._curves(parted), regions_of(samples, polygons)

    def special_points(self) -> list[tuple[str, Face, Point]]:
        return [
            (kind, face, point)
            for face in self.plane.faces
            for kind, point in self.plane.special_points(face, [guess for on, guess in self._guesses if on == face])
        ]

    def _curves(self, parted: set[tuple[int, str]]) -> list[Curve]:
        """A border is a curve only if an equilibrium was seen to change across it."""
        paths: dict[tuple[str, str, Expr], list[Path]] = {}
        for index, arc in enumerate(self._arcs):
            for name in [arc.equilibrium] if arc.equilibrium else sorted(n for i, n in parted if i == index):
                paths.setdefault((arc.kind, name, arc.equation), []).append(self._path(*arc.line.T))
        return [Curve(*key, tuple(lines)) for key, lines in paths.items()]
