"""Expressions as people write them, with implied products. What has two readings is refused, with both."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._errors import InputError
from .._model.system import System
from . import limits
from .characters import GREEK, GREEK_NAMES, plain, spelled
from .expressions import NAME, NUMBER, parse
from .functions import FIRST_WORDS, FUNCTIONS, check_supported, standard_call, unrepresentable
from .vocabulary import SIGNATURES

_TOKEN = re.compile(rf"(\s*)(?:({NUMBER})|({NAME})|(\*\*|[<>=!~]=|\S))")
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_LETTERS = "".join(GREEK)
_GREEK_OR_NOT = re.compile(rf"[{_LETTERS}](?:_\w+|[0-9]*)|[^{_LETTERS}_]+(?:_\w+)?|_\w*")
_BRACKETLESS = frozenset("sqrt exp log ln log10 log2 sinh cosh tanh coth sech sin cos tan".split())


@dataclass(frozen=True)
class Context:
    """What the text around an expression says about its names."""

    names: Collection[str] = ()
    functions: Collection[str] = FIRST_WORDS
    time: Collection[str] = ("t",)
    # In typeset text no power or subscript can have slipped down to the line, so `x 2` is a product.
    typeset: bool = False
    # The names that may be taken at an earlier time, as in x(t - tau).
    delayed: Collection[str] = ()


@dataclass
class _Token:
    text: str
    kind: str
    space: str = ""


def is_symbol(name: str) -> bool:
    """Whether this is one letter, Latin or Greek, with or without an index, and so not a word."""
    stem = name.partition("_")[0].rstrip("0123456789")
    return len(stem) == 1 or stem.removeprefix("var") in GREEK_NAMES


def split_into(word: str, names: Collection[str], *, whole: bool = True) -> list[str] | None:
    """`word` as names side by side, if it can be read so. Without `whole`, one name is not a reading."""
    readings: dict[int, list[str]] = {0: []}
    for end in range(1, len(word) + 1 if len(word) <= 40 else 0):
        for start in range(end):
            if start in readings and word[start:end] in names and (whole or end - start < len(word)):
                readings.setdefault(end, [*readings[start], word[start:end]])
    return readings.get(len(word))


def possible_products(system: System, names: Collection[str], listed: Collection[str]) -> Iterator[str]:
    """A note for each parameter, such as rx, that may be meant as a product with a state, unless it is declared."""
    declared = {*listed, *system.nonnegative, *system.real}.union(*system.value_sets.values())
    for name in system.rate_parameters:
        factors = split_into(name, names, whole=False) if len(name) < 5 else None
        factors = factors or ([name[0], name[1:]] if name[1:] in system.rates and name[0].isalpha() else [])
        if not system.rates.keys().isdisjoint(factors) and name not in declared:
            yield (
                f"'{name}' is read as one parameter. For a product, write {'*'.join(factors)}; "
                "to confirm the name, list it under `parameters`"
            )


def _factors(word: str, context: Context) -> list[str]:
    """A Greek letter is no part of a word, so beside known names it is a factor."""
    pieces = _GREEK_OR_NOT.findall(word)
    if word.isascii() or len(pieces) == 1 or spelled(word) in context.names:
        return [spelled(word)]
    factors = []
    for piece in pieces:
        found = [spelled(piece)] if piece[0] in GREEK or piece in FUNCTIONS else split_into(piece, context.names)
        if found is None:
            product, whole = "*".join(map(spelled, pieces)), "_".join(map(spelled, pieces))
            raise InputError(f"'{word}' has two readings: write {product} for a product, or {whole} for one name")
        factors += found
    return factors


def _tokens(text: str, context: Context) -> list[_Token]:
    tokens: list[_Token] = []
    glued = ""
    for space, number, word, sign in _TOKEN.findall(text.rstrip()):
        if word in ("and", "or", "not") or not word:
            tokens.append(_Token(number or word or sign, "number" if number else "sign", space))
            glued = glued if sign == "*" else ""
            continue
        factors = _factors(word, context)
        if factors[0] == glued:
            raise InputError(f"'{glued}' is written twice in a row. If the first is a subscript, put _ before it")
        glued = factors[-1] if len(factors) > 1 else ""
        tokens += [_Token(factor, "name", " " if place else space) for place, factor in enumerate(factors)]
    return tokens


def _pair_brackets(tokens: list[_Token]) -> dict[int, int]:
    """Mark what opens and closes, and give the end of each bracket. A bar closes if it can."""
    ends: dict[int, int] = {}
    opened: list[int] = []
    for place, token in enumerate(tokens):
        innermost = tokens[opened[-1]].text if opened else ""
        closes_bar = token.text == innermost == "|" and tokens[place - 1].kind in ("name", "number", "close")
        if closes_bar or token.text == _CLOSING.get(innermost):
            token.kind, ends[opened.pop()] = "close", place
        elif token.text in _CLOSING or token.text == "|":
            token.kind = "open"
            opened.append(place)
            if len(opened) > limits.BRACKETS:
                raise InputError(f"brackets are nested over {limits.BRACKETS} deep")
        elif token.text in _CLOSING.values():
            raise InputError(f"'{token.text}' closes {f'a {innermost}' if opened else 'no bracket'}")
    if opened and tokens[opened[-1]].text == "|":
        raise InputError("a '|' is never closed. Write 'or', or abs(...) for an absolute value")
    if opened:
        raise InputError(f"a bracket is never closed: {_shown(tokens[opened[-1] :][:30])}")
    return ends


def _shown(tokens: list[_Token]) -> str:
    return "".join(token.space[:1] + token.text for token in tokens).strip().replace("{", "(").replace("}", ")")


class _Writer:
    """Writes the tokens again in the claim language, with every * in place."""

    def __init__(self, tokens: list[_Token], context: Context) -> None:
        self.tokens, self.context = tokens, context
        self.ends = _pair_brackets(tokens)

    def text(self, start: int, stop: int) -> str:
        written, place = [], start
        # Where the / or ^ stands whose right side is being read.
        divided = raised = None
        after_value = False
        while place < stop:
            token = self.tokens[place]
            if token.kind == "sign":
                if token.text in ("^", "**"):
                    raised = place
                elif after_value:
                    divided, raised = place if token.text == "/" else None, None
                written.append(token.space + token.text)
                place, after_value = place + 1, False
                continue
            value, end = self._value(place, stop)
            if after_value:
                self._check_product(place, end, divided, raised)
                raised = None
            written.append(("*" if after_value else token.space) + value)
            place, after_value = end, True
        return "".join(written)

    def _check_product(self, place: int, end: int, divided: int | None, raised: int | None) -> None:
        token, tokens = self.tokens[place], self.tokens
        factor = _shown(tokens[place:end][:20])
        if divided is not None:
            below = _shown(tokens[divided + 1 : place][:20])
            raise InputError(
                f"'/{below} {factor}' has two readings: write /({below}*{factor}) or /{below}*{factor}, as is meant"
            )
        if token.kind == "number" and (not self.context.typeset or tokens[place - 1].kind == "number"):
            before = tokens[place - 1].text
            raise InputError(f"an operator is missing in '{before} {factor}': write * for a product, or ^ for a power")
        if raised is not None and not token.space and tokens[place - 1].kind == "number":
            signed, base = tokens[raised + 1].kind == "sign", tokens[raised - 1].text
            if signed or base == "e":
                power = _shown(tokens[raised + 1 : place])
                raise InputError(
                    f"'^{power}{factor}' has two readings: write ^({power}*{factor}) or ^({power})*{factor}"
                )
        if raised is not None and tokens[raised + 1].text == "-" and tokens[place - 1].kind == "name":
            power = _shown(tokens[raised + 1 : place])
            raise InputError(f"'^{power} {factor}' has two readings: write ^({power}*{factor}) or ^({power})*{factor}")

    def _value(self, place: int, stop: int) -> tuple[str, int]:
        """The number, name, call or bracket that starts here, and where it ends."""
        token = self.tokens[place]
        if token.kind == "open":
            end = self.ends[place]
            return f"{'abs' * (token.text == '|')}({self.text(place + 1, end)})", end + 1
        following = self.tokens[place + 1] if place + 1 < stop else _Token("", "sign")
        if token.kind == "name" and following.kind == "open" and self._is_call(place):
            args, end = self._value(place + 1, stop)
            return token.text + (f"({args})" if following.text == "|" else args), end
        if token.text in _BRACKETLESS and token.text not in self.context.names:
            if following.kind in ("name", "number") and following.text not in _BRACKETLESS:
                argument, end = self._value(place + 1, stop)
                if end == stop or (self.tokens[end].kind == "sign" and self.tokens[end].text not in ("^", "**", "/")):
                    return f"{token.text}({argument})", end
            if following.kind != "sign" or following.text == "^":
                check_supported(token.text)
                raise InputError(f"it is not clear how far '{token.text}' reaches: write {token.text}(...)")
        return token.text, place + 1

    def _is_call(self, place: int) -> bool:
        name, bracket = self.tokens[place].text, self.tokens[place + 1]
        if name in self.context.functions and name != "pi":
            return True
        if bracket.text != "(":
            return False
        inside = self.tokens[place + 2 : self.ends[place + 1]]
        if len(inside) > 2 and inside[0].text in self.context.time and inside[1].text in ("+", "-"):
            if name in self.context.delayed:
                return True
            shown = _shown(self.tokens[place : self.ends[place + 1] + 1][:20])
            raise unrepresentable(
                f"'{shown}'", "a shift in time that is not written as delay(x, tau), or not of a state"
            )
        # As f(x) may be a call, so may f(x(t)).
        of_one_name = len(inside) == 4 and inside[0].kind == "name" and inside[2].text in self.context.time
        if len(inside) <= 1 or (of_one_name and inside[1].text == "(") or self._has_comma(place + 1):
            return True
        return not (is_symbol(name) or name in self.context.names or bracket.space)

    def _has_comma(self, opening: int) -> bool:
        place = opening + 1
        while place < self.ends[opening] and self.tokens[place].text != ",":
            place = self.ends.get(place, place) + 1
        # 0,5 is a decimal comma, which the parser names.
        beside = self.tokens[place - 1 : place + 2]
        return place < self.ends[opening] and ([token.kind for token in beside[::2]] != ["number"] * 2)


def parse_written(text: str, context: Context) -> Expr:
    """A name before a bracket stays a call where it may be one, as in f(x); the caller says what that means."""
    limits.check_length(text)
    tokens = _tokens(plain(text), context)
    return parse(_Writer(tokens, context).text(0, len(tokens)))


def parse_claim_text(
    text: str, names: Collection[str] = (), moving: Collection[str] | None = None, *, introducing: bool = True
) -> Expr:
    """An expression or a condition of a claim file, in which `names` are states or are introduced otherwise.

    Only the names in `moving`, if that is given, may be written as functions of time, as in x(t). While the text may
    be `introducing` parameters, a later word before a space and a bracket is one of them, as any unknown name is.
    """

    def meaning(node: Expr) -> Expr | None:
        name = node.text
        if node.head != "call" or (name in SIGNATURES and name in FIRST_WORDS):
            return None
        if node.args == (tree.name("t"),) and "t" not in names and (name in names or name not in FUNCTIONS):
            if name not in (names if moving is None else moving):
                raise unrepresentable(f"'{name}(t)' has no equation, so it", "explicit time")
            return tree.name(name)
        if name in names and name in SIGNATURES and len(node.args) == 1:
            raise InputError(f"'{name}' is a name of this model, and not a function. For a product, write {name}*(...)")
        if name in FUNCTIONS and name not in names and name not in SIGNATURES:
            return standard_call(name, tuple(arg.rewrite(meaning) for arg in node.args))
        return None

    functions = FIRST_WORDS if introducing else FIRST_WORDS.union(word for word in SIGNATURES if word not in names)
    return parse_written(text, Context(names, functions)).rewrite(meaning)
