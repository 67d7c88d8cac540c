"""Claims about equilibria that have values for all parameters, but that only intervals can locate."""

from __future__ import annotations

from dataclasses import dataclass

from .._algebra.expression import Expr
from .._algebra.reals import Point
from .._errors import UndecidedError
from .._prover.boxes import search_boxes
from .._prover.formula import both, either
from .._prover.search import is_impossible
from .evaluator import NotRealError
from .question import Question

METHOD = "interval arithmetic, with Krawczyk's test"


@dataclass(frozen=True)
class Checked:
    """The equilibria that meet the premises, and the first of them at which the statement fails."""

    points: list[Point]
    witness: Point | None


def check_each(question: Question, that: Expr, iff: Expr) -> Checked | None:
    """None if the claim is not of this kind, or if some equilibrium may have been missed."""
    scope, claim, system = question.scope, question.claim, question.system
    named = {*system.rate_parameters}.union(*(system.expand(p).names for p in (*claim.parts, *system.assumptions)))
    if claim.at is None or system.control or named.intersection(system.parameters) - system.values.keys():
        return None
    places = [scope.inverted(site.place).formula for site in question.sites]
    if all(scope.is_algebraic_in_states(p) for p in places):
        return None
    points, complete = [], True
    try:
        for place in places:
            search = search_boxes(both(place, scope.state_values), scope.states, scope.kernels)
            broken = both(either(question.counterexamples(that, iff), question.kinks(that, iff)), place, search.beyond)
            complete = complete and (search.is_complete or is_impossible(scope.kernels.with_facts(broken)))
            for each in search.found:
                here = question.evaluator(each.point)
                if here.is_allowed() and here.truth(scope.selection(claim.at)) and here.truth(claim.given):
                    if here.truth(that) != here.truth(iff):
                        return Checked([each.point], each.point)
                    points.append(each.point)
    except (UndecidedError, ZeroDivisionError, NotRealError):
        return None
    return Checked(points, None) if complete and points else None
