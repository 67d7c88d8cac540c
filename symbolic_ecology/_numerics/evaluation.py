"""Expressions as functions of floats, with mpmath where floats overflow; and exact tests at a point of floats."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from math import exp, isfinite, nan
from typing import Any, TypeAlias

import mpmath
import numpy as np
from numpy.typing import NDArray

from .._algebra.expression import TRIGONOMETRIC, Expr
from .._algebra.rational import to_fmpq
from .._algebra.reals import Point
from .._analysis.flow import Flow
from .._proofs.formula import Formula
from .._prover.points import holds
from .symbolic import float_function

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

# While no logarithm is larger than this, a product of ten states neither underflows nor overflows.
_FLOAT_REACH = 65.0
# A few more than a float has: it is the exponent that was lacking.
_WIDE_DIGITS = 20
# The work of exp grows with its argument, and beyond this the result is as good as zero or infinite.
_LARGEST_EXPONENT = 1e18


class Evaluator:
    """Plain algebra at given values of `names`, with nan where it has no real value.

    A value that is marked in `logarithmic` is given as its logarithm, so that x/(x + y) keeps its value however small
    both are.
    """

    def __init__(self, expressions: Sequence[Expr], names: Sequence[str], logarithmic: Sequence[bool] = ()) -> None:
        self._expressions, self._names = expressions, names
        self._logarithmic = [*logarithmic, *[False] * (len(names) - len(logarithmic))]
        self._quick = float_function(expressions, names)

    @cached_property
    def _context(self) -> Any:
        """Mpmath's own precision belongs to the caller, and to every thread."""
        return mpmath.mp.clone()

    @cached_property
    def _wide(self) -> Callable[..., list[Any]]:
        own = {name: getattr(self._context, name) for name in ("mpf", "pi", "e", "sqrt", "log", *TRIGONOMETRIC)}
        return float_function(self._expressions, self._names, [{**own, "exp": self._exp}, "mpmath"])

    def _exp(self, exponent: Any) -> Any:
        return self._context.exp(min(max(exponent, -_LARGEST_EXPONENT), _LARGEST_EXPONENT))

    def __call__(self, values: Sequence[float]) -> Array:
        pairs = [*zip(values, self._logarithmic, strict=True)]
        found = None
        if all(abs(u) < _FLOAT_REACH for u, is_log in pairs if is_log):
            with suppress(ArithmeticError, TypeError):
                found = np.array(self._quick(*[exp(u) if is_log else u for u, is_log in pairs]), dtype=float)
        if found is not None and isfinite(sum(found.tolist())):
            return found
        wide = self.precisely(values, _WIDE_DIGITS)
        # One entry without a value spoils all of mpmath's, and only itself among the floats.
        return wide if found is None else np.where(np.isnan(wide), found, wide)

    def precisely(self, values: Sequence[float], digits: int) -> Array:
        pairs = zip(values, self._logarithmic, strict=True)
        with suppress(ArithmeticError, TypeError, ValueError), self._context.workdps(digits):
            wide = [self._exp(u) if is_log else self._context.mpf(u) for u, is_log in pairs]
            return np.array([float(entry) for entry in self._wide(*wide)])
        return np.full(len(self._expressions), nan)


def exact_point(values: Mapping[str, Fraction | float]) -> Point:
    return {name: to_fmpq(Fraction(value)) for name, value in values.items()}


def holds_at(flow: Flow, formula: Formula, values: Mapping[str, float]) -> bool:
    return holds(formula, flow.kernels.completed(exact_point(values), formula.variables))
