"""A family of equilibria: where it lies, and when it exists."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

from ..._algebra import expression as tree
from ..._algebra.clock import OutOfTimeError, time_left, time_limit
from ..._algebra.exact_text import exact_tree
from ..._algebra.expression import Expr
from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import RationalFunction
from ..._algebra.reals import Point
from ..._algebra.shaping import by_powers, quadratic_roots
from ..._definitions.field import Face
from ..._errors import UndecidedError
from ..._proofs.counting import Tally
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
    clauses,
    conjunction,
    disjunction,
    equations,
    has_sign,
    is_quantified,
    map_leaves,
    polynomials,
)
from ..._proofs.partitions import Branch
from ..._proofs.signs import Facts, simplify_fully
from ..._prover.counting import solvable, tally
from ..._prover.phrasing import phrase, phrase_function
from ..._prover.points import back_substitute, holds
from ..._prover.search import is_impossible
from ..._prover.shortening import shorten
from ..._prover.triangular import last_unknown
from ..confirmation import is_confirmed
from ..flow import Flow
from ..truth import Truth, satisfiable
from .continua import has_curve

# A comparison with more terms than this does not fit on a page.
_LONGEST_ATOM = 120
# Counting the members either ends at once or takes minutes, and every listing of a family waits for it.
_CONTINUUM_SECONDS = 3.0


class Family:
    """The equilibria on `face` that meet `selector`.

    `branch` is their solved form and `point` their algebraic position, where either is known. `enclosed` is the
    position of a lone member that intervals found.
    """

    def __init__(
        self,
        flow: Flow,
        face: Face,
        selector: Formula,
        branch: Branch | None,
        point: Point | None = None,
        enclosed: Point | None = None,
    ):
        self.flow, self.face, self.selector, self.branch, self.point = flow, face, selector, branch, point
        self.name, self.enclosed = "", enclosed
        # The results that were proved again from the model, by their names in a report.
        self.confirmed: set[str] = set()
        # What was asked of the equilibria on top of the model, such as that a closed fishery would not pay.
        self.requirement = tree.TRUE

    @cached_property
    def position(self) -> Point | None:
        """The one member as numbers. Unlike those of `point`, they need not be algebraic."""
        kernels, branch = self.flow.kernels, self.branch
        if self.point is not None or self.enclosed is not None:
            return self.point or kernels.completed(self.enclosed or {})
        if branch is None or branch.unknowns or not self.flow.system.is_numeric:
            return None
        constants = kernels.completed({})
        needed = branch.formula.variables.union(*(value.variables for value in branch.coordinates().values()))
        if not needed <= constants.keys() or not holds(branch.formula, constants):
            return None
        return kernels.completed(back_substitute(constants, branch.solved))

    @cached_property
    def context(self) -> Formula:
        """All that is known at a member of the family."""
        return self.flow.kernels.with_facts(both(self.flow.parameter_region, self.face.formula, self.selector))

    @cached_property
    def facts(self) -> Facts:
        known = self.flow.facts.given(self.face.formula, self.selector)
        return known.given(self.branch.formula) if self.branch else known

    def written(self, function: RationalFunction | Polynomial) -> Expr:
        return self.flow.kernels.restore(phrase_function(function, self.facts))

    def _condition(self, formula: Formula) -> Expr:
        return self.flow.kernels.restore(phrase(formula, self.facts))

    @cached_property
    def definition(self) -> Expr:
        """The condition that picks this family out from all equilibria."""
        signs = [
            tree.compare(tree.name(state), "==" if state in self.face.absent else ">")
            for state in self.flow.states
            if state not in self.flow.system.real
        ]
        return tree.all_of(*signs, self._condition(both(self.selector, self._extent)))

    @property
    def _extent(self) -> Formula:
        """Where a continuum ends, as at a kink, unless signs, assumptions or the selector already say so."""
        flow, branch = self.flow, self.branch
        if branch is None or len(branch.equations) >= len(branch.unknowns):
            return TRUE
        limits = [c for c in clauses(branch.formula) if flow.moves(c.variables) and not equations(c)]
        said = both(flow.state_region, self.face.signs, self.selector)
        rest = (clause for clause in clauses(branch.formula) if clause not in limits)
        known = both(flow.parameter_region, said, branch.restrict(said), *rest)
        return shorten(conjunction(limits), flow.kernels.with_facts(known))

    @cached_property
    def coordinates(self) -> dict[str, Expr]:
        """Each state in closed form. One that is a root of `polynomials`, or free, stands for itself."""
        if self.point is not None:
            return {state: exact_tree(self.point[state]) for state in self.flow.states}
        solved = (
            self.branch.coordinates()
            if self.branch
            else {s: RationalFunction.of(v) for s, v in self.face.fixed.items()}
        )
        found = {s: self.written(solved[s]) if s in solved else tree.name(s) for s in self.flow.states}
        if self._quadratic_root is None:
            return found
        variable, root = self._quadratic_root
        placeholder = self.flow.kernels.restore(tree.name(variable))
        return {state: value.rewrite({placeholder: root}.get) for state, value in found.items()}

    @cached_property
    def triangular_form(self) -> dict[str, Expr]:
        """The coordinates in an order in which each may use those before it, where that is shorter."""
        if self.branch is None:
            return self.coordinates
        chain = {state: self.written(value) for state, value in reversed(self.branch.solved)}
        plain = self.coordinates
        best = {
            state: min(plain[state], chain.get(state, plain[state]), key=lambda form: form.operators) for state in plain
        }
        ordered: dict[str, Expr] = {}
        while len(ordered) < len(best):
            left = [state for state in best if state not in ordered]
            if ready := [s for s in left if best[s] == tree.name(s) or best[s].names.isdisjoint(left)]:
                ordered[ready[0]] = best[ready[0]]
            else:
                # A root or abs of a state has led in a circle, as in x = sqrt(x)^2.
                state = min(left, key=lambda s: plain[s].operators)
                ordered[state] = plain[state]
        return ordered

    @cached_property
    def _quadratic_root(self) -> tuple[str, Expr] | None:
        branch = self.branch
        if (
            branch is None
            or len(branch.unknowns) != 1
            or [e.degree(branch.unknowns[0]) for e in branch.equations] != [2]
        ):
            return None
        (variable,), (equation,) = branch.unknowns, branch.equations
        lead = self.facts.signs(equation.coefficients(variable)[-1])
        equation = equation / equation.content() * (1 if lead == POSITIVE else -1)
        slope = equation.derivative(variable)
        upper = has_sign(slope, NONNEGATIVE) in branch.choices
        if lead not in (POSITIVE, NEGATIVE) or not (upper or has_sign(slope, NEGATIVE) in branch.choices):
            return None
        return variable, quadratic_roots(equation.coefficients(variable), self.written)[upper]

    @cached_property
    def polynomials(self) -> list[Expr]:
        """Expressions that are zero at the coordinates that have no closed form."""
        if self.position is not None or self._quadratic_root is not None:
            return []
        if self.branch is None:
            return self.unsolved_equations
        return [self._by_powers(e, last_unknown(e, self.branch.unknowns)) for e in self.branch.equations]

    @property
    def unsolved_equations(self) -> list[Expr]:
        """Expressions that are zero at every equilibrium on the face."""
        left = [e for e in equations(self.face.formula) if self.flow.moves(e.variables - self.face.fixed.keys())]
        return [self.written(equation / equation.content()) for equation in left]

    def _by_powers(self, equation: Polynomial, variable: str) -> Expr:
        return by_powers(
            equation / equation.content(), self.flow.kernels.restore(tree.name(variable)), variable, self.written
        )

    @cached_property
    def is_continuum(self) -> Truth:
        """Whether it holds a curve of equilibria, for some values of the parameters.

        Too few equations do not show it: a sum of squares, or bounds that meet, may leave a single point.
        """
        branch = self.branch
        if self.position is not None:
            return Truth.NO
        if branch is not None and len(branch.equations) >= len(branch.unknowns):
            # An equation may vanish identically at special values, which says nothing of the family at large.
            vanishing = disjunction(
                conjunction(has_sign(c, ZERO) for c in e.coefficients(last_unknown(e, branch.unknowns)))
                for e in branch.equations
            )
            is_ruled_out = self._is_met(both(branch.formula, simplify_fully(vanishing, self.facts))) is Truth.NO
            return Truth.NO if is_ruled_out else Truth.UNKNOWN
        if branch and (self._regular == TRUE or self._is_met(both(branch.formula, self._regular)) is Truth.YES):
            return Truth.YES
        with suppress(UndecidedError), time_limit(min(time_left() / 4, _CONTINUUM_SECONDS)):
            if self._equations is None:
                return has_curve(self.flow, self.face, self.selector)
            if self._tally is not None:
                return self._is_met(self._tally.infinite)
        return Truth.UNKNOWN

    @cached_property
    def _regular(self) -> Formula:
        """At such a member no bound is reached and the implicit function theorem applies."""
        branch = self.branch
        if branch is None:
            return FALSE
        slopes = [equation.derivative(last_unknown(equation, branch.unknowns)) for equation in branch.equations]
        bounds = [p for p in polynomials(branch.formula) if self.flow.moves(p.variables) and p not in branch.equations]
        return simplify_fully(conjunction(has_sign(p, NONZERO) for p in (*slopes, *bounds)), self.facts)

    def _is_met(self, formula: Formula) -> Truth:
        return satisfiable(self.flow.kernels, both(self.flow.parameter_region, formula), rounds=3)

    @cached_property
    def _tally(self) -> Tally | None:
        system = self._equations
        try:
            return None if system is None else tally(system.formula, system.unknowns, self.flow.facts)
        except OutOfTimeError:
            raise
        except UndecidedError:
            return None

    @cached_property
    def _equations(self) -> Branch | None:
        """The family as a system in unknowns, or None where exp or log stand in the way of solving it."""
        if self.branch is not None:
            return self.branch
        formula = both(self.face.formula, self.selector)
        moving = self.flow.kernels.depending_on(self.flow.states, formula.variables)
        if not self.flow.kernels.is_algebraic(moving):
            return None
        return Branch(both(formula, self.flow.kernels.facts(moving)), (*self.flow.states, *moving))

    def _shortened(self, formula: Formula) -> Formula:
        region = self.flow.parameter_region
        return shorten(
            formula, both(region, self.flow.kernels.facts(self.flow.kernels.among(both(region, formula).variables)))
        )

    def for_some_member(self, condition: Formula) -> Formula | None:
        """When some member meets `condition`. It may keep a quantifier, and is None if it cannot be stated."""
        system = self._equations
        extra = self.flow.kernels.depending_on(self.flow.states, condition.variables)
        if system is None or not self.flow.kernels.is_algebraic(extra):
            return None
        extra = [name for name in extra if name not in (*system.unknowns, *dict(system.solved))]
        body = both(system.formula, system.restrict(both(condition, self.flow.kernels.facts(extra))))
        return solvable(body, (*system.unknowns, *extra), self.flow.facts)

    @cached_property
    def existence(self) -> Formula | None:
        if self.position is not None:
            return TRUE
        formula = self.for_some_member(TRUE)
        return None if formula is None else self._shortened(formula)

    @cached_property
    def exists(self) -> Expr | None:
        """The exact condition for the family to have a member, if it has a closed form."""
        if self.existence is None or is_quantified(self.existence):
            return None
        condition = self._parameter_condition(self.existence)
        members = tree.all_of(self.definition, self.requirement)
        self.confirm("exists", tree.call("exists", members), condition, at_member=False)
        return condition

    def confirm(self, name: str, that: Expr, iff: Expr, *, at_member: bool) -> None:
        # An equilibrium that only intervals locate has no proof but the interval search itself.
        at = self.definition if at_member else None
        if self.enclosed is None and is_confirmed(self.flow.system, that, iff, at):
            self.confirmed.add(name)

    def _parameter_condition(self, formula: Formula) -> Expr:
        return self.flow.kernels.restore(phrase(formula, self.flow.facts.given(formula)))

    @cached_property
    def exists_if(self) -> Expr | None:
        """A sufficient condition, which is the exact one where that is known."""
        return self.exists or self.exists_briefly_if

    @cached_property
    def exists_briefly_if(self) -> Expr | None:
        """A sufficient condition: the exact one without the cases that need a quantifier or a long polynomial."""
        if self.existence is None:
            return None

        def unknown_as_false(leaf: Atom | Exists) -> Formula:
            return leaf if isinstance(leaf, Atom) and leaf.size <= _LONGEST_ATOM else FALSE

        enough = self._shortened(map_leaves(self.existence, unknown_as_false))
        return None if enough == FALSE else self._parameter_condition(enough)

    @cached_property
    def multiplicity(self) -> tuple[int | None, dict[int, Expr]]:
        """A proved bound on the number of members, and for each k > 1 the exact condition for at least k, if known."""
        system = self._equations
        if self.position is not None or self._quadratic_root is not None or (system and not system.unknowns):
            return 1, {}
        if (self.is_continuum is Truth.YES and self._regular == TRUE) or (counted := self._tally) is None:
            return None, {}
        region = self.flow.kernels.with_facts(self.flow.parameter_region)
        if self.is_continuum is Truth.YES:
            # For some values it may shrink to a point, as a circle of radius zero does.
            if is_impossible(both(region, counted.exactly(1))):
                return None, {}
            several = self._shortened(counted.at_least(2))
            return None, {} if is_quantified(several) else {2: self._parameter_condition(several)}
        if not is_impossible(both(region, counted.infinite)):
            return None, {}
        conditions: dict[int, Expr] = {}
        for count, formula in enumerate(counted.finite[1:], 2):
            if (short := self._shortened(simplify_fully(formula, self.flow.facts))) == FALSE:
                return count - 1, conditions
            if not is_quantified(short):
                conditions[count] = self._parameter_condition(short)
        return max(1, len(counted.finite)), conditions
