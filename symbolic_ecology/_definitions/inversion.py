"""Getting unknowns out of exp, log and symbolic powers, where an equation gives the unknown or the function."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from .._algebra.rational import RationalFunction
from .._proofs.formula import NONZERO, POSITIVE, ZERO, Formula, both, equations, has_sign, substitute
from .._proofs.signs import Facts, simplify_fully
from .kernels import Kernel, Kernels


@dataclass(frozen=True)
class Inverted:
    """`formula` no longer names the kernels in `values`, which have those values wherever it holds."""

    formula: Formula
    values: dict[str, RationalFunction]


def inverted(
    formula: Formula, unknowns: Collection[str], kernels: Kernels, facts: Facts, also: Iterable[str] = ()
) -> Inverted:
    """A formula that is equivalent wherever `facts` hold and the kernels have their true values.

    With c free of the unknowns, exp(u) = c becomes u = log(c), log(u) = c becomes u = exp(c), u^p = c becomes
    u = c^(1/p), and x = c is put into every function of x. The kernels in `also` get values too.
    """
    values: dict[str, RationalFunction] = {}
    others = frozenset(also)
    while not kernels.is_algebraic(moving := kernels.depending_on(unknowns, formula.variables | others)):
        known = facts.given(*(kernels.table[name].facts for name in kernels.among(formula.variables)))
        simple = simplify_fully(formula, known)
        step = next(_steps(simple, unknowns, moving, kernels, known.given(simple)), None)
        if step is None:
            break
        changes, consequence = step
        for name, value in changes.items():
            simple = substitute(simple, name, value) if name in kernels.table else simple
        formula = both(simple, consequence)
        values = {name: value.substitute_each(changes) for name, value in values.items()}
        values |= {name: value for name, value in changes.items() if name in kernels.table}
        others = (others - values.keys()).union(*(value.variables for value in values.values()))
    return Inverted(formula, values)


def _steps(
    formula: Formula, unknowns: Collection[str], moving: list[str], kernels: Kernels, known: Facts
) -> Iterator[tuple[dict[str, RationalFunction], Formula]]:
    """Each is new values for some variables, and what must be added when they are put in."""
    loose = [name for name in moving if not kernels.table[name].pinned]
    inside = kernels.closure(loose)
    for equation in equations(formula):
        names = equation.variables & {*unknowns, *moving}
        if len(names) != 1 or equation.degree(name := min(names)) != 1 or name not in inside:
            continue
        rest, slope = map(RationalFunction, equation.coefficients(name))
        if known.signs(slope) & known.signs(rest) & ZERO:
            continue
        value = -rest / slope
        consequence = (
            has_sign(equation, ZERO) if name in unknowns else _inverse(kernels.table[name], value, kernels, known)
        )
        if consequence is None or (name in loose and not _is_constant_power(kernels.table[name], kernels, unknowns)):
            continue
        if (changes := _carried_through({name: value}, moving, kernels, known)) is not None:
            yield changes, both(has_sign(slope, NONZERO), consequence)


def _is_constant_power(kernel: Kernel, kernels: Kernels, unknowns: Collection[str]) -> bool:
    return all(kernels.closure(exponent.variables).isdisjoint(unknowns) for exponent in kernel.arguments[1:])


def _inverse(kernel: Kernel, value: RationalFunction, kernels: Kernels, known: Facts) -> Formula | None:
    """The exact condition for kernel = value, where the kernel's argument is known to be in its domain."""
    inner, *exponent = kernel.arguments
    if known.signs(RationalFunction(inner.denominator)) & ZERO:
        return None
    if kernel.function in ("exp", "power") and value.constant is not None and value.constant <= 0:
        return None
    if kernel.function == "exp":
        return both(has_sign(value, POSITIVE), has_sign(inner - kernels.log(value), ZERO))
    if known.signs(inner) != POSITIVE:
        return None
    if kernel.function == "log":
        return has_sign(inner - kernels.exp(value), ZERO)
    if kernel.function == "power" and not known.signs(exponent[0]) & ZERO:
        return both(has_sign(value, POSITIVE), has_sign(inner - kernels.power(value, 1 / exponent[0]), ZERO))
    return None


def _carried_through(
    changes: dict[str, RationalFunction], moving: list[str], kernels: Kernels, known: Facts
) -> dict[str, RationalFunction] | None:
    """The changes, with those of the kernels that depend on them. None if an argument becomes undefined."""
    for name in moving:
        kernel = kernels.table[name]
        if name not in changes and any(argument.variables & changes.keys() for argument in kernel.arguments):
            if any(not RationalFunction(a.denominator).substitute_each(changes) for a in kernel.arguments):
                return None
            arguments = [argument.substitute_each(changes) for argument in kernel.arguments]
            if kernel.function == "log" and arguments[0].constant is not None and arguments[0].constant <= 0:
                return None
            vanishes = kernel.function == "power" and not arguments[0] and known.signs(arguments[1]) == POSITIVE
            changes[name] = arguments[0] if vanishes else kernel.rebuild(*arguments)
    return changes
