"""The functions that other notations have: how each is written in the claim language, or why it cannot be."""

from __future__ import annotations

from collections.abc import Callable

from .._algebra import expression as tree
from .._algebra.expression import ONE, Expr
from .._errors import InputError
from .vocabulary import SIGNATURES

_TWO, _TEN = tree.number(2), tree.number(10)


def _exp(u: Expr) -> Expr:
    return tree.call("exp", u)


def _log(u: Expr) -> Expr:
    return tree.call("log", u)


_REWRITTEN: dict[str, Callable[[Expr], Expr]] = {
    "ln": _log,
    "log10": lambda u: _log(u) / _log(_TEN),
    "log2": lambda u: _log(u) / _log(_TWO),
    "arctan": lambda u: tree.call("atan", u),
    "cot": lambda u: tree.call("cos", u) / tree.call("sin", u),
    "sec": lambda u: ONE / tree.call("cos", u),
    "csc": lambda u: ONE / tree.call("sin", u),
    "coth": lambda u: (_exp(_TWO * u) + ONE) / (_exp(_TWO * u) - ONE),
    "sech": lambda u: _TWO / (_exp(u) + _exp(-u)),
}
_KINDS = {
    "an inverse trigonometric function other than atan": "asin acos atan2 arcsin arccos",
    "a switch or step": "heav heaviside sign sgn if piecewise floor flr ceil ceiling mod round",
    "a delay": "delay del_shft",
    "noise": "ran rand randn normal poisson",
    "a sum over an index": "sum shift ishift",
    "a special function": "erf erfc lgamma besselj bessely besseli factorial asinh acosh atanh",
}
_REFUSED = {name: kind for kind, names in _KINDS.items() for name in names.split()}
_NATIVE = frozenset(name for name, signature in SIGNATURES.items() if signature.topic == "algebra") - {"diff", "pi"}
FUNCTIONS = frozenset({*_NATIVE, *_REWRITTEN, *_REFUSED, "pow"})
# The words of the first release. Any other word gives way to a file's own name, so that old files keep their meaning.
FIRST_WORDS = FUNCTIONS.union(
    "pi diff rate along jacobian trace det charpoly hurwitz eigenvalue stable unstable saddle spirals exists count "
    "hopf frequency lyapunov_coefficient lyapunov_number saddle_node transcritical pitchfork hamiltonian costate "
    "pontryagin invariant bounded permanent globally_stable cycle attracts limit oscillates".split()
)


def unrepresentable(what: str, kind: str) -> InputError:
    return InputError(f"{what} is {kind}, which a model here cannot have")


def check_supported(name: str) -> None:
    if name in _REFUSED:
        raise unrepresentable(f"{name}(...)", _REFUSED[name])


def standard_call(name: str, args: tuple[Expr, ...]) -> Expr:
    """A call of one of `FUNCTIONS`, in the claim language."""
    if name in _NATIVE:
        return tree.call(name, *args)
    check_supported(name)
    if len(args) != (count := 2 if name == "pow" else 1):
        raise InputError(f"{name}(...) takes {count} argument{'s' * (count > 1)}, not {len(args)}")
    return Expr("power", args) if name == "pow" else _REWRITTEN[name](args[0])
