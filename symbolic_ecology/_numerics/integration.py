"""Stepping along an orbit, with a method that switches to backward differences where the rates are stiff."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf, isfinite

import numpy as np
from scipy.integrate import LSODA

from .._algebra.clock import check_time
from .field import Array, Field

TOLERANCE = 1e-10
# A state beyond this size, or a rate beyond its square, counts as infinite.
HUGE = 1e100
_MOST_RESTARTS = 100


@contextmanager
def quietly() -> Iterator[None]:
    """Trial steps overflow and solvers complain. The callers look at the results instead."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        yield


class Trajectory:
    """The steps taken so far. `stopped` is empty while more can be taken, and then "escaped" or "stalled"."""

    def __init__(self, field: Field, place: Array, tolerance: float = TOLERANCE, until: float = inf) -> None:
        self.field, self.tolerance, self.until = field, tolerance, until
        self._times, self._places, self._restarts = [0.0], [place], 0
        self._ceiling = np.where(field.logarithmic, np.log(HUGE), HUGE)
        self.stopped = ""
        self._restart()

    def _restart(self) -> None:
        """The solver's clock is set to zero, so that it can resolve steps far shorter than the time that has passed."""
        field, self._origin = self.field, self._times[-1]
        self._solver = LSODA(
            lambda _, place: field.rate(place),
            0.0,
            self._places[-1].copy(),
            min(self.until - self._origin, 1e300),
            first_step=min(1e-6 * self.time_scale, self.until - self._origin),
            # The absolute error of a logarithm is the relative error of its state.
            rtol=np.where(field.logarithmic, 1e-13, self.tolerance),
            atol=np.where(field.logarithmic, self.tolerance, 1e-6 * self.tolerance * min(field.size, 1)),
            jac=lambda _, place: field.slopes(place)[:, : len(place)],
        )

    @property
    def time_scale(self) -> float:
        """The time in which something changes, at the latest place."""
        place = self._places[-1]
        speeds = np.append(self.field.slopes(place), self.field.rate(place) / self.field.scales(place[None]))
        fastest = float(np.abs(speeds).max())
        return 1 / fastest if 0 < fastest < inf else 1.0

    @property
    def time(self) -> float:
        return self._times[-1]

    def __len__(self) -> int:
        return len(self._times)

    def arrays(self) -> tuple[Array, Array]:
        return np.array(self._times), np.array(self._places)

    def advance(self, time: float, most_steps: int) -> None:
        """Step until `time` is passed, or there are `most_steps` in all."""
        while self._times[-1] < min(time, self.until) and len(self._times) < most_steps and not self.stopped:
            check_time()
            solver = self._solver
            before = solver.t
            solver.step()
            excess = (np.where(self.field.logarithmic, solver.y, np.abs(solver.y)) / self._ceiling).max()
            if solver.status == "failed" or not isfinite(sum(solver.y.tolist())) or excess > 1.5:
                # Steps grow long while a logarithm changes steadily, and one may land far outside the model.
                self._recover(before, hopeless=before == 0)
                continue
            self._times.append(self.until if solver.status == "finished" else self._origin + solver.t)
            self._places.append(solver.y.copy())
            if excess > 1:
                self.stopped = "escaped"
            elif solver.status == "running" and solver.step_size < 1e-10 * solver.t:
                self._recover(solver.t, hopeless=self.time_scale < 1 / HUGE**2)

    def _recover(self, progress: float, *, hopeless: bool) -> None:
        self._restarts = self._restarts + 1 if progress < 1e-6 * self.time else 0
        if hopeless or self._restarts > _MOST_RESTARTS:
            self.stopped = "stalled"
        elif self.time < self.until:
            self._restart()
