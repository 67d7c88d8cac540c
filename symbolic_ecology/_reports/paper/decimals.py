"""Equilibria at given values, whose eigenvalues are numbers."""

from __future__ import annotations

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._study.findings import EquilibriumFindings
from ..._typesetting.document import Line
from ..._typesetting.forms import form
from .writing import STABLE, Paper, say, series


def decimal_eigenvalues(found: EquilibriumFindings) -> Line:
    """Four digits of each, with a complex pair as one."""
    shown = []
    for text in found.eigenvalue_decimals:
        real, *rest = text.split()
        if not rest or rest[0] == "+":
            parts = [rounded(part.rstrip("i")) for part in (real, *rest[1:])]
            shown.append(form("plus_minus", *parts) if rest else parts[0])
    return series(shown, ", ")


def rounded(decimal: str, digits: int = 4) -> Expr:
    return tree.literal(f"{float(decimal):.{digits}g}")


def kind_text(found: EquilibriumFindings) -> str:
    return (
        found.kinds[0]
        if len(found.kinds) == 1
        else {tree.TRUE: "stable", tree.FALSE: "not stable"}.get(found.stable or tree.ONE, "not derived")
    )


def numeric_result(paper: Paper, found: EquilibriumFindings) -> tuple[Line, Line] | None:
    if found.stable not in (tree.TRUE, tree.FALSE) or not found.eigenvalue_decimals:
        return None
    kind, symbol = kind_text(found), paper.symbol(found.name)
    verdict = f"is {STABLE}" if found.stable == tree.TRUE else "has an eigenvalue whose real part is not negative"
    if len(found.kinds) == 1:
        verdict = (
            f"{verdict} (a {kind.split()[-1]})"
            if found.stable == tree.TRUE
            else "is not hyperbolic"
            if kind == "non-hyperbolic"
            else f"is {'an' if kind[0] == 'u' else 'a'} {kind}"
        )
    return say(f"The equilibrium {{E}} {verdict}.", E=symbol), say(
        "At {E} the eigenvalues, to four digits, are {values}. The signs of their real parts are decided exactly.",
        E=symbol,
        values=decimal_eigenvalues(found),
    )
