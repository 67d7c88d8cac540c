"""MATLAB and Octave, as they are written for ode45 and with the symbolic toolbox."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..._language.expressions import NAME
from .blocks import block_steps
from .program import (
    DERIVATIVE,
    Function,
    Program,
    Step,
    Unread,
    assigned_in,
    blanked,
    closing,
    signature,
    split_outside,
    statements,
    step_of,
)

_HEADING = re.compile(rf"function\s+(?:\[?\s*({NAME})[^=]*=\s*)?({NAME})\s*(?:\((.*)\))?", re.DOTALL)
_HANDLE = re.compile(r"@\s*\(([^()]*)\)")
# MATLAB reads a^b^c as (a^b)^c, and most other languages do not.
_TOWER = re.compile(r"\^\s*[-+]?\s*(?:[\w.]+|\([^()]*\))\s*\^")
# Inside square brackets a space parts two elements, unless it is beside an operator that has a space on each side.
_BETWEEN = re.compile(r"(?<=[\w)\]])[ \t]+(?=[\w(\[]|[-+][^\s])")
_CONTINUED = "\x1e"


def with_commas(text: str) -> str:
    """Each [a b; c] as [a, b, c]."""
    start = text.find("[")
    if start < 0:
        return text
    end = closing(text, start)
    inside = with_commas(text[start + 1 : end])
    depths = [0]
    for character in inside:
        depths.append(depths[-1] + (character in "([") - (character in ")]"))
    inside = _BETWEEN.sub(lambda space: space[0] if depths[space.start()] else ",", inside)
    inside = re.sub(r"(?<=[-+*/^])\s*\n", " ", inside)
    elements = ",".join(filter(str.strip, split_outside(inside, ",;\n")))
    return f"{text[:start]}[{elements}]{with_commas(text[end + 1 :])}"


def _heading(line: int, text: str) -> Function | None:
    found = _HEADING.match(text)
    return found and Function(line, found[2], signature(line, found[3] or "")[0], (), output=found[1] or "")


def _simple(line: int, text: str) -> Iterator[Step]:
    if _TOWER.search(text):
        yield Unread(line, "a^b^c, with two readings (write brackets)", assigned_in(text))
        return
    if found := _HANDLE.search(text):
        named = re.fullmatch(rf"({NAME})\s*=\s*", text[: found.start()])
        body = text[found.end() :] if named else split_outside(text[found.end() :], ",")[0]
        name = named[1] if named else f"line{line}"
        yield Function(line, name, signature(line, found[1])[0], (step_of(line, with_commas(body), returned=True),))
        if named:
            return
        text = text[: found.start()] + name + text[found.end() + len(body) :]
    equations = re.split(rf"\bdiff\(\s*({NAME})(?:\(t\))?\s*(?:,\s*t\s*)?\)\s*==", text)
    for state, right in zip(equations[1::2], equations[2::2], strict=True):
        yield step_of(line, f"{DERIVATIVE}[{state}] = {split_outside(right, ',;' + chr(10))[0].rstrip('] ')}")
    if len(equations) == 1:
        text = re.sub(rf"^({NAME})\s*\(([^()=]*)\)\s*=(?!=)", r"\1[\2] =", with_commas(text))
        yield step_of(line, re.sub(r"^\[[^=]*~[^=]*\]\s*=|@", "", text))


def read_matlab(text: str) -> Program:
    text = blanked(
        text, r"""(?ms)^\s*%\{.*?^\s*%\}|(?P<kept>(?<![\w)\].'])'\w*')|(?<![\w)\].'])'[^'\n]*'|"[^"\n]*"|[%#][^\n]*"""
    )
    # A continued line gives its line end to the next one, so that later lines keep their numbers.
    text = re.sub(r"\.\.\..*\n", _CONTINUED, text)
    text = re.sub(
        r"(?m)^.*\x1e.*$", lambda found: found[0].replace(_CONTINUED, " ") + "\n" * found[0].count(_CONTINUED), text
    )
    text = re.sub(r"(?<=[\])])\.?'|\.(?=[*/^])", "", text)
    text = re.sub(r"(?<=\()\s*:\s*,|,\s*:\s*(?=\))", "", text)
    return Program(list(block_steps(statements(text, marks=",;\n"), _heading, _simple)), round_indices=True)
