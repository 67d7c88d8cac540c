"""A statement about all orbits with its whole proof, which the checker replays."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass, replace

from flint import fmpq

from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction, to_fraction
from .._definitions.field import VectorField
from .._proofs.formula import TRUE, And, Atom, Exists, Formula, Or, both, either, exists
from .._proofs.proof import Lemma, Proof, ProofError, Replay, require
from .goal import Conclusion, Goal
from .setting import Setting, located


def parts_of(data: object) -> Iterator[object]:
    """The data and all that it holds, down to its functions and formulas."""
    yield data
    if isinstance(data, tuple):
        yield from (part for each in data for part in parts_of(each))
    elif is_dataclass(data) and not isinstance(data, RationalFunction | Atom | And | Or | Exists):
        yield from (part for each in fields(data) for part in parts_of(getattr(data, each.name)))


def field_at(field: VectorField, values: tuple[tuple[str, fmpq], ...]) -> VectorField:
    """The same model with values for more of its parameters."""
    system = field.system
    fixed = {name: to_fraction(value) for name, value in values}
    require(fixed.keys() <= {*system.parameters} - system.values.keys(), "a value is not for a free parameter")
    return VectorField(replace(system, values={**system.values, **fixed}), hints=field.hints)


def condition_for(setting: Setting, theorem: Conclusion, goal: Goal, *, discharged: bool) -> Formula:
    """Where the goal holds, once each hypothesis is proved. If `discharged`, the condition is one of them."""
    for argument in goal.node.args:
        (setting.field.formula if goal.name in ("invariant", "globally_stable") else setting.field.term)(argument)
    data = (
        part for part in parts_of((theorem, goal)) if isinstance(part, RationalFunction | Polynomial | Atom | And | Or)
    )
    names = setting.context.variables.union(*(part.variables for part in data))
    constants = [name for name in names if not setting.moves(Polynomial.variable(name))]
    try:
        condition = theorem.conclude(setting, goal)
    except (ZeroDivisionError, KeyError):
        raise ProofError("the theorem's data do not fit the model") from None
    # Differentiation brings in functions of the states, and none may have passed for a constant before.
    require(not any(setting.moves(Polynomial.variable(name)) for name in constants), "a constant is a function")
    require(not setting.moves(setting.context) and not setting.moves(condition), "a condition names a moving state")
    if discharged:
        setting.exclude("the theorem's condition holds", ~condition)
    return TRUE if discharged else setting.unstarred(condition)


class _Replaying(Setting):
    def __init__(self, field: VectorField, lemma: AboutAllOrbits, replay: Replay) -> None:
        super().__init__(field, lemma.context)
        self.replay, self.proofs = replay, iter(lemma.proofs)

    def refute(self, hypothesis: str, formula: Formula) -> None:
        try:
            self.replay.refute(self.question(formula), next(self.proofs, Proof(())))
        except ProofError as error:
            raise ProofError(f"the hypothesis that {hypothesis}: {error}") from None


@dataclass(frozen=True)
class AboutAllOrbits(Lemma):
    """Where `context` holds, `theorem` gives `goal`. `proofs` are those of its hypotheses, in the order of asking.

    With `values`, it speaks of those parameter values alone, and the context may define irrational numbers by further
    variables.
    """

    goal: Goal
    context: Formula
    theorem: Conclusion
    proofs: tuple[Proof, ...]
    values: tuple[tuple[str, fmpq], ...] | None = None

    def established(self, field: VectorField, replay: Replay) -> Formula:
        require(not any(name.endswith("*") for name in self.context.variables), "the context has a reserved name")
        own = field if self.values is None else field_at(field, self.values)
        setting = _Replaying(own, self, replay)
        condition = condition_for(setting, self.theorem, self.goal, discharged=self.values is not None)
        return self.statement(field, own, condition)

    def statement(self, field: VectorField, own: VectorField, condition: Formula) -> Formula:
        if self.values is None:
            return either(~both(self.context, condition), self.goal.formula)
        further = self.context.variables - {*field.states, *field.system.parameters}
        require(further.isdisjoint([*own.kernels.table, *self.goal.formula.variables]), "the context is not algebraic")
        there = located({name: RationalFunction.of(value) for name, value in self.values})
        return either(~there, ~(exists(sorted(further), self.context) if further else self.context), self.goal.formula)
