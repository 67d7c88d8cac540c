"""How every command ends when something goes wrong: with what it could save, one line, and a status that is not 0."""

from __future__ import annotations

import io
import logging
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click
from click.exceptions import Exit

from .._errors import EcologyError
from .._processes.faults import FAULTS, fault_text

_UNUSABLE, _INTERNAL_ERROR, _INTERRUPTED = 2, 3, 130


def attempt_all(actions: Iterable[Callable[[], None]]) -> None:
    """One output that fails must not lose the others. Each failure is reported, and the last ends the command."""
    failures = []
    for action in actions:
        try:
            action()
        except Exception as error:  # noqa: BLE001  It is raised or reported below.
            failures.append(error)
    for failure in failures[:-1]:
        _report(failure)
    if failures:
        raise failures[-1]


def print_data(text: str) -> None:
    """A claim file or a table is UTF-8 when it is redirected, whatever the console's code page."""
    is_redirected = hasattr(sys.stdout, "buffer") and not sys.stdout.isatty()
    click.echo(text.encode("utf-8", "replace") if is_redirected else text, nl=False)


def _say(line: str) -> None:
    try:
        click.echo(line, err=True)
    except OSError:
        _silence(sys.stderr)


def _silence(stream: Any) -> None:
    """Python would otherwise fail again, when it flushes the stream at exit."""
    with suppress(OSError, ValueError, AttributeError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def _report(error: Exception) -> int:
    if isinstance(error, EcologyError):
        _say(f"error: {error}")
    elif isinstance(error, OSError):
        _say(f"error: {error.filename or 'the output could not be written'}: {error.strerror or error}")
        if not error.filename:
            _silence(sys.stdout)
    else:
        FAULTS.error(fault_text(error), exc_info=error)
        return _INTERNAL_ERROR
    return _UNUSABLE


class _Faults(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self.messages: dict[str, None] = {}

    def emit(self, record: logging.LogRecord) -> None:
        self.messages[record.getMessage()] = None


@contextmanager
def _guarded() -> Iterator[None]:
    faults, status = _Faults(), None
    FAULTS.addHandler(faults)
    try:
        try:
            yield
        except Exit as ending:
            status = ending.exit_code
        if sys.stdout is not None:
            sys.stdout.flush()
    except (click.ClickException, click.Abort):
        raise
    except KeyboardInterrupt:
        _say("interrupted")
        status = _INTERRUPTED
    except Exception as error:  # noqa: BLE001  No traceback reaches the user.
        status = _report(error)
    finally:
        FAULTS.removeHandler(faults)
    for message in faults.messages:
        _say(f"{message}. This is a fault in symbolic-ecology, and the results are incomplete.")
        status = _INTERNAL_ERROR
    if status is not None:
        raise Exit(status)


class Commands(click.Group):
    def make_context(self, *args: Any, **kwargs: Any) -> click.Context:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        with _guarded():
            return super().make_context(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        with _guarded():
            return super().invoke(ctx)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        if command is not None:
            _note_repeats(command, rest)
        return name, command, rest


def _note_repeats(command: click.Command, args: list[str]) -> None:
    """Click keeps the last value of an option that takes one, and says nothing."""
    given = Counter(arg.partition("=")[0] for arg in args)
    for option in command.params:
        takes_one = isinstance(option, click.Option) and not option.multiple and not option.is_flag
        if takes_one and sum(given[flag] for flag in option.opts) > 1:
            _say(f"note: {option.opts[-1]} takes one value, so only the last is used")
