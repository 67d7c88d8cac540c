"""The report of `analyze`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from fractions import Fraction
from typing import Any

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._analysis.truth import Truth
from .._model.system import System
from .._study.exposition.accounts import Account, Exposition
from .._study.findings import MOST_OPERATORS, EquilibriumFindings, Survey
from .._typesetting.document import Block, Line, Marked, Paragraph, Section, Table, formulas, listed, mapped
from .bifurcations import diagram_section, map_section
from .global_behaviour import long_term_section
from .harvesting import harvesting_sections
from .invasion import invasion_json, invasion_sections
from .kind_results import example_sections, result_data, result_rows
from .rows import (
    Rows,
    condition_line,
    equalities,
    labelled,
    position_lines,
    rate_blocks,
    table_with_names,
    taken_names,
    unused_name,
)

_TOO_LONG = "the exact condition is too long to print, and is in the JSON output"


def is_exact_root(node: Expr) -> bool:
    return any(part.text == "root_of" for part in node.walk() if part.head == "call")


def model_blocks(system: System) -> list[Block]:
    free = system.free_parameters
    groups = {
        "positive": [name for name in free if name not in system.real | system.nonnegative],
        "non-negative": [
            name
            for name in (*system.states, *free)
            if name not in system.real and (name in system.rates or name in system.nonnegative)
        ],
        "real": [name for name in (*system.states, *free) if name in system.real],
    }
    facts: list[tuple[Line, Line]] = [
        ([label], listed([*map(tree.name, names)])) for label, names in groups.items() if names
    ]
    if system.assumptions:
        facts.append((["assumed"], listed([*map(system.expand, system.assumptions)])))
    if system.values:
        facts.append(
            (["values"], listed([tree.compare(tree.name(n), "==", tree.decimal(v)) for n, v in system.values.items()]))
        )
    return [*rate_blocks(system), Table(facts)]


def analysis_document(survey: Survey) -> list[Block]:
    """For the terminal, with the names and short forms of the written report."""
    exposition = survey.exposition or Exposition.of_nothing(survey.system)
    short = {name: mapped(getattr(survey, name), exposition.short) for name in ("equilibria", "harvest")}
    # As abbreviations, the report's names are kept apart from any that a table makes for itself.
    system = replace(survey.system, lets={**exposition.definitions, **survey.system.lets})
    defined: set[str] = set()

    def with_meanings(block: Block) -> Block:
        meanings = exposition.meanings((name for formula in formulas(block) for name in formula.names), defined)
        defined.update(meanings)
        if not meanings or not isinstance(block, Section):
            return block
        rows = labelled("with", ([meaning] for meaning in equalities(meanings)))
        *before, last = block.blocks
        is_list = isinstance(last, Table) and not last.header
        kept = last.rows if isinstance(last, Table) and is_list else []
        return replace(
            block, blocks=[*before, *[last] * (not is_list), Table([*kept, *(([label], line) for label, line in rows)])]
        )

    blocks = _terminal_blocks(replace(survey, system=system, **short))
    return [blocks[0], *(with_meanings(mapped(block, exposition.short)) for block in blocks[1:])]


def _terminal_blocks(survey: Survey) -> list[Block]:
    system, accounts = survey.system, survey.exposition.accounts if survey.exposition else {}
    blocks: list[Block] = [Section(system.title or "Model", model_blocks(system))]
    blocks += [_equilibrium_section(system, found, accounts.get(found.name)) for found in survey.equilibria]
    if survey.singular:
        lines: list[Block] = [
            Paragraph(["A rate is undefined where ", condition, "."]) for condition in survey.singular
        ]
        if any(condition.names - {*system.states} for condition in survey.singular):
            lines.append(Paragraph(["If the parameters never allow that, say so under assume, and more may follow."]))
        blocks.append(Section("Singular points, which are not equilibria", lines))
    blocks += invasion_sections(system, survey.invasions)
    blocks += example_sections(survey)
    blocks += conservation_sections(survey)
    blocks += [long_term_section(survey.long_term)] if survey.long_term else []
    blocks += [diagram_section(survey.diagram)] if survey.diagram else []
    blocks += [map_section(survey.map)] if survey.map else []
    blocks += harvesting_sections(system, survey.harvest) if survey.harvest else []
    blocks += [Paragraph([Marked(note, "undecided")]) for note in survey.left_out]
    return [*blocks, Paragraph(summary_line(survey))]


def conservation_sections(survey: Survey) -> list[Block]:
    lines: list[Block] = [Paragraph([quantity, " is constant along every orbit."]) for quantity in survey.conserved]
    return [Section("Conserved quantities", lines)] if lines else []


def summary_line(survey: Survey) -> Line:
    found = survey.equilibria
    if not found:
        return ["There is no equilibrium." if survey.complete else "The equilibria were not found."]
    single = all(each.most == 1 for each in found)
    noun = (
        ("equilibrium" if single else "family of equilibria")
        if len(found) == 1
        else "equilibria"
        if single
        else "families of equilibria"
    )
    verdicts = {"locally asymptotically stable": tree.TRUE, "not stable": tree.FALSE}
    parts = [f"{n} {label}" for label, truth in verdicts.items() if (n := sum(each.stable == truth for each in found))]
    if n := sum(each.stable not in (None, tree.TRUE, tree.FALSE) for each in found):
        parts.append(f"{n} locally asymptotically stable under a condition")
    if n := sum(each.stable is None for each in found):
        parts.append(f"{n} whose stability was not derived")
    return [Marked(f"{'' if survey.complete else 'At least '}{len(found)} {noun}", "strong"), f": {', '.join(parts)}."]


def _shorter_stability(system: System, found: EquilibriumFindings, account: Account | None) -> Expr | None:
    """That of the written report, if it is shorter and needs none of the names that only its proofs define."""
    if account is None or account.blocks is None or found.stable in (tree.TRUE, tree.FALSE):
        return found.stable
    stable = account.stable.substitute({f"{state}*": tree.name(state) for state in system.states})
    is_plain = all(name in taken_names(system) and name.isidentifier() for name in stable.names)
    return stable if is_plain and (found.stable is None or stable.operators <= found.stable.operators) else found.stable


def _equilibrium_section(system: System, found: EquilibriumFindings, account: Account | None) -> Section:
    found = replace(found, stable=_shorter_stability(system, found, account))
    rows = [*position_rows(found), *existence_rows(found), *_stability_rows(system, found)]
    rows += result_rows(tuple(result for result in found.results if result.topic != "stable"))
    rows += labelled("not derived", ([Marked(note, "undecided")] for note in found.left_out))
    return Section(
        f"Equilibrium {found.name}"
        + (f" ({symbol})" if (symbol := account and account.position.symbol) and symbol != found.name else ""),
        [table_with_names(system, rows)],
    )


def position_rows(found: EquilibriumFindings) -> Rows:
    if found.decimals is not None:
        return labelled(
            "point", ([_number(state, found.coordinates[state], value)] for state, value in found.decimals.items())
        )
    lines = position_lines(found.triangular_form, found.polynomials)
    chosen = (
        [("defined by", [found.definition])]
        if found.definition != tree.TRUE and any(c != tree.ZERO for c in found.coordinates.values())
        else []
    )
    return [*chosen, *labelled("point", lines)]


def _number(state: str, exact: Expr, decimal: Expr) -> Expr:
    if tree.rational_value(exact) == tree.rational_value(decimal):
        return tree.compare(tree.name(state), "==", decimal)
    rounded = tree.compare(tree.name(state), "~=", decimal)
    if exact == tree.name(state) or is_exact_root(exact) or len(as_text(exact)) > 40:
        return rounded
    return tree.compare(tree.compare(tree.name(state), "==", exact), "~=", decimal)


def existence_rows(found: EquilibriumFindings) -> Rows:
    if found.decimals is not None:
        return []
    enough: Line = [] if found.exists_if is None else ["; it suffices that ", found.exists_if]
    if found.exists is None:
        is_left_out = any(note.startswith("existence") for note in found.left_out)
        rows: Rows = [("exists", ["not derived" if is_left_out else "no closed form was found", *enough])]
    elif found.exists.operators > MOST_OPERATORS:
        rows = [("exists", [_TOO_LONG, *enough])]
    else:
        rows = [("exists", condition_line(found.exists))]
    continuum = "a continuum, which may shrink to a point" if found.at_least else "infinitely many: a continuum"
    lines: list[Line] = [[continuum]] if found.is_continuum is Truth.YES else []
    if found.most is not None and (found.most > 1 or found.polynomials):
        lines.append([f"at most {found.most}"])
    lines += [
        [f"at least {k} ", *condition_line(c)] for k, c in found.at_least.items() if c.operators <= MOST_OPERATORS
    ]
    return [*rows, *labelled("how many", lines)]


def _stability_rows(system: System, found: EquilibriumFindings) -> Rows:
    rows: Rows = []
    if found.stable is not None:
        numeric = found.decimals is not None and found.stable in (tree.TRUE, tree.FALSE)
        rows.append(
            ("stable", ["yes" if found.stable == tree.TRUE else "no"] if numeric else condition_line(found.stable))
        )
    if found.stable_across is not None:
        rows.append(("stable across", condition_line(found.stable_across)))
    if 0 < len(found.kinds) <= 3:
        rows.append(("type", [" or ".join(found.kinds)]))
    if found.eigenvalue_decimals:
        return [*rows, ("eigenvalues", listed(found.eigenvalue_decimals))]
    if found.jacobian is None:
        return rows
    rows += labelled("Jacobian", (["[", *listed(row), "]"] for row in found.jacobian))
    if len(found.jacobian) == 2 and found.factors:
        return [*rows, ("trace", [tree.negated(found.coefficients[0])]), ("determinant", [found.coefficients[1]])]
    return [*rows, *labelled("eigenvalues", eigenvalue_lines(system, found))]


def eigenvalue_lines(system: System, found: EquilibriumFindings) -> list[Line]:
    lines: list[Line] = [[value] for value in found.eigenvalues]
    z = tree.name(unused_name(system, "z", "s"))
    for factor in found.factors:
        terms = [
            a * z**power if power else a for power, a in enumerate(reversed([tree.ONE, *factor])) if a != tree.ZERO
        ]
        lines.append(["the roots ", z, " of ", tree.add(*reversed(terms))])
    return lines


def analysis_json(survey: Survey) -> dict[str, Any]:
    system = survey.system
    return {
        "format": 1,
        "title": system.title,
        "kind": system.kind.name,
        "rates": {state: as_text(system.expand(rate)) for state, rate in system.sides.items()},
        "values": {name: str(value) for name, value in system.values.items()},
        "complete": survey.complete,
        "equilibria": [_equilibrium_json(found) for found in survey.equilibria],
        "singular": _texts(survey.singular),
        "conserved": _texts(survey.conserved),
        "diagram": _texts(survey.diagram),
        "map": _texts(survey.map),
        "harvest": _texts(survey.harvest),
        "invasions": [*map(invasion_json, survey.invasions)],
        "long_term": _texts(survey.long_term),
        "left_out": list(survey.left_out),
    }


def _texts(value: Any) -> Any:
    """Findings as JSON data, with formulas as text in the claim language."""
    if isinstance(value, Expr):
        return value == tree.TRUE if value in (tree.TRUE, tree.FALSE) else as_text(value)
    if is_dataclass(value):
        return {field.name: _texts(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, Mapping):
        return {str(key): _texts(entry) for key, entry in value.items()}
    if isinstance(value, Fraction):
        return str(value)
    return [_texts(entry) for entry in value] if isinstance(value, list | tuple) else value


def _equilibrium_json(found: EquilibriumFindings) -> Any:
    return _texts(
        {
            "name": found.name,
            "definition": found.definition,
            "point": found.coordinates,
            "decimals": found.decimals,
            "polynomials": found.polynomials,
            "continuum": found.is_continuum.optional,
            "exists": found.exists,
            "exists_if": found.exists_if,
            "at_most": found.most,
            "at_least": found.at_least,
            "stable": found.stable,
            "stable_across": found.stable_across,
            "types": found.kinds,
            "jacobian": found.jacobian,
            "charpoly": found.coefficients,
            "eigenvalues": found.eigenvalues,
            "other_factors": found.factors,
            "eigenvalue_decimals": found.eigenvalue_decimals,
            "checked": found.checked,
            "results": [*map(result_data, found.results)],
            "left_out": found.left_out,
        }
    )
