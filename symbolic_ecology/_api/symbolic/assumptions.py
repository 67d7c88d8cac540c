"""What sympy's assumptions mean for a model, and where they may have changed a claim before it arrived."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._errors import InputError
from ..._model.system import System
from .conversion import Symbols, leaves
from .warning import callers_variables, warn
from .words import Costate

# These imply that a symbol is real, but say nothing of its sign.
_NUMBER_SETS = ("integer", "rational", "irrational", "even", "odd", "noninteger")
_AS_TEXT = "give it as text, such as 'x > 0 and y == 0'"


def declared_signs(symbol: Any) -> sp.Symbol:
    """A symbol with only the assumptions on sign that `symbol` was made with."""
    if symbol.is_extended_real is False:
        raise InputError(f"{symbol} was made with an assumption that it is not real, but every quantity here is real")
    made_with = getattr(symbol, "_assumptions_orig", None) or getattr(symbol.func, "_kwargs", symbol.assumptions0)
    return sp.Dummy(**{key: value for key, value in made_with.items() if key not in _NUMBER_SETS})


def _presumed(symbol: Any, name: str, system: System) -> str:
    """What sympy takes for granted of a symbol, and the model does not. A state's being nonzero is left aside."""
    if kind := next((kind for kind in _NUMBER_SETS if getattr(symbol, f"is_{kind}")), ""):
        return kind
    if name in system.real:
        sign = next(
            (s for s in ("positive", "negative", "nonnegative", "nonpositive", "nonzero") if _is(symbol, s)), ""
        )
        relation = {"positive": ">", "negative": "<", "nonnegative": ">=", "nonpositive": "<=", "nonzero": "!="}
        return sign if sign and tree.compare(tree.name(name), relation[sign]) not in system.assumptions else ""
    if symbol.is_positive is False and not symbol.is_zero:
        return "not positive"
    if name in system.nonnegative and name not in system.rates and symbol.is_zero is False:
        return "nonzero"
    return ""


def _is(symbol: Any, sign: str) -> bool:
    return bool(getattr(symbol, f"is_{sign}"))


def _variables(parts: Iterable[Any]) -> list[Any]:
    found = {atom for part in parts for atom in part.atoms(sp.Symbol, AppliedUndef) if not isinstance(atom, Costate)}
    return sorted(found, key=str)


def _selections(part: Any) -> list[Any]:
    """The conditions inside exists and count. They range over the boundary too."""
    calls = [node for node in sp.preorder_traversal(part) if type(node).__name__ in ("exists", "count")]
    return [arg for call in calls for arg in call.args if not isinstance(arg, sp.Symbol)]


def _nonzero_to_sympy(parts: list[Any], used: dict[Any, str], system: System, symbols: Symbols) -> list[str]:
    """The states whose comparison with zero sympy may have dropped. The symbol itself goes with the comparison."""
    kept = {str(each.lhs) for part in parts for each in part.atoms(sp.Eq) if each.rhs == 0}
    kept |= {str(symbol) for symbol in used if symbol.is_zero is None}
    # A caller who made one namesake of the model's symbols positive may have made the others so too.
    has_namesakes = any(symbol.is_positive and symbol != symbols.symbol(name) for symbol, name in used.items())
    at_hand = [*symbols.by_name.values(), *(each for each in callers_variables() if type(each) is sp.Symbol)]
    nonzero = {str(symbol) for symbol in at_hand if symbol.is_zero is False}
    spelt = {state: str(symbols.symbol(state)) for state in system.states}
    return [state for state, text in spelt.items() if text not in kept and (has_namesakes or text in nonzero)]


def warn_if_settled(argument: str, value: Any, system: System, symbols: Symbols, at: Expr | None = None) -> None:
    """Warn where sympy may have settled some of a condition. `at` selects the equilibria that it is about.

    Sympy evaluates y > 0 as it is typed, and drops it from a conjunction without a trace. A constant may also be
    meant, as when it is the `stable` of a saddle, so none of this can be an error.
    """
    parts = [part for part in leaves(value) if isinstance(part, sp.Basic)]
    constants = [node for part in parts for node in sp.preorder_traversal(part) if node is sp.true or node is sp.false]
    if constants:
        warn(
            f"{argument} has the constant {constants[0]} as a condition. If sympy settled it from an assumption "
            f"such as positive=True, the model has not been asked: {_AS_TEXT}"
        )
        return
    names = {*system.states, *system.parameters}
    used = {symbol: name for symbol in _variables(parts) for name in names if str(symbols.symbol(name)) == str(symbol)}
    for symbol, name in used.items():
        if presumed := _presumed(symbol, name, system):
            warn(
                f"sympy takes {symbol} to be {presumed}, and the model does not. "
                f"Sympy may have simplified {argument} on that ground: {_AS_TEXT}"
            )
            return
    inner = any(map(_selections, parts))
    if not parts or (at is None and not inner):
        return
    clauses = () if at is None or inner else tree.operands(system.equilibria.get(at.text, at), "and")
    doubtful = _nonzero_to_sympy(parts, used, system, symbols)
    boundary = [state for state in doubtful if tree.compare(tree.name(state), ">") not in clauses]
    if boundary:
        warn(
            f"{' and '.join(boundary)} may be zero at an equilibrium, but with positive=True sympy drops a comparison "
            f"such as {boundary[0]} > 0. If {argument} had one, {_AS_TEXT}"
        )
