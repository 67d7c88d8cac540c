"""Replaying certificates under hard limits, since a file may hold a proof that takes for ever."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path

from .._algebra.clock import deadline
from .._checker.files import Status, check_record, read_record
from .._errors import InputError
from .._processes.executors import Processes
from .._processes.workers import Task

# The largest certificate of the five papers has under 1 MiB.
_LARGEST_MIB = 32


def certificate_files(paths: Iterable[Path]) -> list[Path]:
    """The files themselves, and the JSON files in the folders."""
    found = []
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder")
        inside = sorted(each for each in path.glob("*.json") if each.is_file()) if path.is_dir() else [path]
        if not inside:
            raise InputError(f"{path}: it holds no certificate. Write some with: verify FILE --certificates {path}")
        found += inside
    return list(dict.fromkeys(found))


def read_certificate(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_MIB * 2**20 + 1)
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror})") from None
    if len(content) > _LARGEST_MIB * 2**20:
        raise InputError(f"it is larger than the limit of {_LARGEST_MIB} MiB")
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError("it is not text in UTF-8") from None


def _replayed(source: Path | str, seconds: float) -> Iterator[Status]:
    with deadline(seconds):
        yield check_record(read_record(read_certificate(source) if isinstance(source, Path) else source))


def check_all(sources: Sequence[Path | str], seconds: float, processes: Processes) -> list[Status]:
    """The status of each file, or of each certificate's text."""
    found = {}
    # A worker may have started before this process changed its folder.
    sources = [source.absolute() if isinstance(source, Path) else source for source in sources]
    with closing(processes.run([Task(_replayed, (source, seconds), seconds) for source in sources])) as runs:
        for run in (run for run in runs if run.finished):
            found[run.index] = run.results[-1] if run.results else Status("failed", (run.failure,))
    return [found[index] for index in range(len(sources))]
