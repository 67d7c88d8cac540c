"""Normal forms at a simple zero eigenvalue and at a simple imaginary pair.

The arithmetic is in any field: rational functions for general results, or exact numbers at one point.
The formulas are those of Kuznetsov, Elements of Applied Bifurcation Theory, section 5.4.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, TypeAlias

from flint import fmpq

from .._algebra.rational import RationalFunction
from .._algebra.reals import Real, sign
from .._errors import UndecidedError
from .field import VectorField
from .terms import Domain, Term, domain_of

Element: TypeAlias = Any
Direction: TypeAlias = Mapping[str, Element]


def is_zero(value: Element) -> bool:
    return sign(value) == 0 if isinstance(value, Real) else not value


def _dot(left: Sequence[Element], right: Sequence[Element]) -> Element:
    first, *rest = (a * b for a, b in zip(left, right, strict=True))
    return sum(rest, first)


class Jet:
    """The derivatives of the rates, each carried by `put` to the locus or the point of interest."""

    def __init__(self, flow: VectorField, put: Callable[[RationalFunction], Element]) -> None:
        self.flow, self.put = flow, put
        self.zero = put(RationalFunction.of(0))
        self._terms: dict[tuple[str, ...], list[Term]] = {(): list(flow.rates.values())}
        self._values: dict[tuple[str, ...], list[Element]] = {}

    @property
    def domain(self) -> Domain:
        """Where all the derivatives that have been used exist."""
        return domain_of(term for terms in self._terms.values() for term in terms)

    def _derivative(self, variables: tuple[str, ...]) -> list[Term]:
        if variables not in self._terms:
            self._terms[variables] = [self.flow.derivative(t, variables[-1]) for t in self._derivative(variables[:-1])]
        return self._terms[variables]

    def partial(self, *variables: str) -> list[Element]:
        key = tuple(sorted(variables))
        if key not in self._values:
            try:
                self._values[key] = [self.put(term.value) for term in self._derivative(key)]
            except ZeroDivisionError:
                raise UndecidedError("the rates are not known to be smooth enough here") from None
        return self._values[key]

    def direction(self, vector: Sequence[Element]) -> dict[str, Element]:
        return dict(zip(self.flow.states, vector, strict=True))

    def form(self, *directions: Direction) -> list[Element]:
        """The derivative of the rates in these directions: B(u, v) for two, and C(u, v, w) for three."""
        weights: dict[tuple[str, ...], Element] = {}
        for choice in product(*(direction.items() for direction in directions)):
            key = tuple(sorted(name for name, _ in choice))
            if not all(map(is_zero, self.partial(*key))):
                weight = choice[0][1]
                for _, component in choice[1:]:
                    weight = weight * component
                weights[key] = weights[key] + weight if key in weights else weight
        nothing = next(iter(directions[0].values())) * 0
        return [
            sum((weight * self.partial(*key)[i] for key, weight in weights.items()), nothing)
            for i in range(len(self.flow.states))
        ]

    @cached_property
    def resolvent(self) -> tuple[list[Element], list[list[list[Element]]]]:
        """The coefficients of det(zI - J) and of adj(zI - J), both from z^0 upwards, by Faddeev's recursion."""
        columns = [self.partial(state) for state in self.flow.states]
        size = len(columns)
        coefficients = [self.zero + 1]
        matrices: list[list[list[Element]]] = []
        current = [[self.zero] * size for _ in range(size)]
        for k in range(1, size + 1):
            current = [
                [e + coefficients[0] if i == j else e for j, e in enumerate(row)] for i, row in enumerate(current)
            ]
            matrices.insert(0, current)
            current = [[_dot(row, column) for column in columns] for row in current]
            coefficients.insert(0, sum((current[i][i] for i in range(size)), self.zero) * fmpq(-1, k))
        return coefficients, matrices


class ZeroForm:
    """u' = g(u, p) on the centre manifold, where the state is x* + u v + ... and w.v = 1.

    It needs a simple zero eigenvalue, whose eigenvectors v and w are not zero in component `index`.
    g_up and g_pp need g_p = 0, and g_uuu needs g_uu = 0.
    """

    def __init__(self, jet: Jet, parameter: str, index: int) -> None:
        self.jet, self.parameter = jet, parameter
        coefficients, matrices = jet.resolvent
        # At a simple zero, adj(-J) is coefficients[1] times the projector v w.
        self.right = [row[index] / matrices[0][index][index] for row in matrices[0]]
        self.left = [entry / coefficients[1] for entry in matrices[0][index]]
        self._v = jet.direction(self.right)

    def _balancing(self, push: Sequence[Element]) -> dict[str, Element]:
        """h with J h = -push and w.h = 0, for a push in the range of J."""
        coefficients, matrices = self.jet.resolvent
        some = [_dot(row, push) / coefficients[1] for row in matrices[1]] if len(push) > 1 else [self.jet.zero]
        along = _dot(self.left, some)
        return self.jet.direction([h - along * v for h, v in zip(some, self.right, strict=True)])

    @cached_property
    def _with_parameter(self) -> Direction:
        return {**self._balancing(self.jet.partial(self.parameter)), self.parameter: self.jet.zero + 1}

    @cached_property
    def g_p(self) -> Element:
        return _dot(self.left, self.jet.partial(self.parameter))

    @cached_property
    def g_uu(self) -> Element:
        return _dot(self.left, self.jet.form(self._v, self._v))

    @cached_property
    def g_up(self) -> Element:
        return _dot(self.left, self.jet.form(self._v, self._with_parameter))

    @cached_property
    def g_pp(self) -> Element:
        return _dot(self.left, self.jet.form(self._with_parameter, self._with_parameter))

    @cached_property
    def g_uuu(self) -> Element:
        jet, v = self.jet, self._v
        return _dot(self.left, jet.form(v, v, v)) + _dot(self.left, jet.form(v, self._balancing(jet.form(v, v)))) * 3

    @property
    def crossing(self) -> Element:
        """Positive where two branches cross at a non-zero angle."""
        return self.g_up * self.g_up - self.g_uu * self.g_pp


@dataclass(frozen=True)
class Phasor:
    """real + i w imaginary, where w^2 is `square`. No square root is ever taken."""

    real: Element
    imaginary: Element
    square: Element

    def __add__(self, other: Element) -> Phasor:
        if not isinstance(other, Phasor):
            return Phasor(self.real + other, self.imaginary, self.square)
        return Phasor(self.real + other.real, self.imaginary + other.imaginary, self.square)

    def __mul__(self, other: Element) -> Phasor:
        if not isinstance(other, Phasor):
            return Phasor(self.real * other, self.imaginary * other, self.square)
        real = self.real * other.real - self.square * self.imaginary * other.imaginary
        return Phasor(real, self.real * other.imaginary + self.imaginary * other.real, self.square)

    def __truediv__(self, other: Phasor) -> Phasor:
        inverse: Phasor = other.conjugate * (1 / other.norm)
        return self * inverse

    @property
    def conjugate(self) -> Phasor:
        return Phasor(self.real, -self.imaginary, self.square)

    @property
    def norm(self) -> Element:
        return self.real * self.real + self.square * self.imaginary * self.imaginary


class HopfForm:
    """z' = (mu + i w) z + c1 z |z|^2, where the state is x* + z q + conj(z q) + ..., and `square` is w^2.

    q is column `index` of adj(iw - J), which must not be zero. It is not of unit length, and c1 is proportional
    to |q|^2, so Kuznetsov's l1 is Re(c1)/(w |q|^2).
    """

    def __init__(self, jet: Jet, square: Element, index: int) -> None:
        self.jet, self.square, self.index = jet, square, index
        self._iw = Phasor(jet.zero, jet.zero + 1, square)
        self._adjugate = self._adjugate_at(self._iw)
        self.right = [row[index] for row in self._adjugate]

    def _at(self, z: Phasor, coefficients: Sequence[Element]) -> Phasor:
        total = z * 0
        for coefficient in reversed(coefficients):
            total = total * z + coefficient
        return total

    def _adjugate_at(self, z: Phasor) -> list[list[Phasor]]:
        matrices = self.jet.resolvent[1]
        size = range(len(matrices))
        return [[self._at(z, [matrix[i][j] for matrix in matrices]) for j in size] for i in size]

    def _solve(self, z: Phasor, push: Sequence[Phasor]) -> dict[str, Phasor]:
        """(zI - J)^(-1) push."""
        scale = (z * 0 + 1) / self._at(z, self.jet.resolvent[0])
        return self.jet.direction([_dot(row, push) * scale for row in self._adjugate_at(z)])

    @cached_property
    def pivot(self) -> Element:
        """The formulas hold where this is not zero."""
        return self.right[self.index].norm

    def _projected(self, vector: Sequence[Phasor]) -> Phasor:
        """<p, vector>, for the left eigenvector p with <p, q> = 1."""
        left = self._adjugate[self.index]
        total: Phasor = _dot(left, vector) / _dot(left, self.right)
        return total

    @cached_property
    def c1(self) -> Phasor:
        jet = self.jet
        q, conjugate = jet.direction(self.right), jet.direction([entry.conjugate for entry in self.right])
        mean = self._solve(self._iw * 0, jet.form(q, conjugate))
        double = self._solve(self._iw * 2, jet.form(q, q))
        parts = zip(jet.form(q, q, conjugate), jet.form(q, mean), jet.form(conjugate, double), strict=True)
        return self._projected([cubic + slow * 2 + fast for cubic, slow, fast in parts]) * fmpq(1, 2)

    @cached_property
    def l1_times_frequency(self) -> Element:
        """Re(c1) for a q of unit length. MatCont prints this as the first Lyapunov coefficient."""
        return self.c1.real / sum((entry.norm for entry in self.right), self.jet.zero)

    @cached_property
    def sigma_times_frequency(self) -> Element:
        """sigma w/pi, where sigma = 3 pi l1/|q_1|^2 is the Lyapunov number of Andronov and Perko for two states."""
        return self.c1.real * 3 / self.right[0].norm

    def drift(self, parameter: str) -> Phasor:
        """The derivative of the eigenvalue by the parameter, as the equilibrium moves with it."""
        jet, one = self.jet, self._iw * 0 + 1
        motion = self._solve(self._iw * 0, [one * entry for entry in jet.partial(parameter)])
        return self._projected(jet.form(jet.direction(self.right), {**motion, parameter: one}))
