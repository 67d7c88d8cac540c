"""The mathematics that stands between backticks in our own sentences."""

from __future__ import annotations

import re

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._errors import InputError
from .expressions import parse

# A star that no operand follows marks a coordinate of an equilibrium, as in x*^2 or x**y.
_STAR = re.compile(r"(?<=\w)\*(?=[\s)^*/,+\-]|$)")
_STARRED = "__starred"


def read_quoted(source: str) -> Expr | None:
    """None if it is not a formula. A further coordinate such as [y/x] is read as what it stands for."""
    try:
        found = parse(_STAR.sub(_STARRED, source).translate(str.maketrans("[]", "()")))
    except InputError:
        return None
    return found.substitute({n: tree.name(n.replace(_STARRED, "*")) for n in found.names if n.endswith(_STARRED)})
