"""The words of the claim language as sympy objects."""

from __future__ import annotations

from functools import cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction
from sympy.core.symbol import Str
from sympy.logic.boolalg import BooleanFunction

from ..._algebra.expression import printed_interval
from ..._errors import InputError, suggestion
from ..._language.expressions import parse
from ..._language.vocabulary import SIGNATURES
from .opaque import Opaque


class TruthWord(BooleanFunction):  # type: ignore[misc]
    """A word that is true or false, so that it can stand beside &, | and ~."""

    def __new__(cls, *args: Any, **_: Any) -> Any:
        return sp.Basic.__new__(cls, *args)

    @property
    def binary_symbols(self) -> set[Any]:
        return set()

    def to_nnf(self, simplify: bool = True) -> Any:
        return self

    def _latex(self, printer: Any) -> str:
        return rf"\operatorname{{{_escaped(type(self).__name__)}}}({', '.join(map(printer._print, self.args))})"


class Approx(TruthWord):
    def _latex(self, printer: Any) -> str:
        return rf"{printer._print(self.args[0])} \approx {self.args[1].name}"

    def _sympystr(self, printer: Any) -> str:
        return f"{printer._print(self.args[0])} ~= {self.args[1].name}"


def _escaped(name: str) -> str:
    return name.replace("_", r"\_")


class _ModelWord(Opaque):
    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return word, (type(self).__name__, *self.args)


@cache
def _function(name: str) -> Any:
    if SIGNATURES[name].gives == "condition":
        return type(name, (_ModelWord, TruthWord), {})
    return UndefinedFunction(name, (_ModelWord, AppliedUndef))


class Costate(sp.Symbol):  # type: ignore[misc]
    """A symbol, and not a function of its state, so that `subs` and `diff` treat it as the variable that it is."""

    def _latex(self, printer: Any) -> str:
        return rf"\lambda_{{{printer._print(sp.Symbol(self.name[len('costate(') : -1]))}}}"


def word(name: str, *args: sp.Basic | float | str) -> sp.Basic:
    """A function or predicate of the claim language, as a sympy object.

    It has a value only once a model is known. Sympy leaves its derivatives for the model to work out.

    Parameters
    ----------
    name : str
        Such as "trace", "rate", "stable" or "exists".
    *args
        Its arguments. A string is a name: of a state, a parameter, or a set of equilibria.

    Examples
    --------
    >>> se.Model({"x": "r*x*(1 - x/K)"}).verify(se.word("trace") < 0, at="interior").status
    'proved'
    """
    if name not in SIGNATURES:
        raise InputError(f"there is no word '{name}'.{suggestion(name, SIGNATURES)}")
    if any(isinstance(arg, bool) for arg in args):
        raise InputError(f"an argument of {name} is Python's True or False. For an equation, write sympy.Eq(a, b)")
    try:
        operands = [sp.Symbol(arg) if isinstance(arg, str) else sp.sympify(arg, strict=True) for arg in args]
    except sp.SympifyError as error:
        raise InputError(
            f"{error.expr!r} is not a sympy object or a name. For an equilibrium, give its `name`"
        ) from None
    if name == "costate" and len(operands) == 1:
        return Costate(f"costate({operands[0]})", real=True)
    return _function(name)(*operands)


def approx(expression: sp.Expr, printed: str) -> BooleanFunction:
    """The condition `expression ~= printed`: they differ by less than one unit of the last printed digit.

    Parameters
    ----------
    expression : sympy expression
        The exact quantity.
    printed : str
        A number as a paper prints it, such as "18.00".

    Examples
    --------
    >>> model = se.Model({"x": "2 - x^2"})
    >>> model.verify(se.approx(model.symbols("x"), "1.414"), at="x > 0").status
    'proved'
    """
    if not isinstance(printed, str) or printed_interval(parse(printed)) is None:
        raise InputError(
            f'`printed` must be a number as text, such as "18.00", so that its digits are known, not {printed!r}'
        )
    return Approx(sp.sympify(expression, strict=True), Str(printed.strip()))
