"""Every solution in a box of a square system with exp, log or powers in it, by interval arithmetic."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from typing import TypeAlias

from flint import arb, arb_mat, ctx, fmpq

from .._algebra import reals
from .._algebra.clock import METER, check_time, time_left, time_limit
from .._algebra.intervals import Interval, OutsideDomainError
from .._algebra.polynomial import product
from .._algebra.rational import RationalFunction
from .._algebra.reals import Point, horner
from .._definitions.kernels import Kernels
from .._errors import UndecidedError
from .._proofs.formula import (
    FALSE,
    NEGATIVE,
    POSITIVE,
    TRUE,
    ZERO,
    Atom,
    Exists,
    Formula,
    assign,
    both,
    clauses,
    conjunction,
    has_sign,
    leaves,
    mask,
)
from .points import holds
from .search import is_impossible

Box: TypeAlias = tuple[tuple[fmpq, fmpq], ...]

# The search covers each unknown from 1/REACH to REACH.
REACH = 10**6
# From a guess with a few right digits, these reach the working precision.
_NEWTON_STEPS = 8
_MOST_BOXES = 20_000
_NARROWEST = fmpq(1, 10**9)
_PRECISION = 96
# The nominal cost of testing a box, for each unknown, in nanoseconds.
_BOX = 150_000


@dataclass(frozen=True)
class Enclosed:
    """`point` is the only solution of the equations that meets `bounds`."""

    point: Point
    bounds: Formula


@dataclass(frozen=True)
class Search:
    """Any solution that is not `found` meets `beyond`. With `is_complete`, there is proved to be none."""

    found: list[Enclosed]
    beyond: Formula
    is_complete: bool


def search_boxes(formula: Formula, variables: Sequence[str], kernels: Kernels) -> Search:
    """The solutions at which each variable is within reach, or is set to zero by an equation of its own."""
    zeros = {name: fmpq(0) for name in variables if has_sign(name, ZERO) in clauses(formula)}
    unknowns = [name for name in variables if name not in zeros]
    with time_limit(time_left() / 4):
        found = _enclosed_solutions(assign(formula, zeros), unknowns, kernels)
    reach = _inside(unknowns, ((fmpq(1, REACH), fmpq(REACH)),) * len(unknowns))
    beyond = both(~reach, *(~each.bounds for each in found))
    found = [Enclosed({**zeros, **each.point}, each.bounds) for each in found]
    return Search(found, beyond, is_impossible(kernels.with_facts(both(formula, beyond))))


def _inside(unknowns: Sequence[str], box: Box) -> Formula:
    sides = zip(map(RationalFunction.variable, unknowns), box, strict=True)
    return conjunction(both(has_sign(x - low, POSITIVE), has_sign(x - high, NEGATIVE)) for x, (low, high) in sides)


def _enclosed_solutions(formula: Formula, unknowns: Sequence[str], kernels: Kernels) -> list[Enclosed]:
    """All solutions within reach, and perhaps some just beyond. It gives up at one that is not simple.

    A box is dropped where some clause has the wrong sign throughout, and settled by Krawczyk's test: if
    K(X) = m - Y f(m) + (I - Y f'(X))(X - m) lies inside X, for any matrix Y, then f has just one zero in X.
    """
    if kernels.closure(formula.variables) - {*unknowns, *kernels.table}:
        raise UndecidedError("intervals need a value for every parameter")
    if any(isinstance(leaf, Exists) and leaf.loose for leaf in leaves(formula)):
        raise UndecidedError("a quantifier that only stands in for exp or log has no value at a point")
    if formula == FALSE:
        return []
    if not unknowns:
        return [Enclosed({}, TRUE)] if holds(formula, kernels.completed({})) else []
    system = _System(formula, unknowns, kernels)
    waiting: list[Box] = [((fmpq(1, REACH), fmpq(REACH)),) * len(unknowns)]
    settled: list[Box] = []
    with ctx.workprec(_PRECISION):
        for _ in range(_MOST_BOXES):
            if not waiting:
                return system.solutions(settled)
            METER.spent += _BOX * len(unknowns)
            check_time()
            box = waiting.pop()
            if system.excludes(box):
                continue
            # Widened, so that a zero on the line between two boxes is inside one of them.
            wider = tuple((low - (high - low) / 8, high + (high - low) / 8) for low, high in box)
            image = system.krawczyk(_balls(wider)) if all(high <= 2 * low for low, high in box) else None
            if image and _holds_inside(wider, image):
                settled.append(wider)
            elif not image or all(new.overlaps(old) for new, old in zip(image, _balls(box), strict=True)):
                waiting += _halves(box)
    raise UndecidedError("too many boxes were needed to enclose the solutions")


def _balls(box: Box) -> list[arb]:
    return [arb(low).union(arb(high)) for low, high in box]


def _holds_inside(box: Box, balls: Sequence[arb]) -> bool:
    return all(arb(low) < ball < arb(high) for (low, high), ball in zip(box, balls, strict=True))


def _halves(box: Box) -> list[Box]:
    index = max(range(len(box)), key=lambda i: box[i][1] / box[i][0])
    low, high = box[index]
    if high / low - 1 < _NARROWEST:
        raise UndecidedError("a solution is not simple, so intervals cannot isolate it")
    middle = (arb(low) * arb(high)).sqrt()
    spread = (arb(high) / arb(low)) ** fmpq(1, 8)
    cut = reals.simplest_between(*(end.mid().fmpq() for end in (middle / spread, middle * spread)))
    return [(*box[:index], side, *box[index + 1 :]) for side in ((cut, high), (low, cut))]


class _System:
    def __init__(self, formula: Formula, unknowns: Sequence[str], kernels: Kernels) -> None:
        self.unknowns, self.kernels = unknowns, kernels
        self.atoms = [clause for clause in clauses(formula) if isinstance(clause, Atom)]
        equations = [atom for atom in self.atoms if atom.signs == ZERO]
        self.rest = conjunction(clause for clause in clauses(formula) if clause not in equations)
        self.functions = [RationalFunction(product(atom.factors)) for atom in equations]
        if len(equations) != len(unknowns):
            raise UndecidedError("intervals need as many equations as unknowns")
        self.slopes = [[kernels.derivative(function, name) for name in unknowns] for function in self.functions]

    def _value(self, function: RationalFunction, known: dict[str, Interval]) -> Interval:
        for name in function.variables - known.keys():
            kernel = self.kernels.table[name]
            known[name] = kernel.enclose(*(self._value(argument, known) for argument in kernel.arguments))
        top, bottom = (Interval.of(horner(part, known)) for part in (function.numerator, function.denominator))
        return top * bottom.inverse()

    def excludes(self, box: Box) -> bool:
        known = dict(zip(self.unknowns, (Interval.around(arb(low), arb(high)) for low, high in box), strict=True))
        for atom in self.atoms:
            with suppress(OutsideDomainError):
                sign = self._value(RationalFunction(product(atom.factors)), known).sign
                if sign and not mask(sign) & atom.signs:
                    return True
        return False

    def krawczyk(self, balls: Sequence[arb]) -> list[arb] | None:
        """Balls that hold every zero in the given ones, or None if the functions may not be smooth there."""
        size, middle = len(balls), [ball.mid() for ball in balls]
        whole, centre = (dict(zip(self.unknowns, map(Interval.of, at), strict=True)) for at in (balls, middle))
        try:
            for function in self.functions:
                self._value(function, whole)
            values = arb_mat([[self._value(function, centre).ball] for function in self.functions])
            slopes = arb_mat([[self._value(slope, whole).ball for slope in row] for row in self.slopes])
            inverse = slopes.mid().inv().mid()
        except (OutsideDomainError, ZeroDivisionError):
            return None
        identity = arb_mat([[int(i == j) for j in range(size)] for i in range(size)])
        offsets = arb_mat([[ball - mid] for ball, mid in zip(balls, middle, strict=True)])
        step = (identity - inverse * slopes) * offsets - inverse * values
        return [mid + step[i, 0] for i, mid in enumerate(middle)]

    def refined(self, box: Box, precision: int) -> list[arb]:
        with ctx.workprec(precision + 32):
            balls = _balls(box)
            for _ in range(200):
                if all(ball.rel_accuracy_bits() >= precision for ball in balls) or not (image := self.krawczyk(balls)):
                    break
                balls = [new.intersection(old) for new, old in zip(image, balls, strict=True)]
            return balls

    def solutions(self, boxes: Sequence[Box]) -> list[Enclosed]:
        found, kept = [], list[Box]()
        for box in sorted(boxes):
            refined = cache(partial(self.refined, box))
            tight = refined(_PRECISION)
            if any(_holds_inside(other, tight) for other in kept):
                continue
            if any(all(a.overlaps(b) for a, b in zip(tight, _balls(other), strict=True)) for other in kept):
                raise UndecidedError("two enclosures could not be told apart")
            kept.append(box)
            point = {
                name: reals.enclosed((self.functions, box, i), lambda bits, i=i, at=refined: at(bits)[i])  # type: ignore[misc]
                for i, name in enumerate(self.unknowns)
            }
            if holds(self.rest, self.kernels.completed(point)):
                found.append(Enclosed(point, _inside(self.unknowns, box)))
        return found


def enclose_near(formula: Formula, guess: Mapping[str, fmpq], kernels: Kernels) -> list[Point]:
    """The solution that Newton's method reaches from `guess`, if Krawczyk's test proves it. It may have any signs."""
    if kernels.closure(formula.variables) - {*guess, *kernels.table}:
        raise UndecidedError("intervals need a value for every parameter")
    system = _System(formula, [*guess], kernels)
    with ctx.workprec(_PRECISION):
        centre = [*map(arb, guess.values())]
        for _ in range(_NEWTON_STEPS):
            if not (image := system.krawczyk(centre)) or not all(abs(ball) < REACH**3 for ball in image):
                return []
            centre = [ball.mid() for ball in image]
        middles = [ball.fmpq() for ball in centre]
        box = tuple((m - (radius := (abs(m) + _NARROWEST) * _NARROWEST), m + radius) for m in middles)
        image = system.krawczyk(_balls(box))
        return [each.point for each in system.solutions([box])] if image and _holds_inside(box, image) else []
