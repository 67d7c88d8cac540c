"""Verdicts and reports."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import Any

from .._algebra.notation import as_text
from .._claims.claim import Outcome
from .._errors import InputError, suggestion
from .._model.system import System
from .._reports.document import Block, Entries
from .._reports.files import check_output, write_whole
from .._reports.terminal import plain_text
from .._reports.verification import outcome_entry
from .conversion import Symbols
from .display import preformatted


class Verdict:
    """What became of a claim. It is true just when the claim was proved."""

    def __init__(self, outcome: Outcome, symbols: Symbols, system: System) -> None:
        self._outcome, self._symbols, self._system = outcome, symbols, system

    @property
    def id(self) -> str:
        return self._outcome.claim.id

    @property
    def status(self) -> str:
        """proved, refuted, vacuous or undecided; for one simulated orbit, observed or contradicted."""
        return self._outcome.verdict

    @property
    def expected(self) -> str:
        return self._outcome.claim.expected

    @property
    def method(self) -> str:
        """How the verdict was reached, or why none was."""
        return self._outcome.method

    @property
    def seconds(self) -> float:
        return self._outcome.seconds

    @property
    def steps(self) -> tuple[str, ...]:
        """The proof, a line for each step. Cases are indented."""
        return tuple(line for step in self._outcome.steps for line in step.lines())

    @property
    def witness(self) -> Mapping[Any, Any] | None:
        """Values that meet the premises and break the statement. A transcendental one is rounded to 40 digits."""
        witness, symbols = self._outcome.witness, self._symbols
        return (
            None
            if witness is None
            else MappingProxyType({symbols.symbol(n): symbols.write(v.exact) for n, v in witness.items()})
        )

    @property
    def correction(self) -> Any:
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

    def _repr_html_(self) -> str:
        return preformatted(repr(self))


class Report:
    """The result of `Model.analyze` or `Model.verify_claims`. Print it, save it, or go through its verdicts."""

    def __init__(
        self,
        document: Sequence[Block],
        formats: Mapping[str, Callable[[], str]],
        source: str,
        verdicts: Sequence[Verdict] = (),
    ) -> None:
        self._document, self._formats, self._source, self._verdicts = document, formats, source, tuple(verdicts)

    @property
    def verdicts(self) -> tuple[Verdict, ...]:
        return self._verdicts

    def __iter__(self) -> Iterator[Verdict]:
        return iter(self._verdicts)

    def __getitem__(self, claim_id: str) -> Verdict:
        by_id = {verdict.id: verdict for verdict in self._verdicts}
        if claim_id not in by_id:
            raise InputError(f"no claim has the id {claim_id!r}.{suggestion(str(claim_id), by_id)}")
        return by_id[claim_id]

    def save(self, path: str | PathLike[str]) -> None:
        """Write the report in the format that the suffix names."""
        target = Path(path)
        check_output(target, self._formats, [self._source])
        write_whole(target, self._formats[target.suffix.lower()]())

    def __repr__(self) -> str:
        return plain_text(self._document)

    def _repr_html_(self) -> str:
        return preformatted(repr(self))
