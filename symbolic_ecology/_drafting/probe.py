"""Trying a formula at a few seeded points, in floating point.

This only chooses between readings of a manuscript, and shows when all of them fail. No verdict rests on it.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._model.system import System

Array: TypeAlias = NDArray[Any]
# Enough sets of parameters to tell an identity from an accident, and enough initial guesses to find a second root.
_SAMPLES, _GUESSES, _NEWTON_STEPS = 10, 24, 50
# From this many random sets of parameters, those that meet the assumptions are kept.
_DRAWS = 4000
# Central differences with this relative step are good to about ten digits, so six are compared.
_STEP, _TOLERANCE = 1e-5, 1e-6
# Newton's method may miss a root in a few samples, so what holds in this share of them is taken to hold in all.
MOST_SAMPLES = 0.7
# To see an inequality fail, where that happens only in a small part of the space of parameters.
MANY_SAMPLES = 2000
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("sqrt", "exp", "log", "abs", "sin", "cos", "tan", "sinh", "cosh", "tanh")},
    "atan": np.arctan,
    "min": lambda *parts: reduce(np.minimum, parts),
    "max": lambda *parts: reduce(np.maximum, parts),
}


def _draws(name: str) -> Array:
    """From 0.1 to 10, and the same for a name every time."""
    return np.exp(np.random.default_rng(crc32(name.encode())).uniform(-2.3, 2.3, _DRAWS)).astype(complex)


@dataclass(frozen=True)
class Points:
    """Values of the parameters and the states. Points with the same `sample` have the same parameters."""

    system: System
    sample: Array
    known: Mapping[str, Array]

    def __len__(self) -> int:
        return len(self.sample)

    @property
    def are_single(self) -> bool:
        """Whether no sample has two points."""
        return len(self) == len(set(self.sample))

    @property
    def are_continuum(self) -> bool:
        """Newton's method ends at another point of a continuum from almost every guess."""
        return len(self) > _GUESSES / 4 * len(set(self.sample))

    def where(self, mask: Array) -> Points:
        return Points(self.system, self.sample[mask], {name: values[mask] for name, values in self.known.items()})

    def having(self, changes: Mapping[str, Array]) -> Points:
        return Points(self.system, self.sample, {**self.known, **changes})

    def __call__(self, node: Expr) -> Array:
        with np.errstate(all="ignore"):
            return np.broadcast_to(np.asarray(self._value(node), complex), self.sample.shape)

    def _value(self, node: Expr) -> Any:
        if node.head == "number":
            return np.complex128(float(node.text))
        if node.head == "name":
            if node.text in self.system.lets:
                return self._value(self.system.lets[node.text])
            return self.known[node.text] if node.text in self.known else _draws(node.text)[self.sample]
        if node.head == "call" and node.text not in _FUNCTIONS:
            return self._word(node)
        parts = [self._value(arg) for arg in node.args]
        match node.head:
            case "sum" | "product":
                return reduce(np.add if node.head == "sum" else np.multiply, parts)
            case "minus":
                return 0 - parts[0]
            case "inverse":
                return 1 / parts[0]
            case "power":
                return parts[0] ** parts[1]
        return _FUNCTIONS[node.text](*parts) if node.head == "call" else np.nan

    def derivative(self, node: Expr, name: str) -> Array:
        here = self(tree.name(name))
        step = _STEP * np.where(here == 0, 0.1, abs(here))
        with np.errstate(all="ignore"):
            found: Array = (self.having({name: here + step})(node) - self.having({name: here - step})(node)) / (
                2 * step
            )
        return found

    def matrix(self, rates: Sequence[Expr], states: Sequence[str]) -> Array:
        """The derivatives of the rates by the states, one matrix for each point."""
        return np.moveaxis(np.array([[self.derivative(rate, state) for state in states] for rate in rates]), -1, 0)

    def eigenvalues(self) -> Array:
        jacobian = self.matrix([*self.system.rates.values()], self.system.states)
        is_finite = np.asarray(np.isfinite(jacobian).all(axis=(1, 2)))
        found = np.linalg.eigvals(np.where(is_finite[:, None, None], jacobian, 0))
        return np.where(is_finite[:, None], found, np.nan)

    def _word(self, node: Expr) -> Any:
        rates = self.system.rates
        match node.text, node.args:
            case "pi", _:
                return np.pi
            case "diff", (body, variable):
                return self.derivative(body, self.system.expand(variable).text)
            case "jacobian", (row, column):
                return self.derivative(rates[row.text], column.text)
            case "rate", (body,):
                return sum(self.derivative(body, state) * self(rate) for state, rate in rates.items())
            case "trace", _:
                return self.eigenvalues().sum(axis=1)
            case "det", _:
                return self.eigenvalues().prod(axis=1)
            case "charpoly", (index,):
                return np.array([np.poly(roots)[int(index.text)] for roots in self.eigenvalues()])
        return np.nan

    def are_close(self, left: Expr, right: Expr) -> Array:
        return are_close(self(left), self(right))

    def meet(self, condition: Expr) -> Array:
        """An equation counts as met, since random points never meet one, and so does what cannot be worked out."""
        condition = self.system.expand(condition)
        if condition.head in ("and", "or"):
            combine = np.logical_and if condition.head == "and" else np.logical_or
            return np.asarray(
                reduce(combine, map(self.meet, condition.args), np.full(len(self), condition.head == "and"))
            )
        if condition.head not in ("<", "<=", ">", ">="):
            return np.full(len(self), True)
        difference = self(condition.args[0] - condition.args[1]).real
        return np.asarray(~(difference >= 0) if condition.head[0] == "<" else ~(difference <= 0))

    def share(self, mask: Array) -> float:
        """The part of the samples for which some point is marked."""
        return len(set(self.sample[mask])) / max(len(set(self.sample)), 1)

    def are_positive(self, states: Collection[str]) -> Array:
        values = np.array([self.known[state] for state in states] or [np.ones(len(self))])
        return np.asarray(((values.real > 0) & (abs(values.imag) < _TOLERANCE * abs(values))).all(axis=0))


def are_close(left: Array, right: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.asarray(abs(left - right) <= _TOLERANCE * (abs(left) + abs(right) + 0.1))


def random_points(
    system: System, premises: Sequence[Expr], values: Mapping[str, Fraction], count: int = _SAMPLES
) -> Points:
    """Points that meet the premises, so far as those are inequalities or give one parameter by a formula."""
    points = Points(
        system, np.arange(_DRAWS), {name: np.full(_DRAWS, complex(value)) for name, value in values.items()}
    )
    signs = np.where(np.arange(_DRAWS) % 2, 1, -1)
    points = points.having({name: signs * _draws(name) for name in system.real if name not in values})
    clauses = [clause for premise in premises for clause in tree.operands(premise, "and")]
    for clause in clauses:
        if clause.head == "==" and clause.args[0].text in system.parameters and clause.args[0].text not in values:
            points = points.having({clause.args[0].text: points(clause.args[1])})
    points = points.where(points.meet(tree.all_of(*clauses)))
    return points.where(np.arange(len(points)) < count)


def equilibria_on(present: Sequence[str], samples: Points, hints: Mapping[str, Expr]) -> Points:
    """Equilibria, complex ones too, at which just these states are not zero. Newton's method also starts at `hints`."""
    system = samples.system
    repeats = _GUESSES if present else 1
    points = samples.where(np.repeat(np.arange(len(samples)), repeats))
    generator, turn = np.random.default_rng(1), np.arange(len(points)) % repeats
    points = points.having({state: np.zeros(len(points), complex) for state in system.states})
    for state in present:
        angle = generator.uniform(-np.pi, np.pi, len(points)) * np.where(turn % 2, 1, 0.02)
        points = points.having({state: np.exp(generator.uniform(-3, 3, len(points)) + 1j * angle)})
    for state, hint in [*hints.items()] * len(hints):
        points = points.having({state: np.where(turn < repeats // 4, points(hint), points.known[state])})
    points = _newton(points, present) if present else points
    sizes = np.array([abs(points.known[state]) for state in present] or [np.ones(len(points))])
    is_root = ((sizes > 1e-7) & (sizes < 1e9)).all(axis=0)
    for state, rate in system.rates.items():
        terms = np.array([points(term) for term in tree.operands(system.expand(rate), "sum")])
        scale = abs(terms).sum(axis=0) + abs(points.known[state])
        is_root &= abs(terms.sum(axis=0)) <= 1e-10 * scale
    return _distinct(points.where(np.asarray(is_root)))


def _newton(points: Points, states: Sequence[str]) -> Points:
    growth = [points.system.rates[state] / tree.name(state) for state in states]
    for _ in range(_NEWTON_STEPS):
        here = np.array([points.known[state] for state in states]).T
        residual, slopes = np.array([points(rate) for rate in growth]).T, points.matrix(growth, states)
        is_finite = np.isfinite(slopes).all(axis=(1, 2)) & np.isfinite(residual).all(axis=1)
        with np.errstate(all="ignore"):
            inverse = np.linalg.pinv(np.where(is_finite[:, None, None], slopes, 0), rcond=1e-9)
            step = (inverse @ np.where(is_finite[:, None], residual, 0)[..., None])[..., 0]
            # A long step would jump over a pole and run off to infinity.
            length = (abs(step) / (abs(here) + 0.1)).max(axis=1, keepdims=True, initial=0)
            points = points.having(dict(zip(states, (here - step / np.maximum(1, length / 0.7)).T, strict=True)))
        if not (length > 1e-13).any():
            break
    return points


def _distinct(points: Points) -> Points:
    states = np.array([points.known[state] for state in points.system.states]).T
    is_same = (points.sample[:, None] == points.sample) & are_close(states[:, None], states[None]).all(axis=2)
    return points.where(~np.tril(is_same, -1).any(axis=1))
