"""Gathering lemmas until they leave no solution to a formula that has words about all orbits in it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain

from flint import fmpq

from ..._algebra.notation import as_text
from ..._algebra.rational import RationalFunction, solve_linear
from ..._algebra.reals import Real
from ..._definitions.field import VectorField
from ..._definitions.scope import Scope
from ..._definitions.words.equilibria import members
from ..._definitions.words.global_dynamics import is_about_an_equilibrium, words_about_members
from ..._language.vocabulary import SIGNATURES
from ..._proofs.formula import (
    ANY,
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    POSITIVE,
    TRUE,
    ZERO,
    Atom,
    Exists,
    Formula,
    assign,
    both,
    leaves,
    map_leaves,
)
from ..._proofs.points import pinned
from ..._proofs.proof import Lemma
from ..._proofs.signs import Facts, simplify_fully
from ..._prover.search import Decision, is_impossible
from ..._theorems.goal import Goal
from ..._theorems.lemma import AboutAllOrbits, field_at
from ..._theorems.members import AboutSomeEquilibrium
from ..._theorems.setting import located, variable
from .levels import best_bound
from .search import MORE_ROUNDS, ROUNDS, Argument, Search
from .theorems import Theorems
from .wording import written


@dataclass(frozen=True)
class Used:
    """`needs` is what the argument asks beside the premises."""

    argument: Argument
    needs: Formula

    @property
    def level(self) -> str:
        return as_text(written(self.argument.search, self.argument.goal.level))


def _asked(formula: Formula, *, negated: bool = False) -> Iterator[Atom]:
    for leaf in leaves(formula):
        if isinstance(leaf, Exists):
            yield from _asked(leaf.body, negated=negated != leaf.negated)
        else:
            yield ~leaf if negated else leaf


def goals_against(formula: Formula, words: frozenset[str]) -> list[Goal]:
    """The statements about a word that would make some atom of the formula false."""
    found = []
    for atom in _asked(simplify_fully(formula, Facts())):
        for word in sorted(words & atom.variables):
            if SIGNATURES[Goal(word, ANY).name].gives == "condition":
                found += [Goal.of(word, not atom.signs & POSITIVE)]
                continue
            for factor in (f for f in atom.factors if f.degree(word) == 1 and f.variables & words == {word}):
                level = solve_linear(factor, word)
                unit = Facts(formula).known_sign(factor.derivative(word)) if len(atom.factors) == 1 else 0
                sides = [(NEGATIVE, POSITIVE)[:: unit or 1], (POSITIVE, NEGATIVE)][: 2 - abs(unit)]
                for below, above in sides:
                    strict = bool(atom.signs & ZERO)
                    if not atom.signs & below:
                        found.append(Goal(word, NEGATIVE if strict else NONPOSITIVE, level))
                    if not atom.signs & above:
                        found.append(Goal(word, POSITIVE if strict else NONNEGATIVE, level))
                    if atom.signs == ANY ^ ZERO:
                        found += [Goal(word, NONPOSITIVE, level), Goal(word, NONNEGATIVE, level)]
    return list(dict.fromkeys(found))


def _without(formula: Formula, words: frozenset[str], *, negated: bool = False) -> Formula:
    """A weaker formula that names none of the words."""

    def weakened(leaf: Atom | Exists) -> Formula:
        if not words & leaf.variables:
            return leaf
        if isinstance(leaf, Exists):
            return leaf.with_body(_without(leaf.body, words, negated=negated != leaf.negated))
        return FALSE if negated else TRUE

    return map_leaves(formula, weakened)


class Covering:
    """If `at_rest`, the states in a formula are those of an equilibrium. Otherwise they say nothing of the words."""

    def __init__(self, field: Scope, words: frozenset[str], *, at_rest: bool = True) -> None:
        self.field, self.words, self.at_rest = field, words, at_rest
        self.own: VectorField = field
        self.values: tuple[tuple[str, fmpq], ...] | None = None
        self.used: list[Used] = []
        self.lemmas: dict[Lemma, Formula] = {}
        self.known: Formula = TRUE
        self._point: Mapping[str, Real] = {}
        self._theorems: dict[Formula, Theorems] = {}
        self._answers: dict[Formula, tuple[int, Decision]] = {}

    @staticmethod
    def at(field: Scope, words: frozenset[str], point: Mapping[str, Real]) -> Covering:
        """For the parameter values of a point, and for its state if a word is about an equilibrium."""
        covering, system = Covering(field, words), field.system
        free = [name for name in system.parameters if name not in system.values]
        covering.values = tuple((name, value) for name in free if isinstance(value := point[name], fmpq))
        covering.own = field_at(field, covering.values)
        covering._point = {name: point[name] for name in (*free, *field.states) if name not in dict(covering.values)}
        return covering

    def _context(self, formula: Formula, goal: Goal, *, with_states: bool) -> Formula:
        """The part of the formula in which the goal fails, or else the point."""
        if self.values is not None:
            point = {f"{n} here": v for n, v in self._point.items() if with_states or n not in self.field.states}
            return pinned(located({name.removesuffix(" here"): variable(name) for name in point}), point)
        is_truth = SIGNATURES[goal.name].gives == "condition"
        failing = assign(formula, {goal.word: fmpq(int(goal.signs != POSITIVE))}) if is_truth else formula
        moving = (name for name in failing.variables if not with_states and self.field.moves([name]))
        return _without(failing, self.words.union(moving))

    def theorems(self, formula: Formula, goal: Goal) -> Theorems:
        is_local = self.at_rest if self.values is None else is_about_an_equilibrium(self.field.system, goal.node)
        context = self._context(formula, goal, with_states=is_local)
        if context not in self._theorems:
            self._theorems[context] = Theorems(Search(self.own, context, self._answers))
        return self._theorems[context]

    def is_impossible(self, *parts: Formula, rounds: int = ROUNDS) -> bool:
        return is_impossible(self.field.kernels.with_facts(both(*parts)), rounds)

    def rules_out(self, formula: Formula) -> bool:
        for goal in chain(goals_against(formula, self.words), self._best_bounds(formula)):
            if self.is_impossible(formula, self.known, rounds=1):
                return True
            if goal.name == "exists":
                self._cover_members(formula, goal)
            elif not self.is_impossible(formula, self.known, ~goal.formula, rounds=1):
                self._cover(self.theorems(formula, goal), goal)
        return self.is_impossible(formula, self.known, rounds=MORE_ROUNDS + 1)

    def _best_bounds(self, formula: Formula) -> Iterator[Goal]:
        """Where limits are compared with each other, no level is given, so each gets the bounds that can be found."""
        together = (self.words & atom.variables for atom in _asked(formula))
        for word in sorted({word for words in together if len(words) > 1 for word in words}):
            for signs in (NONPOSITIVE, NONNEGATIVE):
                theorems = self.theorems(formula, goal := Goal(word, signs))
                function = goal.function(theorems.search).value
                if (level := best_bound(theorems.family(), function, upper=signs == NONPOSITIVE)) is not None:
                    yield Goal(word, signs, level)

    def _cover(self, theorems: Theorems, goal: Goal) -> None:
        """Arguments for the goal, until they hold throughout the premises of the search."""
        search, left = theorems.search, TRUE
        earlier = self.used[:], dict(self.lemmas), self.known
        for argument in theorems.arguments(goal):
            needs = argument.beyond(search)
            is_whole = search.never(~search.starred(needs), rounds=ROUNDS if self.values is None else MORE_ROUNDS)
            if not is_whole and (self.values is not None or search.never(search.starred(both(left, needs)), rounds=1)):
                continue
            argument = argument.pruned()
            if (lemma := argument.search.lemma(goal, argument.theorem, self.values)) is None:
                continue
            if is_whole:
                self.used, self.lemmas, self.known = earlier
            self.used.append(Used(argument, needs))
            self.lemmas[lemma] = lemma.statement(self.field, self.own, argument.condition)
            statement = self.lemmas[lemma] if self.values is None else goal.formula
            self.known, left = both(self.known, statement), both(left, ~needs)
            if is_whole or search.never(search.starred(left)):
                return

    def _cover_members(self, formula: Formula, goal: Goal) -> None:
        """For exists() with a word in it about the equilibrium: lemmas for the equilibria of each face."""
        field, node = self.field, goal.node
        words = frozenset(map(as_text, words_about_members(field.system, node)))
        inner, context = Covering(field, words), self._context(formula, goal, with_states=False)
        if self.values is not None:
            if context != TRUE:
                return
            context = located({name: RationalFunction.of(value) for name, value in self.values})
        for body in members(field, node)[0]:
            inner.rules_out(both(context, *([_without(body, words), ~body] if goal.signs == POSITIVE else [body])))
        lemma = AboutSomeEquilibrium(
            goal.word, tuple(each for each in inner.lemmas if isinstance(each, AboutAllOrbits))
        )
        self.used += inner.used
        self.lemmas[lemma] = lemma.statement(field, inner.known)
        self.known = both(self.known, assign(self.lemmas[lemma], dict(self.values or ())))
