"""The results about a map, delays, fractional order or diffusion, for the terminal and as data."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from string import Formatter

from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._language.claim import Claim
from .._study.findings import Survey
from .._study.results import Result
from .._typesetting.document import Block, Line, Part, Section, Table, listed
from .rows import Rows, decimals_line


def sentence(result: Result, shown: Callable[[str, Expr | tuple[Expr, ...]], Line]) -> Line:
    line: list[Part] = []
    for text, name, _, _ in Formatter().parse(result.text):
        line += [text, *(shown(name, result.parts[name]) if name else [])]
    return [part for part in line if part != ""]


def result_rows(results: tuple[Result, ...]) -> Rows:
    """Each definition gets a row of its own."""
    rows: Rows = []
    for result in results:
        brief = replace(result, text=result.text.replace(", where {definitions}.", ", where"))
        rows.append(
            (result.topic, sentence(brief, lambda _, part: listed(part) if isinstance(part, tuple) else [part]))
        )
        rows += (
            [("", [each]) for each in definitions]
            if isinstance(definitions := result.parts.get("definitions"), tuple)
            else []
        )
    return rows


def example_sections(survey: Survey) -> Iterator[Block]:
    for example in survey.examples:
        rows: Rows = []
        for name, place, results in example.equilibria:
            rows += [(name, decimals_line(place))]
            rows += [("", line) for _, line in result_rows(results)]
        yield Section(f"At the values {example.name}", [Table([([label], line) for label, line in rows])])


def result_data(result: Result) -> dict[str, object]:
    line = sentence(result, lambda _, part: listed(part) if isinstance(part, tuple) else [part])
    text = "".join(as_text(part) if isinstance(part, Expr) else str(part) for part in line)
    return {"topic": result.topic, "text": text, "formulas": result.parts}


def result_claims(survey: Survey) -> Iterator[Claim]:
    for found in survey.equilibria:
        for result in found.results:
            if result.claim is not None and result.topic != "stable":
                yield replace(result.claim, says=f"{result.topic[0].upper()}{result.topic[1:]}.")
