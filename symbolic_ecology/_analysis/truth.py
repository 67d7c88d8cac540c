"""Yes, no or not known, in a form in which the third cannot pass for the second."""

from __future__ import annotations

from contextlib import suppress
from enum import Enum
from typing import NoReturn

from .._algebra.reals import Point
from .._definitions.kernels import Kernels
from .._errors import UndecidedError
from .._proofs.formula import FALSE, TRUE, Formula, both
from .._prover.points import holds
from .._prover.search import decide


class Truth(Enum):
    """`YES` and `NO` are proved. Compare with `is`: a value of this type is not a bool."""

    YES = True
    NO = False
    UNKNOWN = None

    def __bool__(self) -> NoReturn:
        raise TypeError("a Truth may be unknown, so compare it with Truth.YES or Truth.NO")

    def __invert__(self) -> Truth:
        return self if self is Truth.UNKNOWN else Truth(self is Truth.NO)

    @property
    def optional(self) -> bool | None:
        """For JSON and the public interface, where None stands for not known."""
        return None if self is Truth.UNKNOWN else self is Truth.YES


def witness(kernels: Kernels, formula: Formula, rounds: int = 2) -> tuple[Truth, Point]:
    """Whether the formula has a solution, and one if so, at which exp, log and the like have their true values."""
    if formula in (TRUE, FALSE):
        return Truth(formula == TRUE), {}
    question = kernels.with_facts(formula)

    def completed(point: Point) -> Point:
        return kernels.completed({name: value for name, value in point.items() if name not in kernels.table})

    def is_genuine(point: Point) -> bool:
        # The facts about exp only bound it, so a solution of `question` need not be one of `formula`.
        with suppress(UndecidedError):
            return formula.variables <= (point := completed(point)).keys() and holds(formula, point)
        return False

    if kernels.is_algebraic(formula.variables):
        decision = decide(question, rounds=rounds)
    else:
        decision = decide(question, rounds=rounds, functions=kernels.functions(question.variables), accept=is_genuine)
    if decision.point is not None:
        return Truth.YES, completed(decision.point)
    return Truth.UNKNOWN if decision.proof is None else Truth.NO, {}


def satisfiable(kernels: Kernels, formula: Formula, rounds: int = 2) -> Truth:
    return witness(kernels, formula, rounds)[0]


def holds_throughout(kernels: Kernels, statement: Formula, region: Formula, rounds: int = 2) -> Truth:
    return ~satisfiable(kernels, both(region, ~statement), rounds)
