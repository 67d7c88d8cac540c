"""A point in exact numbers, and the test that it satisfies a formula."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from .._algebra import reals
from .._algebra.algebraic import real_roots
from .._algebra.rational import RationalFunction, to_fmpq
from .._algebra.reals import Point, Real, Transcendental
from .._definitions.kernels import Kernels
from .._errors import UndecidedError
from .._language import limits
from .._proofs.formula import (
    FALSE,
    NONNEGATIVE,
    NONPOSITIVE,
    TRUE,
    And,
    Atom,
    Exists,
    Formula,
    both,
    conjunction,
    disjunction,
    has_sign,
)
from .._proofs.points import pinned, truth
from .._proofs.proof import Proof, ProofError, require
from .._proofs.record import Record

# A number that is not algebraic enters a further proof through bounds with this many digits.
_DIGITS = 30


@dataclass(frozen=True)
class Constant(Record):
    """A function of earlier constants. For `root_of` the arguments are coefficients, from the constant term up.

    `index` counts the real roots from 0 for `root_of`, and is the degree for `root`.
    """

    name: str
    function: str
    arguments: tuple[RationalFunction, ...] = ()
    index: int = 0

    def value(self, known: Point) -> Real:
        values = [reals.value_at(argument, known) for argument in self.arguments]
        match self.function, values:
            case "root_of", _:
                return real_roots([*map(reals.exact, values)])[self.index]
            case "pi", []:
                return reals.pi()
            case "exp", [value]:
                return reals.exp(value)
            case "sin" | "cos" | "atan", [value]:
                return reals.trigonometric(self.function, value)
            case "log", [value] if reals.sign(value) > 0:
                return reals.log(value)
            case "root", [value] if reals.sign(value) > 0 < self.index <= limits.EXPONENT:
                return reals.root(value, self.index)
        raise ProofError(f"the constant {self.name} has no value")


@dataclass(frozen=True)
class Witness(Record):
    """`rest` proves what evaluation leaves open: the quantifiers, and the words about all orbits."""

    constants: tuple[Constant, ...]
    values: tuple[tuple[str, RationalFunction], ...]
    rest: Proof | None = None

    @cached_property
    def point(self) -> Point:
        known: Point = {}
        for constant in self.constants:
            known[constant.name] = constant.value(known)
        return {name: reals.value_at(value, known) for name, value in self.values}


@dataclass(frozen=True)
class TrustedWitness(Record):
    """An oracle: `source` is trusted when it says that `formula` has a solution."""

    source: str
    formula: Formula


def failure_at(point: Point, formula: Formula, known: Formula, kernels: Kernels) -> Formula:
    """What must be refuted for `formula` to hold at the point, given that `known` does. Often it is plain falsehood."""
    full = kernels.completed(point, formula.variables | known.variables)
    left = _evaluated(formula, full)
    require(left != FALSE, "the witness does not satisfy the formula")
    if left == TRUE:
        return FALSE
    left = both(~left, _evaluated(known, full))
    inexact = {name: value for name in left.variables if isinstance(value := full.get(name), Transcendental)}
    bounds = (
        has_sign(RationalFunction.variable(name) - to_fmpq(end), signs)
        for name, value in inexact.items()
        for end, signs in zip(reals.enclosure(value, _DIGITS), (NONNEGATIVE, NONPOSITIVE), strict=True)
    )
    return both(pinned(left, {name: value for name, value in full.items() if name not in inexact}), *bounds)


def _evaluated(formula: Formula, point: Point) -> Formula:
    """Each comparison that the point settles is replaced by its truth."""
    if isinstance(formula, Atom | Exists):
        if isinstance(formula, Atom) and formula.variables <= point.keys():
            with suppress(UndecidedError):
                return TRUE if truth(formula, point) else FALSE
        return formula
    join, settling = (conjunction, FALSE) if isinstance(formula, And) else (disjunction, TRUE)
    parts = []
    for arg in formula.args:
        parts.append(_evaluated(arg, point))
        if parts[-1] == settling:
            break
    return join(parts)
