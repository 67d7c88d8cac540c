"""Bifurcations: for general parameters, and along a range of one or two of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._study.exposition.accounts import Criterion, Hopf, Transcritical
from ..._study.findings import EquilibriumFindings
from ..._typesetting.document import Block, Display, Line, Part
from ..._typesetting.forms import form
from ..bibliography import KUZNETSOV, LIU, PERKO
from .diagrams import diagram_blocks, map_blocks
from .writing import MODEL, Paper, equation, in_words, say, series, with_sign

# With more transcritical bifurcations than this, a proof gives the signs and not the formulas.
_WORKED_OUT = 4
_SIMPLE = "no other eigenvalue is on the imaginary axis"


def _quantity(symbol: Expr, found: Criterion, *, in_full: bool = True) -> Expr:
    shown = equation(symbol, found.value) if found.value is not None and in_full else symbol
    return (
        with_sign(shown, found.sign)
        if found.sign and (shown is symbol or (found.value and found.value.names))
        else shown
    )


def _provided(conditions: Sequence[Line]) -> Line:
    return say(", provided that {them}", them=series(conditions)) if conditions else []


def _exists(paper: Paper, family: EquilibriumFindings) -> list[Line]:
    return [] if family.exists == tree.TRUE else [[paper.symbol(family.name), " exists"]]


def _sotomayor(paper: Paper, found: Transcritical) -> tuple[Expr, Expr, Expr]:
    w, f, v = (paper.letter(role) for role in ("left", "field", "right"))
    parameter = tree.name(found.parameter)
    return (
        form("push", w, f, parameter),
        form("crossing", w, paper.letter("jacobian"), parameter, v),
        form("curvature", w, f, v),
    )


def _crossing(paper: Paper, family: EquilibriumFindings, found: Transcritical, *, in_full: bool) -> tuple[Line, Line]:
    _, crossing, curvature = _sotomayor(paper, found)
    tests = ((crossing, found.crossing), (curvature, found.curvature))
    unsettled: list[Line] = [[tree.compare(symbol, "!=")] for symbol, each in tests if not each.sign]
    statement = say(
        "As {parameter} varies, a transcritical bifurcation occurs at {E} when {condition}{provided}.",
        E=paper.symbol(family.name),
        condition=in_words(found.condition),
        parameter=tree.name(found.parameter),
        provided=_provided([*_exists(paper, family), *([] if found.is_simple else [[_SIMPLE]]), *unsettled]),
    )
    shown = [
        _quantity(symbol, each, in_full=in_full) for symbol, each in tests if each.sign or (in_full and each.value)
    ]
    vectors = {paper.letter("right"): found.right, paper.letter("left"): found.left}
    given = [
        equation(name, form("column", *entries) if len(entries) > 1 else entries[0])
        for name, entries in vectors.items()
        if entries and in_full
    ]
    proof = (
        say("We find {them}.", them=Display([*given, *shown]) if in_full else series(shown))
        if shown
        else ["The remaining conditions are assumed."]
    )
    return statement, proof


def transcritical_theorem(paper: Paper, families: Sequence[EquilibriumFindings]) -> list[Block]:
    cases = [(family, found) for family in families for found in paper.account(family).transcritical]
    if not cases:
        return []
    in_full = len(cases) <= _WORKED_OUT
    statements, proofs = zip(*(_crossing(paper, *case, in_full=in_full) for case in cases), strict=True)
    v, w, f, mu = (paper.letter(role) for role in ("right", "left", "field", "parameter"))
    setting = say(
        "Let {f} be the right-hand side of {model}, and let {v} and {w} be right and left null vectors of {J}, "
        "scaled so that the entry of an invading state is 1. ",
        f=f,
        model=MODEL,
        v=v,
        w=w,
        J=paper.letter("jacobian"),
    )
    # The statement needs these names only if one of its hypotheses is in them.
    opening = [] if all(found.crossing.sign and found.curvature.sign for _, found in cases) else setting
    mu = tree.name(cases[0][1].parameter) if len(cases) == 1 else mu
    method = say(
        "{setting}We use Sotomayor's theorem {source}. Zero is a simple eigenvalue, and the parameter {mu} does "
        "not move the equilibrium, so {push}. It remains to show that {crossing} and {curvature} are not "
        "zero.{computed}",
        setting=[] if opening else setting,
        source=PERKO,
        mu=mu,
        push=tree.compare(form("push", w, f, mu), "=="),
        crossing=form("crossing", w, paper.letter("jacobian"), mu, v),
        curvature=form("curvature", w, f, v),
        computed="" if in_full else " Their signs are found by exact computation.",
    )
    return paper.theorem(
        paper.label("thm:transcritical"),
        "transcritical bifurcations",
        statements,
        proofs,
        opening=opening,
        method=method,
    )


def _times_pi(node: Expr) -> Expr:
    size = tree.regrouped(node)
    sign, size = (-tree.ONE, -size) if size.head == "minus" else (tree.ONE, size)
    factors = [tree.call("pi"), *tree.operands(size, "product")]
    return tree.multiply(sign, *sorted(factors, key=lambda factor: factor.head != "number"))


def _hopf(paper: Paper, family: EquilibriumFindings, found: Hopf) -> tuple[Line, Line]:
    parameter = tree.name(found.parameter) if found.parameter else paper.letter("parameter")
    speed, omega = form("derivative", found.test, parameter), paper.letter("frequency")
    needs: list[Line] = [*_exists(paper, family), *([with_sign(quantity, 1)] for quantity in found.positive)]
    needs += [] if found.speed else [[tree.compare(speed, "!=")]]
    needs += [] if found.is_simple else [[_SIMPLE]]
    kind = {-1: "supercritical ", 0: "", 1: "subcritical "}[found.lyapunov_sign]
    threshold = (
        say(", that is at {value}", value=equation(parameter, found.threshold))
        if found.threshold and equation(parameter, found.threshold) != found.condition
        else []
    )
    statement = say(
        f"As {{varied}} varies, a {kind}Hopf bifurcation occurs at {{E}} when {{condition}}{{threshold}}{{provided}}.",
        varied=[parameter] if found.parameter else ["a parameter ", parameter],
        E=paper.symbol(family.name),
        condition=in_words(found.condition),
        threshold=threshold,
        provided=_provided(needs),
    )
    pair = say(
        "{pair}, with {square}",
        pair=form("imaginary", omega),
        square=equation(omega**2, found.frequency_squared or tree.ZERO),
    )
    if len(found.block.states) > 2:
        return statement, say(
            "This is Liu's criterion {source}. The critical eigenvalues are {pair}, and the others of their "
            "block have negative real parts.",
            source=LIU,
            pair=pair,
        )
    proof: list[Part] = [
        *say("There {zero}, so two eigenvalues are {pair}.", zero=tree.compare(found.test, "=="), pair=pair)
    ]
    if found.speed:
        proof += say(
            " They cross the imaginary axis, since along the equilibrium {speed}.", speed=_quantity(speed, found.speed)
        )
    proof += say(" So Hopf's theorem applies {source}.", source=KUZNETSOV)
    if found.lyapunov_sign or found.lyapunov_number:
        sigma = paper.letter("lyapunov")
        value = found.lyapunov_number and equation(sigma, _times_pi(found.lyapunov_number / omega))
        shown = with_sign(value or sigma, found.lyapunov_sign) if found.lyapunov_sign else value or sigma
        meaning = (
            ""
            if found.lyapunov_sign
            else " The bifurcation is supercritical where it is negative, and subcritical where it is positive."
        )
        proof += say(
            " The first Lyapunov number {source} {verb} {shown}.{meaning}",
            source=PERKO,
            verb="is" if value else "is computed exactly, and satisfies",
            shown=shown,
            meaning=meaning,
        )
    else:
        paper.omissions.append(
            say(
                "Whether the Hopf bifurcation at {E} is supercritical: no one sign of the first Lyapunov "
                "coefficient was proved for all parameters.",
                E=paper.symbol(family.name),
            )
        )
    return statement, proof


def hopf_theorem(paper: Paper, families: Sequence[EquilibriumFindings]) -> list[Block]:
    accounts = [(family, paper.account(family)) for family in families]
    results = [_hopf(paper, family, found) for family, account in accounts for found in account.hopf or ()]
    if never := [family for family, account in accounts if account.hopf == ()]:
        real = [f for f in never if all(len(block.states) == 1 for block in paper.account(f).blocks or ())]
        reasons = (
            [say("At {E} the eigenvalues are real.", E=series(paper.symbol(f.name) for f in real))] if real else []
        )
        if rest := [paper.symbol(family.name) for family in never if family not in real]:
            reasons.append(
                say(
                    " At {E} the signs of the coefficients of the characteristic polynomial rule out a pair of "
                    "imaginary eigenvalues.",
                    E=series(rest),
                )
            )
        symbols = series((paper.symbol(family.name) for family in never), " or ")
        results.append(
            (say("No Hopf bifurcation occurs at {E}.", E=symbols), [part for reason in reasons for part in reason])
        )
    for family, account in accounts:
        if account.hopf is None and account.blocks is not None and family.most is not None:
            paper.omissions.append(
                say("Hopf bifurcations at {E}: the test did not finish.", E=paper.symbol(family.name))
            )
    if not results:
        return []
    statements, proofs = zip(*results, strict=True)
    return paper.theorem(paper.label("thm:hopf"), "Hopf bifurcations", statements, proofs)


def bifurcations(paper: Paper) -> Iterator[Block]:
    survey = paper.survey
    yield from transcritical_theorem(paper, survey.equilibria)
    yield from hopf_theorem(paper, survey.equilibria) if len(paper.system.states) > 1 else ()
    yield from diagram_blocks(paper, survey.diagram, paper.system.states, "model") if survey.diagram else ()
    yield from map_blocks(paper, survey.map) if survey.map else ()
