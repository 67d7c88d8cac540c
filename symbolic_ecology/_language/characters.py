"""Mathematical characters, as they come from a PDF or a word processor, in their plain spelling."""

from __future__ import annotations

import re
import unicodedata

from .limits import check_words

_LOWER = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau upsilon "
    "phi chi psi omega"
).split()
GREEK = {
    **{chr(0x3B1 + place): name for place, name in enumerate(_LOWER)},
    **{chr(0x391 + place): name.capitalize() for place, name in enumerate(_LOWER) if place != 17},
}
GREEK_NAMES = frozenset(GREEK.values())
_SPELLINGS = {
    "-": "\u2010\u2011\u2012\u2013\u2014\u2212",
    "*": "\u00b7\u00d7\u2022\u2217\u2219\u22c5\u2062",
    "/": "\u00f7\u2044\u2215",
    "'": "\u2032\u2019\u00b4\u02b9",
    "''": "\u2033",
    "^": "\u02c6",
    "|": "\u2223",
    "<=": "\u2264\u2a7d",
    ">=": "\u2265\u2a7e",
    "!=": "\u2260",
    " sqrt ": "\u221a",
    "\u0394": "\u2206",
    "": "\u00ad\u200b\u200c\u200d\u2060\u2061\ufeff",
}
_PLAIN = str.maketrans({character: plain for plain, characters in _SPELLINGS.items() for character in characters})
_RAISED = re.compile("[\u00b2\u00b3\u00b9\u2070-\u207f\u02b0-\u02b8\u02e1-\u02e3\u1d2c-\u1d61\u1d9c\u1da0\u1dbb]+")
_LOWERED = re.compile("[\u2080-\u209c\u1d62-\u1d6a\u2c7c]+")
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_FRACTION = re.compile("([0-9]{0,9})([\u00bc-\u00be\u2150-\u215e])")


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


def plain(text: str) -> str:
    """Plain operators, ^(2) for a superscript, _1 for a subscript, and x' for a dotted x. Greek letters stay."""
    check_words(text)
    if text.isascii():
        return text
    text = _RAISED.sub(lambda found: f"^({_folded(found[0])})", text)
    text = _LOWERED.sub(lambda found: f"_{_folded(found[0])} ", text)
    text = re.sub(r"(_[^\W_]+) (?=[(\u0307\u02d9]|$)", r"\1", text)
    text = _FRACTION.sub(lambda found: f"({found[1] + '+' if found[1] else ''}{_folded(found[2])})", text)
    # A PDF gives the dot of a derivative as a character of its own, before or after its letter.
    text = re.sub(r"(?<=\w)\u02d9", "\u0307", text)
    text = re.sub(r"\u02d9 ?(\w)", "\\1\u0307", text)
    text = unicodedata.normalize("NFKD", text.translate(_PLAIN)).translate(_PLAIN)
    text = re.sub(r"([\u0307\u0308])(\w*)", lambda found: found[2] + "'" * (1 + (found[1] == "\u0308")), text)
    return unicodedata.normalize("NFC", text)


def printable(text: str) -> str:
    """Free text with a space for each character that XML forbids, or that a terminal or a reader of lines acts on."""
    return _UNPRINTABLE.sub(" ", text)


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def spelled(name: str) -> str:
    """The name with its Greek letters written out."""
    return name if name.isascii() else "".join(GREEK.get(letter, letter) for letter in name)


def spelled_name(name: str) -> str:
    """What a reader of text makes of a name."""
    return spelled(plain(name)).strip()
