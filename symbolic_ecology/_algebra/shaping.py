"""Short ways to write polynomials and rational functions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import TypeAlias

from flint import fmpq

from . import expression as tree
from .expression import Expr
from .polynomial import Polynomial
from .rational import RationalFunction, quotient, to_fraction

# Tells whether a polynomial is known to be negative, so that 1 - p is not written as -(p - 1).
IsNegative: TypeAlias = Callable[[Polynomial], bool]

_SEARCH_LIMIT = 400
_BLOCK_TERMS = 5


def short_form(function: RationalFunction | Polynomial, negative: IsNegative | None = None) -> Expr:
    """A short expression, found by factoring and by collecting terms in variables and in recurring sums."""
    return (_Shaper(negative) if negative else _PLAIN).best_fraction(RationalFunction.of(function))


def sides(polynomial: Polynomial, negative: IsNegative | None = None) -> tuple[Expr, Expr]:
    """(left, right), each a sum without minus signs, whose difference is a positive multiple of the polynomial."""
    whole = (_Shaper(negative) if negative else _PLAIN).best_sum(polynomial / polynomial.content())
    terms = tree.operands(whole, "sum")
    return tree.add(*(t for t in terms if t.head != "minus")), tree.add(*(-t for t in terms if t.head == "minus"))


def shared_count(node: Expr) -> int:
    """The operator count when every recurring sum is written once and named."""
    sums = [inner for inner in node.walk() if inner.head == "sum" and inner is not node]
    names = dict.fromkeys(sums, tree.ONE)
    return sum(tree.operator_count(part.with_args(a.rewrite(names.get) for a in part.args)) for part in [node, *sums])


def reading_cost(node: Expr) -> float:
    """Operators first, with recurring sums counted once, and then a little for everything that is repeated."""
    return shared_count(node) + 0.1 * tree.operator_count(node) + 0.2 * _name_count(node)


def _name_count(node: Expr) -> int:
    return int(node.head == "name") + sum(map(_name_count, node.args))


def abbreviate(expressions: Iterable[Expr], names: Iterable[str], least: int = 2) -> tuple[list[Expr], dict[str, Expr]]:
    """Name the blocks that recur, while a name saves at least `least` operators.

    Returns the shortened expressions and the meaning of each name, in an order in which they can be defined.
    """
    shortened = list(expressions)
    meanings: dict[str, Expr] = {}
    for name in names:
        uses = Counter(node for root in [*shortened, *meanings.values()] for node in _occurrences(root))
        saving = {
            node: (n - 1) * tree.operator_count(node) for node, n in uses.items() if tree.operator_count(node) > 1
        }
        block = max(saving, key=saving.__getitem__, default=None)
        if block is None or saving[block] < least:
            break
        rule = {block: tree.name(name)}.get
        shortened = [expression.rewrite(rule) for expression in shortened]
        meanings = {name: block, **{other: meaning.rewrite(rule) for other, meaning in meanings.items()}}
    ordered: dict[str, Expr] = {}
    while len(ordered) < len(meanings):
        ordered |= {n: m for n, m in reversed(meanings.items()) if m.names & meanings.keys() <= ordered.keys()}
    return shortened, ordered


def _occurrences(node: Expr) -> Iterable[Expr]:
    if node.head in ("sum", "product", "power") or node.text == "sqrt":
        yield node
    for arg in node.args:
        yield from _occurrences(arg)


def _scaled(scale: fmpq, factors: list[Expr]) -> Expr:
    if not scale:
        return tree.ZERO
    if scale < 0 and len(factors) == 1 and factors[0].head == "sum" and scale == -1:
        return _ordered_sum([-term for term in factors[0].args])
    return tree.multiply(tree.number(to_fraction(scale)), *factors)


def _ordered_sum(terms: list[Expr]) -> Expr:
    flat = [part for term in terms for part in tree.operands(term, "sum")]
    return tree.add(
        *sorted(flat, key=lambda term: (term.head == "minus", tree.operator_count(term), sorted(term.names)))
    )


class _Shaper:
    def __init__(self, negative: IsNegative | None) -> None:
        self._negative = negative
        self.best_sum = lru_cache(maxsize=20_000)(self._best_sum)
        self.best_fraction = lru_cache(maxsize=20_000)(self._best_fraction)

    def _one_fraction(self, function: RationalFunction) -> Expr:
        scale, factors = self.factored(function.numerator)
        below_scale, below = self.factored(function.denominator)
        scale /= below_scale
        return _scaled(fmpq(scale.p), factors) / _scaled(fmpq(scale.q), below)

    def _best_fraction(self, function: RationalFunction) -> Expr:
        """One fraction, or a sum of simpler ones such as -r*x/K + a*y/(h + x)."""
        options = [self._one_fraction(function)]
        top, bottom = function.numerator, function.denominator
        if bottom.degrees and 1 < len(top) <= _SEARCH_LIMIT // 4:
            splits = {
                tuple(sorted((quotient(part, bottom) for part in _by_powers(top, name)), key=repr))
                for name in top.degrees
            }
            costs = {
                parts: sum(_rough_cost(p.numerator) + _rough_cost(p.denominator) for p in parts) for parts in splits
            }
            for parts in sorted(
                (parts for parts in splits if len(parts) > 1), key=lambda parts: (costs[parts], repr(parts))
            )[:2]:
                if costs[parts] <= 1.5 * (_rough_cost(top) + _rough_cost(bottom)):
                    options.append(_ordered_sum([self.best_fraction(part) for part in parts]))
        return min(options, key=lambda option: tree.operator_count(option) + 0.2 * _name_count(option))

    def factored(self, polynomial: Polynomial) -> tuple[fmpq, list[Expr]]:
        scale, factors = polynomial.leading, []
        for monic, power in polynomial.factors if polynomial else ():
            factor = monic / monic.content()
            written = self.best_sum(factor)
            if len(factor) > 1 and self._reads_better_negated(monic, written):
                factor, written = -factor, _ordered_sum([-term for term in written.args])
            scale /= factor.leading**power
            factors.append(written**power)
        factors.sort(
            key=lambda factor: (
                tree.operator_count(factor) > 1 or factor.head == "sum",
                tree.operator_count(factor) * (len(factor.names) > 1),
            )
        )
        return scale, factors

    def _reads_better_negated(self, factor: Polynomial, written: Expr) -> bool:
        if self._negative is not None and (self._negative(factor) or self._negative(-factor)):
            return self._negative(factor)
        # The simplest term leads, as in 1 - p and r - q*E.
        return min(written.args, key=lambda term: (len(term.names), tree.operator_count(term))).head == "minus"

    def _product(self, polynomial: Polynomial) -> Expr:
        return _scaled(*self.factored(polynomial))

    def _best_sum(self, polynomial: Polynomial) -> Expr:
        plain = _ordered_sum(
            [_scaled(c, [tree.name(n) ** e for n, e in powers.items()]) for powers, c in polynomial.terms()]
        )
        if not 2 < len(polynomial) <= _SEARCH_LIMIT:
            return plain
        ranked = sorted(_splits(polynomial), key=lambda parts: (sum(map(_rough_cost, parts)), parts))
        width = 1 if len(polynomial) > 60 else 3
        options = [_ordered_sum([self._product(part) for part in parts]) for parts in ranked[:width]]
        return min([plain, *options], key=reading_cost)


def _by_powers(polynomial: Polynomial, name: str) -> list[Polynomial]:
    return [c * Polynomial.variable(name) ** power for power, c in enumerate(polynomial.coefficients(name)) if c]


def _splits(polynomial: Polynomial) -> set[tuple[Polynomial, ...]]:
    """Ways to write a polynomial as a sum of smaller ones."""
    found = {tuple(part for part in (polynomial.split_by_sign()[0], -polynomial.split_by_sign()[1]) if part)}
    blocks = set()
    for name in polynomial.degrees:
        coefficients = polynomial.coefficients(name)
        parts = _by_powers(polynomial, name)
        found |= {tuple(parts), (parts[0], polynomial - parts[0]), (parts[-1], polynomial - parts[-1])}
        blocks |= {factor for c in coefficients if c for factor, _ in c.factors if 1 < len(factor) <= _BLOCK_TERMS}
    for block in blocks:
        for name in block.degrees:
            # Division goes by the first variable in the order of names, so put each one first in turn.
            first = {name: " "}
            multiple, _ = divmod(polynomial.rename(first), block.rename(first))
            part = multiple.rename({" ": name}) * block
            if part and len(polynomial - part) < len(polynomial) and len(multiple) < len(polynomial):
                found.add((part, polynomial - part))
    return {parts for parts in found if len(parts) > 1 and all(parts)}


def _rough_cost(polynomial: Polynomial) -> int:
    return sum(_expanded_cost(factor) for factor, _ in polynomial.factors)


@lru_cache(maxsize=20_000)
def _expanded_cost(polynomial: Polynomial) -> int:
    return sum(max(1, len(powers)) for powers, _ in polynomial.terms())


_PLAIN = _Shaper(None)
