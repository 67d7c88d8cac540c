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
from .._language.vocabulary import SIGNATURES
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
    Theorem,
    formulas,
    listed,
    prose,
)
from .._typesetting.line_breaking import width
from .._typesetting.notebook_writer import loading_code
from .analysis import model_blocks
from .counterexamples import abbreviation_lines, jacobian_lines, model_lines, speaks_of
from .paper.model import stated_model
from .paper.writing import in_words, set_off
from .rows import Rows, abbreviations_in, about, equalities, labelled, step_lines
from .verification import (
    Verified,
    equivalence_line,
    is_exact_condition,
    remark_line,
    summary,
    unchecked_blocks,
    witness_rows,
)

# In ems: the widest formula for a cell of the table of refuted claims.
_CELL = 16.0
_FAILED = ("refuted", "contradicted")
# The functions that state a conclusion about the model, as against a step towards one.
_CONCLUSIONS = frozenset(name for name, signature in SIGNATURES.items() if signature.gives == "condition") | {
    "count",
    "limit",
    "lyapunov_coefficient",
    "lyapunov_number",
}
_ABOUT_ORBITS = frozenset(name for name, signature in SIGNATURES.items() if signature.topic == "global behaviour")
_FAILURES = ("Findings that change the conclusions", "Errors in formulas", "Errors in printed numbers")
_OTHERS = {
    "Claims whose premises never hold": "vacuous",
    "Claims that were not decided": "undecided",
    "Proved claims": "proved",
    "Claims observed on one simulated orbit, and not proved": "observed",
}
# On paper, a proof with more steps or more characters than these is left to its certificate.
_MOST_STEPS, _MOST_CHARACTERS = 6, 500


def review(files: Verified) -> Document:
    counts = summary([outcome for _, outcomes in files for outcome in outcomes])
    titles = [file.system.title or PurePath(file.path).name or "Claims" for file, _ in files]
    if len(files) == 1:
        return Document(titles[0], [*counts, *_file_blocks(*files[0])])
    sections = [
        Section(title, list(_file_blocks(*file, f"{index}-")))
        for index, (title, file) in enumerate(zip(titles, files, strict=True), 1)
    ]
    return Document("Verified claims", [*counts, *sections])


def _weight(system: System, claim: Claim) -> int:
    """Which of `_FAILURES` it is, if the claim fails."""
    statement = system.expand(tree.all_of(claim.that, claim.iff or tree.TRUE))
    if claim.iff is not None or speaks_of(statement, _CONCLUSIONS):
        return 0
    return 2 if any(part.head == "~=" for part in statement.walk()) else 1


def _file_blocks(file: ClaimFile, outcomes: Sequence[Outcome], key: str = "") -> Iterator[Block]:
    """`key` keeps the labels of several files apart."""
    system = file.system
    if system.source:
        yield Paragraph([f"Source: {system.source}"])
    failed = sorted((o for o in outcomes if o.verdict in _FAILED), key=lambda o: _weight(system, o.claim))
    if gravest := [outcome for outcome in failed if _weight(system, outcome.claim) == _weight(system, failed[0].claim)]:
        rows = [([o.claim.place or o.claim.id], _gist(o.claim), _remedy(o)) for o in gravest]
        yield Table(rows, ["refuted", "statement", "correction"])
    yield from (loading_code(file), Code("report = model.verify_claims()\nprint(report)"))
    groups: dict[str, list[Block]] = {title: [] for title in _FAILURES}
    for index, outcome in enumerate(failed):
        finding = _finding(system, outcome, f"finding:{key}{index + 1}")
        groups[_FAILURES[_weight(system, outcome.claim)]] += [finding, Code(f"report[{outcome.claim.id!r}]")]
    if failed:
        yield Section("Refuted claims", [Section(title, blocks) for title, blocks in groups.items() if blocks])
    names: list[list[Line]] = [
        [[tree.name(name)], ["the equilibria with ", where]] for name, where in system.equilibria.items()
    ]
    yield Section("The model", [*model_blocks(system), Table(names)])
    for title, verdict in _OTHERS.items():
        if entries := [claim_entry(system, outcome) for outcome in outcomes if outcome.verdict == verdict]:
            yield Section(title, [Entries(entries)])
    yield from unchecked_blocks(file)


def _finding(system: System, outcome: Outcome, label: str) -> Theorem:
    claim, entry = outcome.claim, claim_entry(system, outcome)
    opening = Paragraph([*entry.cells[-1], " " * bool(claim.says), "This claim is ", *entry.cells[0], "."])
    return Theorem(label, [claim.id] if claim.id else [], [opening, *entry.details], "Finding")


def verdict_document(system: System, outcome: Outcome) -> Document:
    """A proved claim as a theorem with its proof, or a refuted one as a finding."""
    model = Paragraph(stated_model(system))
    if outcome.verdict in _FAILED:
        return Document("", [model, _finding(system, outcome, "finding")])
    if outcome.verdict != "proved":
        return Document("", [])
    claim = outcome.claim
    selection = None if claim.at is None else system.equilibria.get(claim.at.text, claim.at)
    where = ["At every positive state"] if selection is None else ["At every equilibrium with ", *in_words(selection)]
    given = [] if claim.given == tree.TRUE else [", if ", *in_words(claim.given)]
    iff = [] if claim.iff is None else [" if and only if ", *in_words(claim.iff)]
    rows = [row for row in statement_rows(system, claim) if row[0] in ("variables", "values")]
    setting = [part for _, line in rows for part in ("Let ", *line, ". ")]
    lets = abbreviations_in(system, claim.parts)
    here = [" Here ", *listed(lets), "."] if lets else []
    is_global = speaks_of(claim.that, _ABOUT_ORBITS) and selection is None
    line = [
        *setting,
        *(["For all parameters"] if is_global else where),
        *given,
        ", we have ",
        *in_words(claim.that),
        *iff,
        ".",
        *here,
    ]
    return Document(
        "",
        [model, Theorem("thm:claim", [claim.says] if claim.says else [], [Paragraph(set_off(line))]), _proof(outcome)],
    )


def _proof(outcome: Outcome) -> Proof:
    lines = list(step_lines(outcome.steps))
    if (
        len(lines) <= _MOST_STEPS
        and sum(len(text) for step in outcome.steps for text in step.lines()) <= _MOST_CHARACTERS
    ):
        return Proof(
            [Steps(lines)],
            [part for _, line in lines for part in (*line, " ")] if not any(depth for depth, _ in lines) else (),
        )
    name = f" of the claim {outcome.claim.id}" if outcome.claim.id else ""
    brief = [
        "The proof, by ",
        *prose(outcome.method),
        f", has no short form. It is in the certificate{name}, which verify writes with the option --certificates.",
    ]
    return Proof([Steps(lines)], brief)


def _gist(claim: Claim) -> Line:
    if claim.says:
        return [claim.says]
    place: Line = [] if claim.at is None else ["at ", claim.at, ": "]
    condition: Line = [] if claim.iff is None else [" if and only if ", claim.iff]
    return [*place, claim.that, *condition]


def _remedy(outcome: Outcome) -> Line:
    if outcome.correction is None:
        return ["none found"]
    if is_exact_condition(outcome) and sum(map(width, formulas(equivalence_line(outcome)))) <= 2 * _CELL:
        return equivalence_line(outcome)
    if is_exact_condition(outcome) or width(outcome.correction) > _CELL:
        return ["given with the finding"]
    return ["if and only if " * (outcome.claim.iff is not None), outcome.correction]


def _numbers(values: Mapping[str, Fraction]) -> Line:
    return listed(equalities({name: tree.decimal(value) for name, value in values.items()}))


def statement_rows(system: System, claim: Claim, correction: Expr | None = None) -> Rows:
    """The premises and the statement, with a mark on the part that `correction` changes."""
    rows: Rows = []
    if claim.chart:
        rows.append(("variables", listed(equalities(system.charts[claim.chart]))))
    rows += [(label, _numbers(v)) for label, v in (("values", claim.values), ("start", claim.start)) if v]
    parts = {"at": claim.at, "given": claim.given, "claim": claim.that, "if and only if": claim.iff}
    if correction is not None:
        parts["claim" if claim.iff is None else "if and only if"] = with_changes_marked(
            claim.iff or claim.that, correction
        )
    return rows + [(label, [part]) for label, part in parts.items() if part is not None and part != tree.TRUE]


def claim_entry(system: System, outcome: Outcome) -> Entry:
    claim, correction = outcome.claim, outcome.correction
    exact = is_exact_condition(outcome)
    rows = statement_rows(system, claim, None if exact else correction)
    mentioned = [*claim.parts, *([] if correction is None else [correction])]
    rows += labelled("where", ([meaning] for meaning in abbreviations_in(system, mentioned)))
    rows += witness_rows(outcome, "counterexample")
    rows += labelled("giving", abbreviation_lines(system, outcome))
    rows += labelled("the model", model_lines(system, outcome))
    rows += labelled("Jacobian", jacobian_lines(system, outcome))
    rows += labelled("there", map(_evaluated, outcome.evaluations))
    if exact:
        rows.append(("correction", equivalence_line(outcome)))
    elif correction is not None:
        rows.append(("correction", [with_changes_marked(correction, claim.iff or claim.that)]))
        rows += [("change", prose(outcome.difference))] if outcome.difference else []
    if outcome.verdict not in ("proved", "refuted") and not outcome.steps:
        rows.append(("why", prose(outcome.method)))
    rows += [("note", [claim.note])] if claim.note else []
    details: list[Block] = [Table([([label], line) for label, line in rows])]
    details += [_proof(outcome)] if outcome.steps else []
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
