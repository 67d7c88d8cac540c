"""The catch and the profit along the branches of equilibria, as one effort varies."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .._analysis.control.catch import total_catch
from .._analysis.control.fishery import Fishery
from .evaluation import Array
from .shapes import Branch
from .symbolic import float_function


@dataclass(frozen=True)
class YieldCurve:
    stable: bool
    effort: Array
    catch: Array
    profit: Array


def yield_curves(
    fishery: Fishery, control: str, others: Mapping[str, Fraction], branches: Iterable[Branch]
) -> list[YieldCurve]:
    """`others` has the values of the other controls. An unstable branch that yields nothing is left out."""
    flow = fishery.flow
    quantities = [flow.written(value) for value in (total_catch(fishery), fishery.hamiltonian.profit.value)]
    function = float_function(quantities, [control, *others, *flow.states])
    curves = []
    for branch in branches:
        effort = np.array(branch.parameter)
        with np.errstate(all="ignore"):
            values = function(
                effort, *map(float, others.values()), *(np.array(branch.states[state]) for state in flow.states)
            )
        catch, profit = (np.broadcast_to(np.asarray(value, dtype=float), effort.shape) for value in values)
        if branch.stable or catch.any():
            curves.append(YieldCurve(branch.stable, effort, catch, profit))
    return curves
