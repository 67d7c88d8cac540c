"""The sections on harvesting."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._analysis.truth import Truth
from .._model.system import System
from .._study.findings import ControlFindings, HarvestFindings, PeakFindings, PolicyFindings, SteadyFindings
from .._typesetting.document import Block, Line, Marked, Paragraph, Section, listed, prose
from .rows import (
    Rows,
    about,
    condition_line,
    decimals_line,
    equalities,
    labelled,
    position_lines,
    table_with_names,
    unused_name,
)


def harvesting_sections(system: System, found: HarvestFindings) -> Iterator[Section]:
    parts = {
        "Bionomic equilibria, with every stock positive": _bionomic(found),
        "Sustainable yield": _yields(found),
        "Pontryagin's principle, in current value": _principle(system, found),
        "The steady state at which every control is stationary": _golden_rule(found),
    }
    yield from (Section(title, [table_with_names(system, rows)]) for title, rows in parts.items() if rows)
    if found.policies is not None or found.missing:
        yield Section("Optimal steady states", list(_policies(system, found)))
    if found.left_out:
        yield Section("Harvesting: not derived", [Paragraph([Marked(note, "undecided")]) for note in found.left_out])


def _steady_lines(steady: SteadyFindings) -> list[Line]:
    if steady.decimals is not None:
        return [decimals_line(steady.decimals)]
    lines = position_lines(steady.triangular_form, steady.polynomials) + [["a continuum"]] * (
        steady.is_continuum is Truth.YES
    )
    return [*lines, ["feasible ", *condition_line(steady.exists)]] if steady.exists is not None else lines


def _bionomic(found: HarvestFindings) -> Rows:
    rows = labelled("rents", ([tree.name(control), ": ", rent] for control, rent in found.rents.items()))
    for case in found.bionomic:
        label = "all closed" if not case.open else f"{', '.join(case.open)} open"
        lines: list[Line] = []
        for steady in case.steady_states:
            lines += [["or"], *_steady_lines(steady)] if lines else _steady_lines(steady)
        if any(steady.exists is None for steady in case.steady_states):
            lines.append(["feasible if and only if a solution has ", case.requirement])
        rows += labelled(label, lines or [["never feasible"]])
    return rows


def _peak_lines(peaks: Sequence[PeakFindings]) -> Iterator[Line]:
    proved = [peak for peak in peaks if peak.is_maximum]
    solved = [peak for peak in peaks if not peak.steady.polynomials]
    for peak in proved or solved:
        value = about(peak.decimal) if peak.decimal else [peak.value]
        yield [*value, " is the maximum, at" if peak.is_maximum else " is stationary, and not proved greatest, at"]
        yield from (["  ", *line] for line in _steady_lines(peak.steady))
    if not proved and len(solved) < len(peaks):
        yield [f"stationary states with no closed form, which values would locate: {len(peaks) - len(solved)}"]
    if not peaks:
        yield ["no steady state with a positive value is stationary"]


def _yields(found: HarvestFindings) -> Rows:
    rows = labelled("catch", (["at ", tree.name(name), ": ", value] for name, value in found.yields.items()))
    rows += labelled(
        "persists",
        (
            ["some equilibrium has ", tree.compare(tree.name(state), ">"), " while ", bound]
            for state, _, bound in found.persistence
        ),
    )
    for label, peaks in (("MSY", found.msy), ("MEY", found.mey)):
        rows += [] if peaks is None else labelled(label, _peak_lines(peaks))
    return rows


def _principle(system: System, found: HarvestFindings) -> Rows:
    if found.hamiltonian is None or system.control is None:
        return []
    discount = system.expand(system.control.discount)
    factor = tree.call("exp", -discount * tree.name(unused_name(system, "t", "tau")))
    rows: Rows = [("Hamiltonian", equalities({unused_name(system, "H", "Ham"): found.hamiltonian}))]
    rows += labelled("adjoint", (equalities({f"d{name}/dt": rate}) for name, rate in found.adjoint.items()))
    limits = [
        factor * tree.name(costate) * tree.name(state)
        for state, costate in zip(system.states, found.adjoint, strict=True)
    ]
    rows.append(("transversality", [*listed(limits), " tend to 0"]))
    rows.append(
        (
            "present value",
            [
                "multiply the Hamiltonian and each costate by ",
                factor,
                "; the discount term then drops out",
            ],
        )
    )
    for control in found.controls:
        rows += labelled(f"control {control.name}", _control_lines(control))
    return rows


def _control_lines(control: ControlFindings) -> Iterator[Line]:
    name = tree.name(control.name)
    if not control.linear:
        yield ["first order: ", tree.compare(control.slope, "==")]
        yield ["second order: ", control.second_order or tree.TRUE]
        return
    yield ["switching function: ", control.slope]
    low, high = (end or f"as {word} as possible" for end, word in zip(control.bounds, ("small", "large"), strict=True))
    yield [name, " is ", high, " where that is positive, and ", low, " where it is negative"]
    if control.singular is None or control.legendre_clebsch is None:
        yield ["no singular control was found"]
    else:
        yield ["singular: ", tree.compare(name, "==", control.singular)]
        yield ["Legendre-Clebsch holds ", *condition_line(control.legendre_clebsch)]


def _golden_rule(found: HarvestFindings) -> Rows:
    groups: Mapping[str, Sequence[Expr]] = {
        "shadow prices": equalities(found.shadow_prices),
        "controls": equalities(found.sustaining_controls),
        "golden rule": found.golden_rule,
        "no discount": found.patient_limit,
        "infinite discount": found.impatient_limit,
    }
    return [
        row
        for label, parts in groups.items()
        for row in labelled(label, (["no solution"] if p == tree.FALSE else [p] for p in parts))
    ]


def _policies(system: System, found: HarvestFindings) -> Iterator[Block]:
    if found.policies is None:
        yield Paragraph(["These need values for ", *listed([*map(tree.name, found.missing)]), "."])
        return
    rows = [
        row
        for number, policy in enumerate(found.policies, 1)
        for row in labelled(f"candidate {number}", _policy_lines(system, policy))
    ]
    if rows:
        yield table_with_names(system, rows)
    interior = [policy for policy in found.policies if set(policy.places.values()) == {"interior"}]
    if all(policy.broken for policy in interior):
        reason = "each breaks a bound" if interior else "the equations have no solution with positive stocks"
        which = (
            "No candidate"
            if all(policy.broken for policy in found.policies)
            else "No candidate with every control between its bounds"
        )
        yield Paragraph([Marked(f"{which} is feasible: {reason}.", "strong")])


def _policy_lines(system: System, policy: PolicyFindings) -> Iterator[Line]:
    groups = (system.states, tuple(policy.places), [name for name in policy.values if name.startswith("costate(")])
    for names in groups:
        yield decimals_line({name: policy.values[name] for name in names})
    at_bounds = [
        f"{control} is at its {place} bound; " for control, place in policy.places.items() if place != "interior"
    ]
    yield [
        *at_bounds,
        "profit ",
        *about(policy.profit),
        f"; {'stable' if policy.stable else 'not stable'} under these fixed efforts",
    ]
    if policy.broken:
        yield [Marked("not feasible", "refuted"), *prose(f": it breaks `{'`, `'.join(policy.broken)}`")]
    elif policy.optimal:
        yield [Marked("optimal", "proved"), " from this state, by Arrow's sufficient condition"]
    else:
        yield ["feasible, and meets the first-order conditions; no sufficient condition was proved"]
