"""Short LaTeX."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from html import escape
from itertools import count
from typing import Any

import sympy as sp

from .._algebra import abbreviation
from .._errors import InputError
from .._reports.latex_notation import Latex, latex_text
from .conversion import Symbols

# A result with no more operators than this is printed as it is.
_SHORT = 30


def abbreviate(expression: Any) -> tuple[Any, dict[Any, Any]]:
    """An expression or condition with its recurring blocks named A1, A2, ..., and the meaning of each name.

    A meaning may use the names before it.
    """
    symbols = Symbols()
    read = symbols.read(expression, introducing=True)
    (short,), meanings = abbreviation.abbreviate([read], _free_names(symbols))
    return symbols.write(short), {symbols.symbol(name): symbols.write(meaning) for name, meaning in meanings.items()}


def latex(expression: Any, names: Mapping[Any, str] | None = None) -> str:
    """LaTeX for a result, with the recurring blocks of a long one named. `names` sets the LaTeX of symbols."""
    if isinstance(expression, Mapping):
        entries = [
            (latex_text(k) if isinstance(k, str) else latex(k, names), latex(v, names)) for k, v in expression.items()
        ]
        return r",\quad ".join(f"{key}: {value}" for key, value in entries)
    if not isinstance(expression, sp.Basic | sp.MatrixBase) and hasattr(expression, "_repr_latex_"):
        return str(expression._repr_latex_()).strip("$").removeprefix(r"\displaystyle ")
    symbols = Symbols()
    try:
        read = symbols.read(expression, introducing=True)
    except InputError:
        # A matrix or an algebraic number has no blocks to name.
        return str(sp.latex(expression, symbol_names=dict(names or {})))
    (short,), meanings = (
        abbreviation.abbreviate([read], _free_names(symbols)) if read.operators > _SHORT else ([read], {})
    )
    notation = Latex({name: (names or {}).get(symbol) or sp.latex(symbol) for name, symbol in symbols.by_name.items()})
    where = r",\quad ".join(f"{notation.name(name)} = {notation(meaning)}" for name, meaning in meanings.items())
    return notation(short) + (rf",\quad\text{{where}}\quad {where}" if where else "")


def _free_names(symbols: Symbols) -> Iterator[str]:
    return (name for index in count(1) if (name := f"A{index}") not in symbols.by_name)


def latex_table(rows: list[tuple[str, str]]) -> str:
    """Labelled lines of mathematics, for a notebook."""
    lines = r" \\ ".join(f"{latex_text(label)} & {body}" for label, body in rows)
    return rf"$\displaystyle \begin{{array}}{{ll}} {lines} \end{{array}}$"


def preformatted(text: str) -> str:
    return f'<pre style="white-space: pre-wrap">{escape(text)}</pre>'
