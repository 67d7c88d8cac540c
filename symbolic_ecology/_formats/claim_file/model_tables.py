"""The tables of a claim file that describe its model."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._errors import InputError
from ..._language import limits
from ..._language.characters import spelled_name
from ..._language.checking import Checker, check_constants, check_infection, check_plain
from ..._language.kinds import with_kind
from ..._model.system import Control, System
from ..draft import names_in
from .entries import Entries, checked_name, numbers
from .kind_tables import place_of_kind, read_kind, table_of_sides
from .toml_document import typed

_CONTROL_KEYS = ["controls", "profit", "discount"]


def read_system(file: Entries, named: System) -> System:
    """`named` is the model in the file that `model` names, or an empty one."""
    _introduce(file, named)
    with file.at(table := table_of_sides(file)):
        limits.check_states(len(file.get(table, dict)))
    rates = named.sides or file.expressions(table, file.get(table, dict))
    file.names.update(*(rate.names for rate in rates.values()))
    if not rates:
        raise InputError(f'{file.path}: there is no model. Give [rates], with a line such as x = "r*x*(1 - x/K)"')
    lets = file.expressions("let", file.get("let", dict))
    charts = {name: file.expressions(f"charts.{name}", chart) for name, chart in file.get("charts", dict).items()}
    control, listed = _control(file), file.listed("parameters")
    _check_abbreviations(file, lets, rates, listed, named)
    lets = {**named.lets, **lets}
    kind, rates, lets = read_kind(file, named, rates, lets)
    defining = [*rates.values(), *kind.constants, *(control.expressions if control else [])]
    parameters = tuple(name for name in dict.fromkeys([*names_in(defining, lets), *listed]) if name not in rates)
    known = dict.fromkeys([*rates, *parameters, *(state for chart in charts.values() for state in chart)])
    file.names.update(known)
    assumptions = file.get("assume", list)
    with file.at("", "assume"):
        assumptions = tuple(file.expression(assumption) for assumption in assumptions)
    system = System(
        rates,
        parameters,
        lets,
        named.nonnegative.union(file.listed("nonnegative", known)),
        named.real.union(file.listed("real", known)),
        assumptions,
        equilibria=file.expressions("equilibria", file.get("equilibria", dict)),
        charts=charts,
        control=control,
        title=file.get("title", str) or named.title,
        source=file.get("source", str),
        infection=file.expressions("infection", file.get("infection", dict)),
    )
    _check_limits(file, system, kind.constants)
    system = with_kind(system, kind)
    _check_meanings(file, system)
    with file.at(*place_of_kind(file)):
        check_constants(system)
    sets = {name: _value_set(file, table, known, f"values.{name}") for name, table in file.get("values", dict).items()}
    return replace(system, value_sets={**named.value_sets, **sets})


def _introduce(file: Entries, named: System) -> None:
    states = file.get(table_of_sides(file), dict)
    declared = [*states, *file.get("let", dict), *file.get("parameters", list)]
    file.names = {*named.rates, *named.lets, *named.parameters, *(spelled_name(str(n)) for n in declared)}
    charted = [state for chart in file.get("charts", dict).values() if isinstance(chart, dict) for state in chart]
    controls = file.get("control", dict).get("controls")
    file.moving = {*named.rates, *named.lets, *map(str, controls if isinstance(controls, list) else ())}
    file.moving |= {spelled_name(n) for n in (*states, *file.get("let", dict), *charted)}


def _check_abbreviations(
    file: Entries, lets: Collection[str], rates: Collection[str], listed: Collection[str], named: System
) -> None:
    for name in lets:
        with file.at("let", name):
            if name in rates or name in listed:
                raise InputError(f"'{name}' is already a {'state' if name in rates else 'parameter'}")
            if name in named.lets or name in named.parameters:
                raise InputError(f"'{name}' already has a meaning in the model's file")


def _bounds(file: Entries, ends: Any) -> tuple[Expr | None, Expr | None]:
    if not isinstance(ends, list) or len(ends) != 2:
        raise InputError('the bounds of a control are a pair, such as [0, 5], [0, "Emax"] or [1, inf]')
    low, high = (None if isinstance(end, Decimal) and end.is_infinite() else file.expression(end) for end in ends)
    return low, high


def _control(file: Entries) -> Control | None:
    if "control" not in file.document:
        return None
    table = file.get("control", dict)
    file.check_keys(table, [*_CONTROL_KEYS, "bounds", "rents"], "control")
    for key in _CONTROL_KEYS:
        with file.at("control"):
            if key not in table:
                raise InputError(f"`{key}` is missing")
    with file.at("control", "controls"):
        controls = tuple(map(checked_name, typed(table["controls"], list)))
    parts = file.expressions("control", {key: table[key] for key in ("profit", "discount")})
    with file.at("control", "bounds"):
        bounds = {name: _bounds(file, ends) for name, ends in typed(table.get("bounds", {}), dict).items()}
    with file.at("control", "rents"):
        rents = {name: file.expression(rent) for name, rent in typed(table.get("rents", {}), dict).items()}
    return Control(controls, parts["profit"], parts["discount"], bounds, rents)


def _check_limits(file: Entries, system: System, constants: Collection[Expr]) -> None:
    file.gauge = gauge = limits.Gauge(system.lets)
    with file.at("let", next(iter(system.lets), "")):
        order = gauge.order()
    for name in order:
        with file.at("let", name):
            gauge.check(tree.name(name))
    for state, rate in system.rates.items():
        with file.at(table_of_sides(file), state):
            gauge.count(rate)
    tables = {
        "assume": system.assumptions,
        max(place_of_kind(file)): constants,
        "equilibria": system.equilibria.values(),
        "infection": system.infection.values(),
        "charts": [part for chart in system.charts.values() for part in chart.values()],
        "control": system.control.expressions if system.control else (),
    }
    for key, expressions in tables.items():
        with file.at("", key):
            for expression in expressions:
                gauge.check(expression)


def _check_meanings(file: Entries, system: System) -> None:
    # Abbreviations and named equilibria may be meant for any chart.
    anywhere = Checker(system, [*system.rates, *(s for chart in system.charts.values() for s in chart)])
    for name in system.lets:
        with file.at("let", name):
            anywhere.kind(tree.name(name))
    for name, condition in system.equilibria.items():
        with file.at("equilibria", name):
            anywhere.equilibria(tree.name(name))
            anywhere.expect(condition, "condition")
    for state, part in system.infection.items():
        with file.at("infection", state):
            check_infection(replace(system, infection={state: part}))
    checker = Checker(system)
    tables = {system.kind.table: system.rates, **{f"charts.{name}": chart for name, chart in system.charts.items()}}
    if system.control:
        profit, discount, *others = system.control.expressions
        with file.at("control"):
            for expression in others:
                checker.expect(expression, "number")
                check_plain(system, expression)
        tables["control"] = {"profit": profit, "discount": discount}
        with file.at("control"):
            system.check_controls()
    for table, entries in tables.items():
        for key, expression in entries.items():
            with file.at(table, key):
                checker.expect(expression, "number")
                check_plain(system, expression)
                if table.startswith("charts.") and key in system.parameters:
                    raise InputError(f"'{key}' is already a parameter")
    for name, chart in system.charts.items():
        with file.at(f"charts.{name}"):
            if len(chart) != len(system.rates):
                raise InputError(f"a chart needs {len(system.rates)} new states, and this has {len(chart)}")
    with file.at("", "assume"):
        for assumption in system.assumptions:
            checker.expect(assumption, "condition")
            check_plain(system, assumption, ("algebra", "local analysis"))


def _value_set(file: Entries, table: Any, known: Collection[str], name: str) -> dict[str, Fraction]:
    with file.at(name):
        typed(table, dict)
    found: dict[str, Fraction] = {}
    for key, value in table.items():
        with file.at(name, key):
            found |= numbers({key: value}, known)
    return found
