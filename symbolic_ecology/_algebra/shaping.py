"""Short ways to write polynomials and rational functions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from flint import fmpq

from . import expression as tree
from .abbreviation import reading_cost
from .clock import remembered
from .expression import Expr
from .lazy import lazy
from .polynomial import Polynomial
from .rational import RationalFunction, quotient

# The sign of a polynomial, or 0 if it is not known. It makes (1 - p)*x of what might have been -(p - 1)*x.
KnownSign: TypeAlias = Callable[[Polynomial], int]

_SEARCH_LIMIT = 400
_CAREFUL_LIMIT = 24
_BLOCK_TERMS = 5
# A long polynomial is split by only this many of its variables.
_LONG_SPLITS = 6


def _unknown(_: Polynomial) -> int:
    return 0


def short_form(function: RationalFunction | Polynomial, known: KnownSign = _unknown) -> Expr:
    """A short expression, found by factoring and by collecting terms in variables and in recurring sums."""
    terms = _fractions(RationalFunction.of(function))
    return _ordered([terms[0].text(known, alone=True)]) if len(terms) == 1 else _sum_text(terms, known)


def expanded(polynomial: Polynomial) -> Expr:
    return _sum_text(_monomials(polynomial), _unknown)


def sides(polynomial: Polynomial, known: KnownSign = _unknown) -> tuple[Expr, Expr]:
    """(left, right), each a sum without minus signs, whose difference is a positive multiple of the polynomial."""
    terms = tree.operands(_sum_text(_terms(polynomial / polynomial.content()), known), "sum")
    return tree.add(*(t for t in terms if t.head != "minus")), tree.add(*(-t for t in terms if t.head == "minus"))


def by_powers(polynomial: Polynomial, written: Expr, variable: str, write: Callable[[Polynomial], Expr]) -> Expr:
    """In descending powers of `variable`, which is spelt `written`, and with a positive leading term."""
    parts = polynomial.coefficients(variable)
    unit = -1 if write(parts[-1]).head == "minus" else 1
    return tree.add(
        *(write(c * unit) * written**k if k else write(c * unit) for k, c in reversed([*enumerate(parts)]) if c)
    )


def quadratic_roots(coefficients: Sequence[Polynomial], write: Callable[[RationalFunction], Expr]) -> tuple[Expr, Expr]:
    """The lower and the upper root of c + b z + a z^2, for a > 0, with a square number taken out of the root."""
    c, b, a = coefficients
    discriminant = b * b - a * c * 4
    content = discriminant.content()
    square = fmpq(1, content.q)
    for prime, power in (content.p * content.q).factor_smooth(20):
        square *= prime ** (power // 2)
    radical = tree.call("sqrt", write(RationalFunction(discriminant / square**2)))
    centre, width = (write(RationalFunction(part / square)) for part in (-b, a * 2))
    return (centre - radical) / width, (centre + radical) / width


@dataclass(frozen=True)
class _Product:
    """scale times powers of irreducible polynomials with coprime integer coefficients. A power may be negative."""

    scale: fmpq
    powers: tuple[tuple[Polynomial, int], ...]

    def __neg__(self) -> _Product:
        return _Product(-self.scale, self.powers)

    @lazy
    def plain(self) -> Expr:
        return self.text(_unknown)

    def text(self, known: KnownSign, *, alone: bool = False) -> Expr:
        """A product that stands `alone` takes a leading minus into one of its sums, where it can."""
        scale, units, free = self.scale, {}, None
        for factor, power in self.powers:
            sign = 1 if len(factor) == 1 else known(factor)
            if not sign:
                # Of unknown sign, the simplest term leads, as in 1 - p and r - q*E.
                terms = _terms(factor)
                sign = 1 if min(terms, key=lambda term: (len(term.plain.names), term.plain.operators)).scale > 0 else -1
                free = factor if power % 2 and len({term.scale > 0 for term in terms}) == 2 else free
            units[factor] = sign
            scale *= sign ** (power % 2)
        if alone and scale < 0 and free is not None:
            scale, units[free] = -scale, -units[free]
        written = [
            (tree.name(next(iter(factor.degrees))), power)
            if len(factor) == 1
            else (_sum_text([term if units[factor] > 0 else -term for term in _terms(factor)], known), power)
            for factor, power in self.powers
        ]
        written.sort(key=lambda pair: (pair[0].head == "sum", len(pair[0].names)))
        above = tree.multiply(tree.number(int(scale.p)), *(form**power for form, power in written if power > 0))
        return above / tree.multiply(tree.number(int(scale.q)), *(form**-power for form, power in written if power < 0))


def _ordered(terms: list[Expr]) -> Expr:
    flat = [
        part for term in terms for part in tree.operands(tree.negated(-term) if term.head == "minus" else term, "sum")
    ]
    return tree.add(*sorted(flat, key=lambda term: (term.head == "minus", term.operators, sorted(term.names))))


def _sum_text(terms: Sequence[_Product], known: KnownSign) -> Expr:
    return _ordered([term.plain if known is _unknown else term.text(known) for term in terms])


@remembered(2000)
def _factored(numerator: Polynomial, denominator: Polynomial | None = None) -> _Product:
    if not numerator:
        return _Product(fmpq(0), ())
    scale, powers = numerator.leading, []
    for monic, power in [*numerator.factors, *((f, -p) for f, p in (denominator.factors if denominator else ()))]:
        scale *= monic.content() ** power
        powers.append((monic / monic.content(), power))
    return _Product(scale, tuple(powers))


@remembered(2000)
def _fractions(function: RationalFunction) -> tuple[_Product, ...]:
    """One fraction, or a sum of simpler ones such as a*y/(h + x) - r*x/K."""
    top, bottom = function.numerator, function.denominator
    options: list[tuple[_Product, ...]] = [(_factored(top, bottom),)]
    if bottom.degrees and 1 < len(top) <= _CAREFUL_LIMIT:
        splits = [[quotient(part, bottom) for part in _by_powers(top, name)] for name in top.degrees]
        costs = [sum(_rough_cost(part.numerator) + _rough_cost(part.denominator) for part in parts) for parts in splits]
        promising = [
            i
            for i, parts in enumerate(splits)
            if len(parts) > 1 and costs[i] <= 1.4 * (_rough_cost(top) + _rough_cost(bottom))
        ]
        for index in sorted(promising, key=costs.__getitem__)[:2]:
            options.append(tuple(term for part in splits[index] for term in _fractions(part)))
    return options[0] if len(options) == 1 else min(options, key=lambda terms: _length(_sum_text(terms, _unknown)))


def _length(node: Expr) -> float:
    return node.operators + 0.2 * node.mentions


@remembered(2000)
def _terms(polynomial: Polynomial) -> tuple[_Product, ...]:
    """The shortest sum of products that a narrow search finds."""
    if not 2 < len(polynomial) <= _SEARCH_LIMIT:
        return _monomials(polynomial)
    ranked = sorted(_splits(polynomial), key=lambda parts: (sum(map(_rough_cost, parts)), parts))
    if len(polynomial) > _CAREFUL_LIMIT:
        return tuple(map(_factored, ranked[0]))
    options = [_monomials(polynomial), *(tuple(map(_factored, parts)) for parts in ranked[:2])]
    return min(options, key=lambda terms: reading_cost(_sum_text(terms, _unknown)))


def _monomials(polynomial: Polynomial) -> tuple[_Product, ...]:
    return tuple(
        _Product(coefficient, tuple((Polynomial.variable(name), power) for name, power in powers.items()))
        for powers, coefficient in polynomial.terms()
    )


def _by_powers(polynomial: Polynomial, name: str) -> list[Polynomial]:
    return [c * Polynomial.variable(name) ** power for power, c in enumerate(polynomial.coefficients(name)) if c]


def _splits(polynomial: Polynomial) -> set[tuple[Polynomial, ...]]:
    """Ways to write a polynomial as a sum of smaller ones."""
    positive, negative = polynomial.split_by_sign()
    found: list[Sequence[Polynomial]] = [(positive, -negative)]
    blocks: set[Polynomial] = set()
    commonest = sorted(polynomial.degrees, key=lambda name: -len(polynomial.derivative(name)))
    for name in commonest[: None if len(polynomial) <= 2 * _CAREFUL_LIMIT else _LONG_SPLITS]:
        parts = _by_powers(polynomial, name)
        found += [parts, (parts[0], polynomial - parts[0]), (parts[-1], polynomial - parts[-1])]
        blocks |= {factor for part in parts for factor, _ in part.factors if 1 < len(factor) <= _BLOCK_TERMS}
    for block in sorted(blocks)[:8] if len(polynomial) <= 3 * _CAREFUL_LIMIT else ():
        # Division goes by the first variable in the order of names, so also try the last one first.
        last = list(block.degrees)[-1]
        turned = divmod(polynomial.rename({last: " "}), block.rename({last: " "}))[0].rename({" ": last})
        for multiple in (divmod(polynomial, block)[0], turned):
            rest = polynomial - multiple * block
            # A split that brings in terms of its own is shorter only by a trick that no reader would follow.
            whole = bool(rest) and (rest.content() / polynomial.content()).q == 1
            if whole and len(rest) + len(multiple * block) <= len(polynomial) + len(polynomial) // 4:
                found.append((multiple * block, rest))
    return {tuple(sorted(parts)) for parts in found if len(parts) > 1 and all(parts)}


@remembered(4000)
def _rough_cost(polynomial: Polynomial) -> int:
    return sum(_expanded_cost(factor) for factor, _ in polynomial.factors)


@remembered(4000)
def _expanded_cost(polynomial: Polynomial) -> int:
    return polynomial.mentions()
