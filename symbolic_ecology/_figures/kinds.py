"""Figures for each kind of model: spectra, regions of stability, orbit diagrams and patterns. None is a proof."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from .._analysis.flow import Flow
from .._errors import InputError
from .._model.system import System
from .._numerics.evaluation import Array
from .._numerics.kinds.maps import orbit_diagram
from .._numerics.kinds.patterns import pattern
from .._numerics.kinds.spectra import (
    DelaySpectra,
    DiffusionSpectra,
    FractionalSpectra,
    MapSpectra,
    Spectra,
    positions,
    spectra_of,
)
from .saving import figure_bytes
from .style import COLOURS, legend_below, new_axes, plain_label, symbol_label

Ranges = Mapping[str, tuple[float, float]]

_STABLE, _UNSTABLE, _TURING = "#cfe6f4", "#f6d9c4", "#bfe5d6"
_SIDE, _VALUES = 40, 500
# Further left, the roots of a delay equation say nothing about its stability.
_MOST_ROOTS = 8


def _fullest(system: System) -> dict[str, Array]:
    """The equilibria at which the most states are present."""
    if not (found := positions(system)):
        raise InputError("the model has no isolated equilibrium at these values")
    most = max(map(np.count_nonzero, found.values()))
    return {name: place for name, place in found.items() if np.count_nonzero(place) == most}


def draw_spectrum(system: System, ax: Axes | None = None) -> Axes:
    spectra, ax = spectra_of(system), new_axes(ax, (5.2, 4.2))
    if isinstance(spectra, DiffusionSpectra):
        return _draw_dispersion(spectra, ax)
    for (name, place), colour, marker in zip(_fullest(system).items(), cycle(COLOURS), cycle("osD^"), strict=False):
        roots = spectra.roots(place, nodes=80) if isinstance(spectra, DelaySpectra) else spectra.roots(place)
        roots = roots[roots.real >= np.sort(roots.real)[-min(len(roots), max(_MOST_ROOTS, len(place)))] - 1e-9]
        ax.plot(roots.real, roots.imag, marker, color=colour, markersize=5, label=plain_label(name), zorder=3)
    ax.axhline(0, color="0.7", linewidth=0.6)
    ax.axvline(0, color="0.7", linewidth=0.6)
    _shade_stable(spectra, ax)
    ax.set(xlabel=r"Re $\lambda$", ylabel=r"Im $\lambda$")
    legend_below(ax, columns=3)
    return ax


def _shade_stable(spectra: Spectra, ax: Axes) -> None:
    style: dict[str, Any] = {"facecolor": _STABLE, "edgecolor": "black", "linewidth": 0.8, "label": "stable region"}
    if isinstance(spectra, MapSpectra):
        turn = np.linspace(0, 2 * np.pi, 200)
        ax.fill(np.cos(turn), np.sin(turn), **style)
        ax.set_aspect("equal", adjustable="datalim")
        return
    (left, right), (low, high) = ax.get_xlim(), ax.get_ylim()
    order = float(spectra.constants(np.array([]))[0]) if isinstance(spectra, FractionalSpectra) else 1
    far, turn = 10 * max(-left, right, -low, high), np.linspace(order, 4 - order, 50) * np.pi / 2
    ax.fill(np.append(0, far * np.cos(turn)), np.append(0, far * np.sin(turn)), **style)
    if order < 1:
        # Angles decide, so they are drawn true.
        left, low, right, high = (way * far / 9 for way in (-1, -1, 1, 1))
        ax.set_aspect("equal")
    ax.set(xlim=(left, max(right, 0.12 * (right - left))), ylim=(low, high))


def _draw_dispersion(spectra: DiffusionSpectra, ax: Axes) -> Axes:
    for (name, place), colour in zip(_fullest(spectra.system).items(), cycle(COLOURS), strict=False):
        coarse = spectra.wave_numbers(place)
        growth = spectra.dispersion(place, coarse).real
        # Up to where the curve has fallen well below both zero and its start.
        shown = coarse[growth > min(growth[0], 0) - 1.5 * max(np.abs(growth[0]), growth.max())]
        numbers = np.linspace(0, shown.max(), 600)
        roots = spectra.dispersion(place, numbers)
        is_wave = np.abs(roots.imag) > 1e-12
        for chosen, dashes, manner in ((~is_wave, "-", "stationary"), (is_wave, "--", "oscillating")):
            if chosen.any():
                label = plain_label(f"{name}, {manner}")
                ax.plot(numbers, np.where(chosen, roots.real, np.nan), dashes, color=colour, label=label)
        ax.fill_between(numbers, 0, roots.real, where=(roots.real > 0).tolist(), color=_UNSTABLE)
    ax.axhline(0, color="black", linewidth=0.7)
    ax.margins(x=0)
    ax.set(xlabel="wave number", ylabel=r"largest Re $\lambda$")
    legend_below(ax, columns=2)
    return ax


def draw_region(system: System, ranges: Ranges, ax: Axes | None = None) -> Axes:
    """Where some positive equilibrium is stable, in the plane of two parameters."""
    spectra, axes = spectra_of(system, [*ranges]), [np.linspace(*ends, _SIDE) for ends in ranges.values()]
    cells = list(spectra.interior(axes))

    def least(growth: Callable[[Array, tuple[float, ...]], float]) -> Any:
        found = [min((growth(place, values) for place in places), default=np.nan) for values, places in cells]
        return np.ma.masked_invalid(np.reshape(found, (_SIDE, _SIDE)).T)

    ax, plain = new_axes(ax, (5.6, 4.6)), least(spectra.growth)
    layers = [(plain, _UNSTABLE, "//", "unstable")]
    if isinstance(spectra, DiffusionSpectra):
        layers.insert(0, (least(spectra.mode_growth), _TURING, "..", "Turing instability"))
    handles = [Patch(facecolor=_STABLE, edgecolor="0.4", label="stable")]
    ax.contourf(*axes, plain * 0, [-1, 1], colors=[_STABLE])
    for growth, colour, hatch, label in layers:
        if growth.count() and growth.max() > 0:
            ax.contourf(*axes, growth, [0, growth.max()], colors=[colour], hatches=[hatch])
            ax.contour(*axes, growth, [0] * bool(growth.min() < 0) or [np.inf], colors="black", linewidths=1)
            handles.append(Patch(facecolor=colour, edgecolor="0.4", hatch=hatch, label=label))
    if np.ma.is_masked(plain):
        handles.append(Patch(facecolor="white", edgecolor="0.4", label="no positive equilibrium found"))
    first, second = (symbol_label(name, ranges) for name in ranges)
    ax.set(xlabel=first, ylabel=second)
    legend_below(ax, 2, handles)
    return ax


def draw_orbit_diagram(system: System, ranges: Ranges, start: Array, state: str, ax: Axes | None = None) -> Axes:
    """Late iterates of one state, with the largest Lyapunov exponent in a panel below."""
    ((parameter, ends),), ax = ranges.items(), new_axes(ax, (6.4, 5.2))
    values = np.linspace(*ends, _VALUES)
    flow = Flow(replace(system, values={n: v for n, v in system.values.items() if n != parameter}), any_kind=True)
    iterates, exponents = orbit_diagram(flow, parameter, values, start)
    shown = iterates[-300:, system.states.index(state)]
    ax.plot(
        np.tile(values, len(shown)),
        shown.ravel(),
        ".",
        color="black",
        markersize=0.5,
        markeredgewidth=0,
        rasterized=True,
    )
    ax.set(xlim=ends, ylabel=symbol_label(state, [parameter]))
    ax.tick_params(labelbottom=False)
    below = ax.inset_axes((0, -0.42, 1, 0.37), sharex=ax)
    below.plot(values, exponents, color=COLOURS[0], linewidth=0.9)
    below.axhline(0, color="black", linewidth=0.6)
    below.set(xlabel=symbol_label(parameter, [state]), ylabel="Lyapunov\nexponent")
    below.set_ylim(bottom=max(below.get_ylim()[0], -2))
    return ax


def draw_pattern(
    system: System, state: str, dimensions: int, length: float | None, until: float | None, ax: Axes | None = None
) -> Axes:
    spectra = DiffusionSpectra(system)
    # A Turing instability is of more interest than one that needs no diffusion.
    place = max(
        _fullest(system).values(),
        key=lambda p: (spectra.growth(p) < 0 < spectra.mode_growth(p), spectra.mode_growth(p)),
    )
    found, ax = pattern(spectra, place, dimensions, length, until), new_axes(ax, (5.2, 4.2))
    values, label = found.states[system.states.index(state)], symbol_label(state, system.states)
    if dimensions == 1:
        ax.plot((np.arange(len(values)) + 0.5) * found.length / len(values), values, color=COLOURS[0])
        ax.set(xlim=(0, found.length), ylabel=label)
    else:
        image = ax.imshow(values, extent=(0, found.length, 0, found.length), origin="lower", interpolation="bicubic")
        ax.figure.colorbar(image, ax=ax, label=label)
    ax.set(xlabel="position", title=f"$t$ = {found.time:.4g}")
    return ax


def kind_picture(draw: Callable[..., Axes], suffix: str) -> bytes:
    """One of these figures, with all its arguments but the axes, as the bytes of a file."""
    canvas = Figure((5.2, 4.2), layout="constrained")
    draw(ax=canvas.subplots())
    return figure_bytes(canvas, suffix)
