"""Solving a condition for one parameter."""

from __future__ import annotations

from collections.abc import Iterator

from ..._algebra import expression as tree
from ..._algebra.exact_text import exact_tree
from ..._algebra.expression import Expr
from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import solve_linear
from ..._algebra.shaping import quadratic_roots
from ..._errors import UndecidedError
from ..._proofs.formula import (
    FALSE,
    NEGATIVE,
    POSITIVE,
    RELATIONS,
    ZERO,
    Atom,
    Formula,
    both,
    clauses,
    conjunction,
    differ,
    disjunction,
    has_sign,
    is_quantified,
    mirror,
    polynomials,
    sign_of,
)
from ..._proofs.line import Interval, solution_set
from ..._proofs.signs import Facts, simplify_fully
from ..._prover.counting import eliminate_exactly
from ..._prover.phrasing import phrase, phrase_function
from ..._prover.points import holds
from ..._prover.search import is_impossible
from ..._prover.shortening import shorten
from ..flow import Flow
from .family import Family


def solve_for(flow: Flow, formula: Formula, parameter: str, context: Formula) -> Expr:
    """A condition with `parameter` alone on one side of each comparison, equivalent where `context` holds.

    Ends are exact algebraic numbers when nothing else is free. Otherwise a comparison is solved if it is
    linear or quadratic in the parameter, and left as it is if not.
    """
    solved = _solution(flow, formula, parameter, context)
    # A kernel has a stand-in value where it is not real, which the written condition does not share.
    written = (flow.kernels.table[name].written for name in flow.kernels.among(formula.variables))
    unreal = ~conjunction(need for kernel in written for need in flow.term(kernel).domain.real)

    def agrees(condition: Expr) -> bool:
        gap = both(context, unreal, differ(flow.condition(condition).formula, formula))
        return is_impossible(flow.kernels.with_facts(gap))

    if unreal == FALSE or agrees(solved):
        return solved
    if agrees(wider := tree.any_of(flow.kernels.restore(phrase(unreal, Facts())), solved)):
        return wider
    raise UndecidedError("the condition could not be solved where a root or a logarithm in it is not real")


def _solution(flow: Flow, formula: Formula, parameter: str, context: Formula) -> Expr:
    context = both(context, flow.kernels.facts(flow.kernels.among(both(formula, context).variables)))
    formula = shorten(eliminate_exactly(formula, flow.facts), context)
    if is_quantified(formula):
        raise UndecidedError("the condition has no closed form")
    if formula.variables == {parameter}:
        return _on_its_own(formula, parameter, context)
    facts = Facts(simplify_fully(context, Facts()))
    solved = flow.kernels.restore(phrase(formula, facts, lambda atom: _solved(atom, parameter, facts)))
    return _pruned(flow, solved, formula, context)


def threshold_at(family: Family, formula: Formula, parameter: str) -> Expr:
    """When some member of the family meets `formula`, solved for `parameter`, wherever the family exists."""
    on_parameters = family.for_some_member(eliminate_exactly(formula, family.flow.facts))
    if on_parameters is None or family.existence is None:
        raise UndecidedError("the states could not be eliminated from the condition")
    return solve_for(family.flow, on_parameters, parameter, both(family.flow.parameter_region, family.existence))


def interval_condition(parameter: str, piece: Interval) -> Expr:
    position = tree.name(parameter)
    if piece.low is not None and piece.low is piece.high:
        return tree.compare(position, "==", exact_tree(piece.low))
    ends = (
        [] if piece.low is None else [tree.compare(exact_tree(piece.low), "<=" if piece.low_closed else "<", position)]
    )
    if piece.high is not None:
        return tree.all_of(*ends, tree.compare(position, "<=" if piece.high_closed else "<", exact_tree(piece.high)))
    return tree.all_of(*(tree.compare(position, tree.MIRRORED[end.head], end.args[0]) for end in ends))


def _on_its_own(formula: Formula, parameter: str, context: Formula) -> Expr:
    allowed = conjunction(c for c in clauses(context) if c.variables == {parameter} and not is_quantified(c))
    whole = both(formula, allowed)
    pieces = solution_set(polynomials(whole), parameter, lambda value: holds(whole, {parameter: value}))
    outer = solution_set(polynomials(allowed), parameter, lambda value: holds(allowed, {parameter: value}))
    # An end that the context imposes anyway goes unsaid.
    known = {clause for piece in outer for clause in _bounds(parameter, piece)} if len(outer) == 1 else set()
    trimmed = []
    for piece in pieces:
        low, high = (bound in known for bound in _bounds(parameter, piece))
        point = piece.low is piece.high
        trimmed.append(
            piece
            if point
            else Interval(None if low else piece.low, None if high else piece.high, piece.low_closed, piece.high_closed)
        )
    return tree.any_of(*(interval_condition(parameter, piece) for piece in trimmed))


def _bounds(parameter: str, piece: Interval) -> tuple[Expr, Expr]:
    low, high = Interval(piece.low, None, piece.low_closed, False), Interval(None, piece.high, False, piece.high_closed)
    return interval_condition(parameter, low), interval_condition(parameter, high)


def _solved(atom: Atom, parameter: str, facts: Facts) -> Expr:
    if parameter not in atom.variables:
        return phrase(atom, facts)
    first, *others = atom.factors
    if others:
        cases = disjunction(
            both(has_sign(first, signs), sign_of([*others, Polynomial.constant(unit)], atom.signs))
            for signs, unit in ((POSITIVE, 1), (NEGATIVE, -1), (ZERO, 0))
        )
        return phrase(cases, facts, lambda part: _solved(part, parameter, facts))
    *lower, lead = first.coefficients(parameter)
    if len(lower) > 2:
        return phrase(atom, facts)
    flat = both(has_sign(lead, ZERO), has_sign(Polynomial.from_coefficients(lower, parameter), atom.signs))
    options = [phrase(simplify_fully(flat, facts), facts, lambda part: _solved(part, parameter, facts))]
    for direction, unit in ((POSITIVE, 1), (NEGATIVE, -1)):
        case = simplify_fully(has_sign(lead, direction), facts)
        signs = atom.signs if unit == 1 else mirror(atom.signs)
        threshold = _threshold(first * unit / first.content(), signs, parameter, facts.given(case))
        options.insert(0, tree.all_of(phrase(case, facts), threshold))
    return tree.any_of(*options)


def _threshold(polynomial: Polynomial, signs: int, parameter: str, facts: Facts) -> Expr:
    """For a polynomial of degree one or two whose leading coefficient is positive."""
    position = tree.name(parameter)
    if polynomial.degree(parameter) == 1:
        return tree.compare(position, RELATIONS[signs], phrase_function(solve_linear(polynomial, parameter), facts))
    c, b, a = polynomial.coefficients(parameter)
    discriminant = b * b - a * c * 4
    low, high = quadratic_roots((c, b, a), lambda part: phrase_function(part, facts))
    weak = "=" if signs & ZERO else ""
    options = []
    if signs & POSITIVE:
        options += [phrase(simplify_fully(has_sign(discriminant, NEGATIVE), facts), facts)]
        options += [tree.compare(position, "<" + weak, low), tree.compare(position, ">" + weak, high)]
    if signs & NEGATIVE:
        options.append(tree.all_of(tree.compare(low, "<" + weak, position), tree.compare(position, "<" + weak, high)))
    return tree.any_of(*options or [tree.compare(position, "==", root) for root in (low, high)])


def _pruned(flow: Flow, condition: Expr, meaning: Formula, context: Formula) -> Expr:
    """Drop each part whose removal is proved to change nothing."""
    for candidate in _with_one_part_less(condition):
        gap = both(context, differ(flow.formula(candidate), meaning))
        if is_impossible(flow.kernels.with_facts(gap)):
            return _pruned(flow, candidate, meaning, context)
    return condition


def _with_one_part_less(condition: Expr) -> Iterator[Expr]:
    if condition.head in ("and", "or"):
        join = tree.all_of if condition.head == "and" else tree.any_of
        for index, part in enumerate(condition.args):
            before, after = condition.args[:index], condition.args[index + 1 :]
            yield join(*before, *after)
            yield from (join(*before, smaller, *after) for smaller in _with_one_part_less(part))
