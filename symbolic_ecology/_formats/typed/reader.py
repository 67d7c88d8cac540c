"""Equations typed as plain text, or pasted from a PDF."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..._language.characters import GREEK_NAMES, plain
from ..._language.functions import FUNCTIONS
from ..draft import Draft, NoModelError, PlacedError
from ..kinds import with_laplacians
from ..statements import Statement, defined_in, derivative_in, has_relation, interpret, other_dynamics, split_list
from .pasting import from_word, with_lost_bars, with_lost_powers

_OPERATORS = tuple("+-*/^=")
_LEAD_IN = re.compile(
    r"^(?:[A-Za-z ]{3,40}:(?!=)|\(\d+(?:\.\d+)*[a-z]?\)|\d+[.)] |(?i:where|with|and|let) |[{\u23a7-\u23aa])\s*"
)
_EQUATION_NUMBER = re.compile(r"(?<=[\w)\],.;]) \((?:[A-Z]\.?)?\d+(?:\.\d+)*[a-z]?\)$")


def _is_prose(line: str) -> bool:
    words = [word for word in re.findall(r"[^\W\d_]{3,}", line) if word not in GREEK_NAMES and word not in FUNCTIONS]
    return bool(words) and not re.search(r"[*^+/]| - ", line)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line with those that continue it, and without comments and equation numbers."""
    parts: list[str] = []
    start = depth = 0
    for number, raw in enumerate(plain(text).split("\n"), 1):
        line = _EQUATION_NUMBER.sub("", " ".join(re.split(r"#|//|^\s*%|%(?=[%\s]*[^\W\d]{2})", raw)[0].split()))
        if not line.strip("-=*_`}"):
            continue
        unfinished = bool(parts) and (depth > 0 or parts[-1].endswith((*_OPERATORS, "\\", "...")))
        if parts and "=" in parts[0] and (line.startswith(_OPERATORS) or (unfinished and "=" not in line)):
            parts[-1] = parts[-1].removesuffix("\\").removesuffix("...")
            if parts[-1].rstrip().endswith(("+", "-")) and parts[-1].rstrip()[-1] == line[0]:
                raise PlacedError(f"line {number}: the sign '{line[0]}' also ends the line before. Write it once")
        else:
            yield from [(start, " ".join(parts))] if parts else []
            parts, start, depth = [], number, 0
        parts.append(line)
        depth += line.count("(") + line.count("[") - line.count(")") - line.count("]")
    yield from [(start, " ".join(parts))] if parts else []


def read_typed(text: str) -> Draft:
    draft = Draft()
    statements: list[Statement] = []
    for number, line in _lines(with_lost_bars(from_word(text), draft.notes)):
        place = f"line {number}"
        parts = [part.strip() for part in split_list(_LEAD_IN.sub("", line).rstrip(". "))]
        parts = [_LEAD_IN.sub("", piece) for part in parts for piece in re.split(r" and (?=\S+ ?=)", part) if piece]
        found = [Statement(place, part) for part in parts]
        states_something = any(derivative_in(s) or defined_in(s) or other_dynamics(s) for s in found)
        if states_something or (statements and has_relation(line)) or re.search(r"/ ?dt\b", line.rpartition("=")[0]):
            for statement in found:
                if not has_relation(statement.text) and re.match(r"[-+*/^\d]", statement.text):
                    raise PlacedError(f"{place}: '{statement.text[:40]}' is cut off from its equation by a comma")
            statements += found
        elif not statements:
            if re.fullmatch(r"d ?\w+|d ?t", line):
                raise PlacedError(f"{place}: a fraction is spread over several lines. Write it as dx/dt = ...")
            draft.title = draft.title or line[:200]
        elif _is_prose(line):
            draft.notes.append(f"{place}: '{line[:60]}' is not part of the model")
        else:
            raise PlacedError(f"{place}: '{line[:60]}' is not an equation. To continue one, start with an operator")
    texts = with_laplacians([statement.text for statement in statements])
    statements = [Statement(statement.place, text) for statement, text in zip(statements, texts, strict=True)]
    interpret(with_lost_powers(statements, draft.notes), draft, typeset=False)
    if not draft.rates:
        raise NoModelError("there is no model. Give an equation for each state, such as dx/dt = r*x*(1 - x/K)")
    return draft
