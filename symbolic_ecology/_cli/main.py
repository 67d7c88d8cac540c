"""The commands and their options."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from importlib.resources import files as packaged
from pathlib import Path

import click

from .._errors import InputError, suggestion
from .._formats.output_file import check_output, write_whole
from .._processes.limits import ANALYSIS_SECONDS, CLAIM_SECONDS
from .accidents import Commands
from .check import check
from .convert import convert
from .manuscripts import claim_files, draft, referee
from .options import (
    FILE,
    jobs_option,
    output_option,
    read_ranges,
    scheduler_option,
    set_option,
    show_note,
    system_option,
    timeout_option,
    values_option,
    with_values,
)
from .orbits import simulate, sweep
from .plot import plot
from .topics import COMMANDS

_json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the report.")
_latex_option = click.option(
    "--latex", metavar="NAME=LATEX", multiple=True, help="Set a symbol's LaTeX in the -o report. May be repeated."
)
_fragment_option = click.option("--fragment", is_flag=True, help="Write the -o report with no preamble or title.")
_prefix_option = click.option(
    "--prefix", metavar="TEXT", help="Begin its labels so.  [default for a fragment: its name and a colon]"
)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="symbolic-ecology")
def main() -> None:
    """Derive what a population model does, and prove or refute what is claimed about it."""


@main.command()
@click.argument("file", type=FILE, default="model.toml")
def new(file: Path) -> None:
    """Write a starter FILE (model.toml by default)."""
    check_output(file, [".toml"])
    if file.exists():
        raise InputError(f"{file}: this file exists, and will not be written over")
    write_whole(file, packaged(__package__).joinpath("starter.toml").read_text(encoding="utf-8"))
    click.echo(f"Wrote {file}. Try: symbolic-ecology analyze {file}")


@main.command()
@click.argument("file", type=FILE)
@system_option
@values_option
@set_option
@click.option(
    "--vary",
    metavar="P[=LOW:HIGH][,Q...]",
    default="",
    help="Find the bifurcations in one parameter, or map them in two.",
)
@timeout_option(ANALYSIS_SECONDS, "Time for the whole analysis.")
@_json_option
@output_option("Also write .tex, .html, .md, .ipynb, .bib, .json, or .toml claims.")
@_latex_option
@_fragment_option
@_prefix_option
def analyze(
    file: Path,
    number: int | None,
    values_name: str | None,
    settings: Sequence[str],
    vary: str,
    timeout: float,
    as_json: bool,
    outputs: Sequence[Path],
    latex: Sequence[str],
    fragment: bool,
    prefix: str | None,
) -> None:
    """Derive the equilibria of the model in FILE, and their stability."""
    from .._formats.claim_file.reader import read_claim_file

    read = read_claim_file(file, system=number, note=show_note)
    system = with_values(read.system, file, values_name, settings)
    from .._reports.formats import ANALYSIS_FORMATS
    from .commands import chosen_outputs, run_analysis

    targets = chosen_outputs(outputs, ANALYSIS_FORMATS, [read], latex, fragment, prefix)
    run_analysis(system, read_ranges(vary), timeout, as_json=as_json, outputs=targets)


@main.command()
@click.argument("files", metavar="FILE...", type=FILE, nargs=-1, required=True)
@system_option
@click.option("--claim", "ids", metavar="ID", multiple=True, help="Check only this claim. May be repeated.")
@click.option("--proofs", is_flag=True, help="Show the steps of each proof.")
@timeout_option(CLAIM_SECONDS, "Time for each claim.")
@jobs_option
@scheduler_option
@click.option("--certificates", type=FILE, metavar="DIR", help="Write each verdict's proof there, for `check`.")
@_json_option
@output_option("Also write the verdicts, as .tex, .html, .md, .ipynb or .json.")
@_latex_option
@_fragment_option
@_prefix_option
def verify(
    files: Sequence[Path],
    number: int | None,
    ids: Sequence[str],
    proofs: bool,
    timeout: float,
    jobs: int | None,
    scheduler: str | None,
    certificates: Path | None,
    as_json: bool,
    outputs: Sequence[Path],
    latex: Sequence[str],
    fragment: bool,
    prefix: str | None,
) -> None:
    """Give each claim in each FILE a verdict. The claims of a manuscript are drafted first.

    The exit status is 0 if every verdict is the expected one, 1 if not, and 2 if a file cannot be read.
    """
    from dataclasses import replace

    read = [claims for file in files for claims in claim_files(file, number)]
    known = {claim.id for file in read for claim in file.claims}
    for wanted in ids:
        if wanted not in known:
            raise InputError(f"no claim has the id '{wanted}'.{suggestion(wanted, known)}")
    chosen = [replace(file, claims=tuple(c for c in file.claims if not ids or c.id in ids)) for file in read]
    from .._reports.formats import VERIFICATION_FORMATS
    from .._reports.verification import verification_document
    from .commands import chosen_outputs, run_verification

    targets = chosen_outputs(outputs, VERIFICATION_FORMATS, read, latex, fragment, prefix)
    shown = partial(verification_document, proofs=proofs)
    outcomes = run_verification(
        chosen, timeout, jobs, scheduler, shown, as_json=as_json, outputs=targets, certificates=certificates
    )
    click.get_current_context().exit(0 if all(outcome.as_expected for outcome in outcomes) else 1)


for command in (check, convert, draft, plot, referee, simulate, sweep, *COMMANDS):
    main.add_command(command)
