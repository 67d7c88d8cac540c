"""The equilibria and their stability at each of a file's sets of values."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

from .._analysis.flow import Flow
from .._errors import InputError
from .._model.kinds import ODE
from .._model.system import System
from .._processes.executors import Processes
from .._processes.workers import Task
from .._study.findings import Survey
from .._study.survey import survey

# For each set. With numbers the local analysis is quick, and a file may have dozens of sets.
_SECONDS = 5.0


def _local_survey(system: System) -> Iterator[Survey]:
    try:
        Flow(system).check_assumptions()
    except InputError as reason:
        yield Survey(system, left_out=(str(reason),))
        return
    for found in survey(system, {}, _SECONDS):
        yield found
        if found.steps_done >= found.steps:
            return


def surveys_at_values(system: System) -> dict[str, Survey]:
    """For each set that gives every parameter a value. A model that has values already has no other sets."""
    systems = {}
    for name, values in ({} if system.values else system.value_sets).items():
        fixed = replace(
            system, values={n: v for n, v in values.items() if n in system.rate_parameters}, control=None, kind=ODE
        )
        if fixed.is_numeric and not fixed.sign_clash():
            systems[name] = fixed
    names, found = list(systems), {name: Survey(fixed) for name, fixed in systems.items()}
    with closing(Processes().run([Task(_local_survey, (fixed,), _SECONDS) for fixed in systems.values()])) as runs:
        for run in (run for run in runs if run.finished):
            latest = run.results[-1] if run.results else found[names[run.index]]
            found[names[run.index]] = replace(latest, left_out=(*latest.left_out, *filter(None, [run.failure])))
    return found
