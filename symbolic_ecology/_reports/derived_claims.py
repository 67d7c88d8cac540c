"""What an analysis derived, restated as claims, so that each statement can be checked again."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from .._algebra import expression as tree
from .._algebra.abbreviation import abbreviate
from .._algebra.expression import Expr
from .._language.claim import Claim, ClaimFile
from .._model.system import System
from .._study.findings import EquilibriumFindings, Survey
from .analysis import is_exact_root
from .invasion import invasion_claims
from .kind_results import result_claims
from .rows import decimal_equality, unused_names

# Naming a block costs a line, so a condition that is already this short keeps its blocks.
_SHORT = 30
_HOPF_WORDS = {"frequency": "frequency", "lyapunov_coefficient": "l1"}


def derived_claims(survey: Survey) -> ClaimFile:
    system = survey.system
    claims = [claim for found in survey.equilibria for claim in _claims_about(system, found)]
    claims += invasion_claims(survey.invasions)
    claims += result_claims(survey)
    if survey.complete:
        claims.append(_cover(survey))
    lets = _lets_of_model(system)
    names = unused_names(replace(system, equilibria={found.name: found.definition for found in survey.equilibria}))
    values_name = next((name for name, table in system.value_sets.items() if table == system.values), "")
    named = []
    for claim in claims:
        if claim.iff is not None and claim.iff.operators > _SHORT:
            (iff,), meanings = abbreviate([claim.iff], names)
            claim, lets = replace(claim, iff=iff), lets | meanings
        named.append(
            replace(claim, values={**system.values, **claim.values}, values_name="" if claim.values else values_name)
        )
    named += [*_bifurcation_claims(survey), *_harvest_claims(survey)]
    equilibria = {found.name: found.definition for found in survey.equilibria}
    return ClaimFile(replace(system, lets=lets, equilibria=equilibria, values={}), tuple(named))


def _bifurcation_claims(survey: Survey) -> Iterator[Claim]:
    found = survey.diagram
    for number, point in enumerate(found.points if found else (), 1):
        if found and point.enclosure and point.kind != "degenerate":
            place = [
                decimal_equality(tree.name(name), value) for name, value in {**point.parameters, **point.states}.items()
            ]
            if point.kind == "hopf":
                that = tree.all_of(
                    *(decimal_equality(tree.call(word), point.numbers[name]) for word, name in _HOPF_WORDS.items())
                )
                critical = tree.call("hopf")
            else:
                that = tree.call(point.kind.replace("-", "_"), tree.name(found.parameter))
                critical = tree.compare(tree.call("det"), "==")
            values = {name: value for name, value in survey.system.values.items() if name != found.parameter}
            says = f"A {point.kind} point of {point.equilibrium}."
            yield Claim(
                f"{found.parameter}-{number}",
                that,
                None,
                tree.all_of(place[0], critical),
                tree.all_of(*place[1:]),
                values,
                says=says,
            )


def _harvest_claims(survey: Survey) -> Iterator[Claim]:
    found, system = survey.harvest, survey.system
    if found is None or found.hamiltonian is None or system.control is None:
        return
    values = {name: value for name, value in system.values.items() if name not in system.control.controls}
    adjoint = [
        tree.compare(tree.call("rate", tree.name(costate)), "==", rate) for costate, rate in found.adjoint.items()
    ]
    slopes = [
        tree.compare(tree.call("diff", tree.call("hamiltonian"), tree.name(c.name)), "==", c.slope)
        for c in found.controls
    ]
    yield Claim(
        "hamiltonian",
        tree.compare(tree.call("hamiltonian"), "==", found.hamiltonian),
        values=values,
        says="The Hamiltonian.",
    )
    yield Claim(
        "adjoint", tree.all_of(*adjoint, *slopes), values=values, says="The adjoint equations, and the slopes of H."
    )
    interior = tree.all_of(
        *(tree.compare(tree.name(state), ">") for state in system.states if state not in system.real)
    )
    steady = Claim("golden-rule", tree.TRUE, None, tree.call("pontryagin"), interior, values)
    for number, policy in enumerate(found.policies or (), 1):
        if not policy.broken and set(policy.places.values()) == {"interior"}:
            first, *others = (decimal_equality(tree.name(name), value) for name, value in policy.values.items())
            yield replace(
                steady,
                id=f"policy-{number}",
                given=tree.all_of(steady.given, first),
                that=tree.all_of(*others),
                says="A steady state that meets Pontryagin's conditions.",
            )


def _lets_of_model(system: System) -> dict[str, Expr]:
    control = system.control.expressions if system.control else []
    charts = [meaning for chart in system.charts.values() for meaning in chart.values()]
    needed = {
        name
        for part in (*system.rates.values(), *system.kind.constants, *system.assumptions, *control, *charts)
        for name in part.names
    }
    while more := {name for let in needed & system.lets.keys() for name in system.lets[let].names} - needed:
        needed |= more
    return {name: meaning for name, meaning in system.lets.items() if name in needed}


def _cover(survey: Survey) -> Claim:
    anywhere = tree.all_of(*map(survey.system.sign_condition, survey.system.states))
    outside = tree.all_of(anywhere, tree.negation(tree.any_of(*(found.definition for found in survey.equilibria))))
    return Claim("cover", tree.negation(tree.call("exists", outside)), says="There is no other equilibrium.")


def _exactly_when(claim: Claim, condition: Expr) -> Claim:
    if condition == tree.FALSE:
        return replace(claim, that=tree.negation(claim.that))
    return claim if condition == tree.TRUE else replace(claim, iff=condition)


def _claims_about(system: System, found: EquilibriumFindings) -> Iterator[Claim]:
    name = tree.name(found.name)

    def claim(topic: str, says: str, that: Expr, *, here: bool = True) -> Claim:
        return Claim(f"{found.name}-{topic}", that, at=name if here else None, says=says)

    existence = claim("exists", "When it exists.", tree.call("exists", name), here=False)
    if found.exists is not None:
        yield _exactly_when(existence, found.exists)
    else:
        says = "No closed form was found for when it exists. "
        if found.exists_if is not None:
            yield replace(existence, given=found.exists_if, says=says + "This condition is sufficient.")
        else:
            yield claim(
                "exists",
                says + "The rates are zero here.",
                tree.all_of(*(tree.compare(tree.call("rate", tree.name(s)), "==") for s in system.states)),
            )
    if position := _position(found):
        yield claim("position", "Where it lies.", tree.all_of(*position))
    number = tree.call("count", name)
    if found.most is not None and found.polynomials:
        yield claim("most", "How many there can be.", tree.compare(number, "<=", tree.number(found.most)), here=False)
    for least, condition in found.at_least.items():
        several = claim(
            f"at-least-{least}",
            f"When there are at least {least}.",
            tree.compare(number, ">=", tree.number(least)),
            here=False,
        )
        yield _exactly_when(several, condition)
    if found.stable is not None:
        yield _exactly_when(claim("stable", "When it is stable.", tree.call("stable")), found.stable)
    if found.jacobian is None or any(map(is_exact_root, chain(*found.jacobian, found.coefficients, found.eigenvalues))):
        return
    entries = [
        tree.compare(tree.call("jacobian", tree.name(row), tree.name(column)), "==", entry)
        for row, line in zip(system.states, found.jacobian, strict=True)
        for column, entry in zip(system.states, line, strict=True)
    ]
    yield claim("jacobian", "The Jacobian, reduced by the equilibrium equations.", tree.all_of(*entries))
    simple = found.eigenvalues
    if simple:
        yield claim(
            "eigenvalues",
            "Its eigenvalues in closed form.",
            tree.all_of(*(tree.call("eigenvalue", v) for v in dict.fromkeys(simple))),
        )
    if found.factors and found.coefficients:
        coefficients = [
            tree.compare(tree.call("charpoly", tree.number(k)), "==", a) for k, a in enumerate(found.coefficients, 1)
        ]
        yield claim("charpoly", "Its characteristic polynomial.", tree.all_of(*coefficients))


def _position(found: EquilibriumFindings) -> list[Expr]:
    stated = [tree.compare(polynomial, "==") for polynomial in found.polynomials]
    for state, value in found.triangular_form.items():
        if (is_exact_root(value) or value == tree.name(state)) and found.decimals is not None:
            stated.append(tree.compare(tree.name(state), "~=", found.decimals[state]))
        elif value != tree.name(state):
            stated.append(tree.compare(tree.name(state), "==", value))
    return stated
