"""The model, the claim and the proof of a certificate's file."""

from __future__ import annotations

import json
from dataclasses import replace

from .._checker.certificate import Certificate
from .._checker.encoding import Writer
from .._checker.files import RULES
from .._language.claim import Claim
from .._model.system import System

_STATEMENT = ("at", "given", "that", "iff", "values", "chart")


def proof_json(system: System, claim: Claim, verdict: Certificate, correction: Certificate | None = None) -> str:
    """As text, which unlike a polynomial can travel between processes."""
    write = Writer()
    charts = {claim.chart: system.charts[claim.chart]} if claim.chart else {}
    whole = write(replace(system, value_sets={}, charts=charts))
    model = {key: part for key, part in whole.items() if part or key == "parameters"}
    stated = {key: part for key, part in write(claim).items() if key in _STATEMENT and part}
    proof = {"rules": RULES, "verdict": write(verdict), **({"correction": write(correction)} if correction else {})}
    return json.dumps({"claim": stated, "model": model, "proof": proof | {"polynomials": write.polynomials}})
