"""What copying from Word or from a PDF does to an equation, and how far that can be undone."""

from __future__ import annotations

import re

from ..._language.characters import spelled
from ..._language.expressions import NAME
from ..statements import Statement, defined_in, derivative_in

# Unicode's mathematical letters, with its italic h and the upright d and e that stand apart from them.
_LETTER = "[\U0001d400-\U0001d7cb\u210e\u2146\u2147]"
_LETTERS = re.compile(f"(_?)({_LETTER}+)")
_BARLESS = re.compile(r"(?m)^([ \t]*d ?\w+)(\s+)d ?t(\s*)=")


def from_word(text: str) -> str:
    """Word's linear form, UnicodeMath. Each mathematical letter in it is a name of its own, except in a subscript."""
    if re.search("[\u2588\u25a0]\\(", text):
        text = re.sub(r"(?m)\{?[\u2588\u25a0]\((.*)\)\s*\u2524?[ \t]*$", lambda rows: rows[1].replace("@", " ; "), text)
        text = text.replace("&", "")
    text = re.sub("[ \u00a0](?=\u0307)", "", text).replace("\u3016", "(").replace("\u3017", ")")
    return _LETTERS.sub(lambda run: run[0] if run[1] else " ".join(run[2]), text)


def with_lost_bars(text: str, notes: list[str]) -> str:
    """dx dt = ... as dx/dt = ...."""
    if first := _BARLESS.search(text):
        notes.append(
            f"line {text.count(chr(10), 0, first.start()) + 1}: '{first[1].strip()} dt' is read as a derivative that "
            "has lost its bar. If other fractions have lost theirs, they are read as products, so check each rate"
        )
    return _BARLESS.sub(lambda found: f"{found[1]}/dt =" + "\n" * (found[2] + found[3]).count("\n"), text)


def with_lost_powers(statements: list[Statement], notes: list[str]) -> list[Statement]:
    """N2 as N^2, where N is a state and nothing gives N2 a meaning."""
    states = {found.state for statement in statements if (found := derivative_in(statement))}
    declared = states | {named[0] for statement in statements if (named := defined_in(statement))}
    words = {word for statement in statements for word in statement.words} - declared
    powers = {word for word in words if word[-1] in "234" and word[:-1] in states and f"{word[:-1]}1" not in words}
    if not powers:
        return statements

    def raised(statement: Statement) -> Statement:
        for word in sorted(statement.words & words):
            if word in powers:
                notes.append(
                    f"{statement.place}: {word} is read as {word[:-1]}^{word[-1]}. If it is a name, give it a value"
                )
            elif word[-1] in "234" and f"{word[:-1]}1" not in words:
                notes.append(f"{statement.place}: {word} is read as a name. For a power, write {word[:-1]}^{word[-1]}")
        text = re.sub(NAME, lambda w: f"{w[0][:-1]}^{w[0][-1]}" if spelled(w[0]) in powers else w[0], statement.text)
        return Statement(statement.place, text)

    return [*map(raised, statements)]
