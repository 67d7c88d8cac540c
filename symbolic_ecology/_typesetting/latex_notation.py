"""Expression trees as LaTeX, the way an author would write them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import count, pairwise

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.notation import Notation
from .forms import FORMS, MATRIX
from .look_alikes import look_alikes

GREEK = dict(
    zip(
        "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega "
        "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega".split(),
        "αβγδεζηθκλμνξπρστφχψωΓΔΘΛΞΠΣΦΨΩ",
        strict=True,
    )
)
_SPELT = {letter: name for name, letter in GREEK.items()}
_ACCENTS = ("bar", "hat", "tilde")
# A call that only a report makes. The parser cannot read its name, so it never clashes with a user's.
CHANGED = "#changed"
# The name under which the Jacobian's letter is looked up.
JACOBIAN = "#jacobian"
_RELATIONS = {"==": "=", "<=": r"\le", ">=": r"\ge", "!=": r"\ne", "~=": r"\approx"}
_ESCAPES = {c: "\\" + c for c in "#$%&_{}"} | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}"}


def latex_text(text: str) -> str:
    return r"\text{" + "".join(_ESCAPES.get(character, character) for character in text) + "}"


def _letters(text: str) -> str:
    text = _SPELT.get(text, text)
    if text in GREEK:
        return "\\" + text
    if re.fullmatch("[A-Z]cal", text):
        return rf"\mathcal{{{text[0]}}}"
    if (accented := re.fullmatch(f"(.+)({'|'.join(_ACCENTS)})", text)) and _is_letter(accented[1]):
        return rf"\{accented[2]}{{{_letters(accented[1])}}}"
    return text if len(text) <= 1 or text.isdigit() else rf"\mathrm{{{text}}}"


def _literal(name: str) -> str:
    return r"\mathrm{" + name.replace("_", r"\_") + "}"


def _is_letter(text: str) -> bool:
    return len(text) == 1 or text in GREEK


def _is_dotted(node: Expr) -> bool:
    return node.text == "rate" and bool(node.args) and node.args[0].head == "name" and len(node.args[0].text) == 1


def _shape(latex: str) -> str:
    """The user's LaTeX for a name may be a formula, such as 1-p."""
    outside, groups = latex, 1
    while groups:
        outside, groups = re.subn(r"\{[^{}]*\}|\([^()]*\)", "o", outside)
    if re.search(r"(?<![_^])(?:[-+/]|\\pm)", outside):
        return "sum"
    return "product" if re.search(r"^\d|\\(?:[dt]?frac|cdot|times)", outside) else "name"


class Latex(Notation):
    """`names` sets the LaTeX of some names. The others get Greek letters and subscripts from their spelling."""

    times = " "

    def __init__(self, names: Mapping[str, str] | None = None) -> None:
        self.names = names or {}

    def __call__(self, node: Expr) -> str:
        if node.head == "number" and (parts := re.fullmatch(r"(.*)[eE]\+?(.*)", node.text)):
            digits = parts[1] + "..." * parts[2].endswith("...")
            return rf"{digits} \cdot 10^{{{int(parts[2].rstrip('.'))}}}"
        if node.head == "not":
            return r"\text{not } " + self.operand(node.args[0], "power")
        return super().__call__(node)

    def name(self, text: str) -> str:
        if text in self.names:
            return self.names[text]
        if text == JACOBIAN:
            return "J"
        if marked := re.fullmatch(r"(.+)\^(\(\d+\))", text):
            return f"{{{self.name(marked[1])}}}^{{{marked[2]}}}"
        if text.endswith("*"):
            inner = self.name(text[:-1])
            return rf"{{{inner}}}^{{\ast}}" if "^" in inner else rf"{inner}^{{\ast}}"
        if (starred := re.fullmatch(r"(.+?)_?star", text)) and _is_letter(starred[1].rstrip("0123456789")):
            return self.name(starred[1] + "*")
        if derivative := re.fullmatch(r"d(.+)/dt", text):
            return rf"\frac{{d {self.name(derivative[1])}}}{{dt}}"
        if text.startswith("costate("):
            return rf"\lambda_{{{self.name(text[len('costate(') : -1])}}}"
        if text.endswith("_only"):
            # An equilibrium's name lists the species present, and none of them is a subscript.
            return latex_text(text.replace("_", " "))
        if "" in text.split("_"):
            return _literal(text)
        stem, *scripts = [
            part for part in re.split(r"_|(?<=[^\W\d])(?=\d+$)|(?<=^[^\W\d])(?=(?:max|min)$)", text) if part
        ]
        return _letters(stem) + (f"_{{{','.join(map(_letters, scripts))}}}" if scripts else "")

    def relation(self, head: str) -> str:
        return rf"\ \text{{ {head} }}\ " if head in tree.CONNECTIVES else _RELATIONS.get(head, head)

    def constant(self, truth: bool) -> str:
        return rf"\text{{{str(truth).lower()}}}"

    def bracket(self, text: str) -> str:
        return rf"\left({text}\right)" if r"\frac" in text else f"({text})"

    def operand(self, node: Expr, place: str) -> str:
        if node.head == "call" and node.text == CHANGED:
            return rf"\boxed{{{self.operand(node.args[0], place)}}}"
        return super().operand(node, place)

    def reads_as(self, node: Expr) -> str:
        if node.head == "name" and node.text in self.names:
            return _shape(self.names[node.text])
        is_derivative = node.head == "call" and node.text in ("rate", "diff") and not _is_dotted(node)
        return "product" if is_derivative or (node.head == "number" and "e" in node.text.lower()) else node.head

    def call(self, node: Expr) -> str:
        if node.text == MATRIX:
            is_tall = any(part.head == "inverse" for part in node.walk())
            rows = (r" \\[2.5ex] " if is_tall else r" \\ ").join(
                " & ".join(r"\displaystyle " * is_tall + self(e) for e in row.args) for row in node.args
            )
            return rf"\begin{{pmatrix}} {rows} \end{{pmatrix}}"
        parts = [*map(self, node.args)]
        inside = ", ".join(parts)
        if form := FORMS.get(node.text):
            operands = [self.operand(arg, "product") for arg in node.args] if form.brackets else parts
            return form.latex.format(*operands, list=self.bracket(inside))
        match node.text:
            case "#changed":
                return rf"\boxed{{{inside}}}"
            case "#at":
                return f"{parts[0]}({parts[1]})"
            case "#indexed":
                return f"{parts[0]}({parts[1]})" if "_" in parts[0] else f"{parts[0]}_{{{parts[1]}}}"
            case "#caputo":
                return f"D^{{{parts[0]}}} {parts[1]}"
            case "#laplacian":
                return rf"\Delta {inside}"
            case "#partial":
                return rf"\frac{{\partial {inside}}}{{\partial t}}"
            case "rate" if _is_dotted(node):
                return rf"\dot{{{inside}}}"
            case "rate":
                return r"\tfrac{d}{dt}" + self.bracket(inside)
            case "diff" if parts:
                return "".join(rf"\partial_{{{part}}}" for part in parts[1:]) + self.bracket(parts[0])
            case "jacobian":
                return f"{self.name(JACOBIAN)}_{{{' '.join(parts)}}}"
            case "trace":
                return rf"\operatorname{{tr}}({self.name(JACOBIAN)})"
            case "det":
                return rf"\det({self.name(JACOBIAN)})"
            case "exists" if len(parts) == 1:
                return rf"{inside}\text{{ exists}}"
            case "pi":
                return r"\pi"
            case "costate":
                return rf"\lambda_{{{inside}}}"
            case "sqrt":
                return rf"\sqrt{{{inside}}}"
            case "abs":
                return rf"\left\vert {inside}\right\vert "
            case "atan":
                return r"\arctan" + self.bracket(inside)
            case "exp" | "log" | "min" | "max" | "sin" | "cos" | "tan" | "sinh" | "cosh" | "tanh":
                return "\\" + node.text + self.bracket(inside)
        word = node.text.replace("_", " ")
        return latex_text(word) + (self.bracket(inside) if inside else "")

    def power(self, base: Expr, exponent: Expr) -> str:
        written = self.operand(base, "atom")
        return (
            f"{{{written}}}^{{{self(exponent)}}}"
            if "^" in written and written[-1] != ")"
            else f"{written}^{{{self(exponent)}}}"
        )

    def product(self, factors: tuple[Expr, ...]) -> str:
        above = [factor for factor in factors if factor.head != "inverse"]
        below = [part for f in factors if f.head == "inverse" for part in tree.operands(f.args[0], "product")]
        tall = [factor for factor in above if factor.head == "sum" and any(p.head == "inverse" for p in factor.walk())]
        if below and tall and len(tall) < len(above):
            # A bracket with fractions in it stands beside the fraction, not on top of it.
            rest = self.product(tuple(factor for factor in factors if factor not in tall))
            return " ".join([rest, *(self.operand(factor, "product") for factor in tall)])
        if below:
            top, bottom = (self(side[0]) if len(side) == 1 else self.product(tuple(side)) for side in (above, below))
            return rf"\frac{{{top}}}{{{bottom}}}"
        written = [*map(self.factor, above)] or ["1"]
        return written[0] + "".join(self.between(left, right) + right for left, right in pairwise(written))

    def factor(self, node: Expr) -> str:
        return self.operand(node, "product")

    def between(self, left: str, right: str) -> str:
        """What keeps two factors apart, where they would read as one number, a mixed number or one name."""
        after_number = re.search(r"(?:^|[\s\0,]|\\boxed\{)[\d.]+\}*$", left)
        left, right = (re.sub(r"^(?:\\boxed\{)+", "", factor) for factor in (left, right))
        if right[0] in "0123456789." or (after_number and right.startswith(r"\frac")):
            return r" \cdot "
        return r"\," if any(factor.lstrip("{").startswith((r"\mathrm", r"\text")) for factor in (left, right)) else " "


def numbered_names(taken: Iterable[str], stem: str = "A") -> Iterator[str]:
    """A1, A2, ... without those that are taken. A1 and A_1 are typeset alike, so either takes both."""
    looks = {name.replace("_", "") for name in taken}
    return (name for index in count(1) if (name := f"{stem}{index}") not in looks)


def distinct_names(formulas: Iterable[Expr], chosen: Mapping[str, str]) -> dict[str, str]:
    """`chosen`, and the spelling as typed for each name that would look like another: x1 beside x_1, say."""
    nodes = {node for formula in formulas for node in formula.walk()}
    calls = [node for node in nodes if node.head == "call"]
    used = {node.text for node in nodes if node.head == "name"}
    used |= {f"costate({node.args[0].text})" for node in calls if node.text == "costate" and node.args}
    # A report makes x*, costate(x) and dx/dt of a state.
    made = {name for name in used if not re.fullmatch(r"\w+", name)}
    own = {re.sub(r"^d(?=.*/dt$)|/dt$|costate\(|\^\(\d+|[)*]", "", name) for name in used}
    names = dict(chosen)
    notation = Latex(names)

    def look(name: str) -> str:
        return re.sub(r"[\s{}]", "", notation.name(name)).replace(r"\ast", "*")

    constants = {r"\pi" for node in calls if node.text == "pi"}
    names |= {name: _literal(name) for name in look_alikes(own, look, chosen, constants)}
    reserved = {*map(look, made)}
    names |= {name: _literal(name) for name in own if look(name) in reserved}
    return names | ({JACOBIAN: r"\mathbf{J}"} if "J" in map(look, own) else {})
