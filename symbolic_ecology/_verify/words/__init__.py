"""The value of each word at one point, by other methods than its definition as a formula."""

from ..scope import Meaning
from . import bifurcation, calculus, counting, eigenvalues, global_dynamics, harvesting

_VALUES = {**calculus.VALUES, **eigenvalues.VALUES, **counting.VALUES, **bifurcation.VALUES, **harvesting.VALUES}
WORDS = {name: Meaning(None, value) for name, value in _VALUES.items()} | global_dynamics.WORDS
