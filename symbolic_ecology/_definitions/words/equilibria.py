"""exists and count."""

from __future__ import annotations

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._errors import UndecidedError
from ..._proofs.counting import Tally
from ..._proofs.formula import (
    FALSE,
    POSITIVE,
    TRUE,
    Exists,
    Formula,
    both,
    conjunction,
    disjunction,
    has_sign,
    is_quantified,
    leaves,
)
from ..hints import Enclosures
from ..scope import Definition, Scope
from ..terms import FUNCTIONS, Domain, Statement, Term, domain_of
from .global_dynamics import words_about_members


def _without_selections(node: Expr) -> Expr | None:
    if node.head == "call" and node.text in ("exists", "count"):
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


def members(scope: Scope, node: Expr) -> tuple[list[Formula], Domain]:
    """For each face, what a selected equilibrium that meets the condition satisfies; and the guards on parameters."""
    words_about_members(scope.system, node)
    bodies, outer = [], _constant_guards(scope, node)
    for inner, face, selected in scope.sites(node.args[0]):
        condition = inner.condition(tree.all_of(*node.args[1:]))
        domain = selected.domain | condition.domain
        there = both(face.formula, *(domain.defined - outer.defined))
        bodies.append(scope.inverted(both(there, selected.formula, condition.formula, *domain.smooth)).formula)
        kink = scope.for_some_state(both(there, ~conjunction(domain.smooth)))
        outer |= Domain(smooth=frozenset({~kink}))
    return bodies, outer


def is_for_intervals(scope: Scope, body: Formula) -> bool:
    return not scope.is_algebraic_in_states(body) and not is_quantified(body)


def with_kernels_as_unknowns(scope: Scope, body: Formula) -> tuple[Formula, tuple[str, ...]]:
    moving = scope.kernels.depending_on(scope.states, body.variables)
    if not scope.kernels.is_algebraic(moving) or any(isinstance(leaf, Exists) and leaf.loose for leaf in leaves(body)):
        raise UndecidedError("equilibria cannot be counted where a state is inside exp, log or a symbolic power")
    return both(body, scope.kernels.facts(moving)), (*scope.states, *moving)


def _enclosures(scope: Scope, body: Formula) -> Enclosures | None:
    """What intervals find, where a state is inside exp, log or a power and every parameter has a value."""
    return scope.hints.enclosures(body, scope.states, scope.kernels) if is_for_intervals(scope, body) else None


def _exists(scope: Scope, node: Expr) -> Statement:
    def some(body: Formula) -> Formula:
        enclosed = _enclosures(scope, body)
        if enclosed and (enclosed.found or enclosed.is_complete):
            return TRUE if enclosed.found else FALSE
        return scope.kernels.quantify(scope.states, body)

    bodies, domain = members(scope, node)
    if words_about_members(scope.system, node):
        # Like the word inside it, it is a variable of which only lemmas say more.
        return Statement(has_sign(as_text(node), POSITIVE), domain)
    return Statement(disjunction(map(some, bodies)), domain)


def counted(scope: Scope, node: Expr) -> tuple[Tally, Domain]:
    if node not in scope.tallies:
        bodies, domain = members(scope, node)
        total = Tally()
        for body in bodies:
            if (enclosed := _enclosures(scope, body)) and enclosed.is_complete:
                on_face = Tally((TRUE,) * enclosed.found)
            else:
                on_face = scope.hints.tally(*with_kernels_as_unknowns(scope, body), scope.facts)
            total = (total + on_face).when(TRUE, scope.facts)
        scope.tallies[node] = total, domain
    return scope.tallies[node]


def _count(scope: Scope, node: Expr) -> Term:
    raise UndecidedError("count() has no formula of its own, so it must stand in a condition")


DEFINITIONS: dict[str, Definition] = {"exists": _exists, "count": _count}
