"""Formulas over the reals, in negation normal form."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

from flint import fmpq

from .._algebra.clock import METER
from .._algebra.lazy import lazy
from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction
from .._errors import UndecidedError

# A set of signs is a bit mask.
NEGATIVE, ZERO, POSITIVE = 1, 2, 4
NONPOSITIVE, NONZERO, NONNEGATIVE, ANY = 3, 5, 6, 7
SIGNS = {"<": NEGATIVE, "==": ZERO, ">": POSITIVE, "<=": NONPOSITIVE, "!=": NONZERO, ">=": NONNEGATIVE}
RELATIONS = {signs: relation for relation, signs in SIGNS.items()}
# The nominal cost of each part of an `and` or an `or`, in nanoseconds.
_ARGUMENT = 7_000


def mirror(signs: int) -> int:
    """The signs of -f, given those of f."""
    return signs & ZERO | (signs & NEGATIVE) << 2 | (signs & POSITIVE) >> 2


def mask(sign: int) -> int:
    return 1 << (sign + 1)


class _Node:
    key: str
    size: int
    _fields: tuple[object, ...]

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, _Node) and self._hash == other._hash and self._fields == other._fields
        )

    def __hash__(self) -> int:
        return self._hash

    @lazy
    def _hash(self) -> int:
        return hash(self._fields)

    def __lt__(self, other: _Node) -> bool:
        """Shorter formulas first: a fixed order that keeps searches repeatable."""
        return self.key < other.key if self.size == other.size else self.size < other.size

    def __repr__(self) -> str:
        return self.key


@dataclass(frozen=True, eq=False, repr=False)
class Atom(_Node):
    """The sign of the product of `factors`, which are monic and not constant, is among `signs`."""

    factors: tuple[Polynomial, ...]
    signs: int

    @property
    def _fields(self) -> tuple[object, ...]:  # type: ignore[override]
        return self.signs, self.factors

    @lazy
    def key(self) -> str:  # type: ignore[override]
        return f"{self.factors} {RELATIONS[self.signs]} 0"

    @lazy
    def size(self) -> int:  # type: ignore[override]
        return sum(map(len, self.factors))

    @lazy
    def variables(self) -> frozenset[str]:
        return frozenset().union(*(factor.variables for factor in self.factors))

    @lazy
    def variable(self) -> str:
        """The variable whose own sign this is about, if it is about no more."""
        return next(iter(self.variables)) if self.size == 1 and self.factors[0].total_degree == 1 else ""

    def __invert__(self) -> Atom:
        return Atom(self.factors, ANY ^ self.signs)


@dataclass(frozen=True, eq=False, repr=False)
class _Junction(_Node):
    args: tuple[Formula, ...]

    @property
    def _fields(self) -> tuple[object, ...]:  # type: ignore[override]
        return type(self).__name__, self.args

    @lazy
    def key(self) -> str:  # type: ignore[override]
        return f"{type(self).__name__}{self.args}"

    @lazy
    def size(self) -> int:  # type: ignore[override]
        return sum(arg.size for arg in self.args)

    @lazy
    def variables(self) -> frozenset[str]:
        return frozenset().union(*(arg.variables for arg in self.args))


class And(_Junction):
    def __invert__(self) -> Formula:
        return disjunction(~arg for arg in self.args)


class Or(_Junction):
    def __invert__(self) -> Formula:
        return conjunction(~arg for arg in self.args)


@dataclass(frozen=True, eq=False, repr=False)
class Exists(_Node):
    """Some values of `bound` satisfy `body`; or, if `negated`, none do.

    `stuck` marks what elimination has already given up on. `loose` marks a body that is only implied by
    the real one, because it stands in for exp or log: it may be assumed, but its negation may not.
    """

    bound: tuple[str, ...]
    body: Formula
    negated: bool = False
    stuck: bool = False
    loose: bool = False

    @property
    def _fields(self) -> tuple[object, ...]:  # type: ignore[override]
        return self.bound, self.body, self.negated, self.stuck, self.loose

    @lazy
    def key(self) -> str:  # type: ignore[override]
        return f"Exists{self.bound, self.body, self.negated, self.stuck, self.loose}"

    @lazy
    def size(self) -> int:  # type: ignore[override]
        return self.body.size

    @lazy
    def variables(self) -> frozenset[str]:
        return self.body.variables - set(self.bound)

    def __invert__(self) -> Exists:
        return replace(self, negated=not self.negated)

    def with_body(self, body: Formula) -> Formula:
        if body in (TRUE, FALSE):
            return ~body if self.negated else body
        return replace(self, body=body)


Formula: TypeAlias = Atom | And | Or | Exists
TRUE: Formula = And(())
FALSE: Formula = Or(())


def sign_of(factors: Iterable[Polynomial], signs: int) -> Formula:
    """The statement that the product of `factors` has one of `signs`."""
    kept = []
    for factor in factors:
        if not factor:
            return TRUE if signs & ZERO else FALSE
        if factor.leading < 0:
            signs = mirror(signs)
        if factor.degrees:
            kept.append(factor.monic())
    if not kept or signs in (0, ANY):
        return TRUE if signs & POSITIVE else FALSE
    return Atom(tuple(sorted(kept)), signs)


def has_sign(function: RationalFunction | Polynomial | str, signs: int) -> Formula:
    """A sign of a variable or function. It means nothing where a denominator is zero: exclude that separately."""
    if isinstance(function, str):
        function = Polynomial.variable(function)
    if isinstance(function, Polynomial):
        return sign_of([function], signs)
    if signs in (ZERO, NONZERO):
        return sign_of([function.numerator], signs)
    return sign_of([function.numerator, function.denominator], signs)


def _junction(kind: type[And] | type[Or], parts: Iterable[Formula]) -> Formula:
    absorbing, impossible = (FALSE, 0) if kind is And else (TRUE, ANY)
    merged: dict[tuple[Polynomial, ...], Atom] = {}
    others: set[Formula] = set()
    for part in parts:
        for arg in part.args if isinstance(part, kind) else (part,):
            if not isinstance(arg, Atom):
                if arg == absorbing:
                    return absorbing
                others.add(arg)
            elif (before := merged.setdefault(arg.factors, arg)).signs != arg.signs:
                signs = before.signs & arg.signs if kind is And else before.signs | arg.signs
                if signs == impossible:
                    return absorbing
                merged[arg.factors] = Atom(arg.factors, signs)
    METER.spent += _ARGUMENT * (len(merged) + len(others))
    args = [*sorted(merged.values()), *sorted(others)]
    return args[0] if len(args) == 1 else kind(tuple(args))


def conjunction(parts: Iterable[Formula]) -> Formula:
    return _junction(And, parts)


def disjunction(parts: Iterable[Formula]) -> Formula:
    return _junction(Or, parts)


def both(*parts: Formula) -> Formula:
    return _junction(And, parts)


def either(*parts: Formula) -> Formula:
    return _junction(Or, parts)


def differ(left: Formula, right: Formula) -> Formula:
    return either(both(left, ~right), both(~left, right))


def exists(bound: Iterable[str], body: Formula, *, stuck: bool = False, loose: bool = False) -> Formula:
    """Quantify, and rename the bound variables so that no later substitution can capture them."""
    bound = tuple(bound)
    depth = 1 + max((name.count("'") for name in {*bound, *all_variables(body)}), default=0)
    renaming = {name: f"{name.replace(chr(39), '_')}{chr(39) * depth}" for name in bound}
    return Exists(tuple(renaming.values()), TRUE, False, stuck, loose).with_body(rename(body, renaming))


def clauses(formula: Formula) -> tuple[Formula, ...]:
    return formula.args if isinstance(formula, And) else (formula,)


def without(formula: Formula, *dropped: Formula) -> Formula:
    return conjunction(clause for clause in clauses(formula) if clause not in dropped)


def equations(formula: Formula) -> list[Polynomial]:
    """The polynomials that the formula's own clauses set to zero, shortest first."""
    found = [clause for clause in clauses(formula) if isinstance(clause, Atom) and clause.signs == ZERO]
    return [atom.factors[0] for atom in found if len(atom.factors) == 1]


def leaves(formula: Formula) -> Iterator[Atom | Exists]:
    if isinstance(formula, Atom | Exists):
        yield formula
    else:
        for arg in formula.args:
            yield from leaves(arg)


def atoms(formula: Formula) -> Iterator[Atom]:
    """Every atom, also those under a quantifier."""
    for leaf in leaves(formula):
        yield from [leaf] if isinstance(leaf, Atom) else atoms(leaf.body)


def polynomials(formula: Formula) -> list[Polynomial]:
    return sorted({factor for atom in atoms(formula) for factor in atom.factors})


def all_variables(formula: Formula) -> frozenset[str]:
    return frozenset().union(*(atom.variables for atom in atoms(formula)))


def is_quantified(formula: Formula) -> bool:
    return any(isinstance(leaf, Exists) for leaf in leaves(formula))


def map_leaves(formula: Formula, change: Callable[[Atom | Exists], Formula]) -> Formula:
    if isinstance(formula, Atom | Exists):
        return change(formula)
    return _junction(type(formula), (map_leaves(arg, change) for arg in formula.args))


def _map_atoms(
    formula: Formula, names: Iterable[str], change: Callable[[Atom], Formula], new: Iterable[str] = ()
) -> Formula:
    """Change each atom that has one of `names`, which may bring in the `new` variables."""
    touched = frozenset(names)

    def visit(leaf: Atom | Exists) -> Formula:
        if touched.isdisjoint(leaf.variables):
            return leaf
        if isinstance(leaf, Atom):
            return change(leaf)
        if not touched.union(new).isdisjoint(leaf.bound):
            raise UndecidedError("a substitution would capture a bound variable")
        return leaf.with_body(map_leaves(leaf.body, visit))

    return map_leaves(formula, visit)


def rename(formula: Formula, renaming: Mapping[str, str]) -> Formula:
    return _map_atoms(
        formula,
        renaming,
        lambda atom: sign_of([f.rename(renaming) for f in atom.factors], atom.signs),
        renaming.values(),
    )


def assign(formula: Formula, values: Mapping[str, fmpq]) -> Formula:
    return _map_atoms(formula, values, lambda atom: sign_of([f.assign(values) for f in atom.factors], atom.signs))


def substitute(formula: Formula, variable: str, value: RationalFunction) -> Formula:
    """Put `value` for `variable`. The result is equivalent wherever the value's denominator is not zero."""
    denominator = value.denominator if value.denominator.degrees else None

    def change(atom: Atom) -> Formula:
        factors = [factor.substitute(variable, value.numerator, denominator) for factor in atom.factors]
        if atom.signs not in (ZERO, NONZERO) and sum(factor.degree(variable) for factor in atom.factors) % 2:
            factors.append(value.denominator)
        return sign_of(factors, atom.signs)

    return _map_atoms(formula, [variable], change, value.variables)
