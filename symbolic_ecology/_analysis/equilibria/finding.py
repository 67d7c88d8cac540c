"""Finding every equilibrium, face by face."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cmp_to_key
from itertools import count, product

from flint import fmpq

from ..._algebra.algebraic import ascending, order
from ..._algebra.expression import Expr
from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import RationalFunction
from ..._algebra.reals import Point, exact, simplest_between
from ..._definitions.field import Face
from ..._errors import UndecidedError
from ..._proofs.formula import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    POSITIVE,
    TRUE,
    ZERO,
    Formula,
    assign,
    both,
    conjunction,
    disjunction,
    equations,
    has_sign,
)
from ..._proofs.partitions import Branch
from ..._proofs.points import NotIsolatedError
from ..._proofs.signs import Facts, simplify_fully
from ..._prover.boxes import search_boxes
from ..._prover.phrasing import phrase
from ..._prover.points import isolated_solutions
from ..._prover.search import is_impossible
from ..._prover.shortening import shorten
from ..._prover.triangular import branches
from ..flow import Flow
from .family import Family
from .unsolved import MOST_SOLVED, UnsolvedFamily

# A quadratic with more terms than this is clearer as a polynomial than solved.
_SHORT_QUADRATIC = 8


def equilibria(flow: Flow, *, checked: bool = True, condition: Formula = TRUE) -> list[Family]:
    """Families that between them hold every equilibrium that meets `condition`, from the fewest species to the most."""
    if checked:
        flow.check_assumptions()
    return named(flow, list(each_family(flow, condition)))


def each_family(flow: Flow, condition: Formula = TRUE, *, readable: bool = False) -> Iterator[Family]:
    """The same, one at a time and not yet named. If `readable`, formulas that nobody could read are not worked out."""
    # Assumptions that contradict each other leave only `false`, and it names no state, so the faces do not see it.
    if flow.parameter_region == FALSE:
        return
    for face in sorted(
        flow.faces(condition), key=lambda face: (len(face.present), [s not in face.present for s in flow.states])
    ):
        is_long = readable and len(face.present) > MOST_SOLVED and len(flow.system.free_parameters) > MOST_SOLVED
        yield from [UnsolvedFamily(flow, face)] if is_long else _on_face(flow, face)


def named(flow: Flow, found: list[Family]) -> list[Family]:
    names = [flow.name_of(family.face) for family in found]
    total = Counter(names)
    numbers = {name: count(1) for name in total}
    for family, name in zip(found, names, strict=True):
        family.name = name
        # The model may have its own name with such a number.
        while total[name] > 1 and family.name in total:
            family.name = f"{name}_{next(numbers[name])}"
    return found


def _on_face(flow: Flow, face: Face) -> list[Family]:
    solved = flow.inverted(face.formula, frozenset().union(*(rate.value.variables for rate in flow.rates.values())))
    kept = (has_sign(RationalFunction.variable(name) - value, ZERO) for name, value in solved.values.items())
    face = replace(face, formula=both(solved.formula, *kept))
    moving = flow.kernels.depending_on(flow.states, solved.formula.variables)
    if not flow.kernels.is_algebraic(moving):
        empty = is_impossible(flow.kernels.with_facts(both(flow.parameter_region, face.formula)))
        return [] if empty else _enclosed(flow, face, solved.formula)
    whole = Branch(
        both(solved.formula, flow.kernels.facts(moving)), (*flow.states, *moving), tuple(solved.values.items())
    )
    if flow.system.is_numeric and whole.formula.variables <= set(whole.unknowns):
        try:
            return list(_one_by_one(flow, face, whole))
        except NotIsolatedError:
            pass
    context = flow.kernels.with_facts(both(flow.parameter_region, whole.formula))
    cases = [part for branch in branches(whole, flow.facts, disjoint=False) for part in _by_root(branch, flow.facts)]
    cases = [
        case for case in cases if not is_impossible(flow.kernels.with_facts(both(flow.parameter_region, case.formula)))
    ]
    general = _without_repeats([case for case in cases if not _is_special(case)], context)
    special = [case for case in cases if _is_special(case)]
    selectors = [conjunction(case.choices) for case in general]
    if len(general) + len(special) == 1:
        return [Family(flow, face, TRUE, (general or special)[0])]
    families = [Family(flow, face, shorten(s, context), case) for s, case in zip(selectors, general, strict=True)]
    # What happens only at special parameter values is one family, so that it does not crowd out the rest.
    leftover = ~disjunction(family.selector for family in families)
    if special and not is_impossible(both(context, leftover)):
        rest = shorten(leftover, context)
        only = replace(special[0], formula=both(special[0].formula, special[0].restrict(rest)))
        families.append(Family(flow, face, rest, only if len(special) == 1 else None))
    return families


def _enclosed(flow: Flow, face: Face, formula: Formula) -> list[Family]:
    """For given values, a family for each point that intervals find, and one for what may lie beyond their reach."""
    try:
        search = search_boxes(formula, flow.states, flow.kernels)
    except UndecidedError:
        return [Family(flow, face, TRUE, None)]
    families = [Family(flow, face, each.bounds, None, enclosed=each.point) for each in search.found]
    return families if search.is_complete else [*families, Family(flow, face, search.beyond, None)]


def _without_repeats(cases: list[Branch], context: Formula) -> list[Branch]:
    """Two factors of a rate may lead to the same equilibrium. A case that the others cover is dropped."""
    kept = list(cases)
    for index in reversed(range(len(cases))):
        others = disjunction(conjunction(case.choices) for case in kept[:index] + kept[index + 1 :])
        if len(kept) > 1 and is_impossible(both(context, *kept[index].choices, ~others), rounds=1):
            del kept[index]
    return kept


def _is_special(branch: Branch) -> bool:
    return any(equation.variables.isdisjoint(branch.unknowns) for equation in equations(branch.formula))


def _by_root(branch: Branch, facts: Facts) -> list[Branch]:
    """Tell the two roots of a short quadratic apart by its slope, so that each has a closed form."""
    if len(branch.unknowns) == 1 and len(branch.equations) == 1 and not _is_special(branch):
        (variable,), (equation,) = branch.unknowns, branch.equations
        lead = facts.given(branch.formula).signs(equation.coefficients(variable)[-1])
        if equation.degree(variable) == 2 and len(equation) <= _SHORT_QUADRATIC and lead in (POSITIVE, NEGATIVE):
            slope = equation.derivative(variable) * (1 if lead == POSITIVE else -1)
            return [branch.choosing(has_sign(slope, signs)) for signs in (NEGATIVE, NONNEGATIVE)]
    return [branch]


def _one_by_one(flow: Flow, face: Face, whole: Branch) -> Iterator[Family]:
    """With no free parameter each point is its own family, told from the others by rational bounds."""

    def before(left: Point, right: Point) -> int:
        return next(filter(None, (order(exact(left[s]), exact(right[s])) for s in flow.states)), 0)

    points = sorted(isolated_solutions(whole.formula, whole.unknowns), key=cmp_to_key(before))
    for point in points:
        bounds = []
        rivals = [other for other in points if other is not point]
        for state in flow.states:
            here, position = exact(point[state]), Polynomial.variable(state)
            levels = ascending([exact(other[state]) for other in rivals])
            for below in [level for level in levels if order(level, here) < 0][-1:]:
                bounds.append(has_sign(position - simplest_between(below, here), POSITIVE))
            for above in [level for level in levels if order(level, here) > 0][:1]:
                bounds.append(has_sign(position - simplest_between(here, above), NEGATIVE))
            rivals = [other for other in rivals if order(exact(other[state]), here) == 0]
        yield Family(flow, face, conjunction(bounds), None, flow.kernels.completed(point))


def singular_sets(flow: Flow) -> list[Expr]:
    """Conditions for the allowed states at which a rate is undefined, because a written denominator is zero."""
    found: list[Formula] = []
    for guard in sorted({guard for rate in flow.rates.values() for guard in rate.domain.defined}, key=repr):
        broken = simplify_fully(~guard, flow.facts.given(flow.state_region))
        if broken == FALSE:
            continue
        signed = [s for s in flow.states if s in flow.kernels.closure(broken.variables) and s not in flow.system.real]
        context = both(
            flow.parameter_region, flow.state_region, flow.kernels.facts(flow.kernels.among(broken.variables))
        )
        pieces = []
        for pattern in product((ZERO, POSITIVE), repeat=len(signed)):
            face = both(*map(has_sign, signed, pattern))
            zeros = {state: fmpq(0) for state, signs in zip(signed, pattern, strict=True) if signs == ZERO}
            piece = both(face, simplify_fully(assign(broken, zeros), flow.facts.given(face)))
            if not is_impossible(both(context, piece)):
                pieces.append(piece)
        if pieces:
            found.append(shorten(disjunction(pieces), context))
    return [flow.kernels.restore(phrase(piece, flow.facts)) for piece in dict.fromkeys(found)]
