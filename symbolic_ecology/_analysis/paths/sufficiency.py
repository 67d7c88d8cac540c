"""The hypotheses under which a path that meets Pontryagin's conditions is optimal, as claims.

Mangasarian's is that H is concave in the states and the controls together. Arrow's is that H, once maximised over the
controls, is concave in the states. Both need a concave terminal payoff and a convex set of states, and both are needed
only at the costates of the path.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.matrix import diagonal_blocks
from ..._definitions.terms import Term
from ..._errors import UndecidedError
from ..._language.claim import Claim
from ..._model.system import System
from ..._proofs.formula import both
from ..flow import Flow
from ..truth import Truth, holds_throughout
from .conditions import HAMILTONIAN, Conditions, determinant_tree, slope

# A larger block of the Hessian has too many principal minors to write out.
_LARGEST_BLOCK = 5


@dataclass(frozen=True)
class Test:
    """`signs` is what the costates must meet all along the path."""

    theorem: str
    signs: Expr
    claim: Claim


class Sufficiency:
    def __init__(self, conditions: Conditions) -> None:
        self.conditions, self.flow, self.laws = conditions, conditions.flow, conditions.laws
        system = conditions.subject
        clauses = tree.operands(tree.all_of(*system.assumptions), "and")
        # The tests are on a convex set that holds every path.
        self.subject: System = replace(system, assumptions=tuple(filter(self._is_convex, clauses)))
        self._inside = tree.all_of(*(law.within(strictly=True) for law in self.laws))

    def _is_convex(self, clause: Expr) -> bool:
        moving = {*self.flow.states, *self.conditions.hamiltonian.controls}
        if self.flow.system.expand(clause).names.isdisjoint(moving):
            return True
        if clause.head not in ("<", "<=", ">", ">="):
            return False
        gap = self.flow.term(clause.args[0] - clause.args[1])
        return all(
            moving.isdisjoint(self.flow.kernels.closure(self.flow.derivative(gap, n).value.variables)) for n in moving
        )

    @property
    def is_smooth(self) -> bool:
        """A claim leaves out the poles, and concavity on each side of one would not be enough."""
        flow = Flow(self.subject)
        domain = flow.term(HAMILTONIAN).domain | flow.term(self.conditions.terminal).domain
        region = both(flow.parameter_region, flow.positive_states, flow.formula(self._inside))
        return holds_throughout(flow.kernels, domain.formula, region) is Truth.YES

    def _concave(self, function: Expr, variables: Sequence[str], *, strictly: bool = False) -> Expr:
        """Each principal minor of order k of the Hessian has the sign of (-1)^k, or unless `strictly` is zero."""
        flow, term = self.flow, self.flow.term(function)
        firsts: list[Term] = [flow.derivative(term, name) for name in variables]
        blocks = diagonal_blocks([[flow.derivative(first, name).value for name in variables] for first in firsts])
        if max(map(len, blocks), default=0) > _LARGEST_BLOCK:
            raise UndecidedError("too many variables interact")
        apart = ((variables[i], variables[j]) for one, other in combinations(blocks, 2) for i in one for j in other)
        parts = [tree.compare(slope(function, *pair), "==") for pair in apart]
        for chosen in (chosen for block in blocks for k in range(len(block)) for chosen in combinations(block, k + 1)):
            minor = determinant_tree([[slope(function, variables[i], variables[j]) for j in chosen] for i in chosen])
            parts.append(tree.compare(minor, ("<" if len(chosen) % 2 else ">") + "=" * (not strictly)))
        return tree.all_of(*parts)

    @property
    def terminal_claim(self) -> Claim | None:
        terminal = self.conditions.terminal
        return None if terminal == tree.ZERO else Claim("terminal-concave", self._concave(terminal, self.flow.states))

    def _arrow(self) -> Expr | None:
        """H has one maximum over the curved controls, so the maximised H is once differentiable.

        Where the controls in F are inside their bounds, its Hessian is a Schur complement of the Hessian of H by the
        states and F. A linear control must not interact with anything, or it would put a convex kink there.
        """
        flow, hamiltonian = self.flow, self.conditions.hamiltonian
        curved = [law for law in self.laws if not law.linear]
        names = [law.name for law in curved]
        bends = (flow.derivative(hamiltonian.slope(one), other).value for one in names for other in names)
        is_quadratic = all(flow.kernels.closure(bend.variables).isdisjoint(names) for bend in bends)
        if not curved or not (is_quadratic or all(law.low is not None and law.high is not None for law in curved)):
            return None
        others = (*flow.states, *hamiltonian.controls)
        parts = [tree.compare(slope(HAMILTONIAN, law.name, n), "==") for law in self.laws if law.linear for n in others]
        for free in (free for k in range(len(curved) + 1) for free in combinations(curved, k)):
            pushes = {law.name: slope(HAMILTONIAN, law.name) for law in curved}
            case = [
                tree.compare(pushes[law.name], "==") if law in free else law.held(pushes[law.name], tree.ZERO)
                for law in curved
            ]
            concave = self._concave(HAMILTONIAN, [*flow.states, *(law.name for law in free)])
            parts.append(tree.any_of(tree.negation(tree.all_of(*case)), concave))
        return tree.all_of(self._concave(HAMILTONIAN, names, strictly=True), *parts)

    def tests(self, signs: Mapping[str, str] | None) -> Iterator[Test]:
        """The most general first. `signs` has the relation to 0 of each costate that keeps one along a known path."""
        states = self.flow.states
        patterns: list[Mapping[str, str]] = [
            {},
            *([dict.fromkeys(states, relation) for relation in (">=", "<=")] if signs is None else [signs]),
        ]
        theorems = {
            "Mangasarian": (self._concave(HAMILTONIAN, [*states, *(law.name for law in self.laws)]), self._inside),
            "Arrow": (self._arrow(), tree.all_of(*(law.within(strictly=False) for law in self.laws))),
        }
        for index, pattern in enumerate(patterns if patterns[-1] else patterns[:1]):
            known = tree.all_of(*(tree.compare(tree.call("costate", tree.name(s)), r) for s, r in pattern.items()))
            for theorem, (that, region) in theorems.items():
                if that is not None:
                    name = f"{theorem.lower()}{f'-{index}' * bool(index)}"
                    yield Test(theorem, known, Claim(name, that, given=tree.all_of(region, known)))
