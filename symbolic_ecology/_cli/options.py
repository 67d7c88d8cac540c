"""Reading the options that several commands share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .._errors import InputError

if TYPE_CHECKING:
    from .._model.system import System

FILE = click.Path(path_type=Path)
jobs_option = click.option(
    "--jobs", type=click.IntRange(min=1), metavar="N", help="Processes to use.  [default: one for each core]"
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster whose scheduler is there."
)
values_option = click.option("--values", "values_name", metavar="NAME", help="Put in the file's [values.NAME].")
set_option = click.option(
    "--set", "settings", metavar="NAME=NUMBER", multiple=True, help="Put in a value, as in r=1.5. May be repeated."
)
system_option = click.option(
    "--system", "number", type=click.IntRange(min=1), metavar="N", help="Which system of a LaTeX document to read."
)


def timeout_option(default: float, meaning: str) -> Callable[[Any], Any]:
    seconds = click.FloatRange(min=0, min_open=True)
    return click.option("--timeout", type=seconds, default=default, show_default=True, metavar="SECONDS", help=meaning)


def output_option(meaning: str, *, required: bool = False) -> Callable[[Any], Any]:
    return click.option(
        "-o",
        "--output",
        "outputs",
        type=FILE,
        multiple=True,
        required=required,
        callback=lambda _context, _option, paths: tuple(dict.fromkeys(paths)),
        help=f"{meaning} May be repeated.",
    )


def show_note(note: str) -> None:
    click.echo(f"note: {note}", err=True)


def with_values(system: System, file: Path, values_name: str | None, settings: Sequence[str]) -> System:
    """The model with what --values and --set put in."""
    try:
        return system.with_parameter_values(read_settings(settings), values_name or "")
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def read_system(file: Path, number: int | None, values_name: str | None, settings: Sequence[str]) -> System:
    from .._formats.claim_file.reader import read_claim_file

    return with_values(read_claim_file(file, system=number, note=show_note).system, file, values_name, settings)


def read_start(system: System, text: str) -> dict[str, Fraction]:
    """From values for the states, or the name of a set that has them."""
    named = {name: value for name, value in system.value_sets.get(text, {}).items() if name in system.rates}
    return named or read_settings(text.split(","), "--start")


def _name(text: str) -> str:
    """As the readers spell it, so that a name may be typed as it stands in the file."""
    from .._language.characters import spelled_name

    return spelled_name(text)


def read_ranges(text: str, option: str = "--vary") -> dict[str, tuple[Fraction, Fraction] | None]:
    from .._language.expressions import read_number

    found: dict[str, tuple[Fraction, Fraction] | None] = {}
    for part in text.split(",") if text else ():
        name, equals, limits = part.partition("=")
        low, colon, high = limits.replace("..", ":").partition(":")
        if equals and not colon:
            raise InputError(f"{option} takes a range as NAME=LOW:HIGH, as in m=0:0.1, not '{part}'")
        try:
            found[_name(name)] = (read_number(low), read_number(high)) if equals else None
        except InputError as error:
            raise InputError(f"{option} {part}: {error}") from None
    return found


def read_settings(settings: Sequence[str], option: str = "--set") -> dict[str, Fraction]:
    from .._language.expressions import read_number

    found = {}
    for setting in settings:
        name, equals, number = setting.partition("=")
        if not equals:
            raise InputError(f"{option} takes NAME=NUMBER, as in r=1.5, not '{setting}'")
        try:
            found[_name(name)] = read_number(number)
        except InputError as error:
            raise InputError(f"{option} {setting}: {error}") from None
    return found
