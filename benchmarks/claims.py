"""The papers' algebraic claims, against z3 on each claim as one formula."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from time import process_time

import z3

from symbolic_ecology._certificates.calculus import NotExpressibleError
from symbolic_ecology._certificates.problems import problem
from symbolic_ecology._claims.claim import Claim, ClaimFile
from symbolic_ecology._claims.workers import Task, run_tasks
from symbolic_ecology._model.system import System
from symbolic_ecology._readers.claim_file import read_claim_file
from symbolic_ecology._reports.toml import claim_file_text

from .measuring import Cost, product, ratio
from .models import PAPERS

SECONDS = 5


def _algebraic(file: ClaimFile) -> Iterator[Claim]:
    for claim in (claim for claim in file.claims if claim.start is None):
        with suppress(NotExpressibleError):
            problem(file.system, claim, "counterexample", {})
            yield claim


def _ask_z3(system: System, claim: Claim) -> Iterator[Cost]:
    """Only whether there is a counterexample: z3 is not asked whether the premises can be met."""
    began, text = process_time(), problem(system, claim, "counterexample", {})
    solver = z3.SolverFor("NRA" if "(exists " in text else "QF_NRA", ctx=z3.Context())
    solver.set(timeout=1000 * SECONDS)
    solver.from_string(text)
    decided = solver.check() != z3.unknown
    yield Cost(process_time() - began, output=decided)


def rows() -> Iterator[list[str]]:
    yield ["claims", "ours", "z3", "ratio", "our memory"]
    files = [replace(file, claims=tuple(_algebraic(file))) for file in map(read_claim_file, PAPERS.values())]
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{name}.toml") for name in PAPERS]
        for path, file in zip(paths, files, strict=True):
            path.write_text(claim_file_text(file), encoding="utf-8")
        ours = product("verify", *paths, "--jobs", "1", "--timeout", str(SECONDS), "--json")
    decided = sum(claim["verdict"] != "undecided" for claim in json.loads(ours.output)["claims"])
    tasks = [Task(_ask_z3, (file.system, claim), SECONDS) for file in files for claim in file.claims]
    # A killed worker cannot say what it used. Counting nothing for it errs in the peer's favour.
    costs = [run.results[0] for run in run_tasks(tasks) if run.finished and run.results]
    theirs = Cost(sum(cost.seconds for cost in costs))
    peer = f"{theirs}, {sum(cost.output for cost in costs)} decided"
    yield [str(len(tasks)), f"{ours}, {decided} decided", peer, ratio(ours, theirs), f"{ours.megabytes:.0f} MB"]
