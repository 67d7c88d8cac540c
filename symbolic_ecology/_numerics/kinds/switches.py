"""Stability switches of a positive equilibrium that moves with the delay."""

from __future__ import annotations

from fractions import Fraction
from itertools import groupby

import numpy as np

from ..._model.system import System
from .spectra import positions, spectra_of

_SAMPLES, _HALVINGS = 200, 20
# If the equilibrium still exists at this delay, the search ends there.
_LONGEST = 64


def stable_stretches(system: System, delay: str) -> tuple[list[tuple[float, float]], float]:
    """The intervals of the delay on which a positive equilibrium is stable, and the longest delay that was tried."""

    def exists(value: Fraction) -> bool:
        return any(place.all() for place in positions(system.with_values({delay: value})).values())

    end = next((2.0**k for k in range(-3, _LONGEST.bit_length()) if not exists(Fraction(2) ** k)), _LONGEST)
    spectra, grid = spectra_of(system, [delay]), np.linspace(0, end, _SAMPLES)
    found = [places for _, places in spectra.interior([grid])]

    def is_stable(value: float, near: int) -> bool:
        places = (spectra.solved(seed, [value]) for seed in (*found[near], *found[max(near - 1, 0)]))
        return any(place is not None and spectra.growth(place, [value]) < 0 for place in places)

    def boundary(index: int) -> float:
        if index in (0, _SAMPLES):
            return end * bool(index)
        low, high = grid[index - 1 : index + 1].tolist()
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (low, middle) if is_stable(middle, index) == marks[index] else (middle, high)
        return float(high)

    marks = [is_stable(value, index) for index, value in enumerate(grid)]
    runs = ([*run] for is_kept, run in groupby(range(_SAMPLES), marks.__getitem__) if is_kept)
    return [(boundary(run[0]), boundary(run[-1] + 1)) for run in runs], end
