"""Quantifier elimination by counting: for which parameters has a formula at least k solutions?"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise, zip_longest

from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction, solve_linear
from .._errors import UndecidedError
from .._proofs.formula import (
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
    atoms,
    both,
    clauses,
    conjunction,
    disjunction,
    either,
    exists,
    has_sign,
    is_quantified,
    leaves,
    map_leaves,
    mirror,
    polynomials,
    rename,
    sign_of,
)
from .._proofs.signs import Facts, simplify_fully
from .line import intervals, membership, projection
from .points import NotIsolatedError, isolated_solutions, line_cells, solutions_on_line
from .triangular import Branch, branches

_STRICT = (NEGATIVE, POSITIVE)


@dataclass(frozen=True)
class Tally:
    """`infinite` says when there are infinitely many solutions. Otherwise `finite[k]` says when there are over k."""

    finite: tuple[Formula, ...] = ()
    infinite: Formula = FALSE

    def at_least(self, count: int) -> Formula:
        if count <= 0:
            return TRUE
        return either(self.infinite, *self.finite[count - 1 : count])

    def exactly(self, count: int) -> Formula:
        return both(self.at_least(count), ~self.at_least(count + 1))

    def __add__(self, other: Tally) -> Tally:
        """The tally of two disjoint sets of solutions."""
        mine, theirs = (TRUE, *self.finite), (TRUE, *other.finite)
        finite = [
            disjunction(both(a, theirs[total - i]) for i, a in enumerate(mine) if 0 <= total - i < len(theirs))
            for total in range(1, len(mine) + len(theirs) - 1)
        ]
        return Tally(tuple(finite), either(self.infinite, other.infinite))

    def __or__(self, other: Tally) -> Tally:
        """The tally of two cases that never occur for the same parameters."""
        pairs = zip_longest(self.finite, other.finite, fillvalue=FALSE)
        return Tally(tuple(either(*pair) for pair in pairs), either(self.infinite, other.infinite))

    def when(self, condition: Formula, facts: Facts) -> Tally:
        infinite, *finite = (simplify_fully(both(condition, part), facts) for part in (self.infinite, *self.finite))
        while finite and finite[-1] == FALSE:
            finite.pop()
        return Tally(tuple(finite), infinite)


def tally(formula: Formula, unknowns: Sequence[str], facts: Facts) -> Tally:
    """Count the solutions in `unknowns`, exactly, wherever `facts` hold. A hard part may stay quantified."""
    return _Counter(counting=True).system(formula, tuple(unknowns), facts)


def solvable(formula: Formula, unknowns: Sequence[str], facts: Facts) -> Formula:
    """The exact condition for a solution in `unknowns`, wherever `facts` hold. A hard part may stay quantified."""
    return simplify_fully(_Counter(counting=False).system(formula, tuple(unknowns), facts).at_least(1), facts)


def eliminate(formula: Formula, facts: Facts) -> Formula:
    """Remove the quantifiers that can be removed. The result is weaker only where a quantifier is `loose`."""

    def visit(leaf: Atom | Exists) -> Formula:
        if isinstance(leaf, Atom) or (leaf.stuck and len(leaf.variables) > 1):
            return leaf
        if leaf.loose and leaf.negated:
            return TRUE
        result = solvable(eliminate(leaf.body, facts), leaf.bound, facts)
        return ~result if leaf.negated else result

    return map_leaves(formula, visit)


def eliminate_exactly(formula: Formula, facts: Facts) -> Formula:
    """The same, for a caller that needs an equivalent formula."""
    if any(isinstance(leaf, Exists) and leaf.loose for leaf in leaves(formula)):
        raise UndecidedError("a state is inside exp, log or a symbolic power, so the condition has no closed form")
    return eliminate(formula, facts)


@dataclass(frozen=True)
class _Counter:
    # Without `counting`, only `at_least(1)` of a result means anything.
    counting: bool

    def total(self, parts: Iterable[Tally], facts: Facts) -> Tally:
        if not self.counting:
            return Tally((disjunction(part.at_least(1) for part in parts),))
        return reduce(lambda left, right: (left + right).when(TRUE, facts), parts, Tally())

    def system(self, formula: Formula, unknowns: tuple[str, ...], facts: Facts) -> Tally:
        if unknowns and formula.variables <= set(unknowns):
            try:
                return Tally((TRUE,) * len(isolated_solutions(formula, unknowns)))
            except NotIsolatedError:
                pass
        cases = branches(Branch(formula, unknowns), facts, disjoint=self.counting)
        return self.total((self.tower(case, facts) for case in cases), facts)

    def tower(self, branch: Branch, facts: Facts) -> Tally:
        """Count over the last unknown, and then count the values of the others that have each tally."""
        if not branch.unknowns:
            return Tally((branch.formula,))
        *outer, variable = branch.unknowns
        inner = self.line(branch.formula, variable, facts)
        if not outer:
            return inner
        endless = solvable(inner.infinite, outer, facts)
        return self.total(
            [Tally((), endless), *(self.system(part, tuple(outer), facts) for part in inner.finite)], facts
        )

    def line(self, formula: Formula, variable: str, facts: Facts) -> Tally:
        outside = conjunction(clause for clause in clauses(formula) if variable not in clause.variables)
        inside = conjunction(clause for clause in clauses(formula) if variable in clause.variables)
        return self._on_line(inside, variable, facts.given(outside)).when(outside, facts)

    def _split(self, formula: Formula, variable: str, facts: Facts, cases: Iterable[Formula]) -> Tally:
        cases = list(cases)
        parts = [self.system(both(formula, case), (variable,), facts) for case in cases]
        if any(variable in case.variables for case in cases):
            return self.total(parts, facts)
        return reduce(Tally.__or__, parts)

    def _on_line(self, formula: Formula, variable: str, facts: Facts) -> Tally:
        system = Branch(formula, (variable,)).equations
        equation = system[0] if system else None
        others = conjunction(c for c in clauses(formula) if equation is None or c != has_sign(equation, ZERO))
        if is_quantified(formula):
            return self._unresolved(formula, variable, equation, facts)
        if len(formula.variables) <= 2 and any(p.degree(variable) > 1 for p in polynomials(formula)):
            return _by_cells(formula, variable)
        known = facts.given(formula)
        cuts = [p for p in polynomials(others) if variable in p.degrees]
        for cut in cuts:
            if cut.degree(variable) > 1:
                if equation is None or equation.degree(variable) > 2:
                    return self._unresolved(formula, variable, equation, facts)
                return self._reduce_by_quadratic(others, equation, variable, facts)
        for cut in polynomials(others):
            # Settle one sign at a time, until only strict bounds on the variable are left.
            cases = [has_sign(cut, signs) for signs in (POSITIVE, NEGATIVE, ZERO) if known.of_factor(cut) & signs]
            if len(cases) > 1:
                return self._split(formula, variable, facts, cases)
        if any(not isinstance(c, Atom) or len(c.factors) > 1 or c.signs not in _STRICT for c in clauses(others)):
            return self._unresolved(formula, variable, equation, facts)
        return self._between_bounds(others, equation, variable, facts)

    def _reduce_by_quadratic(self, others: Formula, equation: Polynomial, variable: str, facts: Facts) -> Tally:
        """At a root of a quadratic, every other polynomial has the sign of a linear one."""
        *lower, lead = equation.coefficients(variable)

        def reduced(atom: Atom | Exists) -> Formula:
            assert isinstance(atom, Atom)
            remainders = [factor.pseudo_remainder(equation, variable) for factor in atom.factors]
            return sign_of([part for rest, power in remainders for part in (rest, lead ** (power % 2))], atom.signs)

        regular = both(has_sign(lead, NONZERO), has_sign(equation, ZERO), map_leaves(others, reduced))
        flat = both(has_sign(lead, ZERO), has_sign(Polynomial.from_coefficients(lower, variable), ZERO), others)
        return self.system(regular, (variable,), facts) | self.system(flat, (variable,), facts)

    def _between_bounds(self, bounds: Formula, equation: Polynomial | None, variable: str, facts: Facts) -> Tally:
        """`bounds` are strict and linear. Find the tightest on each side, by cases on the parameters."""
        solving = TRUE if equation is None else has_sign(equation, ZERO)
        ends: dict[int, tuple[Atom, RationalFunction]] = {}
        for atom in atoms(bounds):
            rest, slope = atom.factors[0].coefficients(variable)
            direction = facts.signs(slope)
            if direction not in _STRICT:
                unknown = next(factor for factor, _ in slope.factors if facts.of_factor(factor) not in _STRICT)
                flat = both(_without(bounds, atom), has_sign(unknown, ZERO), has_sign(rest, atom.signs))
                cases = [flat, *(both(bounds, has_sign(unknown, signs)) for signs in _STRICT)]
                return reduce(Tally.__or__, (self.system(both(case, solving), (variable,), facts) for case in cases))
            side = atom.signs if direction == POSITIVE else mirror(atom.signs)
            end = solve_linear(atom.factors[0], variable)
            if side in ends:
                rival, rival_end = ends[side]
                tighter = has_sign(end - rival_end, side)
                kept = self.system(both(_without(bounds, rival), solving, tighter), (variable,), facts)
                return kept | self.system(both(_without(bounds, atom), solving, ~tighter), (variable,), facts)
            ends[side] = atom, end
        low, high = (ends[side][1] if side in ends else None for side in (POSITIVE, NEGATIVE))
        room = TRUE if low is None or high is None else has_sign(high - low, POSITIVE)
        if equation is None:
            return Tally((), room)
        if low is None and high is None:
            return self._split(solving, variable, facts, [has_sign(variable, s) for s in (POSITIVE, NEGATIVE, ZERO)])
        return self._roots_between(equation, variable, low, high).when(room, facts)

    def _roots_between(
        self, equation: Polynomial, variable: str, low: RationalFunction | None, high: RationalFunction | None
    ) -> Tally:
        """Map the interval onto the positive axis, where Descartes' rule of signs applies."""
        step = RationalFunction.variable(variable)
        if low is not None and high is not None:
            position = (low + high * step) / (step + 1)
        else:
            position = low + step if low is not None else (high or 0) - step
        moved = equation.substitute(variable, position.numerator, position.denominator)
        degree = equation.degree(variable)
        coefficients = [*moved.coefficients(variable), *[moved * 0] * degree][: degree + 1]
        vanishing = conjunction(has_sign(coefficient, ZERO) for coefficient in equation.coefficients(variable))
        changes = [_sign_changes(coefficients, k) for k in range(1, degree + 1)]
        odd = sign_of([coefficients[0], coefficients[-1]], NEGATIVE)
        if degree > 3:
            positive_root = both(has_sign(moved, ZERO), has_sign(variable, POSITIVE))
            roots = [_in_a_row(positive_root, variable, k) for k in range(1, degree + 1 if self.counting else 2)]
            finite = [both(enough, several) for enough, several in zip(changes, roots, strict=False)]
            return Tally((either(odd, both(changes[0], either(~changes[1], roots[0]))), *finite[1:]), vanishing)
        # Where the discriminant is not negative all roots are real, and the rule of signs is exact.
        discriminant = equation.discriminant(variable)
        finite = [either(odd, both(changes[0], has_sign(discriminant, NONNEGATIVE)))]
        finite += [both(enough, has_sign(discriminant, POSITIVE)) for enough in changes[1:]]
        if degree == 3:
            not_triple = has_sign(coefficients[2] ** 2 - coefficients[1] * coefficients[3] * 3, NONZERO)
            finite[1] = either(finite[1], both(changes[2], has_sign(discriminant, ZERO), not_triple))
        return Tally(tuple(finite), vanishing)

    def _unresolved(self, formula: Formula, variable: str, equation: Polynomial | None, facts: Facts) -> Tally:
        """The same question with its quantifier kept."""
        some = _in_a_row(formula, variable, 1)
        if not self.counting:
            return Tally((some,))
        if equation is None:
            if is_quantified(formula) or any(atom.signs & ZERO for atom in atoms(formula)):
                raise UndecidedError("the solutions could not be counted")
            return Tally((), some)
        finite = [_in_a_row(formula, variable, k) for k in range(1, equation.degree(variable) + 1)]
        vanishing = conjunction(has_sign(coefficient, ZERO) for coefficient in equation.coefficients(variable))
        flat = self.system(both(vanishing, _without(formula, has_sign(equation, ZERO))), (variable,), facts)
        return Tally(tuple(finite)).when(~vanishing, facts) | flat


def _in_a_row(formula: Formula, variable: str, count: int) -> Formula:
    """There are `count` ascending values of `variable` that satisfy the formula."""
    copies = [f"{variable}#{i}" for i in range(count)]
    rising = [has_sign(Polynomial.variable(b) - Polynomial.variable(a), POSITIVE) for a, b in pairwise(copies)]
    return exists(copies, both(*rising, *(rename(formula, {variable: copy}) for copy in copies)), stuck=True)


def _without(formula: Formula, clause: Formula) -> Formula:
    return conjunction(other for other in clauses(formula) if other != clause)


def _sign_changes(coefficients: Sequence[Polynomial], least: int) -> Formula:
    """The sequence changes sign at least this often."""

    def alternating(start: int, length: int, signs: int) -> Formula:
        if length == 0:
            return TRUE
        return disjunction(
            both(has_sign(coefficients[i], signs), alternating(i + 1, length - 1, mirror(signs)))
            for i in range(start, len(coefficients) - length + 1)
        )

    return either(alternating(0, least + 1, POSITIVE), alternating(0, least + 1, NEGATIVE))


def _by_cells(formula: Formula, variable: str) -> Tally:
    """With at most one parameter, the count is constant on each cell of a cylindrical decomposition."""
    parameter = next(iter(formula.variables - {variable}), "")
    cells = line_cells(projection(polynomials(formula), variable), parameter, {})
    found = [list(solutions_on_line(formula, variable, {parameter: value})) for value in cells]
    endless = [any(interval for _, interval in solutions) for solutions in found]
    finite = [[len(solutions) > k for solutions in found] for k in range(max(map(len, found)))]
    infinite, *rest = (membership(parameter, intervals(cells, truth)) for truth in (endless, *finite))
    return Tally(tuple(rest), infinite)
