"""Shortening a condition. Samples suggest a shorter form, and the prover confirms every one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import TypeAlias

from .._algebra.clock import OutOfTimeError, time_left, time_limit
from .._algebra.polynomial import Polynomial
from .._algebra.reals import Point, sign_at
from .._proofs.formula import (
    ANY,
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    POSITIVE,
    TRUE,
    ZERO,
    Atom,
    Exists,
    Formula,
    both,
    clauses,
    conjunction,
    differ,
    disjunction,
    either,
    has_sign,
    is_quantified,
    mask,
    polynomials,
)
from .._proofs.signs import Facts, simplify_fully
from .points import holds
from .search import decide, is_impossible, some_solutions

# The possible signs of each polynomial: one sign each for a sample, and sets of them for a cube.
Row: TypeAlias = tuple[int, ...]

_SAMPLES = 40
_GUESSES = 40
# The sign of a polynomial with fewer terms than this is worth a second round, which calls the solvers.
_SHORT_TERMS = 12


def shorten(formula: Formula, context: Formula) -> Formula:
    """A formula that is proved equivalent wherever `context` holds, and is as short as a brief search finds."""
    facts = Facts(context)
    formula = simplify_fully(formula, facts)
    if formula in (TRUE, FALSE):
        return formula
    is_plain = all(isinstance(clause, Atom) and len(clause.factors) == 1 for clause in clauses(formula))
    if not is_plain and not is_quantified(formula):
        with suppress(OutOfTimeError), time_limit(time_left() / 2):
            guess = _from_sign_patterns(formula, context)
            if guess is not None and _weight(guess) <= 1.25 * _weight(formula):
                return guess
    if is_impossible(both(context, formula), rounds=1):
        return FALSE
    return simplify_fully(_without_needless_parts(formula, context), facts)


def _weight(formula: Formula) -> int:
    if isinstance(formula, Atom):
        return 2 + sum(len(factor) * (1 + factor.total_degree) for factor in formula.factors)
    return 1000 + _weight(formula.body) if isinstance(formula, Exists) else sum(map(_weight, formula.args))


def _without_needless_parts(formula: Formula, context: Formula) -> Formula:
    """Drop each clause that the rest implies, and each alternative that adds nothing. Long ones go first."""
    if isinstance(formula, Atom | Exists):
        if is_impossible(both(context, ~formula)):
            return TRUE
        return FALSE if is_impossible(both(context, formula)) else formula
    is_conjunction = clauses(formula) == formula.args
    parts = sorted(formula.args, key=_weight, reverse=True)
    for index, part in enumerate(parts):
        others = [other if is_conjunction else ~other for other in parts[:index] + parts[index + 1 :]]
        parts[index] = _without_needless_parts(part, both(context, *others))
    return conjunction(parts) if is_conjunction else disjunction(parts)


def _from_sign_patterns(formula: Formula, context: Formula) -> Formula | None:
    """Fit the simplest formula to the sign patterns seen so far, and add each counterexample, until one is proved."""
    parts = polynomials(formula)
    inside: set[Row] = set()
    outside: set[Row] = set()

    def note(point: Point) -> bool:
        if not formula.variables <= point.keys():
            return False
        (inside if holds(formula, point) else outside).add(tuple(mask(sign_at(p, point)) for p in parts))
        return True

    for side in (formula, ~formula):
        for point in islice(some_solutions(both(context, side)), _SAMPLES):
            note(point)
    for _ in range(_GUESSES):
        guess = _factored(_cover(inside, outside, [_weight(has_sign(p, ZERO)) for p in parts]), parts)
        decision = decide(both(context, differ(guess, formula)), rounds=3, accept=note)
        if decision.point is None:
            return guess if decision.proof else None
    return None


def _covers(cube: Row, row: Row) -> bool:
    return all(allowed & seen for allowed, seen in zip(cube, row, strict=True))


def _widenings(row: Row, outside: set[Row], weights: Sequence[int]) -> Iterator[Row]:
    """Cubes that hold `row` and no outside pattern, widened as far as they go in a few orders."""
    heavy_first = sorted(range(len(row)), key=lambda i: -weights[i])
    for last in [None, *heavy_first]:
        cube = list(row)
        order = sorted(heavy_first, key=lambda i: i == last)
        for index, wider in [(i, ANY) for i in order] + [(i, s) for i in order for s in (NONNEGATIVE, NONPOSITIVE)]:
            trial = (*cube[:index], wider, *cube[index + 1 :])
            if wider & cube[index] == cube[index] and not any(_covers(trial, other) for other in outside):
                cube[index] = wider
        yield tuple(cube)


def _cover(inside: set[Row], outside: set[Row], weights: Sequence[int]) -> list[Row]:
    def cost(cube: Row) -> int:
        return 1 + sum(weight for weight, signs in zip(weights, cube, strict=True) if signs != ANY)

    cubes = sorted({cube for row in inside for cube in _widenings(row, outside, weights)})
    reach = {cube: {row for row in inside if _covers(cube, row)} for cube in cubes}
    chosen: list[Row] = []
    left = set(inside)
    while left:
        chosen.append(max(cubes, key=lambda cube: len(reach[cube] & left) / cost(cube) ** 0.5))
        left -= reach[chosen[-1]]
    for cube in sorted(chosen, key=cost, reverse=True):
        if reach[cube] <= set().union(*(reach[other] for other in chosen if other != cube)):
            chosen.remove(cube)
    # Admit a zero only where a pattern needs it: strict inequalities are what authors expect.
    for place, cube in enumerate(chosen):
        own = [row for row in reach[cube] if not any(_covers(other, row) for other in chosen if other != cube)]
        chosen[place] = tuple(
            signs if signs == ANY or any(row[i] == ZERO for row in own) else signs & ~ZERO
            for i, signs in enumerate(cube)
        )
    return chosen


def _factored(cubes: list[Row], parts: Sequence[Polynomial]) -> Formula:
    """The union of the cubes, with the literal that they share most taken out in front."""
    literals = [(i, signs) for cube in cubes for i, signs in enumerate(cube) if signs != ANY]
    if not literals or any(set(cube) == {ANY} for cube in cubes):
        return TRUE if cubes else FALSE
    index, signs = max(literals, key=lambda literal: (literals.count(literal), len(parts[literal[0]])))
    sharing = [(*cube[:index], ANY, *cube[index + 1 :]) for cube in cubes if cube[index] == signs]
    rest = [cube for cube in cubes if cube[index] != signs]
    return either(both(has_sign(parts[index], signs), _factored(sharing, parts)), _factored(rest, parts))


class SettledSigns:
    """The strict signs that a context fixes. Each solution that turns up spares later attempts at proof."""

    def __init__(self, context: Formula) -> None:
        self.context, self._facts = context, Facts(context)
        self._solutions: list[Point] = []
        self._settled: dict[Polynomial, Formula] = {}

    def of(self, parts: Sequence[Polynomial]) -> Formula:
        for part in parts:
            if part not in self._settled:
                is_plain = self._facts.of_factor(part) in (POSITIVE, NEGATIVE, ZERO)
                options = () if is_plain else (has_sign(part, signs) for signs in (POSITIVE, NEGATIVE))
                self._settled[part] = next(filter(self._is_fixed, options), TRUE)
        return conjunction(self._settled[part] for part in parts)

    def _is_fixed(self, sign: Formula) -> bool:
        if any(sign.variables <= point.keys() and not holds(sign, point) for point in self._solutions):
            return False
        decision = decide(both(self.context, ~sign), rounds=1 + (sign.size < _SHORT_TERMS))
        if decision.point is not None:
            self._solutions.append(decision.point)
        return decision.proof is not None
