"""Local stability block by block, in the eigenvalues, traces, determinants and coefficients that an author shows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.matrix import characteristic, diagonal_blocks, submatrix
from ..._algebra.rational import RationalFunction
from ..._algebra.shaping import short_form
from ..._analysis.stability.linearisation import Linearisation
from ..._definitions.spectrum import routh_hurwitz
from ..._errors import UndecidedError
from ..._proofs.formula import NEGATIVE, POSITIVE, has_sign
from .accounts import DETERMINANT, TRACE, Criterion, JacobianBlock, entry_name
from .glossary import MOST_TERMS, Glossary
from .site import MOST_OPERATORS, Site, attempt
from .thresholds import Threshold, invasion_threshold

# With more states in a block, even its coefficients in terms of the entries fill a page.
_LARGEST_BLOCK = 5
_STRICT = {1: ">", -1: "<"}


@dataclass(frozen=True)
class Part:
    """A diagonal block, with its characteristic polynomial [1, a_1, ..., a_n]. `symbols` are how those are shown."""

    indices: tuple[int, ...]
    polynomial: Sequence[RationalFunction]
    symbols: Sequence[RationalFunction]
    threshold: Threshold | None
    account: JacobianBlock


def condition(site: Site, linear: Linearisation, value: RationalFunction, signs: int) -> Expr | None:
    """When it has these signs at a member, if that has a short form."""
    found = (
        attempt(lambda: site.reworded(linear.condition(has_sign(value, signs)))) if len(value) <= MOST_TERMS else None
    )
    return found if found is not None and found.operators <= MOST_OPERATORS else None


def _criterion(
    site: Site, linear: Linearisation, value: RationalFunction, symbol: Expr | None, wanted: int
) -> Criterion:
    value = attempt(lambda: linear.reduced(value)) or value
    written, sign = attempt(lambda: site.briefly(value)), site.sign(value)
    if sign or not value:
        return Criterion(symbol, written, wanted, sign, is_computed=bool(sign) and not site.evident_sign(value))
    holds = condition(site, linear, value * wanted, POSITIVE)
    if holds and symbol and symbol.head == "name" and holds.operators > MOST_OPERATORS // 3:
        # A coefficient a_k has been named, and its sign says this more briefly.
        holds = None
    fails = None if holds is None else condition(site, linear, value * wanted, NEGATIVE)
    return Criterion(symbol, written, wanted, 0, holds if fails else None, fails)


def _by_threshold(threshold: Threshold, symbol: Expr | None, wanted: int) -> Criterion:
    ratio = tree.name(threshold.name)
    value = threshold.loss * (ratio - tree.ONE if wanted < 0 else tree.ONE - ratio)
    return Criterion(symbol, value, wanted, 0, threshold.against_one("<"), threshold.against_one(">"))


def _part(site: Site, linear: Linearisation, indices: Sequence[int]) -> Part:
    flow, letters, size = site.flow, site.glossary.names.letters, len(indices)
    names = {(i, j): entry_name(letters["jacobian"], i, j, len(flow.states)) for i in indices for j in indices}
    generic = [
        [RationalFunction.variable(names[i, j]) * int(bool(linear.matrix[i][j])) for j in indices] for i in indices
    ]
    polynomial, symbols = characteristic(submatrix(linear.matrix, indices)), characteristic(generic)
    threshold = attempt(lambda: invasion_threshold(site, indices), 4)
    coefficients: dict[str, Expr] = {}
    tests: list[tuple[RationalFunction | None, Expr | None, int]]
    if size == 1:
        tests = [(-polynomial[1], None, -1)]
    elif size == 2:
        whole = [tree.call(name, tree.name(letters["jacobian"])) for name in (TRACE, DETERMINANT)]
        trace, det = whole if size == len(flow.states) else (short_form(-symbols[1]), short_form(symbols[2]))
        tests = [(-polynomial[1], trace, -1), (polynomial[2], det, 1)]
    else:
        coefficients = {f"{letters['coefficient']}_{k}": short_form(symbols[k]) for k in range(1, size + 1)}
        symbols = [symbols[0], *map(RationalFunction.variable, coefficients)]
        tests = [(v, short_form(s), 1) for v, s in zip(_tested(polynomial), routh_hurwitz(symbols), strict=True)]
    criteria = [
        _by_threshold(threshold, symbol, wanted)
        if threshold and value in (polynomial[-1], -polynomial[-1])
        else Criterion(symbol, None, wanted)
        if value is None
        else _criterion(site, linear, value, symbol, wanted)
        for value, symbol, wanted in tests
    ]
    entries = {}
    if size > 2 or (size == 2 and any(each.value is None for each in criteria)):
        entries = {name: site.written(linear.matrix[i][j]) for (i, j), name in names.items() if linear.matrix[i][j]}
    account = JacobianBlock(tuple(flow.states[i] for i in indices), tuple(criteria), coefficients, entries)
    return Part(tuple(indices), polynomial, symbols, threshold, _abbreviated(site, _settled(account)))


def _tested(polynomial: Sequence[RationalFunction]) -> list[RationalFunction | None]:
    """The quantities of Routh and Hurwitz. A determinant is None if working it out would take too long."""
    degree = len(polynomial) - 1
    if sum(map(len, polynomial)) ** (degree - 1) <= MOST_TERMS**2:
        return [*routh_hurwitz(polynomial)]
    coefficients = [polynomial[k] for k in reversed(range(degree, 0, -2))]
    return [*coefficients, *(polynomial[1] if k == 1 else None for k in reversed(range(degree - 1, 0, -2)))]


def _settled(block: JacobianBlock) -> JacobianBlock:
    """A criterion with no short condition is its own condition."""

    def completed(each: Criterion) -> Criterion:
        shown = each.symbol or each.value
        if each.sign or each.holds is not None:
            return each
        if shown is None:
            raise UndecidedError("an eigenvalue is too long to print")
        if each.value == tree.ZERO:
            return replace(each, holds=tree.FALSE, fails=tree.FALSE)
        return replace(each, holds=signed(shown, each.wanted), fails=signed(shown, -each.wanted))

    return replace(block, criteria=tuple(map(completed, block.criteria)))


def signed(quantity: Expr, sign: int) -> Expr:
    return tree.compare(quantity, _STRICT[sign])


def _abbreviated(site: Site, block: JacobianBlock) -> JacobianBlock:
    shown = [part for each in block.criteria for part in (each.value, each.holds) if part is not None]
    site.glossary.abbreviated([*shown, *block.entries.values()])

    def short(node: Expr | None) -> Expr | None:
        return None if node is None else site.glossary.matched(node)

    criteria = [replace(c, value=short(c.value), holds=short(c.holds), fails=short(c.fails)) for c in block.criteria]
    entries = {name: site.glossary.matched(entry) for name, entry in block.entries.items()}
    return replace(block, criteria=tuple(criteria), entries=entries)


def parts_of(site: Site, linear: Linearisation) -> list[Part]:
    blocks = sorted(map(sorted, diagonal_blocks(linear.matrix)), key=lambda block: (len(block), block))
    if len(blocks[-1]) > _LARGEST_BLOCK:
        raise UndecidedError(f"{len(blocks[-1])} states interact, so the formulas would be too long to read")
    return [_part(site, linear, indices) for indices in blocks]


def general_jacobian(glossary: Glossary) -> list[list[Expr]]:
    """Each entry term by term, as a reader would differentiate, unless the whole is shorter."""
    flow = glossary.flow

    def entry(rate: str, state: str) -> Expr:
        terms = tree.operands(tree.regrouped(flow.system.expand(flow.system.rates[rate])), "sum")
        slopes = [flow.derivative(flow.term(term), state).value for term in terms]
        whole = glossary.short(flow.derivative(flow.rates[rate], state).value)
        return min(glossary.reworded(tree.add(*map(glossary.short, slopes))), whole, key=lambda form: form.operators)

    return [[entry(rate, state) for state in flow.states] for rate in flow.states]
