"""The value of a word that has no method of its own: its definition, derived afresh at the point's parameters."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from ..._algebra.expression import Expr
from ..._algebra.rational import to_fraction
from ..._algebra.reals import value_at
from ..._analysis.flow import Flow
from ..._definitions.terms import Term
from ..._errors import UndecidedError
from ..._language.checking import differentiated
from ..._language.vocabulary import SIGNATURES
from ..._proofs.formula import (
    Formula,
    conjunction,
)
from ..._prover.points import holds
from ..evaluator import Dual, Evaluator, NotRealError, Number, plain


def scope_at(here: Evaluator, node: Expr) -> Flow:
    values = {
        name: to_fraction(value)
        for name in here.system.parameters
        if isinstance(value := plain(here.point[name]), fmpq)
    }
    system = replace(here.system, values={**here.system.values, **values})
    return Flow(system, differentiated(system, [node]), any_kind=True)


def by_definition(here: Evaluator, node: Expr, *, is_local: bool = False) -> Number:
    """A word that `is_local` speaks of this point alone, and of no other equilibrium."""
    if any(isinstance(value, Dual) for value in here.point.values()):
        raise UndecidedError(f"{node.text}() cannot be differentiated")
    scope = scope_at(here, node)
    scope.point = dict(here.point) if is_local else None
    meaning = scope.term(node) if SIGNATURES[node.text].gives == "number" else scope.condition(node)
    point = scope.kernels.completed(dict(here.point))

    def is_met(formula: Formula) -> bool:
        if not formula.variables <= point.keys():
            raise ZeroDivisionError
        return holds(formula, point)

    if not is_met(conjunction(meaning.domain.defined)):
        raise ZeroDivisionError
    if not is_met(conjunction(meaning.domain.smooth)):
        raise UndecidedError(f"{node.text}() has no known value at the point")
    if not is_met(conjunction(meaning.domain.real)):
        raise NotRealError
    return value_at(meaning.value, point) if isinstance(meaning, Term) else is_met(meaning.formula)
