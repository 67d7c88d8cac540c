"""The normal form at one cusp, Bogdanov-Takens or Bautin point, and whether two parameters unfold it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

from flint import fmpq

from ..._algebra import reals
from ..._algebra.rational import RationalFunction
from ..._algebra.reals import Point, Real, sign, value_at
from ..._definitions.codimension_two import BautinForm, TakensForm, inner
from ..._definitions.field import VectorField
from ..._definitions.normal_forms import Element, HopfForm, Jet, ZeroForm, is_zero
from ..._definitions.spectrum import frequency_squared, generic_polynomial, hurwitz
from ..._errors import UndecidedError


@dataclass(frozen=True)
class _Tangent:
    """A number with its gradient."""

    value: Element
    gradient: tuple[Element, ...]

    def __bool__(self) -> bool:
        return any(map(sign, (self.value, *self.gradient)))

    def __add__(self, other: Element) -> _Tangent:
        if not isinstance(other, _Tangent):
            return _Tangent(self.value + other, self.gradient)
        return _Tangent(
            self.value + other.value, tuple(a + b for a, b in zip(self.gradient, other.gradient, strict=True))
        )

    def __mul__(self, other: Element) -> _Tangent:
        if not isinstance(other, _Tangent):
            return _Tangent(self.value * other, tuple(a * other for a in self.gradient))
        pairs = zip(self.gradient, other.gradient, strict=True)
        return _Tangent(self.value * other.value, tuple(a * other.value + b * self.value for a, b in pairs))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Element:
        return self * -1

    def __sub__(self, other: Element) -> Element:
        return self + -other

    def __rtruediv__(self, other: Element) -> Element:
        inverse = 1 / self.value
        return _Tangent(inverse, tuple(-a * inverse * inverse for a in self.gradient)) * other

    def __truediv__(self, other: Element) -> Element:
        return self * (1 / other)


def _is_regular(rows: list[Sequence[Real]]) -> bool:
    while rows:
        place = next((i for i, row in enumerate(rows) if sign(row[0])), None)
        if place is None:
            return False
        pivot, *top = rows.pop(place)
        rows = [[a * pivot - row[0] * b for a, b in zip(row[1:], top, strict=True)] for row in rows]
    return True


def _of_polynomial(function: RationalFunction, jet: Jet) -> Element:
    """A function of the coefficients of `generic_polynomial`, at those of the characteristic polynomial."""
    values = {f"coefficient {k}": c for k, c in enumerate(reversed(jet.resolvent[0]))}
    top, bottom = (jet.zero + reals.horner(part, values) for part in (function.numerator, function.denominator))
    return top / bottom


class SpecialPoint:
    """An equilibrium in exact numbers. Each method needs the eigenvalues to be those of its kind of point."""

    def __init__(self, flow: VectorField, point: Point) -> None:
        self.flow, self._point = flow, point
        self.jet = Jet(flow, self._value)
        self._generic = generic_polynomial(len(flow.states))

    def _value(self, function: RationalFunction) -> Real:
        self._point = self.flow.kernels.completed(self._point, function.variables)
        if not function.variables <= self._point.keys():
            raise UndecidedError("a derivative has no value at the point")
        return value_at(function, self._point)

    def _length_squared(self, vector: Sequence[Real]) -> Real:
        return sum((entry * entry for entry in vector), fmpq(0))

    @cached_property
    def _zero_index(self) -> int:
        return next(i for i, row in enumerate(self.jet.resolvent[1][0]) if sign(row[i]))

    @cached_property
    def cusp(self) -> tuple[Real, Real]:
        """g_uu, and c in u' = c u^3 for an eigenvector of unit length."""
        form = ZeroForm(self.jet, "", self._zero_index)
        return form.g_uu, form.g_uuu / self._length_squared(form.right) / 6

    @cached_property
    def takens(self) -> tuple[Real, Real, Real] | None:
        """a, b and the squared length of their eigenvector, whose first entry other than zero is 1.

        None where the double zero has two eigenvectors.
        """
        forms = (TakensForm(self.jet, *place) for place in permutations(range(len(self.flow.states)), 2))
        if (form := next((form for form in forms if sign(form.pivot)), None)) is None:
            return None
        lead = next(entry for entry in form.right if sign(entry))
        a, b = form.coefficients
        return a / lead, b / lead, self._length_squared(form.right) / (lead * lead)

    def _square(self, jet: Jet) -> Element:
        square, regular = frequency_squared(self._generic)
        if is_zero(_of_polynomial(regular, self.jet)):
            raise UndecidedError("two other eigenvalues sum to zero at a Hopf point, so its frequency was not derived")
        return _of_polynomial(square, jet)

    @cached_property
    def bautin(self) -> BautinForm:
        forms = (BautinForm(self.jet, self._square(self.jet), index) for index in range(len(self.flow.states)))
        return next(form for form in forms if sign(form.pivot))

    def _tests(self, kind: str) -> Callable[[Jet], Sequence[Element]]:
        def flat_fold(jet: Jet) -> Sequence[Element]:
            adjugate = jet.resolvent[1][0]
            v = jet.direction([row[self._zero_index] for row in adjugate])
            return jet.resolvent[0][0], inner(adjugate[self._zero_index], jet.form(v, v))

        def flat_hopf(jet: Jet) -> Sequence[Element]:
            balance = _of_polynomial(hurwitz(self._generic, len(self.flow.states) - 1), jet)
            return balance, HopfForm(jet, self._square(jet), self.bautin.index).c1.real

        return {"cusp": flat_fold, "bautin": flat_hopf, "bogdanov_takens": lambda jet: jet.resolvent[0][:2]}[kind]

    def is_unfolded(self, kind: str, parameters: Sequence[str]) -> bool:
        """The transversality condition: the map from states and parameters to the rates and two tests is regular.

        The tests are det J and g_uu for a cusp, the last two coefficients of the characteristic polynomial for a
        Bogdanov-Takens point, and the last Hurwitz determinant but one and Re(c1) for a Bautin point.
        """
        variables = (*self.flow.states, *parameters)

        def with_gradient(function: RationalFunction) -> _Tangent:
            slopes = (self.flow.kernels.derivative(function, name) for name in variables)
            return _Tangent(self._value(function), tuple(map(self._value, slopes)))

        jet = Jet(self.flow, with_gradient)
        return _is_regular([entry.gradient for entry in (*jet.partial(), *self._tests(kind)(jet))])
