"""The Hamiltonian of a harvesting problem, and its adjoint equations."""

from __future__ import annotations

import re
from collections.abc import Collection

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._formats.latex.tokens import Stream
from ..equilibria import Equilibria
from ..knowledge import Doubt, Knowledge, Setting
from ..probe import are_close
from ..text.items import Item, Tokens, text_of
from .identities import draft_identities, equation, fits

_COSTATE = re.compile(r"(lambda|mu|psi|phi|xi|eta|sigma|nu|gamma|p)(_\w+)?")


class Adjoints:
    """The adjoint equations are held against the model's rates, so a slip in the Hamiltonian is one finding."""

    def __init__(self, known: Knowledge, equilibria: Equilibria) -> None:
        self.known, self.equilibria = known, equilibria
        self.hamiltonian: Expr | None = None
        self.costates: dict[str, str] = {}
        # What is under the integral to be maximised, for a text that shows no Hamiltonian.
        self.integrand: Tokens = []

    def _with_constants(self, formula: Expr) -> Expr:
        """Prices, costs and the discount rate are new names. Along an optimal path, x^* is the state x."""
        known = self.known
        formula = formula.substitute(
            {name: tree.name(state) for name in formula.names if (state := known.state_of(name))}
        )
        names = formula.names - known.own_names
        known.add_constants(name for name in names if not known.meaning_of(name) and name not in known.definitions)
        return known.resolved(formula)

    def _set_hamiltonian(self, name: str, payoff: Expr, costates: dict[str, str]) -> Expr:
        flows = [tree.name(costate) * tree.call("rate", tree.name(state)) for costate, state in costates.items()]
        self.costates, self.hamiltonian = costates, tree.name(self.known.bind(name, tree.add(payoff, *flows)).name)
        return self.hamiltonian

    def _add_costates(self, costates: Collection[str]) -> None:
        """Their names may have stood for eigenvalues until now."""
        known = self.known
        for costate in costates:
            known.meanings.pop(costate, None)
            if costate in known.by_name:
                known.rename(known.by_name[costate], known.fresh(costate))
        known.add_constants(costates, real=True)

    def read_objective(self, item: Item) -> bool:
        side = next((side for side in item.sides if "\\int" in (token.text for token in side)), None)
        if side is None or not self.known.sentence.has(r"maximi|present.value|objective|functional|revenue|profit"):
            return False
        stream = Stream(side[[token.text for token in side].index("\\int") + 1 :])
        while stream.skip("\\limits") or ((stream.skip("_") or stream.skip("^")) and stream.argument()):
            pass
        rest = stream.rest()
        ends = [place for place in range(len(rest)) if text_of(rest[place:]) == "d t"]
        self.integrand = rest[: ends[0]] if ends else []
        return bool(ends)

    def read_hamiltonian(self, item: Item) -> bool:
        known = self.known
        name = re.fullmatch(r"([HL](?:_\w+)?)(?: \(.*\))?", item.texts[0])
        if (
            not name
            or len(item.equal_sides) < 2
            or not (known.sentence.has("hamiltonian|pontryagin") or self.integrand)
        ):
            return False
        formula = known.parse(item.equal_sides[-1])
        terms = [tree.operands(term, "product") for term in tree.operands(formula, "sum")]
        found = [
            term[0].text
            for term in terms
            if len(term) > 1 and _COSTATE.fullmatch(term[0].text) and term[0].text not in known.model.system.parameters
        ]
        costates = [text for text in dict.fromkeys(found) if text.partition("_")[0] == found[-1].partition("_")[0]]
        costates = costates if len(costates) == len(known.states) else list(dict.fromkeys(found))[-len(known.states) :]
        if len(costates) != len(known.states):
            raise Doubt("a costate for each state was not found in it")
        self._add_costates(costates)
        payoff = self._with_constants(
            tree.add(*(t for t in tree.operands(formula, "sum") if t.names.isdisjoint(costates)))
        )
        is_spelt_out = all(known.meaning_of(n) or known.state_of(n) for n in formula.names - known.own_names)
        formula = self._with_constants(formula) if is_spelt_out else payoff
        hamiltonian = self._set_hamiltonian(
            name[1], payoff, dict(zip(costates, self._states_of(costates, formula), strict=True))
        )
        if is_spelt_out:
            known.typed.setdefault(formula, []).append(item.equal_sides[-1])
            draft_identities(known, [equation(item.place, "The Hamiltonian", hamiltonian, formula)], [None])
        return True

    def _states_of(self, costates: list[str], formula: Expr) -> list[str]:
        """The state whose rate each costate multiplies, or else they are in the order of the states."""
        points, rates = self.known.samples(Setting()), self.known.system.rates
        left = list(rates)
        matched = []
        for costate in costates:
            slope = points.derivative(formula, costate)
            matched.append(next((state for state in left if are_close(slope, points(rates[state])).all()), ""))
            left = [state for state in left if state != matched[-1]]
        return [state or left.pop(0) for state in matched]

    def _from_objective(self, costate: str) -> None:
        """The costates are numbered as the states are, or are indexed by them."""
        known, (stem, _, index) = self.known, costate.partition("_")
        indices = known.states if index in known.states else [*map(str, range(1, len(known.states) + 1))]
        costates = [f"{stem}_{index}" for index in indices] if index else [costate]
        if len(costates) != len(known.states) or costate not in costates:
            raise Doubt("it is not clear which state the costate belongs to")
        self._add_costates(costates)
        payoff = self._with_constants(known.parse(self.integrand))
        is_present_value = any(
            re.search(r"\be \^|\bexp\b", text) for other in known.sentence.items for text in other.texts
        )
        if not is_present_value:
            payoff = payoff.rewrite(lambda node: tree.ONE if node.text == "exp" and "t" in node.names else None)
        self._set_hamiltonian("H", payoff, dict(zip(costates, known.states, strict=True)))

    def read_adjoint(self, item: Item) -> bool:
        known = self.known
        found = re.search(rf"\bd ?({_COSTATE.pattern})(?: \( t \))? ?/ ?d ?t|^({_COSTATE.pattern}) '", item.texts[0])
        costate = found and (found[1] or found[4])
        if not costate or costate in known.model.system.rates or len(item.equal_sides) < 2:
            return False
        if self.hamiltonian is None and self.integrand:
            self._from_objective(costate)
        sides = [side for side in item.equal_sides[1:] if not re.search(r"\u2202|\bH_", text_of(side))]
        if self.hamiltonian is None or costate not in self.costates or not sides:
            return costate in self.costates
        before = set(known.system.parameters)
        left, right = (self._with_constants(known.parse(side)) for side in (item.sides[0], sides[-1]))
        known.typed.setdefault(right, []).append(sides[-1])
        slope = -tree.call("diff", self.hamiltonian, tree.name(self.costates[costate]))
        inside = known.system.expand(self.hamiltonian).names.union(
            known.system.rate_parameters, known.lets, known.states
        )
        # In current value, the discount rate is in the adjoint equation and not in the Hamiltonian.
        discounts = sorted(sorted((left.names | right.names) - inside), key=before.__contains__)
        rates = [tree.name(discount) * tree.name(costate) + slope for discount in discounts[:1]] + [slope]
        says = f"The adjoint equation for {costate}"
        readings = [equation(sides[-1][0].place, says, _with_rate(left, costate, rate), right) for rate in rates]
        places = [None, self.equilibria.on(known.states)]
        fitting = (reading for reading in readings for at in places if fits(known, reading, at, Setting()))
        draft_identities(known, [next(fitting, readings[0])], places, is_certain=len(discounts) < 2)
        return True


def _with_rate(formula: Expr, costate: str, rate: Expr) -> Expr:
    return formula.rewrite(lambda node: rate if node == tree.call("rate", tree.name(costate)) else None)
