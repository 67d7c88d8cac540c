"""Suggesting which terms of the rates are new infections, or births. It is a choice, so nothing rests on it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import product

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.rational import RationalFunction
from ..._definitions.field import Face
from ..flow import Flow


def signed_terms(node: Expr, opens: Callable[[Expr], bool] = lambda _: True) -> list[Expr]:
    """The terms as they were written. A product is multiplied out over each of its sums that `opens` accepts."""
    if node.head == "sum":
        return [term for part in node.args for term in signed_terms(part, opens)]
    if node.head == "minus":
        return [-term for term in signed_terms(node.args[0], opens)]
    if node.head != "product":
        return [node]
    choices = [[part] if part.head == "sum" and not opens(part) else signed_terms(part, opens) for part in node.args]
    return [tree.multiply(*factors) for factors in product(*choices)]


class _Terms:
    """The terms of the rates of a `group` of states that are absent on a face."""

    def __init__(self, flow: Flow, face: Face, group: Sequence[str], *, open_constants: bool) -> None:
        self.flow, self.face, self.group, self._open_constants = flow, face, group, open_constants
        self.terms = {state: signed_terms(flow.system.expand(flow.system.rates[state]), self._opens) for state in group}

    def _value(self, node: Expr) -> RationalFunction:
        return self.flow.term(node).value

    def _opens(self, bracket: Expr) -> bool:
        """A bracket with a loss in it is opened. One such as (1 - I), whose loss is of second order, is not."""
        losses = [term for term in signed_terms(bracket) if term.head == "minus"]
        with suppress(ZeroDivisionError):
            if bracket.names.isdisjoint(self.group):
                return bool(losses) and (self._open_constants or not bracket.names.isdisjoint(self.flow.states))
            at_zero = [
                self._value(part.substitute(dict.fromkeys(self.face.absent, tree.ZERO))) for part in (bracket, *losses)
            ]
            return any(at_zero[1:]) or (bool(losses) and not at_zero[0])
        return True

    def _sources(self, term: Expr) -> list[str]:
        """The states of the group in which the term is of first order."""
        slopes = {state: self.flow.derivative(self.flow.term(term), state).value for state in self.group}
        return [state for state, slope in slopes.items() if slope.numerator.assign(self.face.fixed)]

    def _is_transfer(self, state: str, gain: Expr) -> bool:
        """Another state of the group loses the same term, or one with the same rate constant."""
        constants = gain.names.difference(self.flow.states)
        return any(
            self._value(loss) == -self._value(gain) or (loss.names >= gain.names - constants and loss.names & constants)
            for source in self._sources(gain)
            if source != state
            for loss in self.terms[source]
            if loss.head == "minus" and source in self._sources(loss)
        )

    def splittings(self) -> Iterator[dict[str, Expr]]:
        gains = {
            state: [t for t in terms if t.head != "minus" and self._sources(t)] for state, terms in self.terms.items()
        }
        new = {state: [t for t in terms if not self._is_transfer(state, t)] for state, terms in gains.items()}
        contacts = {state: [t for t in terms if self._is_contact(t)] for state, terms in new.items()}
        for chosen in (contacts, new, gains) if len(self.group) > 1 else (gains,):
            if any(chosen.values()):
                yield {state: tree.add(*terms) for state, terms in chosen.items()}

    def _is_contact(self, term: Expr) -> bool:
        return any(self.flow.moves(self.flow.derivative(self.flow.term(term), s).value.variables) for s in self.group)


def splittings(flow: Flow, face: Face, group: Sequence[str]) -> Iterator[dict[str, Expr]]:
    """Candidates, the most usual first: the gains by contact, then all that are not transfers, then all."""
    for open_constants in (False, True):
        yield from _Terms(flow, face, group, open_constants=open_constants).splittings()
