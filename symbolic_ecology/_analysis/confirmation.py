"""Checking a derived condition against the model, as if it were a claim.

Each step of a derivation has its proof replayed, but the code that joins the steps is not trusted. So the finished
condition is proved once more, from the checker's own formula for it.
"""

from __future__ import annotations

from contextlib import suppress

from .._algebra.clock import time_left, time_limit
from .._algebra.expression import Expr
from .._definitions.claim_formulas import ClaimFormulas
from .._definitions.words import ClaimScope
from .._errors import UndecidedError
from .._language.claim import Claim
from .._language.vocabulary import SIGNATURES
from .._model.system import System
from .._prover.hints import SearchedHints
from .._prover.search import decide

# A condition that the derivation found quickly is proved again as quickly, and one that is not must not hold it up.
_SECONDS, _ROUNDS = 1.0, 2


def is_confirmed(system: System, that: Expr, iff: Expr, at: Expr | None = None) -> bool:
    """Whether a replayed proof shows that `that` holds if and only if `iff` does. A counterexample is a fault."""
    claim = Claim("", that, iff, at=at)
    if any(node.head == "call" and node.text not in SIGNATURES for part in claim.parts for node in part.walk()):
        # The claim language has no word for the root of a cubic.
        return False
    with suppress(UndecidedError), time_limit(min(time_left() / 2, _SECONDS)):
        formulas = ClaimFormulas(system, claim, SearchedHints(), ClaimScope)
        kernels = formulas.scope.kernels
        broken = kernels.with_facts(formulas.counterexamples(that, iff))
        decision = decide(broken, rounds=_ROUNDS)
        # Facts only bound exp and log, so a solution with them need not be a counterexample.
        is_exact = kernels.is_algebraic(kernels.table)
        assert decision.point is None or not is_exact, f"a derived condition fails at {decision.point}"
        kinks = kernels.with_facts(formulas.kinks(that, iff))
        return bool(decision.proof and decide(kinks, rounds=_ROUNDS).proof)
    return False
