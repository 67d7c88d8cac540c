"""The written report of `verify`, as a referee would attach it: the counts, then what failed, then the rest."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from pathlib import PurePath

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._certificates.outcome import Evaluation, Outcome
from .._language.claim import Claim, ClaimFile
from .._model.system import System
from .._typesetting.changes import with_changes_marked
from .._typesetting.document import (
    Block,
    Code,
    Document,
    Entries,
    Entry,
    Line,
    Marked,
    Paragraph,
    Proof,
    Section,
    Steps,
    Table,
    listed,
    prose,
)
from .._typesetting.line_breaking import width
from .._typesetting.notebook_writer import loading_code
from .analysis import model_blocks
from .rows import Rows, abbreviations_in, about, equalities, labelled, step_lines
from .verification import Verified, is_exact_condition, remark_line, summary, witness_rows

# In ems: the widest formula for a cell of the table of refuted claims.
_CELL = 16.0
_FAILED = ("refuted", "contradicted")
_GROUPS = {
    "Refuted claims": _FAILED,
    "Claims whose premises never hold": ("vacuous",),
    "Claims that were not decided": ("undecided",),
    "Proved claims": ("proved",),
    "Claims observed on one simulated orbit, and not proved": ("observed",),
}


def review(files: Verified) -> Document:
    counts = summary([outcome for _, outcomes in files for outcome in outcomes])
    titles = [file.system.title or PurePath(file.path).name or "Claims" for file, _ in files]
    if len(files) == 1:
        return Document(titles[0], [*counts, *_file_blocks(*files[0])])
    sections = [Section(title, list(_file_blocks(*file))) for title, file in zip(titles, files, strict=True)]
    return Document("Verified claims", [*counts, *sections])


def _file_blocks(file: ClaimFile, outcomes: Sequence[Outcome]) -> Iterator[Block]:
    system = file.system
    if system.source:
        yield Paragraph([f"Source: {system.source}"])
    if failed := [outcome for outcome in outcomes if outcome.verdict in _FAILED]:
        rows = [([o.claim.place or o.claim.id], _gist(o.claim), _remedy(o)) for o in failed]
        yield Table(rows, ["refuted", "statement", "correction"])
    names: list[list[Line]] = [
        [[tree.name(name)], ["the equilibria with ", where]] for name, where in system.equilibria.items()
    ]
    yield Section("The model", [*model_blocks(system), Table(names), loading_code(file)])
    yield Code("report = model.verify_claims()\nprint(report)")
    for title, verdicts in _GROUPS.items():
        blocks: list[Block] = []
        for outcome in (outcome for outcome in outcomes if outcome.verdict in verdicts):
            blocks.append(Entries([claim_entry(system, outcome)]))
            blocks += [Code(f"report[{outcome.claim.id!r}]")] if verdicts == _FAILED else []
        yield from [Section(title, blocks)] if blocks else []


def _gist(claim: Claim) -> Line:
    if claim.says:
        return [claim.says]
    place: Line = [] if claim.at is None else ["at ", claim.at, ": "]
    condition: Line = [] if claim.iff is None else [" just when ", claim.iff]
    return [*place, claim.that, *condition]


def _remedy(outcome: Outcome) -> Line:
    if outcome.correction is None:
        return ["none found"]
    if is_exact_condition(outcome) or width(outcome.correction) > _CELL:
        return ["see below"]
    return ["just when " * (outcome.claim.iff is not None), outcome.correction]


def _numbers(values: Mapping[str, Fraction]) -> Line:
    return listed(equalities({name: tree.decimal(value) for name, value in values.items()}))


def statement_rows(system: System, claim: Claim, correction: Expr | None = None) -> Rows:
    """The premises and the statement, with a mark on the part that `correction` changes."""
    rows: Rows = []
    if claim.chart:
        rows.append(("variables", listed(equalities(system.charts[claim.chart]))))
    rows += [(label, _numbers(v)) for label, v in (("values", claim.values), ("start", claim.start)) if v]
    parts = {"at": claim.at, "given": claim.given, "claim": claim.that, "just when": claim.iff}
    if correction is not None:
        parts["claim" if claim.iff is None else "just when"] = with_changes_marked(claim.iff or claim.that, correction)
    return rows + [(label, [part]) for label, part in parts.items() if part is not None and part != tree.TRUE]


def claim_entry(system: System, outcome: Outcome) -> Entry:
    claim, correction = outcome.claim, outcome.correction
    exact = is_exact_condition(outcome)
    rows = statement_rows(system, claim, None if exact else correction)
    mentioned = [*claim.parts, *([] if correction is None else [correction])]
    rows += labelled("where", ([meaning] for meaning in abbreviations_in(system, mentioned)))
    rows += witness_rows(outcome)
    rows += labelled("there", map(_evaluated, outcome.evaluations))
    if exact:
        rows.append(("correction", prose(outcome.difference.replace("holds exactly when", "just when"))))
    elif correction is not None:
        rows.append(("correction", [with_changes_marked(correction, claim.iff or claim.that)]))
        rows += [("change", prose(outcome.difference))] if outcome.difference else []
    if outcome.verdict not in ("proved", "refuted") and not outcome.steps:
        rows.append(("why", prose(outcome.method)))
    rows += [("note", [claim.note])] if claim.note else []
    details: list[Block] = [Table([([label], line) for label, line in rows])]
    details += [Proof([Steps(list(step_lines(outcome.steps)))])] if outcome.steps else []
    cells = [[Marked(outcome.verdict, outcome.verdict)], [Marked(claim.id, "strong")] if claim.id else []]
    return Entry([*cells, [*remark_line(outcome), claim.says]], details)


def _side(text: str) -> Line:
    (side,) = prose(f"`{text}`") if re.fullmatch(r"[-\d.e+/]+", text) else [text]
    return about(side) if isinstance(side, Expr) and "." in text else [side]


def _evaluated(found: Evaluation) -> Line:
    verdict: Line = [found.part, f": {str(found.holds).lower()}"]
    if not found.sides:
        return verdict
    return [
        *verdict,
        ", as the left side is ",
        *_side(found.sides[0]),
        " and the right side is ",
        *_side(found.sides[1]),
    ]
