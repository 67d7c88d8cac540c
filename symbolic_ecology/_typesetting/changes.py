"""Where a correction differs from the claim."""

from __future__ import annotations

from .._algebra.expression import Expr
from .line_breaking import changed

_UNORDERED = ("sum", "product", "and", "or")
# A part with more operators than this that has no likeness to the old one is a new formula, with nothing to point at.
_REWRITTEN = 25


def with_changes_marked(new: Expr, old: Expr) -> Expr:
    """`new`, with a mark on the smallest parts that tell it from `old`."""
    if new == old:
        return new
    if new.head in _UNORDERED and (old.head == new.head or old in new.args):
        before = old.args if old.head == new.head else (old,)
        added = [part for part in new.args if part not in before]
        lost = [part for part in before if part not in new.args]
        if not added:
            return changed(new)
        partners = dict(zip(added, lost, strict=True)) if len(added) == len(lost) else {}
        return new.with_args(
            with_changes_marked(part, partners[part]) if part in partners else changed(part) if part in added else part
            for part in new.args
        )
    if new.args and (new.head, new.text, len(new.args)) == (old.head, old.text, len(old.args)):
        return new.with_args(map(with_changes_marked, new.args, old.args))
    return changed(new) if max(new.operators, old.operators) <= _REWRITTEN else new
