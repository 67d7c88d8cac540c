"""What a manuscript has introduced so far, and the claims that have been drafted from it."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._errors import InputError
from .._formats.latex.formulas import FormulaReader, known_as, parts_of
from .._formats.latex.macros import Source
from .._formats.latex.tokens import Place
from .._language import limits
from .._language.checking import Checker, words_in
from .._language.claim import ClaimFile
from .._language.vocabulary import SIGNATURES
from .._model.kinds import Diffusing
from .._model.system import System
from .probe import Points, equilibria_on, random_points
from .text.items import Item, Tokens
from .text.sentences import Sentence


class Doubt(Exception):
    """A statement that is left out, because it may not mean what it seems to. The message says why."""


@dataclass(eq=False)
class Equilibrium:
    """It is known by the states that are not zero at it, and by its `selectors` if others have the same ones."""

    name: str
    present: tuple[str, ...]
    # The author's formulas for the states, right or wrong, and those of them that fit the model.
    stated: dict[str, Expr] = field(default_factory=dict)
    formulas: dict[str, Expr] = field(default_factory=dict)
    selectors: list[Expr] = field(default_factory=list)
    is_misprinted: bool = False
    # Whether it was only described, as "an interior equilibrium", and so stands for any that is like it.
    is_generic: bool = False


@dataclass(eq=False)
class Meaning:
    """What one of the author's names stands for. `body` is None until the definition has been read."""

    name: str
    body: Expr | None = None
    definition: Tokens | None = None
    # A quantity such as x^* or the trace has its body only at this equilibrium. Elsewhere `formula` stands for it.
    owner: Equilibrium | None = None
    formula: Expr | None = None
    # Whether the model fixes the meaning, so that the author's formula for it is a statement and not a definition.
    is_fixed: bool = False
    section: int = 0


@dataclass
class Setting:
    """The premises under which a sentence is meant."""

    premises: tuple[Expr, ...] = ()
    values: Mapping[str, Fraction] = field(default_factory=dict)
    # Why there may be premises besides these.
    doubt: str = ""


@dataclass
class Drafted:
    place: Place
    says: str
    that: Expr
    at: Equilibrium | None = None
    given: tuple[Expr, ...] = ()
    iff: Expr | None = None
    values: Mapping[str, Fraction] = field(default_factory=dict)
    # The equilibrium that the claim needs to be told apart from all others.
    about: Equilibrium | None = None
    # For a formula, whether it fitted the model where it was tried.
    fits: bool | None = None

    @property
    def parts(self) -> list[Expr]:
        return [*self.given, self.that, *filter(None, [self.iff])]


class Knowledge:
    def __init__(self, model: ClaimFile, source: Source, sentences: Sequence[Sentence], *, has_rivals: bool) -> None:
        """The model `has_rivals` if the manuscript shows several other systems too."""
        self.has_rivals = has_rivals
        self.model, self.source, self.sentences = model, source, sentences
        self.lets: dict[str, Expr] = dict(model.system.lets)
        # The system grows by the author's abbreviations, and by constants such as prices.
        self.system = replace(model.system, lets=self.lets)
        self.meanings: dict[str, Meaning] = {}
        self.by_name: dict[str, Meaning] = {}
        self.equilibria: dict[str, Equilibrium] = {}
        self.assumptions: list[Expr] = []
        self.claims: list[Drafted] = []
        # Each formula as the author typed it.
        self.typed: dict[Expr, list[Tokens]] = {}
        self.sentence, self.setting = Sentence(), Setting()
        self.definitions: dict[str, list[tuple[Sentence, Item]]] = {}
        for sentence in sentences:
            for item in (item for item in sentence.items if item.defined and re.search("[^\\W\\d]", item.texts[1])):
                self.definitions.setdefault(item.defined, []).append((sentence, item))
        # Gives a name for a side such as tr J(E), and None for any other.
        self.name_for: Callable[[Tokens], str | None] = lambda _: None
        self._open: set[str] = set()
        self._solved: dict[object, Points] = {}

    @property
    def states(self) -> tuple[str, ...]:
        return self.system.states

    @property
    def own_names(self) -> set[str]:
        """The names of the model, and the further constants."""
        return {*self.states, *self.system.parameters, *self.model.system.lets}

    def add_constants(self, names: Iterable[str], *, real: bool = False) -> None:
        new = tuple(name for name in sorted(names) if name not in self.system.parameters)
        if not self.by_name.keys().isdisjoint(new):
            raise Doubt("a name in it has two meanings")
        self.system = replace(
            self.system, parameters=self.system.parameters + new, real=self.system.real.union(new * real)
        )

    def fresh(self, name: str) -> str:
        taken = {*self.own_names, *self.by_name, *(found.name for found in self.equilibria.values()), "pi"}
        return next(
            found for found in (name, *(f"{name}_v{k}" for k in range(2, len(taken) + 3))) if found not in taken
        )

    def bind(self, name: str, body: Expr | None = None, owner: Equilibrium | None = None) -> Meaning:
        meaning = Meaning(self.fresh(name), body, owner=owner, is_fixed=body is not None, section=self.sentence.section)
        self.meanings[known_as(name, self.meanings)] = self.by_name[meaning.name] = meaning
        self.lets |= {} if body is None else {meaning.name: body}
        return meaning

    def fix(self, name: str, body: Expr, owner: Equilibrium | None) -> Meaning:
        """The name stands for a quantity of the model, also in a theorem that has used it ahead of its proof."""
        meaning = self.meaning_of(name)
        users = [claim for claim in self.claims if meaning and any(meaning.name in part.names for part in claim.parts)]
        if meaning is None or meaning.is_fixed or any(claim.at is not owner for claim in users):
            return self.bind(name, body, owner)
        meaning.body = self.lets[meaning.name] = body
        meaning.owner, meaning.is_fixed, meaning.section = owner, True, self.sentence.section
        return meaning

    def rename(self, meaning: Meaning, name: str) -> None:
        """Free its name for something else."""
        change = {meaning.name: tree.name(name)}
        self.by_name[name] = self.by_name.pop(meaning.name)
        bodies = {name if old == meaning.name else old: body.substitute(change) for old, body in self.lets.items()}
        self.lets.clear()
        self.lets.update(bodies)
        meaning.name = name
        for claim in self.claims:
            claim.that, claim.iff = claim.that.substitute(change), claim.iff and claim.iff.substitute(change)
            claim.given = tuple(premise.substitute(change) for premise in claim.given)

    def is_defined_from_here_on(self, name: str) -> bool:
        meaning = self.meaning_of(name)
        places = [s for s, item in self.definitions.get(name, ()) if meaning and meaning.definition in item.sides]
        return bool(places) and self.sentences.index(places[0]) >= self.sentences.index(self.sentence)

    def meaning_of(self, name: str) -> Meaning | None:
        return self.meanings.get(known_as(name, self.meanings)) if name else None

    def define(self, name: str, definition: Tokens) -> None:
        """The definition is read when it is first needed, since it may use names that come after it."""
        known = self.meaning_of(name)
        if known is None or known.definition is not definition:
            self.bind(name).definition = definition

    def parse(self, tokens: Tokens) -> Expr:
        """With the author's own names."""
        try:
            found = FormulaReader({*self.own_names, *self.meanings}, self.model.notation).read(tokens)
            limits.Gauge({}).check(found)
        except InputError as error:
            cause = re.split(r"\n|\. |, which a model", str(error))[0].rstrip(".")
            raise Doubt(f"a formula could not be read ({cause})") from None
        return found

    def read(self, tokens: Tokens, kind: str = "number") -> Expr:
        found = self.resolved(self.parse(tokens))
        self.check(found, kind)
        self.typed.setdefault(found, []).append(tokens)
        return found

    def check(self, formula: Expr, kind: str) -> None:
        try:
            Checker(
                replace(self.system, equilibria=dict.fromkeys((e.name for e in self.equilibria.values()), tree.TRUE))
            ).expect(formula, kind)
        except InputError as error:
            raise Doubt(str(error).rstrip(".")) from None

    def resolved(self, formula: Expr) -> Expr:
        names = sorted(formula.names - self.own_names)
        return formula.substitute({name: tree.name(self._meaning(name).name) for name in names})

    def _meaning(self, name: str) -> Meaning:
        meaning = self.meaning_of(name) or self._implied(name)
        if meaning.body is None:
            if meaning.name in self._open or meaning.definition is None:
                raise Doubt(f"the meaning of {name} is not clear")
            self._open.add(meaning.name)
            try:
                meaning.body = self.lets[meaning.name] = self.read(meaning.definition)
            finally:
                self._open.remove(meaning.name)
        return meaning

    def state_of(self, name: str) -> str:
        """x, for a name such as x^*, \\bar x or x_1."""
        stem, marks = parts_of(name)
        marked = [state for state in self.states if marks and parts_of(state)[0] == stem]
        indexed = [state for state in self.states if name.startswith(f"{state}_")]
        return "" if name in self.own_names else max(marked or indexed, key=len, default="")

    def _implied(self, name: str) -> Meaning:
        """A name that is used before the text says what it is."""
        if state := self.state_of(name):
            suffix = name.removeprefix(state)
            owners = {found for key, found in self.equilibria.items() if key.partition("_")[1:] == ("_", suffix[1:])}
            if len(owners) == 1:
                owner = owners.pop()
                meaning = self.bind(name, tree.name(state), owner)
                meaning.formula = owner.formulas.get(state, None if state in owner.present else tree.ZERO)
                return meaning
        later = self.definitions.get(known_as(name, self.definitions), [])
        if len({item.texts[1] for _, item in later}) != 1 or state:
            raise Doubt(f"{name} is {'defined more than once' if later and not state else 'not defined'}")
        self.define(name, later[0][1].sides[1])
        return self._meaning(name)

    def owners(self, formula: Expr) -> set[Equilibrium]:
        meanings = [self.by_name[name] for name in formula.names if name in self.by_name]
        return {found for m in meanings for found in ([m.owner] if m.owner else self.owners(m.body or tree.ZERO))}

    def has_bare_states(self, formula: Expr) -> bool:
        """Whether it has a state that is not marked as a coordinate of some equilibrium."""
        if formula.head != "name":
            return formula.text not in ("exists", "count") and any(map(self.has_bare_states, formula.args))
        is_owned = formula.text in self.by_name and self.by_name[formula.text].owner
        return formula.text in self.states or (
            not is_owned and self.has_bare_states(self.lets.get(formula.text, tree.ZERO))
        )

    def seen_from(self, at: Equilibrium | None, formula: Expr, depth: int = 0) -> Expr:
        """The formula with what belongs to another equilibrium written out."""

        def rule(node: Expr) -> Expr | None:
            owners = self.owners(node) - {at}
            if not owners:
                return node
            if node.head == "name":
                meaning = self.by_name[node.text]
                inner = meaning.formula if meaning.owner else meaning.body
                if inner is None or depth > len(self.by_name):
                    raise Doubt(f"it needs {node.text}, for which the text has no formula that fits the model")
                found = self.seen_from(at if meaning.owner is None else None, inner, depth + 1)
                return self._named(f"{node.text}_value", found) if meaning.owner and found.operators > 1 else found
            if node.head in tree.COMPARISONS and self.owners(node) == owners and len(owners) == 1:
                try:
                    return node.with_args([arg.rewrite(rule) for arg in node.args])
                except Doubt:
                    return tree.call("exists", tree.name(owners.pop().name), node)
            return None

        return formula.rewrite(rule)

    def _named(self, name: str, formula: Expr) -> Expr:
        meaning = self.meanings.get(name)
        return tree.name((meaning if meaning and meaning.body == formula else self.bind(name, formula)).name)

    def samples(self, setting: Setting | None = None, count: int = 10) -> Points:
        setting = setting or self.setting
        premises = [
            p for p in (*self.assumptions, *setting.premises) if not self.owners(p) and not self.has_bare_states(p)
        ]
        return random_points(self.system, premises, setting.values, count)

    def can_hold(self, conditions: Collection[Expr]) -> bool:
        return len(self.samples(Setting(tuple(conditions)), 1)) > 0

    def on_face(self, present: tuple[str, ...], hints: Mapping[str, Expr], setting: Setting | None = None) -> Points:
        setting = setting or self.setting
        key = present, tuple(hints.items()), setting.premises, tuple(setting.values.items()), len(self.assumptions)
        if key not in self._solved:
            self._solved[key] = equilibria_on(present, self.samples(setting), hints)
        return replace(self._solved[key], system=self.system)

    def points(self, at: Equilibrium | None, setting: Setting | None = None) -> Points:
        if at is None:
            return self.samples(setting)
        found = self.on_face(at.present, at.stated, setting)
        for selector in at.selectors:
            found = found.where(found.are_close(*selector.args))
        return found

    def _where_real(self, formula: Expr) -> Iterator[Expr]:
        """A formula with a root or a logarithm is meant only where it is real."""
        for node in self.system.expand(formula).walk():
            is_root = node.text == "sqrt" or (node.head == "power" and not node.args[1].text.isdigit())
            if (
                (is_root or node.text == "log")
                and node.args
                and any(part.head == "minus" for part in node.args[0].walk())
            ):
                yield tree.compare(node.args[0], ">=" if node.text == "sqrt" else ">")

    def add(self, claim: Drafted, setting: Setting | None = None) -> None:
        """Draft the claim under the premises in force."""
        setting = setting or self.setting
        given = tuple(dict.fromkeys(self.seen_from(claim.at, premise) for premise in (*setting.premises, *claim.given)))
        claim = replace(claim, that=self.seen_from(claim.at, claim.that), given=given, values=setting.values)
        claim.iff = claim.iff and self.seen_from(claim.at, claim.iff)
        claim.about = claim.about or claim.at
        if claim.fits is not None:
            claim.given = tuple(dict.fromkeys((*claim.given, *self._where_real(claim.that))))
        for part in (claim.that, *given, claim.iff or tree.TRUE):
            self.check(part, "condition")
        if isinstance(self.system.kind, Diffusing) and any(map(_depends_on_space, words_in(self.system, claim.parts))):
            raise Doubt("it may be meant with diffusion, and a claim would be about the reaction terms alone")
        if clash := self.system.with_values(setting.values).sign_clash():
            raise Doubt(f"a value is not positive ({clash.partition(',')[0]})")
        if not any(replace(other, says=claim.says) == claim for other in self.claims):
            self.claims.append(claim)


def _depends_on_space(word: Expr) -> bool:
    return word.text in ("stable", "unstable", "saddle") or SIGNATURES[word.text].topic == "global behaviour"


def conjunction(parts: Sequence[Expr]) -> Expr:
    """Each part stays whole, so that it can be shown as it was typed."""
    return parts[0] if len(parts) == 1 else Expr("and", tuple(parts))


def face_of(equilibrium: Equilibrium, system: System) -> Expr:
    signs = {state: "!=" if state in system.real else ">" for state in equilibrium.present}
    return tree.all_of(*(tree.compare(tree.name(state), signs.get(state, "==")) for state in system.states))
