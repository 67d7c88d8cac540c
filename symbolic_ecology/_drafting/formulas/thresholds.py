"""The basic reproduction number."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._formats.latex.formulas import parts_of
from ..._language.expressions import parse
from ..knowledge import Doubt, Drafted, Equilibrium, Knowledge, Setting
from ..probe import MANY_SAMPLES, Array, Points, are_close
from ..text.items import Item

# The symbolic determinant of a larger block may take long.
_MOST_INFECTED_STATES = 6
_NUMBER = tree.call("reproduction_number")


def is_reproduction_number(known: Knowledge, item: Item) -> bool:
    if parts_of(item.defined) in (("R0", ()), ("Ro", ())):
        return "R" not in known.states or any(sentence.has("reproduct") for sentence in known.sentences)
    return item.defined.startswith("R") and bool(re.search(r"basic reproduct[^<]*$", known.sentence.before(item)))


def _terms(node: Expr) -> Iterator[Expr]:
    """The gains and losses in a rate. A sum is multiplied out only if it has both."""
    if node.head == "minus":
        yield from (-term for term in _terms(node.args[0]))
    elif node.head == "sum":
        yield from (term for arg in node.args for term in _terms(arg))
    elif node.head == "product":
        factors = [list(_terms(arg)) for arg in node.args]
        mixed = [
            terms if any(t.head == "minus" for t in terms) and tree.ONE not in terms else [arg]
            for arg, terms in zip(node.args, factors, strict=True)
        ]
        yield from (tree.multiply(*choice) for choice in product(*mixed))
    else:
        yield node


def _new_infections(known: Knowledge, free: Equilibrium) -> dict[str, Expr]:
    """The gains of each absent state that need a state that is present."""
    system = known.model.system
    gains = {
        state: [t for t in _terms(system.expand(system.rates[state])) if t.head != "minus"]
        for state in known.states
        if state not in free.present
    }
    return {
        state: tree.add(*(t for t in terms if not t.names.isdisjoint(free.present))) for state, terms in gains.items()
    }


def _spectral_radius(points: Points, infection: dict[str, Expr]) -> Array:
    states = list(infection)
    new = points.matrix([*infection.values()], states)
    transitions = new - points.matrix([points.system.rates[state] for state in states], states)
    generation = np.nan_to_num(new) @ np.linalg.pinv(np.nan_to_num(transitions))
    return np.asarray(abs(np.linalg.eigvals(generation)).max(axis=1))


def _is_threshold(known: Knowledge, free: Equilibrium, formula: Expr) -> bool:
    """Whether the formula passes 1 just where the absent states start to invade, at many random points."""
    points, formula = known.points(free, Setting()), known.seen_from(free, formula)
    if free.formulas.keys() >= set(free.present):
        points = known.samples(Setting(), MANY_SAMPLES)
        points = points.having(
            {s: points(known.seen_from(None, free.formulas.get(s, tree.ZERO))) for s in known.states}
        )
    points = points.where(points.are_positive(free.present))
    absent = [state for state in known.states if state not in free.present]
    growth = np.linalg.eigvals(np.nan_to_num(points.matrix([known.system.rates[s] for s in absent], absent))).real.max(
        axis=1
    )
    return bool(((growth > 1e-9) == (points(formula).real > 1)).all())


def _closed_form(known: Knowledge, free: Equilibrium, infection: dict[str, Expr], radius: Array) -> Expr | None:
    """The spectral radius where F V^-1 has rank one, or passes infection to and fro between hosts and vectors."""
    import sympy as sp

    from ..._numerics.symbolic import to_sympy

    def matrix(rates: list[Expr]) -> sp.Matrix:
        found = sp.Matrix(
            [to_sympy(known.system.expand(rate), lambda name: sp.Symbol(name.text)) for rate in rates]
        ).jacobian([*map(sp.Symbol, infection)])
        return found.xreplace({sp.Symbol(state): sp.S.Zero for state in infection})

    if free.formulas.keys() < set(free.present) or len(infection) > _MOST_INFECTED_STATES:
        return None
    new = matrix([*infection.values()])
    transitions = new - matrix([known.system.rates[state] for state in infection])
    point = {
        sp.Symbol(s): to_sympy(known.system.expand(known.seen_from(None, f)), lambda name: sp.Symbol(name.text))
        for s, f in free.formulas.items()
    }
    found = parse(str(sp.factor((1 - (transitions - new).det() / transitions.det()).xreplace(point))))
    points = known.points(free, Setting())
    return next((form for form in (found, tree.call("sqrt", found)) if are_close(points(form), radius).all()), None)


def _is_one_of_several(known: Knowledge) -> bool:
    """A text with an effective or a control number, or one for each strain, may not mean R_0 as the threshold."""
    numbers = {name for name in known.definitions if name.startswith("R_") and not parts_of(name)[1]}
    return len(numbers) > 1 or any(s.has(r"(effective|control|vaccin\w+) reproduct") for s in known.sentences)


def draft_reproduction_number(known: Knowledge, item: Item, free: Equilibrium | None) -> None:
    """A formula that is wrong is one finding: later statements then use the true number."""
    sides = [
        side
        for side, text in zip(item.equal_sides[1:], item.texts[1:], strict=False)
        if not re.search(r"rho \(|V \^", text)
    ]
    if not sides:
        raise Doubt("it has no formula")
    formulas = [known.read(side) for side in sides]
    if free is None or not len(points := known.points(free, Setting())):
        raise Doubt("the disease-free equilibrium was not found")
    if known.on_face(free.present, {}, Setting()).are_continuum:
        raise Doubt("the disease-free equilibria form a continuum, and it is not clear which of them is meant")
    if not points.are_positive(free.present).any():
        raise Doubt("the disease-free equilibrium was not found")
    infection = _new_infections(known, free)
    radius = _spectral_radius(points, infection)
    for side, formula in zip(sides, formulas, strict=True):
        value = points(known.seen_from(free, formula))
        power = next((power for power in (1, 2) if are_close(radius**power, value).all()), 0)
        claim = Drafted(
            side[0].place,
            "The basic reproduction number",
            tree.compare(_NUMBER ** (power or 1), "==", formula),
            free,
            fits=True,
        )
        if not power and _is_threshold(known, free, formula):
            claim.says = "An eigenvalue is zero where the basic reproduction number is 1"
            claim.that, claim.given = tree.call("eigenvalue", tree.ZERO), (tree.compare(formula, "==", tree.ONE),)
            known.add(claim, Setting())
            continue
        if not power and (known.setting != Setting() or _is_one_of_several(known) or not radius.all()):
            raise Doubt("it is not the threshold of the whole model, but may be meant for a part or a special case")
        known.system, claim.fits = replace(known.system, infection=infection), bool(power)
        known.add(claim, Setting())
        if not power and side is sides[-1]:
            _put_right(known, item.defined, free, _closed_form(known, free, infection, radius))


def _put_right(known: Knowledge, name: str, free: Equilibrium, formula: Expr | None) -> None:
    meaning = known.meaning_of(name) or known.bind(name)
    meaning.body = known.lets[meaning.name] = formula or _NUMBER
    meaning.owner, meaning.is_fixed = None if formula else free, True
