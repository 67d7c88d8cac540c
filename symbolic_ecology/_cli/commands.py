"""What the commands do once their input has been read."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from .._errors import InputError
from .._jobs.running import VerificationInterrupted, survey_within, verify_files
from .._language.claim import ClaimFile
from .._model.system import System
from .._processes.executors import Processes, dask_executor
from .._reports.analysis import analysis_document
from .._reports.certificates import make_folder, write_certificates
from .._reports.formats import ANALYSIS_FORMATS, VERIFICATION_FORMATS, Output
from .._reports.verification import verification_document
from .._study.varying import Varied
from .._typesetting.terminal import show


def _progress() -> Progress:
    console = Console(stderr=True)
    columns = TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    return Progress(*columns, console=console, transient=True, disable=not console.is_terminal)


@contextmanager
def progress_bar(title: str, total: int) -> Iterator[Callable[[], None]]:
    """Gives a function that moves the bar on by one."""
    with _progress() as progress:
        bar = progress.add_task(title, total=total)
        yield lambda: progress.advance(bar)


def chosen_output(
    path: Path | None, data_suffixes: Collection[str], files: Sequence[ClaimFile], latex: Sequence[str], fragment: bool
) -> Output | None:
    if path is None:
        if latex or fragment:
            raise InputError("--latex and --fragment shape a written report. Name its file with -o")
        return None
    names = {}
    for setting in latex:
        name, equals, spelling = setting.partition("=")
        if not equals:
            raise InputError(f"--latex takes NAME=LATEX, as in 'K=\\kappa', not '{setting}'")
        names[name.strip()] = spelling
    return Output(path, data_suffixes, files, names, fragment=fragment)


def run_analysis(system: System, varied: Varied, seconds: float, *, as_json: bool, output: Output | None) -> None:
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
        output.save(survey)


def run_verification(
    files: Sequence[ClaimFile],
    seconds: float,
    jobs: int | None,
    scheduler: str | None,
    *,
    proofs: bool,
    as_json: bool,
    output: Output | None,
    certificates: Path | None,
) -> bool:
    """Whether every verdict is the expected one."""
    if certificates:
        make_folder(certificates)
    interruption = None
    total = sum(len(file.claims) for file in files)
    with dask_executor(scheduler) as executor, progress_bar("Verifying", total) as advance:
        try:
            verified = verify_files(files, seconds, Processes(jobs, executor, advance), in_full=bool(certificates))
        except VerificationInterrupted as stopped:
            verified, interruption = stopped.verified, stopped
    if as_json:
        click.echo(VERIFICATION_FORMATS[".json"](verified), nl=False)
    else:
        show(verification_document(verified, proofs=proofs), Console())
    if output:
        output.save(verified)
    if certificates:
        write_certificates(verified, certificates)
    if interruption:
        raise interruption
    return all(outcome.as_expected for _, outcomes in verified for outcome in outcomes)
