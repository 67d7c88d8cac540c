"""The words that are derivatives, and those of optimal control."""

from __future__ import annotations

from ..._algebra.expression import Expr
from ..._algebra.matrix import determinant
from ..._algebra.rational import RationalFunction
from ..._language.checking import words_in
from ..._model.system import System
from ..hamiltonian import costate_name
from ..scope import Definition, Scope
from ..terms import Statement, Term, domain_of


def is_priced(system: System, node: Expr) -> bool:
    return any(word.text in ("costate", "hamiltonian") for word in words_in(system, node.args))


def _rate(scope: Scope, node: Expr) -> Term:
    return scope.rate_of(scope.term(node.args[0]), scope.hamiltonian.adjoint if is_priced(scope.system, node) else None)


def _jacobian(scope: Scope, node: Expr) -> Term:
    row, column = node.args
    return scope.derivative(scope.rates[row.text], column.text)


def _along(scope: Scope, node: Expr) -> Term:
    """df/dp = f_p - f_x J^(-1) F_p, which is the determinant of [[J, F_p], [f_x, f_p]] over that of J."""
    function, variables = scope.term(node.args[0]), (*scope.states, node.args[1].text)
    rows = [[scope.derivative(term, name) for name in variables] for term in (*scope.rates.values(), function)]
    below = determinant(scope.jacobian)
    domain = domain_of(entry for row in rows for entry in row).dividing_by(below)
    return Term(determinant([[entry.value for entry in row] for row in rows]) / below if below else below, domain)


DEFINITIONS: dict[str, Definition] = {
    "rate": _rate,
    "jacobian": _jacobian,
    "along": _along,
    "hamiltonian": lambda scope, _: scope.hamiltonian.term,
    "costate": lambda _, node: Term(RationalFunction.variable(costate_name(node.args[0].text))),
    "pontryagin": lambda scope, _: Statement.about(*scope.hamiltonian.stationary),
}
