"""Proving a long food chain stable, against expanding a Hurwitz determinant of a shorter one with sympy."""

from __future__ import annotations

from collections.abc import Iterator
from time import process_time

import sympy as sp

import symbolic_ecology as se
from symbolic_ecology._language.claim import Claim
from symbolic_ecology._language.expressions import parse
from symbolic_ecology._verify.verdicts import judge

from .measuring import ratio, warm
from .models import food_chain

LIMIT = 30
OUR_LEVELS, THEIR_LEVELS = 8, 5


def ours(levels: int) -> tuple[float, str]:
    rates = food_chain(levels)
    claim = Claim("", parse("stable()"), at=parse(" and ".join(f"{state} > 0" for state in rates)))
    system, began = se.Model(rates)._system, process_time()
    verdict = next(judge(system, claim, 3600)).verdict
    return process_time() - began, verdict


def with_sympy(levels: int) -> tuple[float, int]:
    model, began = se.Model(food_chain(levels)), process_time()
    # The Jacobian at an interior equilibrium, in the short form that an author would start from.
    growth = sp.Matrix([rate / state for state, rate in model.rates.items()])
    a = dict(enumerate((sp.diag(*model.states) * growth.jacobian(model.states)).charpoly().all_coeffs()))
    expanded = sp.expand(sp.Matrix(levels - 1, levels - 1, lambda i, j: a.get(2 * i - j + 1, 0)).det())
    return process_time() - began, len(expanded.args)


def rows() -> Iterator[list[str]]:
    yield [f"ours, {OUR_LEVELS} levels", f"sympy, {THEIR_LEVELS} levels", "ratio"]
    own, theirs = warm(ours, OUR_LEVELS, limit=LIMIT), warm(with_sympy, THEIR_LEVELS, limit=LIMIT)
    yield [f"{own}, {own.output if own.finished else 'undecided'}", str(theirs), ratio(own, theirs)]
