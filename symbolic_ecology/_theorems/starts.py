"""The shape of the set of allowed initial values, which may lie in a simplex."""

from __future__ import annotations

from functools import cached_property

from .._algebra.rational import RationalFunction, solve_linear
from .._definitions.spectrum import Spectrum
from .._proofs.formula import FALSE, NONNEGATIVE, TRUE, Atom, Formula, both, clauses, equations
from .knowledge import jacobian, rate_of
from .setting import Setting, closed, each_has_sign, located, opened, substituted


class Starts:
    """The positive states that meet the assumptions and `within`.

    Each linear equation among the assumptions that the flow keeps is solved for a state. The other states then follow
    `rates`, and are allowed where `formula` holds. "Open" and "unstable" are meant in these.
    """

    def __init__(self, setting: Setting, within: Formula = TRUE) -> None:
        self.setting, self.limits = setting, both(setting.assumed, within)
        self.rates = dict(setting.rates)
        self.solved: dict[str, RationalFunction] = {}
        for equation in equations(setting.assumed) if not setting.has_kernels(*self.rates.values()) else ():
            self._solve(RationalFunction(equation).substitute_each(self.solved))
        self.formula = substituted(both(setting.positive, self.limits), self.solved)

    def _solve(self, equation: RationalFunction) -> None:
        name = next((s for s in reversed(self.rates) if equation.derivative(s).constant), None)
        if name is None or not self.setting.is_affine(equation, self.setting.states):
            return
        value = solve_linear(equation.numerator, name)
        if not all(RationalFunction(rate.denominator).substitute(name, value) for rate in self.rates.values()):
            return
        if not rate_of(self.setting, equation, self.rates).substitute(name, value):
            self.rates = {other: rate.substitute(name, value) for other, rate in self.rates.items() if other != name}
            self.solved = {**{s: known.substitute(name, value) for s, known in self.solved.items()}, name: value}

    @cached_property
    def exist(self) -> Formula:
        return TRUE if self.limits == TRUE else self.setting.some(self.formula)

    @cached_property
    def have_interior(self) -> Formula:
        return TRUE if self.limits == TRUE else self.setting.some(opened(self.formula))

    @property
    def are_convex(self) -> bool:
        is_plain = all(isinstance(clause, Atom) for clause in clauses(self.formula) if self.setting.moves(clause))
        return is_plain and self.setting.is_convex(self.formula, self.rates)

    @property
    def are_thick(self) -> Formula:
        """Each set of them that is open among them has an interior."""
        return TRUE if opened(self.formula) == self.formula else self.have_interior if self.are_convex else FALSE

    @property
    def surround(self) -> Formula:
        """Every positive state near this one is allowed."""
        return both(opened(self.limits), each_has_sign(self.setting.states, NONNEGATIVE))

    @property
    def approach(self) -> Formula:
        """Their interior comes as near to this state as one likes."""
        return (
            both(self.have_interior, closed(self.formula), located(self.solved)) if self.are_convex else self.surround
        )

    @cached_property
    def spectrum(self) -> Spectrum:
        return Spectrum(jacobian(self.setting, self.rates, self.rates))
