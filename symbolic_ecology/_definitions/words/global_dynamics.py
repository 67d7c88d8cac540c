"""The words about all orbits. Each is a variable that is positive where the word holds, until lemmas say more."""

from __future__ import annotations

from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._language.vocabulary import SIGNATURES
from ..._proofs.formula import (
    POSITIVE,
    has_sign,
)
from ..scope import Definition, Scope
from ..terms import Statement, domain_of


def _as_variable(scope: Scope, node: Expr) -> Statement:
    return Statement.about(has_sign(as_text(node), POSITIVE), domain_of(map(scope.term, node.args)))


DEFINITIONS: dict[str, Definition] = {
    name: _as_variable for name, signature in SIGNATURES.items() if signature.topic == "global behaviour"
}
