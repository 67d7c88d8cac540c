"""Names that are typed as several characters, such as R0, Vmax or S^0, where TeX sees a product or a power."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

from ..._language.characters import GREEK_NAMES
from .layout import Formula
from .tokens import source_of

_TYPED = r"(\\?[A-Za-z][A-Za-z0-9]*)\}?(?:\^\{?(?:\\[a-z]+ ?\{?)?\(?(\w+)\)?\}{0,2})?"
_EQUALS = r"(?:\(t\))?[ &]*="
_DERIVATIVES = (
    re.compile(
        rf"frac ?\{{(?:\\\w+ ?\{{d\}}|d)(?:\\,| )*{_TYPED}(?:\(t\))?\}} ?\{{[^{{}}]*(?:\{{d\}})? ?t\}}{_EQUALS}"
    ),
    re.compile(rf"\\dot ?\{{?{_TYPED}{_EQUALS}"),
    re.compile(rf"(?<![\w\\^_{{])(\w)()'{_EQUALS}"),
)
_LABELS = frozenset("in out max min tot total eq opt crit ext env eff ref obs ss + - 0 1 (0)".split())


@dataclass(frozen=True)
class Lexicon:
    """What a document says about its names. Without `guessing`, `known` holds all of them."""

    known: frozenset[str] = frozenset()
    # The letters that the prose introduces by themselves, as in "the rate $m$".
    letters: frozenset[str] = frozenset()
    # The superscripts that tell states apart, as the A of N^A does.
    labels: frozenset[str] = frozenset()
    guessing: bool = True

    def word_in(self, run: str, *, whole: bool, explicit: int) -> tuple[str, bool]:
        """The name at the front of a run of letters, and whether that is a guess.

        `whole` says that no letter comes before the run, and `explicit` counts the formula's signs of multiplication.
        """
        for word in (run[:end] for end in range(len(run), 1, -1)):
            if word in self.known and (self.guessing or not self.known.issuperset(word)):
                return word, False
        letters = run.partition(next(filter(str.isdigit, run), "#"))[0]
        if not self.guessing or len(letters) < 2 or self.letters.issuperset(letters):
            return run[0], False
        if limit := re.match("[A-Za-z]m(ax|in)", letters):
            return limit[0], True
        if greek := next((name for name in GREEK_NAMES if len(name) > 3 and letters.startswith(name)), None):
            return greek, True
        is_free = whole and self.known.isdisjoint(letters) and letters not in ("dt", "dx", "ds")
        is_wordlike = len(letters) > 2 or letters.istitle() or explicit > 2
        if is_free and (letters in GREEK_NAMES - {"pi", "xi"} or (explicit and is_wordlike)):
            return letters, True
        return run[0], False

    def is_label(self, base: str, superscript: str) -> tuple[bool, bool]:
        """Whether a superscript is part of the name, and whether that is a guess."""
        if base not in self.known and f"{base}_{superscript.strip('()')}" in self.known:
            return True, False
        is_label = superscript in self.labels or (superscript in _LABELS and base != "e")
        return is_label, is_label


def lexicon_of(formulas: Iterable[Formula]) -> Lexicon:
    states, alone, labels = set(), set(), set()
    for formula in formulas:
        text = source_of(formula.tokens).strip()
        if formula.inline and re.fullmatch("[A-Za-z]+", text):
            alone.add(text)
        for name, label in (found for pattern in _DERIVATIVES for found in pattern.findall(text)):
            states.add(f"{name}_{label}".strip("\\_"))
            labels |= {label} if label.isalpha() else set()
    letters = frozenset(name for name in alone if len(name) == 1)
    # A product, as in "the catch $qE$", has letters that are introduced elsewhere.
    words = {name for name in alone if len(name) > 1 and (letters | states).isdisjoint(name) and not name.islower()}
    words = {word for word in words if word.istitle() or len(word) > 2}
    return Lexicon(
        frozenset({state for state in states if not state[-1].isdigit() or "_" in state} | words),
        letters,
        frozenset(labels),
    )
