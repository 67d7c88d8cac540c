"""Languages whose blocks close with `end`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from .program import LOOP, SWITCH, Function, Step, Unread, assigned_in

_OPENING = re.compile(r"(if|for|parfor|while|switch|try)\b")
_END = re.compile(r"end(function|if|for|while|switch)?\b")


def _skipped(opening: tuple[int, str], rest: Iterator[tuple[int, str]]) -> Unread:
    line, text = opening
    depth, inside = 1, [text]
    while (depth := depth - bool(re.search(r"\send$", inside[-1]))) > 0 and (following := next(rest, None)):
        inside.append(following[1])
        depth += bool(_OPENING.match(following[1])) - bool(_END.match(following[1]))
    whole = "\n".join(inside)
    return Unread(
        line, LOOP if text.startswith(("for", "parfor", "while")) else SWITCH, assigned_in(whole), "return" in whole
    )


def block_steps(
    rest: Iterator[tuple[int, str]],
    heading: Callable[[int, str], Function | None],
    simple: Callable[[int, str], Iterator[Step]],
    *,
    nested: bool = False,
) -> Iterator[Step]:
    """`heading` reads the first line of a function, and `simple` any statement that opens no block."""
    for line, text in rest:
        if _END.match(text):
            if nested:
                return
        elif function := heading(line, text):
            yield replace(function, body=tuple(block_steps(rest, heading, simple, nested=True)))
        elif _OPENING.match(text):
            yield _skipped((line, text), rest)
        else:
            yield from simple(line, text)
