"""A cached attribute for the innermost loops."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property as lazy
else:

    class lazy:
        """`functools.cached_property` without the lock that it takes in Python 3.11."""

        def __init__(self, function: Any) -> None:
            self.function = function

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            # Going through __dict__ would give each instance a dictionary of its own.
            object.__setattr__(instance, self.function.__name__, value := self.function(instance))
            return value


__all__ = ["lazy"]
