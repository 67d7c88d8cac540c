"""A manuscript as sentences, in which each formula and each reference is a marker."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from ..._formats.latex.layout import HEADINGS, Formula, kind_of
from ..._formats.latex.reader import Manuscript
from ..._formats.latex.tokens import PARAGRAPH, Place, Token, source_of
from .items import Item, pieces_of

# Item 3 of a sentence is written <3>, and a reference to the label a is written @{a}.
ITEM = re.compile(r"<(\d+)>")
REFERENCE = re.compile(r"@\{([^}]*)\}")
_REFERRING = frozenset(r"\ref \eqref \cref \Cref \autoref".split())
_HIDING = frozenset(
    r"\cite \citep \citet \footnote \vspace \hspace \includegraphics \index \bibliography \bibliographystyle \title "
    r"\author \date \keywords \color \textcolor \setlength \paragraph \caption \label \thanks".split()
)
_ABBREVIATION = re.compile(r"(?i)(\b(i\.e|e\.g|eqs?|eqn|figs?|cf|resp|al|viz|sec|thm|no|vs|w\.r\.t)|\bi|\be)$")
_RUN_IN = re.compile(
    r"\s*(?:(Theorem|Lemma|Proposition|Corollary)|(Proof)|Example|Remark)\b[\s\d.]*(\([^()<]*\))?\s*[.:]"
)
_SPECIAL = re.compile(
    r"(?i)\b(without|absence|(?<!general )cases?(?! stud)|with no|sub-?(system|model))\b"
    r"|\b(model|system|problem|exercise|question) (?-i:[IVX]+|\d+|[A-Z])\b|\$[^$]*(=\s*[\d.]+\s*\$|[<>]|\\[lg]e)"
)
_LIST_OF_CONDITIONS = re.compile(r"(?i)\b(if|provided|under|assume|suppose|when(ever)?)\b[^.]*\bfollowing\b")
_ONLY_CONDITIONS = re.compile(r"(?i)(<\d+>|\(\w{1,4}\)|\b(and|or)\b|[\s,;.:])*")


@dataclass(eq=False)
class Sentence:
    text: str = ""
    # Where each character of the text stands.
    places: list[Place] = field(default_factory=list)
    items: list[Item] = field(default_factory=list)
    # theorem, proof, aside, table or nothing, and which one of them this is in.
    kind: str = ""
    block: int = 0
    section: int = 0
    paragraph: int = 0
    heading: str = ""
    starts_entry: bool = False
    # The titles, of its sections and its theorem, that limit it to a special case or to another model.
    limits: frozenset[str] = frozenset()

    @property
    def place(self) -> Place:
        return self.places[len(self.text) - len(self.text.lstrip())]

    def write(self, text: str, place: Place) -> None:
        text = text.lstrip(" ") if self.text.endswith(" ") else text
        self.text += text
        self.places += [place] * len(text)

    def add(self, item: Item) -> None:
        self.write(f" <{len(self.items)}> ", item.place)
        self.items.append(item)

    def has(self, pattern: str) -> bool:
        return bool(re.search(pattern, self.text, re.IGNORECASE))

    def before(self, item: Item) -> str:
        return self.text.partition(f"<{self.items.index(item)}>")[0]

    def is_condition(self, item: Item) -> bool:
        return bool(
            re.search(r"(?i)\b(if|when|for|(?<!is )(?<!lies )(?<!located )(?<!settles )at)\s*$", self.before(item))
        )

    def after(self, item: Item) -> str:
        return self.text.partition(f"<{self.items.index(item)}>")[2]


class _Splitter:
    def __init__(self, manuscript: Manuscript) -> None:
        self.source, self.rest = manuscript.source, manuscript.flow[::-1]
        self.sentences: list[Sentence] = []
        self.current = Sentence()
        self.blocks: list[tuple[str, int]] = []
        # A theorem that has only a bold word to mark it, and no environment.
        self.run_in: tuple[str, int] | None = None
        self.count = self.section = self.paragraph = 0
        self.heading = self.title = ""
        # The titles in force, from the chapter down.
        self.headings: list[str] = []

    def run(self) -> list[Sentence]:
        while self.rest:
            part = self.rest.pop()
            if isinstance(part, Formula):
                self._formula(part)
            elif part.text[0] == "\\":
                self._command(part)
            else:
                self._character(part)
        self._end()
        return self.sentences

    def _formula(self, formula: Formula) -> None:
        for piece in pieces_of(formula):
            if isinstance(piece, Item):
                self.current.add(piece)
                continue
            for token in (token for token in piece if token.text[0] != "\\"):
                self.current.write(token.text, token.place)
            if piece[-1].text == ".":
                self._end()
        # Authors often leave out the full stop after a display.
        if not formula.inline and self._next().isupper() and self.current.text.endswith("> "):
            self._end()

    def _next(self) -> str:
        """The next thing that is not a space or a paragraph's end."""
        for part in reversed(self.rest):
            if isinstance(part, Formula):
                return "$" if part.inline else "$$"
            if part.text not in (" ", PARAGRAPH):
                return part.text
        return ""

    def _group(self, opening: str, closing: str) -> str:
        if self._next() != opening:
            return ""
        taken, depth = [], 0
        while self.rest:
            part = self.rest.pop()
            text = part.text if isinstance(part, Token) else f"${source_of(part.tokens)}$"
            taken.append(text)
            depth += (text == opening) - (text == closing)
            if depth == 0 and text == closing:
                break
        return "".join(taken).strip()[1:-1]

    def _character(self, token: Token) -> None:
        text = {"~": " ", "<": " ", ">": " ", "@": " ", "\u2013": "-"}.get(token.text, token.text)
        following = self.rest[-1] if self.rest else token
        is_inside = isinstance(following, Token) and following.text.isalnum()
        is_end = text == "." and not is_inside and not _ABBREVIATION.search(self.current.text)
        if text not in "{}":
            self.current.write(text, token.place)
        if text in ".:" and not is_inside and not self.blocks and (found := _RUN_IN.fullmatch(self.current.text)):
            self.count += 1
            self.current, self.run_in = (
                Sentence(),
                ("theorem" if found[1] else "proof" if found[2] else "aside", self.count),
            )
        elif is_end:
            self._end()

    def _command(self, token: Token) -> None:
        text = token.text
        if text in _REFERRING:
            for label in self._group("{", "}").split(","):
                self.current.write(f" @{{{label.strip()}}} ", token.place)
        elif text in _HIDING or text in HEADINGS:
            self._hide(token)
        elif text == PARAGRAPH:
            self._paragraph()
        elif text == "\\item":
            self._end()
            self.current.starts_entry = True
            if label := self._group("[", "]").strip("() "):
                self.current.write(f"({label}) ", token.place)
        elif text.startswith(("\\begin{", "\\end{")):
            self._environment(token)
        elif text == "\\\\" and self.blocks[-1:] and self.blocks[-1][0] == "table":
            self._end()
        elif not text[1:].isalpha():
            self.current.write(text[1] if text[1] in "%&" else " ", token.place)

    def _hide(self, command: Token) -> None:
        if self._next() == "*":
            self.rest.pop()
        self._group("[", "]")
        argument = self._group("{", "}")
        if command.text in HEADINGS:
            self._end()
            self.section, self.paragraph, self.run_in = self.section + 1, self.paragraph + 1, None
            self.heading, level = argument, HEADINGS.index(command.text)
            self.headings = [*(self.headings + [""] * level)[:level], argument]
        elif command.text == "\\label" and not ITEM.search(self.current.text) and self.current.starts_entry:
            self.current.write(f"({argument}) ", command.place)

    def _paragraph(self) -> None:
        """A sentence may run on over a blank line beside a display."""
        following, last = self._next(), self.current.text.rstrip(" ,")[-1:]
        if last and (following == "$$" or (last == ">" and following.islower() and following.isalpha())):
            return
        is_open = last == ":" or following in ("\\item", "\\begin{enumerate}", "\\begin{itemize}")
        self._end()
        self.paragraph += not is_open
        if (
            self.run_in
            and self.run_in[0] == "theorem"
            and not is_open
            and self.sentences[-1:]
            and self.sentences[-1].block == self.run_in[1]
        ):
            self.run_in = None

    def _environment(self, token: Token) -> None:
        kind = kind_of(token, self.source)
        kind = "table" if re.match("tab|longtab", kind) else "figure" if re.search("figure|abstract", kind) else kind
        option = ""
        if token.text.startswith("\\begin"):
            option = self._group("[", "]")
            while "tabular" in token.text and self._group("{", "}"):
                pass
        if kind not in ("theorem", "proof", "aside", "table", "figure"):
            if token.text in ("\\end{enumerate}", "\\end{itemize}", "\\end{description}"):
                self._end()
            return
        self._end()
        self.count, self.run_in = self.count + 1, None
        if token.text.startswith("\\begin"):
            self.blocks.append((kind, self.count))
            self.title = self.title if kind == "proof" else option
        elif self.blocks:
            self.blocks.pop()

    def _end(self) -> None:
        sentence, self.current = self.current, Sentence()
        sentence.kind, sentence.block = self.blocks[-1] if self.blocks else self.run_in or ("", 0)
        sentence.section, sentence.paragraph, sentence.heading = self.section, self.paragraph, self.heading
        sentence.limits = frozenset(filter(_SPECIAL.search, [*self.headings, self.title * bool(self.blocks)]))
        if re.search(r"\w", sentence.text) and sentence.kind != "figure":
            self.sentences.append(sentence)


def _joined(first: Sentence, second: Sentence, word: str) -> None:
    kept = len(first.text.rstrip(" .,;:"))
    first.text, first.places = first.text[:kept], first.places[:kept]
    first.write(f" {word} ", second.place)
    for item in second.items:
        item.labels += tuple(re.findall(r"^\s*\((\w+)\)", second.text))
        first.add(item)


def sentences_of(manuscript: Manuscript) -> list[Sentence]:
    """A list of conditions is part of the sentence that announces it."""
    found: list[Sentence] = []
    for sentence in _Splitter(manuscript).run():
        head = found[-1] if found else Sentence()
        is_condition = sentence.starts_entry and sentence.items and _ONLY_CONDITIONS.fullmatch(sentence.text)
        if is_condition and not sentence.has(r"\bor\b.*<") and _LIST_OF_CONDITIONS.search(head.text):
            is_choice = (
                head.has(r"\b(one|either|any) of\b|\bor\s*$") or sentence.has(r"\bor\s*$") or head.has(r"> or <")
            )
            head.text = re.sub(r"\b(or|and)\s*$", lambda word: " " * len(word[0]), head.text)
            _joined(head, sentence, "" if not head.text.rstrip(" .,;:").endswith(">") else "or" if is_choice else "and")
        else:
            found.append(sentence)
    return found
