"""The dimensionless form of a model."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import count

from flint import fmpq

from ..._algebra import expression as tree
from ..._algebra import reals
from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._algebra.rational import RationalFunction, to_fraction
from ..._algebra.shaping import short_form
from ..._definitions.terms import Translator
from ..._errors import InputError, suggestion
from ..._language.checking import Checker, check_plain
from ..._model.system import Control, System
from ..._proofs.formula import POSITIVE, has_sign
from ..flow import Flow
from ..truth import Truth, holds_throughout
from .units import TIME, Powers, Units, best_basis, combined, is_homogeneous, symmetries, weight

_GREEK = dict(
    zip(
        "a b c d e f g h k l m n p q r s w x z".split(),
        "alpha beta gamma delta epsilon phi gamma eta kappa lambda mu nu phi psi rho sigma omega xi zeta".split(),
        strict=True,
    )
)
# Of a value that a root makes irrational, since a file holds only fractions.
_DIGITS = 15
_ONE = RationalFunction.of(1)


@dataclass(frozen=True)
class Scaling:
    """Each original state is its `unit` times the new one, and so is the time. Formulas are in the original names."""

    original: System
    scaled: System
    # The new name of each state and parameter that remains, and of the time.
    names: Mapping[str, str]
    units: Mapping[str, Expr]
    # Each new state and parameter.
    definitions: Mapping[str, Expr]
    notes: tuple[str, ...]


def monomial(powers: Powers) -> Expr:
    def factor(name: str, power: RationalFunction) -> Expr:
        return tree.call("sqrt", tree.name(name)) if power * 2 == _ONE else tree.name(name) ** short_form(power)

    def side(sign: int) -> Expr:
        chosen = {name: power * sign for name, power in powers.items() if power.numerator.leading * sign > 0}
        return tree.multiply(*(tree.name(n) if p == _ONE else factor(n, p) for n, p in chosen.items()))

    return side(1) / side(-1)


def _without_ones(node: Expr) -> Expr:
    node = node.with_args(map(_without_ones, node.args))
    if (node.head in ("inverse", "power") or node.text == "sqrt") and node.args[0] == tree.ONE:
        return tree.ONE
    return tree.multiply(*node.args) if node.head == "product" else node


def _spellings(name: str, usual: str) -> Iterator[str]:
    yield from filter(None, [usual, name.swapcase() if re.fullmatch(r"[A-Za-z]_?\d*", name) else ""])
    yield from (f"{name}_s{index or ''}" for index in count())


class _Rescaler:
    def __init__(self, system: System, scales: Mapping[str, Expr]) -> None:
        self.system, self.notes = system, list[str]()
        self.moving = (*system.states, *(system.control.controls if system.control else ()))
        self.units = Units(self.moving)
        self.assumptions = [c for each in system.assumptions for c in tree.operands(system.expand(each), "and")]
        limits = [c for c in self.assumptions if not c.names.isdisjoint(self.moving)]
        defining = [*system.rates.values(), *(system.control.expressions if system.control else ()), *limits]
        written = dict.fromkeys(n.text for part in defining for n in system.expand(part).walk() if n.head == "name")
        self.parameters = [name for name in written if name not in system.rates]
        self._collect(limits)
        self.scales = {name: self._scale(name, system.expand(scale)) for name, scale in scales.items()}
        for name, scale in self.scales.items():
            self.units.equate({name: _ONE}, self.units.of(scale))
        eligible = [n for n in self.parameters if n not in {*self.moving, *system.real, *system.nonnegative}]
        chosen = {name for scale in self.scales.values() for name in scale.names if name in eligible}
        self.basis = best_basis(self._symmetries(), eligible, chosen, (TIME, *system.states))

    def _symmetries(self) -> list[Powers]:
        return symmetries(self.units.conditions, [TIME, *self.system.states, *self.parameters])

    def _collect(self, limits: list[Expr]) -> None:
        system, units = self.system, self.units

        def unit(node: Expr | None) -> Powers | None:
            return None if node is None else units.of(system.expand(node))

        for state, rate in system.rates.items():
            units.equate({state: _ONE, TIME: -_ONE}, unit(rate), unit(system.infection.get(state)))
        for limit in limits:
            if not is_homogeneous(limit, {}, self.moving):
                raise InputError(
                    f"the assumption {as_text(limit)} uses a function of the model, so it cannot be rescaled"
                )
            units.of(limit)
        if control := system.control:
            units.equate(*map(unit, (control.profit, *control.rents.values())))
            units.equate({TIME: -_ONE}, unit(control.discount))
            for name, ends in control.bounds.items():
                units.equate({name: _ONE}, *map(unit, ends))

    def _scale(self, name: str, scale: Expr) -> Expr:
        """A rate that is given for the time stands for its inverse."""
        system = self.system
        if name != TIME and name not in system.rates:
            raise InputError(f"'{name}' is not a state, nor t for the time.{suggestion(name, system.rates)}")
        Checker(system).expect(scale, "number")
        check_plain(system, scale)
        if others := scale.names - ({*self.parameters} - {*self.moving}):
            raise InputError(f"a scale is made of the constants of the rates, but {as_text(scale)} has {min(others)}")
        flow = Flow(replace(system, values={}))
        term = flow.term(scale)
        if holds_throughout(flow.kernels, has_sign(term.value, POSITIVE), flow.parameter_region) is not Truth.YES:
            raise InputError(f"the scale {as_text(scale)} was not proved positive. Add an assumption that makes it so")
        product = combined((Units(self.moving).of(scale) or {}, 1), ({TIME: _ONE}, 1))
        is_rate = name == TIME and all(not weight(product, symmetry) for symmetry in self._symmetries())
        return tree.ONE / scale if is_rate and any(TIME in each for each in self._symmetries()) else scale

    def _powers(self, name: str) -> Powers:
        return {other: self.basis[other][name] for other in self.parameters if name in self.basis.get(other, ())}

    @cached_property
    def unit(self) -> dict[str, Expr]:
        kept = (TIME, *self.system.states, *(name for name in self.parameters if name not in self.basis))
        return {name: self.scales.get(name) or monomial(self._powers(name)) for name in kept}

    @cached_property
    def names(self) -> dict[str, str]:
        system, found = self.system, dict[str, str]()
        taken = {"t", *system.states, *system.parameters, *system.lets, *system.equilibria}
        letters = (
            dict(zip(system.states, "uvw", strict=False)) if len(system.states) <= 3 and taken.isdisjoint("uvw") else {}
        )
        for name, unit in self.unit.items():
            stem = re.fullmatch(r"([A-Za-z])(_?\d*)", name)
            greek = (
                _GREEK[stem[1].lower()] + stem[2]
                if stem and stem[1].lower() in _GREEK and name not in self.moving
                else ""
            )
            options = _spellings("t", "tau") if name == TIME else _spellings(name, letters.get(name, greek))
            found[name] = name if unit == tree.ONE and name != TIME else next(n for n in options if n not in taken)
            taken.add(found[name])
        return found

    @cached_property
    def _constants(self) -> dict[str, Expr]:
        return {name: tree.ONE if name in self.basis else tree.name(self.names[name]) for name in self.parameters}

    def _leftover(self, name: str) -> Expr:
        """What remains of a unit once the basis is set to 1. It is 1 unless the user chose another unit."""
        return _without_ones(self.unit[name].substitute(self._constants))

    @cached_property
    def _pure_lets(self) -> list[str]:
        """Abbreviations with no unit, such as R0, keep their meaning."""
        return [name for name in self.system.lets if self._is_carried(tree.name(name), pure=True)]

    def _is_carried(self, node: Expr, *, pure: bool = False) -> bool:
        whole = self.system.expand(node)
        is_plain = whole.names <= {*self.system.states, *self.parameters} and all(
            n.text != "diff" for n in whole.walk()
        )
        return is_plain and is_homogeneous(whole, self.basis, self.moving, pure=pure)

    def _moved(self, node: Expr) -> Expr:
        states = {s: self._leftover(s) * tree.name(self.names[s]) for s in self.system.states}
        opened = replace(self.system, lets={n: m for n, m in self.system.lets.items() if n not in self._pure_lets})
        translator = Translator(self.system.lets)
        # A derivative by a name that is about to become 1 is taken first.
        whole = opened.expand(node).rewrite(
            lambda part: (
                translator.kernels.written(translator.term(part).value) if part.text == "diff" and part.args else None
            )
        )
        return _without_ones(whole.substitute({**self._constants, **states}))

    def _rate(self, state: str, rate: Expr) -> Expr:
        moved, factor = self._moved(rate), self._leftover(TIME) / self._leftover(state)
        if factor == tree.ONE or moved == tree.ZERO:
            return moved
        translator = Translator()
        terms = (
            translator.kernels.written(translator.term(factor * part).value) for part in tree.operands(moved, "sum")
        )
        return tree.add(*terms)

    def _control(self, control: Control) -> Control:
        names = self.names
        bounds = {
            names[c]: (low and self._moved(low), high and self._moved(high))
            for c, (low, high) in control.bounds.items()
        }
        discount = self._moved(control.discount) * self._leftover(TIME)
        rents = {names[name]: self._moved(rent) for name, rent in control.rents.items()}
        return Control(
            tuple(names[name] for name in control.controls), self._moved(control.profit), discount, bounds, rents
        )

    @cached_property
    def definitions(self) -> dict[str, Expr]:
        def quotient(name: str) -> Expr:
            if name in self.scales:
                return tree.name(name) / self.scales[name]
            return monomial(combined(({name: _ONE}, 1), (self._powers(name), -1)))

        return {new: quotient(name) for name, new in self.names.items() if name != TIME}

    def _values(self, values: Mapping[str, Fraction]) -> dict[str, Fraction]:
        found, known = {}, {name: tree.number(value) for name, value in values.items()}
        for name, meaning in self.definitions.items():
            with suppress(ZeroDivisionError, KeyError):
                translator = Translator(known)
                value = reals.value_at(translator.term(meaning).value, translator.kernels.completed({}))
                found[name] = (
                    to_fraction(value) if isinstance(value, fmpq) else Fraction(reals.decimal_text(value, _DIGITS))
                )
                if not isinstance(value, fmpq):
                    self.notes.append(f"A value of {name} is irrational, and was rounded to {_DIGITS} digits.")
        return found

    @cached_property
    def _regular(self) -> list[Expr]:
        """An exponent such as 1/(n - 1) needs its denominator not to be zero."""
        below = {power.denominator for row in self.basis.values() for power in row.values()}
        facts = Flow(replace(self.system, values={})).facts
        return [tree.compare(short_form(each), "!=") for each in sorted(below) if not facts.known_sign(each)]

    def scaling(self) -> Scaling:
        system, names = self.system, self.names
        lost = [f"The assumption `{as_text(c)}`" for c in self.assumptions if not self._is_carried(c)]
        lost += [f"The definition of {name}" for name, c in system.equilibria.items() if not self._is_carried(c)]
        self.notes += [f"{each} depends on the units, or on names that are gone, so it is left out." for each in lost]
        self.notes += [f"The rescaling needs `{as_text(condition)}`." for condition in self._regular]
        scaled = System(
            {names[state]: self._rate(state, rate) for state, rate in system.rates.items()},
            tuple(names[name] for name in self.parameters if name in names),
            {name: self._moved(system.lets[name]) for name in self._pure_lets},
            frozenset(names[name] for name in system.nonnegative if name in names),
            frozenset(names[name] for name in system.real if name in names),
            assumptions=(*map(self._moved, filter(self._is_carried, self.assumptions)), *self._regular),
            values=self._values(system.values),
            equilibria={name: self._moved(c) for name, c in system.equilibria.items() if self._is_carried(c)},
            value_sets={name: self._values(values) for name, values in system.value_sets.items()},
            control=system.control and self._control(system.control),
            infection={names[state]: self._rate(state, part) for state, part in system.infection.items()},
            title=system.title and f"{system.title}, rescaled",
            source=system.source,
        )
        original = replace(system, assumptions=(*system.assumptions, *self._regular))
        units = {name: self.unit[name] for name in (TIME, *system.states)}
        return Scaling(original, scaled, names, units, self.definitions, tuple(dict.fromkeys(self.notes)))


def rescaled(system: System, scales: Mapping[str, Expr]) -> Scaling:
    """`scales` fixes the unit of some states, and under `t` that of the time."""
    return _Rescaler(
        system, {TIME if name == "t" and name not in system.rates else name: s for name, s in scales.items()}
    ).scaling()
