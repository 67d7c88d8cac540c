"""The words about Hopf points and zero eigenvalues."""

from __future__ import annotations

from functools import partial

from ..._algebra import reals
from ..._algebra.expression import Expr
from .. import centre_manifold
from ..evaluator import Evaluation, Evaluator, Number


def _lyapunov_number_at(here: Evaluator, _: Expr) -> Number:
    l1, eigenvector = centre_manifold.first_lyapunov(here)
    sizes = [entry.norm for entry in eigenvector]
    return reals.pi() * (3 * l1 * (sizes[0] + sizes[1]) / sizes[0])


def _is_kind(kind: str, here: Evaluator, node: Expr) -> bool:
    return centre_manifold.zero_kind(here, node.args[0].text) == kind


VALUES: dict[str, Evaluation] = {
    "hopf": lambda here, _: centre_manifold.is_hopf(here),
    "frequency": lambda here, _: centre_manifold.frequency(here),
    "lyapunov_coefficient": lambda here, _: centre_manifold.first_lyapunov(here)[0],
    "lyapunov_number": _lyapunov_number_at,
    "saddle_node": partial(_is_kind, "saddle-node"),
    "transcritical": partial(_is_kind, "transcritical"),
    "pitchfork": partial(_is_kind, "pitchfork"),
}
