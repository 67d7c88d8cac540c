"""Claim files, format 1."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._errors import InputError, suggestion
from ..._language import limits
from ..._language.characters import plain, spelled
from ..._language.checking import Checker, check_claim_part, check_plain
from ..._language.claim import VERDICTS, Claim, ClaimFile
from ..._language.explicit_time import check_autonomous
from ..._language.expressions import NAME, RESERVED, read_number
from ..._language.products import parse_claim_text, possible_products
from ..._model.system import Control, System
from ..draft import names_in
from ..model_file import SUFFIXES, form_of, read_model
from ..text_file import read_text
from .toml_document import TomlDocument, typed

FORMAT = 1
_MODEL_KEYS = (
    "format title source model system rates parameters nonnegative real assume let equilibria values charts control "
    "claim"
).split()
_CLAIM_KEYS = "id says note values chart at given that iff start expect".split()
_CONTROL_KEYS = ["controls", "profit", "discount"]


def _warn(note: str) -> None:
    warnings.warn(note, stacklevel=1)


def read_claim_file(path: Path, *, system: int | None = None, note: Callable[[str], object] = _warn) -> ClaimFile:
    """A claim file, or a model in any other form as a file without claims.

    `system` chooses among the systems of a LaTeX document, from 1. `note` hears of each choice made in reading.
    """
    text = read_text(path, note)
    if form_of(path, text) != "claims":
        return ClaimFile(read_model(path, text, system, note), (), str(path))
    return _Reader(text, str(path)).read(system, note)


def _expression(value: Any, names: Collection[str] = (), moving: Collection[str] | None = None) -> Expr:
    is_number = isinstance(value, int | Decimal) and not isinstance(value, bool)
    return parse_claim_text(str(value) if is_number else typed(value, str), names, moving)


def _bounds(ends: Any) -> tuple[Expr | None, Expr | None]:
    if not isinstance(ends, list) or len(ends) != 2:
        raise InputError('the bounds of a control are a pair, such as [0, 5], [0, "Emax"] or [1, inf]')
    low, high = (None if isinstance(end, Decimal) and end.is_infinite() else _expression(end) for end in ends)
    return low, high


def _check_name(name: Any) -> str:
    name = spelled(plain(typed(name, str)))
    if not re.fullmatch(NAME, name) or name in RESERVED:
        reason = "is reserved" if name in RESERVED else "is not a name: use letters, digits and _, with a letter first"
        raise InputError(f"'{name}' {reason}")
    return str(name)


class _Reader(TomlDocument):
    def __init__(self, text: str, path: str) -> None:
        super().__init__(text, path)
        # The names that the file introduces, so far as they are known. They tell a product from a call.
        self.names: set[str] = set()
        self.moving: set[str] = set()

    def _check_keys(
        self, table: Mapping[str, Any], known: Collection[str], name: str, occurrence: int = 0, label: str = ""
    ) -> None:
        for key in table:
            if key not in known:
                with self._at(name, key, occurrence, label):
                    misplaced = (
                        " It belongs at the top of the file, before any table." if name and key in _MODEL_KEYS else ""
                    )
                    raise InputError(f"this key is not known.{misplaced or suggestion(key, known)}")

    def _expressions(self, table: str, entries: Any) -> dict[str, Expr]:
        found = {}
        with self._at(table):
            typed(entries, dict)
        for key, value in entries.items():
            with self._at(table, key):
                if key in _MODEL_KEYS and isinstance(value, list):
                    raise InputError("this key belongs at the top of the file, before any table")
                if (name := _check_name(key)) in found:
                    raise InputError(f"'{name}' is given twice")
                found[name] = _expression(value, self.names, self.moving)
        return found

    def _names(self, key: str, known: Collection[str] | None = None) -> list[str]:
        names = self._get(key, list)
        with self._at("", key):
            names = list(map(_check_name, names))
            for name in names:
                if known is not None and name not in known:
                    raise InputError(f"'{name}' is not a state or a parameter.{suggestion(name, known)}")
        return list(names)

    def read(self, number: int | None, note: Callable[[str], object]) -> ClaimFile:
        with self._at("", "format"):
            if str(self.document.get("format", FORMAT)) != str(FORMAT):
                raise InputError(f"this release reads format {FORMAT}, not {self.document['format']!r}")
        self._check_keys(self.document, _MODEL_KEYS, "")
        model = self._named_model(number, note)
        system = self._system(model)
        with self._at("control" if model.rates else "rates"):
            for remark in check_autonomous(system, [*self._names("parameters"), *model.parameters]):
                note(f"{self.path}: {remark}")
        if "model" not in self.document:
            for remark in possible_products(system, self.names, self._get("parameters", list)):
                note(f"{self.path}: {remark}")
        claims: dict[str, Claim] = {}
        with self._at("", "claim"):
            if not isinstance(entries := self.document.get("claim", []), list):
                raise InputError("each claim starts with [[claim]], in double brackets")
        for index, entry in enumerate(entries):
            claim = self._claim(system, entry, index)
            with self._at("claim", "id", index, f"claim '{claim.id}'"):
                if claims.setdefault(claim.id, claim) is not claim:
                    raise InputError("another claim has this id")
        named = str(Path(self.path).parent / self.document["model"]) if "model" in self.document else ""
        return ClaimFile(system, tuple(claims.values()), self.path, named)

    def _named_model(self, number: int | None, note: Callable[[str], object]) -> System:
        """The model in the file that `model` names, or an empty one."""
        with self._at("", "system"):
            number = self.document.get("system") if number is None else number
            if number is not None and type(number) is not int:
                raise InputError("this must be a whole number")
            if "model" not in self.document and number not in (None, 1):
                raise InputError(f"there is no system {number}: only a LaTeX document can hold several")
        if "model" not in self.document:
            return System({}, ())
        name = self._get("model", str)
        with self._at("", "model"):
            if "rates" in self.document:
                raise InputError("give either `model` or [rates], not both")
            suffixes = [".txt", *(suffix for suffix, form in SUFFIXES.items() if form != "claims")]
            path = Path(self.path).parent / name
            if path.suffix.lower() not in suffixes or "\0" in name:
                raise InputError(f"this must name a file that ends in one of {', '.join(suffixes)}")
            text = read_text(path, note)
            if form_of(path, text) == "claims":
                raise InputError(f"{path} is a claim file, and not a file of equations")
            return read_model(path, text, number, note)

    def _system(self, named: System) -> System:
        declared = [*self._get("rates", dict), *self._get("let", dict), *self._get("parameters", list)]
        self.names = {*named.rates, *named.lets, *named.parameters, *(spelled(plain(str(n))) for n in declared)}
        charted = [state for chart in self._get("charts", dict).values() if isinstance(chart, dict) for state in chart]
        self.moving = {*named.rates, *named.lets}
        self.moving |= {spelled(plain(n)) for n in (*self._get("rates", dict), *self._get("let", dict), *charted)}
        with self._at("rates"):
            limits.check_states(len(self._get("rates", dict)))
        rates = named.rates or self._expressions("rates", self._get("rates", dict))
        self.names.update(*(rate.names for rate in rates.values()))
        if not rates:
            raise InputError(f'{self.path}: there is no model. Give [rates], with a line such as x = "r*x*(1 - x/K)"')
        lets = self._expressions("let", self._get("let", dict))
        charts = {name: self._expressions(f"charts.{name}", chart) for name, chart in self._get("charts", dict).items()}
        control, listed = self._control(), self._names("parameters")
        for name in lets:
            with self._at("let", name):
                if name in rates or name in listed:
                    raise InputError(f"'{name}' is already a {'state' if name in rates else 'parameter'}")
                if name in named.lets or name in named.parameters:
                    raise InputError(f"'{name}' already has a meaning in the model's file")
        lets = {**named.lets, **lets}
        defining = [*rates.values(), *(control.expressions if control else [])]
        parameters = tuple(name for name in dict.fromkeys([*names_in(defining, lets), *listed]) if name not in rates)
        known = dict.fromkeys([*rates, *parameters, *(state for chart in charts.values() for state in chart)])
        self.names.update(known)
        assumptions = self._get("assume", list)
        with self._at("", "assume"):
            assumptions = tuple(_expression(assumption, self.names) for assumption in assumptions)
        system = System(
            rates,
            parameters,
            lets,
            named.nonnegative.union(self._names("nonnegative", known)),
            named.real.union(self._names("real", known)),
            assumptions,
            equilibria=self._expressions("equilibria", self._get("equilibria", dict)),
            charts=charts,
            control=control,
            title=self._get("title", str) or named.title,
            source=self._get("source", str),
        )
        self._check_limits(system)
        self._check(system)
        sets = {name: self._values(table, known, f"values.{name}") for name, table in self._get("values", dict).items()}
        return replace(system, value_sets={**named.value_sets, **sets})

    def _control(self) -> Control | None:
        if "control" not in self.document:
            return None
        table = self._get("control", dict)
        self._check_keys(table, [*_CONTROL_KEYS, "bounds", "rents"], "control")
        for key in _CONTROL_KEYS:
            with self._at("control"):
                if key not in table:
                    raise InputError(f"`{key}` is missing")
        with self._at("control", "controls"):
            controls = tuple(map(_check_name, typed(table["controls"], list)))
        self.moving.update(controls)
        parts = self._expressions("control", {key: table[key] for key in ("profit", "discount")})
        with self._at("control", "bounds"):
            bounds = {name: _bounds(ends) for name, ends in typed(table.get("bounds", {}), dict).items()}
        with self._at("control", "rents"):
            rents = {name: _expression(rent) for name, rent in typed(table.get("rents", {}), dict).items()}
        return Control(controls, parts["profit"], parts["discount"], bounds, rents)

    def _check_limits(self, system: System) -> None:
        self.gauge = gauge = limits.Gauge(system.lets)
        with self._at("let", next(iter(system.lets), "")):
            order = gauge.order()
        for name in order:
            with self._at("let", name):
                gauge.check(tree.name(name))
        for state, rate in system.rates.items():
            with self._at("rates", state):
                gauge.count(rate)
        tables = {
            "assume": system.assumptions,
            "equilibria": system.equilibria.values(),
            "charts": [part for chart in system.charts.values() for part in chart.values()],
            "control": system.control.expressions if system.control else (),
        }
        for key, expressions in tables.items():
            with self._at("", key):
                for expression in expressions:
                    gauge.check(expression)

    def _check(self, system: System) -> None:
        # Abbreviations and named equilibria may be meant for any chart.
        anywhere = Checker(system, [*system.rates, *(s for chart in system.charts.values() for s in chart)])
        for name in system.lets:
            with self._at("let", name):
                anywhere.kind(tree.name(name))
        for name, condition in system.equilibria.items():
            with self._at("equilibria", name):
                anywhere.equilibria(tree.name(name))
                anywhere.expect(condition, "condition")
        checker = Checker(system)
        tables = {"rates": system.rates, **{f"charts.{name}": chart for name, chart in system.charts.items()}}
        if system.control:
            profit, discount, *others = system.control.expressions
            with self._at("control"):
                for expression in others:
                    checker.expect(expression, "number")
                    check_plain(system, expression)
            tables["control"] = {"profit": profit, "discount": discount}
            with self._at("control"):
                system.check_controls()
        for table, entries in tables.items():
            for key, expression in entries.items():
                with self._at(table, key):
                    checker.expect(expression, "number")
                    check_plain(system, expression)
                    if table.startswith("charts.") and key in system.parameters:
                        raise InputError(f"'{key}' is already a parameter")
        for name, chart in system.charts.items():
            with self._at(f"charts.{name}"):
                if len(chart) != len(system.rates):
                    raise InputError(f"a chart needs {len(system.rates)} new states, and this has {len(chart)}")
        with self._at("", "assume"):
            for assumption in system.assumptions:
                checker.expect(assumption, "condition")
                check_plain(system, assumption, ("algebra", "local analysis"))

    def _values(self, table: Any, known: Collection[str], name: str) -> dict[str, Fraction]:
        with self._at(name):
            typed(table, dict)
        found: dict[str, Fraction] = {}
        for key, value in table.items():
            with self._at(name, key):
                found |= _numbers({key: value}, known)
        return found

    def _claim(self, system: System, entry: Any, index: int) -> Claim:
        with self._at("claim", "", index, f"claim {index + 1}"):
            name = str(typed(entry, dict).get("id", index + 1))
        label = f"claim '{name}'"
        self._check_keys(entry, _CLAIM_KEYS, "claim", index, label)
        with self._at("claim", "", index, label):
            if "that" not in entry:
                raise InputError("`that`, the statement, is missing")
        fields: dict[str, Any] = {}
        for key in (key for key in _CLAIM_KEYS[1:] if key in entry):
            with self._at("claim", key, index, label):
                fields |= _claim_field(system, entry, key, self.names)
        claim = Claim(name, **fields)
        for key in ("at", "given", "that", "iff"):
            with self._at("claim", key, index, label):
                if part := getattr(claim, key):
                    self.gauge.check(part)
                check_claim_part(system, claim, key)
        return claim


def _numbers(table: Mapping[str, Any], known: Collection[str]) -> dict[str, Fraction]:
    table = {spelled(plain(key)): value for key, value in table.items()}
    for key in table:
        if key not in known:
            raise InputError(f"'{key}' is not a parameter or state of the model.{suggestion(key, known)}")
    return {key: read_number(value) for key, value in table.items()}


def _claim_field(system: System, entry: Mapping[str, Any], key: str, names: Collection[str]) -> dict[str, Any]:
    value = entry[key]
    chart = entry.get("chart")
    states = system.charts.get(chart, system.rates) if isinstance(chart, str) else system.rates
    if key in ("at", "given", "that", "iff"):
        return {key: parse_claim_text(typed(value, str), names)}
    if key == "values" and isinstance(value, str):
        return {"values": system.value_set(value), "values_name": value}
    if key == "values":
        return {key: _numbers(typed(value, dict), [*states, *system.parameters])}
    if key == "start":
        start = system.value_set(value) if isinstance(value, str) else _numbers(typed(value, dict), states)
        if missing := [state for state in states if state not in start]:
            raise InputError(f"it gives no value for {', '.join(missing)}")
        return {key: {state: start[state] for state in states}}
    choices = {"chart": list(system.charts), "expect": list(VERDICTS)}.get(key)
    if choices is not None and typed(value, str) not in choices:
        raise InputError(
            f"'{value}' is not one of: {', '.join(choices) or '(there are none)'}.{suggestion(value, choices)}"
        )
    return {key: typed(value, str)}
