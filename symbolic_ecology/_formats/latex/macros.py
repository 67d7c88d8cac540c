"""A manuscript's tokens, with its macros written out and its other files put in their places."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..._errors import InputError
from ..._language import limits
from ..draft import PlacedError
from ..text_file import read_text
from .conditionals import CONDITIONALS, NO_VALUE, STARRED
from .tokens import Stream, Token, scan, source_of

# A class may redefine these for their looks, and they still mean the same.
_STRUCTURE = re.compile(
    r"\\((sub)*section|chapter|paragraph|item|label|ref|eqref|caption|d?frac|dot|par|left|right|\W)"
)
_INCLUDING = ("\\input", "\\include", "\\subfile", "\\import", "\\subimport")


class _Argument(NamedTuple):
    """`opening` is empty for an argument that must be given."""

    opening: str = ""
    default: tuple[Token, ...] = ()


class Macro(NamedTuple):
    arguments: tuple[_Argument, ...]
    body: list[Token]


@dataclass
class Source:
    tokens: list[Token] = field(default_factory=list)
    # The text of each file, under the name that places give it.
    texts: dict[str, str] = field(default_factory=dict)
    macros: dict[str, Macro] = field(default_factory=dict)
    # The source of the definitions, from which the macros can be made again.
    definitions: list[str] = field(default_factory=list)
    # The printed title of each environment that \newtheorem makes.
    theorems: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def as_typed(self, tokens: list[Token]) -> str:
        """The author's own text for these tokens, on one line and without comments."""
        text = self.texts[tokens[0].place.file][min(t.start for t in tokens) : max(t.end for t in tokens)]
        return " ".join(re.sub(r"(?<!\\)%.*", "", text).split())


class _Recorder(Stream):
    """Keeps what is taken, while `taken` is a list."""

    taken: list[Token] | None = None

    def take(self) -> Token:
        token = super().take()
        if self.taken is not None:
            self.taken.append(token)
        return token


class _Expander:
    def __init__(self, text: str, folder: Path | None, macros: dict[str, Macro]) -> None:
        self.source, self.folder = Source(texts={"": text}, macros=dict(macros)), folder
        self.stream = _Recorder(list(scan(text)))
        self.allowance, self.size = limits.EXPANSION + len(text), len(text)
        self.depths = {"": 0}

    def run(self) -> Source:
        stream, source = self.stream, self.source
        while stream:
            token = stream.take()
            if token.text == "\\end{document}" and not token.place.file:
                break
            if token.text[0] != "\\" or token.is_final:
                source.tokens.append(token)
            elif token.text in source.macros:
                self._expand(token)
            elif token.text in _DEFINING:
                stream.taken = [token]
                _DEFINING[token.text](self, token)
                source.definitions.append(source_of(stream.taken))
                stream.taken = None
            elif token.text in CONDITIONALS:
                stream.put_back(CONDITIONALS[token.text](stream))
            elif token.text in (*_INCLUDING, "\\usepackage", "\\RequirePackage"):
                self._include(token)
            else:
                source.tokens.append(token)
        return source

    def _define(self, command: Token, name: str, macro: Macro) -> None:
        is_spare = command.text.lower().startswith("\\provide") and name in self.source.macros
        if name.startswith("\\") and not is_spare and not _STRUCTURE.fullmatch(name):
            self.source.macros[name] = macro

    def _name(self) -> str:
        self.stream.skip("*")
        return source_of(self.stream.argument()).strip()

    def _counted_arguments(self) -> tuple[_Argument, ...]:
        count, default = source_of(self.stream.option() or []).strip(), self.stream.option()
        arguments = [_Argument()] * (int(count) if re.fullmatch("[0-9]", count) else 0)
        return tuple(arguments if default is None else [_Argument("[", tuple(default)), *arguments[1:]])

    def command(self, token: Token) -> None:
        self._define(token, self._name(), Macro(self._counted_arguments(), self.stream.argument()))

    def environment(self, token: Token) -> None:
        name, arguments = self._name(), self._counted_arguments()
        opening, closing = self.stream.argument(), self.stream.argument()
        # Only a short name for a display is written out. Any other says by its own name what it holds.
        if re.search(r"\\begin\{(equation|align|eqnarray|gather|cases|array|.?matrix)|\\\[", source_of(opening)):
            self._define(token, f"\\begin{{{name}}}", Macro(arguments, opening))
            self._define(token, f"\\end{{{name}}}", Macro((), closing))

    def operator(self, token: Token) -> None:
        name, body = self._name(), self.stream.argument()
        self._define(token, name, Macro((), [*scan("\\operatorname{"), *body, *scan("}")]))

    def delimiter(self, token: Token) -> None:
        name, left, right = self._name(), self.stream.argument(), self.stream.argument()
        arguments = (_Argument("*"), _Argument("["), _Argument())
        self._define(token, name, Macro(arguments, [*left, *scan("#3"), *right]))

    def primitive(self, token: Token) -> None:
        name, pattern = self._name(), self.stream.until("{")
        arguments = tuple(_Argument() for part in pattern if part.text.startswith("#"))
        self._define(token, name, Macro(arguments, self.stream.until("}")))

    def let(self, token: Token) -> None:
        name = self._name()
        self.stream.skip("=")
        old = self.stream.argument()
        saved = Macro((), [part._replace(is_final=part.text not in _DEFINING) for part in old])
        self._define(token, name, self.source.macros.get(source_of(old), saved))

    def document_command(self, token: Token) -> None:
        """As the package xparse has it."""
        name, letters = self._name(), Stream(self.stream.argument())
        arguments = []
        while letters.peek():
            letter = letters.take().text
            opening = {"o": "[", "g": "{", "s": "*"}.get(letter.lower(), "")
            if letter in "dDrRt":
                opening = source_of(letters.argument())
            if letter in "dDrR":
                letters.argument()
            default = letters.argument() if letter in "OGDR" else [token._replace(text=NO_VALUE)]
            arguments += [_Argument(opening, tuple(default))] if letter.isalpha() else []
        self._define(token, name, Macro(tuple(arguments), self.stream.argument()))

    def theorem(self, _: Token) -> None:
        name, _counter = self._name(), self.stream.option()
        self.source.theorems[name] = source_of(self.stream.argument())

    def _argument(self, argument: _Argument, use: Token) -> list[Token]:
        if not argument.opening:
            return self.stream.argument()
        if not self.stream.skip(argument.opening):
            return list(argument.default)
        closing = {"[": "]", "{": "}", "(": ")", "<": ">"}.get(argument.opening)
        return self.stream.until(closing) if closing else [use._replace(text=STARRED)]

    def _expand(self, use: Token) -> None:
        macro = self.source.macros[use.text]
        given = {f"#{number}": self._argument(argument, use) for number, argument in enumerate(macro.arguments, 1)}
        self.allowance -= 1 + sum(len(given.get(part.text, " ")) for part in macro.body)
        if self.allowance < 0:
            raise PlacedError(
                f"{use.place}: the macro {use.text} loops, or grows past the limit of {limits.EXPANSION:,} symbols"
            )
        end = max(use.end, self.stream.last.end)
        placed = [Token(part.text, use.place, use.start, end, part.is_final) for part in macro.body]
        self.stream.put_back([new for part in placed for new in given.get(part.text, [part])])

    def _include(self, command: Token) -> None:
        stream = self.stream
        if command.text not in _INCLUDING:
            stream.option()
            for package in source_of(stream.argument()).split(","):
                self._load_package(command, f"{package.strip()}.sty")
            return
        name = source_of(stream.argument() if stream.peek() == "{" else self._bare_name()).strip().strip('"')
        name = str(Path(name, source_of(stream.argument()))) if command.text.endswith("import") else name
        path = self._find(command, name if name.endswith(".tex") else f"{name}.tex") or self._find(command, name)
        if path is None:
            self.source.notes.append(
                f"{command.place}: '{name}' is not opened, because it is not a file within the manuscript's folder"
            )
        else:
            stream.put_back(self._open(command, path))

    def _bare_name(self) -> list[Token]:
        name = []
        while re.fullmatch(r"[\w./-]", self.stream.ahead(1)):
            name.append(self.stream.take())
        return name

    def _load_package(self, command: Token, name: str) -> None:
        """The macros of the author's own package. What a journal's package does with TeX's internals is passed over."""
        if (path := self._find(command, name)) is None:
            return
        text = source_of(self._open(command, path))
        try:
            found = _Expander(text, None, self.source.macros).run() if "\\@" not in text else Source()
        except InputError:
            return
        self.source.macros |= found.macros
        self.source.theorems |= found.theorems
        self.source.definitions += found.definitions

    def _find(self, command: Token, name: str) -> Path | None:
        if self.folder is None or "\0" in name:
            return None
        for base in (self.folder, (self.folder / command.place.file).parent if command.place.file else self.folder):
            try:
                path = (base / name).resolve()
                if path.is_relative_to(self.folder) and path.is_file():
                    return path
            except (OSError, RuntimeError):
                continue
        return None

    def _open(self, command: Token, path: Path) -> list[Token]:
        file = path.relative_to(self.folder or "").as_posix()
        self.depths[file] = self.depths.get(command.place.file, 0) + 1
        if self.depths[file] > limits.INCLUDED_DEPTH:
            raise PlacedError(f"{command.place}: files include each other, or are over {limits.INCLUDED_DEPTH} deep")
        self.source.texts[file] = text = read_text(path, self.source.notes.append)
        self.size, self.allowance = self.size + len(text) + limits.INCLUDED_LEAST, self.allowance + len(text)
        if self.size > limits.FILE_BYTES:
            raise PlacedError(f"{command.place}: the files together are over the limit of {limits.FILE_BYTES >> 20} MB")
        return list(scan(text, file))


_DEFINING: dict[str, Callable[[_Expander, Token], None]] = {
    f"\\{name}": reader
    for reader, names in {
        _Expander.command: "newcommand renewcommand providecommand DeclareRobustCommand newrobustcmd",
        _Expander.environment: "newenvironment renewenvironment",
        _Expander.operator: "DeclareMathOperator",
        _Expander.delimiter: "DeclarePairedDelimiter",
        _Expander.primitive: "def gdef edef xdef",
        _Expander.let: "let",
        _Expander.document_command: "NewDocumentCommand RenewDocumentCommand ProvideDocumentCommand "
        "DeclareDocumentCommand NewExpandableDocumentCommand",
        _Expander.theorem: "newtheorem",
    }.items()
    for name in names.split()
}


def expanded(text: str, folder: Path | None = None, macros: dict[str, Macro] | None = None) -> Source:
    """Other files are opened only within `folder`. `macros` are those already defined."""
    return _Expander(text, folder and folder.resolve(), macros or {}).run()
