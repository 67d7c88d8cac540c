"""Writing claim files."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from math import inf
from typing import Any

import tomlkit

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._errors import InputError
from ..._language.characters import spelled_name
from ..._language.claim import Claim, ClaimFile
from ..._language.explicit_time import time_like
from ..._language.expressions import NAME
from ..._model.system import Control, System
from .entries import FORMAT
from .kind_tables import kind_entries


def check_spellings(system: System) -> None:
    """A claim file spells out Greek letters and raised or lowered digits, which must not make another model of it."""
    seen: dict[str, str] = {}
    for name in (*system.states, *system.parameters, *system.lets):
        read = spelled_name(name)
        if not re.fullmatch(NAME, read):
            raise InputError(f"a claim file would read the name {name} as {read}. Rename it")
        if seen.setdefault(read, name) != name:
            raise InputError(f"a claim file would read both {seen[read]} and {name} as {read}. Rename one")


def _texts(table: Mapping[str, Expr]) -> dict[str, str]:
    return {name: as_text(expression) for name, expression in table.items()}


def _number(value: Fraction) -> Any:
    text = as_text(tree.decimal(value))
    return text if "/" in text else tomlkit.value(text)


def numbers_table(table: Any, values: Mapping[str, Fraction]) -> Any:
    table.update({name: _number(value) for name, value in values.items()})
    return table


def _as_typed(file: ClaimFile, claim: str | None, table: Mapping[str, Expr]) -> dict[str, Any]:
    """LaTeX stays as it was typed, unless it may need the macros of a manuscript that the new file does not name."""
    typed = {key: file.typed.get((claim, key)) for key in table if not file.model_path}
    kept = {key: latex_string(found[0]) for key, found in typed.items() if found and found[1] == table[key]}
    return _texts(table) | kept


def latex_string(text: str) -> Any:
    """In single quotes, where TOML needs no backslash doubled."""
    return tomlkit.string(text, literal="\\" in text and "'" not in text and text.isprintable())


def _claim(file: ClaimFile, claim: Claim) -> dict[str, Any]:
    parts = {
        "at": claim.at,
        "given": None if claim.given == tree.TRUE else claim.given,
        "that": claim.that,
        "iff": claim.iff,
    }
    table = {
        "id": claim.id,
        "file": claim.file,
        "line": claim.line,
        "says": claim.says,
        "values": claim.values_name or numbers_table(tomlkit.inline_table(), claim.values),
        "chart": claim.chart,
        "start": numbers_table(tomlkit.inline_table(), claim.start or {}),
        **_as_typed(file, claim.id, {key: part for key, part in parts.items() if part is not None}),
        "expect": claim.expect,
        "note": claim.note,
    }
    return {key: value for key, value in table.items() if value}


def _control(control: Control) -> dict[str, Any]:
    bounds = {
        name: [limit if end is None else as_text(end) for end, limit in zip(ends, (-inf, inf), strict=True)]
        for name, ends in control.bounds.items()
    }
    table = {"controls": list(control.controls), **_texts({"profit": control.profit, "discount": control.discount})}
    return table | {key: value for key, value in {"bounds": bounds, "rents": _texts(control.rents)}.items() if value}


def claim_file_text(file: ClaimFile) -> str:
    system = file.system
    control = system.control
    paid = {name for part in control.expressions for name in system.expand(part).names} if control else set()
    implied = {*system.rate_parameters, *paid}.difference(time_like(system))
    document = {
        "format": FORMAT,
        "title": system.title,
        "source": system.source,
        "parameters": [name for name in system.parameters if name not in implied],
        "nonnegative": sorted(system.nonnegative),
        "real": sorted(system.real),
        "assume": [text for text in map(as_text, system.assumptions) if text not in map(as_text, system.kind.assumed)],
        **kind_entries(system),
        "infection": _texts(system.infection),
        "let": _as_typed(file, None, system.lets),
        "equilibria": _texts(system.equilibria),
        "charts": {name: _texts(chart) for name, chart in system.charts.items()},
        "control": control and _control(control),
        "values": {name: numbers_table({}, values) for name, values in system.value_sets.items()},
        "claim": [_claim(file, claim) for claim in file.claims],
    }
    return tomlkit.dumps({key: value for key, value in document.items() if value})
