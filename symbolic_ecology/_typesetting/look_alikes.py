"""Names that would be typeset alike, such as x1 and x_1."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable


def look_alikes(
    names: Iterable[str], look: Callable[[str], str], preferred: Collection[str] = (), reserved: Iterable[str] = ()
) -> set[str]:
    """The names that must be shown as they were typed, so that no two have the same `look` and none a `reserved` one.

    Of those that look alike, one keeps its look: a `preferred` one, or else the one that spells that look out best.
    """
    taken, literal = set(reserved), set()
    for name in sorted(names, key=lambda name: (name not in preferred, name.isascii(), -name.count("_"), name)):
        if look(name) in taken:
            literal.add(name)
        taken.add(look(name))
    return literal
