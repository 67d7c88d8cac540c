"""One case of a proof, and the methods that may close it or find a solution in it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from typing import TypeAlias

from flint import fmpq

from .._algebra.clock import check_time, time_left
from .._algebra.rational import RationalFunction
from .._algebra.reals import Point, Real
from .._definitions.kernels import Functions
from .._errors import UndecidedError
from .._proofs.formula import (
    ANY,
    FALSE,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Atom,
    Exists,
    Formula,
    Or,
    assign,
    both,
    clauses,
    conjunction,
    equations,
    has_sign,
    is_quantified,
    leaves,
    rename,
    substitute,
)
from .._proofs.signs import Facts, simplify_fully
from .combination import find_combination
from .counting import eliminate
from .points import back_substitute, holds, isolated_solutions, solutions_on_line
from .positivity import Absorption, SignSearch
from .proof import Proof
from .sampling import SMALL, Sampler
from .scaling import redundant_scales
from .smt import ask_z3
from .triangular import best_pivot

# The work, in terms, of a first look at the signs.
_GLANCE = 150

# Solutions, each with the method that found it.
_Found: TypeAlias = Iterator[tuple[Point, str]]


@dataclass
class Request:
    """What all the cases of one search share."""

    accept: Callable[[Point], bool]
    tidy: bool
    functions: Functions
    proving: bool = True
    tried: dict[str, None] = field(default_factory=dict)


class Case:
    """A node of the proof. It is closed when it is shown to have no solution."""

    def __init__(
        self,
        formula: Formula,
        request: Request,
        functions: Functions,
        solved: tuple[tuple[str, RationalFunction], ...] = (),
    ) -> None:
        self.formula, self.request, self.functions, self.solved = formula, request, functions, solved
        self.proof = Proof()
        self.closed = False
        # Every solution is known, and none was accepted.
        self.exhausted = False
        self._reduced, self._depth = False, 0
        self._cases: list[Case] | None = None
        self._signs: SignSearch | None = None

    def advance(self, effort: int) -> _Found:
        """Our own methods, which give the plainer proofs and witnesses."""
        check_time()
        if not self._reduced:
            self._reduce()
        if self.closed or self.exhausted:
            return
        if self._cases is None:
            yield from self._exactly()
            if self.closed or self.exhausted:
                return
        if effort == 0 and self._depth < 2 and not equations(self.formula):
            yield from self._sampled(48, effort, solving=False)
        if self._cases is None:
            self._cases = self._split()
        if self._cases:
            yield from self._in_each_case(lambda case: case.advance(effort))
            return
        # Most formulas that outlast a glance at their signs have a solution, and sampling is the quicker way to one.
        if effort == 0 and self.formula.size <= _GLANCE:
            self._by_signs(_GLANCE)
        if not self.closed:
            # Deep cases are many, and most are empty.
            yield from self._sampled((64 + 96 * effort) * 2 // max(2, self._depth), effort + 1, solving=True)
            if self._is_within_reach(effort):
                self._by_signs(1500 * 4**effort)

    def _is_within_reach(self, effort: int) -> bool:
        """A very long case waits for a later round, which a brief search never reaches."""
        return bool(self.formula.size <= 2000 * 2**effort)

    def consult(self, effort: int) -> _Found:
        """The solvers, on the cases that `advance` has left open."""
        check_time()
        if self.closed or self.exhausted:
            return
        if self._cases:
            yield from self._in_each_case(lambda case: case.consult(effort))
        elif self._is_within_reach(effort):
            yield from self._by_solvers(effort)

    def _sampled(self, trials: int, seed: int, *, solving: bool) -> _Found:
        self.request.tried["exact sampling"] = None
        trials = trials * 2000 // (2000 + self.formula.size) // (3 if is_quantified(self.formula) else 1)
        for point in Sampler(self.formula, self.functions, seed).solutions(max(16, trials), solving=solving):
            yield from self._offer(point, "exact sampling")

    def _in_each_case(self, attempt: Callable[[Case], _Found]) -> _Found:
        assert self._cases is not None
        for case in self._cases:
            yield from attempt(case)
        self.closed = all(case.closed for case in self._cases)
        self.exhausted = not self.closed and all(case.closed or case.exhausted for case in self._cases)
        if self.closed:
            self.proof.by_cases([case.proof for case in self._cases])

    def _reduce(self) -> None:
        """Simplify, remove quantifiers, and solve every equation that can be solved without a case distinction."""
        self._reduced = True
        eliminated = False
        if not self._depth:
            self.proof.restating(self.formula)
        while True:
            written, self.formula = self.formula, simplify_fully(self.formula, Facts())
            if self.formula == FALSE:
                self.closed = True
                self.proof.by_signs(written)
                return
            facts = Facts(self.formula)
            pivot = best_pivot(self.formula, self._solvable, facts)
            if pivot and pivot.safe and (eliminated or not pivot.value.variables or not is_quantified(self.formula)):
                self._solve(pivot.variable, pivot.value)
            elif is_quantified(self.formula) and not eliminated:
                eliminated = True
                self._eliminate()
            elif found := [c for c in clauses(self.formula) if isinstance(c, Exists) and not c.negated]:
                self._name_a_solution(found[0])
            else:
                self.proof.restating(self.formula)
                return

    @property
    def _solvable(self) -> frozenset[str]:
        return self.formula.variables - self.functions.arguments - self.functions.values.keys()

    def _solve(self, variable: str, value: RationalFunction) -> None:
        self.request.tried["solving linear equations"] = None
        before, self.formula = self.formula, substitute(self.formula, variable, value)
        self.solved = (*self.solved, (variable, value))
        self.proof.solving(variable, value, before if self.formula == FALSE else None)

    def _eliminate(self) -> None:
        self.request.tried["quantifier elimination"] = None
        facts = Facts(self.formula)
        for quantified in dict.fromkeys(leaf for leaf in leaves(self.formula) if isinstance(leaf, Exists)):
            if not quantified.stuck and not quantified.negated:
                self.proof.eliminating(quantified, facts)
        self.formula = eliminate(self.formula, facts)

    def _name_a_solution(self, quantified: Exists) -> None:
        taken = self.formula.variables.union(*({name, *value.variables} for name, value in self.solved))
        names = {}
        for name in quantified.bound:
            options = (f"{name.rstrip(chr(39))}[{number}]" for number in count(1))
            names[name] = next(option for option in options if option not in taken)
        self.formula = both(self._without(quantified), rename(quantified.body, names))

    def _without(self, clause: Formula) -> Formula:
        return conjunction(other for other in clauses(self.formula) if other != clause)

    def _exactly(self) -> _Found:
        """List all solutions, where there is one variable or as many equations as variables."""
        if self.functions.values:
            return
        tangled = [c for c in clauses(self.formula) if len(c.variables) > 1 or is_quantified(c) or equations(c)]
        names = sorted(conjunction(tangled).variables)
        core = conjunction(c for c in clauses(self.formula) if c.variables <= set(names))
        try:
            if len(names) == 1 and not is_quantified(core):
                found: list[Point] = [{names[0]: value} for value, _ in solutions_on_line(core, names[0], {})]
            elif len(equations(core)) >= len(names):
                found = isolated_solutions(core, names)
            else:
                return
        except UndecidedError:
            return
        for name in sorted(self.formula.variables - set(names)):
            own = conjunction(c for c in clauses(self.formula) if name in c.variables)
            values: list[Real] = [value for value in SMALL[:1] if holds(own, {name: value})]
            values += [] if values else [value for value, _ in solutions_on_line(own, name, {})][:1]
            found, core = [{**point, name: value} for point in found for value in values], core if values else own
        self.request.tried["root isolation"] = None
        for point in found:
            yield from self._offer(point, "root isolation" if names else "exact evaluation")
        self.closed = not found
        self.exhausted = bool(found) and len(equations(self.formula)) >= len(self.formula.variables)
        if self.closed:
            self.proof.by_roots(core)

    def _split(self) -> list[Case]:
        def case(choice: Formula, rest: Formula) -> Case:
            child = Case(both(rest, choice), self.request, self.functions, self.solved)
            child.proof.assuming(choice)
            child._depth = self._depth + 1
            return child

        facts = Facts(self.formula)
        alternatives = [clause for clause in clauses(self.formula) if isinstance(clause, Or)]
        if alternatives:
            clause = min(alternatives, key=lambda option: (not equations(option.args[0]), len(option.args)))
            return [case(arg, self._without(clause)) for arg in clause.args]
        if pivot := best_pivot(self.formula, self._solvable, facts):
            flat = both(self._without(has_sign(pivot.equation, ZERO)), has_sign(pivot.rest, ZERO))
            regular = case(has_sign(pivot.slope, NONZERO), self.formula)
            regular._solve(pivot.variable, pivot.value)
            return [regular, case(has_sign(pivot.slope, ZERO), flat)]
        for atom in clauses(self.formula):
            if isinstance(atom, Atom) and len(atom.factors) > 1:
                factor = atom.factors[0]
                signs = [signs for signs in (POSITIVE, NEGATIVE, ZERO) if facts.of_factor(factor) & signs]
                if len(signs) > 1:
                    return [case(has_sign(factor, one), self.formula) for one in signs]
        return []

    def _by_signs(self, work: int) -> None:
        if self.functions.values or not self.request.proving:
            return
        self.request.tried["signs of coefficients"] = None
        if self._signs is None:
            plain = conjunction(clause for clause in clauses(self.formula) if isinstance(clause, Atom))
            self._signs = SignSearch(plain)
        if refutation := self._signs.run(work):
            self.closed = True
            self.proof.by_absorbing(refutation)

    def _by_solvers(self, effort: int) -> _Found:
        assert self._signs is not None
        yield from self.by_z3(self.formula, effort)
        if not self.closed and effort in (1, 4) and (found := find_combination(self.formula, self._slice(effort + 2))):
            self.closed = True
            self.proof.by_combination(found)
        if not self.closed and self._signs.simplest != self.formula:
            # Its variables have changed their meaning, so a solution of it is of no use.
            for _ in self.by_z3(self._signs.simplest, effort, absorbed=self._signs.to_simplest):
                pass

    def _slice(self, effort: int) -> float:
        return min(0.06 * 2.2**effort, time_left())

    def by_z3(
        self, formula: Formula, effort: int, *, longer: int = 0, absorbed: Sequence[Absorption] | None = None
    ) -> _Found:
        self.request.tried["z3"] = None
        formula = simplify_fully(formula, Facts())
        if any(isinstance(leaf, Exists) and leaf.loose for leaf in leaves(formula)):
            return
        units = redundant_scales(formula)
        answer = ask_z3(assign(formula, units), self._slice(effort + longer), seed=0 if effort % 2 else effort)
        if answer.impossible:
            self.closed = True
            self.proof.absorbing(absorbed or ())
            self.proof.by_z3(formula, list(units))
        elif answer.point is not None and absorbed is None:
            yield from self._offer({**answer.point, **units}, "z3")

    def _offer(self, point: Point, method: str) -> _Found:
        with suppress(UndecidedError, ZeroDivisionError):
            for _, value in self.solved:
                for name in value.variables - point.keys() - dict(self.solved).keys():
                    point[name] = fmpq(1)
            for candidate in [self._tidied(point), point] if self.request.tidy else [point]:
                if self.request.accept(full := back_substitute(candidate, self.solved)):
                    yield full, method

    def _tidied(self, point: Point) -> Point:
        """Move one variable at a time to a small rational, while that shortens the whole solution."""

        def height(candidate: Point) -> int:
            values = back_substitute(candidate, self.solved).values()
            return sum(v.p.bit_length() + v.q.bit_length() if isinstance(v, fmpq) else 400 for v in values)

        if is_quantified(self.formula) or equations(self.formula) or self.functions.values:
            return point
        least, signs = height(point), Facts(self.formula).variables
        for name in sorted(point) * 2:
            options = [*SMALL[:12], *(-value for value in SMALL[:3] if signs.get(name, ANY) & NEGATIVE)]
            for value in options if point[name] != 1 else []:
                candidate = {**point, name: value}
                if holds(self.formula, candidate) and (lower := height(candidate)) < least:
                    point, least = candidate, lower
        return point
