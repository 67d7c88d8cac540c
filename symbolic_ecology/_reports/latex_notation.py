"""Expression trees as LaTeX, the way an author would write them."""

from __future__ import annotations

import re
from collections.abc import Mapping

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.notation import Notation

GREEK = dict(
    zip(
        "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega "
        "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega".split(),
        "αβγδεζηθκλμνξπρστφχψωΓΔΘΛΞΠΣΦΨΩ",
        strict=True,
    )
)
_SPELT = {letter: name for name, letter in GREEK.items()}
_RELATIONS = {"==": "=", "<=": r"\le", ">=": r"\ge", "!=": r"\ne", "~=": r"\approx"}
_ESCAPES = {c: "\\" + c for c in "#$%&_{}"} | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}"}


def latex_text(text: str) -> str:
    return r"\text{" + "".join(_ESCAPES.get(character, character) for character in text) + "}"


def _letters(text: str) -> str:
    text = _SPELT.get(text, text)
    return "\\" + text if text in GREEK else text if len(text) <= 1 or text.isdigit() else rf"\mathit{{{text}}}"


class Latex(Notation):
    """`names` sets the LaTeX of some names. The others get Greek letters and subscripts from their spelling."""

    times = " "

    def __init__(self, names: Mapping[str, str] | None = None) -> None:
        self.names = names or {}

    def __call__(self, node: Expr) -> str:
        if node.head == "number" and (parts := re.fullmatch(r"(.*)[eE]\+?(.*)", node.text)):
            return rf"{parts[1]} \cdot 10^{{{int(parts[2])}}}"
        if node.head == "not":
            return r"\text{not } " + self.operand(node.args[0], "power")
        return super().__call__(node)

    def name(self, text: str) -> str:
        if text in self.names:
            return self.names[text]
        if text.startswith("costate("):
            return rf"\lambda_{{{self.name(text[len('costate(') : -1])}}}"
        stem, *scripts = [part for part in re.split(r"_|(?<=[^\W\d])(?=\d+$)", text) if part] or [r"\_"]
        return _letters(stem) + (f"_{{{','.join(map(_letters, scripts))}}}" if scripts else "")

    def relation(self, head: str) -> str:
        return rf"\ \text{{ {head} }}\ " if head in tree.CONNECTIVES else _RELATIONS.get(head, head)

    def constant(self, truth: bool) -> str:
        return rf"\text{{{str(truth).lower()}}}"

    def bracket(self, text: str) -> str:
        return rf"\left({text}\right)"

    def call(self, node: Expr) -> str:
        inside = ", ".join(map(self, node.args))
        match node.text:
            case "pi":
                return r"\pi"
            case "costate":
                return rf"\lambda_{{{inside}}}"
            case "sqrt":
                return rf"\sqrt{{{inside}}}"
            case "abs":
                return rf"\left|{inside}\right|"
            case "exp" | "log" | "min" | "max":
                return "\\" + node.text + self.bracket(inside)
        word = node.text.replace("_", r"\_")
        return rf"\operatorname{{{word}}}" + (self.bracket(inside) if inside else "()")

    def power(self, base: Expr, exponent: Expr) -> str:
        written = self.operand(base, "atom")
        return f"{{{written}}}^{{{self(exponent)}}}" if "^" in written else f"{written}^{{{self(exponent)}}}"

    def product(self, factors: tuple[Expr, ...]) -> str:
        above = [factor for factor in factors if factor.head != "inverse"]
        below = [part for f in factors if f.head == "inverse" for part in tree.operands(f.args[0], "product")]
        if below:
            top, bottom = (self(side[0]) if len(side) == 1 else self.product(tuple(side)) for side in (above, below))
            return rf"\frac{{{top}}}{{{bottom}}}"
        written = [self.operand(factor, "product") for factor in above] or ["1"]
        return written[0] + "".join((r" \cdot " if part[0].isdigit() else " ") + part for part in written[1:])
