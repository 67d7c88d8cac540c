"""Showing that an inequality fails because its negation is a sum of squares, each times some premises.

A semidefinite programme finds the Gram matrices. They are rounded, and corrected to meet the identity exactly (Peyrl
and Parrilo 2008, Theor. Comput. Sci. 409, 269-281). Where the sum has a zero, no matrix is definite and rounding would
fail, so each basis is first cut down to the range of its matrix.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from math import gcd
from operator import add, le, sub
from typing import TypeAlias

from flint import fmpq, fmpq_mat

from .._algebra.clock import METER, check_time
from .._algebra.polynomial import Polynomial, product
from .._proofs.formula import NEGATIVE, NONZERO, ZERO, Atom, Formula, clauses, equations
from .._proofs.proof import ProofError
from .._proofs.rules import Combination, excess
from .._proofs.signs import Facts
from .floating import Gram, face_of, solve, triangle

_Powers: TypeAlias = tuple[int, ...]
_Products: TypeAlias = list[tuple[Polynomial, ...]]

# Beyond these, the solver and the exact correction take more than about a second.
_LONGEST_GOAL, _MOST_MONOMIALS, _MOST_UNKNOWNS, _LARGEST_BASIS = 250, 700, 2500, 30
# The first reaches the edges of the convex hull, and the second most of its inside.
_FILLINGS = 2
# Each pass lowers the rank, and few problems need more.
_MOST_PASSES = 5
# Coarse rounding gives a short proof, and fine rounding works nearer to the edge of the cone.
_GRIDS = (12, 5040, 10**9)
# Nominal costs in nanoseconds: one step on a tuple of exponents, and one entry of the exact linear system.
_STEP, _ENTRY = 1_500, 400
_NOTHING = Polynomial.constant(0)


@dataclass(frozen=True)
class Block:
    """The product of `factors`, which is not negative, times a sum of squares of combinations of the `basis`."""

    factors: tuple[Polynomial, ...]
    basis: tuple[Polynomial, ...]

    @property
    def columns(self) -> list[Polynomial]:
        scaled = [product(self.factors) * each for each in self.basis]
        return [scaled[i] * self.basis[j] * (1 if i == j else 2) for i, j in triangle(len(scaled))]

    def within_range(self, gram: Gram) -> Block:
        face = face_of(gram)
        return self if face is None else replace(self, basis=tuple(map(self._combined, face)))

    def _combined(self, weights: Sequence[fmpq]) -> Polynomial:
        return sum((each * weight for each, weight in zip(self.basis, weights, strict=True) if weight), _NOTHING)

    def squares(self, entries: Iterator[fmpq]) -> _Products | None:
        """By completing the square, if the matrix with the next entries is semidefinite."""
        size = len(self.basis)
        gram, found = fmpq_mat(size, size), list[tuple[Polynomial, ...]]()
        for i, j in triangle(size):
            gram[i, j] = gram[j, i] = next(entries)
        for k in range(size):
            row, pivot = [gram[k, j] for j in range(size)], gram[k, k]
            if pivot < 0 or (not pivot and any(row)):
                return None
            if pivot:
                root = self._combined([entry / pivot for entry in row])
                found.append((Polynomial.constant(pivot), *self.factors, root, root))
                gram -= fmpq_mat(size, 1, row) * fmpq_mat(1, size, row) / pivot
        return found


def as_squares(
    goal: Polynomial, blocks: Sequence[Block], free: Sequence[Polynomial] = ()
) -> tuple[_Products, list[fmpq]] | None:
    """Terms of the blocks, and multiples of the `free` polynomials, that add up to the goal exactly."""
    for _ in range(_MOST_PASSES):
        check_time()
        sizes = [len(block.basis) for block in blocks]
        if not sizes or max(sizes) > _LARGEST_BASIS or sum(len(triangle(n)) for n in sizes) > _MOST_UNKNOWNS:
            return None
        places: dict[object, int] = {}
        total, *columns = (
            {places.setdefault((*powers.items(),), len(places)): c for powers, c in each.terms()}
            for each in (goal, *(column for block in blocks for column in block.columns), *free)
        )
        right = [total.get(row, fmpq(0)) for row in range(len(places))]
        if (solution := solve(columns, right, sizes)) is None:
            return None
        grams, multiples = solution
        smaller = [block.within_range(gram) for block, gram in zip(blocks, grams, strict=True)]
        if smaller == [*blocks]:
            guess = [*(gram[i][j] for gram in grams for i, j in triangle(len(gram))), *multiples]
            for entries in map(iter, _corrected(columns, right, guess)):
                parts = [block.squares(entries) for block in blocks]
                if all(part is not None for part in parts):
                    return [each for part in parts for each in part or ()], [*entries]
            return None
        blocks = [block for block in smaller if block.basis]
    return None


def _corrected(columns: list[dict[int, fmpq]], right: list[fmpq], guess: list[float]) -> Iterator[list[fmpq]]:
    """Exact solutions near the guess: it is rounded on each grid, and the pivots take up what is then left over."""
    width, rounded = len(columns), [[fmpq(round(value * grid), grid) for value in guess] for grid in _GRIDS]
    system = fmpq_mat(len(right), width + len(rounded))
    METER.spent += _ENTRY * len(right) * width
    for index, values in enumerate(rounded):
        left = list(right)
        for place, column in enumerate(columns):
            for row, value in column.items():
                system[row, place] = value
                left[row] -= value * values[place]
        for row, value in enumerate(left):
            system[row, width + index] = value
    echelon, rank = system.rref()
    pivot = -1
    for row in range(rank):
        pivot = next(place for place in range(pivot + 1, echelon.ncols()) if echelon[row, place])
        if pivot >= width:
            return
        for index, values in enumerate(rounded):
            values[pivot] += echelon[row, width + index]
    yield from rounded


class _Support:
    """The monomials that the terms of an identity may have: the goal's, and others in their convex hull."""

    def __init__(self, goal: Polynomial, names: Sequence[str], signed: frozenset[str]) -> None:
        self.names, self.signed = names, [name in signed for name in names]
        self.monomials = self.of(goal)

    def of(self, polynomial: Polynomial) -> set[_Powers]:
        return {tuple(powers.get(name, 0) for name in self.names) for powers, _ in polynomial.terms()}

    def _monomial(self, powers: _Powers) -> Polynomial:
        return Polynomial.from_terms(self.names, {powers: fmpq(1)})

    def fill(self) -> None:
        """Add the lattice points on each segment between two that are there."""
        METER.spent += _STEP * len(self.monomials) ** 2
        for start, end in combinations(sorted(self.monomials), 2):
            gap = [*map(sub, end, start)]
            if (steps := gcd(*gap)) > 1:
                between = (zip(start, (k * step // steps for k in gap), strict=True) for step in range(1, steps))
                self.monomials.update(tuple(map(sum, pairs)) for pairs in between)

    def widen(self, premises: Sequence[Polynomial]) -> None:
        """Add the rest of each multiple of a premise that can cancel a term."""
        for own, shifts in [(own, self._shifts(own, 1)) for own in map(self.of, premises)]:
            self.monomials.update(tuple(map(add, shift, each)) for shift in shifts for each in own)

    def _shifts(self, own: set[_Powers], least: int) -> list[_Powers]:
        METER.spent += _STEP * len(own) * len(self.monomials)
        counts: dict[_Powers, int] = {}
        for shift in (tuple(map(sub, each, u)) for each in self.monomials for u in own if all(map(le, u, each))):
            counts[shift] = counts.get(shift, 0) + 1
        return sorted(shift for shift, count in counts.items() if count >= least)

    def multiples(self, polynomial: Polynomial) -> list[Polynomial]:
        return [*map(self._monomial, self._shifts(self.of(polynomial), len(polynomial)))]

    def blocks(self, factors: tuple[Polynomial, ...]) -> Iterator[Block]:
        """One for each product of distinct variables that are not negative."""
        own, bases = self.of(product(factors)), dict[_Powers, list[Polynomial]]()
        # The last square is that of the least monomial alone, which shows a strict inequality where there is one.
        for shift in reversed(self._shifts(own, len(own))):
            if all(map(le, odd := tuple(k % 2 for k in shift), self.signed)):
                bases.setdefault(odd, []).append(self._monomial(tuple(k // 2 for k in shift)))
        yield from (Block((self._monomial(odd), *factors), tuple(basis)) for odd, basis in bases.items())


def find_squares(formula: Formula) -> Combination | None:
    """Refute the longest inequality: first with the monomials that it has, and then with those of the premises too."""
    inequalities = [c for c in clauses(formula) if isinstance(c, Atom) and c.signs not in (ZERO, NONZERO)]
    signed = frozenset(name for name, signs in Facts(formula).variables.items() if not signs & NEGATIVE)
    inequalities = [clause for clause in inequalities if clause.variable not in signed]
    if not inequalities or len(goal := -excess(inequalities[-1])) > _LONGEST_GOAL:
        return None
    goal /= max(abs(coefficient) for _, coefficient in goal.terms())
    premises, zeros = [*map(excess, inequalities[:-1])], equations(formula)
    support = _Support(goal, sorted(formula.variables), signed)
    for widened in (False, True) if premises or zeros else (False,):
        support.widen([*premises, *zeros] if widened else [])
        for _ in range(_FILLINGS):
            if len(support.monomials) <= _MOST_MONOMIALS:
                support.fill()
        if len(support.monomials) > _MOST_MONOMIALS:
            return None
        chosen = [(), *((premise,) for premise in premises)]
        ideal = [(zero, monomial) for zero in zeros for monomial in support.multiples(zero)]
        found = as_squares(goal, [b for each in chosen for b in support.blocks(each)], [*map(product, ideal)])
        if found is not None:
            vanishing = ((zero, monomial * c) for (zero, monomial), c in zip(ideal, found[1], strict=True) if c)
            if rule := _if_strict(Combination(((-goal,), *found[0], *vanishing)), formula):
                return rule
    return None


def _if_strict(rule: Combination, formula: Formula) -> Combination | None:
    """The programme does not see whether a strict inequality is needed."""
    try:
        rule.cases(formula)
    except ProofError:
        return None
    return rule
