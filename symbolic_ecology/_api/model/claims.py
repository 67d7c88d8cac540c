"""Verdicts on claims about a model."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from ..._analysis.charts import change_variables
from ..._errors import finishing
from ..._formats.latex.formulas import without_latex
from ..._jobs.running import verify_files
from ..._language.characters import spelled_name
from ..._language.checking import check_claim_part
from ..._language.claim import Claim, ClaimFile, merged_values
from ..._processes.executors import Processes
from ..._processes.limits import CLAIM_SECONDS
from ..._processes.progress import progress_bar
from ..arguments import Conditions, Formulas, Values
from ..declaration import read_chart, read_values, reading
from ..equilibrium import Equilibrium
from ..results import Report, Verdict
from ..selections import Selections
from ..symbolic.assumptions import warn_if_settled
from ..symbolic.conversion import Symbols
from .core import start_values
from .derivations import Derivations


class Claims(Derivations):
    """A claim may name the equilibria that were derived."""

    def verify(
        self,
        that: Conditions,
        *,
        at: Equilibrium | Conditions | None = None,
        given: Conditions = (),
        iff: Conditions | None = None,
        values: Values | str | Sequence[Values | str] | None = None,
        free: Iterable[str | sp.Symbol] = (),
        chart: Formulas | str | None = None,
        start: Values | str | None = None,
        timeout: float = CLAIM_SECONDS,
    ) -> Verdict:
        """Prove or refute that, for all parameters and all states that `at` allows, `given` implies `that`.

        Parameters
        ----------
        that : str or sympy condition
            The statement. A list is a conjunction. In any text, what stands between dollars is LaTeX, read with the
            names and macros of the model.
        at : Equilibrium, str or sympy condition, optional
            An equilibrium, the name of one, or a condition that selects equilibria. Without it, the states range
            over all positive values.
        given : str or sympy condition, optional
            The premises.
        iff : str or sympy condition, optional
            With this, the claim is that `that` holds if and only if `iff` does.
        values : mapping, str or list of them, optional
            Numbers for some parameters or states, or the name of the file's set that has them. In a list, a later
            one overrides an earlier one.
        free : list of str or sympy.Symbol, optional
            Parameters that stay free although `values` gives them.
        chart : mapping or str, optional
            New states in which the claim is made, as for `change_variables`.
        start : mapping or str, optional
            Initial values. The claim is then about that one simulated orbit, and is observed or contradicted.
        timeout : float, optional
            Seconds after which the claim is undecided.

        Examples
        --------
        >>> model = se.Model({"x": "x*(r - h - x)"})
        >>> model.verify("stable()", at="x == 0", iff="r < h").status
        'proved'
        >>> model.verify("exists(x > 0)").status
        'refuted'
        """
        system, symbols = self._system, Symbols(self._symbols.by_name)
        change = None if chart is None else read_chart(system, symbols, chart)
        if change is not None:
            system = replace(system, charts={"chart": change})
        selections = Selections(self._system, symbols, self.equilibrium, change)
        parts: dict[str, Any] = {}
        for key, part in {"that": that, "given": given, "iff": iff}.items():
            with reading(f"`{key}`"):
                parts[key] = None if part is None else selections.spelt_out(symbols.read(self._without_latex(part, at)))
        with reading("`that`"):
            symbols.refuse_if_decided(that, system.states if at is not None else ())
        with reading("`at`"):
            parts["at"] = None if at is None else selections.read(self._without_latex(at, at))
        for key, part in {"that": that, "given": given, "iff": iff, "at": at}.items():
            warn_if_settled(f"`{key}`", part, system, symbols, parts["at"])
        sets = [values or {}] if values is None or isinstance(values, str | Mapping) else values
        tables = [part if isinstance(part, str) else read_values(self._symbols, part) for part in sets]
        numbers = merged_values(system, tables, [*map(symbols.name_of, [free] if isinstance(free, str) else free)])
        charted = change_variables(system, system.charts["chart"]) if chart else system
        first = None if start is None else read_values(symbols, start_values(charted, start))
        charted.with_values({**numbers, **(first or {})})
        claim = Claim("", **parts, values=numbers, chart="" if chart is None else "chart", start=first)
        for key in parts:
            with reading(f"`{key}`"):
                check_claim_part(system, claim, key)
        ((_, (outcome,)),) = verify_files([ClaimFile(system, (claim,))], timeout, Processes(1))
        return Verdict(outcome, symbols, system)

    def _without_latex(self, part: Any, at: object) -> Any:
        if isinstance(part, list | tuple):
            return [self._without_latex(clause, at) for clause in part]
        if not isinstance(part, str):
            return part
        system = self._system
        names = {*map(spelled_name, (*system.states, *system.parameters, *system.lets))}
        return without_latex(
            part, names, self._file.notation, () if at is None else [*map(spelled_name, system.states)]
        )

    def verify_claims(
        self, *, timeout: float = CLAIM_SECONDS, jobs: int | None = None, executor: Executor | None = None
    ) -> Report:
        """Give each claim of the loaded file a verdict.

        Parameters
        ----------
        timeout : float, optional
            Seconds for each claim, on an `executor` too.
        jobs : int, optional
            How many processes to use. By default there is one for each core.
        executor : concurrent.futures.Executor, optional
            Runs the work in place of this machine's processes.
        """
        report = partial(Report, file=self._file, symbols=self._symbols)
        with finishing(report), progress_bar("Verifying", len(self._file.claims)) as advance:
            return report(verify_files([self._file], timeout, Processes(jobs, executor, advance)))
