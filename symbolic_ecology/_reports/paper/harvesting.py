"""Open access, sustainable yields and optimal harvesting."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._analysis.truth import Truth
from ..._study.exposition.accounts import Stationarity
from ..._study.findings import (
    CaseFindings,
    ControlFindings,
    HarvestFindings,
    PeakFindings,
    PolicyFindings,
    SteadyFindings,
)
from ..._typesetting.document import Block, Code, Display, Line, Part, Ref, prose
from ..._typesetting.forms import form
from ..bibliography import CLARK, PONTRYAGIN
from ..rows import about, decimals_line, equalities
from .writing import MODEL, Paper, equation, in_words, is_short, names, say, series

_ADJOINT = Ref("eq:adjoint", "the adjoint equations")


def _steady(paper: Paper, steady: SteadyFindings, requirement: Expr | None = None) -> Line:
    """To follow "has": its coordinates, and when it is feasible."""
    if steady.decimals is not None:
        return decimals_line(steady.decimals)
    solved = equalities(
        {name: paper.short(value) for name, value in steady.triangular_form.items() if value != tree.name(name)}
    )
    shown = [*(tree.compare(paper.short(polynomial), "==") for polynomial in steady.polynomials), *solved]
    line: list[Part] = [Display(shown)] if is_short(*shown) else [*series(map(paper.formula, shown))]
    line += [", a continuum"] * (steady.is_continuum is Truth.YES)
    exists = steady.exists and paper.short(steady.exists)
    if exists is not None and (is_short(exists) or requirement is None):
        return (
            line
            if exists == tree.TRUE
            else [*line, *say(". It is feasible if and only if {it}", it=paper.condition(exists))]
        )
    return (
        line
        if requirement is None
        else [*line, *say(". It is feasible if and only if {it}", it=paper.condition(paper.short(requirement)))]
    )


def _case(paper: Paper, case: CaseFindings, controls: Sequence[str]) -> Line:
    closed = [control for control in controls if control not in case.open]
    efforts = [
        *(tree.compare(tree.name(c), ">") for c in case.open),
        *(tree.compare(tree.name(c), "==") for c in closed),
    ]
    if not case.steady_states:
        return say("There is none with {efforts}.", efforts=series(efforts))
    first, *others = case.steady_states
    line = say(
        "One with {efforts} has {steady}.", efforts=series(efforts), steady=_steady(paper, first, case.requirement)
    )
    for other in others:
        changed = {name: value for name, value in other.triangular_form.items() if first.triangular_form[name] != value}
        if other.decimals is None and other.polynomials == first.polynomials and len(changed) == 1:
            shown = _steady(paper, replace(other, triangular_form=changed, polynomials=()), case.requirement)
            line = [*line, *say(" Another has the same formulas, but with {steady}.", steady=shown)]
        else:
            line = [*line, *say(" Another has {steady}.", steady=_steady(paper, other, case.requirement))]
    return line


def _bionomic(paper: Paper, found: HarvestFindings, controls: Sequence[str]) -> list[Block]:
    if not found.bionomic:
        return []
    rents = [paper.short(rent) for rent in found.rents.values()]
    opening = say(
        "A bionomic equilibrium {source} is a steady state with every stock positive, at which each effort "
        "either is positive and earns no rent, or is zero and would not pay. The "
        + ("rent is {rents}." if len(rents) == 1 else "rents are {rents}."),
        source=CLARK,
        rents=series(rents),
    )
    # With every effort zero, the steady states are those of the unharvested model.
    cases = [_case(paper, case, controls) for case in found.bionomic if case.open]
    cases += [
        say(
            "One with no effort is an interior equilibrium of the unharvested model at which {it}.",
            it=paper.condition(paper.short(case.requirement)),
        )
        if case.steady_states and case.steady_states[0].decimals is None
        else _case(paper, case, controls)
        for case in found.bionomic
        if not case.open
    ]
    proof = say(
        "In each case we solve the equilibrium equations of {model} together with the equations of zero rent, "
        "for the stocks and the efforts.",
        model=MODEL,
    )
    return [
        paper.text("{it}", it=opening),
        *paper.theorem(paper.label("thm:bionomic"), "bionomic equilibria", cases, [proof]),
    ]


def _peak(paper: Paper, what: str, peaks: Sequence[PeakFindings] | None) -> Iterator[Line]:
    if peaks is None:
        return
    proved = [peak for peak in peaks if peak.is_maximum]
    for peak in proved or [peak for peak in peaks if not peak.steady.polynomials]:
        value = about(peak.decimal) if peak.decimal else paper.formula(paper.short(peak.value))
        template = (
            f"The maximum {what} is {{value}}. It is reached at {{steady}}."
            if peak.is_maximum
            else f"The {what} has the stationary value {{value}}, at {{steady}}."
        )
        yield say(template, value=value, steady=_steady(paper, peak.steady))
    if not proved:
        reason = (
            "no stationary value was proved to be the greatest"
            if peaks
            else "no steady state with a positive value is stationary"
        )
        paper.omissions.append([f"The maximum {what}: {reason}."])


def _yields(paper: Paper, found: HarvestFindings) -> list[Block]:
    statements = [*_peak(paper, "sustainable yield", found.msy), *_peak(paper, "economic yield", found.mey)]
    for state, _, bound in found.persistence:
        if is_short(short := paper.short(bound)) and short.operators < 25:
            statements.append(
                say(
                    "Some equilibrium has {x} if and only if {it}.",
                    x=tree.compare(tree.name(state), ">"),
                    it=in_words(short),
                )
            )
    proof = ["The catch and the profit are taken along the steady states, as functions of the efforts."] * bool(
        found.msy or found.mey
    )
    if any(peak.is_maximum for peak in (*(found.msy or ()), *(found.mey or ()))):
        proof.append(
            " Their stationary points solve Lagrange's equations, and exact computation shows that no steady "
            "state exceeds a maximum."
        )
    if found.persistence:
        proof.append(" A bound on an effort is a condition of existence of the equilibria, solved for that effort.")
    return paper.theorem(paper.label("thm:yields"), "sustainable harvesting", statements, [proof]) if statements else []


def _rule(paper: Paper, control: ControlFindings, slope: Expr) -> Line:
    name = tree.name(control.name)
    if not control.linear:
        return say(" Between its bounds, {u} satisfies {first}.", u=name, first=tree.compare(slope, "=="))
    low, high = (
        [equation(name, end)] if end else say("{u} as {size} as possible", u=name, size=size)
        for end, size in zip(control.bounds, ("small", "large"), strict=True)
    )
    return say(
        " We have {high} where {slope} is positive, and {low} where it is negative.", high=high, low=low, slope=slope
    )


def _principle(paper: Paper, found: HarvestFindings, conditions: Stationarity) -> Iterator[Block]:
    control, time = paper.system.control, paper.letter("time")
    assert control is not None
    discount = tree.call("exp", -control.discount * time)
    limits = [
        tree.all_of(*(tree.compare(a, "<=", b) for a, b in ((low, tree.name(u)), (tree.name(u), high)) if a and b))
        for u, (low, high) in control.bounds.items()
    ]
    yield paper.text(
        "We choose {controls} over time to maximise {objective}, subject to {model}{limits}. With {fields} for "
        "the right-hand sides of {model}, the current-value Hamiltonian is {hamiltonian}.",
        controls=names(control.controls),
        objective=Display([form("integral", discount * control.profit, time)], "eq:objective"),
        model=MODEL,
        limits=say(" and {them}", them=series(limits))
        if (limits := [each for each in limits if each != tree.TRUE])
        else [],
        fields=names(f"{paper.letter('field').text}_{index}" for index in range(1, len(paper.system.states) + 1)),
        hamiltonian=Display([equation(paper.letter("hamiltonian"), conditions.hamiltonian)]),
    )
    adjoint = Display(equalities({f"d{name}/dt": rate for name, rate in conditions.adjoint.items()}), _ADJOINT.label)
    rules = [part for each in found.controls for part in _rule(paper, each, conditions.slopes[each.name])]
    statements = [
        say(
            "Along a normal optimal path there are costates with {adjoint}, where the entries of {J} are taken "
            "along the path.{rules}",
            adjoint=adjoint,
            J=paper.letter("jacobian"),
            rules=rules,
        )
    ]
    is_singular = all(each.linear for each in found.controls) and bool(found.controls)
    equations = [*equalities(conditions.costates), *conditions.equations]
    if is_short(*equations):
        pivots = (
            say(" and {them}", them=series(tree.compare(pivot, "!=") for pivot in conditions.pivots))
            if conditions.pivots
            else []
        )
        statements.append(
            say(
                "At an optimal steady state with {which} between {its} bounds{singular}{pivots}, the "
                "equilibrium equations hold together with {equations}.",
                which=names(control.controls),
                its="its" if len(control.controls) == 1 else "their",
                singular=" (a singular arc)" * is_singular,
                pivots=pivots,
                equations=Display(equations, "eq:golden-rule"),
            )
        )
    proof = say(
        "By Pontryagin's maximum principle {source}, each costate changes at the discount rate times itself, "
        "less the derivative of {H} by its state, which gives {adjoint}. The controls maximise {H} at each time.",
        source=PONTRYAGIN,
        H=paper.letter("hamiltonian"),
        adjoint=_ADJOINT,
    )
    steady = say(
        "There the derivative of {H} by each control is zero, and the costates are constant. We set the "
        "left-hand sides of {adjoint} to zero, and eliminate the costates that the first conditions leave free.",
        H=paper.letter("hamiltonian"),
        adjoint=_ADJOINT,
    )
    yield from paper.theorem(
        paper.label("thm:optimal"), "optimal harvesting", statements, [proof, steady][: len(statements)]
    )


def _policy(paper: Paper, policy: PolicyFindings) -> Line:
    shown = {name: policy.values[name] for name in (*paper.system.states, *policy.places)}
    ends = [
        say(("{u} at its {place} bound"), u=tree.name(u), place=place)
        for u, place in policy.places.items()
        if place != "interior"
    ]
    stability = "is" if policy.stable else "is not"
    line = say(
        f"The steady state {{values}}{{bounds}} has the profit {{profit}}, and {stability} linearly stable under "
        "these fixed efforts.",
        values=decimals_line(shown),
        bounds=say(", with {ends},", ends=series(ends)) if ends else [],
        profit=about(policy.profit),
    )
    if policy.broken:
        return [*line, *prose(f" It is not feasible, since it breaks `{'` and `'.join(policy.broken)}`.")]
    return [
        *line,
        " It is optimal to stay there, by Arrow's sufficient condition."
        if policy.optimal
        else " It meets the first-order conditions, and no sufficient condition was proved.",
    ]


def policy_blocks(paper: Paper, policies: Sequence[PolicyFindings], values: Line = ()) -> Iterator[Block]:
    feasible = [policy for policy in policies if not policy.broken]
    opening = say(
        "We solve the first-order conditions of optimal harvesting for a steady state{values}.", values=values
    )
    lines = [_policy(paper, policy) for policy in feasible or policies[:2]]
    yield from paper.parts(lines or [["They have no solution with positive stocks."]], opening)


def harvesting(paper: Paper) -> Iterator[Block]:
    found, control = paper.survey.harvest, paper.system.control
    if control is None:
        return
    if found is None:
        paper.omissions.append(["Harvesting: the time ran out."])
        return
    by_reason: dict[str, list[str]] = {}
    for what, _, reason in (note.partition(": ") for note in found.left_out):
        by_reason.setdefault(reason, []).append(what)
    for reason, parts in by_reason.items():
        subject = "".join(map(str, series(parts)))
        paper.omissions.append([f"{subject[0].upper()}{subject[1:]}{': ' * bool(reason)}{reason}."])
    yield from _bionomic(paper, found, control.controls)
    yield from _yields(paper, found)
    yield from _principle(paper, found, paper.exposition.stationarity) if paper.exposition.stationarity else ()
    yield from policy_blocks(paper, found.policies) if found.policies is not None else ()
    yield Code("model.harvesting()")
