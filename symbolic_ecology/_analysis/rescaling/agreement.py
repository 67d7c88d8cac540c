"""The claims that a scaled model is the original one in other variables, and what differs where it is not."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.matrix import determinant
from ..._algebra.notation import as_text
from ..._algebra.rational import RationalFunction, solve_linear
from ..._algebra.shaping import short_form
from ..._definitions.terms import FUNCTIONS, Translator
from ..._errors import InputError
from ..._language.checking import Checker, check_plain
from ..._language.claim import Claim
from ..._model.system import System
from ..invasion.splitting import signed_terms
from .powers import multiplied_out

_NEW = ", scaled"


@dataclass(frozen=True)
class Difference:
    """`rate` is what the substitution gives. If one `term` of the scaled rate is wrong, `mended` is its correction."""

    rate: Expr
    excess: Expr
    term: Expr | None = None
    mended: Expr | None = None


@dataclass(frozen=True)
class Substitution:
    """Each name of `scaled` in those of `original`. `speed` is the derivative of the new time by the old."""

    original: System
    scaled: System
    definitions: Mapping[str, Expr]
    speed: Expr

    def _plain(self, node: Expr) -> Expr:
        return multiplied_out(self.original.expand(node), self.original.real)

    @property
    def subject(self) -> System:
        """The model that the claims are about."""
        rates = {state: self._plain(rate) for state, rate in self.original.rates.items()}
        is_same = all(rate == self.original.expand(self.original.rates[state]) for state, rate in rates.items())
        return replace(self.original, values={}, rates=self.original.rates if is_same else rates)

    def _sides(self, state: str) -> tuple[Expr, Expr]:
        given = self.speed * self.scaled.expand(self.scaled.rates[state]).substitute(self.definitions)
        return self._plain(self.definitions[state]), self._plain(given)

    @property
    def claims(self) -> list[Claim]:
        """The chain rule for each new state, under that state's name, and that the new time runs forwards."""
        sides = {state: self._sides(state) for state in self.scaled.states}
        rates = [
            Claim(state, tree.compare(tree.call("rate", new), "==", given)) for state, (new, given) in sides.items()
        ]
        return [*rates, Claim("time runs forwards", tree.compare(self._plain(self.speed), ">"))]

    def in_original_names(self, node: Expr) -> Expr:
        Checker(self.scaled).kind(node)
        whole = self.scaled.expand(node)
        if words := [
            part.text for part in whole.walk() if part.head == "call" and part.text not in FUNCTIONS - {"diff"}
        ]:
            raise InputError(f"{words[0]}() speaks of the scaled model. Work it out there, and turn back the result")
        if missing := whole.names - self.definitions.keys():
            raise InputError(f"the substitution does not say what {min(missing)} is")
        return self.original.expand(whole.substitute(self.definitions))

    def difference(self, state: str) -> Difference:
        translator, subject = Translator(), self.subject
        new, given = (translator.term(side) for side in self._sides(state))
        rates = {name: translator.term(subject.expand(rate)).value for name, rate in subject.rates.items()}
        true = sum((translator.derivative(new, name).value * rate for name, rate in rates.items()), new.value * 0)
        speed, inverse = translator.term(self._plain(self.speed)).value, self._inverse(translator)

        def written(value: RationalFunction) -> Expr:
            value = value.substitute_each(inverse)
            marked = {name: translator.kernels.written(meaning) for name, meaning in inverse.items()}
            whole = translator.kernels.written(value)
            for name, meaning in marked.items():
                whole = whole.substitute({name: meaning})
            whole = translator.kernels.written(translator.term(whole).value)
            return whole.substitute({name + _NEW: tree.name(name) for name in self.definitions})

        excess = (given.value - true) / speed
        found = Difference(written(true / speed), written(excess))
        rate = self.scaled.expand(self.scaled.rates[state])
        options = []
        for term in dict.fromkeys([*tree.operands(rate, "sum"), *signed_terms(rate)]):
            value = translator.term(self._plain(term.substitute(self.definitions))).value
            options.append((term, written(value - excess)))
        term, mended = min(options, key=lambda pair: (pair[1].operators - pair[0].operators, pair[0].operators))
        return replace(found, term=term, mended=mended) if mended.operators <= term.operators + 3 else found

    def _inverse(self, translator: Translator) -> dict[str, RationalFunction]:
        """Old names in new ones, as far as each definition is linear in one. The others should cancel."""
        solved: dict[str, RationalFunction] = {}
        for name in (*self.scaled.states, *(name for name in self.definitions if name not in self.scaled.rates)):
            value = translator.term(self._plain(self.definitions[name])).value.substitute_each(solved)
            equation = (value - RationalFunction.variable(name + _NEW)).numerator
            pool = self.original.states if name in self.scaled.rates else self.original.parameters
            written = [node.text for node in self.definitions[name].walk() if node.head == "name"]
            if linear := [old for old in (*written, *pool) if old in pool and equation.degree(old) == 1]:
                solved[linear[0]] = solve_linear(equation, linear[0])
        return solved


def _solved_for(name: str, equation: Expr) -> Expr:
    translator = Translator()
    gap = translator.term(equation.args[0] - equation.args[1]).value.numerator
    if gap.degree(name) != 1 or translator.kernels.depending_on([name], gap.variables):
        raise InputError(f"{as_text(equation)} cannot be solved for {name}. Write it as {name} = ...")
    return translator.kernels.restore(short_form(solve_linear(gap, name)))


def _speed(key: str, value: Expr, known: set[str]) -> Expr:
    clocks = sorted(value.names - known)
    if len(clocks) != 1 or "t" not in (key, *clocks):
        raise InputError(f"'{key}' is a name of neither model. Give the time as in tau = r*t or t = tau/r")
    translator = Translator()
    factor = translator.term(value).value / RationalFunction.variable(clocks[0])
    if not factor or clocks[0] in translator.kernels.closure(factor.variables):
        raise InputError(
            f"one time must be a multiple of the other, and {as_text(value)} is not a multiple of {clocks[0]}"
        )
    return translator.kernels.written(factor if clocks == ["t"] else 1 / factor)


def substitution(original: System, scaled: System, given: Mapping[str, Expr]) -> Substitution:
    """Each entry gives a new name in the old ones, or an old name in a new one. t is the original time.

    A name that both models have is the new one on the left and the old one on the right. If it has no entry, it is
    the same in both.
    """
    old, new = {*original.states, *original.parameters, *original.lets}, (*scaled.states, *scaled.rate_parameters)
    if len(scaled.states) != len(original.states):
        raise InputError(
            f"the scaled model has {len(scaled.states)} states, and the original has {len(original.states)}"
        )
    times = {key: value for key, value in given.items() if key not in {*old, *new, *scaled.parameters}}
    if len(times) > 1:
        raise InputError(f"{' and '.join(times)} are names of neither model, and only one of them can be the time")
    found: dict[str, Expr] = {}
    waiting = {key: value for key, value in given.items() if key in old or key in new}
    while waiting:
        before = len(waiting)
        for key, value in list(waiting.items()):
            value = value.substitute({name: meaning for name, meaning in found.items() if name not in old})
            unknown = sorted(value.names - old)
            if key in new and not unknown:
                found[key] = value
            elif key not in new and len(unknown) == 1 and unknown[0] in new and unknown[0] not in waiting:
                found[unknown[0]] = _solved_for(unknown[0], original.expand(tree.compare(tree.name(key), "==", value)))
            else:
                continue
            del waiting[key]
        if len(waiting) == before:
            key, value = next(iter(waiting.items()))
            raise InputError(f"{key} = {as_text(value)} must relate just one new name to names of the original model")
    if missing := [name for name in new if name not in found and name not in old]:
        raise InputError(
            f"the substitution does not say what {', '.join(missing)} {'is' if len(missing) == 1 else 'are'}"
        )
    speed = next((_speed(key, value, {*old, *new}) for key, value in times.items()), tree.ONE)
    definitions = {name: found.get(name, tree.name(name)) for name in new}
    speed = speed.substitute({name: meaning for name, meaning in found.items() if name not in old})
    _check(original, scaled, definitions, speed)
    return Substitution(original, scaled, definitions, speed)


def _check(original: System, scaled: System, definitions: Mapping[str, Expr], speed: Expr) -> None:
    for meaning in (*definitions.values(), speed):
        Checker(original).expect(meaning, "number")
        check_plain(original, meaning)
    for name in scaled.rate_parameters:
        if not original.expand(definitions[name]).names.isdisjoint(original.states):
            raise InputError(f"{name} is a parameter of the scaled model, so it cannot depend on a state")
    translator = Translator(original.lets)
    with suppress(ZeroDivisionError):
        terms = [translator.term(definitions[state]) for state in scaled.states]
        if determinant([[translator.derivative(term, old).value for old in original.states] for term in terms]):
            return
    raise InputError("the new states do not determine the original ones")
