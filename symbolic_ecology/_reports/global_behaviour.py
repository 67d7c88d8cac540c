"""The section of an analysis that speaks of all orbits."""

from __future__ import annotations

from dataclasses import replace

from .._algebra import expression as tree
from .._prover.steps import Step
from .._study.findings import LongTermFindings, TheoremFindings
from .._typesetting.document import Block, Line, Marked, Paragraph, Section, Table
from .rows import labelled, proof_rows

# For each word, what it says when it fails and when it holds.
_SENTENCES = {
    "invariant": ("Some positive orbit leaves the positive states", "Positive states stay positive"),
    "bounded": ("Some positive orbit is unbounded", "Every positive orbit is bounded"),
    "permanent": ("The system is not permanent", "The system is permanent"),
    "globally_stable": ("{} is not globally stable", "{} is globally stable"),
    "cycle": ("There is no positive cycle", "There is a positive cycle"),
    "attracts": (
        "No open set of positive starts tends to the origin",
        "An open set of positive starts tends to the origin",
    ),
}


def long_term_section(found: LongTermFindings) -> Section:
    blocks: list[Block] = []
    # Most proofs open by showing again that states stay positive.
    positivity = next((t.steps for t in found.theorems if t.word.text == "invariant" and t.holds), ())
    for theorem in found.theorems:
        repeats = len(theorem.steps) > len(positivity) > 1 and theorem.steps[: len(positivity)] == positivity
        steps = (Step("Positive states stay positive, as above."), *theorem.steps[len(positivity) :])
        blocks += theorem_blocks(replace(theorem, steps=steps) if repeats else theorem)
    if found.unanswered:
        blocks.append(Paragraph([Marked(f"No theorem settled: {'; '.join(found.unanswered)}.", "undecided")]))
    return Section("Global behaviour", blocks)


def theorem_blocks(found: TheoremFindings) -> list[Block]:
    rows = [
        *labelled("in the limit", ([bound] for bound in found.bounds)),
        ("by", [found.theorem]),
        *proof_rows(found.steps),
    ]
    return [Paragraph(theorem_statement(found)), Table([([label], line) for label, line in rows])]


def theorem_statement(found: TheoremFindings) -> Line:
    sentence = Marked(_SENTENCES[found.word.text][found.holds].format(found.equilibrium), "strong")
    parts = found.condition.args if found.condition.head == "and" else (found.condition,)
    rest = tree.all_of(*(part for part in parts if part != tree.call("stable")))
    where = " wherever it exists" * bool(found.equilibrium) + " and is stable" * (tree.call("stable") in parts)
    return [sentence, where, *(["."] if rest == tree.TRUE else [" if ", rest, ". This condition is sufficient."])]
