"""The equilibria that a phase portrait marks, each with its type."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import numpy as np
from scipy.optimize import root

from ..._algebra.clock import time_limit
from ..._algebra.reals import approximation
from ..._analysis.equilibria.family import Family
from ..._analysis.equilibria.finding import equilibria
from ..._analysis.flow import Flow
from ..._analysis.stability.linearisation import Linearisation
from ..._errors import UndecidedError
from ..evaluation import Array
from ..symbolic import float_function
from .fates import start_fault
from .field import Field

UNKNOWN_TYPE = "type not decided"
# After this, Newton's method takes over, so that a figure is never long in coming.
_EXACT_SECONDS = 10.0
# On each face: a dozen for each order of magnitude that the guesses cover.
_MOST_GUESSES = 60


@dataclass(frozen=True)
class FixedPoint:
    kind: str
    position: Array


def as_start(flow: Flow, position: Array) -> dict[str, Fraction]:
    return {state: Fraction(float(value)) for state, value in zip(flow.states, position, strict=True)}


def is_allowed(flow: Flow, position: Array) -> bool:
    signed = all(value >= 0 or state in flow.system.real for state, value in zip(flow.states, position, strict=True))
    return signed and bool(np.isfinite(position).all()) and not start_fault(flow, as_start(flow, position))


def jacobian_at(flow: Flow, position: Array) -> Array:
    entries = float_function([flow.written(entry) for row in flow.jacobian for entry in row], flow.states)
    return np.array(entries(*position), dtype=float).reshape(len(position), -1)


def fixed_points(flow: Flow) -> list[FixedPoint]:
    """The isolated equilibria: exact where they can be solved for, and otherwise from Newton's method."""
    found: list[FixedPoint] = []
    complete = False
    with suppress(UndecidedError), time_limit(_EXACT_SECONDS):
        families = equilibria(flow, checked=False)
        for family in families:
            if (point := family.position) is not None:
                position = np.array([float(approximation(point[state])) for state in flow.states])
                found.append(FixedPoint(_exact_type(family), position))
        complete = all(family.position is not None for family in families)
    for position in () if complete else _zeros(flow):
        kind = _rounded_type(jacobian_at(flow, position))
        # A continuum would be marked wherever the search happened to land on it.
        if kind and not any(np.allclose(position, known.position, rtol=1e-5, atol=1e-9) for known in found):
            found.append(FixedPoint(kind, position))
    return found


def _exact_type(family: Family) -> str:
    with suppress(UndecidedError):
        kinds = Linearisation(family).possible_kinds
        if len(kinds) == 1:
            return kinds[0]
    return UNKNOWN_TYPE


def _rounded_type(jacobian: Array) -> str:
    """Empty if the Jacobian is singular."""
    if not np.isfinite(jacobian).all():
        return ""
    spectrum = np.linalg.eigvals(jacobian)
    noise = 1e-7 * np.abs(spectrum).max()
    if np.abs(spectrum).min() <= noise:
        return ""
    if np.abs(spectrum.real).min() <= noise:
        return UNKNOWN_TYPE
    if spectrum.real.min() < 0 < spectrum.real.max():
        return "saddle"
    return f"{'stable' if spectrum.real.max() < 0 else 'unstable'} {'focus' if spectrum.imag.any() else 'node'}"


def _zeros(flow: Flow) -> Iterator[Array]:
    """On each face, from guesses over several orders of magnitude."""
    random = np.random.default_rng(0)
    for present in product((0, 1), repeat=len(flow.states)):
        field = Field(flow, as_start(flow, np.array(present, dtype=float)))
        for _ in range(_MOST_GUESSES if field.moving else 1):
            size = 10 ** (random.uniform(-1.5, 3) + random.uniform(-1, 1, len(field.moving)))
            place = np.where(field.logarithmic, np.log(size), size * random.choice((-1, 1), len(size)))
            if field.moving:
                place = root(field.rate, place, jac=field.slopes, tol=1e-13).x
            position = np.array([*field.states(place).values()], dtype=float)
            if np.abs(field.rate(place)).max(initial=0) < 1e-10 and is_allowed(flow, position):
                yield position
