"""Points along exactly known branches and curves. Each is an exact solution, rounded."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import groupby, pairwise
from statistics import median

from flint import fmpq

from ..._algebra import expression as tree
from ..._algebra.algebraic import Exact, real_roots
from ..._algebra.exact_text import exact_tree
from ..._algebra.expression import Expr
from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import solve_linear, to_fmpq
from ..._algebra.reals import Real, approximation
from ..._algebra.shaping import by_powers, short_form
from ..._analysis.bifurcation.diagram import Diagram, Sheet
from ..._analysis.bifurcation.parameter_plane import Label, ParameterPlane, Strip
from ..._proofs.formula import polynomials
from ..._proofs.points import NotIsolatedError, coefficients_at, line_cells
from ..._prover.points import holds
from ..shapes import Branch, Curve, Path, Region, Window

# Across a whole window: enough for a curve to look smooth in print.
_SAMPLES = 120
# A default window reaches this much beyond the last event, so that what follows it can be seen.
_MARGIN = 1.3


def rounded(value: Real) -> float:
    return float(approximation(value))


def _clipped(low: Exact | None, high: Exact | None, window: Window) -> Window:
    return max(window[0], -math.inf if low is None else rounded(low)), min(
        window[1], math.inf if high is None else rounded(high)
    )


def _samples(low: float, high: float, window: Window) -> list[fmpq]:
    """Rationals inside an interval, closer together at its ends, where a branch may turn."""
    if not high - low > 1e-9 * (abs(low) + abs(high)):
        return []
    count = max(12, round(_SAMPLES * math.sqrt((high - low) / (window[1] - window[0]))))
    fractions = [min(1 - 1e-6, max(1e-6, (1 - math.cos(math.pi * i / count)) / 2)) for i in range(count + 1)]
    return [to_fmpq(Fraction(low + fraction * (high - low))) for fraction in fractions]


def window_around(events: Sequence[float], allowed: Window) -> Window:
    """Wide enough for all that happens, within the allowed values."""
    margin = _MARGIN if len(set(events)) > 1 else 2
    low, high = min([0, *events]) * margin, max([0, *events]) * margin
    if low == high:
        low, high = -1, 1
    low, high = max(low, allowed[0]), min(high, allowed[1])
    return (
        (low, high)
        if low < high
        else (allowed[0], allowed[0] + abs(allowed[0]) + 1)
        if low == allowed[0]
        else (allowed[1] - abs(allowed[1]) - 1, allowed[1])
    )


def _allowed(diagram: Diagram) -> Window:
    cells = line_cells(polynomials(diagram.allowed), diagram.parameter, {})
    ends = [-math.inf, *map(rounded, cells[1::2]), math.inf]
    inside = [i for i, value in enumerate(cells[::2]) if holds(diagram.allowed, {diagram.parameter: value})]
    return (ends[inside[0]], ends[inside[-1] + 1]) if inside else (0, 0)


def trace_branches(diagram: Diagram, window: Window | None, typical: float = 0) -> tuple[Window, list[Branch]]:
    """With no window, it is chosen around the events, or around a `typical` value if nothing happens in the range."""
    pieces = []
    for sheet in diagram.regular:
        for low, inside, high in diagram.cells(sheet):
            try:
                pieces += [(sheet, low, high)] if sheet.points({diagram.parameter: inside}) else []
            except NotIsolatedError:
                diagram.notes.append(f"{diagram.flow.name_of(sheet.face)} is a continuum, and is not drawn.")
    # A stretch that only a spurious root of a resultant cuts in two is one piece.
    marked = {rounded(diagram.value(point)) for point in diagram.points}
    ends = [rounded(end) for _, *both in pieces for end in both if end is not None]
    events = [*marked, *(end for end in ends if ends.count(end) % 2)]
    if window is None:
        allowed = _allowed(diagram)
        inner = [event for event in events if event not in allowed]
        window = window_around(inner or [*events, *([typical] if typical else [])], allowed)
    return window, [
        branch for sheet, low, high in pieces for branch in _follow(diagram, sheet, _clipped(low, high, window), window)
    ]


def _follow(diagram: Diagram, sheet: Sheet, piece: Window, window: Window) -> Iterator[Branch]:
    states, values = sheet.flow.states, _samples(*piece, window)
    columns = [sheet.points({diagram.parameter: value}) for value in values]
    for points in columns:
        # The points are the roots of one triangular system, and so keep their order throughout the piece.
        points.sort(key=lambda point: [rounded(point[name]) for name in sheet.branch.unknowns])
    for track in zip(*columns, strict=True):
        is_constant = sheet.face not in diagram.unlisted
        runs = [(sheet.is_stable(track[len(track) // 2]), track)] if is_constant else groupby(track, sheet.is_stable)
        for stable, run in runs:
            rows = [[rounded(point[name]) for name in (diagram.parameter, *states)] for point in run]
            parameter, *paths = zip(*rows, strict=True)
            yield Branch(sheet.flow.name_of(sheet.face), stable, parameter, dict(zip(states, paths, strict=True)))


def _heights(plane: ParameterPlane, strip: Strip, value: fmpq) -> list[float]:
    roots = {
        arc.curve: real_roots(coefficients_at(arc.curve, plane.second, {plane.first: value})) for arc in strip.arcs
    }
    return [rounded(roots[arc.curve][arc.index]) for arc in strip.arcs]


def _plane_windows(plane: ParameterPlane, given: Sequence[Window | None]) -> tuple[Window, Window]:
    changes = [a for a, b in pairwise(plane.strips) if a.labels != b.labels]
    events = [rounded(strip.high) for strip in changes if strip.high is not None]
    live = [strip for strip in plane.strips if any(label is not None for label in strip.labels)] or plane.strips
    first = given[0] or window_around(events, _clipped(live[0].low, live[-1].high, (-math.inf, math.inf)))
    if given[1]:
        return first, given[1]
    stacks = [
        (s, _heights(plane, s, values[len(values) // 2]))
        for s in live
        if (values := _samples(*_clipped(s.low, s.high, first), first))
    ]
    heights = [
        h
        for strip, found in stacks
        for arc, h in zip(strip.arcs, found, strict=True)
        if h and strip.low is not None and strip.high is not None
    ]
    heights = heights or [h for _, found in stacks for h in found if h]
    # A curve that runs off to infinity must not flatten the rest.
    usual = [h for h in heights if abs(h) <= 6 * median(map(abs, heights))]
    floor = min(
        (found[0] if strip.labels[0] is None and found else -math.inf for strip, found in stacks), default=-math.inf
    )
    ceiling = max(
        (found[-1] if strip.labels[-1] is None and found else math.inf for strip, found in stacks), default=math.inf
    )
    return first, window_around(usual, (floor, ceiling))


def _equation(curve: Polynomial, plane: ParameterPlane) -> Expr:
    for name in (plane.second, plane.first):
        if curve.degree(name) == 1:
            return tree.compare(tree.name(name), "==", short_form(solve_linear(curve, name)))
    return tree.compare(by_powers(curve / curve.content(), tree.name(plane.second), plane.second, short_form), "==")


def _continues(before: Path, after: Path) -> bool:
    """In each parameter, the gap is shorter than the steps beside it. At a pole, those steps dwarf the next ones."""
    if len(after) == 2:
        return before[-1] == after[0]
    for axis in (0, 1):
        ends = [[place[axis] for place in end] for end in (before[:-4:-1], after[:3])]
        steps = [[abs(a - b) for a, b in pairwise(end)] for end in ends]
        if abs(ends[0][0] - ends[1][0]) > 0.1 * max(step[0] for step in steps):
            return False
        if any(step[0] > 10 * step[-1] for step in steps):
            return False
    return True


def _joined(paths: list[Path]) -> tuple[Path, ...]:
    """Pieces that continue each other from strip to strip, as one path."""
    whole: list[Path] = []
    for path in paths:
        if near := [i for i, before in enumerate(whole) if _continues(before, path)]:
            whole[min(near, key=lambda i: abs(whole[i][-1][1] - path[0][1]))] += path
        else:
            whole.append(path)
    return tuple(whole)


def trace_plane(
    plane: ParameterPlane, given: Sequence[Window | None]
) -> tuple[tuple[Window, Window], list[Curve], list[Region]]:
    across, up = windows = _plane_windows(plane, given)
    paths: dict[tuple[str, str, Polynomial], list[Path]] = {}
    polygons: dict[Label, list[Path]] = {}
    samples: dict[Label, list[tuple[fmpq, fmpq]]] = {}
    for strip in plane.strips:
        values = _samples(*_clipped(strip.low, strip.high, across), across)
        columns = [_heights(plane, strip, value) for value in values] if set(strip.labels) != {None} else []
        lines = [
            tuple((rounded(v), column[i]) for v, column in zip(values, columns, strict=False))
            for i in range(len(strip.arcs))
        ]
        for arc, line in zip(strip.arcs, lines, strict=True):
            for event in arc.events:
                paths.setdefault((*event, arc.curve), []).extend([line] if line else [])
        floor, ceiling = (tuple((rounded(value), end) for value in values) for end in up)
        edges = [floor, *(tuple((x, min(up[1], max(up[0], y))) for x, y in line) for line in lines), ceiling]
        for label, sample, (below, above) in zip(strip.labels, strip.samples, pairwise(edges), strict=True):
            if label is not None:
                samples.setdefault(label, []).append(sample)
                polygons.setdefault(label, []).extend([below + above[::-1]] if below != above else [])
    for vertical in plane.vertical_arcs:
        low, high = _clipped(vertical.low, vertical.high, up)
        line = ((rounded(vertical.position), low), (rounded(vertical.position), high))
        for event in vertical.events:
            paths.setdefault((*event, vertical.curve), []).extend([line] if low < high else [])
    curves = [
        Curve(kind, name, _equation(curve, plane), _joined(lines))
        for (kind, name, curve), lines in paths.items()
        if kind != "limit"
    ]
    return windows, curves, regions_of(samples, polygons)


def regions_of(samples: Mapping[Label, list[tuple[fmpq, fmpq]]], polygons: Mapping[Label, list[Path]]) -> list[Region]:
    """Each with its simplest sample."""
    simplest = {
        label: min(found, key=lambda pair: sum(v.height_bits() for v in pair)) for label, found in samples.items()
    }
    return [Region(label, (exact_tree(a), exact_tree(b)), tuple(polygons[label])) for label, (a, b) in simplest.items()]
