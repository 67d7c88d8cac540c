"""Processor time and memory of work done in a process of its own."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Cost:
    """`megabytes` is the peak of the largest process. Work that is not `finished` was stopped at its limit."""

    seconds: float
    megabytes: float = 0
    output: Any = None
    finished: bool = True

    def __str__(self) -> str:
        return f"{'' if self.finished else 'over '}{self.seconds:.3g} s"


def ratio(ours: Cost, theirs: Cost) -> str:
    if not (ours.finished or theirs.finished):
        return "neither finished"
    bound = "over " if not ours.finished else "" if theirs.finished else "under "
    return f"{bound}{ours.seconds / theirs.seconds:.2g}"


def run(command: Sequence[str | Path], limit: int = 3600, folder: Path = ROOT, statuses: Sequence[int] = (0,)) -> Cost:
    """The whole process with the children that it waits for. `limit` is processor time, for each of them."""
    with tempfile.NamedTemporaryFile("r") as report:
        launcher = [sys.executable, "-I", "-S", ROOT / "benchmarks/launch.py", str(limit), report.name]
        done = subprocess.run(
            [*launcher, *command], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=True
        )
        status, seconds, megabytes = map(float, report.read().split())
    if status not in statuses and seconds < 0.9 * limit:
        raise RuntimeError(f"{command[0]} ended with status {status:g}:\n{done.stderr}")
    return Cost(seconds, megabytes, done.stdout, status in statuses)


def product(*arguments: str | Path) -> Cost:
    return run([sys.executable, "-m", "symbolic_ecology", *arguments], statuses=(0, 1))


def warm(work: Callable[..., tuple[float, Any]], *arguments: Any, limit: int) -> Cost:
    """`work` returns the seconds that it counts and a result, so that imports are left out."""
    call = json.dumps([work.__module__, work.__name__, arguments])
    cost = run([sys.executable, "-m", __name__, call], limit)
    if not cost.finished:
        return replace(cost, seconds=cost.seconds - float(cost.output.splitlines()[0]))
    seconds, output = json.loads(cost.output.splitlines()[-1])
    return replace(cost, seconds=seconds, output=output)


if __name__ == "__main__":
    module, name, given = json.loads(sys.argv[1])
    function = getattr(import_module(module), name)
    print(os.times().user + os.times().system, flush=True)
    print(json.dumps(function(*given)))
