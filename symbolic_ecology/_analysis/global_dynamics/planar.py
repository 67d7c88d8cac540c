"""Ruling out cycles in the plane by Bendixson and Dulac."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from operator import mul

from flint import fmpq

from ..._algebra import expression as tree
from ..._algebra.matrix import determinant, dot, with_column
from ..._algebra.notation import as_text
from ..._algebra.polynomial import Polynomial
from ..._algebra.polynomial import product as multiplied
from ..._algebra.rational import RationalFunction, to_fmpq
from ..._algebra.reals import Point, approximation
from ..._definitions.terms import Term
from ..._proofs.formula import NEGATIVE, POSITIVE, ZERO, Formula, both, clauses, conjunction, has_sign
from ..._prover.points import holds
from ..._prover.search import decide
from ..._prover.smt import ask_z3
from ..._prover.steps import Step
from .blow_up import denominators
from .setting import Setting, stars

_MOST_SAMPLES = 60
_GRID = [fmpq(digit) * fmpq(10) ** power for power in range(-3, 4) for digit in (1, 2, 3, 4, 6, 8)]
_NOTHING = RationalFunction.of(0)


class Dulac:
    """Multipliers B = x^a y^b D^c, where D is the product of the denominators.

    div(B f)/B = div f + a x'/x + b y'/y + c D'/D is linear in the exponents.
    """

    def __init__(self, setting: Setting) -> None:
        self.setting, flow = setting, setting.flow
        self.bases = [RationalFunction.variable(state) for state in setting.signed]
        self.bases += [RationalFunction(multiplied(found))] if (found := denominators(setting)) else []
        self.slopes = [flow.rate_of(Term(base)).value / base for base in self.bases]
        self.trace = sum((row[i] for i, row in enumerate(flow.jacobian)), _NOTHING)

    def divergence(self, exponents: Sequence[RationalFunction]) -> RationalFunction:
        return self.trace + dot(exponents, self.slopes)

    def candidates(self) -> Iterator[list[RationalFunction]]:
        """The usual exponents, and those that make the divergence stationary at the equilibrium x*."""
        signed = len(self.setting.signed)
        lasts = [[0], [1]] if len(self.bases) > signed else [[]]
        for powers, last in product(product((-1, 0), repeat=signed), lasts):
            yield [*map(RationalFunction.of, (*powers, *last))]
        flow = self.setting.flow
        at_rest = stars(flow)
        if signed == 2 and all(at_rest[state] in self.setting.context.variables for state in flow.states):
            matrix = [
                [flow.kernels.derivative(slope, s).rename(at_rest) for slope in self.slopes[:2]] for s in flow.states
            ]
            whole = determinant(matrix)
            for last in reversed(lasts) if self.setting.never(has_sign(whole, ZERO)) else ():
                rest = self.divergence([_NOTHING, _NOTHING, *map(RationalFunction.of, last)])
                push = [-flow.kernels.derivative(rest, state).rename(at_rest) for state in flow.states]
                fitted = [determinant(with_column(matrix, i, push)) / whole for i in range(2)]
                # The rates need not have second derivatives at x*.
                if self.setting.is_defined([whole, *push, *(entry for row in matrix for entry in row)]):
                    yield [*fitted, *map(RationalFunction.of, last)]

    def _step(self, exponents: Sequence[RationalFunction], outcome: str) -> Step:
        written = self.setting.written
        powers = (
            written(base) ** (1 if e.constant == 1 else written(e))
            for base, e in zip(self.bases, exponents, strict=True)
            if e
        )
        return Step(f"With Dulac's multiplier `{as_text(tree.multiply(*powers))}`, the divergence {outcome}.")

    def _excludes_cycles(self, exponents: Sequence[RationalFunction], region: Formula) -> Step | None:
        """It has one sign, and is not zero throughout. Being analytic, it is then zero only on curves."""
        setting, value = self.setting, self.divergence(exponents)
        if not value:
            return None
        algebraic = not setting.has_kernels(value)
        vanishes = conjunction(has_sign(c, ZERO) for c in setting.flow.monomials(value.numerator).values())
        for wrong, word in ((POSITIVE, "negative"), (NEGATIVE, "positive")):
            if setting.never(region, has_sign(value, wrong), rounds=3) and (
                (algebraic and setting.never(vanishes)) or setting.never(region, has_sign(value, ZERO))
            ):
                return self._step(exponents, f"is {word} almost everywhere, so there is no cycle")
        return None

    def no_cycle(self, region: Formula) -> Step | None:
        """No periodic orbit lies in `region`, which must be convex and positive, with smooth rates."""
        return next(filter(None, (self._excludes_cycles(exponents, region) for exponents in self.candidates())), None)

    def no_cycle_by_search(self, region: Formula) -> Step | None:
        """For given values: fit the exponents to samples, and add each point where they fail."""
        setting = self.setting
        if not setting.flow.system.is_numeric or any(
            s.variables - {*setting.states} for s in (self.trace, *self.slopes)
        ):
            return None
        unknowns = [f"exponent {i}" for i in range(len(self.bases))]

        def row(at: dict[str, fmpq]) -> list[fmpq]:
            return [part.numerator.at(at) / part.denominator.at(at) for part in (self.trace, *self.slopes)]

        plain = conjunction(clause for clause in clauses(region) if clause.variables <= {*setting.states})
        grid = [
            row(at)
            for pair in product(_GRID, repeat=2)
            if holds(plain, at := dict(zip(setting.states, pair, strict=True)))
        ]
        chosen: list[list[fmpq]] = []
        margin = fmpq(1, 4)

        def note(point: Point) -> bool:
            near = {s: to_fmpq(approximation(point.get(s, fmpq(1)), 30)) for s in setting.states}
            chosen.append(row(near))
            return True

        while margin > fmpq(1, 1000) and len(chosen) < _MOST_SAMPLES:
            terms = [
                (
                    sum(
                        (Polynomial.variable(u) * v for u, v in zip(unknowns, r[1:], strict=True)),
                        Polynomial.constant(r[0]),
                    ),
                    sum(map(abs, r), fmpq(0)),
                )
                for r in chosen
            ]
            fitted = ask_z3(conjunction(has_sign(value + margin * size, NEGATIVE) for value, size in terms), 1).point
            if fitted is None:
                margin /= 2
                continue
            exponents = [
                to_fmpq(approximation(fitted.get(u, fmpq(0))).limit_denominator(int(16 / margin))) for u in unknowns
            ]
            excess = [
                (r[0] + sum(map(mul, exponents, r[1:]), fmpq(0))) / (sum(map(abs, r), fmpq(0)) or 1) for r in grid
            ]
            if excess and max(excess) > 0:
                chosen.append(grid[excess.index(max(excess))])
                continue
            guess = [*map(RationalFunction.of, exponents)]
            if decide(both(region, has_sign(self.divergence(guess), POSITIVE)), rounds=3, accept=note).point is None:
                return self._excludes_cycles(guess, region)
        return None

    def first_integral(self) -> Step | None:
        for exponents in self.candidates():
            value = self.divergence(exponents)
            if self.setting.never(self.setting.interior, has_sign(value, POSITIVE | NEGATIVE), rounds=1):
                return self._step(exponents, "is zero everywhere, so there is a first integral")
        return None
