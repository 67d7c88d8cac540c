"""exists and count."""

from __future__ import annotations

from flint import fmpq

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.reals import Point, Transcendental
from ..._analysis.flow import Flow
from ..._definitions.words.equilibria import is_for_intervals, members, with_kernels_as_unknowns
from ..._errors import UndecidedError
from ..._proofs.formula import FALSE, TRUE, Formula, conjunction, disjunction
from ..._proofs.points import NotIsolatedError, pinned
from ..._proofs.signs import Facts
from ..._prover.boxes import Search, search_boxes
from ..._prover.counting import tally
from ..._prover.points import explicit_solutions, isolated_solutions
from ..._prover.search import decide, is_impossible
from ..evaluator import Evaluation, Evaluator, Number, plain
from .by_definition import scope_at

# Stands for the count of a continuum: larger than any number that a claim compares a count with.
_COUNTLESS = fmpq(10) ** 60


def _enclosed(scope: Flow, node: Expr) -> list[Search]:
    """For each face, what intervals find. Empty if every face is algebraic, or if one cannot be searched."""
    if scope.is_algebraic_in_states(scope.at_rest):
        return []
    bodies = members(scope, node)[0]
    if not any(is_for_intervals(scope, body) for body in bodies):
        return []
    try:
        return [search_boxes(body, scope.states, scope.kernels) for body in bodies]
    except UndecidedError:
        return []


def _problems(here: Evaluator, scope: Flow, node: Expr) -> list[tuple[Formula, tuple[str, ...], Point]]:
    """The equations at the point's parameters, with no elimination in general parameters."""
    point = {name: plain(value) for name, value in here.point.items() if name not in here.system.rates}
    found = []
    for body in members(scope, node)[0]:
        body, unknowns = with_kernels_as_unknowns(scope, body)
        # A root that is not real gets its stand-in value, since it falsifies only the comparisons that it is in.
        found.append((body, unknowns, scope.kernels.completed(point, body.variables)))
    return found


def _solutions(body: Formula, unknowns: tuple[str, ...], known: Point) -> list[Point]:
    is_algebraic = not any(isinstance(known.get(name), Transcendental) for name in body.variables)
    return (isolated_solutions if is_algebraic else explicit_solutions)(body, unknowns, known)


def _selected_at(here: Evaluator, scope: Flow, selection: Expr) -> list[Evaluator]:
    found = [
        here.moved({state: point[state] for state in here.system.states})
        for body, unknowns, known in _problems(here, scope, tree.call("exists", selection))
        for point in _solutions(body, unknowns, known)
    ]
    if not all(there.is_selected(selection) for there in found):
        raise UndecidedError("a solution of the equations is not an equilibrium")
    return found


def _meets(there: Evaluator, node: Expr) -> bool:
    try:
        return there.truth(tree.all_of(*node.args[1:]))
    except ZeroDivisionError:
        return False


def _require_derivatives(here: Evaluator, scope: Flow, node: Expr) -> None:
    """An equilibrium at which a word has no known value is missing from the lists below, but may still count."""
    known = {name: plain(value) for name, value in here.point.items() if name not in here.system.rates}
    unknown = ~conjunction(members(scope, node)[1].smooth)
    if unknown != FALSE and not is_impossible(pinned(scope.kernels.with_facts(unknown), known)):
        raise UndecidedError("a function is not known to be differentiable at an equilibrium")


def _exists_at(here: Evaluator, node: Expr) -> bool:
    scope = scope_at(here, node)
    searches = _enclosed(scope, node)
    if any(_meets(here.moved(each.point), node) for search in searches for each in search.found):
        return True
    _require_derivatives(here, scope, node)
    if searches and all(search.is_complete for search in searches):
        return False
    try:
        return any(_meets(there, node) for there in _selected_at(here, scope, node.args[0]))
    except NotIsolatedError:
        pass

    def confirmed(point: Point) -> bool:
        there = here.moved({state: point.get(state, fmpq(1)) for state in here.system.states})
        return there.is_selected(node.args[0]) and _meets(there, node)

    # A continuum cannot be listed, so the prover must find a member, or prove that there is none.
    decision = decide(
        disjunction(pinned(body, known) for body, _, known in _problems(here, scope, node)), rounds=4, accept=confirmed
    )
    if decision.point is None and decision.proof is None:
        raise UndecidedError("a continuum of equilibria could not be searched")
    return decision.point is not None


def _count_at(here: Evaluator, node: Expr) -> Number:
    scope = scope_at(here, node)
    _require_derivatives(here, scope, node)
    if (searches := _enclosed(scope, node)) and all(search.is_complete for search in searches):
        return fmpq(sum(len(search.found) for search in searches))
    try:
        return fmpq(len(_selected_at(here, scope, node.args[0])))
    except NotIsolatedError:
        for body, unknowns, known in _problems(here, scope, node):
            fixed = pinned(body, known)
            if tally(fixed, (*sorted(fixed.variables - set(unknowns)), *unknowns), Facts()).infinite == TRUE:
                return _COUNTLESS
        raise


VALUES: dict[str, Evaluation] = {"exists": _exists_at, "count": _count_at}
