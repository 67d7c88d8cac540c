"""Formulas in a line of LaTeX, and on lines of their own."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import pairwise

from .._algebra.expression import Expr
from .document import Display
from .latex_notation import Latex
from .latex_text import ascii_formula
from .line_breaking import filled, pieces, rows_of, width

# In ems: an equation's number with the space before it, and the space between two formulas.
_NUMBER, _GAP = 3.0, 2.5
# The estimate of a whole line of mathematics is at least this much too wide.
_OVERESTIMATE = 1.08


def _joint(left: str, right: str) -> str:
    """TeX would as soon break inside a short bracket. Between two factors, a break prints a times sign."""
    after_sign = left.endswith((*"+-=<>/", "\\ ", r"\quad", r"\cdot ", r"\le", r"\ge", r"\ne", r"\approx"))
    in_list = left.endswith(",") and not left.endswith(r"\,")
    in_number = re.fullmatch(r"[\d.]{2}", left[-1] + right[0])
    return "\\allowbreak\n" if after_sign or in_list or in_number else "\\*\n"


def inline(node: Expr, names: Mapping[str, str], room: float, *, tall: bool) -> str:
    parts = pieces(node, names, room)
    text = "".join(left + _joint(left, right) for left, right in pairwise(parts)) + parts[-1]
    has_fraction = re.search(r"\\frac(?!\{\d+\}\{\d+\})", text) is not None
    return "$" + r"\displaystyle " * (tall and has_fraction) + ascii_formula(text) + "$"


def _broken(node: Expr, names: Mapping[str, str], room: float, end: str) -> str:
    if rows := rows_of(node, names, room - _GAP):
        return r"\begin{aligned}& " + " \\\\\n&\\quad ".join(map(ascii_formula, rows)) + end + r"\end{aligned}"
    return rf"\parbox{{0.82\linewidth}}{{\raggedright {inline(node, names, 0.85 * room, tall=True)}{end}}}"


def displayed(display: Display, label: str, names: Mapping[str, str], page: float) -> str:
    """`label` is the command that labels it, or nothing if it has no number."""
    room, notation = _OVERESTIMATE * page - _NUMBER, Latex(names)
    ends = [*[","] * (len(display.formulas) - 1), display.end]
    texts = [
        (ascii_formula(notation(node)) + end if width(node) <= room else _broken(node, names, room, end), width(node))
        for node, end in zip(display.formulas, ends, strict=True)
    ]
    rows = [r" \qquad ".join(row) for row in filled(texts, room, _GAP)]
    # A system of differential equations is on one line, or has a line for each.
    if len(rows) > 1 and all(node.args and node.args[0].text.endswith("/dt") for node in display.formulas):
        rows = [text for text, _ in texts]
    kind = "gathered"
    if len(rows) == len(texts) > 1 and all(node.head == "==" and width(node) <= room for node in display.formulas):
        kind, rows = "aligned", [row.replace(" = ", " &= ", 1) for row in rows]
    body = rows[0] if len(rows) == 1 else f"\\begin{{{kind}}}\n" + " \\\\\n".join(rows) + f"\n\\end{{{kind}}}"
    return f"\\begin{{equation}}{label}\n{body}\n\\end{{equation}}" if label else f"\\[\n{body}\n\\]"
