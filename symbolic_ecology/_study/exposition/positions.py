"""The names and the coordinates of the equilibria."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.rational import RationalFunction
from ..._analysis.equilibria.family import Family
from ..._proofs.formula import TRUE, both, equations
from ..._proofs.signs import simplify_fully
from .accounts import Position, Root
from .glossary import Glossary
from .site import Site

# A polynomial with more operators than this gets names for its coefficients.
_SHORT_POLYNOMIAL = 12
# A discriminant with more operators than this gets a name.
_SHORT_RADICAND = 6
# The blocks of the coordinates come back in the conditions, so even a small one is worth a name.
_LEAST_SAVING = 3


def is_special(family: Family) -> bool:
    """Whether it needs the parameters to satisfy an equation."""
    known = both(family.selector, family.branch.formula if family.branch else TRUE)
    return any(not family.flow.moves(equation.variables) for equation in equations(known))


def sites_of(glossary: Glossary, families: Sequence[Family]) -> list[Site]:
    """The origin is E_0, the others on the boundary are E_1, E_2, ..., and one with every state positive is E*.

    A name of that form that the file gives is kept.
    """
    names, letter = glossary.names, glossary.names.letters["equilibrium"]
    named = [f for f in families if f.name in glossary.flow.system.equilibria and names.is_free(f.name)]
    own = {f: names.take(f.name) for f in named if re.fullmatch(r"[A-Z]_?\d+", f.name)}
    inside = [family for family in families if not family.face.absent and not is_special(family)]
    symbols = {}
    for family in sorted(families, key=is_special):
        if family in own:
            symbols[family] = own[family]
        elif family in inside:
            symbols[family] = f"{letter}*" if len(inside) == 1 else f"{letter}_{inside.index(family) + 1}*"
        else:
            symbols[family] = next(names.numbered(letter, int(bool(family.face.present))))
    marks = {family: re.sub(r"\D", "", symbols[family]) if family.face.absent else "*" for family in families}
    return [Site(glossary, family, symbols[family], marks[family]) for family in families]


def _root(site: Site, polynomial: Expr, state: str) -> Root:
    glossary, unknown = site.glossary, site.coordinate(state)
    value = glossary.value(polynomial)
    if value.denominator.variables or site.flow.kernels.depending_on([state], value.variables):
        return Root("", site.reworded(polynomial))
    parts = [RationalFunction(c) / value.denominator for c in value.numerator.coefficients(state)]
    written = glossary.abbreviated(map(site.written, parts))
    if sum(part.operators + 2 for part in written) > _SHORT_POLYNOMIAL:
        names = glossary.names.numbered(glossary.names.letters["polynomial"], 0)
        named = [(next(names), part) for part in written]
        written = [glossary.define(n, part, is_block=False) if part.operators else part for n, part in reversed(named)][
            ::-1
        ]
        for shown, part in zip(written, parts, strict=True):
            if shown.head == "name" and part:
                glossary.shows_sign(shown, part)
        if len(parts) == 3 and parts[1] * parts[1] - parts[0] * parts[2] * 4:
            glossary.shows_sign(
                written[1] ** 2 - tree.number(4) * written[2] * written[0],
                parts[1] * parts[1] - parts[0] * parts[2] * 4,
            )
    terms = [part * unknown**power if power else part for power, part in enumerate(written) if parts[power]]
    signs = (
        []
        if any(site.flow.moves(part.variables) for part in parts)
        else [(site.sign(p), w) for p, w in zip(parts, written, strict=True) if p]
    )
    known = tuple(tree.compare(w, ">" if sign > 0 else "<") for sign, w in reversed(signs) if sign and w.names)
    is_unique = _has_one_change([sign for sign, _ in signs]) and state not in site.flow.system.real
    return Root(unknown.text, tree.add(*reversed(terms)), known if is_unique else ())


def _has_one_change(signs: Sequence[int]) -> bool:
    """Whether they change exactly once, whatever those that are not known, and are given as 0, may be."""
    if len(signs) < 2 or signs[0] * signs[-1] >= 0 or signs.count(0) > 1:
        return False
    return all((later - earlier) * signs[0] <= 0 for earlier, later in pairwise(signs))


def _exists_when_positive(site: Site) -> bool:
    """The formulas solve the equations identically, and nothing but their signs can keep them from being a member."""
    flow, face = site.flow, site.family.face
    if len(site.solved) < len(flow.states) or flow.system.real & {*flow.states} or site.family.branch is None:
        return False
    left = simplify_fully(
        site.family.branch.restrict(face.formula),
        flow.facts.given(site.family.branch.restrict(both(face.signs, site.family.selector))),
    )
    return left == TRUE


def position_of(site: Site) -> Position:
    family, glossary, flow = site.family, site.glossary, site.flow
    selector = tree.all_of(*(c for c in tree.operands(family.definition, "and") if not _is_sign(c, flow.states)))
    point = tuple(map(site.coordinate, flow.states))
    if family.position is not None or is_special(family):
        return Position(site.symbol, point, selector=site.reworded(selector), is_special=family.position is None)
    form = family.triangular_form
    solved = {s: site.reworded(value) for s, value in form.items() if value != tree.name(s) and s not in site.plain}
    for radicand in dict.fromkeys(
        node.args[0] for value in solved.values() for node in value.walk() if node.text == "sqrt"
    ):
        if radicand.operators > _SHORT_RADICAND and glossary.matched(radicand) == radicand:
            glossary.shows_sign(
                glossary.define(next(glossary.names.numbered("Delta")), radicand), glossary.value(radicand)
            )
    unknowns = [state for state, value in form.items() if value == tree.name(state)]
    roots: tuple[Root, ...]
    if len(unknowns) == len(family.polynomials) == 1:
        roots = (_root(site, family.polynomials[0], unknowns[0]),)
    else:
        roots = tuple(Root("", part) for part in glossary.abbreviated(map(site.reworded, family.polynomials)))
    formulas, selector = glossary.abbreviated(solved.values(), _LEAST_SAVING), glossary.matched(site.reworded(selector))
    named = {site.coordinate(state).text: formula for state, formula in zip(solved, formulas, strict=True)}
    for name, formula in named.items() if site.mark != "*" else ():
        glossary.define(name, formula, is_block=False)
    return Position(site.symbol, point, named, roots, selector, _exists_when_positive(site))


def _is_sign(clause: Expr, states: Sequence[str]) -> bool:
    return clause.head in ("==", ">") and clause.args[0].text in states and clause.args[1] == tree.ZERO
