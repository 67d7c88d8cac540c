"""python -m benchmarks [PART...]"""

import compileall
import os
import platform
from importlib import import_module

import click

from .measuring import ROOT

PARTS = ("startup", "equilibria", "chain", "diagram", "claims", "analysis")


@click.command()
@click.argument("parts", type=click.Choice(PARTS), nargs=-1)
def main(parts: tuple[str, ...]) -> None:
    """Run the product and its peers on the same work, and print Markdown tables."""
    # As when installed. Otherwise each worker might compile the package again.
    compileall.compile_dir(ROOT / "symbolic_ecology", quiet=1)
    machine = f"{platform.machine()}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}"
    click.echo(f"Processor time on {machine}, Python {platform.python_version()}. A ratio is ours over the peer's.")
    for part in parts or PARTS:
        rows = import_module(f"{__package__}.{part}").rows()
        heading = next(rows)
        click.echo(f"\n| {' | '.join(heading)} |\n|{' --- |' * len(heading)}")
        for row in rows:
            click.echo(f"| {' | '.join(row)} |")


main()
