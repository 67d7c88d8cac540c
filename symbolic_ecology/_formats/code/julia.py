"""Julia, as it is written for DifferentialEquations.jl, ParameterizedFunctions.jl and ModelingToolkit.jl."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from ..._language.characters import plain
from ..._language.expressions import NAME, NUMBER
from .blocks import block_steps
from .equations import equations_after
from .matlab import with_commas
from .program import INITIAL, Evaluation, Function, Program, Step, blanked, signature, statements, step_of

_HEADING = re.compile(rf"function\s+({NAME})\s*\((.*)\)", re.DOTALL)
_SHORT = re.compile(rf"({NAME})\(([^()]*)\)\s*=(?![=>])(.*)|({NAME})\s*=\s*\(([^()]*)\)\s*->(.*)", re.DOTALL)
# A number binds to the name after it more tightly than a division does: 1/2x is 1/(2x).
_COEFFICIENT = re.compile(rf"(?<![\w.])((?>{NUMBER}))({NAME}(?:\[\w+\])?(?:\^[\w.]+)?)(?![\w(\[^])")


def _products(text: str) -> str:
    text = _COEFFICIENT.sub(r"(\1*\2)", text)
    return re.sub(rf"(?<![\w./^])((?>{NUMBER}))(?=[^\W\d]|\()|(\))(?=[^\W\d])", r"\1\2*", text)


def _heading(line: int, text: str) -> Function | None:
    found = _HEADING.match(text)
    if found is None:
        return None
    arguments, defaults = signature(line, found[2])
    return Function(line, found[1], arguments, (), defaults)


def _simple(line: int, text: str) -> Iterator[Step]:
    if declared := re.match(r"@(parameters|variables)\b", text):
        for name, value in re.findall(rf"({NAME})(?:\(t\))?\s*=\s*([-+]?{NUMBER})", text):
            yield step_of(line, f"{INITIAL}[{name}] = {value}" if declared[1] == "variables" else f"{name} = {value}")
    elif found := _SHORT.fullmatch(text):
        name, listed, body = found.groups()[:3] if found[1] else found.groups()[3:]
        arguments, defaults = signature(line, listed)
        yield Function(line, name, arguments, (step_of(line, with_commas(body), returned=True),), defaults)
    else:
        text = re.sub(r"^\(;([^()]*)\)\s*=\s*(\w+)$", r"@unpack \1 = \2", text)
        if unpacked := re.fullmatch(r"@unpack\s+(.*)=\s*(\w+)", text):
            yield from (step_of(line, f"{name} = {unpacked[2]}.{name}") for name in re.findall(NAME, unpacked[1]))
            return
        text = re.sub(r"\b(?:SA|SVector)(?=[\[(])|@[\w.]+|^(?:const|local|global) ", "", text)
        text = re.sub(rf"^({NAME})(?:\[:\])?\s*\.?=", r"\1 =", text)
        text = re.sub(r"(?<!\w)\[", " [", text)
        yield step_of(line, with_commas(text.removeprefix("return")), returned=text.startswith("return"))


def _returning(step: Step) -> Step:
    """A function gives the value of its last line."""
    if not isinstance(step, Function):
        return step
    body = [*map(_returning, step.body)]
    if body and isinstance(last := body[-1], Evaluation):
        body[-1] = replace(last, returned=True)
    return replace(step, body=tuple(body))


def read_julia(text: str) -> Program:
    text = blanked(text, r'(?s)#=.*?=#|""".*?"""|"(?:[^"\\\n]|\\.)*"|#[^\n]*')
    text = re.sub(r"(?<=\w)!(?!=)|::[\w.]+(?:\{[^{}]*\})?|\.(?=[-+*/^(])(?<!\d\.)|@\.", "", text).replace("//", "/")
    text = _products(re.sub(r"(?<=_\w) ", "", plain(text)).replace("\u212f^", "exp(1)^"))
    equations = list(equations_after(text, rf"\bDt?\(\s*({NAME})(?:\(t\))?\s*\)\s*~"))
    equations += equations_after(text, rf"(?m)(?:^|[\[,])\s*({NAME})\s*~", derivative=False)
    # The body of @ode_def is a list of equations such as dx = ..., as a script may have them.
    text = re.sub(r"(?m)^.*@(ode_def\w*|mtkmodel|equations|inbounds begin).*", "", text)
    return Program([*map(_returning, block_steps(statements(text), _heading, _simple)), *equations])
