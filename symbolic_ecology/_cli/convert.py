"""The `convert` command."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from .._errors import InputError
from .._formats.output_file import check_output, write_whole
from .accidents import attempt_all, print_data
from .options import output_option, show_note, system_option

if TYPE_CHECKING:
    from .._language.claim import ClaimFile


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@system_option
@click.option("--values", "values_name", metavar="NAME", help="The set of values for an .ode or SBML file.")
@output_option("Write .toml (a claim file), .ode (XPPAUT), or .xml or .sbml (SBML), in place of printing a claim file.")
def convert(file: Path, number: int | None, values_name: str | None, outputs: Sequence[Path]) -> None:
    """Write the model in FILE in another form.

    FILE is a claim file, typed equations, a manuscript, a program, an XPPAUT .ode file or SBML.
    """
    from .._formats.claim_file.reader import read_claim_file

    read = read_claim_file(file, system=number, note=show_note)
    for output in outputs:
        check_output(output, [".toml", ".ode", ".xml", ".sbml"], read.sources)
    if values_name is not None and all(output.suffix.lower() == ".toml" for output in outputs):
        raise InputError("--values is for .ode and SBML. A claim file keeps every set of values")
    if not outputs:
        print_data(_text(read, ".toml", None))
        return
    from .._reports.rows import equalities, rate_equations
    from .._typesetting.document import Paragraph
    from .._typesetting.terminal import plain_text

    texts = {output: _text(read, output.suffix.lower(), values_name) for output in outputs}
    attempt_all(partial(write_whole, output, text) for output, text in texts.items())
    click.echo(
        plain_text([Paragraph([line]) for line in (*rate_equations(read.system), *equalities(read.system.lets))])
    )
    click.echo(f"Wrote {', '.join(map(str, outputs))}.")


def _text(read: ClaimFile, suffix: str, values_name: str | None) -> str:
    if suffix == ".toml":
        from .._formats.claim_file.writer import claim_file_text

        return claim_file_text(read)
    from .._formats.runnable import runnable
    from .._formats.sbml.writer import sbml_text
    from .._formats.xpp.writer import KINDS, ode_text
    from .._model.kinds import Kind

    text = (ode_text if suffix == ".ode" else sbml_text)(
        runnable(read.system, values_name, KINDS if suffix == ".ode" else (Kind,)), show_note
    )
    if read.claims or read.system.assumptions or read.system.control:
        show_note("this format holds only the equations and values, and no claims, assumptions or control problem")
    return text
