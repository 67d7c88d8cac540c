"""The section of an analysis that speaks of all orbits."""

from __future__ import annotations

from dataclasses import replace

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._prover.steps import Step
from .._study.findings import LongTermFindings, TheoremFindings
from .._typesetting.document import Block, Line, Marked, Paragraph, Section, Table
from .._typesetting.forms import form
from .rows import labelled, proof_rows

# For each predicate, what it says when it fails and when it holds.
_CONCLUSIONS = {
    "invariant": (
        "some solution of {model} with positive initial values does not stay positive",
        "every solution of {model} with positive initial values stays positive",
    ),
    "bounded": ("some positive solution of {model} is unbounded", "every positive solution of {model} is bounded"),
    "permanent": ("{model} is not permanent", "{model} is permanent"),
    "globally_stable": (
        "{E} is not globally asymptotically stable",
        "{E} is globally asymptotically stable among positive solutions",
    ),
    "cycle": ("{model} has no positive periodic orbit", "{model} has a positive periodic orbit"),
    "stable_cycle": ("{model} has no stable positive limit cycle", "{model} has a stable positive limit cycle"),
    "attracts": (
        "no open set of positive initial values is attracted to the origin",
        "an open set of positive initial values is attracted to the origin",
    ),
}


def conclusion(found: TheoremFindings) -> str:
    """A clause, in which {model} and {E} stand for the model and the equilibrium."""
    name = found.word.text if found.word.head == "call" else "bounded"
    return _CONCLUSIONS.get(name, (f"{name}() fails", f"{name}() holds"))[found.holds]


def as_limit(bound: Expr) -> Expr:
    """A bound that holds in the limit, with lim sup or lim inf."""
    left, right = bound.args
    if left.head == "call" and left.text in ("limsup", "liminf"):
        return Expr(bound.head, (form(left.text, *left.args), right))
    return Expr(bound.head, (form("limsup" if bound.head[0] == "<" else "liminf", left), right))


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
        *labelled("bounds", ([as_limit(bound)] for bound in found.bounds)),
        ("by", [found.theorem]),
        *proof_rows(found.steps),
    ]
    return [Paragraph(theorem_statement(found)), Table([([label], line) for label, line in rows])]


def theorem_statement(found: TheoremFindings) -> Line:
    clause = conclusion(found).format(model="the system", E=f"the equilibrium {found.equilibrium}")
    sentence = Marked(clause[0].upper() + clause[1:], "strong")
    parts = found.condition.args if found.condition.head == "and" else (found.condition,)
    rest = tree.all_of(*(part for part in parts if part != tree.call("stable")))
    where = " wherever it exists" * bool(found.equilibrium) + " and its eigenvalues have negative real parts" * (
        tree.call("stable") in parts
    )
    return [
        sentence,
        where,
        *(
            ["."]
            if rest == tree.TRUE
            else [" if and only if ", rest, "."]
            if found.necessary
            else [" if ", rest, ". This condition is sufficient."]
        ),
    ]
