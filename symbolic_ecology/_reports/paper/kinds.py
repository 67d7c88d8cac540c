"""The section on local stability for a map, delays or fractional order, and the section on diffusion."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._model.kinds import Delayed, Diffusing, Fractional, Kind, Map
from ..._model.system import System
from ..._study.findings import EquilibriumFindings
from ..._study.results import Result
from ..._typesetting.document import Block, Display, Figure, Items, Line, Paragraph, Ref, Source
from .. import bibliography
from ..kind_results import sentence
from ..rows import equalities
from .writing import Paper, as_point, say, series


@dataclass(frozen=True)
class Theory:
    """What a section says before its theorems, and what its figure shows."""

    title: str
    text: str
    sources: Mapping[str, Source]
    figure: str


THEORIES: Mapping[type[Kind], Theory] = {
    Map: Theory(
        "Local stability and bifurcations",
        "The multipliers of a fixed point are the eigenvalues of the Jacobian of the map there. We call it locally "
        "asymptotically stable if all of them lie inside the unit circle. The coefficients of the normal forms are "
        "those of {kuznetsov}, with a right eigenvector of unit length.",
        {"kuznetsov": bibliography.KUZNETSOV},
        "the multipliers and the unit circle",
    ),
    Delayed: Theory(
        "Local stability and critical delays",
        "We call an equilibrium locally asymptotically stable if every root of its characteristic equation has a "
        "negative real part. As a delay grows, that can change only where a root crosses the imaginary axis {cooke}. "
        "Where a coefficient depends on the delay, see {beretta}.",
        {"cooke": bibliography.COOKE, "beretta": bibliography.BERETTA_KUANG},
        "the rightmost characteristic roots",
    ),
    Fractional: Theory(
        "Local stability and the critical order",
        "The derivatives are Caputo's. Following Matignon {matignon}, we call an equilibrium locally asymptotically "
        "stable if no eigenvalue of the Jacobian is zero, and each makes an angle with the positive real axis that "
        "is greater than the order times a right angle.",
        {"matignon": bibliography.MATIGNON},
        "the eigenvalues and Matignon's sector",
    ),
    Diffusing: Theory(
        "Diffusion-driven instability",
        "The other sections are about the system without space. With diffusion, a perturbation of a uniform "
        "equilibrium grows as the eigenvalues of the Jacobian say, once each diffusion coefficient times the square "
        "of the wave number is taken from the diagonal. There is a Turing instability {turing} if the equilibrium is "
        "stable without diffusion and some mode grows. Every real wave number is allowed, as on a large domain.",
        {"turing": bibliography.TURING},
        "the dispersion curve",
    ),
}


def _line(paper: Paper, result: Result, shorten: Callable[[Expr], Expr]) -> Line:
    def shown(name: str, part: Expr | tuple[Expr, ...]) -> Line:
        if isinstance(part, tuple):
            parts = [*map(shorten, part)]
            is_long = name == "definitions" and sum(each.operators for each in parts) > 8
            return (
                [Display(parts)]
                if is_long and all(paper.formula(p) == [p] for p in parts)
                else series(map(paper.formula, parts))
            )
        return paper.condition(shorten(part)) if name == "condition" else paper.formula(shorten(part))

    return sentence(result, shown)


def _theorem(paper: Paper, found: EquilibriumFindings) -> list[Block]:
    symbol, states = paper.symbol(found.name), paper.system.states
    point = paper.account(found).position.point
    meanings = dict(zip(states, point, strict=True)) if len(point) == len(states) else {}

    def shorten(node: Expr) -> Expr:
        return paper.short(node).substitute(meanings)

    reasons = dict.fromkeys(result.reason for result in found.results if result.reason)
    checked = [result.claim.id for result in found.results if result.claim]
    proof: Line = [" ".join(["We linearise there and factor the characteristic equation.", *reasons])]
    proof = [*proof, f" See also {paper.certificate(checked[0])}."] if checked else proof
    opening = say(
        "Consider {E}." if found.decimals or found.exists == tree.TRUE else "Suppose that {E} exists.", E=symbol
    )
    statements = [paper.sentence(_line(paper, result, shorten)) for result in found.results]
    return paper.theorem(
        paper.label(f"thm:{paper.system.kind.name}-{found.name}"), "", statements, [proof], opening=opening
    )


def _picture(system: System, suffix: str) -> bytes:
    from ..._figures.kinds import draw_spectrum, kind_picture  # Matplotlib is slow to import.

    return kind_picture(partial(draw_spectrum, system), suffix)


def _examples(paper: Paper) -> Iterator[Block]:
    system, drawn = paper.system, None
    needed = {*system.rate_parameters}.union(*(system.expand(each).names for each in system.kind.constants))
    if system.values.keys() >= needed and any(found.decimals for found in paper.survey.equilibria):
        drawn = system, ""
    for example in paper.survey.examples:
        values = series(equalities({name: tree.decimal(value) for name, value in example.values.items()}))
        yield Paragraph(say("The set of values {name} has {values}.", name=example.name, values=values))
        lines = [
            [
                *say(
                    "The {name} equilibrium{place}.",
                    name=name.replace("_", " "),
                    place=[" is ", as_point([*place.values()])] if place else " has no closed form",
                ),
                *(part for result in results for part in (" ", *_line(paper, result, lambda node: node))),
            ]
            for name, place, results in example.equilibria
        ]
        yield from [Items([*map(paper.sentence, lines)])] if lines else []
        if drawn is None and example.values.keys() >= needed and example.equilibria:
            drawn = system.with_values(example.values), f", at the values {example.name}"
    if drawn:
        label, shown = paper.label("fig:spectrum"), THEORIES[type(system.kind)].figure + drawn[1]
        yield Paragraph(say("{figure} shows {shown}.", figure=Ref(label, "The figure"), shown=shown))
        yield Figure(partial(_picture, drawn[0]), [f"T{shown[1:]}, computed in floating point."], label)


def of_the_kind(paper: Paper) -> Iterator[Block]:
    theory = THEORIES[type(paper.system.kind)]
    yield paper.text(theory.text, **theory.sources)
    for found in paper.survey.equilibria:
        if found.results and not paper.account(found).position.is_special:
            yield from _theorem(paper, found)
        for stage, _, reason in (note.partition(": ") for note in found.left_out):
            if stage not in ("existence", "number") and not (
                paper.system.kind.is_flow and stage not in ("turing", "dispersion", "band")
            ):
                line = say("At {E}, {stage}: {reason}.", stage=stage, E=paper.symbol(found.name), reason=reason)
                paper.omissions.append(line)
    yield from _examples(paper)
