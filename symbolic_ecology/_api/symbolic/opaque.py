"""Keeps sympy from treating a function of the claim language as a function of its arguments alone.

rate(x) depends on every state and parameter of a model that it has not met yet. Sympy has no way to declare that, and
takes the derivative with respect to an absent symbol to be zero before it asks the function. It does read
`free_symbols` first, so the function looks there at which operation is under way.
"""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from types import FrameType
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..._errors import InputError
from .warning import warn

_DIFFERENTIATION = sp.Derivative.__new__.__code__
_SIMPLIFICATION = sp.And._eval_simplify.__code__
_SUBSTITUTION = sp.Basic.subs.__code__
_CALCULUS = ("sympy.integrals.", "sympy.series.")


def _operations() -> Iterator[FrameType]:
    """The calls within sympy that have led here, from the innermost to the one that the caller made."""
    frame = inspect.currentframe()
    while frame and (module := str(frame.f_globals.get("__name__"))).startswith(("sympy.", __name__)):
        if module != __name__:
            yield frame
        frame = frame.f_back


class Opaque(sp.Basic):  # type: ignore[misc]
    """An expression that depends on symbols which it does not show."""

    def _refusal(self, operation: str, remedy: str = "") -> InputError:
        return InputError(
            f"sympy cannot {operation} {type(self).__name__}(...), which depends on the model. "
            f"Work it out first with Model.expression{remedy}"
        )

    @property
    def args(self) -> Any:
        for frame in _operations():
            if frame.f_code.co_name == "series" or frame.f_globals["__name__"].startswith(_CALCULUS):
                raise self._refusal("take an integral, a limit or a series of")
        return self._args

    @property
    def free_symbols(self) -> set[Any]:
        found: set[Any] = set().union(*(arg.free_symbols for arg in self.args))
        frame = next((frame for frame in _operations() if frame.f_code is _DIFFERENTIATION), None)
        if frame and frame.f_locals["kwargs"].get("evaluate"):
            variables = sp.Tuple(*frame.f_locals["variables"])
            if variables.atoms(AppliedUndef) - self.atoms(AppliedUndef):
                raise self._refusal("differentiate", ", or write word('diff', expression, variable)")
            found |= variables.atoms(sp.Symbol, sp.Indexed)
        return found

    def _eval_derivative(self, variable: Any) -> Any:
        return sp.Derivative(self, variable, evaluate=False)

    def _subs(self, old: Any, new: Any, **hints: Any) -> Any:
        operations = [frame.f_code for frame in _operations()]
        if _SIMPLIFICATION in operations:
            # From x == 1 it does not follow that rate(x) is rate(1).
            return self
        if operations[-1:] == [_SUBSTITUTION] and isinstance(old, sp.Symbol):
            warn(
                f"subs reaches only what {self} shows, and not the model behind it. To fix {old} in the model, "
                "use `values`, or work the expression out first with Model.expression"
            )
        return super()._subs(old, new, **hints)

    def _xreplace(self, rule: Any) -> Any:
        is_simplifying = any(frame.f_code is _SIMPLIFICATION for frame in _operations())
        return (self, False) if is_simplifying else super()._xreplace(rule)
