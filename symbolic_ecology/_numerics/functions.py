"""Expressions and conditions as functions for numpy or mpmath."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from .._errors import InputError, suggestion

BACKENDS = ("numpy", "mpmath")
_TESTS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


def where_real(value: Any) -> list[Any]:
    """The inequalities that make each root and logarithm in `value` real, the innermost first."""
    if isinstance(value, AppliedUndef):
        return []
    found = [need for arg in value.args for need in where_real(arg)]
    if isinstance(value, sp.log):
        found.append(sp.Gt(value.args[0], 0, evaluate=False))
    elif value.is_Pow and value.exp.is_Rational and not value.exp.is_Integer and not value.base.is_nonnegative:
        found.append(sp.Ge(value.base, 0, evaluate=False))
    return list(dict.fromkeys(found))


def _compiled(entries: Sequence[Any], ours: Mapping[Any, Any], backend: str) -> Callable[..., Any]:
    """Generated code sees only names of ours, and never the user's."""
    entries = [entry.xreplace(ours) for entry in entries]
    if backend == "numpy":
        # Numpy takes no root or logarithm of an integer that is longer than a machine word.
        long = {n: sp.Float(n, 17) for entry in entries for n in entry.atoms(sp.Integer) if abs(n) >= 2**63}
        entries = [entry.xreplace(long) for entry in entries]
    function: Callable[..., Any] = sp.lambdify(list(ours.values()), entries, backend)
    return function


class _Comparison:
    """As in a claim, it is false where a value in it is not real."""

    def __init__(self, relation: Any, ours: Mapping[Any, Any], backend: str) -> None:
        self._steps = [
            (_TESTS[step.rel_op], _compiled(step.args, ours, backend)) for step in (*where_real(relation), relation)
        ]

    def with_numpy(self, arguments: Sequence[Any]) -> Any:
        holds = np.True_
        for test, sides in self._steps:
            with np.errstate(invalid="ignore", divide="ignore"):
                left, right = sides(*arguments)
            real = np.isreal(left) & np.isreal(right) & ~np.isnan(left) & ~np.isnan(right)
            holds = holds & real & test(np.real(left), np.real(right))
        return holds

    def with_mpmath(self, arguments: Sequence[Any]) -> bool:
        for test, sides in self._steps:
            try:
                left, right = map(mpmath.mpmathify, sides(*arguments))
            except ZeroDivisionError:
                # A solved condition has a case of its own for a denominator that is zero.
                return False
            if left.imag or right.imag or not test(left.real, right.real):
                return False
        return True


class NumericFunction:
    """Call it with the states and then the parameters, in the model's order, or with any of them by name.

    A variable that the expression does not use may be left out. For numpy, the arguments broadcast against
    each other, and a vector or matrix comes back with its own axes first. For mpmath, the precision is the
    one in force at the call.
    """

    def __init__(
        self, entries: Sequence[Any], shape: tuple[int, ...], variables: Mapping[str, Any], backend: str
    ) -> None:
        if backend not in BACKENDS:
            raise InputError(f"backend must be 'numpy' or 'mpmath', not {backend!r}")
        self.arguments = tuple(variables)
        self._shape, self._backend = shape, backend
        self._used = [name for name, symbol in variables.items() if any(entry.has(symbol) for entry in entries)]
        self._roots = sorted({root for entry in entries for root in entry.atoms(sp.CRootOf)}, key=sp.default_sort_key)
        self._has_roots = all(isinstance(e, sp.Expr) for e in entries) and any(
            power.exp == sp.S.Half for entry in entries for power in entry.atoms(sp.Pow)
        )
        ours = {old: sp.Dummy() for old in [*(variables[name] for name in self._used), *self._roots]}
        truths = {relation: sp.Dummy() for entry in entries for relation in entry.atoms(Relational)}
        self._comparisons = [_Comparison(relation, ours, backend) for relation in truths]
        self._function = _compiled(entries, ours | truths, backend)

    def __call__(self, *values: Any, **named: Any) -> Any:
        if len(values) > len(self.arguments):
            raise InputError(
                f"there are {len(values)} values for the {len(self.arguments)} arguments {', '.join(self.arguments)}"
            )
        given = dict(zip(self.arguments, values, strict=False))
        for name in named:
            if name not in self.arguments or name in given:
                reason = (
                    "is given twice." if name in given else f"is not an argument.{suggestion(name, self.arguments)}"
                )
                raise InputError(f"'{name}' {reason}")
        given |= named
        if missing := [name for name in self._used if name not in given]:
            raise InputError(f"there is no value for {', '.join(missing)}")
        return self._with_numpy(given) if self._backend == "numpy" else self._with_mpmath(given)

    def _with_numpy(self, given: Mapping[str, Any]) -> Any:
        arrays = [np.asarray(value, dtype=complex if np.iscomplexobj(value) else float) for value in given.values()]
        broadcast = dict(zip(given, np.broadcast_arrays(*arrays), strict=True))
        grid = np.broadcast_shapes(*(array.shape for array in arrays))
        arguments = [*(broadcast[name] for name in self._used), *map(float, self._roots)]
        truths = [comparison.with_numpy(arguments) for comparison in self._comparisons]
        with np.errstate(invalid="ignore"):
            entries = self._function(*arguments, *truths)
        if self._has_roots and any(np.asarray(entry).dtype.kind == "f" and np.isnan(entry).any() for entry in entries):
            # The root of a negative number, as in the eigenvalues at a focus, is complex.
            entries = self._function(*(np.asarray(argument, dtype=complex) for argument in arguments), *truths)
        stacked = np.stack([np.broadcast_to(entry, grid) for entry in entries])
        return (stacked.astype(float) if stacked.dtype.kind == "i" else stacked).reshape(self._shape + grid)[()]

    def _with_mpmath(self, given: Mapping[str, Any]) -> Any:
        roots = [mpmath.mpf(str(root.evalf(mpmath.mp.dps + 5))) for root in self._roots]
        arguments = [*(_mpmath_number(given[name]) for name in self._used), *roots]
        entries = self._function(*arguments, *(comparison.with_mpmath(arguments) for comparison in self._comparisons))
        if not self._shape:
            return entries[0] if isinstance(entries[0], bool) else mpmath.mpmathify(entries[0])
        width = self._shape[1] if len(self._shape) > 1 else 1
        return mpmath.matrix([entries[start : start + width] for start in range(0, len(entries), width)])

    def __repr__(self) -> str:
        return f"<{self._backend} function of {', '.join(self.arguments) or 'nothing'}>"


def _mpmath_number(value: Any) -> Any:
    if isinstance(value, Fraction):
        return mpmath.mpf(value.numerator) / value.denominator
    if isinstance(value, sp.Expr):
        return mpmath.mpmathify(value.evalf(mpmath.mp.dps + 5))
    # A float means the decimal that was typed, here as everywhere.
    return mpmath.mpmathify(repr(float(value)) if isinstance(value, float) else value)
