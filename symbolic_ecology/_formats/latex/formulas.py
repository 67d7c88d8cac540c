"""One formula, read with names that are already known. This is how claims hold their authors' LaTeX."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from functools import lru_cache

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._errors import InputError
from ..._language.characters import plain
from ..._language.claim import AuthorsNotation
from ..._language.expressions import NAME
from ..._language.functions import FUNCTIONS, standard_call
from ..._language.products import Context, parse_written
from ..draft import PlacedError
from ..statements import split_list
from .commands import GAP, ROW
from .equations import check_commands
from .layout import respelt
from .macros import Macro, expanded
from .mathematics import translate
from .names import Lexicon
from .tokens import Token

_MARKS = ("star", "starstar", "bar", "hat", "tilde", "check")
_SIGNS = {"approx": "~=", "simeq": "~=", "land": "and", "wedge": "and", "lor": "or", "vee": "or"}
_RELATION = re.compile("[<>]=?|[=!~]=")
_OF_TIME = r"(?: ?\( ?(?:t|tau) ?\))?"


def parts_of(name: str) -> tuple[str, tuple[str, ...]]:
    """A name without its underscores, and its marks. x_1^*, x^*_1 and x1^* have the same parts."""
    stem, *scripts = name.split("_")
    plain_scripts = [script for script in scripts if script not in (*_MARKS, "cal")]
    return stem + "".join(plain_scripts), tuple(sorted(script for script in scripts if script in _MARKS))


def known_as(name: str, names: Collection[str]) -> str:
    """The one known name that differs from this only in its spelling, or else the name itself."""
    if name in names:
        return name
    alike = [other for other in names if parts_of(other) == parts_of(name)]
    return alike[0] if len(alike) == 1 else name


def _with_derivatives(text: str, names: Collection[str], functions: Collection[str]) -> str:
    text = re.sub(rf"\bd ?({NAME}){_OF_TIME} ?/ ?d ?(?:t|tau)\b{_OF_TIME}", r"rate(\1)", text)
    text = re.sub(r"\bd/d(?:t|tau) (?=[(\[])", "rate", text)
    text = re.sub(rf"\u2202 ?({NAME}) ?/ ?\u2202 ?({NAME})", r"diff(\1, \2)", text)

    def primed(found: re.Match[str]) -> str:
        is_name = f"{found[1]}_prime" in names or found[1] in functions
        return f"{found[1]}_prime{found[2]}" if is_name else f"rate({found[1]})"

    return re.sub(rf"\b({NAME}) ?'({_OF_TIME})", primed, text)


def _interval(found: re.Match[str]) -> str:
    subject, opening, inside, closing = found.groups()
    ends = [end.strip() for end in split_list(inside.replace(",", " , "))]
    if len(ends) != 2:
        raise InputError("an interval has two ends")
    low = f"{ends[0]} {'<' if opening == '(' else '<='} " * ("infty" not in ends[0])
    return low + subject + f" {'<' if closing == ')' else '<='} {ends[1]}" * ("infty" not in ends[1])


def _clauses(text: str) -> Iterator[str]:
    """In a, b > 0 and in 0 < a, b < 1, each name has the whole condition."""
    waiting: list[str] = []
    low = ""
    parts = [part.strip() for part in split_list(text) if part.strip()]
    for place, part in enumerate(parts, 1):
        bounded = re.fullmatch(rf"(0 <=? )?({NAME})", part)
        if bounded and place < len(parts) and re.match(rf"{NAME}( [<\u2208]|$)" if bounded[1] else NAME, parts[place]):
            low = bounded[1] or low
            waiting.append(bounded[2])
            continue
        first = re.match(rf"{NAME}(?= [<>=!\u2208])", part)
        if waiting and not first:
            raise InputError(f"'{waiting[0]}' is not a condition")
        for clause in [*(name + part[first.end() if first else 0 :] for name in waiting), part]:
            yield re.sub(r"^(.*?) \u2208 ([(\[])(.*)([)\]])$", _interval, low + clause)
        waiting, low = [], ""


class FormulaReader:
    """Reads a number or a condition. Names that are not known are left for the type check to refuse."""

    def __init__(self, names: Collection[str], notation: AuthorsNotation) -> None:
        self.names, self.notation = names, notation

    def read(self, tokens: list[Token]) -> Expr:
        text, _ = translate(tokens, Lexicon(frozenset(self.names), guessing=False))
        text = re.sub(f"{ROW}[^{ROW}]*{ROW}|{GAP}", " ", text)
        text = re.sub(r"\\([a-z]+)", lambda found: _SIGNS.get(found[1], found[0]), text)
        text = " ".join(
            plain(re.sub("(?<![<>!~]): =|= :|(?<![<>!~])=", "==", re.sub(r"([<>!]) =", r"\1=", text))).split()
        )
        functions = self.notation.functions
        clauses = list(_clauses(_with_derivatives(text.rstrip(" .,;"), self.names, functions)))
        if len(clauses) > 1 and not all(map(_RELATION.search, clauses)):
            raise InputError("this is a list, and not one formula")
        check_commands(" ".join(clauses))
        words = {*FUNCTIONS, *functions, *(f"{name}_prime" for name in functions), "rate", "diff"}
        context = Context(self.names, words, typeset=True)
        return tree.all_of(*(parse_written(clause, context).rewrite(self._meaning) for clause in clauses or [""]))

    def _meaning(self, node: Expr) -> Expr | None:
        if node.head == "name":
            return tree.name(known_as(node.text, self.names))
        if node.head == "power" and node.args[0] == tree.name("e") and (node.args[1].names or "e" not in self.names):
            return tree.call("exp", node.args[1].rewrite(self._meaning))
        if node.head != "call" or node.text in ("pi", "rate", "diff"):
            return None
        args = tuple(arg.rewrite(self._meaning) for arg in node.args)
        if node.text in FUNCTIONS:
            return standard_call(node.text, args)
        if (function := self.notation.functions.get(node.text.removesuffix("_prime"))) and len(function[0]) == len(
            args
        ):
            arguments, body = function
            if node.text.endswith("_prime"):
                return _derivative_at(body, arguments, args)
            return body.substitute(dict(zip(arguments, args, strict=True)))
        name = tree.name(known_as(node.text, self.names))
        if args in ((tree.name("t"),), (tree.name("tau"),)) and args[0].text not in set(self.names) - {"t"}:
            return name
        if len(args) > 1 and all(arg.head == "name" for arg in args) and name.text in self.names:
            return name
        if len(args) == 1 and args[0].head != "number" and name.text in self.names:
            return name * args[0]
        raise InputError(f"'{as_text(node)[:60]}' is not a function of the model")


def _derivative_at(body: Expr, arguments: tuple[str, ...], point: tuple[Expr, ...]) -> Expr:
    if len(point) != 1 or point[0].head != "name":
        raise InputError("the derivative of a function is read only at a name, as in f'(x)")
    return tree.call("diff", body.substitute({arguments[0]: point[0]}), point[0])


@lru_cache(maxsize=8)
def _macros(definitions: str) -> dict[str, Macro]:
    return expanded(definitions).macros


def read_latex_formula(latex: str, names: Collection[str], notation: AuthorsNotation) -> Expr:
    try:
        tokens = expanded(latex, macros=_macros(notation.definitions)).tokens
        spellings = {variant: letter for variant, letter in notation.spellings.items() if variant[1:] not in names}
        return FormulaReader(names, notation).read(respelt(tokens, spellings))
    except InputError as error:
        cause = str(error).partition(": ")[2] if isinstance(error, PlacedError) else error
        raise InputError(f"in ${latex[:60]}$: {cause}") from None


def without_latex(text: str, names: Collection[str], notation: AuthorsNotation, resting: Collection[str] = ()) -> str:
    """The text of a claim, with what stands between dollars put in the claim language.

    A state in `resting` may carry a mark, as in x^* or \\bar x, unless that makes a name of its own.
    """

    def unmarked(node: Expr) -> Expr | None:
        is_marked = node.head == "name" and node.text not in names
        states = [state for state in resting if is_marked and parts_of(state)[0] == parts_of(node.text)[0]]
        return tree.name(states[0]) if len(states) == 1 else None

    def translated(found: re.Match[str]) -> str:
        formula = read_latex_formula(found[2], names, notation).rewrite(unmarked)
        return f"({as_text(formula)})"

    if "$" not in text:
        return text
    plain_text = re.sub(r"(\$\$?)([^$]+)\1", translated, text)
    if "$" in plain_text:
        raise InputError("a $ is never closed")
    return plain_text
