"""One result with its proof, and as much of the paper as it needs to stand alone."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ..._jobs.illustrations import Examples
from ..._study.findings import Survey
from ..._typesetting.document import Block, Document, Paragraph, formulas
from .equilibria import introduction
from .model import the_model
from .writing import Paper


def excerpt(survey: Survey, write: Callable[[Paper], Iterable[Block]], introduced: str = "") -> Document:
    """With the model, and each equilibrium that it speaks of but the one that `write` has `introduced` itself."""
    trial = Paper(survey, Examples())
    used = {name for formula in formulas(list(write(trial))) for name in formula.names}
    used |= {site for name, (site, _) in trial.exposition.thresholds.items() if name in used}
    paper = Paper(survey, Examples())
    blocks = list(the_model(paper))
    needed = [
        found for found in survey.equilibria if paper.symbol(found.name).text in used and found.name != introduced
    ]
    blocks += [Paragraph(paper.sentence(introduction(paper, found))) for found in needed]
    blocks += [*write(paper), *paper.appendix]
    return Document("", blocks if used or trial.printed_steps else [])
