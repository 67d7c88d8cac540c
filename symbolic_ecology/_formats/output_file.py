"""Choosing a format by a file's suffix, and writing the file safely."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from .._errors import InputError
from .catalogue import locate


def check_output(path: Path, suffixes: Collection[str], inputs: Iterable[str | Path] = ()) -> None:
    """Refuse an output that cannot be written, before any time is spent on its content."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the suffix chooses the format, and must be one of {', '.join(suffixes)}")
    if not path.parent.is_dir() or path.is_dir():
        raise InputError(f"{path}: {'this is a folder' if path.is_dir() else 'its folder does not exist'}")
    sources = [locate(Path(source)) for source in inputs if source]
    if path.exists() and any(source.exists() and path.samefile(source) for source in sources):
        raise InputError(f"{path}: this is an input, and will not be written over")


def write_whole(path: Path, content: str | bytes) -> None:
    """The file is written whole or not at all."""
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(content.encode("utf-8", "replace") if isinstance(content, str) else content)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    finally:
        draft.unlink(missing_ok=True)
