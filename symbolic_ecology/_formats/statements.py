"""Written equations, one statement at a time: derivatives, definitions, values and initial states."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._errors import InputError
from .._language.characters import GREEK_NAMES, spelled
from .._language.expressions import NAME, NUMBER
from .._language.functions import FUNCTIONS, unrepresentable
from .._language.products import Context, is_symbol, parse_written, split_into
from .draft import Definition, Draft, located
from .kinds import LAPLACIAN, caputo_in, step_in, without_indices

_AT = rf"(?: ?\( ?(?P<at>{NAME}) ?\))?"
_BY = rf" ?/ ?\(?[d\u2202] ?(?P<by>{NAME})\)?"
_DERIVATIVES = [
    re.compile(rf"(?P<factor>.*?)(?<![^\W\d]){form}")
    for form in (
        rf"\(?[d\u2202] ?(?P<state>{NAME}){_AT}\)?{_BY}(?: ?\( ?(?P<after>{NAME}) ?\))?",
        rf"\(?[d\u2202]{_BY} ?[(\[]? ?(?P<state>{NAME}){_AT} ?[)\]]?",
        rf"(?P<state>{NAME}) ?'{_AT}",
        rf"(?P<state>{NAME}){_AT} ?'",
        rf"d(?P<state>{NAME}?)_?dt{_AT}",
        rf"(?P<state>{NAME}?)_?dot{_AT}",
    )
]
_LONGEST_LEFT = 200
_NOT_EQUATIONS = {
    r"' ?'|[d\u2202] ?\^ ?[({]? ?[2-9]": "a derivative of higher order (give the first derivative a state of its own)",
    r"^D ?[\^_]|\bD ?\^ ?[({]? ?(alpha|\u03b1|q)|^d ?\^": "a fractional derivative, not as in D^alpha x",
    r"[(\[{_] ?[tnk] ?\+ ?1|_[tnk]_plus_1": "a step that is not of one state, as x(n + 1) is",
    r"\(.*\^ ?[({]? ?\+|^(Delta|\u0394) ": "a jump or an event",
    r"^0$": "an algebraic equation",
    r"\u2202.*\u2202|\u2202 ?_": "a partial differential equation",
    r"/.*\bd ?t\b|\w ?'.*[-+]|\\dot": "a derivative that is not of one state, as dx/dt or x' is",
}
_DEFINED = re.compile(rf"({NAME}) ?(?:\( ?({NAME}(?: ?, ?{NAME})*|[0-9]+) ?\))?")
_COMPARISON = re.compile("[<>\u2208\u2200]|!=")
_FUNCTION_LETTERS = frozenset("f g F G H phi varphi Phi psi Psi Theta".split())


@dataclass(frozen=True)
class Statement:
    place: str
    text: str

    @property
    def sides(self) -> list[str]:
        return [" ".join(side.split()).strip(":").strip() for side in re.split("(?<![<>!])=+", self.text)]

    @property
    def words(self) -> set[str]:
        """The names to the right of the first equals sign."""
        return {spelled(word) for side in self.sides[1:] for word in re.findall(NAME, side)}


@dataclass(frozen=True)
class Derivative:
    state: str
    time: str
    factor: str
    # Of a Caputo derivative.
    order: str = ""
    # It is the next value of a map.
    is_step: bool = False


def derivative_in(statement: Statement) -> Derivative | None:
    left, *right = statement.sides
    if not right or len(left) > _LONGEST_LEFT or _COMPARISON.search(left):
        return None
    if step := step_in(left):
        return Derivative(spelled(step[0]), step[1], "", is_step=True)
    if caputo := caputo_in(left):
        return Derivative(spelled(caputo[0]), "t", "", spelled(caputo[1]))
    for pattern in _DERIVATIVES:
        if found := pattern.fullmatch(left):
            parts = found.groupdict()
            time = parts.get("after") or parts.get("by") or parts["at"] or "t"
            return Derivative(spelled(parts["state"]), spelled(time), parts["factor"].strip(" *"))
    return None


def other_dynamics(statement: Statement) -> str:
    """The kind of dynamics that this states, if it is not an ordinary differential equation of first order."""
    left, *right = statement.sides
    if not right or len(left) > _LONGEST_LEFT or derivative_in(statement):
        return ""
    if re.fullmatch(rf"d ?{NAME}{_AT}", left) and re.search(r"\bd ?(t|[WB](_?\w)?)\b", right[0]):
        return "a stochastic equation, with noise"
    return next((kind for pattern, kind in _NOT_EQUATIONS.items() if re.search(pattern, left)), "")


def defined_in(statement: Statement) -> tuple[str, tuple[str, ...]] | None:
    """The name and the arguments on the left of a definition."""
    left, *right = statement.sides
    found = _DEFINED.fullmatch(left) if right and len(left) <= _LONGEST_LEFT else None
    return found and (spelled(found[1]), tuple(map(spelled, re.findall(r"\w+", found[2] or ""))))


def split_list(text: str) -> Iterator[str]:
    """The parts between commas and semicolons outside brackets."""
    depth = start = 0
    for mark in re.finditer(r"[(\[{]|[)\]}]|[,;]", text):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if mark[0] in ",;" and depth <= 0 and not re.fullmatch(r"\d,\d", text[mark.start() - 1 : mark.end() + 1]):
            yield text[start : mark.start()]
            start = mark.end()
    yield text[start:]


def has_relation(text: str) -> bool:
    return "=" in text or bool(_COMPARISON.search(text))


def _number(text: str) -> Fraction | None:
    if re.search(r"\d,\d", text) and re.fullmatch(r"[-+\d,. ]+", text):
        raise InputError(f"'{text}': decimals take a point, not a comma")
    found = re.fullmatch(
        rf"([-+]? ?{NUMBER}(?: ?/ ?{NUMBER})?)(?: ?\* ?10 ?\^ ?[({{]? ?([-+]? ?\d{{1,3}}) ?[)}}]?)?", text
    )
    value = tree.rational_value(parse_written(found[1], Context())) if found else None
    return None if found is None or value is None else value * Fraction(10) ** int((found[2] or "0").replace(" ", ""))


def _is_all_words(text: str, draft: Draft) -> bool:
    return not any(word in GREEK_NAMES or word in FUNCTIONS or word in draft.rates for word in text.split())


class _Interpreter:
    def __init__(self, statements: Sequence[Statement], draft: Draft, typeset: bool) -> None:
        self.statements, self.draft, self.typeset = statements, draft, typeset
        right = " ; ".join(spelled(side) for statement in statements for side in statement.sides[1:])
        right = re.sub(rf"(?<![\w.]){NUMBER}", " 1 ", right)
        self.words = set(re.findall(NAME, right))
        # A name that is sometimes followed by no bracket is not a function.
        self.bare = set(re.findall(rf"\b({NAME})\b(?! ?\()", right))
        self.e_is_a_name = bool(re.search(r"\be\b(?! ?(\^|\*\*))", right))
        self.declared: set[str] = set()
        self.known: set[str] = set()
        self.functions = {*FUNCTIONS, LAPLACIAN}

    def run(self) -> None:
        draft = self.draft
        derivatives = [derivative_in(statement) for statement in self.statements]
        for statement, derivative in zip(self.statements, derivatives, strict=True):
            with located(statement.place):
                if kind := other_dynamics(statement):
                    raise unrepresentable(f"'{statement.sides[0]} = ...'", kind)
                if derivative:
                    self._add_rate(statement, derivative)
        for statement, derivative in zip(self.statements, derivatives, strict=True):
            with located(statement.place):
                if not derivative:
                    self._add_other(statement)
        self.declared = {*draft.rates, *draft.definitions, *draft.values}
        self.known = self.declared | {word for word in self.bare if is_symbol(word)}
        for name in sorted(draft.definitions.keys() - self.words):
            draft.notes.append(f"{draft.definitions[name].place}: {name} is defined, but no equation uses it")
            if name[0] == "d" and name[1:] in self.words - self.declared:
                raise InputError(f"'{name} = ...' has two readings. For a derivative, write {name}/dt")
        for name in sorted(self.words):
            state, _, index = name.rpartition("_")
            is_present = draft.is_map and index in draft.time
            if (
                state in draft.rates
                and not is_present
                and name not in self.declared
                and re.fullmatch(r"tau|t|t_minus.*|xx|yy|zz", index)
            ):
                raise unrepresentable(f"'{name}', if it is not a constant (then rename it),", "a delay or a derivative")
        if any(re.search(r"\bDelta [^\W\d]", spelled(statement.text)) for statement in self.statements):
            draft.notes.append("Delta is read as a factor, and not as part of the name after it")
        if "pi" in self.words:
            draft.notes.append("pi is read as the number 3.14... If it is a parameter, rename it")
        if family := [state for state in draft.rates if state.endswith(("_i", "_j"))]:
            draft.notes.append(f"{family[0]} is read as one state, and not as a family")
        self.functions |= {name for name, definition in draft.definitions.items() if definition.arguments}
        named = {side.partition("(")[0].strip() for s in self.statements for side in s.sides[2:]}
        for name in sorted((self.words - self.bare - self.declared - named) & _FUNCTION_LETTERS):
            draft.notes.append(f"{name}(...) is read as a product, because no function {name} is defined")

    def _add_rate(self, statement: Statement, derivative: Derivative) -> None:
        self.draft.check_new(derivative.state)
        manner = derivative.is_step, self._parse(derivative.order, ()) if derivative.order else None
        if self.draft.rates and manner != (self.draft.is_map, self.draft.order):
            raise InputError("the equations must be all steps of a map, or all derivatives of one order")
        self.draft.is_map, self.draft.order = manner
        self.draft.time.add(derivative.time)
        if len(self.draft.time) > 1:
            raise InputError(f"the derivatives are by different variables: {' and '.join(sorted(self.draft.time))}")
        self.draft.rates[derivative.state] = Definition(statement.place, partial(self._rate, statement, derivative))

    def _add_other(self, statement: Statement) -> None:
        draft, (left, *right) = self.draft, statement.sides
        defined = defined_in(statement)
        is_legend = not self.typeset and right and re.fullmatch(r"[A-Za-z]{3,}( [A-Za-z]{2,})+", right[0])
        if not right or _COMPARISON.search(left) or (is_legend and _is_all_words(right[0], draft)):
            shown = " ".join(statement.text.split())[:60]
            # That a parameter is positive goes without saying.
            is_bound = re.search("[<>]", shown) and not re.fullmatch(r"[^<>]*> ?0", shown)
            remedy = ". To assume it, list it under `assume` in a claim file" if is_bound else ""
            draft.notes.append(f"{statement.place}: '{shown}' is not part of the model{remedy}")
            return
        if defined is None:
            raise InputError(f"'{left[:60]}' is not a derivative such as dx/dt or x', or a name to define")
        name, arguments = defined
        if draft.is_map and name.removesuffix("_0") in draft.rates and name not in draft.rates:
            name, arguments = name.removesuffix("_0"), ("0",)
        elif draft.is_map and name.rpartition("_")[2] in draft.time:
            raise InputError(f"define {name} without its index, or write it into the equations")
        is_chain = all(_DEFINED.fullmatch(side) for side in right[:-1])
        if not is_chain and not self.typeset:
            raise InputError("there is more than one equals sign. Put a comma or a new line between equations")
        value = _number(right[-1]) if is_chain else None
        if arguments in (("0",), ("t_0",), ("t0",)):
            states = [name, *(spelled(side.partition("(")[0].strip()) for side in right[:-1])]
            draft.initial |= {} if value is None else dict.fromkeys(states, value)
            return
        if name in draft.rates and arguments and draft.time.isdisjoint(arguments) and len(arguments) == 1:
            draft.notes.append(f"{statement.place}: '{left} = ...', a value at one time, is not part of the model")
            return
        if name in draft.rates:
            raise unrepresentable(f"a second equation for '{name}'", "an algebraic constraint or an event")
        if name in draft.time:
            raise unrepresentable(f"'{left} = {right[0][:40]}'", "an event, or a condition on time")
        if any(state.endswith(f"_{name}") for state in draft.rates) and re.match(r"[01]\b", right[0]):
            raise InputError(f"the equations are a family with the index {name}. Write out each one")
        arguments = () if set(arguments) <= draft.time else arguments
        draft.check_new(name)
        if value is not None and not arguments:
            # In a = b = 1, both have the value.
            draft.values |= {spelled(side): value for side in (name, *right[:-1]) if re.fullmatch(NAME, side)}
        else:
            draft.definitions[name] = Definition(statement.place, partial(self._right, statement, arguments), arguments)

    def _rate(self, statement: Statement, derivative: Derivative) -> Expr:
        rate = self._right(statement, ())
        if not derivative.factor:
            return rate
        factor = self._parse("-1" if derivative.factor == "-" else derivative.factor, ())
        if factor.head == "sum" and derivative.factor[0] + derivative.factor[-1] not in ("()", "[]"):
            raise InputError("the derivative must stand alone on the left, or with a factor")
        # Multiplying by x, where 1/x is the factor, adds no denominator that would hide the equilibria at x = 0.
        for part in tree.operands(factor, "product"):
            rate = part.args[0] * rate if part.head == "inverse" else rate / part
        return rate

    def _right(self, statement: Statement, arguments: tuple[str, ...]) -> Expr:
        sides = statement.sides[1:]
        # In x' = r x = f(x), the last side only gives the rate a name, and in x' = r x = 0 it speaks of an equilibrium.
        sides = [side for side in sides[:-1] if not derivative_in(Statement("", f"{side} = 0"))] + sides[-1:]
        sides = sides[:-1] if len(sides) > 1 and sides[-1] == "0" else sides
        spelt_out = [side for side in sides if not _DEFINED.fullmatch(side)] or sides
        if len(spelt_out) > 1 and not self.typeset:
            raise InputError("there is more than one equals sign. Put each equation on a line of its own")
        if len(spelt_out) > 1:
            self.draft.notes.append(f"{statement.place}: of several right sides, the first is read")
        return self._parse(spelt_out[0], arguments)

    def _parse(self, text: str, arguments: tuple[str, ...]) -> Expr:
        time = "|".join(self.draft.time)
        text = without_indices(spelled(text), self.draft.rates, time) if self.draft.is_map else text
        primed = {spelled(name) for name in re.findall(rf"\b({NAME}) ?'", text)}
        by = rf"/ ?\(?d ?({time})\b|\u2202" + r"|\bd\w*/d\w" * self.typeset
        if re.search(by, spelled(text)) or not primed.isdisjoint(self.draft.rates):
            raise unrepresentable("a derivative on the right", "an implicit equation, diffusion or noise")
        text = re.sub(r"(?<=\w) ?'", "_prime", text)
        names = {*self.known, *arguments} if arguments else self.known
        found = parse_written(text, Context(names, self.functions, self.draft.time, self.typeset, self.draft.rates))
        if not self.typeset:
            self._check_words(text, found, arguments)
        return found.rewrite(self._exponential)

    def _check_words(self, text: str, found: Expr, arguments: tuple[str, ...]) -> None:
        for pair in re.findall(r"\b(?=([A-Za-z]{2,}) ([A-Za-z]{2,})\b)", text):
            if not any(word in self.declared or word in GREEK_NAMES or word in self.functions for word in pair):
                raise InputError(f"'{' '.join(pair)}' looks like prose. Put # before a comment, or * in a product")
        for node in found.walk():
            if node.head in ("name", "call") and node.text not in self.declared and node.text not in arguments:
                self._check_word(node.text, arguments)

    def _check_word(self, word: str, arguments: tuple[str, ...]) -> None:
        twin = re.sub(r"(?<=[^\W\d_])(\d+)$", r"_\1", word)
        if twin != word and (twin in self.words or twin in self.declared):
            raise InputError(f"'{word}' and '{twin}' may be one name or two. Spell them alike, or further apart")
        if word in FUNCTIONS or word in GREEK_NAMES or word in ("pi", LAPLACIAN) or not 1 < len(word) <= 40:
            return
        pieces = {word[start:end] for end in range(len(word) + 1) for start in range(end)} - {word}
        moving = {p for p in pieces if p in self.draft.rates or p in self.draft.definitions or p in arguments}
        known = {piece for piece in pieces if piece in self.known or piece in GREEK_NAMES} | moving
        letters = {piece for piece in pieces if re.fullmatch(r"[^\W\d_](_?\d+)?", piece)}
        reading = split_into(word, known | self.draft.time) if not is_symbol(word) or word[-1].isalpha() else None
        if not (reading and (moving.intersection(reading) or len(word) <= 3)):
            # Unknown letters count only in a short word, or every long name would be in doubt.
            reading = split_into(word, known | letters) or []
            unknown = [piece for piece in reading if piece not in known]
            if moving.isdisjoint(reading) or len(unknown) > (2 if reading[-1] in moving else 1):
                return
        if word[1:] not in ("max", "min"):
            raise InputError(
                f"'{word}' has two readings: the product {'*'.join(reading)}, or one name. "
                f"Write the product with * or spaces, or give the name a value, as in {word} = 1"
            )

    def _exponential(self, node: Expr) -> Expr | None:
        if node.head != "power" or node.args[0] != tree.name("e"):
            return None
        if self.e_is_a_name or "e" in self.declared:
            if not node.args[1].names:
                return None
            if not self.typeset:
                raise InputError("'e^' has two readings, because e is also a name here. Write exp(...), or rename e")
            self.draft.notes.append("e^{...} is read as the exponential function, and e alone as a name")
        elif not node.args[1].names:
            self.draft.notes.append("e is read as the base of the natural logarithm")
        return tree.call("exp", node.args[1].rewrite(self._exponential))


def interpret(statements: Sequence[Statement], draft: Draft, *, typeset: bool) -> Draft:
    """In typeset statements, every name has already been set apart from its neighbours."""
    _Interpreter(statements, draft, typeset).run()
    return draft
