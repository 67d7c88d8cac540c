"""The formulas for the coordinates of an equilibrium."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._formats.latex.tokens import Place
from ..._language.expressions import NAME
from ..equilibria import Equilibria
from ..knowledge import Doubt, Drafted, Equilibrium, Knowledge, Setting
from ..probe import MANY_SAMPLES, MOST_SAMPLES
from ..text.descriptions import DESCRIPTION
from ..text.items import Item, Tokens, branches, name_in, text_of
from .identities import equation, fits


class Coordinates:
    def __init__(self, known: Knowledge, equilibria: Equilibria) -> None:
        self.known, self.equilibria = known, equilibria
        self._unstated: dict[Equilibrium, Place] = {}

    def owner_of(self, name: str) -> Equilibrium | None:
        """The equilibrium of a coordinate, also of one such as x^* that no tuple has introduced."""
        known = self.known
        if state := known.state_of(name):
            with suppress(Doubt):
                known.resolved(tree.name(name)) if not known.meaning_of(name) else None
            last = self.equilibria.last or (
                self.equilibria.on(known.states) if len(known.states) == 1 and "star" in name else None
            )
            if not known.meaning_of(name) and last and state in last.present and not known.sentence.has("initial"):
                known.bind(name, tree.name(state), last)
        meaning = known.meaning_of(name)
        return meaning.owner if meaning and state else None

    def read(self, item: Item) -> bool:
        """An item such as x^* = d/e."""
        known = self.known
        owner = None if known.sentence.has("reproduct") and item.defined == "R_0" else self.owner_of(item.defined)
        if owner is None:
            return False
        state = known.state_of(item.defined)
        sides = [side for side in item.equal_sides[1:] if not known.state_of(name_in(side))]
        if "0" in map(text_of, sides):
            if state in owner.present:
                raise Doubt("it is not clear which equilibrium this is")
            return True
        for name in re.findall(NAME, " ".join(item.texts)):
            self.owner_of(name)
        for side in sides:
            if len(branches(side)) > 1:
                raise Doubt("it gives two equilibria at once")
            formula = known.read(side)
            if not formula.names and "." in text_of(side):
                raise Doubt("it is not clear for which values this number is meant")
            if not self._is_surely_of(owner, item) and not fits(
                known, equation(item.place, "", tree.name(state), formula), owner
            ):
                raise Doubt("it is not clear which equilibrium this is")
            self.draft_coordinate(owner, state, formula, side[0].place)
        return bool(sides)

    def _is_surely_of(self, owner: Equilibrium, item: Item) -> bool:
        """A text may use x^* for one equilibrium after another."""
        known, equilibria = self.known, self.equilibria
        is_declared = any(
            found is owner and item.defined in " ".join(other.texts) for other, found in equilibria.mentions.items()
        )
        if not is_declared and not DESCRIPTION.search(known.sentence.text):
            return False
        is_first = known.state_of(item.defined) not in owner.formulas
        return is_first or (equilibria.last is owner and known.points(owner, Setting()).are_single)

    def draft_coordinates(self, item: Item, tuples: list[list[Tokens]]) -> None:
        known, equilibrium = self.known, self.equilibria.mentions[item]
        stated = []
        for state, part in (pair for parts in tuples for pair in self.equilibria.paired(parts)):
            meaning = known.meaning_of(name_in(part))
            is_name = (meaning and meaning.owner is equilibrium) or (
                known.state_of(name_in(part)) and len(item.sides) > 1 and part[0] in item.sides[0]
            )
            if not self.equilibria.is_zero(part) and not is_name and name_in(part) != state:
                stated.append((state, known.read(part), part[0].place))
        if not equilibrium.present and equilibrium not in self._unstated:
            if not np.isfinite(
                [
                    known.samples().having(dict.fromkeys(known.states, np.zeros(len(known.samples()), complex)))(rate)
                    for rate in known.system.rates.values()
                ]
            ).all():
                raise Doubt("the rates are not defined there")
            self._unstated[equilibrium] = item.place
            known.add(
                Drafted(item.place, "The origin is an equilibrium", tree.call("exists", tree.name(equilibrium.name))),
                Setting(),
            )
        for state, formula, _ in stated:
            equilibrium.stated.setdefault(state, known.seen_from(equilibrium, formula))
        for state, formula, place in stated:
            if equilibrium.formulas.get(state) == formula:
                continue
            self.draft_coordinate(equilibrium, state, formula, place)

    def draft_coordinate(self, equilibrium: Equilibrium, state: str, formula: Expr, place: Place) -> None:
        known = self.known
        if known.has_bare_states(formula):
            raise Doubt("the formula for a coordinate depends on the states")
        if not known.owners(formula) and (known.samples(Setting(), MANY_SAMPLES)(formula).real < 0).all():
            raise Doubt("the coordinate is negative, and only states that are not are checked")
        that = tree.compare(tree.name(state), "==", known.seen_from(equilibrium, formula))
        equilibrium.stated.setdefault(state, that.args[1]) if state in equilibrium.present else None
        says = f"The value of {state} at {equilibrium.name}"
        for setting in (Setting(), known.setting):
            points = known.points(equilibrium, setting)
            holds = points.are_close(*that.args)
            if len(points) and points.share(holds) > MOST_SAMPLES:
                break
        else:
            self._draft_misprint(equilibrium, Drafted(place, says, that, equilibrium, fits=False))
            return
        if setting == Setting() and state not in known.system.expand(that.args[1]).names:
            equilibrium.formulas.setdefault(state, formula)
            for meaning in known.by_name.values():
                if meaning.owner is equilibrium and meaning.body == tree.name(state):
                    meaning.formula = meaning.formula or formula
        if holds.all():
            known.add(Drafted(place, says, that, equilibrium, fits=True), setting)
        elif setting == Setting():
            equilibrium.selectors.append(that)
            self._unstated[equilibrium] = place
        else:
            raise Doubt("it holds for only one of several equilibria")

    def _draft_misprint(self, equilibrium: Equilibrium, claim: Drafted) -> None:
        known, name = self.known, tree.name(equilibrium.name)
        points = known.points(equilibrium)
        if known.setting.doubt:
            raise Doubt(known.setting.doubt)
        if points.are_continuum:
            raise Doubt("the equilibria form a continuum, and the text may mean a constraint that was not read")
        equilibrium.is_misprinted = True
        if not len(points):
            stated = [known.seen_from(None, formula) for formula in equilibrium.stated.values()]
            if len(stated) < len(equilibrium.present) or known.has_rivals:
                raise Doubt("no equilibrium was found at which just these states are not zero")
            claim.that, claim.at, claim.given = (
                tree.call("exists", name),
                None,
                tuple(tree.compare(f, ">") for f in stated),
            )
        known.add(claim)
        known.claims[-1].about = None

    def finish(self) -> Iterator[tuple[Place, str]]:
        """A coordinate that picks one of several equilibria cannot be checked at it, so the whole point is."""
        known = self.known
        for equilibrium, place in self._unstated.items():
            try:
                if equilibrium.selectors and equilibrium.formulas.keys() < set(equilibrium.present):
                    raise Doubt("it is one of several equilibria, and not all of its coordinates are known")
                positive = tuple(tree.compare(formula, ">") for formula in equilibrium.formulas.values())
                says = f"{equilibrium.name} is an equilibrium where its coordinates are positive"
                if equilibrium.selectors:
                    known.add(
                        Drafted(
                            place, says, tree.call("exists", tree.name(equilibrium.name)), None, positive, fits=True
                        ),
                        Setting(),
                    )
            except Doubt as doubt:
                yield place, str(doubt)
