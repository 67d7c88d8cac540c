"""A claim as one formula, with each comparison put over a common denominator and expanded by sympy."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from typing import Any
from unittest.mock import patch

import sympy as sp

from symbolic_ecology._algebra import expression as tree
from symbolic_ecology._algebra.expression import Expr
from symbolic_ecology._certificates import smtlib
from symbolic_ecology._certificates.denominators import Quotient, Quotients
from symbolic_ecology._certificates.problems import problem
from symbolic_ecology._language.claim import Claim
from symbolic_ecology._model.system import System


class _BySympy(Quotients):
    def __init__(self) -> None:
        super().__init__()
        self._sympy: dict[Expr, Any] = {}
        # Names, roots and the like are symbols to sympy.
        self._atoms: dict[Any, Expr] = {}

    def _combined(self, node: Expr) -> Quotient:
        above, below = sp.fraction(sp.together(self._read(node)))
        powers = Counter({self._written(base): int(k) for base, k in below.as_powers_dict().items()})
        return self._written(sp.expand(above)), powers

    def _read(self, node: Expr) -> Any:
        if node not in self._sympy:
            self._sympy[node] = self._converted(node)
        return self._sympy[node]

    def _converted(self, node: Expr) -> Any:
        if (value := tree.rational_value(node)) is not None:
            return sp.Rational(value)
        if node.head in ("sum", "product"):
            return (sp.Add if node.head == "sum" else sp.Mul)(*map(self._read, node.args))
        if node.head in ("within", "minus"):
            return self._read(node.args[0]) * (-1 if node.head == "minus" else 1)
        exponent = tree.rational_value(node.args[1]) if node.head == "power" else Fraction(-(node.head == "inverse"))
        if exponent and exponent.denominator == 1:
            return self._read(node.args[0]) ** int(exponent)
        self._atoms[symbol := sp.Symbol(f"v{len(self._atoms)}")] = node
        return symbol

    def _written(self, value: Any) -> Expr:
        if value.is_Rational:
            return tree.number(Fraction(value.p, value.q))
        if value.is_Pow:
            return self._written(value.base) ** int(value.exp)
        if value.is_Add or value.is_Mul:
            return (tree.add if value.is_Add else tree.multiply)(*map(self._written, value.args))
        return self._atoms[value]


def formula(system: System, claim: Claim) -> str:
    with patch.object(smtlib, "Quotients", _BySympy):
        return problem(system, claim, "counterexample", {})
