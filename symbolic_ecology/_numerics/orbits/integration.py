"""Stepping along an orbit, with a method that switches to backward differences where the rates are stiff.

The method is LSODA (Petzold, SIAM J. Sci. Stat. Comput. 4, 1983, 136-148).
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import inf, isfinite
from typing import Any

import numpy as np
from scipy.integrate import LSODA

from ..._algebra.clock import check_time
from ..evaluation import Array
from .field import Field

# Three digits finer than the error that a resting point is reported with.
TOLERANCE = 1e-10
# A state beyond this size, or a rate beyond its square, counts as infinite.
HUGE = 1e100
# So many restarts in a row without progress mean a kink or a singular point that no step will pass.
_MOST_RESTARTS = 100


def quietly() -> np.errstate:
    """Trial steps overflow, and the callers look at the results instead. It affects only this thread."""
    return np.errstate(all="ignore")


class _StepError(Exception):
    pass


class Stepper(LSODA):  # type: ignore[misc]
    """LSODA, which tells of a failed step by its `status` alone.

    Scipy also issues a warning, which could be hidden only by changing the filters of every thread.
    """

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        integrator = getattr(getattr(self, "_lsoda_solver", None), "_integrator", None)
        if integrator is not None and hasattr(integrator, "runner"):
            integrator.runner = partial(_raising, integrator.runner)

    def _step_impl(self) -> Any:
        try:
            return super()._step_impl()
        except _StepError:
            return False, "the step failed"


def _raising(runner: Callable[..., Any], *arguments: Any) -> Any:
    """ODEPACK's last result is its state, which is negative after a failure."""
    results = runner(*arguments)
    if results[-1] < 0:
        raise _StepError
    return results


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
        self._solver = Stepper(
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
