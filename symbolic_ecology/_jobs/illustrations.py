"""The numbers and the figures of a report's numerical examples."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from .._algebra import expression as tree
from .._algebra.clock import time_limit
from .._analysis.flow import Flow
from .._model.system import System
from .._processes.executors import Processes
from .._processes.workers import Task
from .._study.findings import DiagramFindings, PolicyFindings, Survey
from .._study.harvest import HarvestStudy
from .._study.varying import freed, study_diagram
from .value_sets import surveys_at_values

if TYPE_CHECKING:
    from .._numerics.evaluation import Array
    from .._numerics.orbits.portrait import Portrait

# For each figure. One that takes longer is left out.
_SECONDS = 15.0
# An orbit from this fraction of an equilibrium is far enough away to show the approach.
_AWAY = Fraction(1, 2)
# A cycle is recognised after a few turns, and a figure needs this many times as long to show it.
_CYCLES_SHOWN = 3


@dataclass(frozen=True)
class Examples:
    surveys: Mapping[str, Survey] = field(default_factory=dict)
    # The set of values in the figures, or nothing if the model has its own.
    drawn: str = ""
    start: Mapping[str, Fraction] = field(default_factory=dict)
    series: tuple[Array, Mapping[str, Array]] | None = None
    fate: str = ""
    portrait: Portrait | None = None
    diagram: DiagramFindings | None = None
    # The optimal steady states, at the set of values `controlled`.
    policies: Sequence[PolicyFindings] | None = None
    controlled: str = ""


def _series(system: System, start: Mapping[str, Fraction]) -> Iterator[dict[str, Any]]:
    from .._numerics.orbits.simulation import simulate

    times, states, fate = simulate(Flow(system), start, None)
    if fate.kind == "cycle":
        times, states, _ = simulate(Flow(system), start, Fraction(f"{_CYCLES_SHOWN * times[-1]:.1g}"))
    kinds = {"equilibrium": "tends to an equilibrium", "cycle": "tends to a periodic orbit"}
    yield {"series": (times, states), "fate": kinds.get(fate.kind, "")}


def _portrait(system: System) -> Iterator[dict[str, Any]]:
    from .._numerics.orbits.portrait import portrait

    yield {"portrait": portrait(Flow(system), None, {})}


def _diagram(system: System, parameter: str) -> Iterator[dict[str, Any]]:
    with time_limit(_SECONDS):
        flow = Flow(freed(system, {parameter: None}))
        yield {"diagram": study_diagram(flow, {parameter: None}, float(system.values.get(parameter, 0)))[0]}


def _policies(system: System, name: str) -> Iterator[dict[str, Any]]:
    with time_limit(_SECONDS):
        study = HarvestStudy(system.with_parameter_values({}, name))
        yield {"policies": [*map(study.policy, study.policies.candidates())], "controlled": name}


def _interior(survey: Survey) -> Mapping[str, Fraction]:
    points = [
        {s: tree.rational_value(v) or Fraction(0) for s, v in (f.decimals or {}).items()} for f in survey.equilibria
    ]
    return next((point for point in points if point and all(point.values())), {})


def _start(survey: Survey, stated: Mapping[str, Fraction]) -> dict[str, Fraction]:
    states, inside = survey.system.states, _interior(survey)
    if stated.keys() >= {*states}:
        return {state: stated[state] for state in states}
    return {state: Fraction(f"{float(inside.get(state, 2) * _AWAY):.1g}") for state in states}


def _varied_parameter(survey: Survey) -> str:
    """The one that the theorems vary, at the equilibrium with the most states present."""
    accounts = [*survey.exposition.accounts.values()][::-1] if survey.exposition else []
    named = ([*(h.parameter for h in a.hopf or ()), *(t.parameter for t in a.transcritical)] for a in accounts)
    return next((name for names in named for name in names if name), "")


def _controlled_set(system: System) -> str:
    if system.control is None or system.values:
        return ""
    used = {name for part in system.control.expressions for name in system.expand(part).names}
    needed = {*system.rate_parameters, *used} - {*system.states, *system.control.controls}
    return next((name for name, values in system.value_sets.items() if needed <= values.keys()), "")


def examples_of(survey: Survey, *, with_figures: bool = True) -> Examples:
    system = survey.system
    if not system.kind.is_flow:
        return Examples()
    surveys = surveys_at_values(system)
    examples, tasks = Examples(surveys), []
    choices = {"": survey} if system.is_numeric and system.values else surveys
    if choices and with_figures:
        drawn = next((name for name, each in choices.items() if _interior(each)), next(iter(choices)))
        fixed = choices[drawn].system
        stated = system.value_sets.get(drawn, {})
        examples = replace(examples, drawn=drawn, start=_start(choices[drawn], stated))
        tasks.append(Task(_series, (fixed, examples.start), _SECONDS))
        tasks += [Task(_portrait, (fixed,), _SECONDS)] if len(system.states) == 2 else []
        if (parameter := _varied_parameter(survey)) and survey.diagram is None:
            tasks.append(Task(_diagram, (fixed, parameter), _SECONDS))
    if with_figures and (name := _controlled_set(system)):
        tasks.append(Task(_policies, (system, name), _SECONDS))
    for run in Processes().run(tasks):
        examples = replace(examples, **run.results[0]) if run.results else examples
    return examples
