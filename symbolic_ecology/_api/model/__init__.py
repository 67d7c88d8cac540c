"""The model as the user sees it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from ..._formats.claim_file.reader import read_claim_file
from ..._language.claim import ClaimFile
from ..arguments import Conditions, Formulas, Name, Quantity
from ..declaration import declare
from ..kinds import KindArguments
from ..symbolic.conversion import Symbols
from .claims import Claims
from .figures import Figures
from .simulations import Simulations
from .topics import Topics
from .writing import Writing


class Model(Claims, Writing, Simulations, Topics, Figures):
    """A system of ordinary differential equations dx/dt = f(x), or of another `kind`. A model never changes.

    Every symbol in the rates that is not a state is a parameter. Parameters are positive and states non-negative,
    unless they are listed in `nonnegative` or `real`, or were made with a sympy assumption on their sign. Wherever a
    sympy object is taken, so is text in the claim language.

    Parameters
    ----------
    rates : mapping
        The rate f_i of each state x_i. A state is a symbol, a name, or a function such as x(t). A rate may
        have a delay, written x(t - tau) or "delay(x, tau)".
    assume : condition or sequence of conditions, optional
        What holds throughout.
    nonnegative : sequence of symbols, optional
        Parameters that may be zero.
    real : sequence of symbols, optional
        States and parameters that may have any sign.
    parameters : sequence of symbols, optional
        Further constants that only claims use, and names such as t that are meant as constants.
    equilibria : mapping, optional
        Names for sets of equilibria, each with the condition that selects it.
    control : mapping, optional
        The arguments of `with_control`.
    title : str, optional
        The title of reports.
    discrete : bool, optional
        Makes the model a map, in which `rates` give each state one step later.
    order : symbol or number, optional
        Makes each rate a Caputo derivative of this order, which is above 0 and at most 1.
    diffusion : mapping, optional
        The diffusion coefficient of each state. It is 0 for one that is left out.

    Examples
    --------
    >>> model = se.Model({"x": "r*x*(1 - x/K) - a*x*y", "y": "e*x*y - d*y"})
    >>> model.states, model.parameters
    ((x, y), (K, a, d, e, r))
    """

    def __init__(
        self,
        rates: Formulas,
        *,
        assume: Conditions = (),
        nonnegative: Iterable[Name] = (),
        real: Iterable[Name] = (),
        parameters: Iterable[Name] = (),
        equilibria: Mapping[str, Conditions] | None = None,
        control: Mapping[str, Any] | None = None,
        title: str = "",
        discrete: bool = False,
        order: Quantity | None = None,
        diffusion: Formulas | None = None,
    ) -> None:
        system, symbols = declare(
            rates,
            assume,
            nonnegative,
            real,
            parameters,
            equilibria or {},
            control,
            KindArguments(discrete, order, diffusion),
        )
        self.__dict__.update(_file=ClaimFile(replace(system, title=title)), _symbols=symbols)


def load(path: str | PathLike[str], *, system: int | None = None) -> Model:
    """The model in a file, together with its claims, sets of values, charts and named equilibria.

    A choice that was made in reading is reported as a warning.

    Parameters
    ----------
    path : str or path
        A claim file, typed equations, LaTeX, an XPPAUT .ode file or SBML, or the name of a model in the
        catalogue.
    system : int, optional
        Which of the systems of a LaTeX document to read, counting from 1.

    Examples
    --------
    >>> se.load("lotka-volterra").states
    (N, P)
    """
    return Model._of(read_claim_file(Path(path), system=system), Symbols())


__all__ = ["Model", "load"]
