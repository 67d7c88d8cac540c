"""A model's rates in the coordinates in which it is integrated."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from math import isfinite
from typing import Any

import numpy as np

from ..._algebra.clock import time_limit
from ..._algebra.expression import Expr
from ..._algebra.rational import RationalFunction, to_fmpq
from ..._algebra.reals import Point
from ..._analysis.equilibria.family import Family
from ..._analysis.equilibria.finding import equilibria
from ..._analysis.flow import Flow
from ..._errors import InputError, UndecidedError, suggestion
from ..._model.system import System
from ..._prover.points import holds
from ..evaluation import Array, Evaluator, Mask

# Exact equilibria only put a name to a resting point, which is not worth a long wait.
_EQUILIBRIA_SECONDS = 3.0


def check_start(system: System, start: Mapping[str, Fraction]) -> None:
    """A simulation needs a number for every parameter and every state."""
    if system.free_parameters:
        raise InputError(f"a simulation needs values for {', '.join(system.free_parameters)}{system.hint_at_values}")
    for name, value in start.items():
        if name not in system.rates:
            raise InputError(f"the start names '{name}', which is not a state.{suggestion(name, system.states)}")
        if value < 0 and name not in system.real:
            raise InputError(f"{name} starts at {value}, but is non-negative. List it under 'real' to allow that.")
        if value and not 1e-300 < abs(value) < 1e50:
            raise InputError(f"{name} must start at zero, or at a size between 1e-300 and 1e50")
    if missing := [state for state in system.states if state not in start]:
        raise InputError(f"the start needs a value for {', '.join(missing)}")


def is_defined(flow: Flow, point: Point) -> bool:
    """Whether every rate, as written, has a value at the point."""
    return all(holds(rate.domain.formula, flow.kernels.completed(point)) for rate in flow.rates.values())


class Field:
    """The flow on the face that holds `start`. A place has one coordinate for each state in `moving`.

    Where a rate is a multiple of its state, the state keeps its sign: from zero it never moves, and from a
    positive value its coordinate is its logarithm. `parameter` names one that stays free, at `setting`.
    """

    def __init__(self, flow: Flow, start: Mapping[str, Fraction | float], parameter: str = "") -> None:
        self.flow, self.setting = flow, 0.0
        self._free = [parameter] if parameter else []
        per_capita = {s: flow.rates[s].value / RationalFunction.variable(s) for s in flow.states}
        multiples = {s for s in flow.states if per_capita[s].denominator.assign({s: to_fmpq(Fraction(0))})}
        self.absent = [s for s in flow.states if s in multiples and start[s] == 0]
        self.moving = [s for s in flow.states if s not in self.absent]
        logged = {s for s in multiples if start[s] > 0}
        self.logarithmic: Mask = np.array([s in logged for s in self.moving], dtype=bool)
        self._signed = np.array([s not in logged and s not in flow.system.real for s in self.moving], dtype=bool)
        self.size = max(abs(float(value)) for value in start.values()) or 1.0
        growth = [per_capita[s] if s in logged else flow.rates[s].value for s in self.moving]
        slopes = [
            flow.kernels.derivative(rate, name) * (RationalFunction.variable(name) if name in logged else 1)
            for rate in growth
            for name in (*self.moving, *self._free)
        ]
        self._growth = self.function([*map(flow.written, growth)])
        self._slopes = self.function([*map(flow.written, slopes)])

    def function(self, expressions: Sequence[Expr]) -> Callable[[Array], Array]:
        """Plain algebra as a function of the place, with nan where it has no real value."""
        evaluator = Evaluator(expressions, (*self.moving, *self.absent, *self._free), self.logarithmic.tolist())
        zeros = [0.0] * len(self.absent)
        return lambda place: evaluator([*place.tolist(), *zeros, *[self.setting] * len(self._free)])

    def rate(self, place: Array) -> Array:
        rate = self._growth(place)
        if not isfinite(sum(rate.tolist())) and (overshot := self._signed & (place < 0)).any():
            # Under a root, a state can reach zero in finite time, and a step then lands just beyond it.
            on_face = self._growth(np.where(overshot, 0, place))
            return on_face if (on_face[overshot] >= 0).all() else rate
        return rate

    def slopes(self, place: Array) -> Array:
        """The Jacobian, with a further column for a free parameter. At a kink an entry counts as zero."""
        entries = self._slopes(place)
        if not isfinite(sum(entries.tolist())):
            entries = np.where(np.isfinite(entries), entries, 0)
        return entries.reshape(len(place), len(place) + len(self._free))

    @cached_property
    def invasion(self) -> Callable[[Array], Array]:
        """The per-capita growth rate that each absent state would have if it were rare."""
        rates = self.flow.rates
        return self.function([self.flow.written(rates[s].value / RationalFunction.variable(s)) for s in self.absent])

    def place(self, states: Mapping[str, Fraction | float]) -> Array:
        values = np.array([float(states[state]) for state in self.moving])
        values[self.logarithmic] = np.log(values[self.logarithmic])
        return values

    def states(self, places: Array, vanished: Collection[str] = ()) -> dict[str, Any]:
        """Each state at one place, or along an array of places."""
        values = np.where(self.logarithmic, np.exp(np.minimum(places, 700)), places)
        columns = {state: values[..., i] for i, state in enumerate(self.moving) if state not in vanished}
        return {state: columns.get(state, np.zeros(places.shape[:-1])) for state in self.flow.states}

    def scales(self, places: Array) -> Array:
        """What counts as a change of order one in each coordinate, on a stretch of orbit."""
        return np.where(self.logarithmic, 1, np.maximum(np.abs(places).max(axis=0), 1e-4 * min(self.size, 1)))

    @cached_property
    def equilibria(self) -> list[Family]:
        """The exact equilibria, if they can be found quickly."""
        with suppress(UndecidedError), time_limit(_EQUILIBRIA_SECONDS):
            return equilibria(self.flow, checked=False)
        return []
