"""A model's equations, as a paper writes those of its kind."""

from __future__ import annotations

from collections.abc import Iterator

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._model.kinds import Delayed, Diffusing, Fractional, Map, is_delay
from .._model.system import System


def equations_of(system: System) -> list[Expr]:
    return [tree.compare(left, "==", right) for left, right in _sides(system)]


def _sides(system: System) -> Iterator[tuple[Expr, Expr]]:
    kind, clock = system.kind, system.kind.clock
    while clock in (*system.states, *system.parameters, *system.lets):
        clock += "0"
    now = tree.name(clock)
    for state, side in system.sides.items():
        name, slope = tree.name(state), tree.name(f"d{state}/dt")
        match kind:
            case Map():
                indexed = {each: tree.call("#indexed", tree.name(each), now) for each in system.states}
                yield tree.call("#indexed", name, now + tree.ONE), system.expand(side).substitute(indexed)
            case Delayed():
                yield slope, _with_times(system, side, now, is_past=False)
            case Fractional():
                yield tree.call("#caputo", kind.order, name), side
            case Diffusing():
                spread = (
                    [kind.coefficients[state] * tree.call("#laplacian", name)] if state in kind.coefficients else []
                )
                yield tree.call("#partial", name), tree.add(side, *spread)
            case _:
                yield slope, side


def _with_times(system: System, node: Expr, time: Expr, *, is_past: bool) -> Expr:
    def rule(part: Expr) -> Expr | None:
        if is_delay(part):
            return _with_times(system, system.expand(part.args[0]), time - part.args[1], is_past=True)
        return tree.call("#at", part, time) if is_past and part.head == "name" and part.text in system.rates else None

    return node.rewrite(rule)
