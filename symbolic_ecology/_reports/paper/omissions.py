"""What could not be derived, listed once, with the reason."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ..._algebra.expression import Expr
from ..._typesetting.document import Block, Items, Line, Paragraph
from .writing import Paper, say, series

_STAGES = {"existence": "An exact condition for {E} to exist", "number": "How many equilibria {E} there can be"}


def _questions(paper: Paper, questions: Sequence[str]) -> list[Line]:
    """Those that differ only in the equilibrium that they end with are one, with the symbols of the text."""
    about: dict[str, list[Expr]] = {}
    for question in questions:
        words, _, last = question.rpartition(" ")
        if last in paper.exposition.accounts:
            about.setdefault(f"{words} ", []).append(paper.symbol(last))
        else:
            about[question] = []
    return [[words, *series(symbols, " or ")] for words, symbols in about.items()]


def _missing(paper: Paper) -> Iterator[Line]:
    survey = paper.survey
    yield from ([note] for note in survey.left_out)
    for found in survey.equilibria:
        for stage, reason in (re.split(": ", note, maxsplit=1) for note in found.left_out):
            if stage in _STAGES and not paper.account(found).position.is_special:
                yield say(_STAGES[stage] + ": {reason}.", E=paper.symbol(found.name), reason=reason)
    if survey.long_term is None:
        yield from [["Positivity, boundedness and global behaviour: the time ran out."]] * survey.system.kind.is_flow
    elif questions := _questions(paper, survey.long_term.unanswered):
        yield say("None of the theorems that were tried settles {questions}.", questions=series(questions, ", or "))
    yield from paper.omissions


def omissions(paper: Paper) -> Iterator[Block]:
    lines = [list(line) for line in dict.fromkeys(map(tuple, _missing(paper)))]
    yield from [Items(lines)] if len(lines) > 1 else map(Paragraph, lines)
