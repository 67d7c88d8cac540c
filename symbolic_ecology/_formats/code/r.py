"""R, as it is written for deSolve and odin."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .program import (
    DERIVATIVE,
    INITIAL,
    LOOP,
    SWITCH,
    Evaluation,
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

_FUNCTION = re.compile(r"(\w+)\s*=\s*(?:function|\\)\s*\(")
_WRAPPER = re.compile(r"(?:return\s*\(\s*)?with\s*\(")


def _plain(text: str) -> str:
    text = blanked(text, r"""(?P<kept>["']\w*["'])|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|#.*""")
    text = re.sub(r"\b\w+:::?|(?<=\d)L\b", "", text)
    text = re.sub(r"[^\W\d][\w.]*", lambda name: name[0].replace(".", "_"), text)
    text = re.sub(r"\[\[([^\[\]]*)\]\]", r"[\1]", text)
    text = re.sub(r"""["'](\w+)["'](?= *=[^=])""", r"\1", text)
    return re.sub("<<?-", "=", text).replace("$", ".").replace("%*%", "@")


def _body(text: str, line: int) -> Iterator[Step]:
    line += text[: len(text) - len(text.lstrip())].count("\n")
    text = text.strip()
    return _steps(text[1 : closing(text, 0)] if text.startswith("{") else text, line)


def _steps(text: str, first: int) -> Iterator[Step]:
    # The body of a function or a branch may start on the next line.
    text = re.sub(r"\)([ \t]*\n\s*)\{", r"){\1", text)
    for line, statement in statements(text, first):
        if found := _FUNCTION.match(statement):
            end = closing(statement, found.end() - 1)
            arguments, defaults = signature(line, statement[found.end() : end])
            body = list(_body(statement[end + 1 :], line + statement.count("\n", 0, end)))
            if body and isinstance(last := body[-1], Evaluation):
                body[-1] = Evaluation(last.line, last.value, returned=True)
            yield Function(line, found[1], arguments, tuple(body), defaults)
        elif found := _WRAPPER.match(statement):
            data, *rest = split_outside(statement[found.end() : closing(statement, found.end() - 1)], ",")
            yield from _body(",".join(rest), line + data.count("\n"))
        elif found := re.match(r"(if|else|for|while|repeat)\b", statement):
            kind = SWITCH if found[1] in ("if", "else") else LOOP
            yield Unread(line, kind, assigned_in(statement), "return" in statement)
        elif "{" in statement and re.search(r"\bderiv\s*\(", statement):
            yield from _body(statement[statement.index("{") :], line + statement.count("\n", 0, statement.index("{")))
        elif found := re.fullmatch(r"(?s)return\s*\((.*)\)", statement):
            yield step_of(line, _positional(found[1]), returned=True)
        else:
            statement = re.sub(r"^deriv\s*\(([^()]*)\)", rf"{DERIVATIVE}[\1]", statement)
            yield step_of(line, _positional(re.sub(r"^initial\s*\(([^()]*)\)", rf"{INITIAL}[\1]", statement)))


def _positional(text: str) -> str:
    """R lets a bare argument follow a named one, and Python does not. A solver's are read by name."""
    found = re.search(r"\b(ode|lsoda|lsode|rk4|vode|radau)\s*\(", text)
    if found is None:
        return text
    end = closing(text, found.end() - 1)
    parts = split_outside(text[found.end() : end], ",")
    named = [part for part in parts if re.match(r"\s*\w+\s*=", part)]
    left = [key for key in ("y", "times", "func", "parms") if not any(re.match(rf"\s*{key}\s*=", p) for p in named)]
    bare = [f"{key}={part}" for key, part in zip(left, (p for p in parts if p not in named), strict=False)]
    return f"ode({','.join([*named, *bare])})"


def read_r(text: str) -> Program:
    return Program(
        list(_steps(_plain(text), 1)), named_elements=bool(re.search(r"\b(with|attach|list2env)\s*\(", text))
    )
