"""Normal forms of a map at a simple eigenvalue -1, and at a simple pair on the unit circle.

The formulas are those of Kuznetsov, Elements of Applied Bifurcation Theory, section 5.4. The jet is that of
next - state, so an eigenvalue m of the map is m - 1 here. The arithmetic is in any field.
"""

from __future__ import annotations

from functools import cached_property

from flint import fmpq

from ...normal_forms import Element, HopfForm, Jet, Phasor


class CircleForm(HopfForm):
    """At the eigenvalue exp(i theta) with this `cosine`. The eigenvector q is column `index` of the adjugate."""

    def __init__(self, jet: Jet, cosine: Element, index: int, *, is_real: bool = False) -> None:
        self.jet, self.square, self.index = jet, 1 - cosine * cosine, index
        self.multiplier = Phasor(cosine, jet.zero + int(not is_real), self.square)
        self._adjugate = self._adjugate_at(self.multiplier + -1)
        self.right = [row[index] for row in self._adjugate]

    @cached_property
    def _length_squared(self) -> Element:
        return sum((entry.norm for entry in self.right), self.jet.zero)

    @cached_property
    def flip_coefficient(self) -> Element:
        """c = <p, C(q,q,q) + 3 B(q, (I - A)^-1 B(q,q))>/6 in u -> -u + c u^3, for q of unit length."""
        jet = self.jet
        q = jet.direction(self.right)
        mean = self._solve(self.multiplier * 0, jet.form(q, q))
        total = [cubic + slow * 3 for cubic, slow in zip(jet.form(q, q, q), jet.form(q, mean), strict=True)]
        return self._projected(total).real * fmpq(1, 6) / self._length_squared

    @cached_property
    def lyapunov_coefficient(self) -> Element:
        """d = Re(exp(-i theta) c1) for q of unit length, where theta is neither pi/2 nor 2 pi/3, and

        2 c1 = <p, C(q,q,q*) + 2 B(q, (I - A)^-1 B(q,q*)) + B(q*, (exp(2 i theta) I - A)^-1 B(q,q))>.
        """
        jet, multiplier = self.jet, self.multiplier
        q, conjugate = jet.direction(self.right), jet.direction([entry.conjugate for entry in self.right])
        mean = self._solve(multiplier * 0, jet.form(q, conjugate))
        double = self._solve(multiplier * multiplier + -1, jet.form(q, q))
        parts = zip(jet.form(q, q, conjugate), jet.form(q, mean), jet.form(conjugate, double), strict=True)
        twice = self._projected([cubic + slow * 2 + fast for cubic, slow, fast in parts])
        return (twice * multiplier.conjugate).real * fmpq(1, 2) / self._length_squared
