"""Pontryagin's conditions for maximising the integral of exp(-delta t) profit up to T, plus exp(-delta T) S(x(T)).

Costates are in current value, as for the steady states. The problem is taken to be normal.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._algebra.rational import solve_linear
from ..._definitions.hamiltonian import costate_name
from ..._errors import InputError, suggestion
from ..._language.checking import Checker, check_plain
from ..._language.claim import Claim
from ..._model.system import System
from ..control.policies import SteadyPolicies
from ..control.pontryagin import Hamiltonian, SingularArc, with_free_controls
from ..flow import Flow

HAMILTONIAN = tree.call("hamiltonian")


def slope(function: Expr, *variables: str) -> Expr:
    return tree.call("diff", function, *map(tree.name, variables))


@dataclass(frozen=True)
class Law:
    """How one control maximises H. `slope` is dH/du, which is the switching function if the control is `linear`."""

    name: str
    linear: bool
    slope: Expr
    low: Expr | None
    high: Expr | None
    # The one zero of the slope, if it has a closed form.
    interior: Expr | None = None
    arc: SingularArc | None = None

    def within(self, *, strictly: bool) -> Expr:
        relations = (">", "<") if strictly else (">=", "<=")
        ends = zip(relations, (self.low, self.high), strict=True)
        return tree.all_of(*(tree.compare(tree.name(self.name), r, end) for r, end in ends if end is not None))

    def held(self, push: Expr, level: Expr | None = None) -> Expr:
        """It is on a bound, and `push` is past `level` on that side. By default the level is the bound."""
        ends = ((relation, end) for relation, end in (("<=", self.low), (">=", self.high)) if end is not None)
        on = ((tree.compare(tree.name(self.name), "==", end), tree.compare(push, r, level or end)) for r, end in ends)
        return tree.any_of(*(tree.all_of(*pair) for pair in on))

    @property
    def formula(self) -> Expr | None:
        """The interior value, cut off at the bounds."""
        value = self.interior
        for function, end in (("max", self.low), ("min", self.high)):
            value = tree.call(function, value, end) if value is not None and end is not None else value
        return value


class Conditions:
    """`terminal` is S, and `end` fixes some states at T."""

    def __init__(self, system: System, terminal: Expr, end: Mapping[str, Fraction]) -> None:
        self.system, self.terminal, self.end = with_free_controls(system), terminal, end
        self.flow = Flow(self.system)
        self.hamiltonian = Hamiltonian(self.flow)
        Checker(system).expect(terminal, "number")
        check_plain(system, terminal)
        if controls := system.expand(terminal).names.intersection(self.hamiltonian.controls):
            raise InputError(
                f"the terminal payoff depends on the final state, so it cannot use the control {min(controls)}"
            )
        for state, value in end.items():
            if state not in system.rates:
                raise InputError(f"'{state}' is not a state, so it has no end value.{suggestion(state, system.rates)}")
            if value < 0 and state not in system.real:
                raise InputError(f"the end value of {state} is negative, and {state} is not listed under 'real'")
        self.flow.check_assumptions()

    @cached_property
    def adjoint(self) -> dict[str, Expr]:
        return {name: self.hamiltonian.collected(term.value) for name, term in self.hamiltonian.adjoint.items()}

    @cached_property
    def transversality(self) -> dict[str, Expr]:
        """At T, the costate of a free state is dS/dx. That of a fixed state is free."""
        payoff, free = self.flow.term(self.terminal), (state for state in self.flow.states if state not in self.end)
        return {
            costate_name(state): self.hamiltonian.written(self.flow.derivative(payoff, state).value) for state in free
        }

    @cached_property
    def laws(self) -> Sequence[Law]:
        hamiltonian, found = self.hamiltonian, []
        for name in hamiltonian.controls:
            ends, value = SteadyPolicies(hamiltonian).ends(name), hamiltonian.slope(name).value
            low, high = (
                hamiltonian.written(self.flow.term(ends[s]).value) if s in ends else None for s in ("lower", "upper")
            )
            law = Law(name, hamiltonian.is_linear(name), hamiltonian.collected(value), low, high)
            if law.linear:
                law = replace(law, arc=hamiltonian.singular_arc(name))
            elif value.numerator.degree(name) == 1 and not self.flow.kernels.depending_on([name], value.variables):
                law = replace(law, interior=hamiltonian.written(solve_linear(value.numerator, name)))
            found.append(law)
        return found

    @property
    def constraints(self) -> list[Expr]:
        """The assumptions that limit a path, other than the bounds of one control. They get no multiplier."""
        system, joint = self.system, SteadyPolicies(self.hamiltonian).unsearched
        clauses = tree.operands(tree.all_of(*system.assumptions), "and")
        return [c for c in clauses if as_text(c) in joint or not system.expand(c).names.isdisjoint(system.states)]

    @cached_property
    def subject(self) -> System:
        """The model that the claims are about. A control may reach its bounds, so its sign is one of those."""
        return replace(self.system, real=self.system.real | {*self.hamiltonian.controls})

    @property
    def claims(self) -> Iterator[Claim]:
        inside = tree.all_of(*(law.within(strictly=True) for law in self.laws))
        for state in self.flow.states:
            costate = costate_name(state)
            rate = tree.call("rate", tree.call("costate", tree.name(state)))
            yield Claim(f"{state}-adjoint", tree.compare(rate, "==", self.adjoint[costate]), given=inside)
            if costate in self.transversality and self.terminal != tree.ZERO:
                yield Claim(
                    f"{state}-transversality",
                    tree.compare(slope(self.terminal, state), "==", self.transversality[costate]),
                )
        for law in self.laws:
            yield Claim(f"{law.name}-slope", tree.compare(slope(HAMILTONIAN, law.name), "==", law.slope), given=inside)
            yield from self._singular_claims(law) if law.linear else self._interior_claims(law)

    def _interior_claims(self, law: Law) -> Iterator[Claim]:
        name, control, push = law.name, tree.name(law.name), slope(HAMILTONIAN, law.name)
        others = [other.within(strictly=True) for other in self.laws if other is not law]
        inside = tree.all_of(law.within(strictly=True), *others)
        yield Claim(f"{name}-concave", tree.compare(slope(HAMILTONIAN, name, name), "<"), given=inside)
        if law.interior is not None:
            stationary, at_formula = tree.compare(push, "=="), tree.compare(control, "==", law.interior)
            yield Claim(f"{name}-interior", stationary, at_formula, inside)
            sides = tree.any_of(stationary, law.held(push, tree.ZERO)), tree.any_of(at_formula, law.held(law.interior))
            yield Claim(f"{name}-formula", *sides, tree.all_of(law.within(strictly=False), *others))

    def _singular_claims(self, law: Law) -> Iterator[Claim]:
        if law.arc is None:
            return
        # Where there is a control for each state, all are singular together.
        group = (
            self.laws if len(self.laws) == len(self.flow.states) and all(each.linear for each in self.laws) else [law]
        )
        chains = {each.name: [slope(HAMILTONIAN, each.name)] for each in group}
        for chain in chains.values():
            for _ in range(2 * law.arc.order):
                chain.append(tree.call("rate", chain[-1]))
        arc = tree.all_of(*(tree.compare(link, "==") for chain in chains.values() for link in chain[:-1]))
        gains = [[slope(chain[-1], name) for name in chains] for chain in chains.values()]
        still = [tree.compare(chain[-1], "==") for chain in chains.values()]
        given = tree.all_of(arc, tree.compare(determinant_tree(gains), "!="), *still)
        yield Claim(f"{law.name}-singular", tree.compare(tree.name(law.name), "==", law.arc.control), given=given)
        sign = tree.compare(slope(chains[law.name][-1], law.name), ">=" if law.arc.order % 2 else "<=")
        condition = law.arc.legendre_clebsch
        if condition == tree.FALSE:
            sign, condition = tree.negation(sign), tree.TRUE
        yield Claim(f"{law.name}-legendre-clebsch", sign, None if condition == tree.TRUE else condition, arc)


def determinant_tree(matrix: Sequence[Sequence[Expr]]) -> Expr:
    if len(matrix) == 1:
        return matrix[0][0]
    minors = (
        (entry * determinant_tree([[*row[:j], *row[j + 1 :]] for row in matrix[1:]]), j)
        for j, entry in enumerate(matrix[0])
    )
    return tree.add(*(-term if j % 2 else term for term, j in minors))
