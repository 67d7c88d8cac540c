"""Verifying claims, and surveying a model, under hard limits."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from itertools import islice

from .._analysis.flow import Flow
from .._certificates.outcome import Outcome
from .._errors import Interrupted
from .._language.claim import ClaimFile
from .._model.system import System
from .._processes.executors import Processes
from .._processes.progress import progress
from .._processes.workers import Shared, Task, run_tasks
from .._study.findings import Survey
from .._study.survey import survey
from .._study.varying import Varied, freed
from .._verify.verdicts import judge


def scope_of_any_kind(system: System) -> Flow:
    """Only for code that knows the kinds."""
    return Flow(system, any_kind=True)


def verify_files(
    files: Sequence[ClaimFile], seconds: float, processes: Processes, *, in_full: bool = False
) -> list[tuple[ClaimFile, list[Outcome]]]:
    """The outcome of each claim, in the files' order. `in_full` asks for each proof's `derivation` too."""
    claims = [claim for file in files for claim in file.claims]
    systems = [Shared(file.system) for file in files]
    tasks = [
        Task(judge, (system, claim, seconds, in_full), seconds)
        for system, file in zip(systems, files, strict=True)
        for claim in file.claims
    ]
    outcomes = [Outcome(claim, "undecided", "the run was interrupted") for claim in claims]

    def by_file() -> list[tuple[ClaimFile, list[Outcome]]]:
        ordered = iter(outcomes)
        return [(file, list(islice(ordered, len(file.claims)))) for file in files]

    try:
        with closing(processes.run(tasks)) as runs:
            for run in runs:
                given_up = Outcome(claims[run.index], "undecided", run.failure, run.seconds)
                outcomes[run.index] = run.results[-1] if run.results else given_up
                if "time limit" in run.failure:
                    outcomes[run.index] = replace(outcomes[run.index], reached_time_limit=True)
    except KeyboardInterrupt:
        raise Interrupted(by_file()) from None
    return by_file()


def survey_within(system: System, varied: Varied, seconds: float) -> Survey:
    """As much of the analysis as the time allows, with a note of what is missing."""
    for each in [system, *([freed(system, varied)] if varied else [])]:
        scope_of_any_kind(each).check_assumptions()
    latest, task = Survey(system), Task(survey, (system, varied, seconds), seconds)

    def stopped(reason: str) -> Survey:
        return replace(latest, left_out=(*latest.left_out, f"The analysis stopped early: {reason}."))

    try:
        with progress("Analysing") as update, closing(run_tasks([task])) as runs:
            for run in runs:
                latest = run.results.pop() if run.results else latest
                update(latest.steps_done, latest.steps)
                latest = stopped(run.failure) if run.failure else latest
    except KeyboardInterrupt:
        raise Interrupted(stopped("it was interrupted")) from None
    return latest
