"""The papers' equilibria with their conditions, against the bare solutions of sympy and Maxima."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from dataclasses import replace
from time import process_time

import sympy as sp

import symbolic_ecology as se

from .measuring import Cost, ratio, run, warm
from .models import PAPERS

LIMIT = 20
# Maxima's clock is too coarse for one solution.
REPEATS = 10


def ours(paper: str) -> tuple[float, int]:
    # Another model first, so that every import and table is in place.
    for equilibrium in se.Model({"u": "u*(s - u - v/(w + u))", "v": "v*(u/(w + u) - z)"}).equilibria():
        _ = equilibrium.point, equilibrium.exists
    model, began = se.load(PAPERS[paper]), process_time()
    found = [(equilibrium.point, equilibrium.exists) for equilibrium in model.equilibria()]
    return process_time() - began, len(found)


def with_sympy(paper: str) -> tuple[float, int]:
    model, began = se.load(PAPERS[paper]), process_time()
    found = sp.solve(list(model.rates.values()), model.states, dict=True)
    return process_time() - began, len(found)


def with_maxima(paper: str) -> Cost:
    model = se.load(PAPERS[paper])
    # Plain names, since Maxima has its own meaning for some, such as gamma.
    names = {symbol: sp.Symbol(f"v{i}") for i, symbol in enumerate((*model.states, *model.parameters))}
    rates, states = [rate.xreplace(names) for rate in model.rates.values()], [names[s] for s in model.states]
    script = (
        f"solve([u*v - 1, u - v], [u, v])$ began: elapsed_run_time()$"
        f"for i thru {REPEATS} do found: solve({rates}, {states})$"
        "print(length(found), float(elapsed_run_time() - began))$"
    )
    cost = run(["maxima", "--very-quiet", f"--batch-string={script}"], LIMIT)
    if not cost.finished:
        return replace(cost, seconds=cost.seconds / REPEATS)
    *_, solutions, seconds = cost.output.split()
    return replace(cost, seconds=float(seconds) / REPEATS, output=int(solutions))


def rows() -> Iterator[list[str]]:
    yield ["equilibria of", "ours", "sympy.solve", "ratio", "Maxima", "ratio"]
    for paper in PAPERS:
        own, sympy = warm(ours, paper, limit=LIMIT), warm(with_sympy, paper, limit=LIMIT)
        maxima = with_maxima(paper) if shutil.which("maxima") else None
        second = [str(maxima), ratio(own, maxima)] if maxima else ["not installed", ""]
        yield [paper, str(own), str(sympy), ratio(own, sympy), *second]
