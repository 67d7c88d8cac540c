"""The Hamiltonian of a harvesting problem, and its adjoint equations."""

from __future__ import annotations

import re

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..equilibria import Equilibria
from ..knowledge import Doubt, Knowledge, Setting
from ..probe import are_close
from ..text.items import Item
from .identities import draft_identities, equation, fits

_COSTATE = re.compile(r"(lambda|mu|psi|phi|xi|eta|sigma|nu|gamma|p)(_\w+)?")


class Adjoints:
    def __init__(self, known: Knowledge, equilibria: Equilibria) -> None:
        self.known, self.equilibria = known, equilibria
        self.hamiltonian: Expr | None = None
        self.costates: dict[str, str] = {}

    def _with_constants(self, formula: Expr) -> Expr:
        """Prices, costs and the discount rate are new names. Along an optimal path, x^* is the state x."""
        known = self.known
        formula = formula.substitute(
            {name: tree.name(known.state_of(name)) for name in formula.names if known.state_of(name)}
        )
        new = {
            name
            for name in formula.names - known.own_names
            if not known.meaning_of(name) and name not in known.definitions
        }
        known.add_constants(new)
        return known.resolved(formula)

    def read_hamiltonian(self, item: Item) -> bool:
        known = self.known
        name = re.fullmatch(r"([HL](?:_\w+)?)(?: \(.*\))?", item.texts[0])
        if not name or len(item.equal_sides) < 2 or not known.sentence.has("hamiltonian"):
            return False
        formula = known.parse(item.equal_sides[-1])
        factors = [
            (f.text, term)
            for term in tree.operands(formula, "sum")
            for f in tree.operands(term, "product")[:2]
            if f.head == "name"
        ]
        found = {
            text: term
            for text, term in factors
            if _COSTATE.fullmatch(text)
            and text not in known.own_names
            and term.names & {*known.states, *known.model.system.lets}
        }
        costates = [text for text in found if text.partition("_")[0] == list(found)[-1].partition("_")[0]]
        if len(costates) != len(known.states):
            raise Doubt("a costate for each state was not found in it")
        for costate in costates:
            known.meanings.pop(costate, None)
            known.by_name.pop(costate, None) if costate not in known.lets else None
        known.add_constants(costates, real=True)
        formula = self._with_constants(formula)
        self.costates = dict(zip(costates, self._states_of(costates, formula), strict=True))
        payoff = tree.add(*(term for term in tree.operands(formula, "sum") if term.names.isdisjoint(costates)))
        flows = [tree.name(costate) * tree.call("rate", tree.name(state)) for costate, state in self.costates.items()]
        # The adjoint equations are held against the model's own rates, so that a slip here is one finding.
        self.hamiltonian = tree.name(known.bind(name[1], tree.add(payoff, *flows)).name)
        known.typed.setdefault(formula, []).append(item.equal_sides[-1])
        draft_identities(known, [equation(item.place, "The Hamiltonian", self.hamiltonian, formula)], [None])
        return True

    def _states_of(self, costates: list[str], formula: Expr) -> list[str]:
        """The state whose rate each costate multiplies, or else they are in the order of the states."""
        points, rates = self.known.samples(Setting()), self.known.system.rates
        matched = [
            next(
                (
                    state
                    for state, rate in rates.items()
                    if are_close(points.derivative(formula, costate), points(rate)).all()
                ),
                "",
            )
            for costate in costates
        ]
        left = iter(state for state in rates if state not in matched)
        return [state or next(left) for state in matched]

    def read_adjoint(self, item: Item) -> bool:
        known = self.known
        if self.hamiltonian is None or len(item.equal_sides) < 2 or not re.search(r"/ ?d ?t|'", item.texts[0]):
            return False
        left = known.parse(item.sides[0])
        costate = next(
            (node.args[0].text for node in left.walk() if node.text == "rate" and node.args[0].text in self.costates),
            "",
        )
        sides = [
            side
            for side, text in zip(item.equal_sides[1:], item.texts[1:], strict=False)
            if "\u2202" not in text and not re.search(r"\bH_", text)
        ]
        if not costate or not sides:
            return bool(costate)
        before = set(known.system.parameters)
        left, right = self._with_constants(left), self._with_constants(known.parse(sides[-1]))
        known.typed.setdefault(right, []).append(sides[-1])
        slope = -tree.call("diff", self.hamiltonian, tree.name(self.costates[costate]))
        inside = known.system.expand(self.hamiltonian).names.union(known.system.rate_parameters)
        # In current value, the discount rate is in the adjoint equation and not in the Hamiltonian.
        discounts = sorted(
            (left.names | right.names) - inside - known.lets.keys() - set(known.states), key=before.__contains__
        )
        rates = [tree.name(discount) * tree.name(costate) + slope for discount in discounts[:1]] + [slope]
        says = f"The adjoint equation for {costate}"
        readings = [equation(sides[-1][0].place, says, _with_rate(left, costate, rate), right) for rate in rates]
        places = [None, self.equilibria.on(known.states)]
        identity = next(
            (reading for reading in readings for at in places if fits(known, reading, at, Setting())), readings[0]
        )
        draft_identities(known, [identity], places, is_certain=len(discounts) < 2)
        return True


def _with_rate(formula: Expr, costate: str, rate: Expr) -> Expr:
    return formula.rewrite(lambda node: rate if node == tree.call("rate", tree.name(costate)) else None)
