"""reproduction_number, backward and for_some."""

from __future__ import annotations

from flint import fmpq

from ..._algebra import expression as tree
from ..._algebra import reals
from ..._algebra.algebraic import real_roots
from ..._algebra.expression import Expr
from ..._errors import UndecidedError
from ..._proofs.formula import Formula, conjunction
from ..._proofs.points import pinned
from ..._prover.search import decide
from .. import centre_manifold, pointwise
from ..evaluator import Dual, Evaluation, Evaluator, Number, plain, sign
from ..pointwise import Rows
from .by_definition import scope_at

# Every other parameter has a value, so more rounds than this seldom help.
_ROUNDS = 4


def _depth(number: Number) -> int:
    return 1 + max(_depth(number.value), _depth(number.slope)) if isinstance(number, Dual) else 0


def _largest_eigenvalue(matrix: Rows) -> Number:
    """The largest real one. Each step of Newton's method makes one more of its derivatives exact."""
    polynomial = pointwise.leverrier(matrix)[0]
    while len(polynomial) > 2 and not isinstance(polynomial[-1], Dual) and not sign(polynomial[-1]):
        polynomial.pop()
    if len(polynomial) == 2:
        return -polynomial[1]
    if len(polynomial) == 3:
        root: Number = (reals.root(plain(polynomial[1] ** 2 - 4 * polynomial[2]), 2) - plain(polynomial[1])) / 2
    else:
        root = real_roots([reals.exact(plain(c)) for c in reversed(polynomial)])[-1]
    for _ in range(max(map(_depth, polynomial))):
        value = slope = fmpq(0)
        for coefficient in polynomial:
            value, slope = value * root + coefficient, slope * root + value
        if not sign(slope):
            raise UndecidedError("a repeated eigenvalue is not known to be differentiable")
        root = root - value / slope
    return root


def _reproduction_number(here: Evaluator, _: Expr) -> Number:
    infection = here.system.infection
    places = [here.system.states.index(state) for state in infection]
    columns = [
        here.slope(lambda there: [there.value(part) for part in infection.values()], {state: fmpq(1)})
        for state in infection
    ]
    transposed = [
        [f - here.jacobian[i][j] for f, i in zip(column, places, strict=True)]
        for column, j in zip(columns, places, strict=True)
    ]
    matrix = [pointwise.solve(transposed, row) for row in zip(*columns, strict=True)]
    if all(sign(entry) >= 0 for row in matrix for entry in row):
        return _largest_eigenvalue(matrix)
    if any(isinstance(entry, Dual) for row in matrix for entry in row):
        raise UndecidedError("the spectral radius of a matrix with negative entries is not differentiated")
    # The eigenvalues of the Kronecker square are the products of two, and |z|^2 is one of those.
    return reals.root(_largest_eigenvalue([[a * b for a in p for b in q] for p in matrix for q in matrix]), 2)


def _backward(here: Evaluator, node: Expr) -> bool:
    if centre_manifold.zero_kind(here, node.args[0].text) != "transcritical":
        return False
    if pointwise.inertia(pointwise.leverrier(here.jacobian)[0]).right:
        return False
    # At a simple zero eigenvalue the adjugate is a multiple of the projector v w.
    adjugate, states = pointwise.leverrier(here.jacobian)[1], here.system.states
    index = next(i for i, row in enumerate(adjugate) if sign(row[i]))
    v = {state: row[index] for state, row in zip(states, adjugate, strict=True)}
    bend = here.slope(lambda there: there.slope(Evaluator.rates, v), v)
    g_uu = sign(pointwise.inner(adjugate[index], bend)) * sign(pointwise.inner(adjugate[index], list(v.values())))
    signs = {g_uu * sign(v[state]) for state in states if state not in here.system.real and not sign(here.point[state])}
    return signs - {0} == {1}


def _for_some(here: Evaluator, node: Expr) -> bool:
    scope = scope_at(here, node)
    statement = scope.condition(node)

    def is_met(formula: Formula) -> bool:
        names = scope.kernels.closure(formula.variables) - scope.kernels.table.keys()
        known = {name: plain(here.value(tree.name(name))) for name in names}
        decision = decide(pinned(scope.kernels.with_facts(formula), known), rounds=_ROUNDS)
        if decision.proof is None and (decision.point is None or not scope.kernels.is_algebraic(formula.variables)):
            raise UndecidedError("for_some() could not be settled at the point")
        return decision.proof is None

    if not is_met(conjunction(statement.domain.defined)):
        raise ZeroDivisionError
    if not is_met(conjunction(statement.domain.smooth)):
        raise UndecidedError("for_some() has no known value at the point")
    return is_met(statement.formula)


VALUES: dict[str, Evaluation] = {
    "reproduction_number": _reproduction_number,
    "backward": _backward,
    "for_some": _for_some,
}
