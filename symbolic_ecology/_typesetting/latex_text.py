"""Any text as LaTeX that pdflatex prints as it stands, with no font or encoding package."""

from __future__ import annotations

import re
import unicodedata

from .latex_notation import GREEK

_SPELLINGS = {
    **{character: "\\" + character for character in "#$%&_{}"},
    **{letter: rf"\ensuremath{{\{name}}}" for name, letter in GREEK.items()},
    **{
        character: rf"\ensuremath{{{meaning}}}"
        for character, meaning in zip(
            "\\<>|≤≥≠≈×·−→∞±",
            r"\backslash < > | \le \ge \ne \approx \times \cdot - \to \infty \pm".split(),
            strict=True,
        )
    },
    **{letter: rf"{{\{name}}}" for letter, name in zip("ßæÆœŒøØłŁı", "ss ae AE oe OE o O l L i".split(), strict=True)},
    # A bracket after \item or \\ would be read as an option.
    **{"[": "{[}", "]": "{]}", "^": r"\^{}", "~": r"\~{}", '"': "''", "`": "{`}", "$": r"{\char36}"},
    **{"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''"},
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_PLACES = {"<super>": r"\ensuremath{{}^{\text{%s}}}", "<sub>": r"\ensuremath{{}_{\text{%s}}}"}


def _character(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if character.isascii():
        return character if character.isprintable() else " "
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    plain = unicodedata.normalize("NFKC", character)
    # On the line, the digits of 10³ or 1½ would make another number.
    kind = unicodedata.decomposition(character).partition(" ")[0]
    if kind == "<fraction>":
        return r"\ensuremath{\frac{" + plain.replace("⁄", "}{") + "}}"
    if kind in _PLACES:
        return _PLACES[kind] % "".join(map(_character, plain))
    return (
        "".join(map(_character, plain)) if plain != character else rf"{{[}}U+{ord(character):04X}{{]}}\allowbreak{{}}"
    )


def _word(word: str, longest: int) -> str:
    # TeX would make one dash of two hyphens.
    parts = (_character(c) + "{}" * word.startswith("--", place) for place, c in enumerate(word))
    return (r"\allowbreak{}" * (len(word) > longest)).join(parts)


def escaped(text: str, longest: int = 20) -> str:
    """A word of more than `longest` characters may break anywhere."""
    words = re.split(r"(\s+)", unicodedata.normalize("NFC", text))
    return "".join(" " if word.isspace() else _word(word, longest) for word in words)


def ascii_formula(formula: str) -> str:
    """A name may be spelt in any alphabet."""
    return re.sub(r"[^\x00-\x7f]+", lambda letters: rf"\text{{{escaped(letters[0])}}}", formula)
