"""The equations, what is assumed of them, and the names that hold throughout."""

from __future__ import annotations

from collections.abc import Iterator

from ..._algebra import expression as tree
from ..._language.claim import ClaimFile
from ..._model.system import System
from ..._study.exposition.names import used_lets
from ..._typesetting.document import Block, Display, Line, Paragraph
from ..._typesetting.notebook_writer import loading_code
from ..rows import equalities, rate_equations
from .writing import MODEL, Paper, in_words, names, say, series, set_off


def _signs(system: System) -> Line:
    free = system.free_parameters
    other = {"non-negative": system.nonnegative, "real": system.real}
    groups = {sign: [name for name in free if name in listed] for sign, listed in other.items()}
    groups["real"] += [state for state in system.states if state in system.real]
    lines = [
        [*names(group), f" {'is' if len(group) == 1 else 'are'} {sign}"] for sign, group in groups.items() if group
    ]
    if positive := [name for name in free if name not in system.nonnegative | system.real]:
        rest = "the other parameters are" if len(positive) < len(free) or system.values else "all parameters are"
        lines.append([f"{rest} positive"] if len(positive) > 1 else [*names(positive), " is positive"])
    return series(lines)


def stated_model(system: System) -> Line:
    """The equations with the file's own abbreviations, and what is assumed."""
    lets = equalities({name: system.lets[name] for name in used_lets(system)})
    line = say("We consider the system {equations}", equations=Display(rate_equations(system), MODEL.label))
    line = [*line, *(say(", with {lets}", lets=Display(lets)) if lets else [])]
    line = [*line, *(say(", in which {signs}", signs=signs) if (signs := _signs(system)) else []), "."]
    if (assumed := tree.all_of(*map(system.expand, system.assumptions))) != tree.TRUE:
        line += say(" We assume that {them}.", them=in_words(assumed))
    if values := equalities({name: tree.decimal(value) for name, value in system.values.items()}):
        line += say(" We take {values}.", values=series(values))
    return set_off(line)


def the_model(paper: Paper) -> Iterator[Block]:
    system, exposition = paper.system, paper.exposition
    paper.defined |= {*used_lets(system)}
    line = [*stated_model(system)]
    if shared := paper.definitions([tree.name(name) for name in exposition.model_names]):
        line += set_off(say(" Throughout, we write {shared}.", shared=Display(shared, "eq:names")))
    if system.source:
        line.append(f" The model is from {system.source.rstrip('.')}.")
    yield Paragraph(line)
    if singular := paper.survey.singular:
        yield paper.text(
            "The right-hand side is undefined where {where}, so no equilibrium lies there.",
            where=in_words(tree.any_of(*singular)),
        )
    yield loading_code(ClaimFile(system))
