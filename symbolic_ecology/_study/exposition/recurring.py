"""The blocks of a model that an author would name: a total loss d + qE, a product a(1 - m), a denominator 1 + ahx."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from math import prod

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.rational import RationalFunction
from ..._analysis.flow import Flow

_ONE = RationalFunction.of(1)


def _occurrences(node: Expr, head: str) -> Iterator[Expr]:
    if node.head == head:
        yield node
    for arg in node.args:
        yield from _occurrences(arg, head)


def _in_rates(flow: Flow, head: str) -> list[Expr]:
    rates = (tree.regrouped(flow.system.expand(rate)) for rate in flow.system.rates.values())
    return [node for rate in rates for node in _occurrences(rate, head)]


def _constant_factors(flow: Flow, term: Expr) -> list[Expr]:
    return [factor for factor in tree.operands(term, "product") if factor.names.isdisjoint(flow.states)]


def _distributed(flow: Flow, rate: Expr) -> Expr:
    """With a term such as y*(g(x) - d) multiplied out."""
    terms = []
    for term in tree.operands(rate, "sum"):
        sign, size = (-tree.ONE, -term) if term.head == "minus" else (tree.ONE, term)
        factors = tree.operands(size, "product")
        is_per_capita = len(factors) == 2 and sorted(f.head for f in factors) == ["name", "sum"]
        if is_per_capita and all(factor.names & {*flow.states} for factor in factors):
            state, total = sorted(factors, key=lambda factor: factor.head)
            terms += [tree.multiply(sign, part, state) for part in total.args]
        else:
            terms.append(term)
    return tree.add(*terms)


def summed_coefficients(flow: Flow) -> list[Expr]:
    """Terms of one sign that differ only by constant factors, as in -d*y - q*E*y, have one coefficient between them."""
    found = []
    rates = [_distributed(flow, tree.regrouped(flow.system.expand(rate))) for rate in flow.system.rates.values()]
    for total in (
        node for node in (*_in_rates(flow, ("sum")), *rates) if node.head == "sum" and node.names & {*flow.states}
    ):
        groups: dict[tuple[bool, RationalFunction], list[Expr]] = defaultdict(list)
        for term in total.args:
            size = -term if term.head == "minus" else term
            constants = _constant_factors(flow, size)
            moving = (flow.term(factor).value for factor in tree.operands(size, "product") if factor not in constants)
            groups[term.head == "minus", prod(moving, start=_ONE)].append(tree.multiply(*constants))
        found += [tree.add(*parts) for parts in groups.values() if len(parts) > 1]
        found += [parts[0] for parts in groups.values() if len(parts) == 1 and _is_total(parts[0])]
    return [block for block in dict.fromkeys(found) if len(flow.term(block).value.variables) > 1]


def coefficients(flow: Flow) -> list[Expr]:
    """The constant factors of each term, together."""
    found = (tree.multiply(*_constant_factors(flow, term)) for term in _in_rates(flow, "product"))
    return [coefficient for coefficient in dict.fromkeys(found) if coefficient.operators]


def _is_total(node: Expr) -> bool:
    return node.head == "sum" and all(term.head != "minus" for term in node.args)


def inseparable_factors(flow: Flow) -> list[Expr]:
    """Constant factors that occur more than once, and never apart."""
    places: dict[Expr, set[int]] = defaultdict(set)
    for index, term in enumerate(_in_rates(flow, "product")):
        for factor in _constant_factors(flow, term):
            if factor.head != "inverse" and flow.term(factor).value.variables:
                places[factor].add(index)
    groups: dict[frozenset[int], list[Expr]] = defaultdict(list)
    for factor, where in places.items():
        groups[frozenset(where)].append(factor)
    products = [tree.multiply(*factors) for where, factors in groups.items() if len(where) > 1 and len(factors) > 1]
    # A name would save nothing on two letters.
    return [each for each in products if each.operators > 1]


def denominators(flow: Flow) -> list[Expr]:
    """The sums of states that the rates divide by, unless they are no longer than a name with a star."""
    below = [part for node in _in_rates(flow, "inverse") for part in tree.operands(node.args[0], "product")]
    sums = Counter(part.args[0] if part.head == "power" else part for part in below)
    moving = [part for part in sums if part.head == "sum" and not part.names.isdisjoint(flow.states)]
    return [part for part in moving if part.operators * sums[part] > 2 or part in flow.system.lets.values()]
