"""A rescaling, ours or a paper's, with the verdict on whether it is the original model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ..._algebra import expression as tree
from ..._algebra.clock import deadline
from ..._algebra.expression import Expr
from ..._analysis.rescaling.agreement import Difference, Substitution, substitution
from ..._analysis.rescaling.scaling import Scaling, rescaled
from ..._analysis.rescaling.units import TIME
from ..._certificates.outcome import Outcome
from ..._model.kinds import ODE
from ..._model.system import System
from ..._processes.limits import CLAIM_SECONDS
from .judging import judged


@dataclass(frozen=True)
class Rescaled:
    """`scaling` is None for a rescaling that was given."""

    change: Substitution
    scaling: Scaling | None
    outcomes: Mapping[str, Outcome]
    differences: Mapping[str, Difference]

    @property
    def verdict(self) -> str:
        verdicts = {outcome.verdict for outcome in self.outcomes.values()}
        return "proved" if verdicts == {"proved"} else "refuted" if "refuted" in verdicts else "undecided"


def _require_plain(*systems: System) -> None:
    """Diffusion has units too, so the rates alone are not the model."""
    for system in systems:
        if system.kind != ODE:
            raise system.kind.refusal("rescaling")


def _judged(change: Substitution, scaling: Scaling | None, seconds: float) -> Rescaled:
    outcomes = judged(change.subject, change.claims, min(seconds, CLAIM_SECONDS))
    with deadline(seconds):
        wrong = [state for state in change.scaled.states if outcomes[state].verdict == "refuted"]
        return Rescaled(change, scaling, outcomes, {state: change.difference(state) for state in wrong})


def rescale(system: System, scales: Mapping[str, Expr], seconds: float) -> Rescaled:
    _require_plain(system)
    with deadline(seconds):
        scaling = rescaled(system, scales)
    speed = tree.ONE / scaling.units[TIME]
    return _judged(Substitution(scaling.original, scaling.scaled, scaling.definitions, speed), scaling, seconds)


def check_rescaling(system: System, scaled: System, given: Mapping[str, Expr], seconds: float) -> Rescaled:
    _require_plain(system, scaled)
    return _judged(substitution(system, scaled, given), None, seconds)
