"""Derive and verify the mathematics of population models.

Everything public is listed in `__all__`, or is in the module `blocks`.
A module whose name starts with an underscore is private.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._errors import EcologyError, InputError, Interrupted, UndecidedError

if TYPE_CHECKING:
    from ._api import (
        Basins,
        Bifurcation,
        BifurcationMap,
        Certificate,
        Diagram,
        Equilibrium,
        Harvesting,
        LyapunovTest,
        Model,
        Orbit,
        Proof,
        Report,
        Theorem,
        Verdict,
        abbreviate,
        approx,
        latex,
        load,
        word,
    )

__all__ = [
    "Basins",
    "Bifurcation",
    "BifurcationMap",
    "Certificate",
    "Diagram",
    "EcologyError",
    "Equilibrium",
    "Harvesting",
    "InputError",
    "Interrupted",
    "LyapunovTest",
    "Model",
    "Orbit",
    "Proof",
    "Report",
    "Theorem",
    "UndecidedError",
    "Verdict",
    "abbreviate",
    "approx",
    "latex",
    "load",
    "word",
]


def __getattr__(name: str) -> Any:
    # Importing sympy is slow, and neither the command line nor a worker needs it.
    if name in __all__:
        return getattr(import_module("._api", __name__), name)
    if name == "blocks":
        return import_module(".blocks", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
