"""Proved bifurcation points of rates with exp, log or symbolic powers, by intervals on the defining system.

At a fold or a branch point, the rates vanish with the constant term of a factor of the characteristic polynomial. At a
Hopf point they vanish with its last Hurwitz determinant but one. Whatever can be solved for exactly is removed first.
The rest is enclosed by the test of Krawczyk (Computing 4, 1969, 187-201), and the normal form is worked out in ball
arithmetic.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from ..._algebra.clock import check_time, time_left, time_limit
from ..._algebra.rational import RationalFunction, to_fmpq
from ..._algebra.reals import Point, approximation, ball
from ..._definitions.field import Face
from ..._definitions.inversion import inverted
from ..._definitions.normal_forms import Jet, is_zero
from ..._definitions.spectrum import frequency_squared, hurwitz
from ..._errors import UndecidedError
from ..._proofs.formula import (
    FALSE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Atom,
    Formula,
    Or,
    both,
    clauses,
    conjunction,
    disjunction,
    either,
    equations,
    has_sign,
    leaves,
)
from ..._proofs.partitions import Branch
from ..._proofs.signs import Facts, simplify_fully
from ..._prover.boxes import REACH, enclose_near, search_boxes
from ..._prover.points import back_substitute, holds, isolated_solutions
from ..._prover.search import is_impossible
from ..._prover.triangular import branches
from ..flow import Flow
from .local import TOO_MANY_CRITICAL, PointBifurcation

# For one system of equations, or one normal form. A search that needs more is creeping along a curve of solutions.
_SECONDS = 12.0
# Two points whose enclosures overlap at this precision are one point, met in two ways.
_BITS = 64


@dataclass(frozen=True)
class Critical:
    """A way for eigenvalues to lie on the imaginary axis: as a zero, or as a pair."""

    is_pair: bool
    formula: Formula


@dataclass
class Solutions:
    """Each of `points` is proved. Without `gaps`, it is proved that there is no other."""

    points: list[Point] = field(default_factory=list)
    gaps: set[str] = field(default_factory=set)


BEYOND_REACH = f"only values from {1 / REACH:g} to {REACH:g} were searched"
UNSETTLED = "intervals did not isolate them"


def critical_cases(flow: Flow, face: Face) -> list[Critical]:
    """Cases of one equation each. At an equilibrium on the face that is not hyperbolic, one of them holds."""
    found, facts = [], flow.facts.given(face.signs)
    for factor in flow.spectrum_on(face).factors:
        ways = {False: has_sign(factor[-1], ZERO)}
        if len(factor) > 2:
            square, regular = frequency_squared(factor)
            is_imaginary = either(has_sign(square, POSITIVE), has_sign(regular, ZERO))
            ways[True] = both(has_sign(hurwitz(factor, len(factor) - 2), ZERO), is_imaginary)
        found += [Critical(is_pair, case) for is_pair, way in ways.items() for case in _cases(way, facts)]
    return found


def _cases(formula: Formula, facts: Facts) -> Iterator[Formula]:
    """The formula as alternatives in which no equation is under an `or`."""
    formula = simplify_fully(formula, facts)
    for clause in clauses(formula):
        if isinstance(clause, Or) and any(isinstance(leaf, Atom) and leaf.signs == ZERO for leaf in leaves(clause)):
            rest = conjunction(other for other in clauses(formula) if other != clause)
            yield from (case for option in clause.args for case in _cases(both(rest, option), facts))
            return
    yield from [] if formula == FALSE else [formula]


def reduced_systems(flow: Flow, system: Branch) -> Iterator[Branch]:
    """Systems with the same solutions in fewer unknowns, by inverting functions and solving linear equations."""
    kernels = flow.kernels
    for case in _cases(system.formula, Facts()):
        formula = inverted(case, system.unknowns, kernels, Facts()).formula
        inside = kernels.closure(kernels.among(formula.variables))
        outside = tuple(name for name in system.unknowns if name not in inside)
        for part in branches(Branch(formula, outside), Facts(), triangular=False):
            left = tuple(name for name in system.unknowns if name not in dict(part.solved))
            smaller = Branch(part.formula, left, (*system.solved, *part.solved))
            is_final = not part.solved and [*_cases(part.formula, Facts())] == [part.formula]
            yield from [smaller] if is_final else reduced_systems(flow, smaller)


def solutions(flow: Flow, formula: Formula, unknowns: Sequence[str], near: Sequence[Point] | None = None) -> Solutions:
    """All solutions, as far as they can be found; or only those that lie `near` some guesses."""
    found = Solutions()
    try:
        with time_limit(_SECONDS):
            systems = [*reduced_systems(flow, Branch(formula, tuple(unknowns)))]
    except UndecidedError:
        systems, found.gaps = [], {UNSETTLED}
    for system in systems:
        try:
            with time_limit(min(_SECONDS, time_left())):
                part = _search(flow, system) if near is None else _search_near(flow, system, near)
                points = [_lifted(flow, system, point) for point in part.points]
        except (UndecidedError, ZeroDivisionError):
            part, points = Solutions(gaps={UNSETTLED}), []
        found.gaps |= part.gaps
        for point in points:
            found.points += [] if any(is_same(point, other, unknowns) for other in found.points) else [point]
    check_time()
    return found


def is_same(left: Point, right: Point, names: Sequence[str]) -> bool:
    return all(ball(left[name], _BITS).overlaps(ball(right[name], _BITS)) for name in names)


def _search(flow: Flow, system: Branch) -> Solutions:
    kernels, formula = flow.kernels, system.formula
    if kernels.is_algebraic(formula.variables):
        names = (*system.unknowns, *kernels.among(formula.variables))
        return Solutions(isolated_solutions(kernels.with_facts(formula), names))
    if is_impossible(kernels.with_facts(formula), rounds=1):
        return Solutions()
    search = search_boxes(formula, system.unknowns, kernels)
    beyond = kernels.with_facts(both(formula, search.beyond, _growth_facts(flow, formula)))
    is_complete = search.is_complete or is_impossible(beyond, rounds=3)
    return Solutions([each.point for each in search.found], set() if is_complete else {BEYOND_REACH})


def _growth_facts(flow: Flow, formula: Formula) -> Formula:
    """Bounds that are sharp enough for the far ends of a search: exp outgrows a cubic, and log a square root.

    exp(u) and exp(-u) are at least their Taylor polynomials of degree three, and u log(u)^2 <= (u - 1)^2.
    """
    found = []
    for name in flow.kernels.among(formula.variables):
        kernel, value = flow.kernels.table[name], RationalFunction.variable(name)
        if kernel.function in ("exp", "log"):
            (u,) = kernel.arguments
            bounds, is_defined = [(u - 1) ** 2 - u * value**2], has_sign(u.denominator, NONZERO)
            if kernel.function == "exp":
                bounds = [value - (1 + u + u**2 / 2 + u**3 / 6), 1 - value * (1 - u + u**2 / 2 - u**3 / 6)]
            else:
                is_defined = both(is_defined, has_sign(u, POSITIVE))
            found.append(either(~is_defined, conjunction(has_sign(bound, NONNEGATIVE) for bound in bounds)))
    return conjunction(found)


def _search_near(flow: Flow, system: Branch, guesses: Sequence[Point]) -> Solutions:
    found = Solutions()
    if not system.unknowns:
        return _search(flow, system)
    for guess in guesses:
        start = {name: to_fmpq(approximation(guess[name])) for name in system.unknowns}
        found.points += enclose_near(system.formula, start, flow.kernels)
    return found


def _lifted(flow: Flow, system: Branch, point: Point) -> Point:
    """An unknown may be given in functions of those that were solved for after it."""
    for name, value in reversed(system.solved):
        point = back_substitute(flow.kernels.completed(point, value.variables), [(name, value)])
    return flow.kernels.completed(point)


def is_smooth_on(flow: Flow, face: Face, allowed: Formula) -> bool:
    """True if the Jacobian is proved to extend continuously to the face, as that of x^(1 + p) does to x = 0."""
    kernels, entries = flow.kernels, [entry for row in flow.jacobian for entry in row]
    breaks = [has_sign(entry.denominator, ZERO) for entry in entries]
    for kernel in (kernels.table[name] for name in kernels.among(frozenset().union(*(e.variables for e in entries)))):
        breaks += [has_sign(argument.denominator, ZERO) for argument in kernel.arguments]
        if kernel.function in ("log", "power"):
            breaks.append(conjunction(has_sign(argument, NONPOSITIVE) for argument in kernel.arguments))
    rough = both(~flow.jacobian_domain.formula, disjunction(breaks))
    return is_impossible(kernels.with_facts(both(allowed, face.formula, rough)))


class EnclosedBifurcation(PointBifurcation):
    """Balls cannot show that a number is zero, so the `case` that defines the point says which one is."""

    def __init__(self, flow: Flow, face: Face, point: Point, parameter: str, case: Critical) -> None:
        self._case = case
        super().__init__(flow, face, point, parameter)

    def _classify(self, jet: Jet) -> None:
        known = Facts(conjunction(has_sign(equation, ZERO) for equation in equations(self._case.formula)))
        others = critical_cases(self.flow, self.face)
        others.remove(self._case)
        if any(holds(simplify_fully(other.formula, known), self.point) for other in others):
            self.reason = TOO_MANY_CRITICAL
        elif self._case.is_pair:
            self._at_imaginary_pair(jet)
        elif is_zero(jet.resolvent[0][1]):
            self.reason = "zero is a multiple eigenvalue"
        else:
            self._at_zero(jet)


def classified(flow: Flow, face: Face, point: Point, parameter: str, case: Critical) -> PointBifurcation | None:
    """None if a number that decides the kind could not be told from zero."""
    with suppress(UndecidedError, ZeroDivisionError), time_limit(_SECONDS):
        return EnclosedBifurcation(flow, face, point, parameter, case)
    check_time()
    return None


class EnclosedDiagram:
    """Every one of `points` is proved. Without `notes`, it is proved that there is no other."""

    def __init__(self, flow: Flow, parameter: str) -> None:
        self.flow, self.parameter, self.allowed = flow, parameter, flow.region_of([parameter])
        self.points: list[PointBifurcation] = []
        self.notes: list[str] = []
        self._faces = []
        for face in flow.faces():
            if is_smooth_on(flow, face, self.allowed):
                self._faces.append(face)
                gaps = sorted(self._add(face, None))
            else:
                gaps = ["the rates may not be differentiable there"]
            self.notes += [f"Points of {flow.name_of(face)} may be missing: {gap}." for gap in gaps]

    def prove_near(self, face: Face, guess: Point) -> None:
        """Add the point that lies near a guess, if it can be proved."""
        if face in self._faces:
            self._add(face, [guess])

    def _add(self, face: Face, near: Sequence[Point] | None) -> set[str]:
        flow, gaps, names = self.flow, set(), (*self.flow.states, self.parameter)
        for case in critical_cases(flow, face):
            found = solutions(flow, both(self.allowed, face.formula, case.formula), names, near)
            gaps |= found.gaps
            for point in found.points:
                if any(other.face == face and is_same(point, other.point, names) for other in self.points):
                    continue
                if bifurcation := classified(flow, face, point, self.parameter, case):
                    self.points.append(bifurcation)
                else:
                    gaps.add("the kind of one could not be proved")
        return gaps
