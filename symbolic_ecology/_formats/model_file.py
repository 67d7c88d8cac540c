"""Files that hold a model and no claims: which form each has, and its reader."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

from .._errors import InputError
from .._model.system import System
from .draft import Draft, PlacedError, assemble
from .latex.reader import read_latex
from .sbml.reader import read_sbml
from .typed.reader import read_typed
from .xpp.reader import read_xpp

SUFFIXES = {".toml": "claims", ".tex": "latex", ".ode": "xpp", ".xml": "sbml", ".sbml": "sbml"}
_READERS: dict[str, Callable[[str], Draft]] = {"typed": read_typed, "xpp": read_xpp, "sbml": read_sbml}
_SIGNS = {
    "sbml": r"<sbml\b",
    "claims": r"(?m)^[ \t]*(\[rates\]|\[\[claim\]\]|rates ?[=.])",
    "latex": r"\\(begin|[dt]?frac|dot)\b",
    "xpp": r"(?im)^(done[ \t]*$|(par|param|init) \w+=|@ )",
}


def form_of(path: Path, text: str) -> str:
    """By the suffix, or by the content where the suffix does not say."""
    by_content = (form for form, sign in _SIGNS.items() if re.search(sign, text))
    return SUFFIXES.get(path.suffix.lower()) or next(by_content, "typed")


def read_model(path: Path, text: str, number: int | None, note: Callable[[str], object]) -> System:
    form = form_of(path, text)
    try:
        if form != "latex" and number not in (None, 1):
            raise InputError(f"there is no system {number}: only a LaTeX document can hold several")
        draft = read_latex(text, number) if form == "latex" else _READERS[form](text)
        system = assemble(draft)
    except InputError as error:
        raise InputError(f"{path}{',' if isinstance(error, PlacedError) else ':'} {error}") from None
    except RecursionError:
        raise InputError(f"{path}: this is nested too deeply") from None
    for remark in dict.fromkeys(draft.notes):
        note(f"{path}: {remark}")
    return system
