"""The next-generation matrix of van den Driessche and Watmough (2002, Math. Biosci. 180)."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import cached_property

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.matrix import Matrix, determinant, with_column
from .._algebra.rational import RationalFunction
from .._proofs.formula import FALSE, NEGATIVE, NONPOSITIVE, NONZERO, both, has_sign
from .field import Face, VectorField
from .perron import Radius
from .terms import Domain, domain_of


def stay_absent(flow: VectorField, states: Collection[str]) -> frozenset[str]:
    """The largest set among these states whose rates are all identically zero where all of them are zero."""

    def stays(state: str) -> bool:
        rate = flow.system.expand(flow.system.rates[state]).substitute(dict.fromkeys(states, tree.ZERO))
        with suppress(ZeroDivisionError):
            term = flow.term(rate)
            return not term.value and both(*term.domain.defined) != FALSE
        return False

    kept = [state for state in states if stays(state)]
    return frozenset(kept) if len(kept) == len(states) else stay_absent(flow, kept)


class NextGeneration:
    """K = F V^-1, where F is the Jacobian of the new infections by the infected states, and F - V that of their rates.

    With a `face`, the formulas hold at the equilibria on it. `is_varied` says that they will be differentiated by a
    parameter, so that they must hold at the equilibria nearby as well.
    """

    def __init__(
        self, flow: VectorField, infection: Mapping[str, Expr], face: Face | None, is_varied: bool = False
    ) -> None:
        self.flow, self.face, self.infected = flow, face, tuple(infection)
        self._is_varied = is_varied
        new = [[flow.derivative(flow.term(part), state) for state in infection] for part in infection.values()]
        whole = [[flow.derivative(flow.rates[row], state) for state in infection] for row in infection]
        fixed = {s: v for s, v in face.fixed.items() if not is_varied or s in face.absent} if face else {}
        self._is_anywhere = face is None or (is_varied and stay_absent(flow, face.absent) != {*face.absent})

        def there(entry: RationalFunction) -> RationalFunction:
            return entry if self._is_anywhere or not entry.denominator.assign(fixed) else entry.assign(fixed)

        self.new: Matrix = [[there(entry.value) for entry in row] for row in new]
        self.transitions: Matrix = [
            [f - there(entry.value) for f, entry in zip(*rows, strict=True)]
            for rows in zip(self.new, whole, strict=True)
        ]
        self._volume = determinant(self.transitions)
        self.domain: Domain = domain_of(entry for row in (*new, *whole) for entry in row).dividing_by(self._volume)

    @cached_property
    def matrix(self) -> Matrix:
        """By Cramer's rule. It is zero where V is always singular, since the domain then leaves out every point."""
        transposed, size = list(zip(*self.transitions, strict=True)), range(len(self.new))
        if not self._volume:
            return [[self._volume for _ in size] for _ in size]
        return [[determinant(with_column(transposed, j, row)) / self._volume for j in size] for row in self.new]

    def _has_right_sign(self, entry: RationalFunction) -> bool:
        assert self.face is not None
        flow, wrong = self.flow, NONPOSITIVE if self._is_varied else NEGATIVE
        if not flow.facts.given(self.face.signs).signs(entry) & wrong:
            return True
        place = both(flow.parameter_region, self.face.formula, *self.domain.defined)
        broken = both(place, has_sign(entry.denominator, NONZERO), has_sign(entry, wrong))
        return flow.hints.refutes(flow.kernels.with_facts(broken))

    @cached_property
    def radius(self) -> Radius:
        entries = (entry for row in self.matrix for entry in row if entry)
        return Radius(self.matrix, not self._is_anywhere and all(map(self._has_right_sign, entries)))
