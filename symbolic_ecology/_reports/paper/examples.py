"""The file's sets of values: the equilibria at each, and figures for one of them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import partial

from ..._algebra import expression as tree
from ..._algebra.notation import as_text
from ..._figures.pictures import orbits_picture
from ..._study.findings import EquilibriumFindings, Survey
from ..._typesetting.document import Block, Code, Figure, Line, Part, Ref, Table
from ..rows import equalities
from .decimals import decimal_eigenvalues, kind_text, rounded
from .diagrams import diagram_blocks
from .harvesting import policy_blocks
from .writing import Paper, as_point, say, series

# The most rows of a table that is sure to fit on a page.
_ROWS = 36


def _symbol(paper: Paper, found: EquilibriumFindings) -> Line:
    """That of the general equilibrium with the same states present, if there is just one."""

    def absent(family: EquilibriumFindings) -> list[bool]:
        return [value == tree.ZERO for value in family.coordinates.values()]

    general = [
        f for f in paper.survey.equilibria if absent(f) == absent(found) and not paper.account(f).position.is_special
    ]
    return [paper.symbol(general[0].name)] if len(general) == 1 else []


def _rows(paper: Paper, name: str, survey: Survey) -> Iterator[list[Line]]:
    for index, found in enumerate(survey.equilibria):
        place: Line = (
            [as_point([rounded(as_text(v)) for v in found.decimals.values()])]
            if found.decimals
            else ["not a single point"]
        )
        yield [[name * (index == 0)], _symbol(paper, found), place, decimal_eigenvalues(found), [kind_text(found)]]
    if not survey.equilibria and survey.complete:
        yield [[name], [], ["none"], [], []]
    paper.omissions += [[f"The equilibria at the values {name}: {note}"] for note in survey.left_out]


def _values(paper: Paper) -> Line:
    """The first set in full, and each other by what it changes in the nearest one before it."""
    sets = {name: survey.system.values for name, survey in paper.examples.surveys.items()}
    line: list[Part] = []
    for index, (name, values) in enumerate(sets.items()):
        changes = {other: {n: v for n, v in values.items() if sets[other].get(n) != v} for other in [*sets][:index]}
        nearest = min(changes, key=lambda other: len(changes[other]), default="")
        changed = changes.get(nearest, values)
        template = (
            ("The set {name} is {nearest} with {values}. ") if changed else "The set {name} is the same as {nearest}. "
        )
        template = "The set of values {name} has {values}. " if len(changed) == len(values) else template
        line += say(template, name=name, nearest=nearest, values=_listed(changed))
    return line


def _listed(values: Mapping[str, Fraction]) -> Line:
    return series(equalities({name: tree.decimal(value) for name, value in values.items()}))


def _figures(paper: Paper) -> Iterator[Block]:
    examples = paper.examples
    values: Line = [f", at the values {examples.drawn}"] if examples.drawn else []
    model = f"model.with_values({examples.drawn!r})" if examples.drawn else "model"
    if examples.series or examples.portrait:
        label = paper.label("fig:orbits")
        start = series(equalities({state: tree.decimal(value) for state, value in examples.start.items()}))
        shown = [say("the solution from {start}", start=start)] * bool(examples.series) + [
            ["the phase portrait"]
        ] * bool(examples.portrait)
        fate = f" Numerically, that solution {examples.fate}." * bool(examples.fate)
        yield paper.text(
            "{figure} shows {shown}{values}.{fate}",
            figure=Ref(label, "The figure"),
            shown=series(shown),
            values=values,
            fate=fate,
        )
        caption = say("{shown}{values}.", shown=series(shown), values=values)
        yield Figure(
            partial(orbits_picture, examples.series, examples.portrait),
            [f"T{str(caption[0])[1:]}", *caption[1:]],
            label,
            is_wide=len(shown) > 1,
        )
        yield Code(f"{model}.simulate({ {state: str(value) for state, value in examples.start.items()}!r}).plot()")
    if examples.diagram:
        others = [f", with the other values as in {examples.drawn}"] if examples.drawn else []
        # A state that is absent from every branch would give an empty figure.
        present = [s for s in paper.system.states if any(any(b.states[s]) for b in examples.diagram.branches)]
        yield from diagram_blocks(paper, examples.diagram, (present or paper.system.states)[-1:], model, others)
    if examples.policies is not None:
        system, shown_before = paper.system, examples.surveys.get(examples.controlled)
        given = {
            *(shown_before.system.values if shown_before else ()),
            *system.states,
            *(system.control.controls if system.control else ()),
        }
        more = {name: value for name, value in system.value_sets[examples.controlled].items() if name not in given}
        values = say(
            (", at the values {name}{more}"), name=examples.controlled, more=[", with ", *_listed(more)] if more else []
        )
        yield from policy_blocks(paper, examples.policies, values)


def numerical_examples(paper: Paper) -> Iterator[Block]:
    surveys = paper.examples.surveys
    rows = [row for name, survey in surveys.items() for row in _rows(paper, name, survey)]
    tables = {paper.label("tab:examples"): rows[start : start + _ROWS] for start in range(0, len(rows), _ROWS)}
    if tables:
        yield paper.text(
            "{values}The equilibria are given in {tables}.",
            values=_values(paper),
            tables=series(Ref(label, "the table") for label in tables),
        )
    for label, part in tables.items():
        caption = ["The equilibria and their eigenvalues, to four digits. Each type is decided exactly."]
        yield Table(part, ["values", "", "equilibrium", "eigenvalues", "type"], label, caption)
    yield from (Code(f"model.with_values({name!r}).equilibria()") for name in surveys)
    yield from _figures(paper)
