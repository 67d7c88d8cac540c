"""The entries of a claim file: names, numbers and expressions, each read in the light of the rest of the file."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..._algebra.expression import Expr
from ..._errors import InputError, suggestion
from ..._language import limits
from ..._language.characters import spelled_name
from ..._language.claim import AuthorsNotation
from ..._language.expressions import NAME, RESERVED, read_number
from ..._language.products import parse_claim_text
from ..latex.formulas import without_latex
from .toml_document import TomlDocument, typed

FORMAT = 1
MODEL_KEYS = (
    "format title source model system rates parameters nonnegative real assume let equilibria values charts control "
    "infection next order diffusion claim"
).split()


def checked_name(name: Any) -> str:
    name = spelled_name(typed(name, str))
    if not re.fullmatch(NAME, name) or name in RESERVED:
        reason = "is reserved" if name in RESERVED else "is not a name: use letters, digits and _, with a letter first"
        raise InputError(f"'{name}' {reason}")
    return str(name)


def numbers(table: Mapping[str, Any], known: Collection[str]) -> dict[str, Fraction]:
    table = {spelled_name(key): value for key, value in table.items()}
    for key in table:
        if key not in known:
            raise InputError(f"'{key}' is not a parameter or state of the model.{suggestion(key, known)}")
    return {key: read_number(value) for key, value in table.items()}


class Entries(TomlDocument):
    def __init__(self, text: str, path: str) -> None:
        super().__init__(text, path)
        # The names that the file introduces, so far as they are known. They tell a product from a call.
        self.names: set[str] = set()
        # Those of them that may be written as functions of time.
        self.moving: set[str] = set()
        self.gauge = limits.Gauge({})
        self.notation = AuthorsNotation()
        self.typed: dict[tuple[str | None, str], tuple[str, Expr]] = {}

    def expression(self, value: Any, *, introducing: bool = True, at_equilibrium: bool = True) -> Expr:
        is_number = isinstance(value, int | Decimal) and not isinstance(value, bool)
        text = str(value) if is_number else typed(value, str)
        text = without_latex(text, self.names, self.notation, self.moving if at_equilibrium else ())
        return parse_claim_text(text, self.names, self.moving if introducing else None, introducing=introducing)

    def expressions(self, table: str, entries: Any) -> dict[str, Expr]:
        found = {}
        with self.at(table):
            typed(entries, dict)
        for key, value in entries.items():
            with self.at(table, key):
                if key in MODEL_KEYS and isinstance(value, list):
                    raise InputError("this key belongs at the top of the file, before any table")
                if (name := checked_name(key)) in found:
                    raise InputError(f"'{name}' is given twice")
                found[name] = self.expression(value)
                self.typed |= {(None, name): (value, found[name])} if table == "let" and "$" in str(value) else {}
        return found

    def listed(self, key: str, known: Collection[str] | None = None) -> list[str]:
        names = self.get(key, list)
        with self.at("", key):
            names = list(map(checked_name, names))
            for name in names:
                if known is not None and name not in known:
                    raise InputError(f"'{name}' is not a state or a parameter.{suggestion(name, known)}")
        return list(names)

    def check_keys(
        self, table: Mapping[str, Any], known: Collection[str], name: str, occurrence: int = 0, label: str = ""
    ) -> None:
        for key in table:
            if key not in known:
                with self.at(name, key, occurrence, label):
                    misplaced = name and key in MODEL_KEYS and " It belongs at the top of the file, before any table."
                    raise InputError(f"this key is not known.{misplaced or suggestion(key, known)}")
