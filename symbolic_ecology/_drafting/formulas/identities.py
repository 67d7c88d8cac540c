"""Formulas that are said to hold at an equilibrium or everywhere. Of several readings, one that fits is taken."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._formats.latex.tokens import Place
from ..knowledge import Doubt, Drafted, Equilibrium, Knowledge, Setting
from ..probe import Array, Points

# Rounding may spoil a few points, but a formula that fails at more than these does not fit.
_FITS, _FAILS = 0.9, 0.3
# A matrix with more of its entries wrong than this is likelier to be misplaced by us than misprinted.
_MOST = 0.7


@dataclass(frozen=True)
class Identity:
    place: Place
    says: str
    that: Expr
    # Marks the points at which it holds. By default the two sides of `that` are compared.
    test: Callable[[Points], Array] | None = None
    given: tuple[Expr, ...] = ()


def equation(place: Place, says: str, left: Expr, right: Expr) -> Identity:
    return Identity(place, says, tree.compare(left, "==", right))


def fits(known: Knowledge, identity: Identity, at: Equilibrium | None, setting: Setting | None = None) -> bool | None:
    """None where it cannot be told."""
    points = known.points(at, setting)
    if not len(points):
        return None
    if identity.test:
        holds = identity.test(points)
    else:
        left, right = (points(side) for side in known.seen_from(at, identity.that).args)
        if not (np.isfinite(left) & np.isfinite(right)).any():
            return None
        holds = points.are_close(*known.seen_from(at, identity.that).args)
    return True if holds.mean() > _FITS else False if points.share(holds) < _FAILS else None


def _trial(known: Knowledge, identity: Identity, at: Equilibrium | None, setting: Setting) -> bool | None:
    try:
        return fits(known, identity, at, setting)
    except Doubt:
        return None


def draft_identities(
    known: Knowledge, identities: Sequence[Identity], readings: Sequence[Equilibrium | None], *, is_certain: bool = True
) -> tuple[Equilibrium | None, list[bool | None]]:
    """Draft them at the first reading under which all fit, or else at the likeliest, and say which fit.

    Unless the text `is_certain` about what they describe, one that does not fit is left out.
    """
    # What holds in general needs none of the premises in force.
    settings = [Setting(), known.setting] if known.setting != Setting() else [known.setting]
    trials = [(at, setting) for at in dict.fromkeys(readings) for setting in settings]
    results = [[_trial(known, identity, *trial) for identity in identities] for trial in trials]
    whole = [pair for pair in zip(trials, results, strict=True) if all(pair[1])]
    partly = [pair for pair in zip(trials, results, strict=True) if pair[0][0] is readings[0] or not is_certain]
    (at, setting), found = max(whole or partly, key=lambda pair: pair[1].count(True))
    doubt = known.setting.doubt or ("" if is_certain else "it is not clear what it is meant to describe")
    is_telling = [identity.that.args[-1:] != (tree.ZERO,) for identity in identities]
    wrong = sum(fit is False and telling for fit, telling in zip(found, is_telling, strict=True))
    if wrong > 1 and wrong > sum(is_telling) * _MOST:
        doubt = "most of it does not fit, so it may be about something else"
    for identity, fit in zip(identities, found, strict=True):
        if fit or (fit is False and not doubt):
            claim = Drafted(
                identity.place,
                identity.says + f" at {at.name}" * bool(at) if at else identity.says,
                identity.that,
                at,
                identity.given,
                fits=fit,
            )
            known.add(claim, setting if fit else known.setting)
    if None in found or (doubt and not all(found)):
        raise Doubt(doubt or "it could not be tried on the model, to see how it is meant")
    return at, found
