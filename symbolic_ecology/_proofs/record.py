"""The base of everything that a certificate holds."""

from __future__ import annotations

from typing import ClassVar


class Record:
    """A frozen dataclass that is written to JSON, and read back, by the annotations of its fields.

    The name of the class is its tag in a file, so the names of a released class and of its fields stay.
    """

    kinds: ClassVar[dict[str, type[Record]]] = {}

    def __init_subclass__(cls) -> None:
        earlier = Record.kinds.setdefault(cls.__name__, cls)
        assert earlier.__module__ == cls.__module__, f"two records are called {cls.__name__}"
