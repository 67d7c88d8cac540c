"""Naming the blocks that recur in expressions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial

from . import expression as tree
from .expression import Expr


def shared_count(node: Expr) -> int:
    """The operator count when every recurring sum is written once and named."""
    seen: set[Expr] = set()

    def saved(part: Expr) -> int:
        if part.head == "sum":
            if part in seen:
                return part.operators
            seen.add(part)
        return sum(saved(arg) for arg in part.args if arg.args)

    return node.operators - saved(node)


def reading_cost(node: Expr) -> float:
    """Operators first, with recurring sums counted once, and then a little for everything that is repeated."""
    return shared_count(node) + 0.1 * node.operators + 0.2 * node.mentions


def abbreviate(expressions: Iterable[Expr], names: Iterable[str], least: int = 2) -> tuple[list[Expr], dict[str, Expr]]:
    """Name the blocks that recur, while a name saves at least `least` operators.

    Returns the shortened expressions and the meaning of each name. A meaning uses only the names before it.
    """
    shortened = list(expressions)
    blocks: dict[str, Expr] = {}
    while True:
        uses = Counter(node for root in [*shortened, *blocks.values()] for node in _candidates(root))
        saving = {node: (count - 1) * node.operators for node, count in uses.items() if node.operators > 1}
        block = max(saving, key=saving.__getitem__, default=None)
        if block is None or saving[block] < least:
            break
        rule = partial(_named, block, tree.name(f"#{len(blocks)}"))
        shortened = [expression.rewrite(rule) for expression in shortened]
        blocks = {**{name: meaning.rewrite(rule) for name, meaning in blocks.items()}, f"#{len(blocks)}": block}
    order: dict[str, None] = {}

    def define(node: Expr) -> None:
        for part in node.walk():
            if part.head == "name" and part.text in blocks and part.text not in order:
                define(blocks[part.text])
                order[part.text] = None

    for expression in shortened:
        define(expression)
    final = {old: tree.name(new) for old, new in zip(order, names, strict=False)}
    return [part.substitute(final) for part in shortened], {
        final[old].text: blocks[old].substitute(final) for old in order
    }


def _is_closed(node: Expr) -> bool:
    """Under a derivative, a name would hide the variable and pass for a constant."""
    return node.head == "call" and node.text == "diff"


def _named(block: Expr, name: Expr, node: Expr) -> Expr | None:
    return name if node == block else node if _is_closed(node) else None


def _candidates(node: Expr) -> Iterator[Expr]:
    if _is_closed(node):
        return
    if node.head in ("sum", "product", "power") or (node.head == "call" and node.text == "sqrt"):
        yield node
    for arg in node.args:
        yield from _candidates(arg)
