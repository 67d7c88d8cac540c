"""What the commands do once their input has been read."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import cache, partial
from pathlib import Path

import click
from rich.console import Console

from .._certificates.outcome import Outcome
from .._errors import InputError, Interrupted
from .._jobs.running import survey_within, verify_files
from .._language.claim import ClaimFile
from .._model.system import System
from .._processes.executors import Processes, dask_executor
from .._processes.progress import progress_bar
from .._reports.analysis import analysis_document
from .._reports.certificates import make_folder, write_certificates
from .._reports.formats import ANALYSIS_FORMATS, FRAGMENT_FORMATS, VERIFICATION_FORMATS, Output, document_of
from .._reports.verification import Verified
from .._study.varying import Varied
from .._typesetting.document import Block
from .._typesetting.terminal import show
from .accidents import attempt_all


def chosen_outputs(
    paths: Sequence[Path],
    data_suffixes: Collection[str],
    files: Sequence[ClaimFile],
    latex: Sequence[str],
    fragment: bool,
    prefix: str | None,
) -> list[Output]:
    if not paths and (latex or fragment or prefix):
        raise InputError("--latex, --fragment and --prefix shape a written report. Name its file with -o")
    names = {}
    for setting in latex:
        name, equals, spelling = setting.partition("=")
        if not equals:
            raise InputError(f"--latex takes NAME=LATEX, as in 'K=\\kappa', not '{setting}'")
        names[name.strip()] = spelling
    # Among several files, --fragment is for those that can be one.
    fragments = ([path for path in paths if path.suffix.lower() in FRAGMENT_FORMATS] or paths) if fragment else []
    return [Output(path, data_suffixes, files, names, fragment=path in fragments, prefix=prefix) for path in paths]


def run_analysis(system: System, varied: Varied, seconds: float, *, as_json: bool, outputs: Sequence[Output]) -> None:
    survey = survey_within(system, varied, seconds)

    def display() -> None:
        if as_json:
            click.echo(ANALYSIS_FORMATS[".json"](survey), nl=False)
        else:
            show(analysis_document(survey), Console())

    document = cache(partial(document_of, survey))
    attempt_all([*(partial(output.save, survey, document) for output in outputs), display])


def run_verification(
    files: Sequence[ClaimFile],
    seconds: float,
    jobs: int | None,
    scheduler: str | None,
    shown: Callable[[Verified], list[Block]],
    *,
    as_json: bool,
    outputs: Sequence[Output],
    certificates: Path | None,
) -> list[Outcome]:
    """`shown` gives what the terminal shows."""
    if certificates:
        make_folder(certificates)
    interruption = None
    total = sum(len(file.claims) for file in files)
    with dask_executor(scheduler) as executor, progress_bar("Verifying", total) as advance:
        try:
            verified = verify_files(files, seconds, Processes(jobs, executor, advance), in_full=bool(certificates))
        except Interrupted as stopped:
            verified, interruption = stopped.result, stopped

    def display() -> None:
        if as_json:
            click.echo(VERIFICATION_FORMATS[".json"](verified), nl=False)
        else:
            show(shown(verified), Console())

    document = cache(partial(document_of, verified))
    files_to_write: list[Callable[[], None]] = [partial(output.save, verified, document) for output in outputs]
    if certificates:
        files_to_write.append(partial(write_certificates, verified, certificates))
    attempt_all([*files_to_write, display])
    if interruption:
        raise interruption
    return [outcome for _, outcomes in verified for outcome in outcomes]
