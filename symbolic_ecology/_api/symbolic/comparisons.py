"""Sympy comparisons that keep the meaning of a claim's: false where a side is not real."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from ..._numerics.functions import where_real

RELATIONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "==": sp.Eq, "!=": sp.Ne}


def with_numbers(value: Any, numbers: Mapping[Any, Any]) -> Any:
    """`value` with numbers put in. Sympy's own substitution would decide comparisons by its assumptions."""

    def put_in(relation: Any, needs: Iterable[Any] = ()) -> Any:
        return compared(relation.rel_op, [side.xreplace(numbers) for side in relation.args], needs)

    relations = {
        relation: put_in(relation, map(put_in, where_real(relation)))
        for relation in value.atoms(Relational)
        if numbers and relation.has(*numbers)
    }
    return value.xreplace({**numbers, **relations})


def compared(relation: str, sides: list[Any], needs: Iterable[Any]) -> Any:
    """A comparison that is false unless its `needs` are met. Those that its sides still show go unsaid."""
    shown, hidden = {need for side in sides for need in where_real(side)}, []
    for need in needs:
        settled = need.func(*need.args) if isinstance(need, Relational) and need.lhs.is_number else need
        if settled is sp.false:
            return sp.false
        if settled not in shown:
            hidden.append(settled)
    # Sympy would otherwise call x == 0 false for a state that was declared positive.
    constant = not any(side.free_symbols or side.atoms(AppliedUndef) for side in sides)
    return sp.And(*hidden, RELATIONS[relation](*sides, evaluate=constant))


def guarded(condition: Any) -> Any:
    """A comparison together with what makes it real, so that sympy does not take its opposite for its negation."""
    if not isinstance(condition, Relational):
        return condition
    return sp.And(*(need for need in where_real(condition) if not need.lhs.is_number), condition)
