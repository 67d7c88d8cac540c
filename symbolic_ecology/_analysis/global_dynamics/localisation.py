"""The data that narrow down where invariant sets lie."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, product

from flint import fmpq

from ..._algebra.rational import RationalFunction, solve_linear
from ..._algebra.reals import simplest_between
from ..._proofs.formula import ANY, NEGATIVE, NONNEGATIVE, POSITIVE, ZERO, either, has_sign
from ..._proofs.signs import simplify_fully
from ..._prover.triangular import best_pivot
from ..._theorems.invariant_sets import Localisation, Reduction
from ..._theorems.knowledge import InvariantSets
from ..._theorems.setting import NOTHING, UNIT, Functions, defined, divides_its_rate, variable
from .envelopes import kernel_levels
from .search import ROUNDS, narrowed, search_of
from .weights import cancelling_weights, communities

# The corners of a box double with each coordinate.
_MOST_CORNERS = 32
# Bounds feed each other, so exact ones would grow without end. A longer one is moved outwards by this much at most.
_LONGEST_BITS, _SLACK = 40, fmpq(1, 10**4)


def signs_on(sets: InvariantSets, name: str) -> int:
    return sets.setting.facts.given(sets.formula).variables.get(name, ANY)


def bounding(
    sets: InvariantSets, function: RationalFunction, level: RationalFunction, *, upper: bool
) -> InvariantSets | None:
    """The sets with that bound, by localisation unless it is known already."""
    if search_of(sets).never(sets.where(has_sign(function - level, POSITIVE if upper else NEGATIVE)).formula, rounds=1):
        return sets
    return narrowed(sets, Localisation(function, (level,), upper))


def with_totals(sets: InvariantSets) -> InvariantSets:
    """A total population whose rate is affine lies between the levels at which its inflow meets its decay."""
    search = search_of(sets)
    for group in dict.fromkeys([*communities(search), search.states]):
        for weights in cancelling_weights(search, group) if len(group) > 1 else ():
            total = sum((weight * variable(name) for name, weight in weights.items()), NOTHING)
            rate = sets.rate_of(total)
            if search.moving(rate) <= {*group} and search.is_affine(rate, group):
                inflow = rate.substitute_each(dict.fromkeys(group, NOTHING))
                levels = [-inflow * w / rate.derivative(name) for name, w in weights.items() if rate.derivative(name)]
                for upper in (True, False) if inflow else ():
                    found = (
                        narrowed(sets, Localisation(total, (level,), upper), rounds=1)
                        for level in dict.fromkeys(levels)
                    )
                    sets = next(filter(None, found), sets)
                break
    return sets


def reduced(sets: InvariantSets, *, keeping: frozenset[str] = frozenset()) -> InvariantSets:
    """With each linear equation solved for a coordinate: the ratios first, and otherwise the last state."""
    search = search_of(sets)
    while True:
        formula = simplify_fully(sets.formula, search.facts)
        facts = search.facts.given(formula)
        names = [name for name in reversed(list(sets.rates)) if name not in keeping]
        zeros = (Reduction(name, NOTHING) for name in names if facts.variables.get(name) == ZERO)
        pivots = (best_pivot(formula, [name], facts) for name in names)
        solved = (Reduction(pivot.variable, pivot.value) for pivot in pivots if pivot and pivot.safe)
        found = next(
            filter(None, (narrowed(sets, theorem, rounds=1) for each in (zeros, solved) for theorem in each)), None
        )
        if found is None:
            return sets
        sets = found


def pinned(sets: InvariantSets, point: Functions, rounds: int = ROUNDS) -> InvariantSets:
    """With as many states as possible shown to be at the point. Each has a zero rate then, which may fix others."""
    while waiting := [name for name in sets.rates if name in point]:
        at_once = (narrowed(sets, Reduction(name, point[name]), rounds=rounds) for name in waiting)
        if found := next(filter(None, at_once), None):
            sets = found
            continue
        before = sets
        for name in waiting:
            for upper in (True, False):
                sets = bounding(sets, variable(name), point[name], upper=upper) or sets
            if sets is not before:
                break
        if sets is before:
            break
    return sets


@dataclass
class Box:
    """The best bound so far on each side of each coordinate, where True is the upper side."""

    ends: dict[tuple[str, bool], RationalFunction] = field(default_factory=dict)

    def tightened(self, sets: InvariantSets, sides: Sequence[tuple[str, bool]] = ()) -> InvariantSets:
        """One pass over the `sides`, or else over all."""
        search = search_of(sets)
        for name, upper in sides or product(list(sets.rates), (True, False)):
            best: tuple[Localisation, InvariantSets] | None = None
            for level in self._levels(sets, name, upper=upper):
                # An upper bound may be negative, and then says that the coordinate is zero.
                may_vanish = upper and level and signs_on(sets, name) == NONNEGATIVE and search.sign(level) <= 0
                theorem = Localisation(variable(name), (level, *[NOTHING] * bool(may_vanish)), upper)
                beyond = ~either(
                    *(~has_sign(variable(name) - b, POSITIVE if upper else NEGATIVE) for b in theorem.levels)
                )
                if search.never((best[1] if best else sets).formula, beyond, rounds=1):
                    continue
                if (found := narrowed(sets, theorem, rounds=1)) and self._is_tighter(sets, name, level, upper=upper):
                    best, self.ends[name, upper] = (theorem, found), level
            sets = best[1] if best else sets
        return sets

    def _is_tighter(self, sets: InvariantSets, name: str, level: RationalFunction, *, upper: bool) -> bool:
        if (before := self.ends.get((name, upper))) is None or (upper and not level):
            return True
        return search_of(sets).never(has_sign(level - before, POSITIVE if upper else NEGATIVE), rounds=1)

    def _range(self, name: str) -> list[RationalFunction]:
        top = self.ends.get((name, True), UNIT if name[0] == "[" else None)
        return [self.ends.get((name, False), NOTHING), *([] if top is None else [top])]

    def _levels(self, sets: InvariantSets, name: str, *, upper: bool) -> Iterator[RationalFunction]:
        """Where its rate is zero when every other coordinate is at one end of its own range."""
        search, rate = search_of(sets), sets.rates[name]
        if divides_its_rate(name, rate):
            rate /= variable(name)
        others = [other for other in sets.rates if other != name and other in rate.variables]
        found = [NOTHING] if upper and signs_on(sets, name) & ZERO else []
        for corner in islice(product(*map(self._range, others)), _MOST_CORNERS):
            try:
                line = rate.substitute_each(dict(zip(others, corner, strict=True))).numerator
            except ZeroDivisionError:
                continue
            found += [solve_linear(f, name) for f, _ in (line.factors if line else ()) if f.degree(name) == 1]
        found += kernel_levels(search, rate, name)
        for level in dict.fromkeys(_rounded(level, upper=upper) for level in found):
            if not search.moves(level) and (level or upper) and search.never(~defined(level), rounds=1):
                yield level


def _rounded(level: RationalFunction, *, upper: bool) -> RationalFunction:
    value = level.constant
    if value is None or value.p.bit_length() + value.q.bit_length() <= _LONGEST_BITS:
        return level
    margin = abs(value) * _SLACK
    return RationalFunction.of(
        simplest_between(value, value + margin) if upper else simplest_between(value - margin, value)
    )
