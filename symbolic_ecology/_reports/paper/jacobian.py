"""The Jacobian at a general state, and what its eigenvalues decide."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..._algebra import expression as tree
from ..._study.exposition.accounts import entry_name
from ..._study.findings import EquilibriumFindings
from ..._typesetting.document import Block, Display, Line
from ..._typesetting.forms import as_matrix
from ..._typesetting.line_breaking import width
from ..bibliography import PERKO
from ..rows import equalities
from .writing import MODEL, STABLE, Paper, equation, is_short, say

# In ems: the widest Jacobian that is printed as a matrix, on the narrowest page.
_MATRIX = 27.0


def _general_jacobian(paper: Paper) -> Line:
    entries, letter = paper.exposition.jacobian, paper.letter("jacobian")
    if entries is None or not is_short(*(entry for row in entries for entry in row)):
        return say("We write {J} for the Jacobian matrix of {model}.", J=letter, model=MODEL)
    if width(matrix := as_matrix(entries)) <= _MATRIX:
        shown = Display([equation(letter, matrix if len(entries) > 1 else entries[0][0])], "eq:jacobian")
        return say("The Jacobian matrix of {model} is {shown}.", model=MODEL, shown=shown)
    named = {
        entry_name(letter.text, i, j, len(row)): entry for i, row in enumerate(entries) for j, entry in enumerate(row)
    }
    shown = Display(equalities({name: entry for name, entry in named.items() if entry != tree.ZERO}), "eq:jacobian")
    zeros = ", and the others are zero" * (tree.ZERO in named.values())
    return say(
        "The Jacobian matrix {J} of {model} has the entries {shown}{zeros}.",
        J=letter,
        model=MODEL,
        shown=shown,
        zeros=zeros,
    )


def jacobian_blocks(paper: Paper, families: Sequence[EquilibriumFindings]) -> Iterator[Block]:
    planar = any(len(block.states) == 2 for found in families for block in paper.account(found).blocks or ())
    yield paper.text(
        f"{{jacobian}} An equilibrium is {STABLE} if every eigenvalue of {{J}} there has a negative real part, "
        f"and unstable if one has a positive real part {{source}}.{{planar}}",
        jacobian=_general_jacobian(paper),
        J=paper.letter("jacobian"),
        source=PERKO,
        planar=(
            " For a block of two states, the first holds if and only if the trace is negative and the determinant "
            "is positive."
        )
        * planar,
    )
