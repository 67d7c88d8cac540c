"""What `plot` does once its options have been read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path

from matplotlib import pyplot
from matplotlib.axes import Axes

from .._algebra.clock import deadline
from .._api.model import Model
from .._api.symbolic.conversion import Symbols
from .._errors import InputError, UndecidedError
from .._figures.saving import figure_bytes
from .._formats.output_file import write_whole
from .._language.claim import ClaimFile
from .._model.system import System
from .._processes.executors import dask_executor
from .._study.varying import Varied
from .accidents import attempt_all


@dataclass(frozen=True)
class Request:
    starts: Sequence[Mapping[str, Fraction]]
    ranges: Varied
    until: str | None
    state: str | None
    cycles: bool
    points: int | None
    jobs: int | None
    scheduler: str | None
    seconds: float
    dimensions: int | None
    length: str | None


def _draw(kind: str, model: Model, request: Request) -> Axes:
    start = request.starts[0] if request.starts else None
    name, limits = next(iter(request.ranges.items()), (None, None))
    match kind:
        case "series":
            return model.simulate(start or {}, request.until, timeout=request.seconds).plot()
        case "portrait":
            return model.phase_portrait(request.starts or None, request.ranges, timeout=request.seconds)
        case "diagram":
            return model.bifurcation_diagram(name, limits).plot(request.state, cycles=start or request.cycles)
        case "map":
            first, second = request.ranges
            return model.bifurcation_map(first, second, [*request.ranges.values()]).plot()
        case "spectrum":
            return model.plot_spectrum(timeout=request.seconds)
        case "region":
            return model.plot_stability_region(request.ranges, timeout=request.seconds)
        case "iterates":
            return model.plot_orbit_diagram(name, limits or (0, 0), start or {}, request.state)
        case "pattern":
            sizes = request.length, request.until
            return model.plot_pattern(request.dimensions or 2, request.state, *sizes, timeout=request.seconds)
        case "basins":
            with dask_executor(request.scheduler) as executor:
                return model.basins(
                    request.ranges,
                    start,
                    request.points or 20,
                    jobs=request.jobs,
                    executor=executor,
                    timeout=request.seconds,
                ).plot()
        case _:
            return model.harvesting().plot(name, limits)


def write_figure(kind: str, system: System, request: Request, outputs: Sequence[Path]) -> None:
    pyplot.switch_backend("agg")  # A file needs no window.
    try:
        with deadline(request.seconds):
            figure = _draw(kind, Model._of(ClaimFile(system), Symbols()), request).figure.figure
    except UndecidedError as error:
        raise InputError(f"this figure cannot be drawn: {error}") from None
    try:
        attempt_all(partial(write_whole, output, figure_bytes(figure, output.suffix)) for output in outputs)
    finally:
        pyplot.close(figure)
