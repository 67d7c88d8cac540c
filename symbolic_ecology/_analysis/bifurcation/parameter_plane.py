"""Bifurcation curves in two parameters, the special points on them, and the regions between."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from flint import fmpq

from ..._algebra.algebraic import Exact, order, real_roots
from ..._algebra.polynomial import Polynomial
from ..._algebra.reals import Point, simplest_between
from ..._definitions.field import Face
from ..._definitions.locus import Locus
from ..._proofs.formula import NONZERO, ZERO, Formula, both, disjunction, either, equations, has_sign, polynomials
from ..._proofs.line import projection
from ..._proofs.points import NotIsolatedError, coefficients_at, line_cells
from ..._prover.points import holds
from ..._prover.search import is_impossible
from ..flow import Flow
from .diagram import Equilibria, Sheet
from .local import PointBifurcation

# The name of each equilibrium that exists, and whether it is stable.
Label: TypeAlias = tuple[tuple[str, bool], ...]


@dataclass(frozen=True)
class Arc:
    """Root number `index`, in the second parameter, of `curve`. `events` are the kinds, each with its equilibrium."""

    curve: Polynomial
    index: int
    events: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Strip:
    """An interval of the first parameter over which the arcs keep their order. `labels` lie between the arcs."""

    low: Exact | None
    high: Exact | None
    arcs: list[Arc]
    labels: list[Label | None]
    samples: list[tuple[fmpq, fmpq]]


@dataclass(frozen=True)
class VerticalArc:
    """A piece of a curve on which the first parameter is constant."""

    curve: Polynomial
    position: Exact
    low: Exact | None
    high: Exact | None
    events: tuple[tuple[str, str], ...]


class ParameterPlane(Equilibria):
    """A cylindrical decomposition of the plane, on whose open cells the equilibria and their stability are constant."""

    def __init__(self, flow: Flow, first: str, second: str) -> None:
        super().__init__(flow, [first, second])
        self.first, self.second = first, second
        self._critical = [sheet for face in self.faces for sheet in self.critical(face)]
        self._generic: dict[tuple[Polynomial, int], str] = {}
        sheets = [*self.regular, *self._critical]
        self.curves = sorted({*polynomials(self.allowed), *(border for sheet in sheets for border in _edges(sheet))})

    def label(self, values: Point) -> Label | None:
        """None outside the allowed values."""
        if not holds(self.allowed, values):
            return None
        found = []
        for sheet in self.regular:
            try:
                found += [(self.flow.name_of(sheet.face), sheet.is_stable(point)) for point in sheet.points(values)]
            except NotIsolatedError:
                found.append((f"{self.flow.name_of(sheet.face)} (a continuum)", False))
        return ordered_label(found)

    def _events(
        self, curve: Polynomial, samples: Sequence[Point], sides: tuple[Label | None, Label | None]
    ) -> tuple[tuple[str, str], ...]:
        """What happens on a curve. Where equilibria appear with no critical eigenvalue, it is a boundary."""
        if None in sides:
            return () if sides[0] is sides[1] else (("limit", ""),)
        found = []
        for index, sheet in enumerate(self._critical):
            if curve in _edges(sheet):
                found += [(kind, self.flow.name_of(sheet.face)) for kind in self._kinds(curve, index, samples)]
        if found:
            return tuple(dict.fromkeys(found))
        return tuple(("boundary", name) for name in changed_equilibria(*sides))

    def _kinds(self, curve: Polynomial, index: int, samples: Sequence[Point]) -> list[str]:
        """Those of a critical sheet's points on one piece of a curve. A sample may be a special point."""
        sheet = self._critical[index]
        crossing = self.second if self.second in curve.degrees else self.first
        kinds: list[str] = []
        for values in samples:
            try:
                points = sheet.points(values)
            except NotIsolatedError:
                return ["degenerate"]
            if not points:
                break
            if len(points) == 1 and (curve, index) in self._generic:
                return [self._generic[curve, index]]
            kinds = [PointBifurcation(self.flow, sheet.face, point, crossing).kind for point in points]
            # These hold along a whole irreducible curve. A transcritical point needs a sign, which may change.
            if kinds in (["hopf"], ["saddle-node"]):
                self._generic[curve, index] = kinds[0]
            if "degenerate" not in kinds:
                break
        return kinds

    @cached_property
    def _cells(self) -> list[Exact]:
        return line_cells(projection(self.curves, self.second), self.first, {})

    @cached_property
    def strips(self) -> list[Strip]:
        ends = [None, *self._cells[1::2], None]
        return [
            self._strip(ends[i], inside, ends[i + 1])
            for i, inside in enumerate(self._cells[::2])
            if isinstance(inside, fmpq)
        ]

    def _strip(self, low: Exact | None, inside: fmpq, high: Exact | None) -> Strip:
        at: Point = {self.first: inside}
        cells = line_cells(self.curves, self.second, at)
        labels = [self.label(at | {self.second: value}) for value in cells[::2]]
        roots = [
            (curve, index, root)
            for curve in self.curves
            for index, root in enumerate(real_roots(coefficients_at(curve, self.second, at)))
        ]
        arcs, kept = [], [0]
        for place, value in enumerate(cells[1::2]):
            sides = labels[place], labels[place + 1]
            if sides != (None, None):
                curve, index = next((curve, index) for curve, index, root in roots if order(root, value) == 0)
                others: list[Point] = [{self.first: other} for other in _beside(low, inside, high)]
                on_arc = [p | {self.second: real_roots(coefficients_at(curve, self.second, p))[index]} for p in others]
                if events := self._events(curve, [at | {self.second: value}, *on_arc], sides):
                    arcs.append(Arc(curve, index, events))
                    kept.append(place + 1)
        samples = [(inside, value) for place in kept if isinstance(value := cells[2 * place], fmpq)]
        return Strip(low, high, arcs, [labels[place] for place in kept], samples)

    @cached_property
    def vertical_arcs(self) -> list[VerticalArc]:
        found = []
        for curve in (curve for curve in self.curves if self.second not in curve.degrees):
            for position in real_roots(coefficients_at(curve, self.first, {})):
                cells = line_cells(self.curves, self.second, {self.first: position})
                ends = [None, *cells[1::2], None]
                for place, value in enumerate(cells[::2]):
                    across = line_cells(self.curves, self.first, {self.second: value})
                    middle = next(i for i in range(1, len(across), 2) if order(across[i], position) == 0)
                    left, right = (
                        self.label({self.first: across[middle + step], self.second: value}) for step in (-1, 1)
                    )
                    heights = [value, *_beside(ends[place], value, ends[place + 1])]
                    on_arc: list[Point] = [{self.first: position, self.second: height} for height in heights]
                    if events := self._events(curve, on_arc, (left, right)):
                        found.append(VerticalArc(curve, position, ends[place], ends[place + 1], events))
        return found

    def special_points(self) -> Iterator[tuple[str, Face, Point]]:
        """The Bogdanov-Takens, cusp and generalised Hopf points, each by its defining conditions."""
        for face in self.faces:
            for kind, condition in special_conditions(self.flow, face, self.first, self.second, self.notes):
                noted = len(self.notes)
                yield from ((kind, face, point) for point in self.solutions(face, condition))
                self.notes[noted:] = [f"The {kind} points of {self.flow.name_of(face)} are not isolated."] * (
                    len(self.notes) > noted
                )


def special_conditions(
    flow: Flow, face: Face, first: str, second: str, notes: list[str]
) -> Iterator[tuple[str, Formula]]:
    """What defines each kind of special point, on top of the face. One that cannot be derived is added to `notes`."""
    allowed, spectrum = flow.region_of([first, second]), flow.spectrum_on(face)
    # A double zero within one irreducible block. Where two blocks each have a zero, curves merely cross.
    yield (
        "Bogdanov-Takens",
        disjunction(
            both(has_sign(factor[-1], ZERO), has_sign(factor[-2], ZERO))
            for factor in spectrum.factors
            if len(factor) > 2
        ),
    )
    locus = Locus(flow, both(allowed, face.formula, spectrum.simple_zero))
    if not locus.is_empty:
        pairs = zip(locus.zero_forms(first), locus.zero_forms(second), strict=True)
        folding = [
            (where, a, either(has_sign(a.g_p, NONZERO), has_sign(b.g_p, NONZERO))) for (where, a), (_, b) in pairs
        ]
        yield (
            "cusp",
            both(
                spectrum.simple_zero,
                disjunction(both(w, pushed, has_sign(a.g_uu, ZERO)) for w, a, pushed in folding),
            ),
        )
    locus = Locus(flow, both(allowed, face.formula, spectrum.hopf))
    if not is_impossible(both(allowed, face.formula, spectrum.hopf)) and not locus.is_empty:
        if locus.hopf_form is None or not locus.hopf_form_is_general:
            notes.append(f"The generalised Hopf points of {flow.name_of(face)} were not derived.")
            return
        yield "generalised Hopf", both(spectrum.hopf, has_sign(locus.hopf_form.c1.real, ZERO))


def ordered_label(found: Sequence[tuple[str, bool]]) -> Label:
    """In the order of the faces, and on each the stable equilibria first."""
    faces = list(dict.fromkeys(name for name, _ in found))
    return tuple(sorted(found, key=lambda pair: (faces.index(pair[0]), not pair[1])))


def changed_equilibria(left: Label | None, right: Label | None) -> list[str]:
    """Two equilibria may have one name and one stability, so each is counted."""
    before, after = Counter(left or ()), Counter(right or ())
    return sorted({name for name, _ in (before - after) + (after - before)})


def _beside(low: Exact | None, inside: Exact, high: Exact | None) -> list[fmpq]:
    """Two more values in an interval, neither of them round, since special points tend to be."""
    assert isinstance(inside, fmpq)
    ends = simplest_between(low, inside), simplest_between(inside, high)
    return [inside + (end - inside) * fmpq(37, 101) for end in ends]


def _edges(sheet: Sheet) -> list[Polynomial]:
    """A sheet that needs an equation between the parameters lies on that curve, whatever else borders it."""
    own = [e for e in equations(sheet.branch.formula) if e.variables.isdisjoint(sheet.branch.unknowns)]
    return own[:1] or sheet.borders
