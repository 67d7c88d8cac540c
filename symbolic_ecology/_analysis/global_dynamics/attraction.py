"""Whether an open set of positive starts tends to a point, at which the rates need not be defined."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import product

from ..._algebra.rational import RationalFunction
from ..._definitions.spectrum import Spectrum
from ..._proofs.formula import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    POSITIVE,
    ZERO,
    Formula,
    both,
    conjunction,
    disjunction,
    has_sign,
    substitute,
)
from ..._prover.counting import solvable
from ..._prover.steps import Step
from .blow_up import BlownUp, blow_up
from .limit_sets import LimitSets
from .setting import Argument, Setting

_NOTHING = RationalFunction.of(0)


class Attraction:
    def __init__(self, setting: Setting, point: Mapping[str, RationalFunction]) -> None:
        self.setting, self.point = setting, point
        self.there = conjunction(
            has_sign(RationalFunction.variable(state) - value, ZERO) for state, value in point.items()
        )
        # Putting the point in for the states would not reach inside such a function.
        inside = setting.has_kernels(setting.flow.at_rest, *setting.rates.values())
        self.system: BlownUp | None = None if inside else blow_up(setting, self.there)

    def _at_point(self, formula: Formula) -> Formula:
        for state, value in self.point.items():
            formula = substitute(formula, state, value)
        return formula

    def _reaches_every_share(self, system: BlownUp) -> bool:
        """Positive states near the point take all shares at once, unless the denominators link up in a loop."""
        groups = [{state} for state in self.setting.states]
        for names in system.shares.values():
            linked = [group for group in groups if group & names.keys()]
            if len(linked) < len(names) or any(self.point[state] for state in names):
                return False
            groups = [*(group for group in groups if group not in linked), set().union(*linked)]
        return True

    def by_a_sink(self) -> Iterator[Argument]:
        """A sink of the blown-up system over the point draws in a neighbourhood, which holds positive starts."""
        system, setting = self.system, self.setting
        if system is None or not self._reaches_every_share(system):
            return
        last = {}
        for names in system.shares.values():
            *others, final = names.values()
            last[final] = 1 - sum(map(RationalFunction.variable, others), _NOTHING)
        rates = {name: rate.substitute_each(last) for name, rate in system.rates.items() if name not in last}
        shares = [name for name in rates if name not in setting.states]
        spectrum = Spectrum(
            [[rate.derivative(name).substitute_each(self.point) for name in rates] for rate in rates.values()]
        )
        every = [*map(RationalFunction.variable, shares), *last.values()]
        sink = both(
            spectrum.stable,
            *(has_sign(rate.substitute_each(self.point), ZERO) for rate in rates.values()),
            *(has_sign(value, NONNEGATIVE) for value in every),
            self._at_point(both(setting.strictly_allowed, *(has_sign(state, NONNEGATIVE) for state in setting.signed))),
        )
        where = "it is an equilibrium that"
        if shares:
            where = f"with the shares `{'`, `'.join(shares)}` as coordinates, an equilibrium over it"
        step = Step(f"At the point, {where} has only eigenvalues with negative real parts.")
        # Face by face, since the equations of a face with few shares are far simpler than all of them together.
        for pattern in sorted(product((ZERO, POSITIVE), repeat=len(every)), key=sum):
            condition = solvable(both(sink, *map(has_sign, every, pattern)), shares, setting.facts)
            if condition != FALSE:
                theorem = "Lyapunov's theorem on the linearisation" + ", after a blow-up" * bool(shares)
                yield Argument(theorem, (step,), condition)

    def ruled_out(self) -> Iterator[Argument]:
        system, setting = self.system, self.setting
        if system is None:
            return
        if not system.shares:
            moving = disjunction(has_sign(rate, POSITIVE | NEGATIVE) for rate in system.rates.values())
            unstable = Spectrum(
                [[entry.substitute_each(self.point) for entry in row] for row in setting.flow.jacobian]
            ).unstable
            step = Step("The point is not an equilibrium, or is one with an eigenvalue whose real part is positive.")
            yield Argument(
                "the centre-stable manifold theorem", (step,), disjunction([self._at_point(moving), unstable])
            )
            return
        limits = LimitSets(setting, system, self.there)
        vanishing = {state for state, value in self.point.items() if not value}
        for _ in range(3):
            while limits.repel():
                if limits.present & vanishing:
                    step = Step("But an orbit that tends to the point has that state tend to zero.")
                    yield Argument(
                        "repulsion, after a blow-up",
                        (Step("Suppose that a positive orbit tends to the point."), *limits.steps, step),
                    )
                    return
            if not limits.localise():
                return
