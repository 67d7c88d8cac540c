"""Deciding whether a formula has a solution: cheapest method first, then all again with more effort."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count

from flint import fmpq

from .._algebra.clock import OutOfTimeError, check_time
from .._algebra.rational import RationalFunction, to_fmpq
from .._algebra.reals import Point, Real, approximation
from .._definitions.kernels import Functions
from .._proofs.formula import POSITIVE, Formula, assign, both, has_sign
from .._proofs.points import pinned
from .._proofs.proof import Oracle, Proof, Replay
from .cases import Case, Request


@dataclass
class Decision:
    """A solution in `point` and the `method` that found it, a `proof` that there is none, or neither."""

    point: Point | None = None
    proof: Proof | None = None
    method: str = ""
    tried: list[str] = field(default_factory=list)


def decide(
    formula: Formula,
    *,
    rounds: int | None = None,
    functions: Functions | None = None,
    accept: Callable[[Point], bool] = lambda _: True,
    tidy: bool = False,
    replayed: bool = True,
) -> Decision:
    """Find a solution that `accept` confirms, or prove that there is none. `tidy` asks for small numbers.

    With `functions`, a proof treats their values as unknowns that obey only what the formula says of them,
    and a second search, which leaves their arguments free, looks for solutions with their true values.
    The checker replays a proof before it is returned. A caller that has it checked later may turn `replayed` off.
    """
    request = Request(accept, tidy, functions or Functions())
    roots = [Case(formula, request, Functions())]
    if request.functions.values:
        roots.insert(0, Case(formula, request, request.functions))
    with suppress(OutOfTimeError):
        for effort in count() if rounds is None else range(rounds):
            attempts = [(root, root.advance(effort)) for root in roots]
            if effort:
                # The formula also goes to z3 as it is: each way decides some formulas that the other misses.
                whole = Case(formula, request, Functions())
                attempts += [
                    (whole, whole.by_z3(formula, effort, longer=1)),
                    (roots[-1], roots[-1].try_solvers(effort)),
                ]
            for case, attempt in attempts:
                for point, method in attempt:
                    return Decision(point=point, method=method)
                if case.closed:
                    proof = _plainer(case, roots[-1], effort)
                    if replayed:
                        Replay().refute(formula, proof)
                    return Decision(proof=proof)
            if all(root.exhausted for root in roots):
                break
            check_time()
    return Decision(tried=list(request.tried))


def _plainer(closed: Case, root: Case, effort: int) -> Proof:
    """Where z3 has refuted the whole formula, its cases may still have a proof that the checker can replay."""
    assert closed.proof is not None
    if closed is not root and _has_oracle(closed.proof):
        with suppress(OutOfTimeError):
            list(root.try_solvers(effort))
    return root.proof if root.proof and not _has_oracle(root.proof) else closed.proof


def _has_oracle(proof: Proof) -> bool:
    return any(isinstance(rule, Oracle) for rule in proof.rules())


def some_solutions(formula: Formula) -> Iterator[Point]:
    """What the first round finds, with no time spent on proving that a case is empty."""
    request = Request(lambda _: True, tidy=False, functions=Functions(), proving=False)
    return (point for point, _ in Case(formula, request, Functions()).advance(0))


def is_impossible(formula: Formula, rounds: int = 2) -> bool:
    """True only if a short search proves that the formula has no solution."""
    return decide(formula, rounds=rounds).proof is not None


def never_exceeds(objective: RationalFunction, bound: Real, region: Formula, known: Point) -> bool:
    """True only if objective <= bound is proved throughout the region, at the `known` values."""

    def exceeding(level: RationalFunction | fmpq) -> Formula:
        return both(region, has_sign(objective - level, POSITIVE))

    # Exact arithmetic with irrational constants is slow, so first look for a plain failure with nearby rationals.
    nearby = {name: to_fmpq(approximation(value, 40)) for name, value in {**known, "": bound}.items()}
    if decide(assign(exceeding(nearby[""] + (abs(nearby[""]) + 1) / 10**6), nearby), rounds=2).point is not None:
        return False
    level = "greatest value"
    return is_impossible(pinned(exceeding(RationalFunction.variable(level)), {**known, level: bound}), rounds=3)
