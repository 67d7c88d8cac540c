"""Writing XPPAUT's .ode files."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from itertools import count

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.notation import Notation
from ..._definitions.kinds.delays.linearisation import lagged_sides
from ..._definitions.terms import Translator
from ..._errors import InputError
from ..._language.characters import one_line
from ..._language.functions import FUNCTIONS
from ..._model.kinds import Delayed, Kind, Map, is_delay
from ..._model.system import System
from ..runnable import Runnable, as_float

KINDS = (Kind, Map, Delayed)

_RESERVED = FUNCTIONS | set("t pi then else not of int hom_bcs start end nxxqq mouse_x mouse_y".split())
# XPPAUT cuts longer names and lines without a word.
_LONGEST_NAME = 9
_LONGEST_LINE = 1000
# By default XPPAUT stops at 100, and takes fixed steps of 0.05, which a fast rate makes unstable. It stores single
# precision, so the bound is near the largest number that it can hold.
_OPTIONS = "@ bound=1e30, meth=cvode, tol=1e-8, atol=1e-10"


def _spellings(names: Iterable[str]) -> dict[str, str]:
    """Names that XPPAUT can tell apart: it ignores case, and takes only short ones."""
    taken, found, unfit = set(_RESERVED), {}, []
    for name in names:
        if (
            re.fullmatch(r"(?!arg\d)[a-z][a-z0-9_]*", name.lower())
            and len(name) <= _LONGEST_NAME
            and name.lower() not in taken
        ):
            found[name] = name
            taken.add(name.lower())
        else:
            unfit.append(name)
    for name in unfit:
        stem = re.sub(r"[^A-Za-z0-9_]|^[\W\d_]+", "", name, flags=re.ASCII) or "v"
        candidates = (f"{stem[: _LONGEST_NAME - 1 - len(str(number))]}_{number}" for number in count(2))
        found[name] = next(candidate for candidate in candidates if candidate.lower() not in taken)
        taken.add(found[name].lower())
    return found


class _Notation(Notation):
    def __init__(self, spellings: Mapping[str, str]) -> None:
        self.spellings = spellings

    def name(self, text: str) -> str:
        return self.spellings.get(text, text)

    def call(self, node: Expr) -> str:
        if node.text in ("min", "max"):
            return reduce(lambda first, second: f"{node.text}({first},{second})", map(self, node.args))
        return super().call(node)


def _number(value: Fraction) -> str:
    return repr(as_float(value)).removesuffix(".0")


def _delaying_states(model: Runnable, node: Expr, lag: Expr = tree.ZERO) -> Expr:
    """XPPAUT delays only a state, so a delay of anything else is taken inside."""

    def rule(part: Expr) -> Expr | None:
        if is_delay(part):
            return _delaying_states(model, part.args[0], lag + part.args[1])
        if part.head != "name" or lag == tree.ZERO:
            return None
        if part.text in model.lets:
            return _delaying_states(model, model.lets[part.text], lag)
        return tree.call("delay", part, lag) if part.text in model.rates else None

    return node.rewrite(rule)


def _ending(model: Runnable, spellings: Mapping[str, str], numbers: Mapping[str, str]) -> list[str]:
    """The options. With delays, XPPAUT needs a history and a bound on them, and takes fixed steps."""
    if not isinstance(model.kind, Delayed):
        return ["@ bound=1e30, meth=discrete" if isinstance(model.kind, Map) else _OPTIONS]
    values = {name: tree.number(model.values.get(name, Fraction(1))) for name in model.parameters}
    system = System(model.kind.rates, model.parameters, model.lets)
    lags = (
        Translator(values).term(system.expand(lag)).value.constant
        for lag in lagged_sides(replace(system, kind=model.kind, assumptions=model.kind.assumed))[0]
    )
    longest = max((float(lag) for lag in lags if lag is not None), default=0) or 1.0
    history = (f"{spellings[state]}(0)={numbers[state]}" for state in model.rates)
    return [*history, f"@ bound=1e30, meth=rungekutta, dt={min(0.01, longest / 10):g}, delay={10 * longest:g}"]


def ode_text(model: Runnable, note: Callable[[str], object]) -> str:
    spellings = _spellings([*model.rates, *model.parameters, *model.lets])
    write = _Notation(spellings)
    remarks = [f"{name} is written as {spelling}" for name, spelling in spellings.items() if name != spelling]
    if unknown := [name for name in (*model.parameters, *model.rates) if name not in model.values]:
        remarks.append(f"set to 1, because no value is given: {', '.join(unknown)}")
    numbers = {name: _number(model.values.get(name, Fraction(1))) for name in spellings}
    formulas = [f"{spellings[name]}={write(body)}".replace(" ", "") for name, body in model.lets.items()]
    formulas += [
        f"{spellings[state]}'={write(_delaying_states(model, rate))}".replace(" ", "")
        for state, rate in model.rates.items()
    ]
    for formula in formulas:
        if len(formula) > _LONGEST_LINE:
            raise InputError(f"'{formula[:30]}...' is too long for XPPAUT. Name some of its parts under [let]")
    for remark in remarks:
        note(remark)
    comments = [one_line(comment)[: _LONGEST_LINE - 2].rstrip("\\") for comment in (model.title, *remarks)]
    lines = [
        *(f"# {comment}" for comment in comments if comment),
        *(f"par {spellings[name]}={numbers[name]}" for name in model.parameters),
        *formulas,
        *(f"init {spellings[state]}={numbers[state]}" for state in model.rates),
        *_ending(model, spellings, numbers),
        "done",
    ]
    return "\n".join(lines) + "\n"
