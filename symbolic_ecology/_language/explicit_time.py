"""Every model here is autonomous. Time that is taken for a parameter would freeze a seasonal model."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._errors import InputError
from .._model.system import System

_TIME = frozenset({"t", "time", "Time", "TIME", "times"})
# These are usually a temperature, a period or a delay, and only sometimes a rescaled time.
_RESCALED_TIME = frozenset({"tau", "\u03c4", "T", "s", "tt", "day", "days", "year"})
_PERIODIC = frozenset({"sin", "cos", "tan"})
_FORCING = _PERIODIC | {"exp", "tanh", "atan", "sinh", "cosh"}


def _enclosing(name: str, expressions: Iterable[Expr], functions: Collection[str]) -> Expr | None:
    """A call of one of these functions, or a power, with the name in its argument or exponent."""
    for node in (node for expression in expressions for node in expression.walk()):
        if node.head == "call" and node.text in functions and name in node.names:
            return node
        if node.head == "power" and "exp" in functions and name in node.args[1].names:
            return node
    return None


def time_like(system: System) -> list[str]:
    """The parameters that `check_autonomous` objects to unless they are listed."""
    if _TIME.isdisjoint(system.parameters) and _RESCALED_TIME.isdisjoint(system.parameters):
        return []
    defining = _defining(system)
    used = {name for part in defining for name in part.names}
    return [
        name
        for name in system.parameters
        if name in used and (name in _TIME or (name in _RESCALED_TIME and _is_phase(name, defining)))
    ]


def _defining(system: System) -> list[Expr]:
    return [*map(system.expand, [*system.rates.values(), *(system.control.expressions if system.control else ())])]


def _is_phase(name: str, defining: list[Expr]) -> bool:
    """In sin(2*pi*x/T), T is a period. In sin(w*T), it may be time."""
    waves = [node for part in defining for node in part.walk() if node.head == "call" and node.text in _PERIODIC]
    return any(
        name in wave.names and not any(part.head == "inverse" and name in part.names for part in wave.walk())
        for wave in waves
    )


def check_autonomous(
    system: System, listed: Collection[str] = (), remedy: str = "list it under `parameters`"
) -> list[str]:
    """Refuse explicit time, and return a warning for each parameter that may be time.

    A name in `listed` is a parameter beyond doubt. One that has a value, a sign or the role of a control is never
    refused. Otherwise t is time inside a function such as sin or exp, and is in doubt elsewhere.
    """
    declared = {*system.nonnegative, *system.real, *system.values}.union(*system.value_sets.values())
    declared.update(system.control.controls if system.control else ())
    warnings = []
    for name in (name for name in time_like(system) if name not in listed):
        forcing = _enclosing(name, _defining(system), _FORCING)
        if forcing and name in _TIME and name not in declared:
            raise InputError(
                f"'{name}' in {as_text(forcing)[:60]} is explicit time, which a model here cannot have. "
                f"If {name} is a constant, {remedy}"
            )
        if name not in declared or _enclosing(name, _defining(system), _PERIODIC):
            warnings.append(
                f"'{name}' is read as a constant parameter. If it is time, the results do not hold, because a model "
                f"here cannot have explicit time. To confirm that it is a constant, {remedy}"
            )
    return warnings
