"""rate, jacobian and along."""

from __future__ import annotations

from flint import fmpq

from ..._algebra.expression import Expr
from ..._algebra.matrix import determinant
from ..._definitions.terms import Term, domain_of
from ..._language.checking import words_in
from ..._model.system import System
from .. import pointwise
from ..evaluator import Evaluator, Number
from ..scope import Meaning, Scope
from .harvesting import costate_rates_at


def _is_priced(system: System, node: Expr) -> bool:
    return any(word.text in ("costate", "hamiltonian") for word in words_in(system, node.args))


def _rate(scope: Scope, node: Expr) -> Term:
    return scope.rate_of(
        scope.term(node.args[0]), scope.hamiltonian.adjoint if _is_priced(scope.system, node) else None
    )


def _rate_at(here: Evaluator, node: Expr) -> Number:
    function = here.system.expand(node.args[0])
    # The rate of one state is defined even where that of another is not.
    plain = all(part.text not in here.words for part in function.walk() if part.head == "call")
    rates = {state: rate for state, rate in here.system.rates.items() if not plain or state in function.names}
    direction = {state: here.value(rate) for state, rate in rates.items()}
    direction |= costate_rates_at(here) if _is_priced(here.system, node) else {}
    return here.slope(lambda there: there.value(function), direction)


def _jacobian(scope: Scope, node: Expr) -> Term:
    row, column = node.args
    return scope.derivative(scope.rates[row.text], column.text)


def _jacobian_at(here: Evaluator, node: Expr) -> Number:
    row, column = node.args
    return here.slope(lambda there: there.value(here.system.rates[row.text]), {column.text: fmpq(1)})


def _along(scope: Scope, node: Expr) -> Term:
    """df/dp = f_p - f_x J^(-1) F_p, which is the determinant of [[J, F_p], [f_x, f_p]] over that of J."""
    function, variables = scope.term(node.args[0]), (*scope.states, node.args[1].text)
    rows = [[scope.derivative(term, name) for name in variables] for term in (*scope.rates.values(), function)]
    below = determinant(scope.jacobian)
    domain = domain_of(entry for row in rows for entry in row).dividing_by(below)
    return Term(determinant([[entry.value for entry in row] for row in rows]) / below if below else below, domain)


def _along_at(here: Evaluator, node: Expr) -> Number:
    push = {node.args[1].text: fmpq(1)}
    motion = pointwise.solve(here.jacobian, [-slope for slope in here.slope(Evaluator.rates, push)])
    direction = dict(zip(here.system.states, motion, strict=True)) | push
    return here.slope(lambda there: there.value(node.args[0]), direction)


WORDS = {
    "rate": Meaning(_rate, _rate_at),
    "jacobian": Meaning(_jacobian, _jacobian_at),
    "along": Meaning(_along, _along_at),
}
