"""A system's vector field in exact arithmetic, and the faces on which its equilibria lie."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self, TypeAlias

from flint import fmpq

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.matrix import Matrix, dot
from .._algebra.notation import as_text
from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction, solve_linear, to_fmpq
from .._definitions.inversion import Inverted, inverted
from .._definitions.spectrum import Spectrum
from .._definitions.terms import Domain, Term, Translator, domain_of
from .._errors import UndecidedError
from .._model.system import System
from .._proofs.formula import (
    FALSE,
    NONNEGATIVE,
    POSITIVE,
    TRUE,
    ZERO,
    Formula,
    assign,
    both,
    clauses,
    conjunction,
    either,
    equations,
    has_sign,
)
from .._proofs.linear import is_linearly_impossible
from .._proofs.signs import Facts, simplify_fully
from .hints import Hints

Monomial: TypeAlias = tuple[tuple[str, int], ...]


@dataclass(frozen=True)
class Face:
    """The equilibria at which the states in `absent` are zero and those in `present` are positive."""

    absent: tuple[str, ...]
    present: tuple[str, ...]
    # The whole description, and the states that it sets to a number.
    formula: Formula
    fixed: dict[str, fmpq]

    @property
    def signs(self) -> Formula:
        return both(
            *(has_sign(name, ZERO) for name in self.absent), *(has_sign(name, POSITIVE) for name in self.present)
        )


class VectorField(Translator):
    """Translates expressions about one system. Values are put in at once, except for the `symbolic` parameters."""

    # Only the words of the claim language know what the rates mean for a model that is not a flow.
    knows_kinds: ClassVar[bool] = False

    def __init__(self, system: System, symbolic: Iterable[str] = (), hints: Hints | None = None) -> None:
        if not self.knows_kinds:
            system.require_flow("this analysis")
        self.system, self.hints = system, hints or Hints()
        self.states = system.states
        self._symbolic = {*symbolic, *system.states}
        numbers = {name: tree.number(value) for name, value in system.values.items() if name not in self._symbolic}
        super().__init__({**system.lets, **numbers})
        self._spectra: dict[Formula | None, Spectrum] = {}

    def derivative(self, term: Term, variable: str) -> Term:
        if variable in self.system.values and variable not in self._symbolic:
            raise UndecidedError(f"{variable} already has a value here, so nothing can be differentiated by it")
        return super().derivative(term, variable)

    def call(self, node: Expr) -> Term:
        fixed = {as_text(arg) for arg in node.args[1:]} & self.meanings.keys() if node.text == "diff" else set()
        if not fixed:
            return super().call(node)
        # These values were put in at once, so differentiate without them and put them in afterwards.
        general = Translator({name: meaning for name, meaning in self.meanings.items() if name not in fixed})
        slope = self.term(general.kernels.written(general.term(node).value))
        domain = self.term(node.args[0]).domain
        smooth = either(~conjunction(domain.real), slope.domain.formula)
        return Term(slope.value, domain if smooth == TRUE else domain | Domain(smooth=frozenset({smooth})))

    @cached_property
    def rates(self) -> dict[str, Term]:
        return {state: self.term(rate) for state, rate in self.system.rates.items()}

    @cached_property
    def _constraints(self) -> tuple[Formula, ...]:
        system = self.system
        signs = [self.formula(system.sign_condition(name)) for name in (*system.parameters, *system.states)]
        values = self._values_of(self._symbolic - set(self.states))
        assumed = [self.condition(assumption) for assumption in system.assumptions]
        clear = [both(each.formula, each.domain.formula) for each in assumed if not each.domain.smooth]
        self._require_values(domain_of(assumed), both(*signs, values, *clear))
        return clauses(both(*signs, values, *map(self.formula, system.assumptions)))

    def _require_values(self, domain: Domain, region: Formula) -> None:
        """A point at which no formula gives the value, such as (-1)^n, may still count, so it cannot be dropped."""
        unknown = both(region, *domain.defined, ~conjunction(domain.smooth))
        if domain.smooth and not self.hints.refutes(self.kernels.with_facts(unknown)):
            raise UndecidedError(
                "a power of a base that may be negative, or a derivative at a kink, has no known value. "
                "Add an assumption that rules it out"
            )

    def _values_of(self, names: Collection[str]) -> Formula:
        given = {name: value for name, value in self.system.values.items() if name in names}
        return conjunction(has_sign(RationalFunction.variable(name) - to_fmpq(v), ZERO) for name, v in given.items())

    @property
    def state_values(self) -> Formula:
        """Values for states pick the state that a claim is about. They do not limit which equilibria exist."""
        return self._values_of(self.states)

    def moves(self, variables: Iterable[str]) -> bool:
        """Whether any of these variables depends on the state."""
        return not self.kernels.closure(variables).isdisjoint(self.states)

    @cached_property
    def parameter_region(self) -> Formula:
        """Signs, values and assumptions, as far as they name no state."""
        return conjunction(clause for clause in self._constraints if not self.moves(clause.variables))

    @cached_property
    def state_region(self) -> Formula:
        return conjunction(clause for clause in self._constraints if self.moves(clause.variables))

    @cached_property
    def positive_states(self) -> Formula:
        positive = [has_sign(state, POSITIVE) for state in self.states if state not in self.system.real]
        return both(self.state_region, *positive)

    def in_orthant(self) -> Self:
        """The same flow, in which a `real` state is non-negative like the others."""
        real = [state for state in self.states if state in self.system.real]
        if not real:
            return self
        signs = conjunction(has_sign(state, NONNEGATIVE) for state in real)
        positive = conjunction(has_sign(state, POSITIVE) for state in real)
        regions = both(self.state_region, signs), both(self.positive_states, positive), both(self.at_rest, signs)
        flow = copy(self)
        flow.system = replace(self.system, real=self.system.real - {*real})
        flow.state_region, flow.positive_states, flow.at_rest = regions
        return flow

    @cached_property
    def facts(self) -> Facts:
        return Facts(simplify_fully(self.parameter_region, Facts()))

    def monomials(self, polynomial: Polynomial) -> dict[Monomial, Polynomial]:
        """The coefficient of each monomial in the states, and in the kernels that move with them."""
        found: dict[Monomial, Polynomial] = {(): polynomial}
        for name in sorted(name for name in polynomial.degrees if self.moves([name])):
            found = {
                (*monomial, *([(name, power)] if power else [])): part
                for monomial, coefficient in found.items()
                for power, part in enumerate(coefficient.coefficients(name))
                if part
            }
        return {monomial: coefficient for monomial, coefficient in found.items() if coefficient}

    def is_algebraic_in_states(self, formula: Formula) -> bool:
        """No state is inside exp, log or the like. A parameter may be."""
        return self.kernels.is_algebraic(self.kernels.depending_on(self.states, formula.variables))

    def inverted(self, formula: Formula, also: Iterable[str] = ()) -> Inverted:
        """The formula with the states taken out of exp, log and symbolic powers, as far as its equations allow."""
        return inverted(formula, self.states, self.kernels, self.facts, also)

    def for_some_state(self, body: Formula) -> Formula:
        return self.kernels.quantify(self.states, self.inverted(body).formula)

    @cached_property
    def at_rest(self) -> Formula:
        """The state is an equilibrium: every rate is zero, and no written denominator is."""
        rates = self.rates.values()
        self._require_values(domain_of(rates), both(self.parameter_region, self.state_region))
        return both(self.state_region, domain_of(rates).formula, *(has_sign(rate.value, ZERO) for rate in rates))

    def rate_of(self, term: Term, more: Mapping[str, Term] | None = None) -> Term:
        """The sum of df/dx times the rate of x. `more` has the rates of further variables, such as costates."""
        needed = self.kernels.closure(term.value.variables)
        rates = {name: rate for name, rate in {**self.rates, **(more or {})}.items() if name in needed}
        slopes = [self.derivative(term, name) for name in rates]
        return Term(
            dot([s.value for s in slopes], [r.value for r in rates.values()]),
            domain_of([term, *slopes, *rates.values()]),
        )

    @cached_property
    def _partials(self) -> list[list[Term]]:
        return [[self.derivative(rate, state) for state in self.states] for rate in self.rates.values()]

    @cached_property
    def jacobian(self) -> Matrix:
        return [[entry.value for entry in row] for row in self._partials]

    @cached_property
    def jacobian_domain(self) -> Domain:
        return domain_of(entry for row in self._partials for entry in row)

    def jacobian_on(self, face: Face) -> Matrix:
        """The Jacobian at an equilibrium on the face. Where it is shorter, J_ii is x_i d(f_i/x_i)/dx_i.

        An entry whose denominator vanishes on the face is left as it is, and `jacobian_domain` excludes the face.
        """

        def restricted(entry: RationalFunction) -> RationalFunction:
            return entry.assign(face.fixed) if entry.denominator.assign(face.fixed) else entry

        matrix = [[restricted(entry) for entry in row] for row in self.jacobian]
        for i, state in enumerate(self.states):
            if state in face.present:
                per_capita = restricted(self.rates[state].value / RationalFunction.variable(state))
                matrix[i][i] = min(matrix[i][i] - per_capita, matrix[i][i], key=len)
        return matrix

    def spectrum_on(self, face: Face | None) -> Spectrum:
        """At an equilibrium on the face, or without one at any state."""
        key = face.formula if face else None
        if key not in self._spectra:
            self._spectra[key] = (
                Spectrum(self.jacobian_on(face), self.facts.given(face.signs)) if face else Spectrum(self.jacobian)
            )
        return self._spectra[key]

    def faces(self, condition: Formula = TRUE) -> Iterator[Face]:
        """The faces on which an equilibrium might meet `condition`. One that is ruled out is never entered."""
        signed = [state for state in self.states if state not in self.system.real]

        def visit(formula: Formula, absent: tuple[str, ...], present: tuple[str, ...]) -> Iterator[Face]:
            formula = simplify_fully(formula, self.facts)
            if formula == FALSE or is_linearly_impossible(formula, present):
                return
            if len(absent) + len(present) == len(signed):
                numbers = {
                    name: solve_linear(equation, name).numerator.leading
                    for equation in equations(formula)
                    for name in self.states
                    if equation.degrees == {name: 1}
                }
                zeros = both(*(has_sign(state, ZERO) for state in absent))
                yield Face(absent, present, both(formula, zeros), {**dict.fromkeys(absent, fmpq(0)), **numbers})
                return
            state = signed[len(absent) + len(present)]
            yield from visit(assign(formula, {state: fmpq(0)}), (*absent, state), present)
            yield from visit(both(formula, has_sign(state, POSITIVE)), absent, (*present, state))

        return visit(both(self.at_rest, condition), (), ())
