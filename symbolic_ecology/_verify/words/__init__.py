"""What each word means. A word in the vocabulary that has no meaning here gives `undecided`."""

from . import bifurcation, calculus, counting, eigenvalues, harvesting
from . import global_dynamics as long_term

WORDS = {
    **calculus.WORDS,
    **eigenvalues.WORDS,
    **counting.WORDS,
    **bifurcation.WORDS,
    **harvesting.WORDS,
    **long_term.WORDS,
}
