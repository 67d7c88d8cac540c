"""What the commands do once their input has been read."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import click
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from .._claims.claim import ClaimFile
from .._claims.running import survey_within, verify_files
from .._model.system import System
from .._reports.analysis import analysis_document
from .._reports.files import check_output, write_whole
from .._reports.formats import ANALYSIS_FORMATS, VERIFICATION_FORMATS
from .._reports.terminal import show
from .._reports.verification import verification_document
from .._study.varying import Varied


def _progress() -> Progress:
    console = Console(stderr=True)
    columns = TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    return Progress(*columns, console=console, transient=True, disable=not console.is_terminal)


def run_analysis(
    system: System, source: Path, varied: Varied, seconds: float, *, as_json: bool, output: Path | None
) -> None:
    if output:
        check_output(output, ANALYSIS_FORMATS, [source])
    with _progress() as progress:
        bar = progress.add_task("Analysing", total=None)
        survey = survey_within(
            system, varied, seconds, lambda part: progress.update(bar, completed=part.steps_done, total=part.steps)
        )
    if as_json:
        click.echo(ANALYSIS_FORMATS[".json"](survey), nl=False)
    else:
        show(analysis_document(survey), Console())
    if output:
        write_whole(output, ANALYSIS_FORMATS[output.suffix.lower()](survey))


def run_verification(
    files: Sequence[ClaimFile], seconds: float, jobs: int | None, *, proofs: bool, as_json: bool, output: Path | None
) -> bool:
    """Whether every verdict is the expected one."""
    if output:
        check_output(output, VERIFICATION_FORMATS, [file.path for file in files])
    with _progress() as progress:
        bar = progress.add_task("Verifying", total=sum(len(file.claims) for file in files))
        verified = verify_files(files, seconds, jobs, lambda: progress.advance(bar))
    if as_json:
        click.echo(VERIFICATION_FORMATS[".json"](verified), nl=False)
    else:
        show(verification_document(verified, proofs=proofs), Console())
    if output:
        write_whole(output, VERIFICATION_FORMATS[output.suffix.lower()](verified))
    return all(outcome.as_expected for _, outcomes in verified for outcome in outcomes)
