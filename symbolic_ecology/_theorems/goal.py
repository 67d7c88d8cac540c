"""What a theorem is asked to show."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

from .._algebra.expression import Expr
from .._algebra.rational import RationalFunction
from .._definitions.terms import Term
from .._language.expressions import parse
from .._proofs.formula import NONPOSITIVE, POSITIVE, TRUE, Formula, both, has_sign
from .._proofs.proof import require
from .._proofs.record import Record
from .setting import NOTHING, Functions, Setting, Theorem, defined, stars, variable


@dataclass(frozen=True)
class Goal(Record):
    """`word` - `level` has one of `signs`. A word that is true or false is positive where it is true."""

    word: str
    signs: int
    level: RationalFunction = NOTHING

    @staticmethod
    def of(word: str, truth: bool) -> Goal:
        return Goal(word, POSITIVE if truth else NONPOSITIVE)

    @property
    def formula(self) -> Formula:
        return has_sign(variable(self.word) - self.level, self.signs)

    @property
    def node(self) -> Expr:
        return parse(self.word)

    @property
    def name(self) -> str:
        return self.node.text if self.node.head == "call" else ""

    def says(self, *names: str, truth: bool) -> bool:
        return self.name in names and self == Goal.of(self.word, truth)

    def expect(self, *names: str, truth: bool) -> None:
        require(self.says(*names, truth=truth), f"the theorem does not show that about {self.word}")

    def region(self, setting: Setting) -> Formula:
        """The C of invariant(C) or globally_stable(C)."""
        has_one = self.name in ("invariant", "globally_stable") and self.node.args
        return setting.field.formula(self.node.args[0]) if has_one else TRUE

    def point(self, setting: Setting) -> Functions:
        """The point of attracts(), in which a state stands for the equilibrium's; or else that equilibrium."""
        if self.name != "attracts":
            return setting.equilibrium
        require(len(self.node.args) == len(setting.states), "the point has the wrong number of coordinates")
        values = [setting.field.term(arg).value for arg in self.node.args]
        return {state: value.rename(stars(setting.field)) for state, value in zip(setting.states, values, strict=True)}

    def function(self, setting: Setting) -> Term:
        """The f of limsup(f) or liminf(f)."""
        require(self.name in ("limsup", "liminf") and len(self.node.args) == 1, "the word is not a limit")
        return setting.field.term(self.node.args[0])

    def is_met_by(self, setting: Setting, function: Term) -> Formula:
        """The function is defined, and compares with the level as the word should."""
        level = self.level.rename(stars(setting.field))
        require(not setting.moves(level), "the level is not a constant")
        return both(function.domain.formula, defined(level), has_sign(function.value - level, self.signs))


class Conclusion(Theorem, ABC):
    @abstractmethod
    def conclude(self, setting: Setting, goal: Goal) -> Formula:
        """Once the hypotheses are proved, a condition under which the goal holds throughout the setting."""
