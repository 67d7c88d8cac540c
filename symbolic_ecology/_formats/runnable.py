"""A model as a simulator needs it: rates, the abbreviations that they use, and numbers."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction

from .._algebra.expression import Expr
from .._errors import InputError
from .._language.checking import words_in
from .._language.limits import Gauge
from .._model.kinds import ODE, Kind
from .._model.system import System
from .draft import FILE_VALUES, INITIAL_VALUES


@dataclass(frozen=True)
class Runnable:
    """Each of `lets` comes after those it uses. `values` are of parameters and of the initial state, where known."""

    title: str
    rates: Mapping[str, Expr]
    lets: Mapping[str, Expr]
    parameters: tuple[str, ...]
    values: Mapping[str, Fraction]
    kind: Kind = ODE


def runnable(system: System, values_name: str | None, kinds: Collection[type[Kind]] = (Kind,)) -> Runnable:
    """By default the values are those that came with the model's file, or the only set that there is."""
    if type(system.kind) not in kinds:
        raise InputError(f"this format does not apply to {system.kind.noun}. Write a claim file")
    if any(word.text == "diff" for word in words_in(system, system.rates.values())):
        raise InputError("the rates use diff(...), which this format lacks. Write the derivative out")
    sets = [name for name in system.value_sets if name != INITIAL_VALUES]
    if values_name is None and len(sets) > 1 and FILE_VALUES not in sets:
        raise InputError(f"choose the values to write with --values: {', '.join(sets)}")
    chosen = values_name or (FILE_VALUES if FILE_VALUES in sets else next(iter(sets), None))
    values = {**system.value_sets.get(INITIAL_VALUES, {}), **(system.value_set(chosen) if chosen else {})}
    order = Gauge(system.lets).order()
    used = {name for rate in system.sides.values() for name in rate.names}
    for name in reversed(order):
        used |= system.lets[name].names if name in used else set()
    lets = {name: system.lets[name] for name in order if name in used}
    return Runnable(system.title, system.sides, lets, system.rate_parameters, {**values, **system.values}, system.kind)


def as_float(value: Fraction) -> float:
    try:
        found = float(value)
    except OverflowError:
        found = 0
    if value and not found:
        raise InputError("a value is outside the range of floating point, which this format uses")
    return found
