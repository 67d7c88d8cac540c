"""A control problem with a finite horizon, as functions of arrays.

An array has the variables along its first axis, and any further axes are different points.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.rational import RationalFunction, to_fraction
from ..._algebra.shaping import expanded
from ..._analysis.paths.conditions import Conditions
from ..._errors import InputError
from ..symbolic import float_function

Array: TypeAlias = NDArray[Any]
# The mode of a control on an arc.
LOW, FREE, HIGH = -1, 0, 1
# Enough halvings to reach the last bit of a float.
_HALVINGS = 56
# Of the coordinate sweeps that find a joint maximum over controls that interact.
_SWEEPS = 25


@dataclass(frozen=True)
class Path:
    """Each of `arcs` is the mode of every control between two `switches`. A switching time appears twice in `times`."""

    times: Array
    states: Array
    costates: Array
    controls: Array
    payoff: float
    switches: tuple[float, ...] = ()
    arcs: tuple[tuple[int, ...], ...] = ()


def runge_kutta(rate: Callable[[Any, Array], Array], value: Array, length: Any, steps: int) -> list[Array]:
    """The classical method of order four, from the time 0. `length` may differ between the points."""
    step, found = length / steps, [value]
    for index in range(steps):
        time = index * step
        first = rate(time, value)
        second = rate(time + step / 2, value + step / 2 * first)
        third = rate(time + step / 2, value + step / 2 * second)
        value = value + step / 6 * (first + 2 * (second + third) + rate(time + step, value + step * third))
        found.append(value)
    return found


def _factored(value: RationalFunction) -> Expr:
    """Factors keep the rounding small, and are much quicker to find than the shortest form."""
    sides = ((value.numerator, 1), (value.denominator, -1)) if value else ()
    parts = (expanded(factor.monic()) ** (power * side) for whole, side in sides for factor, power in whole.factors)
    return tree.multiply(tree.number(to_fraction(value.numerator.leading)), *parts)


class Problem:
    def __init__(self, conditions: Conditions, start: Mapping[str, Fraction], horizon: float) -> None:
        self.conditions, self.flow, self.horizon = conditions, conditions.flow, horizon
        flow, hamiltonian, laws = self.flow, conditions.hamiltonian, conditions.laws
        self.size, self.start = len(flow.states), np.array([float(start[state]) for state in flow.states])
        self.fixed = [flow.states.index(state) for state in conditions.end]
        self.end = np.array([*map(float, conditions.end.values())])
        self.discount = self._number(hamiltonian.control.discount)
        self.low = np.array([-np.inf if law.low is None else self._number(law.low) for law in laws])
        self.high = np.array([np.inf if law.high is None else self._number(law.high) for law in laws])
        self.linear = np.array([law.linear for law in laws])
        for law, low, high in zip(laws, self.low, self.high, strict=True):
            if not low < high or (law.linear and np.isinf(high - low)):
                need = (
                    "its lower bound must be below its upper one"
                    if not low < high
                    else "as it enters linearly, it needs both"
                )
                raise InputError(f"the bounds of {law.name} allow no path to be found: {need}")
        plain, priced = (
            (*flow.states, *hamiltonian.controls),
            (*flow.states, *hamiltonian.costates, *hamiltonian.controls),
        )
        rates, slopes = [rate.value for rate in flow.rates.values()], [hamiltonian.slope(law.name) for law in laws]
        self.motion = self._compiled([*rates, hamiltonian.profit.value], plain)
        payoff = flow.term(conditions.terminal)
        self.terminal = self._compiled(
            [payoff.value, *(flow.derivative(payoff, s).value for s in flow.states)], flow.states
        )
        adjoint = [term.value for term in hamiltonian.adjoint.values()]
        self.canonical = self._compiled([*rates, *adjoint, hamiltonian.profit.value], priced)
        self.value = self._compiled([hamiltonian.term.value], priced)
        # dH/du and its first two derivatives in time, with the controls held still.
        chain = [slopes]
        for _ in range(2):
            chain.append(
                [
                    flow.rate_of(t, hamiltonian.adjoint) if law.linear else t
                    for law, t in zip(laws, chain[-1], strict=True)
                ]
            )
        self.slopes = [self._compiled([term.value for term in link], priced) for link in chain[:2]]
        gains = [flow.derivative(term, law.name) for term in chain[2] for law in laws]
        self._singular = self._compiled([term.value for term in (*chain[2], *gains)], priced)
        bends = [[flow.derivative(slope, law.name).value for law in laws] for slope in slopes]
        self._is_quadratic = [law.name not in flow.kernels.closure(bends[i][i].variables) for i, law in enumerate(laws)]
        self._sweeps = _SWEEPS if any(bend for i, row in enumerate(bends) for bend in row[:i]) else 1
        self._priced = priced

    def _number(self, node: Expr) -> float:
        return float(self._compiled([self.flow.term(node).value], ())()[0])

    def _compiled(self, values: Sequence[RationalFunction], variables: Sequence[str]) -> Callable[..., Array]:
        function = float_function([self.flow.kernels.restore(_factored(value)) for value in values], variables)

        def evaluate(*groups: Array) -> Array:
            found = np.empty((len(values), *(groups[0].shape[1:] if groups else ())))
            for index, entry in enumerate(function(*(row for group in groups for row in group))):
                found[index] = entry
            return found

        return evaluate

    def holds(self, condition: Expr, path: Path, slack: float) -> Array:
        """Where along the path a condition on the states and controls holds, give or take `slack`."""
        if condition.head in tree.CONNECTIVES:
            parts = [self.holds(arg, path, -slack if condition.head == "not" else slack) for arg in condition.args]
            return np.asarray(
                ~parts[0] if condition.head == "not" else (np.all if condition.head == "and" else np.any)(parts, 0)
            )
        sides = self._compiled([self.flow.term(side).value for side in condition.args], self._priced)
        left, right = sides(path.states, path.costates, path.controls)
        gap = {"<": left - right, ">": right - left, "!": -np.abs(left - right)}.get(
            condition.head[0], np.abs(left - right)
        )
        return np.asarray(gap <= slack * (np.abs(left).max() + np.abs(right).max()))

    def _maximiser(self, point: Array, controls: Array, index: int, scale: float) -> Array:
        """For an H that is concave in this control, the zero of dH/du or else a bound."""

        def slope(value: Any) -> Array:
            controls[index] = value
            return np.asarray(self.slopes[0](point, controls)[index])

        if self._is_quadratic[index]:
            at_zero = slope(0.0)
            return np.asarray(np.clip(scale * at_zero / (at_zero - slope(scale)), self.low[index], self.high[index]))
        # The angle covers an unbounded range too.
        low, high = (np.full(point.shape[1:], np.arctan(end[index] / scale)) for end in (self.low, self.high))
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            rises = slope(scale * np.tan(middle)) > 0
            low, high = np.where(rises, middle, low), np.where(rises, high, middle)
        return np.asarray(scale * np.tan((low + high) / 2))

    def controls(self, point: Array, modes: Array, scales: Array) -> Array:
        """The controls at these states and costates. A free linear control is singular: it keeps (dH/du)'' at zero."""
        ends = np.where(modes == HIGH, self.high[:, None], self.low[:, None])
        found = np.where(modes == FREE, np.where(self.linear, 0.0, scales)[:, None], ends)
        for _ in range(self._sweeps):
            for index in np.flatnonzero(~self.linear).tolist():
                found[index] = self._maximiser(point, found, index, scales[index])
        singular = (modes == FREE) & self.linear[:, None]
        if not singular.any():
            return found
        drift, gains = self.singular_gains(point, found)
        matrix = np.where(singular.T[:, :, None] & singular.T[:, None, :], gains, np.eye(len(found)))
        matrix[np.linalg.det(matrix) == 0] = np.nan
        found = found - np.linalg.solve(matrix, np.where(singular, drift, 0).T[:, :, None])[:, :, 0].T
        # A poor guess must not blow up. A control that is really past its bounds is still seen to be.
        span = (self.high - self.low)[:, None]
        return np.asarray(np.clip(found, self.low[:, None] - span, self.high[:, None] + span))

    def singular_gains(self, point: Array, controls: Array) -> tuple[Array, Array]:
        """(dH/du)'', and for each point the matrix of its derivatives by the controls, in which it is linear."""
        count, found = len(controls), self._singular(point, controls)
        return found[:count], np.transpose(found[count:].reshape(count, count, -1), (2, 0, 1))
