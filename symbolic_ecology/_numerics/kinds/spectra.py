"""The spectrum of an equilibrium of any kind in floating point, and its stability over ranges of parameters."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ..._algebra.clock import check_time
from ..._algebra.reals import approximation
from ..._analysis.equilibria.finding import equilibria
from ..._analysis.flow import Flow
from ..._definitions.kinds.diffusion.words import coefficients
from ..._errors import InputError, UndecidedError
from ..._model.kinds import Delayed, Diffusing, Fractional, Kind, Map
from ..._model.system import System
from ..evaluation import Array
from ..orbits.integration import quietly
from .delays import Lagged, characteristic_roots
from .dynamics import vector_function

# Along each side of a grid, the values at which the equilibria are found exactly, to start Newton's method from.
_SEEDS = 4


def positions(system: System) -> dict[str, Array]:
    """The isolated equilibria of a model that has all its values, with those that have the most states present last."""
    found = equilibria(Flow(system.steady), checked=False)
    return {
        family.name: np.array([float(approximation(family.position[state])) for state in system.states])
        for family in sorted(found, key=lambda family: len(family.face.present))
        if family.position is not None
    }


class Spectra:
    """Of differential equations. `parameters` stay free, and each method takes their `values`."""

    def __init__(self, system: System, parameters: Sequence[str] = ()) -> None:
        needed = {*system.rate_parameters}.union(*(system.expand(each).names for each in system.kind.constants))
        if missing := [name for name in system.parameters if name in needed - {*parameters, *system.values}]:
            raise InputError(f"this figure needs values for {', '.join(missing)}{system.hint_at_values}")
        self.system, self.parameters = system, parameters
        self.flow = flow = Flow(
            replace(system, values={n: v for n, v in system.values.items() if n not in parameters}), any_kind=True
        )
        names = [*system.states, *parameters]
        self._rates = vector_function([flow.written(rate.value) for rate in flow.rates.values()], names)
        self._slopes = vector_function([flow.written(entry) for row in flow.jacobian for entry in row], names)
        self.constants = vector_function([flow.written(flow.term(c).value) for c in system.kind.constants], parameters)

    def jacobian(self, place: Array, values: Sequence[float] = ()) -> Array:
        return self._slopes(np.append(place, values)).reshape(len(place), -1)

    def roots(self, place: Array, values: Sequence[float] = ()) -> NDArray[np.complex128]:
        return np.linalg.eigvals(self.jacobian(place, values)).astype(complex)

    def growth(self, place: Array, values: Sequence[float] = ()) -> float:
        """Negative where the equilibrium is stable, positive where it is unstable, and continuous."""
        return float(self.roots(place, values).real.max())

    def solved(self, seed: Array, values: Sequence[float]) -> Array | None:
        place = seed.copy()
        for _ in range(30):
            step = np.linalg.solve(self.jacobian(place, values), self._rates(np.append(place, values)))
            place -= step
            if (np.abs(step) <= 1e-10 * np.abs(place)).all():
                is_signed = np.array([state not in self.system.real for state in self.system.states])
                return place if (place > 1e-9 * np.abs(seed))[is_signed].all() else None
        return None

    def interior(self, axes: Sequence[Array]) -> Iterator[tuple[tuple[float, ...], list[Array]]]:
        """Each point of the grid, with the positive equilibria that Newton's method finds there."""
        seeds: list[Array] = []
        for corner in product(*(np.linspace(axis[0], axis[-1], _SEEDS) for axis in axes)):
            numbers = {name: Fraction(f"{value:.4g}") for name, value in zip(self.parameters, corner, strict=True)}
            with suppress(UndecidedError, InputError):
                found = positions(self.system.with_parameter_values(numbers)).values()
                seeds += [
                    p
                    for p in found
                    if self._is_inside(p) and not any(np.allclose(p, s, rtol=0.2, atol=0) for s in seeds)
                ]
        latest: list[Array] = []
        for values in product(*(axis.tolist() for axis in axes)):
            check_time()
            reached: list[Array] = []
            for seed in (*latest, *seeds):
                with quietly(), suppress(np.linalg.LinAlgError):
                    place = self.solved(seed, values)
                    if place is not None and not any(np.allclose(place, other, rtol=1e-6, atol=0) for other in reached):
                        reached.append(place)
            yield values, (latest := reached)

    def _is_inside(self, place: Array) -> bool:
        return all(
            value > 0 or state in self.system.real for state, value in zip(self.system.states, place, strict=True)
        )


class MapSpectra(Spectra):
    def roots(self, place: Array, values: Sequence[float] = ()) -> NDArray[np.complex128]:
        return super().roots(place, values) + 1

    def growth(self, place: Array, values: Sequence[float] = ()) -> float:
        return float(np.abs(self.roots(place, values)).max()) - 1


class FractionalSpectra(Spectra):
    def growth(self, place: Array, values: Sequence[float] = ()) -> float:
        return float(
            self.constants(np.array(values))[0] - np.abs(np.angle(self.roots(place, values))).min() * 2 / np.pi
        )


class DelaySpectra(Spectra):
    def __init__(self, system: System, parameters: Sequence[str] = ()) -> None:
        super().__init__(system, parameters)
        self._lagged = Lagged(self.flow, parameters)

    def roots(self, place: Array, values: Sequence[float] = (), nodes: int = 0) -> NDArray[np.complex128]:
        return characteristic_roots(
            self._lagged.lags(np.array(values)).tolist(), self._lagged.matrices(place, values), nodes
        )


class DiffusionSpectra(Spectra):
    def __init__(self, system: System, parameters: Sequence[str] = ()) -> None:
        super().__init__(system, parameters)
        self.diffusion = vector_function([self.flow.written(c.value) for c in coefficients(self.flow)], parameters)

    def dispersion(self, place: Array, numbers: Array, values: Sequence[float] = ()) -> NDArray[np.complex128]:
        """The eigenvalue with the largest real part at each wave number."""
        damping = numbers[:, None, None] ** 2 * np.diag(self.diffusion(np.array(values)))
        roots = np.linalg.eigvals(self.jacobian(place, values) - damping).astype(complex)
        return np.take_along_axis(roots, roots.real.argmax(axis=1)[:, None], axis=1)[:, 0]

    def wave_numbers(self, place: Array, values: Sequence[float] = (), count: int = 160) -> Array:
        """From where diffusion hardly acts to where it outweighs the reactions."""
        spread = [value for value in np.abs(self.diffusion(np.array(values))) if value] or [1.0]
        size = float(np.abs(self.jacobian(place, values)).sum(axis=1).max()) or 1.0
        return np.sqrt(np.geomspace(size / max(spread) / 1000, 4 * size / min(spread), count))

    def mode_growth(self, place: Array, values: Sequence[float] = ()) -> float:
        return float(self.dispersion(place, self.wave_numbers(place, values), values).real.max())


_SPECTRA: Mapping[type[Kind], type[Spectra]] = {
    Kind: Spectra,
    Map: MapSpectra,
    Fractional: FractionalSpectra,
    Delayed: DelaySpectra,
    Diffusing: DiffusionSpectra,
}


def spectra_of(system: System, parameters: Sequence[str] = ()) -> Spectra:
    return _SPECTRA[type(system.kind)](system, parameters)
