"""Claim files, format 1."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from pathlib import Path

from ..._errors import InputError
from ..._language.claim import ClaimFile
from ..._language.explicit_time import check_autonomous
from ..._language.products import possible_products
from ..._model.system import System
from ..model_file import SUFFIXES, form_of, read_model, text_of_file
from .claim_tables import read_claims
from .entries import FORMAT, MODEL_KEYS, Entries
from .kind_tables import table_of_sides
from .model_tables import read_system


def _warn(note: str) -> None:
    warnings.warn(note, stacklevel=1)


def read_claim_file(path: Path, *, system: int | None = None, note: Callable[[str], object] = _warn) -> ClaimFile:
    """A claim file, or a model in any other form as a file without claims.

    `system` chooses among the systems of a document or a program, from 1. `note` hears of each choice made in reading.
    """
    text = text_of_file(path, note)
    if form_of(path, text) != "claims":
        return read_model(path, text, system, note)
    return claims_in(text, path, system, note)


def claims_in(text: str, path: Path, number: int | None, note: Callable[[str], object]) -> ClaimFile:
    """The claim file with this text, as if it stood at `path`."""
    file = Entries(text, str(path))
    with file.at("", "format"):
        if str(file.document.get("format", FORMAT)) != str(FORMAT):
            raise InputError(f"this release reads format {FORMAT}, not {file.document['format']!r}")
    file.check_keys(file.document, MODEL_KEYS, "")
    named = _named_model(file, number, note)
    model, file.notation = named.system, named.notation
    system = read_system(file, model)
    with file.at("control" if model.rates else system.kind.table):
        remarks = check_autonomous(system, [*file.listed("parameters"), *model.parameters])
    if not model.rates:
        remarks += possible_products(system, file.names, file.get("parameters", list))
    for remark in remarks:
        note(f"{path}: {remark}")
    claims = read_claims(file, system)
    return ClaimFile(system, claims, str(path), named.path, named.included, notation=named.notation, typed=file.typed)


def _named_model(file: Entries, number: int | None, note: Callable[[str], object]) -> ClaimFile:
    """The model in the file that `model` names, or an empty one."""
    with file.at("", "system"):
        number = file.document.get("system") if number is None else number
        if number is not None and type(number) is not int:
            raise InputError("this must be a whole number")
        if "model" not in file.document and number not in (None, 1):
            raise InputError(f"there is no system {number}: only a document or a program can hold several")
    if "model" not in file.document:
        return ClaimFile(System({}, ()))
    name = file.get("model", str)
    with file.at("", "model"):
        if "rates" in file.document or "next" in file.document:
            raise InputError(f"give either `model` or [{table_of_sides(file)}], not both")
        suffixes = [".txt", *(suffix for suffix, form in SUFFIXES.items() if form != "claims")]
        path = Path(file.path).parent / name
        if path.suffix.lower() not in suffixes or "\0" in name:
            raise InputError(f"this must name a file that ends in one of {', '.join(suffixes)}")
        text = text_of_file(path, note)
        if form_of(path, text) == "claims":
            raise InputError(f"{path} is a claim file, and not a file of equations")
        return read_model(path, text, number, note)
