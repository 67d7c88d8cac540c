"""The report of `referee`: the lines of a manuscript that are wrong, and those that were not settled."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from .._certificates.outcome import Outcome
from .._typesetting.document import Block, Entries, Entry, Line, Marked, Paragraph, Section
from .rows import rate_blocks
from .verification import Verified, outcome_entry, unchecked_blocks

_TITLES = {
    "refuted": "Findings",
    "vacuous": "Statements whose conditions never hold",
    "undecided": "Statements that were not decided",
}


def _entry(outcome: Outcome) -> Entry:
    cells: list[Line] = [
        [Marked(f"{outcome.claim.place}:", "strong")],
        [Marked(outcome.verdict, outcome.verdict)],
        [outcome.claim.says],
    ]
    return Entry(cells, outcome_entry(outcome, proofs=False).details if outcome.verdict == "refuted" else [])


def _summary(outcomes: Sequence[Outcome], unchecked: int) -> Iterator[Block]:
    counts = Counter(outcome.verdict for outcome in outcomes)
    parts = [f"{counts[verdict]} {verdict}" for verdict in ("proved", *_TITLES) if counts[verdict]]
    rest = f" {unchecked} more {'passage was' if unchecked == 1 else 'passages were'} not checked." * bool(unchecked)
    yield Paragraph(
        [
            Marked(f"{len(outcomes)} claim{'s' * (len(outcomes) != 1)}", "strong"),
            f": {', '.join(parts)}." if parts else ".",
            rest,
        ]
    )
    if wrong := list(dict.fromkeys(outcome.claim.place for outcome in outcomes if outcome.verdict == "refuted")):
        yield Paragraph([Marked("Wrong: ", "alarm"), ", ".join(wrong), "."])


def referee_document(files: Verified) -> list[Block]:
    blocks: list[Block] = []
    for file, outcomes in files:
        blocks.append(Section(f"The model of {file.path}, as it was read", list(rate_blocks(file.system))))
        for verdict, title in _TITLES.items():
            if entries := [_entry(outcome) for outcome in outcomes if outcome.verdict == verdict]:
                blocks.append(Section(title, [Entries(entries)]))
        blocks += unchecked_blocks(file)
    return [
        *blocks,
        *_summary([o for _, outcomes in files for o in outcomes], sum(len(file.unchecked) for file, _ in files)),
    ]
