"""The parser of the claim language."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import accumulate

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._errors import InputError
from . import limits
from .characters import plain

NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
NAME = r"[^\W\d]\w*"
_GRAMMAR = rf"""
?start: disjunction
?disjunction: conjunction ("or" conjunction)*
?conjunction: negation ("and" negation)*
?negation: "not" negation -> negated
         | comparison
?comparison: sum (RELATION sum)*
?sum: signed (SIGN signed)*
?signed: SIGN signed
       | product
?product: power (OPERATOR factor)*
?factor: SIGN factor -> signed
       | power
?power: atom (_RAISED factor)?
?atom: NUMBER -> number
     | NAME "(" (disjunction ("," disjunction)*)? ")" -> call
     | NAME -> name
     | "(" disjunction ")"

RELATION: "<=" | ">=" | "==" | "!=" | "~=" | "<" | ">"
SIGN: "+" | "-"
_RAISED.2: "^" | "**"
OPERATOR: "*" | "/"
NUMBER: /{NUMBER}/
NAME: /{NAME}/
%ignore /\s+/
"""
RESERVED = frozenset({"and", "or", "not", "pi"})
_HINTS = {
    "=": "Write == to compare",
    "&": "Write 'and'",
    "|": "Write 'or', or abs(...) for an absolute value",
    "!": "Write 'not', or != to compare",
    ",": "Write 'and' between conditions",
    "[": "Use round brackets",
    "{": "Use round brackets",
    **dict.fromkeys("\u2018\u201c\u201d", "Leave out curly quotes"),
    "'": "Write rate(x) for a time derivative",
}


class _Builder(Transformer[Token, Expr]):
    def disjunction(self, parts: Sequence[Expr]) -> Expr:
        return tree.any_of(*parts)

    def conjunction(self, parts: Sequence[Expr]) -> Expr:
        return tree.all_of(*parts)

    def negated(self, parts: Sequence[Expr]) -> Expr:
        return Expr("not", (parts[0],))

    def comparison(self, parts: Sequence[Expr]) -> Expr:
        return tree.all_of(*(tree.compare(parts[i - 1], str(parts[i]), parts[i + 1]) for i in range(1, len(parts), 2)))

    def sum(self, parts: Sequence[Expr]) -> Expr:
        return Expr("sum", (parts[0], *(self.signed(parts[i : i + 2]) for i in range(1, len(parts), 2))))

    def signed(self, parts: Sequence[Expr]) -> Expr:
        return Expr("minus", (parts[1],)) if str(parts[0]) == "-" else parts[1]

    def product(self, parts: Sequence[Expr]) -> Expr:
        rest = (Expr("inverse", (b,)) if str(a) == "/" else b for a, b in zip(parts[1::2], parts[2::2], strict=True))
        return Expr("product", (parts[0], *rest))

    def power(self, parts: Sequence[Expr]) -> Expr:
        return Expr("power", tuple(parts))

    def number(self, parts: Sequence[Token]) -> Expr:
        digits, _, exponent = parts[0].lower().partition("e")
        if len(parts[0]) > limits.DIGITS or len(digits) + abs(int(exponent or 0)) > limits.DIGITS:
            raise InputError(f"the number at column {parts[0].column} has over {limits.DIGITS} digits when written out")
        return Expr("number", text=str(parts[0]))

    def name(self, parts: Sequence[Token]) -> Expr:
        return tree.call("pi") if parts[0] == "pi" else tree.name(str(parts[0]))

    def call(self, parts: Sequence[Expr]) -> Expr:
        return tree.call(str(parts[0]), *parts[1:])


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic", transformer=_Builder())


def parse(text: str) -> Expr:
    """The tree of an expression or a condition. Whether its names exist is checked later."""
    limits.check_length(text)
    if max(accumulate((c == "(") - (c == ")") for c in text), default=0) > limits.BRACKETS:
        raise InputError(f"brackets are nested over {limits.BRACKETS} deep")
    try:
        result: Expr = _parser().parse(text)  # type: ignore[assignment]
    except UnexpectedInput as error:
        raise InputError(_explain(text, error)) from None
    except RecursionError:
        raise InputError("the expression is nested too deeply") from None
    level = [result]
    for _ in range(limits.LEVELS):
        level = [arg for node in level for arg in node.args]
    if level:
        raise InputError("the expression is nested too deeply")
    return result


def read_number(value: object) -> Fraction:
    """A number exactly as it was typed: 0.1 is 1/10, and "1/3" is allowed."""
    if isinstance(value, bool) or not isinstance(value, int | Decimal | str):
        raise InputError(f"{value!r} is not a number")
    if isinstance(value, Decimal) and not value.is_finite():
        raise InputError(f"{value} is not a finite number")
    found = tree.rational_value(parse(plain(str(value))))
    if found is None:
        raise InputError(f"'{value}' is not a number such as 2, 0.5 or 1/3")
    return found


def _explain(text: str, error: UnexpectedInput) -> str:
    if not text.strip():
        return "the expression is empty"
    if isinstance(error, UnexpectedToken) and error.token.type == "$END":
        cause = "a bracket is never closed" if text.count("(") > text.count(")") else "the expression ends too early"
        return f"{cause}: {text.strip()[-60:]}"
    place = error.pos_in_stream or 0
    found = text[place] if isinstance(error, UnexpectedCharacters) else str(getattr(error, "token", ""))
    hint = _HINTS.get(found, "")
    if isinstance(error, UnexpectedToken) and error.token.type in ("NAME", "NUMBER", "LPAR"):
        hint = "An operator is missing: write * for a product"
    elif re.fullmatch(r"\d,\d", text[place - 1 : place + 2]):
        hint = "Decimals take a point, as in 0.5"
    elif not found.isascii() and not hint:
        hint = "Use the plain characters + - * / ^ < > ="
    start = max(0, place - 40)
    excerpt = " ".join(text[start : place + 30].splitlines())
    return f"unexpected '{found}'.{f' {hint}.' if hint else ''}\n    {excerpt}\n    {' ' * (place - start)}^"
