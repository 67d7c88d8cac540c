"""How people write a step of a map, a Caputo derivative, a Laplacian and a delay."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._errors import InputError
from .._language.expressions import NAME, NUMBER

LAPLACIAN = "laplacian"

_STEP = re.compile(rf"(?P<state>{NAME}?)(?:_(?P<a>[tnk])_plus_1|_? ?[(\[{{] ?(?P<b>[tnk]) ?\+ ?1 ?[)\]}}])")
_ORDER = rf"\^ ?(?:[({{] ?(?P<a>{NAME}|{NUMBER}) ?[)}}]|(?P<b>[\u03b1-\u03c9]|{NAME}(?=[ _(])|{NUMBER}))"
_OF_STATE = rf" ?(?P<state>{NAME})(?: ?\( ?t ?\))?"
_CAPUTO = [
    re.compile(rf"(?:(?:\\subscript ?)?\^ ?[({{]? ?[Cc] ?[)}}]? ?)?D(?:_t)? ?{_ORDER}(?:_t)?{_OF_STATE}"),
    re.compile(rf"[({{ ]*d ?{_ORDER}{_OF_STATE}[)}} ]*/[({{ ]*d ?t ?\^[({{ ]*(?:(?P=a)|(?P=b))[)}} ]*"),
]
_SQUARED = r" ?\^ ?[({]? ?2 ?[)}]? ?"
_FIELD = rf"(?P<u>{NAME})(?: ?\( ?[xyt](?: ?, ?[xyt])+ ?\))?"


_OPERATOR = re.compile(rf"(?:(?<![A-Za-z])Delta |[\u0394\u2206] ?|(?:\\nabla|\u2207){_SQUARED}){_FIELD}")
_FRACTIONS = [
    re.compile(rf"\{{ \{{ \u2202{_SQUARED}(?P<u>{NAME}) \}} / \{{ \u2202 (?P<by>[xy]) \^ \{{ 2 \}} \}} \}}"),
    re.compile(rf"\u2202{_SQUARED}(?P<u>{NAME}) ?/ ?\u2202(?P<by>[xy])\^(?:2|\(2\))"),
]
_IN_SPACE = re.compile(rf"\( ?(?P<u>{NAME})_xx ?\+ ?(?P=u)_yy ?\)|\b(?P<v>{NAME})_xx\b")


def step_in(left: str) -> tuple[str, str] | None:
    """The state and the index, if this is x(n + 1), x[n + 1] or x_{n+1}."""
    found = _STEP.fullmatch(left)
    return found and (found["state"], found["a"] or found["b"])


def caputo_in(left: str) -> tuple[str, str] | None:
    """The state and the order, if this is D^a x or d^a x/dt^a, with an order that may be below 1."""
    for found in filter(None, (pattern.fullmatch(left) for pattern in _CAPUTO)):
        order = found["a"] or found["b"]
        if not re.fullmatch(NUMBER, order) or float(order) <= 1:
            return found["state"], order
    return None


def without_indices(text: str, states: Collection[str], index: str) -> str:
    """x_n and x[n] as x. Any other index would be taken for a parameter or a factor, so it is refused."""
    for state in map(re.escape, states):
        text = re.sub(rf"(?<![^\W\d]){state}(?:_{index}\b|_? ?[(\[{{] ?{index} ?[)\]}}])", f" {state} ", text)
        if other := re.search(
            rf"(?<![^\W\d]){state}(?:_{index}_(?:plus|minus)_\w+|_? ?[(\[{{] ?{index} ?[-+][^)\]}}]*.)", text
        ):
            raise InputError(
                f"'{other[0]}' is not the present value. In a map, make each other value a state of its own"
            )
    return text


def with_laplacians(texts: Sequence[str]) -> list[str]:
    """In equations for partial derivatives by time, each Laplacian as a call. u_t is such a derivative beside one."""

    def marked(text: str) -> str:
        left, equals, right = text.partition("=")
        if not re.fullmatch(rf"\u2202 ?{_FIELD} ?/ ?\u2202 ?t|{NAME}_t", left.strip()):
            return text
        right = " " + " ".join(right.split())
        for pattern in _FRACTIONS:
            right = pattern.sub(lambda found: f"{found['u']}_{found['by'] * 2}", right)
        right = _IN_SPACE.sub(lambda found: f" {LAPLACIAN}({found['u'] or found['v']})", right)
        return left + equals + _OPERATOR.sub(rf" {LAPLACIAN}(\g<u>)", right)

    def is_spatial(text: str, changed: str) -> bool:
        return f"{LAPLACIAN}(" in changed and changed != text

    found = [*map(marked, texts)]
    if not any(map(is_spatial, texts, found)):
        return list(texts)
    fields = "|".join(re.findall(rf"{LAPLACIAN}\(({NAME})\)", " ".join(found)))
    if drift := re.search(rf"\b(?:{fields})_[xy]\b", " ".join(found)):
        raise InputError(f"'{drift[0]}' is a first derivative in space, which a model here cannot have")
    plain = (re.sub(r"(?<=\w) ?\( ?[xyt](?: ?, ?[xyt])+ ?\)", "", text) for text in found)
    return [re.sub(rf"^({NAME})_t\s*=", "\u2202\\1/\u2202t =", text) for text in plain]


def split_diffusion(sides: Mapping[str, Expr]) -> tuple[dict[str, Expr], dict[str, Expr]]:
    """The reaction terms, and the coefficient of each state's own Laplacian."""

    def has_laplacian(node: Expr) -> bool:
        return any(part.head == "call" and part.text == LAPLACIAN for part in node.walk())

    reactions, coefficients = dict(sides), {}
    for state, side in ((state, side) for state, side in sides.items() if has_laplacian(side)):
        own, terms = tree.call(LAPLACIAN, tree.name(state)), tree.operands(tree.regrouped(side), "sum")
        spreading = [term for term in terms if has_laplacian(term)]
        factors = [*tree.operands(spreading[0], "product")]
        if len(spreading) > 1 or factors.count(own) != 1 or sum(map(has_laplacian, factors)) > 1:
            raise InputError(
                f"the equation of {state} may have only a constant times its own Laplacian. Cross-diffusion and "
                "other terms in space are not supported"
            )
        reactions[state] = tree.add(*(term for term in terms if term not in spreading))
        coefficients[state] = tree.multiply(*(factor for factor in factors if factor != own))
    return reactions, coefficients


def lag_in(time: Expr, clock: Collection[str]) -> Expr:
    """tau, for t - tau."""
    first, *rest = tree.operands(time, "sum")
    if first.head != "name" or first.text not in clock or not rest or any(term.head != "minus" for term in rest):
        raise InputError(f"'{as_text(time)[:60]}' is not an earlier time, such as t - tau")
    return tree.add(*(term.args[0] for term in rest))
