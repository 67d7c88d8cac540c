"""The numbers of theorems, equations, figures, tables and sources. They are the ones that LaTeX gives."""

from __future__ import annotations

from collections import Counter

from .document import Display, Document, Figure, Source, Table, Theorem, parts

_ROMAN = (("xl", 40), ("x", 10), ("ix", 9), ("v", 5), ("iv", 4), ("i", 1))


def roman(number: int) -> str:
    return next((letters + roman(number - value) for letters, value in _ROMAN if value <= number), "")


class Numbering:
    def __init__(self, document: Document) -> None:
        self._prefix = document.prefix
        self._kinds: dict[str, str] = {}
        self._names: dict[str, str] = {}
        self.sources: list[Source] = []
        counts: Counter[str] = Counter()
        for part in parts(document.blocks):
            if isinstance(part, Source) and part not in self.sources:
                self.sources.append(part)
                self._names[part.key] = f"[{len(self.sources)}]"
            elif isinstance(part, Display | Theorem | Figure | Table) and part.label:
                assert part.label not in self._kinds, f"two parts are labelled {part.label}"
                kind = (
                    part.kind if isinstance(part, Theorem) else "" if isinstance(part, Display) else type(part).__name__
                )
                counts[kind] += 1
                self._kinds[part.label] = kind
                self._names[part.label] = f"{kind} {counts[kind]}" if kind else f"({counts[kind]})"

    def __contains__(self, label: str) -> bool:
        return label in self._kinds

    def kind(self, label: str) -> str:
        """Such as Theorem or Figure, or nothing for an equation."""
        return self._kinds[label]

    def name(self, label: str) -> str:
        """As the text refers to it: Theorem 2, (3), or [1] for the key of a source."""
        return self._names[label]

    def anchor(self, label: str) -> str:
        return self._prefix + label
