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
from .._proofs.counting import Counter, Eliminate, NoRoots
from .._proofs.formula import (
    ANY,
    FALSE,
    NEGATIVE,
    POSITIVE,
    ZERO,
    Atom,
    Exists,
    Formula,
    Or,
    all_variables,
    assign,
    clauses,
    conjunction,
    equations,
    is_quantified,
    leaves,
    substitute,
)
from .._proofs.partitions import Alternatives, Branch, Partition, SignCases
from .._proofs.points import solutions_on_line
from .._proofs.proof import Oracle, Proof, Rule
from .._proofs.rules import NameSolution, Signs
from .._proofs.signs import Facts, simplify_fully
from .combination import find_combination
from .counting import Chooser
from .points import back_substitute, holds, isolated_solutions
from .positivity import SignSearch
from .sampling import SMALL, Sampler
from .scaling import redundant_scales
from .smt import ask_z3
from .squares import find_squares
from .triangular import best_pivot

# The work, in terms, of a first look at the signs.
_GLANCE = 150
# A solver's first slice of time, which is ample for a small formula, and its growth from round to round. With a growth
# of just over 2, the rounds that fail cost less together than the one that succeeds.
_FIRST_SLICE_SECONDS, _SLICE_GROWTH = 0.06, 2.2
# The first round's samples, and how many each later round adds. Most false claims fall to the first few dozen.
_FIRST_SAMPLES, _MORE_SAMPLES = 64, 96
# In terms: the first round's work on signs, and the longest case that it takes on.
_SIGN_WORK, _LONGEST_CASE = 1500, 2000
# Sums of squares are sought in place of z3's word, and otherwise only once, when z3 has had two turns.
_ROUND_OF_SQUARES = 2
_SINGLE_SIGNS = (POSITIVE, NEGATIVE, ZERO)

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
        self.proof: Proof | None = None
        # The steps that led from the formula that the case began with to the one that it has now.
        self._steps: list[Rule] = []
        # Every solution is known, and none was accepted.
        self.exhausted = False
        self._reduced, self._depth = False, 0
        self._cases: list[Case] | None = None
        self._partition: tuple[Partition, ...] = ()
        self._signs: SignSearch | None = None

    @property
    def closed(self) -> bool:
        return self.proof is not None

    def _close(self, *steps: Rule, cases: tuple[Proof, ...] = ()) -> None:
        self.proof = Proof((*self._steps, *steps), cases)

    def _take(self, rule: Rule, result: Formula) -> None:
        self._steps.append(rule)
        self.formula = result

    def advance(self, effort: int) -> _Found:
        """Our own methods, which give the plainer proofs and witnesses."""
        check_time()
        if not self._reduced:
            self._reduce()
        if self.closed or self.exhausted:
            return
        if self._cases is None:
            yield from self._by_isolating_roots()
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
            yield from self._sampled(
                (_FIRST_SAMPLES + _MORE_SAMPLES * effort) * 2 // max(2, self._depth), effort + 1, solving=True
            )
            if self._is_within_reach(effort):
                self._by_signs(_SIGN_WORK * 4**effort)

    def _is_within_reach(self, effort: int) -> bool:
        """A very long case waits for a later round, which a brief search never reaches."""
        return bool(self.formula.size <= _LONGEST_CASE * 2**effort)

    def try_solvers(self, effort: int) -> _Found:
        """The solvers, on the cases that `advance` has left open."""
        check_time()
        if self.closed or self.exhausted:
            return
        if self._cases:
            yield from self._in_each_case(lambda case: case.try_solvers(effort))
        elif self._is_within_reach(effort):
            yield from self._by_solvers(effort)

    def _sampled(self, trials: int, seed: int, *, solving: bool) -> _Found:
        self.request.tried["exact sampling"] = None
        trials = (
            trials * _LONGEST_CASE // (_LONGEST_CASE + self.formula.size) // (3 if is_quantified(self.formula) else 1)
        )
        for point in Sampler(self.formula, self.functions, seed).solutions(max(16, trials), solving=solving):
            yield from self._if_accepted(point, "exact sampling")

    def _in_each_case(self, attempt: Callable[[Case], _Found]) -> _Found:
        assert self._cases is not None
        for case in self._cases:
            yield from attempt(case)
        proofs = tuple(case.proof for case in self._cases if case.proof)
        if len(proofs) == len(self._cases):
            self._close(*self._partition, cases=proofs)
        self.exhausted = not self.closed and all(case.closed or case.exhausted for case in self._cases)

    def _reduce(self) -> None:
        """Simplify, remove quantifiers, and solve every equation that can be solved without a case distinction."""
        self._reduced = True
        eliminated = False
        while True:
            if (simple := simplify_fully(self.formula, Facts())) == FALSE:
                self._close(Signs())
                return
            if simple != self.formula:
                self._take(Signs(), simple)
            facts = Facts(self.formula)
            pivot = best_pivot(self.formula, self._solvable, facts)
            if pivot and pivot.safe and (eliminated or not pivot.value.variables or not is_quantified(self.formula)):
                self.request.tried["solving linear equations"] = None
                self.solved = (*self.solved, (pivot.variable, pivot.value))
                self._take(pivot.rule, substitute(self.formula, pivot.variable, pivot.value))
            elif is_quantified(self.formula) and not eliminated:
                eliminated = True
                self.request.tried["quantifier elimination"] = None
                chooser = Chooser()
                result = Counter(chooser).eliminate(self.formula, facts)
                self._take(Eliminate(tuple(chooser.steps)), result)
            elif found := [c for c in clauses(self.formula) if isinstance(c, Exists) and not c.negated]:
                rule = NameSolution(clauses(self.formula).index(found[0]), self._new_names(found[0].bound))
                self._take(rule, *rule.cases(self.formula))
            else:
                return

    def _new_names(self, bound: Sequence[str]) -> tuple[str, ...]:
        taken = all_variables(self.formula).union(*({name, *value.variables} for name, value in self.solved))
        options = ((f"{name.rstrip(chr(39))}[{number}]" for number in count(1)) for name in bound)
        return tuple(next(name for name in names if name not in taken) for names in options)

    @property
    def _solvable(self) -> frozenset[str]:
        return self.formula.variables - self.functions.arguments - self.functions.values.keys()

    def _by_isolating_roots(self) -> _Found:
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
            yield from self._if_accepted(point, "root isolation" if names else "exact evaluation")
        self.exhausted = bool(found) and len(equations(self.formula)) >= len(self.formula.variables)
        if not found:
            self._by_roots(core)

    def _by_roots(self, core: Formula) -> None:
        chooser, names = Chooser(), tuple(sorted(core.variables))
        with suppress(UndecidedError):
            if Counter(chooser).solvable(NoRoots(names, ()).core(self.formula), names, Facts()) == FALSE:
                self._close(NoRoots(names, tuple(chooser.steps)))

    def _split(self) -> list[Case]:
        facts = Facts(self.formula)
        rule = self._case_distinction(facts)
        if rule is None:
            return []
        self._partition = (rule,)
        parts = rule.parts(Branch(self.formula, tuple(self.formula.variables)), facts)
        cases = [Case(part.formula, self.request, self.functions, (*self.solved, *part.solved)) for part in parts]
        for case in cases:
            case._depth = self._depth + 1
        return cases

    def _case_distinction(self, facts: Facts) -> Partition | None:
        premises = clauses(self.formula)
        if alternatives := [clause for clause in premises if isinstance(clause, Or)]:
            clause = min(alternatives, key=lambda option: (not equations(option.args[0]), len(option.args)))
            return Alternatives(premises.index(clause))
        if pivot := best_pivot(self.formula, self._solvable, facts):
            return pivot.rule
        for atom in premises:
            if isinstance(atom, Atom) and atom.factors[1:] and facts.signs(atom.factors[0]) not in _SINGLE_SIGNS:
                return SignCases(atom.factors[0])
        return None

    def _by_signs(self, work: int) -> None:
        if self.functions.values or not self.request.proving:
            return
        self.request.tried["signs of coefficients"] = None
        self._signs = self._signs or SignSearch(self.formula)
        if steps := self._signs.run(work):
            self._close(*steps)

    def _by_solvers(self, effort: int) -> _Found:
        """A positive combination goes first, because the checker can replay it."""
        assert self._signs is not None
        if effort in (1, 4) and (found := find_combination(self.formula, _solver_seconds(effort + 2))):
            self._close(found)
            return
        yield from self.by_z3(self.formula, effort)
        if not self.closed and effort == _ROUND_OF_SQUARES and (found := find_squares(self.formula)):
            self._close(found)
        if not self.closed and self._signs.simplest != self.formula:
            # Its variables have changed their meaning, so a solution of it is of no use.
            for _ in self.by_z3(self._signs.simplest, effort, absorbed=self._signs.to_simplest):
                pass

    def by_z3(
        self, formula: Formula, effort: int, *, longer: int = 0, absorbed: Sequence[Rule] | None = None
    ) -> _Found:
        self.request.tried["z3"] = None
        formula = simplify_fully(formula, Facts())
        if formula == FALSE:
            self._close(*(absorbed or ()), Signs())
        if formula == FALSE or any(isinstance(leaf, Exists) and leaf.loose for leaf in leaves(formula)):
            return
        units = redundant_scales(formula)
        answer = ask_z3(assign(formula, units), _solver_seconds(effort + longer), seed=0 if effort % 2 else effort)
        if answer.impossible and (squares := find_squares(formula)):
            self._close(*(absorbed or ()), Signs(), squares)
        elif answer.impossible:
            self._close(*(absorbed or ()), Signs(), Oracle("z3", formula))
        elif answer.point is not None and absorbed is None:
            yield from self._if_accepted({**answer.point, **units}, "z3")

    def _if_accepted(self, point: Point, method: str) -> _Found:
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


def _solver_seconds(effort: int) -> float:
    return min(_FIRST_SLICE_SECONDS * _SLICE_GROWTH**effort, max(0, time_left()))
