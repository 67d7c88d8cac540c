"""From a model's results to numeric functions."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp

from ..._definitions.hamiltonian import costate_name
from ..._errors import InputError
from ..._model.system import System
from ..._numerics.functions import NumericFunction
from ..symbolic.comparisons import with_numbers
from ..symbolic.conversion import Symbols
from ..symbolic.words import Costate, TruthWord


def numeric_function(
    value: Any, system: System, symbols: Symbols, work_out: Callable[[Any], Any], backend: str
) -> NumericFunction:
    """`work_out` turns text, and words of the claim language, into plain sympy expressions."""
    if isinstance(value, Mapping | list | tuple):
        entries = list(value.values() if isinstance(value, Mapping) else value)
        shape: tuple[int, ...] = (len(entries),)
    else:
        entries, shape = (list(value), value.shape) if isinstance(value, sp.MatrixBase) else ([value], ())
    values = {symbols.symbol(name): sp.Rational(number) for name, number in system.values.items()}
    # An exact root has no form in the claim language, and has nothing to work out.
    entries = [
        with_numbers(e, values) if isinstance(e, sp.Basic) and not _needs_reading(e, symbols) else work_out(e)
        for e in entries
    ]
    for entry in entries:
        if _needs_reading(entry, symbols):
            raise InputError(
                f"{entry} cannot be computed from a formula. Use an equilibrium's own condition, such as `stable`"
            )
    variables = {name: symbols.symbol(name) for name in (*system.states, *system.free_parameters)}
    costates = {f"lambda_{state}": symbols.symbol(costate_name(state)) for state in system.states}
    for more in (symbols.by_name, costates):
        variables |= {name: symbol for name, symbol in more.items() if any(entry.has(symbol) for entry in entries)}
    return NumericFunction(entries, shape, variables, backend)


def _needs_reading(entry: Any, symbols: Symbols) -> bool:
    stand_ins = entry.xreplace(dict.fromkeys(symbols.by_name.values(), sp.Dummy()))
    return bool(
        stand_ins.atoms(sp.core.function.AppliedUndef, TruthWord)
        or any(not s.is_Dummy and not isinstance(s, Costate) for s in stand_ins.free_symbols)
    )
