"""A pattern that grows from a uniform state, on an interval or a square with no flux through the boundary."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.fft import dctn, idctn
from scipy.special import exprel

from ..._algebra.clock import check_time
from ..._errors import InputError, UndecidedError
from ..evaluation import Array
from ..orbits.integration import quietly
from ..symbolic import float_function
from .spectra import DiffusionSpectra

# For an interval and for a square: the cells along a side, and the default side in wavelengths of the fastest mode.
_CELLS, _WAVELENGTHS = {1: 256, 2: 96}, {1: 8, 2: 6}
_MOST_STEPS = {1: 200_000, 2: 20_000}
_NOISE = 0.01


@dataclass(frozen=True)
class Pattern:
    """`states` has the state first, and then a value for each cell."""

    length: float
    time: float
    states: Array


def pattern(
    spectra: DiffusionSpectra, place: Array, dimensions: int, length: float | None, until: float | None
) -> Pattern:
    """From the uniform state with 1% of seeded noise, by a cosine series and the exponential Runge-Kutta method of
    order 2 (Cox and Matthews), which is exact for the diffusion.
    """
    if dimensions not in _CELLS or not all(value is None or 0 < value < np.inf for value in (length, until)):
        raise InputError("a pattern has 1 or 2 dimensions, and a length and a time that are positive")
    numbers = spectra.wave_numbers(place)
    growth = spectra.dispersion(place, numbers).real
    if growth.max() <= 0 and None in (length, until):
        raise InputError("no mode grows at these values, so no pattern forms. Give a length and a time to see it decay")
    length = length or _WAVELENGTHS[dimensions] * 2 * np.pi / float(numbers[growth.argmax()])
    step = 0.25 / float(np.abs(spectra.roots(place)).max() + np.abs(np.diag(spectra.jacobian(place))).max())
    time = until or min(30 / float(growth.max()), step * _MOST_STEPS[dimensions])
    if (count := int(np.ceil(time / step - 1e-9))) > _MOST_STEPS[dimensions]:
        raise InputError(
            f"a pattern can be followed only up to t = {step * _MOST_STEPS[dimensions]:.4g} at these values"
        )
    return Pattern(length, time, _evolved(spectra, place, dimensions, length, time / count, count))


def _evolved(spectra: DiffusionSpectra, place: Array, dimensions: int, length: float, step: float, count: int) -> Array:
    flow, shape, axes = spectra.flow, (_CELLS[dimensions],) * dimensions, tuple(range(1, dimensions + 1))
    reactions = float_function([flow.written(rate.value) for rate in flow.rates.values()], flow.states)
    squares = sum(np.square(np.indices(shape) * np.pi / length))
    decay = -step * np.multiply.outer(spectra.diffusion(np.array([])), squares)
    kept, first = np.exp(decay), step * exprel(decay)
    with quietly():
        second = step * np.where(decay < -1e-5, (exprel(decay) - 1) / decay, 0.5)

        def pushed(modes: Array) -> Array:
            states = idctn(modes, axes=axes)
            return np.asarray(dctn(np.broadcast_arrays(states[0], *reactions(*states))[1:], axes=axes))

        noise = 1 + _NOISE * np.random.default_rng(0).uniform(-1, 1, (len(place), *shape))
        modes = dctn(np.where(place, place, _NOISE).reshape(-1, *[1] * dimensions) * noise, axes=axes)
        for _ in range(count):
            check_time()
            now = pushed(modes)
            modes = kept * modes + first * now
            modes += second * (pushed(modes) - now)
            if not np.isfinite(modes).all():
                raise UndecidedError("the solution grows too fast to follow. Try an earlier time")
    return np.asarray(idctn(modes, axes=axes))
