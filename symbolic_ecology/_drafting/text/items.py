"""One formula of a manuscript, cut into single relations with their sides, tuples and matrices."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

from ..._errors import InputError
from ..._formats.latex.commands import COLUMNS, ROW, SILENT, SIZES, TEXT
from ..._formats.latex.layout import Formula
from ..._formats.latex.mathematics import translate
from ..._formats.latex.names import Lexicon
from ..._formats.latex.tokens import Place, Stream, Token, source_of
from ..._language.characters import plain
from ..._language.expressions import NAME

Tokens = list[Token]
_SPELLINGS = {
    "==": "= \\equiv \\coloneqq \\eqqcolon \\triangleq \\doteq \\coloneq \\defeq",
    "<": "< \\lt",
    ">": "> \\gt",
    "<=": "\\le \\leq \\leqslant \\leqq \u2264",
    ">=": "\\ge \\geq \\geqslant \\geqq \u2265",
    "!=": "\\ne \\neq \u2260",
    "~=": "\\approx \\simeq \\cong \u2248",
    "in": "\\in \u2208",
    "<<": "\\ll \\gg",
}
RELATIONS = {text: relation for relation, texts in _SPELLINGS.items() for text in texts.split()}
_OPERATORS = frozenset({"+", "-", "\\times", "\\cdot", "\\pm", *RELATIONS})
_BREAKS = frozenset({"\\\\", "&", "\\quad", "\\qquad", "\\newline"})
_WORDS = dict.fromkeys(("\\implies", "\\Rightarrow", "\\Longrightarrow", "\\therefore"), "hence")
_WORDS |= dict.fromkeys(("\\iff", "\\Leftrightarrow", "\\Longleftrightarrow"), "if and only if")
_WORDS |= {"\\land": "and", "\\wedge": "and", "\\lor": "or", "\\vee": "or", "\\forall": "for all"}
_PROSE = re.compile(r"(?i).*\b(and|or|where|with|if|for|when|at|then|so|is|are|i\.e)\b|.*\w\w\s+\w|\W+$")


def _step(text: str) -> int:
    """How a token changes the depth of brackets."""
    if text.startswith(("\\begin{", "\\end{")):
        return 1 if text[1] == "b" else -1
    return (text in ("{", "(", "[", "\\{")) - (text in ("}", ")", "]", "\\}"))


def split_at(tokens: Tokens, marks: Collection[str]) -> tuple[list[Tokens], list[str]]:
    """The parts between the marks that stand outside all brackets, and those marks."""
    parts: list[Tokens] = [[]]
    found, depth = [], 0
    for place, token in enumerate(tokens):
        depth += _step(token.text)
        if depth == 0 and token.text in marks and not (place and tokens[place - 1].text in "_^"):
            parts.append([])
            found.append(token.text)
        else:
            parts[-1].append(token)
    return [trimmed(part) for part in parts], found


def trimmed(tokens: Tokens) -> Tokens:
    kept = [place for place, token in enumerate(tokens) if token.text not in SILENT and token.text not in ":.&"]
    start = kept[0] - (kept[0] > 0 and tokens[kept[0] - 1].text == ".") if kept else 0
    return tokens[start : kept[-1] + 1] if kept else []


def text_of(tokens: Tokens) -> str:
    """As typed text, with a space between any two names."""
    try:
        text = translate(tokens, Lexicon(guessing=False))[0]
    except InputError:
        return "\\unread"
    return " ".join(plain(re.sub(f"{ROW}[^{ROW}]*{ROW}", " ", text)).split())


def name_in(tokens: Tokens) -> str:
    """The name, if that is all there is."""
    return text if re.fullmatch(NAME, text := text_of(tokens)) else ""


def bracketed(tokens: Tokens) -> tuple[Tokens, Tokens] | None:
    """What stands before a closing pair of round or square brackets, and what is inside them."""
    if not tokens or tokens[-1].text not in (")", "]"):
        return None
    depth = 0
    for place in reversed(range(len(tokens))):
        if (depth := depth + _step(tokens[place].text)) == 0:
            head, inside = tokens[:place], tokens[place + 1 : -1]
            return trimmed(_without_size(head)), trimmed(_without_size(inside))
    return None


def _without_size(tokens: Tokens) -> Tokens:
    tokens = trimmed(tokens)
    return tokens[:-1] if tokens and tokens[-1].text in SIZES else tokens


def tuple_in(tokens: Tokens) -> tuple[Tokens, list[Tokens]] | None:
    """The name and the coordinates of E(x, y), or of (x, y) with no name."""
    mark = next((place for place in range(len(tokens))[-6:] if tokens[place].text == "^"), len(tokens))
    is_transposed = re.fullmatch(r"\^\{?(T|t|\\top|\\intercal)\}?", source_of(tokens[mark:]))
    found = bracketed(trimmed(tokens[:mark]) if is_transposed else tokens)
    parts = split_at(found[1], ",;")[0] if found else []
    return (found[0], parts) if found and len(parts) > 1 and all(parts) else None


def matrix_in(tokens: Tokens) -> list[list[Tokens]] | None:
    """The entries, if the whole is one matrix."""
    texts = [token.text for token in tokens]
    openings = [place for place, text in enumerate(texts) if re.fullmatch(r"\\begin\{(\w*matrix|array)\}", text)]
    if len(openings) != 1 or (closing := texts[openings[0]].replace("begin", "end")) not in texts:
        return None
    start, end = openings[0], texts.index(closing)
    if "vmatrix" in closing or not {*texts[:start], *texts[end + 1 :]} <= {*SIZES, *SILENT, *"()[]{}"}:
        return None
    stream = Stream(tokens[start + 1 : end])
    if re.match(r"\[[a-z]\]", stream.ahead(3)):
        stream.option()
    if "array" in closing:
        stream.argument()
    body = []
    while stream:
        body.append(stream.take())
        if body[-1].text == "\\\\" and re.match(r"\[[-\d.]+ ?[a-z]{2}\]", stream.ahead(10)):
            stream.option()
    rows = [split_at(row, ["&"])[0] for row in split_at(body, ["\\\\", "\\cr"])[0] if row]
    return rows if all(entry for row in rows for entry in row) else None


def branches(tokens: Tokens) -> list[Tokens]:
    """Both signs of a formula with a plus-minus sign."""
    signs = [{"\\pm": "+", "\\mp": "-", "\u00b1": "+"}, {"\\pm": "-", "\\mp": "+", "\u00b1": "-"}]
    if not any(token.text in signs[0] for token in tokens):
        return [tokens]
    return [[token._replace(text=sign.get(token.text, token.text)) for token in tokens] for sign in signs]


@dataclass(eq=False)
class Item:
    """A name, an expression, or one chain of relations."""

    tokens: Tokens
    formula: Formula
    labels: tuple[str, ...] = ()

    @property
    def place(self) -> Place:
        return self.tokens[0].place

    @cached_property
    def sides(self) -> list[Tokens]:
        return split_at(self.tokens, RELATIONS)[0]

    @cached_property
    def relations(self) -> list[str]:
        return [RELATIONS[text] for text in split_at(self.tokens, RELATIONS)[1]]

    @cached_property
    def texts(self) -> list[str]:
        return [*map(text_of, self.sides)]

    @property
    def is_inequality(self) -> bool:
        return not set(self.relations) <= {"==", "~="}

    @property
    def equal_sides(self) -> list[Tokens]:
        """The sides up to the first relation that is not an equality."""
        count = next(
            (place for place, sign in enumerate(self.relations) if sign not in ("==", "~=")), len(self.relations)
        )
        return self.sides[: count + 1]

    @property
    def defined(self) -> str:
        """The name on the left of V = ..., V(t) = ... or V(x, y) = ...."""
        found = re.fullmatch(rf"({NAME})( \( (t|[A-Za-z](_\w)?( , [A-Za-z](_\w)?)+) \))?", self.texts[0])
        return found[1] if found and len(self.equal_sides) > 1 and not (found[2] and tuple_in(self.sides[1])) else ""


class _Cutter:
    def __init__(self, formula: Formula) -> None:
        self.formula, self.stream = formula, Stream(formula.tokens)
        self.pieces: list[Item | Tokens] = []
        self.current: Tokens = []
        self.labels: list[str] = []
        self.row_start = 0

    def run(self) -> list[Item | Tokens]:
        stream, depth = self.stream, 0
        while stream:
            token = stream.take()
            if token.text in ("\\label", "\\tag"):
                stream.skip("*")
                self.labels.append(source_of(stream.argument()))
            elif token.text in SIZES and stream.peek() == ".":
                stream.take()
            elif depth > 0 and token.text in ("\\\\", "&") and not self._is_in_matrix():
                continue
            elif depth > 0 or (self.current and self.current[-1].text in "_^") or not self._parts_at(token):
                depth = max(0, depth + _step(token.text))
                self.current.append(token)
        self._end_row()
        return self.pieces

    def _is_in_matrix(self) -> bool:
        return sum(_step(token.text) for token in self.current if token.text.startswith(("\\begin", "\\end"))) > 0

    def _parts_at(self, token: Token) -> bool:
        """Whether the token is no part of an item."""
        stream, text = self.stream, token.text
        if text.startswith(("\\begin{", "\\end{")):
            if "matrix" in text or (text[1] == "b" and trimmed(self.current)[-1:] and not self._is_complete()):
                return False
            if text in COLUMNS:
                stream.option()
                stream.argument()
        elif re.match(r"\\left ?\\\{ ?\{? ?\\begin", text + stream.ahead(5)):
            stream.argument()
        elif text in _BREAKS:
            self._break(text)
        elif text in _WORDS or text == ";" or (text == "," and not self._shares_a_condition()):
            self._add_prose([token._replace(text=f" {_WORDS[text]} " if text in _WORDS else text)])
        elif (text == "." and not stream.ahead(1).isdigit()) or (
            text == ":" and "=" not in (stream.peek(), *(part.text for part in self.current[-1:]))
        ):
            self._add_prose([token])
        elif text in TEXT and stream.peek() == "{":
            return self._text(token)
        else:
            return False
        return True

    def _is_complete(self) -> bool:
        return trimmed(self.current)[-1].text not in _OPERATORS | SIZES | {"|"}

    def _shares_a_condition(self) -> bool:
        """As the comma in a, b > 0 and in 0 < a, b < 1 does."""
        following = re.sub(r"\\(?:[,;! ]|quad)|_\{?\w+\}?| ", "", self.stream.ahead(60))
        is_bound = re.match(r"(\\?[A-Za-z]+,)*\\?[A-Za-z]+?(<|>|\\(le|ge|in))", following)
        return bool(is_bound and re.fullmatch(rf"(0 <=? )?{NAME}( , {NAME})*", text_of(self.current)))

    def _break(self, text: str) -> None:
        stream = self.stream
        if text == "\\\\" and re.match(r"\[[-\d.]+ ?[a-z]{2}\]", stream.ahead(10)):
            stream.option()
        while stream.peek() in SILENT | _BREAKS - {"\\\\"}:
            stream.take()
        if not trimmed(self.current) or stream.peek() in _OPERATORS | {":"} or not self._is_complete():
            return
        if text == "\\\\":
            self._end_row()
        else:
            self._end_item()

    def _text(self, command: Token) -> bool:
        words = self.stream.argument()
        if not _PROSE.match(source_of(words)) and (
            (trimmed(self.current)[-1:] and not self._is_complete())
            or self.stream.peek() not in ("", "\\\\", ",", ".")
            or len(words) < 4
        ):
            self.stream.put_back([command._replace(text="{"), *words, command._replace(text="}")])
            return False
        for place, part in enumerate(split_at(words, ["$"])[0]):
            if place % 2:
                self.current = part
            else:
                self._add_prose([command._replace(text=" "), *part, command._replace(text=" ")])
        return True

    def _end_item(self) -> None:
        if tokens := trimmed(self.current):
            self.pieces.append(Item(tokens, self.formula))
        self.current = []

    def _add_prose(self, tokens: Tokens) -> None:
        self._end_item()
        self.pieces.append(tokens)

    def _end_row(self) -> None:
        self._end_item()
        items = [piece for piece in self.pieces[self.row_start :] if isinstance(piece, Item)]
        for item in items:
            item.labels = (
                self.formula.labels if len(self.formula.labels) == 1 and not self.labels else tuple(self.labels)
            )
        self.row_start, self.labels = len(self.pieces), []


def pieces_of(formula: Formula) -> Iterator[Item | Tokens]:
    """The items, and the words and punctuation between them."""
    try:
        yield from _Cutter(formula).run()
    except InputError:
        yield Item(formula.tokens, formula)
