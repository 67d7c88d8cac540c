"""Variables for numbers that have no rational formula: defined by cases, or computed rigorously at each point."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from hashlib import sha256
from typing import NoReturn

from flint import fmpq

from ..._algebra import expression as tree
from ..._algebra import reals
from ..._algebra.algebraic import Algebraic
from ..._algebra.intervals import OutsideDomainError
from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import RationalFunction
from ..._algebra.reals import Point, Real
from ..._errors import UndecidedError
from ..._proofs.formula import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Atom,
    Exists,
    Formula,
    both,
    disjunction,
    has_sign,
    map_leaves,
)
from ..._proofs.points import truth
from ..._proofs.signs import Facts, simplify_fully
from ..kernels import Kernel, Kernels

_ZERO = RationalFunction.of(0)


def _no_slope() -> NoReturn:
    raise UndecidedError("a number that is defined by cases or by a root has no known derivative")


def _no_interval(*_: object) -> NoReturn:
    raise OutsideDomainError


def computed(
    kernels: Kernels,
    label: str,
    key: object,
    inputs: Iterable[str],
    evaluate: Callable[[Point], Real],
    facts: Callable[[RationalFunction], Formula] = lambda _: TRUE,
) -> RationalFunction:
    """The variable for a function of `inputs`, which `label` and `key` tell from all others.

    `facts` must hold at every point. A function of constants gets close rational bounds too.
    """
    names = sorted(set(inputs))

    def at(
        *arguments: RationalFunction, known: Callable[[RationalFunction], Formula] = lambda _: TRUE
    ) -> RationalFunction:
        is_fixed = is_constant(kernels, (name for argument in arguments for name in argument.variables))
        found: list[Real] = []

        def value(*values: Real) -> Real:
            if not (found and is_fixed):
                found[:] = [evaluate(dict(zip(names, values, strict=True)))]
            return found[0]

        written = tree.call(f"{label}_{sha256(repr((key, arguments)).encode()).hexdigest()[:16]}")
        slopes = (_no_slope,) * len(arguments)
        return kernels.add(
            written, lambda v: Kernel(label, written, arguments, known(v), slopes, value, at, _no_interval)
        )

    return at(*map(RationalFunction.variable, names), known=facts)


def constant(kernels: Kernels, value: Real, label: str = "constant") -> RationalFunction:
    if isinstance(value, fmpq):
        return RationalFunction.of(value)

    key = reals.as_transcendental(value).form
    return computed(kernels, label, key, (), lambda _: value, lambda variable: _is_conjugate(variable, value))


def _is_conjugate(variable: RationalFunction, value: Real) -> Formula:
    """The variable is a root of the value's minimal polynomial, if it has one."""
    if not isinstance(value, Algebraic):
        return TRUE
    return has_sign(Polynomial.from_coefficients(value.canonical().coefficients, min(variable.variables)), ZERO)


def make_exact(kernels: Kernels, variable: RationalFunction, value: Real) -> None:
    """For a constant kernel, such as cos(pi/5), whose value is known to be algebraic."""
    (name,) = variable.variables
    kernels.table[name] = replace(kernels.table[name], evaluate=lambda *_: value)
    learn(kernels, variable, _is_conjugate(variable, value))


def collapsed(kernels: Kernels, function: RationalFunction) -> RationalFunction:
    """A formula in constants as one number with close bounds, which is easier to work with. Any other is kept."""
    is_plain = not function.variables or function == RationalFunction.variable(min(function.variables))
    return (
        function
        if is_plain or not is_constant(kernels, function.variables)
        else constant(kernels, value_of(kernels, function))
    )


def is_constant(kernels: Kernels, variables: Iterable[str]) -> bool:
    return kernels.closure(variables) <= kernels.table.keys()


def value_of(kernels: Kernels, function: RationalFunction) -> Real:
    """The value of a constant."""
    return reals.value_at(function, constants_in(kernels, function.variables))


def constants_in(kernels: Kernels, variables: frozenset[str]) -> Point:
    point = kernels.completed({}, variables)
    if not variables <= point.keys():
        raise UndecidedError("a constant has a denominator that is zero")
    return point


def settled(kernels: Kernels, formula: Formula) -> Formula:
    """The formula with the truth of each comparison of constants, as far as enclosures show it."""

    @cache
    def evaluated(leaf: Atom | Exists) -> Formula:
        if is_constant(kernels, leaf.variables):
            with suppress(UndecidedError):
                return TRUE if truth(leaf, constants_in(kernels, leaf.variables)) else FALSE
        return leaf

    return map_leaves(formula, evaluated)


def learn(kernels: Kernels, value: RationalFunction, fact: Formula) -> None:
    """Add to the kernels in `value` a fact that holds at every point."""
    for name in value.variables & kernels.table.keys():
        kernels.table[name] = replace(kernels.table[name], facts=both(kernels.table[name].facts, fact))


def by_cases(
    kernels: Kernels, label: str, cases: Sequence[tuple[Formula, Callable[[], RationalFunction]]], facts: Facts
) -> RationalFunction:
    """The value of the first case that holds, or 0. It is that only where `facts` hold."""
    kept: list[tuple[Formula, RationalFunction]] = []
    remaining = TRUE
    for condition, value_there in cases:
        where = simplify_fully(settled(kernels, condition), facts)
        if simplify_fully(both(remaining, where), facts) != FALSE:
            value = value_there()
            if where == TRUE and not kept:
                return value
            where = both(where, has_sign(value.denominator, NONZERO))
            kept.append((both(remaining, where), value))
            remaining = both(remaining, ~where)
    if not any(value for _, value in kept):
        return _ZERO
    kept.append((remaining, _ZERO))
    return computed(
        kernels,
        label,
        kept,
        (name for where, value in kept for name in where.variables | value.variables),
        lambda point: next(reals.value_at(value, point) for where, value in kept if truth(where, point)),
        lambda variable: disjunction(both(where, has_sign(variable - value, ZERO)) for where, value in kept),
    )


def square_root(kernels: Kernels, square: RationalFunction, facts: Facts) -> RationalFunction:
    """Where the square is not negative and `facts` hold. Factors of known sign come out of the root."""
    outside = RationalFunction.of(1)
    for side, way in ((square.numerator, 1), (square.denominator, -1)):
        for factor, power in side.factors if side else ():
            if power > 1 and (signs := facts.signs(factor)) in (POSITIVE, NEGATIVE):
                outside *= RationalFunction(factor * (1 if signs == POSITIVE else -1)) ** (way * (power // 2))
    return outside * kernels.root(square / outside**2, 2)


def angle(kernels: Kernels, across: RationalFunction, up: RationalFunction, facts: Facts) -> RationalFunction:
    """The argument of across + i up, from 0 to below 2 pi, where `facts` hold. That of 0 is 0."""
    pi = kernels.pi()

    def turned(half_turns: int) -> RationalFunction:
        arc = kernels.arctangent(up / across)
        learn(kernels, arc, has_sign(pi * pi - arc * arc * 4, POSITIVE))
        return arc + pi * half_turns

    return by_cases(
        kernels,
        "angle",
        [
            (has_sign(across, NEGATIVE), lambda: turned(1)),
            (both(has_sign(across, POSITIVE), has_sign(up, NONNEGATIVE)), lambda: turned(0)),
            (has_sign(across, POSITIVE), lambda: turned(2)),
            (has_sign(up, POSITIVE), lambda: pi / 2),
            (has_sign(up, NEGATIVE), lambda: pi * 3 / 2),
        ],
        facts,
    )
