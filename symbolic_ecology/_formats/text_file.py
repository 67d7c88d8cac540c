"""The one place where a file's bytes become text."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable
from pathlib import Path

from .._errors import InputError, suggestion
from .._language.limits import FILE_BYTES
from .catalogue import catalogue, locate

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with locate(path).open("rb") as file:
            data = file.read(FILE_BYTES + 1)
    except FileNotFoundError:
        nearby = [other.name for other in path.parent.glob(f"*{path.suffix}")] if path.parent.is_dir() else []
        listed = f" The catalogue has {', '.join(catalogue())}." if str(path) == path.stem else ""
        raise InputError(f"{path}: there is no such file.{suggestion(path.name, nearby)}{listed}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    if len(data) > FILE_BYTES:
        raise InputError(f"{path}: the file is over the limit of {FILE_BYTES // 2**20} MB")
    return data


def read_text(path: Path, note: Callable[[str], object]) -> str:
    """UTF-8, UTF-16 or Windows-1252, with any line ends."""
    data = read_bytes(path)
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and 4 * data[:200].count(0) > len(data[:200]):
        encodings = ["utf-16-be" if data[0:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"]
    for encoding in encodings or ["utf-8-sig", "cp1252"]:
        try:
            text = data.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
        except UnicodeDecodeError:
            continue
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise InputError(f"{path}, line {line}: there is a NUL character, so this is not plain text")
        # These are the bytes at which the Greek and Cyrillic code pages have their letters.
        if encoding == "cp1252" and (letters := dict.fromkeys(re.findall("[\xc0-\xff]", text))):
            line = text.count("\n", 0, text.index(next(iter(letters)))) + 1
            note(
                f"{path}: this is not UTF-8, and is read as Windows-1252, with {' '.join(letters)} from line {line}. "
                "If you typed other letters, such as Greek ones, save it as UTF-8"
            )
        return text
    raise InputError(f"{path}: this is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8")
