"""What is known so far of a family of orbits, and of the sets that they tend to. Only a theorem adds to it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from .._algebra.matrix import Matrix
from .._algebra.rational import RationalFunction
from .._proofs.formula import NONNEGATIVE, POSITIVE, TRUE, ZERO, Formula, both, conjunction, has_sign
from .._proofs.proof import ProofError, require
from .._proofs.signs import simplify_fully
from .setting import NOTHING, Functions, Setting, Theorem, closed, each_has_sign, located, substituted


def rate_of(setting: Setting, function: RationalFunction, rates: Functions) -> RationalFunction:
    return sum((setting.kernels.derivative(function, name) * rate for name, rate in rates.items()), NOTHING)


def jacobian(setting: Setting, rates: Functions, names: Iterable[str]) -> Matrix:
    names = list(names)
    return [[setting.kernels.derivative(rates[row], column) for column in names] for row in names]


@dataclass(frozen=True)
class InvariantSets:
    """Each invariant set in question lies where `formula` holds, and the rates are smooth there.

    On it the coordinates in `solved` are functions of the others, which follow `rates`. So this is the limiting
    system, and on such a set it is exact. The sets are `compact`, or `recurrent`, or both, as a cycle is. A recurrent
    set is one of full measure for an ergodic measure, and the `resting` coordinates are constant on it.
    """

    setting: Setting
    rates: Functions
    regular: Formula
    formula: Formula
    solved: Functions = field(default_factory=dict)
    compact: bool = True
    recurrent: bool = False
    resting: frozenset[str] = frozenset()
    steps: tuple[SetTheorem, ...] = ()

    def then(self, *theorems: SetTheorem) -> InvariantSets:
        sets = self
        for theorem in theorems:
            sets = replace(theorem.narrow(sets), steps=(*sets.steps, theorem))
        return sets

    def reduced(self, value: RationalFunction) -> RationalFunction:
        try:
            return value.substitute_each(self.solved)
        except ZeroDivisionError:
            raise ProofError("a function is not defined on the sets in question") from None

    def where(self, *parts: Formula) -> InvariantSets:
        return replace(self, formula=both(self.formula, substituted(both(*parts), self.solved)))

    def exclude(self, hypothesis: str, *failure: Formula) -> None:
        self.setting.exclude(hypothesis, self.where(*failure).formula)

    def rate_of(self, function: RationalFunction) -> RationalFunction:
        return rate_of(self.setting, self.reduced(function), self.rates)

    @property
    def moving(self) -> list[str]:
        return [name for name in self.rates if name not in self.resting]

    @property
    def at_rest(self) -> Formula:
        return conjunction(has_sign(rate, ZERO) for rate in self.rates.values())

    @property
    def points(self) -> Formula:
        """The formula, with the solved coordinates in it again."""
        return both(self.formula, located(self.solved))

    @cached_property
    def hull(self) -> Formula:
        """A set that holds them, and is convex in the moving coordinates."""
        return self.setting.convex_part(simplify_fully(self.formula, self.setting.facts), self.moving)


@dataclass(frozen=True)
class Orbits:
    """The orbits from `region`, which holds `starts`.

    Each stays in `invariant_set` while the `signed` coordinates are positive, and they do stay so if `stays`. Along
    each orbit the `capped` coordinates are bounded, and the `floored` ones are bounded away from zero. If `uniform`,
    the bounds that hold in the end are the same for all orbits.

    Once there are `limits`, every orbit has a compact limit set. It lies in the part of `closure` where the functions
    that were shown to persist are positive, and `limits` speaks of every compact invariant set in that part.
    """

    setting: Setting
    starts: Formula
    signed: tuple[str, ...]
    rates: Functions
    regular: Formula
    invariant_set: Formula = TRUE
    stays: bool = False
    ratios: Functions = field(default_factory=dict)
    capped: frozenset[str] = frozenset()
    floored: frozenset[str] = frozenset()
    uniform: bool = True
    limits: InvariantSets | None = None
    steps: tuple[OrbitTheorem, ...] = ()

    @staticmethod
    def starting(setting: Setting, signed: tuple[str, ...], within: Formula = TRUE) -> Orbits:
        """From the positive states that meet the assumptions and `within`."""
        require(set(signed) <= set(setting.states), "only a state can be kept positive")
        return Orbits(setting, both(setting.positive, setting.assumed, within), signed, setting.rates, setting.regular)

    def then(self, *theorems: OrbitTheorem) -> Orbits:
        orbits = self
        for theorem in theorems:
            orbits = replace(theorem.apply(orbits), steps=(*orbits.steps, theorem))
        return orbits

    @property
    def region(self) -> Formula:
        return both(self.invariant_set, each_has_sign(self.signed, POSITIVE))

    @property
    def closure(self) -> Formula:
        return both(closed(self.invariant_set), each_has_sign(self.signed, NONNEGATIVE))

    @property
    def signed_states(self) -> tuple[str, ...]:
        return tuple(name for name in self.signed if name not in self.ratios)

    @property
    def is_bounded(self) -> bool:
        return self.stays and self.capped.issuperset(self.setting.states)

    @property
    def sets(self) -> InvariantSets:
        if self.limits is None:
            raise ProofError("the orbits are not known to have compact limit sets")
        return self.limits

    def rate_of(self, function: RationalFunction) -> RationalFunction:
        return rate_of(self.setting, function, self.rates)


class OrbitTheorem(Theorem, ABC):
    @abstractmethod
    def apply(self, orbits: Orbits) -> Orbits:
        """What is known once the hypotheses are proved."""


class SetTheorem(OrbitTheorem):
    @abstractmethod
    def narrow(self, sets: InvariantSets) -> InvariantSets:
        """What is known of the same sets once the hypotheses are proved."""

    def apply(self, orbits: Orbits) -> Orbits:
        return replace(orbits, limits=orbits.sets.then(self))
