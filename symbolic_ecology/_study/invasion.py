"""The thresholds of invasion at every equilibrium, within a budget."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from .._algebra.clock import OutOfTimeError, check_time, time_left, time_limit
from .._analysis.equilibria.family import Family
from .._analysis.invasion.numbers import InvasionFindings, invasions
from .._errors import UndecidedError
from .findings import Survey

# The global theorems come next, and matter more.
_SECONDS, _SHARE = 6.0, 0.25


def with_invasions(survey: Survey, families: Sequence[Family]) -> Survey:
    found, left_out = list[InvasionFindings](), survey.left_out
    with time_limit(min(time_left() * _SHARE, _SECONDS)):
        for family in families:
            try:
                check_time()
                found += invasions(family)
            except OutOfTimeError:
                left_out += (f"The time for invasion numbers ran out at {family.name}.",)
                break
            except UndecidedError:
                # The rates are not differentiable there, which the equilibrium's own entry says.
                continue
    return replace(survey, invasions=tuple(found), left_out=left_out)
