"""Each word of a claim replaced by its textbook definition.

This is a third reading of the words, beside the prover's and the evaluator's, and shares no code with them.
It adds four kinds of node to the trees:

- `within(value, *sources)`, for the points that the sources leave out;
- `if(condition, then, otherwise)`;
- `factor(k, a_1, ..., a_n)`, coefficient k of a factorisation of z^n + a_1 z^(n-1) + ... into real quadratics;
- `several(k, selected, condition, *constants)`, that at least k states are selected and meet the condition. The
  constants are the parts of the condition that leave out parameter values.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from math import ceil, floor

from .._algebra import expression as tree
from .._algebra.expression import ONE, ZERO, Expr, all_of, any_of, compare, negation
from .._definitions.hamiltonian import costate_name
from .._model.system import System
from .calculus import Matrix, NotExpressibleError, characteristic_coefficient, derivative, determinant, times, within

_FUNCTIONS = ("sqrt", "exp", "log", "abs", "min", "max", "pi")
_LARGEST_COUNT = 8


class Definitions:
    def __init__(self, system: System) -> None:
        self.system = system
        self._spelled: dict[Expr, Expr] = {}

    def spell(self, node: Expr) -> Expr:
        """The expression with no abbreviation and no word left in it."""
        if node not in self._spelled:
            self._spelled[node] = self._spell(node)
        return self._spelled[node]

    def _spell(self, node: Expr) -> Expr:
        if node.head == "name" and node.text in self.system.lets:
            return self.spell(self.system.lets[node.text])
        if node.head in tree.COMPARISONS and node.args[0].head == "call" and node.args[0].text == "count":
            return self._counted(node)
        if node.head == "call" and node.text not in _FUNCTIONS:
            return self._word(node.text, node.args)
        return node.with_args(map(self.spell, node.args))

    @cached_property
    def allowed(self) -> Expr:
        """The signs and the assumptions."""
        signs = map(self.system.sign_condition, (*self.system.parameters, *self.system.states))
        return all_of(*signs, *map(self.spell, self.system.assumptions))

    def selected(self, selection: Expr) -> Expr:
        """The state is an equilibrium, and one of those that `selection` names or describes."""
        condition = self.system.equilibria.get(selection.text, selection) if selection.head == "name" else selection
        return all_of(self.allowed, *(compare(rate, "==") for rate in self._rates.values()), self.spell(condition))

    @cached_property
    def _rates(self) -> dict[str, Expr]:
        return {state: self.spell(rate) for state, rate in self.system.rates.items()}

    @cached_property
    def _jacobian(self) -> Matrix:
        return [[derivative(rate, state) for state in self._rates] for rate in self._rates.values()]

    def _word(self, word: str, args: tuple[Expr, ...]) -> Expr:
        match word:
            case "diff":
                value = function = self.spell(args[0])
                for variable in args[1:]:
                    value = derivative(value, self.spell(variable).text)
                return within(value, function)
            case "rate":
                return self._rate(self.spell(args[0]))
            case "jacobian":
                rate = self._rates[args[0].text]
                return within(derivative(rate, args[1].text), rate)
            case "along":
                functions = [*self._rates.values(), self.spell(args[0])]
                bordered = [[derivative(f, name) for name in (*self._rates, args[1].text)] for f in functions]
                return within(determinant(bordered) * Expr("inverse", (determinant(self._jacobian),)), *functions)
            case "exists":
                return self._several(1, args[0], all_of(*args[1:]))
            case "count":
                raise NotExpressibleError("count() is written out only where it is compared with a plain number")
            case "costate":
                return tree.name(costate_name(args[0].text))
            case "hamiltonian":
                return self._hamiltonian
            case "pontryagin":
                assert self.system.control is not None
                slopes = [derivative(self._hamiltonian, control) for control in self.system.control.controls]
                zeros = all_of(*(compare(value, "==") for value in (*slopes, *self._adjoint.values())))
                return within(zeros, self._hamiltonian)
        return within(self._spectral(word, args), *self._rates.values())

    def _rate(self, function: Expr) -> Expr:
        priced = any(costate_name(state) in function.names for state in self._rates)
        rates = self._rates | self._adjoint if priced else self._rates
        moving = {name: rate for name, rate in rates.items() if name in function.names}
        total = tree.add(*(times(derivative(function, name), rate) for name, rate in moving.items()))
        return within(total, function, *moving.values())

    @cached_property
    def _hamiltonian(self) -> Expr:
        assert self.system.control is not None
        priced = (tree.name(costate_name(state)) * rate for state, rate in self._rates.items())
        return tree.add(self.spell(self.system.control.profit), *priced)

    @cached_property
    def _adjoint(self) -> dict[str, Expr]:
        assert self.system.control is not None
        discount = self.spell(self.system.control.discount)
        return {
            costate_name(state): discount * tree.name(costate_name(state)) - derivative(self._hamiltonian, state)
            for state in self._rates
        }

    def _several(self, least: int, selection: Expr, condition: Expr = tree.TRUE) -> Expr:
        if least > _LARGEST_COUNT:
            raise NotExpressibleError(f"a count above {_LARGEST_COUNT} is too long to write out")
        if least <= 0:
            return tree.TRUE
        constants = map(self.spell, self._constants(self.system.expand(condition)))
        return Expr("several", (tree.number(least), self.selected(selection), self.spell(condition), *constants))

    def _constants(self, node: Expr) -> list[Expr]:
        """The largest parts that are written with no state and no word."""
        calls = {part.text for part in node.walk() if part.head == "call"}
        if calls <= {"diff", *_FUNCTIONS} and node.names.isdisjoint(self.system.states):
            return [node]
        if node.head == "call" and node.text in ("exists", "count"):
            return [part for arg in node.args[1:] for part in self._constants(arg)]
        return [part for arg in node.args for part in self._constants(arg)]

    def _counted(self, comparison: Expr) -> Expr:
        count, bound = comparison.args[0], tree.rational_value(comparison.args[1])
        if bound is None or comparison.head == "~=":
            return self._word("count", count.args)
        reached, passed = (self._several(least, count.args[0]) for least in (ceil(bound), floor(bound) + 1))
        equal = all_of(reached, negation(passed))
        relations = {">=": reached, ">": passed, "==": equal}
        return relations.get(comparison.head) or negation(relations[tree.NEGATED[comparison.head]])

    def _hurwitz(self, order: int) -> Expr:
        a = {k: characteristic_coefficient(self._jacobian, k) for k in range(2 * order)}
        return determinant([[a.get(2 * i - j + 1, ZERO) for j in range(order)] for i in range(order)])

    def _spectral(self, word: str, args: tuple[Expr, ...]) -> Expr:
        size = len(self._rates)
        match word:
            case "trace":
                return -characteristic_coefficient(self._jacobian, 1)
            case "det":
                return determinant(self._jacobian)
            case "charpoly" | "hurwitz":
                order = int(tree.rational_value(args[0]) or Fraction(0))
                return self._hurwitz(order) if word == "hurwitz" else characteristic_coefficient(self._jacobian, order)
            case "eigenvalue":
                z = self.spell(args[0])
                rows = [[e - z if i == j else e for j, e in enumerate(row)] for i, row in enumerate(self._jacobian)]
                return within(compare(determinant(rows), "=="), z)
            case "stable":
                # The last Hurwitz determinant is a_n times the one before it.
                last = characteristic_coefficient(self._jacobian, size)
                return all_of(*(compare(value, ">") for value in (*map(self._hurwitz, range(1, size)), last)))
            case "unstable" | "saddle" | "spirals" | "hopf" | "frequency":
                return self._from_factors(word)
        raise NotExpressibleError(f"{word}() is not written out in real arithmetic")

    def _from_factors(self, word: str) -> Expr:
        """By the factors z^2 + b z + c of the characteristic polynomial, and z + d if its degree is odd."""
        a = [characteristic_coefficient(self._jacobian, k + 1) for k in range(len(self._rates))]
        parts = a if len(a) <= 2 else [Expr("factor", (tree.number(k), *a)) for k in range(len(a))]
        pairs, odd = list(zip(parts[::2], parts[1::2], strict=False)), parts[-1:] if len(a) % 2 else []

        def some_root(side: str) -> Expr:
            in_pairs = (any_of(compare(b, side), compare(c, "<")) for b, c in pairs)
            return any_of(*in_pairs, *(compare(d, side) for d in odd))

        off_axis = [
            *(any_of(compare(c, "<"), all_of(compare(b, "!="), compare(c, ">"))) for b, c in pairs),
            *(compare(d, "!=") for d in odd),
        ]
        centres = [
            all_of(compare(b, "=="), compare(c, ">"), *off_axis[:k], *off_axis[k + 1 :])
            for k, (b, c) in enumerate(pairs)
        ]
        # Zero without hopf(), so that dividing by it leaves those points out.
        square = tree.add(*(Expr("if", (centre, c, ZERO)) for centre, (_, c) in zip(centres, pairs, strict=True)))
        return {
            "unstable": some_root("<"),
            "saddle": all_of(some_root("<"), some_root(">"), *off_axis),
            "spirals": any_of(*(compare(b * b, "<", tree.number(4) * c) for b, c in pairs)),
            "hopf": any_of(*centres),
            "frequency": within(tree.call("sqrt", square), ONE / square),
        }[word]
