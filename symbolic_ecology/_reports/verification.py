"""The report of `verify`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import ROUND_DOWN, Context
from typing import Any, TypeAlias

from .._algebra import expression as tree
from .._algebra.notation import as_text
from .._certificates.outcome import Evaluation, Outcome, Value
from .._language.claim import VERDICTS, ClaimFile
from .._typesetting.document import Block, Entries, Entry, Line, Marked, Paragraph, Section, Table, listed, prose
from .rows import Rows, equalities, labelled, proof_rows, rate_blocks

Verified: TypeAlias = Sequence[tuple[ClaimFile, Sequence[Outcome]]]
_EQUIVALENCE = "holds exactly when"


def verification_document(files: Verified, *, proofs: bool = False) -> list[Block]:
    blocks: list[Block] = []
    for file, outcomes in files:
        title = " - ".join(filter(None, [file.path, file.system.title])) or "Claims"
        entries = [outcome_entry(outcome, proofs=proofs) for outcome in outcomes]
        verdicts = Entries(entries) if entries else Paragraph(["It has no claims."])
        blocks.append(Section(title, [*rate_blocks(file.system), verdicts]))
        blocks += unchecked_blocks(file)
    return [*blocks, *summary([outcome for _, outcomes in files for outcome in outcomes])]


def unchecked_blocks(file: ClaimFile) -> list[Block]:
    """What a manuscript says besides its claims."""
    rows: list[list[Line]] = [[[f"{entry.file}:{entry.line}:"], [entry.reason]] for entry in file.unchecked]
    return [Section("Not checked", [Table(rows)])] if rows else []


def summary(outcomes: Sequence[Outcome]) -> Iterator[Block]:
    counts = Counter(outcome.verdict for outcome in outcomes)
    parts = [part for v in VERDICTS if counts[v] for part in (", ", Marked(f"{counts[v]} {v}", v))][1:]
    yield Paragraph(
        [Marked(f"{len(outcomes)} claim{'s' * (len(outcomes) != 1)}", "strong"), ": " if parts else "", *parts, "."]
    )
    if late := [outcome.claim.id for outcome in outcomes if outcome.reached_time_limit]:
        yield Paragraph([f"The time limit was reached on {', '.join(late)}, so another run may find more."])
    unexpected = [outcome for outcome in outcomes if not outcome.as_expected]
    if differing := [outcome.claim.id for outcome in unexpected if outcome.verdict != "undecided"]:
        yield Paragraph([Marked("Not as expected: ", "alarm"), ", ".join(differing), "."])
    elif len(unexpected) < len(outcomes):
        yield Paragraph([f"Every {'other ' * bool(unexpected)}verdict is the expected one."])


def remark_line(outcome: Outcome) -> Line:
    surprise = not outcome.as_expected and outcome.verdict != "undecided"
    place: Line = [f"{outcome.claim.place}: "] if outcome.claim.place else []
    return (
        [*place, Marked(f"(expected {outcome.claim.expected}) ", "alarm")] if surprise and outcome.claim.id else place
    )


def is_exact_condition(outcome: Outcome) -> bool:
    """Whether the correction is one equivalence or several, which read better in words."""
    correction, changes = outcome.correction, outcome.difference.split("; ")
    if correction is None or not all(_EQUIVALENCE in change for change in changes):
        return False
    clauses = tree.operands(correction, "and")
    return len(clauses) == len(changes) and all(clause.head == "or" for clause in clauses)


def equivalence_line(outcome: Outcome) -> Line:
    return prose(outcome.difference.replace(_EQUIVALENCE, "if and only if"))


def outcome_entry(outcome: Outcome, *, proofs: bool) -> Entry:
    claim = outcome.claim
    remark = remark_line(outcome)
    cells: list[Line] = [
        [Marked(outcome.verdict, outcome.verdict)],
        [Marked(claim.id, "strong")],
        [*remark, claim.says or claim.that],
    ]
    rows: Rows = []
    if proofs or outcome.verdict in ("refuted", "contradicted"):
        parts = {"at": claim.at, "given": claim.given, "claim": claim.that, "if and only if": claim.iff}
        rows += [(label, [part]) for label, part in parts.items() if part not in (None, tree.TRUE)]
    rows += [*witness_rows(outcome), *labelled("there", map(_evaluated, outcome.evaluations))]
    if outcome.correction is not None:
        exact = is_exact_condition(outcome)
        rows.append(("correction", equivalence_line(outcome) if exact else [outcome.correction]))
        rows += [("change", prose(outcome.difference))] if outcome.difference and not exact else []
    if outcome.verdict not in ("proved", "refuted") and not outcome.steps:
        rows.append(("why", prose(outcome.method)))
    if proofs or outcome.verdict in ("vacuous", "refuted"):
        rows += proof_rows(outcome.steps)
    if proofs and outcome.proof:
        trusted = f"It took on trust: {'; '.join(outcome.oracles)}." if outcome.oracles else "It took nothing on trust."
        rows.append(("checker", [f"The checker replayed this verdict. {trusted}"]))
    return Entry(cells, [Table([([label], line) for label, line in rows])] if rows else [])


def witness_rows(outcome: Outcome, label: str = "witness") -> Rows:
    if not outcome.witness:
        return []
    claim = outcome.claim
    lines = [listed(equalities({name: _shown_value(value) for name, value in outcome.witness.items()}))]
    # It is easy to forget `at`, and to take the verdict for one about an equilibrium.
    if claim.at is None and claim.given == tree.TRUE and _speaks_of_stability(claim.that):
        lines.append(["The claim has no 'at', so this need not be an equilibrium."])
    return labelled(label, lines)


def _speaks_of_stability(node: tree.Expr) -> bool:
    if node.head == "call":
        return node.text in ("stable", "unstable", "saddle", "hopf")
    return any(map(_speaks_of_stability, node.args))


def _shown_value(value: Value) -> tree.Expr:
    long = len(as_text(value.exact)) > 24 and "." in value.text
    # The dots stand for the digits that follow, so those before them are cut and not rounded.
    return tree.literal(f"{Context(10, ROUND_DOWN).create_decimal(value.text):g}...") if long else value.exact


def _evaluated(part: Evaluation) -> Line:
    sides = f" (left {part.sides[0]}, right {part.sides[1]})" if part.sides else ""
    return [part.part, f" is {str(part.holds).lower()}", sides]


def verification_json(files: Verified) -> dict[str, Any]:
    claims = [_outcome_json(file, outcome) for file, outcomes in files for outcome in outcomes]
    unchecked = [
        {"manuscript": entry.file, "line": entry.line, "reason": entry.reason}
        for file, _ in files
        for entry in file.unchecked
    ]
    return {"format": 1, "claims": claims} | ({"unchecked": unchecked} if unchecked else {})


def _outcome_json(file: ClaimFile, outcome: Outcome) -> dict[str, Any]:
    found: dict[str, Any] = {
        "id": outcome.claim.id,
        "verdict": outcome.verdict,
        "seconds": round(outcome.seconds, 3),
        "method": outcome.method,
        "expected": outcome.claim.expected,
    }
    if file.path:
        found["file"] = file.path
    found |= {key: value for key, value in (("line", outcome.claim.line), ("manuscript", outcome.claim.file)) if value}
    if outcome.witness is not None:
        found["witness"] = {name: value.text for name, value in outcome.witness.items()}
    if outcome.correction is not None:
        found |= {"correction": as_text(outcome.correction), "difference": outcome.difference}
    if outcome.reached_time_limit:
        found["reached_time_limit"] = True
    if outcome.proof:
        found["oracles"] = list(outcome.oracles)
    if outcome.steps:
        found["steps"] = [line for step in outcome.steps for line in step.lines()]
    return found
