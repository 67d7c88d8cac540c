"""Verifying claims, and surveying a model, under hard limits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from itertools import islice

from .._errors import InputError
from .._model.system import System
from .._study.findings import Survey
from .._study.survey import survey
from .._study.varying import Varied, freed
from .claim import ClaimFile, Outcome
from .executors import run_on
from .scope import Scope
from .verdicts import judge
from .words import WORDS
from .workers import Task, available_cores, run_tasks


def plain_scope(system: System) -> Scope:
    return Scope(system, WORDS)


def _check_limits(seconds: float, jobs: int = 1) -> None:
    if not isinstance(seconds, int | float) or not seconds > 0:
        raise InputError(f"timeout must be a positive number of seconds, not {seconds}")
    if jobs < 1:
        raise InputError(f"jobs must be at least 1, not {jobs}")


class VerificationInterrupted(KeyboardInterrupt):
    """Ctrl-C, with the verdicts that had been reached. The other claims are undecided."""

    def __init__(self, verified: list[tuple[ClaimFile, list[Outcome]]]) -> None:
        super().__init__()
        self.verified = verified


def verify_files(
    files: Sequence[ClaimFile],
    seconds: float,
    jobs: int | None = None,
    progress: Callable[[], None] = lambda: None,
    executor: Executor | None = None,
) -> list[tuple[ClaimFile, list[Outcome]]]:
    """The outcome of each claim, in the files' order. `progress` is called as each one finishes."""
    if executor is not None and jobs is not None:
        raise InputError("jobs counts this machine's processes, so it cannot go with an executor or a scheduler")
    jobs = available_cores() if jobs is None else jobs
    _check_limits(seconds, jobs)
    claims = [(file.system, claim) for file in files for claim in file.claims]
    tasks = [Task(judge, (*pair, seconds), seconds) for pair in claims]
    outcomes = [Outcome(claim, "undecided", "the run was interrupted") for _, claim in claims]

    def by_file() -> list[tuple[ClaimFile, list[Outcome]]]:
        ordered = iter(outcomes)
        return [(file, list(islice(ordered, len(file.claims)))) for file in files]

    try:
        with closing(run_tasks(tasks, jobs) if executor is None else run_on(executor, tasks)) as runs:
            for run in runs:
                given_up = Outcome(claims[run.index][1], "undecided", run.failure, run.seconds)
                outcomes[run.index] = run.results[-1] if run.results else given_up
                if run.finished:
                    progress()
    except KeyboardInterrupt:
        raise VerificationInterrupted(by_file()) from None
    return by_file()


def survey_within(
    system: System, varied: Varied, seconds: float, progress: Callable[[Survey], None] = lambda _: None
) -> Survey:
    """As much of the analysis as the time allows, with a note of what is missing."""
    _check_limits(seconds)
    for each in [system, *([freed(system, varied)] if varied else [])]:
        plain_scope(each).check_assumptions()
    latest = Survey(system)
    with closing(run_tasks([Task(survey, (system, plain_scope, varied, seconds), seconds)])) as runs:
        for run in runs:
            latest = run.results.pop() if run.results else latest
            progress(latest)
            if run.failure:
                latest = replace(latest, left_out=(*latest.left_out, f"The analysis stopped early: {run.failure}."))
    return latest
