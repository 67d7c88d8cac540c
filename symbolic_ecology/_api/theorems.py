"""Theorems about all orbits, and the test of a user's Lyapunov function."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.matrix import Matrix, determinant, submatrix
from .._algebra.rational import RationalFunction
from .._analysis.equilibria.family import Family
from .._analysis.flow import Flow
from .._analysis.global_dynamics.quadratic_form import quadratic_form
from .._errors import InputError, UndecidedError
from .._jobs.running import verify_files
from .._language.checking import Checker, check_plain
from .._language.claim import Claim, ClaimFile
from .._model.system import System
from .._processes.executors import Processes
from .._proofs.formula import POSITIVE, conjunction, has_sign
from .._proofs.signs import Facts
from .._prover.phrasing import phrase
from .._reports.global_behaviour import theorem_blocks
from .._study.findings import TheoremFindings
from .._typesetting.terminal import plain_text
from .arguments import Quantity
from .declaration import reading, with_parameters
from .display import latex, latex_table, preformatted
from .results import Verdict
from .symbolic.conversion import Symbols


class Theorem:
    """A proved statement about all orbits. Get these from `Model.global_behaviour` and `Model.ultimate_bounds`.

    Examples
    --------
    >>> epidemic = se.Model({"S": "1 - S - b*S*I", "I": "b*S*I - g*I"})
    >>> (found,) = (t for t in epidemic.global_behaviour() if str(t.statement) == "permanent()")
    >>> found.condition, found.is_necessary
    (g < b, True)
    """

    def __init__(self, found: TheoremFindings, write: Callable[[Expr], Any]) -> None:
        self._found, self._write = found, write

    @property
    def statement(self) -> Boolean:
        """What is proved: a predicate of the claim language, its negation, or a bound on a limsup or liminf."""
        return self._write(self._found.word if self._found.holds else tree.negation(self._found.word))

    @property
    def equilibrium(self) -> str | None:
        """The name of the equilibrium that the statement is about, if any."""
        return self._found.equilibrium or None

    @property
    def condition(self) -> Boolean:
        """A condition that suffices for the statement."""
        return self._write(self._found.condition)

    @property
    def is_necessary(self) -> bool:
        """Whether the statement is also proved to fail wherever the condition does, so that it is "if and only if"."""
        return self._found.necessary

    @property
    def bounds(self) -> tuple[Boolean, ...]:
        """For boundedness, the inequalities W <= M such that lim sup W <= M along every positive orbit."""
        return tuple(map(self._write, self._found.bounds))

    @property
    def method(self) -> str:
        """The classical theorem that does the main work."""
        return self._found.theorem

    @property
    def steps(self) -> tuple[str, ...]:
        """The proof, one sentence to a line. The checker has replayed it."""
        return tuple(line for step in self._found.steps for line in step.lines())

    def __repr__(self) -> str:
        return plain_text(theorem_blocks(self._found))

    def _repr_html_(self) -> str:
        return preformatted(repr(self))


def star_of(state: str) -> str:
    return f"{state}_star"


class LyapunovTest:
    """What a function V does along orbits, about one equilibrium. Get one from `Model.lyapunov_test`.

    Examples
    --------
    >>> prey = se.Model({"x": "x*(r - x - a*y)", "y": "y*(b*x - d - y)"})
    >>> test = prey.lyapunov_test("x - x_star*log(x) + a/b*(y - y_star*log(y))", at="coexistence")
    >>> test.minors, test.verdict.status
    ((1, a/b), 'proved')
    """

    def __init__(self, system: System, symbols: Symbols, family: Family, function: Quantity, seconds: float) -> None:
        self._symbols, self._family, self._seconds = Symbols(symbols.by_name), family, seconds
        stars = {state: tree.name(star_of(state)) for state in system.states}
        for star in stars.values():
            if star.text in (*system.states, *system.parameters, *system.lets):
                raise InputError(f"the model already uses the name {star.text}, which the equilibrium needs")
            self._symbols.introduce(star.text)
        known = set(self._symbols.by_name)
        with reading("the Lyapunov function"):
            self._function = self._symbols.read(function, introducing=True)
            named = system.expand(self._function).names
            system = with_parameters(system, self._symbols, named - known)
            self._starred = not named.isdisjoint(star.text for star in stars.values())
            added = [star.text for star in stars.values() if self._starred]
            at_rest = [tree.compare(system.expand(rate), "==") for rate in system.rates.values()]
            # An assumption about the states limits the equilibria too.
            allowed = family.flow.kernels.restore(phrase(family.flow.state_region, Facts()))
            there = [part.substitute(stars) for part in (family.definition, allowed, *at_rest) if self._starred]
            self._system = replace(
                system,
                parameters=(*system.parameters, *added),
                real=system.real | set(added),
                assumptions=(*system.assumptions, *there),
            )
            Checker(self._system).expect(self._function, "number")
            check_plain(self._system, self._function)
        self._scope = Flow(self._system)

    def _write(self, value: RationalFunction) -> sp.Expr:
        return self._symbols.write(self._scope.written(value))

    @cached_property
    def derivative(self) -> sp.Expr:
        """dV/dt = grad V . f, the derivative along solutions.

        Examples
        --------
        >>> se.Model({"x": "1 - x"}).lyapunov_test("(x - 1)^2/2", "interior").derivative.factor()
        -(x - 1)**2
        """
        return self._write(self._scope.rate_of(self._scope.term(self._function)).value)

    @cached_property
    def _centre(self) -> Mapping[str, RationalFunction]:
        states, family = self._system.states, self._family
        if self._starred:
            stars = {state: RationalFunction.variable(star_of(state)) for state in states}
            return MappingProxyType(stars | dict.fromkeys(family.face.absent, RationalFunction.of(0)))
        nodes = [node for value in family.coordinates.values() for node in value.walk()]
        if any(node.text in states if node.head == "name" else node.text == "root_of" for node in nodes):
            raise InputError(f"{family.name} has no closed form, so write it as {', '.join(map(star_of, states))}")
        return {state: self._scope.term(family.coordinates[state]).value for state in states}

    @cached_property
    def _form(self) -> tuple[Matrix, RationalFunction]:
        absent = {star_of(state): tree.ZERO for state in self._family.face.absent}
        function = self._scope.term(self._system.expand(self._function).substitute(absent))
        found = quadratic_form(self._scope, function, self._centre, frozenset(self._family.face.present))
        if found is None:
            raise UndecidedError("a quadratic form needs rational rates and slopes of V, defined at the equilibrium")
        return found

    @property
    def quadratic_form(self) -> sp.ImmutableMatrix:
        """The symmetric Q with dV/dt = -d'Qd + `remainder`, where d is the state less the equilibrium."""
        return sp.ImmutableMatrix([[self._write(entry) for entry in row] for row in self._form[0]])

    @property
    def remainder(self) -> sp.Expr:
        """The terms of dV/dt for states in which V has a slope at the equilibrium, such as absent ones."""
        return self._write(self._form[1])

    @cached_property
    def _minors(self) -> list[RationalFunction]:
        form = self._form[0]
        return [determinant(submatrix(form, range(size + 1))) for size in range(len(form))]

    @property
    def minors(self) -> tuple[sp.Expr, ...]:
        """The leading principal minors of Q."""
        return tuple(map(self._write, self._minors))

    @cached_property
    def domain(self) -> Boolean:
        """The states at which Q is positive definite, by Sylvester's criterion. With no remainder, V falls there."""
        scope = self._scope
        definite = conjunction(has_sign(minor, POSITIVE) for minor in self._minors)
        return self._symbols.write(scope.kernels.restore(phrase(definite, scope.facts.given(scope.positive_states))))

    @cached_property
    def verdict(self) -> Verdict:
        """On the claim that dV/dt <= 0 at every positive state."""
        claim = Claim("", tree.compare(tree.call("rate", self._function), "<="))
        ((_, (outcome,)),) = verify_files([ClaimFile(self._system, (claim,))], self._seconds, Processes(1))
        return Verdict(outcome, self._symbols, self._system)

    def __repr__(self) -> str:
        return f"<LyapunovTest about {self._family.name}: dV/dt = {self.derivative}>"

    def _repr_latex_(self) -> str:
        return latex_table([("", rf"\dot V = {latex(self.derivative)}")])
