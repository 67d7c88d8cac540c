"""The criteria for stability, written in the coefficients of the characteristic polynomial."""

from __future__ import annotations

from collections.abc import Sequence

from ..._algebra.expression import Expr, regrouped
from ..._definitions.spectrum import generic_polynomial, routh_hurwitz
from ..._proofs.formula import POSITIVE, has_sign
from ..._prover.phrasing import phrase


def generic_routh_hurwitz(coefficients: Sequence[Expr]) -> list[Expr]:
    """The conditions of Liénard and Chipart, written in a_1, ..., a_n and not worked out."""
    meanings = {f"coefficient {k}": a for k, a in enumerate(coefficients, 1)}
    forms = routh_hurwitz(generic_polynomial(len(coefficients)))
    return [regrouped(phrase(has_sign(form, POSITIVE)).substitute(meanings)) for form in forms]
