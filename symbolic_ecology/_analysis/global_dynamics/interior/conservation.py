"""The data for flows that keep a volume, or have a first integral in an invariant plane."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ...._algebra.rational import RationalFunction, solve_linear
from ...._theorems.goal import Conclusion
from ...._theorems.integrals import CentreInPlane, Liouville
from ...._theorems.knowledge import Orbits, rate_of
from ...._theorems.lyapunov import LyapunovFunction, Weighted
from ...._theorems.setting import NOTHING, UNIT, divides_its_rate, variable
from ..planar import integrating_factors
from ..search import Search


def kept_volumes(orbits: Orbits | None) -> Iterator[Conclusion]:
    """The volume in the logarithms of the states that divide their rates, as in Lotka-Volterra systems."""
    if orbits is not None:
        factors = (Weighted(-UNIT, variable(s)) for s, rate in orbits.rates.items() if divides_its_rate(s, rate))
        yield Liouville(orbits.steps, LyapunovFunction(NOTHING, tuple(factors)))


def _levels(search: Search, total: RationalFunction) -> list[RationalFunction]:
    """The values at which the total may stay: those at which its rate is zero on the first axis, or any."""
    first, *others = search.states
    rate = rate_of(search, total, search.rates).substitute_each(dict.fromkeys(others, NOTHING))
    roots = (solve_linear(f, first) for f, _ in (rate.numerator.factors if rate else ()) if f.degree(first) == 1)
    return [root for root in roots if search.sign(root) > 0] if rate else [UNIT]


def centres_in_planes(search: Search) -> Iterator[Conclusion]:
    """For three states, in a plane on which their sum is constant."""
    if len(search.states) != 3:
        return
    total, last = sum(map(variable, search.states), NOTHING), search.states[-1]
    for level in search.attempt(partial(_levels, search, total)) or ():
        plane = ((last, level - total + variable(last)),)
        if sets := search.attempt(partial(CentreInPlane.within, search, plane)):
            yield from (CentreInPlane(plane, multiplier) for multiplier in integrating_factors(sets))
