"""LaTeX source as tokens, with its comments removed and its macros written out."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..._language import limits
from ..draft import PlacedError

_TOKEN = re.compile(
    r"(?P<skipped>%[^\n]*\n?|\\begin\{(?P<verbatim>verbatim|comment|lstlisting|minted)\*?\}"
    r"(?:.*?\\end\{(?P=verbatim)\*?\}|.*)|\\iffalse\b(?:.*?\\(?:fi|else)\b|.*)|\\verb(?P<mark>[^\w\s]).*?(?:(?P=mark)|\n|$))"
    r"|\\(?:begin|end) ?\{[A-Za-z]+\*?\}|\\[A-Za-z]+|\\.|\$\$|#[1-9]|\s+|.",
    re.DOTALL,
)
_DEFINING = frozenset(r"\newcommand \renewcommand \providecommand \DeclareRobustCommand \DeclareMathOperator".split())
PARAGRAPH = "\\par"


class Token(NamedTuple):
    text: str
    line: int


class Stream:
    """Tokens that are taken from the front, and can be put back."""

    def __init__(self, tokens: list[Token]) -> None:
        self._rest = tokens[::-1]

    def __bool__(self) -> bool:
        return bool(self._rest)

    def take(self) -> Token:
        return self._rest.pop()

    def put_back(self, tokens: list[Token]) -> None:
        self._rest += reversed(tokens)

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
        depth = 0
        while self._rest:
            token = self.take()
            if token.text == closing and depth <= 0:
                return found
            depth += (token.text == "{") - (token.text == "}")
            found.append(token)
        raise PlacedError(f"{f'line {found[0].line}' if found else 'at the end'}: a closing {closing} is missing")

    def argument(self) -> list[Token]:
        if self.skip("{"):
            return self.until("}")
        return [self.take()] if self._rest else []

    def option(self) -> list[Token] | None:
        return self.until("]") if self.skip("[") else None


class _Macro(NamedTuple):
    arguments: int
    default: list[Token] | None
    body: list[Token]


def source_of(tokens: list[Token]) -> str:
    return "".join(token.text for token in tokens)


def _scan(text: str) -> Iterator[Token]:
    line = 1
    for found in _TOKEN.finditer(text):
        source = found[0]
        if source.isspace():
            yield Token(PARAGRAPH if source.count("\n") > 1 else " ", line)
        elif source.startswith(("\\begin", "\\end")) and not found["skipped"]:
            yield Token(source.replace(" ", "").replace("*", ""), line)
        elif not found["skipped"]:
            yield Token(source, line)
        line += source.count("\n")


def _definition(command: Token, stream: Stream) -> tuple[str, _Macro]:
    stream.skip("*")
    name = source_of(stream.argument()).strip()
    if command.text == "\\let":
        stream.skip("=")
        return name, _Macro(0, None, stream.argument())
    if command.text == "\\def":
        pattern = stream.until("{")
        return name, _Macro(sum(token.text.startswith("#") for token in pattern), None, stream.until("}"))
    count = source_of(stream.option() or []).strip()
    default, body = stream.option(), stream.argument()
    if command.text == "\\DeclareMathOperator":
        body = [Token("\\operatorname", 0), Token("{", 0), *body, Token("}", 0)]
    return name, _Macro(int(count) if re.fullmatch("[0-9]", count) else 0, default, body)


def tokens_of(text: str) -> list[Token]:
    stream = Stream(list(_scan(text)))
    macros: dict[str, _Macro] = {}
    tokens: list[Token] = []
    allowance = limits.EXPANSION + len(text)
    while stream:
        token = stream.take()
        if token.text == "\\end{document}":
            break
        if token.text in _DEFINING or token.text in ("\\def", "\\let"):
            name, macro = _definition(token, stream)
            if token.text == "\\let" and source_of(macro.body) in macros:
                macros[name] = macros[source_of(macro.body)]
            elif token.text == "\\let":
                # The old meaning must outlive a new definition of the old name.
                macros[name] = macro._replace(body=[part._replace(line=-1) for part in macro.body])
            elif name.startswith("\\") and not (token.text == "\\providecommand" and name in macros):
                macros[name] = macro
        elif token.text in macros and token.line >= 0:
            count, default, body = macros[token.text]
            option = stream.option() if default is not None else None
            given = [] if default is None else [default if option is None else option]
            given += [stream.argument() for _ in range(count - len(given))]
            arguments = {f"#{number}": argument for number, argument in enumerate(given, 1)}
            allowance -= 1 + sum(len(arguments.get(part.text, " ")) for part in body)
            if allowance < 0:
                raise PlacedError(
                    f"line {token.line}: the macro {token.text} loops, or grows past the limit of "
                    f"{limits.EXPANSION:,} symbols"
                )
            placed = [part if part.line < 0 else Token(part.text, token.line) for part in body]
            stream.put_back([new for part in placed for new in arguments.get(part.text, [part])])
        else:
            tokens.append(token if token.line >= 0 else Token(token.text, tokens[-1].line if tokens else 1))
    return tokens
