"""for_some."""

from __future__ import annotations

from dataclasses import replace

from ..._algebra.expression import Expr
from ..._errors import InputError, UndecidedError
from ..._language.checking import words_in
from ..._language.vocabulary import SIGNATURES
from ..._proofs.formula import TRUE, both, clauses, conjunction
from ..scope import Definition, Scope
from ..terms import Domain, Statement


def _for_some(scope: Scope, node: Expr) -> Statement:
    *names, condition = node.args
    chosen = list(dict.fromkeys(name.text for name in names))
    if scope.face is not None:
        raise InputError("for_some() cannot stand where an equilibrium is in hand. Put exists(...) inside it")
    for word in words_in(scope.system, [condition]):
        if SIGNATURES[word.text].topic in ("global behaviour", "orbits"):
            raise UndecidedError(f"{word.text}() has no formula in the parameters, so it cannot be inside for_some()")
    values = {name: value for name, value in scope.system.values.items() if name not in chosen}
    inner = scope.of_system(replace(scope.system, values=values))
    statement = inner.condition(condition)
    domain, kernels = statement.domain, scope.kernels
    # A denominator without these parameters leaves the point out, and any other only rules out some of their values.
    outer = frozenset(guard for guard in domain.defined if kernels.closure(guard.variables).isdisjoint(chosen))
    has_state = inner.moves(both(statement.formula, domain.formula).variables)
    limits = clauses(both(inner.parameter_region, inner.state_region if has_state else TRUE))
    allowed = both(*(c for c in limits if not kernels.closure(c.variables).isdisjoint(chosen)), *domain.defined - outer)
    kink = kernels.quantify(chosen, both(allowed, ~conjunction(domain.smooth)))
    holds = kernels.quantify(chosen, both(allowed, statement.formula, *domain.smooth))
    return Statement(holds, Domain(outer, smooth=frozenset({~kink}) - {TRUE}))


DEFINITIONS: dict[str, Definition] = {"for_some": _for_some}
