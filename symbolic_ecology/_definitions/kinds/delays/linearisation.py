"""The derivatives of delayed rates at an equilibrium, and the factors of their characteristic function."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TypeAlias

from flint import fmpq

from ...._algebra import expression as tree
from ...._algebra import reals
from ...._algebra.expression import Expr
from ...._algebra.matrix import Matrix, Vector, determinant, diagonal_blocks, submatrix
from ...._algebra.rational import RationalFunction, quotient
from ...._algebra.reals import Point
from ...._errors import UndecidedError
from ...._model.kinds import is_delay
from ...._model.system import System
from ...._proofs.formula import TRUE, conjunction, either
from ...scope import Scope
from ...terms import Domain, Translator, domain_of
from .roots import Part, QuasiPolynomial

_ZERO, _ONE = RationalFunction.of(0), RationalFunction.of(1)
_ROOT = "characteristic root"

# A state, by its place among the states, at a lag, by its place among the lags.
Slot: TypeAlias = tuple[int, int]
Put: TypeAlias = Callable[[RationalFunction], RationalFunction]


def slot_name(state: str, lag: int) -> str:
    return f"{state} [{lag}]" if lag else state


def lagged_sides(system: System) -> tuple[list[Expr], list[Expr]]:
    """The lags, of which the first is 0, and the right-hand sides with a variable for each state at each lag."""
    lags = {tree.ZERO: 0}

    def visit(node: Expr, lag: Expr) -> Expr:
        def rule(part: Expr) -> Expr | None:
            if is_delay(part):
                return visit(part.args[0], lag + part.args[1])
            if part.head == "name" and part.text in system.rates:
                return tree.name(slot_name(part.text, lags.setdefault(lag, len(lags))))
            if part.head == "call" and part.text == "diff":
                raise UndecidedError("diff() cannot stand in a rate of a model with delays")
            return None

        return node.rewrite(rule)

    sides = [visit(system.expand(side), tree.ZERO) for side in system.kind.sides.values()]
    return list(lags), sides


@dataclass(frozen=True)
class Factor:
    """The sum of polynomial(z) exp(-z lag), each polynomial from its constant term up. That of lag 0 is first."""

    parts: Mapping[RationalFunction, Vector]

    @property
    def degree(self) -> int:
        return len(self.parts[_ZERO]) - 1

    @property
    def lags(self) -> list[RationalFunction]:
        return [lag for lag in self.parts if lag]

    @property
    def coefficients(self) -> list[RationalFunction]:
        return [c for polynomial in self.parts.values() for c in polynomial]

    @property
    def variables(self) -> frozenset[str]:
        return frozenset().union(*(each.variables for each in (*self.lags, *self.coefficients)))

    @cached_property
    def undelayed(self) -> Vector:
        """[1, a_1, ..., a_n] when every lag is 0. The value at z = 0 is a_n whatever the lags."""
        return [sum((p[k] for p in self.parts.values() if k < len(p)), _ZERO) for k in range(self.degree, -1, -1)]

    def unit(self, moving: Callable[[str], bool]) -> RationalFunction | None:
        """T, if each lag is a whole multiple of it plus a part that has no moving variable. It is 0 if none moves."""
        parts = [lag - _fixed_part(lag, moving) for lag in self.lags]
        first = next((part for part in parts if part), _ZERO)
        ratios = [(part / first).constant for part in parts if part]
        positive = [ratio for ratio in ratios if ratio is not None and ratio > 0]
        return first * reduce(fmpq.gcd, positive, fmpq(1)) if positive == ratios else None

    def at(self, point: Point, unit: RationalFunction = _ZERO) -> QuasiPolynomial:
        """With numbers for all but T = `unit`."""
        parts = []
        for lag, polynomial in self.parts.items():
            is_multiple = unit and (lag / unit).constant is not None
            fixed = _ZERO if is_multiple else _fixed_part(lag, unit.variables.__contains__)
            multiple = ((lag - fixed) / unit).constant if unit else None
            rising = tuple(reals.value_at(c, point) for c in polynomial)
            parts.append(Part(reals.value_at(fixed, point), int(multiple or 0), rising))
        return QuasiPolynomial.of(parts)

    def is_multiple_of(self, unit: RationalFunction) -> bool:
        """Every lag is 0 where the unit is."""
        return bool(unit) and all((lag / unit).constant is not None for lag in self.lags)

    def variables_beside(self, unit: RationalFunction) -> frozenset[str]:
        return (self.variables - unit.variables).union(*(c.variables for c in self.coefficients))


def _fixed_part(lag: RationalFunction, moving: Callable[[str], bool]) -> RationalFunction:
    try:
        return lag.substitute_each({name: _ZERO for name in lag.variables if moving(name)})
    except ZeroDivisionError:
        return _ZERO


class Linearisation:
    """x' = sum of A_k x(t - lag_k), with the characteristic function det(zI - sum of A_k exp(-z lag_k))."""

    def __init__(self, scope: Scope) -> None:
        self.scope, self._lagged = scope, Translator(scope.meanings)
        lags, sides = lagged_sides(scope.system)
        terms = [*map(scope.term, lags)]
        self.lags, self.domain = [term.value for term in terms], scope.jacobian_domain | domain_of(terms)
        self._names = {(i, k): slot_name(s, k) for k in range(len(lags)) for i, s in enumerate(scope.states)}
        self._at_rest = {name: tree.name(scope.states[i]) for (i, _), name in self._names.items()}
        self._sides = [self._lagged.term(side).value for side in sides]

    def partials(self, order: int) -> dict[tuple[Slot, ...], list[RationalFunction]]:
        """The derivatives of this order that are not all zero, by slots in ascending order. `domain` takes note."""
        found: dict[tuple[Slot, ...], list[RationalFunction]] = {(): self._sides}
        for _ in range(order):
            found = {
                (*slots, slot): slopes
                for slots, values in found.items()
                for slot, name in self._names.items()
                if slots[-1:] <= (slot,) and any(slopes := [self._lagged.kernels.derivative(v, name) for v in values])
            }
        return {slots: [*map(self._at_equilibrium, values)] for slots, values in found.items()}

    def _at_equilibrium(self, slope: RationalFunction) -> RationalFunction:
        term = self.scope.term(self._lagged.kernels.written(slope).substitute(self._at_rest))
        smooth = either(~conjunction(self.domain.real), term.domain.formula)
        if smooth != TRUE and self._lagged.kernels.table:
            self.domain |= Domain(smooth=frozenset({smooth}))
        return term.value

    @cached_property
    def matrices(self) -> list[Matrix]:
        """A_0 is what the others leave of the Jacobian, if that is shorter at an equilibrium of the face."""
        slopes, size, face = self.partials(1), range(len(self.scope.states)), self.scope.face

        def entry(i: int, j: int, k: int) -> RationalFunction:
            value = slopes[((j, k),)][i] if ((j, k),) in slopes else _ZERO
            return value.assign(face.fixed) if face and value.denominator.assign(face.fixed) else value

        now, *earlier = [[[entry(i, j, k) for j in size] for i in size] for k in range(len(self.lags))]
        whole = self.scope.spectrum.matrix
        rest = [[whole[i][j] - sum((matrix[i][j] for matrix in earlier), _ZERO) for j in size] for i in size]
        return [[[min(rest[i][j], now[i][j], key=len) for j in size] for i in size], *earlier]

    @property
    def variables(self) -> frozenset[str]:
        entries = (entry for matrix in self.matrices for row in matrix for entry in row)
        return frozenset().union(*(each.variables for each in (*self.lags, *entries)))

    def factors(self, put: Put = lambda value: value) -> list[Factor]:
        """Their product is the characteristic function."""
        lags, size = [*map(put, self.lags)], range(len(self.scope.states))
        shifts = {lag: f"shift {k}" for k, lag in enumerate(dict.fromkeys(lags)) if lag}
        weights = [RationalFunction.variable(shifts[lag]) if lag else _ONE for lag in lags]
        root = RationalFunction.variable(_ROOT)
        pairs = list(zip(self.matrices, weights, strict=True))
        matrix = [[root * int(i == j) - sum((put(a[i][j]) * w for a, w in pairs), _ZERO) for j in size] for i in size]
        return [
            factor
            for block in diagonal_blocks(matrix)
            for factor in _split(determinant(submatrix(matrix, block)), shifts)
        ]


def _split(function: RationalFunction, shifts: Mapping[RationalFunction, str]) -> Iterator[Factor]:
    for polynomial, power in function.numerator.factors:
        if not (degree := polynomial.degree(_ROOT)):
            continue
        top, found = polynomial.coefficients(_ROOT)[-1], {_ZERO: polynomial}
        for lag, name in shifts.items():
            earlier, found = found, {}
            for total, part in earlier.items():
                for k, coefficient in enumerate(part.coefficients(name)):
                    if coefficient:
                        found[total + lag * k] = coefficient + found.get(total + lag * k, 0)
        parts = {lag: [quotient(c, top) for c in part.coefficients(_ROOT)] for lag, part in found.items() if part}
        assert len(parts[_ZERO]) == degree + 1
        yield from [Factor(parts)] * power
