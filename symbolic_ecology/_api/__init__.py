"""The Python surface: sympy expressions go in and come out."""

from .bifurcation import Bifurcation
from .certificate import Certificate
from .diagrams import BifurcationMap, Diagram
from .display import abbreviate, latex
from .equilibrium import Equilibrium
from .harvesting import Harvesting
from .model import Model, load
from .orbits import Basins, Orbit
from .proof import Proof
from .results import Report, Verdict
from .symbolic.words import approx, word
from .theorems import LyapunovTest, Theorem

__all__ = [
    "Basins",
    "Bifurcation",
    "BifurcationMap",
    "Certificate",
    "Diagram",
    "Equilibrium",
    "Harvesting",
    "LyapunovTest",
    "Model",
    "Orbit",
    "Proof",
    "Report",
    "Theorem",
    "Verdict",
    "abbreviate",
    "approx",
    "latex",
    "load",
    "word",
]
