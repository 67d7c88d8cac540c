"""What could not be derived, listed once, with the reason."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..._typesetting.document import Block, Items, Line, Paragraph
from .writing import Paper, say, series

_STAGES = {"existence": "An exact condition for {E} to exist", "number": "How many equilibria {E} there can be"}


def _question(paper: Paper, question: str) -> Line:
    """With the name of an equilibrium that ends it written as the text writes it."""
    words, _, last = question.rpartition(" ")
    return [f"{words} ", paper.symbol(last)] if last in paper.exposition.accounts else [question]


def _missing(paper: Paper) -> Iterator[Line]:
    survey = paper.survey
    yield from ([note] for note in survey.left_out)
    for found in survey.equilibria:
        for stage, reason in (re.split(": ", note, maxsplit=1) for note in found.left_out):
            if stage in _STAGES and not paper.account(found).position.is_special:
                yield say(_STAGES[stage] + ": {reason}.", E=paper.symbol(found.name), reason=reason)
    if survey.long_term is None:
        yield ["Positivity, boundedness and global behaviour: the time ran out."]
    elif questions := [_question(paper, question) for question in survey.long_term.unanswered]:
        yield say("None of the theorems that were tried settles {questions}.", questions=series(questions, " or "))
    yield from paper.omissions


def omissions(paper: Paper) -> Iterator[Block]:
    lines = [list(line) for line in dict.fromkeys(map(tuple, _missing(paper)))]
    yield from [Items(lines)] if len(lines) > 1 else map(Paragraph, lines)
