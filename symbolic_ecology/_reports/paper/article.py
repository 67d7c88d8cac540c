"""The sections of the paper, in their order."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ..._jobs.illustrations import Examples
from ..._model.kinds import Kind
from ..._study.findings import Survey
from ..._typesetting.document import Block, Code, Document, Section
from .bifurcations import bifurcations
from .equilibria import equilibria
from .examples import numerical_examples
from .global_dynamics import permanence, positivity
from .harvesting import harvesting
from .invasion import invasion
from .kinds import THEORIES, of_the_kind
from .model import the_model
from .omissions import omissions
from .stability import local_stability
from .writing import Paper

# A section that has nothing to say is left out.
SECTIONS: dict[str, Callable[[Paper], Iterable[Block]]] = {
    "The model": the_model,
    "Positivity and boundedness": positivity,
    "Equilibria": equilibria,
    "Local stability": local_stability,
    "Thresholds of invasion": invasion,
    "Permanence and global stability": permanence,
    "Bifurcations": bifurcations,
    "Harvesting": harvesting,
    "Numerical examples": numerical_examples,
    "What was not decided": omissions,
}


def _sections(kind: Kind) -> dict[str, Callable[[Paper], Iterable[Block]]]:
    """A kind that is not a flow has only those that hold for every kind. Its own comes before the last."""
    *kept, last = [
        (t, write) for t, write in SECTIONS.items() if kind.is_flow or write in (the_model, equilibria, omissions)
    ]
    own = [(THEORIES[type(kind)].title, of_the_kind)] if type(kind) in THEORIES else []
    return dict([*kept, *own, last])


def article(survey: Survey, examples: Examples) -> Document:
    paper = Paper(survey, examples)
    sections = [Section(title, list(write(paper))) for title, write in _sections(survey.system.kind).items()]
    sections.append(Section("long formulas", paper.appendix, is_appendix=True))
    blocks: list[Block] = [section for section in sections if not all(isinstance(b, Code) for b in section.blocks)]
    return Document(survey.system.title or "Analysis of a model", [*blocks, Code("model.analyze()")])
