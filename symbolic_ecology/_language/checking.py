"""Checking that an expression means something for a system, before anything is computed."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from fractions import Fraction

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._errors import InputError, suggestion
from .._model.system import System
from .claim import Claim
from .kinds import check_kind, check_word
from .vocabulary import SIGNATURES

_LARGEST_EXPONENT = 1000


def _quoted(node: Expr) -> str:
    text = as_text(node)
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


class Checker:
    """Raises `InputError` for an unknown name, a wrong argument, or a number where a condition belongs."""

    def __init__(self, system: System, states: Collection[str] | None = None, also: Iterable[str] = ()) -> None:
        self.system = system
        self.states = system.states if states is None else states
        self.variables = {*self.states, *system.states, *system.parameters, *also}
        self._kinds: dict[str, str] = {}
        self._open: list[str] = []

    def expect(self, node: Expr, kind: str) -> None:
        found = self.kind(node)
        if found != kind:
            hint = " Compare it with something." if kind == "condition" else ""
            raise InputError(f"{_quoted(node)} is a {found}, where a {kind} is needed.{hint}")

    def kind(self, node: Expr) -> str:
        if node.head == "name":
            return self._name(node.text)
        if node.head == "call":
            return self._call(node)
        for arg in node.args:
            self.expect(arg, "condition" if node.head in tree.CONNECTIVES else "number")
        if node.head == "~=" and tree.printed_interval(node.args[1]) is None:
            raise InputError(
                f"the right side of ~= must be a printed number such as 67.86, not {_quoted(node.args[1])}"
            )
        if node.head == "power" and abs(tree.rational_value(node.args[1]) or Fraction(0)) > _LARGEST_EXPONENT:
            raise InputError(f"the exponent in {_quoted(node)} is over the limit of {_LARGEST_EXPONENT}")
        return "condition" if node.head in tree.COMPARISONS | tree.CONNECTIVES else "number"

    def _name(self, name: str) -> str:
        if name in self.system.lets and name not in self.states:
            if name not in self._kinds:
                self._kinds[name] = self._within(name, self.system.lets[name])
            return self._kinds[name]
        if name in self.variables or name.startswith("costate("):
            return "number"
        if name in SIGNATURES:
            raise InputError(f"'{name}' is a word, and needs brackets: {name}(...)")
        if name in self.system.equilibria:
            raise InputError(f"'{name}' names equilibria. Use it in `at`, exists({name}) or count({name})")
        raise InputError(f"'{name}' is never introduced.{suggestion(name, {*self.variables, *self.system.lets})}")

    def _within(self, name: str, meaning: Expr) -> str:
        if name in self._open:
            raise InputError(
                f"a definition depends on itself: {' -> '.join([*self._open[self._open.index(name) :], name])}"
            )
        self._open.append(name)
        try:
            return self.kind(meaning)
        finally:
            self._open.pop()

    def equilibria(self, node: Expr) -> None:
        if node.head == "name" and node.text in self.system.equilibria:
            self._within(f"equilibria.{node.text}", self.system.equilibria[node.text])
        elif node.head == "name" and node.text not in self.system.lets:
            raise InputError(f"no equilibria are named '{node.text}'.{suggestion(node.text, self.system.equilibria)}")
        else:
            self.expect(node, "condition")

    def _call(self, node: Expr) -> str:
        word, signature = node.text, SIGNATURES.get(node.text)
        if signature is None:
            if word in self.variables or word in self.system.lets:
                raise InputError(f"'{word}' is not a function. For a product, write {word}*(...)")
            hint = " Did you mean 'log'?" if word == "ln" else suggestion(word, SIGNATURES)
            raise InputError(f"there is no function or word '{word}'.{hint}")
        if (kinds := signature.kinds(len(node.args))) is None:
            shape = ", ".join(take.replace("+", ", ...").replace("?", " (optional)") for take in signature.takes)
            raise InputError(f"{_quoted(node)} has {len(node.args)} arguments. The form is {word}({shape})")
        for kind, arg in zip(kinds, node.args, strict=True):
            self._argument(word, kind, arg)
        check_word(self.system, node)
        if word == "reproduction_number" and not self.system.infection:
            raise InputError("reproduction_number() needs an [infection] table, with each state's new infections")
        if signature.topic == "harvesting" and self.system.control is None:
            raise InputError(f"{word}() needs a [control] table, with controls, profit and discount")
        if word == "lyapunov_number" and len(self.states) != 2:
            raise InputError("lyapunov_number() is for two states. Use lyapunov_coefficient()")
        if word == "attracts" and len(node.args) != len(self.states):
            raise InputError(f"attracts() needs one coordinate for each of the {len(self.states)} states")
        return signature.gives

    def _argument(self, word: str, kind: str, arg: Expr) -> None:
        names = {"state": self.states, "parameter": self.system.parameters}
        names["variable"] = (*self.states, *self.system.parameters)
        if kind == "equilibria":
            self.equilibria(arg)
        elif kind == "index":
            if tree.rational_value(arg) not in range(1, len(self.states) + 1):
                raise InputError(f"{word}() takes a whole number from 1 to {len(self.states)}, not {_quoted(arg)}")
        elif kind == "variable" and arg.head == "call" and arg.text == "costate":
            self.kind(arg)
        elif kind in names:
            if arg.head != "name" or arg.text not in names[kind]:
                wanted = "state or parameter" if kind == "variable" else kind
                raise InputError(
                    f"{word}() needs a {wanted}, not {_quoted(arg)}.{suggestion(as_text(arg), names[kind])}"
                )
        else:
            self.expect(arg, kind)


def words_in(system: System, expressions: Iterable[Expr]) -> list[Expr]:
    """Every call that these expressions make, also through abbreviations and named equilibria."""
    found: dict[Expr, None] = {}
    seen: set[str] = set()
    waiting = list(expressions)
    while waiting:
        for node in waiting.pop().walk():
            if node.head == "call":
                found[node] = None
            elif node.head == "name" and node.text not in seen:
                seen.add(node.text)
                waiting += [table[node.text] for table in (system.lets, system.equilibria) if node.text in table]
    return list(found)


def check_plain(system: System, expression: Expr, topics: Collection[str] = ("algebra",)) -> None:
    """Rates, charts and profits define the model, so they cannot use words that speak about it."""
    for word in words_in(system, [expression]):
        if SIGNATURES[word.text].topic not in topics or word.text in ("exists", "count"):
            raise InputError(f"{word.text}() cannot be used here, because it depends on this definition")


def check_infection(system: System) -> None:
    for state, part in system.infection.items():
        if state not in system.rates:
            raise InputError(f"'{state}' is not a state, so it cannot be infected.{suggestion(state, system.rates)}")
        Checker(system).expect(part, "number")
        check_plain(system, part)


def check_constants(system: System) -> None:
    """The delays, the order or the diffusion coefficients."""
    for constant in system.kind.constants:
        Checker(system).expect(constant, "number")
        check_plain(system, constant)
    check_kind(system)


def check_claim_part(system: System, claim: Claim, key: str) -> None:
    """Check `at`, `given`, `that` or `iff`."""
    part = getattr(claim, key)
    if part is None:
        return
    checker = Checker(system, tuple(system.charts[claim.chart]) if claim.chart else None)
    if key == "at":
        checker.equilibria(part)
    else:
        checker.expect(part, "condition")
    for word in words_in(system, [part]):
        if SIGNATURES[word.text].topic == "orbits" and claim.start is None:
            raise InputError(f"{word.text}() is about one orbit, so the claim needs a `start`")
        if word.text == "reproduction_number" and claim.chart:
            raise InputError("reproduction_number() has no meaning in a chart, since [infection] names the old states")
        if word.text == "for_some" and claim.at is not None:
            raise InputError("for_some() cannot be used in a claim with `at`. Put exists(...) inside it")


def differentiated(system: System, expressions: Iterable[Expr]) -> set[str]:
    """The variables by which these expressions differentiate. A value must not replace one of them too early."""
    problem = system.control.expressions if system.control else []
    calls = words_in(system, [*expressions, *system.rates.values(), *system.assumptions, *problem])
    found = set(system.control.controls) if system.control and any(c.text == "pontryagin" for c in calls) else set()
    for word in calls:
        kinds = SIGNATURES[word.text].kinds(len(word.args)) or ()
        found |= {arg.text for arg, kind in zip(word.args, kinds, strict=False) if kind in ("parameter", "variable")}
    return found
