"""Named blocks, and formulas written with them. Naming is by substitution, so a short form is an identity."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import count

from ..._algebra import expression as tree
from ..._algebra.abbreviation import abbreviate
from ..._algebra.clock import check_time
from ..._algebra.expression import Expr
from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import RationalFunction, solve_linear, to_fraction
from ..._algebra.shaping import short_form, sides
from ..._analysis.flow import Flow
from ..._definitions.terms import FUNCTIONS, Translator
from ..._proofs.formula import NEGATIVE, POSITIVE
from ..._proofs.signs import Facts
from .names import Names, used_lets
from .recurring import coefficients, denominators, inseparable_factors, summed_coefficients

# A formula with more terms than this stays long whatever is named, and rearranging it takes seconds.
MOST_TERMS = 300
# A name has to be looked up, so it must save this many operators.
_LEAST_SAVING = 5
# A formula is rearranged only for a clear gain, since its own grouping usually means something.
_REARRANGING = 0.85


def _size(value: RationalFunction) -> int:
    return sum(factor.mentions() for factor in value.factors)


def is_algebra(node: Expr) -> bool:
    """Whether it is a number built from arithmetic and elementary functions."""
    other = tree.COMPARISONS | tree.CONNECTIVES
    return not any(p.head in other or (p.head == "call" and p.text not in FUNCTIONS - {"diff"}) for p in node.walk())


def _is_rational(node: Expr) -> bool:
    powers = (part.args[1] for part in node.walk() if part.head == "power")
    return is_algebra(node) and all(p.head != "call" for p in node.walk()) and all(p.text.isdigit() for p in powers)


def _balanced(comparison: Expr) -> Expr:
    """b < a for 0 < a - b, and a > 0 for 0 < a."""
    if comparison.args[0] == tree.ZERO:
        comparison = Expr(tree.MIRRORED[comparison.head], comparison.args[::-1])
    if comparison.args[0].head == "minus" and comparison.args[1] == tree.ZERO:
        comparison = tree.compare(-comparison.args[0], tree.MIRRORED[comparison.head])
    left, right = comparison.args
    gains, losses = (
        [term for term in tree.operands(left, "sum") if (term.head == ("minus")) == side] for side in (False, True)
    )
    if right != tree.ZERO or not gains or not losses:
        return comparison
    return Expr(comparison.head, (tree.add(*gains), tree.add(*(-term for term in losses))))


class Glossary:
    def __init__(self, flow: Flow, *, naming: bool = True) -> None:
        """Without `naming`, no block of the model gets a name."""
        self.flow, self.names = flow, Names(flow.system)
        self.definitions: dict[str, Expr] = {}
        self.facts = flow.facts.given(flow.positive_states)
        self._meanings = dict(flow.meanings)
        self._translator = Translator(kernels=flow.kernels)
        self._translator.meanings = self._meanings
        self._blocks: dict[RationalFunction, str] = {}
        # The constant blocks. Each can take the place of one of its parameters.
        self._lumps: dict[str, RationalFunction] = {}
        self._signs: dict[frozenset[Polynomial], tuple[Expr, int]] = {}
        if naming:
            self._name_the_model()
        self.model_names = tuple(self.definitions)

    def _name_the_model(self) -> None:
        system = self.flow.system
        for name in used_lets(system):
            self._add_block(name, system.lets[name])
        own = self._unused_lets()
        for block in coefficients(self.flow):
            if (value := self.value(block)) in own and value not in self._blocks and len(value.variables) > 1:
                self._add_block(self.names.take(own[value]), block)
        kinds = ((summed_coefficients, "DLGF"), (inseparable_factors, "AGLF"), (denominators, "QNSTZ"))
        for find, letters in kinds:
            found = {self.value(block): block for block in find(self.flow) if self.value(block) not in self._blocks}
            fresh = iter(self.names.several(len(found.keys() - own.keys()), *letters))
            for value, block in found.items():
                self._add_block(self.names.take(own[value]) if value in own else next(fresh), self.reworded(block))

    def _unused_lets(self) -> dict[RationalFunction, str]:
        """A block that the file has a name for keeps that name."""
        system = self.flow.system
        found: dict[RationalFunction, str] = {}
        stems = [letter for role, letter in self.names.letters.items() if role != "hamiltonian"]
        for name in reversed([*system.lets]):
            meaning = system.expand(tree.name(name))
            is_free = self.names.is_free(name) and name not in self.names.letters.values()
            if is_free and name.rstrip("0123456789_") not in stems and _is_rational(meaning):
                with suppress(ZeroDivisionError):
                    found |= {self.value(meaning): name} if meaning.operators <= 2 * _LEAST_SAVING else {}
        return found

    def _add_block(self, name: str, meaning: Expr) -> None:
        self.define(name, meaning)
        value = self.value(meaning) if is_algebra(self.flow.system.expand(meaning)) else RationalFunction.of(0)
        if len(value.variables) > 1 and not self.flow.moves(value.variables):
            self._lumps[name] = value

    def define(self, name: str, meaning: Expr, *, is_block: bool = True) -> Expr:
        """A name that `is_block` replaces its meaning from here on."""
        self.definitions[name] = meaning
        if is_block and is_algebra(self.flow.system.expand(meaning)):
            self._meanings[name] = meaning
            if meaning.operators and self.value(meaning).variables:
                self._blocks.setdefault(self.value(meaning), name)
        return tree.name(name)

    def value(self, node: Expr) -> RationalFunction:
        """In the model's own names."""
        return self._translator.term(node).value

    def moves(self, name: str) -> bool:
        return name in self.flow.states or (
            name in self._meanings and self.flow.moves(self.value(tree.name(name)).variables)
        )

    def _lumped(self, value: RationalFunction) -> RationalFunction:
        named: dict[str, RationalFunction] = {}
        for name, meaning in self._lumps.items():
            equation = (RationalFunction.variable(name) - meaning.substitute_each(named)).numerator
            pivots = [v for v in sorted(value.variables) if equation.degree(v) == 1 and v != name]
            options = {v: value.substitute(v, solve_linear(equation, v)) for v in pivots}
            if options and _size(options[best := min(options, key=lambda v: _size(options[v]))]) < _size(value):
                value, named[best] = options[best], solve_linear(equation, best)
        return value

    def _known_sign(self, facts: Facts, polynomial: Polynomial) -> int:
        signs = facts.signs(RationalFunction(polynomial).substitute_each(self._lumps))
        return {POSITIVE: 1, NEGATIVE: -1}.get(signs, 0)

    def short(self, value: RationalFunction, facts: Facts | None = None) -> Expr:
        """`facts` only choose between equal spellings, such as (1 - p)*x and -(p - 1)*x."""
        check_time()
        written = short_form(self._lumped(value), lambda p: self._known_sign(facts or self.facts, p))
        return self.matched(self.flow.kernels.restore(written))

    def matched(self, node: Expr) -> Expr:
        """With each part that equals a named block replaced by the name."""

        def name_of(part: Expr) -> Expr | None:
            if not part.operators or part.head in ("minus", "inverse") or not is_algebra(part):
                return None
            value = self.value(part)
            if value.constant is not None and any(inner.head == "call" for inner in part.walk()):
                return tree.number(to_fraction(value.constant))
            if value in self._blocks:
                return tree.name(self._blocks[value])
            return -tree.name(self._blocks[-value]) if -value in self._blocks else None

        named = self._constants_first(tree.regrouped(node.rewrite(name_of)))
        return _balanced(named) if named.head in tree.NEGATED and named.args[0].head == "minus" else named

    def _constants_first(self, node: Expr) -> Expr:
        """a e x, and not x a e."""

        def place(factor: Expr) -> int:
            base = factor.args[0] if factor.head == "power" else factor
            if base.head != "name":
                return 0 if base.head == "number" else 3
            return 1 if base.text in self.flow.system.parameters or base.text in self._lumps else 2

        args = [*map(self._constants_first, node.args)]
        return node.with_args(sorted(args, key=place) if node.head == "product" else args)

    def _undetermined(self, value: RationalFunction) -> tuple[frozenset[Polynomial], int]:
        """The factors whose sign is not evident, and the sign of the rest. None, if it may be undefined."""
        sign, unknown = (1 if value.numerator.leading > 0 else -1), set()
        for factor, power in (*value.numerator.factors, *value.denominator.factors):
            if known := self.flow.facts.known_sign(factor):
                sign *= known**power
            elif power > 1 or (factor, power) in value.denominator.factors:
                return frozenset(), 0
            else:
                unknown.add(factor)
        return frozenset(unknown), sign

    def shows_sign(self, quantity: Expr, value: RationalFunction) -> None:
        """From here on, a long comparison that says the sign of `value` says it of `quantity`."""
        factors, sign = self._undetermined(value)
        if factors:
            self._signs.setdefault(factors, (quantity, sign))

    def reworded(self, node: Expr, *, by_terms: bool = False) -> Expr:
        """Any formula or condition, with the names. It keeps its own grouping unless another is clearly shorter.

        With `by_terms`, it keeps its terms whatever else would be shorter.
        """
        if node.head in tree.COMPARISONS and node.head != "~=" and all(map(is_algebra, node.args)):
            return self._comparison(node)
        if not node.args or not node.names:
            return node
        kept = tree.regrouped(node.with_args(map(self.reworded, self._like_terms(node))))
        if by_terms or not is_algebra(node) or len(value := self.value(node)) > MOST_TERMS:
            return kept
        kept, rearranged = self.matched(kept), self.short(value)
        return rearranged if rearranged.operators < _REARRANGING * kept.operators else kept

    def _like_terms(self, node: Expr) -> Sequence[Expr]:
        """The operands, with two terms of a sum made one where a name covers both, as in -d*y - q*E*y."""
        terms = list(node.args)
        if node.head != "sum" or not self._lumps or len(terms) > 2 * _LEAST_SAVING or not is_algebra(node):
            return terms
        for first, second in ((a, b) for index, a in enumerate(node.args) for b in node.args[index + 1 :]):
            if first in terms and second in terms and first != second and len(terms) > 2:
                joined = self._lumped(self.value(first + second))
                if len(joined.numerator) == 1 and not joined.variables.isdisjoint(self._lumps):
                    terms[terms.index(first)] = self.short(self.value(first + second))
                    terms.remove(second)
        return terms

    def _comparison(self, node: Expr) -> Expr:
        kept = _balanced(node.with_args(map(self.reworded, node.args)))
        gap = self.value(node.args[0] - node.args[1])
        factors, sign = self._undetermined(gap) if gap and len(gap) <= MOST_TERMS else (frozenset(), 0)
        if factors in self._signs and kept.operators > 2 * _LEAST_SAVING:
            quantity, own = self._signs[factors]
            return tree.compare(quantity, node.head if sign == own else tree.MIRRORED[node.head])
        if len(gap) > MOST_TERMS or gap.denominator.variables or (lumped := self._lumped(gap)) == gap:
            return kept
        if self._known_sign(self.facts, lumped.denominator) <= 0:
            return kept
        pair = sides(lumped.numerator, lambda p: self._known_sign(self.facts, p))
        return min(kept, self.matched(self.flow.kernels.restore(Expr(node.head, pair))), key=lambda e: e.operators)

    def abbreviated(self, formulas: Iterable[Expr], saving: int = _LEAST_SAVING) -> list[Expr]:
        """The formulas, with new names for the blocks that recur in them."""
        matched = [*map(self.matched, formulas)]
        shortened, meanings = abbreviate(matched, (f"#block {index}" for index in count()), saving)
        names: dict[str, Expr] = {}
        for (old, meaning), new in zip(
            meanings.items(), self.names.numbered(self.names.letters["block"]), strict=False
        ):
            names[old] = self.define(new, meaning.substitute(names))
        return [formula.substitute(names) for formula in shortened]
