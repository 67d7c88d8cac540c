"""Rules that divide the solutions of a formula among cases, losing and gaining none. They refute, and they count."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from .._algebra.matrix import determinant, with_column
from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction, quotient, solve_linear
from .formula import (
    NEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Atom,
    Exists,
    Formula,
    Or,
    both,
    clauses,
    equations,
    has_sign,
    map_leaves,
    sign_of,
    substitute,
    without,
)
from .proof import Rule, require
from .rules import clause_at, excess
from .signs import Facts


@dataclass(frozen=True)
class Branch:
    """The solutions that satisfy `formula` in the `unknowns` that are left.

    `solved` gives the others in the order they were solved for, each in terms of those still left then.
    `choices` are the case distinctions that led here.
    """

    formula: Formula
    unknowns: tuple[str, ...]
    solved: tuple[tuple[str, RationalFunction], ...] = ()
    choices: tuple[Formula, ...] = ()

    def solving(self, variable: str, value: RationalFunction) -> Branch:
        left = tuple(name for name in self.unknowns if name != variable)
        return Branch(substitute(self.formula, variable, value), left, (*self.solved, (variable, value)), self.choices)

    def choosing(self, choice: Formula, dropping: Formula | None = None, *adding: Formula) -> Branch:
        kept = self.formula if dropping is None else without(self.formula, dropping)
        return replace(self, formula=both(kept, choice, *adding), choices=(*self.choices, choice))

    def restrict(self, formula: Formula) -> Formula:
        """The formula on this branch, in the unknowns that are left."""
        for variable, value in self.solved:
            formula = substitute(formula, variable, value)
        return formula

    @property
    def equations(self) -> list[Polynomial]:
        return [equation for equation in equations(self.formula) if not equation.variables.isdisjoint(self.unknowns)]

    def coordinates(self) -> dict[str, RationalFunction]:
        """Each solved unknown in terms of the unknowns that are left."""
        found: dict[str, RationalFunction] = {}
        for variable, value in reversed(self.solved):
            found[variable] = value.substitute_each(found)
        return found


class Partition(Rule):
    def parts(self, branch: Branch, facts: Facts) -> list[Branch]:
        """`facts` hold at every solution of the branch."""
        raise NotImplementedError

    def cases(self, formula: Formula) -> Sequence[Formula]:
        return [part.formula for part in self.parts(Branch(formula, tuple(formula.variables)), Facts(formula))]


def _require_equation(branch: Branch, equation: Polynomial) -> None:
    require(has_sign(equation, ZERO) in clauses(branch.formula), "its equation is not among the premises")


@dataclass(frozen=True)
class Alternatives(Partition):
    """A case for each alternative of the clause at `position`. If `disjoint`, each denies those before it."""

    position: int
    disjoint: bool = False

    def parts(self, branch: Branch, facts: Facts) -> list[Branch]:
        clause = clause_at(branch.formula, self.position)
        require(isinstance(clause, Or), "the clause has no alternatives")
        assert isinstance(clause, Or)
        return [
            branch.choosing(arg, clause, *(~before for before in clause.args[:i] if self.disjoint))
            for i, arg in enumerate(clause.args)
        ]


@dataclass(frozen=True)
class SignCases(Partition):
    """The polynomial is positive, negative or zero. A sign that is plainly impossible gets no case."""

    polynomial: Polynomial

    def parts(self, branch: Branch, facts: Facts) -> list[Branch]:
        possible = facts.signs(self.polynomial)
        return [branch.choosing(has_sign(self.polynomial, s)) for s in (POSITIVE, NEGATIVE, ZERO) if possible & s]


@dataclass(frozen=True)
class Solve(Partition):
    """From a v + b = 0, put -b/a for v. Unless a is plainly not zero, there is a second case, a = b = 0."""

    equation: Polynomial
    variable: str

    @property
    def slope(self) -> Polynomial:
        return self.equation.coefficients(self.variable)[-1]

    def parts(self, branch: Branch, facts: Facts) -> list[Branch]:
        _require_equation(branch, self.equation)
        require(self.variable in branch.unknowns, "its variable is not an unknown")
        require(self.equation.degree(self.variable) == 1, "its equation is not linear in the variable")
        rest, slope = self.equation.coefficients(self.variable)
        value = solve_linear(self.equation, self.variable)
        if not facts.signs(slope) & ZERO:
            return [branch.solving(self.variable, value)]
        return [
            branch.choosing(has_sign(slope, NONZERO)).solving(self.variable, value),
            branch.choosing(has_sign(slope, ZERO), has_sign(self.equation, ZERO), has_sign(rest, ZERO)),
        ]


@dataclass(frozen=True)
class Cramer(Partition):
    """Solve a square linear system by Cramer's rule. In the second case its determinant is zero."""

    system: tuple[Polynomial, ...]
    variables: tuple[str, ...]

    @property
    def matrix(self) -> list[list[RationalFunction]]:
        return [[RationalFunction(equation.derivative(name)) for name in self.variables] for equation in self.system]

    @property
    def is_linear(self) -> bool:
        square = len(self.system) == len(set(self.variables)) == len(self.variables)
        return square and all(entry.variables.isdisjoint(self.variables) for row in self.matrix for entry in row)

    def parts(self, branch: Branch, facts: Facts) -> list[Branch]:
        for equation in self.system:
            _require_equation(branch, equation)
        require(self.is_linear and set(self.variables) <= set(branch.unknowns), "it is not a square linear system")
        matrix, origin = self.matrix, dict.fromkeys(self.variables, fmpq(0))
        require(whole := determinant(matrix), "the determinant is identically zero")
        right = [RationalFunction(-equation.assign(origin)) for equation in self.system]
        regular = branch.choosing(has_sign(whole, NONZERO))
        for index, name in enumerate(self.variables):
            regular = regular.solving(name, determinant(with_column(matrix, index, right)) / whole)
        return [regular, branch.choosing(has_sign(whole, ZERO))]


@dataclass(frozen=True)
class Remainder(Partition):
    """Where `divisor` is zero, replace the equation `dividend`, or else every polynomial, by its pseudo-remainder.

    In the second case the divisor's leading coefficient is zero, and that term is dropped.
    """

    divisor: Polynomial
    variable: str
    dividend: Polynomial | None = None

    def parts(self, branch: Branch, facts: Facts) -> list[Branch]:
        _require_equation(branch, self.divisor)
        require(self.divisor.degree(self.variable), "the divisor does not have the variable")
        *lower, lead = self.divisor.coefficients(self.variable)
        equation = has_sign(self.divisor, ZERO)

        def reduced(leaf: Atom | Exists) -> Formula:
            if isinstance(leaf, Exists) or (self.dividend is not None and leaf != has_sign(self.dividend, ZERO)):
                return leaf
            remainders = [factor.pseudo_remainder(self.divisor, self.variable) for factor in leaf.factors]
            odd = leaf.signs not in (ZERO, NONZERO) and sum(power for _, power in remainders) % 2
            return sign_of([*(rest for rest, _ in remainders), lead ** int(odd)], leaf.signs)

        regular = replace(branch, formula=both(equation, map_leaves(without(branch.formula, equation), reduced)))
        shorter = has_sign(Polynomial.from_coefficients(lower, self.variable), ZERO)
        return [regular.choosing(has_sign(lead, NONZERO)), branch.choosing(has_sign(lead, ZERO), equation, shorter)]


@dataclass(frozen=True)
class ConstantBound(Partition):
    """In the inequality a v + b > 0 the coefficient a is known to be zero, so b > 0."""

    bound: Formula
    variable: str

    def parts(self, branch: Branch, facts: Facts) -> list[Branch]:
        rest, slope = _linear_bound(branch, self.bound, self.variable)
        require(facts.signs(slope) == ZERO, "the coefficient is not known to be zero")
        return [replace(branch, formula=both(without(branch.formula, self.bound), has_sign(rest, POSITIVE)))]


@dataclass(frozen=True)
class TighterBound(Partition):
    """Of two strict bounds on the same side of a variable, either the first is tighter or it is not."""

    first: Formula
    second: Formula
    variable: str

    def parts(self, branch: Branch, facts: Facts) -> list[Branch]:
        side, end = bound_on(branch, self.first, self.variable, facts)
        other_side, other_end = bound_on(branch, self.second, self.variable, facts)
        require(side == other_side and self.first != self.second, "they are not two bounds on the same side")
        tighter = has_sign(end - other_end, side)
        return [branch.choosing(tighter, self.second), branch.choosing(~tighter, self.first)]


def _linear_bound(branch: Branch, bound: Formula, variable: str) -> list[Polynomial]:
    is_strict = isinstance(bound, Atom) and bound.signs in (NEGATIVE, POSITIVE)
    require(is_strict and bound in clauses(branch.formula), "its bound is not among the strict inequalities")
    require(excess(bound).degree(variable) == 1, "its bound is not linear in the variable")
    return excess(bound).coefficients(variable)


def bound_on(branch: Branch, bound: Formula, variable: str, facts: Facts) -> tuple[int, RationalFunction]:
    """(side, end), where the bound says that `variable - end` has the sign `side`."""
    rest, slope = _linear_bound(branch, bound, variable)
    require((side := facts.signs(slope)) in (NEGATIVE, POSITIVE), "the coefficient in a bound has no known sign")
    return side, quotient(-rest, slope)
