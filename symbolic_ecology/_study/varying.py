"""Letting one or two parameters vary while the others have values."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

from .._algebra import expression as tree
from .._algebra import reals
from .._algebra.exact_text import decimal_tree
from .._algebra.notation import as_text
from .._analysis.bifurcation.diagram import Diagram, is_algebraic
from .._analysis.bifurcation.enclosed import EnclosedDiagram
from .._analysis.bifurcation.enclosed_plane import EnclosedPlane
from .._analysis.bifurcation.local import PointBifurcation
from .._analysis.bifurcation.parameter_plane import ParameterPlane
from .._analysis.bifurcation.special_findings import special_findings
from .._analysis.flow import Flow
from .._analysis.truth import Truth, holds_throughout
from .._definitions.field import Face
from .._errors import InputError, UndecidedError, suggestion
from .._model.system import System
from .._numerics.branches.tracing import rounded, trace_branches, trace_plane, window_around
from .._numerics.shapes import Branch, Window
from .findings import DIGITS, DiagramFindings, MapFindings, PointFindings

# Each parameter that varies, with its range if one was given.
Varied: TypeAlias = Mapping[str, tuple[Fraction, Fraction] | None]

# Continuation needs a range, and this one holds most rates and thresholds in models that have been scaled.
_DEFAULT_RANGE = (0.0, 10.0)


def freed(system: System, varied: Varied) -> System:
    """The system in which just these parameters are free, within their ranges."""
    if not 1 <= len(varied) <= 2:
        raise InputError(f"one or two different parameters can vary, not {len(varied)}")
    bounds = []
    for name, limits in varied.items():
        if name not in system.rate_parameters:
            raise InputError(f"'{name}' is not a parameter of the rates.{suggestion(name, system.rate_parameters)}")
        if limits is not None:
            if limits[0] >= limits[1]:
                raise InputError(
                    f"the range of {name} is empty: {float(limits[0]):g} is not below {float(limits[1]):g}"
                )
            bounds += [
                tree.compare(tree.name(name), r, tree.decimal(end)) for r, end in zip((">=", "<="), limits, strict=True)
            ]
    values = {name: value for name, value in system.values.items() if name not in varied}
    system = replace(system, values=values, assumptions=(*system.assumptions, *bounds))
    # An assumption such as x < M decides which equilibria count.
    assumed = [system.expand(clause).names for clause in tree.operands(tree.all_of(*system.assumptions), "and")]
    needed = set(system.rate_parameters).union(*(names for names in assumed if not names.isdisjoint(system.states)))
    if missing := [name for name in system.parameters if name in needed and name not in (*varied, *values)]:
        raise InputError(
            f"to vary {' and '.join(varied)}, give values to the other parameters too: {', '.join(missing)}"
            f"{system.hint_at_values}"
        )
    return system


def _window(limits: tuple[Fraction, Fraction] | None) -> tuple[float, float] | None:
    return None if limits is None else (float(limits[0]), float(limits[1]))


def _range_notes(flow: Flow, varied: Varied) -> list[str]:
    """A sentence for each sign or assumption that rules out more of the given ranges than an end."""
    system, notes = flow.system, []
    ranges = {name: limits for name, limits in varied.items() if limits is not None}
    inside = [
        tree.compare(tree.name(name), relation, tree.decimal(end))
        for name, limits in ranges.items()
        for relation, end in zip((">", "<"), limits, strict=True)
    ]
    signs = {system.sign_condition(name): name for name in ranges}
    for limit in (*signs, *tree.operands(tree.all_of(*system.assumptions), "and")):
        formula = flow.formula(limit)
        if flow.kernels.closure(formula.variables) - flow.kernels.table.keys() <= ranges.keys() and (
            holds_throughout(flow.kernels, formula, flow.formula(tree.all_of(*inside))) is not Truth.YES
        ):
            remedy = f" List {signs[limit]} under 'real' to allow the rest." if limit in signs else ""
            notes.append(f"Only the part of the range with {as_text(limit)} was searched.{remedy}")
    return notes


def _by_intervals(
    flow: Flow, parameter: str, window: Window | None
) -> tuple[Window, list[PointBifurcation], list[Branch], list[str]]:
    """The points are proved where they can be. Continuation draws the branches, and finds what intervals did not."""
    from .._numerics.branches.continuation import continue_branches  # It needs sympy and numpy, which import slowly.

    diagram = EnclosedDiagram(flow, parameter)
    notes = diagram.notes
    if window is None:
        events = [rounded(point.point[parameter]) for point in diagram.points]
        least = _DEFAULT_RANGE if notes or not any(events) else (0.0, 0.0)
        low, high = window_around([*events, 0], (-math.inf, math.inf)) if any(events) else least
        window = min(low, least[0]), max(high, least[1])
    crossings, branches = continue_branches(flow, parameter, window, diagram.points)
    unproved = []
    for crossing in crossings:
        if not any(map(crossing.is_at, diagram.points)):
            diagram.prove_near(crossing.curve.face, crossing.point)
        if notes and not crossing.is_rounding and not any(map(crossing.is_at, diagram.points)):
            unproved.append(crossing.approximately())
    if notes:
        notes.append(f"Continuation searched too, from {window[0]:g} to {window[1]:g}.")
    points = sorted([*diagram.points, *unproved], key=lambda found: rounded(found.point[parameter]))
    return window, points, branches, notes


def study_diagram(flow: Flow, varied: Varied, typical: float = 0) -> tuple[DiagramFindings, list[PointBifurcation]]:
    ((parameter, limits),) = varied.items()
    if is_algebraic(flow, [parameter]):
        diagram = Diagram(flow, parameter)
        window, branches = trace_branches(diagram, _window(limits), typical)
        points, notes = diagram.points, diagram.notes
    else:
        window, points, branches, notes = _by_intervals(flow, parameter, _window(limits))
    gaps = tuple(dict.fromkeys([*_range_notes(flow, varied), *notes]))
    return DiagramFindings(parameter, window, tuple(map(_described, points)), tuple(branches), not gaps, gaps), points


def _decimals(point: Mapping[str, reals.Real], names: list[str]) -> dict[str, tree.Expr]:
    """A number that balls cannot tell from zero is given as zero."""
    found = dict.fromkeys(names, tree.ZERO)
    for name in names:
        with suppress(UndecidedError):
            found[name] = decimal_tree(point[name], DIGITS)
    return found


def _described(found: PointBifurcation) -> PointFindings:
    numbers, detail = found.numbers, found.reason
    if found.kind == "hopf":
        is_supercritical = found.supercritical == tree.TRUE
        side = "above" if is_supercritical == (reals.sign(numbers["transversality"]) > 0) else "below"
        detail = f"{'supercritical' if is_supercritical else 'subcritical'}, with a small cycle just {side} it"
    elif not found.is_exact:
        # Whether these are zero is what rounding cannot tell.
        numbers = {}
    if not found.is_exact:
        detail = "; ".join(filter(None, [detail, "found numerically, and not proved"]))
    return PointFindings(
        found.kind,
        found.equilibrium,
        _decimals(found.point, [found.parameter]),
        _decimals(found.point, [*found.flow.states]),
        detail,
        _decimals(numbers, [*numbers]),
        reals.enclosure(found.point[found.parameter], 20) if found.is_exact else None,
    )


def _special(flow: Flow, parameters: list[str], kind: str, face: Face, point: reals.Point) -> PointFindings:
    found = PointFindings(kind, flow.name_of(face), _decimals(point, parameters), _decimals(point, [*flow.states]))
    if not is_algebraic(flow, parameters):
        return found
    with suppress(UndecidedError):
        form = special_findings(flow, parameters, kind, face, point)
        # They are not among the `numbers`, which a table sets beside parameters that may have the same names.
        numbers = ", ".join(f"{name} = {as_text(value)}" for name, value in form.coefficients.items())
        return replace(found, detail=form.detail + f" (in the normal form, {numbers})" * bool(numbers))
    return found


def study_map(flow: Flow, varied: Varied) -> tuple[MapFindings, ParameterPlane | EnclosedPlane]:
    first, second = varied
    given = [_window(limits) for limits in varied.values()]
    plane: ParameterPlane | EnclosedPlane
    if is_algebraic(flow, [first, second]):
        plane = ParameterPlane(flow, first, second)
        windows, curves, regions = trace_plane(plane, given)
        special = [*plane.special_points()]
    else:
        from .._numerics.branches.plane import PlaneTracer  # It needs sympy and numpy, which import slowly.

        plane, windows = EnclosedPlane(flow, first, second), (given[0] or _DEFAULT_RANGE, given[1] or _DEFAULT_RANGE)
        ranges = " and ".join(f"{low:g} < {name} < {high:g}" for name, (low, high) in zip(varied, windows, strict=True))
        plane.notes.append(f"The rates are not algebraic, so the curves were followed numerically, for {ranges}.")
        tracer = PlaneTracer(plane, windows)
        (curves, regions), special = tracer.trace(), tracer.special_points()
    curves.sort(key=lambda curve: (curve.kind == "boundary", curve.kind))
    regions.sort(key=lambda region: (len(region.equilibria), region.equilibria))
    points = [_special(flow, [first, second], *found) for found in special]
    notes = tuple(dict.fromkeys([*_range_notes(flow, varied), *plane.notes]))
    return MapFindings((first, second), windows, tuple(curves), tuple(regions), tuple(points), not notes, notes), plane
