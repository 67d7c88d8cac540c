"""The words with which authors describe an equilibrium."""

from __future__ import annotations

import re

_KINDS = {
    "trivial": r"(?<!non-)(?<!semi-)(?<!non )trivial|origin|(?<![a-z]-)(?:total )?extinction|(?<!non-)zero|null",
    "interior": r"interior|positive|co-?exist(?:ence|ing|ent)|internal|inner|endemic|chronic|EE",
    "free": r"(?:disease|infection|virus|pathogen)[- ]free|DFE|uninfected",
    "boundary": r"\w+[- ](?:free|only)|\w+-extinction|axial|boundary|semi-?trivial|planar|wash-?out",
    "other": r"non-?[ ]?trivial|non-?zero",
}
NOUN = (
    r"(?:equilibri(?:um|a)|steady[- ]states?|(?:fixed|critical|stationary|rest|singular) points?)"
    r"(?: (?:points?|states?|solutions?))?"
)
DESCRIPTION = re.compile(
    rf"\b(?:(?P<adjectives>(?:(?:{'|'.join(_KINDS.values())}),? )+)(?:{NOUN}|one|states?|points?)"
    rf"|(?P<alone>origin|DFE|EE)|{NOUN})\b(?: \((?:DFE|EE)\))?",
    re.IGNORECASE,
)


def adjectives(description: re.Match[str] | None) -> list[tuple[str, str]]:
    """The kind and the spelling of each."""
    words = description and (description["adjectives"] or description["alone"])
    pattern = "|".join(f"(?P<{kind}>{spellings})" for kind, spellings in _KINDS.items())
    found = re.finditer(rf"\b(?:{pattern})\b", words or "", re.IGNORECASE)
    return [
        (word.lastgroup or "", "free" if word.lastgroup == "free" else word[0].lower().replace(" ", "-"))
        for word in found
    ]
