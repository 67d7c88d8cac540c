"""Records, models and claims as JSON data, by the annotations of their fields. Reading runs nothing from the data."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from fractions import Fraction
from functools import cache, lru_cache
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

from flint import fmpq

from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._algebra.polynomial import Polynomial
from .._algebra.rational import RationalFunction, quotient, to_fraction
from .._errors import InputError
from .._language import limits
from .._language.expressions import parse
from .._proofs.formula import RELATIONS, SIGNS, And, Atom, Exists, Formula, Or, conjunction, disjunction, sign_of
from .._proofs.record import Record

_RATIONAL = re.compile(r"-?[0-9]+(/[1-9][0-9]*)?")
# Far above any proof that the prover finds, and low enough that one power cannot fill the memory.
_LARGEST_EXPONENT = 100_000


class Writer:
    """Each polynomial is written once, in `polynomials`, and elsewhere stands as its place in that list."""

    def __init__(self) -> None:
        self._places: dict[Polynomial, int] = {}

    @property
    def polynomials(self) -> list[Any]:
        return [
            [[*p.degrees], *([str(c), *(powers.get(name, 0) for name in p.degrees)] for powers, c in p.terms())]
            for p in self._places
        ]

    def __call__(self, value: Any) -> Any:
        match value:
            case None | str() | int():
                return value
            case Polynomial():
                return self._places.setdefault(value, len(self._places))
            case RationalFunction():
                return [self(value.numerator), self(value.denominator)]
            case Atom():
                return [RELATIONS[value.signs], *map(self, value.factors)]
            case And() | Or():
                return ["and" if isinstance(value, And) else "or", *map(self, value.args)]
            case Exists():
                return ["exists", [*value.bound], self(value.body), value.negated, value.stuck, value.loose]
            case Expr():
                return as_text(value)
            case fmpq() | Fraction():
                return str(value)
            case Mapping():
                return {key: self(part) for key, part in value.items()}
            case tuple() | frozenset():
                return [*map(self, sorted(value) if isinstance(value, frozenset) else value)]
        parts = {
            f.name: self(part) for f in fields(value) if not _is_default(part := getattr(value, f.name), f.default)
        }
        return {"is": type(value).__name__, **parts} if isinstance(value, Record) else parts


def _is_default(value: object, default: object) -> bool:
    return type(value) is type(default) and value == default


def _expect(data: Any, kind: type, what: str) -> Any:
    if type(data) is not kind:
        raise InputError(f"{str(data)[:40]!r} stands where {what} is needed")
    return data


def _rational(data: Any) -> fmpq:
    if not _RATIONAL.fullmatch(_expect(data, str, "a rational number in quotes")):
        raise InputError(f"{data[:40]!r} is not a rational number")
    if len(data) > limits.DEGREE:
        raise InputError(f"a number is over the limit of {limits.DEGREE:,} digits")
    return fmpq(data)


def _names(data: Any) -> tuple[str, ...]:
    names = tuple(_expect(name, str, "a name") for name in _expect(data, list, "a list of names"))
    if len(set(names)) < len(names) or not all(names):
        raise InputError("a list of names has an empty one, or the same one twice")
    return names


def _polynomial(data: Any) -> Polynomial:
    written, *rows = _expect(data, list, "a polynomial")
    names, terms = _names(written), {}
    for coefficient, *powers in (_expect(row, list, "a term") for row in rows):
        if len(powers) != len(names) or not all(type(k) is int and 0 <= k <= _LARGEST_EXPONENT for k in powers):
            raise InputError(f"each term needs an exponent from 0 to {_LARGEST_EXPONENT} for each variable")
        terms[tuple(powers)] = _rational(coefficient)
    if list(names) != sorted(names) or len(terms) < len(rows):
        raise InputError("a polynomial's variables are out of order, or it has the same monomial twice")
    return Polynomial.from_terms(names, terms)


_annotations = cache(get_type_hints)
# The certificates of one paper repeat its model, and parsing takes longer than most proofs.
_parsed = lru_cache(maxsize=512)(parse)


class Reader:
    """Raises `InputError`, or `ValueError` for a list of the wrong length, unless the data has the annotated type."""

    def __init__(self, polynomials: Any) -> None:
        self._polynomials = [*map(_polynomial, _expect(polynomials, list, "the list of polynomials"))]

    def __call__(self, data: Any, kind: Any) -> Any:
        origin, parts = get_origin(kind), get_args(kind)
        if origin is UnionType:
            return self._one_of(data, parts)
        if origin is Mapping:
            return {key: self(part, parts[1]) for key, part in _expect(data, dict, "a table").items()}
        if origin in (tuple, frozenset):
            items = _expect(data, list, "a list")
            kinds = [parts[0]] * len(items) if origin is frozenset or parts[-1] is Ellipsis else parts
            return origin(self(*pair) for pair in zip(items, kinds, strict=True))
        if kind in (str, int, bool):
            return _expect(data, kind, {str: "text", int: "a whole number", bool: "true or false"}[kind])
        if kind in (fmpq, Fraction):
            return _rational(data) if kind is fmpq else to_fraction(_rational(data))
        if kind is Expr:
            return _parsed(_expect(data, str, "an expression"))
        if kind is Polynomial:
            if not 0 <= _expect(data, int, "the place of a polynomial") < len(self._polynomials):
                raise InputError(f"there is no polynomial {data}")
            return self._polynomials[data]
        if kind is RationalFunction:
            return quotient(*self(data, tuple[Polynomial, Polynomial]))
        return self._dataclass(data, (kind,))

    def _one_of(self, data: Any, kinds: tuple[Any, ...]) -> Any:
        others = tuple(kind for kind in kinds if kind is not NoneType)
        if data is None and others != kinds:
            return None
        if Atom in others:
            return self._formula(data)
        return self(data, others[0]) if len(others) == 1 else self._dataclass(data, others)

    def _dataclass(self, data: Any, kinds: tuple[Any, ...]) -> Any:
        given, kind = dict(_expect(data, dict, "a table")), kinds[0]
        if issubclass(kind, Record):
            kind = Record.kinds.get(tag := _expect(given.pop("is", ""), str, "the name of a rule"))
            if kind is None or not issubclass(kind, kinds) or not is_dataclass(kind):
                raise InputError(f"{tag[:40]!r} is not a kind of {kinds[0].__name__}")
        needed = {f.name for f in fields(kind) if f.default is MISSING and f.default_factory is MISSING}
        if wrong := (needed - given.keys()) | (given.keys() - {f.name for f in fields(kind)}):
            raise InputError(f"{kind.__name__} has a missing or unknown key, {min(wrong)[:40]!r}")
        return kind(**{name: self(part, _annotations(kind)[name]) for name, part in given.items()})

    def _formula(self, data: Any) -> Formula:
        head, *parts = _expect(data, list, "a formula")
        if _expect(head, str, "a relation") in SIGNS:
            return sign_of([self(part, Polynomial) for part in parts], SIGNS[head])
        if head in ("and", "or"):
            return (conjunction if head == "and" else disjunction)([*map(self._formula, parts)])
        if head != "exists":
            raise InputError(f"{head[:40]!r} does not begin a formula")
        bound, body, *flags = parts
        return Exists(_names(bound), self._formula(body), *self(flags, tuple[bool, bool, bool]))
