"""Formulas as pieces of LaTeX, each narrow enough for a line, with a break allowed between any two."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import TypeVar

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .forms import FORMS, MATRIX
from .latex_notation import CHANGED, GREEK, Latex, latex_text

_BREAK = "\0"
_SCRIPT_SIZE = 0.8
_DIGITS_IN_A_PIECE = 10
# The width of a sign or a relation with its spaces, in ems.
_SIGN = 1.35

_Item = TypeVar("_Item")


@lru_cache(maxsize=20_000)
def width(node: Expr) -> float:
    """An estimate in ems that errs on the wide side, for Computer Modern in display style."""
    parts = [*map(width, node.args)]
    match node.head:
        case "number":
            return 0.5 * len(node.text) + 2 * ("e" in node.text.lower())
        case "name":
            letters = re.sub(
                "|".join(GREEK), "o", re.sub(r"costate|[_^()]|(?<=[A-Z])cal|^d(?=.*/dt$)|/dt$", "", node.text)
            )
            return 0.6 * node.text.startswith(("costate", "d")) * (not node.text.isidentifier()) + sum(
                0.9 if c.isupper() or c in "mw" else 0.45 if c.isdigit() or c == "*" else 0.58 for c in letters
            )
        case "product":
            below = [f.args[0] for f in node.args if f.head == "inverse"]
            above = [f for f in node.args if f.head != "inverse"]
            top, bottom = (sum(map(_factor_width, side)) for side in (above, below))
            beside = below and any(part.head == "inverse" for factor in above for part in factor.walk())
            return (top + bottom if beside else max(top, bottom)) + 0.3 * bool(below)
        case "power":
            return _factor_width(node.args[0]) + _SCRIPT_SIZE * parts[1]
        case "call" if node.text == MATRIX:
            columns = zip(*(row.args for row in node.args), strict=True)
            return 1 + sum(1 + max(map(width, column)) for column in columns)
        case "call" if node.text in FORMS:
            return sum(parts) + FORMS[node.text].width + 0.5 * len(parts)
        case "call":
            return sum(parts) + (1.2 if node.text in (CHANGED, "sqrt") else 0.55 * len(node.text) + len(parts) + 0.5)
        case "and" | "or" | "not":
            return sum(parts) + 3.2 * max(len(parts), 1)
    return sum(parts) + _SIGN * max(len(parts) - 1, 0.6)


def _factor_width(node: Expr) -> float:
    return width(node) + (1.3 if node.head in ("sum", "minus") else 0.3 * (node.head == "number"))


class _Breaking(Latex):
    """What fits is written as usual. What does not has no fraction bar, root sign or box across it."""

    def __init__(self, names: Mapping[str, str], room: float) -> None:
        super().__init__(names)
        self.whole, self.room = Latex(names), room

    def __call__(self, node: Expr) -> str:
        if width(node) <= self.room or not (node.args or node.text):
            return self.whole(node)
        if node.head == "number" and "e" not in node.text.lower():
            return _BREAK.join(re.findall(f".{{1,{_DIGITS_IN_A_PIECE}}}", node.text))
        if node.head == "sum":
            text = self(node.args[0])
            for term in node.args[1:]:
                sign, size = ("-", term.args[0]) if term.head == "minus" else ("+", term)
                text += f" {sign}{_BREAK}{self.operand(size, 'product')}"
            return text
        return super().__call__(node)

    def operand(self, node: Expr, place: str) -> str:
        if width(node) <= self.room:
            return self.whole.operand(node, place)
        return super().operand(_marked_inside(node) if node.text == CHANGED else node, place)

    def factor(self, node: Expr) -> str:
        # Without its bar, a quotient would seem to divide by the factors that follow it.
        inner = node.args[0] if node.text == CHANGED else node
        is_quotient = inner.head == "product" and any(part.head == "inverse" for part in inner.args)
        return self.operand(node, "power" if is_quotient and width(node) > self.room else "product")

    def relation(self, head: str) -> str:
        return super().relation(head) + _BREAK

    def bracket(self, text: str) -> str:
        return rf"\bigl({text}\bigr)"

    def between(self, left: str, right: str) -> str:
        return super().between(left, right) + _BREAK

    def call(self, node: Expr) -> str:
        if node.text == CHANGED:
            return self(_marked_inside(node))
        if node.text == MATRIX:
            rows = (f",\\ {_BREAK}".join(map(self, row.args)) for row in node.args)
            return r"\bigl[" + f";\\quad{_BREAK}".join(rows) + r"\bigr]"
        inside = f",{_BREAK}".join(map(self, node.args))
        if node.text == "sqrt":
            return self.bracket(inside) + "^{1/2}"
        if form := FORMS.get(node.text):
            return form.latex.format(*(self.bracket(self(arg)) for arg in node.args), list=self.bracket(inside))
        return latex_text(node.text.replace("_", " ")) + self.bracket(inside)

    def power(self, base: Expr, exponent: Expr) -> str:
        if width(exponent) > self.room / 2:
            return self.call(tree.call("power", base, exponent))
        return f"{self.bracket(self(base))}^{{{self.whole(exponent)}}}"

    def product(self, factors: tuple[Expr, ...]) -> str:
        above = [factor for factor in factors if factor.head != "inverse"]
        below = [part for f in factors if f.head == "inverse" for part in tree.operands(f.args[0], "product")]
        if not below:
            return super().product(factors)
        divisor = below[0] if len(below) == 1 else Expr("product", tuple(below))
        return rf"{super().product(tuple(above))} \big/{_BREAK}{self.operand(divisor, 'power')}"


def changed(node: Expr) -> Expr:
    """The node with a box round it. A sign or a fraction bar stays outside."""
    return node.with_args(map(changed, node.args)) if node.head in ("minus", "inverse") else tree.call(CHANGED, node)


def _marked_inside(marked: Expr) -> Expr:
    return marked.args[0].with_args(map(changed, marked.args[0].args))


def pieces(node: Expr, names: Mapping[str, str], room: float) -> list[str]:
    """`room` is the width of a line, in ems."""
    # The rest of the line is for the brackets and the operator that stay with a piece.
    written = _Breaking(names, 0.8 * room)(node)
    return [piece.lstrip() for piece in written.split(_BREAK) if piece.strip()]


def rows_of(node: Expr, names: Mapping[str, str], room: float) -> list[str] | None:
    """A wide relation or sum as rows that break before a sign, or None if one of its terms is too wide by itself."""
    notation = Latex(names)

    def terms(part: Expr, sign: str) -> list[tuple[str, float]]:
        if part.head in tree.COMPARISONS:
            return [*terms(part.args[0], sign), *terms(part.args[1], notation.relation(part.head))]
        if part.head != "sum":
            return [(f"{sign} {notation(part)}".strip(), width(part) + _SIGN)]
        first, *rest = part.args
        signed = [("-", term.args[0]) if term.head == "minus" else ("+", term) for term in rest]
        later = [(f"{each} {notation.operand(term, 'product')}", width(term) + _SIGN) for each, term in signed]
        return [*terms(first, sign), *later]

    found = terms(node, "")
    if any(size > room for _, size in found):
        return None
    return [" ".join(row) for row in filled(found, room)]


def filled(items: Sequence[tuple[_Item, float]], room: float, gap: float = 0) -> list[list[_Item]]:
    """The items in order, with as many in each row as their widths allow."""
    rows: list[list[_Item]] = []
    left = -1.0
    for item, size in items:
        if size > left:
            rows.append([])
            left = room
        rows[-1].append(item)
        left -= size + gap
    return rows
