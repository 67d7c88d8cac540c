"""Running a kind's derivations on each family of equilibria, within a budget."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from types import ModuleType

from ..._algebra.clock import check_time, time_left, time_limit
from ..._algebra.expression import Expr
from ..._analysis.equilibria.family import Family
from ..._analysis.equilibria.finding import equilibria
from ..._analysis.flow import Flow
from ..._analysis.truth import Truth
from ..._errors import InputError, UndecidedError
from ..._model.kinds import Delayed, Diffusing, Fractional, Kind, Map
from ..._model.system import System
from ..findings import Survey
from ..results import Example, Result
from . import delays, diffusion, fractional, maps
from .site import Site, number

# Each has the derivations for a model in general, and those that are worth listing at a set of values.
_KINDS: Mapping[type[Kind], ModuleType] = {Map: maps, Delayed: delays, Fractional: fractional, Diffusing: diffusion}
# A derivation that has not ended by then seldom gives a formula that is short enough to read.
_STEP_SECONDS, _EXAMPLE_SECONDS = 5.0, 4.0
_MOST_EXAMPLES = 8
# After one of these, it is idle to say that the equilibrium is not stable.
_NEVER = ("It is not asymptotically stable at any", "It is unstable at every")


def _derived(family: Family, steps: Sequence[Callable[[Site], Iterator[Result]]]) -> tuple[list[Result], list[str]]:
    results, left_out = [], []
    for step in steps:
        try:
            with time_limit(min(time_left() / 2, _STEP_SECONDS)):
                check_time()
                for result in step(Site(family)):
                    results.append(result)
        except UndecidedError as reason:
            left_out.append(f"{step.__name__.replace('_', ' ')}: {reason}")
    return results, left_out


def with_results(survey: Survey, families: Sequence[Family]) -> Iterator[Survey]:
    """Ever more of what only the model's kind has. For a kind that is not a flow, that includes stability."""
    found = list(survey.equilibria)
    for index, family in enumerate(families):
        with time_limit(time_left() / 2):
            results, notes = _derived(family, _KINDS[type(survey.system.kind)].GENERAL)
        stable = next((each.condition for each in results if each.topic == "stable"), found[index].stable)
        left_out = (*found[index].left_out, *notes)
        found[index] = replace(found[index], stable=stable, results=tuple(results), left_out=left_out)
        yield (survey := replace(survey, equilibria=tuple(found)))
    for example in _examples(survey.system):
        yield (survey := replace(survey, examples=(*survey.examples, example)))


def stability_of(family: Family) -> Result | None:
    """For a kind that is not a flow. None if the condition has no closed form."""
    return next(_KINDS[type(family.flow.system.kind)].stability(Site(family)), None)


def _examples(system: System) -> Iterator[Example]:
    """At each set that leaves at most one parameter free. A model that has values already has no other sets."""
    needed = {*system.rate_parameters}.union(*(system.expand(each).names for each in system.kind.constants))
    for name, given in list(({} if system.values else system.value_sets).items())[:_MOST_EXAMPLES]:
        values = {key: value for key, value in given.items() if key in needed}
        if not values or len(needed - values.keys()) > 1:
            continue
        found = None
        with suppress(UndecidedError, InputError), time_limit(min(time_left() / 2, 2 * _EXAMPLE_SECONDS)):
            flow = Flow(replace(system, control=None).with_parameter_values(values), any_kind=True)
            flow.check_assumptions()
            found = Example(name, values, tuple(_at_values(flow)))
        yield from [found] if found else []


def _at_values(flow: Flow) -> Iterator[tuple[str, dict[str, Expr], tuple[Result, ...]]]:
    for family in equilibria(flow):
        if family.is_continuum is not Truth.YES and (
            family.face.present or len(flow.states) == 1 or not family.face.absent
        ):
            results, left_out = _derived(family, _KINDS[type(flow.system.kind)].AT_VALUES)
            if any(each.text.startswith(_NEVER) for each in results):
                results = [each for each in results if each.topic != "stable"]
            notes = (
                Result("not derived", f"The {note.replace(': ', ' could not be derived: ', 1)}.") for note in left_out
            )
            place = (
                {state: number(family.position[state]) for state in flow.states}
                if family.position
                else {s: c for s, c in family.coordinates.items() if not family.polynomials}
            )
            if said := (*results, *notes):
                yield family.name, place, said
