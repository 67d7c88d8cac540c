"""What every reader of a model file collects, and how that becomes a system."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._errors import InputError
from .._language import limits
from .._language.checking import Checker, check_constants
from .._language.claim import AuthorsNotation
from .._language.explicit_time import check_autonomous
from .._language.expressions import RESERVED
from .._language.functions import FUNCTIONS, standard_call, unrepresentable
from .._language.kinds import kind_of, with_kind
from .._model.system import System
from .kinds import LAPLACIAN, lag_in, split_diffusion

FILE_VALUES = "file"
INITIAL_VALUES = "initial"


class PlacedError(InputError):
    """An error that already says where in its file it arose."""


class NoModelError(InputError):
    """The text has no differential equation at all."""


@contextmanager
def located(place: str) -> Iterator[None]:
    try:
        yield
    except PlacedError:
        raise
    except InputError as error:
        raise PlacedError(f"{place}: {error}") from None
    except RecursionError:
        raise PlacedError(f"{place}: this is nested too deeply") from None


@dataclass(frozen=True)
class Definition:
    """`read` is called only if the rates need it: a file may define, for its plots, what no model can have."""

    place: str
    read: Callable[[], Expr]
    arguments: tuple[str, ...] = ()


@dataclass
class Draft:
    rates: dict[str, Definition] = field(default_factory=dict)
    definitions: dict[str, Definition] = field(default_factory=dict)
    values: dict[str, Fraction] = field(default_factory=dict)
    initial: dict[str, Fraction] = field(default_factory=dict)
    # Further named sets, each as its changes to `values`.
    changes: dict[str, dict[str, Fraction]] = field(default_factory=dict)
    time: set[str] = field(default_factory=set)
    title: str = ""
    is_map: bool = False
    # Of the derivatives, if they are Caputo's.
    order: Expr | None = None
    # Choices that were made in reading, of which the user must hear.
    notes: list[str] = field(default_factory=list)
    notation: AuthorsNotation = field(default_factory=AuthorsNotation)
    other_files: list[str] = field(default_factory=list)

    def check_new(self, name: str) -> None:
        if name in RESERVED:
            raise InputError(f"'{name}' is reserved. Give it another name")
        if name in self.rates or name in self.definitions or name in self.values:
            raise InputError(f"'{name}' is defined twice")


def constant_value(node: Expr) -> Fraction | None:
    """The value of arithmetic on plain numbers, if it is rational and its digits are within the limit."""
    parts = [value for arg in node.args if (value := constant_value(arg)) is not None]
    if len(parts) < len(node.args):
        return None
    if node.head == "power":
        base, exponent = parts
        bits = abs(exponent) * max(base.numerator.bit_length(), base.denominator.bit_length())
        return (
            base ** int(exponent)
            if exponent.denominator == 1 and (base or exponent > 0) and bits < limits.DEGREE
            else None
        )
    if node.head in ("sum", "minus"):
        return sum(parts, Fraction(0)) * (1 if node.head == "sum" else -1)
    if node.head == "inverse":
        return 1 / parts[0] if parts[0] else None
    return math.prod(parts, start=Fraction(1)) if node.head == "product" else tree.rational_value(node)


def names_in(expressions: Iterable[Expr], lets: Mapping[str, Expr]) -> list[str]:
    """The names that are not abbreviations, in the order in which a reader meets them."""
    found: dict[str, None] = {}
    waiting = [node for expression in expressions for node in expression.walk()][::-1]
    while waiting:
        node = waiting.pop()
        if node.head == "name" and node.text not in found:
            found[node.text] = None
            waiting += reversed(list(lets[node.text].walk())) if node.text in lets else []
    return [name for name in found if name not in lets]


class _Resolver:
    """Writes out calls of the file's own functions, and reads the abbreviations that turn up."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self._needed: set[str] = set()
        self._waiting: list[str] = []
        self._bodies: dict[str, Expr] = {}
        self._open: list[str] = []
        self._gauge = limits.Gauge({})
        self._steps = self._allowed = 0

    def resolve(self, definition: Definition) -> Expr:
        self._allowed = min(self._steps + limits.EXPANSION_OF_ONE, limits.EXPANSION)
        with located(definition.place):
            return self._visit(definition.read(), {})

    def abbreviations(self) -> dict[str, Expr]:
        lets = {}
        while self._waiting:
            name = self._waiting.pop()
            lets[name] = self.resolve(self.draft.definitions[name])
        return {name: lets[name] for name in self.draft.definitions if name in lets}

    def _visit(self, node: Expr, bound: Mapping[str, Expr]) -> Expr:
        self._steps += bool(self._open)
        if self._steps > self._allowed:
            raise InputError(
                f"written out, the functions are over the limit of {limits.EXPANSION_OF_ONE:,} symbols in one "
                f"expression, or {limits.EXPANSION:,} in all"
            )
        if node.head == "name":
            return bound.get(node.text) or self._name(node.text)
        if node.head == "call" and node.text != "pi":
            return self._call(node, bound)
        return node.with_args([self._visit(arg, bound) for arg in node.args]) if node.args else node

    def _name(self, name: str) -> Expr:
        if name in self.draft.time:
            raise unrepresentable(f"'{name}'", "explicit time")
        if definition := self.draft.definitions.get(name):
            if definition.arguments:
                raise InputError(f"'{name}' is a function, and needs its arguments")
            if name not in self._needed:
                self._needed.add(name)
                self._waiting.append(name)
        return tree.name(name)

    def _call(self, node: Expr, bound: Mapping[str, Expr]) -> Expr:
        name, draft = node.text, self.draft
        definition = draft.definitions.get(name)
        if definition and definition.arguments:
            return self._written_out(name, definition, [self._visit(arg, bound) for arg in node.args])
        shown = as_text(node)[:60] if name not in FUNCTIONS else ""
        if len(node.args) == 1 and node.args[0].head == "name" and node.args[0].text in draft.time:
            if name in draft.rates or definition or name in bound:
                return bound.get(name) or self._name(name)
            if name not in FUNCTIONS:
                raise unrepresentable(f"'{shown}' has no equation, so it", "explicit time or noise")
        if name in ("delay", LAPLACIAN) and node.args:
            return node.with_args(self._visit(arg, bound) for arg in node.args)
        if name in draft.rates and len(node.args) == 1 and not node.args[0].names.isdisjoint(draft.time):
            return tree.call("delay", tree.name(name), self._visit(lag_in(node.args[0], draft.time), bound))
        if name in FUNCTIONS:
            return standard_call(name, tuple(self._visit(arg, bound) for arg in node.args))
        if name in draft.rates and any(not arg.names.isdisjoint(draft.time) for arg in node.args):
            raise unrepresentable(f"'{shown}'", "a dependence on space or age")
        raise InputError(f"'{shown}' has two readings. Define the function {name}, or write {name}*(...) for a product")

    def _written_out(self, name: str, definition: Definition, args: list[Expr]) -> Expr:
        if len(args) != len(definition.arguments):
            raise InputError(f"the form is {name}({', '.join(definition.arguments)}), not {len(args)} arguments")
        if name in self._open:
            raise InputError(f"a definition depends on itself: {' -> '.join([*self._open, name])}")
        self._open.append(name)
        with located(definition.place):
            if name not in self._bodies:
                self._bodies[name] = definition.read()
            result = self._visit(self._bodies[name], dict(zip(definition.arguments, args, strict=True)))
            self._gauge.check(result)
        self._open.pop()
        return result


def functions_of(draft: Draft) -> dict[str, tuple[tuple[str, ...], Expr]]:
    """The arguments and the body of each of the file's functions that can be read."""
    found: dict[str, tuple[tuple[str, ...], Expr]] = {}
    for name, definition in draft.definitions.items():
        arguments = tuple(f"#{place}" for place in range(len(definition.arguments)))
        use = Definition(definition.place, partial(tree.call, name, *map(tree.name, arguments)))
        with suppress(InputError):
            found |= {name: (arguments, _Resolver(draft).resolve(use))} if arguments else {}
    return found


def _widened_signs(draft: Draft, sets: Collection[Mapping[str, Fraction]]) -> tuple[frozenset[str], frozenset[str]]:
    """The names that must be non-negative, and real, for the file's own values to be allowed."""
    real = {name for values in sets for name, value in values.items() if value < 0}
    zero = {name for values in sets for name, value in values.items() if value == 0} - real - draft.rates.keys()
    for names, value, sign in ((zero, "the value 0", "non-negative"), (real, "a negative value", "real")):
        if names:
            listed = ", ".join(sorted(names)[:20]) + f" and {len(names) - 20} more" * (len(names) > 20)
            draft.notes.append(f"taken as {sign}, because the file gives {value}: {listed}")
    return frozenset(zero), frozenset(real)


def assemble(draft: Draft) -> System:
    limits.check_states(len(draft.rates))
    resolver = _Resolver(draft)
    rates = {state: resolver.resolve(definition) for state, definition in draft.rates.items()}
    order = draft.order and resolver.resolve(Definition("the order", partial(tree.add, draft.order)))
    reactions, diffusion = split_diffusion(rates)
    kind, steady, lets = kind_of(
        reactions, resolver.abbreviations(), is_map=draft.is_map, order=order, diffusion=diffusion
    )
    rates = dict(steady)
    parameters = tuple(name for name in names_in([*rates.values(), *kind.constants], lets) if name not in rates)
    gauge, checker = limits.Gauge(lets), Checker(System(rates, parameters, lets))
    for name in gauge.order():
        with located(draft.definitions[name].place):
            gauge.check(tree.name(name))
            checker.expect(tree.name(name), "number")
    for state, rate in rates.items():
        with located(draft.rates[state].place):
            gauge.count(rate)
            checker.expect(rate, "number")
    given = {FILE_VALUES: draft.values, **{name: draft.values | other for name, other in draft.changes.items()}}
    sets = {label: {name: values[name] for name in parameters if name in values} for label, values in given.items()}
    sets[INITIAL_VALUES] = {state: draft.initial[state] for state in rates if state in draft.initial}
    nonnegative, real = _widened_signs(draft, sets.values())
    value_sets = {label: values for label, values in sets.items() if values}
    system = System(rates, parameters, lets, nonnegative, real, value_sets=value_sets, title=draft.title)
    system = with_kind(system, kind)
    check_constants(system)
    draft.notes += check_autonomous(system, remedy="give it another name")
    return system
