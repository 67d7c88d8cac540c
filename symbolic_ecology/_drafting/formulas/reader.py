"""Each formula of a sentence goes to the first reader that knows its kind."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress

from ..._algebra import expression as tree
from ..._formats.latex.tokens import Stream, source_of
from ..equilibria import Equilibria
from ..examples import Examples, printed
from ..knowledge import Doubt, Drafted, Equilibrium, Knowledge
from ..polynomials import coefficients
from ..premises import CONDITIONAL, Premises
from ..text.items import Item, Tokens, branches, name_in, text_of
from .adjoints import Adjoints
from .coordinates import Coordinates
from .identities import draft_identities, equation, fits
from .jacobians import Jacobians
from .spectrum import Spectrum
from .thresholds import draft_reproduction_number, is_reproduction_number


class FormulaStatements:
    def __init__(self, known: Knowledge, equilibria: Equilibria, examples: Examples, premises: Premises) -> None:
        self.known, self.equilibria, self.examples, self.premises = known, equilibria, examples, premises
        self.coordinates, self.adjoints = Coordinates(known, equilibria), Adjoints(known, equilibria)
        self.jacobians = Jacobians(known, equilibria)
        self.spectrum = Spectrum(known, equilibria, self.jacobians)

    def read(self, item: Item) -> bool:
        """Whether it was understood. Raises `Doubt` for a formula of a known kind that is left out."""
        return any(read(item) for read in self._readers())

    def _equilibrium(self, item: Item) -> bool:
        equilibrium = self.equilibria.mentions.get(item)
        if equilibrium is None:
            return False
        tuples = (self.equilibria.shape(item) or ("", []))[1]
        numeric = [parts for parts in tuples if equilibrium.present and self._is_rounded(parts)]
        if symbolic := [parts for parts in tuples if parts not in numeric]:
            self.coordinates.draft_coordinates(item, symbolic)
        for parts in numeric[-1:]:
            pairs = [(tree.name(state), printed(part) or tree.ZERO) for state, part in self.equilibria.paired(parts)]
            self.examples.draft(item, f"The coordinates of {equilibrium.name}", equilibrium, pairs)
        return True

    def _is_rounded(self, parts: list[Tokens]) -> bool:
        return all(map(printed, parts)) and bool(self.known.setting.values or "." in "".join(map(text_of, parts)))

    def _readers(self) -> list[Callable[[Item], bool]]:
        return [
            self._equilibrium,
            self.jacobians.matrix,
            self.adjoints.read_objective,
            self.adjoints.read_hamiltonian,
            self.adjoints.read_adjoint,
            self._printed_number,
            self.coordinates.read,
            self.spectrum.polynomial,
            self._fixed_quantity,
            self.jacobians.trace_or_determinant,
            self._eigenvalue,
            self._reproduction_number,
            self._abbreviation,
            self._bound,
            self._identity,
        ]

    def _printed_number(self, item: Item) -> bool:
        """A quantity of a worked example."""
        known, sides = self.known, item.equal_sides
        if (
            not known.setting.values
            or not self.examples.is_example(known.setting.values)
            or known.sentence.is_condition(item)
        ):
            return False
        if values := self.spectrum.eigenvalue_sides(item):
            return self._printed_eigenvalue(item, values[-1])
        number = printed(sides[-1]) if len(sides) > 1 else None
        if number is None or name_in(sides[0]) in known.own_names or "( 0 )" in item.texts[0]:
            return False
        self.coordinates.owner_of(item.defined)
        if operator := self.jacobians.operator(sides[0]):
            quantity, at = operator[0], operator[1] or self.equilibria.last
        else:
            quantity = known.read(sides[0])
            owners = known.owners(quantity)
            at = owners.pop() if len(owners) == 1 else None
        if tree.printed_interval(known.system.expand(quantity)) or known.has_bare_states(quantity):
            return False
        self.examples.draft(
            item,
            f"The value of {text_of(sides[0]).replace(' ', '')[:30] if item.defined or operator else 'this quantity'}",
            at,
            [(quantity, number)],
        )
        return True

    def _printed_eigenvalue(self, item: Item, side: Tokens) -> bool:
        formula = self.known.parse(branches(side)[0])
        if formula.names - {"i"}:
            return False
        real, *imaginary = map(tree.regrouped, coefficients(formula, "i"))
        readings, is_certain = self.jacobians.readings(item, [])
        at = readings[0] if is_certain or len({*self.equilibria.mentions.values()}) else None
        if at is None or not all(map(tree.printed_interval, (real, *imaginary))):
            raise Doubt("it is not clear at which equilibrium this is")
        height = next((-part if part.head == "minus" else part for part in imaginary), None)
        self.examples.draft_eigenvalue(item, at, real, height)
        return True

    def _fixed_quantity(self, item: Item) -> bool:
        self.jacobians.name_entry(item)
        meaning = self.known.meaning_of(item.defined)
        if (
            meaning is None
            or not meaning.is_fixed
            or (item.texts[1] == "0" and not self.known.sentence.has(r"\bwhere\b"))
            or is_reproduction_number(self.known, item)
        ):
            return False
        if meaning.section != self.known.sentence.section or (
            meaning.formula and self.jacobians.operator(item.sides[1])
        ):
            return False
        self.jacobians.fixed_quantity(item, meaning)
        return True

    def _eigenvalue(self, item: Item) -> bool:
        sides = self.spectrum.eigenvalue_sides(item)
        if sides and not self.known.sentence.is_condition(item):
            self.spectrum.eigenvalues(item, sides)
        return bool(sides)

    def _reproduction_number(self, item: Item) -> bool:
        if not item.defined or printed(item.equal_sides[-1]) or not is_reproduction_number(self.known, item):
            return False
        if item.defined in self.known.own_names:
            return False
        draft_reproduction_number(self.known, item, self.equilibria.disease_free())
        return True

    def _abbreviation(self, item: Item) -> bool:
        """Its definition is no statement, but two formulas for it are."""
        known = self.known
        meaning = known.meaning_of(item.defined)
        if meaning is None or meaning.definition not in item.sides:
            return False
        with suppress(*[Doubt] * item.formula.inline):
            known.resolved(tree.name(item.defined))
            if len(formulas := [side for side in item.equal_sides[1:] if not printed(side) and not name_in(side)]) > 1:
                self._chain(formulas, is_certain=False)
        return True

    def _identity(self, item: Item) -> bool:
        """An equation is a statement if it works out a derivative. Any other may be a condition, unless it fits."""
        known, sides = self.known, [side for side in item.equal_sides if text_of(side) != "0"]
        if len(item.equal_sides) < 2 or not sides or "~=" in item.relations or any(map(printed, sides)):
            return False
        is_worked_out = (
            len(sides) > 1 and re.search(r"/dt|\u2202|'", item.texts[0]) and not re.search(r"/dt|'", item.texts[1])
        )
        try:
            if not is_worked_out and self._equation_at_rest(item, sides):
                return True
            if len(sides) < 2 or name_in(sides[0]) in known.own_names:
                return False
            self._chain(sides, is_certain=bool(is_worked_out) and self._is_of_a_total(sides[0]))
        except Doubt:
            if is_worked_out or not item.formula.inline:
                raise
            return False
        return True

    def _is_of_a_total(self, side: Tokens) -> bool:
        """Whether a derivative is that of a sum such as a Lyapunov function, and not of a state in other units."""
        known = self.known
        calls = [node.args[0] for node in known.read(side).walk() if node.text in ("rate", "diff") and node.args]
        bodies = [known.system.expand(quantity) for quantity in calls]
        return bool(calls) and all(map(known.has_bare_states, calls)) and all(body.head == "sum" for body in bodies)

    def _equation_at_rest(self, item: Item, sides: list[Tokens]) -> bool:
        """As in "x^* is the positive root of A x^2 + B x + C = 0"."""
        known, before = self.known, self.known.sentence.before(item)
        left, right = (*map(known.read, sides[-2:]), tree.ZERO)[:2]
        owners = known.owners(left - right)
        named = {
            owner
            for other in known.sentence.items[: known.sentence.items.index(item)]
            if (owner := self.coordinates.owner_of(name_in(other.tokens)))
        }
        is_announced = bool(re.search(r"(?i)\b(roots?|solutions?) of\b|\b(satisf(y|ies)|solves?)\b", before))
        places = owners if owners and not known.has_bare_states(left - right) else named if is_announced else set()
        if len(places) != 1:
            return False
        at = places.pop()
        states = {name for name in known.system.expand(left - right).names if name in known.states}
        identity = equation(item.place, "An equation for the coordinates", left, right)
        draft_identities(known, [identity], [at], is_certain=is_announced and states <= set(at.present))
        return True

    def _bound(self, item: Item) -> bool:
        """lim sup x(t) <= K."""
        known = self.known
        found = re.match(r"\\lim ?\\?(sup|inf)", source_of(item.sides[0]))
        if not found or len(item.sides) < 2:
            return False
        stream = Stream(item.sides[0])
        while stream and stream.take().text != "_":
            pass
        stream.argument()
        quantity = known.read(stream.rest())
        setting = self.premises.setting([], with_recent=True)
        if (
            setting.doubt
            or known.sentence.kind == "proof"
            or known.sentence.has(CONDITIONAL)
            or item.relations[0] not in ("<=", ">=")
        ):
            raise Doubt(setting.doubt or "it may rest on a condition")
        that = tree.compare(tree.call(f"lim{found[1]}", quantity), item.relations[0], known.read(item.sides[1]))
        if known.has_bare_states(that.args[1]):
            raise Doubt("the bound depends on the states")
        known.add(Drafted(item.place, "An ultimate bound", that), setting)
        return True

    def _chain(self, sides: list[Tokens], *, is_certain: bool) -> None:
        known = self.known
        first, *others = [known.read(side) for side in sides]
        identities = [
            equation(side[0].place, "The two sides are equal", first, other)
            for side, other in zip(sides[1:], others, strict=True)
        ]
        owners = {owner for part in (first, *others) for owner in known.owners(part)}
        is_general = not owners or any(map(known.has_bare_states, (first, *others)))
        readings: list[Equilibrium | None] = [None if is_general else min(owners, key=lambda owner: owner.name)]
        wrong = [identity for identity in identities if fits(known, identity, readings[0]) is False]
        # After a wrong step, the later ones may follow from it.
        draft_identities(known, [i for i in identities if i not in wrong[1:]], readings, is_certain=is_certain)
