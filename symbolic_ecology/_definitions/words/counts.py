"""A condition that has count() in it, by cases on the count.

An infinite count stands for every large enough number, wherever it is written.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.polynomial import product
from ..._errors import UndecidedError
from ..._proofs.formula import (
    FALSE,
    NONZERO,
    TRUE,
    ZERO,
    Atom,
    Exists,
    Formula,
    both,
    disjunction,
    either,
    has_sign,
    map_leaves,
)
from ..scope import Scope
from ..terms import Domain, Statement
from .equilibria import counted

_BINDING = ("exists", "count", "for_some")
_INFINITY = tree.name("an infinite count")


def counts_in(node: Expr) -> list[Expr]:
    """Those that stand outside any other exists(), count() or for_some(). The abbreviations must be written out."""
    if node.head == "call" and node.text in _BINDING:
        return [node] if node.text == "count" else []
    return [found for arg in node.args for found in counts_in(arg)]


def _replaced(node: Expr, part: Expr, by: Expr) -> Expr:
    return node.rewrite(lambda each: by if each == part else each if each.text in _BINDING else None)


def _by_cases(cases: Sequence[tuple[Formula, Statement]], domain: Domain) -> Statement:
    """The cases exclude each other. Each one's guards count only where it holds, which at a kink is not known."""
    known = both(*domain.smooth)
    for where, statement in cases:
        guards = (statement.domain.defined, statement.domain.smooth)
        defined, smooth = (frozenset(either(~known, ~where, guard) for guard in kind) - {TRUE} for kind in guards)
        domain |= Domain(defined, smooth=smooth)
    return Statement(disjunction(both(where, statement.formula) for where, statement in cases), domain)


def by_counts(scope: Scope, node: Expr) -> Statement:
    """`node` is a comparison or a predicate, with its abbreviations written out."""
    if not (counts := list(dict.fromkeys(counts_in(node)))):
        return _at_infinity(scope, node) if _INFINITY.text in node.names else scope.condition(node)
    tally, domain = counted(scope, counts[0])

    def is_never(formula: Formula) -> bool:
        return scope.hints.refutes(scope.kernels.with_facts(both(scope.parameter_region, formula)))

    if not all(is_never(both(tally.infinite, counted(scope, other)[0].infinite)) for other in counts[1:]):
        raise UndecidedError("two counts that may both be infinite cannot be compared")
    outcomes = [by_counts(scope, _replaced(node, counts[0], tree.number(k))) for k in range(len(tally.finite) + 1)]
    try:
        outcomes += [by_counts(scope, _replaced(node, counts[0], _INFINITY))] if tally.infinite != FALSE else []
    except UndecidedError:
        if not is_never(tally.infinite):
            raise
    # Neighbouring counts with the same outcome share a case.
    starts = [k for k, outcome in enumerate(outcomes) if k == 0 or outcome != outcomes[k - 1]]
    ends = [*(~tally.at_least(start) for start in starts[1:]), TRUE]
    return _by_cases([(both(tally.at_least(k), end), outcomes[k]) for k, end in zip(starts, ends, strict=True)], domain)


def _at_infinity(scope: Scope, node: Expr) -> Statement:
    for call in node.walk():
        if call.head == "call" and call.text in ("abs", "min", "max") and _INFINITY.text in call.names:
            first, *others = call.args
            second = -first if not others else others[0] if len(others) == 1 else call.with_args(others)
            chosen = by_counts(scope, tree.compare(first, "<=" if call.text == "min" else ">=", second))
            passed = by_counts(scope, tree.compare(first, ">" if call.text == "min" else "<", second))
            picks = (chosen.formula, first), (passed.formula, second)
            return _by_cases([(where, by_counts(scope, _replaced(node, call, v))) for where, v in picks], chosen.domain)
    statement = scope.condition(node)

    def eventually(leaf: Atom | Exists) -> Formula:
        if _INFINITY.text not in scope.kernels.closure(leaf.variables):
            return leaf
        if isinstance(leaf, Exists) or scope.kernels.depending_on([_INFINITY.text], leaf.variables):
            raise UndecidedError("a count that may be infinite cannot stand inside a root, exp, log or the like")
        # The highest coefficient that is not zero decides.
        constant, *higher = product(leaf.factors).coefficients(_INFINITY.text)
        outcome = has_sign(constant, leaf.signs)
        for coefficient in higher:
            outcome = either(has_sign(coefficient, leaf.signs & NONZERO), both(has_sign(coefficient, ZERO), outcome))
        return outcome

    guards = (statement.domain.defined, statement.domain.smooth)
    defined, smooth = (frozenset(map_leaves(guard, eventually) for guard in kind) for kind in guards)
    return Statement(map_leaves(statement.formula, eventually), Domain(defined, smooth=smooth))
