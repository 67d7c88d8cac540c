"""A TOML document whose errors name the file, the line and the key."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from ..._errors import InputError

_KINDS: dict[type, str] = {str: "text in quotes", list: "a list in square brackets", dict: "a table"}


def typed(value: Any, kind: type) -> Any:
    if not isinstance(value, kind):
        raise InputError(f"this must be {_KINDS[kind]}")
    return value


class TomlDocument:
    """Decimals are read exactly."""

    def __init__(self, text: str, path: str) -> None:
        self.path = path
        self.lines = text.split("\n")
        try:
            self.document = tomllib.loads(text, parse_float=Decimal)
        except (ValueError, RecursionError) as error:
            raise InputError(self._syntax_error(str(error))) from None

    def _syntax_error(self, message: str) -> str:
        place = re.search(r" \(at line (\d+), column \d+\)", message)
        if place is None:
            return f"{self.path}: this is not valid TOML: {message}"
        line = self.lines[int(place[1]) - 1].strip()
        hint = ""
        if re.search("[\u2018\u2019\u201c\u201d]", line):
            hint = " Use straight quotes, not curly ones."
        elif re.search(r"=\s*-?\d+,\d", line):
            hint = " Decimals take a point, not a comma."
        elif "\u00a0" in line:
            hint = " The line has a no-break space: type a plain one."
        elif not line.partition("=")[0].isascii():
            hint = " A key with a Greek letter goes in quotes."
        elif message.startswith("Cannot overwrite"):
            hint = " A key is given twice."
        elif "=" in line and '"' not in line:
            hint = " An expression goes in quotes, and a decimal needs a digit on each side of its point."
        return (
            f"{self.path}, line {place[1]}: this is not valid TOML: {message[: place.start()]}.{hint}\n    {line[:100]}"
        )

    def _line(self, table: str, key: str, occurrence: int) -> int | None:
        """The line of `key` in that table, or failing that of the table. The TOML reader keeps no positions."""
        current, seen, header = "", 0, None
        for number, line in enumerate(self.lines, 1):
            if opening := re.match(r"\s*\[\[?([^\]=,]+)\]\]?\s*(#.*)?$", line):
                current = re.sub(r"[\s\"']", "", opening[1])
                seen += current == table
                if (current == table and seen == occurrence + 1) or (current.split(".")[0] == key and not table):
                    header = header or number
            elif (
                current == table
                and seen == occurrence + bool(table)
                and re.match(rf"\s*[\"']?{re.escape(key)}[\"']?\s*=", line)
            ):
                return number
        return header

    @contextmanager
    def at(self, table: str, key: str = "", occurrence: int = 0, label: str = "") -> Iterator[None]:
        try:
            yield
        except (InputError, RecursionError) as error:
            cause = "the abbreviations are nested too deeply" if isinstance(error, RecursionError) else error
            line = self._line(table, key, occurrence)
            place = [self.path, line and f"line {line}", label or (table and f"[{table}]"), key and f"`{key}`"]
            raise InputError(f"{', '.join(str(part) for part in place if part)}: {cause}") from None

    def get(self, key: str, kind: type) -> Any:
        with self.at("", key):
            return typed(self.document.get(key, kind()), kind)
