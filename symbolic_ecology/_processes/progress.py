"""Showing how far long work has come, on a terminal or in a notebook."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from html import escape
from time import monotonic
from typing import Any, TypeAlias

# Takes the steps that are done, and the steps in all.
Update: TypeAlias = Callable[[int, int], None]

# Quick work leaves no trace in a notebook, and long work redraws no more often than this.
_NOTEBOOK_SECONDS = 1.0


def progress(title: str) -> AbstractContextManager[Update]:
    """The display goes when the work ends. Where nobody watches, there is none."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel"):
        return _in_notebook(title)
    return _on_terminal(title) if sys.stderr and sys.stderr.isatty() else nullcontext(lambda *_: None)


@contextmanager
def progress_bar(title: str, total: int) -> Iterator[Callable[[], None]]:
    """Gives a function that moves the bar on by one."""
    done = iter(range(1, sys.maxsize))
    with progress(title) as update:
        update(0, total)
        yield lambda: update(next(done), total)


@contextmanager
def _on_terminal(title: str) -> Iterator[Update]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bars:
        bar = bars.add_task(title, total=None)
        yield lambda done, total: bars.update(bar, completed=done, total=total)


@contextmanager
def _in_notebook(title: str) -> Iterator[Update]:
    display = sys.modules["IPython"].display.display
    handle: Any = None
    shown = monotonic()

    def update(done: int, total: int) -> None:
        nonlocal handle, shown
        if monotonic() - shown > _NOTEBOOK_SECONDS:
            bar = f'{escape(title)} <progress value="{done}" max="{total}"></progress> {done}/{total}'
            handle, shown = handle or display({"text/plain": ""}, raw=True, display_id=True), monotonic()
            handle.update({"text/html": bar, "text/plain": f"{title} {done}/{total}"}, raw=True)

    try:
        yield update
    finally:
        if handle:
            handle.update({"text/plain": ""}, raw=True)
