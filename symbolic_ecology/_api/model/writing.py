"""One result of a model, written out as an author would write it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import sympy as sp

from ..._algebra import expression as tree
from ..._algebra.clock import time_limit
from ..._analysis.stability.linearisation import Linearisation
from ..._errors import InputError, UndecidedError
from ..._jobs.running import survey_within
from ..._processes.limits import ANALYSIS_SECONDS
from ..._reports.formats import check_prefix, latex_fault
from ..._reports.paper import bifurcations, equilibria, global_dynamics, harvesting, jacobian, stability
from ..._reports.paper.excerpts import excerpt
from ..._reports.paper.writing import Paper
from ..._reports.review import verdict_document
from ..._study.exposition.author import Author
from ..._study.findings import EquilibriumFindings, Survey
from ..._typesetting.document import Block, Document
from ..._typesetting.latex_writer import latex_fragment
from ..bifurcation import Bifurcation
from ..equilibrium import Equilibrium
from ..harvesting import Harvesting
from ..results import Verdict, own_latex
from ..theorems import Theorem
from .derivations import Derivations

# For finding the thresholds, in the caller's own process.
_NAMING_SECONDS = 20.0


class Writing(Derivations):
    """The names, theorems and proofs are those of the report that `analyze` writes."""

    @cached_property
    def _surveys(self) -> dict[float, Survey]:
        return {}

    def _survey(self, timeout: float) -> Survey:
        if timeout not in self._surveys:
            self._surveys[timeout] = survey_within(self._system, {}, timeout)
        return self._surveys[timeout]

    @cached_property
    def _author(self) -> Author:
        author = Author(self._scope, [each._family for each in self._equilibria], Linearisation)
        with time_limit(_NAMING_SECONDS):
            author.locate()
            author.linearise()
        return author

    def abbreviate(self, expression: sp.Basic | str) -> tuple[sp.Basic, dict[sp.Symbol, sp.Expr]]:
        """A formula or a condition in the names that the model's report uses, and the meaning of each name.

        A condition on the parameters is restated in thresholds R_k where that is proved equivalent, under the
        model's assumptions. A meaning may use the names before it.

        Parameters
        ----------
        expression : sympy expression, condition or str
            A result, such as the `exists` of an equilibrium.

        Examples
        --------
        >>> model = se.Model({"x": "x*(r - d - q*E - b*x)"})
        >>> model.abbreviate(model.equilibrium("interior").exists)
        (R_0 > 1, {D: E*q + d, R_0: r/D})
        """
        node = self._symbols.read(expression)
        exposition = self._author.shortening(node)
        short = exposition.short(node)
        meanings = exposition.meanings(short.names)
        numbers = {name: tree.number(value) for name, value in self._system.values.items()}
        return self._symbols.write(short), {
            self._symbols.symbol(n): self._symbols.write(m.substitute(numbers)) for n, m in meanings.items()
        }

    def theorem(
        self,
        result: Equilibrium | Bifurcation | Theorem | Harvesting[Any] | Verdict,
        *,
        prefix: str = "",
        names: Mapping[Any, str] | None = None,
        timeout: float = ANALYSIS_SECONDS,
    ) -> str:
        r"""LaTeX for one result, as a theorem with its proof, after the model and the names that it needs.

        It has no preamble, and needs amsmath and amsthm. The first call runs the whole analysis.

        Parameters
        ----------
        result : Equilibrium, Bifurcation, Theorem, Harvesting or Verdict
            A result of this model. An equilibrium gives its existence and its local stability. A bifurcation gives
            the theorem of its kind at its equilibrium, in the parameter that the report varies.
        prefix : str, optional
            The beginning of every label, to keep it apart from the labels of a manuscript.
        names : mapping, optional
            The LaTeX of some symbols.
        timeout : float, optional
            Seconds for the analysis.

        Examples
        --------
        >>> model = se.Model({"x": "x*(r - d - b*x)"})
        >>> text = model.theorem(model.equilibrium("origin"), prefix="stock:")
        >>> print(next(line for line in text.splitlines() if line.startswith("The equilibrium $E_{0}$")))
        The equilibrium $E_{0}$ is locally asymptotically stable if $R_{0} < 1$, and unstable if $R_{0} > 1$.
        """
        check_prefix(prefix)
        chosen = {self._symbols.name_of(symbol): latex for symbol, latex in (names or {}).items()}
        for name, latex in chosen.items():
            if fault := latex_fault(latex):
                raise InputError(f"'{latex}' cannot be the LaTeX of {name}: {fault}")
        document = (
            verdict_document(result._system, result._outcome)
            if isinstance(result, Verdict)
            else self._excerpt(result, timeout)
        )
        if not document.blocks:
            raise UndecidedError("the analysis has no theorem for this result. Its report says what was not decided")
        return latex_fragment(
            replace(document, prefix=prefix, names=own_latex(self._symbols, self._system) | chosen), lambda *_: ""
        )

    def _excerpt(self, result: object, timeout: float) -> Document:
        if not isinstance(result, Equilibrium | Bifurcation | Theorem | Harvesting):
            raise InputError(
                f"{result!r} is not an equilibrium, a bifurcation, a theorem, a harvesting problem or a verdict"
            )
        survey = self._survey(timeout)
        if isinstance(result, Harvesting):
            return excerpt(survey, harvesting.harvesting)
        if isinstance(result, Theorem):
            return excerpt(survey, lambda paper: global_dynamics.theorems(paper, [result._found]))
        name = self._counterpart(result).name if isinstance(result, Equilibrium) else result.equilibrium
        families = [found for found in survey.equilibria if found.name == name]
        if isinstance(result, Equilibrium):
            return (
                excerpt(survey, lambda paper: _about_equilibrium(paper, families), name)
                if families
                else Document("", [])
            )
        writers = {"hopf": bifurcations.hopf_theorem, "transcritical": bifurcations.transcritical_theorem}
        return excerpt(survey, lambda paper: writers[result.kind](paper, families) if result.kind in writers else [])


def _about_equilibrium(paper: Paper, families: list[EquilibriumFindings]) -> list[Block]:
    return [
        *equilibria.existence_theorem(paper, families),
        *jacobian.jacobian_blocks(paper, families),
        *stability.stability_theorem(paper, families),
    ]
