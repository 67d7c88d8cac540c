"""Where the equilibria lie, and when each exists."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._analysis.truth import Truth
from ..._study.exposition.accounts import Position
from ..._study.findings import EquilibriumFindings
from ..._typesetting.document import Block, Code, Display, Line, Part
from ..analysis import is_exact_root
from ..rows import equalities, is_rounded
from .writing import MODEL, Paper, as_point, equation, in_words, is_short, names, say, series

_NUMBERS = {1: "one", 2: "two", 3: "three", 4: "four", 5: "five", 6: "six"}
# The most operators of an exact coordinate that is given beside its decimal.
_EXACT = 8
# A longer condition of existence tells less than that the coordinates are positive.
_LONG_CONDITION = 50


def _thresholds(paper: Paper, found: EquilibriumFindings) -> Line:
    symbol = paper.symbol(found.name).text
    own = {name: states for name, (site, states) in paper.exposition.thresholds.items() if site == symbol}
    if not own:
        return []
    template = (
        " The invasion threshold of {who} there is {meanings}."
        if len(own) == 1
        else " The invasion thresholds of {who} there are {meanings}."
    )
    who = series(as_point([*map(tree.name, states)]) for states in own.values())
    meanings = [equation(tree.name(name), paper.exposition.definitions[name]) for name in own]
    paper.defined |= own.keys()
    return say(template, who=who, meanings=Display(meanings, paper.label(f"eq:thresholds-{found.name}")))


def _numeric(paper: Paper, found: EquilibriumFindings) -> Line:
    assert found.decimals is not None
    symbol, decimals, exact = paper.symbol(found.name), [*found.decimals.values()], [*found.coordinates.values()]
    if not any(map(is_rounded, decimals)):
        return [equation(symbol, as_point(decimals))]
    is_plain = all(part.operators <= _EXACT and not part.names and not is_exact_root(part) for part in exact)
    return [tree.compare(equation(symbol, as_point(exact)) if is_plain else symbol, "~=", as_point(decimals))]


def _existence(paper: Paper, found: EquilibriumFindings, position: Position) -> Line:
    exists = None if found.exists is None else paper.short(found.exists)
    if exists == tree.TRUE:
        return ["always exists"]
    if position.exists_when_positive and (found.exists is None or found.exists.operators > _LONG_CONDITION):
        selected = [] if position.selector == tree.TRUE else [*paper.condition(position.selector), " and "]
        return say("exists if and only if {selected}its coordinates are positive", selected=selected)
    if exists is not None:
        return say("exists if and only if {condition}", condition=paper.condition(exists))
    if not any(note.startswith("existence") for note in found.left_out):
        paper.omissions.append(
            say(
                "An exact condition for {E} to exist: it has no closed form that was found.", E=paper.symbol(found.name)
            )
        )
    if found.exists_if is not None and is_short(enough := paper.short(found.exists_if)):
        return say("exists if {condition}", condition=in_words(enough))
    return ["exists wherever its equations have a solution with these coordinates positive"]


def _coordinates(paper: Paper, found: EquilibriumFindings, position: Position) -> Line:
    label = paper.label(f"eq:position-{found.name}")
    solved = equalities(position.formulas)
    paper.defined |= position.formulas.keys()
    zeros = [tree.compare(root.polynomial, "==") for root in position.roots]
    if not is_short(*solved, *zeros):
        return say(" Its coordinates satisfy {equations}.", equations=series(map(paper.formula, [*zeros, *solved])))
    if len(zeros) == 1 and (root := position.roots[0]).name:
        which = "the unique positive root" if root.signs else "a root"
        rest = say(", and {solved}", solved=Display(solved) if len(solved) > 1 else solved) if solved else []
        return say(
            f" Its coordinate {{x}} is {which} of {{zero}}{{rest}}.",
            x=tree.name(root.name),
            zero=Display(zeros, label),
            rest=rest,
        )
    if zeros:
        return say(" Its coordinates satisfy {equations}.", equations=Display([*zeros, *solved], label))
    is_brief = len(solved) == 1 and solved[0].operators < 6
    return say(" It has {solved}.", solved=solved if is_brief else Display(solved, label)) if solved else []


def _number(paper: Paper, found: EquilibriumFindings, position: Position) -> Line:
    if found.is_continuum is Truth.YES:
        return [" These equilibria form a continuum" + ", which may shrink to a point" * bool(found.at_least) + "."]
    if found.most is None or not position.roots or any(root.signs for root in position.roots):
        return []
    line: list[Part] = [
        " It is unique."
        if found.most == 1
        else f" There are at most {_NUMBERS.get(found.most, found.most)} such equilibria."
    ]
    for count, condition in found.at_least.items():
        if is_short(short := paper.short(condition)):
            line += say(f" There are at least {_NUMBERS.get(count, count)} if and only if {{it}}.", it=in_words(short))
    return line


def introduction(paper: Paper, found: EquilibriumFindings) -> Line:
    position = paper.account(found).position
    kind = (
        "interior equilibrium"
        if position.symbol.endswith("*") and len({*paper.system.states} - paper.system.real) > 1
        else "equilibrium"
    )
    if found.decimals is not None:
        return say(f"The point {{E}} is an {kind}.", E=_numeric(paper, found))
    if not position.point:
        paper.omissions.append(say("The coordinates of {E}: the time ran out.", E=paper.symbol(found.name)))
        return say(
            "The equilibria with {them} are called {E}.", them=in_words(found.definition), E=paper.symbol(found.name)
        )
    is_told_apart = position.selector != tree.TRUE and bool(position.roots) and is_short(position.selector)
    which = say(" with {selector}", selector=in_words(position.selector)) if is_told_apart else []
    article = "The" if found.most == 1 or not position.roots else "An"
    opening = say(
        f"{article} {kind} {{E}}{{which}} {{exists}}.",
        E=paper.located(found),
        which=which,
        exists=_existence(paper, found, position),
    )
    return [
        *opening,
        *_coordinates(paper, found, position),
        *_number(paper, found, position),
        *_thresholds(paper, found),
    ]


def _special(paper: Paper, families: Sequence[EquilibriumFindings]) -> Line:
    def present(found: EquilibriumFindings) -> Line:
        return names(state for state, value in found.coordinates.items() if value != tree.ZERO)

    def where(found: EquilibriumFindings) -> Line:
        selector = paper.account(found).position.selector
        shown = next(
            (
                c
                for c in (found.exists and paper.short(found.exists), selector)
                if c and c != tree.TRUE and c.operators < 20
            ),
            None,
        )
        return [] if shown is None else say(", where {it}", it=in_words(shown))

    cases = [say("with {states} present{where}", states=present(found), where=where(found)) for found in families]
    listed = [part for case in cases for part in ("; and ", *case)][1:]
    return say(
        "Further equilibria exist only where the parameters satisfy an equation: {cases}. We do not consider them.",
        cases=listed,
    )


def _proof(paper: Paper, families: Sequence[EquilibriumFindings]) -> Line:
    if all(found.decimals is not None for found in families):
        return [
            (
                "For each choice of the states that are zero, the remaining equations are solved exactly, with "
                "every real solution isolated. The decimals are rounded."
            )
        ]
    line: list[Part] = [
        (
            "For each choice of the states that are zero, we divide by those that are positive and eliminate them "
            "in turn. This gives the formulas, and each condition says that the resulting coordinates are positive."
        )
    ]
    for found in families:
        position, symbol = paper.account(found).position, paper.symbol(found.name)
        for root in position.roots:
            if root.signs:
                line += say(
                    " Where {E} exists, {signs}, so by Descartes' rule of signs the polynomial in {x} has "
                    "exactly one positive root.",
                    E=symbol,
                    signs=series(root.signs),
                    x=tree.name(root.name),
                )
        if position.roots and not any(root.signs for root in position.roots) and (found.exists or found.most):
            line += say(
                " For {E}, the roots that give positive coordinates are counted by exact computation, which has "
                "no short form ({claim}).",
                E=symbol,
                claim=paper.certificate(f"{found.name}-exists"),
            )
    return line


def existence_theorem(paper: Paper, families: Sequence[EquilibriumFindings]) -> list[Block]:
    survey = paper.survey
    special = [found for found in families if paper.account(found).position.is_special]
    general = [found for found in families if found not in special]
    is_whole = survey.complete and len(families) == len(survey.equilibria)
    if not general:
        opening = say(
            "For general values of the parameters, system {model} has no equilibrium."
            if special
            else "System {model} has no equilibrium.",
            model=MODEL,
        )
        statements = [_special(paper, special)] if special else [[]]
    else:
        template = (
            "System {model} has the following equilibria, and no others."
            if is_whole
            else "System {model} has the following equilibria."
        )
        opening = say(
            template if len(families) > 1 else template.replace("equilibria", "equilibrium").replace("others", "other"),
            model=MODEL,
        )
        statements = []
        for found in general:
            # Each part defines its own names, before the next one uses them.
            statements.append(paper.sentence(introduction(paper, found)))
        statements += [_special(paper, special)] if special else []
    return paper.theorem(paper.label("thm:equilibria"), "", statements, [_proof(paper, general)], opening=opening)


def equilibria(paper: Paper) -> Iterator[Block]:
    survey = paper.survey
    if not survey.equilibria and not survey.complete:
        return
    if paper.exposition.thresholds:
        yield paper.text(
            "The invasion threshold of a state that is absent from an equilibrium is the ratio of its gains to "
            "its losses while it is rare there."
        )
    yield from existence_theorem(paper, survey.equilibria)
    if conserved := [paper.short(quantity) for quantity in survey.conserved]:
        yield from _conservation(paper, conserved)
    yield Code("model.equilibria()")


def _conservation(paper: Paper, quantities: Sequence[Expr]) -> list[Block]:
    subject = "The quantity {them} is" if len(quantities) == 1 else "The quantities {them} are"
    statement = say(subject + " constant along every solution of {model}.", them=series(quantities), model=MODEL)
    return paper.theorem(
        paper.label("thm:conserved"), "", [statement], [["The derivative along solutions vanishes identically."]]
    )
