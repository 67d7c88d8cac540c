"""Rational bounds on terms that hold exp, log, roots and the like."""

from __future__ import annotations

from itertools import islice, product

from ..._algebra.rational import RationalFunction, solve_linear
from ..._definitions.kernels import Kernel
from ..._proofs.formula import NEGATIVE, POSITIVE, either, has_sign
from ..._theorems.knowledge import Orbits
from ..._theorems.setting import NOTHING, UNIT, defined
from .search import Search, search_of

# Each is a question for the prover, and a term seldom has more than one function in it.
_MOST_TRIALS = 9


def _stand_ins(kernel: Kernel) -> list[RationalFunction]:
    """Tangents and limits of the function, of which one may lie on the side that is wanted."""
    argument = kernel.arguments[0]
    return {
        "exp": [1 + argument, UNIT],
        "log": [argument - 1, 1 - 1 / argument],
        "root": [1 + argument, argument / (1 + argument)],
        "abs": [argument, -argument],
        "power": [NOTHING],
        "atan": [UNIT * 2, NOTHING],
    }.get(kernel.function, [UNIT, -UNIT])


def rational_bound(orbits: Orbits, term: RationalFunction, *, upper: bool) -> RationalFunction:
    """A bound on the term in the orbits' region with no state inside a function, or else the term itself."""
    search = search_of(orbits)
    names = [name for name in search.kernels.depending_on(search.states, term.variables) if name in term.variables]
    options = product(*(_stand_ins(search.kernels.table[name]) for name in names))
    for values in islice(options, _MOST_TRIALS) if names else ():
        bound = search.attempt(lambda: [term.substitute_each(dict(zip(names, values, strict=True)))])  # noqa: B023
        if bound and not search.has_kernels(bound[0]):
            wrong = either(~defined(bound[0]), has_sign(term - bound[0], POSITIVE if upper else NEGATIVE))
            if search.never(orbits.region, wrong):
                return bound[0]
    return term


def kernel_levels(search: Search, rate: RationalFunction, name: str) -> list[RationalFunction]:
    """Where the base of a power, root or logarithm in the rate is 1, as at x = K in (x/K)^n."""
    kernels = (search.kernels.table[each] for each in search.kernels.depending_on([name], rate.variables))
    gaps = [(kernel.arguments[0] - 1).numerator for kernel in kernels if kernel.function in ("power", "root", "log")]
    levels = (solve_linear(gap, name) for gap in gaps if gap.degree(name) == 1)
    return [level for level in dict.fromkeys(levels) if not search.moves(level)]
