"""How the time and memory of `analyze` grow with the number of species, and what the papers take."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import process_time

import tomlkit

from symbolic_ecology._analysis.flow import Flow
from symbolic_ecology._formats.claim_file.reader import read_claim_file

from .measuring import product, warm
from .models import PAPERS, competitors, food_chain, random_competitors

SECONDS = 40
SIZES = (2, 3, 4, 6, 8, 10, 12)
COMMUNITIES = {"chain": food_chain, "random competitors": random_competitors, "symbolic competitors": competitors}


def faces(path: str) -> tuple[float, int]:
    flow, began = Flow(read_claim_file(Path(path)).system), process_time()
    entered = sum(1 for _ in flow.faces())
    return process_time() - began, entered


def _row(name: str, path: Path) -> list[str]:
    pruning = warm(faces, str(path), limit=SECONDS)
    cost = product("analyze", path, "--json", "--timeout", str(SECONDS))
    found = json.loads(cost.output)
    listed = f"{len(found['equilibria'])}{'' if found['complete'] else ', not all'}"
    stability = sum(each["stable"] is not None for each in found["equilibria"])
    return [name, f"{pruning.output}, in {pruning}", listed, str(stability), str(cost), f"{cost.megabytes:.0f} MB"]


def rows() -> Iterator[list[str]]:
    yield ["`analyze` of", "faces left", "equilibria", "with stability", "time", "memory"]
    yield from (_row(name, path) for name, path in PAPERS.items())
    with tempfile.TemporaryDirectory() as folder:
        for name, rates in COMMUNITIES.items():
            for size in SIZES:
                (path := Path(folder, "model.toml")).write_text(tomlkit.dumps({"rates": rates(size)}))
                yield _row(f"{name}, {size}", path)
