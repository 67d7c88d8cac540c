"""The `convert` command."""

from __future__ import annotations

from pathlib import Path

import click

from .._errors import InputError
from .._formats.output_file import check_output, write_whole
from .options import show_note, system_option


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@system_option
@click.option("--values", "values_name", metavar="NAME", help="The set of values for an .ode or SBML file.")
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="Write .toml (a claim file), .ode (XPPAUT), or .xml or .sbml (SBML).  [default: print a claim file]",
)
def convert(file: Path, number: int | None, values_name: str | None, output: Path | None) -> None:
    """Write the model in FILE in another form.

    FILE is a claim file, typed equations, LaTeX, an XPPAUT .ode file or SBML.
    """
    from .._formats.claim_file.reader import read_claim_file

    read = read_claim_file(file, system=number, note=show_note)
    if output:
        check_output(output, [".toml", ".ode", ".xml", ".sbml"], read.sources)
    suffix = output.suffix.lower() if output else ".toml"
    if suffix == ".toml":
        from .._formats.claim_file.writer import claim_file_text

        if values_name is not None:
            raise InputError("--values is for .ode and SBML. A claim file keeps every set of values")
        text = claim_file_text(read)
    else:
        from .._formats.runnable import runnable
        from .._formats.sbml.writer import sbml_text
        from .._formats.xpp.writer import ode_text

        text = (ode_text if suffix == ".ode" else sbml_text)(runnable(read.system, values_name), show_note)
        if read.claims or read.system.assumptions or read.system.control:
            show_note("this format holds only the equations and values, and no claims, assumptions or control problem")
    if output is None:
        click.echo(text, nl=False)
        return
    from .._reports.rows import equalities, rate_equations
    from .._typesetting.document import Paragraph
    from .._typesetting.terminal import plain_text

    write_whole(output, text)
    click.echo(
        plain_text([Paragraph([line]) for line in (*rate_equations(read.system), *equalities(read.system.lets))])
    )
    click.echo(f"Wrote {output}.")
