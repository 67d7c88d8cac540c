"""The Python surface: sympy expressions go in and come out."""

from .display import abbreviate, latex
from .equilibrium import Equilibrium
from .model import Model, load
from .results import Report, Verdict
from .words import approx, word

__all__ = ["Equilibrium", "Model", "Report", "Verdict", "abbreviate", "approx", "latex", "load", "word"]
