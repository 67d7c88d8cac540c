"""The `plot` command."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import click

from .._errors import InputError
from .._formats.output_file import check_output
from .._processes.limits import SIMULATION_SECONDS
from .options import (
    FILE,
    jobs_option,
    output_option,
    read_ranges,
    read_start,
    read_system,
    scheduler_option,
    set_option,
    system_option,
    timeout_option,
    values_option,
)

# For each kind of figure, the options that it needs, and those that it may have.
_OPTIONS = {
    "series": (["start"], ["until"]),
    "portrait": ([], ["start", "within"]),
    "diagram": (["vary"], ["state", "cycles", "start"]),
    "map": (["vary"], []),
    "basins": (["within"], ["start", "points", "jobs", "scheduler"]),
    "yield": ([], ["vary"]),
    "spectrum": ([], []),
    "region": (["vary"], []),
    "iterates": (["vary", "start"], ["state"]),
    "pattern": ([], ["state", "until", "dimensions", "length"]),
}


@click.command()
@click.argument("kind", metavar="KIND", type=click.Choice([*_OPTIONS]))
@click.argument("file", type=FILE)
@system_option
@output_option("A .png, .svg or .pdf file.", required=True)
@values_option
@set_option
@click.option(
    "--start", metavar="STATE=NUMBER,...", multiple=True, help="Where an orbit starts. Repeat for a portrait."
)
@click.option("--until", metavar="TIME", help="Where a series ends.  [default: when the orbit's fate is clear]")
@click.option("--within", metavar="STATE[=LOW:HIGH],...", help="The states on the axes of a portrait or of basins.")
@click.option("--vary", metavar="P[=LOW:HIGH][,Q...]", help="The parameter of a diagram or yield, or the two of a map.")
@click.option("--state", metavar="STATE", help="The state in a diagram.  [default: the first]")
@click.option("--cycles", is_flag=True, help="Add to a diagram the range of the cycles born at Hopf points.")
@click.option(
    "--points", type=click.IntRange(min=2), metavar="N", help="Starts along each side of basins.  [default: 20]"
)
@click.option("--dimensions", type=click.IntRange(1, 2), metavar="N", help="Of a pattern, 1 or 2.  [default: 2]")
@click.option("--length", metavar="NUMBER", help="The side of a pattern's domain.  [default: a few wavelengths]")
@timeout_option(SIMULATION_SECONDS, "Time for the figure.")
@jobs_option
@scheduler_option
def plot(
    kind: str,
    file: Path,
    number: int | None,
    outputs: Sequence[Path],
    values_name: str | None,
    settings: Sequence[str],
    start: Sequence[str],
    until: str | None,
    within: str | None,
    vary: str | None,
    state: str | None,
    cycles: bool,
    points: int | None,
    dimensions: int | None,
    length: str | None,
    timeout: float,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Draw a figure of the model in FILE. KIND is series, portrait, diagram, map, basins or yield.

    For a model of any kind there are also spectrum and region; for a map, iterates; and with diffusion, pattern.
    """
    _check_options(
        kind,
        start=start,
        until=until,
        within=within,
        vary=vary,
        state=state,
        cycles=cycles,
        points=points,
        dimensions=dimensions,
        length=length,
        jobs=jobs,
        scheduler=scheduler,
    )
    if len(start) > 1 and kind != "portrait":
        raise InputError(f"plot {kind} takes one --start")
    for output in outputs:
        check_output(output, [".png", ".svg", ".pdf"], [file])
    system = read_system(file, number, values_name, settings)
    starts = [read_start(system, each) for each in start]
    ranges = read_ranges(within, "--within") if within else read_ranges(vary or "")
    wanted, words = (2, "two parameters") if kind in ("map", "region") else (1, "one parameter")
    if vary and len(ranges) != wanted:
        raise InputError(f"plot {kind} takes {words} in --vary, not {len(ranges)}")
    from .drawing import Request, write_figure

    write_figure(
        kind,
        system,
        Request(starts, ranges, until, state, cycles, points, jobs, scheduler, timeout, dimensions, length),
        outputs,
    )
    click.echo(f"Wrote {', '.join(map(str, outputs))}.")


def _check_options(kind: str, **given: object) -> None:
    needed, optional = _OPTIONS[kind]
    for name, value in given.items():
        if name in needed and not value:
            raise InputError(f"plot {kind} needs --{name}")
        if value and name not in (*needed, *optional):
            takes = ", ".join(f"--{option}" for option in (*needed, *optional))
            raise InputError(f"plot {kind} has no use for --{name}. It takes {takes}")
