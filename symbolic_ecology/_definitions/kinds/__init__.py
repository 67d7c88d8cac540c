"""What the words of the claim language mean for each kind of model that is not a plain flow.

A scope always holds the functions whose zeros are the equilibria. A kind's definitions take the place of those for
flows, and build from that scope whatever stability means for the kind.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

from ..._algebra.expression import Expr
from ..._model.kinds import Delayed, Diffusing, Fractional, Kind, Map
from ..scope import Definition, Scope
from ..terms import Statement
from .delays import words as delays
from .diffusion import words as diffusion
from .fractional import words as fractional
from .maps import words as maps

OWN_DEFINITIONS: Mapping[type[Kind], Mapping[str, Definition]] = {
    Kind: {},
    Map: maps.DEFINITIONS,
    Delayed: delays.DEFINITIONS,
    Fractional: fractional.DEFINITIONS,
    Diffusing: diffusion.DEFINITIONS,
}

# Comparisons that are algebraic although their sides are not. None leaves one to its two terms.
OWN_COMPARISONS: Mapping[type[Kind], Callable[[Scope, Expr], Statement | None]] = {Fractional: fractional.comparison}
