"""What `simulate` does once its options have been read."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path

import click

from .._claims.running import plain_scope
from .._model.system import System
from .._numerics.simulation import simulate
from .._reports.files import write_whole


def run_simulation(system: System, start: Mapping[str, Fraction], until: Fraction | None, output: Path | None) -> None:
    times, states, fate = simulate(plain_scope(system), start, until)
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    clock = "t"
    while clock in states:
        clock += "_"
    writer.writerow([clock, *states])
    writer.writerows(zip(times.tolist(), *(values.tolist() for values in states.values()), strict=True))
    if output:
        write_whole(output, table.getvalue())
    else:
        click.echo(table.getvalue(), nl=False)
    click.echo(f"The orbit {fate.text}.", err=True)
