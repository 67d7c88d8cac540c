"""The value of each word at one point, by other methods than its definition as a formula."""

from functools import partial
from typing import Any

from ..._algebra.expression import Expr
from ..._definitions.kinds import OWN_DEFINITIONS
from ..._definitions.words import ClaimScope
from ..._model.kinds import Map
from ..evaluator import Evaluation, Evaluator
from . import bifurcation, calculus, codimension_two, counting, eigenvalues, global_dynamics, harvesting, invasion, maps
from .by_definition import by_definition

_VALUES = {
    **dict.fromkeys(ClaimScope.definitions, by_definition),
    **{word: by_definition for own in OWN_DEFINITIONS.values() for word in own},
    **calculus.VALUES,
    **eigenvalues.VALUES,
    **counting.VALUES,
    **bifurcation.VALUES,
    **harvesting.VALUES,
    **codimension_two.VALUES,
    **invasion.VALUES,
    **global_dynamics.VALUES,
}


def _for_the_kind(for_flows: Evaluation, here: Evaluator, node: Expr) -> Any:
    kind = type(here.system.kind)
    if node.text not in OWN_DEFINITIONS[kind]:
        return for_flows(here, node)
    own = maps.VALUES.get(node.text) if kind is Map else None
    return own(here, node) if own else by_definition(here, node, is_local=True)


WORDS: dict[str, Evaluation] = {name: partial(_for_the_kind, value) for name, value in _VALUES.items()}
