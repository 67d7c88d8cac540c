"""Conserved quantities."""

from __future__ import annotations

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.matrix import Matrix, null_space
from ..._algebra.polynomial import product
from ..._algebra.rational import RationalFunction
from ..._proofs.formula import ZERO
from ..flow import Flow


def conserved_quantities(flow: Flow) -> list[Expr]:
    """A basis of those of the form sum of a_i x_i + b_i log(x_i), with weights that are free of the states.

    Their rate, the sum of a_i f_i + b_i f_i/x_i, is zero if and only if it is so term by term. A quantity that is
    conserved only at special parameter values is not among them.
    """
    rates = {tree.name(state): rate.value for state, rate in flow.rates.items()}
    for state in flow.states:
        if state not in flow.system.real and rates[tree.name(state)]:
            rates[tree.call("log", tree.name(state))] = rates[tree.name(state)] / RationalFunction.variable(state)
    common = RationalFunction(product({factor**k for rate in rates.values() for factor, k in rate.denominator.factors}))
    cleared = [rate * common for rate in rates.values()]
    columns = [
        {key: RationalFunction(part) / rate.denominator for key, part in flow.monomials(rate.numerator).items()}
        for rate in cleared
    ]
    nothing = RationalFunction.of(0)
    system: Matrix = [[column.get(key, nothing) for column in columns] for key in sorted(set().union(*columns))]
    found = []
    for weights in null_space(system, len(columns)):
        # A weight that may be infinite for some parameters is cleared, so that the quantity is defined for all.
        poles = {factor**k for w in weights for factor, k in w.denominator.factors if flow.facts.signs(factor) & ZERO}
        scaled = [weight * RationalFunction(product(poles)) for weight in weights]
        terms = [flow.written(w) * part for w, part in zip(scaled, rates, strict=True) if w]
        found.append(tree.regrouped(tree.add(*terms)))
    return found
