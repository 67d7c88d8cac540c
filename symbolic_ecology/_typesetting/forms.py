"""Notation that only a report uses, such as lim sup. The parser cannot read these names, so none is ever a user's."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from .._algebra import expression as tree
from .._algebra.expression import Expr


class Form(NamedTuple):
    """Templates in which {0}, {1}, ... are the operands, and {list} is all of them in one pair of brackets.

    `width` is what the form adds to its operands, in ems. With `brackets`, an operand that is a sum gets them.
    """

    latex: str
    text: str
    width: float
    brackets: bool = False


MATRIX = "#matrix"
FORMS = {
    "#limsup": Form(r"\limsup_{{t \to \infty}} {0}", "lim sup {0}", 3.5, brackets=True),
    "#liminf": Form(r"\liminf_{{t \to \infty}} {0}", "lim inf {0}", 3.5, brackets=True),
    "#limit": Form(r"\lim_{{t \to \infty}} {0}", "lim {0}", 2, brackets=True),
    "#point": Form("{list}", "{list}", 1),
    "#column": Form("{list}^{{T}}", "{list}^T", 1.7),
    "#derivative": Form(r"\frac{{d {0}}}{{d {1}}}", "d{0}/d{1}", 0, brackets=True),
    "#trace": Form(r"\operatorname{{tr}} {0}", "tr {0}", 0.8),
    "#det": Form(r"\det {0}", "det {0}", 1.2),
    "#plus_minus": Form(r"{0} \pm {1} i", "{0} +- {1}i", 1),
    "#imaginary": Form(r"\pm i {0}", "+-i {0}", 1),
    "#integral": Form(r"\int_0^\infty {0} \, d{1}", "the integral of {0} d{1}", 3, brackets=True),
    # Sotomayor's three quantities, in w, f or J, the parameter and v.
    "#push": Form("{0}^{{T}} {1}_{{{2}}}", "{0}.d{1}/d{2}", 0),
    "#crossing": Form(r"{0}^{{T}} (\partial_{{{2}}} {1}) {3}", "{0}.(d{1}/d{2}) {3}", 1),
    "#curvature": Form("{0}^{{T}} {1}''({2}, {2})", "{0}.{1}''({2}, {2})", 2),
}


def form(kind: str, *operands: Expr | str) -> Expr:
    """A string among the operands is a name."""
    assert f"#{kind}" in FORMS, kind
    return tree.call(f"#{kind}", *(tree.name(each) if isinstance(each, str) else each for each in operands))


def as_matrix(entries: Iterable[Iterable[Expr]]) -> Expr:
    return tree.call(MATRIX, *(tree.call("row", *row) for row in entries))
