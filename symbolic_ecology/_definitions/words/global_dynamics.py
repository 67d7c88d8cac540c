"""The words about all orbits. Each is a variable, of which only lemmas say more.

A word that is true or false is positive where it is true. An infinite limsup or liminf stands for every large enough
number, as an infinite count does.
"""

from __future__ import annotations

from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._algebra.rational import RationalFunction
from ..._errors import UndecidedError
from ..._language.checking import words_in
from ..._language.vocabulary import SIGNATURES
from ..._model.system import System
from ..._proofs.formula import POSITIVE, has_sign
from ..scope import Definition, Scope
from ..terms import Domain, Statement, Term, domain_of


def is_about_an_equilibrium(system: System, word: Expr) -> bool:
    """In the other words, a state moves along the orbits."""
    names_a_state = not system.expand(word).names.isdisjoint(system.states)
    return word.text == "globally_stable" or (word.text == "attracts" and names_a_state)


def words_about_members(system: System, node: Expr) -> list[Expr]:
    """The words in exists() or count() that are about the equilibria it ranges over, and so differ between them."""
    inner = {
        word
        for call in words_in(system, node.args)
        if call.text in ("exists", "count")
        for word in words_in(system, call.args)
    }
    found = [word for word in words_in(system, node.args) if is_about_an_equilibrium(system, word)]
    if found and (node.text == "count" or inner.intersection(found)):
        raise UndecidedError(f"{as_text(found[0])} is taken in `at` and in one exists(), but not in {as_text(node)}")
    return found


def _constant_domain(scope: Scope, node: Expr) -> Domain:
    """Only a denominator that has no moving state in it leaves out parameter values."""
    if any(SIGNATURES[word.text].topic == "global behaviour" for word in words_in(scope.system, node.args)):
        raise UndecidedError(f"one word about all orbits cannot stand inside another, as in {as_text(node)}")
    if node.text == "attracts":
        return domain_of(map(scope.term, node.args))
    parts = [scope.term(arg) if SIGNATURES[node.text].gives == "number" else scope.condition(arg) for arg in node.args]
    return Domain(frozenset(guard for guard in domain_of(parts).defined if not scope.moves(guard.variables)))


def _as_variable(scope: Scope, node: Expr) -> Term | Statement:
    if SIGNATURES[node.text].gives == "number":
        return Term(RationalFunction.variable(as_text(node)), _constant_domain(scope, node))
    return Statement.about(has_sign(as_text(node), POSITIVE), _constant_domain(scope, node))


DEFINITIONS: dict[str, Definition] = {
    name: _as_variable for name, signature in SIGNATURES.items() if signature.topic == "global behaviour"
}
