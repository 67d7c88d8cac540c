"""One family of equilibria, as the place at which formulas are written and signs are decided."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

from ..._algebra import expression as tree
from ..._algebra.clock import time_limit
from ..._algebra.expression import Expr
from ..._algebra.rational import RationalFunction
from ..._analysis.equilibria.family import Family
from ..._errors import UndecidedError
from ..._proofs.formula import NEGATIVE, POSITIVE, Formula, both, has_sign
from ..._prover.search import is_impossible
from .glossary import MOST_TERMS, Glossary

# A sign that is not proved soon is seldom proved at all, and a report asks for dozens.
QUESTION_SECONDS = 1.5
# A longer formula is left in terms of the Jacobian's entries.
MOST_OPERATORS = 40

_Result = TypeVar("_Result")


def attempt(derive: Callable[[], _Result], seconds: float = QUESTION_SECONDS) -> _Result | None:
    try:
        with time_limit(seconds):
            return derive()
    except (UndecidedError, ZeroDivisionError):
        return None


class Site:
    """`mark` tells its coordinates from the states: a star, or a number."""

    def __init__(self, glossary: Glossary, family: Family, symbol: str, mark: str) -> None:
        self.glossary, self.family, self.flow, self.symbol, self.mark = glossary, family, family.flow, symbol, mark
        self._marked: dict[str, Expr] = {}

    @cached_property
    def solved(self) -> dict[str, RationalFunction]:
        """The coordinates that are rational in the parameters."""
        found = self.family.branch.coordinates() if self.family.branch else {}
        found |= {state: RationalFunction.of(value) for state, value in self.family.face.fixed.items()}
        return {s: found[s] for s in self.flow.states if s in found and not self.flow.moves(found[s].variables)}

    @cached_property
    def plain(self) -> dict[str, RationalFunction]:
        """Those of them that are no longer than a name."""
        return {s: value for s, value in self.solved.items() if not self.flow.written(value).operators}

    def coordinate(self, name: str) -> Expr:
        """A state, or a block that depends on the states, at the equilibrium."""
        if name in self.plain:
            return self.flow.written(self.plain[name])
        if name not in self._marked:
            numbered, names = f"{name}_{self.mark}", self.glossary.names
            if self.mark == "*":
                marked = f"{name}*"
            elif not re.search(r"[\d_]", name) and names.is_free(numbered):
                marked = names.take(numbered)
            else:
                marked = f"{name}^({self.mark})"
            self._marked[name] = tree.name(marked)
            if name not in self.flow.states and marked not in self.glossary.definitions:
                self.glossary.define(marked, self.marked(self.glossary.definitions[name]))
        return self._marked[name]

    def marked(self, node: Expr) -> Expr:
        return node.substitute(
            {name: self.coordinate(name) for name in sorted(node.names) if self.glossary.moves(name)}
        )

    def written(self, value: RationalFunction) -> Expr:
        return self.glossary.matched(
            self.marked(self.glossary.short(value.substitute_each(self.plain), self.family.facts))
        )

    def briefly(self, value: RationalFunction) -> Expr | None:
        """None if it is too long to print."""
        written = self.written(value) if len(value) <= MOST_TERMS else None
        return written if written is not None and written.operators <= MOST_OPERATORS else None

    def reworded(self, node: Expr) -> Expr:
        """From a formula or a condition in the states."""
        return self.marked(self.glossary.reworded(node.substitute({s: self.coordinate(s) for s in self.plain})))

    def is_impossible(self, *formulas: Formula) -> bool:
        """True only if they are proved never to hold together at a member."""
        question = self.flow.kernels.with_facts(both(self.family.context, *formulas))
        return bool(attempt(lambda: is_impossible(question)))

    def evident_sign(self, value: RationalFunction) -> int:
        return {POSITIVE: 1, NEGATIVE: -1}.get(self.family.facts.signs(value), 0)

    def sign(self, value: RationalFunction, *given: Formula) -> int:
        """1 or -1 if that is proved to be its sign at every member that meets `given`, and otherwise 0."""
        if (evident := self.evident_sign(value)) or not value or len(value) > MOST_TERMS:
            return evident
        signs = {1: POSITIVE, -1: NEGATIVE}
        return next((sign for sign in signs if self.is_impossible(*given, ~has_sign(value, signs[sign]))), 0)
