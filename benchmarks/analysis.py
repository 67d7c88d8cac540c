"""How the time and memory of `analyze` grow with the number of species, and what the papers take."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import tomlkit

from .measuring import product
from .models import PAPERS, competitors, food_chain

SECONDS = 60
SIZES = (2, 3, 4, 6, 8, 10, 12)


def _row(name: str, path: Path) -> list[str]:
    cost = product("analyze", path, "--json", "--timeout", str(SECONDS))
    found = json.loads(cost.output)
    return [name, str(cost), f"{cost.megabytes:.0f} MB", str(len(found["equilibria"])), str(len(found["left_out"]))]


def rows() -> Iterator[list[str]]:
    yield ["`analyze` of", "time", "memory", "equilibria", "parts left out"]
    yield from (_row(name, path) for name, path in PAPERS.items())
    with tempfile.TemporaryDirectory() as folder:
        for name, rates in (("chain", food_chain), ("competitors", competitors)):
            for size in SIZES:
                (path := Path(folder, "model.toml")).write_text(tomlkit.dumps({"rates": rates(size)}))
                yield _row(f"{name}, {size} species", path)
