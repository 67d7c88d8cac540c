"""A report on one topic, and the files that it can be saved as."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from io import StringIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._certificates.outcome import Outcome
from ..._formats.claim_file.writer import check_spellings, claim_file_text
from ..._formats.output_file import check_output, write_whole
from ..._language.claim import ClaimFile
from ..._model.system import System
from ..._typesetting.document import Block, Document, Figure, Line, Marked
from ..formats import DOCUMENT_FORMATS

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

FIGURE_SUFFIXES = (".pdf", ".svg", ".png")
SUFFIXES = (".tex", ".html", ".md", ".json", ".toml")


@dataclass(frozen=True)
class Topic:
    """`file` is what a .toml holds. `draw` fills an empty figure, which `caption` describes."""

    title: str
    blocks: Sequence[Block]
    data: Mapping[str, Any]
    file: ClaimFile
    draw: Callable[[Canvas], object] | None = None
    caption: Line = ()
    table: str = ""

    def picture(self, kind: str) -> bytes:
        # Matplotlib is slow to import, and most reports have no figure.
        from matplotlib.figure import Figure as Canvas

        from ..._figures.saving import figure_bytes

        assert self.draw is not None
        canvas = Canvas(layout="constrained")
        self.draw(canvas)
        return figure_bytes(canvas, kind)

    @property
    def json(self) -> str:
        return json.dumps({"format": 1, **self.data}, indent=1, default=_plain) + "\n"

    def save(self, path: Path, sources: Sequence[str | Path] = (), names: Mapping[str, str] | None = None) -> None:
        suffix = path.suffix.lower()
        check_output(path, [*SUFFIXES, *(FIGURE_SUFFIXES if self.draw else ()), *[".csv"] * bool(self.table)], sources)
        if suffix in FIGURE_SUFFIXES:
            write_whole(path, self.picture(suffix))
        elif suffix in (".json", ".csv"):
            write_whole(path, self.json if suffix == ".json" else self.table)
        elif suffix == ".toml":
            check_spellings(self.file.system)
            write_whole(path, claim_file_text(self.file))
        else:
            self._save_document(path, sources, names or {})

    def _save_document(self, path: Path, sources: Sequence[str | Path], names: Mapping[str, str]) -> None:
        stem = re.sub(r"[^A-Za-z0-9-]", "-", path.stem)

        def attach(figure: Figure, kind: str) -> str:
            beside = path.with_name(f"{stem}-figure-1.{kind}")
            check_output(beside, [beside.suffix], sources)
            write_whole(beside, figure.draw(kind))
            return beside.name

        figures = [Figure(self.picture, self.caption, f"fig:{stem}")] if self.draw else []
        write_whole(
            path, DOCUMENT_FORMATS[path.suffix.lower()](Document(self.title, [*self.blocks, *figures], names), attach)
        )


def _plain(value: object) -> str:
    if not isinstance(value, Expr):
        raise TypeError(f"{type(value).__name__} has no form in JSON")
    return as_text(value)


def proved_claims(system: System, outcomes: Iterable[Outcome]) -> ClaimFile:
    """A file has no values of its own, so each claim takes them."""
    claims = (outcome.claim for outcome in outcomes if outcome.verdict == "proved")
    return ClaimFile(
        replace(system, values={}), tuple(replace(c, values={**system.values, **c.values}) for c in claims)
    )


def standing(*outcomes: Outcome) -> Marked:
    """Whether a result has a proof that the checker replayed."""
    is_proved = bool(outcomes) and all(outcome.verdict == "proved" for outcome in outcomes)
    return Marked("proved", "proved") if is_proved else Marked("not proved", "undecided")


def verdicts_json(outcomes: Iterable[Outcome]) -> list[dict[str, Any]]:
    return [{"id": each.claim.id, "verdict": each.verdict, "method": each.method} for each in outcomes]


def csv_text(rows: Sequence[Mapping[str, object]]) -> str:
    text = StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [*(row.keys() for row in rows[:1]), *(row.values() for row in rows)]
    )
    return text.getvalue()
