"""A proof in words, from its rules and the formulas that the checker met while replaying it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .._algebra.polynomial import Polynomial
from .._algebra.rational import solve_linear
from .._proofs.counting import Eliminate, NoRoots
from .._proofs.formula import FALSE, NONNEGATIVE, ZERO, Formula, clauses, equations, has_sign, substitute, without
from .._proofs.partitions import Branch, Partition, Solve
from .._proofs.proof import Oracle, Proof, Replay, Rule
from .._proofs.rules import Combination, NameSolution, Signs, Slack
from .._proofs.signs import Facts
from .quoting import Briefly
from .steps import Step

# From the plainest. A proof is named after the last of these that it needs.
_METHODS = ("exact evaluation", "algebraic identity", "signs of factors", "root isolation", "signs of coefficients")
# A combination with more products than this is described, and not written out.
_SHOWN_PRODUCTS = 8


def method(proof: Proof, replay: Replay) -> str:
    oracles = dict.fromkeys(rule.source for rule in proof.rules() if isinstance(rule, Oracle))
    return "; ".join(oracles) or _METHODS[_difficulty(proof, replay)]


def _difficulty(proof: Proof, replay: Replay) -> int:
    goals, last = replay.goals[id(proof)], proof.steps[-1]
    if any(isinstance(rule, Slack | Combination) for rule in proof.steps):
        return 4
    if proof.cases:
        return max(_difficulty(case, replay) for case in proof.cases)
    if isinstance(last, NoRoots):
        return 3
    if goals[-1] != FALSE:
        return 2
    return int(len(goals) == 1 or len(goals[-2].variables) > 1)


@dataclass(frozen=True)
class Wording:
    replay: Replay
    say: Briefly

    def steps(self, proof: Proof) -> tuple[Step, ...]:
        return tuple(step for step in self._steps(proof) if step.text)

    def _steps(self, proof: Proof) -> Iterator[Step]:
        goals = self.replay.goals[id(proof)]
        yield Step(self.say.reminder(goals[0]))
        for index, (rule, formula) in enumerate(zip(proof.steps, goals, strict=False)):
            if index + 1 < len(proof.steps):
                yield from map(Step, self._change(rule, formula, goals[index + 1]))
            elif isinstance(rule, Partition):
                yield from self._cases(rule, formula, proof.cases)
            elif formula != FALSE or not index or not isinstance(proof.steps[index - 1], Solve):
                yield Step(self._ending(rule, formula))

    def _cases(self, rule: Partition, formula: Formula, proofs: Sequence[Proof]) -> Iterator[Step]:
        parts = rule.parts(Branch(formula, tuple(formula.variables)), Facts(formula))
        for part, proof in zip(parts, proofs, strict=True):
            solved = [Step(f"Put {self.say.function(value)} for `{name}`.") for name, value in part.solved]
            yield Step(f"Case {self.say.formulas(part.choices)}:", (*solved, *self.steps(proof)))

    def _change(self, rule: Rule, before: Formula, after: Formula) -> Iterator[str]:
        say = self.say
        match rule:
            case Solve(equation, variable):
                value = solve_linear(equation, variable)
                yield f"An equation is linear in `{variable}`: put {say.function(value)} for `{variable}`."
                if after == FALSE:
                    others = clauses(without(before, has_sign(equation, ZERO)))
                    broken = next((c for c in others if substitute(c, variable, value) == FALSE), None)
                    yield (
                        f"That contradicts {say.formula(broken)} identically." if broken else "That is a contradiction."
                    )
            case Slack(premise, variable):
                yield (
                    f"To build in {say.formula(premise)}, write {say.function(rule.value)} for `{variable}`, "
                    f"where the new `{variable}` is {'non-negative' if rule.signs == NONNEGATIVE else 'positive'}."
                )
            case Eliminate():
                new = without(after, *clauses(before))
                yield (
                    "Solve the equations for the equilibria case by case, and count their roots. "
                    + (f"What remains is {say.formula(new)}." if new.variables else "That settles which exist.")
                )
            case NameSolution(_, names):
                yield f"Let `{'`, `'.join(names)}` be such a solution."

    def _ending(self, rule: Rule, formula: Formula) -> str:
        say = self.say
        match rule:
            case Signs() if formula == FALSE:
                return "Expanding both sides over a common denominator shows that this cannot be."
            case NoRoots():
                core = clauses(rule.core(formula))
                system = [clause for clause in core if equations(clause)]
                others = say.formulas(clause for clause in core if clause not in system) or "the rest"
                if system:
                    return f"Isolate every real solution of {say.formulas(system)}. None meets {others}."
                return f"Isolate the real roots, and test each root and each interval between. None meets {others}."
            case Combination(products):
                return f"{self._products(products)} add up to zero identically, which their signs do not allow."
            case Oracle(source):
                remaining = say.formulas(clause for clause in clauses(formula) if clause.size > 1)
                return f"By {source}, there is no solution of: {remaining}. The checker takes this step on trust."
        return f"By the signs of factors and coefficients, {say.contradiction(formula)}."

    def _products(self, products: Sequence[Sequence[Polynomial]]) -> str:
        if len(products) > _SHOWN_PRODUCTS and type(self.say) is Briefly:
            blocks = dict.fromkeys(factor for factors in products for factor in factors if len(factor) > 1)
            return f"{len(products)} products of monomials with {', '.join(map(self.say.function, blocks))}"
        return "The terms " + "; ".join(" times ".join(map(self.say.function, factors)) for factors in products)
