"""The scaling symmetries of a model, and the parameters that they can set to 1.

Scale each name z by s^w(z). An expression keeps its form if the terms of each sum have equal weights, and the argument
of exp and the like has weight 0. These conditions are linear in w, and each dimension of their solutions removes one
parameter (Hubert and Labahn 2013, Found. Comput. Math. 13). A symbolic power makes weights depend on its exponent.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from heapq import heappop, heappush
from typing import TypeAlias

from ..._algebra import expression as tree
from ..._algebra.clock import check_time
from ..._algebra.expression import Expr
from ..._algebra.matrix import null_space
from ..._algebra.rational import RationalFunction
from ..._definitions.terms import FUNCTIONS, Translator

# The power of each name in a monomial, or the weight of each name in a symmetry.
Powers: TypeAlias = Mapping[str, RationalFunction]
# For each parameter that is set to 1, its power in the unit of each name.
Basis: TypeAlias = Mapping[str, Powers]

TIME = "the time"
_ZERO, _ONE = RationalFunction.of(0), RationalFunction.of(1)
# What a root, or a unit that the user chose but that is not set to 1, costs in ordinary factors.
_ROOT_COST, _UNCHOSEN_COST = 30, 100
# How many bases are looked at in search of one without roots. It takes about a second.
_MOST_BASES = 500


def combined(*parts: tuple[Powers, RationalFunction | int]) -> dict[str, RationalFunction]:
    names = dict.fromkeys(name for powers, _ in parts for name in powers)
    totals = {name: sum((p[name] * k for p, k in parts if name in p), _ZERO) for name in names}
    return {name: total for name, total in totals.items() if total}


def exponent_of(node: Expr, moving: Collection[str] = ()) -> RationalFunction | None:
    """As a rational function of constants, if it is one."""
    if not node.names.isdisjoint(moving) or any(part.head == "call" for part in node.walk()):
        return None
    translator = Translator()
    value = translator.term(node).value
    return None if translator.kernels.table else value


class Units:
    """Collects the conditions under which expressions, with their abbreviations written out, are homogeneous."""

    def __init__(self, moving: Collection[str]) -> None:
        self.conditions: list[Powers] = []
        self._moving = moving
        self._known: dict[Expr, Powers | None] = {}

    def equate(self, *units: Powers | None) -> Powers | None:
        """None is the unit of zero, which matches any."""
        known = [unit for unit in units if unit is not None]
        self.conditions += [gap for other in known[1:] if (gap := combined((known[0], 1), (other, -1)))]
        return known[0] if known else None

    def of(self, node: Expr) -> Powers | None:
        if node not in self._known:
            self._known[node] = self._of(node)
        return self._known[node]

    def _of(self, node: Expr) -> Powers | None:
        if node.head in ("name", "number"):
            return {node.text: _ONE} if node.head == "name" else {} if tree.rational_value(node) else None
        parts = [self.of(arg) for arg in node.args]
        if node.head in ("sum", "minus", *tree.COMPARISONS) or node.text in ("abs", "min", "max"):
            return self.equate(*parts)
        if node.head in tree.CONNECTIVES:
            return None
        if node.head in ("product", "inverse") or node.text in ("sqrt", "diff"):
            first = {"inverse": -_ONE, "call": _ONE / 2 if node.text == "sqrt" else _ONE}.get(node.head, _ONE)
            powers = [first, *[-_ONE if node.text == "diff" else _ONE] * (len(parts) - 1)]
            return None if None in parts else combined(*((p or {}, k) for p, k in zip(parts, powers, strict=True)))
        if node.head == "power" and (exponent := exponent_of(node.args[1], self._moving)) is not None:
            self.equate({}, *({name: _ONE} for name in node.args[1].names))
            return None if parts[0] is None else combined((parts[0], exponent))
        return self.equate({}, *parts)


def symmetries(conditions: Iterable[Powers], names: Sequence[str]) -> list[Powers]:
    rows = dict.fromkeys(tuple(condition.get(name, _ZERO) for name in names) for condition in conditions)
    return [combined((dict(zip(names, vector, strict=True)), 1)) for vector in null_space([*rows], len(names))]


def weight(unit: Powers, symmetry: Powers) -> RationalFunction:
    return sum((power * symmetry[name] for name, power in unit.items() if name in symmetry), _ZERO)


def is_homogeneous(node: Expr, basis: Basis, moving: Collection[str], *, pure: bool = False) -> bool:
    """It keeps its form under the symmetries that are used. If `pure`, it also has no unit."""
    if any(part.head == "call" and part.text not in FUNCTIONS for part in node.walk()):
        return False
    units = Units(moving)
    units.equate(units.of(node), {} if pure else None)
    return not any(weight(condition, row) for condition in units.conditions for row in basis.values())


def _cleared(row: Powers, pivot: Powers, name: str) -> Powers:
    return combined((row, 1), (pivot, -row[name])) if name in row else row


def _entering(basis: Basis, row: Powers, name: str) -> Basis:
    pivot = combined((row, 1 / row[name]))
    return {**{other: _cleared(each, pivot, name) for other, each in basis.items()}, name: pivot}


def _cost(power: RationalFunction) -> float:
    if (number := power.constant) is None:
        return 3 + _ROOT_COST * bool(power.denominator.degrees)
    return abs(float(number)) + _ROOT_COST * (number.q > 1)


def best_basis(
    found: Sequence[Powers], eligible: Sequence[str], chosen: Collection[str], variables: Collection[str]
) -> Basis:
    """As many `eligible` parameters as can be set to 1 together, chosen as a person would choose them.

    The `chosen` ones come first, then freedom from roots, then short units, and then those that are written first.
    """
    basis: Basis = {}
    for symmetry in found:
        for name, pivot in basis.items():
            symmetry = _cleared(symmetry, pivot, name)
        if name := next((name for name in eligible if name in symmetry), ""):
            basis = _entering(basis, symmetry, name)

    def score(each: Basis) -> tuple[float, float, int]:
        costs = [_cost(power) * (1 + (name in variables)) for row in each.values() for name, power in row.items()]
        strain = sum(cost >= _ROOT_COST for cost in costs) * _ROOT_COST + _UNCHOSEN_COST * len({*chosen} - {*each})
        return strain, sum(costs), sum(map(eligible.index, each))

    best, seen, waiting = (score(basis), 0, basis), {frozenset(basis)}, [(score(basis), 0, basis)]
    while waiting and len(seen) < _MOST_BASES and (waiting[0] <= best or best[0][0]):
        current = heappop(waiting)
        best, basis = min(best, current), current[2]
        for leaving, row in basis.items():
            check_time()
            rest = {name: each for name, each in basis.items() if name != leaving}
            for name in (name for name in eligible if name in row and frozenset([*rest, name]) not in seen):
                seen.add(frozenset([*rest, name]))
                heappush(waiting, (score(other := _entering(rest, row, name)), len(seen), other))
    return min([best, *waiting])[2]
