"""Thresholds of invasion, rescaling, sensitivity, optimal paths and points of codimension two."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Self

import sympy as sp

from ..._algebra.clock import deadline
from ..._algebra.expression import Expr
from ..._analysis.invasion.numbers import invasions
from ..._analysis.sensitivity import Subject, subject_of
from ..._errors import InputError, UndecidedError
from ..._jobs.topics.codimension_two import special_points
from ..._jobs.topics.optimal_paths import optimal_control
from ..._jobs.topics.rescaling import check_rescaling, rescale
from ..._jobs.topics.sensitivity import correlations, sensitivities
from ..._language.checking import check_infection
from ..._language.claim import ClaimFile
from ..._processes.executors import Processes
from ..._processes.limits import ANALYSIS_SECONDS, CLAIM_SECONDS
from ..arguments import Condition, Conditions, Formulas, Name, Number, Quantity, Range, Ranges, Values
from ..declaration import read_values, reading, with_parameters
from ..equilibrium import Equilibrium
from ..selections import Selections
from ..symbolic.conversion import Symbols, exact_number
from ..topics.codimension_two import CodimensionTwo
from ..topics.invasion import Invasion
from ..topics.optimal_paths import OptimalPath
from ..topics.rescaling import Rescaling
from ..topics.sensitivity import RankCorrelations, Sensitivity
from .core import Declared, start_values
from .derivations import Derivations


def _read_formulas(
    symbols: Symbols, formulas: Formulas, argument: str, *, introducing: bool = False
) -> dict[str, Expr]:
    with reading(f"`{argument}`"):
        if not hasattr(formulas, "items"):
            raise InputError(f"give a mapping from names to formulas, not {formulas!r}")
        return {symbols.name_of(key): symbols.read(value, introducing=introducing) for key, value in formulas.items()}


class Topics(Derivations):
    """The sections of a paper that stand alone."""

    def with_infection(self, infection: Formulas) -> Self:
        """The model with its infected states and their new infections, which define reproduction_number() in claims.

        Parameters
        ----------
        infection : mapping
            For each infected state, the part of its rate that is new infection.

        Examples
        --------
        >>> sis = se.Model({"I": "b*I*(1 - I) - g*I"}).with_infection({"I": "b*I*(1 - I)"})
        >>> sis.verify("stable()", at="I == 0", iff="reproduction_number() < 1").status
        'proved'
        """
        system = replace(self._system, infection=_read_formulas(self._symbols, infection, "infection"))
        with reading("`infection`"):
            check_infection(system)
        return self._with(system)

    def invasions(
        self, at: Equilibrium | str | None = None, *, timeout: float = ANALYSIS_SECONDS
    ) -> tuple[Invasion, ...]:
        """At each equilibrium, the next-generation matrix and the invasion number of each group of absent states.

        The model's own infected states come first. For any other group, a splitting of the rates is suggested.

        Parameters
        ----------
        at : Equilibrium or str, optional
            Only at this equilibrium.
        timeout : float, optional
            Seconds for the whole search.

        Examples
        --------
        >>> (predator,) = se.load("rosenzweig-macarthur").invasions("prey_only")
        >>> predator.states, predator.number
        ((y,), K*e/(d*(K + h)))
        """
        chosen = (
            self._equilibria
            if at is None
            else [self._counterpart(at) if isinstance(at, Equilibrium) else self.equilibrium(at)]
        )
        with deadline(timeout):
            return tuple(
                Invasion(found, self._system, self._symbols) for each in chosen for found in invasions(each._family)
            )

    def reproduction_number(self, at: Equilibrium | str | None = None) -> sp.Expr:
        """The basic reproduction number R0, the spectral radius of the next-generation matrix F V^-1.

        Without `with_infection` or an [infection] table, the splitting is suggested: `invasions` shows it.

        Parameters
        ----------
        at : Equilibrium or str, optional
            The infection-free equilibrium, if there is more than one candidate.

        Examples
        --------
        >>> se.Model({"S": "A - b*S*I - d*S", "I": "b*S*I - (d + g)*I"}).reproduction_number()
        A*b/(d*(d + g))
        """
        found = [
            each
            for each in self.invasions(at)
            if each.matrix is not None and each.suggested != bool(self._system.infection)
        ]
        # Where the hosts are absent too, nothing is there to infect.
        found = [each for each in found if each.number != 0] or found
        if len(found) != 1:
            listed = "; ".join(f"{', '.join(map(str, each.states))} at {each.equilibrium}" for each in found)
            raise InputError(
                f"the candidates for the infected states are: {listed or 'none'}. Use `at`, or `with_infection`"
            )
        if found[0].number is None:
            raise UndecidedError(
                "the spectral radius has no closed form. `invasions` gives the matrix and the threshold"
            )
        return found[0].number

    def codimension_two(
        self,
        first: Name,
        second: Name,
        within: Sequence[Range | None] = (None, None),
        *,
        timeout: float = ANALYSIS_SECONDS,
    ) -> CodimensionTwo:
        """Every cusp, Bogdanov-Takens point and Bautin point, exactly, with its normal form and its unfolding.

        Parameters
        ----------
        first, second : symbol or str
            The parameters to vary. Every other one needs a value.
        within : pair of (low, high) or None, optional
            The range of each.
        timeout : float, optional
            Seconds for finding the points, and for the verdict on each.

        Examples
        --------
        >>> budworm = se.Model({"x": "r*x*(1 - x/K) - x^2/(1 + x^2)"})
        >>> [(each.kind, dict(each.point)) for each in budworm.codimension_two("r", "K").points]
        [('cusp', {r: 3*sqrt(3)/8, K: 3*sqrt(3), x: sqrt(3)})]
        """
        varied = self._varied(dict(zip((first, second), within, strict=False)))
        return CodimensionTwo(special_points(self._system, varied, timeout), self._file, self._symbols)

    def rescale(self, scales: Formulas | None = None, *, timeout: float = ANALYSIS_SECONDS) -> Rescaling[Self]:
        """The dimensionless model with the fewest parameters that a change of units allows, proved to be the same.

        Parameters
        ----------
        scales : mapping, optional
            The unit of some states, such as {"x": "K"}. Under "t" is the unit of time, or the rate that is its inverse.
        timeout : float, optional
            Seconds for the search, and for the verdict on each rate.

        Examples
        --------
        >>> dict(se.load("lotka-volterra").rescale().model.rates)
        {u: u*(1 - v), v: v*(-gamma + u)}
        """
        found = rescale(self._system, _read_formulas(self._symbols, scales or {}, "scales"), timeout)
        scaled = found.change.scaled
        kept = {
            name: each for name, each in self._symbols.by_name.items() if name in (*scaled.states, *scaled.parameters)
        }
        model = self._of(ClaimFile(scaled), Symbols(kept))
        return Rescaling(found, self._file, self._symbols, model, model._symbols)

    def check_rescaling(
        self, scaled: Declared, substitution: Formulas, *, timeout: float = CLAIM_SECONDS
    ) -> Rescaling[Declared]:
        """Prove that a scaled model is this one under a substitution, or show the term that differs.

        Parameters
        ----------
        scaled : Model
            The scaled model, as a paper gives it.
        substitution : mapping
            Each new name in the old ones, as {"u": "x/K"}, or an old one in a new one, as {"x": "K*u"}. The original
            time is t, as in {"tau": "r*t"}. A name that both models have is the new one in a key, and the old one in
            a value.
        timeout : float, optional
            Seconds for the verdict on each rate.

        Examples
        --------
        >>> model = se.Model({"x": "r*x*(1 - x/K) - h"})
        >>> paper = se.Model({"u": "u*(1 - u) - c"})
        >>> dict(model.check_rescaling(paper, {"u": "x/K", "tau": "r*t", "c": "h/K"}).corrections)
        {u: -c/r - u**2 + u}
        """
        if not isinstance(scaled, Declared):
            raise InputError(f"`scaled` must be a Model, not {type(scaled).__name__}")
        symbols = Symbols({**scaled._symbols.by_name, **self._symbols.by_name})
        given = _read_formulas(symbols, substitution, "substitution", introducing=True)
        found = check_rescaling(self._system, scaled._system, given, timeout)
        return Rescaling(found, self._file, self._symbols, scaled, scaled._symbols)

    def _subject(self, quantity: Quantity, at: Equilibrium | Conditions | None, threshold: Condition | None) -> Subject:
        with reading("`at`"):
            place = None if at is None else Selections(self._system, self._symbols, self.equilibrium, None).read(at)
        read = self._symbols.read
        return subject_of(self._system, read(quantity), place, None if threshold is None else read(threshold))

    def sensitivity(
        self,
        quantity: Quantity,
        at: Equilibrium | Conditions | None = None,
        *,
        by: Name | Sequence[Name] = (),
        threshold: Condition | None = None,
        timeout: float = CLAIM_SECONDS,
    ) -> Sensitivity:
        """The derivative dQ/dp and the normalised index (p/Q) dQ/dp of a quantity by each parameter, and their sign.

        They are formulas, or decimals if every parameter has a value. The equilibrium moves with the parameter.

        Parameters
        ----------
        quantity : expression
            A state, a yield, "reproduction_number()", or any formula in the states and parameters.
        at : Equilibrium, str or sympy condition, optional
            The equilibrium, if the quantity depends on the state.
        by : symbol or sequence of symbols, optional
            Only these parameters.
        threshold : str or sympy equation, optional
            With this, `quantity` is a parameter, and stands for its value at which the equation holds.
        timeout : float, optional
            Seconds for each formula, and for each verdict.

        Examples
        --------
        >>> stock = se.Model({"x": "r*x*(1 - x/K) - E*x"})
        >>> found = stock.sensitivity("E*x", at="x > 0")
        >>> found.indices[stock.symbols("K")], found.signs[stock.symbols("E")]
        (1, (1, 2*E < r))
        """
        names = [*map(self._symbols.name_of, by if isinstance(by, list | tuple) else [by])]
        found = sensitivities(self._subject(quantity, at, threshold), [*dict.fromkeys(names)], timeout)
        return Sensitivity(found, self._file, self._symbols)

    def rank_correlations(
        self,
        quantity: Quantity,
        at: Equilibrium | Conditions | None = None,
        *,
        vary: Name | Sequence[Name] | Ranges = (),
        threshold: Condition | None = None,
        samples: int = 500,
        seed: int = 0,
        timeout: float = CLAIM_SECONDS,
        jobs: int | None = None,
        executor: Executor | None = None,
    ) -> RankCorrelations:
        """The partial rank correlation of a quantity with each parameter, over a Latin hypercube. It is numerical.

        Parameters
        ----------
        quantity, at
            As for `sensitivity`.
        vary : symbol, sequence or mapping, optional
            The parameters to sample, or a mapping from each to its range. By default all are sampled, and a range is
            a fifth of the value on each side.
        threshold
            As for `sensitivity`.
        samples : int, optional
            How many points to sample.
        seed : int, optional
            The same seed gives the same result, on any number of processes.
        timeout : float, optional
            Seconds for each sample.
        jobs : int, optional
            How many processes to use. By default there is one for each core.
        executor : concurrent.futures.Executor, optional
            Runs the work in place of this machine's processes.

        Examples
        --------
        >>> stock = se.Model({"x": "r*x*(1 - x/K) - E*x"}).with_values(r=1, K=10, E=0.5)
        >>> rows = stock.rank_correlations("x", at="x > 0", samples=25, jobs=1).table()
        >>> [row["parameter"] for row in rows if row["high"] < 0]
        ['E']
        """
        subject, processes = self._subject(quantity, at, threshold), Processes(jobs, executor)
        found = correlations(subject, self._varied(vary), samples, seed, timeout, processes)
        return RankCorrelations(found, self._file, self._symbols)

    def optimal_path(
        self,
        start: Values | str | None = None,
        horizon: Number | None = None,
        *,
        terminal: Quantity = 0,
        end: Values | None = None,
        timeout: float = ANALYSIS_SECONDS,
    ) -> OptimalPath:
        """Maximise the discounted profit of `with_control` up to a horizon T, plus exp(-discount*T)*terminal.

        The necessary and sufficient conditions are derived exactly. With a start and a horizon, the path is found too.

        Parameters
        ----------
        start : mapping or str, optional
            A value for each state, or the name of the file's set that has them.
        horizon : number, optional
            The final time T.
        terminal : expression, optional
            The payoff from the final state. For the conditions alone, it may bring in new parameters.
        end : mapping, optional
            A final value for each of some states. The others are free.
        timeout : float, optional
            Seconds for the derivation, and for the search for the path.

        Examples
        --------
        >>> economy = se.Model({"x": "u*x"}).with_control("u", "(1 - u)*x", 0, bounds={"u": (0, 1)})
        >>> [(kind, round(until, 6)) for kind, _, until in economy.optimal_path({"x": 1}, 3).arcs[economy.symbols("u")]]
        [('upper', 2.0), ('lower', 3.0)]
        """
        symbols = Symbols(self._symbols.by_name)
        with reading("`terminal`"):
            payoff = symbols.read(terminal, introducing=True)
        system = with_parameters(
            self._system, symbols, symbols.by_name.keys() - {*self._symbols.by_name, *self._system.lets}
        )
        first = None if start is None else read_values(symbols, start_values(system, start))
        with reading("`horizon`"):
            length = None if horizon is None else exact_number(horizon)
        found = optimal_control(system, payoff, read_values(symbols, end or {}), first, length, timeout)
        return OptimalPath(found, self._file, symbols)
