"""The truth of a word about all orbits at one point, derived afresh from its numbers."""

from __future__ import annotations

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._analysis.flow import Flow
from ..._analysis.global_dynamics.covering import Covering
from ..._analysis.global_dynamics.search import within
from ..._errors import UndecidedError
from ..._language.vocabulary import SIGNATURES
from ..._theorems.goal import Goal
from ..evaluator import Evaluator, plain


def _truth_at(here: Evaluator, node: Expr) -> bool:
    if node.text == "attracts" and not all(here.truth(tree.compare(arg, "==", arg)) for arg in node.args):
        return False
    point = {name: plain(value) for name, value in here.point.items()}
    word = as_text(node)
    covering = Covering.at(Flow(here.system), frozenset([word]), point)
    for truth in (False, True) if SIGNATURES[node.text].gives == "condition" else ():
        if within(0.5, lambda: covering.rules_out(~Goal.of(word, truth).formula)):  # noqa: B023
            return truth
    raise UndecidedError(f"no theorem settles {word} at these values")


VALUES = {name: _truth_at for name, signature in SIGNATURES.items() if signature.topic == "global behaviour"}
