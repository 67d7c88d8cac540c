"""What the results on each topic share."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import Any

from ..._algebra.expression import Expr
from ..._certificates.outcome import Outcome
from ..._language.claim import ClaimFile
from ..._model.system import System
from ..._reports.topics.topic import Topic
from ..._typesetting.document import Document
from ..._typesetting.markdown_writer import markdown_document
from ..._typesetting.terminal import plain_text
from ..results import Verdict
from ..symbolic.conversion import Symbols


class Result:
    """`system` is the one that the claims of the `outcomes` are about, and `file` the one that was read."""

    def __init__(
        self, topic: Topic, system: System, outcomes: Mapping[str, Outcome], file: ClaimFile, symbols: Symbols
    ) -> None:
        self._topic, self._file, self._symbols = topic, file, symbols
        self._verdicts = {name: Verdict(outcome, symbols, system) for name, outcome in outcomes.items()}

    def _formulas(self, table: Mapping[str, Expr]) -> Mapping[Any, Any]:
        return MappingProxyType(
            {self._symbols.symbol(name): self._symbols.write(value) for name, value in table.items()}
        )

    @property
    def verdicts(self) -> Mapping[str, Verdict]:
        """The verdict, with its proof, on each claim in which an exact result is stated."""
        return MappingProxyType(self._verdicts)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the result to a file.

        Parameters
        ----------
        path : str or path
            Its suffix chooses the format: .tex, .html, .md, .json, or .toml for a claim file. A result with numbers
            to draw also takes .pdf, .svg and .png for its figure, and .csv for its table.
        """
        self._topic.save(Path(path), self._file.sources)

    def __repr__(self) -> str:
        return plain_text(self._topic.blocks)

    def _repr_markdown_(self) -> str:
        return markdown_document(Document("", self._topic.blocks))
