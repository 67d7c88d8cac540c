"""The [[claim]] tables of a claim file."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from typing import Any

from ..._errors import InputError, suggestion
from ..._language.checking import check_claim_part
from ..._language.claim import VERDICTS, Claim, merged_values
from ..._model.system import System
from .entries import Entries, checked_name, numbers
from .toml_document import typed

_PARTS = ("at", "given", "that", "iff")


def read_claims(file: Entries, system: System) -> tuple[Claim, ...]:
    claims: dict[str, Claim] = {}
    with file.at("", "claim"):
        if not isinstance(tables := file.document.get("claim", []), list):
            raise InputError("each claim starts with [[claim]], in double brackets")
    for index, table in enumerate(tables):
        claim = _claim(file, system, table, index)
        with file.at("claim", "id", index, f"claim '{claim.id}'"):
            if claims.setdefault(claim.id, claim) is not claim:
                raise InputError("another claim has this id")
    return tuple(claims.values())


def _claim(file: Entries, system: System, table: Any, index: int) -> Claim:
    with file.at("claim", "", index, f"claim {index + 1}"):
        name = str(typed(table, dict).get("id", index + 1))
    label = f"claim '{name}'"
    file.check_keys(table, ["id", *_KEYS], "claim", index, label)
    with file.at("claim", "", index, label):
        if "that" not in table:
            raise InputError("`that`, the statement, is missing")
    keys = _Keys(file, system, table)
    for key in (key for key in _KEYS if key in table):
        with file.at("claim", key, index, label):
            keys.fields[key] = _KEYS[key](keys, table[key])
    claim = keys.claim(name)
    for key in _PARTS:
        with file.at("claim", key, index, label):
            if part := getattr(claim, key):
                file.gauge.check(part)
                file.typed |= {(name, key): (table[key], part)} if "$" in table.get(key, "") else {}
            check_claim_part(system, claim, key)
    return claim


def _one_of(value: Any, choices: Collection[str]) -> Any:
    if typed(value, str) not in choices:
        listed = ", ".join(choices) or "(there are none)"
        raise InputError(f"'{value}' is not one of: {listed}.{suggestion(value, choices)}")
    return value


class _Keys:
    """A method reads the value of one key. `fields` holds the keys that come before it in `_KEYS`."""

    def __init__(self, file: Entries, system: System, table: Mapping[str, Any]) -> None:
        self.file, self.system, self.table = file, system, table
        self.fields: dict[str, Any] = {}

    @property
    def states(self) -> Collection[str]:
        return self.system.charts[self.fields["chart"]] if "chart" in self.fields else self.system.rates

    def claim(self, name: str) -> Claim:
        fields = dict(self.fields)
        if "free" in fields:
            fields["values"] = fields.pop("free")
        elif isinstance(self.table.get("values"), str):
            fields["values_name"] = self.table["values"]
        if "line" in fields:
            fields.setdefault("file", self.file.document.get("model", ""))
        return Claim(name, **fields)

    def text(self, value: Any) -> Any:
        return typed(value, str)

    def chart(self, value: Any) -> Any:
        return _one_of(value, self.system.charts)

    def expect(self, value: Any) -> Any:
        return _one_of(value, VERDICTS)

    def condition(self, value: Any) -> Any:
        return self.file.expression(typed(value, str), introducing=False, at_equilibrium="at" in self.table)

    def values(self, value: Any) -> Mapping[str, Fraction]:
        known = [*self.states, *self.system.parameters]
        parts = value if isinstance(value, list) else [value]
        if not all(isinstance(part, str | dict) for part in parts):
            raise InputError('this must be a name from [values], a table, or a list of them, as in ["base", { K = 4 }]')
        return merged_values(self.system, [part if isinstance(part, str) else numbers(part, known) for part in parts])

    def free(self, value: Any) -> Mapping[str, Fraction]:
        return merged_values(self.system, [self.fields.get("values", {})], [*map(checked_name, typed(value, list))])

    def start(self, value: Any) -> Mapping[str, Fraction]:
        start = self.system.value_set(value) if isinstance(value, str) else numbers(typed(value, dict), self.states)
        if missing := [state for state in self.states if state not in start]:
            raise InputError(f"it gives no value for {', '.join(missing)}")
        return {state: start[state] for state in self.states}

    def line(self, value: Any) -> int:
        if type(value) is not int or value < 1:
            raise InputError("this must be the number of a line, from 1 up")
        return value


_KEYS: dict[str, Callable[[_Keys, Any], Any]] = {
    **dict.fromkeys(("says", "note", "file"), _Keys.text),
    "line": _Keys.line,
    "chart": _Keys.chart,
    "values": _Keys.values,
    "free": _Keys.free,
    **dict.fromkeys(_PARTS, _Keys.condition),
    "start": _Keys.start,
    "expect": _Keys.expect,
}
