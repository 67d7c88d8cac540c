"""exists and count."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._algebra.rational import RationalFunction, to_fraction
from ..._algebra.reals import Point, Transcendental
from ..._definitions.terms import FUNCTIONS, Domain, Statement, Term, domain_of
from ..._errors import UndecidedError
from ..._language.checking import differentiated
from ..._proofs.formula import FALSE, TRUE, Exists, Formula, both, conjunction, disjunction, is_quantified, leaves
from ..._proofs.signs import Facts
from ..._prover.boxes import Search, search_boxes
from ..._prover.counting import Tally, eliminate, tally
from ..._prover.points import NotIsolatedError, explicit_solutions, isolated_solutions, pinned
from ..._prover.search import decide
from ..evaluator import Evaluator, Number, plain
from ..scope import Meaning, Scope

# Stands for the count of a continuum: larger than any number that a claim compares a count with.
_COUNTLESS = fmpq(10) ** 60


def _without_selections(node: Expr) -> Expr | None:
    if node.head == "call" and node.text in WORDS:
        return node.with_args(arg.rewrite(_without_selections) for arg in node.args[1:])
    return None


def _constant_guards(scope: Scope, node: Expr) -> Domain:
    """Only a denominator of the condition that has no state and no word in it leaves out parameter values.

    This goes by what is written. On one face a word's guard may happen to lose its states, and still say nothing
    about the equilibria on the others.
    """
    constants = [
        part
        for part in scope.system.expand(node).rewrite(_without_selections).walk()
        if part.head in ("inverse", "power", "call")
        and part.names.isdisjoint(scope.states)
        and all(inner.text in FUNCTIONS for inner in part.walk() if inner.head == "call")
    ]
    return Domain(domain_of(map(scope.term, constants)).defined)


def _members(scope: Scope, node: Expr) -> tuple[list[Formula], Domain]:
    """For each face, what a selected equilibrium that meets the condition satisfies; and the guards on parameters."""
    bodies, outer = [], _constant_guards(scope, node)
    for inner, face, selected in scope.sites(node.args[0]):
        condition = inner.condition(tree.all_of(*node.args[1:]))
        domain = selected.domain | condition.domain
        there = both(face.formula, *(domain.defined - outer.defined))
        bodies.append(scope.inverted(both(there, selected.formula, condition.formula, *domain.smooth)).formula)
        kink = scope.for_some_state(both(there, ~conjunction(domain.smooth)))
        outer |= Domain(smooth=frozenset({~kink}))
    return bodies, outer


def _is_for_intervals(scope: Scope, body: Formula) -> bool:
    return not scope.is_algebraic_in_states(body) and not is_quantified(body)


def _searched(scope: Scope, body: Formula) -> Search | None:
    """What intervals find, where a state is inside exp, log or a power and every parameter has a value."""
    if not _is_for_intervals(scope, body):
        return None
    try:
        return search_boxes(body, scope.states, scope.kernels)
    except UndecidedError:
        return None


def _exists(scope: Scope, node: Expr) -> Statement:
    def some(body: Formula) -> Formula:
        search = _searched(scope, body)
        if search and (search.found or search.is_complete):
            return TRUE if search.found else FALSE
        return scope.kernels.quantify(scope.states, body)

    bodies, domain = _members(scope, node)
    return Statement(disjunction(map(some, bodies)), domain)


def _count(scope: Scope, node: Expr) -> Term:
    bodies, domain = _members(scope, node)
    total = Tally()
    for body in bodies:
        if (search := _searched(scope, body)) and search.is_complete:
            counted = Tally((TRUE,) * len(search.found))
        else:
            body, unknowns = _solvable(scope, body)
            counted = tally(eliminate(body, scope.facts), unknowns, scope.facts)
        total = (total + counted).when(TRUE, scope.facts)
    scope.tallies[as_text(node)] = total
    return Term(RationalFunction.variable(as_text(node)), domain)


def _solvable(scope: Scope, body: Formula) -> tuple[Formula, tuple[str, ...]]:
    moving = scope.kernels.depending_on(scope.states, body.variables)
    if not scope.kernels.is_algebraic(moving) or any(isinstance(leaf, Exists) and leaf.loose for leaf in leaves(body)):
        raise UndecidedError("equilibria cannot be counted where a state is inside exp, log or a symbolic power")
    return both(body, scope.kernels.facts(moving)), (*scope.states, *moving)


def _scope_at(here: Evaluator, node: Expr) -> Scope:
    values = {
        name: to_fraction(value)
        for name in here.system.parameters
        if isinstance(value := plain(here.point[name]), fmpq)
    }
    system = replace(here.system, values={**here.system.values, **values})
    return Scope(system, here.words, differentiated(system, [node]))


def _enclosed(scope: Scope, node: Expr) -> list[Search]:
    """For each face, what intervals find. Empty if every face is algebraic, or if one cannot be searched."""
    if scope.is_algebraic_in_states(scope.at_rest):
        return []
    bodies = _members(scope, node)[0]
    if not any(_is_for_intervals(scope, body) for body in bodies):
        return []
    try:
        return [search_boxes(body, scope.states, scope.kernels) for body in bodies]
    except UndecidedError:
        return []


def _problems(here: Evaluator, scope: Scope, node: Expr) -> list[tuple[Formula, tuple[str, ...], Point]]:
    """The equations at the point's parameters, with no elimination in general parameters."""
    point = {name: plain(value) for name, value in here.point.items() if name not in here.system.rates}
    found = []
    for body in _members(scope, node)[0]:
        body, unknowns = _solvable(scope, body)
        # A root that is not real gets its stand-in value, since it falsifies only the comparisons that it is in.
        found.append((body, unknowns, scope.kernels.completed(point, body.variables)))
    return found


def _solutions(body: Formula, unknowns: tuple[str, ...], known: Point) -> list[Point]:
    is_algebraic = not any(isinstance(known.get(name), Transcendental) for name in body.variables)
    return (isolated_solutions if is_algebraic else explicit_solutions)(body, unknowns, known)


def _selected_at(here: Evaluator, scope: Scope, selection: Expr) -> list[Evaluator]:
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


def _exists_at(here: Evaluator, node: Expr) -> bool:
    scope = _scope_at(here, node)
    searches = _enclosed(scope, node)
    if any(_meets(here.moved(each.point), node) for search in searches for each in search.found):
        return True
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
    scope = _scope_at(here, node)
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


WORDS = {"exists": Meaning(_exists, _exists_at), "count": Meaning(_count, _count_at)}
