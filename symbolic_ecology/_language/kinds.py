"""Which functions and predicates each kind of model has, and the checks on a kind's own expressions.

A word that is not listed for a kind is refused, so one that is written for flows never reaches a map or a delay.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._errors import InputError
from .._model.kinds import Delayed, Diffusing, Fractional, Kind, Map, is_delay, without_delays
from .._model.system import System
from .vocabulary import SIGNATURES

_SHARED = frozenset(
    "rate along jacobian trace det charpoly eigenvalue spirals stable unstable exists count for_some limit".split()
)
# The words that only one kind has.
OWN_WORDS: Mapping[type[Kind], frozenset[str]] = {
    Map: frozenset({"flip", "flip_coefficient", "neimark_sacker", "period"}),
    Delayed: frozenset({"stable_for_all", "critical_delay", "critical_frequency", "supercritical"}),
    Fractional: frozenset({"critical_order"}),
    Diffusing: frozenset({"unstable_mode", "turing"}),
}
# The words for flows that a kind which is not one has too.
_BORROWED: Mapping[type[Kind], frozenset[str]] = {
    Map: _SHARED | {"saddle", "saddle_node", "transcritical", "pitchfork", "lyapunov_coefficient", "oscillates"},
    Delayed: _SHARED | {"hurwitz", "oscillates"},
    Fractional: _SHARED | {"hurwitz", "oscillates"},
}
_INSTEAD = {
    (Map, "hopf"): "neimark_sacker()",
    (Map, "hurwitz"): "stable() or charpoly(k)",
    (Delayed, "hopf"): "critical_delay(tau)",
    (Delayed, "frequency"): "critical_frequency(tau)",
    (Delayed, "lyapunov_coefficient"): "supercritical(tau)",
    (Fractional, "hopf"): "critical_order()",
}


def check_word(system: System, node: Expr) -> None:
    """Raises `InputError` unless the call has a meaning for the system's kind."""
    kind, word = system.kind, node.text
    if is_delay(node):
        raise InputError("delay() can stand only in the rates, and in abbreviations that they use")
    owner = next((other for other, words in OWN_WORDS.items() if word in words), None)
    if owner is not None and type(kind) is not owner:
        raise InputError(f"{word}() is for {owner.noun}, and does not apply to {kind.noun}")
    if owner is Delayed:
        _check_pure_delay(system, word, node.args[0].text)
    if owner or kind.is_flow or SIGNATURES[word].topic == "algebra" or word in _BORROWED[type(kind)]:
        return
    instead = _INSTEAD.get((type(kind), word))
    raise InputError(f"{kind.refusal(f'{word}()')}{f'. Use {instead}' if instead else ''}")


def _check_pure_delay(system: System, word: str, name: str) -> None:
    if all(name not in system.expand(lag).names for lag in system.kind.constants):
        raise InputError(f"{word}() needs a parameter that is a delay, and '{name}' is not one")
    if any(name in system.expand(rate).names for rate in system.rates.values()):
        raise InputError(
            f"{word}() needs a parameter that occurs only as a delay, and '{name}' is in a coefficient too"
        )


def check_kind(system: System) -> None:
    """The constants of the kind are constant, and the model has nothing that is only for flows."""
    kind = system.kind
    for constant in kind.constants:
        if not system.expand(constant).names.isdisjoint(system.states):
            what = {Delayed: "delay", Fractional: "order"}.get(type(kind), "diffusion coefficient")
            raise InputError(f"'{as_text(constant)}' is a state-dependent {what}, which a model here cannot have")
        if (value := tree.rational_value(constant)) is not None and value < 0:
            raise InputError(f"{kind.noun} cannot have the negative constant {as_text(constant)}")
    for lag in _named_lags(kind):
        if lag.text in system.real or (lag.text in system.lets and tree.compare(lag, ">=") not in system.assumptions):
            raise InputError(f"'{lag.text}' is a delay, so it cannot be negative")
    if isinstance(kind, Fractional) and kind.assumed and tree.rational_value(kind.order) is not None:
        raise InputError(f"the order must be above 0 and at most 1, not {as_text(kind.order)}")
    if isinstance(kind, Diffusing) and (strangers := kind.coefficients.keys() - system.rates.keys()):
        raise InputError(f"'{min(strangers)}' has a diffusion coefficient, but is not a state")
    if not kind.is_flow and (system.control or system.charts):
        raise kind.refusal("optimal control" if system.control else "a chart")


def _named_lags(kind: Kind) -> list[Expr]:
    return [lag for lag in kind.constants if lag.head == "name" and type(kind) is Delayed]


def kind_of(
    sides: Mapping[str, Expr],
    lets: Mapping[str, Expr],
    *,
    is_map: bool = False,
    order: Expr | None = None,
    diffusion: Mapping[str, Expr] | None = None,
) -> tuple[Kind, Mapping[str, Expr], dict[str, Expr]]:
    """The kind of a model that was written so, and the rates and abbreviations that its system has."""
    delayed = _with_delays_shown(sides, lets)
    kinds: list[Kind] = [
        *([Map(sides)] if is_map else []),
        *([Delayed(delayed)] if any(is_delay(node) for side in delayed.values() for node in side.walk()) else []),
        *([Fractional(sides, order)] if order is not None else []),
        *([Diffusing(sides, diffusion)] if diffusion else []),
    ]
    if len(kinds) > 1:
        hint = ". In a map, make each earlier value a state of its own" if isinstance(kinds[1], Delayed) else ""
        raise InputError(f"this is both {kinds[0].noun} and {kinds[1].noun}. A model here has only one kind{hint}")
    if not kinds:
        return Kind(), sides, dict(lets)
    return kinds[0], kinds[0].rates, {name: without_delays(meaning) for name, meaning in lets.items()}


def _with_delays_shown(sides: Mapping[str, Expr], lets: Mapping[str, Expr]) -> Mapping[str, Expr]:
    """Each abbreviation with a delay in it is written out."""
    calls = [node for part in (*sides.values(), *lets.values()) for node in part.walk() if is_delay(node)]
    if any(len(call.args) != 2 for call in calls):
        raise InputError("delay() has two arguments. The form is delay(expression, tau)")
    hiding = {name for name, meaning in lets.items() if any(map(is_delay, meaning.walk()))}
    while more := {name for name, meaning in lets.items() if name not in hiding and meaning.names & hiding}:
        hiding |= more
    shown = dict(sides)
    # A loop among the abbreviations ends here too, and is reported where they are checked.
    for _ in range(len(hiding)):
        shown = {state: side.substitute({name: lets[name] for name in hiding}) for state, side in shown.items()}
    return shown


def with_kind(system: System, kind: Kind) -> System:
    """The system, whose rates are the kind's, with the signs and assumptions that the kind brings."""
    delays = {name for lag in kind.constants for name in system.expand(lag).names} if type(kind) is Delayed else set()
    needed = [*kind.assumed, *(tree.compare(lag, ">=") for lag in _named_lags(kind) if lag.text in system.lets)]
    stated = {as_text(each) for each in system.assumptions}
    return replace(
        system,
        kind=kind,
        nonnegative=system.nonnegative | (delays - system.real - system.rates.keys()),
        assumptions=(*system.assumptions, *(each for each in needed if as_text(each) not in stated)),
    )
