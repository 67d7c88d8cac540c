"""The form that every language is brought to: assignments and functions, with expressions as Python's syntax trees."""

from __future__ import annotations

import ast
import keyword
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

from ..._language import limits
from ..._language.characters import plain, spelled
from ..._language.expressions import NAME

# In `DERIVATIVE[x] = ...` and `INITIAL[x] = ...`, which stand for equations.
DERIVATIVE, INITIAL = "derivative__", "initial__"
# Python would take a name such as lambda for its own.
_ESCAPE = "__keyword"


@dataclass(frozen=True)
class Assignment:
    line: int
    target: ast.expr
    value: ast.expr


@dataclass(frozen=True)
class Evaluation:
    """An expression that stands alone, or that a function returns."""

    line: int
    value: ast.expr
    returned: bool = False


@dataclass(frozen=True)
class Unread:
    """A branch, a loop, or text that could not be parsed. Whatever it assigns is unknown from then on."""

    line: int
    kind: str
    assigned: frozenset[str]
    returns: bool = False


@dataclass(frozen=True)
class Function:
    line: int
    name: str
    arguments: tuple[str, ...]
    body: tuple[Step, ...]
    defaults: dict[str, ast.expr] = field(default_factory=dict)
    # The variable that holds the result, in MATLAB.
    output: str = ""


Step: TypeAlias = Assignment | Evaluation | Unread | Function
SWITCH, LOOP = "a switch or step", "a loop (write out each equation)"


@dataclass
class Program:
    steps: list[Step]
    first_index: int = 1
    # Whether y(1) is an element of y, as in MATLAB.
    round_indices: bool = False
    # Whether the elements of a named vector may be used by their bare names, as in R's with(...).
    named_elements: bool = False

    def walk(self) -> Iterator[Step]:
        waiting = self.steps[::-1]
        while waiting:
            yield (step := waiting.pop())
            waiting += step.body[::-1] if isinstance(step, Function) else ()


def name_of(identifier: str) -> str:
    return spelled(identifier.removesuffix(_ESCAPE))


def python_tree(text: str) -> ast.Module | None:
    """Parsing runs nothing."""
    limits.check_length(text)
    try:
        with warnings.catch_warnings(action="ignore", category=SyntaxWarning):
            return ast.parse(text)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def assigned_in(text: str) -> frozenset[str]:
    return frozenset(map(spelled, re.findall(rf"({NAME})(?:\[[^\]=]*\]|\([^)=]*\))? *(?:<<?-|[-+*/.]?=(?!=))", text)))


def step_of(line: int, text: str, *, returned: bool = False) -> Step:
    """An assignment or an expression that differs from Python only in its names and in ^ for a power."""
    text = re.sub(r"(?<=_\w) (?=_)", "", plain(" ".join(text.split()))).replace("^", "**")
    escaped = re.sub(NAME, lambda word: word[0] + _ESCAPE * keyword.iskeyword(word[0]), text)
    module = python_tree(escaped)
    match module.body if module else None:
        case [ast.Assign(targets=[target], value=value)]:
            return Assignment(line, target, value)
        case [ast.Assign(targets=targets, value=value)]:
            # In a = b = 1, each gets the value.
            return Assignment(line, ast.Tuple(targets), ast.Tuple([value] * len(targets)))
        case [ast.AugAssign(target=target, op=operator, value=value)]:
            return Assignment(line, target, ast.BinOp(target, operator, value))
        case [ast.Expr(value=value)]:
            return Evaluation(line, value, returned)
    if equation := re.match(rf"{DERIVATIVE}\[(\w+)(\]?)", text):
        state = ast.Name(equation[1]) if equation[2] else ast.Constant(text)
        return Assignment(line, ast.Subscript(ast.Name(DERIVATIVE), state), ast.Constant(text))
    left = re.split("(?<![<>=!~])=(?!=)", text)[0] if "=" in text else ""
    first = re.findall(NAME, left)[: None if "," in left else 1]
    chained = re.findall(rf"= *({NAME}) *(?==[^=])", text)
    return Unread(line, "", frozenset(map(spelled, (*first, *chained))), returned)


def blanked(text: str, pattern: str) -> str:
    """The text without its comments and with its lines in place. A group called `kept` protects a string."""
    return re.sub(pattern, lambda found: found.groupdict().get("kept") or "\n" * found[0].count("\n"), text)


def closing(text: str, opening: int) -> int:
    """The place of the bracket that closes this one, or the end."""
    depth = 0
    for mark in re.compile(r"[(\[{]|[)\]}]").finditer(text, opening):
        depth += 1 if mark[0] in "([{" else -1
        if depth == 0:
            return mark.start()
    return len(text)


def split_outside(text: str, marks: str) -> list[str]:
    """The parts between any of these characters, outside brackets."""
    parts, depth, start = [], 0, 0
    for mark in re.finditer(rf"[(\[{{)\]}}{marks}]", text):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if mark[0] in marks and depth <= 0:
            parts.append(text[start : mark.start()])
            start, depth = mark.end(), 0
    return [*parts, text[start:]]


def statements(text: str, line: int = 1, marks: str = ";\n") -> Iterator[tuple[int, str]]:
    """Each statement with its line. One that ends in an operator runs on."""
    pending: list[str] = []
    start, place = line, 0
    for part in split_outside(text, marks):
        start = start if pending else line + part[: len(part) - len(part.lstrip())].count("\n")
        pending += [part] if part.strip() else []
        place += len(part) + 1
        is_line_end = text[place - 1 : place] == "\n"
        line += part.count("\n") + is_line_end
        if pending and not (is_line_end and re.search(r"[-+*/^=~,&|]\s*$", pending[-1][-80:])):
            yield start, "\n".join(pending).strip()
            pending = []
    yield from [(start, "\n".join(pending).strip())] if pending else []


def signature(line: int, text: str) -> tuple[tuple[str, ...], dict[str, ast.expr]]:
    """The names in a list of arguments, and their defaults."""
    names, defaults = [], {}
    for argument in filter(str.strip, split_outside(text, ",;")):
        name = re.search(NAME, plain(argument.partition("=")[0]))
        names.append(spelled(name[0]) if name else "_")
        if "=" in argument and isinstance(step := step_of(line, argument.partition("=")[2]), Evaluation):
            defaults[names[-1]] = step.value
    return tuple(names), defaults
