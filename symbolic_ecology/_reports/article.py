"""The written report of `analyze`, laid out as the analysis section of a paper."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, count

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._figures.pictures import picture
from .._language.claim import ClaimFile
from .._model.system import System
from .._study.findings import MOST_OPERATORS, EquilibriumFindings, Survey, TheoremFindings
from .._typesetting.document import (
    Block,
    Code,
    Document,
    Figure,
    Line,
    Marked,
    Paragraph,
    Proof,
    Proposition,
    Section,
    Steps,
    Table,
    listed,
    prose,
)
from .._typesetting.latex_notation import MATRIX
from .._typesetting.line_breaking import width
from .._typesetting.notebook_writer import loading_code
from .analysis import conservation_sections, eigenvalue_lines, existence_rows, model_blocks, position_rows, summary_line
from .bifurcations import diagram_section, map_section
from .global_behaviour import theorem_statement
from .harvesting import harvesting_sections
from .rows import (
    Rows,
    condition_line,
    equalities,
    is_rounded,
    labelled,
    step_lines,
    table_with_names,
    taken_names,
    with_names,
)

# In ems: the widest formula for a cell of the table of equilibria, and the widest Jacobian to print as a matrix.
_CELL, _MATRIX = 26.0, 25.0
_TOPICS = {
    "invariant": "positivity",
    "bounded": "boundedness",
    "permanent": "permanence",
    "globally_stable": "global stability",
    "cycle": "cycles",
    "attracts": "extinction",
}
_WELL_POSED = ("invariant", "bounded")


def article(survey: Survey, at_values: Mapping[str, Survey]) -> Document:
    """`at_values` has a survey for some of the model's named sets of values."""
    system = survey.system
    theorems = survey.long_term.theorems if survey.long_term else ()
    parts: dict[str, Sequence[Block]] = {
        "The model": [*model_blocks(system), loading_code(ClaimFile(system))],
        "Positivity and boundedness": [b for t in theorems if t.word.text in _WELL_POSED for b in _theorem(t)],
        "Equilibria and their local stability": list(_equilibria(survey)),
        "Global behaviour": [b for t in theorems if t.word.text not in _WELL_POSED for b in _theorem(t)],
    }
    blocks: list[Block] = [Paragraph([f"Source: {system.source}"])] if system.source else []
    blocks += [Section(title, inner) for title, inner in parts.items() if inner]
    blocks += [*conservation_sections(survey), *_bifurcations(survey)]
    if survey.harvest:
        derived = harvesting_sections(system, replace(survey.harvest, left_out=()))
        blocks.append(Section("Harvesting", [*derived, Code("model.harvesting()")]))
    if at_values:
        blocks.append(Section("Numerical examples", [_example(name, found) for name, found in at_values.items()]))
    if undecided := [Paragraph(line) for line in _undecided(survey)]:
        blocks.append(Section("What was not decided", undecided))
    return Document(system.title or "Analysis of a model", [*blocks, Code("model.analyze()")])


def _theorem(found: TheoremFindings) -> list[Block]:
    plain = [part.text if isinstance(part, Marked) else part for part in theorem_statement(found)]
    if found.equilibrium and isinstance(opening := plain[0], str) and opening.startswith(found.equilibrium):
        plain[:1] = [tree.name(found.equilibrium), opening.removeprefix(found.equilibrium)]
    bounds: Line = [" In the limit, ", *listed(found.bounds), "."] if found.bounds else []
    steps = Steps([(0, [f"Method: {found.theorem}."]), *step_lines(found.steps)])
    title = _TOPICS.get(found.word.text, found.word.text.replace("_", " "))
    return [Proposition([title], [Paragraph([*plain, *bounds])]), Proof([steps])]


def _equilibria(survey: Survey) -> Iterator[Block]:
    system = survey.system
    complete = " There are no others." * (survey.complete and bool(survey.equilibria))
    meaning = " Stable means that every eigenvalue of the Jacobian has a negative real part."
    yield Paragraph([*summary_line(survey), complete, meaning * bool(survey.equilibria)])
    yield Table([_table_row(system, f) for f in survey.equilibria], ["name", "position", "exists", "stable"])
    yield from (
        Paragraph(["A rate is undefined where ", c, ", so no equilibrium lies there."]) for c in survey.singular
    )
    for found in survey.equilibria:
        yield Proposition(["equilibrium ", tree.name(found.name)], list(_statement(system, found)))
        yield from [Proof(proof)] if (proof := list(_derivation(system, found))) else []
        yield Code(f"model.equilibrium({found.name!r})")


def _at_equilibrium(system: System, node: Expr) -> Expr:
    return node.substitute({state: tree.name(f"{state}*") for state in system.states})


def _starred(system: System, rows: Rows) -> Rows:
    return [(label, [_at_equilibrium(system, p) if isinstance(p, Expr) else p for p in line]) for label, line in rows]


def _table_row(system: System, found: EquilibriumFindings) -> list[Line]:
    def cell(condition: Expr | None) -> Line:
        if condition is None:
            return [Marked("not derived", "undecided")]
        if condition in (tree.TRUE, tree.FALSE):
            return ["yes" if condition == tree.TRUE else "no"] if found.decimals else condition_line(condition)
        return [_at_equilibrium(system, condition)] if width(condition) <= _CELL else ["see below"]

    place = [
        _at_equilibrium(system, value if width(value) <= _CELL / 2 else tree.name(state))
        for state, value in (found.decimals or found.coordinates).items()
    ]
    exists = tree.TRUE if found.decimals else found.exists
    opening = "about (" if any(map(is_rounded, (found.decimals or {}).values())) else "("
    return [[tree.name(found.name)], [opening, *listed(place), ")"], cell(exists), cell(found.stable)]


def _statement(system: System, found: EquilibriumFindings) -> Iterator[Block]:
    rows = [*position_rows(found), *existence_rows(found)]
    rows += [] if found.stable is None else [("stable", condition_line(found.stable))]
    said: dict[str, list[Line]] = {}
    for label, line in with_names(system, _starred(system, rows)):
        said.setdefault(label or next(reversed(said)), []).append(line)
    which = [" with ", *said["those with"][0]] if "those with" in said else []
    yield Paragraph(["The equilibrium" if found.most == 1 or found.decimals else "Each equilibrium", *which, " has"])
    yield Steps([(2, [*line, "," if n < len(said["position"]) else "."]) for n, line in enumerate(said["position"], 1)])
    for line in said.get("exists", ()):
        is_printed = found.exists is not None and found.exists.operators <= MOST_OPERATORS
        opening = "It exists " if is_printed else "For its existence, "
        yield Paragraph(["It always exists."] if found.exists == tree.TRUE else [opening, *line, "."])
    yield from (Paragraph(["Their number is ", *line, "."]) for line in said.get("how many", ()))
    if found.stable is not None:
        always, never = ("", "not ") if found.decimals else ("always ", "never ")
        settled = {tree.TRUE: f"It is {always}stable.", tree.FALSE: f"It is {never}stable."}.get(found.stable)
        kinds = f" Its type is {' or '.join(found.kinds)}." * (0 < len(found.kinds) <= 3)
        yield Paragraph([settled, kinds] if settled else ["It is stable ", *said["stable"][0], ".", kinds])
    if meanings := [part for line in said.get("where", ()) for part in line if isinstance(part, Expr)]:
        yield Paragraph(["Here ", *listed(meanings), "."])


def _decimal_eigenvalues(found: EquilibriumFindings) -> Line:
    return prose(", ".join(f"`{value.replace('i', '*i')}`" for value in found.eigenvalue_decimals))


def _jacobian_lines(system: System, entries: Sequence[Sequence[Expr]]) -> list[Line]:
    # An entry is the letter with its indices, so J_12 in the model takes the letter too.
    taken = {re.sub(r"_?\d_?\d[\d_]*$", "", name) for name in taken_names(system)}
    letter = next(name for name in chain(("J", "M"), ("Jac" + "_" * n for n in count())) if name not in taken)
    matrix = tree.call(MATRIX, *(tree.call("row", *row) for row in entries))
    if width(_at_equilibrium(system, matrix)) <= _MATRIX:
        return [equalities({letter: matrix})]
    apart = "_" * (len(entries) > 9)
    named = {f"{letter}_{i}{apart}{j}": entry for i, row in enumerate(entries, 1) for j, entry in enumerate(row, 1)}
    zeros = equalities({name: entry for name, entry in named.items() if entry == tree.ZERO})
    others = equalities({name: entry for name, entry in named.items() if entry != tree.ZERO})
    return [*([part] for part in others), *([listed(zeros)] if zeros else [])]


def _derivation(system: System, found: EquilibriumFindings) -> Iterator[Block]:
    if found.jacobian is None:
        return
    yield Paragraph(["The position solves the equilibrium equations, and they shorten the Jacobian there."])
    rows: Rows = []
    if found.eigenvalue_decimals:
        rows.append(("eigenvalues", _decimal_eigenvalues(found)))
        test = "The signs of the real parts were decided exactly, and not from these decimals"
    elif len(found.jacobian) == 2 and found.factors:
        rows += [("trace", [tree.negated(found.coefficients[0])]), ("determinant", [found.coefficients[1]])]
        test = "Both eigenvalues have negative real parts just when the trace is negative and the determinant positive"
    else:
        rows += labelled("eigenvalues", eigenvalue_lines(system, found))
        test = "The equilibrium is stable just when each of these is negative"
        if len(found.eigenvalues) < len(found.jacobian):
            test = "The Routh-Hurwitz criterion says when all the eigenvalues have negative real parts"
    entries = labelled("Jacobian", _jacobian_lines(system, found.jacobian))
    if found.decimals is not None and any(width(entry) > _CELL for row in found.jacobian for entry in row):
        # An exact algebraic number tells a reader less than the eigenvalues do.
        entries = []
    yield table_with_names(system, _starred(system, [*entries, *rows]), "B")
    if found.stable is not None:
        reduction = " Under the assumptions, and where the equilibrium exists, that reduces to the statement."
        yield Paragraph([test, ".", reduction * (found.decimals is None)])


def _range(window: tuple[float, float]) -> str:
    return f"({float(window[0])!r}, {float(window[1])!r})"


def _bifurcations(survey: Survey) -> Iterator[Section]:
    if diagram := survey.diagram:
        section, varied = diagram_section(diagram), tree.name(diagram.parameter)
        figures = [
            Figure(
                partial(picture, diagram, state),
                ["The level of ", tree.name(state), " at each equilibrium, as ", varied, " varies."],
            )
            for state in survey.system.states
        ]
        call = f"model.bifurcation_diagram({diagram.parameter!r}, {_range(diagram.window)})"
        code = f"diagram = {call}\ndiagram.plot()\ndiagram"
        yield Section(section.title, [*section.blocks, *figures, Code(code)])
    if plane := survey.map:
        section, (first, second) = map_section(plane), plane.parameters
        figure = Figure(
            partial(picture, plane, ""),
            ["The equilibria in each region of ", tree.name(first), " and ", tree.name(second), "."],
        )
        windows = ", ".join(map(_range, plane.windows))
        code = f"plane = model.bifurcation_map({first!r}, {second!r}, [{windows}])\nplane.plot()\nplane"
        yield Section(section.title, [*section.blocks, figure, Code(code)])


def _example(name: str, survey: Survey) -> Section:
    system = survey.system
    values = equalities({parameter: tree.decimal(value) for parameter, value in system.values.items()})
    rows = [
        [*_table_row(system, f)[:2], _decimal_eigenvalues(f), [" or ".join(f.kinds) or "not derived"]]
        for f in survey.equilibria
    ]
    opening = [Paragraph([*listed(values), "."]), Paragraph(summary_line(survey))]
    notes = [Paragraph([Marked(note, "undecided")]) for note in survey.left_out]
    code = Code(f"model.with_values({name!r}).equilibria()")
    table = Table(rows, ["name", "position", "eigenvalues", "type"])
    return Section(f"Values {name}", [*opening, table, *notes, code])


def _undecided(survey: Survey) -> Iterator[Line]:
    yield from ([note] for note in survey.left_out)
    for found in survey.equilibria:
        name = tree.name(found.name)
        for note in found.left_out:
            yield ["For ", name, f", {note}."]
        if found.exists is None and found.decimals is None:
            yield ["For ", name, ", no exact condition of existence was found."]
    if survey.harvest:
        yield from ([f"For harvesting, {note}."] for note in survey.harvest.left_out)
    elif survey.system.control:
        yield ["Harvesting was not derived."]
    if survey.long_term is None:
        yield ["Positivity, boundedness and global behaviour were not derived."]
    elif survey.long_term.unanswered:
        yield [f"No theorem settled: {'; '.join(survey.long_term.unanswered)}."]
