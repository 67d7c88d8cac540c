"""The absorbing region W <= M of a weighted sum W of the states, from W' + mu W <= mu M."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import RationalFunction
from ..._definitions.field import Monomial
from ..._proofs.formula import NONNEGATIVE, POSITIVE, both, has_sign
from ..._theorems.conclusions import UltimateBound
from ..._theorems.goal import Goal
from ..._theorems.invariant_sets import Localisation
from ..._theorems.knowledge import Orbits
from ..._theorems.lyapunov import Weighted
from ..._theorems.setting import NOTHING, UNIT, Functions, as_polynomial, variable
from .envelopes import rational_bound
from .search import MORE_ROUNDS, Argument, search_of
from .weights import Weights


class Absorbing:
    def __init__(self, orbits: Orbits, weights: Weights) -> None:
        self.orbits, self.weights, self.search = orbits, weights, search_of(orbits)
        self.total = sum((weight * variable(name) for name, weight in weights.items()), NOTHING)

    @cached_property
    def terms(self) -> dict[Monomial, RationalFunction]:
        """Those of a polynomial bound on W', in which the states of each denominator are taken at zero."""
        search, total = self.search, NOTHING
        groups: dict[tuple[Polynomial, ...], RationalFunction] = {}
        for term in (weight * term for name, weight in self.weights.items() for term in search.summands[name]):
            key = tuple(factor for factor, _ in term.denominator.factors if search.moves(factor))
            groups[key] = groups.get(key, NOTHING) + term
        for key, part in groups.items():
            part = rational_bound(self.orbits, part, upper=True)
            if key and search.never(self.orbits.region, has_sign(part, POSITIVE), rounds=1):
                continue
            below = RationalFunction(part.denominator).substitute_each(dict.fromkeys(search.states, NOTHING))
            if search.has_kernels(part) or not below:
                return {}
            total += RationalFunction(part.numerator) / below
        return {m: RationalFunction(c) / total.denominator for m, c in search.monomials(total.numerator).items()}

    def _is_self_limiting(self, name: str) -> bool:
        return self.search.sign(self.terms.get(((name, 2),), NOTHING)) < 0

    @cached_property
    def _decays(self) -> dict[str, RationalFunction]:
        rates = {name: -self.terms.get(((name, 1),), NOTHING) / weight for name, weight in self.weights.items()}
        return {n: rate for n, rate in rates.items() if not self._is_self_limiting(n) and self.search.sign(rate) > 0}

    @property
    def slowest(self) -> list[RationalFunction]:
        """The rates of decay that may be the least, among the states that do not limit themselves."""
        rates = list(dict.fromkeys(self._decays.values()))
        return [a for a in rates if all(b == a or self.search.facts.signs(b - a) & POSITIVE for b in rates)]

    def bound(self, caps: Functions, mu: RationalFunction | None = None) -> Localisation | None:
        """A state with a quadratic loss gives the peak of its parabola, and any other gain is taken at the `caps`.

        Without `mu`, it is the harmonic combination of the rates of decay, which is below each.
        """
        search, terms, squares = self.search, dict(self.terms), []
        mu = mu or (1 / sum((1 / rate for rate in self.slowest), NOTHING) if self.slowest else UNIT)
        peak = terms.pop((), NOTHING)
        for name, weight in self.weights.items():
            slope = terms.pop(((name, 1),), NOTHING) + mu * weight
            if self._is_self_limiting(name):
                loss = -terms.pop(((name, 2),))
                peak += slope**2 / (loss * 4)
                squares.append(Weighted(loss, variable(name) - slope / (loss * 2)))
            elif name not in self._decays:
                terms[((name, 1),)] = slope
        for monomial, coefficient in terms.items():
            if search.facts.signs(coefficient) & POSITIVE and search.sign(coefficient) >= 0:
                peak += coefficient * RationalFunction(as_polynomial(monomial)).substitute_each(caps)
        if not self.terms or search.moves(peak):
            return None
        return Localisation(self.total, (peak / mu,), True, ceiling=peak - mu * self.total, squares=tuple(squares))


def absorbed(orbits: Orbits, function: RationalFunction, goal: Goal) -> Iterator[Argument]:
    """The classical bound on a weighted sum, in each case of which rate mu is the least.

    Authors take the least rate of decay, and often the least of those and the rates of growth.
    """
    search = search_of(orbits)
    weights = {state: function.derivative(state) for state in orbits.signed_states if state in function.variables}
    if len(weights) < 2 or not search.is_affine(function, search.states):
        return
    absorbing = Absorbing(orbits, weights)
    slopes = (absorbing.terms.get(((name, 1),), NOTHING) / weight for name, weight in weights.items())
    every = [*absorbing.slowest, *(slope for slope in slopes if search.sign(slope) > 0)]
    for rates in dict.fromkeys([tuple(absorbing.slowest), tuple(every)]):
        for mu in rates:
            case = search.given(both(*(has_sign(other - mu, NONNEGATIVE) for other in rates)))
            if step := absorbing.bound({}, mu):
                theorem = UltimateBound(orbits.signed_states, (*orbits.steps, step))
                yield from filter(None, [case.argue(goal, theorem, MORE_ROUNDS)])
