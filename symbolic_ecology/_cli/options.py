"""Reading the options that several commands share."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

import click

from .._errors import InputError

if TYPE_CHECKING:
    from .._model.system import System

values_option = click.option("--values", "values_name", metavar="NAME", help="Put in the file's [values.NAME].")
set_option = click.option(
    "--set", "settings", metavar="NAME=NUMBER", multiple=True, help="Put in a value, as in r=1.5. May be repeated."
)
system_option = click.option(
    "--system", "number", type=click.IntRange(min=1), metavar="N", help="Which system of a LaTeX document to read."
)


def show_note(note: str) -> None:
    click.echo(f"note: {note}", err=True)


def with_values(system: System, file: Path, values_name: str | None, settings: Sequence[str]) -> System:
    """The model with what --values and --set put in."""
    try:
        return system.with_parameter_values(read_settings(settings), values_name or "")
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def read_ranges(text: str, option: str = "--vary") -> dict[str, tuple[Fraction, Fraction] | None]:
    from .._readers.claim_file import read_number

    found: dict[str, tuple[Fraction, Fraction] | None] = {}
    for part in text.split(",") if text else ():
        name, equals, limits = part.partition("=")
        low, colon, high = limits.replace("..", ":").partition(":")
        if equals and not colon:
            raise InputError(f"{option} takes a range as NAME=LOW:HIGH, as in m=0:0.1, not '{part}'")
        try:
            found[name.strip()] = (read_number(low), read_number(high)) if equals else None
        except InputError as error:
            raise InputError(f"{option} {part}: {error}") from None
    return found


def read_settings(settings: Sequence[str], option: str = "--set") -> dict[str, Fraction]:
    from .._readers.claim_file import read_number

    found = {}
    for setting in settings:
        name, equals, number = setting.partition("=")
        if not equals:
            raise InputError(f"{option} takes NAME=NUMBER, as in r=1.5, not '{setting}'")
        try:
            found[name.strip()] = read_number(number)
        except InputError as error:
            raise InputError(f"{option} {setting}: {error}") from None
    return found
