"""The papers' algebraic claims, against z3 on each claim as one formula."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from time import process_time

import z3

from symbolic_ecology._certificates.calculus import NotExpressibleError
from symbolic_ecology._certificates.problems import problem
from symbolic_ecology._formats.claim_file.reader import read_claim_file
from symbolic_ecology._formats.claim_file.writer import claim_file_text
from symbolic_ecology._language.claim import Claim, ClaimFile
from symbolic_ecology._model.system import System
from symbolic_ecology._processes.workers import Task, run_tasks

from . import sympy_formula
from .measuring import Cost, product, ratio
from .models import PAPERS

SECONDS = 5


def _algebraic(file: ClaimFile) -> Iterator[Claim]:
    for claim in (claim for claim in file.claims if claim.start is None):
        with suppress(NotExpressibleError):
            problem(file.system, claim, "counterexample", {})
            yield claim


def _as_written(system: System, claim: Claim) -> str:
    return problem(system, claim, "counterexample", {})


PEERS = {"sympy with z3": sympy_formula.formula, "z3, with nothing expanded": _as_written}


def _ask_z3(build: Callable[[System, Claim], str], system: System, claim: Claim) -> Iterator[Cost]:
    """Only whether there is a counterexample: z3 is not asked whether the premises can be met."""
    began, text = process_time(), build(system, claim)
    solver = z3.SolverFor("NRA" if "(exists " in text else "QF_NRA", ctx=z3.Context())
    solver.set(timeout=1000 * SECONDS)
    solver.from_string(text)
    answer = solver.check()
    yield Cost(process_time() - began, output=None if answer == z3.unknown else answer == z3.sat)


def rows() -> Iterator[list[str]]:
    files = [replace(file, claims=tuple(_algebraic(file))) for file in map(read_claim_file, PAPERS.values())]
    claims = [(file.system, claim) for file in files for claim in file.claims]
    yield [f"{len(claims)} claims", "time", "decided", "ratio", "notes"]
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{name}.toml") for name in PAPERS]
        for path, file in zip(paths, files, strict=True):
            path.write_text(claim_file_text(file), encoding="utf-8")
        ours = product("verify", *paths, "--jobs", "1", "--timeout", str(SECONDS), "--json")
    found = json.loads(ours.output)["claims"]
    decided, corrected = (sum(c["verdict"] != "undecided" for c in found), sum("correction" in c for c in found))
    yield ["ours", str(ours), str(decided), "", f"{corrected} corrections, {ours.megabytes:.0f} MB"]
    for name, build in PEERS.items():
        runs = [run for run in run_tasks([Task(_ask_z3, (build, *c), SECONDS) for c in claims]) if run.finished]
        # A worker that is killed cannot say what it used, and is charged the limit.
        costs = [run.results[0] if run.results else Cost(min(run.seconds, SECONDS)) for run in runs]
        answers = [(c.output, own["verdict"]) for c, own in zip(costs, found, strict=True) if c.output is not None]
        disputed = sum(verdict != "undecided" and broken != (verdict == "refuted") for broken, verdict in answers)
        theirs = Cost(sum(cost.seconds for cost in costs))
        yield [name, str(theirs), str(len(answers)), ratio(ours, theirs), f"{disputed} disagree with ours"]
