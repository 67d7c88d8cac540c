"""LaTeX source as tokens, without its comments, its code listings and its drawings."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from ..draft import PlacedError

_NOT_TEXT = (
    "verbatim Verbatim BVerbatim comment lstlisting minted alltt knitrout kframe Schunk Sinput Soutput Scode Shaded "
    "Highlighting CodeChunk CodeInput CodeOutput pycode sagesilent sageblock filecontents tikzpicture thebibliography"
).split()
_TOKEN = re.compile(
    rf"(?P<skipped>%[^\n]*\n?|\\begin\{{(?P<listing>{'|'.join(_NOT_TEXT)})\*?\}}(?:.*?\\end\{{(?P=listing)\*?\}}|.*)"
    r"|\\iffalse\b(?:.*?\\(?:fi|else)\b|.*)|\\(?:verb\*?|lstinline)(?P<mark>[^\w\s{\[]).*?(?:(?P=mark)|\n|$)"
    r"|\\(?:url|href|path|lstinline|Sexpr)\{[^{}\n]*\}|(?<![^\n])<<[^\n]*>>=(?:.*?\n@|.*))"
    r"|\\(?:begin|end) ?\{[A-Za-z]+\*?\}|\\[A-Za-z@]+|\\.|\$\$|#[1-9]|\s+|.",
    re.DOTALL,
)
PARAGRAPH = "\\par"


class Place(NamedTuple):
    """`file` is empty for the main file, and otherwise relative to its folder."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"line {self.line} of {self.file}" if self.file else f"line {self.line}"


class Token(NamedTuple):
    text: str
    place: Place
    # The characters of the file that this came from: for what a macro gave, the whole use of the macro.
    start: int = 0
    end: int = 0
    # What \let has saved must outlive a new definition of the old name.
    is_final: bool = False


class Stream:
    """Tokens that are taken from the front, and can be put back."""

    def __init__(self, tokens: list[Token]) -> None:
        self._rest = tokens[::-1]
        self.last = tokens[0] if tokens else Token("", Place("", 1))

    def __bool__(self) -> bool:
        return bool(self._rest)

    def take(self) -> Token:
        self.last = self._rest.pop()
        return self.last

    def put_back(self, tokens: list[Token]) -> None:
        self._rest += reversed(tokens)

    def rest(self) -> list[Token]:
        return self._rest[::-1]

    def ahead(self, count: int) -> str:
        return "".join(token.text for token in self._rest[: -count - 1 : -1])

    def peek(self) -> str:
        """The next token that is not a space. Spaces before it are dropped."""
        while self._rest and self._rest[-1].text == " ":
            self._rest.pop()
        return self._rest[-1].text if self._rest else ""

    def skip(self, text: str) -> bool:
        found = self.peek() == text
        if found:
            self.take()
        return found

    def until(self, closing: str) -> list[Token]:
        """Up to `closing` outside braces, which is taken too."""
        found: list[Token] = []
        depth, place = 0, self.last.place
        while self._rest:
            token = self.take()
            if token.text == closing and depth <= 0:
                return found
            depth += (token.text == "{") - (token.text == "}")
            found.append(token)
        raise PlacedError(f"{place}: a closing {closing} is missing")

    def argument(self) -> list[Token]:
        if self.skip("{"):
            return self.until("}")
        return [self.take()] if self._rest else []

    def option(self) -> list[Token] | None:
        return self.until("]") if self.skip("[") else None


def source_of(tokens: Iterable[Token]) -> str:
    texts = [*(token.text for token in tokens), ""]
    return "".join(
        text + " " * (text[:1] == "\\" and text[-1].isalpha() and following[:1].isalpha())
        for text, following in pairwise(texts)
    )


def scan(text: str, file: str = "") -> Iterator[Token]:
    place = Place(file, 1)
    for found in _TOKEN.finditer(text):
        source = found[0]
        if source.isspace():
            yield Token(PARAGRAPH if source.count("\n") > 1 else " ", place, *found.span())
        elif source.startswith(("\\begin", "\\end")) and not found["skipped"]:
            yield Token(source.replace(" ", "").replace("*", ""), place, *found.span())
        elif not found["skipped"]:
            yield Token(source, place, *found.span())
        if "\n" in source:
            place = Place(file, place.line + source.count("\n"))
