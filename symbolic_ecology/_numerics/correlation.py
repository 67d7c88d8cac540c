"""Latin hypercube samples, and partial rank correlation (Marino and others 2008, J. Theor. Biol. 254)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from .._errors import InputError

CONFIDENCE = 0.95
# Ranks are whole numbers, so a residual that is smaller than this is rounding.
_NOTHING_LEFT = 1e-7


@dataclass(frozen=True)
class Correlation:
    """`low` and `high` bound the confidence interval, and `p_value` is for no correlation, on both sides."""

    coefficient: float
    low: float
    high: float
    p_value: float


def latin_hypercube(ranges: Sequence[tuple[float, float]], samples: int, seed: int) -> list[list[float]]:
    unit = stats.qmc.LatinHypercube(len(ranges), seed=seed).random(samples)
    rows: list[list[float]] = stats.qmc.scale(unit, *zip(*ranges, strict=True)).tolist()
    return rows


def partial_rank_correlations(inputs: Sequence[Sequence[float]], outputs: Sequence[float]) -> list[Correlation]:
    """For each input, the correlation of its ranks with the output's, once the other inputs' are regressed out.

    The interval is Fisher's: atanh(r) is about normal, with the variance 1/(n - 3 - k) for k other inputs.
    """
    ranks, target = stats.rankdata(inputs, axis=0), stats.rankdata(outputs)
    count, width = ranks.shape
    if np.ptp(target) == 0:
        raise InputError("the quantity is the same in every sample, so it has no correlation with anything")
    found = []
    for column in range(width):
        others = np.column_stack([np.ones(count), np.delete(ranks, column, axis=1)])
        pair = np.column_stack([ranks[:, column], target])
        left, right = (pair - others @ np.linalg.lstsq(others, pair, rcond=None)[0]).T
        # Where the other inputs explain the ranks in full, this one adds nothing.
        is_spent = np.linalg.norm(right) < _NOTHING_LEFT * count
        r = 0.0 if is_spent else float(np.clip(np.corrcoef(left, right)[0, 1], -1, 1))
        freedom, half = count - 1 - width, stats.norm.ppf((1 + CONFIDENCE) / 2) / np.sqrt(count - 2 - width)
        with np.errstate(divide="ignore"):
            centre, t = np.arctanh(r), abs(r) * np.sqrt(np.divide(freedom, 1 - r * r))
        found.append(
            Correlation(
                r, float(np.tanh(centre - half)), float(np.tanh(centre + half)), float(2 * stats.t.sf(t, freedom))
            )
        )
    return found
