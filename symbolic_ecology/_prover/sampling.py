"""Looking for solutions at exact sample points. This finds witnesses, and never proves anything."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import prod
from random import Random

from flint import fmpq

from .._algebra.reals import Point
from .._definitions.kernels import Functions
from .._errors import UndecidedError
from .._proofs.formula import (
    ANY,
    NEGATIVE,
    POSITIVE,
    ZERO,
    Formula,
    assign,
    clauses,
    conjunction,
    equations,
    is_quantified,
    polynomials,
)
from .._proofs.points import line_cells
from .._proofs.signs import Facts
from .points import holds, isolated_solutions

SMALL = [fmpq(text) for text in "1 2 1/2 3 4 1/3 1/4 5 3/2 2/3 3/4 6 8 10 1/5 1/10 9/10 20 100 1/100".split()]
# A sample is not worth solving a system that may have more solutions than this.
_MOST_SOLUTIONS = 150


class Sampler:
    def __init__(self, formula: Formula, functions: Functions, seed: int) -> None:
        self.formula = formula
        self.functions = functions
        self.random = Random(seed)
        self.signs = Facts(formula).variables
        self.chosen = sorted((formula.variables | functions.arguments) - functions.values.keys())
        self.equations = equations(formula)

    def solutions(self, count: int, *, solving: bool) -> Iterator[Point]:
        """Solutions among about `count` trials: at small rationals first, and then over many scales.

        With `solving`, some failed trials are mended by solving for a few of the variables.
        """
        for trial in range(count):
            spread = 3 + 24 * trial // count
            with suppress(UndecidedError, ZeroDivisionError):
                point = self.functions.complete({name: self._draw(name, spread) for name in self.chosen})
                if holds(self.formula, point):
                    yield point
                elif solving and not self.functions.values and trial % (16 if self.equations else 8) == 7:
                    yield from self._mended(point)

    def _draw(self, name: str, spread: int) -> fmpq:
        signs = self.signs.get(name, ANY)
        if signs == ZERO or (signs & ZERO and self.random.random() < 0.1):
            return fmpq(0)
        if spread <= len(SMALL):
            size = SMALL[self.random.randrange(spread)]
        else:
            reach = spread - len(SMALL)
            size = self.random.randint(1, 9) * fmpq(10) ** self.random.randint(-reach, reach - 1)
        return -size if not signs & POSITIVE or (signs & NEGATIVE and self.random.random() < 0.5) else size

    def _mended(self, point: Point) -> Iterator[Point]:
        """Keep one unknown for each equation, meet the clauses that name none of them, and solve for them."""
        unknowns: list[str] = []
        for equation in self.equations:
            options = [name for name in equation.degrees if name not in unknowns]
            if options:
                unknowns.append(min(options, key=lambda name: equation.degree(name) + 2 * self.random.random()))
        if prod(max(1, sum(map(equation.degree, unknowns))) for equation in self.equations) > _MOST_SOLUTIONS:
            return
        if not self._repair(point, [c for c in clauses(self.formula) if c.variables.isdisjoint(unknowns)]):
            return
        known = {name: value for name, value in point.items() if name not in unknowns}
        for solution in isolated_solutions(self.formula, unknowns, known) if unknowns else [{}]:
            yield {**known, **solution}

    def _repair(self, point: Point, wanted: Sequence[Formula]) -> bool:
        """Meet the clauses one by one, each by moving a single variable without breaking those before it."""
        for count, clause in enumerate(wanted, 1):
            if holds(clause, point):
                continue
            if any(map(is_quantified, wanted[:count])):
                return False
            for name in self.random.sample(sorted(clause.variables), min(4, len(clause.variables))):
                fixed = {other: value for other, value in point.items() if other != name and isinstance(value, fmpq)}
                line = conjunction(assign(part, fixed) for part in wanted[:count] if name in part.variables)
                cells = line_cells(polynomials(line), name, {})
                rationals = [value for value in (*cells[::2], *cells[1::2]) if isinstance(value, fmpq)]
                moved = next((value for value in rationals if holds(line, {name: value})), None)
                if moved is not None:
                    point[name] = moved
                    break
            else:
                return False
        return True
