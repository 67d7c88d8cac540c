"""The value of each word at one point, by other methods than its definition as a formula."""

from ..._definitions.words import ClaimScope
from ..scope import Meaning
from . import bifurcation, calculus, counting, eigenvalues, global_dynamics, harvesting, invasion
from .by_definition import by_definition

_VALUES = {
    **dict.fromkeys(ClaimScope.definitions, by_definition),
    **calculus.VALUES,
    **eigenvalues.VALUES,
    **counting.VALUES,
    **bifurcation.VALUES,
    **harvesting.VALUES,
    **invasion.VALUES,
    **global_dynamics.VALUES,
}
WORDS = {name: Meaning(None, value) for name, value in _VALUES.items()}
