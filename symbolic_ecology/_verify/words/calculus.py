"""rate, jacobian and along."""

from __future__ import annotations

from flint import fmpq

from ..._algebra.expression import Expr
from ..._definitions.words.calculus import is_priced
from .. import pointwise
from ..evaluator import Evaluation, Evaluator, Number
from .harvesting import costate_rates_at


def _rate_at(here: Evaluator, node: Expr) -> Number:
    function = here.system.expand(node.args[0])
    # The rate of one state is defined even where that of another is not.
    plain = all(part.text not in here.words for part in function.walk() if part.head == "call")
    rates = {state: rate for state, rate in here.system.rates.items() if not plain or state in function.names}
    direction = {state: here.value(rate) for state, rate in rates.items()}
    direction |= costate_rates_at(here) if is_priced(here.system, node) else {}
    return here.slope(lambda there: there.value(function), direction)


def _jacobian_at(here: Evaluator, node: Expr) -> Number:
    row, column = node.args
    return here.slope(lambda there: there.value(here.system.rates[row.text]), {column.text: fmpq(1)})


def _along_at(here: Evaluator, node: Expr) -> Number:
    push = {node.args[1].text: fmpq(1)}
    motion = pointwise.solve(here.jacobian, [-slope for slope in here.slope(Evaluator.rates, push)])
    direction = dict(zip(here.system.states, motion, strict=True)) | push
    return here.slope(lambda there: there.value(node.args[0]), direction)


VALUES: dict[str, Evaluation] = {"rate": _rate_at, "jacobian": _jacobian_at, "along": _along_at}
