"""The report on a rescaling."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._analysis.rescaling.units import TIME
from ..._jobs.topics.rescaling import Rescaled
from ..._language.claim import ClaimFile
from ..._typesetting.document import Block, Line, Marked, Paragraph, Section, Table, listed, prose
from ..rows import equalities
from .topic import Topic, proved_claims, standing, verdicts_json


def _substitution(found: Rescaled) -> Table:
    change, scaling = found.change, found.scaling
    constants = {n: m for n, m in change.definitions.items() if n not in change.scaled.rates and m != tree.name(n)}
    if scaling:
        old = {
            "t" if name == TIME else name: unit * tree.name(scaling.names[name]) for name, unit in scaling.units.items()
        }
        variables: list[Line] = [[tree.regrouped(each)] for each in equalities(old)]
    else:
        variables = [
            [each] for each in equalities({state: change.definitions[state] for state in change.scaled.states})
        ]
        variables.append(["the new time passes at the rate ", change.speed])
    groups: dict[str, list[Line]] = {"variables": variables, "parameters": [[each] for each in equalities(constants)]}
    return Table([(["" if k else label], line) for label, lines in groups.items() for k, line in enumerate(lines)])


def _scaled_model(found: Rescaled) -> Iterator[Block]:
    scaled = found.change.scaled
    clock = found.scaling.names[TIME] if found.scaling else ""
    yield Paragraph(["With a prime for the derivative by ", tree.name(clock) if clock else "the new time", ":"])
    yield Table([([tree.name(state), "' ="], [scaled.expand(rate)]) for state, rate in scaled.rates.items()])
    if scaled.assumptions:
        yield Paragraph(["It assumes ", *listed(scaled.assumptions), "."])
    if control := scaled.control:
        yield Paragraph(
            ["The profit is a multiple of ", scaled.expand(control.profit), ", discounted at ", control.discount, "."]
        )


def _agreement(found: Rescaled) -> Iterator[Block]:
    if found.verdict == "proved":
        text = "by the chain rule, this is the original model at all positive states."
        yield Paragraph([standing(*found.outcomes.values()), ": ", text])
    for name, outcome in found.outcomes.items():
        if (difference := found.differences.get(name)) is not None:
            yield Paragraph(
                [Marked("refuted", "refuted"), ": the rate of ", tree.name(name), " should be ", difference.rate, "."]
            )
            if difference.term is not None and difference.mended is not None:
                yield Paragraph(["Its term ", difference.term, " should be ", difference.mended, "."])
            else:
                yield Paragraph(["As given, it is too large by ", difference.excess, "."])
        elif outcome.verdict != "proved":
            yield Paragraph(
                [Marked(outcome.verdict, outcome.verdict), ": ", outcome.claim.that, f" ({outcome.method})."]
            )
    if found.change.subject.rates != found.change.original.rates:
        yield Paragraph(
            ["Symbolic powers of products were first multiplied out, and the checker does not replay that."]
        )


def rescaling_topic(found: Rescaled, turned_back: Mapping[Expr, Expr] | None = None) -> Topic:
    """`turned_back` has results about the scaled model, each with its form in the original names."""
    change, notes = found.change, found.scaling.notes if found.scaling else ()
    before, after = len(change.original.rate_parameters), len(change.scaled.rate_parameters)
    count = f"The rates have {after} parameter{'s' * (after != 1)}, in place of {before}."
    if found.scaling and before == after:
        count = "No change of units removes a parameter from the rates."
    blocks: list[Block] = [
        Paragraph([count]),
        Section("Substitution", [_substitution(found)]),
        Section("Scaled model", [*_scaled_model(found), *(Paragraph(prose(note)) for note in notes)]),
        Section("Agreement with the original", [*_agreement(found)]),
    ]
    if turned_back:
        blocks.append(
            Section("In the original names", [Paragraph([new, " is ", old]) for new, old in turned_back.items()])
        )
    data = {
        "original": {as_text(new): old for new, old in (turned_back or {}).items()},
        "verdict": found.verdict,
        "rates": {state: change.scaled.expand(rate) for state, rate in change.scaled.rates.items()},
        "parameters": change.scaled.rate_parameters,
        "definitions": change.definitions,
        "time_factor": change.speed,
        "differences": {state: vars(difference) for state, difference in found.differences.items()},
        "notes": [note.replace("`", "") for note in notes],
        "claims": verdicts_json(found.outcomes.values()),
    }
    file = ClaimFile(change.scaled) if found.scaling else proved_claims(change.subject, found.outcomes.values())
    return Topic(f"Rescaling of {change.original.title or 'the model'}", blocks, data, file)
