"""How a quantity changes with each parameter, as formulas and signs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from .._algebra import expression as tree
from .._algebra.clock import deadline
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._algebra.rational import RationalFunction
from .._definitions.field import Face
from .._definitions.next_generation import stay_absent
from .._definitions.terms import Statement
from .._errors import InputError, UndecidedError
from .._language.checking import Checker, check_claim_part, check_plain, words_in
from .._language.claim import Claim
from .._language.vocabulary import SIGNATURES
from .._model.system import System
from .._proofs.formula import NEGATIVE, POSITIVE, TRUE, Formula, both, has_sign
from .equilibria.family import Family
from .equilibria.finding import equilibria
from .equilibria.reduction import Reduction
from .flow import Flow
from .truth import Truth, holds_throughout, satisfiable

# A longer formula or condition is of no use to a reader.
_MOST_OPERATORS = 250


@dataclass(frozen=True)
class Subject:
    """A `quantity` at the equilibria `at`, or with no `at` a formula in the parameters."""

    system: System
    quantity: Expr
    at: Expr | None
    # The equation that the quantity solves, if it is a threshold.
    threshold: Expr | None = None

    def derivative(self, parameter: str) -> Expr:
        return tree.call("diff" if self.at is None else "along", self.quantity, tree.name(parameter))

    def index(self, parameter: str) -> Expr:
        """The normalised forward sensitivity index, or elasticity: the relative change for a relative change."""
        return tree.name(parameter) * self.derivative(parameter) / self.quantity

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """Those that it may depend on."""
        system = self.system
        used = {*system.expand(self.quantity).names, *(system.rate_parameters if self.at is not None else ())}
        return tuple(name for name in system.parameters if name in used)


def _site(flow: Flow, at: Expr) -> tuple[Flow, Face, Statement]:
    def is_possible(face: Face, selected: Statement) -> bool:
        return satisfiable(flow.kernels, both(flow.parameter_region, face.formula, selected.formula)) is not Truth.NO

    sites = [site for site in flow.sites(at) if is_possible(*site[1:])]
    if len(sites) != 1:
        names = ", ".join(flow.name_of(face) for _, face, _ in sites)
        raise InputError(f"`at` must pick one kind of equilibrium, but {as_text(at)} picks {names or 'none'}")
    return sites[0]


def subject_of(system: System, quantity: Expr, at: Expr | None, threshold: Expr | None) -> Subject:
    Checker(system).expect(quantity, "number")
    if threshold is not None and (
        threshold.head != "==" or quantity.head != "name" or quantity.text not in system.parameters
    ):
        raise InputError("a threshold is a parameter, with the equation that it solves, such as trace() == 0")
    measured = quantity if threshold is None else threshold
    words = {word.text for word in words_in(system, [measured]) if SIGNATURES[word.text].topic != "algebra"}
    if odd := [w for w in words if SIGNATURES[w].topic not in ("local analysis", "invasion") or w == "count"]:
        raise InputError(f"{min(odd)}() is not a smooth function of the parameters, so it has no sensitivity")
    if at is None and "reproduction_number" in words:
        at = tree.all_of(*(tree.compare(tree.name(state), "==") for state in system.infection))
    if at is None and (words or not system.expand(measured).names.isdisjoint(system.states)):
        raise InputError(f"{as_text(measured)} depends on the state, so name the equilibrium with `at`")
    claim = Claim("", threshold or tree.compare(quantity, ">"), at=at)
    for key in ("that", "at"):
        check_claim_part(system, claim, key)
    return Subject(system, quantity, at) if threshold is None else _as_state(system, quantity.text, at, threshold)


def _as_state(system: System, parameter: str, at: Expr | None, threshold: Expr) -> Subject:
    """The threshold as a further state, whose rate is its equation. The absent states are left out.

    This defining system is regular at a fold and at a transcritical point, where the model's own is singular.
    """
    general, gap = replace(system, values={}), threshold.args[0] - threshold.args[1]
    flow, absent, rates, assumptions = Flow(general), tuple[str, ...](), dict[str, Expr](), system.assumptions
    if at is None:
        assumptions = tuple(each for each in assumptions if system.expand(each).names.isdisjoint(system.states))
    else:
        at = flow.selection(at)
        flow, face, _ = _site(flow, at)
        if stay_absent(flow, absent := face.absent) != set(absent):
            raise InputError(
                "a threshold needs an equilibrium whose absent states stay absent as the parameters change"
            )
        rates = {state: rate for state, rate in system.rates.items() if state not in absent}
        gap = flow.kernels.written(flow.term(gap).value)
    for condition in (*assumptions, at or tree.TRUE):
        check_plain(system, condition)
    zeros = dict.fromkeys(absent, tree.ZERO)

    def plain(node: Expr) -> Expr:
        return system.expand(node).substitute(zeros)

    extended = System(
        {state: plain(rate) for state, rate in {**rates, parameter: gap}.items()},
        tuple(name for name in system.parameters if name != parameter),
        nonnegative=system.nonnegative - {parameter},
        real=system.real,
        assumptions=tuple(map(plain, assumptions)),
        values={name: value for name, value in system.values.items() if name != parameter},
        title=system.title,
    )
    sign = system.sign_condition(parameter) if parameter not in system.real else tree.compare(tree.ZERO, "==")
    return Subject(extended, tree.name(parameter), tree.all_of(plain(at or tree.TRUE), sign), threshold)


@dataclass(frozen=True)
class Formulas:
    """None where it was not derived. The derivative has the sign `relation` to 0 if and only if `condition` holds."""

    parameter: str
    derivative: Expr | None = None
    index: Expr | None = None
    relation: str = ""
    condition: Expr = tree.TRUE

    def claims(self, subject: Subject) -> Iterator[Claim]:
        name, slope = self.parameter, subject.derivative(self.parameter)
        if self.derivative is not None:
            yield Claim(f"{name}-derivative", tree.compare(slope, "==", self.derivative), at=subject.at)
        if self.index is not None:
            yield Claim(f"{name}-index", tree.compare(subject.index(name), "==", self.index), at=subject.at)
        if self.relation:
            iff = None if self.condition == tree.TRUE else self.condition
            yield Claim(f"{name}-sign", tree.compare(slope, self.relation), iff, at=subject.at)


def _in_words(node: Expr) -> Expr:
    """At one equilibrium, the only spectral radius with no closed form is the reproduction number."""
    return node.rewrite(
        lambda part: tree.call("reproduction_number") if part.text == "dominant_point" and part.args else None
    )


class Derivatives:
    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        free = [name for name in subject.parameters if name not in subject.system.values]
        self.scope = flow = Flow(subject.system, free)
        flow.check_assumptions()
        self.family = Family(flow, Face((), (), TRUE, {}), TRUE, None)
        if subject.at is not None:
            self.scope, face, selected = _site(flow, subject.at)
            found = equilibria(flow, checked=False, condition=face.formula)
            branch = found[0].branch if len(found) == 1 else None
            self.family = Family(flow, face, both(selected.formula, selected.domain.formula), branch)

    def _written(self, value: RationalFunction) -> Expr | None:
        """In the parameters alone, unless the equilibrium's coordinates make it much shorter."""
        branch, short = self.family.branch, Reduction(self.family).written(value)
        if branch and not branch.unknowns:
            explicit = self.family.written(value.substitute_each(dict(branch.solved)))
            short = explicit if explicit.operators <= 2 * short.operators + 4 else short
        short = _in_words(short)
        return short if short.operators <= _MOST_OPERATORS else None

    def _sign(self, slope: RationalFunction, domain: Formula) -> tuple[str, Expr]:
        family = Family(self.family.flow, self.family.face, both(self.family.selector, domain), self.family.branch)
        reduction = Reduction(family)
        slope = reduction.reduced(slope)
        if not slope:
            return "==", tree.TRUE
        for relation, signs in ((">", POSITIVE), ("<", NEGATIVE)):
            if holds_throughout(family.flow.kernels, has_sign(slope, signs), family.context) is Truth.YES:
                return relation, tree.TRUE
        for relation, signs in ((">", POSITIVE), ("<", NEGATIVE)):
            if (condition := _in_words(reduction.condition(has_sign(slope, signs)))) != tree.FALSE:
                return (relation, condition) if condition.operators <= _MOST_OPERATORS else ("", tree.TRUE)
        return "==", tree.TRUE

    def formulas(self, parameter: str, seconds: float) -> Formulas:
        found, subject, family = Formulas(parameter), self.subject, self.family
        with suppress(UndecidedError), deadline(seconds):
            slope, value = self.scope.term(subject.derivative(parameter)), self.scope.term(subject.quantity).value
            if satisfiable(family.flow.kernels, both(family.context, *slope.domain.defined), rounds=1) is Truth.NO:
                raise InputError(
                    "the Jacobian is always singular there, so the equilibrium does not follow a parameter"
                )
            found = replace(found, derivative=self._written(slope.value))
            if Reduction(family).reduced(value):
                found = replace(found, index=self._written(slope.value * RationalFunction.variable(parameter) / value))
            relation, condition = self._sign(slope.value, slope.domain.formula)
            return replace(found, relation=relation, condition=condition)
        return found
