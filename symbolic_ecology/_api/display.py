"""Short LaTeX."""

from __future__ import annotations

import re
from collections.abc import Mapping
from html import escape
from typing import Any

import sympy as sp

from .._algebra import abbreviation
from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._errors import InputError
from .._typesetting.latex_notation import Latex, distinct_names, latex_text, numbered_names
from .symbolic.conversion import Symbols

# A result with no more operators than this is printed as it is.
_SHORT = 30


class _Shown(Symbols):
    def read(self, value: Any, *, introducing: bool = False) -> Expr:
        """A float stays a decimal, since a fraction would pass for exact."""
        found = super().read(value, introducing=introducing)
        if isinstance(value, float | sp.Float) and not tree.printed_interval(found):
            return tree.literal(sp.sstr(sp.sympify(value), full_prec=False))
        return found


def abbreviate(expression: sp.Basic | str) -> tuple[sp.Basic, dict[sp.Symbol, sp.Expr]]:
    """A formula with its recurring blocks named A1, A2, ..., and the meaning of each name.

    A meaning may use the names before it.

    Parameters
    ----------
    expression : sympy expression, condition or str
        The formula to shorten.

    Examples
    --------
    >>> se.abbreviate("x/(1 + a*x + b*y) - y/(1 + a*x + b*y)^2")
    (x/A1 - y/A1**2, {A1: a*x + b*y + 1})
    """
    symbols = Symbols()
    read = symbols.read(expression, introducing=True)
    (short,), meanings = abbreviation.abbreviate([read], numbered_names(symbols.by_name))
    return symbols.write(short), {symbols.symbol(name): symbols.write(meaning) for name, meaning in meanings.items()}


def latex(expression: object, names: Mapping[Any, str] | None = None) -> str:
    r"""LaTeX for a result, with the recurring blocks of a long one named.

    Parameters
    ----------
    expression
        An expression, a condition, a matrix, a mapping of them, or an object of this package such as a model.
    names : mapping, optional
        The LaTeX of some symbols.

    Examples
    --------
    >>> print(se.latex("alpha*x/(K1 + x)"))
    \frac{\alpha x}{K_{1} + x}
    """
    if isinstance(expression, Mapping):
        entries = [
            (latex_text(k) if isinstance(k, str) else latex(k, names), latex(v, names)) for k, v in expression.items()
        ]
        return r",\quad ".join(f"{key}: {value}" for key, value in entries)
    if not isinstance(expression, sp.Basic | sp.MatrixBase) and hasattr(expression, "_repr_latex_"):
        return str(expression._repr_latex_()).strip("$").removeprefix(r"\displaystyle ")
    symbols = _Shown()
    try:
        read = symbols.read(expression, introducing=True)
    except InputError:
        # A matrix or an algebraic number has no blocks to name.
        return str(sp.latex(expression, symbol_names=dict(names or {})))
    (short,), meanings = (
        abbreviation.abbreviate([read], numbered_names(symbols.by_name)) if read.operators > _SHORT else ([read], {})
    )
    spelt = {name: (names or {}).get(symbol) or _spelling(symbol) for name, symbol in symbols.by_name.items()}
    notation = Latex(distinct_names([short, *meanings.values(), *map(tree.name, meanings)], spelt))
    where = r",\quad ".join(f"{notation.name(name)} = {notation(meaning)}" for name, meaning in meanings.items())
    return notation(short) + (rf",\quad\text{{where}}\quad {where}" if where else "")


def _spelling(symbol: Any) -> str:
    """Sympy's LaTeX, with a word upright, so that ab does not read as a product."""
    written, word = str(sp.latex(symbol)), re.match(r"[A-Za-z]{2,}(?=[\d_]|$)", str(symbol))
    return rf"\mathrm{{{word[0]}}}{written[word.end() :]}" if word and written.startswith(word[0]) else written


def latex_table(rows: list[tuple[str, str]]) -> str:
    """Labelled lines of mathematics, for a notebook."""
    lines = r" \\ ".join(f"{latex_text(label)} & {body}" for label, body in rows)
    return rf"$\displaystyle \begin{{array}}{{ll}} {lines} \end{{array}}$"


def preformatted(text: str) -> str:
    return f'<pre style="white-space: pre-wrap">{escape(text)}</pre>'
