"""From the arguments of `Model` to a checked system."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._claims.checking import Checker, check_plain
from .._errors import InputError, suggestion
from .._model.system import Control, System
from .conversion import Symbols


@contextmanager
def reading(argument: str) -> Iterator[None]:
    """Put the name of the argument in front of an error about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{argument}: {error}") from None


def _several(value: Any) -> list[Any]:
    return [value] if isinstance(value, str | sp.Basic | bool) else list(value)


def declare(
    rates: Mapping[Any, Any],
    assume: Any,
    nonnegative: Iterable[Any],
    real: Iterable[Any],
    extra: Iterable[Any],
    equilibria: Mapping[str, Any],
    control: Mapping[str, Any] | None,
) -> tuple[System, Symbols]:
    if not isinstance(rates, Mapping) or not rates:
        raise InputError("a model needs a mapping from each state to its rate, such as Model({x: r*x*(1 - x/K)})")
    symbols = Symbols()
    with reading("a state"):
        states = [
            symbols.introduce(key.expr if isinstance(key, sp.Derivative) and key.derivative_count == 1 else key)
            for key in rates
        ]
    if len(set(states)) < len(states):
        raise InputError("a state is given twice")
    trees = {}
    # The user's own symbols go first, so that text beside them means the same ones.
    for state, rate in sorted(zip(states, rates.values(), strict=True), key=lambda pair: isinstance(pair[1], str)):
        with reading(f"the rate of {state}"):
            trees[state] = symbols.read(rate, introducing=True)
    with reading("parameters"):
        for symbol in _several(extra):
            symbols.introduce(symbol)
    with reading("control"):
        problem = None if control is None else read_control(control, symbols)
    _refuse_time(symbols, states)
    system = System(
        {state: trees[state] for state in states}, tuple(sorted(symbols.by_name.keys() - states)), control=problem
    )
    system = with_signs(system, symbols, nonnegative, real)
    with reading("equilibria"):
        system = replace(
            system,
            equilibria={name: symbols.read_selection(condition, states) for name, condition in equilibria.items()},
        )
        for name, condition in system.equilibria.items():
            Checker(system).equilibria(tree.name(name))
            Checker(system).expect(condition, "condition")
    for state, rate in system.rates.items():
        with reading(f"the rate of {state}"):
            Checker(system).expect(rate, "number")
            check_plain(system, rate)
    check_control(system)
    with reading("assume"):
        assumptions = [symbols.read(condition) for condition in _several(assume)]
        for assumption in assumptions:
            Checker(system).expect(assumption, "condition")
            check_plain(system, assumption, ("algebra", "local analysis"))
    return replace(system, assumptions=(*system.assumptions, *assumptions)), symbols


def read_control(control: Mapping[str, Any], symbols: Symbols) -> Control:
    if not {"controls", "profit", "discount"} <= set(control) <= {"controls", "profit", "discount", "bounds", "rents"}:
        raise InputError(
            f"the keys are controls, profit and discount, and perhaps bounds and rents; not {', '.join(control)}"
        )

    def read(value: Any) -> Expr:
        return symbols.read(value, introducing=True)

    bounds = {}
    for name, ends in (control.get("bounds") or {}).items():
        if not isinstance(ends, list | tuple) or len(ends) != 2:
            raise InputError(f"the bounds of {name} must be a pair (low, high), in which None is no bound")
        low, high = (None if end in (None, sp.oo, -sp.oo, math.inf, -math.inf) else read(end) for end in ends)
        bounds[symbols.name_of(name)] = low, high
    rents = {symbols.name_of(name): read(rent) for name, rent in (control.get("rents") or {}).items()}
    controls = tuple(map(symbols.name_of, _several(control["controls"])))
    return Control(controls, read(control["profit"]), read(control["discount"]), bounds, rents)


def check_control(system: System) -> None:
    with reading("control"):
        for expression in system.control.expressions if system.control else ():
            Checker(system).expect(expression, "number")
            check_plain(system, expression)
        system.check_controls()


def _refuse_time(symbols: Symbols, states: list[str]) -> None:
    """With states such as x(t), a bare t or another function of t would silently become a constant."""
    times = {
        arg for state in states if isinstance(symbol := symbols.symbol(state), AppliedUndef) for arg in symbol.args
    }
    for name, symbol in symbols.by_name.items():
        if name not in states and (symbol in times or isinstance(symbol, AppliedUndef)):
            raise InputError(
                f"{symbol} is neither a state nor a constant. "
                "Explicit time, delays and unknown functions are not supported"
            )


def with_signs(system: System, symbols: Symbols, nonnegative: Iterable[Any], real: Iterable[Any]) -> System:
    listed = {}
    for key, entries in {"nonnegative": nonnegative, "real": real}.items():
        with reading(key):
            for name in map(symbols.name_of, _several(entries)):
                if name not in symbols.by_name:
                    raise InputError(f"'{name}' is not a state or a parameter.{suggestion(name, symbols.by_name)}")
                listed[name] = key
    implied = []
    for name, symbol in symbols.by_name.items():
        if name not in listed and symbol.is_real and not symbol.is_positive:
            listed[name] = "nonnegative" if symbol.is_nonnegative else "real"
            relation = (
                "<" if symbol.is_negative else "<=" if symbol.is_nonpositive else "!=" if symbol.is_nonzero else ""
            )
            implied += [tree.compare(tree.name(name), relation)] if relation else []
    nonnegatives, reals = (frozenset(name for name in listed if listed[name] == key) for key in ("nonnegative", "real"))
    return replace(system, nonnegative=nonnegatives, real=reals, assumptions=tuple(implied))
