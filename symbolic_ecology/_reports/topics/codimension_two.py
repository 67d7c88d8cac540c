"""The report on the points of codimension two."""

from __future__ import annotations

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._analysis.bifurcation.special_findings import SpecialFindings
from ..._certificates.outcome import Outcome
from ..._jobs.topics.codimension_two import SpecialPoints
from ..._typesetting.document import Block, Line, Paragraph, Section, Table, listed
from .topic import Topic, proved_claims, standing, verdicts_json

_TITLES = {"cusp": "Cusp", "bogdanov_takens": "Bogdanov-Takens point", "bautin": "Bautin point"}
_FORMS = {
    "cusp": "u' = c u^3",
    "bogdanov_takens": "u'' = a u^2 + b u u'",
    "bautin": "z' = i w z + c1 z |z|^2 + c2 z |z|^4, with Re(c1) = 0 and l2 = Re(c2)/w",
}
# A longer exact number is a root of a polynomial that nobody would read, so it is left to JSON and Python.
_LONGEST_EXACT = 14


def _coordinate(name: str, exact: Expr, decimal: Expr) -> Line:
    if exact.text == "root_of" or exact.operators > _LONGEST_EXACT:
        degree = [f" (algebraic, of degree {len(exact.args) - 2})"] if exact.text == "root_of" else []
        return [tree.compare(tree.name(name), "~=", decimal), *degree]
    equality = tree.compare(tree.name(name), "==", exact)
    return [equality] if exact.head == "number" else [equality, ", about ", decimal]


def _section(point: SpecialFindings, outcome: Outcome) -> Section:
    rows: list[tuple[Line, Line]] = [
        (["" if index else "at"], _coordinate(name, exact, point.decimals[name]))
        for index, (name, exact) in enumerate(point.exact.items())
    ]
    rows.append((["type"], [outcome.claim.that, ": ", standing(outcome)]))
    if point.coefficients:
        numbers = [
            tree.compare(tree.name("w" if n == "frequency" else n), "~=", v) for n, v in point.coefficients.items()
        ]
        rows += [(["normal form"], [_FORMS[point.kind]]), (["coefficients"], listed(numbers))]
    rows.append((["meaning"], [f"It is {point.detail}."]))
    return Section(f"{_TITLES[point.kind]} of {point.equilibrium}", [Table(rows)])


def special_topic(found: SpecialPoints) -> Topic:
    blocks: list[Block] = [*map(_section, found.points, found.outcomes.values())]
    closing = (
        f"Among the allowed values, no {'other ' * bool(found.points)}curve of folds or Hopf points has a cusp, "
        "a Bogdanov-Takens point or a Bautin point."
    )
    blocks += [Paragraph([note]) for note in found.notes or [closing]]
    if found.points:
        method = "Coefficients are for an eigenvector of unit length. They and the unfolding are by exact arithmetic."
        blocks.append(Paragraph([method]))
    keys = ("kind", "equilibrium", "exact", "decimals", "coefficients", "sign", "is_unfolded")
    data = {
        "parameters": found.parameters,
        "points": [{key: getattr(point, key) for key in keys} for point in found.points],
        "complete": not found.notes,
        "notes": found.notes,
        "claims": verdicts_json(found.outcomes.values()),
    }
    title = f"Points of codimension two as {' and '.join(found.parameters)} vary"
    return Topic(title, blocks, data, proved_claims(found.system, found.outcomes.values()))
