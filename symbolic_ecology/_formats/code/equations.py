"""Languages in which a model is a set of equations: Mathematica, Maple and Modelica."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..._language.characters import GREEK_NAMES, plain
from ..._language.expressions import NAME, NUMBER
from ..._language.functions import unrepresentable
from ..draft import PlacedError, located
from .program import DERIVATIVE, INITIAL, Function, Program, Step, blanked, signature, statements, step_of

_END = re.compile(r"[(\[{)\]},;]|/\.|(?<![-+*/^=~\s])[ \t]*\n(?!\s*[-+*/^])")
_VALUE = rf"\s*(\(?[-+]?{NUMBER}(?:\s*/\s*{NUMBER})?\)?)(?=[ \t]*(?:[,;)\]}}\n]|$))"


def _right_side(text: str, start: int) -> str:
    """Up to the end of the list, the call or the line in which it stands."""
    depth = 0
    for mark in _END.finditer(text, start):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if depth < 0 or (depth == 0 and mark[0] not in ")]}"):
            return text[start : mark.start()]
    return text[start:]


def _line(text: str, found: re.Match[str]) -> int:
    return text.count("\n", 0, found.end(1)) + 1


def equations_after(text: str, left: str, *, derivative: bool = True) -> Iterator[Step]:
    """An equation for each match of the pattern `left`, whose first group is the name, wherever it stands."""
    for found in re.finditer(left, text):
        target = f"{DERIVATIVE}[{found[1]}]" if derivative else found[1]
        yield step_of(_line(text, found), f"{target} = {_right_side(text, found.end())}")


def _initial_values(text: str) -> Iterator[Step]:
    for found in re.finditer(rf"\b({NAME})\(0\)\s*==?", text):
        yield step_of(_line(text, found), f"{INITIAL}[{found[1]}] = {_right_side(text, found.end())}")


def _functions(text: str, heading: str) -> Iterator[Step]:
    for found in re.finditer(heading, text):
        line = _line(text, found)
        body = step_of(line, _right_side(text, found.end()), returned=True)
        yield Function(line, found[1], signature(line, re.sub(r"_(?!\w)|_?\?\w+", "", found[2]))[0], (body,))


def _check_derivatives(text: str, derivative: str, read: str) -> None:
    """An equation whose derivative is not alone on its left side must not be passed over."""
    for found in re.finditer(derivative, text):
        before = text[: found.start()].rstrip(" \t")[-1:]
        if not re.compile(read).match(text, found.start()) or before in ("+", "-", "*", "/"):
            line = text.count("\n", 0, found.start()) + 1
            raise PlacedError(f"line {line}: a first derivative must stand alone on the left of its equation")


def _mathematica_names(text: str) -> str:
    def greek(found: re.Match[str]) -> str:
        name = found[1].removeprefix("Curly").lower()
        name = name.removeprefix("capital").capitalize() if name.startswith("capital") else name
        return name if name in GREEK_NAMES else {"equal": "==", "rule": "->", "prime": "'"}.get(name, found[0])

    text = re.sub(r"\\\[(\w+)\]", greek, text)
    text = re.sub(r"Subscript\[\s*(\w+)\s*,\s*(\w+)\s*\]", r"\1_\2", text)
    text = re.sub(
        r"Derivative\[1\]\[(\w+)\]|\bD\[\s*(\w+)\[t\]\s*,\s*t\s*\]",
        lambda f: f"{f[1]}'" if f[1] else f"{f[2]}'[t]",
        text,
    )
    text = re.sub(
        r"\b(Exp|Log|Sqrt|Abs|Min|Max|Sinh?|Cosh?|Tanh?|If|Piecewise|Sign)(?=\[)|\bPi\b", lambda f: f[0].lower(), text
    )
    return re.sub(r"\bE\s*\^", "euler__^", text).replace("UnitStep[", "heaviside[").replace("*^", "e")


def read_mathematica(text: str) -> Program:
    text = _mathematica_names(plain(blanked(text, r'(?s)\(\*.*?\*\)|"[^"]*"')))
    if event := re.search(r"\bWhenEvent\b", text):
        with located(f"line {text.count(chr(10), 0, event.start()) + 1}"):
            raise unrepresentable("WhenEvent", "an event")
    # A space is a product, and so is a round bracket after a value.
    text = re.sub(rf"(?<![\w.])((?>{NUMBER}))(?=[^\W\d])", r"\1*", text)
    text = (
        re.sub(r"(?<=[\w)\]])(?:[ \t]+(?=[\w(])|(?=\())|(?<=[)\]])(?=\w)", "*", text)
        .replace("[", "(")
        .replace("]", ")")
    )
    rate = rf"\b({NAME})'\(\w+\)\s*=="
    _check_derivatives(text, rf"\b{NAME}'+\(\w+\)(?=[^,;\n]*==)", rate)
    steps = [
        *equations_after(text, rate),
        *_initial_values(text),
        *_functions(text, rf"\b({NAME})\(([^()]*_[^()]*)\)\s*:?=(?!=)"),
    ]
    steps += equations_after(text, rf"\b({NAME})\s*(?::?=(?![=.])|->(?={_VALUE}))", derivative=False)
    return Program(steps)


def read_maple(text: str) -> Program:
    text = plain(blanked(text, r'(?m)^>|#.*|"[^"]*"'))
    text = re.sub(r"\bD\(\s*(\w+)\s*\)\s*\(\s*t\s*\)", r"diff(\1(t),t)", re.sub(r":(?![=:-])", ";", text))
    text = re.sub(r"(?<=\w)(?:\[(\w+)\]|__(\w+))", r"_\1\2", re.sub(r"\bPi\b", "pi", text))
    rate = rf"\b[dD]iff\(\s*({NAME})\(\w+\)\s*,\s*\w+\s*\)\s*="
    _check_derivatives(text, r"\b[dD]iff\(\s*\w+\(t\)(?=[^;\n]*=)", rate)
    steps = [*equations_after(text, rate), *_initial_values(text)]
    steps += _functions(text, rf"\b({NAME})\s*:=\s*\(?([\w, ]+)\)?\s*->")
    steps += equations_after(text, rf"\b({NAME})\s*(?::=(?![\w, ()]+->|\s*[dD]iff)|=(?={_VALUE}))", derivative=False)
    return Program(steps)


def _modelica_statement(line: int, text: str) -> Iterator[Step]:
    if keyword := re.match(r"(when|if|for|connect|extends|reinit)\b", text):
        kinds = {"when": "an event", "reinit": "an event", "if": "a switch or step", "for": "a loop"}
        with located(f"line {line}"):
            raise unrepresentable(f"'{keyword[1]}'", kinds.get(keyword[1], "a link to another component"))
    if declared := re.fullmatch(
        rf"(?s)(?:(?:parameter|constant|final|output|input|discrete)\s+)*[\w.]+\s+({NAME}.*)", text
    ):
        for _, part in statements(declared[1], marks=","):
            name = re.split(r"\W", part)[0]
            if start := re.search(r"\bstart\s*=([^,)]*)", part):
                yield step_of(line, f"{INITIAL}[{name}] = {start[1]}")
            if value := re.sub(r"(?s)^\w+\s*(\([^()]*\))?\s*", "", part):
                yield step_of(line, f"{name} {value}")
    elif re.match(rf"(?s)(der\(\s*{NAME}\s*\)|{NAME})\s*=", text):
        yield step_of(line, re.sub(r"^der\(\s*(\w+)\s*\)", rf"{DERIVATIVE}[\1]", text))
    elif "=" in text:
        raise PlacedError(f"line {line}: an equation must have a first derivative or one name alone on its left")


def read_modelica(text: str) -> Program:
    text = blanked(text, r'(?s)/\*.*?\*/|"[^"]*"|//[^\n]*|\b(?:annotation\s*\(|within\b|import\b|type\b)[^;]*')
    text = re.sub(
        r"\b(?:(?:model|class|block|package|end)\s+\w+)|\bModelica\.\w+\.(?=[a-z])",
        lambda f: "\n" * f[0].count("\n"),
        text,
    )
    steps: list[Step] = []
    is_initial = False
    for line, statement in statements(text, marks=";"):
        if section := re.match(r"(initial\s+)?(equation|algorithm|protected|public)\b\s*", statement):
            is_initial, line = bool(section[1]), line + section[0].count("\n")
            statement = statement[section.end() :]
        if is_initial:
            steps.append(step_of(line, re.sub(rf"^({NAME})", rf"{INITIAL}[\1]", statement)))
        else:
            steps += _modelica_statement(line, statement.replace(":=", "="))
    return Program(steps)
