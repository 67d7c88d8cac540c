"""The commands `draft` and `referee`, which start from a manuscript."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from .._errors import InputError
from .._formats.output_file import check_output, write_whole
from .._processes.limits import CLAIM_SECONDS
from .accidents import print_data
from .options import FILE, jobs_option, output_option, show_note, system_option, timeout_option

if TYPE_CHECKING:
    from .._language.claim import ClaimFile


def _path_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.parent.resolve() / file.name, folder.resolve())).as_posix()
    except ValueError:
        # On Windows, no relative path leads to another drive.
        return file.resolve().as_posix()


@click.command()
@click.argument("manuscript", type=FILE)
@system_option
@click.option("-o", "--output", type=FILE, help="Write this .toml file.  [default: print it]")
def draft(manuscript: Path, number: int | None, output: Path | None) -> None:
    """Write a claim file with the statements of MANUSCRIPT, to read, edit and verify.

    MANUSCRIPT is LaTeX, Markdown, a notebook or a Word document. What was not understood is listed with its line.
    """
    from .._drafting.manuscript import draft_manuscript

    if output:
        check_output(output, [".toml"], [manuscript])
    shown = _path_from(output.parent if output else Path(), manuscript)
    (drafted,) = draft_manuscript(manuscript, shown, number, show_note)
    for note in drafted.notes:
        show_note(note)
    if output is None:
        print_data(drafted.text)
        return
    if output.exists() and (old := output.read_bytes()) != drafted.text.encode():
        # A referee's edits to an earlier draft must not be lost.
        write_whole(kept := output.with_name(f"{output.name}.bak"), old)
        show_note(f"the earlier {output} is kept as {kept}")
    write_whole(output, drafted.text)
    for entry in drafted.unchecked:
        click.echo(f"not checked: {entry}")
    claims = f"{drafted.claims} claim{'s' * (drafted.claims != 1)}"
    click.echo(f"Wrote {output}, with {claims}. Next: symbolic-ecology verify {output}")


def claim_files(path: Path, number: int | None) -> list[ClaimFile]:
    """A claim file, or the claims that are drafted from a manuscript."""
    from .._formats.claim_file.reader import read_claim_file
    from .._formats.model_file import DOCUMENTS, SUFFIXES

    if SUFFIXES.get(path.suffix.lower()) in DOCUMENTS:
        from .._drafting.manuscript import claims_of_manuscript

        # A model that stands only in code is still read below, and any other fault is reported there.
        with suppress(InputError):
            return claims_of_manuscript(path, number, show_note)
    return [read_claim_file(path, system=number, note=show_note)]


@click.command()
@click.argument("manuscript", type=FILE)
@system_option
@timeout_option(CLAIM_SECONDS, "Time for each claim.")
@jobs_option
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the report.")
@output_option("Also write the verdicts, as .tex, .html, .md, .ipynb or .json.")
def referee(
    manuscript: Path, number: int | None, timeout: float, jobs: int | None, as_json: bool, outputs: Sequence[Path]
) -> None:
    """Check the statements of MANUSCRIPT, and show the lines that are wrong.

    The exit status is 1 if a statement is refuted, 0 if none is, and 2 if none could be read.
    """
    from .._drafting.manuscript import claims_of_manuscript
    from .._reports.formats import VERIFICATION_FORMATS
    from .._reports.referee import referee_document
    from .commands import chosen_outputs, run_verification

    files = claims_of_manuscript(manuscript, number, show_note)
    targets = chosen_outputs(outputs, VERIFICATION_FORMATS, files, (), fragment=False, prefix=None)
    outcomes = run_verification(
        files, timeout, jobs, None, referee_document, as_json=as_json, outputs=targets, certificates=None
    )
    if not outcomes:
        raise InputError(f"{manuscript}: no statement was understood, so nothing was checked")
    click.get_current_context().exit(int(any(outcome.verdict == "refuted" for outcome in outcomes)))
