"""An argument in words. Each sentence is its theorem's own, with the data written in."""

from __future__ import annotations

from collections.abc import Iterator
from string import Formatter
from typing import Any

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._algebra.polynomial import Polynomial
from ..._algebra.rational import RationalFunction
from ..._language.expressions import parse
from ..._proofs.formula import And, Atom, Or
from ..._prover.phrasing import phrase, phrase_function
from ..._prover.steps import Step
from ..._theorems.integrals import Integral
from ..._theorems.invariant_sets import Reduction
from ..._theorems.lemma import parts_of
from ..._theorems.lyapunov import LyapunovFunction, Weighted
from ..._theorems.planar import ENCLOSED
from ..._theorems.setting import NOTHING, Setting, Theorem, variable
from .search import Argument

# A longer function would tell a reader nothing. It is in the certificate.
_MOST_TERMS = 60


def written(setting: Setting, value: RationalFunction | Polynomial) -> Expr:
    return _named(setting, phrase_function(value, setting.facts.given(setting.positive)))


def _named(setting: Setting, node: Expr) -> Expr:
    """The equilibrium's x is written x_star, as in a user's own Lyapunov function."""
    stars = {state: tree.name(f"{state}_star") for state in setting.states}
    marked = {name: tree.name(name[:-1]) for name in node.names if name[-1] in ("*", ENCLOSED)}
    meanings = {name: setting.kernels.restore(plain).substitute(stars) for name, plain in marked.items()}
    meanings |= {name: parse(name[1:-1]) for name in node.names if name[0] == "["}
    return setting.kernels.restore(node.substitute(meanings))


def _product(setting: Setting, factors: tuple[Weighted, ...]) -> Expr:
    sides: tuple[list[Expr], list[Expr]] = [], []
    for each in factors:
        is_below = (each.weight.constant or 0) < 0
        base, power = written(setting, each.function), -each.weight if is_below else each.weight
        sides[is_below].append(base if power.constant == 1 else base ** written(setting, power))
    above, below = (tree.multiply(*side) for side in sides)
    return above / below if sides[1] else above


def _scaled(setting: Setting, weight: RationalFunction, node: Expr) -> Expr:
    unit = -1 if setting.facts.known_sign(weight.numerator * weight.denominator) < 0 else 1
    term = node if (weight * unit).constant == 1 else tree.multiply(written(setting, weight * unit), node)
    return term if unit > 0 else -term


def _function(setting: Setting, function: LyapunovFunction) -> Expr:
    """A logarithm of a state joins that state's linear term, as in Volterra's w (x - x* log x)."""
    rest, terms = function.rational, []
    for each in function.logarithms:
        name, logarithm = min(each.function.variables, default=""), tree.call("log", written(setting, each.function))
        slope = rest.derivative(name) if name and each.function == variable(name) else NOTHING
        if slope and not setting.moves(slope):
            rest -= slope * each.function
            well = tree.add(written(setting, each.function), _scaled(setting, each.weight / slope, logarithm))
            terms.append(_scaled(setting, slope, well))
        else:
            terms.append(_scaled(setting, each.weight, logarithm))
    return tree.add(*terms, *[written(setting, rest)] * bool(rest))


def _text(setting: Setting, name: str, value: Any) -> str:
    if sum(len(part) for part in parts_of(value) if isinstance(part, RationalFunction | Polynomial)) > _MOST_TERMS * (
        4 if isinstance(value, LyapunovFunction) or name == "terms" else 1
    ):
        return "a long function, which the certificate gives,"
    match value:
        case str():
            return (
                value
                if name in ("relation", "sign", "place", "period")
                else f"`{as_text(_named(setting, tree.name(value)))}`"
            )
        case Integral():
            return f"the integral of {_text(setting, name, value.slope)} with respect to `{value.name}`"
        case LyapunovFunction():
            node = _product(setting, value.logarithms) if name == "multiplier" else _function(setting, value)
        case RationalFunction() | Polynomial():
            node = written(setting, value)
        case Atom() | And() | Or():
            node = _named(setting, phrase(value, setting.facts))
        case (Weighted(), *_):
            node = _product(setting, tuple(value))
        case (RationalFunction(), _, *_):
            node = tree.call("max", *(written(setting, level) for level in value))
        case _:
            *others, last = (_text(setting, name, each[0] if isinstance(each, tuple) else each) for each in value)
            return f"{', '.join(others)} and {last}" if others else last
    return f"`{as_text(node)}`"


def _inner(theorem: Theorem) -> Iterator[Theorem]:
    """The theorems that it builds on directly."""
    for value in vars(theorem).values():
        yield from (each for each in (value if isinstance(value, tuple) else ()) if isinstance(each, Theorem))


def _sentence(setting: Setting, theorem: Theorem) -> str:
    names = [name for _, name, _, _ in Formatter().parse(theorem.wording) if name]
    return theorem.wording.format(**{name: _text(setting, name, getattr(theorem, name)) for name in names})


def _steps(setting: Setting, theorem: Theorem) -> tuple[Step, ...]:
    """Those of the theorems that it builds on. Leaving a ratio again needs no sentence."""
    inner = (each for each in _inner(theorem) if not (isinstance(each, Reduction) and each.name[0] == "["))
    steps: list[Step] = []
    for each in inner:
        text = _sentence(setting, each)
        # A Lyapunov function that has just been given is not given again.
        opening, _, rest = text.partition(". ")
        is_known = rest and any(step.text.startswith(f"{opening},") for step in steps)
        steps.append(Step(rest if is_known else text, _steps(setting, each)))
    return tuple(steps)


def steps_of(argument: Argument) -> tuple[Step, ...]:
    last = _sentence(argument.search, argument.theorem)
    return (*_steps(argument.search, argument.theorem), *[Step(last)] * bool(last))


def _by_importance(argument: Argument) -> list[Theorem]:
    used = [argument.theorem, *reversed(list(_inner(argument.theorem)))]
    return sorted((theorem for theorem in used if theorem.title), key=lambda theorem: -theorem.prominence)


def method_of(argument: Argument) -> str:
    """The theorem that does the main work."""
    return next((theorem.title for theorem in _by_importance(argument)), "the signs of the states")


def sources_of(argument: Argument) -> tuple[str, ...]:
    return tuple(dict.fromkeys(p.source for p in parts_of(argument.theorem) if isinstance(p, Theorem) and p.source))
