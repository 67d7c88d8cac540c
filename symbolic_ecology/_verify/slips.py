"""The small slips by which a printed formula may differ from the true one."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._definitions.terms import FUNCTIONS


@dataclass(frozen=True)
class Edit:
    """`template` says what differs, with {old} and {new} for the part before and after, and {detail}."""

    whole: Expr
    template: str
    old: Expr
    new: Expr
    detail: Expr = tree.ONE

    @property
    def description(self) -> str:
        return self.template.format(
            old=f"`{as_text(self.old)}`", new=f"`{as_text(self.new)}`", detail=f"`{as_text(self.detail)}`"
        )


def _places(
    node: Expr, rebuild: Callable[[Expr], Expr], parent: str = ""
) -> Iterator[tuple[Expr, Callable[[Expr], Expr], str]]:
    """Each part, a function that puts another in its place, and the kind of node that holds it."""
    yield node, rebuild, parent
    if node.head == "call" and node.text not in FUNCTIONS - {"diff", "pi"} | {"eigenvalue"}:
        return
    for index, arg in enumerate(node.args):

        def put(new: Expr, index: int = index) -> Expr:
            args = [*node.args[:index], new, *node.args[index + 1 :]]
            join: dict[str, Callable[..., Expr]] = {"sum": tree.add, "product": tree.multiply, "minus": Expr.__neg__}
            return rebuild(join[node.head](*args) if node.head in join else node.with_args(args))

        yield from _places(arg, put, node.head)


def _with_factor(term: Expr, factor: Expr) -> Expr:
    if term.head == "minus":
        return -_with_factor(term.args[0], factor)
    return term * factor if factor.head == "sum" else factor * term


def slips(
    statement: Expr, names: Sequence[str], blocks: Sequence[Expr], is_condition: Callable[[Expr], bool]
) -> Iterator[Edit]:
    """Every statement that differs by one slip, the likeliest kinds first. `blocks` are sums that may be missed out."""
    places = list(_places(statement, lambda whole: whole))
    numbers = [(node, put, parent) for node, put, parent in places if not is_condition(node) and node.head != "inverse"]
    terms = [
        (node, put)
        for node, put, parent in numbers
        if parent in ("sum", "call", *tree.COMPARISONS) and node != tree.ZERO
    ]
    variables = [tree.name(name) for name in names]

    def edit(put: Callable[[Expr], Expr], template: str, old: Expr, new: Expr, detail: Expr = tree.ONE) -> Edit:
        return Edit(put(new), template, old, new, detail)

    for node, put, _ in places:
        if node.head in ("<", "<=", ">", ">="):
            yield edit(put, "the inequality {old} is reversed", node, Expr(tree.MIRRORED[node.head], node.args))
            other = node.head[0] if "=" in node.head else node.head + "="
            yield edit(put, "{old} should be {new}", node, Expr(other, node.args))
    for node, put in reversed(terms):
        yield edit(put, "the sign of {detail} is wrong", node, -node, -node if node.head == "minus" else node)
    for node, put, parent in places:
        if parent == "product":
            yield edit(put, "the factor {old} should not be there", node, tree.ONE)
        elif parent == "sum":
            yield edit(put, "the term {old} should not be there", node, tree.ZERO)
        if node.head == "power" and (exponent := tree.rational_value(node.args[1])) and exponent.denominator == 1:
            for changed in (int(exponent) - 1, int(exponent) + 1):
                yield edit(put, "{old} should be {new}", node, node.args[0] ** changed)
        elif parent in ("product", "inverse") and node.head in ("name", "sum"):
            yield edit(put, "{old} should be squared", node, node**2)
    for factor in [*variables, tree.number(2), *blocks]:
        for node, put in reversed(terms):
            yield edit(put, "the factor {detail} is missing from {old}", node, _with_factor(node, factor), factor)
            yield edit(
                put,
                "{old} should be divided by {detail}",
                node,
                node / factor if node.head != "minus" else -(node.args[0] / factor),
                factor,
            )
    for node, put, parent in reversed(numbers):
        if node.head == "name" or (node == tree.ONE and parent != "power"):
            yield from (edit(put, "{old} should be {new}", node, other) for other in variables if other != node)
