"""From the arguments of `Model`, and of the methods that give a new model, to a checked system."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._errors import InputError, suggestion
from .._formats.statements import Statement, derivative_in
from .._language.characters import plain
from .._language.checking import Checker, check_constants, check_plain
from .._language.explicit_time import check_autonomous
from .._language.kinds import with_kind
from .._language.products import possible_products
from .._model.system import Control, System
from .kinds import KindArguments
from .symbolic.assumptions import declared_signs, warn_if_settled
from .symbolic.conversion import Symbols, exact_number
from .symbolic.warning import warn


@contextmanager
def reading(argument: str) -> Iterator[None]:
    """Put the name of the argument in front of an error about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{argument}: {error}") from None


def _several(value: Any) -> list[Any]:
    return [value] if isinstance(value, str | sp.Basic | bool) else list(value)


def _mapping(value: Any, example: str) -> Mapping[Any, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"give a mapping, such as {example}, not {value!r}")
    return value


def declare(
    rates: Mapping[Any, Any],
    assume: Any,
    nonnegative: Iterable[Any],
    real: Iterable[Any],
    extra: Iterable[Any],
    equilibria: Mapping[str, Any],
    control: Mapping[str, Any] | None,
    kind_arguments: KindArguments,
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
    trees, symbols.states = {}, frozenset(states)
    # The user's own symbols go first, so that text beside them means the same ones.
    for state, rate in sorted(zip(states, rates.values(), strict=True), key=lambda pair: isinstance(pair[1], str)):
        with reading(f"the rate of {state}"):
            trees[state] = symbols.read(rate, introducing=True)
    with reading("parameters"):
        listed = [*map(symbols.introduce, _several(extra))]
    with reading("control"):
        problem = None if control is None else _read_control(control, symbols)
    kind, trees = kind_arguments.read({state: trees[state] for state in states}, symbols)
    _refuse_time(symbols, states)
    _refuse_derivatives(rates, {str(symbol) for name, symbol in symbols.by_name.items() if name not in states})
    system = System(
        {state: trees[state] for state in states}, tuple(sorted(symbols.by_name.keys() - states)), control=problem
    )
    system = with_kind(_with_signs(system, symbols, nonnegative, real), kind)
    check_constants(system)
    with reading("equilibria"):
        _mapping(equilibria, "{'interior': 'x > 0'}")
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
    _check_control(system)
    # A sympy symbol is one name beyond doubt.
    typed = {
        name
        for state, rate in zip(states, rates.values(), strict=True)
        if isinstance(rate, str)
        for name in trees[state].names
    }
    for remark in possible_products(system, symbols.by_name, {*listed, *symbols.by_name.keys() - typed}):
        warn(remark)
    _check_autonomous(system, listed)
    for name, condition in equilibria.items():
        warn_if_settled(f"the equilibria '{name}'", condition, system, symbols, system.equilibria[name])
    return with_assumptions(system, symbols, _several(assume)), symbols


def with_assumptions(system: System, symbols: Symbols, conditions: Sequence[Any]) -> System:
    warn_if_settled("`assume`", [*conditions], system, symbols)
    with reading("assume"):
        assumptions = [*map(symbols.read, conditions)]
        for assumption in assumptions:
            Checker(system).expect(assumption, "condition")
            check_plain(system, assumption, ("algebra", "local analysis"))
    return replace(system, assumptions=(*system.assumptions, *assumptions))


def with_control(system: System, symbols: Symbols, problem: Mapping[str, Any]) -> System:
    """The symbols that are new in `problem` are added to `symbols`, and become parameters."""
    before = {*symbols.by_name, *system.lets}
    symbols.states = frozenset(system.states)
    with reading("control"):
        control = _read_control(problem, symbols)
    system = replace(with_parameters(system, symbols, symbols.by_name.keys() - before), control=control)
    _check_control(system)
    _check_autonomous(system, before)
    return system


def _check_autonomous(system: System, listed: Iterable[str]) -> None:
    for remark in check_autonomous(system, {*listed}, "list it in the `parameters` of the Model"):
        warn(remark)


def with_parameters(system: System, symbols: Symbols, names: Iterable[str]) -> System:
    """The system with more constants, each with the sign of its symbol."""
    added = {name: symbols.symbol(name) for name in sorted(names)}
    _refuse_time(Symbols(added | {state: symbols.symbol(state) for state in system.states}), [*system.states])
    signs = _with_signs(system, Symbols(added), (), ())
    return replace(
        system,
        parameters=(*system.parameters, *added),
        nonnegative=system.nonnegative | signs.nonnegative,
        real=system.real | signs.real,
        assumptions=(*system.assumptions, *signs.assumptions),
    )


def read_chart(system: System, symbols: Symbols, chart: Mapping[Any, Any] | str) -> Mapping[str, Expr]:
    """The new states are added to `symbols`."""
    if isinstance(chart, str):
        if chart not in system.charts:
            raise InputError(f"there is no chart named '{chart}'.{suggestion(chart, system.charts)}")
        return system.charts[chart]
    found = {}
    for state, meaning in _mapping(chart, "{'u': 'x/y', 'y': 'y'}").items():
        with reading(f"the new state {state}"):
            name = symbols.introduce(state)
            if name in system.parameters:
                raise InputError("it is already a parameter")
            found[name] = symbols.read(meaning)
            Checker(system).expect(found[name], "number")
            check_plain(system, found[name])
    return found


def read_values(symbols: Symbols, values: Mapping[Any, Any]) -> dict[str, Fraction]:
    found = {}
    for key, value in _mapping(values, "{'x': 1}").items():
        with reading(f"the value of {key}"):
            found[symbols.name_of(key)] = exact_number(value)
    return found


def _read_control(control: Mapping[str, Any], symbols: Symbols) -> Control:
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


def _check_control(system: System) -> None:
    with reading("control"):
        for expression in system.control.expressions if system.control else ():
            Checker(system).expect(expression, "number")
            check_plain(system, expression)
        system.check_controls()


def _refuse_time(symbols: Symbols, states: list[str]) -> None:
    """With states such as x(t), a bare x or t, or another function of t, would silently become a constant."""
    moving = [symbol for symbol in map(symbols.symbol, states) if isinstance(symbol, AppliedUndef)]
    times, functions = {arg for state in moving for arg in state.args}, {state.name: state for state in moving}
    for name, symbol in symbols.by_name.items():
        if name not in states and str(symbol) in functions:
            raise InputError(f"{symbol} would be a constant. For the state, write {functions[str(symbol)]}")
        if name not in states and (symbol in times or isinstance(symbol, AppliedUndef)):
            raise InputError(
                f"{symbol} is neither a state nor a constant. Explicit time and unknown functions are not supported"
            )


def _refuse_derivatives(keys: Iterable[Any], parameters: set[str]) -> None:
    """Under a key such as "dx/dt" or "x(t)", the x in the rates would silently become a constant."""
    for key in (key for key in keys if isinstance(key, str)):
        derivative = derivative_in(Statement("", f"{plain(key)} = 0"))
        if (state := derivative.state if derivative else key.removesuffix("(t)")) in parameters:
            raise InputError(f"a key is the name of a state: write '{state}', not {key!r}")


def _with_signs(system: System, symbols: Symbols, nonnegative: Iterable[Any], real: Iterable[Any]) -> System:
    listed = {}
    for key, entries in {"nonnegative": nonnegative, "real": real}.items():
        with reading(key):
            for name in map(symbols.name_of, _several(entries)):
                if name not in symbols.by_name:
                    raise InputError(f"'{name}' is not a state or a parameter.{suggestion(name, symbols.by_name)}")
                listed[name] = key
                symbol = symbols.symbol(name)
                if symbol.is_nonnegative if key == "real" else symbol.is_positive and name not in system.states:
                    warn(
                        f"{symbol} is listed as {key}, but sympy simplifies rates and results by the narrower sign "
                        "that the symbol was made with. Make it without that assumption"
                    )
    implied = []
    for name, given in symbols.by_name.items():
        symbol = declared_signs(given)
        if name not in listed and symbol.is_real and not symbol.is_positive:
            listed[name] = "nonnegative" if symbol.is_nonnegative else "real"
            relation = (
                "<" if symbol.is_negative else "<=" if symbol.is_nonpositive else "!=" if symbol.is_nonzero else ""
            )
            implied += [tree.compare(tree.name(name), relation)] if relation else []
    nonnegatives, reals = (frozenset(name for name in listed if listed[name] == key) for key in ("nonnegative", "real"))
    return replace(system, nonnegative=nonnegatives, real=reals, assumptions=tuple(implied))
