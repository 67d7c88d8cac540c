"""The `simulate` and `sweep` commands."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

import click

from .._errors import InputError
from .._formats.output_file import check_output, write_whole
from .._processes.limits import CLAIM_SECONDS, SIMULATION_SECONDS
from .accidents import attempt_all, print_data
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

_start_option = click.option(
    "--start",
    metavar="STATE=NUMBER,...",
    required=True,
    help="A value for each state, as in x=1,y=2, or the name of a set of values.",
)
_table_option = output_option("Write the table to this .csv file, in place of printing it.")


def _write_table(heading: Iterable[str], rows: Iterable[Iterable[object]], outputs: Sequence[Path]) -> None:
    table = io.StringIO()
    csv.writer(table, lineterminator="\n").writerows([heading, *rows])
    attempt_all(partial(write_whole, output, table.getvalue()) for output in outputs)
    if not outputs:
        print_data(table.getvalue())


@click.command()
@click.argument("file", type=FILE)
@system_option
@_start_option
@values_option
@set_option
@click.option("--until", metavar="TIME", help="The time to stop at.  [default: when the orbit's fate is clear]")
@timeout_option(SIMULATION_SECONDS, "Time for the simulation.")
@_table_option
def simulate(
    file: Path,
    number: int | None,
    start: str,
    values_name: str | None,
    settings: Sequence[str],
    until: str | None,
    timeout: float,
    outputs: Sequence[Path],
) -> None:
    """Print one orbit of the model in FILE as CSV, and say on standard error where it goes."""
    from .._language.expressions import read_number

    system = read_system(file, number, values_name, settings)
    first = read_start(system, start)
    for output in outputs:
        check_output(output, [".csv"], [file])
    try:
        end = None if until is None else read_number(until)
    except InputError as error:
        raise InputError(f"--until {until}: {error}") from None
    from .._algebra.clock import deadline
    from .._jobs.running import scope_of_any_kind
    from .._numerics.kinds.following import time_series

    with deadline(timeout):
        times, states, fate = time_series(scope_of_any_kind(system), first, end)
    clock = system.kind.clock
    while clock in states:
        clock += "_"
    _write_table(
        [clock, *states], zip(*(column.tolist() for column in (times, *states.values())), strict=True), outputs
    )
    click.echo(f"The orbit {fate.text}.", err=True)


@click.command()
@click.argument("file", type=FILE)
@system_option
@click.option("--vary", metavar="P=LOW:HIGH[,Q...]", required=True, help="One parameter or two, each with its range.")
@_start_option
@values_option
@set_option
@click.option(
    "--points", type=click.IntRange(min=2), default=20, show_default=True, metavar="N", help="Values of each parameter."
)
@timeout_option(CLAIM_SECONDS, "Time for each orbit.")
@jobs_option
@scheduler_option
@_table_option
def sweep(
    file: Path,
    number: int | None,
    vary: str,
    start: str,
    values_name: str | None,
    settings: Sequence[str],
    points: int,
    timeout: float,
    jobs: int | None,
    scheduler: str | None,
    outputs: Sequence[Path],
) -> None:
    """Print as CSV where one orbit of the model in FILE goes, over a grid of parameter values."""
    system = read_system(file, number, values_name, settings)
    first, varied = read_start(system, start), read_ranges(vary)
    for output in outputs:
        check_output(output, [".csv"], [file])
    from .._jobs import grids
    from .._processes.executors import Processes, dask_executor
    from .._processes.progress import progress_bar

    with dask_executor(scheduler) as executor, progress_bar("Sweeping", points ** len(varied)) as advance:
        rows = grids.sweep(system, varied, first, points, timeout, Processes(jobs, executor, advance))
    _write_table(rows[0], (row.values() for row in rows), outputs)
