"""The parameter values and the starts that a statement about all orbits speaks of."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import RationalFunction
from ..._definitions.terms import Term, domain_of
from ..._proofs.formula import (
    NEGATIVE,
    NONNEGATIVE,
    POSITIVE,
    TRUE,
    ZERO,
    Atom,
    Formula,
    both,
    clauses,
    conjunction,
    disjunction,
    has_sign,
    is_quantified,
    rename,
)
from ..._proofs.signs import Facts, simplify_fully
from ..._prover.counting import solvable
from ..._prover.phrasing import phrase_function
from ..._prover.search import decide, is_impossible
from ..._prover.steps import Step
from ..flow import Flow


@dataclass(frozen=True)
class Argument:
    """Wherever `condition` holds too, `steps` settle the question by the named theorem."""

    theorem: str
    steps: tuple[Step, ...]
    condition: Formula = TRUE


class Setting:
    """`context` holds throughout. In it x* is a coordinate of the equilibrium in question, and x is a moving state.

    With `assuming`, a hypothesis that fails for some parameters is added to `assumed` instead of ending the proof.
    """

    def __init__(self, flow: Flow, context: Formula, *, assuming: bool = False) -> None:
        self.flow, self.states, self.assuming = flow, flow.states, assuming
        self.context = simplify_fully(context, Facts())
        self.assumed: Formula = TRUE
        self._answers: dict[tuple[Formula, Formula, int], bool] = {}
        self.signed = tuple(state for state in flow.states if state not in flow.system.real)
        self.rates = {state: rate.value for state, rate in flow.rates.items()}

    def given(self, condition: Formula) -> Setting:
        return Setting(self.flow, both(self.context, condition))

    @property
    def facts(self) -> Facts:
        return Facts(self.context)

    def never(self, *parts: Formula, rounds: int = 2) -> bool:
        """True only if these are proved never to hold together."""
        question = self.flow.kernels.with_facts(both(*parts))
        key = self.context, question, rounds
        if key not in self._answers:
            # Most hypotheses need only the premises on their own variables, and the rest make the search slow.
            near = conjunction(c for c in clauses(self.context) if c.variables <= question.variables)
            whole = self.flow.kernels.with_facts(both(self.context, question))
            linked = not all(
                c.variables <= question.variables or c.variables.isdisjoint(question.variables)
                for c in clauses(self.context)
            )
            self._answers[key] = is_impossible(both(near, question), rounds) or (
                linked and is_impossible(whole, rounds)
            )
        return self._answers[key]

    def require_never(self, formula: Formula, variables: Iterable[str]) -> bool:
        """The same, except that when `assuming`, the parameters may be narrowed until it is so."""
        if self.never(formula):
            return True
        if not self.assuming or self.has_kernels(formula):
            return False
        condition = ~solvable(formula, [name for name in variables if name in formula.variables], self.facts)
        if is_quantified(condition) or decide(both(self.context, condition), rounds=2).point is None:
            return False
        self.assumed = both(self.assumed, condition)
        self.context = simplify_fully(both(self.context, condition), Facts())
        return True

    def sign(self, value: RationalFunction) -> int:
        """1 or -1 if a function of the parameters is proved to be defined and have that sign, and 0 if not."""
        facts = self.facts
        # The facts speak only of where the value is defined, and a weight such as 1/b must exist throughout.
        known = facts.signs(value) | facts.signs(value.denominator) & ZERO
        for unit, signs in ((1, POSITIVE), (-1, NEGATIVE)):
            if known == signs or (known & signs and self.never(~has_sign(value, signs), rounds=1)):
                return unit
        return 0

    def moves(self, function: Polynomial | RationalFunction) -> bool:
        return self.flow.moves(function.variables)

    def has_kernels(self, *parts: RationalFunction | Polynomial | Formula) -> bool:
        """Whether a state is inside a root, abs, exp or the like."""
        return any(self.flow.kernels.depending_on(self.states, part.variables) for part in parts)

    def is_defined(self, values: Iterable[RationalFunction], region: Formula = TRUE) -> bool:
        return self.never(region, disjunction(has_sign(value.denominator, ZERO) for value in values))

    def written(self, value: RationalFunction | Polynomial) -> Expr:
        return self.flow.kernels.restore(phrase_function(value, self.facts.given(self.positive)))

    def quote(self, value: RationalFunction | Polynomial) -> str:
        return f"`{as_text(self.written(value))}`" if len(value) < 60 else f"a function of {len(value)} terms"

    @cached_property
    def positive(self) -> Formula:
        return conjunction(has_sign(state, POSITIVE) for state in self.signed)

    @cached_property
    def limits(self) -> list[Formula]:
        """The assumptions that name a state."""
        signs = {has_sign(state, NONNEGATIVE) for state in self.signed}
        return [clause for clause in clauses(self.flow.state_region) if clause not in signs]

    @cached_property
    def regular(self) -> Formula:
        """The rates are defined, and have continuous derivatives."""
        return (domain_of(self.flow.rates.values()) | self.flow.jacobian_domain).formula

    @cached_property
    def walls(self) -> Formula | None:
        """The limits as a closed convex set, if no positive orbit can leave it. Otherwise None.

        Each wall is linear, and the flow either crosses it strictly inwards or, being smooth, not outwards (Nagumo).
        """
        inward = []
        for limit in self.limits:
            if not isinstance(limit, Atom) or len(limit.factors) > 1 or limit.signs & ~ZERO not in (POSITIVE, NEGATIVE):
                return None
            wall = limit.factors[0] * (1 if limit.signs & POSITIVE else -1)
            curved = any(self.moves(wall.derivative(state)) for state in self.states)
            if curved or self.has_kernels(wall):
                return None
            inward.append(wall)
        closed = conjunction(has_sign(wall, NONNEGATIVE) for wall in inward)
        orthant = conjunction(has_sign(state, NONNEGATIVE) for state in self.signed)
        for wall in inward:
            drift, on_wall = self.flow.rate_of(Term(RationalFunction(wall))).value, both(closed, has_sign(wall, ZERO))
            if not self.never(on_wall, self.positive, ~both(self.regular, has_sign(drift, POSITIVE))) and not (
                self.never(closed, self.positive, ~self.regular)
                and self.never(on_wall, orthant, self.regular, has_sign(drift, NEGATIVE))
            ):
                return None
        return closed

    @cached_property
    def closure(self) -> Formula:
        """A closed convex set that holds every orbit in question, once the states are shown to stay positive."""
        return both(self.walls or TRUE, *(has_sign(state, NONNEGATIVE) for state in self.signed))

    @cached_property
    def interior(self) -> Formula:
        return both(self.closure, self.positive)

    @cached_property
    def has_start(self) -> Formula:
        """Some positive state meets the limits. Where none does, there is no orbit to point to."""
        found = self.some(self.flow.positive_states) if self.limits else TRUE
        return TRUE if found == TRUE or self.never(~found) else found

    @cached_property
    def strictly_allowed(self) -> Formula:
        """Every state near such a point meets the limits."""
        return conjunction(
            Atom(limit.factors, limit.signs & ~ZERO) if isinstance(limit, Atom) and limit.signs != ZERO else ~TRUE
            for limit in self.limits
        )

    def some(self, *parts: Formula) -> Formula:
        """Some state meets all these, or plain falsehood where exp or log leave that inexact."""
        body = both(*parts)
        return self.flow.kernels.quantify(self.states, body) if self.flow.is_algebraic_in_states(body) else ~TRUE


def stars(flow: Flow) -> dict[str, str]:
    """The name at the equilibrium of each state, and of each kernel that moves with the states."""
    return {name: f"{name}*" for name in (*flow.states, *flow.kernels.depending_on(flow.states, flow.kernels.table))}


def starred(flow: Flow, formula: Formula) -> Formula:
    return rename(flow.kernels.with_facts(formula), stars(flow))


def unstarred(flow: Flow, formula: Formula) -> Formula:
    return rename(formula, {new: old for old, new in stars(flow).items()})
