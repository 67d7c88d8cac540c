"""Invasion thresholds as ratios that are set against 1, and conditions restated in them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.matrix import Matrix, determinant, submatrix
from ..._algebra.rational import RationalFunction
from ..._proofs.formula import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    POSITIVE,
    RELATIONS,
    SIGNS,
    TRUE,
    ZERO,
    Formula,
    both,
    has_sign,
    polynomials,
)
from ..._prover.search import is_impossible
from .glossary import Glossary
from .site import MOST_OPERATORS, Site, attempt

_NOTHING = RationalFunction.of(0)
_ONE_SIDED = (POSITIVE, NONNEGATIVE, NEGATIVE, NONPOSITIVE)


@dataclass(frozen=True)
class Threshold:
    """(-1)^(n+1) det B = loss (R - 1), for the block B of the Jacobian that belongs to the absent `states`.

    `ratio` is R in the parameters alone, if it has such a form. It has its meaning where the equilibrium `exists`.
    """

    name: str
    states: tuple[str, ...]
    loss: Expr
    ratio: RationalFunction | None
    exists: Formula | None

    def against_one(self, relation: str) -> Expr:
        return tree.compare(tree.name(self.name), relation, tree.ONE)


def _signed_terms(site: Site, node: Expr, state: str) -> Iterator[RationalFunction]:
    """What the terms of a rate add to the invasion rate of `state`. A term of unknown sign is multiplied out."""
    flow = site.flow
    slope = flow.derivative(flow.term(node), state).value.assign(site.family.face.fixed)
    sign, size = (-tree.ONE, -node) if node.head == "minus" else (tree.ONE, node)
    factors = tree.operands(size, "product")
    sums = [
        f
        for f in factors
        if f.head == "sum" and not site.evident_sign(flow.term(f).value.assign(site.family.face.fixed))
    ]
    if not slope or site.family.facts.signs(slope) in _ONE_SIDED or not sums:
        yield slope
        return
    rest = list(factors)
    rest.remove(sums[0])
    for term in sums[0].args:
        yield from _signed_terms(site, tree.regrouped(tree.multiply(sign, *rest, term)), state)


def _gain_and_loss(
    site: Site, block: Matrix, states: Sequence[str]
) -> tuple[RationalFunction, RationalFunction] | None:
    """For one state, its per-capita gains and losses. For more, the loss is the product of their exit rates."""
    if len(block) > 1:
        if any(site.evident_sign(row[i]) >= 0 for i, row in enumerate(block)):
            return None
        loss = prod((-row[i] for i, row in enumerate(block)), start=RationalFunction.of(1))
        return loss - determinant(block) * (-1) ** len(block), loss
    system = site.flow.system
    terms = list(_signed_terms(site, tree.regrouped(system.expand(system.rates[states[0]])), states[0]))
    loss = -sum((term for term in terms if site.family.facts.signs(term) in (NEGATIVE, NONPOSITIVE)), _NOTHING)
    return block[0][0] + loss, loss


def _is_nested(ratio: Expr) -> bool:
    inner = (part for factor in ratio.args for arg in factor.args for part in arg.walk())
    return any(part.head == "inverse" for part in inner)


def invasion_threshold(site: Site, indices: Sequence[int]) -> Threshold | None:
    """Defines the next R_k, if the block has a gain and a loss that make a short ratio."""
    flow, glossary = site.flow, site.glossary
    states = tuple(flow.states[index] for index in indices)
    if not {*states} <= {*site.family.face.absent}:
        return None
    gain, loss = _gain_and_loss(site, submatrix(flow.jacobian_on(site.family.face), indices), states) or (
        _NOTHING,
        _NOTHING,
    )
    if (
        site.evident_sign(loss) <= 0
        or site.family.facts.signs(gain) not in (POSITIVE, NONNEGATIVE)
        or site.sign(gain - loss)
    ):
        return None
    ratio = gain / loss
    in_parameters = ratio.substitute_each(site.solved)
    forms = [site.written(ratio), tree.regrouped(site.written(gain) / site.written(loss)), site.written(in_parameters)]
    # A ratio that has been split into a sum no longer shows its gain and its loss.
    meaning = min(forms, key=lambda form: (form.head == "sum" and len(states) == 1, _is_nested(form), form.operators))
    if meaning.operators > MOST_OPERATORS:
        return None
    name = next(glossary.names.numbered(glossary.names.letters["threshold"], 0))
    glossary.define(name, meaning, is_block=False)
    is_constant = not flow.moves(in_parameters.variables)
    exists = attempt(lambda: site.family.existence)
    return Threshold(name, states, site.written(loss), in_parameters if is_constant else None, exists)


class Restating:
    """Conditions on the parameters in terms of thresholds. Each form is proved equivalent before it is used."""

    def __init__(self, glossary: Glossary, thresholds: Sequence[Threshold]) -> None:
        self.glossary, self.flow = glossary, glossary.flow
        self.ratios = {t: t.ratio - 1 for t in thresholds if t.ratio is not None and t.exists is not None}

    def _implies(self, premise: Formula, conclusion: Formula) -> bool:
        question = self.flow.kernels.with_facts(both(self.flow.parameter_region, premise, ~conclusion))
        return conclusion == TRUE or bool(attempt(lambda: is_impossible(question)))

    def _about(self, formula: Formula) -> list[Threshold]:
        """Those that pass through 1 where the formula changes, after those that their equilibria need."""
        factors = {*polynomials(formula)}
        direct = [t for t, excess in self.ratios.items() if factors & {f for f, _ in excess.numerator.factors}]
        factors = {factor for t in direct for factor in polynomials(t.exists or TRUE)}
        return [
            t for t, excess in self.ratios.items() if t in direct or factors & {f for f, _ in excess.numerator.factors}
        ]

    def _conjunction(self, condition: Expr) -> Expr | None:
        formula = self.flow.formula(condition)
        implied: dict[Expr, Formula] = {}
        for threshold in self._about(formula):
            # R may be undefined where its equilibrium does not exist. Then what comes before it must give that.
            is_defined = self.flow.facts.known_sign(self.ratios[threshold].denominator)
            if is_defined or self._implies(both(*implied.values()), threshold.exists or TRUE):
                for signs in (SIGNS[">"], SIGNS["<"], ZERO, NONNEGATIVE, NONPOSITIVE):
                    if self._implies(formula, literal := has_sign(self.ratios[threshold], signs)):
                        implied[threshold.against_one(RELATIONS[signs])] = literal
                        break
        known = both(*implied.values())
        rest = [c for c in tree.operands(condition, "and") if not self._implies(known, self.flow.formula(c))]
        if not implied or len(rest) == len(tree.operands(condition, "and")):
            return None
        return tree.all_of(*implied, *map(self, rest))

    def __call__(self, condition: Expr) -> Expr:
        if not self.ratios or condition in (tree.TRUE, tree.FALSE):
            return self.glossary.reworded(condition)
        if condition.head != "or" and (restated := self._conjunction(condition)):
            return restated
        cases = tree.operands(condition, "or")
        if all(case.head in tree.NEGATED for case in cases) and (contrary := self._conjunction(opposite(condition))):
            return opposite(contrary)
        return tree.any_of(*map(self, cases)) if len(cases) > 1 else self.glossary.reworded(condition)


def opposite(condition: Expr) -> Expr:
    """The negation of a condition on real values, with no `not` in it."""
    if condition.head in tree.NEGATED:
        return Expr(tree.NEGATED[condition.head], condition.args)
    if condition.head in ("and", "or"):
        return (tree.any_of if condition.head == "and" else tree.all_of)(*map(opposite, condition.args))
    return tree.negation(condition)
