"""Claims about equilibria that have values for all parameters, but that only intervals can locate."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.reals import Point
from .._definitions.terms import domain_of
from .._errors import UndecidedError
from .._model.system import System
from .._proofs.formula import both, either
from .._prover.boxes import search_boxes
from .._prover.points import holds
from .._prover.search import is_impossible
from .evaluator import Evaluator, NotRealError
from .question import Question, Site

METHOD = "interval arithmetic, with Krawczyk's test"


@dataclass(frozen=True)
class Checked:
    """The equilibria that meet the premises, and the first of them at which the statement fails."""

    points: list[Point]
    witness: Point | None


def check_each(question: Question, that: Expr, iff: Expr) -> Checked | None:
    """None if the claim is not of this kind, or if some equilibrium may have been missed.

    A point that the claim itself leaves out is passed over, whatever `that` and `iff` are.
    """
    scope, claim, system = question.scope, question.claim, question.system
    named = _names_in(system, [*system.rates.values(), *system.kind.constants, *claim.parts, *system.assumptions])
    if claim.at is None or system.control or named.intersection(system.parameters) - system.values.keys():
        return None
    places = [scope.inverted(site.place).formula for site in question.sites]
    if all(scope.is_algebraic_in_states(p) for p in places):
        return None
    points, complete = [], True
    try:
        for site, place in zip(question.sites, places, strict=True):
            search = search_boxes(both(place, scope.state_values), scope.states, scope.kernels)
            broken = both(either(question.counterexamples(that, iff), question.kinks(that, iff)), place, search.beyond)
            complete = complete and (search.is_complete or is_impossible(scope.kernels.with_facts(broken)))
            for each in search.found:
                here = question.evaluator(each.point)
                if here.is_allowed() and here.truth(scope.selection(claim.at)) and _speaks_of(question, site, here):
                    if here.truth(that) != here.truth(iff):
                        return Checked([each.point], each.point)
                    points.append(each.point)
    except (UndecidedError, ZeroDivisionError, NotRealError):
        return None
    return Checked(points, None) if complete and points else None


def _names_in(system: System, expressions: Iterable[Expr]) -> set[str]:
    """Every name that these expressions use, also through abbreviations and named equilibria."""
    found: set[str] = set()
    waiting = list(expressions)
    while waiting:
        new = waiting.pop().names - found
        found |= new
        waiting += [table[name] for table in (system.lets, system.equilibria) for name in new if name in table]
    return found


def _speaks_of(question: Question, site: Site, here: Evaluator) -> bool:
    """The premises hold at the point, and no part of the claim leaves it out."""
    claim, scope = question.claim, site.scope
    if not here.truth(claim.given):
        return False
    guards = both(*domain_of([site.given, *map(scope.condition, (claim.that, claim.iff or tree.TRUE))]).defined)
    known = {name: here.value(tree.name(name)) for name in (*scope.system.parameters, *scope.states)}
    point = scope.kernels.completed(known, guards.variables)
    if not guards.variables <= point.keys():
        raise UndecidedError("a denominator of the claim has no value")
    return holds(guards, point)
