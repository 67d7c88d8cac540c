"""Verdicts and reports."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from .._algebra.notation import as_text
from .._certificates.outcome import Outcome
from .._errors import InputError, suggestion
from .._language.claim import ClaimFile
from .._model.system import System
from .._reports.analysis import analysis_document
from .._reports.certificates import certificate_record
from .._reports.formats import ANALYSIS_FORMATS, VERIFICATION_FORMATS, Output, document_of, latex_fault
from .._reports.review import claim_entry
from .._reports.verification import Verified, outcome_entry, verification_document
from .._study.findings import Survey
from .._typesetting.document import Document, Entries
from .._typesetting.html_writer import html_fragment
from .._typesetting.markdown_writer import markdown_document
from .._typesetting.terminal import plain_text
from .certificate import Certificate
from .symbolic.conversion import Symbols


class Verdict:
    """What became of a claim. It is true if and only if the claim was proved.

    Examples
    --------
    >>> verdict = se.Model({"x": "2 - 3*x"}).verify("x ~= 0.60", at="x > 0")
    >>> bool(verdict), verdict.status, verdict.correction_text
    (False, 'refuted', 'x ~= 0.67')
    """

    def __init__(self, outcome: Outcome, symbols: Symbols, system: System) -> None:
        self._outcome, self._symbols, self._system = outcome, symbols, system

    @property
    def id(self) -> str:
        """The id of the claim in its file."""
        return self._outcome.claim.id

    @property
    def status(self) -> str:
        """proved, refuted, vacuous or undecided; for one simulated orbit, observed or contradicted."""
        return self._outcome.verdict

    @property
    def expected(self) -> str:
        """The verdict that the file expects."""
        return self._outcome.claim.expected

    @property
    def method(self) -> str:
        """How the verdict was reached, or why none was."""
        return self._outcome.method

    @property
    def seconds(self) -> float:
        """How long the verdict took."""
        return self._outcome.seconds

    @property
    def steps(self) -> tuple[str, ...]:
        """The proof, a line for each step. Cases are indented."""
        return tuple(line for step in self._outcome.steps for line in step.lines())

    @property
    def proof(self) -> Certificate | None:
        """What the checker replayed, if the claim was proved, refuted or vacuous: to walk, save or check again."""
        if not self._outcome.proof:
            return None
        return Certificate._of(certificate_record(ClaimFile(self._system), self._outcome))

    @property
    def witness(self) -> Mapping[sp.Symbol, sp.Expr] | None:
        """A counterexample, which meets the premises and breaks the statement, or None.

        A transcendental value is rounded to 40 digits.

        Examples
        --------
        >>> dict(se.Model({"x": "2 - 3*x"}).verify("x > 1", at="x > 0").witness)
        {x: 2/3}
        """
        witness, symbols = self._outcome.witness, self._symbols
        return (
            None
            if witness is None
            else MappingProxyType({symbols.symbol(n): symbols.write(v.exact) for n, v in witness.items()})
        )

    @property
    def correction(self) -> Boolean | None:
        """A condition that is proved in place of `that` (of `iff`, if the claim has one), or None."""
        correction = self._outcome.correction
        return None if correction is None else self._symbols.write(self._system.expand(correction))

    @property
    def correction_text(self) -> str | None:
        """The correction in the claim language, in the claim's own arrangement."""
        return None if self._outcome.correction is None else as_text(self._outcome.correction)

    @property
    def difference(self) -> str:
        """How the correction differs from the claim, in words."""
        return self._outcome.difference

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __repr__(self) -> str:
        return plain_text([Entries([outcome_entry(self._outcome, proofs=True)])])

    def _repr_markdown_(self) -> str:
        # Markdown is small in a saved notebook, and a git host shows its mathematics.
        entry = claim_entry(self._system, self._outcome)
        return markdown_document(Document("", [Entries([entry])], own_latex(self._symbols, self._system)))


def own_latex(symbols: Symbols, system: System) -> dict[str, str]:
    """The LaTeX of each symbol that is named by it, such as Symbol(r"\\hat{x}")."""
    own = {name: symbols.symbol(name) for name in (*system.states, *system.parameters)}
    spelt = {name: sp.latex(symbol) for name, symbol in own.items() if str(symbol) != name}
    return {name: latex for name, latex in spelt.items() if not latex_fault(latex)}


class Report:
    """The result of `Model.analyze` or `Model.verify_claims`. Print it, save it, or go through its verdicts."""

    def __init__(self, results: Survey | Verified, file: ClaimFile, symbols: Symbols) -> None:
        self._results, self._file, self._symbols = results, file, symbols
        self._names = own_latex(symbols, file.system)
        outcomes = [] if isinstance(results, Survey) else [outcome for _, own in results for outcome in own]
        self._verdicts = tuple(Verdict(outcome, symbols, file.system) for outcome in outcomes)

    @property
    def verdicts(self) -> tuple[Verdict, ...]:
        """The verdict on each claim, in the order of the file. An analysis has none."""
        return self._verdicts

    def __iter__(self) -> Iterator[Verdict]:
        return iter(self._verdicts)

    def __getitem__(self, claim_id: str) -> Verdict:
        by_id = {verdict.id: verdict for verdict in self._verdicts}
        if claim_id not in by_id:
            raise InputError(f"no claim has the id {claim_id!r}.{suggestion(str(claim_id), by_id)}")
        return by_id[claim_id]

    def save(
        self,
        path: str | PathLike[str],
        *,
        names: Mapping[Any, str] | None = None,
        fragment: bool = False,
        prefix: str | None = None,
    ) -> None:
        """Write the report to a file.

        Parameters
        ----------
        path : str or path
            Its suffix chooses the format: .tex, .html, .md, .ipynb or .json. An analysis also has .toml for its
            claims, and .bib for the works that it cites.
        names : mapping, optional
            The LaTeX of some symbols.
        fragment : bool, optional
            Leave out the preamble and the title, so that it can go inside another document.
        prefix : str, optional
            The beginning of every label. For a fragment it is by default the name of the file and a colon.
        """
        chosen = {self._symbols.name_of(symbol): latex for symbol, latex in (names or {}).items()}
        data = ANALYSIS_FORMATS if isinstance(self._results, Survey) else VERIFICATION_FORMATS
        Output(Path(path), data, [self._file], self._names | chosen, fragment=fragment, prefix=prefix).save(
            self._results, lambda: self._document
        )

    @cached_property
    def _document(self) -> Document:
        return document_of(self._results)

    def __repr__(self) -> str:
        results = self._results
        return plain_text(analysis_document(results) if isinstance(results, Survey) else verification_document(results))

    def _repr_html_(self) -> str:
        return html_fragment(replace(document_of(self._results, with_figures=False), names=self._names))
