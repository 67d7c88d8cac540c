"""The tests that a macro makes on its arguments, such as whether the order of a derivative was given."""

from __future__ import annotations

import re
from collections.abc import Callable

from .tokens import Stream, Token, source_of

# What the package xparse passes for an argument that is left out, and for a star that is there.
NO_VALUE = "-NoValue-"
STARRED = "\\BooleanTrue"


def _text(stream: Stream) -> str:
    return source_of(stream.argument()).strip()


def _branch(stream: Stream, holds: bool, branches: str = "TF") -> list[Token]:
    given = {branch: stream.argument() for branch in branches}
    return given.get("T" if holds else "F", [])


def _if_then_else(stream: Stream) -> list[Token]:
    condition = stream.argument()
    test = Stream(condition)
    negated = test.skip("\\not") or test.skip("\\NOT")
    if test.skip("\\equal"):
        return _branch(stream, (_text(test) == _text(test)) != negated)
    if test.skip("\\isempty"):
        return _branch(stream, (not _text(test)) != negated)
    if compared := re.fullmatch(r"\s*(\d+)\s*=\s*(\d+)\s*", source_of(condition)):
        return _branch(stream, compared[1] == compared[2])
    return [stream.last._replace(text="\\ifthenelse", is_final=True)]


def _if_empty(stream: Stream) -> list[Token]:
    """The idioms \\ifx\\relax#1\\relax and \\if\\relax\\detokenize{#1}\\relax, which test for an empty argument."""
    opening = stream.last
    found = re.match(r" ?(\\relax|\\empty|\\\\|&) ?(?:\\detokenize)?(.*?)\1.*?\\fi", stream.ahead(300))
    if found is None:
        return [opening._replace(is_final=True)]
    stream.skip(found[1])
    stream.until(found[1])
    branches = stream.until("\\fi")
    middle = next((place for place, token in enumerate(branches) if token.text == "\\else"), len(branches))
    return branches[middle + 1 :] if found[2].strip("{ }") else branches[:middle]


def _value_test(value: str, wanted: bool, branches: str) -> Callable[[Stream], list[Token]]:
    return lambda stream: _branch(stream, (_text(stream) == value) == wanted, branches)


# Each takes the test and its branches from the stream, and gives the branch that holds.
CONDITIONALS: dict[str, Callable[[Stream], list[Token]]] = {
    "\\ifthenelse": _if_then_else,
    **dict.fromkeys(("\\ifx", "\\if"), _if_empty),
    **dict.fromkeys(("\\ifstrempty", "\\ifblank", "\\ifempty"), _value_test("", True, "TF")),
    "\\ifstrequal": lambda stream: _branch(stream, _text(stream) == _text(stream)),
    **{
        f"\\If{name}{branches}": _value_test(value, name != "Value", branches)
        for name, value in {"NoValue": NO_VALUE, "Value": NO_VALUE, "Boolean": STARRED, "Blank": ""}.items()
        for branches in ("TF", "T", "F")
    },
}
