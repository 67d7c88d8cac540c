"""The report on optimal control over a finite horizon."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING, Any

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._analysis.paths.conditions import Law
from ..._jobs.topics.optimal_paths import OptimalControl
from ..._typesetting.document import Block, Line, Marked, Paragraph, Section, Table, listed
from ..rows import Rows, equalities, labelled, table_with_names
from .topic import Topic, csv_text, proved_claims, standing, verdicts_json

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

    from ..._numerics.paths.solving import Solution

_THEOREMS = {
    "Mangasarian": "H is concave in the states and the controls together",
    "Arrow": "H, maximised over the controls, is concave in the states",
}


def _marked(found: OptimalControl, claim: str, line: Line) -> Line:
    return [*line, " (", standing(found.outcomes[claim]), ")"] if claim in found.outcomes else line


def _verdict(found: OptimalControl, claim: str) -> str:
    return found.outcomes[claim].verdict if claim in found.outcomes else ""


def _necessary(found: OptimalControl) -> Section:
    conditions, states = found.conditions, found.conditions.flow.states
    adjoint = (
        _marked(found, f"{state}-adjoint", [tree.name(name), "' = ", rate])
        for state, (name, rate) in zip(states, conditions.adjoint.items(), strict=True)
    )
    ends: list[Line] = [
        [each, ", with its costate free"]
        for each in equalities({s: tree.decimal(v) for s, v in conditions.end.items()})
    ]
    free = (state for state in states if state not in conditions.end)
    ends += [
        _marked(found, f"{s}-transversality", [each])
        for s, each in zip(free, equalities(conditions.transversality), strict=True)
    ]
    hamiltonian = conditions.hamiltonian.collected(conditions.hamiltonian.term.value)
    rows = [("H", [hamiltonian]), *labelled("adjoint", adjoint), *labelled("at the end", ends)]
    note = Paragraph(
        ["The Hamiltonian H and the costates are in current value, and the problem is taken to be normal."]
    )
    blocks: list[Block] = [note, table_with_names(conditions.system, rows)]
    if limits := conditions.constraints:
        blocks.append(Paragraph(["These hold where no constraint is active among ", *listed(limits), "."]))
    return Section("Necessary conditions", blocks)


def singular_control(found: OptimalControl, law: Law) -> Expr | None:
    """Unless it is proved that there is no singular arc, or the formula was refuted."""
    return law.arc.control if law.arc and _verdict(found, f"{law.name}-singular") in ("proved", "undecided") else None


def control_formula(found: OptimalControl, law: Law) -> Expr | None:
    is_proved = all(_verdict(found, f"{law.name}-{part}") == "proved" for part in ("concave", "formula"))
    return law.formula if is_proved else None


def _linear_rows(found: OptimalControl, law: Law) -> Rows:
    control = tree.name(law.name)
    sides = {"positive": law.high, "negative": law.low}
    bangs: list[Line] = [
        ["it is unbounded" if end is None else tree.compare(control, "==", end), f" where that is {sign}"]
        for sign, end in sides.items()
    ]
    rows: Rows = [
        ("switching function", _marked(found, f"{law.name}-slope", [law.slope])),
        *labelled("bang-bang", bangs),
    ]
    if _verdict(found, f"{law.name}-singular") == "vacuous":
        return [
            *rows,
            ("singular arc", ["there is none that determines the control (", Marked("proved", "proved"), ")"]),
        ]
    if law.arc is None or singular_control(found, law) is None:
        return [*rows, ("singular arc", ["no singular control was derived"])]
    condition = law.arc.legendre_clebsch
    test: Line = ["always holds" if condition == tree.TRUE else "never holds"]
    test = test if condition in (tree.TRUE, tree.FALSE) else ["holds if and only if ", condition]
    claim = f"{law.name}-legendre-clebsch"
    return [
        *rows,
        *labelled("singular arc", ([each] for each in law.arc.conditions)),
        ("singular control", _marked(found, f"{law.name}-singular", [tree.compare(control, "==", law.arc.control)])),
        ("Legendre-Clebsch", ["not derived"] if _verdict(found, claim) == "refuted" else _marked(found, claim, test)),
    ]


def _curved_rows(found: OptimalControl, law: Law) -> Rows:
    control = tree.name(law.name)
    rows: Rows = [("slope of H", _marked(found, f"{law.name}-slope", [law.slope]))]
    if (formula := control_formula(found, law)) is not None:
        return [*rows, ("maximum", _marked(found, f"{law.name}-formula", [tree.compare(control, "==", formula)]))]
    inside: Line = ["the slope is zero"]
    if law.interior is not None and _verdict(found, f"{law.name}-interior") != "refuted":
        inside = _marked(found, f"{law.name}-interior", [tree.compare(control, "==", law.interior)])
    rows += [("inside the bounds", inside), ("on a bound", ["the slope is zero, or points out of the bounds"])]
    is_concave = _verdict(found, f"{law.name}-concave") == "proved"
    return (
        rows
        if is_concave
        else [*rows, ("caution", ["H was not proved concave in it, so such a point may not be the maximum"])]
    )


def _control_section(found: OptimalControl, law: Law) -> Section:
    bounds = law.within(strictly=False)
    rows: Rows = [
        ("bounds", ["none" if bounds == tree.TRUE else bounds]),
        *(_linear_rows if law.linear else _curved_rows)(found, law),
    ]
    return Section(f"The control {law.name}", [table_with_names(found.conditions.system, rows, "B")])


def _sufficiency(found: OptimalControl) -> Section:
    if (test := found.sufficient) is not None:
        where: Line = [] if test.signs == tree.TRUE else [" wherever ", test.signs]
        along = ", and keeps those signs," * bool(where)
        line: Line = [standing(found.outcomes[test.claim.id]), f": {_THEOREMS[test.theorem]}", *where, ". "]
        line = [*line, f"By {test.theorem}'s theorem, a path that meets the necessary conditions{along} is optimal."]
        return Section("Sufficiency", [Paragraph(line)])
    reason = "Neither Mangasarian's condition nor Arrow's was proved"
    if _verdict(found, "terminal-concave") == "refuted":
        reason = "The terminal payoff is not concave"
    elif _verdict(found, "mangasarian") == "refuted":
        reason = "Mangasarian's condition fails, since H is not always concave, and Arrow's was not proved"
    return Section(
        "Sufficiency",
        [Paragraph([f"{reason}. A path that meets the necessary conditions is not proved to be optimal."])],
    )


def arcs_of(found: OptimalControl, solution: Solution) -> dict[str, list[tuple[str, float, float]]]:
    """For each linear control: the kind of each arc, its start and its end."""
    path, kinds = solution.path, {-1: "lower", 0: "singular", 1: "upper"}
    pieces = [*zip(path.arcs, (0.0, *path.switches), (*path.switches, float(path.times[-1])), strict=False)]

    def merged(index: int) -> list[tuple[str, float, float]]:
        runs = ((mode, [*run]) for mode, run in groupby(pieces, key=lambda piece: piece[0][index]))
        return [(kinds[mode], run[0][1], run[-1][2]) for mode, run in runs]

    return {law.name: merged(index) for index, law in enumerate(found.conditions.laws) if law.linear and pieces}


def _path_blocks(found: OptimalControl, solution: Solution) -> Iterator[Block]:
    path, states = solution.path, found.conditions.flow.states
    if solution.is_direct:
        yield Paragraph(
            [
                Marked("Not confirmed.", "alarm"),
                " Shooting found no path that meets the necessary conditions and pays as much, so this is the "
                "direct method's, with a control that is constant on each interval.",
            ]
        )
    if not solution.is_allowed:
        yield Paragraph(
            [
                Marked("Not feasible.", "alarm"),
                " The path breaks a sign or an assumption, which the methods do not enforce.",
            ]
        )
    final = [
        tree.compare(tree.name(s), "~=", tree.literal(f"{row[-1]:.6g}"))
        for s, row in zip(states, path.states, strict=True)
    ]
    rows: Rows = [("payoff", [f"{path.payoff:.7g}"]), (f"at the time {path.times[-1]:g}", listed(final))]
    for name, arcs in arcs_of(found, solution).items():
        lines = (
            [f"{kind}{' bound' * (kind != 'singular')} from {first:.6g} to {last:.6g}"] for kind, first, last in arcs
        )
        rows += labelled(f"arcs of {name}", lines)
    if not solution.is_direct:
        rows.append(
            ("direct method", [f"pays {solution.direct_payoff:.7g}, with a control that is constant on each interval"])
        )
    rows += labelled(
        "relative errors",
        ([f"{error:.0e} in the {name}" if error else f"none in the {name}"] for name, error in solution.errors.items()),
    )
    yield Table([([label], line) for label, line in rows])


def columns(found: OptimalControl, solution: Solution) -> dict[str, Any]:
    hamiltonian, path = found.conditions.hamiltonian, solution.path
    names = (*found.conditions.flow.states, *hamiltonian.costates, *hamiltonian.controls)
    return dict(zip(names, (*path.states, *path.costates, *path.controls), strict=True))


def _draw(found: OptimalControl, solution: Solution, canvas: Canvas) -> None:
    from ..._figures.optimal_paths import draw_path

    draw_path(found.conditions, solution.path, canvas)


def control_topic(found: OptimalControl) -> Topic:
    conditions, solution = found.conditions, found.solution
    blocks = [_necessary(found), *(_control_section(found, law) for law in conditions.laws), _sufficiency(found)]
    laws = {
        law.name: {
            "linear": law.linear,
            "slope": law.slope,
            "bounds": [law.low, law.high],
            "formula": control_formula(found, law),
            "singular": singular_control(found, law),
        }
        for law in conditions.laws
    }
    data: dict[str, Any] = {
        "adjoint": conditions.adjoint,
        "transversality": conditions.transversality,
        "controls": laws,
        "sufficient": found.sufficient and {"theorem": found.sufficient.theorem, "where": found.sufficient.signs},
        "claims": verdicts_json(found.outcomes.values()),
    }
    title = f"Optimal control of {conditions.system.title or 'the model'}"
    file = proved_claims(conditions.subject, found.outcomes.values())
    if solution is None:
        return Topic(title, blocks, data, file)
    series = {name: row.tolist() for name, row in columns(found, solution).items()}
    series = {"time" if "t" in series else "t": solution.path.times.tolist(), **series}
    numbers = {
        "payoff": solution.path.payoff,
        "direct_payoff": solution.direct_payoff,
        "confirmed": solution.is_confirmed,
    }
    data["path"] = {**numbers, "errors": solution.errors, "arcs": arcs_of(found, solution), "values": series}
    blocks.append(Section("The path (numerical)", [*_path_blocks(found, solution)]))
    table = csv_text([dict(zip(series, row, strict=True)) for row in zip(*series.values(), strict=True)])
    caption = ["The states, the current-value costates and the controls along the path, found numerically."]
    return Topic(title, blocks, data, file, partial(_draw, found, solution), caption, table)
