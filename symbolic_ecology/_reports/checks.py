"""The report of `check`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._checker.files import Status
from .._typesetting.document import Block, Entries, Entry, Marked, Paragraph

_MARKS = {"checked": "proved", "trusted": "undecided", "failed": "refuted"}


def reason_text(status: Status) -> str:
    reasons = "; ".join(status.reasons)
    return f"It takes on trust: {reasons}." if status.status == "trusted" else reasons


def check_document(files: Sequence[Path], statuses: Sequence[Status]) -> list[Block]:
    entries = [
        Entry([[Marked(each.status, _MARKS[each.status])], [Marked(file.stem, "strong")], [reason_text(each)]])
        for file, each in zip(files, statuses, strict=True)
    ]
    counts = Counter(each.status for each in statuses)
    parts = [
        part for name, mark in _MARKS.items() if counts[name] for part in (", ", Marked(f"{counts[name]} {name}", mark))
    ]
    total = Marked(f"{len(files)} certificate{'s' * (len(files) != 1)}", "strong")
    return [Entries(entries), Paragraph([total, ": ", *parts[1:], "."])]


def check_json(files: Sequence[Path], statuses: Sequence[Status]) -> dict[str, Any]:
    return {
        "certificates": [
            {"name": file.stem, "status": each.status, **({"reason": reason_text(each)} if each.reasons else {})}
            for file, each in zip(files, statuses, strict=True)
        ]
    }
